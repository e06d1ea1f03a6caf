"""The Changes tab. The figures are those that tests/analysis/test_compare.py finds in closed form."""

import base64

from playwright.sync_api import expect

from tests.support import MODELS
from tests.web.conftest import expect_accessible, save, screenshot, settle
from tests.web.test_own_text import post
from tests.web.test_years import tab

APPETITE = "appetite:\n  board: {above: 40, once_in_years: 40}\n"
OLD, NEW = ((MODELS / f"{name}.yaml").read_text() + APPETITE for name in ("desk", "desk_later"))
ROSE = "rose from 59.71 to 79.55"


def test_unsaved_edits_are_set_against_the_last_save(open_case):
    page = open_case(OLD)
    tab(page, "Changes")
    expect(page.locator("#walk")).to_contain_text("Nothing has changed since the last save")
    screenshot(page, "changes-none")
    tab(page, "Model text")
    page.locator("#model textarea").fill(NEW)
    tab(page, "Changes")
    expect(page.locator("#walk .finding")).to_contain_text(ROSE)
    expect(page.locator("#walk")).to_contain_text("Limits that moved")
    expect(page.locator("#walk")).to_contain_text("The appetite held, and is now breached")
    expect(page.locator("#walk tr", has_text="+4.42")).to_contain_text("controls")
    screenshot(page, "changes-saved")
    expect_accessible(page)
    page.locator("#changes-measure").select_option("mean")
    expect(page.locator("#walk .finding")).to_contain_text("rose from 12.00 to 17.50")
    save(page)
    expect(page.locator("#walk")).to_contain_text("Nothing has changed since the last save")


def test_a_file_in_the_folder_or_a_chosen_one(open_case, tmp_path):
    (tmp_path / "last quarter.yaml").write_text(OLD)
    page = open_case(NEW)
    tab(page, "Changes")
    page.locator("#earlier").select_option("last quarter.yaml")
    expect(page.locator("#walk .finding")).to_contain_text(ROSE)
    labelled = OLD.replace("  errors:\n", "  errors:\n    label: <b>Slips</b>\n")
    for text, said in ((labelled, "label removed"), ("losses: 3", "theirs.yaml"), ("include: [case.yaml]", "include")):
        with page.expect_file_chooser() as chooser:
            page.locator("#changes").get_by_role("button", name="Another file…").click()
        chooser.value.set_files({"name": "theirs.yaml", "mimeType": "text/yaml", "buffer": text.encode()})
        expect(page.locator("#walk")).to_contain_text(said)
        settle(page)
    expect(page.locator("#walk .fault")).to_be_visible()
    assert (tmp_path / "case.yaml").read_text() == NEW


def test_what_cannot_be_compared_is_refused(server):
    def fault(**body):
        return post(server, "changes", **body)["faults"][0]

    assert "not the name of a model in the page's folder" in fault(other="../payments.yaml")
    assert "no model is saved as absent.yaml" in fault(other="absent.yaml")
    assert "old.bif" in fault(file={"name": "old.bif", "data": base64.b64encode(b"no network").decode()})


def test_an_edit_that_leaves_an_overall_count_as_it_was_is_pointed_out(open_case):
    page = open_case((MODELS / "desk_overall.yaml").read_text())
    change = "values => import('./shell/store.js').then(s => s.edit('Set', 'edit/numbers', {values}))"
    page.evaluate(change, {"drivers.controls.p.weak": 0.6})
    expect(page.locator("#notices")).to_contain_text("multiply the events a year of 'errors' by 1.83")  # 2.2 / 1.2
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#notices")).not_to_contain_text("multiply")
