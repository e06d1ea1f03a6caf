"""Takes the manual's pictures of the page, on the worked case: `python -m manual.screenshots`."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, ViewportSize, sync_playwright

from causalrisk.formats.shipped import copy_demo
from tests.web.conftest import serving, tab_at

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
PAUSE_MS = 1500
"""The page asks for ranges after it has drawn the rest, so it is done only once it has been idle for this long."""
PATIENCE_MS = 300_000
WIDE: ViewportSize = {"width": 1680, "height": 860}
"""Room for the whole network with its states, which a smaller drawing leaves out."""


def wait_until_done(page: Page) -> None:
    working = page.locator("body[aria-busy=true], .busy:visible, :text('Working out'):visible")
    page.wait_for_timeout(PAUSE_MS)
    while working.count():
        working.first.wait_for(state="hidden", timeout=PATIENCE_MS)
        page.wait_for_timeout(PAUSE_MS)


def shoot(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    wait_until_done(page)
    picture = Image.open(io.BytesIO(page.screenshot(animations="disabled"))).convert("RGB")
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(PICTURES / f"{name}.png", optimize=True)


def open_tab(page: Page, name: str) -> None:
    page.get_by_role("tab", name=name).click()
    wait_until_done(page)


def tour(page: Page) -> None:
    for tab in ("Map", "Questions", "Reverse stress", "Limits"):
        open_tab(page, tab)
        shoot(page, tab.split()[0].lower())

    open_tab(page, "Data")
    page.get_by_role("button", name="payments_losses.csv").click()
    wait_until_done(page)
    page.get_by_label("Recorded from").fill("5000")
    page.get_by_label("Recorded from").press("Enter")
    page.get_by_label("Unit of the amounts").select_option(label="EUR")
    shoot(page, "data")

    usual = page.viewport_size
    page.set_viewport_size(WIDE)
    open_tab(page, "Network")
    page.get_by_role("button", name="Fit", exact=True).click()
    page.locator('[data-name="Supplier failure"] [data-state="high"]').click(modifiers=["Shift"])
    shoot(page, "network")

    page.set_viewport_size(usual)
    open_tab(page, "Years")
    page.get_by_role("button", name="Look over 3 years").click()
    shoot(page, "years")


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        folder = Path(temporary)
        copy_demo(folder)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with (
            serving(folder / "payments.yaml", folder / "payments.map") as server,
            tab_at(browser, server.address) as page,
        ):
            tour(page)


if __name__ == "__main__":
    main()
