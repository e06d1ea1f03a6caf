"""Experts who answer in money and in events a year, with no prior."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import causalrisk as cr

Z = stats.norm.ppf(0.95)


def about(best, factor=2):
    return {"best": best, "between": [best / factor, best * factor]}


def belief(part, key, **sources):
    return cr.combine({part: sources}).parameters[key]


def test_one_expert_sets_both_parameters():
    expert = {"typically": about(20_000), "one_in": 20, "above": about(400_000)}
    result = cr.combine({"severity": {"experts": {"Audit": expert}}})
    mu, sigma, sd = result.parameters["mu"], result.parameters["sigma"], math.log(2) / Z
    assert (mu.mean, mu.sd) == approx((math.log(20_000), sd), rel=0.01)
    assert (sigma.mean, sigma.sd) == approx((math.log(20) / Z, sd * 2**0.5 / Z), rel=0.01)
    assert not result.warnings
    assert "a typical loss of 20,000" in result.sections()[0]


@pytest.mark.parametrize("fixed", [True, False])
def test_disagreement_widens_the_belief(fixed):
    """The variance of a mixture is that within its parts, plus that between them."""

    def mu(*typical, **more):
        tails = [{} if fixed else {"one_in": 20, "above": about(100 * x)} for x in typical]
        experts = {f"e{i}": {"typically": about(x)} | tails[i] for i, x in enumerate(typical)}
        return belief("severity", "mu", experts=experts, **more, **({"sigma": 1} if fixed else {}))

    within, gap = math.log(2) / Z, math.log(30)
    assert mu(10, 10).sd == approx(within, rel=0.01)
    assert mu(10, 300).sd == approx(math.hypot(within, gap / 2), rel=0.01)
    assert mu(10, 300, weights={"e1": 3}).mean == approx(math.log(10) + 0.75 * gap, rel=0.005)


def test_data_updates_the_experts():
    losses = stats.lognorm(1.2, scale=30).ppf((np.arange(12) + 0.5) / 12)
    answers = [(10, 100), (100, 900)]
    experts = {str(x): {"typically": about(x, 3), "one_in": 20, "above": about(y, 3)} for x, y in answers}
    found = cr.combine({"severity": {"experts": experts, "losses": losses.tolist()}}).parameters
    mu, sigma = np.meshgrid(np.linspace(0, 7, 300), np.linspace(0.2, 4, 300))
    sd = math.log(3) / Z
    prior = sum(stats.norm.pdf(mu, np.log(x), sd) * stats.norm.pdf(mu + Z * sigma, np.log(y), sd) for x, y in answers)
    weights = special.softmax(np.log(prior) + sum(stats.norm.logpdf(log, mu, sigma) for log in np.log(losses)))
    assert (found["mu"].mean, found["sigma"].mean) == approx(((weights * mu).sum(), (weights * sigma).sum()), rel=0.003)


def test_a_typical_loss_leaves_sigma_to_the_data():
    """With mu as good as known, n var / sigma^2 is chi-square on n degrees of freedom."""
    logs = stats.norm.ppf((np.arange(20) + 0.5) / 20)
    sigma = belief("severity", "sigma", experts={"Audit": about(1, 1.001)}, losses=np.exp(logs).tolist())
    assert [sigma.low, sigma.high] == approx(np.sqrt(20 * logs.var() / stats.chi2.ppf([0.975, 0.025], 20)), rel=0.01)


def test_a_rate_needs_no_prior():
    assert belief("frequency", "rate", counts=[2, 4]).sd == approx(6**0.5 / 2)
    sd = math.log(2) / Z
    assert belief("frequency", "rate", experts={"a": about(2), "b": about(8)}).mean == approx(5 * math.exp(sd**2 / 2))
    rates = np.linspace(0.01, 40, 4000)
    weights = sum(stats.lognorm.pdf(rates, sd, scale=x) for x in (2, 8)) * stats.poisson.pmf(7, 2 * rates)
    found = belief("frequency", "rate", experts={"a": about(2), "b": about(8)}, counts=[3, 4])
    assert found.mean == approx(np.average(rates, weights=weights), rel=1e-4)


def test_experts_alone_make_a_loss():
    sources = {"frequency": {"experts": {"a": 2, "b": 20}}, "severity": {"sigma": 1, "experts": {"a": 5, "b": 100}}}
    result = cr.combine(sources)
    assert all("a factor of 2" in warning for warning in result.warnings)
    assert len(result.warnings) == 2
    spread = math.exp((math.log(2) / Z) ** 2 / 2)
    assert cr.assess(result.model).losses["loss"].mean == approx(11 * 52.5 * spread**2 * math.exp(0.5), rel=1e-3)


def test_estimates_under_say_keep_narrowing_a_prior_but_are_warned_of():
    result = cr.combine(
        {"severity": {"sigma": 1, "prior": {"mu": {"mean": 0, "sd": 1}}, "experts": {"say": [0, 6], "sd": 1}}}
    )
    assert result.parameters["mu"].sd == approx(3**-0.5)
    assert "differ on mu" in result.warnings[0]


@pytest.mark.parametrize(
    ("severity", "words"),
    [
        ({"experts": {"a": 5}}, "Ask an expert for `one_in`"),
        ({"experts": {"a": {"typically": 5, "one_in": 20, "above": 4}}}, "no larger than the typical"),
        ({"experts": {"a": {"typically": 5, "above": 40}}}, "one_in"),
        ({"experts": {"a": {"best": 5, "between": [9, 2]}}, "sigma": 1}, "from a low to a high"),
        ({"experts": {"a": {"typically": 5, "one_in": 20, "above": 40}}, "sigma": 1}, "also set"),
        ({"experts": {"a": 5}, "dist": "gpd"}, "make a lognormal"),
        ({"sigma": 1}, "nothing to tell"),
    ],
)
def test_answers_that_cannot_serve_are_refused(severity, words):
    with pytest.raises(cr.InputError, match=words):
        cr.combine({"severity": severity})


def test_experts_in_another_unit_are_noticed():
    severity = {"experts": {"a": {"typically": about(10), "one_in": 20, "above": about(90)}}}
    assert "share a unit" in cr.combine({"severity": severity | {"losses": [1e4, 2e4, 3e4]}}).warnings[0]
    with pytest.raises(cr.InputError, match="share a unit"):
        cr.combine({"threshold": 1e5, "severity": severity})


def test_experts_above_a_threshold_keep_their_posterior():
    severity = {"experts": {"a": {"typically": about(10), "one_in": 20, "above": about(90)}}}
    result = cr.combine({"threshold": 50, "frequency": {"counts": [2, 3]}, "severity": severity})
    assert "posterior" in result.node
    assert not result.warnings


def test_three_coarse_rules_that_agree_by_luck_do_not_set_the_capital():
    def sizes(typical, one_in, large):
        ranged = [{"best": best, "between": ends} for best, *ends in (typical, large)]
        return {"typically": ranged[0], "one_in": one_in, "above": ranged[1]}

    rates = {"A": {"best": 3000, "between": [2000, 4500]}, "B": {"best": 5000, "between": [3000, 8000]}}
    experts = {"A": sizes((200, 100, 400), 20, (2e3, 1e3, 5e3)), "B": sizes((900, 500, 1500), 100, (2e4, 1e4, 5e4))}
    sources = {"frequency": {"experts": rates}, "severity": {"experts": experts}}
    models = [cr.combine(sources, settings=cr.Settings(seed=seed)).model for seed in (0, 4)]
    first, second = (cr.assess(model, target="loss").losses["loss"].var(0.999) for model in models)
    assert abs(first / second - 1) < min(0.01, sum(model.losses["loss"].draws_error for model in models))
