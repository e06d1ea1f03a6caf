"""Tables of a year's loss from the exact engine, so that the simulator draws one number a year, not one an event."""

from functools import cached_property

import numpy as np

from causalrisk.cache import cached
from causalrisk.distributions import Amount
from causalrisk.engine.compound.distribution import CompoundDistribution, LossFactor
from causalrisk.engine.compound.fft import GridInversion
from causalrisk.engine.compound.tabulate import annual_amount, tabulate
from causalrisk.engine.montecarlo.annual_losses import Versions
from causalrisk.engine.montecarlo.sampling import Recipe, covers_of
from causalrisk.engine.montecarlo.stopping import FIRST_YEARS, Effort
from causalrisk.engine.settings import DEFAULT, NeedsSimulation
from causalrisk.model.evidence import Evidence
from causalrisk.model.uncertain import names_in

_ROUGHEST = 3e-3
"""The relative error that a table may have: a third of a simulation's usual precision."""
_WORTH_A_TABLE = 8
"""Events a year, for each table that a loss needs. Drawing so many for a million years costs as much as the table."""


@cached
def annual_table(versions: Versions) -> Amount | None:
    """A year's loss under one of several compound distributions."""
    compounds = tuple(CompoundDistribution(count, severity) for count, severity, _ in versions)
    weights = np.array([chance for *_, chance in versions])
    try:
        if len(compounds) == 1:
            table, error = annual_amount(compounds[0], DEFAULT)
        else:
            factor = LossFactor(np.arange(len(compounds)), compounds)
            mixture = GridInversion((factor,), [weights], lambda rows: weights @ rows[0], len(compounds), DEFAULT)
            table, error = tabulate(mixture)
    except NeedsSimulation:
        return None
    return table if error <= _ROUGHEST else None


class TabulatingEffort(Effort):
    """Draws from tables the losses that a copula joins, and those with many events."""

    @cached_property
    def whole(self) -> frozenset[str]:
        counted = {part for total in self.model.totals.values() if total.on_counts for part in total.parents}
        per_event = {name for policy in covers_of(self.model) for name in policy.covers if policy.terms.has_event_terms}
        share = (self.settings.years or FIRST_YEARS) / FIRST_YEARS
        return self.joined.union(
            name
            for name, loss in self.model.losses.items()
            if name not in counted | per_event
            and not (loss.shocks or loss.drawn_with)
            and not any(names_in(case.then.count, case.then.severity) for case in loss.cases)
            and share * self.events[name] > _WORTH_A_TABLE * (len(loss.cases) + 2 * len(loss.effects) + len(loss.draws))
        )

    def recipe(self, evidence: Evidence) -> Recipe:
        return Recipe(self.model, evidence, self.settings.seed, self.whole, annual_table)
