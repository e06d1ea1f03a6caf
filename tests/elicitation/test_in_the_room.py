import pytest

import causalrisk as cr
from causalrisk.elicitation.in_the_room import as_typed, cells_of, question_in, with_typed
from causalrisk.elicitation.narrowing import with_placeholders_in_doubt
from causalrisk.elicitation.questions import questions_of
from causalrisk.model.doubt import doubts_of

CHANCE, SIZE = "losses.fine.probability", "losses.fine.severity"


def fines(unit="GBP m"):
    return cr.Model(unit=unit, losses={"fine": {"probability": "10%", "severity": 6, "placeholder": True}})


def typed(model, key, person, best="", low="", high="", why=""):
    return with_typed(model, key, person, {"best": best, "low": low, "high": high, "why": why})


@pytest.mark.parametrize(
    ("text", "value", "shown"), [("2.5", 2.5, "2.5m"), ("£400k", 0.4, "400k"), ("0.5k", 5e-4, "0.5k")]
)
def test_an_amount_is_shown_with_its_scale(text, value, shown):
    question = question_in(typed(fines(), SIZE, "Audit", text)[0], SIZE)
    assert (question.current, as_typed(question.current, question)) == (value, shown)


def test_a_cell_that_was_not_retyped_keeps_its_value():
    model = typed(fines(), SIZE, "Audit", "£1,125,000")[0]
    question = question_in(model, SIZE)
    model, faults = with_typed(
        model, SIZE, "Audit", cells_of(question.answers["Audit"], question) | {"why": "Last fine"}
    )
    assert (faults, model.numbers()[SIZE]) == ({}, 1.125)


@pytest.mark.parametrize(
    ("cells", "bad"),
    [(("", "1%", "5%"), "best"), (("2%", "1%"), "high"), (("2%", "soon", "5%"), "low"), (("9%", "1%", "5%"), "best")],
)
def test_a_bad_cell_is_named_and_nothing_changes(cells, bad):
    model, faults = typed(fines(), CHANCE, "Audit", *cells)
    assert (model, list(faults)) == (fines(), [bad])


def test_an_amount_with_a_scale_waits_for_the_unit():
    assert "no unit" in typed(fines(""), SIZE, "Audit", "2m")[1]["best"]
    assert typed(fines(""), "unit", "The room", "EUR k")[0].unit == "EUR k"


def test_a_cleared_row_withdraws_the_answer():
    model = cr.Model(drivers={"staff": {"states": ["full", "short"], "adverse": ["short"], "p": [0.5, 0.5]}})
    key = questions_of(model)[0].id
    for person, best in (("Audit", "10%"), ("Legal", "30%"), ("Audit", "")):
        model = typed(model, key, person, best)[0]
    assert list(model.numbers().values()) == pytest.approx([0.7, 0.3])
    assert question_in(typed(model, key, "Legal")[0], key).is_open


def test_a_placeholder_may_be_out_by_three_times():
    widened, count = with_placeholders_in_doubt(fines())
    ends = {path: doubt.quantile([0.05, 0.95]).tolist() for path, doubt in doubts_of(widened).items()}
    assert count == 2
    assert ends[SIZE] == pytest.approx([2, 18])
    assert ends[CHANCE] == pytest.approx([1 / 28, 1 / 4])  # odds of 1 to 9 become 1 to 27, and 1 to 3
