"""Beliefs and tuning, against closed forms. With weak controls at chance p and multiplier m, imposing them gives
m / (1 - p + p m) times the usual count."""

import math

import pytest
from pytest import approx
from scipy import optimize, special

import causalrisk as cr
from causalrisk.model.doubt import doubts_of
from tests.support import CASES, poisson

pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.errors.CausalRiskWarning")

MULTIPLIER, WEAK = "losses.errors.effects.0.frequency", "drivers.controls.p.weak"
MATTERS = {"do": {"controls": "weak"}, "events_of": "errors", "times": 4}
EXPERTS = {"experts": {"Audit": {"best": 2, "between": [1, 5], "why": "last year"}, "Risk": 4}}


def desk(multiplier=3, weak=0.1, rate=5, loss=(), **beliefs):
    effects = [{"when": {"controls": "weak"}, "frequency": multiplier}]
    return cr.Model(
        drivers={
            "controls": {"states": ["strong", "weak"], "p": {"strong": 0.9, "weak": weak}},
            "apart": {"states": ["good", "bad"], "p": [0.8, 0.2]},
        },
        losses={"errors": {"frequency": poisson(rate), "severity": 2, "effects": effects, **dict(loss)}},
        beliefs=beliefs,
    )


def doubt(best, factor):
    return {"best": best, "between": [best / factor, best * factor]}


@pytest.mark.parametrize(
    ("belief", "found", "met"),
    [
        (MATTERS, 2.5, False),
        (MATTERS | {"times": {"best": 4, "between": [2, 6]}}, 2.5, True),
        (MATTERS | {"times": {"experts": {"a": 3, "b": 5}}}, 2.5, False),
        ({"given": {"controls": "weak"}, "mean_of": "total", "is": 30}, 30, True),
        ({"events_of": "total", "is": 6}, 6, True),
        ({"chance_of": {"controls": "weak", "apart": "bad"}, "once_in_years": 50}, 50, True),
        ({"do": {"controls": "strong"}, "above": 1, "is": 0.98}, 1 - math.exp(-5), False),
        ({"do": {"controls": "strong"}, "event_above": 1, "once_in_years": 1}, 1 / (1 - math.exp(-5)), True),
        ({"do": {"controls": "weak"}, "given": {"controls": "strong"}, "mean_of": "errors", "is": 1}, None, False),
    ],
)
def test_check_finds_each_form(belief, found, met):
    result = cr.check(desk(b=belief))
    facts = result.to_dict()["beliefs"]["b"]
    assert (facts["found"], facts["met"]) == (found and approx(found, rel=1e-4), met)
    assert any("'b' is not met" in words for words in result.warnings) != met


@pytest.mark.parametrize(
    ("belief", "words"),
    [
        ({"events_of": "errors"}, "what that figure should be"),
        ({"events_of": "errors", "mean_of": "errors", "is": 1}, "Keep one"),
        ({"events_of": "errors", "times": 2}, "Say what differs"),
        ({"events_of": "error", "is": 2}, "Did you mean 'errors'"),
        ({"mean_of": "errors", "once_in_years": 2}, "no chance"),
        ({"chance_of": {"controls": "weak"}, "is": 65}, "for 'is'"),
    ],
)
def test_a_faulty_belief_is_refused(belief, words):
    with pytest.raises(cr.InputError, match=words):
        desk(b=belief)


def test_beliefs_follow_a_renaming_and_add_no_doubt():
    model = desk(a=MATTERS | {"times": doubt(4, 2)}, b={"chance_of": {"controls": "weak"}, "is": 0.1})
    beliefs = model.renamed("controls", "c").renamed("errors", "e").to_dict()["beliefs"]
    assert beliefs["a"] == {"do": {"c": "weak"}, "events_of": "e", "times": doubt(4, 2)}
    assert beliefs["b"]["chance_of"] == {"c": "weak"}
    assert not doubts_of(model)


def test_numbers_share_the_move_by_their_variances():
    """log(mean) is the sum of the two logarithms, whose standard deviations are as 1 to 2."""
    model = desk(1, rate=doubt(5, 2), loss={"severity": doubt(2, 4)}, b={"mean_of": "errors", "is": 10 * 2**5})
    result = cr.tune(model)
    assert [number.new for number in result.numbers.values()] == approx([2 * 2**4, 5 * 2], rel=2e-3)
    assert result.capital["mean"] == approx((10, 320), rel=1e-3)
    assert any("outside the range" in words for words in result.warnings)


def test_the_move_is_the_least_on_a_curved_belief():
    def multiplier(p):
        return 4 * (1 - p) / (1 - 4 * p)

    def distance(p):
        odds = (special.logit(p) - special.logit(0.1)) / (special.logit(0.1) - special.logit(0.05))
        return odds**2 + (math.log(multiplier(p) / 3) / math.log(2)) ** 2

    p = optimize.minimize_scalar(distance, bounds=(0.01, 0.1), method="bounded").x
    numbers = cr.tune(desk(doubt(3, 2), {"best": 0.1, "between": [0.05, 0.4]}, b=MATTERS)).numbers
    assert (numbers[WEAK].new, numbers[MULTIPLIER].new) == approx((p, multiplier(p)), rel=5e-3)


@pytest.mark.parametrize("loss", [{}, {"overall": True}, {"insurance": {"deductible": 1}}])
@pytest.mark.parametrize("figure", ["events_of", "mean_of"])
def test_answers_stay_and_tuning_twice_changes_nothing(loss, figure):
    belief = {"do": {"controls": "weak"}, figure: "errors", "times": 4}
    tuned = cr.tune(desk(EXPERTS, loss=loss, b=belief)).model
    assert tuned.to_dict()["losses"]["errors"]["effects"][0]["frequency"] == EXPERTS | {"tuned": approx(6, rel=1e-3)}
    assert cr.tune(tuned).model == tuned


def test_a_range_moves_with_its_tuned_value():
    tuned = cr.tune(desk(doubt(3, 2), b=MATTERS)).model
    assert doubts_of(tuned)[MULTIPLIER].quantile([0.05, 0.5, 0.95]) == approx([3, 6, 12], rel=1e-3)


def test_a_rare_year_is_tuned():
    model = desk(1, rate=doubt(0.5, 3), b={"above": 1, "once_in_years": 50})
    assert cr.tune(model).numbers["losses.errors.frequency.rate"].new == approx(-math.log(0.98), rel=1e-3)


def test_nothing_moves_for_a_belief_past_its_ceiling():
    result = cr.tune(desk(EXPERTS, b=MATTERS | {"times": 12}))
    assert (result.numbers, result.unmet) == ({}, ["b"])
    assert "less than 10.0 times" in result.reasons["b"]


def test_a_clash_is_named_and_the_first_belief_met():
    result = cr.tune(desk(EXPERTS, first=MATTERS, second=MATTERS | {"times": 2}))
    assert result.unmet == ["second"]
    assert "together with 'first'" in result.reasons["second"]
    assert cr.tune(result.model).model == result.model


def test_a_missing_path_names_its_link_which_then_meets_it():
    model = desk(EXPERTS, b={"do": {"apart": "bad"}, "mean_of": "total", "times": 2})
    assert "No path leads from 'apart'" in cr.tune(model).reasons["b"]
    numbers = cr.tune(model, add_links=True).numbers
    assert {path: n.new for path, n in numbers.items()} == {"losses.errors.effects.1.frequency": approx(8 / 3, 1e-3)}


def test_a_bad_path_is_refused():
    with pytest.raises(cr.InputError, match="Did you mean"):
        cr.tune(desk(b=MATTERS), "losses.errors.effects.0.frequenc")


def test_a_diluted_control_gets_its_link_and_the_file_its_comments(run, tmp_path):
    text = (CASES / "workshop" / "first.yaml").read_text(encoding="utf-8")
    text = text.replace("frequency: 3}", "frequency: {best: 3, between: [2, 5]}}")
    text += "beliefs:\n  mfa: {do: {MFA coverage: low}, events_of: Ransomware outage loss, times: 2}\n"
    (path := tmp_path / "model.yaml").write_text(text, encoding="utf-8")
    needed = run("elicit", "tune", str(path), "--json").json["links_needed"]
    assert needed == {"mfa": {"when": {"MFA coverage": ["low"]}, "losses": ["Ransomware outage loss"]}}
    assert run("elicit", "tune", str(path), "--add-links", "-o", str(path)).code == 0
    assert set(text.splitlines()) <= set(path.read_text(encoding="utf-8").splitlines())
    assert cr.check(cr.load(path)).beliefs["mfa"].found == approx(2, rel=1e-3)
