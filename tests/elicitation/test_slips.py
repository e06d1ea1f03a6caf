"""What people get wrong or leave half done, and what they are told of it."""

import pytest

import causalrisk as cr
from causalrisk.elicitation.answers import with_answers
from causalrisk.elicitation.question import Answer
from causalrisk.maps.update_result import in_brief
from causalrisk.model.numbers import numbers_of
from causalrisk.model.wording import in_words
from tests.elicitation.test_answers import HIGH, LINK, LOW, RATE, SEVERE, TYPICAL, answered
from tests.elicitation.test_questions import by_id, firm

MFA, LEGACY = (f"drivers.intrusion.ranked.weights.{cause}" for cause in ("mfa", "legacy"))


def read(model, rows):
    lines = [f"{by_id(model)[key].text};{cells}" for key, cells in rows.items()]
    return cr.read_answers(model, ("Audit.csv", "\n".join(["Question;Best;Low;High", *lines]).encode()))


def test_a_typical_loss_above_the_same_persons_severe_one_loses_both():
    slips = [Answer(SEVERE, "Audit", 0.2), Answer(TYPICAL, "Audit", 2)]
    model, faults = with_answers(firm(), [Answer(SEVERE, "Risk", 5), *slips, Answer(RATE, "Audit", 7)])
    assert set(faults) == set(slips)
    assert [by_id(model)[key].current for key in (SEVERE, RATE)] == [5, 7]


@pytest.mark.parametrize(
    ("key", "cells", "words"),
    [
        (LOW, "20;0;40", "Low of 0% is taken as 2%"),
        (LOW, "20;10;100", "High of 100% is taken as 92%"),
        (RATE, "3;0;9", "Low of 0 is taken as 0.3"),
        (LINK, "5;1;90", "High of 90% is taken as 3"),
        (LOW, "20;10;40", None),
        (LINK, "5;1;20", None),
    ],
)
def test_a_range_that_is_moved_brings_a_notice(key, cells, words):
    moved = [notice for notice in read(firm(), {key: cells}).warnings if "is taken as" in notice]
    assert [words in notice for notice in moved] == [True] * bool(words)


def test_weights_written_by_hand_are_answered_all_together():
    data = firm().to_dict()
    del data["drivers"]["intrusion"]["placeholder"]
    data["drivers"]["intrusion"]["ranked"]["weights"] = {"mfa": 0.7, "legacy": 0.3}
    model = cr.Model.from_dict(data)
    same, faults = with_answers(model, [alone := Answer(MFA, "Audit", 7)])
    assert same == model
    assert "every cause" in faults[alone]
    both = answered(model, alone, Answer(LEGACY, "Risk", 3))
    assert answered(both, Answer(MFA, "Audit", 9)).numbers()[MFA] == 9


@pytest.mark.parametrize("typed", ["7/10", "7 out of 10"])
def test_a_weight_may_be_out_of_ten(typed):
    assert read(firm(), {MFA: f"{typed};;"}).model.numbers()[MFA] == 7


@pytest.mark.parametrize("weight", [0, 11])
def test_a_weight_off_the_scale_is_told_the_scale(weight):
    _, faults = with_answers(firm(), [answer := Answer(MFA, "Audit", weight)])
    assert "from 1 to 10" in faults[answer]


def test_a_new_answer_takes_its_whole_row_back_from_tuning():
    answers = Answer(LOW, "Audit", 0.2), Answer(HIGH, "Audit", 0.3)
    data = answered(firm(), *answers).to_dict()
    low, _, high = data["drivers"]["mfa"]["p"]
    data["drivers"]["mfa"]["p"] = [low | {"tuned": 0.6}, 0.25, high | {"tuned": 0.15}]
    tuned = cr.Model.from_dict(data)
    assert answered(tuned, *answers).drivers["mfa"].cases[0].then == pytest.approx((0.6, 0.25, 0.15))
    assert answered(tuned, Answer(LOW, "Audit", 0.1)).drivers["mfa"].cases[0].then == pytest.approx((0.1, 0.6, 0.3))


@pytest.mark.parametrize(("severity", "by_mean"), [(5, True), ({"dist": "exponential", "mean": 5}, False)])
def test_an_order_by_the_mean_says_so(severity, by_mean):
    asked = cr.list_questions(cr.Model(losses={"fine": {"probability": 0.1, "severity": severity}}))
    assert ("move the average loss" in asked.summary()) == by_mean


def test_return_periods_are_in_plain_words():
    loss = {"frequency": {"dist": "poisson", "rate": 1}, "severity": {"return_periods": {10: 5, 1000: 40}}}
    data = cr.Model(losses={"breach": loss}).to_dict()
    words = [in_words(data, number) for number in numbers_of(data, "losses", "breach")]
    assert "breach: size of the loss that comes once in 1,000 years" in words


def test_check_warns_of_an_unmet_belief():
    model = answered(firm(), Answer("controls.mfa", "Audit", 3))
    assert any("'mfa matters' is not met" in notice for notice in cr.check(model).warnings)


def test_discarded_answers_are_listed_by_person():
    written = {"experts": {"Audit": {"best": 2, "between": [1, 5], "why": "seen twice"}, "Risk": 4}, "tuned": 6}
    assert in_brief(written) == "Audit: 2 (1 to 5), seen twice; Risk: 4; tuned to 6"


@pytest.mark.parametrize(
    ("asks", "typed", "words"),
    [
        ("When intrusion is high", "half", "a bad state lower"),
        ("When intrusion is low", "x2", "a good state raise"),
        ("Suppose", "x0.8", "a bad state lower"),
        ("When intrusion is high", "x2", None),
        ("When intrusion is low", "x1", None),
        ("Suppose", "x2", None),
    ],
)
def test_a_multiple_that_goes_the_wrong_way_brings_a_notice(asks, typed, words):
    (key,) = (key for key, question in by_id(firm()).items() if question.text.startswith(asks))
    turned = [notice for notice in read(firm(), {key: f"{typed};;"}).warnings if "other way round" in notice]
    assert [words in notice for notice in turned] == [True] * bool(words)
