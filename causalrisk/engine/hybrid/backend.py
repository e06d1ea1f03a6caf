"""The simulator, with the exact engine's means and its probability of the evidence wherever those can be had."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from causalrisk.engine.backend import Figures, LossDistribution
from causalrisk.engine.dependence import insured_beside_annual_terms, without_exact_mean
from causalrisk.engine.exact.backend import ExactBackend
from causalrisk.engine.hybrid.annual_tables import TabulatingEffort
from causalrisk.engine.hybrid.control_variates import control_variate_mean
from causalrisk.engine.montecarlo.backend import MonteCarloBackend, SampledDistribution
from causalrisk.engine.montecarlo.stopping import Effort
from causalrisk.engine.record import Record
from causalrisk.engine.settings import NeedsSimulation, Settings
from causalrisk.errors import Notice
from causalrisk.model import Model
from causalrisk.model.model import has_copula, losses_in

_SURELY = 4
"""Standard errors. By chance, a sample falls this far short one time in 30,000."""
_EXACT_SLACK = 1e-5
"""A reading of a quantity stands for a range of this relative width, in both engines but not to the last digit."""
_UNSEEN_SHARE = 0.01
"""A shortfall is rough if the part of the exact mean that the sample lacks could add this share to it."""


def effort_for(model: Model, settings: Settings) -> Effort:
    return Effort(model, settings) if settings.method == "simulation" else TabulatingEffort(model, settings)


class HybridBackend(MonteCarloBackend):
    def __init__(self, exact: ExactBackend, effort: Effort, record: Record) -> None:
        super().__init__(exact.model, exact.evidence, effort, record)
        self.exact = exact
        self._exact_means: dict[str, float] = {}

    def _is_exact(self, target: str) -> bool:
        with suppress(NeedsSimulation):
            return not math.isnan(self.exact.distribution(target).mean)
        return False

    def distribution(self, target: str, beside: Sequence[str] = ()) -> LossDistribution:
        if target not in self._sketches:
            self._share_a_run([target, *(other for other in beside if not self._is_exact(other))])
        return _HybridDistribution(self, target)

    def misses_a_cause(self, target: str) -> bool:
        """Whether the years' weights fall short of the evidence's known chance, as when a rare cause never came."""
        if not self.evidence.given:
            return False
        try:
            least = math.exp(self.exact.log_probability()) * (1 - 2 * self.exact.error() - _EXACT_SLACK)
        except NeedsSimulation:
            return False
        weight, squares, _ = self.sketch(target).sums.sum(axis=1) / self.rounds.years
        return bool(weight + _SURELY * math.sqrt(max(squares - weight**2, 0) / self.rounds.years) < least)

    @cached_property
    def _before_insurance(self) -> ExactBackend:
        return ExactBackend(self.model, replace(self.evidence, view="gross"), self.exact.settings, self.exact)

    def _exact_mean(self, loss: str) -> float:
        if loss not in self._exact_means:
            self._exact_means[loss] = self.exact.means(loss)[loss]
        return self._exact_means[loss]

    @cached_property
    def _recoveries(self) -> ExactBackend:
        return ExactBackend(self.model, replace(self.evidence, view="recovery"), self.exact.settings, self.exact)

    def _own_mean(self, loss: str, target: str) -> float:
        """Where annual terms need simulation, net and recovery still add up to the exact gross mean."""
        view = self.evidence.view
        try:
            return self._exact_mean(loss)
        except NeedsSimulation:
            if view == "gross" or self._subset_of or not (insured := insured_beside_annual_terms(self.model)):
                raise
        if loss not in insured:
            return 0.0 if view == "recovery" else self._before_insurance.means(loss)[loss]
        with suppress(NeedsSimulation):
            if view == "net" and math.isfinite(gross := self._before_insurance.means(loss)[loss]):
                return gross - self._recoveries.means(loss)[loss]
        return control_variate_mean(loss, self.run_of(target)[loss, "moments"], view, self._before_insurance)

    def best_mean(self, target: str) -> float | None:
        """No copula changes a mean, so what can be computed of one is not left to chance."""
        model, view = self.model, self.evidence.view
        if (model.quantities and not has_copula(model)) or self.evidence.ranges() or self.evidence.large_events():
            return None
        sampled = without_exact_mean(model)
        if self._subset_of and any(name in sampled for name in losses_in(model, target)):
            return None
        with suppress(NeedsSimulation):
            return sum(
                control_variate_mean(name, self.run_of(target)[name, "moments"], view, self._before_insurance)
                if name in sampled and (view != "gross" or model.losses[name].shocks)
                else self._own_mean(name, target)
                for name in losses_in(model, target)
            )
        return None


@dataclass(frozen=True)
class _HybridDistribution(SampledDistribution):
    backend: HybridBackend

    @property
    def mean(self) -> float:
        sampled, best = self.sample_mean, self.backend.best_mean(self.target)
        return sampled if best is None else best

    def estimate(self, level: float) -> Figures:
        found = super().estimate(level)
        if self.backend.misses_a_cause(self.target):
            found = replace(found, error=math.inf, interval=(-math.inf, math.inf))
            words = (
                "the findings point to a cause that is too rare to come up in the simulated years, so the figures "
                "may be far out. Give that cause as a finding, or simulate more years."
            )
            self.backend.record.warnings.append(Notice(words, "accuracy"))
        if (mean := self.backend.best_mean(self.target)) is None:
            return found
        unseen = (mean - self.sketch.mean(z=_SURELY).high) / (1 - level)
        rough = found.es_is_rough or _UNSEEN_SHARE * abs(found.es) < unseen < math.inf
        return replace(found, simulated_mean=mean, es=found.es if mean < math.inf else mean, es_is_rough=rough)
