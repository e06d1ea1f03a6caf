"""What a node implies, to show beside its form."""

from dataclasses import replace

from causalrisk.analysis.implied import implied_by
from causalrisk.elicitation.phrases import label
from causalrisk.engine import Settings, infer
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.results import Table
from causalrisk.web import network_views, views
from causalrisk.web.views import Json

_LEVEL = 0.999


def preview_of(model: Model, name: str, settings: Settings) -> Json:
    """Its sentence and table, and the curve of a loss or total."""
    sections = []
    for section in implied_by(infer(model, Evidence(), settings), name).sections:
        if isinstance(section, Table):
            columns = [replace(c, heading=label(model, c.heading)) if c.kind == "text" else c for c in section.columns]
            rows = [[label(model, str(loss)), *rest] for loss, *rest in section.rows] if name in model.totals else None
            title = section.title.replace(f"'{name}'", label(model, name))
            sections.append(replace(section, title=title, columns=columns, rows=rows or section.rows))
        else:
            sections.append(section.replace(f"'{name}'", label(model, name)))
    has_curve = name in model.losses or name in model.totals
    loss = network_views.network(model, Evidence(), name, _LEVEL, settings)["loss"] if has_curve else None
    return {"sections": views._sections(sections), "loss": loss}
