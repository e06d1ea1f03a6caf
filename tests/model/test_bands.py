"""Roles, bands and meanings, and readings as findings."""

from datetime import date

import pandas as pd
import pytest

import causalrisk as cr
from causalrisk.model.model import evidence_of
from causalrisk.model.numbers import numbers_in
from tests.support import CASES

PERCENT, DAYS = {"unit": "%", "cuts": [80, 95]}, {"unit": "days", "cuts": [5, 30]}


def banded(bands, states="abc", **more):
    return cr.Model(drivers={"x": {"states": list(states), "p": [0.2, 0.3, 0.5], "bands": bands, **more}})


@pytest.mark.parametrize(
    ("bands", "reading", "weights"),
    [
        *((PERCENT, reading, (0, 1, 0)) for reading in ("91%", "91 %", 91, "80%", "b")),
        (PERCENT, "0.91%", (1, 0, 0)),
        (PERCENT, "95%", (0, 0, 1)),
        (PERCENT, "<95%", (1, 1, 0)),
        ({"cuts": ["7%", "57%"]}, "57%", (0, 0, 1)),
        ({"cuts": [0.8, 0.95]}, "91%", (0, 1, 0)),
        ({"cuts": [95, 80]}, 95, (0, 1, 0)),
        ({"cuts": [95, 80]}, 80, (0, 0, 1)),
        ({"cuts": [95, 80]}, ">80", (1, 1, 0)),
        (DAYS, "1 day", (1, 0, 0)),
    ],
)
def test_a_reading_is_its_state(bands, reading, weights):
    assert evidence_of(banded(bands), {"x": reading}).given[0].weights == weights


@pytest.mark.parametrize(
    ("bands", "reading", "words"),
    [
        (PERCENT, 0.91, "0.91% or 91%"),
        (PERCENT, "<90", "part of a band"),
        (DAYS, ">5", "part of a band"),
        (DAYS, "12 hours", "neither a state nor a reading"),
        (DAYS, "12%", "no percentages"),
        (DAYS, "1,200", "comma"),
    ],
)
def test_an_unclear_reading_is_refused(bands, reading, words):
    with pytest.raises(cr.InputError, match=words):
        evidence_of(banded(bands), {"x": reading})


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"bands": {"cuts": [1]}}, "Give 2"),
        ({"bands": {"cuts": [1, 1]}}, "neither all rise"),
        ({"bands": {"cuts": ["1%", 2]}}, "different units"),
        ({"meanings": {"d": "bad"}}, "not one of its states"),
        ({"role": "kri"}, "not a role"),
        ({"reviewed": "03/04/2026"}, "needs a date"),
    ],
)
def test_faulty_keys(more, words):
    with pytest.raises(cr.InputError, match=words):
        banded(**{"bands": DAYS} | more)


def test_a_states_name_wins_and_a_reading_can_be_imposed():
    model = banded(DAYS, states=["40", "2", "1"])
    assert evidence_of(model, {"x": 40}).given[0].weights == (1, 0, 0)
    assert evidence_of(model, do={"x": 41}).do[0].chances == (0, 0, 1)


def test_the_keys_survive_a_round_trip_and_are_no_numbers_of_the_model():
    model = banded({"cuts": ["80%", "95%"]}, reviewed=date(2026, 3, 31), owner="IT", meanings={"a": "poor"})
    again = cr.Model.from_dict(model.to_dict()).drivers["x"]
    assert (again.reviewed, again.owner, again.bands.cuts, again.meanings) == (
        "2026-03-31",
        "IT",
        (80, 95),
        {"a": "poor"},
    )
    assert [number.path for number in numbers_in(banded(DAYS).to_dict())] == [f"drivers.x.p.{s}" for s in "abc"]


def test_the_command_line_takes_a_reading(run):
    model = CASES / "workshop" / "first.yaml"
    read, named = (run("assess", model, "--given", f"MFA coverage={x}", "--json").json for x in ("91%", "medium"))
    assert read["losses"] == named["losses"]
    assert "comma" in run("assess", model, "--given", "Patch backlog=1,200").err


def column(bands, heading, cells):
    frame = pd.DataFrame({"date": [f"202{i}-12-31" for i in range(len(cells))], heading: cells})
    return [values.get("x") for values in cr.load_readings(frame, banded(bands)).values()]


@pytest.mark.parametrize(
    ("bands", "heading", "cells", "read"),
    [
        (PERCENT, "x", ["97%", "b", "", "91"], ["97%", "b", None, "91%"]),
        (PERCENT, "x (%)", ["97,5", "91"], ["97.5%", "91%"]),
        ({"unit": "%", "cuts": [0.5, 1]}, "x", [0.4, 0.7], ["0.4%", "0.7%"]),
        ({"cuts": [0.8, 0.95]}, "x (%)", [97, 91], [0.97, 0.91]),
        (DAYS, "x", ["12 days", "3"], [12, 3]),
        ({"unit": "EUR m", "cuts": [1, 5]}, "x (EUR k)", [1200, 300], [1.2, 0.3]),
    ],
)
def test_a_column_of_readings(bands, heading, cells, read):
    assert column(bands, heading, cells) == read


def test_a_column_of_fractions_is_read_with_a_warning():
    with pytest.warns(cr.CausalRiskWarning, match="taken as 97%"):
        assert column(PERCENT, "x", [0.97, 0.91]) == ["97%", "91%"]


@pytest.mark.parametrize(
    ("bands", "heading", "cells", "words"),
    [
        (PERCENT, "x (%)", [0.97, 0.91], "0.97% or 97%"),
        (DAYS, "x (hours)", [12], "is in hours"),
        (DAYS, "x", ["12%"], "no percentages"),
        (DAYS, "x", ["soon"], "or a reading such as 5 days"),
    ],
)
def test_an_unclear_column_is_refused(bands, heading, cells, words):
    with pytest.raises(cr.InputError, match=words):
        column(bands, heading, cells)


@pytest.mark.parametrize("bands", [PERCENT, {"cuts": [0.8, 0.95]}])
def test_cells_formatted_as_percentages(bands, tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["date", "x"])
    book.active.append([date(2026, 1, 31), 0.91])
    book.active["B2"].number_format = "0%"
    book.save(path := tmp_path / "readings.xlsx")
    (read,) = cr.load_readings(path, model := banded(bands)).values()
    assert evidence_of(model, read).given[0].weights == (0, 1, 0)
