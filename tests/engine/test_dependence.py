"""Copulas, shocks and policies, against closed forms."""

import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import causalrisk as cr
from causalrisk.distributions.amounts import Lognormal
from causalrisk.distributions.bounded import Discrete
from causalrisk.distributions.copulas import NORMAL, Clayton, Elliptical, Gumbel
from causalrisk.distributions.counts import Poisson
from causalrisk.engine.montecarlo.quantile_tables import Lookup
from tests.support import PAYMENTS_FILE, case_model, coin, gamma, lognormal, normal, poisson

QUICK = cr.Settings(years=200_000)
GAUSSIAN = {"type": "gaussian", "correlation": 0.5}


def joined(copula, drivers=None, **losses):
    return cr.Model(drivers=drivers, losses=losses, totals={"total": {"of": list(losses), "copula": copula}})


def compound(rate, shape=2):
    return {"frequency": poisson(rate), "severity": gamma(shape, 1)}


def compound_quantile(rate, shape, level):
    events = np.arange(1, 400)
    return optimize.brentq(
        lambda x: stats.poisson.pmf(events, rate) @ stats.gamma.sf(x, shape * events) - 1 + level, 1e-9, 1e4
    )


@pytest.mark.parametrize("scale", [NORMAL, Elliptical(1), Elliptical(4), Gumbel(2), Clayton(0.5)], ids=str)
def test_the_lookup_gives_each_scores_quantile(scale):
    scores = np.sinh(np.random.default_rng(0).uniform(-0.8, 0.8, 20_000) * scale.reach)
    scores = scores[(scale.tail(scores) > 1e-9) & (scale.tail(scores) < 1 - 1e-9)]
    tails, atoms = scale.tail(scores), Discrete.of([0, 25], [0.9, 0.1])
    assert Lookup.of([Lognormal(0, 2)], scale)(scores) == approx(stats.lognorm.isf(tails, 2), rel=3e-4, abs=1e-5)
    assert (Lookup.of([atoms], scale)(scores) == 25 * (tails < 0.1)).all()
    assert (Lookup.of([Poisson(40)], scale)(scores) == stats.poisson.isf(tails, 40)).all()


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_comonotonic_vars_add_up_and_each_loss_keeps_its_distribution(method):
    model = joined({"type": "comonotonic"}, a=compound(30), b=compound(2, 7))
    losses = cr.assess(model, levels=0.99, settings=cr.Settings(years=200_000, method=method)).losses
    alone = [compound_quantile(30, 2, 0.99), compound_quantile(2, 7, 0.99)]
    assert [losses[name].var(0.99) for name in ("a", "b", "total")] == approx([*alone, sum(alone)], rel=0.01)
    assert losses["total"].mean == approx(74, rel=1e-12 if method == "auto" else 0.003)


def test_the_copula_joins_the_losses_given_the_drivers():
    def loss(sd):
        return {"amount": normal(10, sd), "effects": [{"when": {"bad": "yes"}, "severity": 2}]}

    model, sd = joined(GAUSSIAN, {"bad": coin(0.1)}, a=loss(1), b=loss(3)), math.sqrt(13)
    result = cr.reverse_stress(model, above=26, settings=QUICK)
    good, bad = 0.9 * stats.norm.sf(26, 20, sd), 0.1 * stats.norm.sf(26, 40, 2 * sd)
    assert (result.probability, result.after["bad"]["yes"]) == approx((good + bad, bad / (good + bad)), rel=0.02)
    assert result.method == "simulation"


def test_a_range_of_one_joined_loss_tells_of_the_other():
    found = cr.assess(case_model("gaussian"), given={"fraud": ">60"}, target="outage", settings=QUICK).losses["outage"]
    assert found.mean == approx(80 + 0.5 * 20 * stats.norm.pdf(1) / stats.norm.sf(1), rel=0.004)


def test_a_labelled_matrix_goes_by_its_labels():
    losses = {name: {"amount": normal(0, sd)} for name, sd in zip("abc", (1, 2, 4), strict=True)}
    pairs = {"c": {"a": 0.7}, "b": {"c": -0.3}, "otherwise": 0}
    square = {"labels": ["c", "a", "b"], "matrix": [[1, 0.7, -0.3], [0.7, 1, 0], [-0.3, 0, 1]]}
    first, second = (
        cr.assess(joined(GAUSSIAN | {"correlation": c}, **losses), settings=QUICK) for c in (pairs, square)
    )
    assert first.to_dict() == second.to_dict()
    assert first.losses["total"].var(0.99) == approx(stats.norm.ppf(0.99) * math.sqrt(21 + 5.6 - 4.8), rel=0.012)


def test_a_copula_joins_subtotals_that_have_their_own():
    totals = {"ab": {"of": ["a", "b"], "copula": GAUSSIAN}, "total": {"of": ["ab", "c"], "copula": GAUSSIAN}}
    model = cr.Model(losses={name: {"amount": normal(0, 1)} for name in "abc"}, totals=totals)
    found = cr.assess(model, settings=QUICK).losses["total"].var(0.99)
    assert found == approx(stats.norm.ppf(0.99) * math.sqrt(4 + math.sqrt(3)), rel=0.012)


def test_a_copula_on_counts():
    losses = {name: {"frequency": poisson(rate), "severity": 1} for name, rate in (("a", 3), ("b", 50))}
    found = cr.assess(joined({"type": "comonotonic", "on": "counts"}, **losses), levels=0.9, settings=QUICK)
    assert found.losses["total"].var(0.9) == stats.poisson.ppf(0.9, 3) + stats.poisson.ppf(0.9, 50)


def test_an_invalid_matrix_is_refused_and_the_offered_one_is_taken():
    import yaml

    losses = dict.fromkeys("abc", compound(1))
    with pytest.raises(cr.InputError, match="not positive semi-definite") as refusal:
        joined(GAUSSIAN | {"correlation": {"a": {"b": 0.9, "c": -0.9}, "b": {"c": 0.9}}}, **losses)
    offered = yaml.safe_load(re.search(r"\{.*\}", str(refusal.value))[0])
    assert joined(GAUSSIAN | {"correlation": offered}, **losses).totals["total"].copula.matrix[0][1] == approx(
        0.5, abs=2e-3
    )


@pytest.mark.parametrize(
    ("copula", "message"),
    [
        ({"type": "gausian"}, "Did you mean 'gaussian'"),
        ({"type": "t", "correlation": 0.2}, "lacks 'df'"),
        (GAUSSIAN | {"correlation": -0.6}, "nearest valid one is -0.5"),
        (GAUSSIAN | {"correlation": {"a": {"b": 0.1}}}, "no correlation for a with c and b with c"),
        (GAUSSIAN | {"correlation": {"a": {"b": 0.1}, "b": {"a": 0.2}}}, "must be 0.1 to match"),
        (GAUSSIAN | {"correlation": [[1, 0], [0, 1]]}, "no labels"),
        ({"type": "gumbel", "theta": 0.5}, "from 1 to 100"),
    ],
)
def test_faults_in_a_copula(copula, message):
    with pytest.raises(cr.InputError, match=message):
        joined(copula, **dict.fromkeys("abc", compound(1)))


def test_common_shocks_add_events_and_covariance():
    model = cr.Model(
        shocks={"storm": {"frequency": poisson(2), "hits": {"a": 0.5, "b": 0.8}}},
        losses={"a": {"frequency": poisson(1), "severity": 1}, "b": {"frequency": poisson(0), "severity": 1}},
    )
    years = cr.simulate(model, years=200_000).to_frame()
    assert np.cov(years.a, years.b) == approx(np.array([[2, 0.8], [0.8, 1.6]]), abs=0.02)
    assert cr.assess(model, target="a", settings=QUICK).losses["a"].exceedance(0) == approx(1 - math.exp(-2), abs=0.003)


def test_a_policy_shares_one_limit_and_relief_is_capped():
    policy = {"covers": ["a", "b"], "deductible": 10, "annual_limit": 100, "haircut": "25%"}
    losses = {"a": {"probability": 0.5, "severity": 90}, "b": {"probability": 0.5, "severity": 50}}
    result = cr.assess(cr.Model(losses=losses, policies={"crime": policy}), settings=QUICK)
    assert result.insurance["total"]["recovery"].mean == approx(0.75 * (80 + 40 + 100) / 4, rel=0.01)
    assert result.losses["a"].var(0.999) == approx(90 - 75 * 2 / 3)
    assert result.to_dict()["relief"]["total"] == {
        "level": 0.999,
        "gross": 140,
        "net": 65,
        "capital": 112,
        "capped": True,
    }


def test_a_policy_on_one_loss_matches_its_exact_insurance():
    loss, terms = compound(40), {"annual_deductible": 80, "annual_limit": 30}
    exact = cr.assess(cr.Model(losses={"a": loss | {"insurance": terms}})).insurance["a"]
    found = cr.assess(cr.Model(losses={"a": loss}, policies={"p": {"covers": "a", **terms}}), settings=QUICK).insurance[
        "a"
    ]
    assert found["recovery"].mean == approx(exact["recovery"].mean, rel=0.015)
    assert found["net"].var(0.99) == approx(exact["net"].var(0.99), rel=0.01)


def test_a_simulation_runs_until_its_precision_or_its_cap():
    model = joined(GAUSSIAN, a={"amount": lognormal(0, 2)}, b={"amount": lognormal(0, 2)})
    precise = cr.assess(model, levels=0.99, settings=cr.Settings(precision=0.008))
    assert precise.simulation.years > 1_000_000
    assert precise.losses["total"].error <= 0.008
    capped = cr.assess(model, levels=0.99, settings=cr.Settings(precision=0.008, max_years=200_000))
    assert capped.simulation.years == 200_000
    assert "stopped at its cap" in capped.warnings[0]


def test_the_ways_to_aggregate_two_normals():
    ways = cr.aggregate(case_model("gaussian"), level=0.995, copulas=["gaussian", "comonotonic"], settings=QUICK).ways
    z = stats.norm.ppf(0.995)
    correlated, free, summed = 130 + z * math.sqrt(700), 130 + z * math.sqrt(500), 130 + z * 30
    expected = {"causal structure": free, "independence": free, "sum of VaRs": summed, "comonotonic copula": summed}
    expected |= dict.fromkeys(["the model, with its copula", "square-root formula", "gaussian copula"], correlated)
    assert {name: way.var for name, way in ways.items()} == approx(expected, rel=0.004)


def test_aggregation_says_where_var_is_not_subadditive():
    model = cr.Model(losses={name: {"probability": 0.0008, "severity": 100} for name in "ab"})
    result = cr.aggregate(model, copulas=[])
    assert result.not_subadditive == ["causal structure", "independence"]
    assert "not subadditive" in repr(result)


@pytest.mark.parametrize(
    "count",
    [poisson(100), {"dist": "negbinomial", "mean": 20, "size": 2}, {"dist": "binomial", "trials": 30, "p": 0.2}],
)
def test_verify_shows_panjer_and_the_single_loss_approximation(count):
    model = cr.Model(losses={"a": {"frequency": count, "severity": lognormal(0, 2)}})
    (row,) = cr.verify(model, levels=0.999, settings=cr.Settings(years=1000)).classical
    mean, others = {"poisson": (100, 100), "negbinomial": (20, 30), "binomial": (6, 5.8)}[count["dist"]]
    assert row.panjer == approx(5853.06 if mean == 100 else row.exact, rel=1e-3)
    assert row.single_loss == approx(stats.lognorm.isf(0.001 / mean, 2))
    assert row.with_mean_correction == approx(row.single_loss + others * math.exp(2))


VERBS = ["check", "assess", "stress", "reverse", "limits", "sensitivity", "mitigate", "allocate", "verify", "aggregate"]


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_works_on_a_model_with_ties(run, tmp_path, verb):
    words = cr.load(PAYMENTS_FILE).to_dict()
    words["totals"] = {"total": {"of": list(words["losses"]), "copula": {"type": "t", "df": 4, "correlation": 0.3}}}
    words["shocks"] = {"storm": {"once_in_years": 10, "hits": {"errors": 0.5, "outages": 1}}}
    words["policies"] = {"crime": {"covers": ["fraud", "fine"], "deductible": 1, "annual_limit": 20}}
    cr.save(cr.Model.from_dict(words), tmp_path / "m.yaml")
    found = run(verb, tmp_path / "m.yaml", "--json", *["--years", "5000"] * (verb != "check")).json
    assert found["method"] == "simulation"
    assert verb in ("check", "verify") or found["simulation"]["years"] == 5000


def test_a_shock_too_rare_to_be_drawn_is_pointed_out():
    shock = {"probability": 1e-6, "hits": {"a": 1}}
    model = cr.Model(shocks={"quake": shock}, losses={"a": {"probability": 0, "severity": 1e9}})
    assert "'quake' comes up in few" in " ".join(cr.assess(model, settings=QUICK).warnings)
