"""One saved file of each of our formats. These files never change: a new format adds a file, and a migration."""

import math

from pytest import approx

import causalrisk as cr
from tests.support import ROOT

FOLDER = ROOT / "tests" / "released"


def test_the_model_file():
    model = cr.load(FOLDER / "model.yaml")
    means = {"errors": 4 * 1.2, "fine": 0.4 * (0.01 + 0.99 * 0.05) * 15, "rework": 2, "theft": 4, "claims": 0.5}
    means |= {"unit_rent": 3, "outage": 1.05, "rare": 0, "large": 0}
    found = cr.assess(model, target=means, levels=0.9, settings=cr.Settings(years=200_000)).losses
    assert {name: loss.mean for name, loss in found.items()} == approx(means, rel=0.01)
    assert [list(part) for part in (model.scenarios, model.appetite, model.actions)] == [
        ["blackout"],
        ["board", "conduct"],
        ["train"],
    ]


def test_the_keys_of_the_second_release():
    model, brisk = cr.load(FOLDER / "model_2.yaml"), cr.Settings(precision=0.2)
    means = {"outage": 2 * 3, "fine": 0.5 * (10 - 1.5 - 4), "claims": 3, "repairs": (2 * 1 + 8) / 4, "theft": 4 / 2}
    found = cr.assess(model, target=["claims", *means], levels=0.9, settings=brisk).losses
    assert {name: loss.mean for name, loss in found.items()} == approx(means, rel=1e-3)
    assert cr.check(model).to_dict()["beliefs"]["matters"]["found"] == approx(3 / (0.8 + 0.2 * 3))
    harder = cr.stress(model, target="outage", levels=0.9).to_dict()["scenarios"]["harder"]
    assert harder["losses"]["outage"]["mean"] == approx(6 * 2 * 1.5 + 7, rel=1e-3)
    assert harder["appetite"]["single"]["breach_probability"] == approx(1 - math.exp(-1 / 100), rel=1e-3)


def test_last_years_causes():
    model = cr.load(FOLDER / "model_3.yaml").with_horizon(2)
    found = cr.assess(model, scenario="mended")
    assert [found.losses[f"errors@{year}"].mean for year in (1, 2)] == approx([12, 3])
    states = {"control@2": "failed", "alarm@2": "ringing", "mood@2": "high"}
    assert [found.drivers[name][state] for name, state in states.items()] == approx([0.1, 0.25 * 0.4**2, 0.5])


def test_a_workbook_of_answers():
    """Its cells for fines say "once in 10 years", "3m", "14m" and "x8"."""
    numbers = cr.read_answers(cr.load(FOLDER / "asked.yaml"), FOLDER / "answers.xlsx").model.numbers()
    typed = {"frequency.rate": 0.1, "severity.typically": 3, "severity.above": 14, "effects.0.frequency": 8}
    assert {path: numbers[f"losses.Fines loss.{path}"] for path in typed} == approx(typed)


def test_our_names_inside_another_tools_file():
    driver = cr.load(FOLDER / "network.bif").drivers["staff turnover"]
    assert (driver.states, driver.adverse, driver.label) == (("<5%", "5% or more"), {"5% or more"}, "Turnover")


def test_the_map():
    found = cr.analyse_map(cr.load_map(FOLDER / "workshop.map")).to_dict()
    assert {(link["from"], link["to"]) for link in found["links"]} == {
        ("Workload", "Errors"),
        ("Checks", "Errors"),
        ("Errors", "Workload"),
    }
    assert len(found["loops"]) == 1


def test_the_sources_file():
    assert cr.combine(FOLDER / "sources.yaml").parameters["rate"].mean == approx((2 + 4) / (2 + 2))


def test_the_capital_file():
    assert [charge.capital for charge in cr.standard_capital(FOLDER / "capital.yaml").approaches] == approx([30, 5370])


def test_the_public_names():
    """A name may be added here, and never taken away."""
    released = """CausalRiskError CausalRiskWarning ImpossibleEvidence InputError Model Settings aggregate allocate
    analyse_map assess check combine describe_losses draft_model emerging_risks fit from_pgmpy learn load load_events
    load_map load_readings load_register merge_maps mitigate monitor reverse_stress risk_limits save save_losses
    save_map sensitivity simulate standard_capital stress to_networkx to_pgmpy verify write_report"""
    assert set(released.split()) <= set(cr.__all__)
    assert all(callable(getattr(cr, name)) for name in released.split())
