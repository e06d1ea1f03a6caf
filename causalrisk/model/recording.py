"""Which of a model's events a loss register would hold."""

from dataclasses import dataclass
from typing import Literal

from causalrisk.distributions import ONCE, Range
from causalrisk.model.model import Model, losses_in
from causalrisk.model.nodes import Loss

Statistic = Literal["loss", "count", "largest"]
STATISTICS: tuple[Statistic, ...] = ("loss", "count", "largest")
"""Of a year's recorded events: their sum, their number, and the largest, which is 0 if there is none."""


@dataclass(frozen=True)
class Recording:
    """A register holds the losses from a threshold up, and no gains."""

    threshold: float = 0.0
    net: bool = False
    """Whether an event counts at what insurance leaves of it."""
    share: float = 1.0
    """Of the year. Each event falls in that part with this chance, whatever the others do."""

    @property
    def sizes(self) -> Range:
        return Range(low=self.threshold, with_low=self.threshold > 0)


def is_one_amount(loss: Loss) -> bool:
    """Whether the model states a year's `amount`, and so says nothing of its events."""
    return any(case.then.count is ONCE for case in loss.cases)


def statistics_of(model: Model, target: str) -> tuple[Statistic, ...]:
    """Those that the model has a distribution for."""
    return STATISTICS[:1] if any(is_one_amount(model.losses[loss]) for loss in losses_in(model, target)) else STATISTICS
