import json

import pytest

import causalrisk as cr
from tests.support import PAYMENTS_FILE, coin


def test_no_var_judged_is_no_agreement(run, tmp_path):
    few = ("verify", PAYMENTS_FILE, "--years", 300, "--levels", "99.9%")
    said = run(*few, "--plot", tmp_path / "gaps.svg")
    assert said.code == 1 and said.out.startswith("NOT VERIFIED")
    assert "Not verified" in (tmp_path / "gaps.svg").read_text()
    found = json.loads(run(*few, "--json").out)
    assert found["agrees"] is False and found["verdict"] == "inconclusive"


def test_a_var_that_is_not_judged_is_named():
    result = cr.verify(cr.load(PAYMENTS_FILE), levels=[0.5, 0.999], settings=cr.Settings(years=300))
    finding, rest = result.sections()[:2]
    assert result.agrees and "of the 5 figures" in finding
    assert rest.startswith("Not judged") and "total (VaR 99.9%)" in rest


def test_the_figure_of_drivers_alone_shows_their_gaps():
    result = cr.verify(cr.Model(drivers={"a": coin(0.3)}), settings=cr.Settings(years=1000))
    (axes,) = result.plot().axes
    points = [x for line in axes.lines if line.get_marker() == "o" for x in line.get_xdata()]
    gap = abs(result.drivers[1].simulated - 0.3)
    assert result.agrees and sorted(points) == pytest.approx([-gap, gap])
