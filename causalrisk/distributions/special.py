"""SciPy's special functions, with the types that SciPy does not declare."""

from collections.abc import Callable

from scipy import special

from causalrisk.arrays import FloatArray, Floats

_OfOne = Callable[[Floats], FloatArray]
_OfTwo = Callable[[Floats, Floats], FloatArray]
_OfThree = Callable[[Floats, Floats, Floats], FloatArray]

ndtr: _OfOne = special.ndtr
"""Φ, the standard normal distribution function."""
ndtri: _OfOne = special.ndtri
stdtr: _OfTwo = special.stdtr
"""Student's t distribution function, with the degrees of freedom first."""
stdtrit: _OfTwo = special.stdtrit
erfcx: _OfOne = special.erfcx
"""exp(x²) erfc(x)."""
spence: _OfOne = special.spence
"""The dilogarithm of 1 - x."""
expit: _OfOne = special.expit
exprel: _OfOne = special.exprel
"""(exp(x) - 1) / x, which is 1 at 0."""
gamma: _OfOne = special.gamma
gammaln: _OfOne = special.gammaln
gammainc: _OfTwo = special.gammainc
"""P(a, x), the regularised lower incomplete gamma function."""
gammaincc: _OfTwo = special.gammaincc
"""Q(a, x) = 1 - P(a, x)."""
gammaincinv: _OfTwo = special.gammaincinv
betainc: _OfThree = special.betainc
"""I(x; a, b), the regularised incomplete beta function, with x last."""
betaincinv: _OfThree = special.betaincinv
