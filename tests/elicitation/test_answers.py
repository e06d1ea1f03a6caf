import math

import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.elicitation.answers import with_answers
from causalrisk.elicitation.disagreement import views_of
from causalrisk.elicitation.question import Answer
from tests.elicitation.test_questions import by_id, firm
from tests.support import lognormal

RATE, LINK = "losses.outage.frequency.rate", "drivers.intrusion.ranked.variance"
TYPICAL, SEVERE = "losses.outage.severity.typically", "losses.outage.severity.above"
LOW, HIGH = "drivers.mfa.p.low", "drivers.mfa.p.high"


def answered(model, *answers):
    model, faults = with_answers(model, answers)
    assert not faults
    return model


def test_an_answer_keeps_its_reason_through_a_file_and_a_rename(tmp_path):
    answer = Answer(RATE, "Audit", 2, 1, 5, why="legacy * 2", source="audit.xlsx", date="2026-03-31")
    cr.save(answered(firm(), answer), tmp_path / "model.yaml")
    model = cr.load(tmp_path / "model.yaml").renamed("legacy", "old")
    assert by_id(model)[RATE].answers == {"Audit": answer}
    loss = model.losses["outage"]
    assert (loss.owner, loss.source, loss.reviewed) == ("Audit", "audit.xlsx", "2026-03-31")
    assert model.to_dict()["losses"]["outage"]["severity"] == lognormal(0, 1)


def test_a_second_answer_replaces_the_first():
    model = answered(firm(), Answer(RATE, "Audit", 2), Answer(RATE, "Risk", 4))
    assert by_id(answered(model, Answer(RATE, "audit", 8)))[RATE].current == 6


def test_the_flag_goes_with_the_last_open_question():
    model = answered(firm(), Answer(LOW, "Audit", 0.4))
    assert model.drivers["mfa"].placeholder
    assert [by_id(model)[key].is_open for key in (LOW, HIGH)] == [False, True]
    model = answered(model, Answer(HIGH, "Risk", 0.5))
    assert not model.drivers["mfa"].placeholder
    assert model.drivers["mfa"].cases[0].then == pytest.approx((0.4, 0.1, 0.5))


def test_answering_everything_leaves_no_placeholder():
    answers = [Answer(key, "Risk", question.current or 2) for key, question in by_id(firm()).items() if key != "unit"]
    model = answered(firm(), *answers, Answer("unit", "Risk", "GBP m"))
    assert model.unit == "GBP m"
    assert not any(question.is_open for question in by_id(model).values())
    assert "placeholder" not in str(model.to_dict())


def test_a_row_that_passes_one_loses_that_persons_answers_only():
    answers = [
        Answer(LOW, "Audit", 0.7),
        Answer(HIGH, "Audit", 0.6),
        Answer(LOW, "Risk", 0.1),
        Answer(HIGH, "Risk", 0.8),
    ]
    model, faults = with_answers(firm(), answers)
    assert set(faults) == set(answers[:2])
    assert model.drivers["mfa"].cases[0].then == pytest.approx((0.1, 0.1, 0.8))


def test_one_persons_typical_loss_may_pass_anothers_severe_one():
    answers = [
        Answer(TYPICAL, "Audit", 50),
        Answer(SEVERE, "Audit", 400),
        Answer(TYPICAL, "Risk", 2),
        Answer(SEVERE, "Risk", 20),
    ]
    model = answered(firm(), *answers)
    assert model.losses["outage"].cases[0].then.severity.quantile([0.5, 0.95]) == pytest.approx([26, 210])
    assert all(all(found.capital.values()) for found in views_of(model).disagreements)
    _, faults = with_answers(model, [bad := Answer(SEVERE, "Risk", 1), Answer(RATE, "Risk", 1)])
    assert list(faults) == [bad]


def test_a_placeholder_severe_loss_follows_the_typical_one():
    question = by_id(answered(firm(), Answer(TYPICAL, "Audit", 1000)))[SEVERE]
    assert question.is_open
    assert question.current == pytest.approx(1000 * math.exp(stats.norm.ppf(0.95)), rel=1e-5)


def test_a_ranked_table_meets_the_answer_even_after_its_weights_move():
    model = answered(firm(), Answer(LINK, "Audit", 0.05, 0.01, 0.2))
    model = answered(model, Answer("drivers.intrusion.ranked.weights.mfa", "Risk", 10))
    assert model.table("intrusion").loc[("high", "low"), "high"] == pytest.approx(0.05, rel=1e-4)
    held = by_id(model)[LINK].answers["Audit"]
    assert (held.low, held.best, held.high) == (0.01, 0.05, 0.2)


def test_a_bad_year_sets_the_negative_binomial():
    model = cr.Model(losses={"x": {"frequency": {"dist": "negbinomial", "mean": 3, "size": 9}, "severity": 1}})
    size = answered(model, Answer("losses.x.frequency.size", "Risk", 2.5)).numbers()["losses.x.frequency.size"]
    assert stats.gamma(size, scale=1 / size).ppf(0.95) == pytest.approx(2.5, rel=1e-5)


def test_a_range_may_start_at_nothing():
    assert by_id(answered(firm(), Answer(LOW, "Risk", 0.2, 0, 1)))[LOW].answers["Risk"].low == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (Answer("drivers.gone.p.low", "Risk", 0.1), "does not have this question"),
        (Answer(LOW, "Risk", 0.1, fingerprint="old"), "has changed"),
        (Answer(LOW, " ", 0.1), "no name"),
        (Answer(LOW, "Risk", 20), "from 0% to 100%"),
        (Answer(LOW, "Risk", 0.1, 0.2, 0.3), "not between"),
        (Answer(LOW, "Risk", math.nan), "not a number"),
        (Answer(LOW, "Risk", 0.1, date="03/04/2026"), "not a date"),
        (Answer(LINK, "Risk", 0.6), "no difference"),
        (Answer(TYPICAL, "Risk", 2, unit="GBP k"), "Give it in GBP m"),
        (Answer("unit", "Risk", "EUR"), "Answer in GBP m"),
        (Answer(TYPICAL, "Risk", 0), "above 0"),
        (Answer("controls.mfa", "Risk", 0), "above 0"),
    ],
)
def test_a_bad_answer_is_named_and_the_good_one_is_kept(answer, words):
    model, faults = with_answers(firm(unit="GBP m"), [answer, Answer(RATE, "Audit", 7)])
    assert list(faults) == [answer]
    assert words in faults[answer]
    assert by_id(model)[RATE].current == 7


def test_answers_on_a_control_become_one_belief():
    model = answered(firm(), Answer("controls.mfa", "Audit", 2, why="seen twice"))
    model = answered(model, Answer("controls.mfa", "Risk", 3, 2, 5))
    (belief,) = model.beliefs.values()
    assert (belief.figure, belief.target, belief.form, belief.wanted) == ("mean_of", "outage", "times", 2.5)
    assert by_id(model)["controls.mfa"].answers["Audit"].why == "seen twice"


def test_each_view_has_its_own_capital():
    """With at most one event, VaR = mean * log(probability / 0.001)."""
    model = cr.Model(losses={"x": {"probability": 0.1, "severity": {"dist": "exponential", "mean": 1}}})
    key = "losses.x.severity.mean"
    views = views_of(answered(model, Answer(key, "Audit", 2, 1, 3), Answer(key, "Risk", 6, 4, 9)))
    expected = {"Audit": 2 * math.log(100), "Risk": 6 * math.log(100)}
    assert views.capital == pytest.approx(4 * math.log(100), rel=1e-3)
    assert views.by_person == pytest.approx(expected, rel=1e-3)
    assert views.disagreements[0].capital == pytest.approx(expected, rel=1e-3)
    assert views.disagreements[0].apart


def test_a_tuned_value_stays_until_an_answer_changes():
    answers = [Answer(LINK, "Audit", 0.05, 0.01, 0.2), Answer("drivers.intrusion.ranked.weights.mfa", "Audit", 8)]
    data = answered(firm(), *answers).to_dict()
    data["drivers"]["intrusion"]["ranked"]["variance"]["tuned"] = 0.02
    tuned = cr.Model.from_dict(data)
    assert answered(tuned, *answers).numbers()[LINK] == 0.02
    assert by_id(answered(tuned, Answer(LINK, "Audit", 0.1)))[LINK].current == 0.1
