"""The routes of the network view and the reverse stress test."""

from typing import Any

from fastapi import APIRouter

import causalrisk as cr
from causalrisk.model.model import evidence_of
from causalrisk.web import network_views
from causalrisk.web.desk import AtDesk, Question
from causalrisk.web.views import Json

router = APIRouter(prefix="/api")


@router.post("/outline")
def outline(q: Question, desk: AtDesk) -> Json:
    return network_views.outline(desk.model(q))


@router.post("/network")
def network(q: Question, desk: AtDesk) -> Json:
    model = desk.model(q)
    return network_views.network(model, evidence_of(model, **q.evidence()), q.target, q.level, desk.settings)


@router.post("/range")
def var_range(q: Question, desk: AtDesk) -> Json:
    model = desk.model(q)
    evidence_of(model, **q.evidence())  # an unknown scenario is refused here
    clicked = evidence_of(model, dict(q.given), dict(q.do))
    return network_views.var_range(model, clicked, q.scenario, q.target, q.level, desk.settings)


@router.post("/reverse")
def reverse(q: Question, desk: AtDesk) -> Json:
    years: dict[str, Any] = {key: q.number(key) for key in ("tail", "above", "best")}
    return network_views.reverse(
        cr.reverse_stress(desk.model(q), target=q.target, settings=desk.settings, **years | q.evidence())
    )
