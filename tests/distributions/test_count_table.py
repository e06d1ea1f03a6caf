"""A table of counts under a multiplier, against its chances found by convolution."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import causalrisk as cr
from causalrisk.distributions.counts import CountTable, stacked

TABLE = {"dist": "table", "counts": [0, 1, 4], "p": [0.5, 0.3, 0.2]}
COUNT = CountTable((0, 1, 4), (0.5, 0.3, 0.2))
N = np.arange(20)


def chances(factor):
    one = np.polynomial.Polynomial([0] * int(factor) + [1 - factor % 1, factor % 1])
    found = (0.5 + 0.3 * one + 0.2 * one**4).coef
    return np.pad(found, (0, len(N) - len(found)))


@pytest.mark.parametrize("factor", [0, 0.7, 1, 2, 2.3])
def test_a_multiplier(factor):
    count, p, d = COUNT.times(factor), chances(factor), np.array([-1, -0.3 + 0.4j])
    assert count.expected() == approx(1.1 * factor)
    assert count.most() == N[p > 0].max()
    assert count.pgf(d) == approx((1 + d[:, None]) ** N @ p)
    assert count.pgf_slope(d) == approx((1 + d[:, None]) ** N[:-1] @ (N * p)[1:])
    assert np.bincount(count.sample(np.random.default_rng(0), 40_000), minlength=20) / 40_000 == approx(p, abs=0.01)
    tails = np.array([0.9, 0.41, 0.11, 1e-6])
    assert count.exceeded_with(tails) == approx(np.searchsorted(p.cumsum(), 1 - tails))


def test_a_large_count_keeps_its_digits():
    assert CountTable((1e8,), (1.0,)).pgf(np.array([-1e-17 + 0j])) - 1 == approx(-1e-9, rel=1e-6)


def test_tables_of_different_lengths_stack():
    counts, d = [COUNT.times(1.5), CountTable((2,), (1.0,))], np.array([-1, -0.3 + 0.4j])
    assert stacked(counts).pgf(d) == approx(np.array([count.pgf(d) for count in counts]))


def test_the_total_is_a_mixture_of_gammas():
    effects = [{"when": {"c": "weak"}, "frequency": 2.3}]
    loss = {"frequency": TABLE, "severity": {"dist": "exponential", "mean": 1}, "effects": effects}
    model = cr.Model(drivers={"c": {"states": ["ok", "weak"], "p": [0.9, 0.1]}}, losses={"a": loss})
    var = cr.assess(model).losses["a"].var(0.999)
    assert (0.9 * chances(1) + 0.1 * chances(2.3))[1:] @ stats.gamma.sf(var, N[1:]) == approx(0.001, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "words"), [({"counts": [0, 1.5, 4]}, "whole number"), ({"counts": [0, 1]}, "3 chances for 2 counts")]
)
def test_refusals(change, words):
    with pytest.raises(cr.InputError, match=words):
        cr.Model(losses={"a": {"frequency": TABLE | change, "severity": 1}})
