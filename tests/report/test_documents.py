import csv
import hashlib
import re

import openpyxl
import pytest

import causalrisk as cr
from causalrisk.report.words import warning_words
from causalrisk.results import digits
from tests.support import MODELS, PAYMENTS_FILE, coin

NAME = '=HYPERLINK("x")<script>'
AWKWARD = cr.Model(
    title=NAME,
    drivers={NAME: coin(0.2, note="@note", placeholder=True)},
    losses={
        "a": {
            "cases": [{"when": {NAME: "yes"}, "probability": 0.5}, {"probability": 0.1}],
            "severity": {"mean": 5, "sd": 5},
        }
    },
)


def test_the_page_leads_with_the_board_and_stands_alone(run, tmp_path):
    assert run("report", PAYMENTS_FILE, "-o", tmp_path / "r.html", "--years", "2000").code == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    var = cr.assess(cr.load(PAYMENTS_FILE)).losses["total"].var(0.999)
    board, evidence = page.split("Part 2. For the validator")
    assert board.index("within appetite") < board.index(f"EUR {var:.2g} m")
    assert digits.amount(var, "EUR m") in evidence
    assert "<table>" not in board
    assert not re.search(r"\bbits\b|entropy|\{dist:|@last", re.sub(r"<img[^>]*>", "", evidence))
    assert hashlib.sha256(PAYMENTS_FILE.read_bytes()).hexdigest() in page
    assert "Not available" not in page
    assert all(source.startswith("data:") for source in re.findall(r'(?:src|href)="([^"]*)', page))
    assert "--force" in run("report", PAYMENTS_FILE, "-o", tmp_path / "r.html").err


def test_users_text_stays_text(tmp_path):
    for suffix in ("html", "xlsx", "csv"):
        cr.write_report(AWKWARD, tmp_path / f"r.{suffix}")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "PLACEHOLDER" in page
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx") for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == NAME} == {"s"}
    assert any(cell.value == pytest.approx(0.9) for cell in cells if cell.data_type == "n")
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        assert not any(cell.startswith(("=", "@")) for row in csv.reader(file) for cell in row)


@pytest.mark.parametrize("name", ["commute", "infinite_mean", "signed"])
def test_unusual_models_get_a_report(tmp_path, name):
    cr.write_report(cr.load(MODELS / f"{name}.yaml"), tmp_path / "r.html")
    assert "Assumptions" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plot_option(run, tmp_path, suffix, start):
    assert run("reverse", PAYMENTS_FILE, "--plot", tmp_path / f"f.{suffix}").code == 0
    assert (tmp_path / f"f.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("warning", "shown"),
    [
        ("/risk/q 3/custody.yaml:42:5: loss 'a/b' is odd.", "custody.yaml:42:5: loss 'a/b' is odd."),
        (r"in the old model, C:\risk\old.yaml:4: it is odd.", "In the old model, old.yaml:4: it is odd."),
        ("the loss 'a/b' is 1.5 times too large: check it.", "The loss 'a/b' is 1.5 times too large: check it."),
    ],
)
def test_a_warning_keeps_a_files_name_and_drops_its_full_path(warning, shown):
    assert warning_words(warning) == shown
