import math

import pytest

import causalrisk as cr
from causalrisk.formats.dates import read_dates
from causalrisk.formats.numbers import read_numbers
from causalrisk.formats.sheets import delimited
from causalrisk.formats.tables import find_header, read_columns


def column(*cells):
    text = "id\tx\n" + "".join(f"{row}\t{cell}\n" for row, cell in enumerate(cells))
    return read_columns(find_header(delimited(text, "t.csv"), {"x": ["x"]}))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "2,000", "3"], [1234.5, 2000, 3]),
        (["1.234,5", "2.000", "3"], [1234.5, 2000, 3]),
        (["1 234,5", "2\u00a0000", "1'000"], [1234.5, 2000, 1000]),
        (["1.234.567", "2.000"], [1234567, 2000]),
        (["0.125", "2.000"], [0.125, 2]),
        (["12,34,567.5"], [1234567.5]),
        (["$1,200.00", "(300)", "($5)", "-$6", "USD 7", "8-", "−9"], [1200, -300, -5, -6, 7, -8, -9]),
        (["1,5 €", "EUR 2m", "3k", "1,2E+3", "4 Mio EUR"], [1.5, 2e6, 3e3, 1200, 4e6]),
        (["5%", "１２"], [0.05, 12]),  # noqa: RUF001
        (["1.5", "n/a", "", "1,2,3", "12 34", "1e999", "approx 5"], [1.5, *[math.nan] * 6]),
    ],
)
def test_numbers(cells, values):
    assert read_numbers(column(*cells), "x").values.tolist() == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1.234", "15"], "t.csv:2: '1.234'.*decimal="),
        (["1.5", "2,5"], "decimal="),
        (["€5", "£6"], "t.csv:3.*mixes EUR and GBP"),
    ],
)
def test_doubtful_numbers_are_asked_about(cells, message):
    with pytest.raises(cr.InputError, match=message):
        read_numbers(column(*cells), "x")


def test_the_decimal_option_settles_it():
    assert [read_numbers(column("1.234"), "x", mark).values[0] for mark in ".,"] == [1.234, 1234]


@pytest.mark.parametrize(
    "text",
    [
        *[
            "2021-03-14",
            "2021/3/14",
            "20210314",
            "14/03/2021",
            "3/14/21",
            "14.03.2021",
            "14-Mar-21",
            "March 14th, 2021",
        ],
        *[
            "Sun, 14 Mar 2021 10:00:00",
            "14. März 2021",
            "2021年3月14日",
            "3/14/2021 7:15 AM",
            "2021-03-14T23:30:00+02:00",
        ],
        *["44269", "44269.75", "1615723200"],
    ],
)
def test_dates(text):
    assert str(read_dates(column(text), "x").first[0]) == "2021-03-14"


def test_periods_and_unreadable_dates():
    dates = read_dates(column("2021", "2021-02", "Feb 2021", "Q2 2021", "2021-02-30", "soon", ""), "x")
    assert dates.last.astype(str).tolist() == [
        "2021-12-31",
        "2021-02-28",
        "2021-02-28",
        "2021-06-30",
        "NaT",
        "NaT",
        "NaT",
    ]


def test_the_order_of_day_and_month_comes_from_the_column_or_is_asked_for():
    assert str(read_dates(column("01/02/2021", "13/02/2021"), "x").first[0]) == "2021-02-01"
    assert str(read_dates(column("01/02/2021"), "x", "mdy").first[0]) == "2021-01-02"
    for cells in (["01/02/2021"], ["13/02/2021", "02/13/2021"], ["21-03-14"]):
        with pytest.raises(cr.InputError, match="date_order="):
            read_dates(column(*cells), "x")
