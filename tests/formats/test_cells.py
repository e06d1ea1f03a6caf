"""What a cell says: its words, its number format, and whether it is seen."""

import math
import re
import zipfile

import openpyxl
import pytest

import causalrisk as cr
from causalrisk.formats.number_format import NumberFormat, number_format
from causalrisk.formats.numbers import read_numbers
from tests.formats.test_columns import column
from tests.support import coin, lognormal


def book(path, heading, *cells, change=lambda sheet: None):
    """A cell is a value, or a value and its format."""
    made = openpyxl.Workbook()
    made.active.append(["date", *heading.split("|")])
    for month, row in enumerate(cells, 1):
        made.active.cell(month + 1, 1, f"2024-{month:02}-15")
        for at, cell in enumerate(row if isinstance(row, list) else [row], 2):
            value, shown = cell if isinstance(cell, tuple) else (cell, "General")
            made.active.cell(month + 1, at, value).number_format = shown
    change(made.active)
    made.save(path / "t.xlsx")
    return path / "t.xlsx"


@pytest.mark.parametrize(
    ("code", "says"),
    [
        ("#,##0.00\\ [$€-407];[Red]\\-#,##0.00\\ [$€-407]", NumberFormat("EUR")),
        ('"USD" #,##0', NumberFormat("USD")),
        ("[$CHF]\\ #,##0", NumberFormat("CHF")),
        ('_-"£"* #,##0.00_-;\\-"£"* #,##0.00_-', NumberFormat("GBP")),
        ("_-* #,##0\\ _€_-", NumberFormat()),
        ("[$-409]0.00E+00", NumberFormat()),
        ('0 "days"', NumberFormat()),
        ("0.0%", NumberFormat(percent=True)),
        ('0"%"', NumberFormat(scale=0.01)),
        ("#,##0,", NumberFormat(divisor=1e3)),
        ('#,##0, "TEUR"', NumberFormat("EUR", divisor=1e3, scale=1e3)),
        ("0.0,,\\m", NumberFormat(divisor=1e6, scale=1e6)),
    ],
)
def test_number_formats(code, says):
    assert number_format(code) == says


@pytest.mark.parametrize(
    ("text", "value", "currency"),
    [
        ("2 millions", 2e6, ""),
        ("3 Mio. €", 3e6, "EUR"),
        ("4 TEUR", 4e3, "EUR"),
        ("$2B", 2e9, "$"),
        ("£1,200", 1200, "GBP"),
        ("1.200 €", 1200, "EUR"),
        ("5 MXN", 5, "MXN"),
        ("5 pounds", 5, "GBP"),
        ("5 EST", 5, ""),
        ("5k (est.)", 5e3, ""),
        ("12 DAY", math.nan, ""),
        ("12 days", math.nan, ""),
        ("€5 USD", math.nan, ""),
    ],
)
def test_words_beside_a_number(text, value, currency):
    numbers = read_numbers(column(text), "x")
    assert (numbers.values[0], numbers.currency) == (pytest.approx(value, nan_ok=True), currency)


@pytest.mark.parametrize("text", ["$1.200", "€1,200m", "KWD 1,200"])
def test_a_currency_does_not_settle_every_mark(text):
    with pytest.raises(cr.InputError, match="decimal mark or a thousands"):
        read_numbers(column(text), "x")


@pytest.mark.parametrize(
    ("heading", "shown", "amount"),
    [
        ("amount (EUR k)", "#,##0,", 1200),
        ("amount (EUR k)", '0.0,,"m"', 1200),
        ("amount (EUR k)", "#,##0", 1_200_000),
        ("amount", "#,##0,", 1_200_000),
        ("amount", '0.0,,"m"', 1_200_000),
    ],
)
def test_a_scale_is_applied_once(tmp_path, heading, shown, amount):
    assert cr.load_register(book(tmp_path, heading, (1_200_000, shown))).amounts == pytest.approx([amount])


@pytest.mark.parametrize(
    ("heading", "cells", "message"),
    [
        ("amount (EUR m)", [(1_200_000, "#,##0,")], "holds 1,200,000 and shows 1,200"),
        ("amount", [(1, "[$€-2] 0"), (2, '0 "USD"')], "mixes EUR and USD"),
        ("amount|recovery", [[10, "=B2/2"]], "row 2: the formula under 'recovery' was saved without"),
        ("amount|recovery", [[10, "#N/A"]], "gives the error #N/A"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*shows an error")
def test_refusals(tmp_path, heading, cells, message):
    with pytest.raises(cr.InputError, match=message):
        cr.load_register(book(tmp_path, heading, *cells))


def test_a_zero_that_was_never_calculated_is_no_value(tmp_path):
    with zipfile.ZipFile(book(tmp_path, "amount|recovery", [10, "=B2/2"])) as old:
        parts = {name: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", old.read(name)) for name in old.namelist()}
    with zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as new:
        for name, data in parts.items():
            new.writestr(name, data)
    with pytest.raises(cr.InputError, match="without its value"):
        cr.load_register(tmp_path / "zero.xlsx")


def test_hidden_rows_and_columns_are_named(tmp_path):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = True

    with pytest.warns(match="1 of 2: 3"), pytest.warns(match="hidden columns are read: 'amount'"):
        assert cr.load_register(book(tmp_path, "amount", 1, 2, change=hide)).amounts.tolist() == [1, 2]


def test_a_hidden_sheet_never_wins(tmp_path):
    def hide(sheet):
        shown = sheet.parent.copy_worksheet(sheet)
        shown["B2"], shown["C2"], sheet.sheet_state = 7, "no", "hidden"

    path, model = book(tmp_path, "amount|audit", [1, "yes"], change=hide), cr.Model(drivers={"audit": coin(0.2)})
    with pytest.warns(match="hidden, and is not read"):
        assert cr.load_register(path).amounts.tolist() == [7]
    with pytest.warns(match="not read|not used"):
        assert list(cr.load_readings(path, model).values()) == [{"audit": "no"}]
    with pytest.warns(match="hidden, and is read"):
        assert cr.load_register(path, sheet="Sheet").amounts.tolist() == [1]


def read(path, text, median=1.0, label=""):
    quantities = {"x": {"value": lognormal(math.log(median), 0.5), "label": label}}
    model = cr.Model(unit="EUR m", quantities=quantities, losses={"a": {"probability": 0.5, "severity": "x"}})
    (path / "r.csv").write_text(text.replace("DAY", "31/03/2025"), encoding="utf-8")
    return model, cr.load_readings(path / "r.csv", model)


@pytest.mark.parametrize(
    ("text", "median", "label", "value"),
    [
        ("date,x (EUR bn)\nDAY,0.0012", 1, "", 1.2),
        ("date,x (EUR m)\nDAY,1.2m", 1, "", 1.2),
        ("date,x\nDAY,€1200k", 1, "", 1.2),
        ("date,x\nDAY,€1200000", 1, "", 1.2),
        ("date,x\nDAY,1.2m", 1, "", 1.2),
        ("date,x\nDAY,1.2m", 1e6, "", 1.2e6),
        ("date,x (k)\nDAY,1.2", 1, "", 1.2),
        ("date,x (USD m)\nDAY,1200", 1, "Exposure (USD bn)", 1.2),
        ("Amounts in EUR thousands\ndate,x\nDAY,1200", 1, "", 1.2),
        ("date,x (%)\nDAY,5", 0.04, "", 0.05),
        ("date,x (%)\nDAY,5", 4, "", 5),
        ("date,x\nDAY,5%", 0.04, "", 0.05),
        ("date,x\nDAY,5%", 4, "", 5),
        ("date,x (days)\nDAY,12 days", 10, "", 12),
        ("date,indicator,value,unit\nDAY,x,1200,EUR k", 1, "", 1.2),
        ("date,indicator,value\nDAY,x (EUR k),1200", 1, "", 1.2),
        ("date,indicator,value (EUR k)\nDAY,x,1200", 1, "", 1.2),
    ],
)
def test_a_reading_is_in_the_unit_of_the_model(tmp_path, text, median, label, value):
    assert list(read(tmp_path, text, median, label)[1].values()) == [{"x": value}]


@pytest.mark.parametrize(
    ("text", "label", "message"),
    [
        ("date,x (USD m)\nDAY,1", "", "is in USD, and the model in EUR"),
        ("date,x (EUR m)\nDAY,£1", "", "are in GBP"),
        ("date,x\nDAY,900m", "", "may be 900 or 900,000,000"),
        ("date,x (days)\nDAY,1", "Outage (hours)", "is in days"),
        ("date,x\nDAY,12 days", "Outage (hours)", "is not a number"),
        ("date,x (EUR m),x (EUR k)\nDAY,1,2", "", "may each be"),
    ],
)
def test_a_reading_in_doubt_is_refused(tmp_path, text, label, message):
    with pytest.raises(cr.InputError, match=message):
        read(tmp_path, text, label=label)


def test_the_summary_says_how_the_table_was_read(tmp_path):
    said = cr.monitor(*read(tmp_path, "date,x (EUR bn)\nDAY,0.0012")).how_read
    assert "dates from 'date', as day, month, year; 'x (EUR bn)' (times 1,000, in EUR m)." in said
