"""AgenaRisk's simulated nodes, against formulas, a simulation in SciPy, and the results stored in its files."""

import json

import numpy as np
import pytest
from scipy import stats

import causalrisk as cr
from tests.support import shared_data


def cmpx(expression='Comparative(if(cost > 12, "True", "False"))', observations=(), **last):
    def node(name, expressions, partitions=(), **setup):
        kind = "Partitioned" if partitions else "Expression"
        table = {"type": kind, "expressions": expressions, "partitions": partitions}
        return {"id": name, "configuration": {"table": table, **setup}}

    grade = {"type": "Ranked", "states": ["low", "high"], "table": {"probabilities": [[0.25], [0.75]]}}
    cost = {"type": "ContinuousInterval", "simulated": True, "variables": [{"name": "k", "value": 10}]}
    nodes = [
        {"id": "grade", "configuration": grade},
        node("cost", ["Normal(k, 2^2)", "TNormal(12, sqrt(81), 9, 30)"], ["grade"], **cost),
        node("last", [expression], **last),
    ]
    links = [{"parent": a, "child": b} for a, b in [("grade", "cost"), ("grade", "last"), ("cost", "last")]]
    sets = [{"id": "case", "observations": observations}]
    return json.dumps({"model": {"networks": [{"id": "n", "nodes": nodes, "links": links}], "dataSets": sets}})


COSTS = stats.norm(10, 2), stats.truncnorm(-1, 6, 12, 3)
SIMULATED = {"type": "ContinuousInterval", "simulated": True}


@pytest.fixture
def opened(tmp_path):
    def opened(text, **options):
        (tmp_path / "a.cmpx").write_text(text)
        return cr.load(tmp_path / "a.cmpx", **options)

    return opened


@pytest.mark.parametrize(
    ("text", "state"),
    [(cmpx(), "True"), (cmpx("Arithmetic(cost/2)", type="ContinuousInterval", states=["0 - 6", "6 - 9"]), "6 - 9")],
)
def test_a_driver_is_cut_from_a_partitioned_quantity(opened, text, state):
    found = cr.assess(opened(text)).drivers["last"][state]
    assert found == pytest.approx(0.25 * COSTS[0].sf(12) + 0.75 * COSTS[1].sf(12), abs=2e-3)


@pytest.mark.parametrize(
    ("expression", "mean"),
    [
        ("Arithmetic(8*grade)", 8 * (0.25 * 0.25 + 0.75 * 0.75)),
        ("Log Normal(1, 0.25)", np.exp(1.125)),
        ("Exponential(0.5)", 2),
        ("Triangle(1, 8, 3)", 4),
        ("Beta(1, 3, 10, 14)", 11),
        ("Uniform(-1, 1.0E1)", 4.5),
    ],
)
def test_families(opened, expression, mean):
    assert cr.assess(opened(cmpx(expression, **SIMULATED))).quantities["last"] == pytest.approx(mean, rel=1e-3)


def test_a_scenario_observes_a_quantity(opened):
    seen = [{"network": "n", "node": "cost", "entries": [{"weight": 1, "value": "11.0"}]}]
    low, high = 0.25 * COSTS[0].pdf(11), 0.75 * COSTS[1].pdf(11)
    found = cr.assess(opened(cmpx(observations=seen)), scenario="case").drivers["grade"]["low"]
    assert found == pytest.approx(low / (low + high), rel=1e-2)


@pytest.mark.parametrize(
    ("expression", "reason"),
    [("Poisson(3)", "a Poisson"), ("Arithmetic(sin(cost))", "function sin"), ("Arithmetic(grade/cost)", "can be zero")],
)
def test_what_the_language_cannot_say_is_refused_or_left_out(opened, expression, reason):
    with pytest.raises(cr.InputError, match=rf"cannot hold 'last' \(.*{reason}"):
        opened(cmpx(expression, **SIMULATED))
    assert list(opened(cmpx(expression, **SIMULATED), skip_unsupported=True).quantities) == ["cost"]


def test_car_costs_match_the_stored_means():
    model = cr.load(path := shared_data("networks/CarCosts.cmpx"))
    for scenario in json.loads(path.read_text())["model"]["dataSets"]:
        found = cr.assess(model, scenario=scenario["id"]).quantities
        stored = {result["node"]: result["summaryStatistics"]["mean"] for result in scenario["results"]}
        assert dict(found) == pytest.approx({name: stored[name] for name in found}, rel=0.04)


def test_the_software_project_beside_its_stored_results():
    """AgenaRisk's coarse bins raise its means, so SciPy's draws from the same expressions are the closer check."""
    path = shared_data("networks/SWProjectRiskCont.cmpx")
    found = cr.assess(cr.load(path), settings=cr.Settings(method="simulation", years=100_000))
    stored = {result["node"]: result for result in json.loads(path.read_text())["model"]["dataSets"][0]["results"]}
    chances = {name: [state["value"] for state in result["resultValues"]] for name, result in stored.items()}
    for name in found.drivers.keys() - {"qefddd", "qefdd", "qf", "us", "lpr"}:
        assert list(found.drivers[name].values()) == pytest.approx(chances[name], abs=0.01)
    for name in found.quantities.keys() & stored.keys():
        assert 1 <= stored[name]["summaryStatistics"]["mean"] / found.quantities[name] < 1.15

    rng, size = np.random.default_rng(1), 100_000

    def cut(mean, variance, high):
        sd = np.sqrt(variance)
        return stats.truncnorm.rvs(-mean / sd, (high - mean) / sd, mean, sd, size, random_state=rng)

    tefa = cut(12, 1000, 120) * (1 + cut(5, 500, 1000) ** 0.8)
    quality = rng.choice([0.12, 0.5, 1, 2, 5], size, p=np.divide(chances["pprq"], sum(chances["pprq"])))
    tef = cut(tefa * quality, tefa / 10, 1e6)
    fd = cut(40 * tef**0.8, 100 * tef**1.7, 1e6)
    gap = rng.normal(6 - fd / (5 * tef**0.8), 0.1**0.5)
    assert [found.quantities[n] for n in ("tefa", "tef", "fd")] == pytest.approx(np.mean([tefa, tef, fd], 1), rel=0.02)
    shares = np.bincount(np.digitize(gap, [-5, -3, -1, 1, 3, 5])) / size
    assert list(found.drivers["qefddd"].values()) == pytest.approx(shares, abs=0.01)
