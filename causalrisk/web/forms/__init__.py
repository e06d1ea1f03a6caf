"""The routes of the forms. A form is described here, field by field, and the page only draws it."""

from typing import Any

from fastapi import APIRouter

from causalrisk.errors import InputError
from causalrisk.formats.yaml_edit import patched
from causalrisk.formats.yaml_text import to_yaml
from causalrisk.model import Model
from causalrisk.web.desk import AtDesk, Edit
from causalrisk.web.forms import nodes
from causalrisk.web.forms.preview import preview_of
from causalrisk.web.views import Json
from causalrisk.web.workshop import blank_heading

router = APIRouter(prefix="/api/forms")


class Subject(Edit):
    """A node by its name, or else a section's list."""

    name: str = ""
    section: str = ""


class Entry(Subject):
    field: str
    value: Any = None


class Heading(Edit):
    title: str
    unit: str


@router.post("/form")
def form(body: Subject, desk: AtDesk) -> Json:
    return nodes.described(desk.model(body), body.name, body.section)


@router.post("/enter")
def enter(body: Entry, desk: AtDesk) -> Json:
    return desk.edit(body, lambda model: nodes.entered(model, body.name, body.section, body.field, body.value))


@router.post("/preview")
def preview(body: Subject, desk: AtDesk) -> Json:
    return preview_of(desk.model(body), body.name, desk.settings)


@router.post("/heading")
def heading(body: Heading, desk: AtDesk) -> Json:
    """The case's title and unit, which it may have before it has a model."""
    if not (title := body.title.strip()):
        raise InputError("the case needs a title. Type one.")
    words = {"title": title, "unit": body.unit.strip()}
    if (blank := blank_heading(text := desk.text(body))) is not None:
        new = nodes.with_heading(dict(blank), words)
        return {"texts": {"model": patched(text, blank, new, as_json=False) if blank else to_yaml(new)}}
    return desk.edit(body, lambda model: Model.from_dict(nodes.with_heading(model.to_dict(), words)))
