"""Two uncertain parameters on one loss, held to quadrature."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import causalrisk as cr
from tests.predictive import grid_of, predictive


def gamma(mean, sd):
    return {"dist": "gamma", "mean": mean, "sd": sd}, stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)


def normal(mean, sd):
    return {"dist": "normal", "mean": mean, "sd": sd}, stats.norm(mean, sd)


def var_of(rate, mu, sigma):
    given = {"rate": rate, "mu": mu, "sigma": sigma}
    quantities = {key: {"value": value[0]} for key, value in given.items() if isinstance(value, tuple)}
    rate, mu, sigma = (key if key in quantities else value for key, value in given.items())
    loss = {"frequency": {"dist": "poisson", "rate": rate}, "severity": {"dist": "lognormal", "mu": mu, "sigma": sigma}}
    result = cr.assess(cr.Model(quantities=quantities, losses={"x": loss}), target="x", levels=0.999)
    assert result.losses["x"].error < 0.01
    return result.losses["x"].var(0.999)


@pytest.mark.parametrize(
    ("rate", "mu", "sigma", "top"),
    [
        (gamma(20, 4), 0, gamma(2, 0.8), 1.5e6),
        (gamma(20, 4), normal(0, 2), 0.3, 2.5e4),
        (5, normal(0, 0.5), gamma(2, 0.5), 3e4),
    ],
)
def test_two_uncertain_parameters_meet_one_percent(rate, mu, sigma, top):
    def grid(value, step):
        return grid_of(value[1], step) if isinstance(value, tuple) else [(value, 1)]

    mus = grid(mu, 1.0 if isinstance(sigma, tuple) else 0.05)
    sizes = [(stats.lognorm(s, scale=math.exp(m)), p * q) for m, p in mus for s, q in grid(sigma, 0.25)]
    truth = predictive(sizes, lambda z: sum(p * np.exp(r * (z - 1)) for r, p in grid(rate, 1.0)), top)[0]
    assert var_of(rate, mu, sigma) == approx(truth, rel=0.006)


def test_a_parameter_that_dwarfs_the_noise_leaves_no_lumps():
    """With 100,000 events, the year's loss is the rate times the mean size."""
    rate, mus = gamma(1e5, 1e5), grid_of(stats.norm(0.045, 0.02))
    truth = optimize.brentq(lambda x: sum(p * rate[1].sf(x / math.exp(mu)) for mu, p in mus) - 1e-3, 1e5, 1e7)
    assert var_of(rate, normal(0, 0.02), 0.3) == approx(truth, rel=0.006)
