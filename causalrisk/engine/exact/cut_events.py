"""The network given that no event of some losses is above an amount m.

With G a count's generating function, q = P(X <= m), and φ the transform of a severity given X <= m,

    E[exp(-s total), no event above m] = G(q φ(s)) = G(q) * G(q φ(s)) / G(q).

The first factor weighs the loss's parents, as a finding does. The second is a compound distribution again.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from causalrisk.arrays import Floats, InexactArray
from causalrisk.distributions import ONCE, Count, Range
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.counts import Poisson
from causalrisk.distributions.derived import Restricted
from causalrisk.engine.compound.distribution import CompoundDistribution
from causalrisk.engine.exact.conditioned import Conditioned

_NEVER = 1e-100
"""A smaller chance of a year with no large event is taken as 0, so that dividing by it cannot overflow."""
_NO_EVENTS = CompoundDistribution(ONCE, Fixed(0.0))


@dataclass(frozen=True)
class _AllKept(Count):
    """A count, given that each event passes a test with the chance `kept`: G(kept z) / G(kept)."""

    base: Count
    kept: Floats

    def expected(self) -> Floats:
        return np.real(self.pgf_slope(np.float64(0.0)))

    def most(self) -> float:
        return self.base.most()

    def pgf(self, d: float | InexactArray) -> InexactArray:
        return self.base.pgf(self.kept * d + (self.kept - 1)) / self.base.pgf(self.kept - 1)

    def pgf_slope(self, d: float | InexactArray) -> InexactArray:
        return self.kept * self.base.pgf_slope(self.kept * d + (self.kept - 1)) / self.base.pgf(self.kept - 1)

    def _only_transformed(self, *_: Any) -> NoReturn:
        raise TypeError("this count is only for transforms")

    times = sample = exceeded_with = _only_transformed  # type: ignore[assignment]


def _cut(compound: CompoundDistribution, most: float) -> tuple[CompoundDistribution, float]:
    """The distribution given no event above `most`, and the chance of that."""
    count, severity = compound.count, Restricted(compound.severity, Range(high=most, with_high=True))
    if (kept := severity.chance) >= 1:
        return compound, 1.0
    chance = float(np.real(count.pgf(np.float64(kept - 1))))
    if chance < _NEVER or kept == 0:
        return _NO_EVENTS, max(chance, 0.0)
    count = count.times(kept) if isinstance(count, Poisson) else _AllKept(count, np.float64(kept))
    return CompoundDistribution(count, severity), chance


class WithEventsCut(Conditioned):
    def __init__(self, whole: Conditioned, names: Collection[str], most: float) -> None:
        """It shares the tables and weights of `whole`, in which none of these losses may have a range."""
        vars(self).update(vars(whole))
        vars(self).pop("_posteriors", None)
        self.losses, self._chances, self._passes, self._totals = dict(whole.losses), dict(whole._chances), {}, {}
        self._restricted = whole._restricted | set(names)
        for name in names:
            loss = self.losses[name]
            compounds, chances = zip(*(_cut(compound, most) for compound in loss.compounds), strict=True)
            self.losses[name] = replace(loss, compounds=compounds)
            self._chances[name] = np.asarray(np.array(chances)[loss.which])
        self.log_probability = self.passes().log_weight
