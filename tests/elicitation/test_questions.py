import math
import re

import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.elicitation.questions import order_note, questions_of, settled_by_first
from tests.support import lognormal, poisson

LEVELS = ["low", "medium", "high"]


def firm(**changes):
    sections = {
        "drivers": {
            "mfa": {
                "label": "MFA coverage",
                "role": "control",
                "states": LEVELS,
                "adverse": ["low"],
                "bands": {"unit": "%", "cuts": [80, 95]},
                "p": [0.25, 0.5, 0.25],
                "placeholder": True,
            },
            "legacy": {"states": LEVELS, "adverse": ["high"], "p": [0.25, 0.5, 0.25], "placeholder": True},
            "intrusion": {
                "states": LEVELS,
                "adverse": ["high"],
                "ranked": {
                    "function": "wmean",
                    "weights": {"mfa": 5, "legacy": 5},
                    "reversed": ["mfa"],
                    "variance": 0.03,
                },
                "placeholder": True,
            },
        },
        "losses": {
            "outage": {
                "frequency": poisson(3),
                "severity": lognormal(0, 1),
                "effects": [
                    {"when": {"intrusion": "high"}, "frequency": 3},
                    {"when": {"intrusion": "low"}, "frequency": 0.5},
                ],
                "placeholder": True,
            }
        },
    }
    return cr.Model(**sections | changes)


def by_id(model, ordered=False):
    return {question.id: question for question in questions_of(model, ordered)}


def test_questions_are_in_the_firms_words():
    questions = by_id(firm())
    assert questions["drivers.mfa.p.low"].text == "In how many years out of 100 is MFA coverage low (below 80%)?"
    assert "as when intrusion is medium" in questions["losses.outage.effects[intrusion=high].frequency"].text
    assert questions["losses.outage.frequency.rate"].text.startswith("When intrusion is medium, how many times a year")
    assert not any(re.search(r"\b(mu|sigma|variance)\b", question.text) for question in questions.values())
    counts = [sum(key.startswith(f"drivers.{name}.") for key in questions) for name in ("mfa", "intrusion")]
    assert counts == [2, 3]


@pytest.mark.parametrize(
    ("stated", "law"),
    [
        (lognormal(1, 2), stats.lognorm(2, scale=math.e)),
        ({"dist": "gamma", "mean": 6, "sd": 3}, stats.gamma(4, scale=1.5)),
        ({"dist": "weibull", "shape": 0.7, "scale": 3}, stats.weibull_min(0.7, scale=3)),
        ({"dist": "gpd", "shape": 0.4, "scale": 3}, stats.genpareto(0.4, scale=3)),
        ({"dist": "normal", "mean": -1, "sd": 3}, stats.norm(-1, 3)),
    ],
)
def test_a_size_is_asked_as_a_typical_and_a_severe_loss(stated, law):
    questions = by_id(cr.Model(losses={"x": {"frequency": poisson(1), "severity": stated}}))
    found = [questions[f"losses.x.severity.{key}"].current for key in ("typically", "above")]
    assert found == pytest.approx(law.ppf([0.5, 0.95]), rel=1e-5)


def test_a_later_case_leaves_out_what_earlier_ones_take():
    cases = [{"when": {"a": "high"}, "p": [0.5, 0.5]}, {"p": [0.9, 0.1]}]
    model = cr.Model(
        drivers={"a": {"states": LEVELS, "p": [0.2, 0.3, 0.5]}, "b": {"states": ["no", "yes"], "cases": cases}}
    )
    assert by_id(model)["drivers.b.cases[].p.yes"].text.startswith("When a is low or medium, in how many")


def test_ids_and_fingerprints_outlast_other_edits_but_not_a_new_meaning():
    data = firm().to_dict()
    data["losses"]["outage"]["effects"].reverse()
    data["losses"]["outage"]["frequency"]["rate"] = 9
    data["drivers"]["mfa"]["label"] = "Two-factor coverage"
    data["drivers"]["legacy"]["meanings"] = {"high": "most systems"}
    old, new = by_id(firm()), by_id(cr.Model.from_dict(data))
    assert old.keys() == new.keys()
    changed = {key for key in old if old[key].fingerprint != new[key].fingerprint}
    assert changed == {"drivers.legacy.p.low", "drivers.legacy.p.high", "drivers.intrusion.ranked.variance"}


def test_a_placeholder_outranks_a_judged_number_and_a_wide_range_outranks_both():
    same = {"frequency": poisson(2), "severity": {"dist": "exponential", "mean": 1}}
    wide = same | {"frequency": poisson({"best": 2, "between": [0.1, 40]})}
    questions = questions_of(cr.Model(losses={"judged": same, "open": same | {"placeholder": True}, "wide": wide}))
    assert [question.node for question in questions if question.kind == "count"] == ["wide", "open", "judged"]
    shares = {question.node: question.share for question in questions if question.kind == "count"}
    assert shares["open"] / shares["judged"] == pytest.approx((math.log(3) / math.log(1.25)) ** 2, rel=1e-3)
    assert settled_by_first(questions) == pytest.approx(1)


def test_the_note_gives_the_share_of_the_first_ten():
    same = {"frequency": poisson(2), "severity": {"dist": "exponential", "mean": 1}}
    model = cr.Model(losses={f"x{n}": same for n in range(20)})
    questions = questions_of(model)
    assert len({round(question.share, 6) for question in questions[1:21]}) == 1
    assert f"{10 * questions[1].share:.0%}" in order_note(questions)


def test_a_control_is_asked_about_from_end_to_end():
    control = {"role": "control", "states": ["good", "weak"], "adverse": ["weak"], "p": [0.8, 0.2]}
    loss = {"frequency": poisson(1), "severity": 1, "effects": [{"when": {"c": "weak"}, "severity": 6}]}
    question = by_id(cr.Model(drivers={"c": control}, losses={"x": loss}), ordered=True)["controls.c"]
    assert question.is_open
    assert question.current == pytest.approx(6 / (0.8 + 0.2 * 6))
