"""Doubts on numbers: their reading, their distributions, and what edits do to them."""

import math
import pickle
import warnings

import numpy as np
import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.model.doubt import at_best, at_values, doubts_of
from causalrisk.model.numbers import numbers_in

RATE, Z = "losses.errors.frequency.rate", stats.norm.ppf(0.95)
RANGE = {"best": 5, "between": [3, 10]}
EVERYWHERE = {
    "drivers": {
        "a": {"states": ["ok", "bad"], "p": [0.9, 0.1]},
        "b": {"states": ["ok", "bad"], "noisy_or": {"leak": 0.1, "causes": [{"when": {"a": "bad"}, "p": 0.6}]}},
        "c": {"states": ["ok", "bad"], "ranked": {"function": "wmean", "weights": {"a": 2, "b": 1}, "variance": 0.1}},
        "d": {
            "states": ["ok", "bad"],
            "cases": [{"when": {"q": {"above": 3}}, "p": {"ok": 0.3, "bad": 0.7}}, {"state": "ok"}],
        },
    },
    "quantities": {"q": {"value": {"dist": "normal", "mean": 3, "sd": 1}}, "k": {"value": 4}},
    "shocks": {"storm": {"once_in_years": 10, "hits": {"x": 0.5}}},
    "losses": {
        "x": {
            "frequency": {"dist": "poisson", "rate": 2},
            "severity": {"quantiles": {"50%": 2, "95%": 30}},
            "effects": [{"when": {"c": "bad"}, "frequency": 2, "severity": 1.5}],
            "insurance": {"deductible": 1, "limit": 10},
        },
        "y": {"probability": 0.2, "severity": {"typically": 2, "one_in": 20, "above": 30}},
        "z": {"amount": {"dist": "table", "sizes": [1, 5], "p": [0.75, 0.25]}},
        "w": {"once_in_years": 5, "severity": 7},
    },
    "totals": {
        "inner": {"of": ["y", "z"], "copula": {"type": "t", "df": 4, "correlation": 0.3}},
        "total": {
            "of": ["inner", "x", "w"],
            "copula": {"type": "gaussian", "correlation": {"x": {"w": 0.2}, "otherwise": 0.1}},
        },
    },
    "policies": {"cover": {"covers": ["y"], "annual_limit": 20, "haircut": 0.2}},
    "scenarios": {"s": {"given": {"a": {"probability": {"bad": 0.4}}}}},
    "appetite": {"big": {"above": 100, "once_in_years": 50}},
    "actions": {"mend": {"do": {"a": "ok"}, "cost": 2}},
}


def desk(rate=5, p=(0.9, 0.1), **loss):
    states = ["strong", "weak", "none"][: len(p)]
    errors = {"frequency": {"dist": "poisson", "rate": rate}, "severity": {"dist": "exponential", "mean": 2}}
    return cr.Model(drivers={"controls": {"states": states, "p": p}}, losses={"errors": errors | loss})


@pytest.mark.parametrize("kind", ["range", "experts"])
def test_every_number_may_carry_a_doubt(kind, tmp_path):
    plain = cr.Model(**EVERYWHERE)
    best = plain.numbers()
    ranges = {path: {"best": x, "between": [0.9 * x, 1.1 * x]} for path, x in best.items()}
    model = plain.with_numbers(
        ranges if kind == "range" else {p: {"experts": {"A": r, "B": r["best"]}} for p, r in ranges.items()}
    )
    assert {path: doubt.best for path, doubt in doubts_of(model).items()} == best == model.numbers()
    assert {number.path: number.value for number in numbers_in(model.to_dict())} == best
    assert at_best(model) == plain != model
    for name in ("m.yaml", "m.json"):
        cr.save(model, tmp_path / name)
        assert cr.load(tmp_path / name) == model
    assert doubts_of(pickle.loads(pickle.dumps(model))) == doubts_of(model)
    for name in ("a", "q", "x", "w", "y"):
        assert model.renamed(name, "best").renamed("best", "experts").renamed("experts", name) == model
    (tmp_path / "top.yaml").write_text("include: {file: m.yaml, prefix: uk}")
    assert list(doubts_of(cr.load(tmp_path / "top.yaml")).values())[:5] == list(doubts_of(model).values())[:5]
    assert "drivers.b.p.bad" in doubts_of(model.without_link("a", "b"))
    assert len(doubts_of(model.with_numbers({"actions.mend.cost": {"best": 2}}))) == len(best) - 1


def test_each_side_is_half_a_normal_on_the_scale():
    chance = {"best": "10%", "between": ["5%", "50%"]}
    severity = {"dist": "lognormal", "mu": {"best": 1, "between": [0.5, 3]}, "sigma": 1}
    doubts = doubts_of(desk(RANGE, [0.9, chance], severity=severity))
    levels = [0.05, stats.norm.cdf(-Z / 2), 0.5, stats.norm.cdf(Z / 2), 0.95]
    assert doubts[RATE].quantile(levels) == pytest.approx([3, math.sqrt(15), 5, math.sqrt(50), 10])
    assert doubts["drivers.controls.p.weak"].quantile(levels[2:]) == pytest.approx([0.1, 0.25, 0.5])  # odds 1/9, 1/3, 1
    assert doubts["losses.errors.severity.mu"].quantile(levels) == pytest.approx([0.5, 0.75, 1, 2, 3])


def test_experts_are_a_weighted_mixture():
    experts = {"Operations": 0, "Audit": 4, "Risk": {"best": 9, "between": [3, 27]}}
    doubt = doubts_of(desk({"experts": experts, "weights": {"Audit": 2}}))[RATE]
    assert doubt.best == (0 + 2 * 4 + 9) / 4
    assert doubt.quantile([0.1, 0.24, 0.5]).tolist() == [0, 0, 4]
    risk = stats.lognorm(math.log(3) / Z, scale=9)
    assert doubt.quantile(np.array([[0.26], [0.95]])) == pytest.approx(risk.ppf([[0.04], [0.8]]))


def test_a_plain_value_takes_the_range_along():
    def written(rate, value):
        return desk(rate).with_numbers({RATE: value}).to_dict()["losses"]["errors"]["frequency"]["rate"]

    assert written(RANGE, 10) == {"best": 10, "between": [6, 20]}
    assert written({"experts": {"A": 2, "B": 8}}, 10) == {"best": 10, "between": [4, 16]}
    assert written({"experts": {"A": 2, "B": 8}}, 5) == {"experts": {"A": 2, "B": 8}}
    assert (written(RANGE, {"best": 7}), written(RANGE, 0)) == (7, 0)


def test_answers_on_one_row_leave_each_other_alone():
    weak, none = "drivers.controls.p.weak", "drivers.controls.p.none"
    answers = {weak: {"experts": {"A": 0.2, "B": 0.4}}, none: {"experts": {"A": 0.2}}}
    start = desk(p=[0.8, 0.1, 0.1])
    together = start.with_numbers(answers)
    assert together == start.with_numbers({weak: answers[weak]}).with_numbers({none: answers[none]})
    assert together.table("controls").iloc[0].tolist() == pytest.approx([0.5, 0.3, 0.2])
    assert at_values(together, {weak: 0.9, none: 0.6}).table("controls").iloc[0].tolist() == pytest.approx(
        [0, 0.6, 0.4]
    )


@pytest.mark.parametrize(("strong", "expected"), [(0.9, [0.8, 0.2]), ({"experts": {"A": 0.9}}, [0.9 / 1.1, 0.2 / 1.1])])
def test_experts_means_that_miss_1_are_rescaled_with_a_warning(strong, expected):
    model = desk(p=[strong, {"experts": {"A": 0.1, "B": 0.3}}])
    assert "sum to 1.1" in model.warnings[0]
    for same in (model, cr.Model.from_dict(model.to_dict()), at_values(model, {RATE: 6})):
        assert same.table("controls").iloc[0].tolist() == pytest.approx(expected)


def test_states_and_nodes_may_have_the_names_of_a_doubts_keys():
    words = ["best", "between", "experts", "weights"]
    when = {"best": "best", "between": ["best", "between"], "experts": {"above": 3}}
    model = cr.Model(
        drivers={name: {"states": words, "p": {"best": 0.25, "between": 0.25, "experts": 0.5}} for name in words[:2]},
        quantities={"experts": {"value": {"dist": "normal", "mean": 3, "sd": 1}}},
        losses={
            "x": {
                "amount": 1,
                "effects": [{"when": when, "severity": 2}, {"when": {"experts": {"above": 4}}, "severity": 2}],
            }
        },
        scenarios={"weights": {"given": {"experts": {"above": 3}}}},
    )
    assert not doubts_of(model)
    assert model.numbers()["scenarios.weights.given.experts.above"] == 3
    assert model.numbers()["losses.x.effects.1.when.experts.above"] == 4
    pairs = {"of": ["experts", "b"], "copula": {"type": "gaussian", "correlation": {"experts": {"b": 0.3}}}}
    joined = cr.Model(losses={name: {"probability": 0.1, "severity": 1} for name in pairs["of"]}, totals={"t": pairs})
    assert joined.numbers()["totals.t.copula.correlation.experts.b"] == 0.3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("once_in_years: {best: 5, between: [10, 3]}", r"upside down. Write `between: \[3, 10\]`"),
        ("once_in_years: {best: 12, between: [3, 10]}", "best value of 12 for 'once_in_years', outside"),
        ("once_in_years: {best: 5, between: 3}", "needs two numbers"),
        ("once_in_years: {between: [3, 10]}", "lacks 'best'"),
        ("once_in_years: {best: 5, betwen: [3, 10]}", "unknown key 'betwen'"),
        ("frequency: {dist: poisson, rate: {best: 5, between: [0, 10]}}", "starts at 0"),
        ("probability: {experts: {Audit: {best: 50%, between: [10%, 100%]}}}", "from 'Audit' that reaches 100%"),
        ("probability: {experts: {Audit: 5%}, weights: {Audti: 2}}", "weight for 'Audti'.*'Audit'"),
        ("probability: {experts: {Audit: 5%}, weights: {Audit: 0}}", "weight of 0"),
        ("probability: {experts: {Audit: 5%}, best: 5%}", "Keep one kind"),
        ("frequency: {dist: binomial, trials: {experts: {A: 2, B: 4}}, p: 0.5}", "whole number"),
        ("frequency: {dist: binomial, trials: {experts: {A: 2, B: 5}}, p: 0.5}", "whole number"),
        (
            "frequency: {dist: poisson, rate: {experts: {A: 2}}}\n    posterior: {frequency: {rate: [1, 2]}}",
            "no effect",
        ),
    ],
)
def test_a_faulty_doubt_is_pointed_at(line, words, tmp_path):
    (path := tmp_path / "m.yaml").write_text(f"losses:\n  x:\n    severity: 1\n    {line}\n")
    with pytest.raises(cr.InputError, match=f"m.yaml:4: loss 'x' .*{words}"):
        cr.load(path)


def test_a_doubt_that_nothing_would_read_is_refused():
    with pytest.raises(cr.InputError, match="every case overrides"):
        cr.Model(losses={"x": {"severity": RANGE, "cases": [{"probability": 0.1, "severity": 2}]}})
    with pytest.raises(cr.InputError, match="only a model's own numbers"):
        cr.assess(desk(), given={"errors": {"above": RANGE}})


def test_a_file_keeps_its_doubts_and_comments_through_an_edit(tmp_path):
    text = "losses:\n  x:\n    probability: {best: 10%, between: [5%, 20%]}  # asked\n    severity: 4  # guessed\n"
    (path := tmp_path / "m.yaml").write_text(text)
    cr.edit(path, lambda model: model.renamed("x", "y").with_numbers({"losses.y.severity": RANGE}))
    assert path.read_text() == text.replace("x:", "y:").replace("4", "{best: 5, between: [3, 10]}")


def test_a_driver_that_two_files_share_must_have_one_doubt(tmp_path):
    for name, weak in (("a", 0.1), ("b", {"best": 0.1, "between": [0.05, 0.2]})):
        cr.save(desk(p=[0.9, weak]).renamed("errors", name), tmp_path / f"{name}.yaml")
    (tmp_path / "top.yaml").write_text("include: [a.yaml, b.yaml]")
    with pytest.raises(cr.InputError, match="their doubts differ"):
        cr.load(tmp_path / "top.yaml")


def test_whatever_drops_a_doubt_says_so(tmp_path):
    model = desk(RANGE, [0.9, {"best": 0.1, "between": [0.05, 0.2]}])
    cr.save(model, path := tmp_path / "m.yaml")
    (data := tmp_path / "seen.csv").write_text("controls\nweak\nstrong\nstrong\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cr.save(model, tmp_path / "m.bif")
        cr.save_losses(desk(7), path)
        learnt = cr.learn(model, data)
    said = " ".join([*(str(one.message) for one in caught), *learnt.warnings])
    assert "only the best values of: drivers.controls.p.weak" in said
    assert f"replace the doubts on {RATE}." in said
    assert "leaves out the doubts on drivers.controls.p.weak." in said
    assert (list(doubts_of(cr.load(path))), list(doubts_of(learnt.model))) == (["drivers.controls.p.weak"], [RATE])


@pytest.mark.parametrize("inside_frequency", [False, True])
def test_return_periods_far_apart_warn_that_their_mean_is_rarer_than_the_mean_rate(inside_frequency):
    def warnings(*periods):
        often = {"once_in_years": {"experts": dict(zip("AB", periods, strict=True))}}
        return cr.Model(
            losses={"fine": ({"frequency": often} if inside_frequency else often) | {"severity": 1}}
        ).warnings

    (said,) = warnings(5, 50)
    assert "once in 27.5 years" in said and f"once in {2 / (1 / 5 + 1 / 50):.3g}." in said
    assert not warnings(20, 40)
