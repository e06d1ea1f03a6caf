"""From the old figure to the new: the figure of each mixture, and each group's share of the difference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from causalrisk.analysis.breach import error_of_mean
from causalrisk.analysis.comparison.grouping import Group, groups_of, joined, mended, union
from causalrisk.analysis.comparison.mixtures import Mixture, Versions
from causalrisk.analysis.comparison.shapley import (
    MOST_EXACT,
    Shares,
    Subset,
    exact_shares,
    sampled_shares,
    simulated_shares,
)
from causalrisk.analysis.losses import loss_results, rough_shortfalls
from causalrisk.analysis.provenance import provenance, simulated_years
from causalrisk.engine import Measure, Settings, Situation, infer
from causalrisk.errors import ImpossibleEvidence, InputError
from causalrisk.model import Model
from causalrisk.model.model import Findings, evidence_of
from causalrisk.parallel import run_all

MOST_APART, _KEPT_APART = 120, 40
"""Each order takes a run for every change. Past so many changes, all but the largest count as one."""
_REPEATS = 6
"""Of a simulated walk, each on other random numbers. Fewer would leave its error itself too uncertain."""
_FEWEST_YEARS = 100_000
"""Of a simulated mixture, which puts a hundred beyond a 99.9% VaR."""
_IN_MONEY = ("losses", "quantities", "policies")


@dataclass(frozen=True)
class Question:
    measure: Measure
    given: Findings
    do: Findings
    scenario: str | None
    horizon: int
    settings: Settings

    def over_horizon(self, model: Model) -> Model:
        return model.with_horizon(self.horizon) if self.horizon else model

    def situation(self, model: Model) -> Situation:
        model = self.over_horizon(model)
        return infer(model, evidence_of(model, self.given, self.do, self.scenario), self.settings)


@dataclass(frozen=True)
class Run:
    figure: float
    error: float
    """Relative."""
    years: int
    """Simulated, if any."""
    warnings: tuple[str, ...]

    @property
    def noise(self) -> float:
        """Half the 95% interval of a simulated figure."""
        return abs(self.figure) * self.error if self.years and self.figure else 0.0


@dataclass(frozen=True)
class Walk:
    old: Run
    new: Run
    groups: list[Group]
    pooled: Group
    """The smaller of very many changes, which are one of the groups."""
    shares: Shares
    runs: int
    years: int
    """The most that were simulated for one figure."""


class _Faulty(Exception):
    """A mixture has no figure, with these settings."""


class _Runs:
    """The figure of each mixture, found once. It is in the old unit, times `factor`, until it holds `in_new_unit`."""

    def __init__(self, versions: Versions, question: Question, factor: float, in_new_unit: Group) -> None:
        self.versions, self.question, self.factor, self.in_new_unit = versions, question, factor, in_new_unit
        self.known: dict[tuple[Mixture, Settings | None], Run | None] = {}
        """An exact figure holds for any settings, and stands under None."""

    def keep(self, mixture: Mixture, settings: Settings, run: Run | None) -> Run | None:
        if run and not self.in_new_unit & mixture:
            run = replace(run, figure=run.figure * self.factor)
        self.known[mixture, None if run and not run.years else settings] = run
        return run

    def of(self, mixtures: Sequence[Mixture], settings: Settings) -> list[Run | None]:
        wanted = [m for m in dict.fromkeys(mixtures) if not self.known.keys() & {(m, None), (m, settings)}]
        ask = partial(_run_if_valid, self.versions, replace(self.question, settings=settings))
        for mixture, run in zip(wanted, run_all(ask, wanted, settings, "mixtures of the two models"), strict=True):
            self.keep(mixture, settings, run)
        return [self.known.get((mixture, None)) or self.known[mixture, settings] for mixture in mixtures]

    def has_figure(self, settings: Settings, mixture: Mixture) -> bool:
        return self.of([mixture], settings)[0] is not None

    def figures(self, groups: Sequence[Group], settings: Settings, subsets: Sequence[Subset]) -> list[float]:
        mixtures = [union(groups[index] for index in subset) for subset in subsets]
        if None in (runs := self.of(mixtures, settings)):
            raise _Faulty(mixtures[runs.index(None)], settings)
        return [run.figure for run in runs if run]

    @property
    def years(self) -> int:
        return max(run.years for run in self.known.values() if run)


def in_money(versions: Versions) -> Group:
    """The changed nodes that may hold an amount, or test one."""
    return frozenset(
        name
        for name in versions.changed
        for version in (versions.old, versions.new)
        if version.sections.get(name) in (*_IN_MONEY, "scenarios", "drivers")
        and any(version.sections.get(other) in (*_IN_MONEY, "totals") for other in (name, *version.uses[name]))
    )


def walk(versions: Versions, question: Question, factor: float, in_new_unit: Group) -> Walk:
    runs, settings = _Runs(versions, question, factor, in_new_unit), question.settings
    nothing, everything = frozenset[str](), frozenset(versions.changed)
    new = runs.keep(everything, settings, _end(versions.new.model, question, "new"))
    old = runs.keep(nothing, settings, _end(versions.old.model, question, "old")) if everything else new
    assert old
    assert new
    groups = groups_of(versions, in_new_unit)
    pooled = _smallest(runs, groups) if len(groups) > MOST_APART else nothing
    groups = joined(groups, pooled)
    while True:
        try:
            shares = _shares(runs, groups, old, new)
            return Walk(old, new, groups, pooled, shares, len(runs.known), runs.years)
        except _Faulty as fault:
            mixture, used = fault.args
            if mixture in (nothing, everything):
                raise InputError("too few simulated years match the evidence. Simulate more years.") from None
            groups = mended(groups, mixture, partial(runs.has_figure, used))


def _smallest(runs: _Runs, groups: Sequence[Group]) -> Group:
    """By what each does alone to the old model."""
    old, *alone = runs.of([frozenset(), *groups], _repeats(runs, len(groups))[0])
    sizes = [abs(run.figure - old.figure) if run and old else math.inf for run in alone]
    return union(groups[index] for index in sorted(range(len(groups)), key=sizes.__getitem__)[:-_KEPT_APART])


def _shares(runs: _Runs, groups: Sequence[Group], old: Run, new: Run) -> Shares:
    count, settings = len(groups), runs.question.settings
    difference, error = new.figure - old.figure, math.hypot(old.noise, new.noise)
    if count < 2:
        return Shares([difference] * count, [error] * count)
    if not runs.years:
        figures = partial(runs.figures, groups, settings)
        shares = exact_shares(count, figures) if count <= MOST_EXACT else sampled_shares(count, figures, settings.seed)
        if not runs.years:  # a mixture may need simulation where neither version does
            return shares
    repeats = [partial(runs.figures, groups, own) for own in _repeats(runs, count)]
    return simulated_shares(count, repeats, settings.seed, difference, error)


def _repeats(runs: _Runs, count: int) -> list[Settings]:
    """An order and its reverse take twice `count` runs, which share the years of one whole model."""
    settings, whole = runs.question.settings, runs.years or _FEWEST_YEARS
    years = min(whole, max(whole // (2 * count), _FEWEST_YEARS))
    return [replace(settings, years=years, seed=settings.seed + 1 + repeat) for repeat in range(_REPEATS)]


def _end(model: Model, question: Question, which: str) -> Run:
    """From the whole model, as any other question would find it."""
    try:
        run = _run(model, question)
    except (InputError, ImpossibleEvidence) as error:
        raise type(error)(f"in the {which} model, {error}") from None
    if math.isinf(run.figure):
        raise InputError(f"in the {which} model this figure is infinite. Compare the VaR instead.")
    return run


def _run_if_valid(versions: Versions, question: Question, mixture: Mixture) -> Run | None:
    try:
        run = _run(versions.mixed(mixture), question)
    except (InputError, ImpossibleEvidence):
        return None
    return run if math.isfinite(run.figure) else None


def _run(model: Model, question: Question) -> Run:
    situation, measure = question.situation(model), question.measure
    if measure.kind in ("var", "es"):
        result = loss_results(situation, [measure.target], (measure.level,))[measure.target]
        figure, error = getattr(result, measure.kind)(measure.level), result.error
        situation.record.warnings += rough_shortfalls([result] * (measure.kind == "es"))
    else:
        figure, error = measure.of(situation)
        error = error_of_mean(situation, measure.target) if measure.kind == "mean" else error
    warnings = tuple(words for words in provenance(situation)["warnings"] if words in situation.record.warnings)
    return Run(float(figure), float(error), simulated_years(situation), warnings)
