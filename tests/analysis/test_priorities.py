import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import causalrisk as cr
from causalrisk.analysis.allocate import implied_correlation
from tests import oracle
from tests.support import PAYMENTS_FILE, coin, normal


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("imposed", [False, True])
def test_the_tornado_matches_enumeration(seed, imposed):
    spec = oracle.random_discrete_model(np.random.default_rng(seed))
    weights = dict(zip(spec["drivers"]["d3"]["states"], (0.2, 0.9, 0.5), strict=False))
    result = cr.sensitivity(
        cr.Model(**spec), measure="es", level=0.9, imposed=imposed, given={"d3": {"likelihood": weights}}
    )

    def told(year, overridden):
        """Once d3 is overridden, the finding on it only tells of its causes."""
        row = next(case["p"] for case in spec["drivers"]["d3"]["cases"] if oracle.matches(case, year))
        return np.dot(row, list(weights.values())) if overridden else weights[year["d3"]]

    for name, swing in result.tornado.items():
        for state, figure in swing.states.items():
            everything = oracle.outcomes(spec, {name: state} if imposed else {})
            years, _ = oracle.condition(
                everything, lambda year, n=name, s=state: told(year, imposed and n == "d3") * (year[n] == s)
            )
            assert figure == approx(oracle.var_and_es(years, "total", 0.9)[1], rel=1e-6)


def test_an_indicator_informs_but_does_not_cause():
    sign = {"states": ["no", "yes"], "cases": [{"when": {"cause": "yes"}, "p": [0.1, 0.9]}, {"p": [0.9, 0.1]}]}
    model = cr.Model(
        drivers={"cause": coin(0.5), "sign": sign, "other": coin(0.3)},
        losses={name: {"cases": [{"when": {"cause": "yes"}, "amount": 5}, {"amount": 0}]} for name in "ab"},
        actions={"polish": {"do": {"sign": "no"}, "cost": 1}, "fix": {"do": {"cause": "no"}, "cost": 2}},
    )
    observed, imposed = (cr.sensitivity(model, measure="mean", imposed=flag) for flag in (False, True))
    assert (observed.tornado["sign"].states, imposed.tornado["sign"].size) == (approx({"no": 1, "yes": 9}), 0)
    information = {name: (found.mutual_information, found.entropy) for name, found in observed.information.items()}
    assert information["cause"] == approx((1, 1))
    assert information["sign"] == approx((1 - stats.entropy([0.1, 0.9], base=2), 1))
    assert information["other"] == approx((0, stats.entropy([0.3, 0.7], base=2)), abs=1e-8)
    gains = cr.mitigate(model, given={"sign": "yes"}).actions
    assert (gains["polish"].mean_fall, gains["fix"].mean_fall) == (0, approx(9))


def independent_risks(sizes, costs):
    names = [f"r{index}" for index in range(len(sizes))]
    return cr.Model(
        drivers=dict.fromkeys(names, coin(0.5)),
        losses={
            f"loss {n}": {"cases": [{"when": {n: "yes"}, "amount": s}, {"amount": 0}]}
            for n, s in zip(names, sizes, strict=True)
        },
        actions={f"fix {n}": {"do": {n: "no"}, "cost": cost} for n, cost in zip(names, costs, strict=True)},
    )


@pytest.mark.parametrize(
    ("sizes", "costs", "budget"),
    [((60, 100, 120), (10, 20, 30), 50), (range(3, 14), (2, 3, 2, 4, 3, 5, 4, 4, 6, 5, 7), 25)],
)
def test_the_best_set_solves_the_knapsack(sizes, costs, budget):
    choices = [
        np.array(choice) for choice in itertools.product((0, 1), repeat=len(sizes)) if np.dot(choice, costs) <= budget
    ]
    result = cr.mitigate(independent_risks(list(sizes), costs), budget=budget, measure="mean")
    best = max(choice @ sizes for choice in choices) / 2
    assert result.exhaustive == (len(choices) <= 512)
    assert result.best.cost <= budget
    assert result.best.mean_fall == approx(best, rel=1e-9 if result.exhaustive else 0.05)


def test_allocation_of_normal_losses():
    losses = {"a": {"amount": normal(10, 3)}, "b": {"amount": normal(5, 4)}, "c": {"amount": normal(1, 12)}}
    result = cr.allocate(cr.Model(losses=losses, totals={"total": ["ab", "c"], "ab": ["a", "b"]}), level=0.99)
    z = stats.norm.ppf(0.99)
    beyond = stats.norm.pdf(z) / 0.01 / 13
    expected = {
        "total": 16 + 169 * beyond,
        "c": 1 + 144 * beyond,
        "ab": 15 + 25 * beyond,
        "a": 10 + 9 * beyond,
        "b": 5 + 16 * beyond,
    }
    assert {name: share.contribution for name, share in result.shares.items()} == approx(expected, rel=1e-3)
    assert math.fsum(result.shares[name].capital for name in "abc") == approx(result.shares["total"].var_alone)
    assert result.diversification["total"].benefit == approx(4 * z, rel=5e-3)


@pytest.mark.parametrize("seed", range(5))
def test_contributions_sum_to_the_shortfall_despite_atoms(seed):
    spec = oracle.random_discrete_model(np.random.default_rng(seed))
    years = list(oracle.outcomes(spec))
    var, es = oracle.var_and_es(years, "total", 0.9)
    share = (0.1 - sum(p for year, p in years if year["total"] > var)) / oracle.marginal(years, "total")[var]
    tail, _ = oracle.condition(years, lambda year: (year["total"] > var) + share * (year["total"] == var))
    shares = cr.allocate(cr.Model(**spec), level=0.9).shares
    assert shares["total"].contribution == approx(es)
    assert {name: s.contribution for name, s in shares.items()} == approx(
        {name: oracle.mean(tail, name) for name in shares}, abs=1e-6
    )


def test_corrigans_figure_32():
    published = [
        ((72.4, 52.8), 82.9, -0.15),
        ((59.1, 32.9), 65.3, -0.08),
        ((47.7, 11.9), 51.9, 0.24),
        ((63.1, 44.9), 73.6, -0.10),
    ]
    assert [implied_correlation(parts, total) for parts, total, _ in published] == approx(
        [rho for *_, rho in published], abs=0.006
    )


def test_monitoring_follows_the_readings_and_survives_a_clash():
    down = {"states": ["no", "yes"], "cases": [{"when": {"storm": "yes"}, "state": "yes"}, {"p": [0.99, 0.01]}]}
    model = cr.Model(
        drivers={"storm": coin(0.1, adverse=["yes"]), "down": down},
        losses={"a": {"cases": [{"when": {"down": "yes"}, "amount": 10}, {"amount": 0}]}},
        appetite={"board": {"above": 5, "max_probability": 0.2}},
    )
    readings = {"1": {"storm": "no"}, "2": {"storm": "yes", "down": "no"}, "3": {"storm": "yes"}, "4": {"storm": None}}
    dates = cr.monitor(model, readings).to_dict()["dates"]
    assert [(day["mean"], day["within"]) for day in dates.values()] == [
        (approx(0.1), True),
        (None, None),
        (10, False),
        (approx(1.09), True),
    ]
    assert "clash" in dates["2"]["problem"]
    assert not cr.monitor(model, {key: readings[key] for key in "34"}, carry_forward=True).within


def test_monitoring_can_be_drawn():
    result = cr.monitor(cr.load(PAYMENTS_FILE), {"Q1": {"audit": "few"}, "Q2": {"audit": "many"}})
    assert list(result.plot().axes[0].lines[0].get_ydata()) == [status.var for status in result.dates.values()]


def test_acting_on_an_observed_indicator_keeps_what_it_told_of_its_cause():
    effects = [{"when": {"culture": "bad"}, "severity": 100}, {"when": {"audit": "bad"}, "severity": 2}]
    audit = [{"when": {"culture": "good"}, "p": [0.9, 0.1]}, {"p": [0.1, 0.9]}]
    model = cr.Model(
        drivers={
            "culture": {"states": ["good", "bad"], "p": [0.5, 0.5]},
            "audit": {"states": ["good", "bad"], "cases": audit},
        },
        losses={"loss": {"amount": 1, "effects": effects}},
        actions={"close_findings": {"do": {"audit": "good"}, "cost": 1}},
    )
    gain = cr.mitigate(model, given={"audit": "bad"}).actions["close_findings"]
    assert gain.mean == approx(0.9 * 100 + 0.1)


def test_an_observed_driver_can_still_be_imposed():
    model = independent_risks([10], [1])
    assert cr.sensitivity(model, measure="mean", imposed=True, given={"r0": "yes"}).tornado["r0"].states == {
        "no": 0,
        "yes": 10,
    }
