"""Starting a case, dropping files, staying in the folder, and losing nothing."""

import base64
import codecs
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import causalrisk as cr
from causalrisk.formats.shipped import DEMO_EVENTS, DEMO_MODEL
from causalrisk.web.backups import FOLDER
from tests.web.conftest import expect_accessible, save, screenshot, serving, tab_at
from tests.web.test_frame import FINE, expect_capital, set_fine
from tests.web.test_own_text import post


@pytest.fixture
def home(tmp_path):
    (home := tmp_path / "home").mkdir()
    return home


@pytest.fixture
def server(home):
    with serving(home, None) as running:
        yield running


def drop(page, name, content):
    page.evaluate(
        """([name, bytes]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
        }""",
        [name, list(content)],
    )


def upload(name, content):
    return [{"name": name, "data": base64.b64encode(content).decode()}]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_from_an_empty_folder_to_two_cases_in_two_tabs(browser, server, home):
    with tab_at(browser, server.address) as page:
        screenshot(page, "start-empty")
        page.get_by_label("Title", exact=True).fill("../<b>Ransomware</b>: 2027")
        page.get_by_label("Unit of money").fill("GBP m")
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text("../<b>Ransomware</b>: 2027")
        expect(page.get_by_role("tab", name="Map")).to_have_attribute("aria-selected", "true")
        with tab_at(browser, server.address) as other:
            expect(other.get_by_role("link", name="</b>: 2027")).to_be_visible()
            screenshot(other, "start-listed")
            expect_accessible(other)
            other.get_by_role("button", name="Open the worked case").click()
            expect(other.locator("h1")).to_have_text(cr.load(DEMO_MODEL).title)
        drop(page, "links.csv", b"from,to,sign\nWorkload,Errors,+\n")
        expect(page.locator("#undo")).to_have_attribute("title", "Undo: Import links.csv")
        drop(page, "fine.yaml", FINE.encode())
        expect_capital(page, 10)
        save(page)
    model = cr.load(home / "b_ransomware_b_2027.yaml")
    assert (model.title, model.unit) == ("../<b>Ransomware</b>: 2027", "GBP m")
    assert len(cr.load_map(home / "b_ransomware_b_2027.map").links) == 1
    assert post(server, "cases/worked") == {"case": "payments.yaml"}


def test_a_network_dropped_on_the_first_screen_is_a_new_case(browser, server, home, tmp_path):
    cr.save(cr.Model(drivers={"power": {"states": ["on", "off"], "p": [0.9, 0.1]}}), tmp_path / "mains.bif")
    with tab_at(browser, server.address) as page:
        drop(page, "notes.docx", b"words")
        expect(page.locator("#notices")).to_contain_text("not a file that the page opens")
        drop(page, "mains.bif", (tmp_path / "mains.bif").read_bytes())
        expect(page.get_by_role("tab", name="Network")).to_have_attribute("aria-selected", "true")
    assert cr.load(home / "mains.yaml").numbers()["drivers.power.p.off"] == 0.1


def test_a_register_is_not_taken_for_a_map(server):
    assert post(server, "read", kind="map", files=upload("events.csv", DEMO_EVENTS.read_bytes()))["faults"]


def test_a_new_name_is_a_new_case(browser, home):
    with serving(home / "supplier_failure", None) as server, tab_at(browser, server.address) as page:
        expect(page.locator("h1")).to_have_text("Supplier failure")
        expect(page.locator("#save-state")).to_have_text("Not saved yet")
        page.get_by_role("button", name="Set the unit").click()
        page.get_by_label("Unit of money").fill("EUR k")
        screenshot(page, "start-unit")
        page.keyboard.press("Enter")
        expect(page.locator("#notices")).not_to_contain_text("no unit")
        save(page)
    assert (home / "supplier_failure.yaml").read_text() == "title: Supplier failure\nunit: EUR k\n"


def test_nothing_outside_the_folder_is_touched(server, home, tmp_path):
    (outside := tmp_path / "outside.yaml").write_text(FINE)
    (home / "link.yaml").symlink_to(outside)
    (home / "joined.yaml").write_text("include: ../outside.yaml\n")
    (home / "plain.yaml").write_text(FINE)
    (home / FOLDER).symlink_to(tmp_path)
    assert {case["case"] for case in post(server, "cases")["cases"]} == {"joined.yaml", "plain.yaml"}
    for case in ("../outside.yaml", str(outside), "link.yaml", "joined.yaml", "..\\x.yaml", "a\0.yaml", "notes.txt"):
        assert post(server, "capital", case=case, model={"text": "include: ../outside.yaml"})["faults"], case
        assert "Legal" not in str(post(server, "files", case=case, text=""))
    version = post(server, "files", case="plain.yaml", text="")["map"]["version"]
    (home / "plain.map").symlink_to(tmp_path / "new.map")
    for route in ("save", "backups/keep"):
        answer = post(server, route, case="plain.yaml", tab="1", texts={"map": "a -> b"}, versions={"map": version})
        assert "outside" in answer["faults"][0]
    dropped = upload("../x.yaml", f"include: {outside}".encode())
    assert "cannot include" in post(server, "read", kind="model", files=dropped)["faults"][0]
    assert names(tmp_path) == ["home", "outside.yaml"]


@contextmanager
def crashing(folder):
    command = [sys.executable, "-m", "causalrisk", "serve", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


def test_unsaved_work_survives_a_reload_and_a_crash(browser, home):
    written = codecs.BOM_UTF8 + f"# ours\n\n{FINE}".replace("\n", "\r\n").encode()
    (home / "fine.yaml").write_bytes(written)
    with crashing(home) as address, tab_at(browser, address) as page:
        page.get_by_role("link", name="fine.yaml").click()
        expect_capital(page, 10)
        set_fine(page, 20)
        page.reload()
        expect_capital(page, 20)
        with page.expect_response(lambda got: "keep" in got.url and "severity: 30" in got.request.post_data):
            set_fine(page, 30)
    assert (home / "fine.yaml").read_bytes() == written
    with serving(home, None) as server, tab_at(browser, server.address) as page:
        page.get_by_role("link", name="Unsaved work").click()
        expect_capital(page, 30)
        expect(page.locator("#notices")).to_contain_text("is restored")
        screenshot(page, "start-restored")
        with page.expect_response(lambda got: "drop" in got.url and not (home / FOLDER).exists()):
            save(page)
    assert (home / "fine.yaml").read_bytes() == written.replace(b"10", b"30")


def test_work_left_on_an_older_file_is_offered_and_cannot_replace_it(browser, server, home):
    (home / "fine.yaml").write_text(FINE)
    left = {"texts": {"model": FINE.replace("10", "20")}, "versions": {"model": "older"}}
    assert post(server, "backups/keep", case="fine.yaml", tab="closed", **left) == {}
    with tab_at(browser, server.address) as page:
        page.get_by_role("link", name="fine.yaml").click()
        expect_capital(page, 10)
        page.get_by_role("button", name="Restore it").click()
        expect_capital(page, 20)
        page.locator("#save").click()
        expect(page.locator("#notices")).to_contain_text("nothing was saved")
    assert (home / "fine.yaml").read_text() == FINE


def test_two_tabs_keep_both_versions(browser, server, home):
    (home / "fine.yaml").write_text(FINE)
    with tab_at(browser, server.address) as page, tab_at(browser, server.address) as other:
        for tab in (page, other):
            tab.get_by_role("link", name="fine.yaml").click()
            expect_capital(tab, 10)
        set_fine(page, 20)
        set_fine(other, 30)
        save(other)
        page.reload()
        expect_capital(page, 20)
        page.locator("#save").click()
        expect(page.locator("#notices")).to_contain_text("nothing was saved")
        screenshot(page, "start-conflict")
        page.get_by_role("button", name="Save mine as a copy").click()
        expect_capital(page, 30)
    assert [(home / name).read_text() for name in ("fine.yaml", "fine_copy.yaml")] == [
        FINE.replace("10", amount) for amount in ("30", "20")
    ]
