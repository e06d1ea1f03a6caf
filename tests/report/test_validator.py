"""The validator's part, and the inputs that it records."""

import base64
import csv
import hashlib
import io

import openpyxl
import pytest

import causalrisk as cr
from causalrisk.analysis.doubt.ranges import var_ranges
from causalrisk.report import validator
from causalrisk.report.answers import Answers
from causalrisk.report.assumptions import assumptions_chapter, experts_chapter, states_chapter
from causalrisk.report.inputs import Inputs, read_inputs
from causalrisk.report.map_chapter import map_chapter
from causalrisk.results import Table
from causalrisk.results.tables import as_text
from causalrisk.web import data_report
from causalrisk.web.desk import Desk
from causalrisk.web.folder import Folder

CONTROLS = "drivers: {controls: {states: [sound, weak], p: [0.9, 0.1], role: indicator, adverse: [weak]}}\n"
MODEL = """\
include: [parts/controls.yaml]
losses:
  errors:
    frequency: {dist: poisson, rate: %s}
    severity: {dist: exponential, mean: 2}
    effects: [{when: {controls: weak}, frequency: 3}]
appetite: {board: {above: 20, once_in_years: 20}}
"""
FILES = {
    "parts/controls.yaml": CONTROLS,
    "new.yaml": MODEL % 2,
    "old.yaml": MODEL % 1,
    "readings.csv": "date,controls\n2025-03-31,sound\n",
    "register.csv": "year,amount\n2021,900\n2022,700\n2023,800\n",
    "firm.map": "controls -> errors\nweather -> errors\n",
}
INPUTS = {"--previous": "old.yaml", "--readings": "readings.csv", "--register": "register.csv", "--map": "firm.map"}


@pytest.fixture
def files(tmp_path, monkeypatch):
    (tmp_path / "parts").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_bytes(text.encode())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def rows_of(chapter):
    return [row for part in chapter.sections if isinstance(part, Table) for row in part.cells()]


def test_every_input_is_used_and_every_file_is_hashed(run, files):
    options = [word for pair in INPUTS.items() for word in pair]
    assert run("report", "new.yaml", "-o", "r.csv", "--years", "2000", *options).code == 0
    text = (files / "r.csv").read_text(encoding="utf-8-sig")
    recorded = {tuple(row[1:]) for row in csv.reader(text.splitlines())}
    assert {(name, hashlib.sha256(content.encode()).hexdigest()) for name, content in FILES.items()} <= recorded
    for words in (
        "Capital has risen",
        "On 31 March 2025: 1 green",
        "do not bear the model out",
        "dropped with weather",
    ):
        assert words in text
    assert str(files) not in text


def test_a_faulty_input_stops_the_report(run, files):
    (files / "register.csv").write_text("day,amount\n01/02/2021,1\n03/04/2022,2\n", encoding="utf-8")
    refused = run("report", "new.yaml", "-o", "r.html", "--register", "register.csv")
    assert "A report does not take --date" in refused.err
    assert "--register" in run("report", "new.yaml", "-o", "r.html", "--threshold", "5").err
    assert "gone.yaml" in run("report", "new.yaml", "-o", "r.html", "--previous", "gone.yaml").err
    assert not (files / "r.html").exists()


def test_a_file_that_is_not_the_model_is_not_passed_off_as_it(files):
    with pytest.warns(cr.CausalRiskWarning, match="old.yaml does not hold the model"):
        cr.write_report(cr.load("new.yaml"), "r.csv", model_file="old.yaml", settings=cr.Settings(years=2000))
    assert "model as used" in (files / "r.csv").read_text(encoding="utf-8-sig")


def test_each_number_has_its_range_and_origin_and_each_expert_an_answer():
    answers = {"Audit": {"best": 1, "why": "few are found"}, "Operations": {"best": 3, "between": [2, 4.5]}}
    about = {"owner": "Treasury", "source": "the ledger", "reviewed": "2025-01-31"}
    size = {"dist": "exponential", "mean": {"best": 10, "between": [5, 20]}}
    errors = {"frequency": {"dist": "poisson", "rate": {"experts": answers}}, "severity": size, **about}
    model = cr.Model(losses={"errors": errors})
    rows = rows_of(assumptions_chapter(model, model))
    assert [row[2] for row in rows if row[-3:] == list(about.values())] == ["2"]
    assert ["10", "5 to 20"] in [row[2:4] for row in rows]
    answered = [row[1:] for row in rows_of(experts_chapter(model))]
    assert answered == [["Audit", "1", "", "few are found"], ["Operations", "3", "2 to 4.5", ""]]


def test_a_rule_is_shown_as_its_full_table_with_the_meanings():
    cause = {"states": ["no", "yes"], "p": [0.5, 0.5], "meanings": {"yes": "on most days"}}
    effect = {"states": ["no", "yes"], "cases": [{"when": {"rain": "yes"}, "p": [0.2, 0.8]}, {"p": [0.9, 0.1]}]}
    rows = rows_of(states_chapter(cr.Model(drivers={"rain": cause, "delay": effect})))
    assert rows[0] == ["Rain", "no\nyes: on most days"]
    assert rows[-2:] == [["no", "90.0%", "10.0%"], ["yes", "20.0%", "80.0%"]]


def test_the_link_that_closed_a_loop_is_listed(tmp_path):
    (tmp_path / "loop.map").write_text("a -> b\nb -> a\n", encoding="utf-8")
    follows = {"states": ["no", "yes"], "cases": [{"when": {"a": "yes"}, "p": [0.2, 0.8]}, {"p": [0.9, 0.1]}]}
    model = cr.Model(drivers={"a": {"states": ["no", "yes"], "p": [0.5, 0.5]}, "b": follows})
    (row,) = rows_of(map_chapter(model, cr.load_map(tmp_path / "loop.map")))
    assert (row[:2], row[-1]) == (["b", "a"], "dropped: it would close a loop")


def test_over_a_horizon_each_chapter_says_its_year_and_no_verdict_stands_alone():
    cases = [{"after": {"control": "weak"}, "p": [0, 1]}, {"p": [0.8, 0.2]}]
    control = {"states": ["sound", "weak"], "adverse": ["weak"], "start": [0.99, 0.01], "cases": cases}
    fine = {"cases": [{"when": {"control": "weak"}, "probability": 0.1}, {"probability": 0}], "severity": 5}
    appetite = {"board": {"above": 1, "once_in_years": 20}}  # weak with a chance of 49% in year 3, and 59% in year 4
    model = cr.Model(drivers={"control": control}, losses={"fine": fine}, appetite=appetite).with_horizon(5)
    found = {one.title: one for one in validator.chapters(Answers(model, 0.999, settings=cr.Settings(years=2000)))}
    limits = found["Risk appetite and limits"]
    assert limits.sections[0].startswith("In year 1, and before any stress, the appetite holds.")
    assert "fails in year 4" in limits.sections[0]
    assert limits.period == found["How much could we lose?"].period == "year 1"
    assert "@" not in as_text(part for one in found.values() for part in one.sections)


def test_last_years_state_is_among_the_assumptions():
    cases = [{"after": {"control": "weak"}, "p": [0.5, 0.5]}, {"p": [0.9, 0.1]}]
    model = cr.Model(drivers={"control": {"states": ["sound", "weak"], "start": "weak", "cases": cases}})
    assert rows_of(assumptions_chapter(model, model))[0][2].endswith("it stands now at weak")


def test_the_pages_report_has_the_included_files_and_the_tabs_map(files):
    desk = Desk(Folder(files / "new.yaml", None), cr.Settings(years=2000))
    made = data_report.report(data_report.ReportQuestion(ending=".xlsx", map=FILES["firm.map"]), desk)
    book = openpyxl.load_workbook(io.BytesIO(base64.b64decode(made["data"])))
    hashed = {row[2] for row in book["Method"].values}
    for name in ("new.yaml", "parts/controls.yaml", "firm.map"):
        assert hashlib.sha256(FILES[name].encode()).hexdigest() in hashed


def test_only_the_targets_range_is_worked_out_and_once_for_each_version(monkeypatch):
    def version(most):
        fine = {"probability": 1, "severity": {"experts": {"A": 10, "B": most}}}
        return cr.Model(losses={"fine": fine, "fee": {"probability": 1, "severity": {"experts": {"A": 1, "B": 3}}}})

    asked = []

    def counted(model, target, *rest):
        asked.append(target)
        return var_ranges(model, target, *rest)

    for module in ("doubt.shown", "comparison.consequences"):
        monkeypatch.setattr(f"causalrisk.analysis.{module}.var_ranges", counted)
    answers = Answers(version(30), 0.999, settings=cr.Settings(workers=1), inputs=Inputs(previous=version(20)))
    assert answers.moved.ranges == (pytest.approx((11, 23), rel=1e-3), pytest.approx((11, 33), rel=1e-3))
    assert list(answers.assessed.ranges) == ["total"]
    assert list(answers.assessed.losses) == ["total", "fine", "fee"]
    assert asked == ["total", "total"]


@pytest.mark.parametrize(("limit", "words"), [(60, "makes capital 88 in Part 1"), (5, "while the cap does not bind")])
def test_the_var_after_insurance_is_not_passed_off_as_capital(limit, words):
    fine = {"probability": 0.1, "severity": 100, "insurance": {"limit": limit}}  # with the fee, 80% of 110 is 88
    model = cr.Model(losses={"fine": fine, "fee": {"probability": 1, "severity": 10}})
    found = validator.chapters(Answers(model, 0.999, settings=cr.Settings(years=2000)))
    (shares,) = (one for one in found if one.title.startswith("Who carries"))
    (verified,) = (one for one in found if one.title == "Verification")
    assert words in shares.sections[1]
    assert ("capital" in shares.title) == (limit == 5)
    assert verified.sections[1].startswith("This checks the figures after insurance.")
    assert ("is not checked" in verified.sections[1]) == (limit == 60)


@pytest.mark.parametrize(("folder", "shown"), [("firm/2024", "2024"), ("archive/2024", "…/2024"), (".", "..")])
def test_files_of_one_name_are_told_apart_without_a_whole_path(tmp_path, folder, shown):
    for place in (tmp_path / "firm", tmp_path / folder):
        (place / "parts").mkdir(parents=True)
        for name in ("new.yaml", "parts/controls.yaml"):
            (place / name).write_text(FILES[name], encoding="utf-8")
    path = tmp_path / "firm/new.yaml"
    sources = read_inputs(cr.load(path), path, {}, previous=tmp_path / folder / "new.yaml").sources
    names = [one.name for one in sources if one.role != "model as used"]
    assert names == ["new.yaml", "parts/controls.yaml", f"{shown}/new.yaml", f"{shown}/parts/controls.yaml"]


def test_each_number_names_its_node_and_each_amount_its_unit():
    fraud = {
        "once_in_years": 7,
        "severity": {"typically": 2, "one_in": 20, "above": 15},
        "effects": [{"severity": 1.5}],
        "insurance": {"deductible": 3, "share": 0.5},
    }
    errors = {
        "frequency": {"dist": "negbinomial", "mean": 11, "size": 12},
        "severity": {"dist": "gamma", "shape": 13, "scale": 14},
    }
    model = cr.Model(
        unit="GBP m",
        losses={"fraud": fraud, "errors": errors},
        appetite={"board": {"above": 8, "once_in_years": 100}},
        actions={"act": {"do": {"fraud": {"severity": 0.9}}, "cost": 4}},
    )
    rows = assumptions_chapter(model, model).sections[-1].cells()
    assert {value for _, words, value in rows if words.endswith(", in GBP m")} == {"2", "15", "3", "14", "8", "4"}
    assert all(name for name, *_ in rows)
    assert ["Board", "fewest years between breaches, on average", "100"] in rows
