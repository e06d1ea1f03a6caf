"""The routes of the cognitive map, and of the model that is drafted from it."""

from dataclasses import replace
from typing import Literal

from fastapi import APIRouter
from pydantic import Field

import causalrisk as cr
from causalrisk.analysis.loops import loop_effects
from causalrisk.formats.draft_file import draft_text
from causalrisk.formats.maps import text_edit
from causalrisk.formats.updated_file import added_by_hand_in, update_steps
from causalrisk.formats.yaml_text import to_yaml
from causalrisk.maps.cognitive_map import name_key
from causalrisk.maps.draft import SIZE
from causalrisk.maps.record import Record
from causalrisk.report.years_section import PLAN_YEARS
from causalrisk.web import map_views, views
from causalrisk.web.desk import AtDesk, Desk, Edit, ModelSource, Text
from causalrisk.web.views import Json

router = APIRouter(prefix="/api/map")


class Concept(Edit):
    name: str
    role: str = ""


class Renaming(Edit):
    old: str
    new: str


class Link(Edit):
    cause: str
    effect: str
    sign: Literal[1, -1] | None = None
    strength: float | None = None


class Choice(Edit):
    """The ticks of a draft or an update."""

    size: int = SIZE
    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    loops: bool = False
    rename: dict[str, str] = Field(default_factory=dict)


@router.post("")
def analyse(body: Text, desk: AtDesk) -> Json:
    return views.shown(cr.analyse_map(desk.map(body, body.text)))


@router.post("/analysis")
def analysis(body: Edit, desk: AtDesk) -> Json:
    return views.shown(cr.analyse_map(desk.map(body, body.map)), drawn=False)


@router.post("/picture")
def picture(body: Text, desk: AtDesk) -> Json:
    return map_views.picture(desk.map(body, body.text))


def _edited(text: str) -> Json:
    return {"texts": {"map": text}}


@router.post("/add")
def add(body: Concept) -> Json:
    return _edited(text_edit.with_concept(body.map, body.name))


@router.post("/remove")
def remove(body: Concept) -> Json:
    return _edited(text_edit.without_concept(body.map, body.name))


@router.post("/role")
def role(body: Concept) -> Json:
    return _edited(text_edit.with_role(body.map, body.name, body.role))


@router.post("/link")
def link(body: Link) -> Json:
    return _edited(text_edit.with_link(body.map, body.cause, body.effect, body.sign, body.strength))


@router.post("/unlink")
def unlink(body: Link) -> Json:
    return _edited(text_edit.without_link(body.map, body.cause, body.effect))


@router.post("/reverse")
def reverse(body: Link) -> Json:
    return _edited(text_edit.reversed_link(body.map, body.cause, body.effect))


@router.post("/rename")
def rename(body: Renaming, desk: AtDesk) -> Json:
    return _noted(text_edit.renamed(body.map, body.old, body.new), body, desk)


@router.post("/merge")
def merge(body: Renaming, desk: AtDesk) -> Json:
    return _noted(text_edit.merged(body.map, body.old, body.new), body, desk)


def _noted(text: str, body: Renaming, desk: Desk) -> Json:
    """A model has yet to learn the new name."""
    return _edited(text_edit.with_former_name(text, body.old, body.new) if desk.has_model(body) else text)


def _draft(body: Choice, desk: Desk) -> "cr.Draft":
    return cr.draft_model(desk.map(body, body.map), size=body.size, keep=body.keep, drop=body.drop, loops=body.loops)


@router.post("/draft/plan")
def draft_plan(body: Choice, desk: AtDesk) -> Json:
    drafted = _draft(body, desk)
    return map_views.plan(desk.map(body, body.map), drafted.skeleton, drafted.warnings)


@router.post("/draft/loops")
def draft_loops(body: Choice, desk: AtDesk) -> Json:
    """What each loop of the draft adds to capital. It takes a run for each, so it is asked after the plan."""
    model = _draft(body, desk).model.with_horizon(PLAN_YEARS)
    return views.loops(model, loop_effects(model, settings=desk.settings))


@router.post("/draft")
def draft(body: Choice, desk: AtDesk) -> Json:
    """Even where it replaces a model, a draft takes the case's title and unit."""
    try:
        model = desk.model(body)
        heading = to_yaml({key: words for key, words in (("title", model.title), ("unit", model.unit)) if words})
        body = body.model_copy(update={"model": ModelSource(text=heading)})
    except cr.InputError:  # there is no model yet, or none that can be read
        pass
    answer = desk.replace_model(body, draft_text(_draft(body, desk)))
    answer["texts"]["map"] = text_edit.without_former_names(body.map)
    return answer


def _update(body: Choice, desk: Desk) -> "cr.ModelUpdate":
    cognitive_map, model, aliases = desk.map(body, body.map), desk.model(body), text_edit.former_names(body.map)
    if record := model.to_dict().get("drafted"):  # a concept that was left out stays so under its new name
        known = Record.from_dict(record)
        out = {o: n for o, n in aliases.items() if o not in {*known.causes, *cognitive_map.concepts}}
        if out := {old: new for old, new in out.items() if new not in known.names}:
            model = cr.Model.from_dict(model.to_dict() | {"drafted": known.renamed(out).to_dict()})
    unwanted = {name_key(name) for name in (*body.drop, *body.rename, *aliases, *cognitive_map.concepts)}
    own = [name for name in added_by_hand_in(desk.text(body), model) if name_key(name) not in unwanted]
    return cr.update_model(
        cognitive_map, model, keep=[*body.keep, *own], drop=body.drop, rename=body.rename, aliases=aliases
    )


@router.post("/update/plan")
def update_plan(body: Choice, desk: AtDesk) -> Json:
    cognitive_map, model, updated = desk.map(body, body.map), desk.model(body), _update(body, desk)
    held = [updated.renamed.get(name, name) for name in (*model.drivers, *model.quantities)]
    left = {*updated.model.drivers, *updated.model.quantities, *cognitive_map.concepts}
    return {
        **map_views.plan(cognitive_map, updated.skeleton, updated.warnings),
        **map_views.account(updated),
        "gone": [name for name in held if name not in left],
        "new": [name for name in cognitive_map.concepts if name not in held],
        "drafted": "drafted" in model.to_dict(),
    }


@router.post("/update")
def update(body: Choice, desk: AtDesk) -> Json:
    updated, text = _update(body, desk), desk.text(body)

    def declined(model: cr.Model) -> cr.Model:
        """Nothing else changes, but the unticked concepts go on record, so that they are not offered again."""
        record = Record.from_dict(model.to_dict()["drafted"])
        record = replace(record, dropped=[*record.dropped, *(n for n in body.drop if n not in record.names)])
        return cr.Model.from_dict(model.to_dict() | {"drafted": record.to_dict()})

    model = desk.model(body)
    for step in update_steps(updated) or [declined] * ("drafted" in model.to_dict()):
        text, model = desk.workshop(body).edited(text, step)
    texts = {"model": text, "map": text_edit.without_former_names(body.map) if updated.changes else body.map}
    return {"texts": texts, "summary": views.summary(model), "renamed": updated.renamed}
