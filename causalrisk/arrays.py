"""The kinds of NumPy array that the code passes around, and what NumPy lacks for them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
ComplexArray: TypeAlias = NDArray[np.complexfloating[Any, Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
DateArray: TypeAlias = NDArray[np.datetime64]
InexactArray: TypeAlias = NDArray[np.inexact[Any]]
"""Real or complex, as a factor is without or with a Fourier axis."""
NumberArray: TypeAlias = NDArray[np.number[Any]]
Floats: TypeAlias = float | FloatArray
"""An array, or a number that broadcasts as one."""


def distinct_rows(table: FloatArray) -> tuple[FloatArray, IntArray]:
    """As `np.unique(table, axis=0, return_inverse=True)`, which is many times slower."""
    order = np.lexsort(table.T)
    ordered = table[order]
    starts = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])
    which = np.empty(len(table), dtype=np.intp)
    which[order] = np.cumsum(starts) - 1
    return ordered[starts], which
