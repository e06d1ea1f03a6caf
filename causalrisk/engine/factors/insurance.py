"""A loss's compound distributions under its insurance."""

from collections.abc import Sequence

from causalrisk.distributions import ONCE
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.insured import left, paid
from causalrisk.engine.compound.distribution import CompoundDistribution, has_gains
from causalrisk.engine.compound.tabulate import annual_amount
from causalrisk.engine.settings import NeedsSimulation, Settings
from causalrisk.model.evidence import View
from causalrisk.model.nodes import Insurance, Loss

MOST_TABULATED = 100
"""Compound distributions of one loss that may be tabulated, each by many inversions of its own."""


def insured_compounds(
    loss: Loss, compounds: Sequence[CompoundDistribution], view: View, tolerance: float
) -> tuple[list[CompoundDistribution], float]:
    """The distributions net of insurance, or of what it pays, and their relative error."""
    if view == "gross" or loss.insurance is None:
        return [
            CompoundDistribution(ONCE, Fixed(0.0)) if view == "recovery" else compound for compound in compounds
        ], 0.0
    if loss.insurance.has_annual_terms and sum(compound.count.most() > 1 for compound in compounds) > MOST_TABULATED:
        raise NeedsSimulation(f"'{loss.name}' has too many different distributions to apply annual terms to exactly")
    terms = loss.insurance.after(loss.certain_events)
    insured, errors = zip(
        *(_under_terms(terms, compound, view, loss.name, tolerance) for compound in compounds), strict=True
    )
    return list(insured), max(errors)


def _under_terms(
    terms: Insurance, compound: CompoundDistribution, view: View, name: str, tolerance: float
) -> tuple[CompoundDistribution, float]:
    side, covers = left if view == "net" else paid, terms.covers
    if not terms.has_annual_terms or compound.count.most() <= 1:
        layers = [(cover.single_event, cover.share) for cover in covers]
        return CompoundDistribution(compound.count, side(compound.severity, layers)), 0.0
    if view == "recovery" and len({cover.each_event for cover in covers}) == 1:
        compound = CompoundDistribution(compound.count, paid(compound.severity, [(covers[0].each_event, 1.0)]))
    elif terms.has_event_terms or has_gains(compound.severity):
        raise NeedsSimulation(f"'{name}' is insured both per event and per year, which ties two sums together")
    annual, error = annual_amount(compound, Settings(tolerance=tolerance))
    return CompoundDistribution(ONCE, side(annual, [(cover.annual, cover.share) for cover in covers])), error
