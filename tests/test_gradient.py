"""Slopes against formulas, and against differences of whole figures."""

import math

import numpy as np
import pytest

import causalrisk as cr
from causalrisk.engine import Measure, infer, slopes_of
from causalrisk.engine.gradient import slopes as slopes_module
from causalrisk.model.model import evidence_of

FINE = cr.Settings(tolerance=1e-5)


def desk():
    errors = {
        "frequency": {"dist": "poisson", "rate": 5},
        "severity": {"dist": "exponential", "mean": 2.0},
        "effects": [{"when": {"controls": "weak"}, "frequency": 3.0}],
    }
    return cr.Model(drivers={"controls": {"states": ["strong", "weak"], "p": [0.9, 0.1]}}, losses={"errors": errors})


def random_model(seed, **terms):
    rng = np.random.default_rng(seed)
    three, near = ["low", "mid", "high"], lambda x: float(x * rng.uniform(0.8, 1.2))

    def row():
        return rng.dirichlet([4, 4, 4]).tolist()

    causes = [{"when": {name: state}, "p": near(0.2)} for name in "ab" for state in three]
    return cr.Model(
        drivers={
            "a": {"states": three, "p": row()},
            "b": {"states": three, "cases": [{"when": {"a": "low"}, "p": row()}, {"p": row()}]},
            "c": {
                "states": three,
                "ranked": {"function": "wmean", "weights": {"a": near(2), "b": 1}, "variance": 0.1},
            },
            "d": {"states": ["no", "yes"], "noisy_or": {"leak": near(0.05), "causes": causes}},
        },
        losses={
            "x": {
                "frequency": {"dist": "poisson", "rate": near(6)},
                "severity": {"dist": "lognormal", "mu": near(0.3), "sigma": near(1)},
                "effects": [{"when": {"c": "high"}, "frequency": near(2), "severity": near(1.5)}],
            },
            "y": {
                "frequency": {"dist": "poisson", "rate": near(8)},
                "severity": {"dist": "exponential", "mean": near(3)},
                "effects": [{"when": {"d": "yes"}, "severity": near(2)}],
                "insurance": {"limit": near(3), **terms},
            },
        },
        appetite={"board": {"target": "total", "above": 90, "once_in_years": 20}},
    )


def test_the_desk_has_the_slopes_of_its_poisson_gamma_mixture():
    numbers = cr.sensitivity(desk(), numbers=True).to_dict()["numbers"]
    expected = {
        "losses.errors.severity.mean": 29.85561,
        "losses.errors.frequency.rate": 8.557563,
        "losses.errors.effects.0.frequency": 14.24147,
        "drivers.controls.p.weak": 58.12726,
    }
    assert {path: numbers[path]["slope"] for path in expected} == pytest.approx(expected, rel=1e-3)
    assert next(iter(numbers)) == "losses.errors.severity.mean"
    assert numbers["losses.errors.severity.mean"]["elasticity"] == pytest.approx(1, rel=1e-5)
    assert numbers["drivers.controls.p.weak"]["description"] == "controls: chance of weak"


@pytest.mark.parametrize(
    ("seed", "measure", "given", "do"),
    [
        (0, Measure("var", "total"), {"d": "yes"}, None),
        (1, Measure("es", "total", 0.99), {"c": "high"}, {"b": "mid"}),
        (2, Measure("mean", "total"), {"d": {"probability": {"yes": 0.7}}, "c": {"probability": {"low": 0.5}}}, None),
        (3, Measure("probability", "board"), {"c": {"probability": {"high": 0.6}}}, None),
        (4, Measure("probability", "a", states=("low",)), {"total": ">80"}, None),
        (5, Measure("var", "x", 0.99), {"d": "no"}, None),
    ],
)
def test_the_reverse_pass_agrees_with_differences(seed, measure, given, do, monkeypatch):
    model = random_model(seed)
    evidence = evidence_of(model, given, do)
    monkeypatch.delattr(slopes_module, "differences")
    values = {path: value for path, value in model.numbers().items() if not path.startswith("appetite")}
    found = slopes_of(model, measure, evidence, FINE, values)
    for path, value in values.items():
        expected = difference(model, measure, evidence, path, 0.002)[0]
        assert found.slopes[path] * value == pytest.approx(expected, rel=1e-3, abs=2e-5 * found.figure), path


def difference(model, measure, evidence, path, step):
    """The derivative by the number's logarithm, and how far the two figures' stated errors may move it."""
    value = model.numbers()[path]
    (low, low_error), (high, high_error) = (
        measure.of(infer(model.with_numbers({path: value * (1 + by)}), evidence, FINE)) for by in (-step, step)
    )
    return (high - low) / (2 * step), (low * low_error + high * high_error) / (2 * step)


def test_a_total_that_a_deductible_puts_on_the_grid_still_takes_the_reverse_pass(monkeypatch):
    model, measure = random_model(0, deductible=2), Measure("var", "total")
    paths = ["losses.x.frequency.rate", "losses.y.insurance.deductible", "losses.y.severity.mean", "drivers.a.p.high"]
    monkeypatch.delattr(slopes_module, "differences")
    found = slopes_of(model, measure, evidence := evidence_of(model), FINE, paths)
    for path in paths:
        expected, noise = difference(model, measure, evidence, path, 0.02)
        assert found.slopes[path] * found.numbers[path].value == pytest.approx(expected, rel=1e-3, abs=noise), path


def test_a_var_on_an_atom_moves_only_with_its_amount():
    numbers = cr.sensitivity(cr.Model(losses={"fine": {"probability": 0.05, "severity": 100}}), numbers=True).numbers
    assert numbers["losses.fine.severity"].slope == pytest.approx(1, rel=1e-2)
    assert numbers["losses.fine.probability"].slope == 0


def test_a_breach_moves_with_its_amount_by_the_density():
    model = cr.Model(
        losses={"x": {"amount": {"dist": "exponential", "mean": 10}}},
        appetite={"board": {"target": "x", "above": 30, "once_in_years": 10}},
    )
    found = cr.sensitivity(model, numbers=True, target="board")
    assert found.numbers["appetite.board.above"].slope == pytest.approx(-math.exp(-3) / 10, rel=2e-3)
    assert found.numbers["losses.x.amount.mean"].elasticity == pytest.approx(3, rel=1e-3)


def test_simulated_slopes_share_their_random_numbers():
    found = cr.sensitivity(desk(), numbers=True, settings=cr.Settings(method="simulation", years=20_000, workers=1))
    assert found.numbers["losses.errors.severity.mean"].elasticity == pytest.approx(1, rel=0.03)


def test_the_chances_of_drivers_take_the_reverse_pass_on_the_grid(monkeypatch):
    """P(total > 150) = p * 0.3 * 0.1 + (1 - p) * 0.05 * 0.1, as both fines must fall."""
    cases = [{"when": {"controls": "weak"}, "probability": 0.3}, {"probability": 0.05}]
    model = cr.Model(
        drivers={"controls": {"states": ["weak", "sound"], "p": [0.2, 0.8]}},
        losses={"a": {"severity": 100, "cases": cases}, "b": {"severity": 70, "probability": 0.1}},
        appetite={"board": {"target": "total", "above": 150, "once_in_years": 10}},
    )
    monkeypatch.delattr(slopes_module, "differences")
    found = slopes_of(model, Measure("probability", "board"), evidence_of(model), FINE, ["drivers.controls.p.weak"])
    assert found.slopes == pytest.approx({"drivers.controls.p.weak": 0.025}, rel=1e-6)


@pytest.mark.parametrize("mu", [0, -7, 14])
def test_a_logarithm_is_ranked_by_its_typical_size_in_any_unit(mu):
    """VaR = exp(mu + sigma z), so a 1% larger median adds 1%, and a 1% larger sigma adds sigma z percent."""
    model = cr.Model(losses={"x": {"amount": {"dist": "lognormal", "mu": mu, "sigma": 0.2}}})
    found = cr.sensitivity(model, numbers=True)
    assert [one.effect for one in found.numbers.values()] == pytest.approx([1, 0.2 * 3.0902], rel=2e-3)
    assert found.numbers["losses.x.amount.mu"].elasticity == pytest.approx(mu, rel=2e-3)
    assert "a 1% larger typical size raises it by 1.0%" in " ".join(str(found).split())


def test_a_quantity_that_stands_as_a_logarithm_is_ranked_as_one():
    model = cr.Model(
        quantities={"m": {"value": 0}}, losses={"x": {"amount": {"dist": "lognormal", "mu": "m", "sigma": 1}}}
    )
    assert cr.sensitivity(model, numbers=True).numbers["quantities.m.value"].effect == pytest.approx(1, rel=0.01)
