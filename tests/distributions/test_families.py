"""Every family obeys the same identities, and matches an independent implementation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats

import causalrisk as cr
from causalrisk.distributions import AMOUNTS
from causalrisk.model.parsing.distributions import COMPOSED, COUNT_FAMILIES


class TukeyGAndH:
    def __init__(self, a, b, g, h):
        self.of_score = lambda z: a + b * np.expm1(g * z) / g * np.exp(h * z * z / 2)
        self.sf = np.vectorize(lambda x: special.ndtr(-optimize.brentq(lambda z: self.of_score(z) - x, -20, 20)))

    def ppf(self, p):
        return self.of_score(stats.norm.ppf(p))

    def mean(self):
        return stats.norm.expect(self.of_score, lb=-15, ub=15)


def uniform(low, high):
    return {"dist": "uniform", "low": low, "high": high}


def with_zero(count, p_zero):
    n = np.arange(200)
    return stats.rv_discrete(values=(n, np.where(n == 0, p_zero, (1 - p_zero) * count.pmf(n) / count.sf(0))))


STEPS = stats.rv_histogram(([0.8, 0.2], [0, 1, 9]), density=False)
AMOUNT_CASES = [
    ({"dist": "fixed", "value": 3}, stats.rv_discrete(values=([3], [1]))),
    ({"dist": "lognormal", "mu": 1, "sigma": 0.8}, stats.lognorm(0.8, scale=math.e)),
    ({"dist": "gamma", "shape": 0.6, "scale": 3}, stats.gamma(0.6, scale=3)),
    ({"dist": "gpd", "shape": 0.3, "scale": 2, "location": 1}, stats.genpareto(0.3, 1, 2)),
    ({"dist": "gpd", "shape": 0, "scale": 2}, stats.expon(scale=2)),
    ({"dist": "gpd", "shape": -0.5, "scale": 2}, stats.genpareto(-0.5, 0, 2)),
    ({"dist": "gpd", "shape": 1, "scale": 2}, stats.genpareto(1, 0, 2)),
    ({"dist": "normal", "mean": -1, "sd": 2}, stats.norm(-1, 2)),
    ({"dist": "exponential", "mean": 4}, stats.expon(scale=4)),
    ({"dist": "weibull", "shape": 0.6, "scale": 2}, stats.weibull_min(0.6, scale=2)),
    ({"dist": "pareto", "shape": 2.5, "scale": 3}, stats.pareto(2.5, scale=3)),
    ({"dist": "uniform", "low": -1, "high": 5}, stats.uniform(-1, 6)),
    ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ({"dist": "triangular", "low": 1, "mode": 1, "high": 5}, stats.triang(0, 1, 4)),
    ({"dist": "pert", "low": 1, "mode": 2, "high": 5}, stats.beta(2, 4, 1, 4)),
    ({"dist": "pert", "low": 1, "mode": 2, "high": 5, "shape": 2}, stats.beta(1.5, 2.5, 1, 4)),
    ({"dist": "burr", "c": 3, "k": 0.8, "scale": 2}, stats.burr12(3, 0.8, scale=2)),
    ({"dist": "burr", "c": 0.7, "k": 4, "scale": 2}, stats.burr12(0.7, 4, scale=2)),
    ({"dist": "inverse_gaussian", "mean": 3, "shape": 0.5}, stats.invgauss(6, scale=0.5)),
    ({"dist": "inverse_gaussian", "mean": 4, "sd": 0.5}, stats.invgauss(1 / 64, scale=256)),
    ({"dist": "beta", "alpha": 0.8, "beta": 3, "low": -2, "high": 8}, stats.beta(0.8, 3, -2, 10)),
    ({"dist": "truncated_normal", "mean": 1, "sd": 2, "low": 0}, stats.truncnorm(-0.5, np.inf, 1, 2)),
    ({"dist": "truncated_normal", "mean": 0, "sd": 1, "low": 9, "high": 12}, stats.truncnorm(9, 12)),
    ({"dist": "g_and_h", "a": 2, "b": 1.6, "g": 0.8, "h": 0}, stats.lognorm(0.8, scale=2)),
    ({"dist": "g_and_h", "a": 5, "b": 2, "g": 1, "h": 0.1}, TukeyGAndH(5, 2, 1, 0.1)),
    ({"dist": "gb2", "a": 1, "b": 2, "p": 0.7, "q": 1.4}, stats.betaprime(0.7, 1.4, scale=2)),
    ({"dist": "gb2", "a": 3, "b": 2, "p": 1, "q": 0.8}, stats.burr12(3, 0.8, scale=2)),
    ({"dist": "champernowne", "shape": 1.7, "median": 3}, stats.fisk(1.7, scale=3)),
    ({"dist": "champernowne", "shape": 1, "median": 3, "c": 2}, stats.genpareto(1, 0, 3)),
    (
        {"dist": "table", "sizes": [5, 1, 20], "p": [0.3, 0.6, 0.1]},
        stats.rv_discrete(values=([1, 5, 20], [0.6, 0.3, 0.1])),
    ),
    ({"dist": "empirical", "sizes": [5, 1, 1, 9]}, stats.rv_discrete(values=([1, 5, 9], [0.5, 0.25, 0.25]))),
    ({"dist": "mixture", "parts": [{"p": 0.8, "amount": uniform(0, 1)}, {"p": 0.2, "amount": uniform(1, 9)}]}, STEPS),
    ({"dist": "spliced", "body": uniform(0, 4), "threshold": 1, "tail_probability": 0.2, "tail": uniform(0, 8)}, STEPS),
    ({"dist": "exponential", "mean": 4, "given": {"above": 10}}, stats.expon(10, 4)),
    ({"mean": 3, "sd": 4}, stats.lognorm(math.log(25 / 9) ** 0.5, scale=1.8)),
    ({"dist": "gamma", "mean": 6, "sd": 3}, stats.gamma(4, scale=1.5)),
    ({"dist": "weibull", "mean": 2, "sd": 20**0.5}, stats.weibull_min(0.5)),
    ({"dist": "pareto", "mean": 1.5, "sd": 0.75**0.5}, stats.pareto(3)),
    ({"dist": "gpd", "mean": 4, "sd": 32**0.5}, stats.genpareto(0.25, 0, 3)),
    ({"typically": 2, "one_in": 20, "above": 30}, stats.lognorm(math.log(15) / stats.norm.ppf(0.95), scale=2)),
    *(
        ({"dist": family, "quantiles": {level: peer.ppf(level) for level in (0.2, 0.5, 0.99)}}, peer)
        for family, peer in [
            ("normal", stats.norm(-1, 2)),
            ("gamma", stats.gamma(0.6, scale=3)),
            ("weibull", stats.weibull_min(1.7, scale=3)),
            ("pareto", stats.pareto(1.7, scale=3)),
            ("gpd", stats.genpareto(0.4, 0, 3)),
        ]
    ),
]
COUNT_CASES = [
    ({"dist": "poisson", "rate": 3}, stats.poisson(3)),
    ({"dist": "negbinomial", "mean": 3, "size": 2}, stats.nbinom(2, 0.4)),
    ({"dist": "negbinomial", "mean": 4, "size": 396}, stats.nbinom(396, 0.99)),
    ({"dist": "binomial", "trials": 7, "p": 0.3}, stats.binom(7, 0.3)),
    ({"dist": "poisson", "rate": 3, "p_zero": 0.4}, with_zero(stats.poisson(3), 0.4)),
    ({"dist": "negbinomial", "mean": 3, "size": 2, "p_zero": 0}, with_zero(stats.nbinom(2, 0.4), 0)),
    ({"dist": "binomial", "trials": 7, "p": 0.3, "p_zero": 0.5}, with_zero(stats.binom(7, 0.3), 0.5)),
    (
        {"dist": "table", "counts": [4, 0, 1], "p": [0.2, 0.5, 0.3]},
        stats.rv_discrete(values=([0, 1, 4], [0.5, 0.3, 0.2])),
    ),
    ({"once_in_years": 0.5}, stats.poisson(2)),
]
LEVELS = np.array([0.01, 0.31, 0.77, 0.999])


def events_of(frequency, severity):
    return cr.Model(losses={"a": {"frequency": frequency, "severity": severity}}).losses["a"].cases[0].then


def test_every_family_has_a_case():
    assert {spec.get("dist", "lognormal") for spec, _ in AMOUNT_CASES} == {*AMOUNTS, *COMPOSED}
    assert {spec.get("dist", "poisson") for spec, _ in COUNT_CASES} == set(COUNT_FAMILIES)


@pytest.mark.parametrize(
    ("spec", "peer"), AMOUNT_CASES, ids=lambda value: str(value) if isinstance(value, dict) else ""
)
def test_amounts(spec, peer):
    amount = events_of(COUNT_CASES[0][0], spec).severity
    points = peer.ppf(LEVELS)
    assert amount.quantile(LEVELS) == approx(points, rel=1e-6)
    assert amount.survival(points + 1e-7) == approx(peer.sf(points + 1e-7), abs=1e-7)
    assert amount.expected() == approx(peer.mean(), rel=1e-6)

    start = min(float(peer.ppf(1e-12)), 0) - 1
    for x in [start, *points]:
        area = integrate.quad(peer.sf, start, x, points=[p for p in (0, 1, 5, 9, *points) if start < p < x], limit=300)[
            0
        ]
        assert amount.limited_mean(x) == approx(start + area, rel=1e-6, abs=1e-6)

    draws = amount.sample(np.random.default_rng(0), 40_000)
    assert [(draws > x + 1e-7).mean() for x in points] == approx(peer.sf(points + 1e-7), abs=0.01)

    through_engine = cr.assess(cr.Model(losses={"a": {"amount": spec}}), target="a", levels=LEVELS[1:].tolist()).losses[
        "a"
    ]
    assert [through_engine.var(level) for level in LEVELS[1:]] == approx(points[1:], rel=1e-3)


@pytest.mark.parametrize(("spec", "peer"), COUNT_CASES, ids=lambda value: str(value) if isinstance(value, dict) else "")
def test_counts(spec, peer):
    count, n, d = events_of(spec, 1).count, np.arange(200), np.array([-1 + 0j, -0.3 + 0.4j])[:, None]
    assert count.expected() == approx(peer.mean())
    assert count.times(1.2).expected() == approx(1.2 * peer.mean())
    assert count.pgf(d[:, 0]) == approx((1 + d) ** n @ peer.pmf(n))
    assert count.pgf_slope(d[:, 0]) == approx((1 + d) ** n @ ((n + 1) * peer.pmf(n + 1)))
    assert peer.sf(count.most()) < 1e-12
    assert np.bincount(count.sample(np.random.default_rng(0), 40_000))[:5] / 40_000 == approx(peer.pmf(n[:5]), abs=0.01)
