"""The network with only the events that a register would hold.

Given its parents, a loss's event of size X is recorded with the chance q = share * P(X >= u), where X includes the
severity multipliers. The recorded sum is compound again: an event adds X given X >= u with the chance q, and else 0.
"""

from collections.abc import Collection
from dataclasses import replace

from causalrisk.distributions import ONCE, Amount
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.counts import Poisson
from causalrisk.distributions.derived import Mixture, Restricted
from causalrisk.engine.compound.distribution import CompoundDistribution
from causalrisk.engine.exact.conditioned import Conditioned
from causalrisk.model.recording import Recording

_NEVER = 1e-14
"""A smaller chance that an event reaches the threshold is rounding, and dividing by it would give noise."""


def _recorded(compound: CompoundDistribution, recording: Recording, counted: bool) -> CompoundDistribution:
    reaching = Restricted(compound.severity, recording.sizes)
    if reaching.chance < _NEVER:
        return CompoundDistribution(ONCE, Fixed(0.0))
    size: Amount = Fixed(1.0) if counted else compound.severity if reaching.chance >= 1 else reaching
    if (kept := recording.share * reaching.chance) >= 1:
        return CompoundDistribution(compound.count, size)
    if isinstance(compound.count, Poisson):
        return CompoundDistribution(compound.count.times(kept), size)
    return CompoundDistribution(compound.count, Mixture((Fixed(0.0), size), (1 - kept, kept)))


class WithEventsRecorded(Conditioned):
    def __init__(self, whole: Conditioned, names: Collection[str], recording: Recording, counted: bool) -> None:
        """It shares the tables of `whole`. If `counted`, each recorded event costs 1, so that a sum is a count."""
        vars(self).update(vars(whole))
        self.losses, self._totals = dict(whole.losses), {}
        for name in names:
            compounds = (_recorded(compound, recording, counted) for compound in whole.losses[name].compounds)
            self.losses[name] = replace(whole.losses[name], compounds=tuple(compounds))
