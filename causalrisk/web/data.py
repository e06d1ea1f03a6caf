"""The routes of data, limits and monitoring."""

from dataclasses import replace

from fastapi import APIRouter

import causalrisk as cr
from causalrisk.analysis.lights import reading_words
from causalrisk.analysis.monitor_result import Monitoring, Status
from causalrisk.analysis.thresholds_result import Thresholds
from causalrisk.errors import listing
from causalrisk.formats.readings import DATE_HEADINGS, headings_of
from causalrisk.formats.register import USUAL
from causalrisk.model.doubt import at_best, doubts_of
from causalrisk.model.horizon import horizon_of
from causalrisk.results import Table, digits
from causalrisk.web import data_register, data_report, views
from causalrisk.web.data_files import ReadingsFile, has_columns, layout, opened, tables_beside, uploaded
from causalrisk.web.desk import Asked, AtDesk, Question, Upload
from causalrisk.web.views import Json

router = APIRouter(prefix="/api")
router.include_router(data_register.router)
router.include_router(data_report.router)


class Dropped(Asked):
    file: Upload


class LimitsQuestion(Question):
    with_doubt: bool = False


class ReadingsQuestion(Question, ReadingsFile):
    """Readings, and the figure to follow through them."""


@router.post("/limits")
def limits(q: Question, desk: AtDesk) -> Json:
    result = cr.risk_limits(desk.over_horizon(q), settings=desk.settings, **q.evidence())
    return views.shown(result, drawn=bool(result.adverse))


@router.post("/data/files")
def files(body: Asked, desk: AtDesk) -> Json:
    return {"names": list(tables_beside(desk, body))}


@router.post("/data/kind")
def kind(body: Dropped, desk: AtDesk) -> Json:
    """What a dropped table may be, by its headings."""
    nodes = headings_of(desk.model(body)) if desk.has_model(body) else {}
    dated = has_columns(body.file, {"date": DATE_HEADINGS})
    register = has_columns(body.file, USUAL, ["amount"])
    readings = dated and has_columns(body.file, {**nodes, "\0name": ["indicator", "kri"]})
    return {"register": register, "readings": readings}


def _lights(lights: Thresholds) -> Json:
    words, _, note = lights.sections()
    nodes = {**lights.model.drivers, **lights.model.quantities}
    rows = [{"name": n, "owner": nodes[n].owner, "readings": lights.usable.readings(n)} for n in lights.indicators]
    return {"words": words, "note": note, "indicators": rows}


@router.post("/data/limits")
def limits_in_parts(q: LimitsQuestion, desk: AtDesk) -> Json:
    """The chance that each statement holds takes longest, so it is left out unless asked for."""
    if not (model := desk.over_horizon(q)).appetite:
        return {"verdict": None}
    settings = replace(desk.settings, workers=1) if q.with_doubt else desk.settings  # workers are slow to start
    result = cr.risk_limits(model if q.with_doubt else at_best(model), settings=settings, **q.evidence())
    finding, *rest = result.sections()
    if unset := [repr(statement.label or name) for name, statement in model.appetite.items() if statement.placeholder]:
        finding = f"{finding} Still a placeholder: {listing(unset)}. Put in the board's figures, and mark it as judged."
    appetite, *rest = rest[len(result.lights.sections()) if result.lights else 0 :]
    last_table = max((at for at, part in enumerate(rest) if isinstance(part, Table)), default=0)
    cut = last_table if result.adverse and horizon_of(model) < 2 else len(rest)
    return {
        "verdict": {"within": result.within, "words": finding, "table": views.sections_of([appetite])[0]},
        "lights": result.lights and _lights(result.lights),
        "watched": bool(result.adverse),
        "limits": views.sections_of(rest[:cut]),
        "reference": views.sections_of(rest[cut:]),
        "doubtToCome": bool(doubts_of(model)) and not q.with_doubt,
        "warnings": result.warnings,
    }


def _date(result: Monitoring, day: str, status: Status) -> Json:
    model = result.model
    return {
        "day": day,
        "var": None if status.var is None else digits.number(status.var),
        "within": None if status.problem or not model.appetite else not status.breached,
        "problem": status.problem,
        "readings": [
            [n, reading_words(model, n, value), status.colours.get(n)] for n, value in status.readings.items()
        ],
        "behind": [[model.appetite[n].label or n, result.behind_words(status, n)] for n in status.behind],
    }


@router.post("/data/monitor")
def monitor(q: ReadingsQuestion, desk: AtDesk) -> Json:
    model = desk.model(q)
    with opened(uploaded(desk, q, q.file)) as table:
        table.answer |= layout(table.path, q.reading.get("sheet"), {"\0date": DATE_HEADINGS, **headings_of(model)})
        readings = q.load(table.path, model)
        result = cr.monitor(
            model, readings, carry_forward=q.carry_forward, level=q.level, target=q.target, settings=desk.settings
        )
        shown = views.shown(result)
        indicators = list(result.lights.indicators) if result.lights else []
        read = (name for status in result.dates.values() for name in status.readings)
        table.answer["monitoring"] = {
            "sections": [table.said([part])[0] if isinstance(part, str) else part for part in shown["sections"]],
            "figure": shown["figure"],
            "measure": f"VaR {digits.level(result.level)}" + f" ({model.unit})" * bool(model.unit),
            "coloured": bool(indicators),
            "names": list(dict.fromkeys([*indicators, *read])),
            "dates": [_date(result, day, status) for day, status in result.dates.items()],
        }
    return table.answer
