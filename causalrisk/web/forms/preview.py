"""What a node implies, to show beside its form."""

from dataclasses import replace

from causalrisk.analysis.implied import implied_by
from causalrisk.elicitation.phrases import label
from causalrisk.engine import Settings, infer
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.results import Table, digits
from causalrisk.web import network_views, views
from causalrisk.web.views import Json

_LEVEL = 0.999
_SIZES = 3
"""A loss's table ends with this many columns of sizes by return period. They get a table of their own, to fit."""


def preview_of(model: Model, name: str, settings: Settings) -> Json:
    """Its tables, under the bars of a driver's states or the curve of a loss or total."""
    implied, sections = implied_by(infer(model, Evidence(), settings), name), list[str | Table]()
    bars = [[state, chance, digits.chance(chance)] for state, chance in implied.facts.get("chances", {}).items()]
    for section in implied.sections[1:] if bars else implied.sections:
        if isinstance(section, Table):
            table = _labelled(model, name, section)
            sections += _split(table) if name in model.losses else [table]
        else:
            words = section.replace("The last three columns are", "The second table has")
            sections.append(words.replace(f"'{name}'", label(model, name)))
    has_curve = name in model.losses or name in model.totals
    loss = network_views.network(model, Evidence(), name, _LEVEL, settings)["loss"] if has_curve else None
    return {"sections": views.sections_of(sections), "bars": bars, "loss": loss}


def _labelled(model: Model, name: str, table: Table) -> Table:
    columns = [replace(c, heading=label(model, c.heading)) if c.kind == "text" else c for c in table.columns]
    rows = [[label(model, str(loss)), *rest] for loss, *rest in table.rows] if name in model.totals else table.rows
    return replace(table, title=table.title.replace(f"'{name}'", label(model, name)), columns=columns, rows=rows)


def _split(table: Table) -> list[Table]:
    causes, rest = sum(column.kind == "text" for column in table.columns), len(table.columns) - _SIZES

    def part(title: str, kept: list[int]) -> Table:
        return Table(title, [table.columns[i] for i in kept], [[row[i] for i in kept] for row in table.rows])

    return [part(table.title, [*range(rest)]), part("Large events", [*range(causes), *range(rest, rest + _SIZES)])]
