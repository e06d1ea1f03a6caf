"""The kinds of NumPy array that the code passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
ComplexArray: TypeAlias = NDArray[np.complexfloating[Any, Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
InexactArray: TypeAlias = NDArray[np.inexact[Any]]
"""Real or complex, as a factor is without or with a Fourier axis."""
NumberArray: TypeAlias = NDArray[np.number[Any]]
Floats: TypeAlias = float | FloatArray
"""An array, or a number that broadcasts as one."""
