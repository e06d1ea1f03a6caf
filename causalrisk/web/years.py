"""The routes of the view year by year."""

from fastapi import APIRouter

from causalrisk.analysis.arguments import checked_level
from causalrisk.analysis.loops import loop_effects
from causalrisk.errors import InputError
from causalrisk.model.horizon import horizon_of, lagged_links
from causalrisk.model.model import evidence_of
from causalrisk.report.years_section import year_by_year
from causalrisk.web import views
from causalrisk.web.desk import AtDesk, Question
from causalrisk.web.views import Json

router = APIRouter(prefix="/api/years")


@router.post("")
def by_year(q: Question, desk: AtDesk) -> Json:
    """With findings, beside the base."""
    model = desk.over_horizon(q)
    if not horizon_of(model):
        raise InputError("figures by year need a horizon. Choose one.")
    result, sections = year_by_year(model, q.target, q.level, desk.settings, **q.evidence())
    view = views.shown(result) | {"sections": views.sections_of(sections)}
    return views.labelled(view, model) | {"hasLoops": bool(lagged_links(model) and model.losses)}


@router.post("/loops")
def loops(q: Question, desk: AtDesk) -> Json:
    model = desk.over_horizon(q)
    evidence = evidence_of(model, **q.evidence())
    return views.loops(model, loop_effects(model, q.target, checked_level(q.level), evidence, desk.settings))
