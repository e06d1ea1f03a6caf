"""From the old figure to the new: the figure of each mixture, and each group's share of the difference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from causalrisk.analysis.breach import error_of_mean
from causalrisk.analysis.comparison.grouping import Group, groups_of, mended, union
from causalrisk.analysis.comparison.mixtures import Mixture, Versions
from causalrisk.analysis.comparison.shapley import Figures, Shares, Subset, exact_shares, sampled_shares
from causalrisk.analysis.losses import loss_results, rough_shortfalls
from causalrisk.analysis.provenance import provenance, simulated_years
from causalrisk.engine import Measure, Settings, Situation, infer
from causalrisk.errors import ImpossibleEvidence, InputError
from causalrisk.model import Model
from causalrisk.model.model import Findings, evidence_of
from causalrisk.parallel import run_all

MOST_EXACT, MOST_EXACT_SIMULATED = 8, 6
"""Changes whose every subset is run. For more, sampled orders take fewer runs."""
_MOST_RUNS, _MOST_RUNS_SIMULATED = 2000, 150
"""Where sampling stops, whatever the error. It takes four pairs of orders at least."""
_FULL_RUNS = 6
"""Simulated mixtures share the years of so many runs of a whole model."""
_ROUGHEST, _FEWEST_YEARS = 0.05, 100_000
"""But each has enough years for this relative error, and for a hundred beyond a 99.9% VaR."""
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
    shares: Shares
    runs: int
    years: int
    """The most that were simulated for one figure."""


class _Faulty(Exception):
    """A mixture has no figure."""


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
    """A mixture is in the old unit, and multiplied by `factor`, until it holds the changes `in_new_unit`."""
    nothing, everything = frozenset[str](), frozenset(versions.changed)
    known: dict[Mixture, Run | None] = {}
    known[everything] = new = _end(versions.new.model, question, "new")
    known[nothing] = old = _end(versions.old.model, question, "old") if everything else new
    groups, simulated = groups_of(versions, in_new_unit), bool(old.years or new.years)
    settings = _for_mixtures(question.settings, (old, new), len(groups))
    ask = partial(_run_if_valid, versions, replace(question, settings=settings))

    def runs_of(mixtures: Sequence[Mixture]) -> list[Run | None]:
        wanted = [mixture for mixture in dict.fromkeys(mixtures) if mixture not in known]
        known.update(zip(wanted, run_all(ask, wanted, settings, "mixtures of the two models"), strict=True))
        return [known[mixture] for mixture in mixtures]

    def converted(mixture: Mixture) -> Run:
        if (run := known[mixture]) is None:
            raise _Faulty(mixture)
        return run if in_new_unit & mixture else replace(run, figure=run.figure * factor)

    def figures(subsets: Sequence[Subset]) -> list[tuple[float, float]]:
        runs_of(mixtures := [union(groups[index] for index in subset) for subset in subsets])
        return [(run.figure, run.noise) for run in map(converted, mixtures)]

    while True:
        try:
            shares = _shares(len(groups), figures, settings.seed, simulated)
            break
        except _Faulty as fault:
            groups = mended(groups, fault.args[0], lambda mixture: runs_of([mixture])[0] is not None)
    years = max(run.years for run in known.values() if run)
    return Walk(converted(nothing), converted(everything), groups, shares, len(known), years)


def _for_mixtures(settings: Settings, ends: Sequence[Run], count: int) -> Settings:
    """The ends are as precise as `assess`. Unless the caller says how precise to be, many mixtures get fewer years."""
    if not (years := max(run.years for run in ends)) or settings.years:
        return settings
    if not settings.precision:
        enough = max(run.years * (run.error / _ROUGHEST) ** 2 for run in ends)
        runs = 2**count if count <= MOST_EXACT_SIMULATED else _MOST_RUNS_SIMULATED
        years = int(min(years, max(years * _FULL_RUNS / max(runs - 2, 1), enough, _FEWEST_YEARS)))
    return replace(settings, years=years)


def _shares(count: int, figures: Figures, seed: int, simulated: bool) -> Shares:
    if count <= (MOST_EXACT_SIMULATED if simulated else MOST_EXACT):
        return exact_shares(count, figures)
    return sampled_shares(count, figures, seed, _MOST_RUNS_SIMULATED if simulated else _MOST_RUNS)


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
