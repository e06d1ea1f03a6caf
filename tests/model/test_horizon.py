"""Models over several years, against powers of the transition matrix, enumeration and closed forms."""

import itertools
import pickle
import re

import numpy as np
import pytest
from scipy import optimize, stats

import causalrisk as cr
from causalrisk.analysis.causes import actionable
from causalrisk.engine import infer
from causalrisk.model.doubt import at_best
from causalrisk.model.horizon import lagged_links, origin_of, shown_drivers
from causalrisk.model.model import choose_target, evidence_of
from tests.support import CASES, ROOT

STATES = ["good", "fair", "poor"]
MOVES = np.array([[0.7, 0.2, 0.1], [0.3, 0.5, 0.2], [0.1, 0.3, 0.6]])
START = np.array([0.2, 0.3, 0.5])
RATES = np.array([1.0, 1.0, 4.0])
SIZES = {"dist": "exponential", "mean": 1}


def chain(loss=None, start=START.tolist(), **sections):  # noqa: B008
    cases = [{"after": {"care": state}, "p": row} for state, row in zip(STATES, MOVES.tolist(), strict=True)]
    errors = {"frequency": {"dist": "poisson", "rate": 1}, "severity": SIZES}
    return cr.Model(
        drivers={"care": {"states": STATES, "adverse": ["poor"], "start": start, "cases": cases}},
        losses={"errors": errors | {"effects": [{"when": {"care": "poor"}, "frequency": 4}]} | (loss or {})},
        **sections,
    )


def chances(result, name):
    return np.array(list(result.drivers[name].values()))


def tail(amount, rate):
    """Of a Poisson number of unit exponentials."""
    counts = np.arange(1, 400)
    return stats.poisson.pmf(counts, rate) @ stats.gamma.sf(amount, counts)


def var_of(mixture, level=0.999):
    return optimize.brentq(lambda x: sum(p * tail(x, rate) for rate, p in mixture) - (1 - level), 0.1, 500)


def paths(years, rates=RATES, start=START):
    """The summed rate and the chance of every path."""
    for path in itertools.product(range(3), repeat=years + 1):
        yield rates[list(path[1:])].sum(), start[path[0]] * np.prod(MOVES[path[:-1], path[1:]])


def test_chances_are_powers_of_the_transition_matrix():
    found = cr.assess(chain().with_horizon(30), target="total")
    for year in range(31):
        assert chances(found, f"care@{year}") == pytest.approx(START @ np.linalg.matrix_power(MOVES, year), abs=1e-12)


def test_two_drivers_in_a_loop_follow_their_joint_matrix():
    a = [{"after": {"b": "bad"}, "p": [0.4, 0.6]}, {"p": [0.9, 0.1]}]
    b = {"leak": 0.1, "causes": [{"when": {"a": "bad"}, "p": 0.5}, {"after": {"b": "bad"}, "p": 0.3}]}
    states = {"states": ["ok", "bad"]}
    model = cr.Model(drivers={"a": states | {"cases": a}, "b": states | {"noisy_or": b, "start": "bad"}})
    stays_ok = [sum(p * 0.9 * 0.5**x * 0.7**was for x, p in enumerate(a[1 - was]["p"])) for was in (0, 1)]
    moves, found = np.array([[ok, 1 - ok] for ok in stays_ok]), cr.assess(model.with_horizon(6))
    for year in range(1, 7):
        assert chances(found, f"b@{year}") == pytest.approx(np.linalg.matrix_power(moves, year)[1])


def test_a_ranked_node_takes_last_year_as_a_parent():
    ranked = {"function": "wmean", "variance": 0.02, "weights": {"load@last": 2, "x": 1}, "reversed": ["load@last"]}
    x = {"states": STATES, "p": [0.5, 0.3, 0.2]}
    model = cr.Model(drivers={"x": x, "load": {"states": STATES, "start": "poor", "ranked": ranked}})
    plain = ranked | {"weights": {"before": 2, "x": 1}, "reversed": ["before"]}
    table = cr.Model(drivers={"before": x, "x": x, "load": {"states": STATES, "ranked": plain}}).table("load")
    moves = np.einsum("bxs,x->bs", table.to_numpy().reshape(3, 3, 3), x["p"])
    assert chances(cr.assess(model.with_horizon(4)), "load@4") == pytest.approx(np.linalg.matrix_power(moves, 4)[2])
    assert lagged_links(model) == [("load", "load")]


def test_without_a_horizon_it_is_the_first_year():
    found = cr.assess(chain())
    assert chances(found, "care") == pytest.approx(START @ MOVES)
    assert found.losses["total"].var(0.999) == pytest.approx(var_of(list(paths(1))), rel=1e-3)


@pytest.mark.parametrize("target", ["total", "errors"])
def test_a_name_with_no_year_is_the_sum(target):
    found = cr.assess(chain().with_horizon(3), target=target).losses[target]
    assert found.var(0.999) == pytest.approx(var_of(list(paths(3))), rel=1e-3)


def test_a_loss_may_depend_on_last_year():
    model = chain({"effects": [{"after": {"care": "poor"}, "frequency": 4}]})
    found = cr.assess(model.with_horizon(2))
    assert [found.losses[f"errors@{year}"].mean for year in (1, 2)] == pytest.approx(
        [START @ RATES, START @ MOVES @ RATES]
    )


def test_evidence_with_no_year_applies_to_every_year():
    model = chain(scenarios={"bad": {"do": {"care": "poor", "errors": {"frequency": 2}}}}).with_horizon(3)
    for asked in ({"scenario": "bad"}, {"do": {"care": "poor", "errors": {"frequency": 2}}}):
        found = cr.assess(model, **asked)
        assert found.losses["total"].mean == pytest.approx(24)
        assert found.evidence == "imposing care = poor in years 1 to 3, 2 times the frequency of errors in years 1 to 3"


def test_a_stored_scenario_may_hit_one_year():
    model = chain(scenarios={"once": {"do": {"care@2": "poor", "errors@1": {"event": {"best": 5, "between": [4, 7]}}}}})
    found = cr.assess(model.with_horizon(3), scenario="once")
    assert chances(found, "care@3") == pytest.approx(MOVES[2])
    assert found.losses["errors@1"].mean == pytest.approx(START @ MOVES @ RATES + 5)
    for short in (model, model.with_horizon(1)):
        first = cr.assess(short, scenario="once")
        assert first.losses["total"].mean == pytest.approx(START @ MOVES @ RATES + 5)
        assert any("'care@2'" in warning and "with_horizon(2)" in warning for warning in first.warnings)
    assert "'control@2'" in str(model.renamed("care", "control").to_dict()["scenarios"])


def test_insurance_and_appetite_apply_to_each_year():
    fine = {"probability": 1, "severity": 10, "insurance": {"annual_limit": 4}}
    model = cr.Model(losses={"fine": fine}, appetite={"board": {"above": 7, "once_in_years": 10}}).with_horizon(3)
    assert cr.assess(model).losses["total"].mean == pytest.approx(18)
    assert {name: statement.target for name, statement in model.appetite.items()} == {
        f"board@{year}": f"total@{year}" for year in (1, 2, 3)
    }


def test_an_action_costs_in_each_of_its_years():
    actions = {"always": {"do": {"care": "good"}, "cost": 2}, "once": {"do": {"care@1": "good"}, "cost": 2}}
    assert [action.cost for action in chain(actions=actions).with_horizon(4).actions.values()] == [8, 2]


def test_an_overall_frequency_is_solved_on_the_first_year():
    found, first = cr.assess(chain({"overall": True}).with_horizon(2)), START @ MOVES
    assert found.losses["errors@1"].mean == pytest.approx(1)
    assert found.losses["errors@2"].mean == pytest.approx(first @ MOVES @ RATES / (first @ RATES))


def test_a_quantity_is_drawn_afresh_each_year():
    volume = {"cases": [{"after": {"care": "poor"}, "value": 3}, {"value": 1}]}
    model = chain({"severity": "2 * volume", "effects": []}, quantities={"volume": volume}).with_horizon(2)
    assert cr.assess(model).losses["total"].mean == pytest.approx(2 * (START + START @ MOVES) @ [1, 1, 3], rel=1e-6)


@pytest.mark.parametrize("years", [0, 3])
@pytest.mark.parametrize("overall", [False, True])
def test_a_slope_is_that_of_the_number_in_all_the_years(years, overall):
    def mean(rate=1.0, factor=4.0, poor=0.5):
        rates, start = np.array([1, 1, factor]), np.array([0.4 * (1 - poor), 0.6 * (1 - poor), poor])
        base = start @ MOVES @ rates if overall else 1
        return sum(r * p for r, p in paths(years or 1, rate * rates / base, start))

    model = chain({"overall": overall})
    found = cr.sensitivity(model.with_horizon(years) if years else model, numbers=True, measure="mean").numbers
    for path, key, value in [
        ("losses.errors.frequency.rate", "rate", 1),
        ("losses.errors.effects.0.frequency", "factor", 4),
        ("drivers.care.start.poor", "poor", 0.5),
    ]:
        slope = (mean(**{key: value + 1e-5}) - mean(**{key: value - 1e-5})) / 2e-5
        assert found[path].slope == pytest.approx(slope, rel=1e-4, abs=1e-7)


def test_a_doubtful_number_is_one_number_for_all_the_years():
    rate = {"experts": {"Operations": 1, "Audit": 6}}
    model = cr.Model(losses={"errors": {"frequency": {"dist": "poisson", "rate": rate}, "severity": SIZES}})
    found = cr.assess(model.with_horizon(5), target="total").ranges["total"].levels[0.999]
    expected = var_of([(5, 1)]), var_of([(30, 1)]), var_of([(5, 0.5), (30, 0.5)])
    assert (found.low, found.high, found.predictive) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(("method", "slack"), [("exact", 1e-3), ("simulation", 0.02)])
def test_a_posterior_is_drawn_once_for_all_the_years(method, slack):
    loss = {
        "frequency": {"dist": "poisson", "rate": 2},
        "severity": SIZES,
        "posterior": {"frequency": {"rate": [1, 6]}},
    }
    model, settings = cr.Model(losses={"errors": loss}).with_horizon(5), cr.Settings(method=method, workers=1)
    found = cr.assess(pickle.loads(pickle.dumps(model)), target="total", levels=0.99, settings=settings)
    assert found.losses["total"].var(0.99) == pytest.approx(var_of([(5, 0.5), (30, 0.5)], 0.99), rel=slack)
    if method == "exact":
        assert found.plug_in["total"].high == pytest.approx(var_of([(30, 1)], 0.99), rel=slack)


def test_numbers_keep_their_paths_and_names_their_origins():
    model = chain(start="poor")
    over = model.with_horizon(2)
    assert over.numbers() == model.numbers()
    assert over.with_numbers({"losses.errors.frequency.rate": 2}) == (
        model.with_numbers({"losses.errors.frequency.rate": 2}).with_horizon(2)
    )
    assert [origin_of(over, name) for name in ("care@0", "errors@2", "errors")] == [
        ("care", 0),
        ("errors", 2),
        ("errors", None),
    ]
    assert (shown_drivers(over), shown_drivers(model)) == (["care@1", "care@2"], ["care"])


def test_names_with_an_at_sign_mean_what_they_meant():
    states = {"states": ["a", "b"], "p": [0.3, 0.7]}
    model = cr.Model(drivers={"x": states, "x@2": states, "x@last": states})
    found = cr.assess(model, given={"x@2": "a", "x@last": "a"}).drivers
    assert (found["x"]["a"], found["x@2"]["a"], lagged_links(model)) == (pytest.approx(0.3), 1, [])
    with pytest.raises(cr.InputError, match="the name 'x@2' is taken"):
        model.with_horizon(3)


@pytest.mark.parametrize("years", [0, -1, 2.5, 51, 10**9])
def test_a_horizon_has_a_limit(years):
    with pytest.raises(cr.InputError, match="whole number of years from 1 to 50"):
        chain().with_horizon(years)


@pytest.mark.parametrize(
    ("after", "words"),
    [
        ({"x": "a"}, "last year's 'x', which has no `start`"),
        ({"q": ">1"}, "last year's 'q', a quantity"),
        ({"y": "a"}, "'y', which is not defined"),
    ],
)
def test_only_a_driver_with_a_start_has_a_last_year(after, words):
    x = {"states": ["a", "b"], "cases": [{"after": after, "state": "a"}, {"state": "b"}]}
    with pytest.raises(cr.InputError, match=words):
        cr.Model(drivers={"x": x}, quantities={"q": {"value": 1}})


def test_a_year_past_the_horizon_is_refused():
    for model in (chain(), chain().with_horizon(2)):
        with pytest.raises(cr.InputError, match=r"'care@3', which is past the horizon. Add `with_horizon\(3\)`"):
            cr.assess(model, do={"care@3": "poor"})


def test_a_start_that_nothing_uses_is_warned_of():
    model = cr.Model(drivers={"x": {"states": ["a", "b"], "p": [0.5, 0.5], "start": "a"}})
    assert "nothing depends on its last year" in model.warnings[0]


EVERY_KIND = sorted(
    path
    for folder in (CASES / "models", ROOT / "networks")
    for path in folder.glob("*.yaml")
    if re.search(r"^losses:", path.read_text(encoding="utf-8"), re.MULTILINE) and "bank" not in path.name
)


@pytest.mark.parametrize("path", EVERY_KIND, ids=lambda path: path.name)
def test_any_model_has_the_same_first_year_over_a_horizon(path):
    model, settings = at_best(cr.load(path)), cr.Settings(years=20_000, workers=1)
    over, target = model.with_horizon(2), choose_target(model, None)
    for scenario in (None, *list(model.scenarios)[:1]):
        if scenario and model.scenarios[scenario].evidence.given:
            continue
        alone, first = (
            infer(asked, evidence_of(asked, scenario=scenario), settings).distribution(name).figures(0.9)
            for asked, name in ((model, target), (over, f"{target}@1"))
        )
        assert first.var == pytest.approx(alone.var, rel=2 * (first.error + alone.error) + 1e-6)


def test_each_year_of_a_long_horizon_has_the_figures_of_its_own_chances():
    """A year's total is a small part of the network, which is summed from the plain pass."""
    other = {"frequency": {"dist": "poisson", "rate": 2}, "severity": SIZES}
    other["effects"] = [{"after": {"care": "poor"}, "frequency": 3}]
    found = cr.assess(chain().with_node("losses", "other", other).with_horizon(8), given={"care@8": "poor"})
    for year in (1, 5, 7):
        before, ahead = START @ np.linalg.matrix_power(MOVES, year - 1), np.linalg.matrix_power(MOVES, 8 - year)[:, 2]
        joint = before[:, None] * MOVES * ahead
        mixture = zip((np.array([2, 2, 6])[:, None] + RATES).ravel(), joint.ravel() / joint.sum(), strict=True)
        assert found.losses[f"total@{year}"].var(0.999) == pytest.approx(var_of(list(mixture)), rel=1e-4)


def test_a_start_is_no_cause_to_act_on():
    assert actionable(chain().with_horizon(2), ["total"]) == {"care@1", "care@2"}
    assert actionable(chain(), ["total"]) == {"care"}


def test_an_action_past_the_horizon_is_warned_of():
    model = chain(actions={"late": {"do": {"care@3": "good"}, "cost": 2}})
    for asked in (model, model.with_horizon(2)):
        found = cr.mitigate(asked)
        assert (found.actions["late"].cost, found.actions["late"].var_fall) == (2, 0)
        assert any("'care@3', past the horizon" in warning for warning in found.warnings)


def test_a_model_over_a_horizon_is_not_saved_as_one_year(tmp_path):
    with pytest.raises(cr.InputError, match="Save the model that it was made from"):
        cr.save(chain().with_horizon(2), tmp_path / "ahead.yaml")


def test_a_statement_names_no_year():
    with pytest.raises(cr.InputError, match="only a scenario, an action or a question may name a year"):
        chain(appetite={"board": {"target": "total@3", "above": 5, "once_in_years": 10}})
