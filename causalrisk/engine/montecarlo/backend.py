"""The simulator's answers under one body of evidence, by likelihood weighting. Each replays the same seeded years."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Amount
from causalrisk.distributions.base import TIE
from causalrisk.distributions.bounded import Discrete
from causalrisk.engine.backend import Figures, LossDistribution
from causalrisk.engine.dependence import rank_reordered_subtotals, rare_shocks
from causalrisk.engine.montecarlo import summaries
from causalrisk.engine.montecarlo.accumulator import Accumulator, Summary
from causalrisk.engine.montecarlo.by_state import can_reweight, sketch_by_state
from causalrisk.engine.montecarlo.sampling import draw_years
from causalrisk.engine.montecarlo.sketch import BUCKET, Z_95, Sketch
from causalrisk.engine.montecarlo.stopping import Effort
from causalrisk.engine.montecarlo.tail_years import matching_years
from causalrisk.engine.montecarlo.years import Years
from causalrisk.engine.record import Record, SimulatedError
from causalrisk.errors import InputError, Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import losses_in

_FEW_YEARS = 400
"""An estimate from fewer matching years than this is off by more than 10%, one time in twenty."""
_CROWDED = 0.05
"""The share of a tail that one bucket of amounts may hold, before the years beyond a VaR are the wrong ones."""
_CLOSER_LOOKS = 4
"""Each narrows a bucket 2,048 times, so four reach the last digits of a float."""
_ROUGH_SHORTFALL = 0.1
"""The relative error past which a shortfall comes with a warning."""
_RARE_STATE = 0.04
"""A state with a smaller share of the effective years draws its own. With this share, a run that gives the whole a
precision of 1% gives the state 5%."""
_FEW_STATES = 10
"""A set number of years cannot grow to make up for a state's share. So few states can each afford them all."""


def _margin_of_a_chance(years: float) -> float:
    """Half the 95% interval of a chance, z sqrt(p (1 - p) / n), at its widest, where p is a half."""
    return Z_95 / 2 / math.sqrt(years)


class MonteCarloBackend:
    def __init__(self, model: Model, evidence: Evidence, effort: Effort, record: Record) -> None:
        self.model, self.evidence, self.effort, self.record = model, evidence, effort, record
        self.rounds = effort.rounds
        self._sketches: dict[str, Callable[[], Summary]] = {}
        self._subset_of: str | None = None
        """The target whose sketch is cut from a wider situation's years."""
        self._ranges_losses = bool(evidence.ranges().keys() - model.quantities.keys() or evidence.large_events())

    def go_on_record(self) -> None:
        """Note that a result rests on these years, and what they may miss."""
        if self.rounds not in self.record.rounds:
            self.record.rounds.append(self.rounds)
            reordered = [
                f"the copula joins the subtotal '{name}' by sorting years with the same causes, which understates the "
                "dependence a little where those causes are rare."
                for name in rank_reordered_subtotals(self.model)
            ]
            rare = [
                f"the shock '{name}' comes up in few of the simulated years, so means and shortfalls may miss it."
                for name in rare_shocks(self.model, self.rounds.years)
            ]
            self.record.warnings += [Notice(words, "accuracy") for words in (*reordered, *rare)]

    def accumulator(self, summarise: Callable[[Years], Summary], with_losses: bool = False) -> Accumulator:
        draw = matching_years if self._ranges_losses else partial(draw_years, with_losses=with_losses)
        work = partial(_summary_of, summarise, partial(draw, self.effort.recipe(self.evidence)))
        return Accumulator(work, self.rounds, self.effort.settings)

    @cached_property
    def _counts(self) -> Summary:
        """From enough matching years to give the chance of any state to within the precision."""
        counts = self.accumulator(summaries.count_states)
        self.rounds.grow_until(lambda: _margin_of_a_chance(summaries.effective_sample_size(counts()) or 1))
        return counts()

    @property
    def years(self) -> int:
        """Those behind the chances."""
        return int(self._counts[None][2])

    def effective_years(self) -> float:
        """The effective sample size of the years that match the evidence."""
        return summaries.effective_sample_size(self._counts)

    def log_probability(self) -> float:
        if self._subset_of:
            return math.log(self.sketch(self._subset_of).sums[0].sum() / self.rounds.years)
        return math.log(self._counts[None][0] / self.years) if self.effective_years() else -math.inf

    def error(self) -> float:
        """The mean weight's squared relative error is 1 / (effective sample size) - 1 / n."""
        return Z_95 * math.sqrt(max(1 / self.effective_years() - 1 / self.years, 0)) if self.effective_years() else 0.0

    def roughness(self, what: str) -> list[Notice]:
        if (years := self.effective_years()) >= _FEW_YEARS:
            return []
        words = f"{what} rests on only {years:,.0f} simulated years, so it is a rough guide. Simulate more years."
        return [Notice(words, "accuracy")]

    def posteriors(self) -> Mapping[str, FloatArray]:
        return {name: self._counts[name] / self._counts[name].sum() for name in self.model.drivers}

    def standard_error(self, driver: str, state: int) -> float:
        """Of a self-normalised estimate: sqrt(sum of w^2 (x - p)^2) / sum of w, where x is 1 in the state."""
        p, squares = self.posteriors()[driver][state], self._counts[driver, "squares"]
        return math.sqrt(max(squares[state] * (1 - 2 * p) + squares.sum() * p**2, 0)) / float(self._counts[None][0])

    def joint(self, drivers: Sequence[str]) -> FloatArray:
        shape = [len(self.model.drivers[name].states) for name in drivers]
        counts: FloatArray = self.accumulator(partial(summaries.count_combinations, drivers, shape))()[None]
        return counts.reshape(shape) / float(counts.sum())

    def quantity_means(self) -> Mapping[str, float]:
        counts = self._counts
        return {
            name: math.inf if counts[name][1] else float(counts[name][0] / counts[None][0])
            for name in self.model.quantities
        }

    def mean_from(self, target: str, sample_mean: float, unbounded: bool) -> float:
        """A sample has a finite mean even where the model has none."""
        ranges = self.evidence.ranges().items()
        capped = {loss for name, span in ranges if span.high < math.inf for loss in losses_in(self.model, name)}
        return math.inf if unbounded and not capped.issuperset(losses_in(self.model, target)) else float(sample_mean)

    def means(self, target: str) -> Mapping[str, float]:
        counts = self._counts if self._ranges_losses else self.accumulator(summaries.count_states, True)()
        return {
            name: self.mean_from(name, counts[name][0] / counts[None][0], counts[name][1])
            for name in losses_in(self.model, target)
        }

    def events_and_means(self) -> Mapping[str, tuple[float, float]]:
        sums = self.accumulator(summaries.count_events, with_losses=True)()
        return {
            name: (sums[name][0] / sums[None], self.mean_from(name, sums[name][1] / sums[None], sums[name][2]))
            for name in self.model.losses
        }

    def doubts(self, targets: Sequence[str]) -> list[Notice]:
        return []

    def _share_a_run(self, targets: Sequence[str]) -> None:
        missing = [target for target in targets if target not in self._sketches]
        run = self.accumulator(partial(summaries.sketch_targets, missing), with_losses=True)
        self._sketches |= dict.fromkeys(missing, run)

    def sharing(
        self, target: str, drivers: Sequence[str], imposed: bool
    ) -> Callable[["MonteCarloBackend", str, int], None]:
        """Lends one run of years to the back ends that each add a state of one of these drivers."""
        if self.effort.settings.years and sum(len(self.model.drivers[name].states) for name in drivers) <= _FEW_STATES:
            return lambda changed, name, state: None
        run = self._sketches[target] = self.accumulator(partial(sketch_by_state, target, drivers, imposed), True)

        def lend(changed: MonteCarloBackend, name: str, state: int) -> None:
            if (
                (not imposed or can_reweight(self.model.drivers[name], state, self.evidence))
                and not run()[target, "unbounded"]  # the state may be one whose mean is finite
                and (sketch := run()[None].sketches.get((name, state)))
                and sketch.effective_years() >= _RARE_STATE * run()[target].effective_years()
            ):
                changed._sketches[target] = lambda: {
                    target: run()[None].sketches[name, state],
                    (target, "unbounded"): 0,
                }
                changed._subset_of = target
            else:
                changed.rounds = self.rounds.for_one_state()

        return lend

    def run_of(self, target: str) -> Summary:
        """What `summaries.sketch_targets` makes of all the years so far."""
        self._share_a_run([target])
        if not len((run := self._sketches[target]())[target].largest):
            raise InputError(
                f"none of {self.rounds.years:,} simulated years matches the evidence. Simulate more years."
            )
        return run

    def sketch(self, target: str) -> Sketch:
        sketch: Sketch = self.run_of(target)[target]
        return sketch

    def distribution(self, target: str, beside: Sequence[str] = ()) -> LossDistribution:
        self._share_a_run([target, *beside])
        return SampledDistribution(self, target)


def _summary_of(
    summarise: Callable[[Years], Summary], draw: Callable[[int, int], Years], batch: tuple[int, int]
) -> Summary:
    return summarise(draw(*batch))


@dataclass(frozen=True)
class SampledDistribution:
    """A loss as its quantile sketch has it. Asking for a VaR draws more years until it is precise enough."""

    backend: MonteCarloBackend
    target: str

    @property
    def sketch(self) -> Sketch:
        return self.backend.sketch(self.target)

    @property
    def sample_mean(self) -> float:
        unbounded = self.backend.run_of(self.target)[self.target, "unbounded"]
        return self.backend.mean_from(self.target, self.sketch.mean().value, unbounded)

    @property
    def mean(self) -> float:
        return self.sample_mean

    def estimate(self, level: float) -> Figures:
        self.backend.rounds.grow_until(lambda: self.sketch.var(level).relative_error)
        var, es, mean = self.sketch.var(level), self.sketch.es(level), self.sample_mean
        return Figures(
            var.value,
            mean if math.isinf(mean) else es.value,
            var.relative_error,
            mean,
            interval=(var.low, var.high),
            es_is_rough=math.isfinite(mean) and es.relative_error > _ROUGH_SHORTFALL,
        )

    def figures(self, level: float) -> Figures:
        found, rounds = self.estimate(level), self.backend.rounds
        self.backend.record.errors.append(SimulatedError(rounds, rounds.years, found.error))
        return found

    def threshold(self, level: float) -> float:
        """The years beyond it are about to be asked about, so they decide how many are needed."""
        rounds = self.backend.rounds
        share = min(level, 1 - level) * self.sketch.effective_years() / rounds.years
        rounds.grow_until(lambda: _margin_of_a_chance(share * rounds.years))
        return self._sharpened(level, self.figures(level).var)

    def _sharpened(self, level: float, var: float) -> float:
        """A huge fixed loss puts many years into the VaR's bucket. Further runs then look inside that bucket."""
        sketch, origin = self.sketch, 0.0
        beyond = (1 - level) * sketch.sums[0].sum()
        crowded = _CROWDED * min(level, 1 - level) * sketch.sums[0].sum()
        for _ in range(_CLOSER_LOOKS):
            at = int(np.searchsorted(sketch.largest, sketch.quantile(1 - beyond / sketch.sums[0].sum())))
            weight, _, amount = sketch.sums[:, at]
            var, width = origin + sketch.largest[at], 2 * BUCKET * abs(sketch.largest[at])
            if weight < crowded or sketch.largest[at] - amount / weight <= TIE * abs(var):
                break
            origin = var - width
            sketch = self.backend.accumulator(partial(summaries.sketch_above, self.target, origin), True)()[None]
        return float(var)

    def exceedance(self, amount: float) -> float:
        return self.sketch.exceedance(amount)

    def quantiles(self, levels: FloatArray) -> FloatArray:
        return np.array([*map(self.sketch.quantile, levels)])

    def rough_exceedance(self, amounts: Sequence[float]) -> FloatArray:
        return np.array([*map(self.sketch.exceedance, amounts)])

    def table(self) -> Amount:
        return Discrete.of(self.sketch.largest, self.sketch.sums[0])
