"""The routes of the cognitive map, and of the model that is drafted from it."""

from fastapi import APIRouter

import causalrisk as cr
from causalrisk.formats.draft_file import draft_text
from causalrisk.maps.draft import draft_model
from causalrisk.web import views
from causalrisk.web.desk import AtDesk, Edit, Text
from causalrisk.web.views import Json

router = APIRouter(prefix="/api")


class Draft(Edit):
    size: int = 12


@router.post("/map")
def analyse(body: Text, desk: AtDesk) -> Json:
    return views.shown(cr.analyse_map(desk.map(body, body.text)))


@router.post("/map/draft")
def draft(body: Draft, desk: AtDesk) -> Json:
    return desk.replace_model(body, draft_text(draft_model(desk.map(body, body.map), size=body.size)))
