"""Sums, products and extremes of independent amounts, each known by its atoms and a table of the rest.

    P(X + Y > z) = integral of S_Y(z - x) dF_X(x)

Both tables are straight between the knots of X and z minus those of Y, so the trapezoid rule on them all is exact,
however heavy the tails. A product is a sum of logarithms, sign by sign. Knots move smoothly with the parameters, and
so does every figure that is differenced for a slope.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import special
from causalrisk.distributions.base import TINY, Amount

FARTHEST_SCORE = 7.6
"""The normal score of 1.5e-14, the least tail that 1 - p still holds to two digits."""
_LOW_TAIL, _HIGH_TAIL = 1e-9, 1e-13
"""Knots follow the chances down to these. Near 1, a survival function has no digits for less."""
_BY_AMOUNT = 4.0
"""Knots are even in the normal score, which spans 13, plus the amount's logarithm scaled to span this. The second
fills the gaps between the parts of a mixture."""
_TRIAL_SHARE = 5
"""Two trials, each with one in so many knots, find where the knots should go."""
_NOTHING = 1e-13
"""A part with less chance than this is rounding."""
_MOST_ATOMS = 4000
"""More are smoothed into the table, as their pairs would not fit in memory."""
_TOWARDS_ZERO = np.geomspace(1e-6, 0.7, 24)
"""Shares of the first positive knot, since a table that is straight down to zero bends on a logarithmic scale."""

Survival = Callable[[FloatArray], FloatArray]
_empty = partial(np.empty, 0)


@dataclass(frozen=True, eq=False)
class Table:
    """An amount, or a part of one with a chance below 1. `tails` is the chance above each knot, without the atoms."""

    knots: FloatArray = field(default_factory=_empty)
    tails: FloatArray = field(default_factory=_empty)
    values: FloatArray = field(default_factory=_empty)
    chances: FloatArray = field(default_factory=_empty)

    @property
    def spread(self) -> float:
        """The chance that is not in atoms."""
        return float(self.tails[0]) if len(self.tails) else 0.0

    @property
    def chance(self) -> float:
        return self.spread + float(self.chances.sum())

    @property
    def nbytes(self) -> int:
        return 3 * (self.knots.nbytes + self.values.nbytes)

    @cached_property
    def balanced(self) -> FloatArray:
        """The tails less h^2 S'' / 12, so that straight lines between them have the curve's own area."""
        widths = np.maximum(np.diff(self.knots), TINY)
        bends = np.diff(np.diff(self.tails) / widths) / (1 / widths[1:] + 1 / widths[:-1]) / 6
        tails = self.tails.copy()
        tails[1:-1] = np.clip(tails[1:-1] - bends, (tails[1:-1] + tails[2:]) / 2, (tails[1:-1] + tails[:-2]) / 2)
        return tails

    def above(self, x: Floats) -> FloatArray:
        """Without the atoms."""
        return np.asarray(np.interp(x, self.knots, self.balanced) if len(self.knots) else np.zeros_like(x))

    def atoms_above(self, x: Floats) -> FloatArray:
        return np.asarray(np.append(np.cumsum(self.chances[::-1])[::-1], 0)[np.searchsorted(self.values, x, "right")])

    def through(self, rising: Callable[[FloatArray], FloatArray]) -> "Table":
        return Table(rising(self.knots), self.tails, rising(self.values), self.chances)

    def __neg__(self) -> "Table":
        return Table(-self.knots[::-1], self.spread - self.tails[::-1], -self.values[::-1], self.chances[::-1])


def constant(value: float, chance: float = 1.0) -> Table:
    return Table(values=np.array([value], dtype=float), chances=np.array([chance]))


def _placed(knots: FloatArray, tails: FloatArray, count: int, logs: bool) -> FloatArray:
    scale = float(np.median(np.abs(knots))) or float(np.abs(knots).max())
    amounts = knots if logs else np.arcsinh(knots / scale)
    share = np.minimum.accumulate(tails / max(tails[0], TINY)).clip(0, 1)
    way = -special.ndtri(_HIGH_TAIL + (1 - _LOW_TAIL - _HIGH_TAIL) * share)
    way += _BY_AMOUNT * (amounts - amounts[0]) / max(amounts[-1] - amounts[0], TINY)
    placed = np.interp(np.linspace(way[0], way[-1], count), way, amounts)
    inner = placed[1:-1] if logs else scale * np.sinh(placed[1:-1])
    return np.unique(np.concatenate([knots[[0, -1]], inner.clip(knots[0], knots[-1])]))


def fitted(above: Survival, spread: float, knots: FloatArray, atoms: Table, count: int, logs: bool = False) -> Table:
    """A table of `count` knots. The given ones span the amount, and are the first guess."""
    if spread < _NOTHING or len(knots := np.unique(knots)) < 2:
        return atoms
    for size in (count // _TRIAL_SHARE, count):
        knots = _placed(knots, np.append(spread, above(knots[1:])), size, logs)
    tails = np.concatenate([[spread], above(knots[1:-1]), [0]])
    return Table(knots, np.minimum.accumulate(tails).clip(0), atoms.values, atoms.chances)


def atoms_at(values: FloatArray, chances: FloatArray) -> Table:
    """Values that differ by rounding alone are one atom: 12 digits tell them apart."""
    values, chances = values[chances > 0], chances[chances > 0]
    unit = 10.0 ** (11 - np.floor(np.log10(np.abs(values), out=np.zeros(len(values)), where=np.abs(values) > 1e-200)))
    distinct, which = np.unique(np.round(values * unit) / unit, return_inverse=True)
    return Table(values=distinct, chances=np.bincount(which, chances).astype(float))


def smoothed(values: FloatArray, chances: FloatArray, count: int) -> Table:
    """Many points, in order, as a table with no atoms."""
    tails = np.cumsum(chances[::-1])[::-1] - chances / 2
    return fitted(lambda x: np.interp(x, values, tails), float(chances.sum()), values, Table(), count)


def _with_few_atoms(table: Table, count: int) -> Table:
    if len(table.values) <= _MOST_ATOMS:
        return table
    heavy = table.chances > 1 / _MOST_ATOMS
    kept = Table(table.knots, table.tails, table.values[heavy], table.chances[heavy])
    return mixed([kept, smoothed(table.values[~heavy], table.chances[~heavy], count)], count)


def table_of(amount: Amount, count: int) -> Table:
    atoms = atoms_at(*amount.atoms())
    knots = amount.quantile(special.ndtr(np.linspace(-FARTHEST_SCORE, FARTHEST_SCORE, count)))
    exact = Table(values=np.sort(amount.atoms()[0]), chances=amount.atoms()[1][np.argsort(amount.atoms()[0])])
    table = fitted(lambda x: amount.survival(x) - exact.atoms_above(x), 1 - atoms.chance, knots, atoms, count)
    return _with_few_atoms(table, count)


def mixed(parts: Sequence[Table], count: int) -> Table:
    """The whole, from parts that exclude each other."""
    atoms = atoms_at(np.concatenate([p.values for p in parts]), np.concatenate([p.chances for p in parts]))
    if len(spread := [part for part in parts if part.spread]) == 1:
        return Table(spread[0].knots, spread[0].tails, atoms.values, atoms.chances)
    knots, chance = np.concatenate([part.knots for part in parts]), sum(part.spread for part in parts)
    return fitted(lambda x: np.sum([part.above(x) for part in spread], axis=0), chance, knots, atoms, count)


def _is_constant(table: Table) -> bool:
    return not table.spread and len(table.values) == 1


def added(x: Table, y: Table, count: int, logs: bool = False) -> Table:
    for one, other in ((x, y), (y, x)):
        if _is_constant(one):
            shift, chance = one.values[0], one.chance
            return Table(other.knots + shift, other.tails * chance, other.values + shift, other.chances * chance)

    def above(z: FloatArray) -> FloatArray:
        tails = x.above(z[:, None] - y.values) @ y.chances + y.above(z[:, None] - x.values) @ x.chances
        if x.spread and y.spread:
            at = np.hstack([np.tile(x.knots, (len(z), 1)), z[:, None] - y.knots[::-1]])
            at.sort(axis=1, kind="stable")
            beyond = y.above(z[:, None] - at)
            tails -= np.einsum("zk,zk->z", np.diff(x.above(at)), beyond[:, 1:] + beyond[:, :-1]) / 2
        return np.asarray(tails)

    def guess(table: Table) -> FloatArray:
        points = np.sort(np.concatenate([table.knots, table.values]))
        return np.interp(np.linspace(0, len(points) - 1, count // _TRIAL_SHARE), np.arange(len(points)), points)

    atoms = atoms_at(np.add.outer(x.values, y.values).ravel(), np.outer(x.chances, y.chances).ravel())
    spread = x.spread * y.chance + y.spread * float(x.chances.sum())
    return _with_few_atoms(fitted(above, spread, guess(x) + guess(y), atoms, count, logs), count)


def positive(table: Table) -> Table:
    """The part above zero."""
    atoms = table.values[table.values > 0], table.chances[table.values > 0]
    if (spread := float(table.above(0.0))) < _NOTHING:
        return Table(_empty(), _empty(), *atoms)
    knots, tails = table.knots[table.knots > 0], table.tails[table.knots > 0]
    if len(knots) < len(table.knots):
        spread = max(spread, tails[0])
        near = spread + (tails[0] - spread) * np.append(0, _TOWARDS_ZERO[1:])
        knots, tails = np.append(knots[0] * _TOWARDS_ZERO, knots), np.append(near, tails)
    return Table(knots, tails, *atoms)


def _zero(table: Table) -> float:
    return float(table.chances[table.values == 0].sum())


def _signed(table: Table) -> list[tuple[int, Table]]:
    """The sizes of the losses and of the gains."""
    return [(sign, part) for sign, part in ((1, positive(table)), (-1, positive(-table))) if part.chance > _NOTHING]


def multiplied(x: Table, y: Table, count: int) -> Table:
    for one, other in ((x, y), (y, x)):
        if _is_constant(one) and (factor := one.values[0]):
            return (other if factor > 0 else -other).through(partial(np.multiply, abs(factor)))
    parts = [constant(0.0, _zero(x) + _zero(y) - _zero(x) * _zero(y))]
    for sign, first in _signed(x):
        for other_sign, second in _signed(y):
            if _is_constant(first) or _is_constant(second):  # as with a switch of 0 or 1, whose logarithm would round
                one, other = (first, second) if _is_constant(first) else (second, first)
                size = Table(other.knots, other.tails * one.chance, other.values, other.chances * one.chance)
                size = size.through(partial(np.multiply, one.values[0]))
            else:
                size = added(first.through(np.log), second.through(np.log), count, logs=True).through(np.exp)
                exact = np.outer(first.values, second.values).ravel(), np.outer(first.chances, second.chances).ravel()
                if len((atoms := atoms_at(*exact)).values) <= _MOST_ATOMS:
                    size = Table(size.knots, size.tails, atoms.values, atoms.chances)
            parts.append(size if sign == other_sign else -size)
    return mixed(parts, count)


def raised(table: Table, power: float, count: int) -> Table:
    """A negative amount has a whole power, and zero a positive one: reading the model has seen to that."""
    if not power:
        return constant(1.0)
    parts = [constant(0.0, _zero(table))]
    for sign, size in _signed(table):
        size = size.through(lambda x: x**power) if power > 0 else (-size).through(lambda x: (-x) ** power)
        parts.append(-size if sign < 0 and power % 2 else size)
    return mixed(parts, count)


def absolute(table: Table, count: int) -> Table:
    return mixed([constant(0.0, _zero(table)), *(size for _, size in _signed(table))], count)


def larger(x: Table, y: Table, count: int) -> Table:
    """S = S_X + S_Y - S_X S_Y. An atom of one counts where the other is no larger."""

    def tail(table: Table, z: FloatArray) -> FloatArray:
        return table.above(z) + table.atoms_above(z)

    ties = np.where(y.values[:, None] == x.values, x.chances, 0).sum(axis=1)
    chances = np.append(x.chances * (1 - tail(y, x.values)), y.chances * (1 - tail(x, y.values) - ties))
    atoms = atoms_at(np.append(x.values, y.values), np.where(chances > _NOTHING, chances, 0))

    def above(z: FloatArray) -> FloatArray:
        first, second = tail(x, z), tail(y, z)
        return np.asarray(first + second - first * second - atoms.atoms_above(z))

    points = [np.append(table.knots, table.values) for table in (x, y)]
    knots = np.concatenate(points).clip(max(part.min() for part in points))
    return fitted(above, 1 - atoms.chance, knots, atoms, count)
