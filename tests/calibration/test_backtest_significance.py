"""The backtest's tests: their p-values, and how often they reject a true model and a false one."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.calibration.backtesting.significance import at_least, chance_of_passing, spread, years_to_confirm
from causalrisk.engine import Chances
from tests.support import MODELS, case_model

pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")


def desk_register(rng, years, size=2.0):
    """Drawn as desk.yaml describes, from 1820 on."""
    counts = rng.poisson(np.where(rng.random(years) < 0.1, 15, 5))
    return pd.DataFrame(
        {"year": np.repeat(1820 + np.arange(years), counts), "amount": rng.exponential(size, counts.sum())}
    )


def test_breaches_are_binomial():
    assert at_least([0.1] * 12) == pytest.approx(stats.binom.sf(np.arange(14) - 1, 12, 0.1))
    assert at_least([0.1, 0.5]) == pytest.approx([1, 0.55, 0.05, 0])


def test_power():
    """Of ten years at 10%, three breaches have a chance of 7.0% and four of 1.3%, so up to three pass."""
    assert chance_of_passing([0.1] * 10, [0.4] * 10) == pytest.approx(stats.binom.cdf(3, 10, 0.4))
    assert 0.999 ** years_to_confirm(0.999) <= 0.05 < 0.999 ** (years_to_confirm(0.999) - 1)


def test_continuous_figures_get_the_textbook_p_values():
    above = np.array([0.3, 0.02, 0.11, 0.6, 0.25])
    found = spread([Chances(p, p) for p in above])
    fisher = stats.combine_pvalues(above).pvalue
    assert found.p_values == pytest.approx((stats.kstest(1 - above, "uniform").pvalue, 2 * fisher, 1 - 0.98**5))
    assert (found.side, found.mean_percentile) == ("high", pytest.approx(1 - above.mean()))


@pytest.mark.parametrize("rate", [0.1, 3, 1e6])
def test_each_test_keeps_its_size(rate):
    """Counts are discrete, so a test may reject less often than it says. With a huge rate they hardly are."""
    counts, trials = stats.poisson(rate), 1000
    drawn = counts.rvs((trials, 8), random_state=3)
    found = [
        spread([*map(Chances, *pair)]).p_values for pair in zip(counts.sf(drawn), counts.sf(drawn - 1), strict=True)
    ]
    least, most = stats.binom.interval(0.999, trials, 0.05)
    rejections = (np.array(found) < 0.05).sum(axis=0)
    assert all(rejections <= most)
    assert rate < 1e6 or all(rejections >= least)


def test_the_models_own_years_have_uniform_percentiles():
    rng = np.random.default_rng(4)
    result = cr.backtest(case_model("desk"), desk_register(rng, 200), threshold=3, period="1820:2019")
    for by_year in result.overall.observed.values():
        spread_over_atoms = [rng.uniform(one.chances.above, one.chances.reaching) for one in by_year.values()]
        assert stats.kstest(spread_over_atoms, "uniform").pvalue > 0.01
    assert result.verdict == "not rejected"


def test_the_verdict_spares_a_true_model_and_rejects_a_far_one():
    rng, model, trials = np.random.default_rng(5), case_model("desk"), 40

    def rejections(size, trials):
        results = (cr.backtest(model, desk_register(rng, 5, size), period="1820:1824") for _ in range(trials))
        return sum(result.verdict == "rejected" for result in results)

    assert rejections(2, trials) <= stats.binom.ppf(0.99, trials, 0.05)
    assert rejections(10, 5) == 5


def test_a_long_record_does_not_hide_one_far_out_year():
    losses = desk_register(np.random.default_rng(6), 60)
    losses.loc[len(losses)] = [1850, 32.0]
    result = cr.backtest(case_model("desk"), losses, period="1820:1879")
    larger = 1 - sum(weight * math.exp(-rate * math.exp(-16)) for weight, rate in ((0.9, 5), (0.1, 15)))
    assert result.overall.spread["largest"].worst_year_p == pytest.approx(1 - (1 - larger) ** 60, rel=1e-3)
    assert "reject the model of 'total': 1850 is too high for it in its largest loss" in " ".join(str(result).split())


def test_the_command_counts_breaches_and_says_how_little_they_show(run, tmp_path):
    arguments = "backtest", MODELS / "desk.yaml", MODELS / "desk_history.csv", "--period", "2021:2024"
    found = run(*arguments, "--json").json["breaches"]
    assert {level: (one["years"], one["p_value"]) for level, one in found.items()} == {
        level: (["2024"], pytest.approx(1 - float(level) ** 4, rel=2e-3)) for level in ("0.9", "0.99", "0.999")
    }
    n = np.arange(1, 100)
    counts = 0.9 * stats.poisson.pmf(n, 5) + 0.1 * stats.poisson.pmf(n, 15)
    above = counts @ stats.gamma.sf(found["0.999"]["amount"], n, scale=4)
    assert found["0.999"]["passes_if_half"] == pytest.approx((1 - above) ** 4, rel=1e-3)
    assert "4 years cannot confirm a 99.9% VaR" in run(*arguments, "--plot", tmp_path / "years.svg").out
    assert "<svg" in (tmp_path / "years.svg").read_text(encoding="utf-8")
