"""Slopes on the grid and on bins, against closed forms."""

import math

import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.engine.gradient import slopes as slopes_module


@pytest.mark.parametrize(
    ("measure", "level"), [("var", 0.999), ("var", 0.99), ("var", 0.3), ("es", 0.999), ("mean", 0.9)]
)
def test_the_numbers_of_quantities_take_the_reverse_pass(monkeypatch, measure, level):
    """A product of lognormals is one, with the sigma hypot(0.6, 0.8) = 1."""
    sigmas = {"a": 0.6, "b": 0.8}
    quantities = {name: {"value": {"dist": "lognormal", "mu": 1, "sigma": sigma}} for name, sigma in sigmas.items()}
    model = cr.Model(quantities=quantities, losses={"x": {"amount": "a * b"}})
    z = stats.norm.ppf(level)
    by_sigma = {"var": z, "es": 1 + stats.norm.pdf(1 - z) / stats.norm.cdf(1 - z), "mean": 1}[measure]
    monkeypatch.delattr(slopes_module, "differences")
    found = cr.sensitivity(model, numbers=True, measure=measure, level=level).numbers
    for name, sigma in sigmas.items():
        assert found[f"quantities.{name}.value.mu"].effect == pytest.approx(1, rel=0.02)
        assert found[f"quantities.{name}.value.sigma"].effect == pytest.approx(by_sigma * sigma**2, rel=0.02)


def test_the_ends_of_a_bounded_quantity_have_their_slopes():
    """The mean of a PERT is (low + 4 mode + high) / 6."""
    cases = [
        {"when": {"c": "weak"}, "value": {"dist": "pert", "low": 1, "mode": 2, "high": 6}},
        {"value": {"dist": "uniform", "low": 0.5, "high": 3}},
    ]
    model = cr.Model(
        drivers={"c": {"states": ["weak", "sound"], "p": [0.3, 0.7]}},
        quantities={"q": {"cases": cases}},
        losses={"x": {"amount": "q"}},
    )
    found = cr.sensitivity(model, numbers=True, measure="mean").numbers
    expected = {
        "0.value.low": 0.05,
        "0.value.mode": 0.2,
        "0.value.high": 0.05,
        "1.value.low": 0.35,
        "1.value.high": 0.35,
    }
    assert {key: found[f"quantities.q.cases.{key}"].slope for key in expected} == pytest.approx(expected, rel=0.02)


def test_the_shortfall_takes_the_reverse_pass_on_the_grid(monkeypatch):
    """The VaR is 100, and the shortfall is 100 + 70 * P(both fines) / 0.05, with P = 0.1 * (0.3 p + 0.05 (1 - p))."""
    cases = [{"when": {"controls": "weak"}, "probability": 0.3}, {"probability": 0.05}]
    model = cr.Model(
        drivers={"controls": {"states": ["weak", "sound"], "p": [0.2, 0.8]}},
        losses={"a": {"severity": 100, "cases": cases}, "b": {"severity": 70, "probability": 0.1}},
    )
    asked = []
    monkeypatch.setattr(slopes_module, "differences", lambda *arguments, **_: asked.extend(arguments[2]) or {})
    found = cr.sensitivity(model, numbers=True, measure="es", level=0.95).numbers
    assert found["drivers.controls.p.weak"].slope == pytest.approx(70 * 0.1 * 0.25 / 0.05)
    assert {number.keys[0] for number in asked} == {"losses"}


@pytest.mark.parametrize("unit", [1e-9, 1e-3, 1e9])
def test_steps_follow_the_unit_of_money(unit):
    """The VaR is the larger fine, which a step of more than a tenth would put below the other."""
    sizes = {"dist": "table", "sizes": [0.9 * unit, unit], "p": [0.5, 0.5]}
    found = cr.sensitivity(cr.Model(losses={"x": {"amount": sizes}}), numbers=True).numbers
    assert [found[f"losses.x.amount.sizes.{index}"].slope for index in (0, 1)] == pytest.approx([0, 1])
    normal = {"dist": "normal", "mean": 10 * unit, "sd": unit}
    model = cr.Model(losses={"x": {"amount": normal}}, appetite={"board": {"above": 12 * unit, "once_in_years": 9}})
    found = cr.sensitivity(model, numbers=True, target="board").numbers
    expected = math.exp(-2) / math.sqrt(2 * math.pi) / unit
    assert found["losses.x.amount.mean"].slope == pytest.approx(expected, rel=0.03)


def test_a_case_that_has_few_of_the_bins_keeps_its_slope():
    means = [0.01, 0.03, 0.05, 0.07, 0.1, 0.12, 0.15, 0.95]
    cases = [
        {
            "when": {"c": f"s{index}"},
            "value": {"dist": "truncated_normal", "mean": mean, "sd": 0.05, "low": 0, "high": 1},
        }
        for index, mean in enumerate(means)
    ]
    model = cr.Model(
        drivers={"c": {"states": [f"s{index}" for index in range(8)], "p": [1 / 8] * 8}},
        quantities={"q": {"cases": cases}},
        losses={"x": {"probability": "q", "severity": 8}},
    )
    found = cr.sensitivity(model, numbers=True, measure="mean").numbers["quantities.q.cases.7.value.mean"]
    assert found.slope == pytest.approx(stats.truncnorm(-19, 1).var(), rel=0.05)  # d mean / d mu = variance / sigma^2


def test_a_quantity_has_its_slopes_through_a_threshold():
    """The mean is 100 * P(q > 12)."""
    cases = [{"when": {"q": {"above": 12}}, "amount": 100}, {"amount": 0}]
    model = cr.Model(
        quantities={"q": {"value": {"dist": "normal", "mean": 10, "sd": 1}}}, losses={"x": {"cases": cases}}
    )
    found = cr.sensitivity(model, numbers=True, measure="mean").numbers
    assert found["quantities.q.value.mean"].slope == pytest.approx(100 * stats.norm.pdf(2), rel=1e-3)


def test_a_var_that_jumps_on_both_sides_is_rough():
    """The VaR is twice a Poisson quantile: a staircase in the rate, and a straight line in the size."""
    model = cr.Model(losses={"x": {"frequency": {"dist": "poisson", "rate": 400}, "severity": 2}})
    found = cr.sensitivity(model, numbers=True).numbers
    assert found["losses.x.frequency.rate"].rough and not found["losses.x.severity"].rough
    assert found["losses.x.severity"].slope == pytest.approx(stats.poisson.ppf(0.999, 400))
