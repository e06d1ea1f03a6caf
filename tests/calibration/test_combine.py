import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import causalrisk as cr
from tests.support import RELEASED

COUNTS = [0, 0, 0, 0, 1, 0, 1, 1, 1, 0, 2, 1, 1, 2, 0]
EXPERT = {"mean": 0.5, "between": [0.25, 0.75], "chance": 2 / 3}


def belief(key, **sources):
    return cr.combine(sources).parameters[key]


def test_shevchenkos_rate():
    rate = belief("rate", frequency={"prior": EXPERT, "counts": COUNTS})
    assert (rate.prior["shape"], rate.prior["scale"], rate.mean) == approx((3.40744, 0.146738, 0.61460), rel=1e-5)
    assert rate.mean == approx(rate.credibility * 10 / 15 + (1 - rate.credibility) * 0.5)
    experts = {"say": [0.7], "variation": 0.5}
    assert belief("rate", frequency={"prior": EXPERT, "counts": COUNTS, "experts": experts}).mean == approx(
        0.64221, rel=1e-5
    )


def test_alexanders_figures():
    assert belief(
        "probability", probability={"prior": {"losses": 15, "trials": 300}, "losses": 6, "trials": 60}
    ).mean == approx(22 / 362)
    assert belief(
        "probability", probability={"prior": {"mean": 0.05, "sd": 0.02}, "losses": 6, "trials": 60}
    ).mean == approx(12 / 180, abs=3e-4)
    found = cr.combine({"estimates": {"internal": {"mean": 2, "sd": 1}, "external": {"mean": 3, "sd": 1.5}}}).to_dict()[
        "estimates"
    ]
    assert (found["mean"], found["sd"]) == approx((2.31, 0.83), abs=0.005)


def test_a_scorecard_prior():
    from scipy import stats

    prior = belief(
        "rate", frequency={"prior": {"score": "very unlikely", "certainty": "fairly uncertain", "trials": 120}}
    ).prior
    assert (prior["mean"], stats.gamma.ppf(0.99, prior["shape"], scale=prior["scale"])) == approx((6.6, 6.6 * 2.5))


def test_normal_lognormal():
    mu = belief("mu", severity={"sigma": 2, "prior": {"mu": {"mean": 1, "sd": 1}}, "losses": np.exp([2, 3, 4, 7])})
    assert (mu.credibility, mu.mean, mu.sd) == approx((0.5, 2.5, 0.5**0.5))


def test_the_sampler_matches_the_conjugate_answer():
    logs = np.random.default_rng(0).normal(3, 2, 12)
    prior = {"mu": {"mean": 1, "sd": 1}, "sigma": {"mean": 2, "sd": 0.01}}
    mu = belief("mu", severity={"prior": prior, "losses": np.exp(logs)})
    assert (mu.mean, mu.sd) == approx(((1 + 3 * logs.mean()) / 4, 0.5), abs=0.05)


def test_empirical_bayes_from_firms_scaled_by_size():
    rng = np.random.default_rng(1)
    firm = np.repeat(np.arange(200), rng.poisson(5 * rng.gamma(4, 2, 200)))
    size = np.exp(rng.normal(0, 2, 200))[firm]
    logs = rng.normal(rng.normal(3, 0.4, 200)[firm], 1) + 0.25 * np.log(size / 10)
    frame = pd.DataFrame(
        {"year": rng.integers(2015, 2020, len(firm)), "amount": np.exp(logs), "firm": firm, "staff": size}
    )
    external = {"register": cr.load_register(frame, by="firm", size="staff"), "our_size": 10}
    result = cr.combine(
        {"external": external, "frequency": {"prior": "external"}, "severity": {"sigma": 1, "prior": "external"}}
    )
    rate, mu = result.parameters["rate"], result.parameters["mu"]
    assert (rate.mean, rate.sd, mu.mean, mu.sd, result.details["size_exponent"]) == approx(
        (8, 4, 3, 0.4, 0.25), rel=0.15
    )


def test_the_predictive_loss_has_the_predictive_mean():
    sources = {
        "frequency": {"prior": {"shape": 4, "scale": 2}},
        "severity": {"sigma": 1, "prior": {"mu": {"mean": 0, "sd": 0.5}}},
    }
    assert cr.assess(cr.combine(sources).model).losses["loss"].mean == approx(8 * math.exp(0.625), rel=0.01)


def test_a_sources_file_names_its_register(run):
    assert run("combine", RELEASED / "payments_sources.yaml", "--json").json["parameters"]["rate"]["observed"] == 15 / 6


def test_contradictions_are_named():
    with pytest.raises(cr.InputError, match="contradict"):
        cr.combine({"frequency": {"prior": EXPERT | {"mean": 2}}})


def test_sources_can_be_given_in_the_unit_of_a_model():
    register = cr.load_register(pd.DataFrame({"year": [2020, 2021], "amount": [2e6, 8e6]}))
    severity = {"sigma": 1, "prior": {"mu": {"mean": 0, "sd": 1}}}
    sources = {"unit": "EUR m", "internal": {"register": register, "divide_by": 1e6}, "severity": severity}
    found = cr.combine(sources | {"frequency": {"prior": EXPERT}})
    assert found.parameters["mu"].mean == approx(math.log(2 * 8) / 3)
    assert found.model.unit == "EUR m"


def test_sources_that_cannot_serve_are_named():
    frame = pd.DataFrame({"year": [2020, 2021], "amount": [2, 8], "firm": ["a", "b"]})
    external = {"external": {"register": cr.load_register(frame, by="firm")}}
    assert "external register is not used" in cr.combine(external | {"frequency": {"prior": EXPERT}}).warnings[0]
    with pytest.raises(cr.InputError, match="three firms"):
        cr.combine(external | {"severity": {"sigma": 1, "prior": "external"}})
    with pytest.raises(cr.InputError, match="past 1"):
        cr.combine({"probability": {"prior": {"score": "very likely", "certainty": "very certain"}}})


@pytest.mark.parametrize(("divisor", "warned"), [(1, True), (1000, False)])
def test_registers_in_different_units(divisor, warned):
    ours, theirs = (
        cr.load_register(pd.DataFrame({"year": [2020, 2021], f"amount (EUR {scale})": [3, 4]})) for scale in "mk"
    )
    sources = {"internal": {"register": ours}, "external": {"register": theirs, "divide_by": divisor}}
    result = cr.combine(sources | {"frequency": {"prior": EXPERT}})
    assert any("in EUR m, and the external one in EUR k" in warning for warning in result.warnings) == warned


def test_the_weight_on_our_data_is_said_to_leave_out_the_experts():
    frequency = {"prior": {"shape": 2, "scale": 0.2}, "counts": COUNTS}
    words = "weight of 75.0% on our own data"  # 15 years against a prior worth 1 / 0.2
    assert f"{words}." in cr.combine({"frequency": frequency}).sections()[0]
    advised = cr.combine({"frequency": frequency | {"experts": {"say": [0.7], "variation": 0.5}}})
    assert f"{words} against the prior, before the experts" in advised.sections()[0]
