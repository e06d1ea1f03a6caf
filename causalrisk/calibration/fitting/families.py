"""The likelihoods of the severity families, for many parameter vectors at once.

Amounts enter as logarithms, and parameters on the whole line: most as their own logarithms. The last parameter of each
family is the logarithm of its scale, so a multiplier on amounts just adds to it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from causalrisk.arrays import FloatArray
from causalrisk.distributions import AMOUNTS, Amount

_Term = Callable[..., FloatArray]
"""Of u, the logarithm of amount over scale, and of the shape parameters."""


@dataclass(frozen=True)
class Family:
    name: str
    keys: tuple[str, ...]
    """The parameters as a model file names them, the scale last."""
    log_density: _Term
    """That of u."""
    log_survival: _Term
    start: Callable[[float], Sequence[float]]
    """A first guess from the spread of the logarithms: the shapes, and the scale's logarithm less their mean."""
    bounds: tuple[tuple[float, float], ...] = ()
    """Of the shapes. A fit that ends on one has not converged."""
    unlogged: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[Callable[[str], "Family"], tuple[str]]:
        """A family pickles as its name, since lambdas cannot."""
        return _family, (self.name,)

    def parameters(self, theta: FloatArray) -> dict[str, FloatArray]:
        return {
            key: theta[..., i] if key in self.unlogged else np.exp(theta[..., i]) for i, key in enumerate(self.keys)
        }

    def theta(self, parameters: Mapping[str, float]) -> FloatArray:
        return np.array([parameters[key] if key in self.unlogged else math.log(parameters[key]) for key in self.keys])

    def amount(self, theta: FloatArray) -> Amount:
        return AMOUNTS[self.name](**{key: float(value) for key, value in self.parameters(theta).items()})

    def at(self, term: _Term, theta: FloatArray, logs: FloatArray) -> FloatArray:
        """A term for each row of `theta` and each amount."""
        *shapes, scale = (theta[..., [index]] for index in range(len(self.keys)))
        with np.errstate(all="ignore"):
            return term(
                logs - scale,
                *(s if key in self.unlogged else np.exp(s) for key, s in zip(self.keys, shapes, strict=False)),
            )


def _family(name: str) -> Family:
    return FAMILIES[name]


def _softplus(x: FloatArray) -> FloatArray:
    """ln(1 + exp(x)), without overflow."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def _gpd_hazard(u: FloatArray, shape: FloatArray) -> FloatArray:
    """The cumulative hazard, ln(1 + shape exp(u)) / shape."""
    shape = np.where(shape == 0, 1e-12, shape)
    return np.log1p(np.maximum(shape * np.exp(u), -1)) / shape


def _logs(*ranges: tuple[float, float]) -> tuple[tuple[float, float], ...]:
    return tuple((math.log(low), math.log(high)) for low, high in ranges)


# The first guesses match the spread of the logarithms: pi / (sqrt(6) shape) = 1.28 / shape for a Weibull, and
# pi / (sqrt(3) shape) = 1.81 / shape for a Champernowne, whose logarithm is logistic.
FAMILIES = {
    family.name: family
    for family in [
        Family(
            "lognormal",
            ("sigma", "mu"),
            lambda u, sigma: -((u / sigma) ** 2) / 2 - np.log(sigma * math.sqrt(2 * math.pi)),
            lambda u, sigma: special.log_ndtr(-u / sigma),
            lambda spread: (math.log(spread), 0),
            _logs((1e-4, 12)),
            unlogged=("mu",),
        ),
        Family(
            "gamma",
            ("shape", "scale"),
            lambda u, shape: shape * u - np.exp(u) - special.gammaln(shape),
            lambda u, shape: np.log(special.gammaincc(shape, np.exp(u))),
            lambda spread: (-math.log(min(spread**2, 3)), 2 * math.log(spread) + spread**2 / 4),
            _logs((1e-3, 1e8)),
        ),
        Family(
            "weibull",
            ("shape", "scale"),
            lambda u, shape: np.log(shape) + shape * u - np.exp(shape * u),
            lambda u, shape: -np.exp(shape * u),
            lambda spread: (math.log(1.28 / spread), 0.45 * spread),
            _logs((0.04, 1e4)),
        ),
        Family(
            "gpd",
            ("shape", "scale"),
            lambda u, shape: u - (1 + shape) * _gpd_hazard(u, shape),
            lambda u, shape: -_gpd_hazard(u, shape),
            lambda spread: (min(0.3 * spread, 2), 0),
            ((-0.95, 8),),
            unlogged=("shape",),
        ),
        Family(
            "champernowne",
            ("shape", "median"),
            lambda u, shape: np.log(shape) + shape * u - 2 * _softplus(shape * u),
            lambda u, shape: -_softplus(shape * u),
            lambda spread: (math.log(1.81 / spread), 0),
            _logs((0.11, 1e4)),
        ),
        Family(
            "exponential", ("mean",), lambda u: u - np.exp(u), lambda u: -np.exp(u), lambda spread: (spread**2 / 2,)
        ),
        Family(
            "gb2",
            ("a", "p", "q", "b"),
            lambda u, a, p, q: np.log(a) + a * p * u - (p + q) * _softplus(a * u) - special.betaln(p, q),
            lambda u, a, p, q: np.log(special.betainc(q, p, special.expit(-a * u))),
            lambda spread: (math.log(1.81 / spread), 0, 0, 0),
            _logs((0.1, 100), (0.02, 100), (0.02, 100)),
        ),
    ]
}
COMPARED = tuple(name for name in FAMILIES if name != "gb2")
"""The families that are tried when none is named. Four parameters are more than most registers can settle."""
