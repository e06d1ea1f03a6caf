"""Risk limits: how far may each driver slip within the board's appetite? (after Corrigan and Luraschi 2013, 7.13)"""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

from causalrisk.analysis.arguments import Chance, as_names, checks_kinds
from causalrisk.analysis.doubt.ranges import chance_of_holding
from causalrisk.analysis.doubt.shown import adjustment_warnings
from causalrisk.analysis.limits_result import Limit, RiskLimits, Statement
from causalrisk.analysis.provenance import provenance
from causalrisk.analysis.thresholds import AMBER_AT, part_quantities, thresholds_of
from causalrisk.arrays import BoolArray
from causalrisk.engine import DEFAULT, Settings, Situation, Watched, adverse_weighting, infer
from causalrisk.errors import InputError, Notice, suggest
from causalrisk.model import Model
from causalrisk.model.doubt import doubts_of
from causalrisk.model.evidence import Evidence, Finding, Imposed, InRange, Likelihood
from causalrisk.model.model import Findings, choose_target, evidence_of
from causalrisk.model.nodes import Appetite
from causalrisk.results import digits

_LOG_WEIGHTS = (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 9, 14, 22, 35)
"""Steps that bracket the joint limit: close where limits usually lie, and out to where exp(-35) is lost in rounding."""
_TIE = 1e-9
"""A chance within this share of the allowed one equals it but for rounding, and the statement holds."""
_ROUNDING = 1e-14
"""The absolute error of a sum of chances, which matters where the allowed chance is 0."""
_SETTLED = 1e-6
"""A driver this near to certain is computed on each side, since dividing by so small a chance magnifies errors."""


@checks_kinds
def risk_limits(
    model: Model,
    *,
    drivers: str | Iterable[str] | Mapping[str, Any] | None = None,
    amber_at: Chance | None = AMBER_AT,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> RiskLimits:
    """Does the appetite hold, and how far may each driver slip within it?

    Parameters
    ----------
    model : Model
        The model to ask.
    drivers : str, list of str or mapping, optional
        Those to watch, by default all with `adverse` states. A mapping gives their adverse states too. A quantity
        becomes an indicator.
    amber_at : float, str or None, default 0.8
        The share of the appetite that green readings of the indicators may use. None leaves the thresholds out.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"audit": "many"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed. Each such driver is cut from its causes.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str, optional
        Test only the statements on this loss or total.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    RiskLimits
        For each statement, the chance of a breach and the limits on the watched drivers.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.13.

    Examples
    --------
    A fine of 100 has a chance of 30% with weak controls, and else of 5%. One year in 5 allows weak controls a chance p
    with 0.3 p + 0.05 (1 - p) = 0.2.

    >>> import causalrisk as cr
    >>> controls = {"states": ["weak", "sound"], "p": [0.2, 0.8], "adverse": ["weak"]}
    >>> cases = [{"when": {"controls": "weak"}, "probability": 0.3}, {"probability": 0.05}]
    >>> parts = {"drivers": {"controls": controls}, "losses": {"fine": {"severity": 100, "cases": cases}}}
    >>> model = cr.Model(**parts, appetite={"board": {"target": "fine", "above": 50, "once_in_years": 5}})
    >>> result = cr.risk_limits(model)
    >>> result.within, round(result.appetite["board"].limits["controls"].alone, 3)
    (True, 0.6)
    """
    drivers, quantities = part_quantities(model, drivers)
    statements, adverse = _statements(model, target), adverse_states(model, drivers)
    watched = {name: np.isin(model.drivers[name].states, states) for name, states in adverse.items()}
    evidence = evidence_of(model, given, do, scenario)
    situation = infer(model, evidence, settings)
    lights = None if amber_at is None else thresholds_of(situation, evidence, statements, quantities, amber_at)
    if not watched and not lights and amber_at is not None:
        situation.record.warnings.append(
            Notice("no driver has `adverse` states, so there are no limits to set. Mark some.", "model")
        )
    appetite = {statement.name: _assess_statement(situation, statement, watched) for statement in statements}
    added = evidence_of(model, given, do)
    holding = {name: chance_of_holding(model, name, added, scenario, settings) for name in appetite if doubts_of(model)}
    situation.record.warnings += adjustment_warnings(list(holding.values()))
    return RiskLimits(model, str(evidence), adverse, appetite, holding=holding, lights=lights, **provenance(situation))


def _statements(model: Model, target: str | None) -> list[Appetite]:
    statements = list(model.appetite.values())
    if target is not None:
        statements = [s for s in statements if choose_target(model, target) in s.breach.ranges()]
    if not statements:
        raise InputError(
            f"the model has no appetite statement{f' on {target!r}' if target else ''}. Add one, such as "
            f"`appetite: {{board: {{target: {target or 'total'}, above: 100, once_in_years: 50}}}}`."
        )
    return statements


def adverse_states(model: Model, drivers: str | Iterable[str] | Mapping[str, Any] | None) -> dict[str, tuple[str, ...]]:
    found = {}
    for name in as_names(drivers) or [name for name, driver in model.drivers.items() if driver.adverse]:
        if name not in model.drivers:
            raise InputError(f"cannot watch '{name}', which is not a driver. {suggest(name, model.drivers)}")
        states = model.drivers[name].states
        found[name] = tuple(state for state in states if state in model.drivers[name].adverse)
        if isinstance(drivers, Mapping) and drivers.get(name):
            finding = evidence_of(model, {name: as_names(drivers[name])}).given[0]
            assert isinstance(finding, Likelihood)
            found[name] = tuple(state for state, weight in zip(states, finding.weights, strict=True) if weight)
        if not 0 < len(found[name]) < len(states):
            raise InputError(
                f"'{name}' needs some, but not all, of its states marked `adverse`. Mark them, or watch "
                f"`{name}={states[0]}`."
            )
    return found


def _breach_words(statement: Appetite, model: Model) -> str:
    """The model's unit is that of its losses, not of a quantity."""

    def words(finding: Finding) -> str:
        if not isinstance(finding, InRange) or finding.name in model.quantities:
            return finding.words
        return f"{finding.name} {finding.range.words(lambda end: digits.with_unit(f'{end:,.10g}', model.unit))}"

    return " and ".join(map(words, statement.breach.given))


def _assess_statement(situation: Situation, statement: Appetite, watched: Watched) -> Statement:
    breached = situation.also(statement.breach.given)
    chance = breached.chance_within(situation)
    breached.warn_if_rough(f"the chance of breaching '{statement.name}'")
    within = chance <= statement.allowed * (1 + _TIE)
    if _TIE < abs(chance - statement.allowed) / max(chance, 1e-300) < breached.error() > situation.settings.tolerance:
        situation.record.warnings.append(
            Notice(f"'{statement.name}' is too close to call: the gap is within the error.", "accuracy")
        )
    joint = _joint_limits(situation, statement, watched, within) if watched else {}
    limits = {}
    for name, bad in watched.items():
        current = float(situation.posteriors[name][bad].sum())
        implied = float(breached.posteriors[name][bad].sum()) if chance else None
        if _SETTLED < current < 1 - _SETTLED:
            split = chance * (implied or 0) / current, chance * (1 - (implied or 0)) / (1 - current)
        else:
            split = _breach_either_way(situation, statement, name, bad)
        limits[name] = Limit(current, implied, limit_alone(*split, statement.allowed), joint.get(name))
    return Statement(
        _breach_words(statement, situation.model), chance, breached.error(), statement.allowed, within, limits
    )


def limit_alone(if_adverse: float, otherwise: float, allowed: float) -> float | None:
    """The largest p for which p * if_adverse + (1 - p) * otherwise stays within `allowed`."""
    slack = allowed * _TIE + _ROUNDING
    if if_adverse <= allowed + slack:
        return 1.0
    if otherwise > allowed + slack:
        return None
    return max(allowed - otherwise, 0) / (if_adverse - otherwise)


def _breach_either_way(situation: Situation, statement: Appetite, name: str, bad: BoolArray) -> tuple[float, float]:
    """The chance of a breach with the driver adverse and with it not, where the evidence all but settles which.

    What was given of the driver itself is set aside. A side that is impossible even so gets the other's chance.
    """
    evidence = situation.evidence
    states = len(situation.model.drivers[name].states)
    given = tuple(finding for finding in evidence.given if finding.name != name)
    imposed = tuple(Imposed(name, (1 / states,) * states) if item.name == name else item for item in evidence.do)
    chances = []
    for side in (bad, ~bad):
        base = (
            situation
            if situation.posteriors[name][side].any()
            else Situation(situation.model, Evidence(given, imposed), situation.settings, situation)
        )
        supposed = base.also([Likelihood(name, tuple(map(float, side)))])
        if supposed.log_probability > -math.inf:
            chances.append(supposed.also(statement.breach.given).chance_within(supposed))
    return chances[0], chances[-1]


def _joint_limits(situation: Situation, statement: Appetite, watched: Watched, within: bool) -> Mapping[str, float]:
    """The drivers' chances under the weight nearest to 1 at which a breach has just its allowed chance."""
    from scipy.optimize import brentq

    weighted, direction = adverse_weighting(situation, statement.breach.given, watched), 1 if within else -1
    excess: Callable[[float], float] = cache(lambda x: weighted.breach(x) - statement.allowed * (1 + _TIE) - _ROUNDING)
    previous = 0.0
    if (excess(previous) <= 0) != within:
        return weighted.adverse(previous)
    for log_weight in (direction * step for step in _LOG_WEIGHTS):
        if (excess(log_weight) <= 0) != within:
            return weighted.adverse(brentq(excess, previous, log_weight, xtol=_TIE))
        previous = log_weight
    return {name: round(chance, 12) for name, chance in weighted.adverse(previous).items()} if within else {}
