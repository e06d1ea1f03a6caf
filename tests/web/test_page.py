"""Each view in Chromium, with the numbers on it set against the library's."""

from playwright.sync_api import expect

import causalrisk as cr
from causalrisk.formats.shipped import DEMO_MAP
from causalrisk.results import Table, digits
from tests.support import PAYMENTS_FILE
from tests.web.conftest import save

MODEL = cr.load(PAYMENTS_FILE)


def state(page, driver, name):
    return page.locator(f'[data-name="{driver}"] [data-state="{name}"]')


def expect_assessment(page, model=MODEL, **evidence):
    result = cr.assess(model, target="total", levels=0.999, **evidence)
    loss = result.losses["total"]
    expect(page.locator("#figures td:nth-child(3)")).to_have_text(
        [digits.number(x) for x in (loss.mean, loss.var(0.999), loss.es(0.999))]
    )
    for driver, chances in result.drivers.items():
        expect(page.locator(f'[data-name="{driver}"] .value')).to_have_text(list(map(digits.chance, chances.values())))


def expect_result(page, where, result, skip=0, labelled=False):
    finding, *rest = result.sections()
    expect(page.locator(f"{where} .finding")).to_have_text(finding)
    tables = [section for section in rest if isinstance(section, Table)][skip:]
    nodes = {**MODEL.drivers, **MODEL.losses} if labelled else {}
    labels = {name: node.label or name.replace("_", " ") for name, node in nodes.items()}
    expect(page.locator(f"{where} td")).to_have_text(
        [labels.get(cell, cell) for table in tables for row in table.cells() for cell in row]
    )


def test_observing_and_imposing_differ(page):
    expect_assessment(page)
    state(page, "controls", "weak").click()
    expect_assessment(page, given={"controls": "weak"})
    expect(page.locator('[data-name="controls"]')).to_have_attribute("data-mark", "observed")
    page.get_by_label("Impose", exact=False).first.check()
    state(page, "controls", "weak").click()
    expect_assessment(page, do={"controls": "weak"})
    expect(page.locator("#canvas .cut")).to_have_count(2)
    expect(page.locator("#findings")).to_contain_text("imposed")
    expect(page.locator("#curve > svg > polyline.now").last).not_to_have_attribute(
        "points", page.locator("#curve polyline.base").last.get_attribute("points")
    )


def test_keyboard_search_and_zoom(page):
    before = page.locator("#canvas").get_attribute("style")
    page.get_by_label("Find a node").fill("audit find")
    expect(page.locator(".node.found")).to_have_attribute("data-name", "audit")
    page.locator("#viewport").press("+")
    assert page.locator("#canvas").get_attribute("style") != before
    state(page, "audit", "many").press("Enter")
    expect_assessment(page, given={"audit": "many"})
    page.get_by_role("tab", name="Network").press("ArrowRight")
    expect(page.locator("#questions")).to_be_visible()


def test_a_saved_scenario_is_compared_and_comments_stay(page, folder):
    state(page, "staffing", "short").click()
    state(page, "supplier", "failing").click(modifiers=["Shift"])
    page.get_by_label("Name of the scenario").fill("<b>lean</b>")
    page.get_by_role("button", name="Save scenario").click()
    expect(page.locator("#scenario")).to_have_value("<b>lean</b>")
    save(page)
    saved = cr.load(folder / "payments.yaml")
    assert saved.to_dict()["scenarios"]["<b>lean</b>"] == {
        "given": {"staffing": "short"},
        "do": {"supplier": "failing"},
    }
    assert set(PAYMENTS_FILE.read_text().splitlines()) < set((folder / "payments.yaml").read_text().splitlines())
    page.get_by_role("tab", name="Scenarios").click()
    expect_result(page, "#compare", cr.stress(saved, levels=0.999))


def test_reverse_stress(page):
    page.get_by_role("tab", name="Reverse stress").click()
    page.get_by_label("Share of years").fill("8")
    expect_result(page, "#reverse", result := cr.reverse_stress(MODEL, tail=0.001), labelled=True)
    expect(page.locator(".shifts .after").first).to_have_text(digits.chance(result.after["controls"]["weak"]))
    page.locator("#above").fill("20")
    expect_result(page, "#reverse", cr.reverse_stress(MODEL, above=20), labelled=True)


def test_limits_and_priorities_follow_the_findings(page):
    state(page, "audit", "many").click()
    given = {"audit": "many"}
    page.get_by_role("tab", name="Limits").click()
    finding, *rest = cr.risk_limits(MODEL, given=given).sections()
    expect(page.locator("#limits .finding")).to_have_text(finding)
    _thresholds, *tables = (part for part in rest if isinstance(part, Table))
    cells = [cell for table in tables for row in table.cells() for cell in row]
    expect(page.locator("#limits table:not(.lights) td")).to_have_text(cells)
    page.get_by_role("tab", name="Priorities").click()
    page.locator("#budget").fill("3")
    expect_result(page, "#tornado", cr.sensitivity(MODEL, given=given), labelled=True)
    expect_result(page, "#actions", cr.mitigate(MODEL, budget=3, given=given))


def test_typing_a_map_and_drafting_from_it(page, folder):
    page.get_by_role("tab", name="Map").click()
    page.get_by_role("button", name="Full analysis").click()
    expect_result(page, "dialog", cr.analyse_map(cr.load_map(DEMO_MAP)))
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Typed form").click()
    page.get_by_label("The map file").fill("<img src=x> -> b: +\nb -> c: -\nwhat")
    expect(page.locator("#map .faults")).to_contain_text("Line 3")
    page.get_by_label("The map file").fill("<img src=x> -> b: +\nb -> c: -")
    expect(page.locator("#map .map-foot")).to_contain_text("3 concepts and 2 links")
    page.get_by_role("button", name="Draft afresh").click()
    page.get_by_role("button", name="Replace").click()
    expect(page.locator(".node.driver h3")).to_have_text(["<img src=x>", "b", "c"])
    expect(page.locator("#notices")).to_contain_text("Placeholder")
    assert cr.load(folder / "payments.yaml") == MODEL
    save(page)
    expect_assessment(page, cr.load(folder / "payments.yaml"))


def test_editing_reloading_and_a_conflict(page, folder):
    path, text = folder / "payments.yaml", PAYMENTS_FILE.read_text()
    editor, network, model = (
        page.get_by_label("The model file"),
        *(page.get_by_role("tab", name=n) for n in ("Network", "Model")),
    )
    path.write_text(busier := text.replace("rate: 120", "rate: 300"))
    expect_assessment(page, cr.load(path))
    model.click()
    editor.fill(busier.replace("p: [95%, 5%]\n", "p: [95%, 50%]\n", 1))
    expect(page.locator("#model .faults")).to_contain_text(
        f"Line {text.splitlines().index('    p: [95%, 5%]') + 1}: driver 'supplier'"
    )
    network.click()
    expect_assessment(page, cr.load(path))
    model.click()
    editor.fill(busier + "# mine\n")
    path.write_text(text + "# theirs\n")
    page.locator("#save").click()
    expect(page.locator("#notices")).to_contain_text("changed elsewhere")
    assert path.read_text() == text + "# theirs\n"
    page.get_by_role("button", name="Load that version", exact=True).click()
    editor.fill(text + "# both\n")
    save(page)
    assert path.read_text() == text + "# both\n"


def test_impossible_evidence_is_explained_and_undone(page, folder):
    (folder / "payments.yaml").write_text(PAYMENTS_FILE.read_text().replace("p: 70%", "p: 100%"))
    expect_assessment(page, model := cr.load(folder / "payments.yaml"))
    state(page, "supplier", "failing").click()
    state(page, "systems", "stable").click()
    expect(page.locator("#notices")).to_contain_text("supplier = failing and systems = stable cannot hold together")
    page.get_by_role("button", name="Undo the last finding").click()
    expect_assessment(page, model, given={"supplier": "failing"})


def test_a_slow_answer_never_overwrites_a_newer_one(page):
    held = []
    page.route("**/api/network", lambda route: held.append(route), times=1)
    state(page, "controls", "weak").click()
    state(page, "controls", "strong").click()
    held[0].continue_()
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")
    expect_assessment(page, given={"controls": "strong"})


def test_the_range_follows_the_figures(page, folder):
    expect(page.locator("#range")).to_contain_text("as certain")
    path, best = next((path, value) for path, value in MODEL.numbers().items() if path.endswith(".rate"))
    doubt = {"best": best, "between": [best / 5, best * 5]}
    model = cr.edit(folder / "payments.yaml", lambda model: model.with_numbers({path: doubt}))
    for given in ({}, {"controls": "weak"}):
        if given:
            state(page, "controls", "weak").click()
        found = cr.assess(model, target="total", levels=0.999, given=given).ranges["total"].levels[0.999]
        low, high = (digits.within(end, found.low, found.high) for end in (found.low, found.high))
        expect(page.locator("#range")).to_contain_text(f"between {low} and {high} ")
