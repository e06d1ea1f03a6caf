"""The simulator's answers under one body of evidence. Every question replays the same seeded years."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from causalrisk.distributions import Array
from causalrisk.distributions.base import TIE
from causalrisk.distributions.bounded import Discrete
from causalrisk.engine.backend import Figures, LossDistribution
from causalrisk.engine.dependence import without_exact_mean
from causalrisk.engine.hybrid.control_variates import sums_of
from causalrisk.engine.montecarlo.accumulator import Accumulator, Summary
from causalrisk.engine.montecarlo.sampling import Recipe, draw_years
from causalrisk.engine.montecarlo.sketch import BUCKET, Sketch
from causalrisk.engine.montecarlo.stopping import Effort
from causalrisk.engine.montecarlo.years import Years
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import losses_in

_CROWDED = 0.05
"""The share of a tail that one bucket of amounts may hold."""
_CLOSER_LOOKS = 4
_ROUGH_SHORTFALL = 0.1


class MonteCarloBackend:
    def __init__(self, model: Model, evidence: Evidence, effort: Effort) -> None:
        self.model, self.evidence, self.effort, self.rounds = model, evidence, effort, effort.rounds
        self._sketches: dict[str, Accumulator] = {}
        self._ranges_losses = bool(evidence.ranges().keys() - model.quantities.keys())

    def accumulator(self, summarise: Callable[[Years], Summary], with_losses: bool = False) -> Accumulator:
        recipe = Recipe(self.model, self.evidence, self.effort.settings.seed, self.effort.whole)
        work = partial(_summary_of, summarise, recipe, with_losses or self._ranges_losses)
        return Accumulator(work, self.rounds, self.effort.settings)

    @cached_property
    def _counts(self) -> Summary:
        """From enough matching years to give the chance of any state to within the precision."""
        accumulator = self.accumulator(_count_states)
        self.rounds.grow_until(lambda: 0.98 / math.sqrt(_effective_sample_size(accumulator()) or 1))
        return accumulator()

    @property
    def years(self) -> int:
        """Those behind the chances."""
        return int(self._counts[None][2])

    def effective_years(self) -> float:
        """How many unweighted years the matching ones are worth."""
        return _effective_sample_size(self._counts)

    def log_probability(self) -> float:
        return math.log(self._counts[None][0] / self.years) if self.effective_years() else -math.inf

    def error(self) -> float:
        return 1.96 * math.sqrt(max(1 / self.effective_years() - 1 / self.years, 0)) if self.effective_years() else 0.0

    def posteriors(self) -> Mapping[str, Array]:
        return {name: self._counts[name] / self._counts[name].sum() for name in self.model.drivers}

    def events_and_means(self) -> Mapping[str, tuple[float, float]]:
        sums = self.accumulator(_count_events, with_losses=True)()
        return {
            name: (sums[name][0] / sums[None], self._mean(name, sums[name][1] / sums[None], sums[name][2]))
            for name in self.model.losses
        }

    def quantity_means(self) -> Mapping[str, float]:
        counts = self._counts
        return {
            name: math.inf if counts[name][1] else float(counts[name][0] / counts[None][0])
            for name in self.model.quantities
        }

    def standard_error(self, driver: str, state: int) -> float:
        p, squares = self.posteriors()[driver][state], self._counts[driver, "squares"]
        return math.sqrt(max(squares[state] * (1 - 2 * p) + squares.sum() * p**2, 0)) / float(self._counts[None][0])

    def joint(self, drivers: Sequence[str]) -> Array:
        shape = [len(self.model.drivers[name].states) for name in drivers]
        counts = self.accumulator(partial(_count_combinations, drivers, shape))()[None]
        return counts.reshape(shape) / counts.sum()

    def _mean(self, target: str, sample_mean: float, unbounded: bool) -> float:
        """A sample has a finite mean even where the model has none."""
        losses = set(losses_in(self.model, target))
        capped = {
            n
            for name, span in self.evidence.ranges().items()
            if span.high < math.inf
            for n in losses_in(self.model, name)
        }
        return math.inf if unbounded and not losses <= capped else float(sample_mean)

    def means(self, target: str) -> Mapping[str, float]:
        counts = self._counts if self._ranges_losses else self.accumulator(_count_states, True)()
        weight = counts[None][0]
        return {
            name: self._mean(name, counts[name][0] / weight, counts[name][1]) for name in losses_in(self.model, target)
        }

    def plan_sketches(self, targets: Sequence[str]) -> None:
        """Let these targets share one run."""
        missing = [target for target in targets if target not in self._sketches]
        self._sketches |= dict.fromkeys(missing, self.accumulator(partial(_sketch, missing), with_losses=True))

    def sketch(self, target: str) -> Sketch:
        self.plan_sketches([target])
        sketch: Sketch = self._sketches[target]()[target]
        if not len(sketch.largest):
            raise InputError(
                f"none of {self.rounds.years:,} simulated years matches the evidence. Simulate more years."
            )
        return sketch

    def sums(self, target: str, loss: str) -> Array:
        """For the mean of a loss in the target that a shock hits or a policy covers."""
        self.sketch(target)
        return self._sketches[target]()[loss, "sums"]

    def misses(self, target: str, chance: float, error: float) -> bool:
        """Whether the years' weights fall short of the evidence's known chance, as when a rare cause never came."""
        weight, squares, _ = self.sketch(target).sums.sum(axis=1) / self.rounds.years
        spread = math.sqrt(max(squares - weight**2, 0) / self.rounds.years)
        return bool(weight + 4 * spread < chance * (1 - 2 * error - 1e-5))

    def _sharpened(self, target: str, level: float, var: float) -> float:
        """A huge fixed loss puts many years into the VaR's bucket. Further runs then look inside that bucket."""
        sketch, origin = self.sketch(target), 0.0
        beyond = (1 - level) * sketch.sums[0].sum()
        crowded = _CROWDED * min(level, 1 - level) * sketch.sums[0].sum()
        for _ in range(_CLOSER_LOOKS):
            at = int(np.searchsorted(sketch.largest, sketch.quantile(1 - beyond / sketch.sums[0].sum())))
            weight, _, amount = sketch.sums[:, at]
            var, width = origin + sketch.largest[at], 2 * BUCKET * abs(sketch.largest[at])
            if weight < crowded or sketch.largest[at] - amount / weight <= TIE * abs(var):
                break
            origin = var - width
            sketch = self.accumulator(partial(_sketch_above, target, origin), with_losses=True)()[None]
        return float(var)

    def distribution(self, target: str) -> LossDistribution:
        def mean() -> float:
            return self._mean(target, self.sketch(target).mean().value, self._sketches[target]()[target, "unbounded"])

        def figures(level: float) -> Figures:
            self.rounds.grow_until(lambda: self.sketch(target).var(level).relative_error)
            var, es = self.sketch(target).var(level), self.sketch(target).es(level)
            return Figures(
                var.value,
                mean() if math.isinf(mean()) else es.value,
                var.relative_error,
                mean(),
                interval=(var.low, var.high),
                es_is_rough=math.isfinite(mean()) and es.relative_error > _ROUGH_SHORTFALL,
            )

        def threshold(level: float) -> float:
            """The years beyond it are about to be asked about, so they decide how many are needed."""
            share = min(level, 1 - level) * self.sketch(target).effective_years() / self.rounds.years
            self.rounds.grow_until(lambda: 0.98 / math.sqrt(share * self.rounds.years))
            return self._sharpened(target, level, figures(level).var)

        def exceedance(x: float) -> float:
            return self.sketch(target).exceedance(x)

        return LossDistribution(
            mean(),
            figures,
            threshold,
            exceedance,
            np.vectorize(lambda level: self.sketch(target).quantile(level)),
            np.vectorize(exceedance),
            lambda: Discrete.of(self.sketch(target).largest, self.sketch(target).sums[0]),
        )


def _summary_of(
    summarise: Callable[[Years], Summary], recipe: Recipe, with_losses: bool, batch: tuple[int, int]
) -> Summary:
    return summarise(draw_years(recipe, *batch, with_losses))


def _effective_sample_size(counts: Summary) -> float:
    weight, squares = counts[None][:2]
    return float(weight**2 / squares) if squares else 0.0


def _count_states(years: Years) -> Summary:
    kept = np.flatnonzero(years.weights)
    weights = years.weights[kept]
    summary: Summary = {None: np.array([weights.sum(), (weights**2).sum(), len(years.weights)])}
    for name, values in years.values.items():
        if driver := years.model.drivers.get(name):
            summary[name] = np.bincount(values[kept], weights, len(driver.states)).astype(float)
            summary[name, "squares"] = np.bincount(values[kept], weights**2, len(driver.states)).astype(float)
        else:
            summary[name] = np.array([(weights * values[kept]).sum(), name in years.unbounded])
    return summary


def _count_events(years: Years) -> Summary:
    sums = {
        n: np.array([(years.weights * counts).sum(), (years.weights * years.values[n]).sum(), n in years.unbounded])
        for n, counts in years.events.items()
    }
    return {None: years.weights.sum(), **sums}


def _count_combinations(drivers: Sequence[str], shape: Sequence[int], years: Years) -> Summary:
    combinations = np.ravel_multi_index([years.values[name] for name in drivers], shape)
    return {None: np.bincount(combinations, years.weights, math.prod(shape))}


def _sketch_above(target: str, origin: float, years: Years) -> Summary:
    kept = (years.weights > 0) & (years.values[target] > origin)
    return {None: Sketch.of(years.values[target][kept] - origin, years.weights[kept])}


def _sketch(targets: Sequence[str], years: Years) -> Summary:
    kept = years.weights > 0
    summary: Summary = {name: Sketch.of(years.values[name][kept], years.weights[kept]) for name in targets}
    summary |= {(name, "sums"): sums_of(name, years) for name in without_exact_mean(years.model)}
    return summary | {(name, "unbounded"): int(name in years.unbounded) for name in targets}
