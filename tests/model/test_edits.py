"""Changing a model through its methods."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import causalrisk as cr
from causalrisk.errors import Notice
from causalrisk.model.model import linked_nodes, with_warnings
from causalrisk.model.numbers import numbers_in
from causalrisk.model.references import sections_by_name

MODEL = cr.load(Path(__file__).with_name("every_form.yaml"))
NUMBERS = {number.path: number for number in numbers_in(MODEL.to_dict())}


@pytest.mark.parametrize(
    ("path", "value", "scale"),
    [
        ("drivers.low.p.low", 0.25, "chance"),
        ("drivers.min.p.c", 0, "chance"),
        ("drivers.v1.2 skill.cases.0.p.mid", 0.3, "chance"),
        ("drivers.mood.ranked.weights.low", 2, "positive"),
        ("drivers.breach.noisy_or.causes.0.p", 0.3, "chance"),
        ("quantities.exp.value.low", 1, "real"),
        ("shocks.storm.hits.errors", 0.5, "chance"),
        ("losses.errors.frequency.trials", 1000, "whole"),
        ("losses.errors.severity.mu", -3, "real"),
        ("losses.errors.severity.sigma", 0.5, "positive"),
        ("losses.errors.effects.0.when.exp", 1.5, "real"),
        ("losses.errors.effects.0.frequency", 2.5, "positive"),
        ("losses.theft.severity.parts.1.amount.quantiles.0.5", 2, "positive"),
        ("totals.grid.copula.correlation.matrix.0.1", 0.2, "correlation"),
        ("scenarios.bad.given.1.breach.likelihood.yes", 3, "positive"),
        ("scenarios.bad.do.min.probability.a", 0.2, "chance"),
        ("appetite.board.above", 40, "real"),
    ],
)
def test_a_number_has_a_path_and_a_scale(path, value, scale):
    assert (MODEL.numbers()[path], NUMBERS[path].scale) == (value, scale)


@pytest.mark.parametrize("path", NUMBERS)
def test_setting_a_number_moves_only_its_row(path):
    number = NUMBERS[path]
    value = number.value * 0.9 or 0.1
    found = MODEL.with_numbers({path: np.float64(value)}).numbers()
    assert found.pop(path) == pytest.approx(value)
    for other, after in found.items():
        factor = (1 - value) / (1 - number.value) if number.row and NUMBERS[other].row == number.row else 1
        assert after == pytest.approx(NUMBERS[other].value * factor, rel=1e-11)


def test_numbers_are_set_together():
    assert MODEL.with_numbers(pd.Series(MODEL.numbers())) == MODEL
    changed = MODEL.with_numbers({"drivers.min.p.a": "10%", "drivers.min.p.c": 0.6})
    assert changed.table("min").to_numpy().tolist() == [[0.1, 0.3, 0.6]]


@pytest.mark.parametrize("name", sections_by_name(MODEL.to_dict()))
@pytest.mark.parametrize("new", ["fresh", "a new-name (1.0)"])
def test_a_new_name_keeps_every_link_and_number(name, new):
    changed = MODEL.renamed(name, new)
    for old, node in linked_nodes(MODEL).items():
        parents = linked_nodes(changed)[new if old == name else old].parents
        assert parents == tuple(new if parent == name else parent for parent in node.parents)
    assert list(changed.numbers().values()) == list(MODEL.numbers().values())


def test_a_new_name_leaves_states_text_and_functions():
    found = MODEL.renamed("low", "x").renamed("min", "y").renamed("exp", "z").to_dict()
    assert found["drivers"]["x"] == MODEL.to_dict()["drivers"]["low"]
    assert found["drivers"]["v1.2 skill"]["cases"][0]["when"] == {"x": "low", "y": ["a", "b"]}
    assert found["drivers"]["grade"]["ranked"]["weights"] == {"min": 2, "max": 1}
    assert (found["title"], found["quantities"]["net size"]["value"]) == ("low", "2 * z + exp(z)")


@pytest.mark.parametrize("effect", ["min", "v1.2 skill", "breach"])
def test_a_link_changes_no_chance(effect):
    model = MODEL.with_node("drivers", "new", {"states": ["p", "q", "r"], "p": [0.2, 0.3, 0.5]})
    linked = model.with_link("new", effect).with_link("new", effect, when="q")
    table, before = linked.table(effect), model.table(effect).to_numpy()
    for state in "pqr":
        assert table[table.index.get_level_values("new") == state].to_numpy() == pytest.approx(before)
    assert not linked.warnings
    assert linked.without_link("new", effect) == model


@pytest.mark.parametrize(
    ("cause", "effect"), [("min", "rework"), ("min", "storm"), ("min", "exp"), ("storm", "fine"), ("min", "mood")]
)
def test_a_link_can_be_taken_back(cause, effect):
    linked = MODEL.with_link(cause, effect)
    assert cause in linked_nodes(linked)[effect].parents
    assert linked.without_link(cause, effect) == MODEL


@pytest.mark.parametrize("state", ["low", "high"])
def test_a_removed_parent_leaves_the_rows_of_one_state(state):
    found = MODEL.without_link("low", "v1.2 skill", as_if=state).table("v1.2 skill")
    rows = MODEL.table("v1.2 skill").loc[state].to_numpy()
    assert np.broadcast_to(found.to_numpy(), rows.shape) == pytest.approx(rows)


def test_a_table_is_labelled():
    assert MODEL.table("breach").loc["low", "yes"] == pytest.approx(1 - 0.99 * 0.7)
    assert MODEL.table("v1.2 skill").loc[("low", "c"), "high"] == pytest.approx(0.6)


def test_a_loss_joins_and_leaves_the_total():
    added = MODEL.with_node("losses", "fee", {"amount": np.int64(2)})
    assert "fee" in added.totals["total"].parents
    assert added.without_node("fee") == MODEL


def test_a_first_total_leaves_the_sum_of_all_losses():
    model = cr.Model(losses={"a": {"amount": 1}, "b": {"amount": 2}}).with_node("totals", "some", ["a"])
    assert model.totals["total"].parents == ("a", "b")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: m.with_numbers({"losses.erors.severity.mu": 1}), "Did you mean 'losses.errors.severity.mu'"),
        (lambda m: m.with_numbers({"drivers.low.p": 1}), "drivers.low.p.high"),
        (lambda m: m.with_numbers({"drivers.low.p.low": 20}), "is a chance"),
        (lambda m: m.with_numbers({"losses.fine.severity.mu": float("nan")}), "needs a number"),
        (lambda m: m.with_numbers({"losses.fine.severity.sigma": -1}), "above 0"),
        (lambda m: m.with_numbers({"drivers.min.p.a": 1}).with_numbers({"drivers.min.p.a": 0.5}), "no proportions"),
        (lambda m: m.without_node("exp"), "the quantity 'net size' and the loss 'errors'"),
        (lambda m: m.renamed("low", "fine"), "already has the loss 'fine'"),
        (lambda m: m.with_link("mood", "low"), "loop"),
        (lambda m: m.with_link("fine", "low"), "no link can run"),
        (lambda m: m.with_link("exp", "fine"), "range"),
        (lambda m: m.with_link("low", "breach"), "already linked"),
        (lambda m: m.with_link("low", "breach", "high").without_link("low", "breach"), "as_if"),
        (lambda m: m.without_link("net size", "rework"), "formula"),
        (lambda m: m.table("fine"), "no driver"),
    ],
)
def test_what_cannot_be_done_is_explained(change, words):
    with pytest.raises(cr.InputError, match=words):
        change(MODEL)


def test_the_warnings_of_its_files_survive_edits_and_pickling():
    model = pickle.loads(pickle.dumps(with_warnings(MODEL, [Notice("A node is left out.", "input")])))
    assert [warning.kind for warning in model.renamed("low", "x").warnings] == ["input"]
