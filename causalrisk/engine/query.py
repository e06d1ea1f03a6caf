"""Picking a back end for each question: the exact one where it can answer, and else the simulator."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Amount
from causalrisk.engine.backend import Backend, Figures, LossDistribution
from causalrisk.engine.exact.backend import ExactBackend
from causalrisk.engine.hybrid.backend import HybridBackend, effort_for
from causalrisk.engine.montecarlo.backend import MonteCarloBackend
from causalrisk.engine.montecarlo.stopping import Effort
from causalrisk.engine.record import Record
from causalrisk.engine.settings import NeedsSimulation, OnlySimulated, Settings
from causalrisk.errors import InputError, Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Finding, View
from causalrisk.model.intervened import changes_in, intervened

T = TypeVar("T")


class Situation:
    """A model under evidence. `Backend` says what each question means.

    Make one with `infer`, which turns soft evidence into likelihoods. A `related` situation shares its record, and
    on the same model its work. Its `model` has the evidence's changes to quantities and losses built in, and keeps them
    when it is paired with evidence that has none.
    """

    def __init__(
        self, model: Model, evidence: Evidence, settings: Settings, related: "Situation | None" = None
    ) -> None:
        model = intervened(model, evidence.changes)
        evidence = evidence if evidence.changes else replace(evidence, changes=changes_in(model))
        self.model, self.evidence, self.settings = model, evidence, settings
        self.record: Record = related.record if related else Record()
        same = related if related and related.model == model else None
        self.exact: ExactBackend = ExactBackend(model, evidence, settings, same.exact if same else None)
        self._effort: Effort = same._effort if same and same.settings == settings else effort_for(model, settings)

    def also(self, findings: Iterable[Finding]) -> "Situation":
        return Situation(self.model, self.evidence.also(findings), self.settings, self)

    def with_new_record(self) -> "Situation":
        """It shares this one's work, but not its warnings or its method."""
        situation = Situation(self.model, self.evidence, self.settings, self)
        situation.record = Record()
        return situation

    def viewing(self, view: View) -> "Situation":
        """The same situation with its losses `gross` of insurance, or as the `recovery`."""
        return Situation(self.model, replace(self.evidence, view=view), self.settings, self)

    @cached_property
    def simulator(self) -> MonteCarloBackend:
        """The method `simulation` checks the exact engine, so it borrows nothing from it."""
        if self.settings.method == "simulation":
            return MonteCarloBackend(self.model, self.evidence, self._effort, self.record)
        return HybridBackend(self.exact, self._effort, self.record)

    def ask(self, question: Callable[[Backend], T]) -> T:
        """The exact back end's answer, or else the simulator's, with the reason on the record."""
        if self.settings.method != "simulation":
            try:
                return question(self.exact)
            except NeedsSimulation as reason:
                if self.settings.method == "exact":
                    raise InputError(f"{reason}. Allow simulation with the method `auto`.") from None
                if not isinstance(reason, OnlySimulated):
                    self.record.warnings.append(Notice(f"{reason}, so the answer is simulated.", "simulated"))
        self.simulator.go_on_record()
        return question(self.simulator)

    @cached_property
    def log_probability(self) -> float:
        return self.ask(lambda backend: backend.log_probability())

    @cached_property
    def is_exact(self) -> bool:
        """Whether the probability of the evidence and the posteriors are exact."""
        return self.ask(lambda backend: (backend.log_probability(), backend is self.exact)[1])

    def chance_within(self, wider: "Situation") -> float:
        """The chance of this evidence, given that of a situation which it adds findings to."""
        return min(math.exp(self.log_probability - wider.log_probability), 1.0)

    def error(self) -> float:
        return self.ask(lambda backend: backend.error())

    @property
    def tolerance(self) -> float:
        return self.exact.tolerance

    def warn_if_rough(self, what: str) -> None:
        self.record.warnings += self.ask(lambda backend: backend.roughness(what))

    @cached_property
    def posteriors(self) -> Mapping[str, FloatArray]:
        return self.ask(lambda backend: backend.posteriors())

    def joint(self, drivers: Sequence[str]) -> FloatArray:
        return self.ask(lambda backend: backend.joint(drivers))

    def quantity_means(self) -> Mapping[str, float]:
        return self.ask(lambda backend: backend.quantity_means()) if self.model.quantities else {}

    def events_and_means(self) -> Mapping[str, tuple[float, float]]:
        return self.ask(lambda backend: backend.events_and_means())

    def means(self, target: str) -> Mapping[str, float]:
        return self.ask(lambda backend: backend.means(target))

    def distributions(self, targets: Sequence[str]) -> Mapping[str, "ChosenDistribution"]:
        """Asked together, they share one simulation."""
        self.record.warnings += self.ask(lambda backend: backend.doubts(targets))
        return {target: ChosenDistribution(self, target, targets) for target in targets}

    def distribution(self, target: str) -> "ChosenDistribution":
        return self.distributions([target])[target]


class ChosenDistribution:
    """A `LossDistribution` whose every figure falls back on the simulator by itself."""

    def __init__(self, situation: Situation, target: str, beside: Sequence[str], mean: float | None = None) -> None:
        self._situation, self._target, self._beside = situation, target, beside
        self._by_backend: dict[Backend, LossDistribution] = {}
        self.mean: float = self._ask(lambda found: found.mean) if mean is None else mean

    def _ask(self, question: Callable[[LossDistribution], T]) -> T:
        def of(backend: Backend) -> T:
            if backend not in self._by_backend:
                self._by_backend[backend] = backend.distribution(self._target, self._beside)
            return question(self._by_backend[backend])

        return self._situation.ask(of)

    def figures(self, level: float) -> Figures:
        return self._ask(lambda found: found.figures(level))

    def threshold(self, level: float) -> float:
        return self._ask(lambda found: found.threshold(level))

    def exceedance(self, amount: float) -> float:
        return self._ask(lambda found: found.exceedance(amount))

    def quantiles(self, levels: FloatArray) -> FloatArray:
        return self._ask(lambda found: found.quantiles(levels))

    def rough_exceedance(self, amounts: Sequence[float]) -> FloatArray:
        return self._ask(lambda found: found.rough_exceedance(amounts))

    def table(self) -> Amount:
        return self._ask(lambda found: found.table())

    def __reduce__(self) -> tuple[Callable[..., "ChosenDistribution"], tuple[Any, ...]]:
        """A copy or a pickle holds the question and not the work, and computes any further figure afresh."""
        situation = self._situation
        return _asked_afresh, (situation.model, situation.evidence, situation.settings, self._target, self.mean)


def _asked_afresh(model: Model, evidence: Evidence, settings: Settings, target: str, mean: float) -> ChosenDistribution:
    return ChosenDistribution(Situation(model, evidence, settings), target, (), mean)
