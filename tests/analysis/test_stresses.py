"""`do` on quantities and losses. Every question must answer as it does of a model written with the change in it."""

import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import causalrisk as cr
from causalrisk.cli.findings import parse_findings
from causalrisk.engine import infer
from causalrisk.engine.imposed import imposed_weights
from causalrisk.errors import InputError
from causalrisk.model.intervened import intervened
from causalrisk.model.model import evidence_of

SIZE = {"dist": "exponential", "mean": 1}
CONTROLS = {"states": ["weak", "sound"], "p": [0.2, 0.8], "adverse": ["weak"]}
WEAK = {"when": {"controls": "weak"}, "frequency": 3}
COVER = {"deductible": 1, "limit": 4}
SIMULATED = cr.Settings(method="simulation", years=100_000)


def turnover(**sections):
    errors = {"frequency": {"dist": "poisson", "rate": "0.5 * turnover"}, "severity": SIZE}
    quantities = {"turnover": {"value": {"dist": "gamma", "shape": 16, "scale": 0.75}}}
    return cr.Model(quantities=quantities, losses={"errors": errors}, **sections)


def firm(errors=(), rate=2, **sections):
    losses = {
        "errors": {"frequency": {"dist": "poisson", "rate": rate}, "severity": SIZE, "effects": [WEAK], **dict(errors)},
        "fraud": {"probability": 0.3, "severity": {"dist": "exponential", "mean": 3}},
    }
    sections = {"appetite": {"board": {"above": 25, "once_in_years": 50}}} | sections
    return cr.Model(drivers={"controls": CONTROLS}, losses=losses, **sections)


def poisson_gamma_var(rate, mean, level=0.999):
    counts = np.arange(1, 200)
    chances = stats.poisson.pmf(counts, rate)
    return optimize.brentq(lambda x: chances @ stats.gamma.sf(x, counts, scale=mean) - (1 - level), 1e-6, 1e3)


def total(model, **arguments):
    return cr.assess(model, **arguments).losses["total"]


def figures(found, at=()):
    if isinstance(found, dict | list):
        items = found.items() if isinstance(found, dict) else enumerate(found)
        return {path: x for key, item in items if key != "error" for path, x in figures(item, (*at, key)).items()}
    return {at: found} if isinstance(found, float) else {}


@pytest.mark.parametrize(
    ("errors", "rate", "mean", "extra"), [({"frequency": 2, "severity": 1.5}, 20, 1.5, 0), ({"event": 7}, 10, 1, 7)]
)
def test_a_stress_gives_the_compound_of_its_numbers(errors, rate, mean, extra):
    result = cr.assess(turnover(), do={"turnover": 20, "errors": errors})
    assert result.method == "exact"
    assert result.quantities["turnover"] == pytest.approx(20)
    assert result.losses["total"].mean == pytest.approx(rate * mean + extra)
    assert result.losses["total"].var(0.999) == pytest.approx(poisson_gamma_var(rate, mean) + extra, rel=1e-3)


def test_a_quantity_takes_a_distribution_and_is_cut_from_its_causes():
    cases = [{"when": {"controls": "weak"}, "value": 30}, {"value": 10}]
    model = cr.Model(
        drivers={"controls": CONTROLS},
        quantities={"turnover": {"cases": cases}},
        losses={"cost": {"amount": "turnover"}},
    )
    result = cr.assess(model, do={"turnover": {"dist": "uniform", "low": 0, "high": 40}}, given={"turnover": ">20"})
    assert result.drivers["controls"]["weak"] == pytest.approx(0.2)
    assert result.losses["total"].mean == pytest.approx(30, rel=1e-3)


QUESTIONS = {
    "assess": cr.assess,
    "reverse": cr.reverse_stress,
    "limits": cr.risk_limits,
    "sensitivity": cr.sensitivity,
    "mitigate": lambda model, **more: cr.mitigate(model, budget=5, **more),
    "allocate": cr.allocate,
    "aggregate": lambda model, **more: cr.aggregate(model, settings=cr.Settings(years=20_000), **more),
    "verify": lambda model, **more: cr.verify(model, settings=cr.Settings(years=20_000), **more),
}
ACTIONS = {
    "repair": {"do": {"controls": "sound"}, "cost": 2},
    "insure": {"do": {"fraud": {"insurance": COVER}}, "cost": 1},
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_question_honours_multipliers_and_cover(name):
    change = {"frequency": 2, "severity": 1.5}
    written = firm({"effects": [WEAK, change], "insurance": COVER}, actions=ACTIONS)
    found = QUESTIONS[name](firm(actions=ACTIONS), do={"errors": change | {"insurance": COVER}})
    assert figures(found.to_dict()) == pytest.approx(figures(QUESTIONS[name](written).to_dict()), rel=1e-6)


def test_an_event_moves_every_amount_by_its_size():
    model, hit = firm(), {"do": {"errors": {"event": 7}}}
    lower = firm(appetite={"board": {"above": 18, "once_in_years": 50}})
    assert figures(cr.risk_limits(model, **hit).to_dict()) == pytest.approx(figures(cr.risk_limits(lower).to_dict()))
    before, after = cr.allocate(model).shares, cr.allocate(model, **hit).shares
    assert after["errors"].contribution == pytest.approx(before["errors"].contribution + 7, rel=1e-3)
    assert after["fraud"].contribution == pytest.approx(before["fraud"].contribution, rel=1e-3)
    assert total(model, given={"total": ">17"}, **hit).mean == pytest.approx(
        total(model, given={"total": ">10"}).mean + 7
    )
    before, after = (cr.sensitivity(model, **more).tornado["controls"] for more in ({}, hit))
    assert after.size == pytest.approx(before.size, rel=1e-2)
    assert cr.simulate(model, years=500, **hit).to_frame()["errors"].min() == 7
    assert cr.verify(model, settings=cr.Settings(years=50_000), **hit).agrees


@pytest.mark.parametrize(
    ("terms", "paid"),
    [
        (COVER, 4),
        ({"annual_deductible": 9, "annual_limit": 3}, 0),
        ({"annual_deductible": 2, "annual_limit": 8}, 5),
        ({"annual_limit": 2}, 2),
        ([{"annual_limit": 3, "share": 0.5}, {"annual_deductible": 3, "annual_limit": 6}], 5.5),
    ],
)
def test_an_event_passes_through_the_insurance(terms, paid):
    do = {"errors": {"event": 7, "insurance": terms}}
    alone = cr.assess(firm(rate=0), do=do).insurance["errors"]
    assert [alone[view].mean for view in ("gross", "recovery", "net")] == pytest.approx([7, paid, 7 - paid])
    exact, simulated = cr.assess(firm(), do=do), cr.assess(firm(), do=do, settings=SIMULATED)
    assert exact.method == "exact"
    for view in ("recovery", "net"):
        assert exact.insurance["errors"][view].mean == pytest.approx(simulated.insurance["errors"][view].mean, rel=0.02)


def test_an_event_claims_on_a_shared_policy():
    model = firm(rate=0, policies={"blanket": {"covers": ["errors"], **COVER}})
    assert cr.assess(model, do={"errors": {"event": 7}}, target="errors").losses["errors"].mean == pytest.approx(3)
    with pytest.raises(InputError, match="the policy 'blanket' covers 'errors'"):
        cr.assess(model, do={"errors": {"insurance": COVER}})


def test_on_top_of_a_scenario_multipliers_compound_events_add_and_a_value_replaces():
    model = turnover(scenarios={"bad": {"do": {"turnover": 20, "errors": {"frequency": 2, "event": 7}}}})
    assert total(
        model, scenario="bad", do={"turnover": 4, "errors": {"frequency": 3, "event": 7}}
    ).mean == pytest.approx(26)


def test_the_slopes_hold_under_a_stress_and_cover_its_own_numbers():
    """The mean of errors is 1.4 rate × frequency × size + the event's part below the deductible."""
    stress = {"bad": {"do": {"errors": {"frequency": 2, "event": 7}}}}
    slopes = cr.sensitivity(firm(scenarios=stress), numbers=True, measure="mean", scenario="bad").numbers
    assert slopes["losses.errors.frequency.rate"].slope == pytest.approx(2.8, rel=1e-4)
    assert slopes["drivers.controls.p.weak"].slope == pytest.approx(8, rel=1e-4)
    assert slopes["scenarios.bad.do.errors.frequency"].slope == pytest.approx(2.8, rel=1e-4)
    assert slopes["scenarios.bad.do.errors.event"].slope == pytest.approx(1, rel=1e-4)
    insured = firm({"insurance": {"deductible": 1}}, scenarios=stress)
    slopes = cr.sensitivity(insured, numbers=True, measure="mean", scenario="bad").numbers
    assert slopes["losses.errors.insurance.deductible"].slope == pytest.approx(5.6 / math.e + 1, rel=1e-3)
    slopes = cr.sensitivity(turnover(), numbers=True, measure="mean", do={"turnover": 20}).numbers
    assert slopes["quantities.turnover.value.scale"].slope == 0


@pytest.mark.parametrize(
    ("do", "low", "high"),
    [
        ({"turnover": {"best": 20, "between": [10, 40]}}, (5, 1), (20, 1)),
        ({"turnover": 20, "errors": {"severity": {"best": 2, "between": [1, 3]}}}, (10, 1), (10, 3)),
    ],
)
def test_a_doubt_on_a_scenarios_number_gives_a_range(do, low, high):
    found = cr.assess(turnover(scenarios={"bad": {"do": do}}), scenario="bad").to_dict()["losses"]["total"]["range"]
    expected = poisson_gamma_var(*low), poisson_gamma_var(*high)
    assert (found["0.999"]["low"], found["0.999"]["high"]) == pytest.approx(expected, rel=0.03)


def test_the_range_of_a_doubted_rate_is_stressed_too():
    model = firm({"effects": []}, rate={"best": 2, "between": [1, 4]})
    found = cr.assess(model, do={"errors": {"frequency": 2, "event": 7}}, target="errors").to_dict()
    found = found["losses"]["errors"]["range"]["0.999"]
    assert (found["low"] - 7, found["high"] - 7) == pytest.approx([poisson_gamma_var(r, 1) for r in (2, 8)], rel=0.03)


def test_actions_compound_and_two_covers_on_one_loss_never_go_together():
    def action(**change):
        return {"do": {"errors": change}, "cost": 1}

    actions = {"a": action(frequency=0.5), "b": action(frequency=0.5)}
    actions |= {"thin": action(insurance={"deductible": 2}), "full": action(insurance={"deductible": 1})}
    result = cr.mitigate(
        firm(actions=actions), target="errors", measure="mean", budget=4, do={"errors": {"frequency": 2}}
    )
    assert result.actions["full"].mean_fall == pytest.approx(5.6 / math.e)
    assert result.best.actions == ("a", "b", "full")
    assert result.best.mean == pytest.approx(1.4 * (1 - 1 / math.e))


def test_a_reading_of_a_quantity_that_an_action_sets_still_tells_of_its_causes():
    cases = [{"when": {"controls": "weak"}, "value": 30}, {"value": 10}]
    model = cr.Model(
        drivers={"controls": CONTROLS},
        quantities={"turnover": {"cases": cases}},
        losses={"cost": {"amount": "turnover", "effects": [{"when": {"controls": "weak"}, "severity": 2}]}},
        actions={"retain": {"do": {"turnover": 5}, "cost": 1}},
    )
    assert cr.mitigate(model, measure="mean", given={"turnover": ">20"}).actions["retain"].mean == pytest.approx(10)


@pytest.mark.parametrize(
    ("do", "words"),
    [
        ({"fraud": {"frequency": 4}}, "imposing 4 times the frequency of fraud, 'fraud' .* above 1"),
        ({"fraud": 4}, "does not say what to change"),
        ({"fraud": {"frequncy": 2}}, "frequency"),
        ({"fraud": {"event": -1}}, "above 0"),
        ({"total": {"event": 1}}, "Name a driver, quantity or loss"),
        ([{"fraud": {"severity": 2}}, {"fraud": {"severity": 3}}], "Keep one"),
    ],
)
def test_a_change_that_cannot_stand_is_refused(do, words):
    with pytest.raises(InputError, match=words):
        cr.assess(firm(), do=do)


def test_a_value_that_its_users_cannot_take_is_refused():
    with pytest.raises(InputError, match="imposing turnover = -5, 'errors'"):
        cr.check(turnover(scenarios={"odd": {"do": {"turnover": -5}}}))
    with pytest.raises(InputError, match="cuts it from its causes"):
        cr.assess(turnover(), do={"turnover": "2 * turnover"})


def test_the_command_line_takes_the_forms_of_the_file():
    model = turnover()
    wanted = evidence_of(model, do={"turnover": 20, "errors": {"frequency": 2, "insurance": COVER}})
    for texts in (
        ["turnover=20", "errors={frequency: 2, insurance: {deductible: 1, limit: 4}}"],
        ["turnover=20", "errors.frequency=2", "errors.insurance.deductible=1", "errors.insurance.limit=4"],
    ):
        assert evidence_of(model, do=parse_findings(texts, model, "--do")) == wanted
    assert total(model, do=parse_findings(["errors.event=7"] * 2, model, "--do")).mean == pytest.approx(20, rel=1e-3)


def test_a_changed_model_reaches_a_worker_and_a_rename_reaches_a_scenario():
    model = turnover(scenarios={"bad": {"do": {"turnover": 20, "errors": {"event": 7}}}})
    changed = intervened(model, model.scenarios["bad"].evidence.changes)
    assert pickle.loads(pickle.dumps(changed)) == changed != model
    renamed = model.renamed("errors", "slips").renamed("turnover", "leavers")
    assert total(renamed, scenario="bad").mean == pytest.approx(17)


@pytest.mark.parametrize("settings", [cr.Settings(), SIMULATED], ids=["exact", "simulated"])
def test_stress_judges_each_statement_in_each_scenario(settings):
    appetite = {
        "year": {"target": "fraud", "above": 6, "once_in_years": 20},
        "single": {"target": "fraud", "event_above": 6, "once_in_years": 20},
        "budget": {"target": "fraud", "mean_at_most": 2},
    }
    changes = {
        "often": {"frequency": 2},
        "hit": {"event": 7},
        "covered": {"event": 7, "insurance": {"deductible": 0.5}},
    }
    model = firm(appetite=appetite, scenarios={name: {"do": {"fraud": change}} for name, change in changes.items()})
    result = cr.stress(model, settings=settings)
    facts, chance = result.to_dict(), 0.3 * math.exp(-2)
    cases = {"base": facts["base"]} | facts["scenarios"]
    for name, expected in {"base": chance, "often": 2 * chance, "hit": 1, "covered": 0}.items():
        for statement in ("year", "single"):
            assert cases[name]["appetite"][statement]["breach_probability"] == pytest.approx(expected, rel=0.05)
    assert [case["within"] for case in cases.values()] == [True, False, False, True]
    assert cases["hit"]["appetite"]["budget"]["mean"] == pytest.approx(7.9, rel=0.01)
    assert "breached in 'often' (year, single) and 'hit' (year, single, budget)." in " ".join(str(result).split())


def test_monitor_and_the_report_honour_a_stress(tmp_path):
    hit = {"errors": {"event": 700}}
    written = firm({"effects": [WEAK, {"frequency": 2}]})
    readings = {"2026-01-31": {"controls": "weak"}}
    found = cr.monitor(firm(), readings, do={"errors": {"frequency": 2}})
    assert figures(found.to_dict()) == pytest.approx(figures(cr.monitor(written, readings).to_dict()))
    cr.write_report(firm(), tmp_path / "report.html", do=hit)
    assert "703.7" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_mean_under_each_imposed_state_holds_the_event():
    situation = infer(model := firm(), evidence_of(model, do={"errors": {"event": 7}}), cr.Settings())
    means = imposed_weights(situation, ["controls"], "errors", 0).moves({})["controls"]
    assert means == pytest.approx([7 + 2.8, 7 + 6, 7 + 2])


def test_thresholds_and_triggers_honour_a_stress():
    def model(rate, above):
        load = {"role": "indicator", "value": {"dist": "uniform", "low": 0.5, "high": 3}}
        appetite = {"board": {"above": above, "once_in_years": 50}}
        return firm(rate=f"{rate} * load", quantities={"load": load}, appetite=appetite)

    do = {"errors": {"frequency": 2, "event": 7}}
    for ask in (cr.risk_limits, lambda *given, **more: cr.reverse_stress(*given, appetite="board", **more)):
        found, written = ask(model(1, 30), do=do).to_dict(), ask(model(2, 23)).to_dict()
        (key,) = {"thresholds", "triggers"} & written.keys()
        assert figures(written[key])
        assert figures(found[key]) == pytest.approx(figures(written[key]), rel=0.01)


def test_a_stress_scales_a_loss_of_factors_and_its_event_has_none():
    outage = {"frequency": {"dist": "poisson", "rate": 2}, "per_event": {"hours": SIZE}, "severity": "3 * hours"}
    appetite = {"long": {"target": "outage", "event_above": {"hours": 5}, "once_in_years": 20}}
    model = cr.Model(losses={"outage": outage}, appetite=appetite)
    result = cr.stress(model, do={"outage": {"frequency": 2, "severity": 1.5, "event": 70}})
    assert result.scenarios["stress"].losses["total"].mean == pytest.approx(4 * 4.5 + 70, rel=1e-3)
    assert result.appetite["stress"]["long"].figure == pytest.approx(-math.expm1(-4 * math.exp(-5)), rel=1e-2)
