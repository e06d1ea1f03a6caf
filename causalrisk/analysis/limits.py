"""Risk limits: how far may each driver slip within the board's appetite?"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from causalrisk.analysis.arguments import Chance, as_names, checks_kinds
from causalrisk.analysis.breach import TIE, Standing, breach_words, standing
from causalrisk.analysis.by_year import each_year, is_of_now
from causalrisk.analysis.doubt.ranges import chance_of_holding
from causalrisk.analysis.doubt.shown import adjustment_warnings
from causalrisk.analysis.guarantee import Guarantee, guarantee
from causalrisk.analysis.imposed import Imposing
from causalrisk.analysis.limits_result import RiskLimits, Statement
from causalrisk.analysis.limits_seen import seen_figures
from causalrisk.analysis.provenance import provenance
from causalrisk.analysis.shares import shares_of_amount
from causalrisk.analysis.thresholds import AMBER_AT, part_quantities, thresholds_of
from causalrisk.engine import DEFAULT, Settings, Situation, Watched, infer
from causalrisk.errors import InputError, Notice, suggest
from causalrisk.model import Model
from causalrisk.model.doubt import count_ranged
from causalrisk.model.evidence import Evidence, Likelihood
from causalrisk.model.horizon import horizon_of, in_every_year, one_year, shown_drivers
from causalrisk.model.model import Findings, causes_of, choose_target, evidence_of
from causalrisk.model.nodes import Appetite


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
        becomes an indicator. Over a horizon, a name without a year stands for every year.
    amber_at : float, str or None, default 0.8
        The share of the appetite that green readings of the indicators may use. None leaves the thresholds out.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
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
        For each statement, the chance of a breach and each watched driver's `limit`. The statement holds whichever
        of them are imposed, at any chances up to their limits.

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
    >>> result.within, round(result.appetite["board"].limits["controls"].limit, 3)
    (True, 0.6)
    """
    drivers, quantities = part_quantities(model, each_year(model, drivers))
    statements, adverse = _statements(model, target), adverse_states(model, drivers)
    watched, evidence = _watched(model, adverse), evidence_of(model, given, do, scenario)
    situation = infer(model, evidence, settings)
    lights = None if amber_at is None else thresholds_of(situation, evidence, statements, quantities, amber_at)
    if not watched and not lights and amber_at is not None:
        situation.record.warnings.append(
            Notice("no driver has `adverse` states, so there are no limits to set. Mark some.", "model")
        )
    appetite = {s.name: _with_limits(situation, evidence, _standing(situation, s), watched) for s in statements}
    added = evidence_of(model, given, do)
    doubted = count_ranged(model) > 0
    holding = {name: chance_of_holding(model, name, added, scenario, settings) for name in appetite if doubted}
    situation.record.warnings += adjustment_warnings(list(holding.values()))
    return RiskLimits(model, str(evidence), adverse, appetite, holding=holding, lights=lights, **provenance(situation))


def appetite_status(model: Model, evidence: Evidence, settings: Settings, limited: bool) -> RiskLimits:
    """Whether each statement holds, with the four figures that are seen. Only if `limited` is `limit` sought.

    Over a horizon, it watches the drivers of the first year.
    """
    situation = infer(model, evidence, settings)
    adverse = {name: states for name, states in adverse_states(model, None).items() if is_of_now(model, name)}
    watched = _watched(model, adverse)
    standings = {name: _standing(situation, statement) for name, statement in model.appetite.items()}
    appetite = {
        name: _with_limits(situation, evidence, found, watched)
        if limited
        else replace(_as_seen(situation, found, watched), reason="they are set only for the latest readings")
        for name, found in standings.items()
    }
    return RiskLimits(model, str(evidence), adverse, appetite, **provenance(situation))


def _watched(model: Model, adverse: Mapping[str, tuple[str, ...]]) -> Watched:
    return {name: np.isin(model.drivers[name].states, states) for name, states in adverse.items()}


def _statements(model: Model, target: str | None) -> list[Appetite]:
    statements = list(model.appetite.values())
    if target is not None:
        years = set(in_every_year(model, choose_target(model, target)))
        statements = [s for s in statements if not years.isdisjoint((s.target, *s.breach.ranges()))]
    if not statements:
        raise InputError(
            f"the model has no appetite statement{f' on {target!r}' if target else ''}. Add one, such as "
            f"`appetite: {{board: {{target: {target or 'total'}, above: 100, once_in_years: 50}}}}`."
        )
    return statements


def adverse_states(model: Model, drivers: str | Iterable[str] | Mapping[str, Any] | None) -> dict[str, tuple[str, ...]]:
    found, drivers = {}, each_year(model, drivers)
    for name in as_names(drivers) or [name for name, driver in model.drivers.items() if driver.adverse]:
        if name not in model.drivers:
            known = [*one_year(model).drivers, *model.drivers] if horizon_of(model) else shown_drivers(model)
            raise InputError(f"cannot watch '{name}', which is not a driver. {suggest(name, known)}")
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


def _standing(situation: Situation, statement: Appetite) -> Standing:
    found = standing(situation, statement)
    gap = abs(found.figure - statement.allowed) / max(abs(found.figure), 1e-300)
    if TIE < gap < found.error > situation.settings.tolerance:
        situation.record.warnings.append(
            Notice(f"'{statement.name}' is too close to call: the gap is within the error.", "accuracy")
        )
    return found


def _as_seen(situation: Situation, found: Standing, watched: Watched) -> Statement:
    model, statement = situation.model, found.statement
    tested = (finding.name for other in model.appetite.values() for finding in other.breach.given)
    causes, seen = causes_of(model, [*model.losses, *tested]), seen_figures(situation, found, watched)
    return Statement(
        breach_words(statement, model),
        None if statement.on_mean else found.figure,
        found.error,
        statement.allowed,
        found.within,
        {name: replace(its, sign=name not in causes) for name, its in seen.items()},
        mean=found.figure if statement.on_mean else None,
    )


def _with_limits(situation: Situation, evidence: Evidence, found: Standing, watched: Watched) -> Statement:
    seen, shares = _as_seen(situation, found, watched), shares_of_amount(situation, found)
    promise = guarantee(Imposing(situation, evidence, found, watched), watched) if watched else Guarantee()
    return replace(
        seen,
        limits={name: replace(its, limit=promise.limits.get(name)) for name, its in seen.limits.items()},
        worst_case=promise.worst_case,
        factor=promise.factor,
        checked=promise.checked,
        reason=promise.reason,
        binding=promise.binding,
        effects=promise.effects,
        shares=shares,
    )
