"""Tensor contraction: the product of two factors, summed down to a scope, by the quickest NumPy call for its shapes.

out[kept] = sum over the other variables of left[its scope] * right[its scope]
"""

import math
import string
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from causalrisk.arrays import InexactArray
from causalrisk.engine.elimination.order import FOURIER_AXIS, Scope

Product = Callable[[InexactArray, InexactArray], InexactArray]

_SMALL = 600
"""Up to this many multiplications, the overhead of a call outweighs their speed."""
_FEW_TERMS = 81
"""Four drivers of three states. Up to this many terms, a loop over `multiply` beats one `einsum`."""


def product(left: Scope, right: Scope, out: Scope, sizes: Sequence[int]) -> Product:
    """Factors with a Fourier axis are complex. Summing that axis away keeps the real part."""
    union = dict.fromkeys((*left, *right))
    if set(union) == set(out):
        return _broadcast(left, right, out)
    small = FOURIER_AXIS not in union and math.prod(sizes[variable] for variable in union) <= _SMALL
    all_fourier = FOURIER_AXIS in left and FOURIER_AXIS in right and FOURIER_AXIS in out
    if all_fourier and math.prod(sizes[variable] for variable in union if variable not in out) <= _FEW_TERMS:
        return _term_by_term(left, right, out, sizes)
    if small or all_fourier:
        letter = dict(zip(union, string.ascii_letters, strict=False))
        first, second, result = ("".join(letter[variable] for variable in scope) for scope in (left, right, out))
        return partial(np.einsum, f"{first},{second}->{result}")
    if FOURIER_AXIS in left and FOURIER_AXIS not in right:
        swapped = _matrix_product(right, left, out, sizes)
        return lambda a, b: swapped(b, a)
    return _matrix_product(left, right, out, sizes)


def _broadcast(left: Scope, right: Scope, out: Scope) -> Product:
    """Nothing is summed."""

    def layout(scope: Scope) -> tuple[list[int], tuple[slice | None, ...]]:
        return [scope.index(v) for v in out if v in scope], tuple(slice(None) if v in scope else None for v in out)

    (left_order, left_axes), (right_order, right_axes) = layout(left), layout(right)
    return lambda a, b: np.multiply(a.transpose(left_order)[left_axes], b.transpose(right_order)[right_axes], order="C")


def _term_by_term(left: Scope, right: Scope, out: Scope, sizes: Sequence[int]) -> Product:
    """Complex products are vectorised in `multiply`, and not in `einsum`."""
    summed = [variable for variable in left if variable not in out]
    multiply = _broadcast(tuple(v for v in left if v in out), tuple(v for v in right if v in out), out)
    states = [dict(zip(summed, index, strict=True)) for index in np.ndindex(*(sizes[v] for v in summed))]
    first, *rest = [[tuple(at.get(v, slice(None)) for v in scope) for scope in (left, right)] for at in states]

    def run(a: InexactArray, b: InexactArray) -> InexactArray:
        total = multiply(a[first[0]], b[first[1]])
        for in_a, in_b in rest:
            np.add(total, multiply(a[in_a], b[in_b]), out=total)
        return total

    return run


def _matrix_product(left: Scope, right: Scope, out: Scope, sizes: Sequence[int]) -> Product:
    """A stack of real matrix products. A complex axis is read as twice as many real numbers."""
    shared = [v for v in out if v in left and v in right]
    summed = [v for v in left if v not in out]
    rows = [v for v in out if v not in right]
    columns = [v for v in out if v not in left]
    axis_summed = FOURIER_AXIS in summed
    right_axes = [*shared, *columns, *summed] if axis_summed else [*shared, *summed, *columns]
    left_order, right_order = [left.index(v) for v in (*shared, *rows, *summed)], [right.index(v) for v in right_axes]
    stack, height, width = (
        math.prod(sizes[v] for v in group if v != FOURIER_AXIS) for group in (shared, rows, columns)
    )
    depth = math.prod(sizes[v] for v in summed if v != FOURIER_AXIS)
    made = [*shared, *rows, *columns]
    shape, order = [-1 if v == FOURIER_AXIS else sizes[v] for v in made], [made.index(v) for v in out]

    def run(a: InexactArray, b: InexactArray) -> InexactArray:
        a, b = a.transpose(left_order).reshape(stack, height, -1), b.transpose(right_order)
        result: InexactArray
        if axis_summed:
            result = (a @ b.reshape(stack, width, -1).transpose(0, 2, 1)).real
        elif FOURIER_AXIS in right:
            b = np.ascontiguousarray(b).reshape(stack, depth, -1)
            result = a @ b.view(b.real.dtype)
            result = result.view(np.result_type(result, 1j))
        else:
            result = a @ b.reshape(stack, depth, width)
        return result.reshape(shape).transpose(order)

    return run
