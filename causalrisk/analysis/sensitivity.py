"""Which drivers move a figure most, and which are worth measuring? (Corrigan and Luraschi 2013, 7.6, 7.10)"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import special

from causalrisk.analysis.arguments import CAPITAL_LEVEL, Chance, check_measure, checked_level, checks_kinds
from causalrisk.analysis.interventions import after_intervention
from causalrisk.analysis.losses import loss_results
from causalrisk.analysis.number_sensitivity import number_sensitivity
from causalrisk.analysis.provenance import provenance, simulated_years
from causalrisk.analysis.quantity_swings import quantity_states
from causalrisk.analysis.sensitivity_result import Information, Sensitivity, Swing
from causalrisk.arrays import FloatArray
from causalrisk.engine import DEFAULT, Settings, Situation, for_variants, in_each_state, infer, settled_in_each_state
from causalrisk.errors import ImpossibleEvidence, InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Imposed, only
from causalrisk.model.horizon import shown_drivers
from causalrisk.model.model import Findings, causes_of, choose_target, evidence_of, target_states

_BANDS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
"""A loss enters mutual information by which of the bands between these quantiles it falls in."""
_DECIMALS = 14
"""Chances are rounded to these, so that rounding error does not show as a swing."""


@checks_kinds
def sensitivity(
    model: Model,
    *,
    measure: str = "var",
    level: Chance = CAPITAL_LEVEL,
    imposed: bool = False,
    numbers: bool = False,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> Sensitivity:
    """Which drivers move a figure most, and which are worth measuring?

    Parameters
    ----------
    model : Model
        The model to ask.
    measure : {"var", "es", "mean"}, default "var"
        The figure to follow.
    level : float or str, default 0.999
        The confidence level, such as 0.995 or ``"99.5%"``.
    imposed : bool, default False
        Impose each state of each driver, instead of observing it. A quantity is then fixed at its 5% and 95% points,
        instead of being observed in its lowest and highest tenth.
    numbers : bool, default False
        Rank the model's numbers instead of its drivers. The result's `numbers` gives each path's `value`, `slope` and
        `elasticity`. The target may then be an appetite statement, for the chance of its breach.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed, such as ``{"controls": "weak", "turnover": 20, "errors": {"frequency": 2}}``.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str, optional
        The loss or total in question, by default the main total. With a driver, the figure is the chance of
        ``"NAME=STATE"``, or of its adverse or else its rarest state.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    Sensitivity
        The figure in each state of each driver and at each end of each quantity, and each driver's mutual information
        with the target.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.6 and
       7.10.

    Examples
    --------
    A fine of 100 has a chance of 30% with weak controls, and else of 5%.

    >>> import causalrisk as cr
    >>> controls = {"states": ["weak", "sound"], "p": [0.2, 0.8], "adverse": ["weak"]}
    >>> cases = [{"when": {"controls": "weak"}, "probability": 0.3}, {"probability": 0.05}]
    >>> parts = {"drivers": {"controls": controls}, "losses": {"fine": {"severity": 100, "cases": cases}}}
    >>> swing = cr.sensitivity(cr.Model(**parts), measure="mean").tornado["controls"]
    >>> swing.high, round(swing.size)
    ('weak', 25)
    """
    check_measure(measure)
    if numbers:
        if imposed:
            raise InputError("--imposed is about the states of drivers, and --numbers ranks numbers. Drop one of them.")
        evidence_of(model, given, do, scenario)  # refuses an unknown scenario
        return number_sensitivity(model, measure, level, target, evidence_of(model, given, do), scenario, settings)
    driver = target_states(model, target) if model.drivers else None
    level = CAPITAL_LEVEL if driver else checked_level(level)
    others = [name for name in shown_drivers(model) if not driver or name != driver[0]]
    if not others and not model.quantities:
        raise InputError("the model has no drivers that could move the target. Add some under `drivers:`.")
    target, evidence = driver[0] if driver else choose_target(model, target), evidence_of(model, given, do, scenario)
    situation = infer(model, evidence, for_variants(settings))
    if driver:
        own = driver[1] or (model.drivers[target].states[int(situation.posteriors[target].argmin())],)
        chosen = [state in own for state in model.drivers[target].states]
        outcomes: Callable[[Situation], FloatArray] = partial(_state_chances, target)
        figure: Callable[[Situation], float] = partial(_chance_of, target, chosen)
    else:
        edges = _band_edges(situation, target) if others else []
        own, figure = (), measuring(target, measure, level)
        outcomes = partial(_band_chances, target, edges)
    states: dict[str, dict[str, float]] = {name: {} for name in others}
    joints: dict[str, list[FloatArray]] = {name: [] for name in others}
    bands = settled_in_each_state(situation, target, others, False, lambda total: total.rough_exceedance(edges))
    settled = _settled_figures(situation, target, others, imposed, measure, level)
    for name in (quick := [name for name in bands if imposed or name in settled]):
        joints[name] = [situation.posteriors[name][index] * _between(tails) for index, tails in bands[name].items()]
        states[name] = settled.get(name, {})
    rest = [name for name in others if name not in quick]
    for name, index, changed in in_each_state(situation, target, rest, imposed=False):
        joints[name].append(situation.posteriors[name][index] * outcomes(changed))
        if not imposed:
            states[name][model.drivers[name].states[index]] = figure(changed)
    base = figure(situation)
    if imposed:
        years = simulated_years(situation)
        states = _imposing(situation, target, others, figure, base, settled)
        if simulated_years(situation) != years:  # the base must rest on as many simulated years as the states
            base = figure(situation)
    states |= quantity_states(situation, target, imposed, figure, base)
    swings = {name: Swing(found) for name, found in states.items() if found}
    return Sensitivity(
        model,
        str(evidence),
        target,
        "probability" if driver else measure,
        None if driver or measure == "mean" else level,
        imposed,
        base,
        dict(sorted(swings.items(), key=lambda item: -item[1].size)),
        ranked_information({name: np.array(rows) for name, rows in joints.items()}, causes_of(model, [target])),
        states=own,
        **provenance(situation),
    )


def _settled_figures(
    situation: Situation, target: str, drivers: Sequence[str], imposed: bool, measure: str, level: float
) -> dict[str, dict[str, float]]:
    found = settled_in_each_state(situation, target, drivers, imposed, lambda total: total.figure(measure, level))
    return {
        name: {situation.model.drivers[name].states[index]: value for index, value in values.items()}
        for name, values in found.items()
    }


def _imposing(
    situation: Situation,
    target: str,
    drivers: Sequence[str],
    figure: Callable[[Situation], float],
    base: float,
    settled: Mapping[str, dict[str, float]],
) -> dict[str, dict[str, float]]:
    model, observed = situation.model, {finding.name for finding in situation.evidence.given}
    bearing = causes_of(model, [target, *observed])
    states = {name: {} if name in bearing else dict.fromkeys(model.drivers[name].states, base) for name in drivers}
    unobserved = [name for name in drivers if name in bearing - observed]
    states |= {name: settled[name] for name in unobserved if name in settled}
    unobserved = [name for name in unobserved if name not in settled]
    for name, index, changed in in_each_state(situation, target, unobserved, imposed=True):
        states[name][model.drivers[name].states[index]] = figure(changed)
    for name in filter(observed.__contains__, drivers):
        for state in (options := model.drivers[name].states):
            intervention = Imposed(name, only([state], options), f"{name} = {state}")
            with suppress(ImpossibleEvidence):
                states[name][state] = figure(after_intervention(situation, (intervention,)))
    return states


def measuring(target: str, measure: str, level: float) -> Callable[[Situation], float]:
    def figure(situation: Situation) -> float:
        if measure == "mean":
            return float(sum(situation.means(target).values()))
        return float(getattr(loss_results(situation, [target], (level,))[target], measure)(level))

    return figure


def _state_chances(driver: str, situation: Situation) -> FloatArray:
    return situation.posteriors[driver]


def _chance_of(driver: str, chosen: Sequence[bool], situation: Situation) -> float:
    return round(float(situation.posteriors[driver][chosen].sum()), _DECIMALS)


def _band_edges(situation: Situation, target: str) -> list[float]:
    """Any edges near these serve, so a simulation neither grows for them nor reports their errors."""
    distribution = situation.distribution(target)
    if situation.record.method == "exact":
        return sorted({distribution.figures(level).var for level in _BANDS})
    return sorted(set(distribution.quantiles(np.array(_BANDS)).tolist()))


def _band_chances(target: str, edges: Sequence[float], situation: Situation) -> FloatArray:
    return _between(situation.distribution(target).rough_exceedance(edges))


def _between(tails: FloatArray) -> FloatArray:
    return -np.diff([1.0, *tails, 0.0]).clip(max=0)


def _entropy(chances: FloatArray) -> float:
    return float(special.entr(chances / chances.sum()).sum() / math.log(2))


def ranked_information(joints: Mapping[str, FloatArray], causes: set[str]) -> dict[str, Information]:
    """From each driver's joint chances with the target."""
    found = {}
    for name, joint in joints.items():
        own = _entropy(joint.sum(axis=1))
        found[name] = Information(max(own + _entropy(joint.sum(axis=0)) - _entropy(joint), 0.0), own, name in causes)
    return dict(sorted(found.items(), key=lambda item: -item[1].mutual_information))
