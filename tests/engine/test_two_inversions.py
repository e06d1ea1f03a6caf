"""The contour against the grid, and against closed forms. Wherever the contour settles, it is within its error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import causalrisk as cr
from causalrisk.engine import infer
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.model.evidence import Evidence
from tests.support import case_model, coin, gamma, lognormal, normal, poisson

LEVELS = (0.1, 0.5, 0.9, 0.99, 0.999, 0.9999)


def random_severity(rng):
    size = float(rng.choice([1, 2, 5, 10, 100, rng.uniform(0.1, 30)]))
    body = lognormal(np.log(size), rng.uniform(0.3, 2))
    tail = {"dist": "gpd", "shape": rng.uniform(-0.3, 0.8), "scale": 2 * size}
    choices = [
        *[body] * 3,
        tail,
        gamma(10 ** rng.uniform(-1, 1), size),
        {"dist": "weibull", "shape": rng.uniform(0.4, 3), "scale": size},
        {"dist": "pareto", "shape": rng.uniform(0.9, 4), "scale": size},
        {"dist": "pert", "low": size / 2, "mode": size, "high": 6 * size},
        {"dist": "uniform", "low": size * rng.choice([0, 0.5, 0.98]), "high": size},
        {"dist": "spliced", "body": body, "threshold": 3 * size, "tail_probability": 0.1, "tail": tail},
        size,
        lognormal(np.log(size), 10 ** rng.uniform(-3, -0.7)),
        {"dist": "empirical", "sizes": (size * np.arange(1, rng.integers(3, 60))).tolist()},
        {"dist": "mixture", "parts": [{"p": 0.9, "amount": gamma(1, size / 200)}, {"p": 0.1, "amount": size}]},
        normal(size, size * rng.uniform(0.2, 1)),
    ]
    return choices[rng.integers(len(choices))]


def random_loss(rng):
    rate = 10 ** rng.uniform(-1.5, 2.3)
    counts = [
        {"frequency": poisson(rate)},
        {"frequency": poisson(rate * rng.choice([1, 0.1]))},
        {"frequency": {"dist": "negbinomial", "mean": rate, "size": rng.uniform(1, 20)}},
        {"frequency": {"dist": "binomial", "trials": 40, "p": 0.3}},
        {"probability": float(rng.choice([0.001, 0.01, 0.1, 0.3]))},
        {"frequency": {"dist": "poisson", "rate": f"{min(rate, 20):.3f} * pace"}},
    ]
    loss = {"severity": random_severity(rng), **counts[rng.integers(len(counts))]}
    loss["effects"] = [{"when": {"weak": "yes"}, str(rng.choice(["frequency", "severity"])): 2}]
    if rng.random() < 0.25:
        loss["insurance"] = {"deductible": float(rng.choice([1, 10])), "limit": float(rng.choice([5, 100]))}
    return loss


def random_model(seed):
    rng = np.random.default_rng(seed)
    losses = {f"loss {n}": random_loss(rng) for n in range(rng.integers(1, 4))}
    quantities = {"quantities": {"pace": {"value": gamma(8, 1 / 8)}}} if "pace" in str(losses) else {}
    return cr.Model(drivers={"weak": coin(0.1)}, losses=losses, **quantities), float(rng.choice(LEVELS))


def inversion(model, tolerance=1e-3):
    situation = infer(model, Evidence(), cr.Settings(tolerance=tolerance, memory_gb=0.2))
    return situation.exact.distribution("total").inversion


def disagreement(seed):
    """The gap between the two inversions as a share of their errors, or None if the contour hands over."""
    model, level = random_model(seed)
    try:
        if not (settled := inversion(model).settled(level)):
            return None
        on_grid = inversion(model, 1e-4).grid.figures(level)
    except NeedsSimulation:
        return None
    # The grid's error is an estimate and no bound, so it counts three times.
    allowed = settled.error + 3 * on_grid.error + 2e-6
    shortfall = abs(settled.es / on_grid.es - 1) if np.isfinite(on_grid.es) else float(np.isfinite(settled.es))
    return max(abs(settled.var / on_grid.var - 1), shortfall) / allowed


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_the_two_inversions_agree(seed):
    assert (disagreement(seed) or 0) <= 1


@pytest.mark.parametrize("severity", [lognormal(0, 2), gamma(0.3, 5), {"dist": "pareto", "shape": 0.9, "scale": 1}])
@pytest.mark.parametrize("rate", [0.2, 20, 2000])
def test_a_smooth_total_never_needs_the_grid(severity, rate):
    losses = {"a": {"frequency": poisson(rate), "severity": severity}, "fine": {"probability": 0.02, "severity": 3}}
    assert inversion(cr.Model(losses=losses)).settled(0.999)


@pytest.mark.parametrize("rate", [0.5, 5, 300])
@pytest.mark.parametrize("level", [0.9, 0.999, 0.99999])
def test_the_error_is_honest_on_a_closed_form(rate, level):
    """Given n events, a sum of exponentials is a gamma."""
    n = np.arange(1, 900)
    var = optimize.brentq(lambda x: stats.poisson.pmf(n, rate) @ stats.gamma.sf(x, n) - (1 - level), 0, 900, xtol=1e-12)
    es = stats.poisson.pmf(n, rate) @ (n * stats.gamma.sf(var, n + 1)) / (1 - level)
    found = inversion(cr.Model(losses={"a": {"frequency": poisson(rate), "severity": gamma(1, 1)}})).settled(level)
    assert (found.var, found.es) == approx((var, es), rel=found.error)
    assert found.error < 2.5e-4


@pytest.mark.parametrize("rate", [30, 100, 1000])
@pytest.mark.parametrize("sd", [1e-4, 3e-3])
def test_a_comb_between_the_points_is_not_taken_for_a_slope(rate, sd):
    """Nearly fixed sizes leave the transform dead over all the first points. Given n events the sum is normal."""
    n = np.arange(1, 2 * rate + 100)
    chances = stats.poisson.pmf(n, rate)
    var = optimize.brentq(lambda x: chances @ stats.norm.sf(x, n, sd * np.sqrt(n)) - 0.001, 1, n[-1])
    model = cr.Model(losses={"a": {"frequency": poisson(rate), "severity": normal(1, sd)}})
    found = inversion(model).settled(0.999)
    assert found is None or found.var == approx(var, rel=found.error)


def test_the_bank_and_the_published_lognormal_settle():
    """The bank's reference is from a fine grid of a separate engine, and the other from Shevchenko (2010)."""
    assert inversion(case_model("bank")).settled(0.999).var == approx(982.587, rel=3e-6)
    assert inversion(case_model("lognormal_100")).settled(0.999).var == approx(5853.06, rel=1e-6)


def test_a_light_atom_is_still_a_possible_finding():
    """The year's total is just 50 if the fine lands and nothing else happens."""
    losses = {
        "a": {"frequency": poisson(8), "severity": lognormal(1, 1)},
        "fine": {"probability": 1e-3, "severity": 50},
    }
    result = cr.assess(cr.Model(losses=losses), given={"total": {"at_least": 50, "at_most": 50}}, target="total")
    assert result.losses["total"].mean == approx(50, rel=1e-3)
