"""The largest event of a year above an amount, against closed forms and a plain simulation."""

import math

import numpy as np
import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.engine import DEFAULT, infer, largest_event
from causalrisk.model.model import evidence_of

EXPONENTIAL = {"dist": "exponential", "mean": 1}
COUNTS = {
    "poisson": ({"dist": "poisson", "rate": 3}, stats.poisson(3)),
    "binomial": ({"dist": "binomial", "trials": 8, "p": 0.4}, stats.binom(8, 0.4)),
    "negative_binomial": ({"dist": "negbinomial", "mean": 2, "size": 4}, stats.nbinom(4, 4 / 6)),
}


def found_in(model, amount, sizes, settings=DEFAULT, given=None, do=None):
    return largest_event(infer(model, evidence_of(model, given, do), settings), "total", amount, sizes)


def share_above(count, x, m):
    """For unit exponentials. By inclusion and exclusion over the k events above m, each of which is m plus another."""
    total = small = 0.0
    for n in range(1, 45):
        k = np.arange(n + 1)
        terms = (-1.0) ** k * [math.comb(n, i) for i in k] * np.exp(-k * m) * stats.gamma(n).sf(x - k * m)
        total, small = total + count.pmf(n) * terms[0], small + count.pmf(n) * terms.sum()
    return 1 - small / total


@pytest.mark.parametrize("family", COUNTS)
@pytest.mark.parametrize(("method", "error"), [("exact", 1e-3), ("simulation", 0.02)])
def test_exponential_events_follow_the_closed_form(family, method, error):
    frequency, count = COUNTS[family]
    model = cr.Model(losses={"errors": {"frequency": frequency, "severity": EXPONENTIAL}})
    found = found_in(model, 8, [2, 4, 8], cr.Settings(method=method, years=200_000))
    assert found.method == method
    assert dict(found.above) == pytest.approx({m: share_above(count, 8, m) for m in (2, 4, 8)}, abs=error)
    assert share_above(count, 8, found.median) == pytest.approx(0.5, abs=error)


def test_fixed_amounts_count_only_when_strictly_above():
    """Above 9 takes the fine of 10, or both of 5: chances 0.1 and 0.9 * 0.25."""
    sizes = {"fine": (10, 0.1), "a": (5, 0.5), "b": (5, 0.5)}
    model = cr.Model(losses={name: {"severity": size, "probability": p} for name, (size, p) in sizes.items()})
    found = found_in(model, 9, [4, 5, 9, 10])
    assert dict(found.above) == pytest.approx({4: 1, 5: 0.1 / 0.325, 9: 0.1 / 0.325, 10: 0}, abs=1e-6)
    assert found.median == pytest.approx(5, rel=2e-3)


@pytest.mark.parametrize("copula", [{}, {"copula": {"type": "gaussian", "correlation": 0}}])
def test_drivers_findings_gains_and_insurance_against_numpy(copula):
    effects = [{"when": {"controls": "weak"}, "frequency": 2, "severity": 1.5}]
    fraud = {"frequency": {"dist": "poisson", "rate": 1}, "severity": {"dist": "lognormal", "mu": 0, "sigma": 1}}
    trades = {"frequency": {"dist": "poisson", "rate": 2}, "severity": {"dist": "normal", "mean": 0, "sd": 2}}
    model = cr.Model(
        drivers={"controls": {"states": ["weak", "sound"], "p": [0.2, 0.8]}},
        losses={"fraud": fraud | {"effects": effects, "insurance": {"deductible": 3, "limit": 2}}, "trades": trades},
        totals={"total": {"of": ["fraud", "trades"]} | copula},
    )
    rng, years, slots = np.random.default_rng(1), 200_000, np.arange(13)
    weak = rng.random((years, 1)) < 0.5
    gross = rng.lognormal(0, 1, (years, 13)) * (1 + weak / 2) * (slots < rng.poisson(1 + weak))
    others = rng.normal(0, 2, (years, 13)) * (slots < rng.poisson(2, (years, 1)))
    events = np.hstack([gross - np.clip(gross - 3, 0, 2), others])
    largest = events.max(axis=1)[events.sum(axis=1) > 10]

    given = {"controls": {"probability": {"weak": 0.5}}}
    found = found_in(model, 10, [3, 5, 10], cr.Settings(years=200_000), given)
    assert found.method == ("simulation" if copula else "exact")
    assert dict(found.above) == pytest.approx({m: (largest > m).mean() for m in (3, 5, 10)}, abs=0.02)
    assert found.median == pytest.approx(np.median(largest), rel=0.04)


def test_annual_terms_are_simulated_or_refused():
    loss = {"frequency": COUNTS["poisson"][0], "severity": EXPONENTIAL, "insurance": {"annual_deductible": 100}}
    model = cr.Model(losses={"errors": loss})
    found = found_in(model, 8, [4], cr.Settings(years=100_000))
    assert found.method == "simulation"
    assert found.above[0][1] == pytest.approx(share_above(COUNTS["poisson"][1], 8, 4), abs=0.03)
    with pytest.raises(cr.InputError, match="annual terms of 'errors'"):
        found_in(model, 8, [4], cr.Settings(method="exact"))


@pytest.mark.parametrize(("method", "error"), [("exact", 1e-3), ("simulation", 0.02)])
def test_an_imposed_event_counts_and_the_others_make_up_the_rest(method, error):
    frequency, count = COUNTS["poisson"]
    model = cr.Model(losses={"errors": {"frequency": frequency, "severity": EXPONENTIAL}})
    found = found_in(model, 11, [2, 4], cr.Settings(method=method, years=200_000), do={"errors": {"event": 3}})
    assert dict(found.above) == pytest.approx({2: 1, 4: share_above(count, 8, 4)}, abs=error)
