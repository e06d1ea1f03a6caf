"""Reverse stress: the causes that it names, the best years, and the ways to break a statement."""

import json
import math
import pickle

import pytest

import causalrisk as cr
from causalrisk.analysis.causes import actionable


def switch(p=None, after=None, **more):
    cases = {"cases": [{"when": {after: "bad"}, "p": [0.8, 0.2]}, {"p": [0.05, 0.95]}]} if after else {"p": [p, 1 - p]}
    return {"states": ["bad", "good"], "adverse": ["bad"]} | cases | more


def fined(appetite=None, **roles):
    """Budget -> backups -> outage -> a fine of 100, with a chance of 30% or 5%. Complaints follow an outage."""
    drivers = {
        "budget": switch(0.1),
        "backups": switch(after="budget"),
        "outage": switch(after="backups"),
        "complaints": switch(after="outage"),
    }
    cases = [{"when": {"outage": "bad"}, "probability": 0.3}, {"probability": 0.05}]
    return cr.Model(
        drivers={name: node | ({"role": roles[name]} if name in roles else {}) for name, node in drivers.items()},
        losses={"fine": {"severity": 100, "cases": cases}},
        appetite={"board": appetite or {"above": 50, "max_probability": 0.15}},
    )


def bad_after(p):
    return 0.05 + 0.75 * p


OUTAGE = bad_after(bad_after(0.1))
FINE = 0.05 + 0.25 * OUTAGE


@pytest.mark.parametrize(
    ("roles", "causes"),
    [
        ({}, {"budget"}),
        ({"backups": "control", "complaints": "control"}, {"budget", "backups"}),
        ({"budget": "indicator"}, {"backups"}),
    ],
)
def test_causes_follow_roles_and_else_the_structure(roles, causes):
    assert actionable(fined(**roles), ["total"]) == causes


def test_the_headline_names_a_cause_and_not_the_outcome():
    result = cr.reverse_stress(fined(backups="control"), above=50)
    assert result.shifted[0] == "outage"
    assert "clearest is backups = bad" in result.sections()[0]


def test_the_best_years_stand_beside_the_worst_and_survive_a_pickle():
    result = pickle.loads(pickle.dumps(cr.reverse_stress(fined(), above=50)))
    assert "opposite" not in vars(result)
    assert result.opposite.probability == pytest.approx(1 - FINE)
    assert result.opposite.drivers["outage"]["bad"] == pytest.approx(0.7 * OUTAGE / (1 - FINE))
    assert result.largest_event.median == pytest.approx(100, rel=2e-3)
    assert "mostly one large event" in repr(result)
    assert len(result.plot().axes[0].containers) == 3


def test_many_small_events_are_called_so():
    errors = {"frequency": {"dist": "poisson", "rate": 200}, "severity": {"dist": "exponential", "mean": 1}}
    assert "mostly many smaller events" in repr(cr.reverse_stress(cr.Model(losses={"errors": errors})))


def test_a_statement_gives_its_years_triggers_and_numbers():
    found = cr.reverse_stress(fined(), appetite="board").to_dict()
    assert (found["threshold"], found["probability"]) == (50, pytest.approx(FINE))
    assert [(t["do"], t["breach_probability"]) for t in found["triggers"]] == [
        ({"outage": "bad"}, pytest.approx(0.3)),
        ({"backups": "bad"}, pytest.approx(0.25)),
        ({"budget": "bad"}, pytest.approx(0.05 + 0.25 * bad_after(0.8))),
    ]
    assert [t["do"] for t in found["cause_triggers"]] == [{"budget": "bad"}]
    path, first = next(iter(found["numbers"].items()))
    assert path == "losses.fine.cases.1.probability"
    assert first["new"] == pytest.approx((0.15 - 0.3 * OUTAGE) / (1 - OUTAGE), rel=2e-3)
    for path, change in found["numbers"].items():
        assert 0.15 < cr.reverse_stress(fined().with_numbers({path: change["new"]}), above=50).probability < 0.1505


def test_a_broken_statement_gives_the_numbers_that_mend_it():
    result = cr.reverse_stress(fined({"above": 50, "max_probability": 0.07}), appetite="board")
    assert "already broken" in result.sections()[0]
    assert result.appetite.changes
    assert all(0.0698 < change.figure <= 0.07 for change in result.appetite.changes)


ERRORS = {"frequency": {"dist": "poisson", "rate": 2}, "severity": {"dist": "exponential", "mean": 1}}


@pytest.mark.parametrize(
    ("statement", "rate", "mean"),
    [
        ({"mean_at_most": 3}, 3, 1.5),
        ({"event_above": 4, "max_probability": 0.1}, -math.log(0.9) * math.exp(4), -4 / math.log(-math.log(0.9) / 2)),
    ],
)
@pytest.mark.parametrize(("method", "error"), [("exact", 2e-3), ("simulation", 0.06)])
def test_statements_on_the_mean_and_on_one_event(statement, rate, mean, method, error):
    model = cr.Model(losses={"errors": ERRORS}, appetite={"board": {"target": "errors"} | statement})
    result = cr.reverse_stress(model, appetite="board", settings=cr.Settings(method=method, years=60_000))
    wanted = {"losses.errors.frequency.rate": rate, "losses.errors.severity.mean": mean}
    assert {change.path: change.new for change in result.appetite.changes} == pytest.approx(wanted, rel=error)
    assert "No driver is watched" in result.sections()[0]


def test_a_statement_on_drivers_alone():
    result = cr.reverse_stress(fined({"when": {"outage": "bad"}, "max_probability": 0.7}), appetite="board")
    assert (result.side, result.probability) == ("breach", pytest.approx(OUTAGE))
    assert result.causes == ["budget"]
    assert "A year with outage" in repr(result)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"appetite": "bord"}, "Did you mean 'board'"),
        ({"appetite": "board", "tail": 0.1}, "chooses the years"),
        ({"drivers": "budget"}, "appetite="),
    ],
)
def test_bad_choices_are_refused(arguments, words):
    with pytest.raises(cr.InputError, match=words):
        cr.reverse_stress(fined(), **arguments)


def test_the_command_watches_chosen_drivers(run, tmp_path):
    (path := tmp_path / "model.json").write_text(json.dumps(fined().to_dict()))
    found = json.loads(run("reverse", str(path), "--appetite", "board", "--driver", "backups", "--json").out)
    assert [trigger["do"] for trigger in found["triggers"]] == [{"backups": "bad"}]
