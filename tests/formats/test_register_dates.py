"""A register's dates: what its columns say together, and the period that follows."""

from datetime import date, timedelta

import pytest

import causalrisk as cr
from tests.support import shared_data


@pytest.fixture
def table(tmp_path):
    def write(header, *rows):
        path = tmp_path / "losses.csv"
        path.write_text("\n".join([f"loss;{header}", *(f"{101 + n * n};{row}" for n, row in enumerate(rows))]), "utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("header", "rows", "days"),
    [
        ("year;date", ["2021;23-Nov", "2022;4May"], ["2021-11-23", "2022-05-04"]),
        ("year;date", ["2021;Nov 23", "2022;May 14"], ["2021-11-23", "2022-05-14"]),
        ("year;date", ["2021;Nov-21", "2022;May-22"], ["2021-11-01", "2022-05-01"]),
        ("year;date", ["2021;23/11", "2022;04/05"], ["2021-11-23", "2022-05-04"]),
        (
            "year;date",
            ["2014;9-11Jun", "2008;26-27-Jul", "2008;30-Jul-1-Aug"],
            ["2014-06-09", "2008-07-26", "2008-07-30"],
        ),
        ("year;date", ["2020;29-Feb", "2021;"], ["2020-02-29", "2021-01-01"]),
        ("year;date", ["2021;21/01/16", "2022;22/06/02"], ["2021-01-16", "2022-06-02"]),
        ("year;date", ["2016;21/01/16", "2002;22/06/02"], ["2016-01-21", "2002-06-22"]),
        ("year;date", ["FY2021;23-Nov"], ["2021-01-01"]),
        ("year;month", ["2021;11", "2022;May"], ["2021-11-01", "2022-05-01"]),
        ("date", ["85/01/16", "91/06/02"], ["1985-01-16", "1991-06-02"]),
        ("date", ["21/01/16", "3/06/22"], ["2016-01-21", "2022-06-03"]),
        ("date", ["21.01.16"], ["2016-01-21"]),
        ("date", ["Nov-23", "Jan-24"], ["2023-11-01", "2024-01-01"]),
        ("date", ["FY2021", "FY 22", "2023 FY"], ["2021-01-01", "2022-01-01", "2023-01-01"]),
        ("date", ["FY20/21", "FY2021-22"], ["2020-01-01", "2021-01-01"]),
        ("date", ["H2 2021", "3Q22", "Q2 FY23"], ["2021-07-01", "2022-07-01", "2023-04-01"]),
        ("financial year", ["20/21", "21/22"], ["2020-01-01", "2021-01-01"]),
        ("year", ["99", "0", "05"], ["1999-01-01", "2000-01-01", "2005-01-01"]),
        ("year", ["1895", "1900", "1904"], ["1895-01-01", "1900-01-01", "1904-01-01"]),
        ("year", ["1900", "2020"], ["2020-01-01"]),
        ("date", ["1900-01-01", "1970-01-01", "2020-03-04"], ["2020-03-04"]),
        ("event date;accounting date", ["2020-03-04;2021-01-05", ";2021-02-06"], ["2020-03-04", "2021-02-06"]),
    ],
)
def test_the_columns_are_weighed_together(table, header, rows, days):
    assert cr.load_register(table(header, *rows)).days.astype(str).tolist() == days


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("date", ["21/01/16", "22/06/22"], "21 January 2016.*dmy.*16 January 2021.*ymd"),
        ("date", ["23-Nov", "4-May"], "day with no year, or November 2023"),
        ("date", ["Nov 23", "May 14"], "day with no year, or November 2023"),
        ("year;date", ["2020;2024-11-23", "2023;2024-05-04"], "every 'date' is in 2024.*2020 to 2023"),
        ("date", ["23/11", "24/11"], "has no year"),
        ("Settled", ["2019-03-04", "2021-03-04"], "perhaps 'Settled'"),
        ("ReportDate", ["44269"], "perhaps 'ReportDate'"),
    ],
)
def test_two_readings_are_refused(table, header, rows, words):
    with pytest.raises(cr.InputError, match=words):
        cr.describe_losses(table(header, *rows), period="2020:2024")


def test_an_ordinary_column_of_short_years_needs_no_option(table):
    days = [date(2021, 1, 1) + timedelta(23 * n) for n in range(30)]
    assert cr.load_register(table("date", *(f"{day:%d/%m/%y}" for day in days))).days.tolist() == days


def test_a_register_with_no_dates_needs_its_period(table):
    path = table("unit name", *["a"] * 30)
    with pytest.raises(cr.InputError, match="period="):
        cr.describe_losses(path)
    assert cr.describe_losses(path, period="2020:2024").by_year == {}
    with pytest.warns(cr.CausalRiskWarning, match="no dates"):
        model = cr.fit(path, period="2020:2024", severity="lognormal", bootstrap=0).model
    assert [loss["frequency"] for loss in model.to_dict()["losses"].values()] == [{"dist": "poisson", "rate": 6}]


def test_whole_financial_years_count_whole(table):
    path = table("date", *(f"{2020 + (3 + n) // 12}-{(3 + n) % 12 + 1:02}-15" for n in range(60)))
    assert [cr.describe_losses(path, period=period).period.years for period in ("2020-04:2025-03", None)] == [5, 5]


def test_a_year_across_an_end_of_the_period_is_never_dropped(table):
    path = table("year", "2020", "2021", "2022")
    assert len(cr.describe_losses(path, period="2020-04:2023-03").register.amounts) == 3
    with pytest.raises(cr.InputError, match=r"line 3 .* inside or outside"):
        cr.describe_losses(path, period="2021-04:2023-03")


@pytest.mark.parametrize(
    ("name", "amount", "years"), [("nzcathist", "NormCost2014", (1968, 2014)), ("norwegianfire", None, (1972, 1992))]
)
def test_published_registers(name, amount, years):
    period = cr.describe_losses(shared_data(f"losses/{name}.csv"), amount=amount).period
    assert (period.first.year, period.last.year) == years
