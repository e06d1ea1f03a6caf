"""The Python API, used as it is in a notebook."""

import copy
import io
import math
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import causalrisk as cr
from tests.interface import RELEASED
from tests.support import coin, copy_released_case, poisson, total_of

EXPONENTIAL = {"probability": 1, "severity": {"dist": "exponential", "mean": 2}}
SMALL = cr.Model(
    drivers={"d": coin(0.3)},
    losses={"a": EXPONENTIAL | {"effects": [{"when": {"d": "yes"}, "severity": 2}]}, "b": EXPONENTIAL},
    actions={"fix": {"do": {"d": "no"}, "cost": 1}},
)


def test_importing_is_light():
    code = "import sys, causalrisk.cli; assert causalrisk.__version__ and 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", ["years", "max_years", "seed", "workers"])
def test_whole_settings(name):
    for value in (1e2, np.float32(100), np.int16(100), "1e2"):
        assert repr(getattr(cr.Settings(**{name: value}), name)) == "100"
    for value in (1.5, math.nan, math.inf, "many", [1]):
        with pytest.raises(cr.InputError, match=name):
            cr.Settings(**{name: value})


def test_a_seed_keeps_all_its_digits():
    assert cr.Settings(seed=np.uint64(2**63 + 1)).seed == 2**63 + 1


@pytest.mark.parametrize("several", [list, tuple, np.array, pd.Series, iter, lambda q: pd.Series(q, dtype="float32")])
def test_several_levels_give_an_array(several):
    loss, levels = total_of(a=EXPONENTIAL), [0.99, 0.9]
    var = -2 * np.log([0.01, 0.1])
    assert loss.var(several(levels)) == pytest.approx(var, rel=1e-3)
    assert loss.es(several(levels)) == pytest.approx(var + 2, rel=1e-3)
    assert loss.unexpected(several(levels)) == pytest.approx(var - 2, rel=2e-3)
    assert loss.exceedance(several([2, 4, math.inf])) == pytest.approx([math.exp(-1), math.exp(-2), 0], rel=1e-3)


def test_shapes_are_kept():
    loss = total_of(a=EXPONENTIAL)
    assert {type(loss.var(q)) for q in (0.9, "90%", np.float32(0.9), np.array(0.9))} == {float}
    assert loss.var(np.full((2, 3), 0.9)).shape == (2, 3)
    heavy = total_of(a={"frequency": poisson(1), "severity": {"dist": "gpd", "shape": 1.2, "scale": 1}})
    assert heavy.unexpected(0.999) is None
    assert np.isnan(heavy.unexpected([0.999])).all()


@pytest.mark.parametrize("levels", ["99.9%", ["99.9%", 0.999], np.float32(0.999), np.array([0.999]), np.array(0.999)])
def test_levels_in_any_spelling(levels):
    assert total_of(levels, a=EXPONENTIAL).levels == (0.999,)


@pytest.mark.parametrize("levels", ["99,9%", "high", 99.9, None, [], math.nan])
def test_bad_levels(levels):
    with pytest.raises(cr.InputError, match="level"):
        total_of(levels, a=EXPONENTIAL)


@pytest.mark.parametrize(
    ("ask", "name"),
    [
        *((ask, "level") for ask in (cr.sensitivity, cr.mitigate, cr.allocate)),
        *((cr.reverse_stress, name) for name in ("tail", "best", "above")),
        (cr.mitigate, "budget"),
    ],
)
def test_a_percentage_is_its_number(ask, name):
    assert ask(SMALL, **{name: "90%"}).to_dict() == ask(SMALL, **{name: 0.9}).to_dict()


def test_simulate_takes_a_seed():
    years = cr.simulate(SMALL, years=1e1, seed=1).to_frame()
    assert years.equals(cr.simulate(SMALL, years=10, settings=cr.Settings(seed=1)).to_frame())
    assert not years.equals(cr.simulate(SMALL, years=10).to_frame())


def demo():
    return cr.load("payments.yaml")


def register():
    return cr.load_register("payments_losses.csv")


FEW = cr.Settings(years=2e4)
DRAWN = {
    "Aggregation": lambda: cr.aggregate(SMALL, copulas="gaussian", level="99%", settings=FEW),
    "Allocation": lambda: cr.allocate(SMALL),
    "Assessment": lambda: cr.assess(SMALL),
    "Draft": lambda: cr.draft_model(cr.load_map("payments.map"), size=8.0, max_parents=np.float64(3)),
    "EmergingRisks": lambda: cr.emerging_risks(cr.load_events("trading_events.csv"), seed=1.0),
    "Fit": lambda: cr.fit(register(), threshold=5000, severity="lognormal", bootstrap=0.0, level="99%"),
    "MapAnalysis": lambda: cr.analyse_map(cr.load_map("payments.map"), max_loops=1e1),
    "MergedMap": lambda: cr.merge_maps(cr.load_map("payments.map"), min_support=1.0),
    "Mitigation": lambda: cr.mitigate(SMALL),
    "ModelUpdate": lambda: cr.update_model(
        cr.load_map("payments.map"), cr.draft_model(cr.load_map("payments.map")).model, size=14.0
    ),
    "Monitoring": lambda: cr.monitor(SMALL, {"2024-01-31": {"d": "no"}, "2024-02-29": {"d": "yes"}}),
    "RegisterReport": lambda: cr.describe_losses(register()),
    "ReverseStressTest": lambda: cr.reverse_stress(SMALL),
    "RiskLimits": lambda: cr.risk_limits(demo()),
    "Sensitivity": lambda: cr.sensitivity(SMALL, imposed=True),
    "StressTest": lambda: cr.stress(SMALL, do={"d": "yes"}),
    "Verification": lambda: cr.verify(SMALL, levels="90%", settings=FEW),
}
RESULTS = DRAWN | {
    "Combination": lambda: cr.combine(RELEASED / "sources.yaml"),
    "Learning": lambda: cr.learn(SMALL, pd.DataFrame({"d": ["yes", "no"]})),
    "ModelCheck": lambda: cr.check(SMALL),
    "SimulatedYears": lambda: cr.simulate(SMALL, years=5),
    "StandardCapital": lambda: cr.standard_capital("payments_capital.yaml", model=demo(), level="99%"),
}


@pytest.fixture
def worked_case(tmp_path, monkeypatch):
    copy_released_case(tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_is_exported_and_can_be_copied(name, worked_case):
    result = RESULTS[name]()
    assert type(result) is getattr(cr, name)
    for copied in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert (copied.to_dict(), repr(copied)) == (result.to_dict(), repr(result))


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
@pytest.mark.parametrize(("method", "error"), [("exact", 1e-3), ("simulation", 0.02)])
def test_a_copy_answers_a_new_level(copied, method, error):
    settings = cr.Settings(method=method, years=1e5)
    stressed = copied(cr.stress(SMALL, do={"d": "yes"}, target="a", settings=settings)).scenarios["stress"]
    assessed = copied(cr.assess(SMALL, given={"d": "yes"}, settings=settings))
    for result in (stressed, assessed):
        assert result.losses["a"].var(0.75) == pytest.approx(4 * math.log(4), rel=error)


@pytest.mark.parametrize("name", DRAWN)
def test_plot_keeps_to_the_given_place(name, worked_case):
    figure = Figure(figsize=(16, 6))
    left, right = figure.subplots(1, 2)
    assert DRAWN[name]().plot(ax=right) is figure
    drawn = [axes for axes in figure.axes if axes.has_data()]
    assert drawn
    assert all(axes.get_position().x0 > left.get_position().x1 for axes in drawn)
    assert not figure.legends + figure.texts


def test_a_name_is_no_formula_on_given_axes():
    ax = Figure().subplots()
    cr.assess(cr.Model(losses={r"$\nonsense$": EXPONENTIAL}), target=r"$\nonsense$").plot(ax).savefig(io.BytesIO())
    assert r"$\nonsense$" in ax.get_title("left")
