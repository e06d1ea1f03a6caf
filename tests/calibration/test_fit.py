import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import causalrisk as cr
from tests.support import shared_data

PERIOD = "2010:2019"


def frame_of(amounts, rng, **columns):
    days = np.datetime64("2010-01-01") + rng.integers(3652, size=len(amounts))
    return pd.DataFrame({"date": days, "amount": amounts, **columns})


def fitted(frame, reading=None, **options):
    return cr.fit(cr.load_register(frame, **reading or {}), **{"period": PERIOD, "bootstrap": 0} | options)


def cell(frame, reading=None, **options):
    return fitted(frame, reading, **options).to_dict()["cells"]["all"]


@pytest.mark.parametrize(
    ("family", "truth", "peer"),
    [
        ("lognormal", {"mu": 8, "sigma": 2}, stats.lognorm(2, scale=math.exp(8))),
        ("gamma", {"shape": 1.5, "scale": 300}, stats.gamma(1.5, scale=300)),
        ("weibull", {"shape": 0.5, "scale": 1e-3}, stats.weibull_min(0.5, scale=1e-3)),
        ("gpd", {"shape": 0.6, "scale": 1e9}, stats.genpareto(0.6, 0, 1e9)),
        ("champernowne", {"shape": 1.5, "median": 40}, stats.fisk(1.5, scale=40)),
        ("exponential", {"mean": 7}, stats.expon(scale=7)),
        ("gb2", {"a": 2, "p": 1, "q": 0.8, "b": 5}, stats.burr12(2, 0.8, scale=5)),
    ],
)
def test_known_parameters_come_back_from_a_truncated_sample(family, truth, peer):
    rng = np.random.default_rng(1)
    found = cell(frame_of(peer.rvs(6000, random_state=rng), rng), threshold=peer.ppf(0.3), severity=family)
    for key, value in truth.items():
        assert abs(found["parameters"][key]["value"] - value) < 3.5 * found["parameters"][key]["standard_error"]
    assert found["frequency"].get("rate", found["frequency"].get("mean")) == approx(600, rel=0.15)
    assert found["observed_rate"] == approx(420, rel=0.05)


def test_thresholds_that_vary_by_row_match_a_plain_optimiser():
    rng = np.random.default_rng(2)
    frame = frame_of(rng.lognormal(3, 1.5, 5000), rng, floor=rng.choice([5, 20, 60], 5000))
    kept = frame[frame.amount >= frame.floor]
    found = cell(frame, {"threshold": "floor"}, severity="lognormal", frequency="poisson")

    def negative_log_likelihood(theta):
        peer = stats.lognorm(theta[1], scale=math.exp(theta[0]))
        return (peer.logsf(kept.floor) - peer.logpdf(kept.amount)).sum()

    best = optimize.minimize(
        negative_log_likelihood, [3, 1.5], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9}
    )
    assert [found["severity"][key] for key in ("mu", "sigma")] == approx(best.x, rel=1e-4)
    assert found["families"]["lognormal"]["aic"] == approx(4 + 2 * best.fun)
    assert found["frequency"]["rate"] == approx(500, rel=0.08)


def test_the_comparison_finds_the_true_family_and_rejects_a_wrong_one():
    rng = np.random.default_rng(3)
    amounts = rng.lognormal(0, 1.5, 600)
    found = cell(frame_of(amounts, rng), bootstrap=200)
    right, wrong, mu = found["families"]["lognormal"], found["families"]["exponential"], found["parameters"]["mu"]
    assert found["severity"]["dist"] == "lognormal"
    assert min(right["ks_p"], right["ad_p"]) > 0.05 > 0.01 > max(wrong["ks_p"], wrong["ad_p"])
    assert right["ad"] == approx(stats.goodness_of_fit(stats.norm, np.log(amounts), n_mc_samples=9).statistic, rel=0.05)
    assert wrong["ks"] == approx(stats.kstest(amounts, "expon", (0, amounts.mean())).statistic, rel=1e-4)
    assert mu["standard_error"] == approx(np.log(amounts).std() / 600**0.5, rel=1e-3)
    assert mu["high"] - mu["low"] == approx(2 * 1.96 * mu["standard_error"], rel=0.2)


def test_years_with_no_loss_count_towards_a_negative_binomial():
    counts = [0, 30, 2, 0, 14, 1, 0, 45, 8, 0]
    frame = pd.DataFrame(
        {"year": np.repeat(range(2010, 2020), counts), "amount": np.random.default_rng(0).lognormal(0, 1, 100)}
    )
    size = optimize.minimize_scalar(lambda k: -stats.nbinom.logpmf(counts, k, k / (k + 10)).sum(), bounds=(0.01, 9)).x
    assert cell(frame, severity="lognormal")["frequency"] == {
        "dist": "negbinomial",
        "mean": approx(10),
        "size": approx(size, rel=1e-3),
    }


def test_unseen_losses_and_an_infinite_mean_are_warned_of():
    rng = np.random.default_rng(4)
    frame = frame_of(stats.genpareto(1.3).rvs(20_000, random_state=rng), rng)
    warnings = " ".join(fitted(frame, threshold=2, severity="gpd").warnings)
    assert all(words in warnings for words in ("below the threshold", "above_threshold=True", "infinite mean"))
    above = cell(frame, threshold=2, severity="gpd", above_threshold=True, frequency="poisson")
    assert (above["frequency"]["rate"], above["severity"]["given"]) == (approx(above["observed_rate"]), {"at_least": 2})


def test_a_small_cell_does_not_stop_the_others():
    rng = np.random.default_rng(5)
    result = fitted(frame_of(rng.lognormal(0, 1, 103), rng, line=["big"] * 100 + ["small"] * 3), {"by": "line"})
    assert "too few losses" in result.cells["small"].problem
    assert list(result.model.losses) == ["big"]
    assert len(result.plot().axes) == 3


def test_effects_of_a_driver():
    rng = np.random.default_rng(6)
    amounts = np.concatenate([rng.lognormal(0, 1, 8000), 2 * rng.lognormal(0, 1, 6000)])
    frame = frame_of(amounts, rng, staffing=["full"] * 8000 + ["Short"] * 6000)
    result = fitted(
        frame,
        {"drivers": "staffing"},
        exposure={"full": 75, "short": 20, "strike": 5},
        threshold=1,
        severity="lognormal",
    )
    short, strike = result.model.to_dict()["losses"]["all"]["effects"]
    assert short == {
        "when": {"staffing": "short"},
        "frequency": approx(300 / (8000 / 75), rel=0.1),
        "severity": approx(2, rel=0.1),
    }
    assert 0 < strike["frequency"] < 0.01
    assert cr.assess(result.model).losses["total"].mean == approx(amounts.sum() / 10, rel=0.05)


@pytest.mark.parametrize("body", ["empirical", "lognormal"])
def test_a_spliced_tail(body):
    rng = np.random.default_rng(7)
    amounts = rng.lognormal(0, 1.5, 4000)
    result = fitted(frame_of(amounts, rng), threshold=0.5, tail_from=10, body=body, block_maxima="month")
    found = result.to_dict()["cells"]["all"]
    shape, _, scale = stats.genpareto.fit(amounts[amounts > 10] - 10, floc=0)
    assert found["severity"]["tail"] == {
        "dist": "gpd",
        "shape": approx(shape, rel=1e-3),
        "scale": approx(scale, rel=1e-3),
    }
    assert cr.assess(result.model).losses["total"].mean == approx(amounts[amounts >= 0.5].sum() / 10, rel=0.03)
    assert found["block_maxima"]["once_in_years"]["10"] == approx(stats.lognorm(1.5).isf(1 / 4000), rel=0.5)


def test_a_posterior_raises_capital_above_the_plug_in():
    rng = np.random.default_rng(8)
    logs = rng.normal(0, 2, 40)
    result = fitted(frame_of(np.exp(logs), rng), severity="lognormal", frequency="poisson", posterior=True)
    assert result.cells["all"].details["convergence"]["converged"]
    assessed = cr.assess(result.model, target="all")
    plug_in, predictive = assessed.plug_in["all"], assessed.losses["all"].var(0.999)
    assert plug_in.low < plug_in.var < predictive < plug_in.high
    years = 2_000_000  # the posterior in closed form, under flat priors on mu and log sigma
    sigma = np.sqrt(40 * logs.var() / rng.chisquare(39, years))
    mu, owner = (
        rng.normal(logs.mean(), sigma / 40**0.5),
        np.repeat(np.arange(years), rng.poisson(rng.gamma(40, 0.1, years))),
    )
    assert predictive == approx(
        np.quantile(np.bincount(owner, rng.lognormal(mu[owner], sigma[owner]), years), 0.999), rel=0.1
    )
    assert cr.verify(result.model, settings=cr.Settings(years=100_000)).agrees


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("danish_fire.csv", ["--amount", "Total", "--threshold", "1", "--tail-from", "10"]),
        ("secura_re.csv", ["--threshold", "1200000"]),
        ("opvar_loss_data_object.csv", ["--by", "Risk_Category"]),
        (
            "phmsa_pipeline_accidents.csv",
            ["--date", "Accident Date/Time", "--by", "Cause Category", "--threshold", "1e4"],
        ),
    ],
)
def test_real_registers_go_from_fit_to_assess(run, tmp_path, name, options):
    cells = run(
        "fit", shared_data(f"losses/{name}"), *options, "--bootstrap", "0", "-o", tmp_path / "m.yaml", "--json"
    ).json["cells"]
    losses = run("assess", tmp_path / "m.yaml", "--json").json["losses"]
    assert {n: losses[n]["var"]["0.999"] for n in cells} == approx(
        {n: found["var"] for n, found in cells.items()}, rel=5e-3
    )


def test_drivers_that_move_together_keep_their_joint_exposure():
    rng = np.random.default_rng(0)
    states = np.repeat(["nn", "ny", "yn", "yy"], [450, 150, 150, 4050])
    frame = frame_of(rng.lognormal(0, 0.5, len(states)), rng, a=[s[0] for s in states], b=[s[1] for s in states])
    exposure = {("n", "n"): 45, ("n", "y"): 5, ("y", "n"): 5, ("y", "y"): 45}
    found = fitted(frame, {"drivers": ["a", "b"]}, exposure=exposure, severity="lognormal")
    observed = frame["amount"].sum() / 10
    assert cr.assess(found.model).losses["total"].mean == approx(observed, rel=0.01)
    assert found.to_dict()["cells"]["all"]["mean"] == approx(observed, rel=0.01)


def test_a_choice_that_cannot_be_met_is_said():
    frame = pd.DataFrame({"year": np.repeat(range(2010, 2020), 3), "amount": np.arange(1.0, 31)})
    with pytest.raises(cr.InputError, match="recovery="):
        fitted(frame, net=True)
    assert "is a Poisson" in " ".join(fitted(frame, severity="gamma", frequency="negbinomial").warnings)


def test_no_posterior_is_carried_from_a_sampler_that_cannot_move():
    amounts = np.exp(stats.norm.isf(stats.norm.sf(4) * (np.arange(2000) + 0.5) / 2000))
    frame = frame_of(amounts, np.random.default_rng(0))
    found = cell(frame, threshold=math.exp(4), severity="lognormal", above_threshold=True, posterior=True)
    assert "too many losses below the threshold" in found["problem"]
    severity = {"prior": {"mu": {"mean": 3, "sd": 0.001}, "sigma": {"mean": 0.6, "sd": 0.001}}}
    combined = cr.combine({"threshold": math.exp(4), "severity": severity | {"losses": amounts.tolist()}})
    assert combined.parameters["mu"].mean == approx(3, abs=0.01)


def test_the_model_takes_the_unit_of_the_heading():
    rng = np.random.default_rng(1)
    frame = frame_of(rng.lognormal(5, 1, 50), rng, **{"floor (EUR)": 2000}).rename(columns={"amount": "amount (EUR k)"})
    result = fitted(frame, {"threshold": "floor (EUR)"}, severity="lognormal", divide_by=1000, above_threshold=True)
    assert result.model.unit == "EUR m"
    assert result.cells["all"].node["severity"]["given"] == {"at_least": approx(0.002)}


@pytest.mark.parametrize(("count", "severity", "warned"), [(15, None, True), (15, "gamma", False), (400, None, False)])
def test_a_light_tail_picked_from_few_losses_is_warned_of(count, severity, warned):
    amounts = stats.expon(scale=50).ppf((np.arange(count) + 0.5) / count)
    result = fitted(frame_of(amounts, np.random.default_rng(1)), severity=severity)
    assert result.cells["all"].node["severity"]["dist"] == (severity or "exponential")
    assert any("light tail" in warning for warning in result.warnings) == warned


@pytest.mark.parametrize(
    ("options", "message"),
    [({"body": "lognormal"}, 'Add `severity="spliced"'), ({"above_threshold": True}, "Give `threshold=")],
)
def test_an_option_that_would_do_nothing_is_refused(options, message):
    with pytest.raises(cr.InputError, match=message):
        fitted(frame_of(np.arange(1.0, 20), np.random.default_rng(1)), **options)


def test_a_recorded_year_above_the_fitted_var_is_pointed_out():
    import pandas as pd

    amounts = [*stats.lognorm.ppf((np.arange(399) + 0.5) / 399, 0.5), 900]
    register = cr.load_register(pd.DataFrame({"year": [2015 + n % 8 for n in range(400)], "amount": amounts}))
    assert "worst recorded year cost 95" in " ".join(cr.fit(register, severity="lognormal", bootstrap=0).warnings)
