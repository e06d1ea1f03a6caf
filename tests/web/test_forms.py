import re

import pytest

import causalrisk as cr
from tests.web.conftest import expect_accessible, save, screenshot, settle

expect = pytest.importorskip("playwright.sync_api").expect

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def opened(page, kind, **subject):
    page.evaluate("([k, s]) => import('./shell/views.js').then((views) => { views.openPanel(k, s); })", [kind, subject])
    expect(page.locator("#panel .busy")).to_have_count(0)
    return page.locator("#panel")


def typed(home, name, text):
    (box := home.get_by_role("textbox", name=name).first).fill(text)
    box.press("Tab")
    settle(home.page)
    return box


def saved(page, folder):
    save(page)
    return cr.load(folder / "payments.yaml").to_dict()


def test_a_table_is_typed_pasted_and_undone(page, folder):
    form, capital = opened(page, "node", name="workload"), page.locator("#capital-figure")
    before = capital.inner_text()
    first = typed(form, "normal, otherwise", "50")
    expect(form.get_by_text("adds up to 70%")).to_be_visible()
    screenshot(page, "form-table")
    expect_accessible(page)
    typed(form, "high, otherwise", "48")
    expect(first).to_have_value("50%")
    expect(capital).not_to_have_text(before)
    form.locator(".chance-grid input").first.evaluate(PASTE, "10%\t20%\t70%\r\n0,3\t0,3\t0,4\r\n")
    typed(form, "State 3", "crushing")
    expect(form.get_by_role("columnheader", name="crushing").first).to_be_visible()
    model = saved(page, folder)
    rows = [case["p"] for case in model["drivers"]["workload"]["cases"]]
    assert rows == [[0.1, 0.2, 0.7], [0.3, 0.3, 0.4], [0.35, 0.5, 0.15], [0.5, 0.48, 0.02]]
    assert model["losses"]["errors"]["effects"][1]["when"] == {"workload": "crushing"}
    typed(form, "Name", "Load")
    expect(page.locator("#panel-title")).to_have_text("Load")
    for _ in range(4):
        page.locator("#undo").click()
    expect(page.locator("#panel-title")).to_have_text("workload")
    expect(capital).to_have_text(before)


def test_sliders_move_the_implied_table(page, folder):
    form = opened(page, "node", name="controls")
    before = form.locator(".form-preview table").inner_text()
    for _ in range(3):
        form.get_by_role("slider", name="Weight of workload").press("ArrowRight")
    expect(form.locator(".form-preview table")).not_to_have_text(before, use_inner_text=True)
    screenshot(page, "form-ranked")
    expect_accessible(page)
    form = opened(page, "node", name="systems")
    form.get_by_role("slider", name="none of these").press("ArrowRight")
    screenshot(page, "form-noisy-or")
    drivers = saved(page, folder)["drivers"]
    assert (drivers["controls"]["ranked"]["weights"]["workload"], drivers["systems"]["noisy_or"]["leak"]) == (6, 0.05)


def test_a_loss_takes_plain_answers_and_experts(page, folder):
    form = opened(page, "node", name="fraud")
    rate = typed(form, "how many times a year", "lots")
    expect(rate).to_have_attribute("aria-invalid", "true")
    screenshot(page, "form-loss")
    expect_accessible(page)
    expect(typed(form, "how many times a year", "1 in 10")).to_have_value("0.1")
    form.get_by_text("Insurance", exact=True).click()
    typed(form, "pays for one loss", "2500k")
    expect(form.get_by_text("typically?")).to_have_text(re.compile(r"^[^?]*before insurance[^?]*\?[^?]*$"))
    screenshot(page, "form-insurance")
    form.get_by_role("button", name="Range…").first.click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_role("button", name="Add an expert").click()
    for name, text in {"Who 1": "Audit", "Who 2": "Risk", "Low 2": "0.2", "Best 2": "0.5", "High 2": "2"}.items():
        dialog.get_by_label(name).fill(text)
    screenshot(page, "form-experts")
    expect_accessible(page)
    dialog.get_by_role("button", name="Apply").click()
    expect(rate).to_have_value("0.3")
    fraud = saved(page, folder)["losses"]["fraud"]
    assert fraud["insurance"] == {"limit": 2.5}
    assert fraud["severity"] == {"dist": "gpd", "shape": 0.4, "scale": 0.6}
    assert fraud["frequency"]["rate"]["experts"]["Risk"] == {"best": 0.5, "between": [0.2, 2]}


def test_a_list_is_added_to_changed_and_cut(page, folder):
    form = opened(page, "list", section="actions")
    form.get_by_role("button", name="Appetite").click()
    form.get_by_role("button", name="Remove conduct").click()
    screenshot(page, "form-list")
    expect_accessible(page)
    form.get_by_role("button", name="Limit a bad year").click()
    for name, text in {"Name": "Ruin", "loss above": "60m", "how many years": "200"}.items():
        page.get_by_role("dialog").get_by_label(name).fill(text)
    page.keyboard.press("Enter")
    expect(page.locator("#panel-title")).to_have_text("Ruin")
    typed(form, "how many years", "250")
    form.get_by_label("Add a state").select_option(label="controls: weak")
    screenshot(page, "form-appetite")
    expect_accessible(page)
    model = saved(page, folder)
    assert list(model["appetite"]) == ["board", "Ruin"]
    ruin = {"target": "total", "above": 60, "once_in_years": 250, "when": {"controls": "weak"}}
    assert model["appetite"]["Ruin"] == ruin


def test_a_blank_case_gets_a_first_node(blank_page, tmp_path):
    form = opened(blank_page, "node", section="losses")
    blank_page.get_by_role("dialog").get_by_label("Name").fill("Flood")
    blank_page.keyboard.press("Enter")
    typed(form, "typically", "40")
    screenshot(blank_page, "form-new")
    form.get_by_role("button", name="Mark as judged").click()
    save(blank_page)
    model = cr.load(tmp_path / "case.yaml")
    assert (model.unit, model.losses["Flood"].placeholder) == ("EUR m", False)
    assert model.to_dict()["losses"]["Flood"]["severity"] == {"typically": 40, "one_in": 20, "above": 200}
