"""The routes of data, limits, monitoring and the report."""

from fastapi import APIRouter

import causalrisk as cr
from causalrisk.web import views
from causalrisk.web.desk import AtDesk, Question
from causalrisk.web.views import Json

router = APIRouter(prefix="/api")


@router.post("/limits")
def limits(q: Question, desk: AtDesk) -> Json:
    result = cr.risk_limits(desk.model(q), settings=desk.settings, **q.evidence())
    return views.shown(result, drawn=bool(result.adverse))
