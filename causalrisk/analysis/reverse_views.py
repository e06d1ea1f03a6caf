"""Two further views of a reverse stress test: the years at the other end, and a ruinous year's largest event."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.periods import outcome, period
from causalrisk.analysis.provenance import by_state
from causalrisk.distributions import ONCE, Range
from causalrisk.engine import LargestEvent, Situation, largest_event
from causalrisk.model import Model
from causalrisk.model.evidence import InRange
from causalrisk.model.model import losses_in
from causalrisk.results import Column, Section, Table, digits

_OPPOSITE_SHARE = 0.1
"""As in figure 37 of Corrigan and Luraschi (2013)."""
_SIZES = {0.25: "a quarter of the amount", 0.5: "half of it", 1.0: "all of it"}
"""Shares of the amount that bounds the years."""
MOSTLY = 2 / 3
"""The share of the years that one account must fit, for the headline to give it alone."""


@dataclass(frozen=True)
class OppositeYears:
    """The best tenth of years, or beside the best years the worst tenth. Ties can make it more, or less."""

    side: str
    target: str
    threshold: float
    probability: float
    drivers: Mapping[str, Mapping[str, float]]
    method: str

    def shown(self) -> dict[str, dict[str, float | str]]:
        """A bad state can be so rare in the best years that its digits would be only error."""
        return {
            name: {state: "<0.01%" if 0 < p < 1e-4 else p for state, p in chances.items()}
            for name, chances in self.drivers.items()
        }

    def words(self, model: Model) -> str:
        relation = "above" if self.side == "worst" else "within"
        bound = f"{relation} {digits.amount(self.threshold, model.unit)}"
        what = "no loss" if self.side == "best" and self.threshold == 0 else f"a loss {bound}"
        share = digits.chance(self.probability)
        return f"The {self.side} {outcome(model)}s are the {share} with {what} in '{self.target}'."


def opposite_years(situation: Situation, target: str, side: str) -> OppositeYears | None:
    """None where the loss never varies enough to have such years."""
    best = side == "best"
    threshold = situation.distribution(target).threshold(_OPPOSITE_SHARE if best else 1 - _OPPOSITE_SHARE)
    within = situation.also([InRange(target, Range(high=threshold, with_high=True) if best else Range(low=threshold))])
    if not (chance := within.chance_within(situation)):
        return None
    return OppositeYears(side, target, threshold, chance, by_state(within), situation.record.method)


def yearly_amounts(model: Model, target: str) -> list[str]:
    """The losses that are stated as a year's amount, and so have no single events."""
    losses = (model.losses[name] for name in losses_in(model, target))
    return [loss.name for loss in losses if not loss.shocks and all(case.then.count is ONCE for case in loss.cases)]


def largest_in(situation: Situation, target: str, amount: float) -> LargestEvent | None:
    if amount <= 0 or len(yearly_amounts(situation.model, target)) == len(losses_in(situation.model, target)):
        return None
    return largest_event(situation, target, amount, [share * amount for share in _SIZES])


def largest_facts(found: LargestEvent) -> dict[str, Any]:
    above = [{"size": size, "probability": share} for size, share in found.above]
    return {"median": found.median, "above": above, "error": found.error, "method": found.method}


def _share(p: float) -> str:
    """With no digits beyond the error."""
    return "over 99.9%" if 0.999 < p < 1 else "under 0.1%" if 0 < p < 0.001 else digits.chance(p)


def largest_sections(found: LargestEvent, model: Model, target: str) -> list[Section]:
    _, (half, over_half), (whole, alone) = found.above
    span = period(model, target)
    size = digits.with_unit(digits.number(found.median, 3), model.unit)
    if alone >= MOSTLY:
        words = f"Such a {span} is mostly one large event: in {_share(alone)} of them a single event passes"
        words += f" {digits.amount(whole, model.unit)} by itself."
    elif over_half >= MOSTLY:
        words = f"Such a {span} is mostly a large event with others on top: in {_share(over_half)} of them one"
        words += f" is above {digits.amount(half, model.unit)}, and in {_share(alone)} one is enough by itself."
    else:
        kind = "is mostly many smaller events" if 1 - over_half >= MOSTLY else "may be one large event or many"
        words = f"Such a {span} {kind}: in {_share(1 - over_half)} of them no event is above"
        words += f" {digits.amount(half, model.unit)}."
    words += f" Its largest event is typically {size} (the median)."
    if amounts := yearly_amounts(model, target):
        words += f" A loss stated as a year's amount, such as '{amounts[0]}', counts as one event."
    if found.method != "exact":
        words += f" These shares are simulated, to within {100 * found.error:.1f} points."
    columns = [
        Column("above"),
        Column(model.unit or "size", "number"),
        Column(f"share of these {outcome(model)}s", "chance"),
    ]
    rows = [[name, size, _share(p)] for name, (size, p) in zip(_SIZES.values(), found.above, strict=True)]
    return [words, Table(f"The {span}'s largest event", columns, rows)]
