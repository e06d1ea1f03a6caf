import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import causalrisk as cr
from causalrisk.calibration.fitting.approximate_var import added, approximate
from causalrisk.calibration.fitting.families import FAMILIES
from causalrisk.calibration.fitting.goodness import limiting_p_values
from causalrisk.calibration.fitting.severity import Sample, estimate
from tests.calibration.test_fit import cell, fitted, frame_of
from tests.support import CASES

FAULTS = CASES / "faults"


def even(peer, count):
    return peer.ppf((np.arange(count) + 0.5) / count)


def register(amounts, **columns):
    return pd.DataFrame({"year": 2010 + np.arange(len(amounts)) % 10, "amount": amounts, **columns})


def said(result):
    return " ".join(result.warnings)


def lognormal_terms(rate):
    return approximate(lambda logs: math.log(rate) + stats.norm.logsf(logs / 2), 1, 0, np.inf, 0.999)


def test_the_approximate_var_is_near_the_published_one():
    assert lognormal_terms(100).var == approx(5853.06, rel=0.04)
    assert added([lognormal_terms(20), lognormal_terms(80)]) == approx(5853.06, rel=0.04)


def test_the_range_of_a_lognormal_matches_its_closed_form_posterior():
    rng, count = np.random.default_rng(0), 150
    logs = even(stats.norm(0, 2), count)
    sigma = np.sqrt(count * logs.var() / rng.chisquare(count - 1, 200_000))
    mu, rate = rng.normal(0, sigma / count**0.5), rng.gamma(count, 0.1, len(sigma))
    single_loss = np.exp(mu + sigma * stats.norm.isf(0.001 / rate)) + rate * np.exp(mu + sigma**2 / 2)
    found = cell(register(np.exp(logs)), severity="lognormal")
    assert found["var_range"] == approx(np.quantile(single_loss, [0.05, 0.95]), rel=0.08)


def test_the_range_of_many_like_losses_is_that_of_their_count():
    """With 10,000 losses of about 1, the VaR follows the rate, whose error is 1%."""
    found = cell(register(even(stats.lognorm(0.1), 10_000)), severity="lognormal")
    assert np.array(found["var_range"]) / found["var"] - 1 == approx([-0.016, 0.016], abs=0.002)


def test_the_text_leads_with_a_rounded_range_and_a_lower_rival_is_warned_of(run):
    result = run("fit", FAULTS / "fit_high.csv", "--threshold", "10000", "--bootstrap", "0")
    assert result.out.startswith("The 99.9% VaR is about 370,000,000, with a 90% range of ")
    assert "(weibull). The data cannot settle the tail" in result.err


def test_a_range_without_an_end_says_that_the_data_cannot_tell():
    result = fitted(register(even(stats.genpareto(1.5), 10)), severity="gpd")
    assert result.to_dict()["total"]["var_range"][1] is None
    assert result.sections()[0].startswith("The data cannot tell")
    assert "cannot tell the VaR of 'all'" in said(result)


def test_the_rate_allows_for_the_unrecorded_share():
    rate = cr.fit(FAULTS / "fit_rate.csv", threshold=10_000, severity="lognormal", bootstrap=0).summary.loc[
        "all", "rate"
    ]
    assert rate["low"] < 54.6 < rate["high"]


def test_a_mixture_is_found_and_written(run, tmp_path):
    amounts = np.append(even(stats.lognorm(0.7), 1600), even(stats.lognorm(1, scale=math.exp(4)), 400))
    register(amounts).to_csv(tmp_path / "losses.csv", index=False)
    found = run("fit", tmp_path / "losses.csv", "--bootstrap", "0", "-o", tmp_path / "m.yaml", "--json").json["cells"][
        "all"
    ]
    values = {key: parameter["value"] for key, parameter in found["parameters"].items()}
    assert values == approx({"rate": 200, "mu_1": 0, "sigma_1": 0.7, "mu_2": 4, "sigma_2": 1, "p_2": 0.2}, abs=0.02)
    assert found["families"]["spliced"]["converged"]
    assert cr.assess(cr.load(tmp_path / "m.yaml")).losses["all"].var(0.999) == approx(found["var"], rel=5e-3)


def test_a_splice_is_chosen_where_a_mixture_fails_too():
    amounts = np.append(even(stats.uniform(1, 9), 1800), even(stats.genpareto(0.5, 10, 5), 200))
    result = fitted(register(amounts))
    assert result.model.to_dict()["losses"]["all"]["severity"]["tail"]["shape"] == approx(0.5, abs=0.05)
    assert "no single family fits" in said(result)


def test_the_test_of_fit_runs_past_five_thousand_losses():
    frame = register(np.random.default_rng(0).lognormal(0, 1, 6000))
    families = cell(frame, bootstrap=None)["families"]
    assert families["lognormal"]["ad_p"] > 0.05 > 0.01 > families["champernowne"]["ad_p"]


def test_the_large_sample_p_value_matches_a_simulation():
    logs = np.random.default_rng(3).normal(size=400)
    fit = estimate(FAMILIES["lognormal"], Sample(logs, np.full(400, -np.inf)))
    peer = [stats.goodness_of_fit(stats.norm, logs, statistic=s, n_mc_samples=2000, rng=0).pvalue for s in ("ks", "ad")]
    assert limiting_p_values(fit) == approx(peer, abs=0.05)


def test_a_condensed_sample_keeps_the_likelihood():
    logs = np.log(even(stats.weibull_min(0.5), 5000))
    sample = Sample(logs, np.full(5000, -np.inf)).condensed()
    peer = optimize.minimize(lambda theta: -stats.logistic.logpdf(logs, theta[1], math.exp(-theta[0])).sum(), [0, 0])
    assert sample.negative_log_likelihood(FAMILIES["champernowne"], peer.x) == approx(peer.fun, abs=0.1)


@pytest.mark.parametrize("peer", [stats.lognorm(2), stats.genpareto(0.6), stats.weibull_min(0.5)])
@pytest.mark.parametrize(
    ("cut", "stated", "warned"), [(0, 0, False), (0.1, 0, True), (0.3, 0.3, False), (0.3, 0.1, True)]
)
def test_an_unstated_threshold_is_noticed(peer, cut, stated, warned):
    amounts = even(peer, 1000)[int(1000 * cut) :]
    result = fitted(register(amounts), severity="lognormal", threshold=peer.ppf(stated))
    assert ("stop abruptly" in said(result)) == warned


def test_a_threshold_is_noticed_above_a_few_stray_losses():
    amounts = even(stats.lognorm(2), 4000)
    recorded = np.append(amounts[:2000:50], amounts[2000:])
    assert "stop abruptly at 1.0" in said(fitted(register(recorded), severity="lognormal"))


def test_a_threshold_is_noticed_across_cells_too_small_to_show_it():
    amounts = even(stats.lognorm(2), 300)[120:]
    result = fitted(register(amounts, line=list("abcdef") * 30), {"by": "line"}, severity="lognormal")
    assert "stop abruptly" in said(result)


def test_the_total_is_that_of_the_model():
    rng = np.random.default_rng(1)
    result = fitted(
        frame_of(rng.lognormal(0, 1, 600), rng, line=list("abc") * 200), {"by": "line"}, severity="lognormal"
    )
    low, high = result.total["var_range"]
    truth = {"frequency": {"dist": "poisson", "rate": 60}, "severity": {"dist": "lognormal", "mu": 0, "sigma": 1}}
    assert result.total["var"] == approx(cr.assess(result.model).losses["total"].var(0.999), rel=5e-3)
    assert low < cr.assess(cr.Model(losses={"truth": truth})).losses["truth"].var(0.999) < high
    assert high < sum(fit.details["var_range"][1] for fit in result.cells.values())
    assert not result.warnings


def test_an_undated_register_has_no_table_of_counts():
    amounts = even(stats.lognorm(1), 60)
    assert "Counts" in str(fitted(register(amounts), severity="lognormal"))
    assert "Counts" not in str(fitted(pd.DataFrame({"amount": amounts}), severity="lognormal"))
