"""The routes of the network view and the reverse stress test."""

from typing import Any

from fastapi import APIRouter

import causalrisk as cr
from causalrisk.model.model import evidence_of
from causalrisk.results import digits
from causalrisk.web import network_graph, network_views
from causalrisk.web.desk import AtDesk, Question
from causalrisk.web.views import Json, assessed, kept

router = APIRouter(prefix="/api")


@router.post("/outline")
def outline(q: Question, desk: AtDesk) -> Json:
    return network_views.outline(desk.model(q))


@router.post("/network/graph")
def graph(q: Question, desk: AtDesk) -> Json:
    model = desk.model(q)
    statements = list(desk.over_horizon(q).appetite)
    return network_graph.graph(model) | {"statements": statements, "hasActions": bool(model.actions)}


@router.post("/network")
def network(q: Question, desk: AtDesk) -> Json:
    model = desk.over_horizon(q)
    view = network_views.network(model, evidence_of(model, **q.evidence()), q.target, q.level, desk.settings)
    return network_views.of_year(view, model, 1 if q.year is None else q.year)


@router.post("/range")
def var_range(q: Question, desk: AtDesk) -> Json:
    model = desk.over_horizon(q)
    evidence = evidence_of(model, **q.evidence())
    clicked = evidence_of(model, dict(q.given), dict(q.do))
    found = dict(network_views.var_range(model, clicked, q.scenario, q.target, q.level, desk.settings))
    if ends := found.pop("ends", None):
        best = kept(assessed, model, evidence, q.target, q.level, desk.settings)[1]["values"][1]
        found["capital"] = [digits.within(amount, *ends) for amount in (best, *ends)]
    return found


@router.post("/reverse")
def reverse(q: Question, desk: AtDesk) -> Json:
    years: dict[str, Any] = {key: q.number(key) for key in ("tail", "above", "best")}
    if statement := q.options.get("appetite"):
        years["appetite"] = str(statement)
    target = None if statement else q.target
    result = cr.reverse_stress(desk.over_horizon(q), target=target, settings=desk.settings, **years | q.evidence())
    triggers = [{"do": list(t.do.items()), "chance": digits.chance(t.probability)} for t in result.triggers]
    view = network_views.reverse(result, bool(q.options.get("labels")))
    return view | {"lit": network_graph.lit(result), "triggers": triggers}
