"""The edits that any view may make to the model. Each answers with new texts, and stores nothing."""

import json
from contextlib import suppress
from typing import Any

from fastapi import APIRouter

from causalrisk.errors import InputError
from causalrisk.formats.maps import text_edit
from causalrisk.formats.model_file import ending
from causalrisk.formats.yaml_edit import patched
from causalrisk.formats.yaml_text import parse_yaml, to_yaml
from causalrisk.model import Model
from causalrisk.model.horizon import one_year
from causalrisk.model.model import evidence_of, linked_nodes
from causalrisk.model.years import lagged_name
from causalrisk.web.desk import AtDesk, Edit, Question
from causalrisk.web.forms.form import listed
from causalrisk.web.views import Json
from causalrisk.web.workshop import heading_text

router = APIRouter(prefix="/api/edit")


class Numbers(Edit):
    values: dict[str, Any]


class Named(Edit):
    name: str


class Node(Named):
    section: str
    node: Any


class Rename(Edit):
    old: str
    new: str


class Link(Edit):
    cause: str
    effect: str
    when: Any = None
    as_if: str | None = None


class Heading(Edit):
    title: str
    unit: str


class Whole(Edit):
    text: str


@router.post("/heading")
def heading(body: Heading, desk: AtDesk) -> Json:
    words = {key: text.strip() for key, text in (("title", body.title), ("unit", body.unit)) if text.strip()}
    text, name = desk.text(body), desk.workshop(body).file.name
    if not desk.has_model(body) and "#" not in text and ending(name) != ".json":
        return {"texts": {"model": heading_text(words)}}
    written = parse_yaml(text, name).data or {}
    rest = {key: value for key, value in written.items() if key in words or key not in ("title", "unit")}
    return {"texts": {"model": patched(text, written, words | rest | words, as_json=ending(name) == ".json")}}


@router.post("/model")
def whole(body: Whole, desk: AtDesk) -> Json:
    return desk.replace_model(body, body.text)


@router.post("/numbers")
def numbers(body: Numbers, desk: AtDesk) -> Json:
    return desk.edit(body, lambda model: model.with_numbers(body.values))


@router.post("/node")
def node(body: Node, desk: AtDesk) -> Json:
    if not desk.has_model(body):
        first = Model.from_dict({body.section: {body.name: body.node}})
        return desk.replace_model(body, to_yaml(first.to_dict()))
    return desk.edit(body, lambda model: model.with_node(body.section, body.name, body.node))


@router.post("/remove")
def remove(body: Named, desk: AtDesk) -> Json:
    return desk.edit(body, lambda model: model.without_node(body.name))


@router.post("/rename")
def rename(body: Rename, desk: AtDesk) -> Json:
    """The node's concept on the map takes the name too, and its boxes stay where they were put."""
    answer = desk.edit(body, lambda model: model.renamed(body.old, body.new))
    areas = ["network"]
    if body.old in linked_nodes(desk.model(body)):
        with suppress(InputError):  # the map lacks it, or has the new name already
            answer["texts"]["map"] = text_edit.renamed(body.map, body.old, body.new)
            areas.append("map")
    for area in areas:
        with suppress(ValueError, LookupError, TypeError, AttributeError):  # it was never put anywhere
            positions = answer.get("positions") or json.loads(body.positions)
            positions[area][body.new] = positions[area].pop(body.old)
            answer["positions"] = positions
    return answer


@router.post("/link")
def link(body: Link, desk: AtDesk) -> Json:
    return desk.edit(body, lambda model: linked(model, body.cause, body.effect, body.when))


def linked(model: Model, cause: str, effect: str, when: Any = None) -> Model:
    """A ranked link goes by the order of the states, so it is reversed where that leads from adverse to adverse."""
    model = model.with_link(cause, effect, when)
    ends = [model.drivers[name] for name in (lagged_name(cause) or cause, effect) if name in model.drivers]
    sides = {(one.states[-1] in one.adverse) - (one.states[0] in one.adverse) for one in ends}
    if sides != {1, -1} or "cases" in (node := model.to_dict()["drivers"][effect]) or "ranked" not in node:
        return model
    node["ranked"]["reversed"] = [*listed(node["ranked"].get("reversed")), cause]
    return model.with_node("drivers", effect, node)


@router.post("/unlink")
def unlink(body: Link, desk: AtDesk) -> Json:
    return desk.edit(body, lambda model: model.without_link(body.cause, body.effect, body.as_if))


@router.post("/scenario")
def scenario(q: Question, desk: AtDesk) -> Json:
    return desk.edit(q, lambda model: model.with_node("scenarios", *scenario_of(desk.over_horizon(q), q)))


def scenario_of(model: Model, q: Question) -> tuple[str, Json]:
    """The findings of a question as a new scenario: its name, and its words in the file."""
    name = str(q.options.get("name", "")).strip()
    if not name or name in model.scenarios or not evidence_of(model, **q.evidence()):
        raise InputError(
            "a scenario needs some findings, and a name that no other has. Click some states, and type a new name."
        )
    stored = one_year(model).to_dict()["scenarios"][q.scenario] if q.scenario else {}
    words = {key: _joined(stored.get(key), dict(pairs), key) for key, pairs in (("given", q.given), ("do", q.do))}
    return name, {key: found for key, found in words.items() if found}


def _joined(stored: Any, clicked: dict[str, str], key: str) -> Any:
    """A stored scenario's findings with the clicked ones. A later intervention wins, and findings add up."""
    groups = [*(stored if isinstance(stored, list) else [stored or {}]), clicked]
    merged = {name: finding for group in groups for name, finding in group.items()}
    if key == "do" and isinstance(stored, list):  # a loss may stand in several groups
        kept = ({name: item for name, item in group.items() if name not in clicked} for group in stored)
        return [group for group in (*kept, clicked) if group]
    return merged if key == "do" or len(merged) == sum(map(len, groups)) else groups
