import random
import re
from dataclasses import replace

import pytest

import causalrisk as cr
from causalrisk.formats.draft_file import draft_text
from causalrisk.formats.model_file import parse_model
from causalrisk.formats.updated_file import updated_text
from causalrisk.maps.cognitive_map import Arrow, Mention, build_map
from causalrisk.web.workshop import parse_map
from tests.maps.test_draft import WORKSHOP, marked_map

FIRST, SECOND, FILLED = ((WORKSHOP / name).read_text() for name in ("first.map", "second.map", "first.yaml"))
ANSWER = {"experts": {"Audit": 2, "Risk": 4}}


def update(text, model=None, **choices):
    return cr.update_model(parse_map(text, "room.map"), model or parse_model(FILLED, "first.yaml"), **choices)


def drafted(**choices):
    return cr.draft_model(parse_map(FIRST, "room.map"), **choices).model


def without(name):
    return re.sub(rf"(?m)^.*{name}.* -> .*\n|^.* -> {name}.*\n|{name}, |, {name}", "", FIRST)


def driver(result, name):
    return result.model.to_dict()["drivers"][name]


@pytest.mark.parametrize("choices", [{}, {"size": 5}, {"size": 40, "max_parents": 2}, {"drop": "MFA coverage"}])
def test_an_unchanged_map_changes_nothing(choices):
    model = drafted(**choices)
    assert (update(FIRST, model).changes, update(FIRST, model).model) == ((), model)
    assert update(FIRST).changes == ()


def test_the_second_workshop_keeps_numbers_and_comments():
    old, result = parse_model(FILLED, "first.yaml"), update(SECOND)
    lost = {path: value for path, value in old.numbers().items() if result.model.numbers().get(path) != value}
    assert lost == result.discarded
    assert lost.keys() == {f"drivers.Staff burnout.ranked.{key}" for key in ("weights.Patch backlog", "variance")}
    new = {"Cloud migration", "Incident response retainer", "Privileged access control"}
    assert result.model.drivers.keys() - old.drivers.keys() == new
    assert [change.kind for change in result.changes].count("reversed") == 1
    assert re.findall("#.*", updated_text(FILLED, "first.yaml", result)) == re.findall("#.*", FILLED)
    assert update(SECOND, result.model).changes == ()


def test_a_small_draft_gains_only_what_is_new():
    model = drafted()
    assert update(FIRST + "Firewall -> Intrusion: -", model).model.drivers.keys() - model.drivers.keys() == {"Firewall"}
    assert "Recovery time" in update(FIRST, model, keep="Recovery time").model.drivers
    assert len(update(FIRST, model, size=15).model.drivers) == 15


def test_a_new_link_leaves_the_other_answers():
    model = parse_model(FILLED, "first.yaml").with_numbers(
        {"drivers.Recovery time.ranked.weights.Backup quality": ANSWER}
    )
    node = driver(update(SECOND, model), "Recovery time")
    assert node["ranked"]["weights"] == {
        "Backup quality": ANSWER,
        "Crisis rehearsal": 2,
        "Incident response retainer": 3,
    }
    assert node["placeholder"]


def test_a_new_sign_turns_the_link_and_the_adverse_states():
    path = "drivers.Phishing click rate.ranked.weights.Remote working"
    model = parse_model(FILLED, "first.yaml").with_numbers({path: ANSWER})
    result = update(
        FIRST.replace("Remote working -> Phishing click rate: +", "Remote working -> Phishing click rate: -"), model
    )
    assert driver(result, "Phishing click rate")["ranked"]["reversed"] == ["Awareness training", "Remote working"]
    assert driver(result, "Remote working")["adverse"] == ["low"]
    assert result.discarded == {path: ANSWER}


def test_a_removed_concept_is_listed_with_all_that_goes():
    result = update(without("MFA coverage"))
    assert result.discarded["drivers.MFA coverage.p.high"] == 0.6
    assert result.discarded["drivers.MFA coverage.bands"]["cuts"] == [80, 95]
    assert result.discarded["actions.MFA everywhere.cost"] == 0.2
    assert result.model.to_dict()["scenarios"]["Controls fail"]["do"] == {
        "Backup quality": "low",
        "Threat activity": "high",
    }


def test_a_removed_outcome_takes_its_loss():
    result = update(without("Regulatory fine"))
    assert list(result.model.losses) == ["Ransomware outage loss", "Data breach loss"]
    assert result.discarded["losses.Regulatory fine loss.frequency.rate"] == 0.05


@pytest.mark.parametrize(
    ("old", "new", "choices"),
    [
        ("Data breach", "Leak", {}),
        ("MFA coverage", "MFA rollout", {}),
        ("MFA coverage", "mfa Coverage", {}),
        ("MFA coverage", "Second factor", {"rename": {"MFA coverage": "Second factor"}}),
        ("MFA coverage", "Second factor", {"aliases": {"MFA coverage": "Second factor"}}),
    ],
)
def test_a_renamed_concept_keeps_its_numbers(old, new, choices):
    result = update(FIRST.replace(old, new), **choices)
    assert {change.kind for change in result.changes} == {"renamed"}
    assert updated_text(FILLED, "first.yaml", result).startswith(FILLED.replace(old, new))


def test_one_link_alone_is_no_renaming():
    result = update(FIRST.replace("Remote working", "Bad weather"))
    assert result.discarded["drivers.Remote working.p.high"] == 0.3
    assert any("If 'Bad weather' is its new name" in warning for warning in result.warnings)


def test_edits_by_hand_stay():
    model = drafted(size=40).with_node("drivers", "Mood", {"states": ["low", "medium", "high"], "p": [0.1, 0.2, 0.7]})
    model = model.with_link("Mood", "Intrusion").with_link("Remote working", "Recovery time")
    model = model.without_link("Supplier compromise", "Intrusion").renamed("Stolen credentials", "Theft")
    assert update(FIRST, model).changes == ()
    result = update(SECOND, model)
    assert set(result.model.drivers["Intrusion"].parents) == {"Mood", "Theft", "Patch backlog", "Threat activity"}
    assert "Remote working" in result.model.drivers["Recovery time"].parents
    assert update(SECOND, result.model).changes == ()


def test_a_concept_that_a_node_added_by_hand_uses_stays():
    model = drafted(size=40).with_node("losses", "Claims", {"probability": 0.1, "severity": 1})
    result = update(without("Remote working"), model.with_link("Remote working", "Claims"))
    assert result.model.losses["Claims"].parents == ("Remote working",)
    assert any("'Remote working' stays" in warning for warning in result.warnings)


def test_a_table_gains_and_loses_a_cause():
    cases = [{"when": {"Backup quality": "low"}, "p": [0.1, 0.9]}, {"p": [0.8, 0.2]}]
    table = {"states": ["short", "long"], "adverse": ["long"], "cases": cases}
    model = parse_model(FILLED, "first.yaml").with_node("drivers", "Recovery time", table)
    result = update(FIRST.replace("Backup quality -> Recovery time: -\n", ""), model)
    assert result.model.table("Recovery time").to_numpy().tolist() == [[0.8, 0.2]] * 3
    assert 0.9 in result.discarded.values()


@pytest.mark.parametrize("seed", range(12))
def test_random_changes_lose_nothing_unlisted_and_settle(seed):
    found, rng = marked_map(seed), random.Random(seed)
    draft = cr.draft_model(found, size=rng.choice([6, 12, 25]))
    assert cr.update_model(found, draft.model).changes == ()
    names, gone = [*found.concepts, "new", "newer"], rng.choice(list(found.concepts))
    arrows = [
        rng.choices([a, replace(a, sign=-a.sign), replace(a, cause=a.effect, effect=a.cause)], [8, 1, 1])[0]
        for link in found.links
        for a in link.arrows
        if rng.random() > 0.1 and gone not in (a.cause, a.effect)
    ]
    arrows += [Arrow(*rng.sample(names, 2), rng.choice([1, -1])) for _ in range(6)]
    changed = build_map([*(Mention(n, role) for n, role in found.concepts.items() if n != gone), *arrows])
    result = cr.update_model(changed, draft.model)
    if not result.renamed:
        kept = result.model.numbers() | dict(result.discarded)
        assert all(kept[path] == value for path, value in draft.model.numbers().items())
    for path in (path for path in result.skeleton.paths if path.sign):
        ranked = driver(result, path.effect)["ranked"]
        assert (path.cause in ranked["weights"], path.cause in ranked.get("reversed", ())) == (True, path.sign < 0)
    assert (
        parse_model(updated_text(draft_text(draft), "draft.yaml", result), "draft.yaml").to_dict()
        == result.model.to_dict()
    )
    assert cr.update_model(changed, result.model).changes == ()


def test_beliefs_follow_a_renaming_and_go_with_their_concept():
    belief = {"do": {"MFA coverage": "low"}, "events_of": "Data breach loss", "times": 4}
    model = parse_model(FILLED, "first.yaml").with_node("beliefs", "mfa", belief)
    assert update(SECOND, model).model.to_dict()["beliefs"] == {"mfa": belief}
    renamed = update(FIRST.replace("Data breach", "Leak"), model).model
    assert renamed.to_dict()["beliefs"]["mfa"]["events_of"] == "Leak loss"
    assert update(without("MFA coverage"), model).discarded["beliefs.mfa.times"] == 4
