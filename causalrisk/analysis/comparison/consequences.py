"""What else moved: the appetite, the limits and thresholds that it sets, and the VaR's range."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from causalrisk.analysis.assess import assessment
from causalrisk.analysis.breach import standing
from causalrisk.analysis.comparison.walk import Question
from causalrisk.analysis.doubt.ranges import var_ranges
from causalrisk.analysis.limits import risk_limits
from causalrisk.analysis.limits_result import rounded_down
from causalrisk.analysis.thresholds import AMBER_AT
from causalrisk.model import Model
from causalrisk.model.doubt import at_best, count_ranged
from causalrisk.model.model import evidence_of, is_insured, linked_nodes, losses_in
from causalrisk.model.years import undated

_MOST_QUANTITIES = 1
"""Indicators that are quantities. Thresholds on more can take a minute."""
_MOST_LOSSES = 12
"""In the target. The range of a longer sum costs more than all the effects."""


@dataclass(frozen=True)
class Stand:
    """How an appetite statement stands in one version."""

    figure: float
    allowed: float
    within: bool
    on_mean: bool


@dataclass(frozen=True)
class Position:
    """What follows from one version."""

    appetite: Mapping[str, Stand] = field(default_factory=dict)
    limits: Mapping[str, float | None] = field(default_factory=dict)
    """Each watched driver's tightest. None where no limit will do."""
    thresholds: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Each indicator's readings of each colour, in words."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Scope:
    """What is affordable for both versions."""

    limits: bool
    thresholds: bool


def scope_of(models: tuple[Model, Model], simulated: bool) -> Scope:
    measured = max(sum(quantity.role == "indicator" for quantity in model.quantities.values()) for model in models)
    return Scope(not simulated, not simulated and measured <= _MOST_QUANTITIES)


def position(question: Question, scope: Scope, factor: float, model: Model) -> Position:
    if not model.appetite:
        return Position()
    situation = question.situation(model := at_best(model))
    appetite = {}
    for name, statement in situation.model.appetite.items():
        found, by = standing(situation, statement), factor if statement.on_mean else 1.0
        appetite[name] = Stand(found.figure * by, found.allowed * by, found.within, statement.on_mean)
    if not scope.limits:
        return Position(appetite, warnings=tuple(situation.record.warnings))
    result = risk_limits(
        question.over_horizon(model),
        amber_at=AMBER_AT if scope.thresholds else None,
        given=question.given,
        do=question.do,
        scenario=question.scenario,
        settings=question.settings,
    )
    limits = {name: found["limit"] for name, found in result.tightest.items()}
    lights = result.lights.usable if result.lights else None
    thresholds = (
        {name: {str(c): w for c, w in lights.readings(name).items()} for name in lights.indicators} if lights else {}
    )
    return Position(appetite, limits, thresholds, tuple(situation.record.warnings))


def capped_capital(question: Question, models: tuple[Model, Model], factor: float) -> tuple[float, float] | None:
    """The old and the new capital, if the cap on insurance relief holds either above its VaR."""
    target, level = question.measure.target, question.measure.level
    if question.measure.kind != "var" or not any(is_insured(m, undated(target, linked_nodes(m))) for m in models):
        return None

    def capital(stated: Model) -> tuple[float, bool]:
        model = question.over_horizon(at_best(stated))
        evidence = evidence_of(model, question.given, question.do, question.scenario)
        assessed = assessment(model, evidence, [target], (level,), question.settings, by_year="none")
        relief = assessed.relief.get(target)
        return (relief.capital, relief.capped) if relief else (assessed.losses[target].var(level), False)

    (old, was_capped), (new, is_capped) = map(capital, models)
    return (old * factor, new) if was_capped or is_capped else None


def moved_limits(old: Position, new: Position) -> list[str]:
    """Those that differ as they are printed, the furthest first."""
    names = [
        name
        for name in {**new.limits, **old.limits}
        if rounded_down(old.limits.get(name, 1.0)) != rounded_down(new.limits.get(name, 1.0))
    ]
    return sorted(names, key=lambda name: -abs((old.limits.get(name) or 0) - (new.limits.get(name) or 0)))


def is_range_affordable(model: Model, question: Question, simulated: bool) -> bool:
    return not simulated and len(losses_in(question.over_horizon(model), question.measure.target)) <= _MOST_LOSSES


def var_range(question: Question, factor: float, model: Model) -> tuple[float, float] | None:
    """None where no doubt bears on the VaR."""
    if not count_ranged(model):
        return None
    model, level = question.over_horizon(model), question.measure.level
    added = evidence_of(model, question.given, question.do)
    found = var_ranges(model, question.measure.target, [level], added, question.scenario, question.settings)
    return (found.levels[level].low * factor, found.levels[level].high * factor) if found.shares else None
