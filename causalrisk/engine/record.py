"""How the answers for one result were reached."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from causalrisk.engine.montecarlo.stopping import Rounds

T = TypeVar("T")


@dataclass(frozen=True)
class SimulatedError:
    """Of a simulated VaR: the years that had been drawn by then, and its relative error."""

    rounds: Rounds
    years: int
    error: float


@dataclass
class Record:
    """Related situations share one."""

    rounds: list[Rounds] = field(default_factory=list)
    """Of the simulations that were used."""
    readings: list[SimulatedError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def method(self) -> str:
        return "simulation" if self.rounds else "exact"

    @property
    def error(self) -> float | None:
        return max((reading.error for reading in self.readings), default=None)

    def on_the_same_years(self, compute: Callable[[], T]) -> T:
        """Where a later figure called for more years than an earlier one had, all are computed again."""
        start = len(self.readings)
        while True:
            found = compute()
            if all(reading.years == reading.rounds.years for reading in self.readings[start:]):
                return found
            del self.readings[start:]
