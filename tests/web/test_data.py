"""Fitting a register, limits, monitoring and the report, on the page."""

import hashlib
import math
import re

import pytest
from playwright.sync_api import expect

import causalrisk as cr
from causalrisk.results import digits
from causalrisk.web.data_files import in_page_words
from tests.support import PAYMENTS_FILE
from tests.web.conftest import expect_accessible, save, screenshot

pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")

SMALL = """\
unit: EUR k
drivers:
  cover:
    label: MFA coverage
    states: [low, medium, high]
    p: [10%, 30%, 60%]
    adverse: [low]
    bands: {unit: "%", cuts: [80, 95]}
losses:
  theft:   # the only loss
    frequency: {dist: poisson, rate: {best: 0.01, between: [0.005, 0.02]}}
    severity: 100
    effects:
      - {when: {cover: low}, frequency: 4}
      - {when: {cover: medium}, frequency: 1.8}
appetite:
  board: {target: theft, above: 50, once_in_years: 50}
"""
AMOUNTS = [round(1000 * math.exp(math.sin(7 * i) + math.cos(3 * i))) for i in range(24)]


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def choose(page, button, name, text):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def enter(page, label, text):
    page.get_by_label(label).fill(text)
    page.get_by_label(label).press("Enter")


def test_flags_become_controls_and_users_text_stays():
    said = in_page_words("'--sheet' is unclear. Give --date-order dmy, or --decimal , or --amount.")
    assert said == (
        "'--sheet' is unclear. Give “Order of dates: day first”, or “Decimal mark: comma” or “Column of the loss”."
    )
    assert in_page_words("`elicit tune` finds them.") == "“Tune to beliefs”, in the Questions tab, finds them."


def test_a_register_in_the_folder_is_fitted_accepted_and_undone(page, folder):
    before = (folder / "payments.yaml").read_text()
    tab(page, "Data")
    expect_accessible(page)
    screenshot(page, "data-start")
    page.get_by_role("button", name="payments_losses.csv").click()
    expect(page.get_by_role("checkbox", name="errors")).to_be_checked()
    expect(page.locator("#data .result")).to_contain_text("states no currency")
    screenshot(page, "data-unit")
    enter(page, "Recorded from", "5000")
    page.get_by_label("Unit of the amounts").select_option(label="EUR")
    expect(page.locator("#data .finding")).to_contain_text("90% range", timeout=120_000)  # it samples a posterior
    expect(page.locator("#data .result")).to_contain_text("Amounts are in EUR.")
    screenshot(page, "data-fit")
    expect_accessible(page)
    page.get_by_role("button", name="Accept the fit").click()
    expect(page.locator(".decision")).to_contain_text("In the model")
    save(page)
    old, new = (m.to_dict()["losses"]["errors"] for m in (cr.load(PAYMENTS_FILE), cr.load(folder / "payments.yaml")))
    register = cr.load_register(folder / "payments_losses.csv", by="event type")
    fitted = cr.fit(register, threshold=5000, divide_by=1e6, bootstrap=0).model.to_dict()["losses"]["errors"]
    assert (new["severity"], new["frequency"], new["effects"]) == (
        fitted["severity"],
        fitted["frequency"],
        old["effects"],
    )
    assert "posterior" in new
    expect(page.locator(".decision")).to_contain_text("counts the doubt in the fitted numbers")
    page.locator("#undo").click()
    save(page)
    assert (folder / "payments.yaml").read_text() == before


def test_unclear_dates_and_another_currency_are_settled_by_controls(open_case, tmp_path):
    page = open_case(SMALL)
    tab(page, "Data")
    rows = [f"0{1 + i % 9}/0{2 + i % 7}/{2020 + i % 4},{amount}" for i, amount in enumerate(AMOUNTS)]
    choose(page, "Choose a register", "ours.csv", "\n".join(["date,loss (USD)", *rows]))
    expect(page.locator("#data .result")).to_contain_text("Order of dates: day first")
    screenshot(page, "data-refusal")
    page.locator("#data").get_by_label("Order of dates").select_option("dmy")
    expect(page.locator("#data .result")).to_contain_text("register is in USD, and the model in EUR")
    page.get_by_text("More choices").click()
    page.get_by_label("Curve of sizes").select_option("lognormal")
    enter(page, "Period", "2020 to 2023")
    enter(page, "Exchange rate", "0.8")
    page.get_by_role("button", name="Accept the fit").click()
    expect(page.locator(".decision")).to_contain_text("In the model")
    save(page)
    model = cr.load(tmp_path / "case.yaml")
    mu, sigma = (model.numbers()[f"losses.theft.severity.{key}"] for key in ("mu", "sigma"))
    assert mu == pytest.approx(sum(math.log(0.8 * x / 1000) for x in AMOUNTS) / 24, abs=1e-3)
    # 24 losses in four years are 6 a year on average, whatever the effects.
    stated = model.to_dict()["losses"]["theft"]
    del stated["posterior"]
    plain = model.with_node("losses", "theft", stated)
    assert cr.assess(plain).losses["theft"].mean == pytest.approx(6 * math.exp(mu + sigma**2 / 2), rel=1e-3)
    assert "# the only loss" in (tmp_path / "case.yaml").read_text()


def test_thresholds_and_each_dates_colours(open_case):
    """A breach has a chance of about 4%, 1.8% and 1% in the three states, where 2% is allowed and 1.6% is green."""
    page = open_case(SMALL)
    tab(page, "Limits")
    expect(page.locator(".verdict")).to_contain_text("Within appetite")
    cells = page.get_by_role("table", name="Thresholds").locator("td")
    expect(cells).to_contain_text(["95%", "80% to under 95%", "below 80%"])
    expect(page.locator(".verdict")).to_contain_text("chance it holds")
    screenshot(page, "limits")
    expect_accessible(page)
    readings = "Date,MFA coverage\n31/01/2026,97%\n28/02/2026,91%\n31/03/2026,74%\n"
    choose(page, "Import", "kri.csv", readings)
    grid = page.get_by_role("table", name="Readings by date")
    expect(grid.get_by_role("row", name="MFA coverage").locator("td")).to_contain_text(["green", "amber", "red"])
    expect(grid.get_by_role("row", name="Appetite").locator("td")).to_contain_text(["holds", "holds", "breached"])
    expect(page.locator("#monitoring li")).to_contain_text("MFA coverage = 74% by itself")
    screenshot(page, "monitoring")
    expect_accessible(page)


def test_a_model_without_appetite_says_what_to_do(open_case):
    page = open_case(SMALL.partition("appetite:")[0])
    tab(page, "Limits")
    expect(page.get_by_role("button", name="State the appetite")).to_be_visible()
    screenshot(page, "limits-empty")
    expect_accessible(page)
    page.get_by_role("button", name="State the appetite").click()
    expect(page.locator("#panel")).to_contain_text("ppetite")


def test_the_report_is_of_the_unsaved_model(open_case):
    page, text = open_case(SMALL), SMALL.replace("severity: 100", "severity: 777")
    tab(page, "Model text")
    page.locator("#model textarea").fill(text)
    page.locator("#report").click()
    screenshot(page, "report")
    expect_accessible(page)
    with page.expect_download(timeout=180_000) as made:
        page.get_by_role("button", name="Download the report").click()
    report = made.value.path().read_text(encoding="utf-8")
    assert made.value.suggested_filename == "case report.html"
    assert digits.number(777) in report
    assert "No earlier version" in report
    assert not re.findall(r" --[a-z]+", re.sub(r"(?s)<style>.*?</style>", "", report))
    assert hashlib.sha256(text.encode()).hexdigest() in report


def reported(page):
    """The words of the open dialog's report, without its style and pictures."""
    with page.expect_download(timeout=180_000) as made:
        page.get_by_role("button", name="Download the report").click()
    return re.sub(r"(?s)<style>.*?</style>|<.*?>", " ", made.value.path().read_text(encoding="utf-8"))


def test_the_report_takes_an_earlier_model_and_the_readings_on_show(open_case, tmp_path):
    """At 99.9% there is one theft, so capital is its size. The last reading is carried over the gap."""
    earlier, readings = (
        SMALL.replace("severity: 100", "severity: 80"),
        "Date,MFA coverage\n01/02/2026,74%\n01/03/2026,\n",
    )
    (tmp_path / "q3.yaml").write_bytes(earlier.encode())
    page = open_case(SMALL)
    choose(page, "Import", "kri.csv", readings)
    page.locator("#monitoring").get_by_label("Order of dates").select_option("dmy")
    page.get_by_label("Fill a gap with the last reading").check()
    tab(page, "Changes")
    page.locator("#earlier").select_option("q3.yaml")
    page.locator("#report").click()
    expect(page.get_by_role("dialog").get_by_label("Compare with")).to_have_value("q3.yaml")
    screenshot(page, "report-inputs")
    expect_accessible(page)
    report = reported(page)
    assert "by 25%" in report
    assert "On 1 March 2026: 1 red." in report
    assert all(hashlib.sha256(text.encode()).hexdigest() in report for text in (earlier, readings))
