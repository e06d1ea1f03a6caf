import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

import causalrisk as cr
from tests.web.conftest import expect_accessible, save, screenshot, settle

WORKSHOP = Path(__file__).parents[1] / "cases/workshop"


def button(page, name):
    return page.locator("#map, dialog").get_by_role("button", name=name, exact=True).last


def on_map(page):
    page.get_by_role("tab", name="Map").click()
    settle(page)
    return page


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def expect_text(page, text):
    expect(page.get_by_label("The map file")).to_have_value(text)
    settle(page)


def test_drawing_by_mouse(blank_page, tmp_path):
    page = on_map(blank_page)
    screenshot(page, "map-empty")
    expect_accessible(page)
    for name, at in {"Workload": (300, 300), "Errors": (600, 300), "Mistakes": (600, 500)}.items():
        page.mouse.dblclick(*at)
        page.keyboard.type(f"{name}\n")
        assert abs(centre(button(page, name))[0] - at[0]) < 2
    drag(page, centre(button(page, "Workload").locator(".map-handle")), (600, 500))
    page.get_by_label("Strength").select_option("strong")
    expect_text(page, "concept: Errors\nWorkload -> Mistakes: strong positive\n")
    screenshot(page, "map-link")
    expect_accessible(page)
    drag(page, (600, 500), (600, 300))
    page.get_by_role("dialog").get_by_role("button", name="Merge").click()
    expect_text(page, "concept: Errors\nWorkload -> Errors: strong positive\n")
    drag(page, centre(button(page, "Errors").locator(".map-handle")), (850, 450))
    page.keyboard.type("Fines\n")
    button(page, "Fines").click()
    page.get_by_label("Role", exact=True).select_option("outcome")
    expect_text(page, "Workload -> Errors: strong positive\nErrors -> Fines: +\noutcome: Fines\n")
    screenshot(page, "map-concept")
    expect_accessible(page)

    drag(page, (300, 300), (250, 550))
    assert [round(x, -1) for name in ("Workload", "Errors") for x in centre(button(page, name))] == [250, 550, 600, 300]
    save(page)
    (put,) = [json.loads(path.read_text())["map"] for path in tmp_path.glob("*.positions")]
    assert set(put) == {"Workload", "Errors", "Fines"}
    button(page, "Tidy").click()
    (x1, y1), (x2, y2), (x3, y3) = (centre(button(page, name)) for name in ("Workload", "Errors", "Fines"))
    assert (x2, y2) == pytest.approx(((x1 + x3) / 2, (y1 + y3) / 2), abs=2)


def test_drawing_by_keyboard_as_fast_as_it_is_typed(blank_page):
    page = on_map(blank_page)
    page.get_by_label("Cause", exact=True).focus()
    for cause, sign, effect in (("Workload", "+", "Errors"), ("errors", "+", "Rework"), ("Rework", "-", "Workload")):
        for words, key in ((cause, "Tab"), (sign, "Tab"), (effect, "Enter")):
            page.keyboard.type(words)
            page.keyboard.press(key)
    expect_text(page, "Workload -> Errors: +\nErrors -> Rework: +\nRework -> Workload: -\n")
    expect(page.locator(".map-loops")).to_contain_text("Balancing")
    button(page, "Rework lowers Workload").press("+")
    expect(page.locator(".map-loops")).to_contain_text("Reinforcing")
    expect(button(page, "Rework raises Workload")).to_be_focused()
    button(page, "Errors").press("F2")
    page.keyboard.type("<b>Slips</b>\n")
    button(page, "<b>Slips</b>").press("Delete")
    expect_text(page, "Rework -> Workload: +\n")
    page.keyboard.press("Control+z")
    expect(button(page, "Workload raises <b>Slips</b>")).to_be_visible()


def test_drafting_and_updating_over_two_workshops(open_case, tmp_path):
    page = on_map(open_case(cognitive_map=WORKSHOP / "first.map"))
    expect(page.locator(".map-concept")).to_have_count(27)
    screenshot(page, "map-first")
    height = (
        "(name) => parseFloat(getComputedStyle(name).fontSize) * name.getBoundingClientRect().width / name.offsetWidth"
    )
    pixels = page.locator(".map-name").first.evaluate(height)
    button(page, "Draft the network").click()
    expect(page.get_by_role("checkbox", name="EDR coverage")).to_be_checked()
    screenshot(page, "map-draft")
    expect_accessible(page)
    button(page, "Tick all").click()
    settle(page)
    page.get_by_role("checkbox", name="Remote working").uncheck()
    expect(page.get_by_role("dialog")).to_contain_text("26 concepts")
    button(page, "Draft").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(on_map(page).locator(".map-top")).to_contain_text("The model follows the map")

    button(page, "Typed form").click()
    page.get_by_label("The map file").fill((WORKSHOP / "second.map").read_text())
    expect(page.locator(".map-concept")).to_have_count(30)
    screenshot(page, "map-typed")
    button(page, "Typed form").click()
    button(page, "Data retention").click()
    page.get_by_label("Name", exact=True).fill("Records kept")
    page.keyboard.press("Enter")
    expect(button(page, "Records kept")).to_be_visible()
    expect(page.locator(".map-top")).to_contain_text("Map and model differ")
    screenshot(page, "map-second")
    button(page, "Update the model").click()
    expect(page.get_by_role("dialog")).to_contain_text("Renamed 'Data retention' to 'Records kept'.")
    page.get_by_role("checkbox", name="Cloud migration").uncheck()
    screenshot(page, "map-update")
    expect_accessible(page)
    button(page, "Update").click()
    expect(page.locator(".map-top")).to_contain_text("The model follows the map")
    save(page)
    model = cr.load(tmp_path / "case.yaml")
    assert (model.title, model.unit) == ("Our case", "EUR m")
    assert set(cr.load_map(tmp_path / "case.map").concepts) - set(model.drivers) == {
        "Remote working",
        "Cloud migration",
    }
    assert "renamed" not in (tmp_path / "case.map").read_text()
    assert pixels >= 11


def test_a_name_that_was_retyped_can_keep_its_numbers(open_case, tmp_path):
    before = "Pay -> Errors: -\nLoad -> Errors: +\noutcome: Errors\n"
    (tmp_path / "before.map").write_text(before)
    cr.save(cr.draft_model(cr.load_map(tmp_path / "before.map")), tmp_path / "before.yaml")
    page = on_map(open_case(tmp_path / "before.yaml", before.replace("Pay", "Wages")))
    button(page, "Update the model").click()
    expect(page.get_by_role("dialog")).to_contain_text("say so under 'No longer on the map'")
    screenshot(page, "map-gone")
    page.get_by_role("dialog").get_by_label("Pay").select_option("is renamed Wages")
    expect(page.get_by_role("dialog")).to_contain_text("Renamed 'Pay' to 'Wages'.")
    button(page, "Update").click()
    expect(page.locator(".map-top")).to_contain_text("The model follows the map")

    page.get_by_label("Cause", exact=True).fill("Weather")
    page.get_by_label("Effect", exact=True).fill("Load")
    button(page, "Add").click()
    expect(page.locator(".map-top")).to_contain_text("Map and model differ")
    button(page, "Update the model").click()
    page.get_by_role("checkbox", name="Weather").uncheck()
    button(page, "Update").click()
    expect(page.locator(".map-top")).to_contain_text("The model follows the map")
    button(page, "Weather").press("F2")
    page.keyboard.type("Rain\n")
    expect(button(page, "Rain")).to_be_visible()
    button(page, "Update the model").click()
    expect(page.get_by_role("dialog")).to_contain_text("The network stays as it is.")


def test_a_model_that_was_not_drafted_is_not_said_to_lag_behind_its_map(page):
    expect(page.locator("#notices")).not_to_contain_text("differ")
    expect(on_map(page).locator(".map-top")).to_contain_text("The model was built by hand")
