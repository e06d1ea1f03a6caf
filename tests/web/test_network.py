"""The network in Chromium: reading it at size, moving and linking boxes, and the paths of a reverse stress test."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

import causalrisk as cr
from causalrisk.web.edits import linked
from tests.web.conftest import expect_accessible, save, screenshot, settle

CASES = Path(__file__).parents[1] / "cases"
CHAIN = """
drivers:
  rain: {label: Heavy rain, states: [no, yes], p: [80%, 20%]}
  drains: {states: [clear, blocked], p: [90%, 10%]}
  flood:
    states: [no, yes]
    adverse: [yes]
    cases: [{when: {rain: yes}, p: [50%, 50%]}, {p: [99%, 1%]}]
losses:
  damage: {probability: 1%, severity: 10, effects: [{when: {flood: yes}, frequency: 20}]}
appetite:
  board: {target: damage, above: 5, once_in_years: 10}
"""
NAMES_ON_SCREEN = """() => [...document.querySelectorAll("#canvas h3")].map((name) => {
  const [box, frame] = [name.parentNode, document.querySelector("#viewport")].map((e) => e.getBoundingClientRect());
  const across = box.left >= frame.left && box.right <= frame.right;
  const inside = across && box.top >= frame.top && box.bottom <= frame.bottom;
  return inside ? (parseFloat(getComputedStyle(name).fontSize) * box.width) / name.parentNode.offsetWidth : 0;
})"""


def box(page, name):
    return page.locator(f'#canvas [data-name="{name}"]')


def drag(page, start, end):
    start.hover()
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def link(page, cause, effect):
    box(page, cause).locator("h3").hover()
    place = box(page, effect).bounding_box()
    drag(page, box(page, cause).locator(".handle"), (place["x"] + 30, place["y"] + 10))


def test_27_drivers_can_be_read_and_focused_on(open_case):
    page = open_case(CASES / "workshop/first.yaml")
    expect(page.locator("#canvas .driver")).to_have_count(27)
    screenshot(page, "network-ransomware")
    sizes = page.evaluate(NAMES_ON_SCREEN)
    expect_accessible(page)
    box(page, "Legacy systems").press("f")
    expect(box(page, "IT budget")).to_be_visible()
    expect(box(page, "Backup quality")).to_have_count(0)
    screenshot(page, "network-focus")
    page.get_by_role("button", name="Show the whole network").click()
    expect(page.locator("#canvas .driver")).to_have_count(27)
    page.get_by_role("tab", name="Reverse stress").click()
    expect(page.locator("#paths .node.lit").first).to_be_visible()
    screenshot(page, "network-paths")
    assert min(sizes) >= 10


def test_the_bank_opens_folded(open_case):
    page = open_case(CASES / "models/bank.yaml")
    expect(page.locator("#canvas .group")).to_have_count(8)
    screenshot(page, "network-bank")
    assert min(page.evaluate(NAMES_ON_SCREEN)) >= 10
    box(page, "group: retail").press("Enter")
    expect(page.locator("#canvas .loss")).to_have_count(7)
    screenshot(page, "network-bank-unfolded")
    page.get_by_label("Find a node").fill("trading staff")
    expect(box(page, "trading_staff")).to_be_in_viewport()


def test_links_are_drawn_and_removed_and_boxes_stay(open_case, tmp_path):
    page = open_case(CHAIN)
    lines = page.locator("#canvas .link")
    expect(lines).to_have_count(3)
    before = box(page, "drains").bounding_box()
    drag(page, box(page, "drains").locator("h3"), (before["x"] + 60, before["y"] + 50))
    places = [node.get_attribute("style") for node in page.locator("#canvas .node").all()]
    assert box(page, "drains").bounding_box() != before
    link(page, "flood", "rain")
    expect(page.get_by_role("dialog")).to_contain_text("loop: Heavy rain → flood → Heavy rain")
    page.get_by_role("button", name="Cancel").click()
    link(page, "drains", "flood")
    expect(lines).to_have_count(4)
    expect(page.get_by_role("button", name="Set its numbers")).to_be_visible()
    box(page, "rain").press("l")
    expect_accessible(page)
    screenshot(page, "network-links")
    page.get_by_role("button", name="Remove the link Heavy rain → flood").press("Enter")
    expect(lines).to_have_count(3)
    settle(page)
    assert [node.get_attribute("style") for node in page.locator("#canvas .node").all()] == places
    save(page)
    assert tuple(cr.load(tmp_path / "case.yaml").drivers["flood"].parents) == ("drains",)
    assert "drains" in json.loads((tmp_path / "case.positions").read_text())["network"]


def test_a_statement_lights_its_paths_and_triggers(open_case, tmp_path):
    page = open_case(CHAIN)
    page.get_by_role("tab", name="Reverse stress").click()
    page.get_by_label("or at breaches of").select_option("board")
    trigger = page.get_by_role("button", name="flood = yes")
    expect(trigger).to_be_visible()
    flood = 0.2 * 0.5 + 0.8 * 0.01
    after = flood * 0.2 / (flood * 0.2 + (1 - flood) * 0.01)
    expect(page.locator("#paths .lit h3")).to_have_text(["Heavy rain", "flood", "damage", "total"])
    expect(page.locator("#paths")).to_contain_text(f"yes {flood:.0%}→{after:.0%}")
    screenshot(page, "network-triggers")
    expect_accessible(page)
    trigger.click()
    expect(page.locator("#paths .lit h3")).to_have_text(["flood", "damage", "total"])
    page.get_by_role("tab", name="Priorities").click()
    page.get_by_label("Rank").select_option("numbers")
    page.locator("#measure").select_option("mean")
    found = cr.sensitivity(cr.load(tmp_path / "case.yaml"), numbers=True, measure="mean")
    expect(page.locator("#tornado .finding")).to_have_text(found.sections()[0])
    screenshot(page, "network-priorities")
    expect_accessible(page)
    expect(page.locator("#priorities")).not_to_contain_text("drivers.rain")
    expect(page.locator("#actions")).to_contain_text("No actions")


def test_a_changed_number_moves_capital_and_nothing_else(open_case, tmp_path):
    page = open_case(CHAIN)
    expect(page.locator("#headline b")).to_have_text("10.00")
    page.get_by_role("button", name="Zoom out").click()
    node, view = box(page, "rain").element_handle(), page.locator("#canvas").get_attribute("style")
    (tmp_path / "case.yaml").write_text(CHAIN.replace("severity: 10", "severity: {best: 20, between: [10, 40]}"))
    expect(page.locator("#headline")).to_contain_text("90% range")
    expect(page.locator("#headline b")).to_have_text("20")
    assert node.evaluate("(node) => node.isConnected")
    assert page.locator("#canvas").get_attribute("style") == view


LINKS_BEHIND_BOXES = """() => {
  const boxes = [...document.querySelectorAll("#canvas .node")];
  const covered = ({ x, y }) => boxes.some((box) =>
    x > box.offsetLeft + 2 && x < box.offsetLeft + box.offsetWidth - 2 &&
    y > box.offsetTop && y < box.offsetTop + box.offsetHeight);
  const points = (line) => Array.from({ length: 99 }, (_, i) => line.getPointAtLength(line.getTotalLength() * i / 98));
  return [...document.querySelectorAll("#canvas .line")].filter((line) => points(line).some(covered)).length;
}"""


def test_a_long_chain_shows_its_states_and_a_new_link_goes_round_the_boxes(open_case):
    follows = "  d{}: {{states: [no, yes], cases: [{{when: {{d{}: yes}}, p: [0.5, 0.5]}}, {{p: [0.9, 0.1]}}]}}\n"
    chain = "".join(follows.format(n + 1, n) for n in range(7))
    page = open_case("drivers:\n  d0: {states: [no, yes], p: [0.5, 0.5]}\n" + chain)
    expect(page.locator("#canvas [data-state]").first).to_be_visible()
    page.evaluate("import('./shell/store.js').then((s) => s.edit('Link', 'edit/link', {cause: 'd0', effect: 'd7'}))")
    expect(page.locator("#canvas .line")).to_have_count(8)
    assert page.evaluate(LINKS_BEHIND_BOXES) == 0


def test_a_renamed_node_is_renamed_on_the_map(open_case, tmp_path):
    page = open_case(CHAIN, "rain -> flood: +  # as in spring\n")
    page.get_by_role("group", name="flood", exact=True).get_by_role("heading").dblclick()
    page.get_by_role("textbox", name="Name", exact=True).fill("High water")
    page.keyboard.press("Tab")
    expect(page.locator("#panel-title")).to_have_text("High water")
    save(page)
    assert (tmp_path / "case.map").read_text() == "rain -> High water: +  # as in spring\n"


def test_a_link_into_a_ranked_driver_leads_from_adverse_to_adverse():
    def driver(adverse, **rule):
        return {"states": ["low", "high"], "adverse": [adverse], **(rule or {"p": [0.5, 0.5]})}

    ranked = {"function": "wmean", "weights": {"heat": 1}, "variance": 0.05}
    model = cr.Model(drivers={"heat": driver("high"), "cover": driver("low"), "strain": driver("high", ranked=ranked)})
    model = linked(model, "cover", "strain")
    low, high = (cr.assess(model, do={"cover": state}).drivers["strain"]["high"] for state in ("low", "high"))
    assert low > 0.5 > high


def test_the_hint_offers_states_only_while_they_show(open_case):
    page = open_case(CHAIN)
    state, hint = page.locator("#canvas [data-state]").first, page.locator("#network-selection")
    expect(state).to_be_visible()
    expect(hint).to_contain_text(re.compile("^Click a state to observe it. Double"), use_inner_text=True)
    for _ in range(6):
        page.get_by_role("button", name="Zoom out").click()
    expect(state).to_be_hidden()
    expect(hint).to_contain_text(re.compile(r"^Zoom in with \+ to see the states"), use_inner_text=True)
