"""Asking about, learning, converting and including a model that depends on last year."""

import pandas as pd
import pytest

import causalrisk as cr
from causalrisk.model.horizon import lagged_links

CONTROL = {
    "label": "Control",
    "states": ["ok", "failed"],
    "adverse": "failed",
    "meanings": {"failed": "overdue"},
    "start": [0.7, 0.3],
    "cases": [{"after": {"control": "failed"}, "p": [0.5, 0.5]}, {"p": [0.9, 0.1]}],
}
FINE = {"probability": 0.1, "severity": 5, "effects": [{"after": {"control": "failed"}, "frequency": 2}]}
MODEL = cr.Model(unit="GBP", drivers={"control": CONTROL}, losses={"fine": FINE})


def questions():
    return {question.path: question for question in cr.list_questions(MODEL).questions}


def test_questions_name_last_year():
    asked = {path: question.text for path, question in questions().items()}
    assert asked["drivers.control.start.failed"].startswith("Where does Control stand now?")
    assert asked["drivers.control.cases.0.p.failed"].startswith("When last year Control was failed (overdue), in how")
    assert asked["drivers.control.cases.1.p.failed"].startswith("When last year Control was ok, in how")
    assert asked["losses.fine.probability"].startswith("When last year Control was ok, in how")
    assert "as when last year Control was ok?" in asked["losses.fine.effects.0.frequency"]


def test_answers_reach_start_and_after():
    given = {"drivers.control.start.failed": 40, "drivers.control.cases.0.p.failed": 80}
    rows = "".join(f"\n{questions()[path].text};{best}" for path, best in given.items())
    model = cr.read_answers(MODEL, ("Audit.csv", f"Question;Best{rows}".encode())).model
    assert cr.assess(model).drivers["control"]["failed"] == pytest.approx(0.4 * 0.8 + 0.6 * 0.1)


@pytest.mark.parametrize(
    ("path", "wanted"), [("drivers.control.start.failed", 0.5), ("drivers.control.cases.0.p.failed", 0.23 / 0.3)]
)
def test_tuning_moves_them(path, wanted):
    model = MODEL.with_node("beliefs", "often", {"chance_of": {"control": "failed"}, "is": 0.3})
    assert cr.tune(model, free=[path]).model.numbers()[path] == pytest.approx(wanted, rel=2e-3)


@pytest.mark.parametrize("blanks", [0, 1])
def test_learning_needs_last_years_column_and_keeps_the_start(blanks):
    data = pd.DataFrame({"control": ["failed"] * 10 + [None] * blanks, "control@last": ["failed"] * (10 + blanks)})
    learnt = cr.learn(MODEL, data).model.to_dict()["drivers"]["control"]
    assert learnt["start"] == [0.7, 0.3]
    (after_failed,) = (case["p"] for case in learnt["cases"] if case["after"] == {"control": "failed"})
    assert after_failed == pytest.approx([5 / 20, 15 / 20], abs=1e-5)
    with pytest.raises(cr.InputError, match="without a column for 'control@last'"):
        cr.learn(MODEL, data[["control"]])


@pytest.mark.parametrize("ending", ["bif", "xdsl", "net", "yaml", "json"])
def test_converting_keeps_the_lag(tmp_path, ending):
    cr.save(MODEL, tmp_path / f"model.{ending}")
    back = cr.load(tmp_path / f"model.{ending}")
    assert ("control", "control") in lagged_links(back)
    second = (0.3 * 0.5 + 0.7 * 0.1) * 0.4 + 0.1
    assert cr.assess(back.with_horizon(2)).drivers["control@2"]["failed"] == pytest.approx(second)


def test_included_files_must_agree_on_a_start(tmp_path):
    cr.save(MODEL, tmp_path / "a.yaml")
    (whole := tmp_path / "all.yaml").write_text("include: [a.yaml, {file: b.yaml, prefix: b_}]")
    cr.save(MODEL, tmp_path / "b.yaml")
    assert set(lagged_links(cr.load(whole))) == {("control", name) for name in ("control", "fine", "b_fine")}
    cr.save(MODEL.with_numbers({"drivers.control.start.ok": 0.1}), tmp_path / "b.yaml", force=True)
    with pytest.raises(cr.InputError, match="their starts differ"):
        cr.load(whole)


def test_check_shows_the_table_by_last_year():
    checked = cr.check(MODEL, show="control")
    assert not checked.concerns
    assert [row["when"] for row in checked.shown.facts["rows"]] == [{"control@last": s} for s in ("ok", "failed")]
