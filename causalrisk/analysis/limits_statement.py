"""What `risk_limits` finds for one statement."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field


@dataclass(frozen=True)
class Limit:
    current: float
    implied: float | None
    """None where a breach is impossible."""
    alone: float | None
    joint: float | None
    """None where no chance of the adverse states is low enough."""
    limit: float | None = None
    """The one figure with a guarantee. None where the statement gives a `reason`."""
    sign: bool = False
    """Whether the driver causes no loss, and nothing else that the appetite is on."""


@dataclass(frozen=True)
class Statement:
    breach: str
    breach_probability: float | None
    """None for a statement on the `mean`, whose `allowed` and `worst_case` are amounts."""
    error: float
    allowed: float
    within: bool
    limits: Mapping[str, Limit]
    _: KW_ONLY
    mean: float | None = None
    worst_case: float | None = None
    """The figure with the drivers imposed within their limits, at the worst dependence. None for too many."""
    factor: float | None = None
    """By which every driver's odds may grow. Infinite where no imposing breaches the statement."""
    checked: str | None = None
    """How the guarantee was tried: on `every corner`, or by a `search`."""
    reason: str | None = None
    """Why there are no limits."""
    binding: Mapping[str, float] = field(default_factory=dict)
    """The chances of being adverse to impose, to come nearest to a breach within the limits."""
    effects: Mapping[str, float] = field(default_factory=dict)
    """How much each driver moves the figure between 0 and its limit."""
    shares: Mapping[str, float] = field(default_factory=dict)
    """Each subtotal's share of the statement's amount."""

    @property
    def figure(self) -> float:
        """What is held against `allowed`: the chance of a breach, or the mean."""
        return (self.mean if self.breach_probability is None else self.breach_probability) or 0.0
