"""The worked case is what the product's own commands make of its map and its workbooks, and its files agree."""

from pathlib import Path

import pytest
from pytest import approx

import causalrisk as cr
from causalrisk.formats.shipped import DEMO_ANSWERS, DEMO_MAP, DEMO_MODEL, copy_demo
from causalrisk.model.doubt import at_best
from causalrisk.model.horizon import lagged_links
from scripts import worked_case

MODEL = cr.load(DEMO_MODEL)


@pytest.fixture(autouse=True)
def in_the_case(tmp_path, monkeypatch):
    copy_demo(tmp_path)
    monkeypatch.chdir(tmp_path)


def leaves(value, path=()):
    """Each value by its keys, but for the day on which the answers were read."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    kept = ((key, item) for key, item in items if key not in ("date", "reviewed"))
    return {at: leaf for key, item in kept for at, leaf in leaves(item, (*path, key)).items()}


def test_the_commands_make_the_shipped_model(run):
    Path("payments.yaml").unlink()
    for command in (worked_case.DRAFT, worked_case.READ, worked_case.TUNE):
        result = run(*command.split())
        assert result.code == 0
        assert "warning" not in result.err
    shipped = leaves(MODEL.to_dict())
    assert leaves(cr.load("payments.yaml").to_dict()) == {
        at: approx(leaf, rel=1e-3) if isinstance(leaf, float) else leaf for at, leaf in shipped.items()
    }


def test_the_workbooks_hold_the_scripts_answers(run):
    for command in (worked_case.DRAFT, worked_case.ASK):
        assert run(*command.split()).code == 0
    for name in worked_case.WORKBOOKS:
        worked_case.fill_in(name)
    asked = cr.load("payments_terms.yaml")
    fresh, shipped = (cr.read_answers(asked, *files) for files in (worked_case.WORKBOOKS, DEMO_ANSWERS))
    assert set(fresh.answers) == set(shipped.answers)
    assert len(shipped.answers) == len(worked_case.OPERATIONS) + len(worked_case.AUDIT)


def test_it_is_finished_and_follows_its_map():
    checked = cr.check(MODEL, cognitive_map=cr.load_map(DEMO_MAP))
    assert not checked.warnings
    assert [belief.met for belief in checked.beliefs.values()] == [True, True]
    assert len(lagged_links(MODEL)) == 3
    for name, driver in MODEL.to_dict()["drivers"].items():
        assert {"owner", "source"} <= driver.keys(), name
        assert {"bands", "meanings"} & driver.keys(), name


def test_the_appetite_holds_today_and_fails_in_each_scenario():
    def holds(**evidence):
        return (
            cr.assess(at_best(MODEL), target="total", levels=0.9, **evidence).losses["total"].exceedance(10) <= 1 / 25
        )

    assert holds()
    assert not any(holds(scenario=name) for name in MODEL.scenarios)


def test_the_readings_drift_from_green_through_amber_to_red(run):
    dates = run("monitor", "payments.yaml", "payments_readings.csv", "--json").json["dates"]
    assert [date["colour"] for date in dates.values()] == ["green"] * 3 + ["amber"] * 2 + ["red"]


def test_the_register_updates_the_losses_that_it_records(run):
    command = "fit payments_losses.csv --threshold 5000 --divide-by 1e6 --severity lognormal --bootstrap 0"
    result = run(*command.split(), "--by", "event type", "-o", "payments.yaml")
    assert "check the base" not in result.err
    fitted = cr.load("payments.yaml")
    assert list(fitted.losses) == list(MODEL.losses)
    rates = [path for path in MODEL.numbers() if path.endswith("frequency.rate")]
    assert [fitted.numbers()[path] for path in rates] == approx([MODEL.numbers()[path] for path in rates], rel=0.05)
