"""The report's section on the years ahead."""

import pytest

import causalrisk as cr
from causalrisk.report import validator
from causalrisk.report.answers import Answers
from causalrisk.report.network import drawn_nodes
from causalrisk.results import Table

QUICK = cr.Settings(years=2000)


@pytest.fixture
def model():
    cases = [{"after": {"control": "failed"}, "p": [0.5, 0.5]}, {"p": [0.9, 0.1]}]
    control = {"states": ["ok", "failed"], "adverse": ["failed"], "start": "failed", "cases": cases}
    errors = {
        "frequency": {"dist": "poisson", "rate": 3},
        "severity": {"dist": "exponential", "mean": 1},
        "effects": [{"when": {"control": "failed"}, "frequency": 4}],
    }
    appetite = {"board": {"above": 15, "once_in_years": 10}}
    return cr.Model(drivers={"control": control}, losses={"errors": errors}, appetite=appetite)


def chapters(model, do=None):
    return {chapter.title: chapter for chapter in validator.chapters(Answers(model, 0.999, do=do, settings=QUICK))}


def yearly_means(chapter):
    table = next(section for section in chapter.sections if isinstance(section, Table))
    return [[cell for cell in row if isinstance(cell, float)] for row in table.rows if row[0] == "mean"]


def test_last_years_links_bring_a_section_over_three_years(model):
    found = chapters(model)
    years = found["What about the next 3 years?"]
    assert yearly_means(years) == [pytest.approx([3 + 9 * failed for failed in (0.5, 0.3, 0.22)])]
    for words in ("first expected to fail in year 1", "What each loop adds", "early warning"):
        assert any(words in (section.title if isinstance(section, Table) else section) for section in years.sections)
    assert not [title for title, chapter in found.items() if str(chapter.sections[0]).startswith("Not available")]


def test_the_other_sections_take_only_the_first_years_findings(model):
    plain, found = chapters(model), chapters(model.with_horizon(3), do={"control@2": "ok"})
    assert yearly_means(found["What about the next 3 years?"])[1] == pytest.approx([7.5, 3, 3 + 9 * 0.1])
    assert found["How much could we lose?"].sections[0] == plain["How much could we lose?"].sections[0]
    first = chapters(model.with_horizon(2), do={"control@1": "ok"})["How much could we lose?"]
    assert first.sections[0] == chapters(model, do={"control": "ok"})["How much could we lose?"].sections[0]


def test_last_years_driver_has_no_box_of_its_own(model, tmp_path):
    drawn = drawn_nodes(model)
    assert (list(drawn.kinds), drawn.lagged) == (["control", "errors", "total"], [("control", "control")])
    cr.write_report(model, tmp_path / "report.html")
    assert "A dashed one takes a year" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_scenario_of_a_later_year_is_followed_by_year(model):
    late = model.with_node("scenarios", "relapse", {"do": {"control@2": "failed"}})
    tables = [part for part in chapters(late)["What about the next 3 years?"].sections if isinstance(part, Table)]
    rows = [row[2:] for table in tables for row in table.rows if row[:2] == ["mean", "relapse"]]
    assert rows == [pytest.approx([7.5, 12, 7.5])]
    assert not any(chapter.warnings for chapter in chapters(late).values())
