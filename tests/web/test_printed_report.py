"""The board's part prints on exactly two pages, however little or much there is to say."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest

import causalrisk as cr
from causalrisk.report.answers import Answers
from causalrisk.report.documents import WRITERS
from causalrisk.report.inputs import Inputs
from causalrisk.report.writing import compose

QUICK = cr.Settings(years=2000, workers=1)
LONG = "<b>Unreconciled Wholesale Payments</b> & $x^2$ that Management Was Warned About " * 3
WORST = "worse_than_anyone_remembers_it"


def crowded(size):
    """More of everything than the pages can show, all with long labels."""
    names = [f"d{n}" for n in range(10)]
    chances = {"states": ["fine", WORST], "adverse": [WORST], "p": [0.9, 0.1], "placeholder": True}
    doubted = {"best": size, "between": [size / 2, 2 * size]}

    def each(node, some=names):
        return {key: {"label": f"{key} {LONG}", **one} for name in some for key, one in [node(name)]}

    def loss(name):
        return f"l{name}", {
            "frequency": {"dist": "poisson", "rate": 0.05},
            "severity": {"dist": "exponential", "mean": doubted if name == "d0" else size},
            "effects": [{"when": {name: WORST}, "frequency": 40}],
        }

    return cr.Model(
        title=LONG,
        unit="thousands of Swiss francs",
        drivers=each(lambda name: (name, chances | {"role": "indicator" if name > "d0" else "control"})),
        losses=each(loss, names[:7]),
        appetite=each(lambda n: (f"b{n}", {"target": f"l{n}", "above": 123_456, "once_in_years": 20}), names[:3]),
        scenarios=each(lambda name: (f"s{name}", {"do": {"d0": WORST, name: WORST}})),
        actions=each(lambda name: (f"a{name}", {"do": {name: "fine"}, "cost": 12_345}), names[:7]),
    )


def most():
    inputs = Inputs(previous=crowded(90_000), readings={"2025-03-31": {"d1": WORST, "d2": "fine"}})
    return Answers(crowded(120_000), 0.999, do={"d8": WORST, "d9": WORST}, settings=QUICK, inputs=inputs)


def least():
    return Answers(cr.Model(drivers={"rain": {"states": ["no", "yes"], "p": [0.5, 0.5]}}), 0.999, settings=QUICK)


@pytest.mark.parametrize("make", [least, most])
def test_the_board_gets_two_pages(browser, make):
    page = browser.new_page()
    page.set_content(WRITERS[".html"](replace(compose(make()), chapters=[], warnings=[])).decode())
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 2 + 1, paper  # and Part 2's heading
    assert page.locator("b").count() == 0
    page.close()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_every_page_has_its_number_and_the_models_hash(browser):
    page = browser.new_page()
    page.set_content(WRITERS[".html"](replace(compose(least()), model_hash="0123456789abcdef" * 4)).decode())
    text = subprocess.run(["pdftotext", "-", "-"], input=page.pdf(format="A4"), capture_output=True, check=True).stdout
    page.close()
    pages = text.decode().split("\f")[:-1]
    assert len(pages) > 2
    for number, words in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in words
        assert "Model SHA-256 0123456789abcdef" in words
