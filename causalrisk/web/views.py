"""What the page's views share, as JSON. Numbers are put into words here, as on the command line."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from causalrisk.analysis.arguments import checked_level, chosen_targets, main_target
from causalrisk.analysis.assess import assessment
from causalrisk.analysis.loops import LoopEffects, loop_sections
from causalrisk.cache import remember
from causalrisk.engine import Settings
from causalrisk.errors import as_notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.horizon import horizon_of, one_year, origin_of
from causalrisk.model.model import cautions, fingerprint, linked_nodes, losses_in
from causalrisk.model.references import sections_by_name
from causalrisk.model.years import lagged_name
from causalrisk.report.figures import drawing, image_address, svg_of
from causalrisk.results import Result, Section, Table, digits

Json = dict[str, Any]
T = TypeVar("T")
_BYTES_A_LETTER = 8
"""Small lists and dicts take up to about this much memory for each letter that they print as."""


def sections_of(sections: Sequence[Section]) -> list[Any]:
    def table(found: Table) -> Json:
        return {"title": found.title, "columns": [[c.heading, c.kind] for c in found.columns], "rows": found.cells()}

    return [table(section) if isinstance(section, Table) else section for section in sections]


def shown(result: Result, drawn: bool = True) -> Json:
    figure = image_address(svg_of(lambda: drawing(result)(result))) if drawn else None
    return {"sections": sections_of(result.sections()), "figure": figure, "warnings": result.warnings}


def labelled(view: Json, model: Model) -> Json:
    """A shown result with labels in its columns of nodes, and without the rows that only give a number's path."""
    labels = summary(one_year(model))["labels"] | summary(model)["labels"]

    def table(found: Json) -> Json:
        headings = [heading for heading, _ in found["columns"]]
        rows = [
            [
                labels.get(cell, cell) if heading in ("driver", "loss", "quantity") else cell
                for heading, cell in zip(headings, row, strict=True)
            ]
            for row in found["rows"]
            if headings[0] != "number" or any(row[1:])
        ]
        return found | {"rows": rows}

    return view | {"sections": [part if isinstance(part, str) else table(part) for part in view["sections"]]}


def loops(model: Model, effects: LoopEffects | None) -> Json:
    """What each loop adds to capital, as a result with no figure."""
    if effects is None:
        return {"sections": ["No loss depends on last year."], "figure": None}
    finding, table, *notes = sections_of(loop_sections(model, effects))
    rows = [[loop.replace(" -> ", " → "), *rest] for loop, *rest in table["rows"]]
    return {"sections": [finding, table | {"rows": rows}, *notes], "figure": None, "warnings": effects.warnings}


def kept(compute: Callable[..., T], model: Model, *arguments: Hashable) -> T:
    """The key holds no model, so that the many versions of one that is being edited can be freed."""
    key = (compute, fingerprint(model), horizon_of(model), model.warnings, *arguments)
    return remember(key, lambda: compute(model, *arguments), lambda found: _BYTES_A_LETTER * len(repr(found)))


@dataclass(frozen=True)
class Figures:
    """What the network view shows of an assessment, without the engine's arrays that the whole would keep alive."""

    drivers: Mapping[str, Mapping[str, float]]
    quantities: Mapping[str, float]
    method: str
    warnings: Sequence[str]


def assessed(
    model: Model, evidence: Evidence, target: str | None, level: float, settings: Settings
) -> tuple[Figures, Json]:
    targets = chosen_targets(model, target, main_target(model))
    result = assessment(model, evidence, targets, (checked_level(level),), settings)
    figures = Figures(result.drivers, result.quantities, result.method, result.warnings)
    if not targets:
        return figures, {}
    loss = result.losses[targets[0]]
    return figures, {"values": [loss.mean, loss.var(level), loss.es(level)], "curve": loss.curve(), "error": loss.error}


def summary(model: Model) -> Json:
    """The names and choices that every view may need."""
    return kept(_summary, model)


def _plain_name(model: Model, name: str) -> str:
    stated, year = origin_of(model, name)
    return stated.replace("_", " ") + (f", year {year}" if year else "")


def _summary(model: Model) -> Json:
    return {
        "id": fingerprint(model),
        "empty": False,
        "title": model.title,
        "unit": model.unit,
        "labels": {name: node.label or _plain_name(model, name) for name, node in linked_nodes(model).items()},
        "sections": sections_by_name(model.to_dict()),
        "states": {name: driver.states for name, driver in model.drivers.items() if not lagged_name(name)},
        "targets": list(dict.fromkeys([*main_target(model), *model.totals, *model.losses])),
        "scenarios": [[name, str(scenario.evidence)] for name, scenario in model.scenarios.items()],
        "warnings": cautions(model),
        "placeholders": [one for one in cautions(model) if as_notice(one).kind == "placeholder"],
        "drafted": str(model.to_dict().get("drafted", "")),
    }


def blank_summary(heading: Mapping[str, str]) -> Json:
    """That of a case with no model yet."""
    nothing: Json = {"labels": {}, "sections": {}, "states": {}, "targets": [], "scenarios": [], "warnings": []}
    return {"id": repr(heading), "empty": True, "title": "", "unit": "", **heading, **nothing}


def _var(model: Model, target: str | None, level: float, settings: Settings) -> float | None:
    """Without the curve, which takes three times as long."""
    if not (targets := chosen_targets(model, target, main_target(model))):
        return None
    return float(assessment(model, Evidence(), targets, (level,), settings).losses[targets[0]].var(level))


def fitted_doubt(model: Model, target: str) -> str:
    """A posterior is part of the VaR itself, and so of no range around it. Empty for a target that has none."""
    said = "The doubt in numbers fitted to data is counted in the VaR itself, as one more risk, and not as a range."
    return said * any(model.losses[name].draws for name in losses_in(model, target))


def capital(model: Model, target: str | None, level: float, settings: Settings) -> Json:
    """The VaR with no findings."""
    var = kept(_var, model, target, checked_level(level), settings)
    return {"name": f"VaR {digits.level(level)}", "words": "" if var is None else digits.number(var)}
