"""The route of the report, and its inputs as the page holds them."""

from dataclasses import replace
from pathlib import PurePath
from typing import Literal

from fastapi import APIRouter

from causalrisk.analysis.arguments import checked_level
from causalrisk.errors import InputError, collecting_warnings
from causalrisk.report.answers import Answers
from causalrisk.report.documents import WRITERS
from causalrisk.report.inputs import Advice, Inputs, Source, included_in
from causalrisk.report.writing import compose
from causalrisk.web import changes
from causalrisk.web.data_files import ReadingsFile, in_page_words, opened, uploaded
from causalrisk.web.desk import AtDesk, Desk, Question, download
from causalrisk.web.views import Json
from causalrisk.web.workshop import Workshop

router = APIRouter(prefix="/data")

_ADVICE = Advice(
    previous="Choose one under “Compare with” when you make the report.",
    readings="Open them in the Monitoring tab, and make the report again.",
    register="A report from the workshop page takes none, so it has no backtest.",
    cognitive_map="Draw or import the map in the Map tab",
)


class ReportQuestion(Question):
    ending: Literal[".html", ".xlsx"] = ".html"
    map: str = ""
    previous: changes.Earlier | None = None
    readings: ReadingsFile | None = None


def _sources(role: str, case: Workshop, text: str) -> list[Source]:
    included = included_in(role, case.file.path or case.file.name, case.included_by(text))
    return [Source.of_bytes(role, case.file.name, text.encode()), *included]


def _with_map(inputs: Inputs, q: ReportQuestion, desk: Desk) -> Inputs:
    """A map with faults is left out, and does not stop the report."""
    try:
        cognitive_map = desk.map(q, q.map) if q.map.strip() else None
    except InputError as fault:
        return replace(inputs, warnings=[*inputs.warnings, f"the map is left out: {fault}"])
    sources = [Source.of_bytes("map", desk.workshop(q).map.name, q.map.encode())] if cognitive_map else []
    return replace(inputs, sources=[*inputs.sources, *sources], cognitive_map=cognitive_map)


def _with_previous(inputs: Inputs, q: ReportQuestion, desk: Desk) -> Inputs:
    if q.previous is None:
        return inputs
    role, previous = "previous model", changes.model_of(q.previous, q, desk)
    if file := q.previous.file:
        sources = [Source.of_bytes(role, file.name, file.content())]
    else:
        case = changes.workshop_of(q.previous, q, desk)
        sources = _sources(role, case, case.text_at(None))
    return replace(inputs, sources=[*inputs.sources, *sources], previous=previous)


def _with_readings(inputs: Inputs, q: ReportQuestion, desk: Desk) -> Inputs:
    if q.readings is None:
        return inputs
    file, model = uploaded(desk, q, q.readings.file), desk.model(q)
    with opened(file) as table:
        readings = q.readings.load(table.path, model)
    if refusal := table.answer["refusal"]:
        raise InputError(*refusal, "Settle this in the Monitoring tab, or leave the readings out.")
    return replace(
        inputs,
        sources=[*inputs.sources, Source.of_bytes("readings", table.path.name, file.content())],
        readings=readings,
        carry_forward=q.readings.carry_forward,
        warnings=[*inputs.warnings, *table.answer["notes"]],
    )


@router.post("/report")
def report(q: ReportQuestion, desk: AtDesk) -> Json:
    """Of the tab's own texts, whose hashes it states. The report lists its warnings itself."""
    with collecting_warnings():
        model, case = desk.over_horizon(q), desk.workshop(q)
        inputs = Inputs(_sources("model", case, desk.text(q)), advice=_ADVICE)
        for adding in (_with_map, _with_previous, _with_readings):
            inputs = adding(inputs, q, desk)
        asked = {**q.evidence(), "chosen_target": q.target, "settings": desk.settings, "inputs": inputs}
        made = compose(Answers(model, checked_level(q.level), **asked))
        content = WRITERS[q.ending](replace(made, warnings=[*map(in_page_words, made.warnings)]))
    return download(f"{PurePath(case.file.name).stem} report{q.ending}", content)
