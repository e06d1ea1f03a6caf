"""Capital with the parameters taken as known, to set beside the predictive figure (Shevchenko 2009, 10)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from causalrisk.analysis.posterior_draws import joint_rows, spread_rows
from causalrisk.arrays import IntArray
from causalrisk.distributions import Amount, Count
from causalrisk.engine import Settings, Situation, infer
from causalrisk.errors import Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import losses_in
from causalrisk.model.nodes import Loss
from causalrisk.parallel import run_all
from causalrisk.results import digits

_DRAWS, _DRAWS_IF_LARGE, _LARGE = 100, 40, 10
"""Each draw is a run of the engine, so a model of many losses gets fewer. Forty leave two beyond each end."""
_MOST_TARGETS = 4
"""With more, only the first gets an interval, since each target adds to every run."""
_TAIL_YEARS = 100
"""Beyond the VaR, where each draw has to be simulated."""
_ROUGH_DRAWS = 0.02
"""Draws that leave a larger error in the VaR come with a warning."""
_FARTHEST, _FAR_SHARE, _FAR_RATIO = 1e-5, 0.03, 5
"""The farthest draws have this chance, or are a sample's last. A mean rests on them if they hold this share of it,
and so many times their due."""


@dataclass(frozen=True)
class PlugIn:
    var: float
    """With each parameter at the value that the model states."""
    low: float | None
    high: float | None
    """The VaR lies between these for 90% of the posterior's draws."""


def plug_in_figures(
    situation: Situation, targets: Sequence[str], level: float, every: bool = True
) -> dict[str, PlugIn]:
    """For each target with a posterior in it. Only the first few get an interval, which takes a run for each draw.

    Without `every`, none gets one but the first of `targets`.
    """
    model = situation.model
    if not (uncertain := [t for t in targets if any(model.losses[name].draws for name in losses_in(model, t))]):
        return {}
    data, rng = model.to_dict(), np.random.default_rng(situation.settings.seed)
    count = _DRAWS if len(model.losses) <= _LARGE else _DRAWS_IF_LARGE
    chosen, settings = uncertain if len(uncertain) <= _MOST_TARGETS else uncertain[:1], situation.settings
    chosen = [name for name in chosen if every or name == targets[0]]
    stated = dict(
        zip(uncertain, _vars(situation.evidence, settings, level, uncertain, _settled(data, {})), strict=True)
    )
    if rounds := situation.record.rounds:
        settings = replace(settings, years=min(round(_TAIL_YEARS / min(level, 1 - level)), rounds[0].years))
    ends: dict[str, list[float]] = {}
    for group, rows in _designs(model, chosen, level, count, rng):
        ask = partial(_vars, situation.evidence, settings, level, group)
        variants = [_settled(data, {name: int(drawn[index]) for name, drawn in rows.items()}) for index in range(count)]
        spread = np.array(list(run_all(ask, variants, settings, "Drawing parameters")))
        if rounds:  # the short runs share their random numbers, and so their luck, which the stated values measure
            spread *= [
                stated[n] / v if stated[n] > 0 < v else 1 for n, v in zip(group, ask(_settled(data, {})), strict=True)
            ]
        ends.update(zip(group, np.quantile(spread, [0.05, 0.95], axis=0, method="hazen").T.tolist(), strict=True))
    return {name: PlugIn(var, *ends.get(name, (None, None))) for name, var in stated.items()}


def _designs(
    model: Model, targets: Sequence[str], level: float, count: int, rng: np.random.Generator
) -> Iterator[tuple[list[str], dict[str, IntArray]]]:
    """Targets, and the rows to run for them. Those with one posterior share their runs; any other has its own."""
    posteriors = {name: loss.drawn_with or name for name, loss in model.losses.items() if loss.draws}
    even = {own: rng.permutation(spread_rows(model.losses[name], count)) for name, own in posteriors.items()}
    within = {target: {posteriors.get(name) for name in losses_in(model, target)} - {None} for target in targets}
    if alone := [target for target in targets if len(within[target]) == 1]:
        yield alone, {name: even[own] for name, own in posteriors.items()}
    for target in (target for target in targets if target not in alone):
        distinct = {posteriors.get(name, name): model.losses[name] for name in losses_in(model, target)}
        joint = joint_rows(list(distinct.values()), level, count, rng)
        rows = even | {posteriors[name]: drawn for name, drawn in joint.items()}
        yield [target], {name: rows[own] for name, own in posteriors.items()}


def _settled(data: Mapping[str, Any], rows: Mapping[str, int]) -> dict[str, Any]:
    """The model without posteriors: with these draws in their place, or else the stated values."""
    losses = {}
    for name, loss in data["losses"].items():
        losses[name] = {key: value for key, value in loss.items() if key != "posterior"}
        for part, values in _drawn(loss["posterior"], rows[name]).items() if name in rows else ():
            losses[name][part] = loss[part] | values
    return {**data, "losses": losses}


def _drawn(posterior: Mapping[str, Any], row: int) -> dict[str, dict[str, Any]]:
    """The parameters of one draw. Independent parts are paired with the frequency's position running fastest."""
    parts = {part: posterior[part] for part in ("frequency", "severity") if part in posterior}
    at = dict.fromkeys(parts, row)
    if len(parts) > 1 and "weights" in parts["frequency"]:
        at["severity"], at["frequency"] = divmod(row, len(parts["frequency"]["weights"]))
    return {
        part: {key: values[at[part]] for key, values in columns.items() if key != "weights"}
        for part, columns in parts.items()
    }


def draw_doubts(model: Model, target: str, error: float, mean: float) -> list[Notice]:
    """Warnings where the draws of a posterior are too few for the target's VaR, or for its finite mean."""
    words = []
    if error > _ROUGH_DRAWS:
        words.append(
            f"the draws in a `posterior` fix the VaR of '{target}' only to {digits.error(error)}. Write the posterior "
            "again with `fit --posterior` or `combine`, whose weighted draws reach the tail; if they wrote it, give "
            "more data or narrower priors."
        )
    far = [
        f"the mean and shortfall of '{name}' rest on the farthest draws of its `posterior`, and may be much larger or "
        "infinite."
        for name in losses_in(model, target)
        if math.isfinite(mean) and _rests_on_farthest(model.losses[name])
    ]
    return [*(Notice(text, "accuracy") for text in words), *(Notice(text, "tail") for text in far)]


def _rests_on_farthest(loss: Loss) -> bool:
    if loss.draws_error == 0:
        return False
    means = np.array(
        [
            float(draw.count.expected() * draw.severity.expected())
            if isinstance(draw.count, Count) and isinstance(draw.severity, Amount)
            else 0.0
            for draw in loss.draws
        ]
    )
    if not np.isfinite(means).all():
        return False
    order = np.argsort(-means)
    chances, parts = np.array(loss.draw_chances)[order], (means * loss.draw_chances)[order]
    farthest = np.cumsum(chances) <= max(_FARTHEST, chances[0] * (loss.draws_error is None))
    return bool(parts[farthest].sum() > max(_FAR_SHARE, _FAR_RATIO * chances[farthest].sum()) * parts.sum())


def _vars(
    evidence: Evidence, settings: Settings, level: float, targets: Sequence[str], data: Mapping[str, Any]
) -> list[float]:
    return [
        found.figures(level).var
        for found in infer(Model.from_dict(data), evidence, settings).distributions(targets).values()
    ]
