"""The page's requests. Each reads its arguments, calls one function and shows the result."""

from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse
from pydantic import BaseModel

import causalrisk as cr
from causalrisk.engine import Settings
from causalrisk.errors import CausalRiskError, InputError
from causalrisk.model import Model
from causalrisk.model.literals import parse_number
from causalrisk.model.model import evidence_of, fingerprint
from causalrisk.web import views
from causalrisk.web.assets import Assets
from causalrisk.web.views import Json
from causalrisk.web.workshop import UnknownVersion, Workshop, parse_map


class ModelSource(BaseModel):
    """The model that a tab holds: its text, or for short the version of the file that has that text."""

    text: str | None = None
    version: str = ""


class Question(BaseModel):
    model: ModelSource | None = None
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
    faults = {"faults": error.faults if isinstance(error, InputError) else [str(error)]}
    return JSONResponse(faults | {"needsText": True} if isinstance(error, UnknownVersion) else faults)


def _model(workshop: Workshop, q: Question) -> Model:
    if q.model is None:
        workshop.refresh()
        return workshop.model
    return workshop.model_at(q.model.version) if q.model.text is None else workshop.model_of(q.model.text)


def make_app(workshop: Workshop, settings: Settings) -> FastAPI:
    app = FastAPI(openapi_url=None, exception_handlers={CausalRiskError: _refused})
    _add_questions(app, workshop, settings)
    _add_files(app, workshop)
    app.mount("/", Assets())
    return app


def _add_questions(app: FastAPI, workshop: Workshop, settings: Settings) -> None:
    @app.post("/api/outline")
    def outline(q: Question) -> Json:
        return views.outline(_model(workshop, q))

    @app.post("/api/network")
    def network(q: Question) -> Json:
        model = _model(workshop, q)
        return views.network(model, evidence_of(model, **q.evidence()), q.target, q.level, settings)

    @app.post("/api/range")
    def var_range(q: Question) -> Json:
        model = _model(workshop, q)
        evidence_of(model, **q.evidence())  # an unknown scenario is refused here
        clicked = evidence_of(model, dict(q.given), dict(q.do))
        return views.var_range(model, clicked, q.scenario, q.target, q.level, settings)

    @app.post("/api/compare")
    def compare(q: Question) -> Json:
        return views.shown(cr.stress(_model(workshop, q), target=q.target, levels=q.level, settings=settings))

    @app.post("/api/reverse")
    def reverse(q: Question) -> Json:
        years: dict[str, Any] = {key: q.number(key) for key in ("tail", "above", "best")}
        return views.reverse(
            cr.reverse_stress(_model(workshop, q), target=q.target, settings=settings, **years | q.evidence())
        )

    @app.post("/api/limits")
    def limits(q: Question) -> Json:
        result = cr.risk_limits(_model(workshop, q), settings=settings, **q.evidence())
        return views.shown(result, drawn=bool(result.adverse))

    @app.post("/api/tornado")
    def tornado(q: Question) -> Json:
        how: dict[str, Any] = {
            "measure": str(q.options.get("measure", "var")),
            "imposed": bool(q.options.get("imposed")),
        }
        return views.shown(
            cr.sensitivity(_model(workshop, q), target=q.target, level=q.level, settings=settings, **how | q.evidence())
        )

    @app.post("/api/actions")
    def actions(q: Question) -> Json:
        return views.shown(
            cr.mitigate(
                _model(workshop, q),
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
    @app.post("/api/state")
    def state(body: Text) -> Json:
        """Everything that the page shows of the files, unless it already has this stamp."""
        with workshop.lock:
            workshop.refresh()
            model = workshop.model
            if (stamp := workshop.stamp + fingerprint(model)) == body.text:
                return {}
            files = {
                key: {"name": f.name, "text": f.readable_text(), "version": f.version, "onDisk": bool(f.path)}
                for key, f in (("model", workshop.file), ("map", workshop.map))
            }
            found = {"stamp": stamp, "fileFaults": workshop.faults, "startWithMap": workshop.starts_with_map}
        return found | files | {"outline": views.outline(model)}

    @app.post("/api/try")
    def try_text(body: Text) -> Json:
        """For callers whose questions name no model. The page's always do, so this never reaches a tab."""
        workshop.try_text(body.text)
        return {}

    @app.post("/api/save/model")
    def save_model(body: Text) -> Json:
        return {"version": workshop.save_model(body.text, body.version)}

    @app.post("/api/save/map")
    def save_map(body: Text) -> Json:
        with workshop.lock:
            return {"version": workshop.map.save(body.text, body.version)}

    @app.post("/api/save/scenario")
    def save_scenario(q: Question) -> Json:
        name, model = str(q.options.get("name", "")).strip(), _model(workshop, q)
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
    if key == "do" and isinstance(stored, list):  # a loss may stand in several groups
        kept = ({name: item for name, item in group.items() if name not in clicked} for group in stored)
        return [group for group in (*kept, clicked) if group]
    return merged if key == "do" or len(merged) == sum(map(len, groups)) else groups
