"""SciPy's frozen distributions, as the specifications that a model file would hold. Each is exact, or is refused."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from causalrisk.errors import listing

Spec = dict[str, Any]


class Unrepresentable(Exception):
    """Why a model cannot hold a distribution, in words that follow its place."""


def _gpd(shape: float, scale: float, location: float) -> Spec:
    return {"dist": "gpd", "shape": shape, "scale": scale} | ({"location": location} if location else {})


def _gb2(a: float, b: float, p: float, q: float) -> Spec:
    return {"dist": "gb2", "a": a, "b": b, "p": p, "q": q}


def _truncated_normal(a: float, b: float, loc: float, scale: float) -> Spec:
    ends = {key: loc + scale * score for key, score in (("low", a), ("high", b)) if math.isfinite(score)}
    return {"dist": "truncated_normal", "mean": loc, "sd": scale, **ends}


def _shifted(spec: Spec, loc: float) -> Spec:
    """loc + X is a splice that is all tail."""
    return {"dist": "spliced", "body": loc, "threshold": loc, "tail_probability": 1, "tail": spec} if loc else spec


_COUNTS: dict[str, Callable[..., Spec]] = {
    "poisson": lambda mu: {"dist": "poisson", "rate": mu},
    "nbinom": lambda n, p: {"dist": "negbinomial", "mean": n * (1 - p) / p, "size": n},
    "binom": lambda n, p: {"dist": "binomial", "trials": n, "p": p},
    "bernoulli": lambda p: {"dist": "binomial", "trials": 1, "p": p},
    "geom": lambda p: {"dist": "negbinomial", "mean": (1 - p) / p, "size": 1},
}

_FROM_ZERO: dict[str, Callable[..., Spec]] = {
    "lognorm": lambda s, scale: {"dist": "lognormal", "mu": math.log(scale), "sigma": s},
    "gamma": lambda a, scale: {"dist": "gamma", "shape": a, "scale": scale},
    "erlang": lambda a, scale: {"dist": "gamma", "shape": a, "scale": scale},
    "chi2": lambda df, scale: {"dist": "gamma", "shape": df / 2, "scale": 2 * scale},
    "weibull_min": lambda c, scale: {"dist": "weibull", "shape": c, "scale": scale},
    "rayleigh": lambda scale: {"dist": "weibull", "shape": 2, "scale": math.sqrt(2) * scale},
    "fisk": lambda c, scale: {"dist": "champernowne", "shape": c, "median": scale},
    "burr": lambda c, d, scale: _gb2(c, scale, d, 1),
    "burr12": lambda c, d, scale: {"dist": "burr", "c": c, "k": d, "scale": scale},
    "invgauss": lambda mu, scale: {"dist": "inverse_gaussian", "mean": mu * scale, "shape": scale},
    "wald": lambda scale: {"dist": "inverse_gaussian", "mean": scale, "shape": scale},
    "betaprime": lambda a, b, scale: _gb2(1, scale, a, b),
}
"""Families that have no location of their own here."""

_LOCATED: dict[str, Callable[..., Spec]] = {
    "norm": lambda loc, scale: {"dist": "normal", "mean": loc, "sd": scale},
    "truncnorm": _truncated_normal,
    "halfnorm": lambda loc, scale: _truncated_normal(0, math.inf, loc, scale),
    "expon": lambda loc, scale: _gpd(0, scale, loc) if loc else {"dist": "exponential", "mean": scale},
    "genpareto": lambda c, loc, scale: _gpd(c, scale, loc),
    "lomax": lambda c, loc, scale: _gpd(1 / c, scale / c, loc),
    "pareto": lambda b, loc, scale: (
        _gpd(1 / b, scale / b, loc + scale) if loc else {"dist": "pareto", "shape": b, "scale": scale}
    ),
    "uniform": lambda loc, scale: {"dist": "uniform", "low": loc, "high": loc + scale},
    "triang": lambda c, loc, scale: {"dist": "triangular", "low": loc, "mode": loc + c * scale, "high": loc + scale},
    "beta": lambda a, b, loc, scale: {"dist": "beta", "alpha": a, "beta": b, "low": loc, "high": loc + scale},
}

_CLASSES: dict[str, tuple[str, dict[str, str]]] = {
    "Normal": ("normal", {"mean": "mu", "sd": "sigma"}),
    "StandardNormal": ("normal", {"mean": "mu", "sd": "sigma"}),
    "Uniform": ("uniform", {"low": "a", "high": "b"}),
    "Binomial": ("binomial", {"trials": "n", "p": "p"}),
}
"""SciPy's newer classes: the family, and the attribute that holds each of its parameters."""


def is_from_scipy(value: object) -> bool:
    return any(kind.__module__.startswith("scipy.stats") for kind in type(value).__mro__)


def specification_of(distribution: Any, as_count: bool = False) -> Spec:
    from scipy import stats

    family = getattr(distribution, "dist", distribution)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        return _of_class(distribution)
    name = family.name
    if hasattr(family, "xk"):  # rv_discrete(values=...)
        loc = 0 if family is distribution else _parameters(distribution)["loc"]
        return {"dist": "table", "counts" if as_count else "sizes": (family.xk + loc).tolist(), "p": family.pk.tolist()}
    if name not in _COUNTS | _FROM_ZERO | _LOCATED or type(family) is not type(getattr(stats, name)):
        raise _no_family(name)
    if family is distribution:
        raise Unrepresentable(f"is SciPy's {name} with no parameters. Call it with them, as in {name}(...).")
    given = _parameters(distribution)
    if name in _LOCATED:
        return _LOCATED[name](**given)
    loc = given.pop("loc")
    if name in _FROM_ZERO:
        return _shifted(_FROM_ZERO[name](**given), loc)
    if loc != (from_zero := -1 if name == "geom" else 0):
        raise Unrepresentable(
            f"is SciPy's {name} with loc={loc:g}, and a count of events starts at 0. Use loc={from_zero}, and give "
            "any certain events a loss of their own."
        )
    return _COUNTS[name](**given)


def _parameters(frozen: Any) -> dict[str, float]:
    """By name, however they were passed. SciPy takes the shapes, then `loc`, then for a continuous family `scale`."""
    family = frozen.dist
    defaults = {"loc": 0, "scale": 1} if hasattr(family, "pdf") else {"loc": 0}
    names = [*(family.shapes or "").replace(",", " ").split(), *defaults]
    given = defaults | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    numbers = {key: _number(value, key, family.name) for key, value in given.items()}
    if np.isnan(frozen.support()).any():
        stated = ", ".join(f"{key}={value:g}" for key, value in numbers.items())
        raise Unrepresentable(f"is SciPy's {family.name} with {stated}, which SciPy does not allow. Correct them.")
    return numbers


def _of_class(distribution: Any) -> Spec:
    kind = type(distribution)
    if kind.__name__ not in _CLASSES or kind.__module__ != "scipy.stats._new_distributions":
        raise _no_family(kind.__name__)
    family, attributes = _CLASSES[kind.__name__]
    numbers = {key: _number(getattr(distribution, name), name, kind.__name__) for key, name in attributes.items()}
    return {"dist": family, **numbers}


def _number(value: Any, key: str, family: str) -> float:
    if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
        raise Unrepresentable(f"is SciPy's {family}, whose `{key}` is not one number. Give it one.")
    return float(np.asarray(value).item())


def _no_family(name: str) -> Unrepresentable:
    known = listing(sorted(_COUNTS | _FROM_ZERO | _LOCATED), "or", most=100)
    return Unrepresentable(
        f"is SciPy's {name}, which no family here matches exactly. Use {known}, or give a sample of it as "
        "{'dist': 'empirical', 'sizes': sample}."
    )
