"""The engine against closed forms, at the extremes of scale."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import causalrisk as cr
from tests.support import coin, gamma, lognormal, normal, poisson, total_of


def compound_gamma(count, shape, scale):
    """The tail and the stop-loss of a random sum of gammas, by summing over the count."""
    n = np.arange(max(count.ppf(1e-15), 1), count.ppf(1 - 1e-15) + 1)
    chances, a = count.pmf(n), n * shape

    def tail(x):
        return chances @ stats.gamma.sf(x, a, scale=scale)

    def excess(x):
        return chances @ (a * scale * stats.gamma.sf(x, a + 1, scale=scale)) - x * tail(x)

    return tail, excess


def solve(tail, chance, high=1e13):
    return math.exp(optimize.brentq(lambda x: tail(math.exp(x)) - chance, -80, math.log(high), xtol=1e-12))


COUNTS = [
    (poisson(0.7), stats.poisson(0.7)),
    (poisson(50), stats.poisson(50)),
    (poisson(1000), stats.poisson(1000)),
    (poisson(100_000), stats.poisson(100_000)),
    ({"dist": "negbinomial", "mean": 30, "size": 0.8}, stats.nbinom(0.8, 0.8 / 30.8)),
    ({"dist": "negbinomial", "mean": 3000, "size": 500}, stats.nbinom(500, 500 / 3500)),
    ({"dist": "binomial", "trials": 20_000, "p": 0.3}, stats.binom(20_000, 0.3)),
]


@pytest.mark.parametrize(("frequency", "count"), COUNTS)
@pytest.mark.parametrize(("shape", "scale"), [(0.3, 1e-6), (1, 1), (40, 1e6)])
def test_quantiles_lie_within_the_stated_error(frequency, count, shape, scale):
    tail, excess = compound_gamma(count, shape, scale)
    loss = total_of(levels=(0.6, 0.99, 0.9999), a={"frequency": frequency, "severity": gamma(shape, scale)})
    assert loss.error <= 1e-3
    for level in loss.levels:
        var = solve(tail, 1 - level)
        assert loss.var(level) == approx(var, rel=loss.error)
        assert loss.es(level) == approx(var + excess(var) / (1 - level), rel=1e-3)


def test_published_and_reference_figures():
    loss = total_of(a={"frequency": poisson(50), "severity": gamma(1, 1)})
    assert (loss.var(0.5), loss.var(0.99)) == approx((49.4992, 75.4145), rel=1e-3)
    assert total_of(a={"frequency": poisson(5), "severity": gamma(4, 2)}).unexpected(0.999) == approx(77.678, rel=1e-3)


def test_a_tighter_tolerance_is_met():
    model = cr.Model(losses={"a": {"frequency": poisson(100), "severity": lognormal(0, 2)}})
    assert cr.assess(model, settings=cr.Settings(tolerance=1e-6)).losses["a"].var(0.999) == approx(5853.06, abs=0.006)


def test_a_tolerance_out_of_reach_is_said():
    model = cr.Model(losses={"a": {"frequency": poisson(1e7), "severity": gamma(1, 1)}})
    result = cr.assess(model, target="a", settings=cr.Settings(memory_gb=0.001))
    assert "could only be computed to" in result.warnings[0]
    assert result.losses["a"].var(0.999) == approx(1e7 + 3.09 * math.sqrt(2e7), rel=result.losses["a"].error)


def test_a_tiny_loss_beside_a_huge_one():
    loss = total_of(
        (0.5, 0.999), a={"amount": lognormal(-10, 1)}, b={"probability": 0.01, "severity": lognormal(20, 1)}
    )
    assert loss.var(0.5) == approx(math.exp(-10 + stats.norm.ppf(0.5 / 0.99)), rel=1e-3)
    assert loss.var(0.999) == approx(math.exp(20 + stats.norm.ppf(0.9)), rel=1e-3)


@pytest.mark.parametrize("p", [1e-4, 1e-9])
def test_rare_scenarios(p):
    loss = total_of(a={"probability": p, "severity": lognormal(0, 1)})
    assert (loss.var(0.999), loss.es(0.999)) == approx((0, p * math.exp(0.5) / 0.001), rel=1e-9, abs=0)
    assert loss.exceedance(1) == approx(p / 2, rel=1e-3)


def test_a_level_that_ties_with_an_atom_takes_the_lower_amount():
    loss = total_of(a={"probability": 0.01, "severity": 25}, b={"amount": 0.1}, c={"amount": 0.2})
    assert (loss.var(0.99), loss.var(0.9901)) == (0.3, 25.3)
    assert (loss.exceedance(0.3), loss.exceedance(25.3)) == approx((0.01, 0))


def test_a_count_of_fixed_amounts_keeps_its_lattice():
    loss = total_of(a={"frequency": poisson(1000), "severity": 0.7})
    assert loss.var(0.999) == approx(0.7 * stats.poisson(1000).ppf(0.999), rel=1e-12)


def test_an_atom_among_continuous_losses():
    loss = total_of(fine={"probability": 0.02, "severity": 25}, errors={"probability": 0.3, "severity": gamma(1, 2)})
    assert loss.var(0.99) == 25
    assert loss.exceedance(25) == approx(0.02 * 0.3 + 0.98 * 0.3 * math.exp(-12.5), rel=1e-3)


def test_small_losses_tip_a_fixed_amount_over_its_threshold():
    loss = total_of(
        fine={"probability": 0.01, "severity": 25}, errors={"frequency": poisson(100), "severity": gamma(1, 1e-4)}
    )
    assert loss.exceedance(25) == approx(0.01, rel=1e-3)


def test_a_random_sum_with_gains():
    n = np.arange(1, 200)
    loss = total_of(a={"frequency": poisson(30), "severity": normal(-0.5, 2)})
    for level in (0.01, 0.5, 0.999):
        expected = optimize.brentq(
            lambda x, q=level: stats.poisson.pmf(n, 30) @ stats.norm.cdf(x, -0.5 * n, 2 * n**0.5) - q, -99, 99
        )
        assert loss.var(level) == approx(expected, rel=1e-3)


@pytest.mark.parametrize("span", [{"above": 70}, {"at_most": 35}, {"above": 45, "below": 55}])
def test_a_total_given_its_own_range(span):
    tail, excess = compound_gamma(stats.poisson(50), 1, 1)
    low, high = span.get("above", 1e-9), span.get("at_most", span.get("below", 500))
    chance = tail(low) - tail(high)
    half = {"frequency": poisson(25), "severity": gamma(1, 1)}
    result = cr.assess(
        cr.Model(losses={"a": half, "b": half}), given={"total": span}, target="total", levels=[0.5, 0.999]
    )
    loss = result.losses["total"]
    assert result.evidence_probability == approx(chance, rel=1e-3)
    assert loss.mean == approx((excess(low) + low * tail(low) - excess(high) - high * tail(high)) / chance, rel=1e-3)
    for level in loss.levels:
        var = solve(tail, tail(low) - level * chance)
        assert loss.var(level) == approx(var, rel=1e-3)
        beyond = excess(var) - excess(high) - (high - var) * tail(high)
        assert loss.es(level) == approx(var + beyond / chance / (1 - level), rel=1e-3)


def test_a_sharp_tail_has_the_chance_that_was_asked_for():
    model = cr.Model(losses={"a": {"frequency": poisson(5000), "severity": gamma(1, 1)}})
    result = cr.reverse_stress(model, tail=0.001)
    assert (result.probability, compound_gamma(stats.poisson(5000), 1, 1)[0](result.threshold)) == approx(
        (0.001, 0.001), rel=1e-3
    )


@pytest.mark.parametrize("signs", [300, 900, 2000])
def test_hundreds_of_findings_do_not_underflow(signs):
    sign = {"states": ["no", "yes"], "cases": [{"when": {"cause": "yes"}, "p": [0.1, 0.9]}, {"p": [0.9, 0.1]}]}
    model = cr.Model(
        drivers={"cause": coin(0.5), **{f"s{i}": sign for i in range(signs + 1)}},
        losses={name: {"cases": [{"when": {"cause": "yes"}, "amount": 1}, {"amount": 0}]} for name in "ab"},
    )
    result = cr.assess(
        model, given={f"s{i}": "yes" if i <= signs / 2 else "no" for i in range(signs + 1)}, target="total"
    )
    assert result.drivers["cause"]["yes"] == approx(0.9)
    assert result.losses["total"].exceedance(1) == approx(0.9)


def test_a_reverse_stress_test_after_hundreds_of_findings():
    """The findings cancel, though the first half leave one state 1e-399 times as likely as the other."""
    sign = {"states": ["no", "yes"], "cases": [{"when": {"cause": "yes"}, "p": [0.01, 0.99]}, {"p": [0.99, 0.01]}]}
    size = {"cases": [{"when": {"cause": "yes"}, "amount": gamma(2, 1)}, {"amount": gamma(1, 1)}]}
    model = cr.Model(
        drivers={"cause": coin(0.9), **{f"s{i}": sign for i in range(400)}}, losses=dict.fromkeys("ab", size)
    )
    result = cr.reverse_stress(model, above=6, given={f"s{i}": "yes" if i < 200 else "no" for i in range(400)})
    caused, otherwise = 0.9 * stats.gamma.sf(6, 4), 0.1 * stats.gamma.sf(6, 2)
    assert result.probability == approx(caused + otherwise, rel=1e-3)
    assert result.after["cause"]["no"] == approx(otherwise / (caused + otherwise), rel=2e-3)
    beyond = 0.9 * 4 * stats.gamma.sf(6, 5) + 0.1 * 2 * stats.gamma.sf(6, 3)
    assert result.contributions["a"] == approx(beyond / 2 / (caused + otherwise), rel=1e-3)


def test_a_driver_with_one_state():
    model = cr.Model(
        drivers={
            "only": {"states": ["x"], "p": [1]},
            "b": {"states": ["no", "yes"], "cases": [{"when": {"only": "x"}, "p": [0.3, 0.7]}]},
        },
        losses={"a": {"cases": [{"when": {"only": "x", "b": "yes"}, "amount": 2}, {"amount": 1}]}, "c": {"amount": 1}},
    )
    result = cr.reverse_stress(model, above=2, do={"only": "x"})
    assert result.probability == approx(0.7)
    assert result.after["only"] == {"x": 1}
