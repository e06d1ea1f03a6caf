"""What a register says of its money outside the column of amounts."""

import pytest

import causalrisk as cr


@pytest.fixture
def load(tmp_path):
    def read(heading, first, second, footnote=""):
        path = tmp_path / "losses.csv"
        path.write_text(f"ref,date,amount,{heading}\na,2021-03-15,120,{first}\nb,2022-04-16,75,{second}\n{footnote}")
        return cr.load_register(path)

    return read


@pytest.mark.parametrize("names", [("Euro", "US Dollar"), ("Swiss francs", "Pound sterling")])
def test_currencies_named_in_full_are_not_added(load, names):
    with pytest.raises(cr.InputError, match="'paid in' mixes"):
        load("paid in", *names)


def test_a_column_of_units_gives_the_scale(load):
    assert load("unit", "thousands", "thousands").scale == 1000


def test_a_column_of_mixed_scales_is_refused(load):
    with pytest.raises(cr.InputError, match="more than one unit"):
        load("unit", "thousands", "millions")


def test_a_business_unit_is_no_scale(load):
    assert load("business unit", "MM", "Retail").scale == 1


@pytest.mark.filterwarnings("ignore")
def test_a_footnote_gives_the_unit(load):
    assert load("cause", "x", "y", "Note: all amounts are in EUR thousands").unit == "EUR k"


def test_credits_among_debits_are_pointed_out(load):
    with pytest.warns(UserWarning, match="debits and credits"):
        load("Dr/Cr", "Dr", "Cr")


@pytest.mark.parametrize(("heading", "unit"), [("Loss £'000", "GBP k"), ("Gross loss in EUR m", "EUR m")])
def test_a_unit_outside_brackets_does_not_hide_the_amounts(tmp_path, heading, unit):
    path = tmp_path / "losses.csv"
    path.write_text(f"date,{heading}\n2021-03-15,120\n2022-04-16,75\n", "utf-8")
    register = cr.load_register(path)
    assert (register.unit, register.amounts.tolist()) == (unit, [120, 75])
