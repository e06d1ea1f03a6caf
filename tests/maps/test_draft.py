import itertools
import math
from pathlib import Path
from statistics import NormalDist

import networkx as nx
import pytest

import causalrisk as cr
from causalrisk.formats.draft_file import draft_text
from causalrisk.formats.model_file import parse_model
from causalrisk.maps.cognitive_map import Arrow, Mention, build_map
from causalrisk.model.model import causes_of
from tests.maps.test_analyse import random_map

WORKSHOP = Path(__file__).parents[1] / "cases" / "workshop"


def chance_high(model, effect, cause, state):
    return cr.assess(model, do={cause: state}, target="total", levels=0.5).drivers[effect]["high"]


@pytest.mark.parametrize("seed", range(4))
def test_raising_a_cause_moves_its_effect_in_the_links_direction(seed):
    draft = cr.draft_model(random_map(seed), size=8)
    for path in draft.skeleton.paths:
        others = dict.fromkeys(draft.model.drivers[path.effect].parents, "medium")
        low, high = (
            cr.assess(draft.model, do=others | {path.cause: state}, target="total", levels=0.5).drivers[path.effect][
                "high"
            ]
            for state in ("low", "high")
        )
        assert (high - low) * path.sign > 0


def test_paths_through_removed_concepts_multiply_their_signs():
    chain = build_map([Arrow("a", "b", -1), Arrow("b", "c", -1), Arrow("c", "d", -1), Arrow("d", "e", 1)])
    draft = cr.draft_model(chain, keep="a", drop=["b", "d"])
    assert {(p.cause, p.effect, p.sign, p.via) for p in draft.skeleton.paths} == {
        ("a", "c", 1, ("b",)),
        ("c", "e", -1, ("d",)),
    }
    assert draft.model.drivers["a"].adverse == {"low"}
    assert chance_high(draft.model, "e", "a", "low") > chance_high(draft.model, "e", "a", "high")


def test_a_loop_is_broken_at_its_least_supported_link():
    support = {"ab": 3, "bc": 1, "ca": 2, "cd": 3}
    draft = cr.draft_model(
        build_map(Arrow(*pair, 1, None, f"p{n}") for pair, count in support.items() for n in range(count))
    )
    assert [(cut.path.cause, cut.path.effect, cut.kind) for cut in draft.skeleton.cuts] == [("b", "c", "loop")]
    assert "closes the loop c -> a -> b -> c" in draft_text(draft)


def test_an_unknown_sign_becomes_a_question():
    draft = cr.draft_model(build_map([Arrow("a", "c", 1), Arrow("b", "c", None)]))
    assert draft.model.drivers["c"].parents == ("a",)
    assert "Does more b bring more or less c?" in draft.questions


def test_a_goal_loses_money_when_it_is_low():
    model = cr.draft_model(build_map([Mention("trust", "goal"), Arrow("errors", "trust", -1)])).model
    low, high = (cr.assess(model, do={"errors": state}).losses["total"].mean for state in ("low", "high"))
    assert low < high


@pytest.mark.parametrize("seed", range(4))
def test_the_same_map_gives_the_same_file_in_any_order(seed):
    found = random_map(seed, links=90)
    backwards = build_map(arrow for link in reversed(found.links) for arrow in link.arrows)
    draft = cr.draft_model(found, size=10, max_parents=2)
    assert draft_text(draft) == draft_text(cr.draft_model(backwards, size=10, max_parents=2))
    assert len(draft.model.drivers) == 10
    assert max(len(driver.parents) for driver in draft.model.drivers.values()) == 2


def test_awkward_names_survive_and_results_warn_of_placeholders():
    names = ["no", "a: b", "# x", "1.0", "[x], y", "long " * 300 + "name", "<<", "board", "total"]
    draft = cr.draft_model(build_map(Arrow(a, b, -1) for a, b in itertools.pairwise(names)))
    assert parse_model(draft_text(draft), "draft.yaml") == draft.model
    assert "placeholder" in cr.risk_limits(draft.model).warnings[0]


def marked_map(seed):
    found = random_map(seed)
    roles = ["outcome", "outcome", "control", "control", "control", "indicator"]
    marks = [Mention(name, role) for name, role in zip(sorted(found.concepts), roles, strict=False)]
    return build_map([*marks, *(arrow for link in found.links for arrow in link.arrows)])


@pytest.mark.parametrize("max_parents", [None, 1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_what_is_marked_is_kept_and_all_that_can_reach_a_loss_does(seed, max_parents):
    found = marked_map(seed)
    draft = cr.draft_model(found, size=4 + seed, max_parents=max_parents)
    drawn = nx.DiGraph([(link.cause, link.effect) for link in found.links])
    reach = causes_of(draft.model, draft.model.losses)
    assert {n: d.role for n, d in draft.model.drivers.items() if d.role} == {
        n: r for n, r in found.concepts.items() if r
    }
    assert {*draft.model.drivers, *draft.skeleton.dropped} == set(found.concepts)
    for name in draft.model.drivers.keys() - reach:
        if found.concepts[name] != "indicator":
            assert found.concepts[name] == "control"
            assert not any(nx.has_path(drawn, name, outcome) for outcome in draft.skeleton.outcomes)
            assert any(f"'{name}' is kept, but has no way" in warning for warning in draft.warnings)


def test_no_cause_is_lost_to_a_tie():
    model = cr.draft_model(cr.load_map(WORKSHOP / "first.map"), size=40).model
    causes = {"Threat activity", "Stolen credentials", "Patch backlog", "Supplier compromise"}
    assert set(model.drivers["Intrusion"].parents) == causes
    assert model.drivers.keys() - causes_of(model, model.losses) == {"Pen test findings"}


@pytest.mark.parametrize("seed", range(4))
def test_a_draft_has_its_stated_frequency_and_is_within_its_appetite(seed):
    model = cr.draft_model(marked_map(seed) if seed else cr.load_map(WORKSHOP / "first.map")).model
    sigma = math.log(5) / NormalDist().inv_cdf(0.95)
    total = cr.assess(model, levels=0.9).losses["total"]
    assert total.mean == pytest.approx(len(model.losses) * 3 * math.exp(sigma**2 / 2))
    assert total.var(0.9) < model.numbers()["appetite.board.above"]


def test_an_indicator_in_a_loop_keeps_what_it_shows(tmp_path):
    path = tmp_path / "audit.map"
    links = ["Controls -> Audit: -", "Audit -> Controls: +", "Controls -> Fraud: -"]
    path.write_text("\n".join([*links, "outcome: Fraud", "indicator: Audit"]))
    assert cr.draft_model(cr.load_map(path)).model.drivers["Audit"].parents == ("Controls",)
