"""The routes of the page's frame: the case's files, saving them, and what the header shows."""

from contextlib import suppress

from fastapi import APIRouter

from causalrisk.errors import InputError
from causalrisk.model.model import fingerprint
from causalrisk.web import network_views, views
from causalrisk.web.desk import Asked, AtDesk, Question, Text
from causalrisk.web.edits import scenario_of
from causalrisk.web.views import Json
from causalrisk.web.workshop import Kind, Workshop, blank_heading

router = APIRouter(prefix="/api")


class Save(Asked):
    texts: dict[Kind, str]
    versions: dict[Kind, str]


def _files(workshop: Workshop) -> Json:
    files = {
        kind: {
            "name": f.name,
            "text": f.readable_text(),
            "version": f.version,
            "onDisk": bool(f.path),
            "unwritten": f.unwritten,
        }
        for kind, f in workshop.files.items()
    }
    return {"fileFaults": workshop.faults, "startWithMap": workshop.starts_with_map} | files


@router.post("/files")
def files(body: Text, desk: AtDesk) -> Json:
    """The case's files, unless the tab already has this stamp."""
    with (workshop := desk.workshop(body)).lock:
        workshop.refresh()
        return {} if workshop.stamp == body.text else {"stamp": workshop.stamp} | _files(workshop)


@router.post("/summary")
def summary(body: Asked, desk: AtDesk) -> Json:
    heading = blank_heading(desk.text(body))
    return views.summary(desk.model(body)) if heading is None else views.blank_summary(heading)


@router.post("/capital")
def capital(q: Question, desk: AtDesk) -> Json:
    return views.capital(desk.over_horizon(q), q.target, q.level, desk.settings)


@router.post("/save")
def save(body: Save, desk: AtDesk) -> Json:
    return {"versions": desk.workshop(body).save(body.texts, body.versions)}


# The rest serve programs, which have no tab to hold their texts.


@router.post("/state")
def state(body: Text, desk: AtDesk) -> Json:
    """The files and the network's outline, unless the caller already has this stamp."""
    model = None
    with (workshop := desk.workshop(body)).lock:
        workshop.refresh()
        with suppress(InputError):
            model = workshop.model
        if (stamp := workshop.stamp + (fingerprint(model) if model else "")) == body.text:
            return {}
        found = {"stamp": stamp} | _files(workshop)
    return found | {"outline": model and network_views.outline(model)}


@router.post("/try")
def try_text(body: Text, desk: AtDesk) -> Json:
    desk.workshop(body).try_text(body.text)
    return {}


@router.post("/save/model")
def save_model(body: Text, desk: AtDesk) -> Json:
    return {"version": desk.workshop(body).save({"model": body.text}, {"model": body.version})["model"]}


@router.post("/save/map")
def save_map(body: Text, desk: AtDesk) -> Json:
    return {"version": desk.workshop(body).save({"map": body.text}, {"map": body.version})["map"]}


@router.post("/save/scenario")
def save_scenario(q: Question, desk: AtDesk) -> Json:
    name, words = scenario_of(desk.over_horizon(q), q)
    desk.workshop(q).change_model((("scenarios", name), words), str(q.options.get("version")))
    return {}


@router.post("/draft")
def draft(body: Text, desk: AtDesk) -> Json:
    desk.workshop(body).draft(body.text, body.size)
    return {}
