"""Several years on the page: the horizon, last year's links, their forms, and the draft that keeps its loops."""

import numpy as np
import pytest
from playwright.sync_api import expect

import causalrisk as cr
from causalrisk.formats.shipped import DEMO_MAP
from causalrisk.model.horizon import lagged_links
from causalrisk.web.forms.nodes import described, entered
from tests.web.conftest import expect_accessible, save, screenshot, settle
from tests.web.test_network import CHAIN, box, link

RECOVERING = """
drivers:
  control:
    states: [ok, failed]
    adverse: [failed]
    start: failed
    cases:
    - {after: {control: failed}, p: [0.5, 0.5]}
    - {p: [0.9, 0.1]}
losses:
  errors:
    frequency: {dist: poisson, rate: 3}
    severity: {dist: exponential, mean: 1}
    effects: [{when: {control: failed}, frequency: 4}]
appetite:
  board: {above: 15, once_in_years: 10}
"""
TRANSITION = np.array([[0.9, 0.1], [0.5, 0.5]])
FAILED = [np.linalg.matrix_power(TRANSITION, year)[1, 1] for year in (1, 2, 3)]


def tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()
    settle(page)


def test_a_horizon_sums_the_years_and_a_click_can_hit_one(open_case):
    page = open_case(RECOVERING)
    failed, means = box(page, "control").locator("[data-state=failed]"), page.locator("#figures tbody tr").first
    expect(page.locator("#canvas .node.driver")).to_have_count(1)
    expect(page.locator("#canvas .link.lagged")).to_have_count(1)
    page.get_by_label("Horizon").select_option("3")
    expect(page.locator("#capital-name")).to_contain_text("over 3 years")
    expect(means).to_contain_text(f"{sum(3 + 9 * chance for chance in FAILED):.4g}")
    page.locator("#year").select_option("2")
    expect(failed).to_contain_text(f"{100 * FAILED[1]:.0f}")
    failed.click(modifiers=["Shift"])
    expect(page.locator("#findings")).to_contain_text("control = failed in year 2")
    expect(means).to_contain_text(f"{9 + 9 * (0.5 + 1 + 0.5):.4g}")
    screenshot(page, "years-network")
    expect_accessible(page)
    page.get_by_label("Name of the scenario").fill("relapse")
    page.get_by_role("button", name="Save scenario").click()
    expect(page.locator("#scenario")).to_have_value("relapse")
    tab(page, "Scenarios")
    expect(page.get_by_label("Horizon")).to_be_visible()
    expect(page.locator("#compare")).to_contain_text("over 3 years")
    tab(page, "Years")
    expect(page.locator("#by-year img")).to_be_visible()
    expect(page.locator("#by-year")).to_contain_text("first expected to fail in year 1")
    expect(page.locator("#loop-effects")).to_contain_text("control → control")
    screenshot(page, "years-by-year")
    expect_accessible(page)
    tab(page, "Network")
    page.locator("#clear").click()
    page.get_by_label("A click holds in").select_option("every")
    failed.click(modifiers=["Shift"])
    expect(page.locator("#findings button")).to_have_text(["■ imposed: control = failed in every year ✕"])
    expect(means).to_contain_text("36")
    page.locator("#clear").click()
    tab(page, "Reverse stress")
    page.get_by_label("Loss in").select_option("3")
    expect(page.locator("#reverse .result")).to_contain_text("early warning")
    expect(page.locator("#paths .driver.lit")).to_contain_text("y3 failed")
    screenshot(page, "years-reverse")
    tab(page, "Limits")
    expect(page.locator("#limits .verdict")).to_contain_text("year 3")
    tab(page, "Network")
    page.get_by_label("Horizon").select_option("1")
    expect(page.locator("#figures")).to_contain_text("Annual loss")
    expect(means).to_contain_text("7.5")


def test_a_link_that_closes_a_loop_can_act_a_year_later(open_case, tmp_path):
    page = open_case(CHAIN)
    link(page, "flood", "rain")
    expect(page.get_by_role("dialog")).to_contain_text("Heavy rain → flood → Heavy rain")
    page.get_by_role("button", name="Keep it as last year's cause").click()
    expect(page.locator("#canvas .link.lagged")).to_have_count(1)
    screenshot(page, "years-loop")
    save(page)
    assert lagged_links(cr.load(tmp_path / "case.yaml")) == [("flood", "rain")]
    box(page, "flood").dblclick(position={"x": 60, "y": 12})
    page.get_by_label("State at the start").select_option(label="yes")
    save(page)
    assert cr.load(tmp_path / "case.yaml").to_dict()["drivers"]["flood"]["start"] == "yes"
    screenshot(page, "years-form")
    box(page, "flood").press("l")
    page.get_by_role("button", name="Remove the link flood last year → Heavy rain").click()
    expect(page.locator("#canvas .link.lagged")).to_have_count(0)


def test_the_draft_offers_to_keep_the_loops(open_case):
    page = open_case(cognitive_map=DEMO_MAP)
    page.get_by_role("button", name="Draft the network").first.click()
    page.get_by_label("Keep the loops").check()
    expect(page.locator("#loops-add")).to_contain_text("What each loop adds to capital")
    screenshot(page, "years-draft")
    page.get_by_role("button", name="Draft", exact=True).click()
    kept = lagged_links(cr.draft_model(cr.load_map(DEMO_MAP), loops=True).model)
    assert kept
    expect(page.locator("#canvas .link.lagged")).to_have_count(len(kept))
    screenshot(page, "years-drafted")


@pytest.fixture
def lagging():
    staff = {"states": ["few", "many"], "adverse": ["few"], "start": [0.3, 0.7], "p": [0.4, 0.6]}
    cases = [{"when": {"staff": "few"}, "after": {"staff": "few"}, "p": [0.2, 0.8]}, {"p": [0.9, 0.1]}]
    ranked = {"function": "wmean", "weights": {"staff@last": 2, "backlog": 1}, "variance": 0.05}
    noisy = {"leak": 0.1, "causes": [{"after": {"staff": "few"}, "p": 0.5}]}
    two = {"states": ["low", "high"]}
    rules = {"backlog": {"cases": cases}, "morale": {"ranked": ranked}, "churn": {"noisy_or": noisy}}
    loss = {"probability": 0.1, "severity": 5, "effects": [{"after": {"staff": "few"}, "frequency": 2}]}
    return cr.Model(
        drivers={"staff": staff} | {name: two | rule for name, rule in rules.items()}, losses={"fine": loss}
    )


def fields_of(model, name):
    def within(items):
        return [field for item in items for field in (item, *within(item.get("items", ())))]

    return within(described(model, name, "")["fields"])


def typed(model, name, label, value):
    field = next(field for field in fields_of(model, name) if field.get("label") == label and "id" in field)
    return entered(model, name, "", field["id"], value)


@pytest.mark.parametrize("name", ["backlog", "morale", "churn", "fine"])
def test_a_form_says_last_year(lagging, name):
    words = [
        str(part.get(key))
        for f in fields_of(lagging, name)
        for part in (f, *f.get("rows", ()))
        for key in ("label", "heading")
    ]
    assert any("last year" in one for one in words)
    assert not any("@last" in one for one in words)


@pytest.mark.parametrize("name", ["backlog", "morale", "churn"])
def test_a_full_table_keeps_last_years_causes(lagging, name):
    tabled = typed(lagging, name, "Use a full table…", {})
    before = lagging.table(name)
    assert tabled.table(name).reset_index().set_index(before.index.names).loc[before.index].values == pytest.approx(
        before.values, abs=1e-6
    )


def test_a_start_and_an_effect_of_last_year_are_edited(lagging):
    grid = next(field for field in fields_of(lagging, "staff") if field.get("label") == "Chances at the start")
    model = entered(lagging, "staff", "", grid["rows"][0]["id"], ["10%", ""])
    assert model.to_dict()["drivers"]["staff"] == lagging.to_dict()["drivers"]["staff"] | {"start": [0.1, 0.9]}
    model = typed(model, "fine", "And when", '{"backlog": "high"}')
    model = typed(model, "fine", "last year's staff", ["many"])
    model = typed(model, "fine", "Add an effect", '{"staff@last": "few"}')
    assert model.to_dict()["losses"]["fine"]["effects"] == [
        {"when": {"backlog": "high"}, "after": {"staff": "many"}, "frequency": 2},
        {"after": {"staff": "few"}, "frequency": 1},
    ]


def test_a_deleted_driver_takes_last_years_links_with_it(lagging):
    model = typed(lagging, "staff", "Delete this driver…", {"as_if": "few"})
    assert list(model.drivers) == ["backlog", "morale", "churn"]
    assert model.table("backlog").values.tolist() == [[0.2, 0.8]]


def test_a_start_that_nothing_uses_can_be_given_and_taken_away(lagging):
    started = typed(lagging, "churn", "State at the start", "1")
    assert started.to_dict()["drivers"]["churn"]["start"] == "high"
    offered = next(field for field in fields_of(started, "churn") if field.get("label") == "State at the start")
    assert ("", "Not stated") in offered["options"]
    assert typed(started, "churn", "State at the start", "") == lagging
