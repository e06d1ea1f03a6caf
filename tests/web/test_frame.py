"""The frame: edits, undo, the header, and each view's accessibility."""

import json

from playwright.sync_api import expect

import causalrisk as cr
from causalrisk.formats.model_file import parse_model
from causalrisk.results import digits
from tests.support import PAYMENTS_FILE
from tests.web.conftest import expect_accessible, save, screenshot, settle
from tests.web.test_own_text import post

FINE = "losses:\n  fine: {probability: 1%, severity: 10}   # from Legal\n"


def set_fine(page, *amounts, **how):
    page.evaluate(
        """async ([amounts, how]) => {
            const { edit } = await import("./shell/store.js");
            for (const x of amounts)
                await edit("Set the fine", "edit/numbers", {values: {"losses.fine.severity": x}}, how);
        }""",
        [amounts, how],
    )


def expect_capital(page, amount):
    expect(page.locator("#capital:not(.stale) b")).to_have_text(digits.number(amount))


def test_an_edit_is_one_step_and_keeps_comments(open_case, tmp_path):
    page = open_case(FINE)
    set_fine(page, 20)
    set_fine(page, 21, 22, 30, coalesce="slider")
    expect_capital(page, 30)
    expect(page.locator("#undo")).to_have_attribute("title", "Undo: Set the fine")
    page.keyboard.press("Control+z")
    expect_capital(page, 20)
    page.locator("#undo").click()
    expect_capital(page, 10)
    expect(page.locator("#save-state")).to_have_text("Saved")
    page.keyboard.press("Control+y")
    expect_capital(page, 20)
    assert (tmp_path / "case.yaml").read_text() == FINE
    save(page)
    assert (tmp_path / "case.yaml").read_text() == FINE.replace("10", "20")


def test_a_draft_takes_the_title_of_its_case(blank_page, tmp_path):
    page = blank_page
    page.get_by_role("tab", name="Limits").click()
    screenshot(page, "frame-no-model")
    expect_accessible(page)
    page.get_by_role("button", name="Go to the map").click()
    page.evaluate(
        """async () => {
            const { change, edit } = await import("./shell/store.js");
            change("Type", {map: "a -> b: +"});
            await edit("Draft", "map/draft");
        }"""
    )
    save(page)
    model = cr.load(tmp_path / "case.yaml")
    assert (model.title, model.unit) == ("Our case", "EUR m")


def test_the_frame_is_accessible(page):
    expect_capital(page, cr.assess(cr.load(PAYMENTS_FILE), target="total").losses["total"].var(0.999))
    for name in ("Network", "Scenarios", "Priorities", "Model text"):
        page.get_by_role("tab", name=name).click()
        settle(page)
        screenshot(page, f"frame-{name}")
        expect_accessible(page)


def test_each_operation_gives_what_the_library_gives(server):
    text, power = "title: Ours\n", {"states": ["on", "off"], "p": [0.9, 0.1]}
    fine = {"probability": 0.01, "severity": 10}
    linked = cr.Model(title="Ours", drivers={"power": power}, losses={"fine": fine}).with_link("power", "fine")

    def after(route, **operation):
        nonlocal text
        text = post(server, f"edit/{route}", model={"text": text}, **operation)["texts"]["model"]
        return parse_model(text, "case.yaml")

    after("node", section="drivers", name="power", node=power)
    after("node", section="losses", name="fine", node=fine)
    assert after("link", cause="power", effect="fine").numbers() == linked.numbers()
    assert after("rename", old="power", new="mains").numbers() == linked.renamed("power", "mains").numbers()
    assert "fine" in post(server, "edit/remove", model={"text": text}, name="mains")["faults"][0]
    after("unlink", cause="mains", effect="fine")
    assert not after("remove", name="mains").drivers
    model = after("heading", title="No: 1", unit="EUR m")
    assert (model.title, model.unit, list(model.losses)) == ("No: 1", "EUR m", ["fine"])


def test_positions_are_saved_apart_and_follow_a_new_name(open_case, tmp_path):
    page = open_case(FINE)
    page.evaluate("import('./shell/store.js').then((s) => s.change('Move', s.placed('network', [['fine', [3, 4]]])))")
    save(page)
    assert (tmp_path / "case.yaml").read_text() == FINE
    page.evaluate("import('./shell/store.js').then((s) => s.edit('Rename', 'edit/rename', {old: 'fine', new: 'fee'}))")
    save(page)
    assert json.loads((tmp_path / "case.positions").read_text())["network"]["fee"] == [3, 4]
