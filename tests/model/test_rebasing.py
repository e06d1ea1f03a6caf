"""A driver's edit leaves an `overall` count as stated, which must never pass in silence."""

import pytest
from pytest import approx

import causalrisk as cr
from causalrisk.model.rebasing import held_counts
from tests.support import poisson

WEAK, RATE = "drivers.controls.p.weak", "losses.errors.frequency.rate"


def desk(overall=True, **driver):
    errors = {"frequency": poisson(6), "severity": 2, "effects": [{"when": {"controls": "weak"}, "frequency": 3}]}
    controls = {"states": ["strong", "weak"], "p": [0.9, 0.1]} | driver
    return cr.Model(drivers={"controls": controls}, losses={"errors": errors | {"overall": overall}})


def test_the_factor_gives_the_mean_of_imposing_the_change():
    new = desk().with_numbers({WEAK: 0.6})
    assert held_counts(desk(), new) == approx({"errors": (0.4 + 0.6 * 3) / (0.9 + 0.1 * 3)})
    imposed = cr.assess(desk(), do={"controls": {"probability": {"weak": 0.6}}}).losses["total"].mean
    assert imposed == approx(2 * 6 * held_counts(desk(), new)["errors"])


def test_compare_gives_the_factor():
    (said,) = cr.compare(desk(), desk().with_numbers({WEAK: 0.6}), measure="mean", limits=False).warnings
    assert "'errors' by 1.83" in said


@pytest.mark.parametrize(
    ("old", "numbers"),
    [
        (desk(), {WEAK: 0.6, RATE: 11}),
        (desk(), {WEAK: 0.101}),
        (desk(), {"losses.errors.effects.0.frequency": 6}),
        (desk(overall=False), {WEAK: 0.6}),
        (desk(placeholder=True), {WEAK: 0.6}),
    ],
    ids=["count raised too", "a small edit", "a multiplier", "not overall", "a placeholder"],
)
def test_other_edits_are_passed_over(old, numbers):
    assert held_counts(old, old.with_numbers(numbers)) == {}
