"""The board's six answers. The figures follow from one loss that strikes at most once a year."""

import re

import pytest

import causalrisk as cr
from causalrisk.report import board
from causalrisk.report.answers import Answers
from causalrisk.report.board_figures import Bar, bars
from causalrisk.report.figures import styled_figure
from causalrisk.report.inputs import Inputs

APPETITE, CAPITAL, MOVED, RUIN, INDICATORS, FIRST = range(6)


def firm(weak=0.1, mean=10, **more):
    """The fine has a chance of 10% with weak controls and 1% without, and an exponential size."""
    controls = {"label": "Checks", "states": ["sound", "weak"], "adverse": ["weak"], "p": [1 - weak, weak]}
    fine = {
        "label": "Fines",
        "cases": [{"when": {"ctl_1": "weak"}, "probability": 0.1}, {"probability": 0.01}],
        "severity": {"dist": "exponential", "mean": mean},
    }
    stated = {
        "unit": "GBP m",
        "drivers": {"ctl_1": controls | {"role": "indicator"}},
        "losses": {"fine_1": fine},
        "appetite": {"board": {"above": 10, "once_in_years": 50}},
        "scenarios": {"s_1": {"label": "Checks lapse", "do": {"ctl_1": "weak"}}},
        "actions": {"a_1": {"label": "Mend the checks", "do": {"ctl_1": "sound"}, "cost": 0.4}},
    }
    return cr.Model.from_dict(stated | more)


def said(model, **inputs):
    points = board.points(Answers(model, 0.999, inputs=Inputs(**inputs)))
    return [" ".join([point.answer, *point.details]) for point in points]


def test_the_appetite_comes_first_with_its_amount_and_the_scenario_that_breaches_it():
    words = said(firm())[APPETITE]
    assert words.startswith("Today, yes. But we would be outside it under the scenario “Checks lapse”.")
    assert "above GBP 10 m in a year at most once in 50 years" in words
    assert "once in 140 years" in words  # e / 0.019


def test_figures_are_round_and_stand_once_and_names_give_way_to_labels():
    words = said(firm())
    assert words[CAPITAL].startswith("GBP 29 m.")  # 10 ln 19
    assert "GBP 39 m on average" in words[RUIN]
    assert words[FIRST].startswith("“Mend the checks”: for GBP 0.4 m, it takes GBP 6.4 m off capital.")  # 10 ln 1.9
    assert " ".join(words).count("GBP 29 m") == 1
    assert not re.search(r"_1|VaR|shortfall", " ".join(words))


def test_capital_has_its_range():
    words = said(firm(mean={"best": 10, "between": [5, 20]}))[CAPITAL]
    assert words.startswith("GBP 29 m, in a range from GBP 15 m to GBP 59 m.")  # in proportion to the mean


def test_a_move_has_its_size_and_its_largest_cause():
    words = said(firm(mean=15), previous=firm())[MOVED]
    assert words == "Capital has risen by 50%, from GBP 29 m. The one effect comes from a change to “Fines”."
    assert said(firm(), previous=firm())[MOVED] == "Capital has not moved."
    assert "that we now breach" in said(firm(weak=0.9), previous=firm())[MOVED]
    wider = firm(appetite={"board": {"above": 20, "once_in_years": 50}})
    assert "The appetite itself was changed" in said(wider, previous=firm())[MOVED]


def test_readings_that_breach_the_appetite_decide_the_verdict():
    words = said(firm(), readings={"2025-03-31": {"ctl_1": "sound"}, "2025-06-30": {"ctl_1": "weak"}})
    assert words[APPETITE].startswith("No, not on the indicators' latest readings.")
    assert words[INDICATORS].startswith("On 30 June 2025: 1 red.")
    assert "capital would be GBP 46 m" in words[INDICATORS]  # 10 ln 100


def test_what_was_not_given_is_said_with_how_to_give_it():
    words = said(cr.Model(losses={"fine": {"probability": 0.01, "severity": 25}}))
    for point, how in {APPETITE: "Add one", MOVED: "--previous", FIRST: "Add actions", CAPITAL: "no range"}.items():
        assert how in words[point]


@pytest.fixture
def decaying():
    """Weak with a chance of 1 - 0.85^year, which passes the appetite's 49.3% in year 5."""
    cases = [{"after": {"ctl_1": "weak"}, "p": [0, 1]}, {"p": [0.85, 0.15]}]
    return firm(
        drivers={"ctl_1": {"states": ["sound", "weak"], "adverse": ["weak"], "start": "sound", "cases": cases}},
        scenarios={"late": {"do": {"ctl_1@2": "weak"}}},
        actions={"later": {"do": {"ctl_1@2": "sound"}, "cost": 1}},
    )


def test_later_years_count_for_the_verdict_the_scenarios_and_the_actions(decaying):
    words = said(decaying.with_horizon(5))
    assert "outside it in year 5 as things stand, and under the scenario “Late” (year 2)" in words[APPETITE]
    assert re.match(r"“Later”: for GBP 1 m, it takes GBP [\d.]+ m off the 5-year", words[FIRST])
    assert "holds in each of the next 4 years" in said(decaying.with_horizon(4))[APPETITE]
    assert "act too late: “Later”" in said(decaying.with_horizon(1))[FIRST]


def test_no_figure_is_cut_off_at_the_edge_of_a_picture():
    picture = styled_figure(lambda rows: bars("Gains", rows), [Bar("Mend the checks", 1, "89,000,000 for 1,200,000")])
    assert picture.get_tightbbox().x1 <= picture.get_figwidth()


def test_capital_keeps_to_the_cap_on_insurance_relief():
    fine = {"probability": 0.019, "severity": {"dist": "exponential", "mean": 10}, "insurance": {"limit": 15}}
    words = said(cr.Model(unit="GBP m", losses={"fine": fine}))
    # Before insurance it is 10 ln 19 = 29.4.
    assert words[CAPITAL].startswith("GBP 24 m. After insurance the figure would be GBP 14 m")
    assert "uses up the capital" not in words[RUIN]


def test_answers_with_no_range_give_no_range():
    words = said(firm(mean={"experts": {"Audit": 10}}))[CAPITAL]
    assert words.startswith("GBP 29 m.") and "There is no range" in words


def test_the_board_is_warned_when_a_worse_cause_left_the_count_as_it_was():
    often = {"once_in_years": 5, "overall": True, "effects": [{"when": {"ctl_1": "weak"}, "frequency": 4}]}
    old, new = (firm(weak, losses={"fine_1": often | {"severity": 3}}) for weak in (0.1, 0.6))
    assert "the wrong way" in " ".join(board.cautions(Answers(new, 0.999, inputs=Inputs(previous=old)), []))


def insured(size, limit):
    fire = {"probability": 0.01, "severity": size, "insurance": {"limit": limit}}
    return cr.Model(unit="GBP k", drivers={"alarm": {"states": ["on", "off"], "p": [0.5, 0.5]}}, losses={"fire": fire})


def test_the_move_is_that_of_capped_capital_even_where_the_net_figure_goes_the_other_way():
    """Net, 700 falls to 500. Capital is 80% of the gross 1,000 and 1,500."""
    old, new = insured(1000, 300), insured(1500, 1000)
    assert said(new, previous=old)[MOVED].startswith("Capital has risen by 50%, from GBP 800 k.")
    compared = cr.compare(old, new)
    assert compared.to_dict()["capital"] == pytest.approx({"old": 800, "new": 1200}, rel=1e-3)
    assert "capital went from GBP 800" in " ".join(str(compared).split())
    assert cr.compare(insured(1000, 100), insured(1000, 150)).capital is None


def test_capital_on_the_readings_keeps_to_the_cap():
    fine = firm().to_dict()["losses"]["fine_1"] | {"insurance": {"limit": 30}}
    words = said(firm(losses={"fine_1": fine}), readings={"2025-06-30": {"ctl_1": "weak"}})
    assert "capital would be GBP 37 m" in words[INDICATORS]  # 80% of 10 ln 100


def test_a_changed_appetite_is_quoted_as_it_was():
    wider = firm(appetite={"board": {"above": 20, "once_in_years": 50}})
    assert "we used to accept total losses above GBP 10 m" in said(wider, previous=firm())[MOVED]


def test_a_bar_over_several_years_names_its_worst(decaying):
    point = board.points(Answers(decaying.with_horizon(3), 0.999))[APPETITE]
    words = {bar.name: bar.words for bar in point.figure.args[1]}
    assert words["Worst of 3 years"].endswith(", year 3") and "year" not in words["Today"]
