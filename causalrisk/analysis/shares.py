"""Cascading a statement's amount to the subtotals of its total."""

import math

from causalrisk.analysis.breach import Standing
from causalrisk.engine import Situation
from causalrisk.model import Model
from causalrisk.model.model import losses_in


def shares_of_amount(situation: Situation, standing: Standing) -> dict[str, float]:
    """share = amount * E[part | breach] / E[total | breach], or by the plain means for a statement on the mean.

    The shares of a total's parts add up to its own, so it cannot pass its amount unless some part passes its share.
    Empty without subtotals, and where those means do not exist.
    """
    model, statement = situation.model, standing.statement
    target = statement.target or ""
    span = statement.breach.ranges().get(target)
    if not (parts := _parts(model, target)) or not standing.figure or not (span or statement.on_mean):
        return {}
    amount = span.low if span else statement.allowed
    means = (standing.breached or situation).means(target)
    if not 0 < (whole := sum(means.values())) < math.inf or not math.isfinite(amount):
        return {}
    return {part: amount * sum(means[loss] for loss in losses_in(model, part)) / whole for part in parts}


def _parts(model: Model, target: str) -> list[str]:
    """The parts of a total that has subtotals, each followed by its own such parts."""
    found: list[str] = []
    pending = [target]
    while pending:
        found.append(name := pending.pop())
        parts = model.totals[name].parents if name in model.totals else ()
        if any(part in model.totals for part in parts):
            pending += reversed(parts)
    return found[1:]
