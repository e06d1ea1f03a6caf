"""A register, readings and a map as a notebook hands them over: their warnings, options and hashes."""

import inspect
import warnings
from datetime import date
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.api.register import RegisterOptions
from causalrisk.report.inputs import read_inputs
from tests.support import coin, poisson

LOSS = {"frequency": poisson(2), "severity": {"dist": "exponential", "mean": 5}}
MODEL = cr.Model(drivers={"d": coin(0.3)}, losses={"fraud": LOSS, "errors": LOSS})
FRAME = pd.DataFrame(
    {
        "year": [2021, 2021, 2022, 2023, 2023],
        "event type": ["fraud", "flood", "flood", "fraud", "flood"],
        "amount": [1.0, 3.0, 4.5, 12.0, 6.0],
    }
)
QUICK = cr.Settings(years=2000)


def report(tmp_path, **inputs):
    cr.write_report(MODEL, path := tmp_path / "report.csv", settings=QUICK, force=True, **inputs)
    return path.read_text(encoding="utf-8-sig")


def in_latin_1(path, text):
    path.write_bytes(text.encode("cp1252"))
    return path


def test_a_backtest_holds_and_issues_once_the_warning_on_unmatched_rows():
    with warnings.catch_warnings(record=True, action="always") as issued:
        result = cr.backtest(MODEL, FRAME)
    assert sorted(str(one.message) for one in issued) == sorted(result.warnings)
    assert [one.kind for one in result.warnings if "label 'flood'" in one] == ["data"]
    assert "Warning: no single loss" in str(result)
    assert "Warning: no single loss" in result._repr_html_()
    assert result.sections()[1] == (
        "No loss of the model matches 3 of the 5 rows ('flood'), so they are counted only in 'total'. "
        "No row names 'errors', so it is not tested by itself."
    )


def test_rows_outside_the_target_are_money_left_out():
    said = " ".join(str(cr.backtest(MODEL, FRAME, target="fraud")).split())
    assert "they are left out of 'fraud'" in said
    assert "Rows that hold 13.50 are left out" in said


@pytest.mark.parametrize("loaded", [False, True])
@pytest.mark.parametrize("ask", [cr.describe_losses, cr.fit, lambda register: cr.backtest(MODEL, register)])
def test_a_result_holds_the_warnings_of_reading_its_register(tmp_path, ask, loaded):
    path = in_latin_1(tmp_path / "losses.csv", FRAME.assign(note="café").to_csv(index=False))
    assert sum("not UTF-8" in one for one in ask(cr.load_register(path) if loaded else path).warnings) == 1


def test_warnings_are_issued_although_the_backtest_is_refused(tmp_path):
    path = in_latin_1(tmp_path / "losses.csv", FRAME.assign(note="café").to_csv(index=False))
    with pytest.warns(cr.CausalRiskWarning, match="not UTF-8"), pytest.raises(cr.InputError):
        cr.backtest(MODEL, path, period="1990:1991")


@pytest.mark.parametrize("loaded", [False, True])
def test_the_report_holds_the_warnings_of_every_input(tmp_path, loaded):
    register = in_latin_1(tmp_path / "losses.csv", FRAME.assign(note="café").to_csv(index=False))
    readings = in_latin_1(tmp_path / "readings.csv", "date,d,weather\n2024-03-31,yes,wet\n")
    drawn = in_latin_1(tmp_path / "firm.map", "d -> fraud\ncafé -> errors\n")
    if loaded:
        register, readings, drawn = cr.load_register(register), cr.load_readings(readings, MODEL), cr.load_map(drawn)
    text = report(tmp_path, register=register, readings=readings, cognitive_map=drawn)
    for words in ("losses.csv: the file is not", "firm.map: the file is not", "column 'weather'", "label 'flood'"):
        assert sum("Warning: " in line and words in line for line in text.splitlines()) == 1, words
    assert "3 of the 5 rows" in text


ASKS = {"fit": cr.fit, "backtest": partial(cr.backtest, MODEL), "describe": cr.describe_losses}


@pytest.mark.parametrize("pair", [(2020, 2023), ["2020", "2023-12"], (date(2020, 1, 1), pd.Timestamp("2023-12-31"))])
@pytest.mark.parametrize("ask", ASKS)
def test_a_period_may_be_a_pair(ask, pair):
    assert ASKS[ask](FRAME, period=pair).to_dict() == ASKS[ask](FRAME, period="2020:2023").to_dict()


@pytest.mark.parametrize("period", [2021, (2021,), (2023, 2021), (2021, None), range(2021, 2023), FRAME.year])
def test_any_other_period_is_refused(period):
    with pytest.raises(cr.InputError, match="first and last year or day"):
        cr.backtest(MODEL, FRAME, period=period)


@pytest.mark.parametrize("ask", ["fit", "backtest"])
def test_no_option_of_the_wrong_kind_crashes(ask):
    options = [*inspect.signature(ASKS[ask]).parameters, *RegisterOptions.__annotations__]
    for option in set(options) - {"register", "reading"}:
        for value in (object(), [1, 2, 3], {1: "x"}, FRAME.amount, 2j):
            with pytest.raises(cr.InputError):
                ASKS[ask](FRAME, **{option: value})


def test_text_is_no_switch():
    with pytest.raises(cr.InputError, match="`net` is 'no', where it needs True or False"):
        cr.backtest(MODEL, FRAME, net="no")


def test_the_report_takes_frames_and_hashes_their_content(tmp_path):
    def hashes(register, readings):
        found = read_inputs(MODEL, None, {}, register=register, readings=readings).sources
        return [source.sha256 for source in found[1:]]

    readings = pd.DataFrame({"date": ["2024-03-31"], "d": ["yes"]})
    text, both = report(tmp_path, register=FRAME, readings=readings, period=(2020, 2023)), hashes(FRAME, readings)
    assert "The 4 years on record" in text
    assert all(len(one) == 64 and one in text for one in both)
    assert hashes(cr.load_register(FRAME), {"2024-03-31": {"d": "yes"}}) == both
    assert hashes(FRAME, readings.assign(d="no"))[1] != both[1]
    for change in ({"amount": FRAME.amount + 0.01}, {"year": 2021}, {"event type": "fraud"}):
        assert hashes(FRAME.assign(**change), readings)[0] != both[0]


@pytest.mark.parametrize("least", [10_000, 12_500, 0.25])
def test_the_threshold_to_type_is_in_the_registers_unit(least):
    sizes = least * (1 + stats.expon.ppf((np.arange(400) + 0.5) / 400))
    losses, wanted = pd.DataFrame({"year": [2022, 2023] * 200, "amount": sizes}), f"give `threshold={least}`"
    model = cr.Model(
        losses={"e": {"frequency": poisson(544), "severity": {"dist": "exponential", "mean": least / 1e3}}}
    )
    slip = {"threshold": least / 1000, "divide_by": 1000}
    assert wanted in " ".join(cr.fit(losses, severity="lognormal", bootstrap=0, **slip).warnings)
    assert wanted in " ".join(cr.backtest(model, losses, **slip).warnings)


def test_each_heading_of_a_backtest_stands_alone():
    result = cr.backtest(MODEL, FRAME)
    assert list(result.to_frame())[2::2] == ["chance of higher total", "chance of more events", "chance of larger loss"]
    tables = [part for part in result.sections() if not isinstance(part, str)]
    assert not [column for table in tables for column in table.columns if column.heading.startswith("of ")]


def test_losses_of_one_size_are_told_as_such():
    assert "all of one size, where a fit needs 8 different sizes" in " ".join(cr.fit(FRAME.assign(amount=5)).warnings)


def test_a_model_with_no_range_points_to_the_posterior():
    assert "or fit its losses with `posterior=True`" in " ".join(str(cr.assess(MODEL)).split())
