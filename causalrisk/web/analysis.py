"""The routes of the scenarios and the priorities."""

from typing import Any

from fastapi import APIRouter

import causalrisk as cr
from causalrisk.web import views
from causalrisk.web.desk import AtDesk, Question
from causalrisk.web.views import Json

router = APIRouter(prefix="/api")


@router.post("/compare")
def compare(q: Question, desk: AtDesk) -> Json:
    return views.shown(cr.stress(desk.over_horizon(q), target=q.target, levels=q.level, settings=desk.settings))


@router.post("/tornado")
def tornado(q: Question, desk: AtDesk) -> Json:
    how: dict[str, Any] = {
        "measure": str(q.options.get("measure", "var")),
        "imposed": bool(q.options.get("imposed")),
        "numbers": bool(q.options.get("numbers")),
    }
    model = desk.over_horizon(q)
    view = views.shown(
        cr.sensitivity(model, target=q.target, level=q.level, settings=desk.settings, **how | q.evidence())
    )
    return views.labelled(view, model) if q.options.get("labels") else view


@router.post("/actions")
def actions(q: Question, desk: AtDesk) -> Json:
    return views.shown(
        cr.mitigate(
            desk.over_horizon(q),
            budget=q.number("budget"),
            target=q.target,
            level=q.level,
            settings=desk.settings,
            **q.evidence(),
        )
    )
