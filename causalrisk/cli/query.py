"""The part that every question to a model has in common: the file, the evidence, the engine and the output."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.findings import parse_findings
from causalrisk.cli.output import show
from causalrisk.cli.sharing import sharing

if TYPE_CHECKING:
    from causalrisk.model import Model
    from causalrisk.results import Result


@dataclass(frozen=True)
class Query:
    path: Path
    model: "Model"
    shared: dict[str, Any]
    """The `given`, `do` and `settings` arguments of an analysis."""
    load: "Callable[[Path], Model]"
    """Reads another model as this one was read."""
    as_json: bool = False
    plot: Path | None = None
    force: bool = False

    def show(self, result: "Result") -> None:
        show(result, self.as_json, self.plot, self.force)


def _read_query(
    model: options.ModelFile,
    *,
    given: options.Given = None,
    do: options.Do = None,
    horizon: options.Horizon = None,
    skip_unsupported: options.SkipUnsupported = False,
    method: options.Method = "auto",
    tolerance: options.Tolerance = "0.1%",
    memory: options.Memory = 2.0,
    years: options.Years = None,
    precision: options.Precision = None,
    max_years: options.MaxYears = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> Query:
    engine = {"method": method, "seed": seed, "workers": workers, "scheduler": scheduler}
    settings = options.settings(
        tolerance=tolerance, memory=memory, years=years, precision=precision, max_years=max_years, **engine
    )

    def load(path: Path) -> "Model":
        found = cr.load(path, skip_unsupported=skip_unsupported)
        return found if horizon is None else found.with_horizon(horizon)

    loaded = load(model)
    evidence = {"given": parse_findings(given, loaded, "--given"), "do": parse_findings(do, loaded, "--do")}
    return Query(model, loaded, {**evidence, "settings": settings}, load)


on_model = sharing(_read_query)


@on_model
def _read_question(
    query: Query, *, as_json: options.Json = False, plot: options.Plot = None, force: options.Force = False
) -> Query:
    return replace(query, as_json=as_json, plot=plot, force=force)


question = sharing(_read_question)
