"""Slopes and plug-in intervals of losses that carry a `posterior`."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import causalrisk as cr


def test_the_draws_follow_their_stated_parameter_in_its_slope():
    p, mu, sigma = np.array([0.1, 0.3]), np.array([-0.5, 1.0]), np.array([0.8, 1.2])
    loss = {
        "frequency": {"dist": "binomial", "trials": 1, "p": 0.2},
        "severity": {"dist": "lognormal", "mu": 0, "sigma": 1},
        "posterior": {"frequency": {"p": p.tolist()}, "severity": {"mu": mu.tolist(), "sigma": sigma.tolist()}},
    }
    result = cr.sensitivity(cr.Model(losses={"a": loss}), numbers=True)

    def var(p=p, sigma=sigma):
        return optimize.brentq(lambda x: (p * stats.norm.sf(np.log(x), mu, sigma)).mean() - 0.001, 1, 1e3)

    step = 1e-5  # in the stated number; for the chance, d logit = dp / (p (1 - p))
    expected = {
        "severity.mu": var(),
        "severity.sigma": (var(sigma=sigma * (1 + step)) - var()) / step,
        "frequency.p": (var(p=p + p * (1 - p) * step / 0.16) - var()) / step,
    }
    assert {path: result.numbers[f"losses.a.{path}"].slope for path in expected} == approx(expected, rel=0.01)
    assert "No number moves it" not in str(result)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_plug_in_interval_of_a_sum_holds_with_any_seed(seed):
    # Gamma sizes of one scale add up to a gamma, whose VaR rises with the sum of the shapes.
    shapes = 20 * np.exp(0.8 * stats.norm.ppf((np.arange(40) + 0.5) / 40))
    loss = {
        "probability": 1,
        "severity": {"dist": "gamma", "shape": 20, "scale": 1},
        "posterior": {"severity": {"shape": shapes.tolist()}},
    }
    model = cr.Model(losses=dict.fromkeys("abc", loss))
    found = cr.assess(model, target="total", settings=cr.Settings(seed=seed, workers=1)).plug_in["total"]
    sums = np.quantile(shapes[:, None, None] + shapes[:, None] + shapes, [0.05, 0.95])
    assert [found.low, found.high] == approx(stats.gamma.ppf(0.999, sums), rel=0.025)


def test_the_first_lines_give_the_range_over_a_posterior():
    loss = {"probability": 1, "severity": {"dist": "exponential", "mean": 20}}
    model = cr.Model(losses={"a": loss | {"posterior": {"severity": {"mean": [10, 30]}}}})
    words = " ".join(str(cr.assess(model, target="a", settings=cr.Settings(workers=1))).split())
    assert "would lie between 69 and 207, with a chance of 90%" in words  # mean * ln(1000)
