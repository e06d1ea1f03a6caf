"""`elicit ask` and `elicit read`, on workbooks as people send them back."""

import csv
import datetime
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

import causalrisk as cr
from tests.elicitation.filling import by_words, fill, question_rows

MODEL = """\
# Illustrative.
title: "=1+1"
unit: GBP m
drivers:
  backups:  # ask operations
    states: [good, poor]
    p: [90%, 10%]
losses:
  outage:
    frequency: {dist: poisson, rate: 2}
    severity: {dist: lognormal, mu: 0, sigma: 1}
    effects:
      - {when: {backups: poor}, frequency: 2}
  fine:
    probability: 2%
    severity: 77
"""
POOR, RATE, TIMES, FINE = "is backups poor?", "times a year", "times as often", "one event of fine"
TYPED = {POOR: ("1 in 5", "10%", "1/3", "two bad years"), RATE: "once in 20 years", TIMES: "x3", FINE: "£2,500,000"}
MEANT = {
    "drivers.backups.p.poor": 0.2,
    "losses.outage.frequency.rate": 0.05,
    "losses.outage.effects.0.frequency": 3,
    "losses.fine.severity": 2.5,
}


@pytest.fixture(autouse=True)
def asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.yaml").write_text(MODEL, encoding="utf-8")
    cr.save_questions(cr.list_questions(cr.load("m.yaml")), "q.xlsx")


def filled(answers=TYPED, name="Audit", path="a.xlsx", **more):
    return fill("q.xlsx", path, name, by_words(answers), **more)


def cell(sheet, words, column=4):
    return sheet.cell(next(row for text, row in question_rows(sheet).items() if words in text), column)


def assert_meant(model, meant=MEANT):
    assert {path: model.numbers()[path] for path in meant} == pytest.approx(meant)


def test_answers_go_in_under_the_name_and_comments_stay(run):
    assert run("elicit", "read", "m.yaml", filled()).code == 0
    assert Path("m.yaml").read_text(encoding="utf-8") == MODEL
    for output in ("copy.yaml", "m.yaml"):
        assert run("elicit", "read", "m.yaml", "a.xlsx", "-o", output).code == 0
        text = Path(output).read_text(encoding="utf-8")
        assert all(words in text for words in ("# Illustrative.", "# ask operations", "Audit", "two bad years"))
        assert_meant(cr.load(output))
    assert "--force" in run("elicit", "read", "m.yaml", "a.xlsx", "-o", "copy.yaml").err


def test_disagreement_and_capital(run):
    """A fine with a chance of 2% sets the VaR, once outages never happen."""
    filled({RATE: 0, FINE: "10m"}), filled({RATE: "never", FINE: "30m"}, None, "Risk.xlsx")
    found = run("elicit", "read", "m.yaml", "a.xlsx", "Risk.xlsx", "--json").json
    assert found["var"] == pytest.approx(20, rel=2e-3)
    assert found["var_by_person"] == pytest.approx({"Audit": 10, "Risk": 30}, rel=2e-3)
    assert [one["id"] for one in found["disagreements"]] == ["losses.fine.severity"]


def test_the_workbook_has_no_formula_and_nothing_to_anchor_on(run):
    run("elicit", "read", "m.yaml", filled({FINE: ("41m", None, None, "secret")}), "-o", "m.yaml")
    cr.edit("m.yaml", lambda model: model.renamed("backups", "+backups"))
    assert run("elicit", "ask", "m.yaml", "-o", "again.xlsx").code == 0
    cells = [cell for row in openpyxl.load_workbook("again.xlsx").active["A:G"] for cell in row]
    assert all(cell.data_type != "f" for cell in cells)
    assert not [c.value for c in cells if any(word in str(c.value) for word in ("41", "77", "Audit", "secret"))]


def test_cells_that_a_spreadsheet_has_converted(run):
    def convert(sheet):
        cell(sheet, POOR).number_format, cell(sheet, FINE).number_format = "0%", '"£"#,##0'

    answers = {POOR: 0.2, RATE: 0.05, TIMES: 3, FINE: 2_500_000}
    assert_meant(cr.read_answers(cr.load("m.yaml"), filled(answers, change=convert)).model)


def test_bad_cells_are_named_and_the_good_ones_kept(run):
    filled({POOR: 0.2, RATE: datetime.datetime(2026, 10, 1), TIMES: ("x3", "a lot", "x9"), FINE: 2_500_000})
    found, sheet = run("elicit", "read", "m.yaml", "a.xlsx", "--json").json, openpyxl.load_workbook("a.xlsx").active
    bad = [cell(sheet, POOR), cell(sheet, RATE), cell(sheet, TIMES, 5), cell(sheet, FINE)]
    assert {one["place"] for one in found["unused"]} == {f"a.xlsx, sheet 'Questions', cell {c.coordinate}" for c in bad}
    assert list(found["answers"].values()) == [{"Audit": {"best": 3, "low": None, "high": None}}]
    assert len(found["warnings"]) == 4


@pytest.mark.parametrize("columns", [8, 7], ids=["whole rows", "without the hidden column"])
def test_sorted_and_deleted_rows(columns):
    def reverse(sheet):
        rows = [[sheet.cell(row, c) for c in range(1, columns + 1)] for row in question_rows(sheet).values()]
        for row, values in zip(rows, [[c.value for c in row] for row in rows][::-1], strict=True):
            for target, value in zip(row, values, strict=True):
                target.value = value
        if columns == 8:
            sheet.delete_rows(cell(sheet, "one event of outage").row)

    assert_meant(cr.read_answers(cr.load("m.yaml"), filled(TYPED | {POOR: "20"}, change=reverse)).model)


def test_an_older_workbook_gives_what_still_applies(run):
    Path("m.yaml").write_text(MODEL.replace("poor", "bad").replace("GBP m", "GBP k"), encoding="utf-8")
    found = run("elicit", "read", "m.yaml", filled(), "--json").json
    assert found["answers"]["losses.fine.severity"]["Audit"]["best"] == 2500
    assert {one["typed"] for one in found["unused"] if one["outdated"]} >= {"1 in 5", "x3"}


@pytest.mark.parametrize("separator", ",;")
def test_saved_as_csv_and_given_as_bytes(separator):
    with Path("a.csv").open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter=separator).writerows(openpyxl.load_workbook(filled(name=None)).active.values)
    found = cr.read_answers(cr.load("m.yaml"), ("C:\\sent\\Risk.csv", Path("a.csv").read_bytes()))
    assert_meant(found.model)
    assert {answer.person for answer in found.answers} == {"Risk"}


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_saved_by_libreoffice(tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    filled(TYPED | {POOR: "20%", RATE: "=1/20"})
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "a.xlsx"], check=True)
    assert_meant(cr.read_answers(cr.load("m.yaml"), "out/a.xlsx").model)


def test_people_who_name_different_units_are_put_into_one(run):
    Path("m.yaml").write_text(MODEL.replace("unit: GBP m\n", ""), encoding="utf-8")
    run("elicit", "ask", "m.yaml", "-o", "q.xlsx", "--force")
    files = [
        filled({"what unit": unit, FINE: amount}, None, f"{name}.xlsx")
        for name, unit, amount in [("A", "GBP m", 2), ("B", "£k", 400), ("C", "EUR m", 3), ("D", None, 5)]
    ]
    found = run("elicit", "read", "m.yaml", *files, "--json").json
    assert {who: one["best"] for who, one in found["answers"]["losses.fine.severity"].items()} == {"A": 2, "B": 0.4}
    assert [one["person"] for one in found["unused"]] == ["C", "D"]


def test_two_answers_from_one_person_are_not_merged_in_silence(run):
    found = run("elicit", "read", "m.yaml", filled({RATE: 1}), filled({RATE: 4}, path="b.xlsx"), "--json").json
    assert found["answers"]["losses.outage.frequency.rate"]["Audit"]["best"] == 4
    assert "again in b.xlsx" in found["unused"][0]["reason"]


@pytest.mark.parametrize(("file", "words"), [("q.xlsx", "has no answers"), ("m.yaml", "no columns 'Question'")])
def test_a_file_without_answers_is_refused(run, file, words):
    result = run("elicit", "read", "m.yaml", file, "-o", "new.yaml")
    assert (result.code, words in result.err, Path("new.yaml").exists()) == (2, True, False)
