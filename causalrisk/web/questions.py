"""The routes of the questions, their workbooks and tuning."""

from fastapi import APIRouter

import causalrisk as cr
from causalrisk.elicitation.in_the_room import question_in, with_typed
from causalrisk.errors import InputError
from causalrisk.formats.answers.reading import read_return
from causalrisk.web import question_views
from causalrisk.web.desk import Asked, AtDesk, Upload, download
from causalrisk.web.views import Json, kept

router = APIRouter(prefix="/api/questions")


class Typed(Asked):
    id: str
    person: str
    best: str = ""
    low: str = ""
    high: str = ""
    why: str = ""


class Workbooks(Asked):
    files: list[Upload]


class Tune(Asked):
    links: bool = False


@router.post("/list")
def questions(body: Asked, desk: AtDesk) -> Json:
    return question_views.questions(desk.model(body))


@router.post("/order")
def order(body: Asked, desk: AtDesk) -> Json:
    return kept(question_views.order, desk.model(body))


@router.post("/answer")
def answer(body: Typed, desk: AtDesk) -> Json:
    changed, faults = with_typed(desk.model(body), body.id, body.person, body.model_dump())
    if faults:
        return {"cells": faults}
    shown = question_views.question(question_in(changed, body.id))
    return desk.edit(body, lambda _: changed) | {"cells": {}, "question": shown}


@router.post("/range")
def capital_range(body: Asked, desk: AtDesk) -> Json:
    return kept(question_views.capital_range, desk.model(body), desk.settings)


@router.post("/workbook")
def workbook(body: Asked, desk: AtDesk) -> Json:
    from causalrisk.formats.answers.writing import workbook_bytes  # openpyxl is slow to import

    return download("questions.xlsx", workbook_bytes(cr.list_questions(desk.model(body))))


@router.post("/recognise")
def recognise(file: Upload) -> Json:
    try:
        read_return(file.content(), file.name)
    except InputError:
        return {"isWorkbook": False}
    return {"isWorkbook": True}


@router.post("/read")
def read(body: Workbooks, desk: AtDesk) -> Json:
    changed, told = question_views.taken_back(desk.model(body), [(one.name, one.content()) for one in body.files])
    return desk.edit(body, lambda _: changed) | told


@router.post("/disagreements")
def disagreements(body: Asked, desk: AtDesk) -> Json:
    return kept(question_views.disagreements, desk.model(body))


@router.post("/beliefs")
def beliefs(body: Asked, desk: AtDesk) -> Json:
    return kept(question_views.beliefs, desk.model(body), desk.settings)


@router.post("/tune")
def tune(body: Tune, desk: AtDesk) -> Json:
    """A preview: the page takes its text only when it is accepted."""
    model = desk.model(body)
    tuning = cr.tune(model, add_links=body.links, settings=desk.settings)
    return desk.edit(body, lambda _: tuning.model) | question_views.tuning(model, tuning)
