"""The states of a tornado share one run. A copula of independence lets the exact engine tell the answers."""

import json

import numpy as np
import pytest

import causalrisk as cr
from causalrisk.engine.montecarlo import backend, by_state, tail_years
from causalrisk.engine.montecarlo.sketch import Sketch

pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.errors.CausalRiskWarning")

INDEPENDENT = {"type": "gaussian", "correlation": 0}


def model(copula=None, rare=0.1):
    def loss(when, frequency):
        effects = [{"when": when, "frequency": frequency}]
        return {"frequency": {"dist": "poisson", "rate": 2}, "severity": {"mean": 1, "sd": 0.6}, "effects": effects}

    controls = [{"when": {"staff": "thin"}, "p": [0.7, 0.3]}, {"p": [0.1, 0.9]}]
    return cr.Model(
        drivers={
            "staff": {"states": ["thin", "full", "gone"], "p": [0.3, 0.7 - rare, rare]},
            "controls": {"states": ["weak", "sound"], "cases": controls},
        },
        losses={"errors": loss({"staff": ["thin", "gone"]}, 4), "fraud": loss({"controls": "weak"}, 2)},
        totals={"total": {"of": ["errors", "fraud"], **({"copula": copula} if copula else {})}},
    )


def figures(result):
    return {(name, state): value for name, swing in result.tornado.items() for state, value in swing.states.items()}


@pytest.mark.parametrize("imposed", [False, True])
@pytest.mark.parametrize("given", [None, {"controls": "weak"}])
@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_states_agree_with_the_exact_engine_within_the_stated_error(imposed, given, method):
    ask = {"level": 0.95, "imposed": imposed, "given": given}
    settings = cr.Settings(method=method, max_years=40_000)
    found = cr.sensitivity(model(INDEPENDENT, rare=0.002), **ask, settings=settings)
    assert found.simulation.error < 0.03
    exact = cr.sensitivity(model(rare=0.002), **ask)
    assert figures(found) == pytest.approx(figures(exact), rel=1.5 * found.simulation.error)


@pytest.mark.parametrize("imposed", [False, True])
def test_common_states_draw_no_years_of_their_own(monkeypatch, imposed):
    drawn, draw = [], backend.draw_years
    monkeypatch.setattr(backend, "draw_years", lambda recipe, *a, **k: drawn.append(recipe) or draw(recipe, *a, **k))
    cr.sensitivity(model(INDEPENDENT), level=0.95, imposed=imposed, settings=cr.Settings(max_years=10_000))
    assert drawn
    assert not any(recipe.evidence for recipe in drawn)


def test_sketching_columns_early_changes_no_figure(monkeypatch):
    settings = cr.Settings(max_years=250_000, workers=1)
    at_once = figures(cr.sensitivity(model(INDEPENDENT), settings=settings))
    monkeypatch.setattr(by_state, "_BYTES_AT_ONCE", 0)
    assert figures(cr.sensitivity(model(INDEPENDENT), settings=settings)) == at_once


def test_a_split_sketch_is_the_sketch_of_each_group():
    rng = np.random.default_rng(0)
    amounts, weights, groups = rng.normal(size=9000).round(3), rng.random(9000), rng.choice([0, 2], 9000)
    split = Sketch.splitting(amounts)(groups, weights)
    assert split.keys() == {0, 2}
    for group, sketch in split.items():
        alone = Sketch.of(amounts[groups == group], weights[groups == group])
        assert sketch.largest.tolist() == alone.largest.tolist()
        assert sketch.sums == pytest.approx(alone.sums)


def test_the_years_of_a_tail_are_drawn_once(monkeypatch):
    drawn, draw = [], tail_years.draw_years
    monkeypatch.setattr(tail_years, "draw_years", lambda *batch: drawn.append(batch) or draw(*batch))
    cr.clear_cache()
    settings = cr.Settings(years=50_000)
    kept = cr.reverse_stress(model(INDEPENDENT), tail=0.01, settings=settings).to_dict()
    assert len(drawn) == len(set(drawn)) > 0
    cr.clear_cache()
    monkeypatch.setattr(tail_years, "_MOST_KEPT", 0)
    whole = cr.reverse_stress(model(INDEPENDENT), tail=0.01, settings=settings).to_dict()
    assert rounded(kept) == rounded(whole)


def rounded(data):
    return json.loads(json.dumps(data), parse_float=lambda text: round(float(text), 8))


def test_many_rough_states_make_few_warnings():
    drivers = {f"d{n}": {"states": ["a", "b"], "p": [0.5, 0.5]} for n in range(15)}
    model = cr.Model(drivers=drivers, losses={"x": {"amount": {"dist": "lognormal", "mu": 0, "sigma": 2}}})
    warnings = cr.sensitivity(model, settings=cr.Settings(method="simulation", years=20_000)).warnings
    assert len(warnings) <= 9
    assert "more figures" in warnings[-1]
