"""How many years to simulate, and how to draw them. Related situations share one Effort, and so the same years."""

import math
from collections.abc import Callable
from functools import cached_property

from causalrisk.distributions import ONCE
from causalrisk.distributions.insured import Layer
from causalrisk.engine.montecarlo.sampling import covers_of, events_a_year
from causalrisk.engine.settings import Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.model import in_causal_order
from causalrisk.model.uncertain import names_in

FIRST_YEARS = 1_000_000
CAP = 10
"""By default, a simulation may grow to this many times its first round."""
_USUAL_DRAWS = 4e8
_FEWEST_YEARS = 2_000
_MOST_DRAWS = 1e10
_CELLS_AT_ONCE = 4_000_000
_WORTH_A_TABLE = 8
"""Events a year, for each table that a loss needs."""


class Rounds:
    """A number of years that grows until an error is small enough, or a cap is reached."""

    def __init__(self, first: int, batch: int, settings: Settings) -> None:
        self.batch, self.precision = batch, settings.precision or 0.01
        self.cap = settings.years or settings.max_years or CAP * first
        self.years = settings.years or min(first, self.cap)

    def grow_until(self, error: Callable[[], float]) -> None:
        """An error falls with the root of the years."""
        while self.years < self.cap and (now := error()) > self.precision:
            wanted = self.years * min(max(1.1 * (now / self.precision) ** 2, 1.5), 5)
            self.years = min(int(float(f"{wanted:.2g}")), self.cap)

    def batches(self) -> list[tuple[int, int]]:
        """The number and size of each."""
        return [(n, min(self.batch, self.years - n * self.batch)) for n in range(math.ceil(self.years / self.batch))]


class Effort:
    def __init__(self, model: Model, settings: Settings) -> None:
        self.model, self.settings = model, settings

    @cached_property
    def _events(self) -> dict[str, float]:
        return events_a_year(self.model)

    @cached_property
    def whole(self) -> frozenset[str]:
        """The method `simulation` checks the exact engine, so it borrows nothing from it."""
        losses, totals = self.model.losses, self.model.totals.values()
        joined = {
            part for total in totals if total.copula and not total.on_counts for part in total.parents if part in losses
        }
        if self.settings.method == "simulation":
            return frozenset(name for name in joined if all(case.then.count is ONCE for case in losses[name].cases))
        counted = {part for total in totals if total.on_counts for part in total.parents}
        per_event = {
            name for policy in covers_of(self.model) for name in policy.covers if policy.terms.each_event != Layer()
        }
        share = (self.settings.years or FIRST_YEARS) / FIRST_YEARS
        return frozenset(joined).union(
            name
            for name, loss in losses.items()
            if name not in counted | per_event
            and not loss.shocks
            and not any(names_in(case.then.count, case.then.severity) for case in loss.cases)
            and share * self._events[name]
            > _WORTH_A_TABLE * (len(loss.cases) + 2 * len(loss.effects) + len(loss.draws))
        )

    @cached_property
    def rounds(self) -> Rounds:
        nodes = len(in_causal_order(self.model))
        draws = 3 * nodes + sum(events for name, events in self._events.items() if name not in self.whole)
        if draws * _FEWEST_YEARS > _MOST_DRAWS and not self.settings.years:
            raise InputError(
                f"a year has about {draws:.2g} events, too many to simulate. Set the number of years to insist."
            )
        first = int(float(f"{min(max(_USUAL_DRAWS / draws, _FEWEST_YEARS), FIRST_YEARS):.2g}"))
        widest = max((len(driver.states) for driver in self.model.drivers.values()), default=0)
        batch = int(
            float(f"{min(max(min(_CELLS_AT_ONCE / (nodes + widest), _USUAL_DRAWS / 8 / draws), 500), 100_000):.1g}")
        )
        return Rounds(first, batch, self.settings)
