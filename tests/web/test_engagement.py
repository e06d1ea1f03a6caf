"""The ransomware engagement by clicks and typed answers, from an empty folder to the report.

Every answer is illustrative.
"""

import hashlib
import re

import pytest
from playwright.sync_api import expect

import causalrisk as cr
from causalrisk.results import digits
from tests.elicitation.filling import by_words, fill
from tests.support import ROOT
from tests.web.conftest import save, screenshot, settle
from tests.web.test_cases import drop

WORKSHOP = ROOT / "tests" / "cases" / "workshop"
READINGS = WORKSHOP / "readings.csv"
PATIENCE = 120_000
"""Milliseconds. A small machine may take this long over one step."""

ACTS = {"+": "raises (+)", "-": "lowers (−)", "++": "raises (+)", "strong negative": "strongly lowers"}
IN_THE_ROOM = {
    "how many times a year does Ransomware outage": ("once in 10 years", "0.3"),
    "one event of Ransomware outage loss, typically": ("£2m", "£3,000,000"),
    "Suppose that MFA coverage is low": ("x1.5", "2.5 times"),
}
"""What Security and Operations say, by a part of the question."""
BY_WORKBOOK = {
    "Suppose that": "x1.2",
    "still ": "2%",
    "how strongly does MFA coverage": (9, 7, 10, "Most intrusions start with a password"),
    "how strongly": 5,
    " low?": ("20%", "10%", "40%"),
    " high?": "1 in 4",
    "how many times a year": 0.2,
    "typically": "1.5m",
    "severe case": "£15m",
    "is high, how many times as often": ("x5", "x2", "x10"),
    "is low, how many times as often": "half",
    "above what amount": "£25m",
    "once in how many years": 20,
}
"""What Audit writes. The first that fits counts."""
BANDS = {
    "MFA coverage": ("%", "80", "95"),
    "Phishing click rate": ("%", "5", "10"),
    "Patch backlog": ("patches", "200", "500"),
    "Pen test findings": ("findings", "5", "10"),
}


def press(home, name):
    home.get_by_role("button", name=name, exact=True).click()


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    settle(page)


def confirm(page, name):
    press(page.get_by_role("dialog"), name)
    expect(page.get_by_role("dialog")).to_have_count(0)
    settle(page)


def downloaded(page, button):
    with page.expect_download() as made:
        press(page, button)
    return made.value


def lines_of(name):
    return (WORKSHOP / name).read_text(encoding="utf-8").splitlines()


def draw(page, lines):
    """After each link, the page puts the cursor back in the field of the cause."""
    page.get_by_label("Cause", exact=True).click()
    for line in lines:
        left, right = line.split(": ")
        if " -> " in left:
            cause, effect = left.split(" -> ")
            page.keyboard.insert_text(cause)
            page.get_by_label("How it acts").select_option(label=ACTS[right])
            page.get_by_label("Effect", exact=True).fill(effect)
            page.keyboard.press("Enter")
            continue
        for name in right.split(", "):
            settle(page)
            press(page.locator("#map"), name)
            page.get_by_label("Role", exact=True).select_option(left)
    settle(page)


def start_the_case(page):
    page.get_by_label("Title", exact=True).fill("Ransomware")
    page.get_by_label("Unit of money").fill("GBP m")
    screenshot(page, "01-start")
    press(page, "Start the case")
    expect(page.get_by_role("tab", name="Map", selected=True)).to_be_visible()


def draw_and_draft(page):
    draw(page, lines_of("first.map"))
    press(page, "EDR coverage raises Detection speed")
    page.get_by_label("Strength").select_option(label="fairly strong")
    expect(page.locator("#map")).to_contain_text("27 concepts and 31 links")
    screenshot(page, "02-map")
    press(page, "Draft the network")
    page.get_by_role("checkbox", name="Patch backlog").check()
    expect(page.get_by_role("dialog")).to_contain_text("13 concepts")
    screenshot(page, "03-draft")
    confirm(page, "Draft")
    expect(page.locator("#notices")).to_contain_text("Placeholder")
    expect(page.locator("#notices p")).to_have_count(1)
    screenshot(page, "04-network")


def ask(page, words, said):
    page.get_by_role("list", name="All questions").get_by_role("button", name=words).click()
    expect(page.locator("#asked")).to_contain_text(words)
    for person, answer in zip(("Security", "Operations"), said, strict=True):
        page.get_by_label(f"Best, {person}").fill(answer)
    page.keyboard.press("Enter")
    settle(page)


def open_questions(page):
    listed = page.get_by_role("list", name="All questions")
    listed.get_by_role("button").first.wait_for()
    settle(page)
    return listed.get_by_role("button", name=re.compile("^Open")).evaluate_all("(all) => all.map((one) => one.title)")


def answer_the_questions(page, desk):
    press(page, "Answer the questions")
    for person in ("Security", "Operations"):
        page.get_by_label("Name or team").fill(person)
        press(page, "Add a person")
    for words, said in IN_THE_ROOM.items():
        ask(page, words, said)
    expect(page.locator(".q-progress")).to_contain_text(re.compile(r"^3 of \d+ answered"))
    screenshot(page, "05-questions")
    left = open_questions(page)

    press(page, "Workbooks")
    downloaded(page, "Download the workbook").save_as(desk / "blank.xlsx")
    audit = {text: by_words(BY_WORKBOOK)(text) for text in left}
    with page.expect_file_chooser() as chooser:
        press(page, "Choose filled workbooks")
    chooser.value.set_files(fill(desk / "blank.xlsx", desk / "audit.xlsx", "Audit", audit.get))
    expect(page.locator("#questions")).to_contain_text(f"Read {len(left)} answers from Audit.")
    screenshot(page, "06-workbooks")


def tune(page, shot, add_links=False):
    press(page, "Tune to beliefs")
    press(page, "Preview the tuning")
    expect(page.locator("#questions")).to_contain_text("Preview: nothing has changed yet")
    screenshot(page, shot)
    if add_links:  # the drivers in between pass on too little of MFA coverage to double the losses
        page.get_by_role("button", name="Preview with").click()
    press(page, "Accept the tuning")
    beliefs = page.get_by_role("table", name="What the room believes")
    expect(beliefs.get_by_role("cell", name="Met", exact=True)).to_have_count(4)


def set_bands_and_appetite(page):
    tab(page, "Network")
    for name, typed in BANDS.items():
        page.locator(f'#network .node[data-name="{name}"]').press("Enter")
        expect(page.locator("#panel-title")).to_have_text(name)
        press(page, "Set bands…")
        for box, text in zip(page.get_by_role("dialog").get_by_role("textbox").all(), typed, strict=True):
            box.fill(text)
        page.keyboard.press("Enter")
        expect(page.locator("#panel")).to_contain_text(f"low becomes medium at {typed[1]}")
    screenshot(page, "08-bands")

    tab(page, "Limits")
    press(page, "Edit the appetite…")
    page.get_by_role("button", name="Limit a bad year").click()
    for label, text in {"Name": "Ruin", "loss above": "£60m", "how many years": "250"}.items():
        page.get_by_role("dialog").get_by_label(label).fill(text)
    page.keyboard.press("Enter")
    expect(page.locator("#panel-title")).to_have_text("Ruin")
    screenshot(page, "09-appetite")


def second_workshop(page):
    tab(page, "Map")
    press(page, "Patch backlog raises Staff burnout")
    press(page, "Reverse")
    draw(page, lines_of("second.map")[-3:])
    expect(page.locator("#map")).to_contain_text("Map and model differ")
    screenshot(page, "10-second-map")
    tab(page, "Scenarios")
    expect(page.locator("#notices")).to_contain_text("Map and model differ")
    press(page, "See what an update would do")
    expect(page.get_by_role("checkbox", name="Privileged access control")).to_be_checked()
    expect(page.get_by_role("dialog")).to_contain_text(re.compile("What will change.*Privileged access control"))
    screenshot(page, "11-update")
    confirm(page, "Update")
    expect(page.locator("#notices")).not_to_contain_text("differ")

    press(page, "Answer the questions")
    expect(page.locator(".q-card")).to_contain_text("Question 1 of")
    new = open_questions(page)
    screenshot(page, "12-new-questions")
    assert 0 < len(new) < 15
    for text in new:
        given = by_words(BY_WORKBOOK)(text)
        ask(page, text, [str(given[0] if isinstance(given, tuple) else given), ""])
    expect(page.locator(".q-progress")).to_contain_text(re.compile(r"^(\d+) of \1 answered"))


def read_the_limits(page):
    """The limit on the chance that MFA coverage is low, in percent."""
    tab(page, "Limits")
    thresholds = page.get_by_role("table", name="Thresholds")
    expect(thresholds.get_by_role("rowheader")).to_have_count(len(BANDS))
    expect(thresholds.get_by_role("row", name="MFA coverage").get_by_role("cell").nth(2)).to_contain_text("below 80%")
    screenshot(page, "14-limits")
    row = page.get_by_role("row", name=re.compile("^MFA coverage low")).first
    return float(re.search(r"([\d.]+)%", row.inner_text())[1])


def monitor(page):
    """The capital on each date."""
    drop(page, READINGS.name, READINGS.read_bytes())
    readings = page.get_by_role("table", name="Readings by date")
    expect(readings.get_by_role("row", name="MFA coverage").get_by_role("cell")).to_contain_text(["97%", "91%", "74%"])
    expect(readings.get_by_role("row", name="Appetite").get_by_role("cell").last).to_contain_text("breached")
    screenshot(page, "15-monitoring")
    return readings.get_by_role("row", name="VaR").get_by_role("cell").all_inner_texts()


def drawn(path):
    found = cr.load_map(path)
    return dict(found.concepts), {(link.cause, link.effect, link.sign, link.strength) for link in found.links}


def test_from_an_empty_folder_to_the_report(start_page, tmp_path, tmp_path_factory, run):
    page = start_page
    page.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)
    start_the_case(page)
    draw_and_draft(page)
    answer_the_questions(page, tmp_path_factory.mktemp("desk"))
    tune(page, "07-tuning", add_links=True)
    set_bands_and_appetite(page)
    second_workshop(page)
    tune(page, "13-tuning")
    limit, by_date = read_the_limits(page), monitor(page)
    press(page, "Report…")
    screenshot(page, "16-report")
    report = downloaded(page, "Download the report").path().read_text(encoding="utf-8")
    save(page)
    expect(page.locator("#notices")).to_be_empty()
    capital = page.locator("#capital:not(.stale) #capital-figure").inner_text()

    model = tmp_path / "ransomware.yaml"
    text = model.read_text(encoding="utf-8")
    assert drawn(tmp_path / "ransomware.map") == drawn(WORKSHOP / "second.map")
    assert "placeholder: " not in text
    assert "Most intrusions start with a password" in text
    assert hashlib.sha256(model.read_bytes()).hexdigest() in report

    assessed = run("assess", model, "--target", "total", "--level", "99.9%", "--json").json
    assert (digits.number(assessed["losses"]["total"]["var"]["0.999"]), assessed["warnings"]) == (capital, [])
    assert capital in report
    limits = run("limits", model, "--json").json
    assert 100 * limits["tightest"]["MFA coverage"]["limit"] == pytest.approx(limit, abs=0.05)
    assert limits["thresholds"]["MFA coverage"]["red"] == 80
    dates = run("monitor", model, READINGS, "--json").json["dates"]
    assert [digits.number(date["var"]) for date in dates.values()] == by_date
    beliefs = run("check", model, "--json").json["beliefs"]
    assert sorted(belief["found"] for belief in beliefs.values()) == pytest.approx([1.2, 1.2, 1.2, 2], rel=0.02)
