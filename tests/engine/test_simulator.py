import math
import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import causalrisk as cr
from causalrisk.engine.montecarlo.sketch import Sketch
from tests import oracle
from tests.support import case_model, coin, gamma, lognormal, normal, poisson


def simulation(years, seed=0):
    return cr.Settings(method="simulation", years=years, seed=seed)


def random_model(rng):
    drivers = oracle.random_drivers(rng, 5, zeros=False)
    counts = [
        poisson(0.3),
        poisson(12),
        {"dist": "negbinomial", "mean": 3, "size": 1.5},
        {"dist": "binomial", "trials": 9, "p": 0.2},
    ]
    sizes = [lognormal(0, 1.2), gamma(0.7, 3), {"dist": "gpd", "shape": 0.3, "scale": 2}, normal(1, 2), 2.5]
    losses = {
        f"l{index}": {
            "frequency": counts[rng.integers(len(counts))],
            "severity": sizes[rng.integers(len(sizes))],
            "effects": [
                {"when": oracle.random_when(rng, drivers), key: rng.uniform(0.5, 3)}
                for key in ("frequency", "severity")
            ],
        }
        for index in range(3)
    }
    return cr.Model(drivers=drivers, losses=losses)


@pytest.mark.parametrize("seed", range(10))
def test_the_engine_agrees_with_the_simulator(seed):
    model = random_model(np.random.default_rng(seed))
    given = [{"d4": "s0"}, {"l0": ">1"}, {"total": ">5"}][seed % 3]
    settings = cr.Settings(years=200_000, seed=seed)
    result = cr.verify(model, given=given, do={"d1": "s1"}, levels=[0.2, 0.9, 0.995], settings=settings)
    assert result.agrees, result


def test_verify_takes_its_levels_from_an_iterator():
    model = random_model(np.random.default_rng(0))
    result = cr.verify(model, levels=iter([0.9, 0.99]), settings=cr.Settings(years=2000))
    assert [row.figure for row in result.losses if row.figure.startswith("VaR")] == ["VaR 90%", "VaR 99%"]


def test_verify_notices_a_wrong_engine(monkeypatch):
    monkeypatch.setattr("causalrisk.distributions.counts.Poisson.pgf", lambda self, d: np.exp(1.05 * self.rate * d))
    model = cr.Model(losses={"a": {"frequency": poisson(7.7), "severity": gamma(2, 1)}})
    assert not cr.verify(model, levels=0.9, settings=cr.Settings(years=100_000)).agrees


def test_the_seed_decides_the_answer():
    first, again, other = (
        cr.assess(case_model("signed"), settings=simulation(5000, seed)).to_dict() for seed in (1, 1, 2)
    )
    assert first == again != other
    assert first["method"] == "simulation"


def test_memory_does_not_grow_with_the_events():
    model = cr.Model(losses={"a": {"frequency": poisson(300_000), "severity": lognormal(0, 1)}})
    tracemalloc.start()
    mean = cr.assess(model, target="a", levels=0.5, settings=simulation(100)).losses["a"].mean
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert mean == approx(300_000 * math.exp(0.5), rel=2e-3)
    assert peak < 8 * 300_000 * 100 / 4


def test_intervals_cover_the_truth_as_often_as_they_claim():
    rng, covered = np.random.default_rng(0), []
    for _ in range(300):
        amounts = rng.exponential(2, 3000)
        estimate = Sketch.of(amounts, np.exp(-amounts / 2)).var(0.9)  # weighted into an exponential of mean 1
        covered.append(estimate.low <= stats.expon.ppf(0.9) <= estimate.high)
    assert np.mean(covered) > 0.92


def test_an_infinite_mean_is_not_reported_as_a_sample_mean():
    assert (
        cr.assess(case_model("infinite_mean"), settings=simulation(2000)).to_dict()["losses"]["total"]["mean"] is None
    )


def wide_model(count=40):
    drivers = {f"d{index}": coin(0.5, adverse=["yes"]) for index in range(count)}
    effects = [{"when": {name: "yes"}, "frequency": 1.02} for name in drivers]
    return cr.Model(drivers=drivers, losses={"a": {"frequency": poisson(2), "severity": 1, "effects": effects}})


def test_a_model_too_wide_is_simulated_with_a_notice_or_refused():
    result = cr.assess(wide_model(), target="a", levels=0.9, settings=cr.Settings(years=40_000))
    assert result.method == cr.check(wide_model()).method == "simulation"
    assert "too wide" in result.warnings[0]
    assert result.losses["a"].mean == approx(2 * 1.01**40, rel=0.015)
    with pytest.raises(cr.InputError, match="too wide"):
        cr.assess(wide_model(), settings=cr.Settings(method="exact"))


def test_ranges_of_two_totals_are_simulated():
    spec = oracle.random_discrete_model(np.random.default_rng(1), sizes=(1, 2.5, 3))
    years, chance = oracle.condition(oracle.outcomes(spec), lambda year: year["part"] > 0 and year["total"] > 3)
    result = cr.assess(cr.Model(**spec), given={"part": ">0", "total": ">3"}, settings=cr.Settings(years=300_000))
    assert result.method == "simulation"
    assert result.evidence_probability == approx(chance, rel=0.02)
    assert result.losses["l3"].mean == approx(oracle.mean(years, "l3"), rel=0.03)


def test_a_thin_tail_comes_with_a_warning():
    result = cr.reverse_stress(case_model("signed"), tail=0.01, settings=simulation(2000))
    assert any("rests on only 20 simulated years" in warning for warning in result.warnings)
