from datetime import date

import pandas as pd
import pytest

import causalrisk as cr
from tests.support import coin, lognormal

MODEL = cr.Model(
    drivers={"audit": coin(0.2, label="Audit failed")}, quantities={"turnover": {"value": lognormal(0, 1)}}
)
EXPECTED = {date(2025, 3, 31): {"audit": "yes", "turnover": 1.5}, date(2025, 6, 30): {"turnover": 2.0}}


@pytest.mark.parametrize(
    "text",
    [
        "date,audit,turnover\n2025-06-30,,2\n2025-03-31,yes,1.5\n",
        "Key indicators\n\nDate;Audit Failed;Turnover (%)\n31.03.2025; TRUE ;1,5\n;;\n30.06.2025;n/a;2\n",
        "date,indicator,value\n2025-03-31,audit,Yes\n2025-03-31,Turnover,1.5\n2025-06-30,turnover,2\n",
    ],
)
def test_forms_of_a_table(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    assert cr.load_readings(tmp_path / "r.csv", MODEL) == EXPECTED


def test_a_data_frame_and_a_workbook(tmp_path):
    frame = pd.DataFrame({"date": pd.to_datetime(list(EXPECTED)), "audit": ["yes", None], "turnover": [1.5, 2]})
    frame.to_excel(tmp_path / "r.xlsx", index=False)
    assert cr.load_readings(frame, MODEL) == cr.load_readings(tmp_path / "r.xlsx", MODEL) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,audit\n2025-03-31,yess\n", "r.csv:2: 'yess' is not a state of 'audit'. Did you mean 'yes'?"),
        ("date,audit\nsoon,yes\n", "r.csv:2: 'soon' is not a date"),
        ("date,audit\n2025-03-31,yes\n2025-03-31,no\n", "two different readings"),
        ("date,turnover\n2025-03-31,1,5\n", "more cells than the header"),
        ("when,audit\n2025-03-31,yes\n", "`date=`"),
        ('date,audit\n"2025-03-31,yes\n', "quotation mark"),
    ],
)
def test_faults(tmp_path, text, message):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(cr.InputError, match=message):
        cr.load_readings(tmp_path / "r.csv", MODEL)


def test_a_misspelt_column_is_not_passed_over(tmp_path):
    (tmp_path / "r.csv").write_text("date,audit,turnovr\n2025-03-31,yes,1\n")
    with pytest.warns(cr.CausalRiskWarning, match="Did you mean 'turnover'"):
        cr.load_readings(tmp_path / "r.csv", MODEL)


def test_a_sheet_can_be_chosen_and_an_unread_twin_is_named(tmp_path):
    import pandas as pd

    model = cr.Model(drivers={"audit": {"states": ["few", "many"], "p": [0.5, 0.5]}})
    with pd.ExcelWriter(tmp_path / "r.xlsx") as book:
        for year, state in (("2024", "few"), ("2025", "many")):
            pd.DataFrame({"date": [f"{year}-03-31"], "audit": [state]}).to_excel(book, sheet_name=year, index=False)
    assert list(cr.load_readings(tmp_path / "r.xlsx", model, sheet="2025").values()) == [{"audit": "many"}]
    with pytest.warns(match="and not '2025'"):
        cr.load_readings(tmp_path / "r.xlsx", model)
