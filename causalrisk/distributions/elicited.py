"""The parameters that match what an expert says: a mean and a standard deviation, or some quantiles."""

from collections.abc import Callable, Sequence

import numpy as np

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import special
from causalrisk.distributions.amounts import Gamma, GeneralisedPareto, Lognormal, Normal
from causalrisk.distributions.base import TINY, Amount
from causalrisk.distributions.inverse_gaussian import InverseGaussian
from causalrisk.distributions.positive import Pareto, Weibull

_INVERSE_SHAPES = 1e-4, 50, 20_000
"""The grid of 1 / shape on which a Weibull's spread is inverted. It ends at the least shape allowed, 0.02."""
_SHAPE_TOLERANCE = 1e-10
"""So fine that two quantiles are met to every digit shown."""


def lognormal_with(mean: Floats, sd: Floats) -> Lognormal:
    variance = np.log1p((sd / mean) ** 2)
    return Lognormal(np.log(mean) - variance / 2, np.sqrt(variance))


def gamma_with(mean: Floats, sd: Floats) -> Gamma:
    return Gamma((mean / sd) ** 2, sd**2 / mean)


def gpd_with(mean: Floats, sd: Floats) -> GeneralisedPareto:
    shape = (1 - (mean / sd) ** 2) / 2
    return GeneralisedPareto(shape, mean * (1 - shape))


def pareto_with(mean: Floats, sd: Floats) -> Pareto:
    shape = 1 + np.sqrt(1 + (mean / sd) ** 2)
    return Pareto(shape, mean * (shape - 1) / shape)


def inverse_gaussian_with(mean: Floats, sd: Floats) -> InverseGaussian:
    return InverseGaussian(mean, mean * (mean / sd) ** 2)


def weibull_with(mean: Floats, sd: Floats) -> Weibull:
    """Solves 1 + (sd / mean)² = Γ(1 + 2 / shape) / Γ(1 + 1 / shape)²."""
    inverse = np.geomspace(*_INVERSE_SHAPES)
    spread = special.gammaln(1 + 2 * inverse) - 2 * special.gammaln(1 + inverse)
    found = np.exp(np.interp(np.log(np.log1p((sd / mean) ** 2)), np.log(spread), np.log(inverse)))
    return Weibull(1 / found, mean / special.gamma(1 + found))


FROM_MOMENTS: dict[str, Callable[..., Amount]] = {
    "lognormal": lognormal_with,
    "gamma": gamma_with,
    "gpd": gpd_with,
    "pareto": pareto_with,
    "weibull": weibull_with,
    "inverse_gaussian": inverse_gaussian_with,
}

_SHAPES: dict[str, tuple[Callable[[float, float], Amount], FloatArray]] = {
    "gamma": (Gamma, np.geomspace(0.01, 1e7, 60)),
    "weibull": (Weibull, np.geomspace(0.03, 1e4, 60)),
    "pareto": (Pareto, np.geomspace(0.11, 1e4, 60)),
    "gpd": (GeneralisedPareto, np.linspace(-9, 9, 61)),
}
"""Each family, and shapes across its usable range. The best of them brackets the search."""
FROM_QUANTILES = ("lognormal", "normal", *_SHAPES)


def from_quantiles(family: str, levels: Sequence[float], amounts: Sequence[float]) -> Amount:
    """The closest member of a family, by least squares on the logarithms of the amounts (for a normal, the amounts)."""
    if family in ("lognormal", "normal"):
        slope, centre = np.polyfit(
            special.ndtri(np.array(levels)), amounts if family == "normal" else np.log(amounts), 1
        ).tolist()
        return Normal(centre, slope) if family == "normal" else Lognormal(centre, slope)
    from scipy.optimize import minimize_scalar

    make, shapes = _SHAPES[family]

    def log_ratios(shape: float) -> FloatArray:
        return np.log(amounts) - np.log(np.maximum(make(shape, 1.0).quantile(np.array(levels)), TINY))

    near = int(np.argmin([log_ratios(shape).var() for shape in shapes]))
    bounds = shapes[max(near - 1, 0)], shapes[min(near + 1, len(shapes) - 1)]
    options = {"xatol": _SHAPE_TOLERANCE}
    shape = float(minimize_scalar(lambda shape: log_ratios(shape).var(), bounds=bounds, options=options).x)
    return make(shape, float(np.exp(log_ratios(shape).mean())))
