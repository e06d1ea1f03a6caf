import logging
import sys

import numpy as np
import pytest

import causalrisk as cr
from causalrisk.analysis import second_engine
from causalrisk.engine import Situation
from tests import oracle

FEW = cr.Settings(years=2000)


def child(parent, test="bad"):
    return {"states": ["ok", "bad"], "cases": [{"when": {parent: test}, "p": [0.3, 0.7]}, {"p": [0.9, 0.1]}]}


ROOT = {"states": ["ok", "bad"], "p": [0.8, 0.2]}
PAIR = cr.Model(drivers={"a": ROOT, "b": child("a")})
MIXED = cr.Model(
    drivers={"a": ROOT, "b": child("a"), "apart": ROOT, "busy": child("volume", "> 1")},
    quantities={"volume": {"value": {"dist": "exponential", "mean": 1}}},
    losses={"fine": {"probability": 0.2, "severity": 5, "effects": [{"when": {"b": "bad"}, "frequency": 2}]}},
)


@pytest.mark.parametrize(
    ("evidence", "by_bayes"),
    [
        ({}, 0.2),
        ({"given": {"b": "bad"}}, 0.14 / 0.22),
        ({"given": {"b": {"likelihood": {"ok": 0.2, "bad": 0.6}}}}, (0.14 * 3 + 0.06) / (0.22 * 3 + 0.78)),
        ({"given": {"b": {"states": "bad", "probability": 0.6}}}, 0.6 * 0.14 / 0.22 + 0.4 * 0.06 / 0.78),
        ({"do": {"b": "bad"}}, 0.2),
    ],
)
def test_each_kind_of_evidence_reaches_pgmpy(evidence, by_bayes, caplog):
    with caplog.at_level(logging.DEBUG):
        found = cr.verify(PAIR, settings=FEW, **evidence).to_dict()["pgmpy"]
    assert found["agrees"] is True and not found["not_checked"]
    assert found["drivers"][1]["pgmpy"] == pytest.approx(by_bayes)
    assert not [record for record in caplog.records if record.name.startswith("pgmpy")]


@pytest.mark.parametrize("seed", range(4))
def test_all_kinds_at_once(seed):
    drivers = oracle.random_drivers(np.random.default_rng(seed), 12, zeros=False)
    given = {
        "d11": "s0",
        "d9": {"states": "s0", "probability": 0.3},
        "d4": {"states": "s1", "probability": 0.6},
        "d7": ["s0", "s1"],
    }
    found = cr.verify(cr.Model(drivers=drivers), given=given, do={"d5": "s1"}, settings=FEW).pgmpy
    assert found.agrees and not found.not_checked


def test_a_fault_too_small_for_the_simulator_is_caught(monkeypatch):
    right = {"a": np.array([0.8, 0.2]), "b": np.array([0.78, 0.22])}
    exact = property(lambda _: right | {"b": right["b"] + [1e-5, -1e-5]})
    monkeypatch.setattr(Situation, "posteriors", exact)
    result = cr.verify(PAIR, settings=FEW)
    assert all(row.agrees for row in result.drivers)
    assert result.to_dict()["agrees"] is False
    assert "DISAGREES on b." in result.sections()[0]


@pytest.mark.parametrize(
    ("evidence", "reasons"),
    [
        ({}, {"busy": "a quantity is"}),
        ({"do": {"busy": "bad"}}, {}),
        ({"given": {"fine": "> 1"}}, {"a": "a finding on", "b": "a finding on", "busy": "a quantity is"}),
    ],
)
def test_what_pgmpy_cannot_take_is_named(evidence, reasons):
    result = cr.verify(MIXED, settings=FEW, **evidence)
    assert result.pgmpy.agrees and result.pgmpy.not_checked.keys() == reasons.keys()
    assert all(reason in result.pgmpy.not_checked[name] and reason in str(result) for name, reason in reasons.items())


@pytest.mark.parametrize(("bound", "reason"), [("MAX_CELLS", "too wide"), ("_MOST_WORK", "time ran out")])
def test_the_work_is_bounded(monkeypatch, bound, reason):
    monkeypatch.setattr(second_engine, bound, 3)
    result = cr.verify(PAIR, settings=FEW)
    assert result.agrees and reason in result.pgmpy.not_checked["b"]


def test_without_pgmpy_the_simulator_still_judges(monkeypatch):
    monkeypatch.setitem(sys.modules, "pgmpy.inference", None)
    result = cr.verify(PAIR, settings=FEW)
    assert result.agrees and result.pgmpy.agrees is None and "cannot be imported" in str(result)
