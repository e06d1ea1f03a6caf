"""The distribution of a formula of independent amounts.

Parts that share no amount are joined by `distributions.arithmetic`. A part that uses one amount on both sides of an
operation is computed on weighted Sobol points instead, which reach far into every tail.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from causalrisk.cache import cached
from causalrisk.distributions import Amount, arithmetic, special
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.arithmetic import FARTHEST_SCORE, Table
from causalrisk.distributions.completed import completed
from causalrisk.distributions.derived import Scaled
from causalrisk.model.formula import Formula

Amounts = tuple[tuple[str, Amount], ...]

_ALL_WIDER, _ONE_WIDER = 2.0, 3.0
"""Normal scores are drawn as they are, with all so many times as wide, and with each alone so many times as wide."""
_POINTS_A_SQUARED_KNOT = 0.2
"""131,072 points in each of those sets for 800 knots, which takes about a second."""
_LEAST_ATOM = 1e-9
"""Equal values with less chance than this come from the cut at the farthest score."""


def substituted(formula: Formula, formulas: Mapping[str, Formula]) -> Formula:
    if not formula.parts:
        return formulas.get(formula.text, formula) if formula.names else formula
    return replace(formula, parts=tuple(substituted(part, formulas) for part in formula.parts))


def _used(formula: Formula, amounts: Amounts) -> Amounts:
    return tuple(pair for pair in amounts if pair[0] in formula.names)


def distribution_of(formula: Formula, amounts: Amounts, knots: int) -> Amount:
    """A multiple of one amount, or a shift of it, needs no table of its own."""
    fixed = {name: Formula("number", number=float(one.value)) for name, one in amounts if isinstance(one, Fixed)}
    formula = substituted(formula, fixed)
    if not formula.names:
        return Fixed(float(formula.evaluate({})))
    if not formula.parts:
        return dict(amounts)[formula.text]
    first, last = formula.parts[0], formula.parts[-1]
    if formula.operation in ("+", "*") and not first.names:
        first, last = last, first
    if not last.names:
        number = float(last.evaluate({}))
        if formula.operation in ("+", "-"):
            return Scaled(distribution_of(first, amounts, knots), 1.0, number if formula.operation == "+" else -number)
        if formula.operation in ("*", "/") and number > 0:
            return Scaled(distribution_of(first, amounts, knots), number if formula.operation == "*" else 1 / number)
    return _tabulated(formula, _used(formula, amounts), knots)


@cached
def _tabulated(formula: Formula, amounts: Amounts, knots: int) -> Amount:
    return completed(_table(formula, amounts, knots), _known_mean(formula, amounts, knots))


def _known_mean(formula: Formula, amounts: Amounts, knots: int) -> float | None:
    """That of a sum, or of a product of independent parts, follows from theirs."""
    if formula.operation not in ("+", "-", "*") or (formula.operation == "*" and _shares(formula)):
        return None
    first, second = (float(distribution_of(part, amounts, knots).expected()) for part in formula.parts)
    mean = {"+": first + second, "-": first - second, "*": first * second}[formula.operation]
    return mean if mean > -math.inf else None


def _shares(formula: Formula) -> bool:
    return len(formula.parts) == 2 and not set(formula.parts[0].names).isdisjoint(formula.parts[1].names)


@cached
def _table(formula: Formula, amounts: Amounts, knots: int) -> Table:
    if not formula.names:
        return arithmetic.constant(float(formula.evaluate({})))
    if not formula.parts:
        return arithmetic.table_of(amounts[0][1], knots)
    if _shares(formula) or (formula.operation == "**" and formula.parts[1].names):
        return _on_points(formula, amounts, knots)
    x, y = (_table(part, _used(part, amounts), knots) for part in (formula.parts[0], formula.parts[-1]))
    match formula.operation:
        case "+" | "-":
            return arithmetic.added(x, y if formula.operation == "+" else -y, knots)
        case "*" | "/":
            return arithmetic.multiplied(x, y if formula.operation == "*" else arithmetic.raised(y, -1, knots), knots)
        case "**":
            return arithmetic.raised(x, float(y.values[0]), knots)
        case "max":
            return arithmetic.larger(x, y, knots)
        case "min":
            return -arithmetic.larger(-x, -y, knots)
        case "abs":
            return arithmetic.absolute(x, knots)
        case "exp":
            return x.through(np.exp)
    return arithmetic.positive(x).through(np.log)


def _on_points(formula: Formula, amounts: Amounts, knots: int) -> Table:
    """Importance sampling from a mixture of normals: a point weighs its density over the mixture's."""
    from scipy.stats import qmc

    count, power = len(amounts), round(math.log2(_POINTS_A_SQUARED_KNOT * knots**2))
    uniform = qmc.Sobol(count, seed=power).random_base2(power).T
    scores = special.ndtri(np.maximum(uniform, 2.0 ** -(2 * power)))
    widths = np.array([1.0, _ALL_WIDER, _ONE_WIDER])
    sets = np.vstack([np.zeros(count), np.ones(count), 2 * np.eye(count)]).astype(int)
    values, squares = {}, []
    for (name, amount), own, chosen in zip(amounts, scores, sets.T, strict=True):
        wide = np.outer(widths, own)
        sizes = amount.quantile(special.ndtr(wide.clip(-FARTHEST_SCORE, FARTHEST_SCORE)).ravel())
        values[name] = sizes.reshape(wide.shape)[chosen].ravel()
        squares.append(wide[chosen].ravel() ** 2)
    exponents = (1 - widths[sets] ** -2) / 2 @ np.array(squares) - np.log(widths[sets]).sum(axis=1)[:, None]
    weights = 1 / np.exp(exponents).sum(axis=0)
    distinct, which, repeats = np.unique(formula.evaluate(values), return_inverse=True, return_counts=True)
    chances = np.bincount(which, weights / weights.sum()).astype(float)
    atom = (repeats > 2 * len(sets)) & (chances > _LEAST_ATOM)  # the sets share coordinates, and so a few values
    parts = [arithmetic.atoms_at(distinct[atom], chances[atom])]
    parts += [] if atom.all() else [arithmetic.smoothed(distinct[~atom], chances[~atom], knots)]
    return arithmetic.mixed(parts, knots)
