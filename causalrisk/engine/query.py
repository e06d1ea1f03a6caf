"""A model under evidence, answered exactly where possible and else by simulation."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any, TypeVar

from causalrisk.distributions import Array
from causalrisk.engine.backend import QUESTIONS, Figures, LossDistribution
from causalrisk.engine.compound.distribution import CompoundDistribution
from causalrisk.engine.dependence import rank_reordered_subtotals, rare_shocks, without_exact_mean
from causalrisk.engine.exact.backend import ExactBackend
from causalrisk.engine.hybrid.control_variates import control_variate_mean
from causalrisk.engine.montecarlo.backend import MonteCarloBackend
from causalrisk.engine.montecarlo.stopping import Effort
from causalrisk.engine.record import Record, SimulatedError
from causalrisk.engine.settings import BINNED_TOLERANCE, NeedsSimulation, OnlySimulated, Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Finding, Imposed, Likelihood, View, only
from causalrisk.model.model import has_copula, losses_in
from causalrisk.parallel import progress
from causalrisk.results import digits

T = TypeVar("T")

FEW_YEARS = 400
"""An estimate from fewer matching years than this is off by more than 10%, one time in twenty."""


class Situation:
    """Make one with `infer`. Its evidence holds no fixed chances: `infer` has turned them into likelihoods."""

    def __init__(
        self, model: Model, evidence: Evidence, settings: Settings, related: "Situation | None" = None
    ) -> None:
        self.model, self.evidence, self.settings = model, evidence, settings
        self.record: Record = related.record if related else Record()
        same = related if related and related.model == model else None
        self._exact: ExactBackend = ExactBackend(model, evidence, settings, same._exact if same else None)
        self._effort: Effort = same._effort if same and same.settings == settings else Effort(model, settings)

    def also(self, findings: Iterable[Finding]) -> "Situation":
        return Situation(self.model, self.evidence.also(findings), self.settings, self)

    def viewing(self, view: View) -> "Situation":
        """The same situation with its losses `gross` of insurance, or as the `recovery`."""
        return Situation(self.model, replace(self.evidence, view=view), self.settings, self)

    @cached_property
    def simulator(self) -> MonteCarloBackend:
        return MonteCarloBackend(self.model, self.evidence, self._effort)

    def _ask(self, question: Callable[[ExactBackend | MonteCarloBackend], T]) -> T:
        if self.settings.method != "simulation":
            try:
                return question(self._exact)
            except NeedsSimulation as reason:
                if self.settings.method == "exact":
                    raise InputError(f"{reason}. Allow simulation with the method `auto`.") from None
                if not isinstance(reason, OnlySimulated):
                    self.record.warnings.append(f"{reason}, so the answer is simulated.")
        if self._effort.rounds not in self.record.rounds:
            self.record.rounds.append(self._effort.rounds)
            self.record.warnings += [
                f"the copula joins the subtotal '{name}' by sorting years with the same causes, which understates the "
                "dependence a little where those causes are rare."
                for name in rank_reordered_subtotals(self.model)
            ] + [
                f"the shock '{name}' comes up in few of the simulated years, so means and shortfalls may miss it."
                for name in rare_shocks(self.model, self._effort.rounds.years)
            ]
        return question(self.simulator)

    @cached_property
    def log_probability(self) -> float:
        return self._ask(lambda method: method.log_probability())

    @cached_property
    def is_exact(self) -> bool:
        """Whether the probability of the evidence and the posteriors are exact."""
        return self._ask(lambda method: (method.log_probability(), method is self._exact)[1])

    def chance_within(self, wider: "Situation") -> float:
        """The chance of this evidence, given that of a situation which it adds findings to."""
        return min(math.exp(self.log_probability - wider.log_probability), 1.0)

    def error(self) -> float:
        """The relative error in the probability of the evidence."""
        return self._ask(lambda method: method.error())

    @property
    def tolerance(self) -> float:
        """The relative error past which a figure comes with a warning."""
        return max(self.settings.tolerance, BINNED_TOLERANCE * bool(self.model.quantities))

    def warn_if_rough(self, what: str) -> None:
        if not self.is_exact and (years := self.simulator.effective_years()) < FEW_YEARS:
            self.record.warnings.append(
                f"{what} rests on only {years:,.0f} simulated years, so it is a rough guide. Simulate more years."
            )
        elif self.is_exact and self.error() > 2 * self.tolerance:
            self.record.warnings.append(f"{what} could only be computed to {digits.error(self.error())}.")

    @cached_property
    def posteriors(self) -> Mapping[str, Array]:
        return self._ask(lambda method: method.posteriors())

    def joint(self, drivers: Sequence[str]) -> Array:
        """The joint posterior of drivers that each have several states, an axis for each."""
        return self._ask(lambda method: method.joint(drivers))

    def quantity_means(self) -> Mapping[str, float]:
        return self._ask(lambda method: method.quantity_means()) if self.model.quantities else {}

    def events_and_means(self) -> Mapping[str, tuple[float, float]]:
        """For each loss, its mean number of events that cost or gain something, and its mean."""
        return self._ask(lambda method: method.events_and_means())

    def in_each_state(
        self, target: str, drivers: Sequence[str], imposed: bool
    ) -> Iterator[tuple[str, int, "Situation"]]:
        """This situation with each possible state of each driver observed or imposed. They share their passes."""
        shared = self._exact.sharing(target, imposed) if self.is_exact and target not in self.model.drivers else None
        for done, name in enumerate(drivers):
            progress.get()("Trying the states of driver", done, len(drivers))
            for index, state in enumerate(states := self.model.drivers[name].states):
                chances, words = only([state], states), f"{name} = {state}"
                change = (
                    Evidence(do=(Imposed(name, chances, words),))
                    if imposed
                    else Evidence((Likelihood(name, chances, words),))
                )
                changed = Situation(self.model, self.evidence + change, self.settings, self)
                if changed.log_probability > -math.inf:
                    if shared:
                        shared(changed._exact, name, index)
                    yield name, index, changed
        progress.get()("", len(drivers), len(drivers))

    def compounds(self, loss: str) -> list[tuple[CompoundDistribution, float]]:
        """The laws that a loss may follow and their chances, if the exact engine knows them."""
        return self._ask(lambda method: method.compounds(loss) if isinstance(method, ExactBackend) else [])

    def means(self, target: str) -> Mapping[str, float]:
        return self._ask(lambda method: method.means(target))

    def distributions(self, targets: Sequence[str]) -> Mapping[str, LossDistribution]:
        """Asked together, they share one simulation. Each figure falls back on it by itself."""

        has_exact = cache(self._has_exact)

        @cache
        def of(target: str, method: ExactBackend | MonteCarloBackend) -> LossDistribution:
            if isinstance(method, ExactBackend):
                return method.distribution(target)
            method.plan_sketches([target, *(other for other in targets if not has_exact(other))])
            return self._recorded(target, method.distribution(target))

        def asking(target: str, question: str) -> Callable[..., Any]:
            return lambda *arguments: self._ask(lambda method: getattr(of(target, method), question)(*arguments))

        self.record.warnings += self._ask(
            lambda method: method.doubts(targets) if isinstance(method, ExactBackend) else []
        )
        return {
            t: LossDistribution(self._ask(partial(of, t)).mean, *(asking(t, question) for question in QUESTIONS))
            for t in targets
        }

    def _has_exact(self, target: str) -> bool:
        with suppress(NeedsSimulation):
            return self.settings.method != "simulation" and bool(self._exact.distribution(target))
        return False

    def _misses_a_cause(self, target: str) -> bool:
        known = self.evidence.given and self.is_exact
        return bool(known) and self.simulator.misses(target, math.exp(self.log_probability), self.error())

    def _steady_mean(self, target: str) -> float | None:
        """No copula changes a mean, so what can be computed of one is not left to chance."""
        binned = self.model.quantities and not has_copula(self.model)
        if self.settings.method == "simulation" or binned or self.evidence.ranges():
            return None
        tied = without_exact_mean(self.model)
        with suppress(NeedsSimulation):
            return sum(
                control_variate_mean(
                    name, self.simulator.sums(target, name), self.evidence.view, self._before_insurance
                )
                if name in tied and (self.evidence.view != "gross" or self.model.losses[name].shocks)
                else self._exact.means(name)[name]
                for name in losses_in(self.model, target)
            )
        return None

    @cached_property
    def _before_insurance(self) -> ExactBackend:
        return self.viewing("gross")._exact

    def _recorded(self, target: str, found: LossDistribution) -> LossDistribution:
        """A simulated distribution, with the best mean to be had and its errors on the record."""

        def figures(level: float) -> Figures:
            simulated = found.figures(level)
            if self._misses_a_cause(target):
                simulated = replace(simulated, error=math.inf, interval=(-math.inf, math.inf))
                self.record.warnings.append(
                    "the findings point to a cause that is too rare to come up in the simulated years, so the figures "
                    "may be far out. Give that cause as a finding, or simulate more years."
                )
            self.record.readings.append(SimulatedError(rounds := self._effort.rounds, rounds.years, simulated.error))
            mean = self._steady_mean(target)
            if mean is None:
                return simulated
            unseen = (mean - self.simulator.sketch(target).mean(z=4).high) / (1 - level)
            rough = simulated.es_is_rough or 0.01 * abs(simulated.es) < unseen < math.inf
            return replace(
                simulated, simulated_mean=mean, es=simulated.es if mean < math.inf else mean, es_is_rough=rough
            )

        def threshold(level: float) -> float:
            value = found.threshold(level)
            figures(level)
            return value

        mean = self._steady_mean(target)
        return replace(found, mean=found.mean if mean is None else mean, figures=figures, threshold=threshold)

    def distribution(self, target: str) -> LossDistribution:
        return self.distributions([target])[target]
