import os
import shutil
import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from causalrisk.web.server import Server
from tests.support import copy_released_case

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"


def _lacking(what):
    (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(what)


@contextmanager
def serving(*arguments, **named):
    running = Server(*arguments, **named)
    thread = threading.Thread(target=running.run, daemon=True)
    thread.start()
    try:
        yield running
    finally:
        running.stop()
        thread.join()


@contextmanager
def tab_at(browser, address):
    """A page at a projector's size. A script's error or a request to anywhere else fails the test."""
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    errors, page = [], browser.new_page(viewport={"width": 1366, "height": 768})
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda sent: sent.url.startswith((address, "data:", "blob:")) or errors.append(sent.url))
    page.goto(address)
    expect(page.locator("[role=tab][aria-selected=true], #start:visible"), str(errors)).to_have_count(1)
    yield page
    page.close()
    assert errors == []


def settle(page):
    page.locator("body:not([aria-busy=true])").wait_for()


def save(page):
    from playwright.sync_api import expect

    page.locator("#save").click()
    expect(page.locator("#save-state")).to_have_text("Saved")


def screenshot(page, name):
    """Kept only if SCREENSHOTS names a folder."""
    if folder := os.environ.get("SCREENSHOTS"):
        settle(page)
        page.screenshot(path=Path(folder, f"{name}.png"), animations="disabled")


def expect_accessible(page):
    """All of axe-core's default rules, on what is in view."""
    if not AXE.exists():
        _lacking("axe-core is not installed: run `npm install`")
    settle(page)
    page.evaluate(AXE.read_text(encoding="utf-8") + ";0")
    broken = page.evaluate("axe.run().then((found) => found.violations)")
    assert [(rule["id"], node["html"], node["failureSummary"]) for rule in broken for node in rule["nodes"]] == []


@pytest.fixture
def folder(tmp_path):
    copy_released_case(tmp_path)
    return tmp_path


@pytest.fixture
def server(folder):
    with serving(folder / "payments.yaml", folder / "payments.map") as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        _lacking("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, server):
    """The released worked case, at its network."""
    with tab_at(browser, server.address) as page:
        page.locator("#figures td").first.wait_for()
        yield page


@pytest.fixture
def open_case(browser, tmp_path):
    """`open_case(model, map)` takes texts or paths, serves them as case.yaml and case.map in tmp_path, gives a page."""
    with ExitStack() as stack:

        def open_case(model="title: Our case\nunit: EUR m\n", cognitive_map=""):
            for name, source in (("case.yaml", model), ("case.map", cognitive_map)):
                if source:
                    (tmp_path / name).write_bytes(source.read_bytes() if isinstance(source, Path) else source.encode())
            running = stack.enter_context(serving(tmp_path / "case.yaml", None))
            return stack.enter_context(tab_at(browser, running.address))

        yield open_case


@pytest.fixture
def start_page(browser, tmp_path):
    """The first screen, in tmp_path as an empty folder."""
    with serving(tmp_path, None) as running, tab_at(browser, running.address) as page:
        yield page


@pytest.fixture
def blank_page(open_case):
    """A new case, with neither map nor model."""
    return open_case()
