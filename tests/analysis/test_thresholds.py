"""Amber and red readings, their promise, and `monitor`'s colours."""

import numpy as np
import pytest

import causalrisk as cr
from causalrisk.analysis import thresholds
from tests.support import CASES, coin, normal, poisson

pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")


def with_fine(allowed, fine, **nodes):
    """A breach is a fine, whose chance the test states."""
    appetite = {"board": {"above": 1, "max_probability": allowed}}
    return cr.Model(**nodes, losses={"fine": {"severity": 10, **fine}}, appetite=appetite)


def one_driver(chances, allowed=0.1, **keys):
    cases = [{"when": {"x": state}, "probability": p} for state, p in zip("abc", chances, strict=True)]
    driver = {"states": list("abc"), "p": [0.5, 0.3, 0.2], "role": "indicator", **keys}
    return with_fine(allowed, {"cases": cases}, drivers={"x": driver})


def figures(model, name="x", **options):
    found = cr.risk_limits(model, **options).to_dict()["thresholds"][name]
    return found["worse"], found["amber"], found["red"]


@pytest.mark.parametrize(
    ("chances", "keys", "expected"),
    [
        ((0.01, 0.09, 0.2), {}, ("above", "b", "c")),
        ((0.2, 0.09, 0.01), {}, ("below", "b", "a")),
        ((0.2, 0.09, 0.01), {"bands": {"cuts": [85, 92]}}, ("below", 92, 85)),
        ((0.01, 0.09, 0.2), {"bands": {"cuts": [92, 85]}}, ("below", 92, 85)),
        ((0.01, 0.02, 0.2), {"bands": {"cuts": [1, 2]}}, ("above", 2, 2)),
        ((0.01, 0.02, 0.09), {}, ("above", "c", None)),
        ((0.01, 0.02, 0.03), {}, ("above", None, None)),
    ],
)
def test_one_driver(chances, keys, expected):
    assert figures(one_driver(chances, **keys)) == expected


def test_the_amber_share():
    assert figures(one_driver((0.01, 0.09, 0.2)), amber_at="95%") == ("above", "c", "c")
    with pytest.raises(cr.InputError, match="amber_at"):
        cr.risk_limits(one_driver((0.01, 0.09, 0.2)), amber_at=80)


def test_what_is_given_of_an_indicator_is_set_aside():
    assert figures(one_driver((0.01, 0.09, 0.2)), given={"x": "c"}) == ("above", "b", "c")


def test_no_margin_and_no_green_are_said():
    tight = cr.risk_limits(one_driver((0.09, 0.095, 0.2)))
    assert not tight.lights.promised
    assert tight.to_dict()["green"]["without_margin"]["x"]["amber"] == "c"
    assert "no margin: even the best readings use 90%" in " ".join(repr(tight).split())
    hopeless = cr.risk_limits(one_driver((0.2, 0.3, 0.4)))
    assert hopeless.thresholds["x"].always == "red"
    assert "No readings are green" in repr(hopeless)


def test_a_quantity_that_is_a_danger_on_both_sides():
    """The chance is x² / 100, so 8% and 10% are reached at the roots of 8 and 10."""
    x = {"value": {"dist": "uniform", "low": -4, "high": 4}}
    result = cr.risk_limits(with_fine(0.1, {"probability": "x * x / 100"}, quantities={"x": x}), drivers="x")
    found = result.thresholds["x"]
    sides = {side.worse: (side.amber, side.red) for side in (found, found.other_side)}
    assert sides["above"] == pytest.approx((8**0.5, 10**0.5), rel=2e-3)
    assert sides["below"] == pytest.approx((-(8**0.5), -(10**0.5)), rel=2e-3)
    assert result.lights.readings("x")["green"] == "-2.8 to 2.8"
    assert [found.colour(value) for value in (-3.2, -3, 0, 2.81)] == ["red", "amber", "green", "amber"]


def test_a_narrow_band_of_danger_is_found_and_a_bystander_has_no_thresholds():
    cases = [{"when": {"x": {"above": 1.0, "below": 1.1}}, "probability": 0.5}, {"probability": 0.01}]
    quantities = {name: {"value": normal(0, 1), "role": "indicator"} for name in "xy"}
    result = cr.risk_limits(with_fine(0.1, {"cases": cases}, quantities=quantities))
    assert result.thresholds["x"].colour(1.05) == "red"
    assert (result.thresholds["y"].amber, result.thresholds["y"].red) == (None, None)
    assert "bears on no statement" in " ".join(repr(result).split())


def test_amber_is_at_one_percentile_and_serves_a_mean():
    """The mean loss is x + 2 y, and 80% of 10 is reached at x = y = 8/3."""
    quantities = {name: {"value": {"dist": "exponential", "mean": 1}, "role": "indicator"} for name in "xy"}
    losses = {f"of {name}": {"frequency": poisson(name), "severity": size} for name, size in (("x", 1), ("y", 2))}
    model = cr.Model(quantities=quantities, losses=losses, appetite={"budget": {"mean_at_most": 10}})
    found = cr.risk_limits(model).thresholds
    assert [found["x"].amber, found["y"].amber, found["x"].red, found["y"].red] == pytest.approx(
        [8 / 3, 8 / 3, 8, 4.5], rel=5e-3
    )


@pytest.mark.parametrize("seed", range(24))
def test_the_appetite_holds_while_every_indicator_is_green(seed, monkeypatch):
    """Three signs of a hidden cause, with any table for the fine: opposed, confounded and not monotone."""
    rng = np.random.default_rng(seed)
    if searched := seed % 4 == 0:
        monkeypatch.setattr(thresholds, "MOST_COMBINATIONS", 1)
    signs, fine = (
        rng.dirichlet([2, 2, 2], (3, 2)),
        rng.uniform(0, 0.2, (2, 3, 3, 1)) * rng.uniform(0.2, 1, (1, 3, 1, 1)),
    )
    drivers = {"hidden": coin(0.3)} | {
        name: {
            "states": list("abc"),
            "role": "indicator",
            "cases": [{"when": {"hidden": h}, "p": row} for h, row in zip(("no", "yes"), rows, strict=True)],
        }
        for name, rows in zip("xyz", signs, strict=True)
    }
    cases = [
        {"when": {"hidden": ("no", "yes")[h], "x": "abc"[x], "y": "abc"[y]}, "probability": fine[h, x, y, 0]}
        for h, x, y in np.ndindex(2, 3, 3)
    ]
    joint = np.einsum("h,hx,hy,hz->hxyz", [0.7, 0.3], *signs)
    allowed = float((joint * fine).sum() * rng.uniform(1.2, 1.8))
    result = cr.risk_limits(with_fine(allowed, {"cases": cases}, drivers=drivers))
    colours = [np.array(list(result.thresholds[name].states.values())) for name in "xyz"]
    for axis, its in enumerate(colours, 1):
        others = tuple({0, 1, 2, 3} - {axis})
        assert list(its == "red") == list((joint * fine).sum(others) / joint.sum(others) > allowed)
    used = ((joint * fine).sum(0) / joint.sum(0) / allowed)[np.ix_(*(its == "green" for its in colours))]
    assert result.lights.promised == bool(used.size)
    if used.size:
        assert used.max() <= 0.8 + 1e-9
        assert result.lights.worst_green == pytest.approx(used.max())
        assert (result.lights.check == "search") == (searched and used.size > 1)


def test_monitor_colours_the_workshops_readings(run):
    folder = CASES / "workshop"
    dates = run("monitor", folder / "first.yaml", folder / "readings.csv", "--json").json["dates"]
    assert [day["colours"]["MFA coverage"] for day in dates.values()] == ["green", "amber", "amber"]
    assert dates["2026-01-31"]["colour"] is None
    assert dates["2026-03-31"]["readings"]["Phishing click rate"] == "14%"


def test_monitor_names_the_readings_behind_a_breach():
    cases = [
        {"when": {"c": "yes"}, "probability": 0.5},
        {"when": {"a": "yes", "b": "yes"}, "probability": 0.3},
        {"probability": 0.01},
    ]
    model = with_fine(0.1, {"cases": cases}, drivers={name: coin(0.05, role="indicator") for name in "abcd"})
    rows = ["no no no no", "yes yes no yes", "yes no yes no"]
    result = cr.monitor(model, {day: dict(zip("abcd", row.split(), strict=True)) for day, row in enumerate(rows)})
    quiet, pair, single = result.dates.values()
    assert [status.colour for status in (quiet, pair, single)] == ["green", "amber", "red"]
    assert (set(pair.behind["board"].readings), pair.behind["board"].how) == ({"a", "b"}, "together")
    assert (single.behind["board"].readings, quiet.behind) == (("c",), {})
    assert "RED yes" in repr(result)
    assert "red\nyes" in [text.get_text() for text in result.plot().axes[1].texts]
