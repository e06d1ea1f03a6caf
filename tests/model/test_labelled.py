"""Labelled input is read by its labels, whatever its order."""

import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import causalrisk as cr
from causalrisk.model.model import evidence_of

STATES = ["strong", "fair", "weak"]
SEEN = pd.Series(["weak"] * 4 + ["strong"], name="controls")
SHARES = SEEN.value_counts(normalize=True)


def driver(states, p):
    return cr.Model(drivers={"d": {"states": states, "p": p}})


def shares(*values, **options):
    return pd.Series(values, **options).value_counts(normalize=True)


@pytest.mark.parametrize(
    ("states", "p", "expected"),
    [
        (STATES, SHARES, (0.2, 0, 0.8)),
        (STATES, SHARES.to_frame(), (0.2, 0, 0.8)),
        (STATES, SHARES.to_frame().T, (0.2, 0, 0.8)),
        (STATES, SEEN.to_frame().value_counts(normalize=True), (0.2, 0, 0.8)),
        (STATES, SEEN.astype(pd.CategoricalDtype(STATES)).value_counts(normalize=True), (0.2, 0, 0.8)),
        (STATES, pd.DataFrame([{"weak": 0.8, "strong": 0.2}]), (0.2, 0, 0.8)),
        (STATES, pd.DataFrame([{"weak": 1}]), (0, 0, 1)),
        (STATES, Counter(weak=0.8, strong=0.2), (0.2, 0, 0.8)),
        (STATES, pd.Series([0.5, 0.3, 0.2]), (0.5, 0.3, 0.2)),
        (np.array(STATES), np.array([0.5, 0.25, 0.25], dtype=np.float32), (0.5, 0.25, 0.25)),
        (pd.Series(STATES, index=[7, 7, 2]), [np.int64(1), np.float64(0), 0], (1, 0, 0)),
        ([False, True], shares(True, True, True, False), (0.25, 0.75)),
        (["no", "yes"], shares(True, True, True, False), (0.25, 0.75)),
        (["yes", "no"], shares(0, 0, 0, 1), (0.25, 0.75)),
        (["false", "true"], {np.True_: 0.75, np.False_: 0.25}, (0.25, 0.75)),
        ([1, 2, 3], shares(3, 3, 3, 1, None), (0.25, 0, 0.75)),
        ([1, 0], pd.Series([0.75, 0.25]), (0.25, 0.75)),
        ([1, 2], pd.Series([0.75, 0.25]), (0.75, 0.25)),
    ],
)
def test_chances_go_to_their_states_and_survive_storing(states, p, expected, tmp_path):
    model = driver(states, p)
    cr.save(model, tmp_path / "m.yaml")
    copies = [cr.Model.from_dict(model.to_dict()), pickle.loads(pickle.dumps(model)), cr.load(tmp_path / "m.yaml")]
    for one in (model, *copies):
        assert one.drivers["d"].cases[0].then == pytest.approx(expected)


@pytest.mark.parametrize(
    ("p", "message"),
    [
        (pd.Series({"week": 0.8, "strong": 0.1, "fair": 0.1}), "Did you mean 'weak'"),
        (pd.Series([0.5, 0.3, 0.2], index=["weak", "weak", "fair"]), "'weak' twice"),
        (shares(2, 2, 2, 1, 1, 0), "names the state '2'"),
        (SEEN.value_counts(), "between 0 and 1"),
        (SHARES.reset_index(), "names the state '0'"),
    ],
)
def test_labels_that_are_not_states_are_refused(p, message):
    with pytest.raises(cr.InputError, match=message):
        driver(STATES, p)


def test_evidence_goes_by_labels():
    model = driver(STATES, [0.5, 0.3, 0.2])
    likelihood = pd.Series({"weak": 1, "fair": 0.5, "strong": 0.1})
    assert evidence_of(model, {"d": {"likelihood": likelihood}}).given[0].weights == (0.1, 0.5, 1)
    soft = evidence_of(model, {"d": {"probability": SHARES}}).given[0]
    assert dict(zip(soft.groups, soft.chances, strict=True)) == pytest.approx({(0,): 0.2, (1,): 0, (2,): 0.8})
    assert evidence_of(model, do={"d": {"probability": SHARES}}).do[0].chances == pytest.approx((0.2, 0, 0.8))
    assert evidence_of(model, pd.DataFrame([{"d": "fair"}])).given[0].weights == (0, 1, 0)
    with pytest.raises(cr.InputError, match="no likelihood for fair"):
        evidence_of(model, {"d": {"likelihood": SHARES}})
    for key in ("given", "do"):
        with pytest.raises(cr.InputError, match="'probability': numbers"):
            evidence_of(model, **{key: {"d": SHARES}})


def test_ranked_weights_go_by_labels():
    parent = {"states": STATES, "p": SHARES}
    ranked = {"function": "wmean", "weights": pd.Series({"b": 3, "a": 1}), "variance": 0.01}
    model = cr.Model(drivers={"a": parent, "b": parent, "c": {"states": STATES, "ranked": ranked}})
    assert model.to_dict()["drivers"]["c"]["ranked"]["weights"] == {"a": 1, "b": 3}


FRAME = pd.DataFrame([[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]], index=list("abc"), columns=list("abc"))
SHUFFLED = FRAME.loc[list("cab"), list("bca")]


@pytest.mark.parametrize(
    "correlation",
    [
        SHUFFLED,
        FRAME.where(np.tri(3, dtype=bool)),
        {"labels": list("abc"), "matrix": SHUFFLED},
        {"labels": list("abc"), "matrix": [SHUFFLED.loc[name] for name in "abc"]},
        {"labels": FRAME.columns, "matrix": pd.DataFrame(FRAME.to_numpy())},
    ],
)
def test_correlations_go_by_labels(correlation):
    total = {"of": list("abc"), "copula": {"type": "gaussian", "correlation": correlation}}
    model = cr.Model(losses={name: {"amount": {"mean": 1, "sd": 1}} for name in "abc"}, totals={"all": total})
    for one in (model, cr.Model.from_dict(model.to_dict())):
        assert np.array_equal(one.totals["all"].copula.matrix, FRAME)


def table(sizes, p):
    return cr.Model(losses={"x": {"amount": {"dist": "table", "sizes": sizes, "p": p}}})


@pytest.mark.parametrize(
    ("sizes", "p"),
    [
        ([1, 5, 10], shares(10.0, 10.0, 10.0, 1.0)),
        ([1, 10], {10: 0.75, 1: 0.25}),
        ([1, 10], pd.Series([0.25, 0.75])),
        (pd.Series({"small": 1, "large": 10}), pd.Series({"large": 0.75, "small": 0.25})),
        (pd.Series([1, 10]), pd.Series([0.25, 0.75]).sort_values(ascending=False)),
    ],
)
def test_a_tables_chances_go_to_their_sizes(sizes, p):
    model = cr.Model.from_dict(table(sizes, p).to_dict())
    assert model.losses["x"].cases[0].then.severity.expected() == pytest.approx(0.25 * 1 + 0.75 * 10)


def test_a_chance_for_an_unknown_size_is_refused():
    with pytest.raises(cr.InputError, match="'20', which is not one of its `sizes`"):
        table([1, 10], shares(20, 20, 1))


def test_posterior_draws_pair_off_by_their_index():
    draws = pd.DataFrame({"mu": [0, 1], "sigma": [2, 1]})
    posterior = {"severity": {"mu": draws.mu, "sigma": draws.sigma.sort_values()}}
    loss = {"probability": 0.1, "severity": {"dist": "lognormal", "mu": 0, "sigma": 1}, "posterior": posterior}
    found = cr.Model(losses={"x": loss}).losses["x"].draws
    assert [(draw.severity.mu, draw.severity.sigma) for draw in found] == [(0, 2), (1, 1)]
