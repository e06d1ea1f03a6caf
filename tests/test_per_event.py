"""Factors that are drawn for every event, and appetite on one event or on the mean."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import causalrisk as cr
from causalrisk.analysis.breach import standing
from causalrisk.engine import infer
from causalrisk.formats.shipped import DEMO_MODEL
from causalrisk.model.evidence import Evidence


def lognormal(mu, sigma):
    return {"dist": "lognormal", "mu": mu, "sigma": sigma}


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def outage(severity, rate=2, **factors):
    return {"frequency": {"dist": "poisson", "rate": rate}, "severity": severity, "per_event": factors}


def size_of(severity, **factors):
    return cr.Model(losses={"outage": outage(severity, **factors)}).losses["outage"].cases[0].then.severity


def figure(model, name, **settings):
    return standing(infer(model, Evidence(), cr.Settings(**settings)), model.appetite[name])


LEVELS = np.array([0.5, 0.99, 0.9999, 0.999999])
NORMAL, SWITCH = {"dist": "normal", "mean": 1, "sd": 2}, {"dist": "table", "sizes": [0, 1], "p": [0.5, 0.5]}
CONTROLS = {"controls": {"states": ["weak", "sound"], "p": [0.2, 0.8], "adverse": ["weak"]}}


@pytest.mark.parametrize(
    ("formula", "factors", "law"),
    [
        ("a * b", {"a": lognormal(0, 0.8), "b": lognormal(0, 0.6)}, stats.lognorm(1)),
        (
            "a * b / c",
            {"a": lognormal(9, 2), "b": lognormal(0, 1), "c": lognormal(1, 2)},
            stats.lognorm(3, 0, math.e**8),
        ),
        ("a + b + 2 * c", {"a": exponential(2), "b": exponential(2), "c": exponential(1)}, stats.gamma(3, 0, 2)),
        ("a - b", {"a": exponential(2), "b": exponential(2)}, stats.laplace(-0.0, 2)),
        ("min(a, b)", {"a": exponential(2), "b": exponential(2)}, stats.expon(0, 1)),
        ("exp(a + b)", {"a": NORMAL, "b": NORMAL}, stats.lognorm(8**0.5, 0, math.e**2)),
        ("a ** 2", {"a": NORMAL}, stats.ncx2(1, 0.25, 0, 4)),
        ("abs(a)", {"a": NORMAL}, stats.foldnorm(0.5, 0, 2)),
        ("a / b", {"a": exponential(1), "b": {"dist": "gamma", "shape": 3, "scale": 1}}, stats.lomax(3)),
    ],
)
def test_a_formula_of_factors_has_its_known_distribution(formula, factors, law):
    size = size_of(formula, **factors)
    assert size.quantile(LEVELS) == pytest.approx(law.ppf(LEVELS), rel=2e-3, abs=1e-4)
    assert size.expected() == pytest.approx(law.mean(), rel=1e-3, abs=1e-4)
    assert size.error < 5e-3


def test_a_factor_used_twice_takes_one_value():
    size = size_of("a * b + a * b", a=lognormal(0, 0.8), b=lognormal(0, 0.6))
    assert size.quantile(LEVELS[:3]) == pytest.approx(stats.lognorm(1, 0, 2).ppf(LEVELS[:3]), rel=5e-3)
    assert size.expected() == pytest.approx(2 * math.exp(0.5), rel=1e-3)


def test_caps_and_switches_leave_atoms():
    size = size_of("on * min(a, 3) + 1", on=SWITCH, a=exponential(2))
    assert size.chance_of(1.0) == pytest.approx(0.5)
    assert size.chance_of(4.0) == pytest.approx(math.exp(-1.5) / 2, rel=1e-3)
    assert size.expected() == pytest.approx(2 - math.exp(-1.5), rel=1e-4)


def test_a_product_with_gains():
    tail = integrate.quad(lambda b: stats.norm(1, 2).sf(-3 / b) * math.exp(-b), 0, 60)[0]
    assert size_of("a * b", a=NORMAL, b=exponential(1)).survival(-3.0) == pytest.approx(tail, rel=1e-4)


@pytest.mark.parametrize(("shape", "mean"), [(0.9, 10 * math.exp(0.125)), (1.2, math.inf)])
def test_a_heavy_tail_keeps_its_mean_and_its_power(shape, mean):
    size = size_of("a * b", a={"dist": "gpd", "shape": shape, "scale": 1}, b=lognormal(0, 0.5))
    tail = integrate.quad(lambda z: stats.genpareto(shape).sf(1e4 / math.exp(z / 2)) * stats.norm.pdf(z), -9, 9)[0]
    assert size.expected() == pytest.approx(mean, rel=1e-6)
    assert size.survival(1e4) == pytest.approx(tail, rel=2e-3)


def test_factors_give_the_loss_of_their_product():
    by_factors = cr.Model(losses={"outage": outage("a * b", 10, a=lognormal(0, 0.8), b=lognormal(0, 0.6))})
    plain = cr.Model(losses={"outage": {"frequency": {"dist": "poisson", "rate": 10}, "severity": lognormal(0, 1)}})
    found, wanted = (cr.assess(model).losses["total"] for model in (by_factors, plain))
    assert (found.var(0.999), found.es(0.999)) == pytest.approx((wanted.var(0.999), wanted.es(0.999)), rel=1e-3)
    slopes = cr.sensitivity(by_factors, numbers=True).to_dict()["numbers"]
    assert slopes["losses.outage.per_event.a.mu"]["slope"] == pytest.approx(wanted.var(0.999), rel=5e-3)


WEAK = {"when": {"controls": "weak"}}
BY_FACTOR = outage(
    "hours * cost", hours={"value": exponential(4), "cases": [WEAK | {"value": exponential(12)}]}, cost=2
)
BY_LOSS = outage("hours * cost", hours=exponential(4), cost=2) | {
    "cases": [WEAK | {"per_event": {"hours": exponential(12)}}]
}


@pytest.mark.parametrize("loss", [BY_FACTOR, BY_LOSS])
def test_a_tolerance_on_a_factor_that_follows_a_driver(loss):
    appetite = {"long": {"event_above": {"hours": 24}, "once_in_years": 20}, "budget": {"mean_at_most": 40}}
    loss = loss | {"effects": [{"severity": 2}]}
    model = cr.Model(drivers=CONTROLS, losses={"outage": loss}, appetite=appetite).renamed("controls", "care")
    weak, sound = (p * -math.expm1(-2 * math.exp(-24 / mean)) for p, mean in ((0.2, 12), (0.8, 4)))
    exact, simulated = figure(model, "long"), figure(model, "long", method="simulation", years=50_000)
    assert exact.figure == pytest.approx(weak + sound)
    assert exact.breached.posteriors["care"][0] == pytest.approx(weak / (weak + sound))
    assert simulated.figure == pytest.approx(weak + sound, rel=2 * simulated.error)
    budget = figure(model, "budget")
    assert (budget.figure, budget.within) == (pytest.approx(2 * 2 * 2 * 5.6), False)


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_an_event_of_any_loss_counts_after_its_insurance(method):
    insured = outage(exponential(3)) | {"insurance": {"deductible": 2, "limit": 4}}
    losses = {"outage": insured, "fine": {"probability": 0.01, "severity": 30}, "fee": {"amount": 12}}
    model = cr.Model(losses=losses, appetite={"one": {"event_above": 12, "once_in_years": 20}})
    found = figure(model, "one", method=method, years=100_000)
    assert found.figure == pytest.approx(1 - 0.99 * math.exp(-2 * math.exp(-16 / 3)), rel=2 * found.error + 1e-9)


def test_factors_mix_with_quantities():
    price = {"price": {"value": {"dist": "table", "sizes": [1, 3], "p": [0.5, 0.5]}}}
    loss = outage("price * a + b", a=exponential(1), b=exponential("price"))
    model = cr.Model(quantities=price, losses={"x": loss}, appetite={"one": {"event_above": 9, "once_in_years": 2}})
    wanted = np.mean([-math.expm1(-2 * stats.gamma(2, 0, scale).sf(9)) for scale in (1, 3)])
    assert figure(model, "one").figure == pytest.approx(wanted, rel=2e-3)
    assert cr.verify(model.renamed("price", "rate"), settings=cr.Settings(years=50_000)).agrees


def test_quantities_as_a_severity_warn_where_several_events_are_likely():
    def warnings(severity, rate):
        loss = {"frequency": {"dist": "poisson", "rate": rate}, "severity": severity}
        return cr.Model(quantities={"hours": {"value": exponential(6)}}, losses={"outage": loss}).warnings

    assert "move them under `per_event`" in warnings("2 * hours", 10)[0]
    assert not warnings("2 * hours", 0.05)
    assert not warnings({"dist": "fixed", "value": "2 * hours"}, 10)


@pytest.mark.parametrize(
    ("loss", "statement", "words"),
    [
        (outage("a", a="b", b="a"), {}, "depend on each other"),
        (outage("1 / a", a=NORMAL), {}, "can be zero"),
        (outage(exponential("a"), a=exponential(1)), {}, "in a distribution's parameter"),
        ({"amount": "a", "per_event": {"a": 1}}, {}, "has no events"),
        (outage("hours", hours=1), {"event_above": {"huors": 1}, "once_in_years": 2}, "Did you mean 'hours'"),
        (outage(1), {"mean_at_most": 1, "once_in_years": 2}, "beside `mean_at_most`"),
        (outage(1), {"above": 1, "event_above": 1, "once_in_years": 2}, "a statement of each"),
    ],
)
def test_faults_are_named(loss, statement, words):
    with pytest.raises(cr.InputError, match=words):
        cr.Model(losses={"outage": loss}, appetite={"board": statement} if statement else {})


def test_the_simulator_confirms_the_shipped_breach_and_its_appetite():
    result = cr.verify(cr.load(DEMO_MODEL.with_name("data_breach.yaml")), settings=cr.Settings(years=100_000))
    assert result.agrees
    assert [(row.name, row.agrees) for row in result.appetite] == [("outage", True), ("single", True)]


def test_a_link_to_a_factor_can_be_taken_away():
    model = cr.Model(drivers=CONTROLS, losses={"outage": BY_FACTOR}).without_link("controls", "outage")
    assert cr.assess(model).losses["total"].mean == pytest.approx(2 * 4 * 2)


def test_a_doubt_on_a_factor_gives_the_chance_that_a_mean_holds():
    loss = outage("hours + 3", 1, hours=exponential({"best": 6, "between": [4, 9]}))
    model = cr.Model(drivers=CONTROLS, losses={"outage": loss}, appetite={"budget": {"mean_at_most": 10}})
    wanted = stats.norm.cdf(math.log(7 / 6) / math.log(1.5) * stats.norm.ppf(0.95))
    assert cr.risk_limits(model).to_dict()["appetite"]["budget"]["chance_holds"] == pytest.approx(wanted, abs=0.02)


def test_a_factor_on_both_sides_of_an_operation_warns_of_an_error_that_covers_the_true_one():
    """The same size with the factor taken out is convolved, which is another method."""
    factors = {name: {"dist": "lognormal", "mu": 0, "sigma": sigma} for name, sigma in {"a": 2, "u": 2, "b": 1}.items()}
    loss = {"frequency": {"dist": "poisson", "rate": 5}, "per_event": factors}
    with pytest.warns(cr.CausalRiskWarning, match="could only be computed to"):
        shared = cr.assess(cr.Model(losses={"x": loss | {"severity": "a*u + a*b"}})).losses["x"]
    apart = cr.assess(cr.Model(losses={"x": loss | {"severity": "a*(u + b)"}})).losses["x"]
    assert shared.var(0.999) == pytest.approx(apart.var(0.999), rel=min(shared.error, 0.005))
