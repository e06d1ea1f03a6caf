"""The routes that start, open and copy a case, read dropped maps and networks, and keep unsaved work."""

import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Literal

from fastapi import APIRouter
from pydantic import Field

from causalrisk.errors import InputError
from causalrisk.formats import maps, networks
from causalrisk.formats.files import decode
from causalrisk.formats.maps import text as map_text
from causalrisk.formats.model_file import ending, load, parse_model
from causalrisk.formats.yaml_text import to_yaml
from causalrisk.web.backups import Backup
from causalrisk.web.desk import Asked, AtDesk, Upload
from causalrisk.web.views import Json
from causalrisk.web.workshop import Kind, heading_text

router = APIRouter(prefix="/api")


class NewCase(Asked):
    title: str
    unit: str = ""
    texts: dict[Kind, str] = Field(default_factory=dict)


class Dropped(Asked):
    kind: Literal["model", "map"]
    files: list[Upload]


class Tab(Asked):
    tab: str


@router.post("/folder")
def folder(desk: AtDesk) -> Json:
    endings = {"model": [".yaml", ".yml", ".json", ".gz", *networks.READERS, *networks.UNREAD], "map": [*maps.READERS]}
    return {"opening": desk.folder.opening, "name": desk.folder.root.resolve().name, "endings": endings}


@router.post("/cases")
def cases(desk: AtDesk) -> Json:
    return {"cases": desk.folder.cases()}


@router.post("/cases/new")
def new(body: NewCase, desk: AtDesk) -> Json:
    if not (title := body.title.strip()):
        raise InputError("a case needs a title. Type one, such as Ransomware.")
    heading = heading_text({"title": title} | ({"unit": body.unit.strip()} if body.unit.strip() else {}))
    return {"case": desk.folder.create(title, body.texts | {"model": body.texts.get("model") or heading})}


@router.post("/cases/worked")
def worked(desk: AtDesk) -> Json:
    return {"case": desk.folder.worked_case()}


@router.post("/read")
def read(body: Dropped) -> Json:
    """Dropped files as the text of a map or a model. Several maps make one."""
    if not body.files or (body.kind == "model" and len(body.files) > 1):
        raise InputError("a case has one model. Drop one file at a time.")
    return _map_of(body.files) if body.kind == "map" else _model_of(body.files[0])


def _map_of(files: list[Upload]) -> Json:
    with ExitStack() as stack:
        paths = [stack.enter_context(file.as_file()) for file in files]
        found = maps.load_map(*paths)
        ours = len(paths) == 1 and paths[0].suffix.lower() == ".map"
        text = decode(files[0].content(), files[0].name) if ours else map_text.write(found)
        return {"text": text, "warnings": _without_folders(found.warnings, paths)}


def _model_of(file: Upload) -> Json:
    if unread := networks.UNREAD.get(ending(file.name)):
        raise InputError(f"{file.name}: this is {unread[0]}, which cannot be read. {unread[1]}.")
    if ending(file.name) not in networks.READERS:
        text = decode(file.content(), file.name)
        parse_model(text, file.name, no_includes)
        return {"text": text, "warnings": []}
    with file.as_file() as path:
        try:
            model, partial = load(path), False
        except InputError:
            model, partial = load(path, skip_unsupported=True), True
        return {
            "text": to_yaml(model.to_dict()),
            "warnings": _without_folders(model.warnings, [path]),
            "partial": partial,
        }


def no_includes(_: Path) -> None:
    raise InputError("a dropped model cannot include other files. Copy them all into the folder, and open it there.")


def _without_folders(warnings: Iterable[str], paths: list[Path]) -> list[str]:
    found = list(warnings)
    for path in paths:
        found = [words.replace(str(path), path.name) for words in found]
    return found


@router.post("/backups")
def backups(body: Asked, desk: AtDesk) -> Json:
    kept = desk.folder.backups
    ours = [backup for backup in kept.all() if backup.case == body.case]
    return {"backups": [backup.model_dump() | {"orphan": backup.run != kept.run} for backup in ours]}


@router.post("/backups/keep")
def keep(body: Backup, desk: AtDesk) -> Json:
    desk.folder.case(body.case)  # only a case that can be opened
    with desk.folder.lock:
        desk.folder.backups.keep(body.model_copy(update={"time": time.time(), "run": desk.folder.backups.run}))
    return {}


@router.post("/backups/drop")
def drop(body: Tab, desk: AtDesk) -> Json:
    with desk.folder.lock:
        desk.folder.backups.drop(body.case or "", body.tab)
    return {}
