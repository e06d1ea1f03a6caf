"""The board report's chapters, in a form that any medium can show."""

import hashlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from causalrisk import __version__
from causalrisk.analysis.allocate import allocate
from causalrisk.analysis.assess import assess
from causalrisk.analysis.assess_result import Assessment
from causalrisk.analysis.limits import risk_limits
from causalrisk.analysis.mitigate import mitigate
from causalrisk.analysis.reverse import reverse_stress
from causalrisk.analysis.risk_map import risk_map
from causalrisk.analysis.sensitivity import sensitivity
from causalrisk.analysis.sensitivity_result import Sensitivity
from causalrisk.analysis.stress import stress
from causalrisk.engine import Settings
from causalrisk.errors import CausalRiskWarning, InputError, listing
from causalrisk.formats.yaml_text import to_yaml
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, lagged_links, one_year
from causalrisk.model.model import Findings, choose_target, evidence_of
from causalrisk.model.parsing.cases import DESCRIPTION
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.report.figures import drawing
from causalrisk.report.network import network_figure
from causalrisk.report.years_section import later_scenarios, of_first_year, outlook, over_the_plan
from causalrisk.results import Column, Result, Section, Table, digits

_MOST_DRAWN = 120
_LONGEST_DEFINITION = 420
_STAND_IN_SCENARIOS = 3


@dataclass(frozen=True)
class Chapter:
    title: str
    sections: Sequence[Section]
    figure: Callable[[], Figure] | None = None
    warnings: Sequence[str] = ()
    finding: str = ""


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    findings: Sequence[str]
    warnings: Sequence[str]
    chapters: Sequence[Chapter] = field(default=())


def _chapter(title: str, ask: Callable[[], Result], drawn: bool = True) -> Chapter:
    """A question that this model cannot answer says why, and the report goes on."""
    try:
        result = ask()
    except InputError as reason:
        return Chapter(title, [f"Not available: {reason}"])
    sections = result.sections()
    finding = sections[0] if isinstance(sections[0], str) else ""
    return Chapter(title, sections, partial(drawing(result), result) if drawn else None, result.warnings, finding)


def board_report(
    model: Model,
    file_bytes: bytes,
    *,
    level: float,
    given: Findings,
    do: Findings,
    scenario: str | None,
    target: str | None,
    settings: Settings,
) -> Report:
    """All but one chapter is of one year, whatever the model's horizon."""
    planned, dated = over_the_plan(model), {"given": given, "do": do, "scenario": scenario}
    first = {"given": of_first_year(model, given), "do": of_first_year(model, do), "scenario": scenario}
    shared: dict[str, Any] = first | {"settings": settings}
    model = one_year(model)
    with warnings.catch_warnings(action="ignore", category=CausalRiskWarning):
        target = choose_target(model, target) if model.losses else None
        targets = dict.fromkeys([target, *model.totals, *model.losses]) if target else None
        assessed = assess(model, target=targets, levels={min(0.99, level), level}, **shared)
        chapters = [
            _network(model),
            _chapter("How much could we lose?" if target else "Where the drivers stand", lambda: assessed),
        ]
        chapters += _loss_chapters(model, target, level, shared) if target else []
        if model.appetite:
            watched = any(driver.adverse for driver in model.drivers.values())
            chapters.append(_chapter("Risk appetite and limits", partial(risk_limits, model, **shared), watched))
        if planned:
            chapters.append(_years(planned, target, level, settings, dated))
    chapters += [_assumptions(model), _method(assessed, settings, file_bytes, planned)]
    subtitle = f"Operational risk report, {date.today():%d %B %Y}" + f"; {assessed.evidence}" * bool(assessed.evidence)
    notes = list(dict.fromkeys(warning for chapter in chapters for warning in chapter.warnings))
    return Report(
        model.title or "Operational risk", subtitle, [c.finding for c in chapters if c.finding], notes, chapters
    )


def _years(model: Model, target: str | None, level: float, settings: Settings, findings: dict[str, Any]) -> Chapter:
    title = f"What about the next {horizon_of(model)} years?" if horizon_of(model) > 1 else "Year 1"
    try:
        found = outlook(model, target, level, settings, **findings)
    except InputError as reason:
        return Chapter(title, [f"Not available: {reason}"])
    return Chapter(
        title, found.sections, partial(drawing(found.drawn), found.drawn), found.warnings, str(found.sections[0])
    )


def _network(model: Model) -> Chapter:
    stated = model.to_dict()
    sizes = {name: len(stated.get(name) or ()) for name in ("drivers", "quantities", "losses")}
    counts = [f"{size} {name}" for name, size in sizes.items() if size > 1]
    drawn = sizes["drivers"] + sizes["quantities"] <= _MOST_DRAWN
    later = " A dashed one takes a year." * bool(lagged_links(model))
    words = f"The model has {listing(counts)}. " * bool(counts) + (
        "Each arrow leads from a cause to its effect." + later if drawn else "It is too large to draw."
    )
    return Chapter("The network", [words], partial(network_figure, model) if drawn else None)


def _loss_chapters(model: Model, target: str, level: float, shared: dict[str, Any]) -> Iterator[Chapter]:
    evidence, settings = evidence_of(model, shared["given"], shared["do"], shared["scenario"]), shared["settings"]
    yield _chapter(
        "How often, and how hard?",
        partial(
            risk_map,
            model,
            replace(evidence, given=tuple(f for f in evidence.given if f.name in {*model.drivers, *model.quantities})),
            settings,
        ),
    )
    swings = sensitivity(model, target=target, level=level, **shared) if model.drivers or model.quantities else None
    this_year = [name for name in model.scenarios if name not in later_scenarios(model)]
    if this_year or model.drivers:
        stressed = model if this_year or swings is None else _with_worst_states(model, swings)
        chapter = _chapter(
            "What if this happens?",
            partial(stress, stressed, scenario=this_year or None, target=target, levels=level, settings=settings),
        )
        apart = f"These tests start from the model as written, not from '{evidence}'."
        yield replace(chapter, sections=[apart, *chapter.sections], finding="") if evidence else chapter
    yield _chapter(
        "What does a ruinous year look like?", partial(reverse_stress, model, tail=1 - level, target=target, **shared)
    )
    if swings:
        yield _chapter("Which drivers matter?", lambda: swings)
    if model.actions:
        yield _chapter("What can we do about it?", partial(mitigate, model, target=target, level=level, **shared))
    if len(model.losses) > 1:
        yield _chapter("Who carries the capital?", partial(allocate, model, target=target, level=level, **shared))


def _with_worst_states(model: Model, swings: Sensitivity) -> Model:
    """For a model with no scenarios: the worst state of each of the leading drivers."""
    worst = [pair for pair in swings.tornado.items() if pair[0] in model.drivers][:_STAND_IN_SCENARIOS]
    return Model.from_dict(
        model.to_dict() | {"scenarios": {f"{name} is {s.high}": {"given": {name: s.high}} for name, s in worst}}
    )


def _assumptions(model: Model) -> Chapter:
    specification, tables = model.to_dict(), []
    for section in SECTIONS:
        rows = []
        for name, stated in (specification.get(section) or {}).items():
            node = getattr(model, section)[name]
            body = (
                {key: value for key, value in stated.items() if key not in DESCRIPTION}
                if isinstance(stated, dict)
                else stated
            )
            text = to_yaml(body, flow=True).removeprefix("{").removesuffix("}").replace("'", "")
            text = (
                text
                if len(text) <= _LONGEST_DEFINITION
                else text[:_LONGEST_DEFINITION] + " … (the model file has the rest)"
            )
            keys = ("role", "owner", "source", "reviewed")
            kept = [f"{key.capitalize()}: {value}." for key in keys if (value := getattr(node, key))]
            rows.append(
                [
                    name,
                    text,
                    " ".join(
                        filter(
                            None, ["PLACEHOLDER." * node.placeholder, node.label and f"{node.label}.", node.note, *kept]
                        )
                    ),
                ]
            )
        width = 2 + any(row[2] for row in rows)
        columns = [Column("name"), Column("as stated"), Column("note")][:width]
        tables += [Table(section.capitalize(), columns, [row[:width] for row in rows])] * bool(rows)
    return Chapter("Assumptions", [*filter(None, [str(specification.get("note") or "")]), *tables])


def _method(assessed: Assessment, settings: Settings, file_bytes: bytes, planned: Model | None) -> Chapter:
    error = max((loss.error for loss in assessed.losses.values()), default=0.0)
    how = (
        "The figures are computed, not simulated: the losses are added up over every combination of the drivers, by "
        "Fourier transform."
        if assessed.method == "exact"
        else str(assessed.simulation)
    )
    apart = ", but for the section on the years ahead, which alone takes findings on later years" * bool(planned)
    sections: list[Section] = [
        f"{how} The largest numerical error in a VaR above is {digits.error(error)}. That is the error of the "
        "arithmetic alone. The uncertainty in the assumptions is far larger.",
        f"The horizon is one year{apart}. VaR is the loss that is exceeded with at most the remaining chance. "
        "Shortfall is the mean loss of the years beyond it. Unexpected loss is VaR less the mean.",
        Table(
            "Record",
            [Column("item"), Column("value")],
            [
                ["model file, SHA-256", hashlib.sha256(file_bytes).hexdigest()],
                ["made with", f"causalrisk {__version__}"],
            ],
        ),
    ]
    return Chapter("Method", sections)
