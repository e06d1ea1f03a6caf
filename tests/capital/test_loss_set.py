"""The loss data set of Basel III. Each expected average is added up by hand from the rows."""

import pytest

HEADER = "ref,date of occurrence,accounting date,amount (EUR),recovery,recovery date"


@pytest.fixture
def capital(run, tmp_path):
    def compute(rows, keys="period: '2016:2025'", header=HEADER):
        (tmp_path / "l.csv").write_text("\n".join([header, *rows]))
        (tmp_path / "c.yaml").write_text(
            f"{{approach: basel3, business_indicator: 2e9, losses: {{register: l.csv, {keys}}}}}"
        )
        result = run("capital", tmp_path / "c.yaml", "--json")
        return {step["step"]: step["value"] for step in result.json["steps"]}, result

    return compute


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        (["a,2012-05-10,2019-06-30,400000,,", "b,2025-12-20,2026-01-10,90000,,"], 400_000),
        (["a,2014-05-10,2015-06-30,400000,,", "a,2014-05-10,2017-06-30,10000,,"], 10_000),
        (
            ["a,2018-05-10,2018-06-30,12000,,", "a,2018-05-10,2019-06-30,12000,,", "b,2018-01-10,2018-01-30,12000,,"],
            24_000,
        ),
        (["a,2024-05-10,2024-06-30,400000,100000,2026-02-01"], 400_000),
        (["a,2014-05-10,2015-06-30,400000,100000,2017-02-01", "b,2020-05-10,2020-06-30,500000,,"], 400_000),
        (["a,2018-05-10,2018-06-30,400000,,", "a,2018-05-10,2019-06-30,,150000,"], 250_000),
        (["a,2018-05-10,2018-06-30,400000,,", "a,2018-05-10,2019-06-30,-150000,,"], 250_000),
    ],
)
def test_each_posting_counts_in_its_own_year(capital, rows, total):
    steps, result = capital(rows, "period: '2016:2025', event_id: ref")
    assert steps["average annual loss"] == pytest.approx(total / 10)
    assert "'accounting date'" in result.json["basis"]


@pytest.mark.parametrize(
    ("period", "years"), [("2020-04-01:2025-03-31", 5), ("2020-03-31:2025-03-29", 5), ("2010-04-06:2025-04-05", 10)]
)
def test_financial_years_count_whole(capital, period, years):
    steps, _ = capital(["a,2021-05-10,2021-06-30,4e9,,"], f"period: '{period}'")
    assert steps["years"] == years
    assert steps["internal loss multiplier (ILM)"] > 1


def test_a_date_of_occurrence_alone_is_warned_of_unless_it_is_chosen(capital):
    rows, header = ["2021-05-10,400000"], "event date,amount (EUR)"
    assert "accounting date" in capital(rows, header=header)[1].err
    assert "accounting date" not in capital(rows, "date: event date", header)[1].err
