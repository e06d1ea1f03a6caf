import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

import causalrisk as cr
from tests.web.conftest import expect_accessible, save, screenshot

FINES = """\
unit: GBP m
losses:
  fine: {probability: 2%, severity: 5, placeholder: true}  # from the first meeting
"""
CONTROLLED = """\
unit: GBP m
drivers:
  controls: {label: Payment controls, states: [strong, weak], adverse: [weak], p: [90%, 10%]}
losses:
  errors: {frequency: {dist: poisson, rate: 5}, severity: {dist: exponential, mean: 2}}
beliefs:
  matter: {label: Controls matter, do: {controls: weak}, events_of: errors, times: 4}
"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def at_questions(page):
    page.get_by_role("tab", name="Questions").click()
    expect(page.locator("#asked")).not_to_be_empty()
    return page


def test_the_room_answers_by_keyboard(open_case, tmp_path):
    page = at_questions(open_case(FINES))
    for person in ("Audit", "Legal"):
        page.get_by_label("Name or team").fill(person)
        page.keyboard.press("Enter")
    listed = page.locator(".q-list button > :last-child")
    order = listed.all_inner_texts()
    listed.filter(has_text="out of 100").click()
    for cell in ("1 in 10", "5%", "20%"):
        page.keyboard.type(cell)
        page.keyboard.press("Tab")
    page.keyboard.type("Two near misses\n0.2\n")
    expect(page.locator(".q-grid")).to_contain_text("may mean 0.2 out of 100, or 20%")
    expect(page.get_by_label("Best, Legal")).to_be_focused()
    expect(page.get_by_label("Best, Audit")).to_have_value("10%")
    expect_accessible(page)
    page.get_by_label("Best, Legal").fill("30")
    page.keyboard.press("Enter")
    expect(page.locator("#asked")).to_contain_text("the cost")
    expect(page.locator(".q-range")).to_contain_text("1 number is still a placeholder")
    page.keyboard.type("£400k\n\n")
    expect(page.locator(".q-progress")).to_contain_text("2 of 2 answered")
    expect(page.locator(".q-range")).to_contain_text("with a chance of 90%")
    assert listed.all_inner_texts() == order
    listed.filter(has_text="out of 100").click()
    expect(page.locator(".q-card")).to_contain_text("Highest is 3 times the lowest")
    save(page)
    numbers = cr.load(tmp_path / "case.yaml").numbers()
    assert numbers == pytest.approx({"losses.fine.probability": 0.2, "losses.fine.severity": 0.4})
    assert "# from the first meeting" in (tmp_path / "case.yaml").read_text()
    page.get_by_role("button", name=re.compile("^Undo")).click()
    expect(page.locator(".q-progress")).to_contain_text("1 of 2 answered")


def test_keys_typed_ahead_go_to_the_next_question(open_case):
    page, held = at_questions(open_case(FINES)), []
    page.route("**/questions/answer", lambda route: held.append(route), times=1)
    page.get_by_label("Best, The room").focus()
    page.keyboard.type("7\n12")
    expect(page.get_by_label("Best, The room")).to_have_value("12")
    held[0].continue_()
    page.get_by_role("button", name="Previous").click()
    expect(page.get_by_label("Best, The room")).to_have_value("7m")
    expect(page.locator(".q-progress")).to_contain_text("2 of 2 answered")


def filled(blank, person, chance, size):
    book = openpyxl.load_workbook(blank)
    best = next(cell.column for row in book.active for cell in row if cell.value == "Best")
    for words, answer in (("out of 100", chance), ("the cost", size)):
        row = next(row[0].row for row in book.active if words in str(row[1].value))
        book.active.cell(row, best, answer)
    book.save(content := io.BytesIO())
    return {"name": f"{person}.xlsx", "mimeType": "application/octet-stream", "buffer": content.getvalue()}


def test_workbooks_go_out_and_come_back(open_case, tmp_path):
    page = at_questions(open_case(FINES))
    press(page, "Workbooks")
    with page.expect_download() as handed:
        press(page, "Download the workbook")
    handed.value.save_as(blank := tmp_path / "blank.xlsx")
    stray = {"name": "notes.csv", "mimeType": "text/csv", "buffer": b"a,b\n1,2\n"}
    with page.expect_file_chooser() as chooser:
        press(page, "Choose filled workbooks")
    chooser.value.set_files([filled(blank, "Audit", "5%", "2m"), filled(blank, "Legal", "often", "8m"), stray])
    view = page.locator("#questions")
    expect(view).to_contain_text("Read 2 answers from Audit and 1 answer from Legal.")
    expect(view).to_contain_text(re.compile(r"Legal.xlsx, sheet 'Questions', cell D\d+.*'often' cannot be read"))
    expect(view).to_contain_text("notes.csv: there are no columns")
    expect_accessible(page)
    screenshot(page, "questions-workbooks")
    press(page, "See what that does to capital")
    # The fine comes in 5% of years and has one size, so that size is the 99.9% VaR.
    expect(view).to_contain_text(re.compile(r"Capital moves by \D*6\.00"))
    expect_accessible(page)
    screenshot(page, "questions-disagreements")
    press(page, "Ask it again")
    expect(page.get_by_label("Best, Legal")).to_have_value("8m")


def test_tuning_offers_the_link_that_a_belief_needs(open_case, tmp_path):
    page = at_questions(open_case(CONTROLLED))
    press(page, "Tune to beliefs")
    view = page.locator("#questions")
    expect(view).to_contain_text("Not met")
    press(page, "Preview the tuning")
    expect(view).to_contain_text("No path leads from 'Payment controls'")
    expect(view).not_to_contain_text("--")
    press(page, "Preview with that link added")
    expect(view).to_contain_text("1 number would move")
    expect_accessible(page)
    screenshot(page, "questions-tuning")
    press(page, "Accept the tuning")
    expect(page.get_by_role("table", name="What the room believes")).to_contain_text("●Met")
    save(page)
    # m / (0.9 + 0.1 m) = 4
    assert cr.load(tmp_path / "case.yaml").numbers()["losses.errors.effects.0.frequency"] == pytest.approx(6, rel=1e-3)
