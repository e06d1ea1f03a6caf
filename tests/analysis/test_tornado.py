import math

import pytest
from pytest import approx

import causalrisk as cr

SIZE = {"size": {"value": {"dist": "exponential", "mean": 10}}}
LOSS = {"loss": {"probability": 0.5, "severity": "2 * size"}}


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_a_quantity_is_observed_in_its_tenths(method):
    result = cr.sensitivity(cr.Model(quantities=SIZE, losses=LOSS), measure="mean", settings=cr.Settings(method=method))
    expected = {"lowest tenth": 10 * (1 + 9 * math.log(0.9)), "highest tenth": 10 * (1 + math.log(10))}
    assert result.tornado["size"].states == approx(expected, rel=0.01 if method == "auto" else 0.06)
    assert "highest tenth" in str(result)


def test_an_imposed_quantity_is_fixed_and_an_indicator_moves_nothing():
    model = cr.Model(quantities=SIZE | {"sign": {"value": "3 * size"}}, losses=LOSS)
    tornado = cr.sensitivity(model, measure="mean", imposed=True).tornado
    assert tornado["size"].states == approx(
        {"5% point": -10 * math.log(0.95), "95% point": 10 * math.log(20)}, rel=0.01
    )
    assert tornado["sign"].size == 0


def test_a_quantity_that_is_nearly_always_zero_swings_to_its_other_years():
    model = cr.Model(
        drivers={"storm": {"states": ["no", "yes"], "p": [0.96, 0.04]}},
        quantities={"size": {"cases": [{"when": {"storm": "yes"}, "value": 7}, {"value": 0}]}},
        losses=LOSS,
    )
    assert cr.sensitivity(model, measure="mean").tornado["size"].states == approx(
        {"lowest tenth": 0, "highest tenth": 7}
    )


@pytest.mark.parametrize("imposed", [False, True])
@pytest.mark.parametrize("measure", ["mean", "var", "es"])
def test_states_found_together_match_those_asked_one_by_one(measure, imposed):
    def given(parent):
        return {"states": ["a", "b"], "cases": [{"when": {parent: "a"}, "p": [0.7, 0.3]}, {"p": [0.1, 0.9]}]}

    def cell(driver):
        severity = {"dist": "lognormal", "mu": 0, "sigma": 1}
        effects = [{"when": {driver: "a"}, "frequency": 3}]
        return {"frequency": {"dist": "poisson", "rate": 6}, "severity": severity, "effects": effects}

    drivers = {"top": {"states": ["a", "b"], "p": [0.2, 0.8]}, "x": given("top"), "y": given("top"), "sign": given("x")}
    model = cr.Model(drivers=drivers, losses={"one": cell("x"), "two": cell("y")})
    tornado = cr.sensitivity(model, measure=measure, imposed=imposed, given={"sign": "a"}).tornado
    for name in ("top", "x", "y"):
        for state in "ab":
            asked = {"given": {"sign": "a"}, "do": {name: state}} if imposed else {"given": {"sign": "a", name: state}}
            total = cr.assess(model, target="total", **asked).losses["total"]
            expected = total.mean if measure == "mean" else getattr(total, measure)(0.999)
            assert tornado[name].states[state] == approx(expected, rel=5e-4)
