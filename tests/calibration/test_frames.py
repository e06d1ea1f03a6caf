"""Tables in, and frames of numbers out."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import causalrisk as cr

QUICK = {"severity": "lognormal", "frequency": "poisson", "bootstrap": 0, "period": "2020:2023"}


@pytest.fixture
def losses():
    rng = np.random.default_rng(1)
    amounts = rng.lognormal(9, 1, 120).round(2)
    return pd.DataFrame({"year": np.repeat(range(2020, 2024), 30), "amount": amounts, "team": ["a", "b"] * 60})


def test_a_frame_a_file_and_a_register_give_the_closed_form(losses, tmp_path):
    losses.to_csv(path := tmp_path / "losses.csv", index=False)
    logs = np.log(losses.amount.to_numpy())
    mu, error = logs.mean(), logs.std() / math.sqrt(120)
    for source in (losses, path, str(path), cr.load_register(losses)):
        summary = cr.fit(source, **QUICK).summary.loc["all"]
        assert summary.estimate.to_dict() == approx({"rate": 30, "mu": mu, "sigma": logs.std()}, rel=1e-4)
        assert summary.loc["mu"].to_dict() == approx(
            {"estimate": mu, "standard_error": error, "low": mu - 1.96 * error, "high": mu + 1.96 * error}, rel=1e-3
        )
        assert cr.describe_losses(source).by_year["2021"]["gross"] == approx(losses.amount[30:60].sum())


def test_columns_are_named_as_for_load_register(losses):
    summary = cr.fit(losses.rename(columns={"amount": "paid"}), amount="paid", by="team", **QUICK).summary
    assert summary.estimate.xs("rate", level="parameter").to_dict() == approx({"a": 15, "b": 15})


def test_effects_are_parameters_too(losses):
    summary = cr.fit(losses, drivers="team", exposure={"a": 3, "b": 1}, **QUICK).summary.loc["all"]
    assert summary.estimate["frequency when team = b"] == approx(3)


def test_a_splice_has_numbers_without_intervals(losses):
    summary = cr.fit(losses, tail_from=12_000, bootstrap=0).summary.loc["all"]
    assert summary.estimate["tail_probability"] == approx((losses.amount > 12_000).mean())
    assert math.isnan(summary.low["tail_probability"])


def test_no_fit_gives_an_empty_frame_and_a_warning_of_its_kind(losses):
    result = cr.fit(losses.head(3), **QUICK)
    assert result.summary.empty
    assert {warning.kind for warning in result.warnings} == {"fit"}


def test_what_cannot_be_read_is_refused(losses):
    with pytest.raises(cr.InputError, match="loaded already"):
        cr.fit(cr.load_register(losses), by="team")
    with pytest.raises(TypeError, match="severty"):
        cr.fit(losses, severty="gamma")
    for source in (losses.amount, [1.0, 2.0], None):
        with pytest.raises(cr.InputError, match="DataFrame"):
            cr.describe_losses(source)


def test_the_summary_of_a_combination_is_the_conjugate_posterior():
    estimates = {"ours": {"mean": 2, "sd": 1}, "theirs": {"mean": 4, "sd": 1}}
    summary = cr.combine(
        {"frequency": {"prior": {"shape": 2, "scale": 0.5}, "counts": [1, 3]}, "estimates": estimates}
    ).summary
    low, high = stats.gamma(6, scale=1 / 4).interval(0.95)
    assert summary.loc["rate"].tolist() == approx([1.5, math.sqrt(6) / 4, low, high, 1, 2, 0.5])
    assert summary.loc["estimates", ["estimate", "sd"]].tolist() == approx([3, math.sqrt(0.5)])
