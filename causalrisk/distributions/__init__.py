"""Distributions of counts and of amounts. A family is one class, and one line in a table here."""

from causalrisk.distributions.amounts import Fixed, Gamma, GeneralisedPareto, Lognormal, Normal
from causalrisk.distributions.base import Amount, Count, Range
from causalrisk.distributions.bounded import Beta, Pert, Triangular, TruncatedNormal, Uniform
from causalrisk.distributions.counts import ONCE, Binomial, NegativeBinomial, Poisson
from causalrisk.distributions.inverse_gaussian import InverseGaussian
from causalrisk.distributions.positive import GB2, Burr, Champernowne, Exponential, GAndH, Pareto, Weibull

COUNTS: dict[str, type[Count]] = {
    "poisson": Poisson,
    "negbinomial": NegativeBinomial,
    "binomial": Binomial,
}

AMOUNTS: dict[str, type[Amount]] = {
    "fixed": Fixed,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "gpd": GeneralisedPareto,
    "normal": Normal,
    "exponential": Exponential,
    "weibull": Weibull,
    "pareto": Pareto,
    "g_and_h": GAndH,
    "gb2": GB2,
    "burr": Burr,
    "inverse_gaussian": InverseGaussian,
    "champernowne": Champernowne,
    "uniform": Uniform,
    "triangular": Triangular,
    "pert": Pert,
    "beta": Beta,
    "truncated_normal": TruncatedNormal,
}

__all__ = ["AMOUNTS", "COUNTS", "ONCE", "Amount", "Count", "Range"]
