"""Capital with the parameters taken as known, to set beside the predictive figure (Shevchenko 2009, 10)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from causalrisk.engine import Settings, Situation, infer
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import losses_in
from causalrisk.parallel import run_all

_DRAWS, _DRAWS_IF_LARGE, _LARGE = 100, 40, 10
"""Each draw is a run of the engine, so a model of many losses gets fewer. Forty leave two beyond each end."""
_MOST_TARGETS = 4
"""With more, only the first gets an interval, since each target adds to every run."""
_TAIL_YEARS = 100
"""Beyond the VaR, where each draw has to be simulated."""


@dataclass(frozen=True)
class PlugIn:
    var: float
    """With each parameter at the value that the model states."""
    low: float | None
    high: float | None
    """The VaR lies between these for 90% of the posterior's draws."""


def plug_in_figures(situation: Situation, targets: Sequence[str], level: float) -> dict[str, PlugIn]:
    """For each target with a posterior in it. Only the first few get an interval, which takes a run for each draw."""
    model = situation.model
    if not (uncertain := [t for t in targets if any(model.losses[name].draws for name in losses_in(model, t))]):
        return {}
    data, rng = model.to_dict(), np.random.default_rng(situation.settings.seed)
    count = _DRAWS if len(model.losses) <= _LARGE else _DRAWS_IF_LARGE
    rows = {
        n: rng.permutation((np.arange(count) + 0.5) * len(loss.draws) // count).astype(int)
        for n, loss in model.losses.items()
        if loss.draws
    }
    chosen, settings = uncertain if len(uncertain) <= _MOST_TARGETS else uncertain[:1], situation.settings
    stated = dict(
        zip(uncertain, _vars(situation.evidence, settings, level, uncertain, _settled(data, {})), strict=True)
    )
    if rounds := situation.record.rounds:
        settings = replace(settings, years=min(round(_TAIL_YEARS / min(level, 1 - level)), rounds[0].years))
    ask = partial(_vars, situation.evidence, settings, level, chosen)
    variants = [_settled(data, {name: int(drawn[index]) for name, drawn in rows.items()}) for index in range(count)]
    spread = np.array(list(run_all(ask, variants, settings, "Drawing parameters")))
    if rounds:  # the short runs share their random numbers, and so their luck, which the stated values measure
        spread *= [
            stated[n] / v if stated[n] > 0 < v else 1 for n, v in zip(chosen, ask(_settled(data, {})), strict=True)
        ]
    ends = dict(zip(chosen, np.quantile(spread, [0.05, 0.95], axis=0, method="hazen").T.tolist(), strict=True))
    return {name: PlugIn(var, *ends.get(name, (None, None))) for name, var in stated.items()}


def _settled(data: Mapping[str, Any], rows: Mapping[str, int]) -> dict[str, Any]:
    """The model without posteriors: with these draws in their place, or else the stated values."""
    losses = {}
    for name, loss in data["losses"].items():
        losses[name] = {key: value for key, value in loss.items() if key != "posterior"}
        for part, columns in loss["posterior"].items() if name in rows else ():
            losses[name][part] = loss[part] | {key: values[rows[name]] for key, values in columns.items()}
    return {**data, "losses": losses}


def _vars(
    evidence: Evidence, settings: Settings, level: float, targets: Sequence[str], data: Mapping[str, Any]
) -> list[float]:
    return [
        found.figures(level).var
        for found in infer(Model.from_dict(data), evidence, settings).distributions(targets).values()
    ]
