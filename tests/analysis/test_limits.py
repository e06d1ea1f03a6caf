import numpy as np
import pytest
from pytest import approx

import causalrisk as cr
from tests import oracle
from tests.support import case_model, coin


def with_appetite(seed, slack):
    spec = oracle.random_discrete_model(np.random.default_rng(seed), sizes=(1, 2.5, 3, 10))
    years = list(oracle.outcomes(spec))
    chance = oracle.condition(years, lambda year: year["total"] > 3)[1]
    return cr.Model(**spec, appetite={"board": {"above": 3, "max_probability": chance * slack}}), years, chance


def breach_at(model, limits):
    given = {name: {"states": ["s0"], "probability": limit} for name, limit in limits.items()}
    return cr.risk_limits(model, given=given).appetite["board"].breach_probability


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("slack", [1.02, 0.99])
def test_limits_set_back_into_the_model_give_the_allowed_chance(seed, slack):
    model, years, chance = with_appetite(seed, slack)
    breached = oracle.condition(years, lambda year: year["total"] > 3)[0]
    harmful = [d for d in model.drivers if oracle.marginal(breached, d)["s0"] > oracle.marginal(years, d)["s0"] + 0.01]
    statement = cr.risk_limits(model, drivers=harmful).appetite["board"]
    assert (statement.breach_probability, statement.within) == (approx(chance), slack > 1)
    for name, limit in statement.limits.items():
        assert limit.current == approx(oracle.marginal(years, name)["s0"])
        assert limit.implied == approx(oracle.marginal(breached, name)["s0"])
        if limit.alone not in (None, 1):
            assert breach_at(model, {name: limit.alone}) == approx(statement.allowed, rel=1e-6)
    joint = {name: limit.joint for name, limit in statement.limits.items()}
    if None not in joint.values() and max(joint.values()) < 1:
        assert breach_at(model, joint) == approx(statement.allowed, rel=1e-6)


def test_joint_limits_of_a_continuous_model_set_back():
    model = case_model("unit")
    limits = cr.risk_limits(model).appetite["board"].limits
    given = {name: {"probability": {"poor": limit.joint}} for name, limit in limits.items()}
    assert cr.assess(model, given=given, target="total").losses["total"].exceedance(182) == approx(0.01, rel=1e-6)


def outage(**appetite):
    down = {"states": ["no", "yes"], "cases": [{"when": {"storm": "yes"}, "p": [0.5, 0.5]}, {"p": [0.99, 0.01]}]}
    statements = {name: {"when": {"down": "yes"}, "max_probability": p} for name, p in appetite.items()}
    return cr.Model(drivers={"storm": coin(0.1, adverse=["yes"]), "down": down}, appetite=statements)


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_statements_on_drivers_and_the_tightest_limit(method):
    result = cr.risk_limits(outage(loose=0.6, fair=0.108, strict=0.005), settings=cr.Settings(method=method))
    figures = {
        name: (s.within, s.limits["storm"].alone, s.limits["storm"].joint) for name, s in result.appetite.items()
    }
    near = approx(0.2, rel=1e-6 if method == "exact" else 0.02)
    assert figures == {"loose": (True, 1, 1), "fair": (True, near, near), "strict": (False, None, None)}
    assert result.tightest["storm"]["alone_set_by"] == "strict"


@pytest.mark.parametrize("how", ["given", "do"])
def test_a_settled_driver_keeps_its_limit(how):
    limit = cr.risk_limits(outage(fair=0.108), **{how: {"storm": "no"}}).appetite["fair"].limits["storm"]
    assert (limit.current, limit.alone) == (0, approx(0.2))


def test_a_driver_can_be_watched_without_being_marked():
    assert cr.risk_limits(outage(fair=0.108), drivers={"down": "yes"}).appetite["fair"].limits["down"].alone == approx(
        0.108
    )
    with pytest.raises(cr.InputError, match="marked `adverse`"):
        cr.risk_limits(outage(fair=0.108), drivers="down")


def test_an_impossible_breach_has_no_implied_figure():
    model = cr.Model(
        drivers={"storm": coin(0.1, adverse=["yes"])},
        losses={"a": {"probability": 0.5, "severity": 10}},
        appetite={"board": {"above": 10, "once_in_years": 100}},
    )
    assert cr.risk_limits(model).to_dict()["appetite"]["board"]["limits"]["storm"] == approx(
        {"limit": 1, "current": 0.1, "implied": None, "alone": 1, "joint": 1, "sign": True}
    )


def test_a_breach_puts_the_unit_on_losses_and_not_on_quantities():
    model = cr.Model(
        unit="GBP k",
        quantities={"hours": {"value": {"dist": "uniform", "low": 0, "high": 10}}},
        losses={"a": {"amount": {"dist": "uniform", "low": 0, "high": 5000}}},
        appetite={"board": {"target": "a", "above": 2500, "when": {"hours": {"above": 8}}, "once_in_years": 5}},
    )
    statement = cr.risk_limits(model).appetite["board"]
    assert statement.breach == "hours > 8 and a > GBP 2,500 k"
    assert statement.breach_probability == approx(0.2 * 0.5, rel=0.01)
