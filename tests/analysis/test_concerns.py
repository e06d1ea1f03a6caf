"""What `check` finds in valid models, and what `--show` prints."""

import math

import pytest

import causalrisk as cr

LEVELS = ["low", "medium", "high"]
TWO = {"states": ["ok", "bad"], "adverse": ["bad"], "p": [0.9, 0.1]}
MAP = "Backups -> Restores: +\nRestores -> Downtime: -\nBudget -> Backups: +\noutcome: Downtime\n"


def loss(*effects, severity=2):
    return {"once_in_years": 2, "severity": severity} | ({"effects": list(effects)} if effects else {})


def ranked(parent, adverse, against=False, states=LEVELS):
    rule = {"function": "wmean", "parents": [parent], "reversed": [parent] * against, "variance": 0.05}
    return {"states": states, "adverse": adverse, "ranked": rule}


def chain(states=LEVELS, adverse=("low",), against=True):
    drivers = {
        "Backups": {"states": states, "adverse": list(adverse), "p": [0.2, 0.5, 0.3]},
        "Downtime": ranked("Backups", ["high"], against),
    }
    return {"drivers": drivers, "losses": {"outage": loss({"when": {"Downtime": "high"}, "frequency": 3})}}


def found(specification, **options):
    return [(concern.kind, concern.node) for concern in cr.check(cr.Model(**specification), **options).concerns]


def test_reordered_states_flip_a_ranked_link_and_every_result_says_where(tmp_path):
    assert found(chain()) == found(chain(["green", "amber", "red"], ["red"], against=False)) == []
    cr.save(cr.Model(**chain(["green", "amber", "red"], ["red"])), path := tmp_path / "m.yaml")
    model = cr.load(path)
    line = path.read_text().splitlines().index("  Backups:") + 1
    (warning,) = cr.assess(model).warnings
    assert warning.startswith(f"{path}:{line}: driver 'Backups'")
    assert "Take it out of `reversed` in 'Downtime'" in warning
    facts = cr.check(model).to_dict()
    assert facts["warnings"] == [warning]
    assert [(c["kind"], c["place"]) for c in facts["concerns"]] == [("flipped", f"{path}:{line}")]


def test_only_the_link_that_turns_is_named_and_a_new_number_mends_it():
    specification = chain()
    specification["losses"]["outage"]["effects"][0]["frequency"] = 0.3
    assert found(specification) == [("flipped", "Downtime")]
    assert not cr.Model(**specification).with_numbers({"losses.outage.effects.0.frequency": 3}).warnings


@pytest.mark.parametrize(
    "rule",
    [
        {"cases": [{"when": {"a": "bad"}, "p": [0.95, 0.05]}, {"p": [0.5, 0.5]}]},
        {"noisy_or": {"leak": 0.1, "causes": [{"when": {"a": "ok"}, "p": 0.5}]}},
    ],
)
def test_a_table_the_wrong_way_round(rule):
    drivers = {"a": TWO, "b": {"states": ["ok", "bad"], "adverse": ["bad"], **rule}}
    assert found({"drivers": drivers, "losses": {"x": loss({"when": {"b": "bad"}, "severity": 2})}}) == [
        ("flipped", "a")
    ]


@pytest.mark.parametrize(("rise", "concerns"), [(3, []), (1.1, [("lowers_loss", "a")])])
def test_a_trade_off_is_judged_by_its_net_effect(rise, concerns):
    losses = {name: loss({"when": {"a": "bad"}, "frequency": by}) for name, by in (("x", rise), ("y", 0.5))}
    assert found({"drivers": {"a": TWO}, "losses": losses}) == concerns


def test_an_adverse_state_that_lowers_the_loss_through_a_formula():
    quantities = {"q": {"cases": [{"when": {"a": "bad"}, "value": 4}, {"value": 1}]}}
    for formula, concerns in (("2 * q", []), ("8 / q", [("lowers_loss", "a")])):
        assert (
            found({"drivers": {"a": TWO}, "quantities": quantities, "losses": {"x": {"amount": formula}}}) == concerns
        )


def test_a_driver_that_reaches_no_loss_unless_it_is_an_indicator():
    specification = chain()
    specification["drivers"] |= {
        "alone": TWO,
        "gauge": TWO | {"role": "indicator"},
        "reading": ranked("Downtime", ["high"]),
        "control": ranked("Downtime", ["high"]) | {"role": "control"},
        "idle": TWO,
    }
    specification["losses"]["outage"]["effects"].append({"when": {"idle": "bad"}, "frequency": 1})
    assert found(specification) == [("no_loss", name) for name in ("alone", "control", "idle")]


@pytest.mark.parametrize(
    ("size", "others", "fix"),
    [
        ({"dist": "lognormal", "mu": 2.5, "sigma": 4}, 2, "{mean: 2.5, sd: 4}"),
        ({"dist": "lognormal", "mu": 2.5, "sigma": 4}, 0, "{mean: 2.5, sd: 4}"),
        ({"dist": "lognormal", "mu": 12, "sigma": 1}, 1, "{mean: 12, sd: 1}"),
        ({"mean": 2_500_000, "sd": 4_000_000}, 2, "unit"),
        ({"mean": 2.5e-6, "sd": 4e-6}, 2, "unit"),
        ({"mean": 2.5, "sd": 4}, 2, None),
        ({"dist": "lognormal", "mu": 0, "sigma": 2}, 2, None),
    ],
)
def test_a_size_far_off_the_scale(size, others, fix):
    usual = {f"usual {n}": loss(severity={"typically": 1, "one_in": 20, "above": 10}) for n in range(others)}
    concerns = cr.check(cr.Model(losses={"typed": loss(severity=size), **usual})).concerns
    assert [(c.kind, c.node, fix in c.fix) for c in concerns] == [("scale", "typed", True)] * bool(fix)


@pytest.mark.parametrize(
    ("specification", "agrees"),
    [
        (chain(), True),
        (chain(adverse=[], against=False), False),
        (chain(LEVELS[::-1], against=False), True),
        (chain(["green", "amber", "red"], ["red"], against=False), True),
        (chain(["green", "amber", "red"], ["red"]), False),
    ],
)
def test_a_link_is_compared_with_the_map_through_what_the_model_leaves_out(tmp_path, specification, agrees):
    (path := tmp_path / "m.map").write_text(MAP)
    result = cr.check(cr.Model(**specification), cognitive_map=cr.load_map(path))
    assert result.map_links == 1
    assert [c.node for c in result.concerns if c.kind == "against_map"] == ["Downtime"] * (not agrees)


def test_a_map_of_something_else_is_no_agreement(tmp_path):
    (path := tmp_path / "m.map").write_text("a -> b: +\n")
    assert "share no link" in cr.check(cr.Model(**chain()), cognitive_map=cr.load_map(path)).warnings[0]


def test_show_gives_each_kind_of_node():
    errors = loss({"when": {"a": "bad"}, "frequency": 3, "severity": 2}, severity={"dist": "exponential", "mean": 2})
    model = cr.Model(
        drivers={"a": TWO, "b": {"states": ["n", "y"], "cases": [{"when": {"q": ">1"}, "state": "y"}, {"state": "n"}]}},
        quantities={"q": {"value": {"dist": "exponential", "mean": 1}}},
        shocks={"storm": {"probability": 0.1, "hits": {"other": 1}}},
        losses={"errors": errors | {"overall": True}, "other": loss(severity={"dist": "fixed", "value": "q"})},
    )

    def shown(name):
        result = cr.check(model, show=name)
        assert name in repr(result)
        return result.to_dict()["show"]

    bad = shown("errors")["rows"][1]
    assert (bad["when"], bad["events"], bad["mean_size"]) == ({"a": "bad"}, pytest.approx(1.25), 4)
    assert bad["chance_of_any"] == pytest.approx(1 - math.exp(-1.25))
    assert bad["return_periods"]["100"] == pytest.approx(4 * math.log(125))
    assert shown("b")["chances"]["y"] == pytest.approx(1 / math.e, rel=1e-4)
    assert shown("q")["quantiles"]["0.5"] == pytest.approx(math.log(2), rel=0.01)
    assert shown("storm")["rows"][0]["events"] == pytest.approx(0.1)
    assert shown("total")["losses"]["errors"]["events"] == pytest.approx(0.5, rel=0.02)
    assert shown("other")["rows"][0]["mean_size"] is None
    with pytest.raises(cr.InputError, match="errors"):
        cr.check(model, show="erors")
