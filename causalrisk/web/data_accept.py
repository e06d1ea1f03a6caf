"""Putting a fit into the model, and saying beforehand what that would do."""

from typing import Any

from causalrisk.analysis.arguments import CAPITAL_LEVEL
from causalrisk.engine import Settings
from causalrisk.errors import InputError
from causalrisk.formats.model_update import SIZE_KEYS
from causalrisk.model import Model
from causalrisk.model.doubt import doubts_within
from causalrisk.results import digits
from causalrisk.web import views
from causalrisk.web.views import Json

CARRIED = (
    "That capital counts the doubt in the fitted numbers as one more risk. The doubt over which curve of sizes is "
    "right is not carried into the model."
)
ENDLESS = "The data leaves room for a very heavy tail, so the mean and shortfall become infinite. The VaR stands."
NOT_CARRIED = "The model takes the fitted numbers as certain, so its range of capital leaves out the fit's own."


def with_fit(model: Model, name: str, fitted: Json) -> Model:
    """The loss takes the fitted frequency and severity, and keeps all else.

    A register's count is an average over the drivers' states, so a loss whose effects move its count becomes `overall`.
    """
    old: dict[str, Any] = model.to_dict().get("losses", {}).get(name, {})
    if "cases" in old:
        raise InputError(
            "this loss has figures of its own for several cases, which one fit cannot replace. Choose another loss, "
            "or fit a new one."
        )
    effects = old.get("effects", ())
    dropped = {*SIZE_KEYS, "per_event", *["placeholder"] * (not effects)} - fitted.keys()
    overall = {"overall": True} if any("frequency" in effect for effect in effects) else {}
    return model.with_node("losses", name, {k: v for k, v in old.items() if k not in dropped} | fitted | overall)


def _consequences(model: Model, name: str, net: bool) -> list[str]:
    if not (loss := model.losses.get(name)):
        return ["The new loss is added beside the others. Check that nothing is counted twice."]
    said = {
        "Its drivers keep their effects. The fitted count becomes the average over their states.": loss.effects,
        "Effects on the size of a loss multiply the fitted sizes, which are averages already. Check them.": any(
            effect.then.severity != 1 for effect in loss.effects
        ),
        "The fit replaces the ranges and the experts' answers for its frequency and size.": any(
            doubts_within(model, "losses", name, key) for key in SIZE_KEYS
        ),
        "Its insurance is kept, so recoveries may be taken off twice.": net and loss.insurance,
        "Shocks add events to the fitted ones. Leave their losses out of the register.": loss.shocks,
    }
    return [words for words, applies in said.items() if applies]


def preview(model: Model, name: str, fit: Json, net: bool, settings: Settings) -> Json:
    """What accepting would do, or why it cannot be done. A posterior that the loss cannot take is left out."""
    fitted = fit["fitted"]
    try:
        changed = with_fit(model, name, fitted)
        before, after = (views.capital(one, None, CAPITAL_LEVEL, settings)["words"] for one in (model, changed))
    except InputError as error:
        if "posterior" not in fitted:
            return {"obstacles": error.faults}
        plain = {key: value for key, value in fitted.items() if key != "posterior"}
        return preview(model, name, fit | {"fitted": plain}, net, settings)
    endless = fitted.get("posterior", {}).get("mean") == "infinite"
    return {
        "fit": fit,
        "accepted": changed.to_dict() == model.to_dict(),
        "capital": [words and digits.with_unit(words, model.unit) for words in (before, after)],
        "doubt": CARRIED if "posterior" in fitted else NOT_CARRIED,
        "consequences": [ENDLESS] * endless + _consequences(model, name, net),
    }
