"""Drafting and updating a model that keeps its map's loops."""

from pathlib import Path

import pytest

import causalrisk as cr
from causalrisk.analysis.loops import loop_words
from causalrisk.api.drafting import with_loop_effects
from causalrisk.formats.draft_file import draft_text
from causalrisk.formats.model_file import parse_model
from causalrisk.formats.updated_file import updated_text
from causalrisk.model.horizon import lagged_links
from causalrisk.web.workshop import parse_map

PAYMENTS = cr.load_map(Path(__file__).parents[2] / "cognitive_maps" / "payments.map")
ROOM = "Load -> Errors: +\nErrors -> Rework: +\nRework -> Load: +\nTraining -> Errors: -\noutcome: Errors\n"


def mapped(text):
    return parse_map(text, "room.map")


def looped(text=ROOM, **options):
    return cr.draft_model(mapped(text), loops=True, **options)


def updated(model, text, **options):
    return cr.update_model(mapped(text), model, **options)


def test_the_worked_case_keeps_all_its_loops():
    plain, draft = cr.draft_model(PAYMENTS), cr.draft_model(PAYMENTS, loops=True)
    assert "--loops" in repr(plain)
    assert not lagged_links(plain.model)
    assert not draft.skeleton.cuts
    assert {loop_words(draft.model, *link) for link in lagged_links(draft.model)} == {
        "Payment errors -> Rework -> Workload -> Payment errors",
        "Workload -> Staffing -> Workload",
        "Audit findings -> Controls -> Audit findings",
    }
    drivers = draft.model.to_dict()["drivers"]
    assert drivers["Staffing"]["ranked"]["reversed"] == ["Workload@last"]
    assert drivers["Workload"]["start"] == pytest.approx(
        list(cr.assess(plain.model).drivers["Workload"].values()), abs=1e-3
    )
    assert parse_model(draft_text(draft), "draft.yaml") == draft.model
    checked = cr.check(draft.model, cognitive_map=PAYMENTS)
    assert not checked.concerns
    assert checked.size["drivers"] == 12
    assert checked.map_links == cr.check(plain.model, cognitive_map=PAYMENTS).map_links + 3


def test_a_reinforcing_loop_adds_to_capital():
    (link,) = with_loop_effects(looped()).to_dict()["loops"]["links"]
    assert link["loop"] == "Errors -> Rework -> Load -> Errors"
    assert link["adds"] > 0


def test_a_loop_through_dropped_concepts_ties_a_driver_to_itself_and_check_judges_its_sign():
    model = looped(drop=["Load", "Rework"]).model
    assert lagged_links(model) == [("Errors", "Errors")]
    turned = mapped(ROOM.replace("Rework -> Load: +", "Rework -> Load: -"))
    (concern,) = cr.check(model, cognitive_map=turned).concerns
    assert "Add 'Errors@last' to its `reversed`" in concern.fix


def test_a_loop_that_cannot_be_kept_is_explained():
    (cut,) = looped(ROOM.replace("Errors -> Rework: +", "Errors -> Rework")).skeleton.cuts
    assert "sign is unknown" in cut.reason
    (cut,) = looped(drop=["Load", "Rework"], max_parents=1).skeleton.cuts
    assert "may have only 1" in cut.reason
    assert any("A -> B -> A is not kept" in words for words in looped(ROOM + "A -> B: +\nB -> A: +\n").warnings)


def test_an_update_keeps_the_lags_and_says_nothing_of_them():
    model = cr.draft_model(PAYMENTS, loops=True).model
    update = cr.update_model(PAYMENTS, model)
    assert (update.changes, update.skeleton.cuts, update.model) == ((), [], model)
    later = updated(looped().model, ROOM + "Volume -> Load: +\n").model
    assert lagged_links(later) == [("Errors", "Rework")]
    assert later.to_dict()["drafted"]["causes"]["Rework"] == {"Errors@last": "+"}


def test_an_update_adds_loops_on_request():
    plain = cr.draft_model(mapped(ROOM))
    assert not updated(plain.model, ROOM).changes
    update = updated(plain.model, ROOM, loops=True)
    assert update.model == parse_model(updated_text(draft_text(plain), "room.yaml", update), "room.yaml")
    assert update.model.to_dict() == looped().model.to_dict()


def test_lags_follow_the_map():
    model = looped().model
    turned = updated(model, ROOM.replace("Errors -> Rework: +", "Errors -> Rework: -")).model
    assert turned.to_dict()["drivers"]["Rework"]["ranked"]["reversed"] == ["Errors@last"]
    for text in (
        ROOM.replace("Errors -> Rework: +\n", ""),
        "Load -> Errors: +\nTraining -> Errors: -\noutcome: Errors",
    ):
        cut = updated(model, text)
        assert "Errors@last" not in cut.model.drivers
        assert "drivers.Errors.start.low" in cut.discarded
    renamed = updated(model, ROOM.replace("Errors", "Slips"), rename={"Errors": "Slips"})
    assert {change.kind for change in renamed.changes} == {"renamed"}
    assert lagged_links(renamed.model) == [("Slips", "Rework")]


def test_a_new_concept_in_a_new_loop_reaches_the_file():
    draft = looped()
    update = updated(draft.model, ROOM + "Load -> Quits: +\nQuits -> Load: +\n")
    assert ("Load", "Quits") in lagged_links(update.model)
    assert not update.discarded
    assert (
        parse_model(updated_text(draft_text(draft), "room.yaml", update), "room.yaml").to_dict()
        == update.model.to_dict()
    )


def test_what_people_did_to_lags_stays_so():
    node = {"states": ["low", "medium", "high"], "p": [0.2, 0.6, 0.2]}
    model = looped().model.with_node("drivers", "Rework", node).with_link("Training@last", "Load")
    for text in (ROOM, ROOM + "Volume -> Load: +\n", ROOM + "Volume -> Load: +\nTraining -> Load: -\n"):
        model = updated(model, text, loops=True).model
        assert lagged_links(model) == [("Training", "Load")]
        assert "Training" not in model.drivers["Load"].parents
