"""Editing a model whose drivers depend on last year."""

import pytest

import causalrisk as cr
from causalrisk.model import states
from causalrisk.model.numbers import numbers_in
from causalrisk.model.wording import in_words

CONTROL = {
    "states": ["ok", "shaky", "failed"],
    "start": [0.5, 0.3, 0.2],
    "cases": [{"after": {"control": "failed"}, "p": [0.3, 0.2, 0.5]}, {"p": [0.8, 0.1, 0.1]}],
}
PLAIN = cr.Model(
    drivers={
        "load": {"states": ["low", "high"], "p": [0.6, 0.4]},
        "errors": {"states": ["few", "many"], "cases": [{"when": {"load": "high"}, "p": [0.5, 0.5]}, {"p": [1, 0]}]},
        "alarm": {"states": ["no", "yes"], "noisy_or": {"causes": [{"when": {"load": "high"}, "p": 0.5}]}},
        "mood": {"states": ["good", "bad"], "ranked": {"function": "wmean", "weights": {"load": 2}, "variance": 0.1}},
    },
    losses={"fine": {"probability": 0.1, "severity": 5}},
)


def edited(change, *arguments, **control):
    specification = {"drivers": {"control": CONTROL | control}}
    change(specification := cr.Model.from_dict(specification).to_dict(), "control", *arguments)
    return cr.Model.from_dict(specification).to_dict()["drivers"]["control"]


def test_a_link_from_last_year_may_close_a_loop_and_starts_at_the_present_chances():
    drivers = PLAIN.with_link("errors@last", "load").to_dict()["drivers"]
    assert drivers["errors"]["start"] == [0.8, 0.4 * 0.5]
    assert drivers["load"]["cases"] == [{"after": {"errors": "many"}, "p": [0.6, 0.4]}]


@pytest.mark.parametrize("effect", ["load", "errors", "alarm", "mood", "fine"])
@pytest.mark.parametrize("cause", ["errors", "load"])
def test_unlinking_leaves_only_the_start(cause, effect):
    linked = PLAIN.with_link(f"{cause}@last", effect)
    assert f"{cause}@last" in {**linked.drivers, **linked.losses}[effect].parents
    back = linked.without_link(f"{cause}@last", effect).to_dict()
    del back["drivers"][cause]["start"]
    assert back == PLAIN.to_dict()


def test_this_year_and_last_are_two_links():
    both = PLAIN.with_link("load@last", "errors")
    assert both.without_link("load", "errors").drivers["errors"].parents == ("load@last",)
    with pytest.raises(cr.InputError, match="already linked"):
        both.with_link("load@last", "errors")
    with pytest.raises(cr.InputError, match="is not linked"):
        PLAIN.with_link("load@last", "fine").without_link("load", "fine")


def test_only_a_driver_acts_a_year_later_and_nothing_acts_on_the_past():
    with pytest.raises(cr.InputError, match="only a driver can act a year later"):
        PLAIN.with_link("fine@last", "load")
    with pytest.raises(cr.InputError, match="in the past"):
        PLAIN.with_link("load@last", "fine").with_link("errors", "load@last")


def test_a_driver_is_removed_with_its_own_lag_but_not_with_anothers():
    assert "mood@last" not in PLAIN.with_link("mood@last", "mood").without_node("mood").drivers
    with pytest.raises(cr.InputError, match="used by the loss 'fine'"):
        PLAIN.with_link("mood@last", "fine").without_node("mood")


def test_states_keep_start_and_after_right():
    renamed = edited(states.rename_state, "failed", "down", start="failed")
    assert (renamed["start"], renamed["cases"][0]["after"]) == ("down", {"control": "down"})
    assert edited(states.rename_state, "ok", "fine", start={"ok": 1})["start"] == {"fine": 1}
    assert edited(states.add_state, "gone")["start"] == [0.5, 0.3, 0.2, 0]
    assert edited(states.remove_state, "shaky")["start"] == [0.8, 0.2]
    assert edited(states.remove_state, "shaky", start="shaky")["start"] == "ok"
    with pytest.raises(cr.InputError, match="'failed' is used by 'control'"):
        edited(states.remove_state, "failed")


def test_a_numbers_words_say_last_year():
    specification = cr.Model(drivers={"control": CONTROL}).to_dict()
    words = {number.path: in_words(specification, number) for number in numbers_in(specification)}
    assert words["drivers.control.start.ok"] == "control: chance of ok (where it stands now)"
    assert words["drivers.control.cases.0.p.ok"] == "control: chance of ok, when last year's control was failed"
