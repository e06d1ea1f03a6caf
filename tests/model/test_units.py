"""One rule says whether two units are the same."""

import pytest

import causalrisk as cr
from causalrisk.model.units import units_agree


@pytest.mark.parametrize(
    "pair",
    [
        "EUR m|EUR million",
        "€m|mEUR",
        "$ k|USD '000",
        "m|EUR m",
        "Staff hours|staffhours",
        "zł|PLN",
        "A$|AUD",
        "Dollars|USD",
    ],
)
def test_units_that_agree(pair):
    assert units_agree(*pair.split("|")) and units_agree(*pair.split("|")[::-1])


@pytest.mark.parametrize("pair", ["EUR m|EUR k", "EUR|USD", "$|EUR", "hours|EUR", "A$|USD", "EUR|EUR m"])
def test_units_that_differ(pair):
    assert not units_agree(*pair.split("|"))


def test_included_files_must_all_agree(tmp_path):
    for name, unit in {"a": "EUR m", "b": "EUR million", "c": "USD m"}.items():
        (tmp_path / f"{name}.yaml").write_text(f"unit: {unit}\nlosses: {{{name}: {{amount: 1}}}}")
    (whole := tmp_path / "whole.yaml").write_text("include: [a.yaml, b.yaml]")
    assert cr.load(whole).unit == "EUR m"
    whole.write_text("unit: m\ninclude: [a.yaml, c.yaml]")
    with pytest.raises(cr.InputError, match="is in USD m, and the rest in EUR m"):
        cr.load(whole)
