"""The page's requests. Each reads its arguments, calls one function and shows the result."""

from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel

import causalrisk as cr
from causalrisk.engine import Settings
from causalrisk.errors import CausalRiskError, InputError
from causalrisk.model.literals import parse_number
from causalrisk.model.model import evidence_of, fingerprint
from causalrisk.web import views
from causalrisk.web.views import Json
from causalrisk.web.workshop import Workshop, parse_map


class Question(BaseModel):
    given: list[tuple[str, str]] = []
    do: list[tuple[str, str]] = []
    scenario: str | None = None
    target: str | None = None
    level: float = 0.999
    options: dict[str, Any] = {}

    def evidence(self) -> dict[str, Any]:
        return {"given": dict(self.given), "do": dict(self.do), "scenario": self.scenario}

    def number(self, key: str) -> float | None:
        if (text := self.options.get(key)) in (None, ""):
            return None
        if (value := parse_number(str(text))) is None:
            raise InputError(
                f"'{text}' is not a number. Write one such as 250, 1_500 or 2.5e6, without commas or units."
            )
        return value


class Text(BaseModel):
    text: str
    version: str = ""
    size: int = 12


async def _refused(_: Request, error: Exception) -> JSONResponse:
    """A refusal is an ordinary answer here: the page explains it, and a browser would log a failing status."""
    return JSONResponse({"faults": error.faults if isinstance(error, InputError) else [str(error)]})


def make_app(workshop: Workshop, settings: Settings) -> FastAPI:
    app = FastAPI(openapi_url=None, exception_handlers={CausalRiskError: _refused})
    _add_questions(app, workshop, settings)
    _add_files(app, workshop)
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return app


def _add_questions(app: FastAPI, workshop: Workshop, settings: Settings) -> None:
    @app.post("/api/network")
    def network(q: Question) -> Json:
        model = workshop.model
        return views.network(model, evidence_of(model, **q.evidence()), q.target, q.level, settings)

    @app.post("/api/compare")
    def compare(q: Question) -> Json:
        return views.shown(cr.stress(workshop.model, target=q.target, levels=q.level, settings=settings))

    @app.post("/api/reverse")
    def reverse(q: Question) -> Json:
        years: dict[str, Any] = {key: q.number(key) for key in ("tail", "above", "best")}
        return views.reverse(
            cr.reverse_stress(workshop.model, target=q.target, settings=settings, **years | q.evidence())
        )

    @app.post("/api/limits")
    def limits(q: Question) -> Json:
        result = cr.risk_limits(workshop.model, settings=settings, **q.evidence())
        return views.shown(result, drawn=bool(result.adverse))

    @app.post("/api/tornado")
    def tornado(q: Question) -> Json:
        how: dict[str, Any] = {
            "measure": str(q.options.get("measure", "var")),
            "imposed": bool(q.options.get("imposed")),
        }
        return views.shown(
            cr.sensitivity(workshop.model, target=q.target, level=q.level, settings=settings, **how | q.evidence())
        )

    @app.post("/api/actions")
    def actions(q: Question) -> Json:
        return views.shown(
            cr.mitigate(
                workshop.model,
                budget=q.number("budget"),
                target=q.target,
                level=q.level,
                settings=settings,
                **q.evidence(),
            )
        )

    @app.post("/api/map")
    def analyse(body: Text) -> Json:
        return views.shown(cr.analyse_map(parse_map(body.text, workshop.map.name)))


def _add_files(app: FastAPI, workshop: Workshop) -> None:
    def state() -> Json:
        with workshop.lock:
            workshop.refresh()
            files = {"model": workshop.file, "map": workshop.map}
            stamp = "".join(file.name + file.version for file in files.values()) + fingerprint(workshop.model)
            return {"stamp": stamp, "fileFaults": workshop.faults, "files": files}

    @app.post("/api/state")
    def current(body: Text) -> Json:
        """Everything that the page shows of the files, unless it already has this stamp."""
        if (found := state())["stamp"] == body.text:
            return {}
        files = {
            key: {"name": file.name, "text": file.readable_text(), "version": file.version, "onDisk": bool(file.path)}
            for key, file in found.pop("files").items()
        }
        return found | files | {"outline": views.outline(workshop.model), "startWithMap": workshop.starts_with_map}

    @app.post("/api/try")
    def try_text(body: Text) -> Json:
        workshop.try_text(body.text)
        return {}

    @app.post("/api/save/model")
    def save_model(body: Text) -> Json:
        workshop.save_model(body.text, body.version)
        return {"version": workshop.file.version}

    @app.post("/api/save/map")
    def save_map(body: Text) -> Json:
        with workshop.lock:
            workshop.map.save(body.text, body.version)
            return {"version": workshop.map.version}

    @app.post("/api/save/scenario")
    def save_scenario(q: Question) -> Json:
        name, model = str(q.options.get("name", "")).strip(), workshop.model
        if not name or name in model.scenarios or not evidence_of(model, **q.evidence()):
            raise InputError(
                "a scenario needs some findings, and a name that no other has. Click some states, and type a new name."
            )
        stored = model.to_dict()["scenarios"][q.scenario] if q.scenario else {}
        words = {key: _joined(stored.get(key), dict(pairs), key) for key, pairs in (("given", q.given), ("do", q.do))}
        workshop.change_model(
            (("scenarios", name), {key: found for key, found in words.items() if found}), str(q.options.get("version"))
        )
        return {}

    @app.post("/api/draft")
    def draft(body: Text) -> Json:
        workshop.draft(body.text, body.size)
        return {}


def _joined(stored: Any, clicked: dict[str, str], key: str) -> Any:
    """A stored scenario's findings with the clicked ones. A later intervention wins, and findings add up."""
    groups = [*(stored if isinstance(stored, list) else [stored or {}]), clicked]
    merged = {name: finding for group in groups for name, finding in group.items()}
    return merged if key == "do" or len(merged) == sum(map(len, groups)) else groups
