"""Networks on their way out, read back by us and by pgmpy."""

import math
import unicodedata

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import causalrisk as cr
from causalrisk.engine.factors.driver_tables import full_table
from causalrisk.model.tables import DriverTable, rule_spec
from tests.support import PAYMENTS_FILE, coin, gamma, poisson

AWKWARD = ["no", "1.0", "<5", ">=7.5", "a b", " a", "a_b", 'say "x"', "50%", "a,b", "(0;1]", "{x}", "a|b", "//", "é"]
AWKWARD += ["table", "variable", "probability x", "node", "default", "风险", "a\nb", "\\", "&amp;", "<!--", "NA", "~"]
WORDS = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=6)
NAMES = WORDS.map(lambda word: unicodedata.normalize("NFC", word)).filter(str.strip)


@st.composite
def networks(draw):
    tables = {}
    rng, states, drivers = np.random.default_rng(draw(st.integers(0, 99))), {}, {}
    for name in draw(st.lists(NAMES, min_size=2, max_size=4, unique=True)):
        parents = tuple(other for other in rng.permutation(np.array(list(states), object)) if rng.random() < 0.8)
        states[name] = draw(st.lists(NAMES, min_size=2, max_size=3, unique=True))
        rows = np.vstack([rng.dirichlet(np.ones(len(states[name])), 3), np.eye(len(states[name]))[:1]])
        table = rows[rng.integers(4, size=[len(states[parent]) for parent in parents])]
        rule = rule_spec(DriverTable(name, tuple(states[name]), parents, table), states)
        drivers[name] = {"states": states[name], "adverse": states[name][:1], "label": draw(NAMES), **rule}
        tables[name] = parents, table
    return cr.Model(drivers=drivers), tables


def assert_tables(model, tables):
    assert model.drivers.keys() == tables.keys()
    for name, (parents, table) in tables.items():
        found = full_table(model, name)
        assert set(found.parents) == set(parents)
        assert found.chances.transpose([*map(found.parents.index, parents), -1]) == pytest.approx(table, abs=1e-14)


@pytest.mark.parametrize("ending", ["yaml", "json", "bif", "bif.gz", "xml", "net", "xdsl"])
@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(networks())
def test_round_trip_on_awkward_names(tmp_path_factory, ending, network):
    model, tables = network
    cr.save(model, path := tmp_path_factory.getbasetemp() / f"trip.{ending}", force=True)
    assert_tables(back := cr.load(path), tables)
    for name, driver in model.drivers.items():
        found = back.drivers[name]
        assert (found.states, found.adverse, found.label) == (driver.states, driver.adverse, driver.label)


def pgmpy_read(path):
    from pgmpy import readwrite

    reader = {".bif": "BIFReader", ".xml": "XMLBIFReader", ".net": "NETReader", ".xdsl": "XDSLReader"}[path.suffix]
    return getattr(readwrite, reader)(str(path)).get_model()


@pytest.mark.parametrize("ending", ["bif", "xml", "net", "xdsl"])
@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(networks())
def test_pgmpy_reads_what_we_write_with_equal_posteriors(tmp_path_factory, ending, network):
    from pgmpy.inference import VariableElimination

    from causalrisk.formats.networks import read_network

    model = network[0]
    cr.save(model, path := tmp_path_factory.getbasetemp() / f"pgmpy.{ending}", force=True)
    spelt = dict(
        zip(cr.load(path).drivers, read_network(path.read_bytes(), "", f".{ending}").nodes.items(), strict=True)
    )
    *others, last = spelt
    state = int(np.argmax(list(cr.assess(model).drivers[last].values())))
    ours = cr.assess(model, given={last: model.drivers[last].states[state]}).drivers
    theirs = VariableElimination(pgmpy_read(path))
    for name in others:
        found = theirs.query([spelt[name][0]], {spelt[last][0]: spelt[last][1].states[state]}, show_progress=False)
        assert found.values == pytest.approx(list(ours[name].values()), abs=1e-9)


def test_equal_rows_merge_into_few_cases():
    states = dict.fromkeys("abc", ("x", "y", "z"))
    table = np.tile([0.5, 0.5], (3, 3, 3, 1))
    table[0, :2] = [0.0, 1.0]
    assert rule_spec(DriverTable("d", ("no", "yes"), ("a", "b", "c"), table), states)["cases"] == [
        {"when": {"a": "x", "b": ["x", "y"], "c": ["x", "y", "z"]}, "state": "yes"},
        {"p": [0.5, 0.5]},
    ]


def test_convert_says_what_is_left_out(run, tmp_path):
    result = run("convert", PAYMENTS_FILE, "-o", tmp_path / "a.net")
    assert result.code == 0
    assert all(f"cannot hold the {part}" in result.err for part in ("losses", "scenarios", "appetite", "actions"))
    assert "the file exists" in run("convert", tmp_path / "a.net", "-o", tmp_path / "a.net").err


def test_losses_go_out_in_bins_on_request(tmp_path):
    effect = {"when": {"weak": "yes"}, "frequency": 3}
    model = cr.Model(
        drivers={"weak": coin(0.2)},
        losses={"x": {"frequency": poisson(2), "severity": gamma(1, 1), "effects": [effect]}},
    )
    cr.save(model, tmp_path / "a.xdsl", loss_bins=6)
    *_, (top, chance) = cr.assess(cr.load(tmp_path / "a.xdsl"), given={"weak": "yes"}).drivers["x"].items()
    events = np.arange(1, 80)
    expected = stats.poisson.pmf(events, 6) @ stats.gamma.sf(float(top.removeprefix("above ")), events)
    assert chance == pytest.approx(expected, rel=2e-3)


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(networks())
def test_to_pgmpy_and_back(network):
    theirs = cr.to_pgmpy(network[0])
    assert theirs.check_model()
    assert_tables(cr.from_pgmpy(theirs), network[1])


def test_from_pgmpy_matches_states_by_name():
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    network = DiscreteBayesianNetwork([("a", "b")])
    network.add_cpds(
        TabularCPD("a", 2, [[0.1], [0.9]], state_names={"a": ["x", "y"]}),
        TabularCPD("b", 2, [[1, 0.3], [0, 0.7]], ["a"], [2], {"a": ["y", "x"], "b": [0, 1]}),
    )
    assert math.isclose(cr.assess(cr.from_pgmpy(network)).drivers["b"]["1"], 0.07)


def test_to_networkx():
    fine = {"severity": 1, "cases": [{"when": {"a": "yes"}, "probability": 0.5}, {"probability": 0}]}
    graph = cr.to_networkx(cr.Model(drivers={"a": coin(0.1)}, losses={"fine": fine}))
    assert list(graph.edges) == [("a", "fine"), ("fine", "total")]
    assert dict(graph.nodes(data="kind")) == {"a": "driver", "fine": "loss", "total": "total"}
