"""A computed table as an amount, with a tail beyond its last knot."""

import math
from dataclasses import replace

import numpy as np

from causalrisk.distributions.amounts import GeneralisedPareto
from causalrisk.distributions.arithmetic import Table
from causalrisk.distributions.base import TINY, Amount
from causalrisk.distributions.bounded import Discrete
from causalrisk.distributions.tabulated import Tabulated

_LAST_TAIL, _EARLIER_TAIL = 1e-10, 1e-7
"""The table ends well before the cut tails of its parts tell. The power of what follows is measured between these."""
_ENDLESS, _MOST_SHAPE = 0.995, 10
"""A measured shape from the first on is taken for an infinite mean. The second is the largest that the family takes."""
_FAR_SHARE = 1e-4
"""A tail with more than this share of the mean is less sure than the table, and takes up what a known mean lacks."""


def completed(table: Table, mean: float | None) -> Amount:
    """`mean` is the true one, where it is known. Far tails are generalised Pareto, whose shape is d log x / d log S."""
    if not table.spread:
        return Discrete.of(table.values, table.chances)
    knots = np.concatenate([table.values, table.values, np.setdiff1d(table.knots, table.values)])
    tails = table.above(knots) + table.atoms_above(knots)
    tails[: len(table.values)] += table.chances
    order = np.lexsort((-tails, knots))
    knots, tails = knots[order], np.minimum.accumulate(tails[order] / tails[order[0]])
    last = int(np.flatnonzero(tails >= _LAST_TAIL)[-1])
    if knots[last + 1] == knots[last] or tails[last] > _EARLIER_TAIL:  # it has an end
        return Tabulated(knots[: last + 2], np.append(tails[: last + 1], 0), GeneralisedPareto(0.0, 1.0))
    earlier, end = np.interp(-np.log([_EARLIER_TAIL, _LAST_TAIL]), -np.log(np.maximum(tails, TINY)), knots)
    fall = math.log(_EARLIER_TAIL / _LAST_TAIL)
    shape = min(math.log(end / earlier) / fall, _MOST_SHAPE) if earlier > 0 else 0.0
    scale = max(shape * end, (end - earlier) / fall, TINY)
    is_endless = shape >= _ENDLESS if mean is None else mean == math.inf
    shape = max(shape, 1.0) if is_endless else min(shape, _ENDLESS)
    found = Tabulated(knots[: last + 1], tails[: last + 1], GeneralisedPareto(shape, scale))
    far = tails[last] * scale / (1 - shape) if shape < 1 else 0.0
    if mean is None or far <= _FAR_SHARE * abs(mean) or (wanted := far + mean - found.expected()) <= 0:
        return found
    return replace(found, beyond=GeneralisedPareto(shape, scale * float(wanted / far)))
