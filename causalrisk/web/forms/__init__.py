"""The routes of the forms. A form is described here, field by field, and the page only draws it."""

from typing import Any

from fastapi import APIRouter

from causalrisk.web.desk import AtDesk, Edit
from causalrisk.web.forms import nodes
from causalrisk.web.forms.preview import preview_of
from causalrisk.web.views import Json

router = APIRouter(prefix="/api/forms")


class Subject(Edit):
    """A node by its name, or else a section's list."""

    name: str = ""
    section: str = ""


class Entry(Subject):
    field: str
    value: Any = None


@router.post("/form")
def form(body: Subject, desk: AtDesk) -> Json:
    return nodes.described(desk.model(body), body.name, body.section)


@router.post("/enter")
def enter(body: Entry, desk: AtDesk) -> Json:
    return desk.edit(body, lambda model: nodes.entered(model, body.name, body.section, body.field, body.value))


@router.post("/preview")
def preview(body: Subject, desk: AtDesk) -> Json:
    return preview_of(desk.model(body), body.name, desk.settings)
