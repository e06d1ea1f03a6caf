"""The posterior that a model carries, held to quadratures that share no code with the product."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, special, stats

import causalrisk as cr
from tests.predictive import grid_of, predictive

FIFTEEN = [
    *(28323.88, 16912.2, 79288.26, 27168.14, 7545.16, 45396.49, 298940.58, 146409.38),
    *(5391.23, 1753.13, 6332.5, 23924.35, 210.6, 14220.17, 1822.89),
]
PRIORS = {
    "frequency": {"prior": {"mean": 20, "sd": 8}},
    "severity": {"sigma": 0.5, "prior": {"mu": {"mean": 0, "sd": 0.4}}},
}
LOSS = {"frequency": {"dist": "poisson", "rate": 3}, "severity": {"dist": "lognormal", "mu": 0, "sigma": 1}}


def fitted(amounts, seed=0, **options):
    frame = pd.DataFrame({"year": 2021 + np.arange(len(amounts)) % 5, "amount": amounts})
    options = {"severity": "lognormal", "frequency": "poisson", "posterior": True, "bootstrap": 0} | options
    return cr.fit(cr.load_register(frame), settings=cr.Settings(seed=seed), **options).model


def assessed(posterior, loss=LOSS, **options):
    return cr.assess(cr.Model(losses={"x": loss | {"posterior": posterior}}), target="x", **options)


def test_independent_priors_stay_independent():
    model = cr.combine(PRIORS).model
    loss = model.losses["loss"]
    rates, mus = np.array([(draw.count.expected(), draw.severity.mu) for draw in loss.draws]).T
    covariance = np.cov(rates, mus, aweights=loss.draw_chances, ddof=0)
    assert covariance == approx(np.array([[64, 0], [0, 0.16]]), rel=1e-3, abs=1e-9)
    sizes = [(stats.lognorm(0.5, scale=math.exp(mu)), p) for mu, p in grid_of(stats.norm(0, 0.4))]
    var, es = predictive(sizes, lambda z: (1 + 3.2 * (1 - z)) ** -6.25, top=1500)
    found = cr.assess(model).losses["loss"]
    assert es == approx(142.6, abs=0.1)
    assert (found.var(0.999), found.es(0.999)) == approx((var, es), rel=1e-3)


def test_fifteen_losses_give_the_true_predictive_var_with_any_seed():
    logs = np.log(FIFTEEN)
    # Under flat priors, 15 var / sigma^2 is chi-square, mu is normal given sigma, and the rate is gamma(15, 1 / 5).
    sigmas = [(math.sqrt(15 * logs.var() / x), p) for x, p in grid_of(stats.chi2(14), 0.5)]
    sizes = [
        (stats.lognorm(sigma, scale=math.exp(logs.mean() + z * sigma / 15**0.5)), p * q)
        for sigma, p in sigmas
        for z, q in grid_of(stats.norm(), 1.0)
    ]
    truth = predictive(sizes, lambda z: (1 + (1 - z) / 5) ** -15, top=2e8)[0]
    assert truth == approx(60e6, rel=0.02)
    for seed in range(3):
        result = cr.assess(fitted(FIFTEEN, seed), target="all")
        found = result.losses["all"]
        assert found.var(0.999) == approx(truth, rel=0.005)
        assert 1e-5 < found.error < 0.01
        assert found.mean == found.es(0.999) == math.inf


def test_many_events_of_a_light_tail_are_not_lumpy():
    """With no noise to speak of, the year's loss is the product of the two uncertain figures."""
    severity = {"sigma": 0.1, "prior": {"mu": {"mean": 0, "sd": 0.1}}}
    model = cr.combine({"frequency": {"prior": {"mean": 1e4, "sd": 4e3}}, "severity": severity}).model
    rate, mus = stats.gamma(6.25, scale=1600), grid_of(stats.norm(0.005, 0.1))
    truth = optimize.brentq(lambda x: sum(p * rate.sf(x / math.exp(mu)) for mu, p in mus) - 1e-3, 1e4, 1e5)
    assert cr.assess(model, target="loss").losses["loss"].var(0.999) == approx(truth, rel=0.005)


def test_experts_on_a_busy_loss_are_not_lumpy():
    """With 20,000 events, the year's loss is their number times exp(mu + sigma^2 / 2)."""
    typical, large = ({"best": x, "between": [x / 1.5, x * 1.5]} for x in (10, 50))
    experts = {"a": {"typically": typical, "one_in": 20, "above": large}}
    model = cr.combine({"frequency": {"counts": [20_000] * 4}, "severity": {"experts": experts}}).model
    z = stats.norm.ppf(0.95)
    mu, high = np.random.default_rng(0).normal(np.log([[10], [50]]), math.log(1.5) / z, (2, 2_000_000))
    truth = 20_000 * np.quantile(np.exp(mu + ((high - mu) / z) ** 2 / 2), 0.999)
    assert cr.assess(model, target="loss").losses["loss"].var(0.999) == approx(truth, rel=0.015)


def test_unrecorded_losses_tie_the_rate_to_the_severity():
    """An exponential forgets: of the recorded losses only the excess tells the mean, and the rate is theirs / S(t)."""
    excess = stats.expon(scale=2).ppf((np.arange(40) + 0.5) / 40)
    found = cr.assess(fitted(1 + excess, severity="exponential", threshold=1), target="all").losses["all"]
    means = grid_of(stats.invgamma(40, scale=excess.sum()))
    counts = [lambda z, m=mean: (1 + (1 - z) * math.exp(1 / m) / 5) ** -40 for mean, _ in means]
    truth = predictive([(stats.expon(scale=mean), p) for mean, p in means], counts, top=400)
    assert (found.var(0.999), found.es(0.999)) == approx(truth, rel=0.01)


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_weights_are_chances_and_parts_with_their_own_are_independent(method):
    loss = {"frequency": {"dist": "binomial", "trials": 1, "p": 0.5}, "severity": {"dist": "exponential", "mean": 1}}
    counts, sizes = {"p": [0.2, 1]}, {"mean": [1, 10]}
    joint = {"frequency": counts, "severity": sizes, "weights": [3, 1]}
    apart = {"frequency": counts | {"weights": [3, 1]}, "severity": sizes | {"weights": [3, 1]}}
    for posterior, mean in (joint, 0.75 * 0.2 + 0.25 * 10), (apart, 0.4 * 3.25):
        found = assessed(posterior, loss, settings=cr.Settings(method=method, years=300_000), levels=0.9)
        assert found.losses["x"].mean == approx(mean, rel=0.02)


def test_a_copula_keeps_the_weights():
    posterior = {"severity": {"mu": [0, 3], "weights": [0.999, 0.001]}}
    losses = dict.fromkeys("ab", LOSS | {"posterior": posterior})
    model = cr.Model(losses=losses, totals={"t": {"of": ["a", "b"], "copula": {"type": "comonotonic"}}})
    found = cr.assess(model, target=["t", "a"], levels=0.9, settings=cr.Settings(years=100_000)).losses
    assert found["t"].var(0.9) == approx(2 * found["a"].var(0.9), rel=0.02)


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_an_infinite_mean_leaves_the_var(method):
    draws, settings = {"severity": {"mu": [0, 1]}}, cr.Settings(method=method, years=20_000)
    plain, endless = (assessed(draws | more, settings=settings).losses["x"] for more in ({}, {"mean": "infinite"}))
    assert endless.mean == math.inf
    assert endless.var(0.99) == approx(plain.var(0.99), rel=1e-3)


def test_a_plain_sample_counts_its_sampling_error():
    """One event a year: the tail at x is the mean of the draws' own, whose standard error is known."""
    mus = np.random.default_rng(0).normal(0, 1, 200)
    loss = {"probability": 1, "severity": LOSS["severity"]}
    result = assessed({"severity": {"mu": mus.tolist()}}, loss, levels=0.999)

    def var_at(tail):
        return math.exp(optimize.brentq(lambda log: special.ndtr(mus - log).mean() - tail, 0, 20))

    spread = 1.96 * stats.sem(special.ndtr(mus - math.log(var_at(1e-3)))) / 1e-3
    assert result.losses["x"].var(0.999) == approx(var_at(1e-3), rel=1e-3)
    assert result.losses["x"].error == approx(var_at(1e-3 / (1 + spread)) / var_at(1e-3) - 1, rel=0.02)
    assert [warning.kind for warning in result.warnings] == ["accuracy"]
    assert not assessed({"severity": {"mu": mus.tolist()}, "error": 0}, loss).warnings


def test_a_mean_that_rests_on_the_farthest_draw_is_said():
    result = assessed({"severity": {"sigma": [1.0] * 199 + [3.5]}})
    assert any("rest on the farthest draws" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("posterior", "words"),
    [
        ({"severity": {"mu": [0, 1]}, "weights": [1]}, "differ in length"),
        ({"severity": {"mu": [0, 1]}, "weights": [0, 0]}, "add up to nothing"),
        ({"severity": {"mu": [0, 1], "weights": [1, 1]}, "frequency": {"rate": [1, 2]}}, "in only one part"),
    ],
)
def test_bad_weights_are_refused(posterior, words):
    with pytest.raises(cr.InputError, match=words):
        assessed(posterior)


def test_money_typed_as_mu_is_still_shown_with_a_warning():
    result = cr.combine(PRIORS | {"severity": {"sigma": 1, "prior": {"mu": {"mean": 20_000, "sd": 5000}}}})
    assert "20,000" in str(result)
    assert "`mu` is a logarithm" in result.warnings[0]
