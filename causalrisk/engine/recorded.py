"""The distributions of what a register would show for a year: its sum, its number of events, and the largest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions.base import TIE
from causalrisk.engine.exact.cut_events import WithEventsCut
from causalrisk.engine.exact.distributions import TOO_UNEVEN, UNUSABLE_ERROR
from causalrisk.engine.exact.recorded_events import WithEventsRecorded
from causalrisk.engine.montecarlo.accumulator import Accumulator, Summary
from causalrisk.engine.montecarlo.sampling import Recipe, draw_years
from causalrisk.engine.montecarlo.sketch import Z_95
from causalrisk.engine.montecarlo.stopping import Effort, Rounds
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.model.model import losses_in
from causalrisk.model.recording import STATISTICS, Recording, Statistic

_USUAL_YEARS = 200_000
"""Simulated, which gives any chance to within 0.22 points, and one of 0.1% to within a seventh of itself."""
_MOST_HELD = 4_000_000
"""Simulated years times targets. They are all kept, in about 100 MB."""
_JUST_UNDER = 1e-9
"""Relative. The chance of passing an amount this much smaller includes an atom at the amount itself."""
_NEGLIGIBLE = 1e-6
"""An absolute error in a chance that no simulation would better."""


@dataclass(frozen=True)
class Chances:
    """Of a figure above a value, and of one at least as high. They differ where the value has a chance of its own."""

    above: float
    reaching: float


class RecordedYears:
    """For some losses and totals, under no evidence. Each answer is exact if it can be, and else simulated."""

    def __init__(self, situation: Situation, recording: Recording, targets: Sequence[str]) -> None:
        self.situation = situation.viewing("net" if recording.net else "gross")
        self.recording, self.targets = recording, tuple(targets)
        self.simulated_years = 0
        self._networks: dict[bool, WithEventsRecorded] = {}

    def chances(self, target: str, statistic: Statistic, value: float) -> Chances:
        exact = partial(self._exact_above, target, statistic)

        def simulated(amount: float, inclusive: bool) -> float:
            sample = self._sample(target, statistic)
            up_to = amount * (1 + TIE if inclusive else 1 - _JUST_UNDER)
            return 1 - int(np.searchsorted(sample, up_to, "right")) / len(sample)

        def both(above: Callable[[float, bool], float]) -> Chances:
            if statistic == "count":
                beyond, reaching = above(value + 0.5, True), above(value - 0.5, True) if value else 1.0
            else:
                beyond, reaching = above(value, True), above(value, False) if value else 1.0
            return Chances(beyond := min(max(beyond, 0.0), 1.0), min(max(reaching, beyond), 1.0))

        return self.situation.ask(lambda backend: both(exact if backend is self.situation.exact else simulated))

    def var(self, target: str, level: float) -> float:
        """A quantile of the recorded sum."""
        return self.situation.ask(
            lambda backend: (
                self._network(target, False).total(self._names(target)).figures(level).var
                if backend is self.situation.exact
                else float(np.quantile(self._sample(target, "loss"), level, method="inverted_cdf"))
            )
        )

    def mean_count(self, target: str) -> float:
        return self.situation.ask(
            lambda backend: (
                sum(map(self._network(target, True).mean, self._names(target)))
                if backend is self.situation.exact
                else float(self._sample(target, "count").mean())
            )
        )

    def _names(self, target: str) -> tuple[str, ...]:
        return tuple(sorted(losses_in(self.situation.model, target)))

    def _network(self, target: str, counted: bool) -> WithEventsRecorded:
        self.situation.exact.require_conditional_independence(self._names(target))
        if counted not in self._networks:
            names = {name for one in self.targets for name in self._names(one)}
            self._networks[counted] = WithEventsRecorded(self.situation.exact.main[0], names, self.recording, counted)
        return self._networks[counted]

    def _exact_above(self, target: str, statistic: Statistic, amount: float, inclusive: bool) -> float:
        """The chance beyond the amounts up to this one, which is among them if `inclusive`."""
        network, names = self._network(target, statistic == "count"), self._names(target)
        if statistic == "largest" or amount == 0:
            cut = WithEventsCut(network, names, amount * (1 if inclusive else 1 - _JUST_UNDER))
            return -math.expm1(cut.log_probability - network.log_probability) + 0.0
        tail = network.total(names).tail(amount, inclusive)
        if tail.error > max(UNUSABLE_ERROR * min(tail.above, 1 - tail.above), _NEGLIGIBLE):
            raise NeedsSimulation(TOO_UNEVEN)
        return float(tail.above)

    def _sample(self, target: str, statistic: Statistic) -> FloatArray:
        return np.asarray(self._samples[target][STATISTICS.index(statistic)])

    @cached_property
    def _samples(self) -> dict[str, FloatArray]:
        """For each target a sorted row for each statistic, all from the same years."""
        model, settings = self.situation.model, self.situation.settings
        effort = Effort(model, settings)
        usual = min(_USUAL_YEARS, _MOST_HELD // len(self.targets), effort.rounds.years)
        wanted = math.ceil((Z_95 / 2 / settings.precision) ** 2) if settings.precision else usual
        rounds = Rounds(wanted, effort.rounds.batch, settings)
        recipe = Recipe(model, self.situation.evidence, settings.seed, effort.whole, recording=self.recording)
        batches = Accumulator(partial(_in_batch, recipe, self.targets), rounds, settings)()
        self.simulated_years = rounds.years
        return {target: np.sort(np.hstack(batches[target])) for target in self.targets}


def _in_batch(recipe: Recipe, targets: Sequence[str], batch: tuple[int, int]) -> Summary:
    recorded = draw_years(recipe, *batch).recorded

    def together(target: str) -> FloatArray:
        parts = np.array([recorded[name] for name in losses_in(recipe.model, target)])
        return np.vstack([parts[:, :2].sum(axis=0), parts[:, 2].max(axis=0)])

    return {target: [together(target)] for target in targets}
