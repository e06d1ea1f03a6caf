"""How many years to simulate, and how to draw them. Related situations share one Effort, and so the same years."""

import math
from collections.abc import Callable
from copy import copy
from functools import cached_property

from causalrisk.distributions import ONCE
from causalrisk.engine.montecarlo.sampling import Recipe, events_a_year
from causalrisk.engine.settings import Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import in_causal_order

FIRST_YEARS = 1_000_000
"""The first round, which puts a thousand years beyond a 99.9% VaR."""
_CAP = 10
"""By default, a simulation may grow to this many times its first round."""
_SHARE_OF_A_STATE = 0.1
"""Of the first round. A hundred years beyond a 99.9% VaR are enough to tell how many more are needed."""
_USUAL_PRECISION = 0.01
_SPARE = 1.1
"""A round aims a tenth past the years that should just do, since the error that it goes by is itself noisy."""
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 5
"""Rounds must be few, and one noisy error must not call for a huge one."""
_USUAL_DRAWS = 4e8
"""Random numbers in a first round: some ten seconds of work."""
_DRAWS_A_NODE = 3
"""Drawing a node's state or count costs about as much as so many events."""
_FEWEST_YEARS = 2_000
"""Fewer hold not even two years beyond a 99.9% VaR."""
_MOST_DRAWS = 1e10
"""Minutes of work. A model that needs more for the fewest years is refused."""
_CELLS_AT_ONCE = 4_000_000
"""Values that a batch holds, so that its arrays take some tens of megabytes."""
_FEWEST_BATCHES = 8
"""In a first round, so that workers can share it."""
_SMALLEST_BATCH, _LARGEST_BATCH = 500, 100_000
"""Below, Python's overhead is most of the work. Above, nothing is gained."""


def _rounded(value: float, digits: int) -> int:
    return int(float(f"{value:.{digits}g}"))


class Rounds:
    """A number of years that grows until an error is small enough, or a cap is reached."""

    def __init__(self, first: int, batch: int, settings: Settings) -> None:
        self.batch, self.precision = batch, settings.precision or _USUAL_PRECISION
        self.cap = settings.years or settings.max_years or _CAP * first
        self.years = settings.years or min(first, self.cap)
        self.first_of_a_state = settings.years or min(math.ceil(first * _SHARE_OF_A_STATE), self.cap)

    def grow_until(self, error: Callable[[], float]) -> None:
        """An error falls with the root of the years, so (error / precision)^2 times as many are needed."""
        while self.years < self.cap and (now := error()) > self.precision:
            growth = min(max(_SPARE * (now / self.precision) ** 2, _LEAST_GROWTH), _MOST_GROWTH)
            self.years = min(_rounded(self.years * growth, 2), self.cap)

    def for_one_state(self) -> "Rounds":
        """For a state that needs years of its own: it starts small, and grows without making the others grow."""
        own = copy(self)
        own.years = self.first_of_a_state
        return own

    def batches(self) -> list[tuple[int, int]]:
        """The number and size of each."""
        return [(n, min(self.batch, self.years - n * self.batch)) for n in range(math.ceil(self.years / self.batch))]


class Effort:
    """Draws every loss event by event, from the model as written."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self.model, self.settings = model, settings

    @cached_property
    def events(self) -> dict[str, float]:
        return events_a_year(self.model)

    @cached_property
    def joined(self) -> frozenset[str]:
        """The losses whose annual amounts a copula joins."""
        totals = (total for total in self.model.totals.values() if total.copula and not total.on_counts)
        return frozenset(part for total in totals for part in total.parents if part in self.model.losses)

    @cached_property
    def whole(self) -> frozenset[str]:
        """The losses to draw by one quantile a year. Here, those whose year is one amount."""
        losses = self.model.losses
        return frozenset(name for name in self.joined if all(case.then.count is ONCE for case in losses[name].cases))

    def recipe(self, evidence: Evidence) -> Recipe:
        return Recipe(self.model, evidence, self.settings.seed, self.whole)

    @cached_property
    def rounds(self) -> Rounds:
        nodes = len(in_causal_order(self.model))
        draws = _DRAWS_A_NODE * nodes + sum(events for name, events in self.events.items() if name not in self.whole)
        if draws * _FEWEST_YEARS > _MOST_DRAWS and not self.settings.years:
            raise InputError(
                f"a year has about {draws:.2g} events, too many to simulate. Set the number of years to insist."
            )
        first = _rounded(min(max(_USUAL_DRAWS / draws, _FEWEST_YEARS), FIRST_YEARS), 2)
        widest = max((len(driver.states) for driver in self.model.drivers.values()), default=0)
        batch = min(_CELLS_AT_ONCE / (nodes + widest), _USUAL_DRAWS / _FEWEST_BATCHES / draws)
        return Rounds(first, _rounded(min(max(batch, _SMALLEST_BATCH), _LARGEST_BATCH), 1), self.settings)
