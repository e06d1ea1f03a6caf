"""Simulated figures must be right, add up, and own up to their errors."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import causalrisk as cr
from causalrisk.engine.montecarlo import given_evidence
from tests.support import coin, lognormal, normal

QUICK = cr.Settings(years=100_000)


def joined(drivers=None, **losses):
    total = {"of": list(losses), "copula": {"type": "gaussian", "correlation": 0.5}}
    return cr.Model(drivers=drivers, losses=losses, totals={"total": total})


def alarmed(chance):
    cases = [{"when": {"cause": "yes"}, "p": [0, 1]}, {"p": [1 - 100 * chance, 100 * chance]}]
    return joined(
        {"cause": coin(chance), "alarm": {"states": ["no", "yes"], "cases": cases}},
        a={"amount": normal(10, 1), "effects": [{"when": {"cause": "yes"}, "severity": 100}]},
        b={"amount": normal(10, 1)},
    )


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_a_rare_cause_that_a_finding_points_to_is_drawn(method):
    result = cr.assess(alarmed(1e-8), given={"alarm": "yes"}, settings=cr.Settings(years=100_000, method=method))
    expected = stats.norm.isf(0.001 * 101, 1010, math.sqrt(100**2 + 1 + 100))
    assert result.losses["total"].var(0.999) == approx(expected, rel=0.015)
    assert result.evidence_probability == approx(1.01e-6)


def test_weighted_years_that_miss_a_rare_cause_say_so(monkeypatch):
    monkeypatch.setattr(given_evidence, "_MOST_COMBINATIONS", 1)
    result = cr.assess(alarmed(1e-9), given={"alarm": "yes"}, settings=QUICK)
    assert result.losses["total"].error == math.inf
    assert "too rare to come up" in result.warnings[0]
    assert not cr.assess(alarmed(1e-3), given={"alarm": "yes"}, levels=0.999, settings=QUICK).warnings


def test_means_under_a_policy_add_up():
    losses = {name: {"amount": lognormal(0, 3)} for name in "abc"}
    policies = {
        "capped": {"covers": "a", "annual_limit": 1},
        "whole": {"covers": "b", "deductible": 0, "haircut": 0.25},
    }
    result = cr.assess(cr.Model(losses=losses, policies=policies), settings=QUICK)
    gross, recovered = math.exp(4.5), 0.5 + math.exp(4.5) * stats.norm.cdf(-3)
    means = [result.losses[name].mean for name in "abc"]
    assert means == approx([gross - recovered, gross / 4, gross], rel=2e-4)
    assert result.losses["total"].mean == approx(sum(means))
    for views in result.insurance.values():
        assert views["net"].mean + views["recovery"].mean == approx(views["gross"].mean)


def test_figures_come_from_the_years_that_the_result_states():
    losses = {"a": {"amount": normal(100, 1)}, "b": {"amount": lognormal(0, 2)}}
    model = cr.Model(losses=losses, policies={"p": {"covers": ["a", "b"], "annual_limit": 1}})
    asked = {"target": ["a", "b"], "levels": 0.99}
    grown = cr.assess(model, **asked, settings=cr.Settings(max_years=1_200_000))
    assert grown.simulation.years == 1_200_000
    assert grown.to_dict() == cr.assess(model, **asked, settings=cr.Settings(years=1_200_000)).to_dict()


def test_an_action_is_compared_with_the_base_on_the_same_years():
    wild = {"cases": [{"when": {"k": "yes"}, "amount": lognormal(-9, 4)}, {"amount": normal(10, 1)}]}
    words = joined({"k": coin(0.0)}, a=wild, b={"amount": normal(0, 0.1)}).to_dict()
    model = cr.Model.from_dict(words | {"actions": {"act": {"do": {"k": "yes"}, "cost": 1}}})
    grown = cr.mitigate(model, settings=cr.Settings(max_years=1_200_000))
    assert grown.simulation.years == 1_200_000
    assert grown.base == cr.mitigate(model, settings=cr.Settings(years=1_200_000)).base


def test_a_shortfall_that_misses_a_rare_disaster_says_so():
    result = cr.assess(joined(a={"probability": 1e-9, "severity": 1e9}, b={"amount": normal(10, 1)}), settings=QUICK)
    assert result.losses["total"].es(0.999) < 1e-9 * 1e9 / 0.001
    assert "shortfall of 'total' rests on losses too rare" in result.warnings[0]


def test_the_interval_of_a_narrow_loss_holds_its_var():
    result = cr.assess(joined(a={"amount": normal(1e6, 1)}, b={"amount": normal(0, 1)}), settings=QUICK)
    low, high = result.to_dict()["losses"]["total"]["var_interval"]["0.999"]
    assert low < stats.norm.ppf(0.999, 1e6, math.sqrt(3)) < high


def test_too_few_years_neither_confirm_nor_refute_a_tail():
    model = joined(a={"amount": lognormal(0, 1)}, b={"amount": normal(0, 1)})
    rows = cr.verify(model, levels=0.999, settings=cr.Settings(years=300)).losses
    assert [row.agrees for row in rows] == [True, None, None]


@pytest.mark.parametrize(
    "odd", [{"probability": 1e-4, "severity": 1e9}, {"amount": {"dist": "pareto", "shape": 0.8, "scale": 0.01}}]
)
def test_the_square_root_formula_at_full_correlation_is_the_sum_of_vars(odd):
    losses = {"odd": odd, "gain": {"amount": normal(-500, 30)}}
    ways = cr.aggregate(cr.Model(losses=losses), copulas=[], correlation=1).ways
    assert ways["square-root formula"].var == approx(ways["sum of VaRs"].var)


def test_a_median_near_zero_does_not_set_the_error_of_a_sensitivity():
    swinging = {"amount": normal(0, 1), "effects": [{"when": {"k": "yes"}, "severity": 2}]}
    result = cr.sensitivity(joined({"k": coin(0.1)}, a=swinging, b={"amount": normal(0, 1)}), settings=QUICK)
    assert result.tornado["k"].states["yes"] == approx(stats.norm.ppf(0.999) * math.sqrt(7), rel=0.03)
    assert result.simulation.error < 0.05


def test_the_plug_in_interval_of_a_joined_total():
    mus = np.linspace(-1, 1, 20)
    unsure = {"probability": 1, "severity": lognormal(0, 1), "posterior": {"severity": {"mu": mus.tolist()}}}
    total = {"of": ["a", "b"], "copula": {"type": "comonotonic"}}
    model = cr.Model(losses={"a": unsure, "b": {"amount": lognormal(0, 1)}}, totals={"total": total})
    found = cr.assess(model, target="total", levels=0.99, settings=cr.Settings(years=400_000)).plug_in["total"]
    expected = stats.lognorm.ppf(0.99, 1) * (1 + np.exp([0, mus[:2].mean(), mus[-2:].mean()]))
    assert [found.var, found.low, found.high] == approx(expected, rel=0.015)


def test_a_warning_about_the_gross_loss_is_not_taken_for_the_net_one():
    heavy = {"amount": {"dist": "pareto", "shape": 0.8, "scale": 1}}
    result = cr.assess(cr.Model(losses={"a": heavy}, policies={"p": {"covers": "a", "deductible": 1}}), settings=QUICK)
    assert result.losses["a"].mean <= 1
    assert result.warnings
    assert all(note.startswith(("before insurance", "as to what insurance pays")) for note in result.warnings)
