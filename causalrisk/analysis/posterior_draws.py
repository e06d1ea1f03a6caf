"""A few equally likely draws of the losses' posteriors, spread evenly over the risk that they make together."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.distributions import Amount, Count
from causalrisk.engine import rough_capital
from causalrisk.model.nodes import Loss

_CANDIDATES = 16_384
"""Joint draws that are put in order of risk. Their own 5% and 95% points are then good to about 1%."""
_AMOUNTS = 96
"""At which the losses' tails are added up. Between two of them, a tail is as good as a power law."""
_TINY = 1e-300
"""Stands for zero under a logarithm."""


def spread_rows(loss: Loss, count: int) -> IntArray:
    """Equally likely draws of one loss, evenly spread over their order of risk."""
    order = np.argsort([rough_capital(draw)[0] for draw in loss.draws], kind="stable")
    return order[np.searchsorted(np.cumsum(np.array(loss.draw_chances)[order]), (np.arange(count) + 0.5) / count)]


def joint_rows(losses: Sequence[Loss], level: float, count: int, rng: Generator) -> dict[str, IntArray]:
    """For each loss with a posterior, its row in each draw. The draws are evenly spread over their sum's risk."""
    rows = {loss.name: rng.permutation(spread_rows(loss, _CANDIDATES)) for loss in losses if loss.draws}
    order = np.argsort(_rough_vars(losses, rows, 1 - level), kind="stable")
    chosen = order[((np.arange(count) + 0.5) / count * _CANDIDATES).astype(int)]
    return {name: drawn[chosen] for name, drawn in rows.items()}


def _rough_vars(losses: Sequence[Loss], rows: dict[str, IntArray], tail: float) -> FloatArray:
    """The sum's single-loss approximation: x + sum of n E[min(X, x)], where the sum of n P(X > x) is `tail`.

    A loss that comes at most once has no usual events in the years when it is the large one.
    """
    parts = []
    for loss in losses:
        used, which = np.unique(rows.get(loss.name, np.zeros(_CANDIDATES, int)), return_inverse=True)
        draws = [loss.draws[row] if loss.draws else loss.cases[-1].then for row in used]
        plain = [
            (float(draw.count.expected()), draw.severity, draw.count.most() <= 1)
            for draw in draws
            if isinstance(draw.count, Count) and isinstance(draw.severity, Amount)
        ]
        if plain:
            parts.append((plain, which))
    large = [abs(float(size.quantile(1 - tail / max(n, 2 * tail)))) for plain, _ in parts for n, size, _ in plain]
    large = [amount for amount in large if 0 < amount < np.inf] or [1.0]
    amounts = np.geomspace(min(large) / 2, 2 * len(parts) * max(large), _AMOUNTS)
    above, usual, twice = np.zeros((3, _CANDIDATES, _AMOUNTS))
    for plain, which in parts:
        sizes = {id(size): size for _, size, _ in plain}  # independent parts share theirs among many draws
        curves = {key: np.array([size.survival(amounts), size.limited_mean(amounts)]) for key, size in sizes.items()}
        table = np.array([n * curves[id(size)] for n, size, _ in plain])
        above += table[which, 0]
        usual += table[which, 1]
        twice += (table.prod(axis=1) * np.array([[once] for *_, once in plain]))[which]
    every, after = np.arange(_CANDIDATES), (above > tail).sum(axis=1).clip(1, _AMOUNTS - 1)
    over, under = (np.log(above[every, at].clip(_TINY) / tail) for at in (after - 1, after))
    share = (over / (over - under).clip(1e-9)).clip(0, 1)
    totals = amounts + usual - twice / above.clip(_TINY)
    return np.asarray((1 - share) * totals[every, after - 1] + share * totals[every, after])
