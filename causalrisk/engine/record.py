"""How the answers for one result were reached."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

T = TypeVar("T")


class Run(Protocol):
    """A simulation, whose number of years may still grow."""

    years: int


@dataclass(frozen=True)
class SimulatedError:
    """Of a simulated VaR: the years that had been drawn by then, and its relative error."""

    rounds: Run
    years: int
    error: float


@dataclass
class Record:
    """Related situations share one."""

    rounds: list[Run] = field(default_factory=list)
    """Of the simulations that were used."""
    errors: list[SimulatedError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def method(self) -> str:
        return "simulation" if self.rounds else "exact"

    @property
    def error(self) -> float | None:
        return max((found.error for found in self.errors), default=None)

    def on_the_same_years(self, compute: Callable[[], T]) -> T:
        """Where a later figure called for more years than an earlier one had, all are computed again."""
        start = len(self.errors)
        while True:
            answer = compute()
            if all(found.years == found.rounds.years for found in self.errors[start:]):
                return answer
            del self.errors[start:]
