import numpy as np
import pytest
from pytest import approx
from scipy import stats

import causalrisk as cr
from causalrisk.engine.factors.ranked_tables import ranked_table
from causalrisk.model.ranked import Ranked
from tests.support import coin


def row_by_definition(function, weights, variance, sizes, combination, states):
    x = np.array(np.meshgrid(*(np.linspace(s / k, (s + 1) / k, 5) for s, k in zip(combination, sizes, strict=True))))
    x, n = x.reshape(len(sizes), -1), len(sizes)
    if function == "wmean":
        centre = np.average(x, axis=0, weights=weights)
    elif function == "mixminmax":
        centre = np.average([x.min(axis=0), x.max(axis=0)], axis=0, weights=weights)
    else:
        each = [(weights[i] * x[i] + np.delete(x, i, axis=0).sum(axis=0)) / (weights[i] + n - 1) for i in range(n)]
        centre = np.min(each, axis=0) if function == "wmin" else np.max(each, axis=0)
    centres, counts = np.unique(centre.round(12), return_counts=True)
    rows = np.diff(stats.norm.cdf(np.linspace(0, 1, states + 1), centres[:, None], variance**0.5))
    return np.average(rows / rows.sum(axis=1, keepdims=True), axis=0, weights=counts)


@pytest.mark.parametrize("function", ["wmean", "wmin", "wmax", "mixminmax"])
@pytest.mark.parametrize(
    ("sizes", "variance", "within"), [((3, 2), 0.01, 1e-9), ((3, 5, 2, 4, 3, 3), 1e-4, 1e-3), ((5,) * 8, 0.002, 1e-3)]
)
def test_tables_match_the_definition(function, sizes, variance, within):
    weights = (3, 1) if function == "mixminmax" else (5, 0.5, 2, 3, 1, 8, 2.5, 3)[: len(sizes)]
    table = ranked_table(Ranked(function, tuple(map(str, range(len(sizes)))), weights, frozenset(), variance), sizes, 5)
    rng = np.random.default_rng(0)
    for combination in [(0,) * len(sizes), (1,) * len(sizes), *(tuple(rng.integers(sizes)) for _ in range(4))]:
        assert table[combination] == approx(
            row_by_definition(function, weights, variance, sizes, combination, 5), abs=within
        )


def test_reversed_parents_and_cases_that_override():
    three = {"states": ["low", "medium", "high"], "p": [0.2, 0.5, 0.3]}
    ranked = {"function": "wmin", "weights": {"b": 3, "a": 1}, "reversed": ["b"], "variance": 0.02}
    child = {"states": three["states"], "ranked": ranked, "cases": [{"when": {"off": "yes"}, "state": "low"}]}
    model = cr.Model(drivers={"a": three, "b": three, "off": coin(0.1), "child": child})
    row = cr.assess(model, given={"a": "medium", "b": "low"}).drivers["child"]
    assert list(row.values()) == approx(0.9 * row_by_definition("wmin", (3, 1), 0.02, (3, 3), (2, 1), 3) + [0.1, 0, 0])
    assert cr.verify(model, given={"child": "high"}, settings=cr.Settings(years=100_000)).agrees


@pytest.mark.parametrize("count", [3, 60])
def test_noisy_or(count):
    causes = [{"when": {f"c{i}": "yes"}, "p": 0.3} for i in range(count)]
    effect = {"states": ["no", "yes"], "noisy_or": {"leak": 0.01, "causes": causes}}
    model = cr.Model(drivers={"effect": effect} | {f"c{i}": coin(0.1) for i in range(count)})
    result = cr.assess(model, given={"effect": "yes"})
    assert result.evidence_probability == approx(1 - 0.99 * 0.97**count)
    assert result.drivers["c0"]["yes"] == approx(
        0.1 * (1 - 0.99 * 0.7 * 0.97 ** (count - 1)) / result.evidence_probability
    )
    assert cr.verify(model, given={"effect": "yes"}, settings=cr.Settings(years=20_000)).agrees
