"""The routes that set the tab's model against an earlier version of it."""

from fastapi import APIRouter
from pydantic import BaseModel

import causalrisk as cr
from causalrisk.errors import InputError
from causalrisk.formats.files import decode
from causalrisk.formats.model_file import ending, load, parse_model
from causalrisk.formats.networks import READERS
from causalrisk.model import Model
from causalrisk.web import views
from causalrisk.web.cases import no_includes
from causalrisk.web.desk import Asked, AtDesk, Desk, Question, Upload
from causalrisk.web.views import Json
from causalrisk.web.workshop import Workshop, blank_heading

router = APIRouter(prefix="/api")


class Earlier(BaseModel):
    """With neither a case of the folder nor a file, it is the tab's own file as it was last saved."""

    other: str | None = None
    file: Upload | None = None


class Against(Question, Earlier):
    with_limits: bool = False


def workshop_of(earlier: Earlier, asked: Asked, desk: Desk) -> Workshop:
    return desk.folder.case(earlier.other) if earlier.other else desk.workshop(asked)


def model_of(earlier: Earlier, asked: Asked, desk: Desk) -> Model:
    if (file := earlier.file) and ending(file.name) not in READERS:
        return parse_model(decode(file.content(), file.name), file.name, no_includes)
    if file:
        with file.as_file() as path:
            return load(path)
    workshop = workshop_of(earlier, asked, desk)
    with workshop.lock:
        if blank_heading(workshop.text_at(None)) is not None:
            name = workshop.file.name
            raise InputError(f"no model is saved as {name} yet, so there is nothing to compare with. Choose a file.")
        return workshop.model_at(workshop.file.version)


@router.post("/changes")
def changes(q: Against, desk: AtDesk) -> Json:
    """The limits take longest, so they are left out unless asked for."""
    old, new = model_of(q, q, desk), desk.over_horizon(q)
    result = cr.compare(
        old if q.horizon is None else old.with_horizon(q.horizon),
        new,
        measure=str(q.options.get("measure", "var")),
        level=q.level,
        limits=q.with_limits,
        target=q.target,
        settings=desk.settings,
        **q.evidence(),
    )
    return views.shown(result, drawn=bool(result.changes)) | {"same": not result.changes and not result.others}
