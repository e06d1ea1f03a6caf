"""A tab's figures follow from its own text, whatever other tabs, programs and editors do."""

import json
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from playwright.sync_api import expect

import causalrisk as cr
from causalrisk.results import digits
from tests.web.conftest import save


def fine(amount):
    """Its 99.9% VaR is the amount."""
    return f"losses:\n  fine: {{probability: 1%, severity: {amount}}}\n"


@pytest.fixture
def folder(folder):
    (folder / "payments.yaml").write_text(fine(10))
    return folder


def expect_var(page, amount):
    page.get_by_role("tab", name="Network").click()
    expect(page.locator("#network:not(.stale) #figures td:nth-child(3)").nth(1)).to_have_text(digits.number(amount))


def ask_afresh(page, amount):
    with page.expect_response("**/api/network"):
        page.locator("#level").select_option("0.995")
    expect(page.locator("#figures")).to_contain_text("99.5%")
    expect_var(page, amount)


def type_model(page, text):
    page.get_by_role("tab", name="Model").click()
    page.get_by_label("The model file").fill(text)


def post(server, route, **body):
    request = Request(f"{server.address}api/{route}", json.dumps(body).encode(), {"Content-Type": "application/json"})
    with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
        return json.load(response)


def var_of(server, **body):
    return post(server, "network", **body)["loss"]["var"]


@pytest.fixture
def other(browser, server):
    tab = browser.new_page()
    tab.goto(server.address)
    expect_var(tab, 10)
    yield tab
    tab.close()


def test_a_reload_keeps_the_edits_and_their_figures(page):
    type_model(page, fine(20))
    expect_var(page, 20)
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(page.get_by_label("The model file")).to_have_value(fine(20))
    expect_var(page, 20)
    page.locator("#undo").click()
    expect_var(page, 10)


def test_two_tabs_and_a_refused_save(page, other, folder):
    type_model(page, fine(20))
    expect_var(page, 20)
    ask_afresh(other, 10)
    type_model(other, fine(30))
    save(other)
    type_model(page, fine(40))
    page.locator("#save").click()
    expect(page.locator("#notices")).to_contain_text("changed elsewhere")
    expect_var(page, 40)
    expect_var(other, 30)
    assert (folder / "payments.yaml").read_text() == fine(30)
    page.get_by_role("tab", name="Model").click()
    expect(page.locator("#notices")).to_contain_text("changed elsewhere")
    page.get_by_role("button", name="Load that version", exact=True).click()
    expect_var(page, 30)


def test_edits_to_an_included_file_reach_saved_and_unsaved_text(page, other, folder):
    (part := folder / "part.yaml").write_text(fine(20))
    (folder / "payments.yaml").write_text("include: part.yaml\n")
    expect_var(page, 20)
    type_model(page, "include: part.yaml\n# mine\n")
    expect_var(page, 20)
    part.write_text(fine(30))
    expect_var(page, 30)
    expect_var(other, 30)
    part.unlink()
    expect(other.locator("#notices")).to_contain_text("gives no figures")
    part.write_text(fine(40))
    expect_var(other, 40)
    expect(other.locator("#notices")).to_be_empty()


def test_text_with_faults_gives_no_figures(page):
    page.get_by_role("tab", name="Reverse stress").click()
    expect(page.locator("#reverse .finding")).to_be_visible()
    type_model(page, fine("much"))
    page.get_by_role("tab", name="Reverse stress").click()
    expect(page.locator("#notices")).to_contain_text("gives no figures")
    expect(page.locator("#reverse .result")).to_be_empty()
    expect(page.locator("#network")).to_have_class("stale")
    page.get_by_role("button", name="Show the faults").click()
    page.locator("#undo").click()
    expect_var(page, 10)


def test_a_tab_that_has_not_seen_a_new_file_keeps_to_its_text(page, folder):
    page.route("**/api/files", lambda route: route.fulfill(json={}))
    page.wait_for_event("requestfinished", lambda request: "server" not in request.response().headers)
    (folder / "payments.yaml").write_text(fine(20))
    ask_afresh(page, 10)


def test_a_program_may_try_a_text_and_no_tab_sees_it(page, server):
    assert post(server, "try", text=fine(20)) == {}
    assert var_of(server) == pytest.approx(20, rel=1e-3)
    assert post(server, "save/model", text=fine(30), version="stale")["faults"]
    assert var_of(server) == pytest.approx(20, rel=1e-3)
    assert var_of(server, model={"text": fine(40)}) == pytest.approx(40, rel=1e-3)
    ask_afresh(page, 10)


def test_a_question_opens_no_further_file(server, folder):
    (folder / "part.yaml").write_text(fine(20))
    assert "no further files" in post(server, "network", model={"text": "include: part.yaml"})["faults"][0]


def test_a_read_only_file_is_not_saved(page, folder):
    (path := folder / "payments.yaml").chmod(0o444)
    type_model(page, fine(20))
    page.locator("#save").click()
    expect(page.locator("#notices")).to_contain_text("read-only")
    assert cr.load(path).to_dict()["losses"]["fine"]["severity"] == 10
