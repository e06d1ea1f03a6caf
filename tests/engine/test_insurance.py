import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import causalrisk as cr
from tests.engine.test_accuracy import compound_gamma, solve
from tests.support import coin, gamma, lognormal, poisson


def insured(terms, **events):
    events = events or {"frequency": poisson(5), "severity": gamma(1, 10)}
    return cr.Model(losses={"a": {**events, "insurance": terms}})


def test_terms_on_each_event():
    views = cr.assess(insured({"deductible": 5, "limit": 20})).insurance["a"]
    paid = 50 * (math.exp(-0.5) - math.exp(-2.5))
    assert [view.mean for view in views.values()] == approx([50, paid, 50 - paid])


def test_a_deductible_alone_leaves_a_thinned_count_to_the_insurer():
    recovery = cr.assess(insured({"deductible": 10})).insurance["a"]["recovery"]
    assert recovery.var(0.999) == approx(solve(compound_gamma(stats.poisson(5 / math.e), 1, 10)[0], 0.001), rel=1e-3)


def test_annual_terms():
    tail, excess = compound_gamma(stats.poisson(5), 1, 10)
    views = cr.assess(insured({"annual_deductible": 60, "annual_limit": 100}), levels=[0.5, 0.9, 0.999]).insurance["a"]
    net = views["net"]
    assert net.method == "exact"
    assert [net.var(level) for level in net.levels] == approx(
        [solve(tail, 0.5), 60, solve(tail, 0.001) - 100], rel=2e-3
    )
    assert views["recovery"].mean == approx(excess(60) - excess(160), rel=1e-3)


def test_both_kinds_of_terms_against_a_plain_loop():
    rng, years = np.random.default_rng(1), 100_000
    events = [rng.exponential(10, count) for count in rng.poisson(5, years)]
    paid = np.array([min(max(np.clip(year - 5, 0, 20).sum() - 10, 0), 30) for year in events])
    net = np.array([year.sum() for year in events]) - paid
    terms = {"deductible": 5, "limit": 20, "annual_deductible": 10, "annual_limit": 30}
    result = cr.assess(insured(terms), levels=0.99, settings=cr.Settings(years=200_000))
    assert (result.losses["a"].mean, result.losses["a"].var(0.99)) == approx(
        (net.mean(), np.quantile(net, 0.99)), rel=0.02
    )
    assert result.insurance["a"]["recovery"].mean == approx(paid.mean(), rel=0.02)
    assert "both per event and per year" in result.warnings[0]


def test_a_scenario_takes_all_terms_exactly():
    terms = {"deductible": 5, "limit": 50, "annual_deductible": 10, "annual_limit": 30}
    views = cr.assess(insured(terms, probability=0.1, severity=100)).insurance["a"]
    assert [view.var(0.99) for view in views.values()] == [100, 30, 70]


@pytest.mark.parametrize("terms", [{"deductible": 2, "limit": 20}, {"annual_limit": 15}, {"deductible": 3}])
def test_effects_apply_before_insurance(terms):
    loss = {
        "frequency": poisson(2),
        "severity": lognormal(0, 1.5),
        "effects": [{"when": {"d": "yes"}, "severity": 3}],
        "insurance": terms,
    }
    model = cr.Model(drivers={"d": coin(0.3)}, losses={"a": loss, "b": {"amount": gamma(2, 1)}})
    assert cr.verify(model, levels=[0.8, 0.99], settings=cr.Settings(years=200_000)).agrees


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_unlimited_cover_moves_an_infinite_mean_to_the_insurer(method):
    model = insured({"deductible": 3}, frequency=poisson(1), severity={"dist": "gpd", "shape": 1, "scale": 1})
    views = cr.assess(model, levels=0.9, settings=cr.Settings(method=method, years=100_000)).insurance["a"]
    assert [view.mean for view in views.values()] == [math.inf, math.inf, approx(math.log(4), rel=0.02)]


def test_annual_terms_follow_the_tolerance():
    """Given n events the year's loss is a gamma, and a full layer takes its limit off the gross VaR."""
    loss = {"frequency": poisson(5), "severity": {"dist": "exponential", "mean": 1}}
    model = cr.Model(losses={"a": loss | {"insurance": {"annual_deductible": 1, "annual_limit": 4}}})
    events = np.arange(1, 80)
    gross = optimize.brentq(lambda x: stats.poisson.pmf(events, 5) @ stats.gamma.sf(x, events) - 0.001, 1, 60)
    found = cr.assess(model, levels=0.999, settings=cr.Settings(tolerance=1e-5)).losses["a"]
    assert found.error <= 1e-5
    assert found.var(0.999) == approx(gross - 4, rel=1e-5)
