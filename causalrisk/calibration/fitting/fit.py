"""Fitting every cell of a register."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np

from causalrisk.analysis.arguments import checked_level
from causalrisk.calibration.fitting.cell import Cell, CellFit, Method
from causalrisk.calibration.fitting.cell_fit import fit_cell
from causalrisk.calibration.fitting.effects import match_exposure
from causalrisk.calibration.fitting.families import FAMILIES
from causalrisk.calibration.fitting.fit_tables import fit_sections, summary_table
from causalrisk.calibration.fitting.frequency import FREQUENCIES
from causalrisk.calibration.fitting.rounding import rounded
from causalrisk.calibration.fitting.summary import parameter_frame
from causalrisk.calibration.fitting.tails import BLOCKS
from causalrisk.calibration.fitting.total import overall_doubts, total_of
from causalrisk.calibration.register.losses import BELOW_THRESHOLD, RECOVERED, Register
from causalrisk.calibration.register.period import timing_doubts, within
from causalrisk.calibration.register.quality import doubtful_rows, faulty_rows, row_facts
from causalrisk.engine import Settings
from causalrisk.errors import InputError, Notice, listing, suggest
from causalrisk.model import Model
from causalrisk.parallel import run_all
from causalrisk.results import Result, Section, Table

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CELLS = 2000
"""More cells than this come from grouping by a column such as a reference, and would take hours."""


@dataclass(frozen=True, repr=False)
class Fit(Result):
    """A frequency and a severity for each cell of a register.

    Attributes
    ----------
    summary : DataFrame
        The parameters by cell and name: `estimate`, `standard_error`, and the 95% interval from `low` to `high`.
    model : Model
        A loss for each cell that could be fitted.
    cells : dict of CellFit
        Each cell's loss as a model file's `node`, its `details`, or the `problem` that left it with no fit.
    register : Register
        The losses that were used, and the rows that were not.
    method : Method
        The period and the choices.
    basis : str
        What data was fitted.
    total : dict or None
        The `mean`, `var` and 90% `var_range` of the fitted cells' sum. An open upper end is None.
    """

    register: Register = field()  # not the `register` that an abstract class has
    method: Method
    cells: Mapping[str, CellFit]
    basis: str
    total: Mapping[str, Any] | None = None

    @property
    def summary(self) -> "DataFrame":
        """The parameters as numbers, by cell and name. One that has no interval has NaN for it."""
        return parameter_frame(self.cells)

    def _facts(self) -> dict[str, Any]:
        period = self.method.period
        cells = {
            name: {"events": len(fit.cell.amounts), "observed_rate": fit.observed_rate, "problem": fit.problem}
            | {"frequency": None, "severity": None, **fit.details}
            | {key: fit.node[key] for key in ("frequency", "severity") if key in fit.node}
            for name, fit in self.cells.items()
        }
        span = {"from": str(period.first), "to": str(period.last), "years": period.years}
        return {
            **row_facts(self.register),
            "period": span,
            "level": self.method.level,
            "cells": cells,
            "total": self.total,
        }

    def _main_table(self) -> Table:
        return summary_table(self.cells, self.method, self.register.unit)

    def sections(self) -> list[Section]:
        return fit_sections(self.cells, self.method, self.register, self.basis, self.total)

    def _note(self, fit: CellFit) -> str:
        severity = fit.node["severity"]
        how = "Peaks over threshold" if severity["dist"] == "spliced" else "Maximum likelihood"
        why = ", as no single family fits" if severity["dist"] in ("spliced", "mixture") else ", the best family by AIC"
        how += "" if self.method.severity else why
        recorded_only = "given" in severity or severity["dist"] == "spliced"
        extent = "; recorded losses only" if recorded_only else "; frequency corrected for losses below the threshold"
        return (
            f"{len(fit.cell.amounts):,} {self.basis}, {self.method.period}. "
            f"{how}{extent * bool(fit.cell.thresholds.any())}."
        )

    @property
    def model(self) -> Model:
        """A model of the fitted cells."""
        losses = {
            name: {**rounded(fit.node), "note": self._note(fit)} for name, fit in self.cells.items() if not fit.problem
        }
        if not losses:
            raise InputError("no cell could be fitted, so there is no model. Merge cells, or try another severity.")
        drivers = self.method.exposure.nodes() if self.method.exposure else {}
        sections: dict[str, Any] = {
            "drivers": {name: node | {"note": "Shares of the exposure."} for name, node in drivers.items()},
            "losses": losses,
            "totals": {"all cells": list(losses)} if "total" in losses else {},
        }
        if missing := [name for name, fit in self.cells.items() if fit.problem]:
            sections = {
                "note": f"Left out, as they could not be fitted: {listing(missing, most=MAX_CELLS)}."
            } | sections
        return Model(**{key: value for key, value in ({"unit": self.register.unit} | sections).items() if value})


def fit_register(
    register: Register,
    *,
    threshold: float | None,
    period: str | None,
    severity: str | None,
    frequency: str | None,
    tail_from: float | None,
    body: str | None,
    above_threshold: bool,
    net: bool,
    divide_by: float,
    exposure: Mapping[Any, float] | None,
    bootstrap: int | None,
    block_maxima: str | None,
    posterior: bool,
    name: str | None,
    level: float | str,
    settings: Settings,
) -> Fit:
    """A frequency and a severity for each cell. `threshold` and `tail_from` are in the register's own unit."""
    severity = severity or ("spliced" if tail_from is not None else None)
    _check_choices(
        severity=(severity, [*FAMILIES, "spliced", "mixture"]),
        frequency=(frequency, FREQUENCIES),
        body=(body, ["empirical", *FAMILIES]),
        block=(block_maxima, BLOCKS),
    )
    if not (
        0 <= (threshold or 0) < np.inf
        and 0 < divide_by < np.inf
        and 0 <= (bootstrap or 0) <= 100_000
        and (tail_from is None or tail_from > 0)
    ):
        raise InputError(
            "the threshold, tail, divisor or bootstrap is out of range. None may be negative, and a bootstrap is at "
            "most 100,000."
        )
    _check_together(
        register, severity, tail_from, exposure, above_threshold or frequency == "negbinomial", posterior, name
    )
    if body and severity != "spliced":
        raise InputError("--body is the body of a spliced severity. Add --severity spliced, or drop it.")
    if above_threshold and not threshold and "threshold" not in register.numbers:
        raise InputError("--above-threshold needs the amount from which losses are recorded. Give --threshold.")
    register, span = within(register, period)
    if span.pooled and (block_maxima or frequency == "negbinomial"):
        raise InputError(f"{register.source}: --block-maxima and a negbinomial need dates. Name them with --date.")
    notes = timing_doubts(register, span, bool(period))
    if net and not register.recoveries.any():
        raise InputError(f"{register.source}: --net finds no recoveries. Name their column with --recovery.")
    names = [name or cell for cell in register.cells()]
    if len(names) > MAX_CELLS:
        raise InputError(
            f"{listing(register.by)} would make {len(names):,} cells, and the limit is {MAX_CELLS:,}. Group by a "
            "coarser column."
        )
    register = recorded(register, threshold or 0.0, net, one_threshold=severity == "spliced")
    matched, states = (
        match_exposure(register, exposure) if exposure else (None, np.zeros(len(register.amounts), dtype=int))
    )
    method = Method(
        span,
        checked_level(level),
        settings.seed,
        severity,
        frequency,
        tail_from and tail_from / divide_by,
        body or "empirical",
        above_threshold,
        bootstrap,
        block_maxima,
        posterior,
        matched,
        divide_by,
    )
    members = {name or cell: rows for cell, rows in register.cells().items()}
    amounts, thresholds = register.amounts / divide_by, register.numbers["threshold"] / divide_by
    positions = {cell: members.get(cell, np.zeros(0, dtype=int)) for cell in names}
    cells = [Cell(cell, amounts[at], thresholds[at], register.days[at], states[at]) for cell, at in positions.items()]
    fits = dict(zip(names, run_all(partial(fit_cell, method), cells, settings, "Fitting cells"), strict=True))
    total = total_of(method, fits)
    notes += [*_cell_warnings(fits), *(Notice(doubt, "fit") for doubt in overall_doubts(method, fits, total))]
    notes += [*doubtful_rows(register), *faulty_rows(register)]
    basis = f"{'net ' * net}losses in {PurePath(register.source).name}, column '{register.amount_heading}'"
    basis += f" from {threshold:,.10g}" if threshold else ""
    basis += f", divided by {divide_by:,.10g}" * (divide_by != 1)
    return Fit(replace(register, scale=register.scale * divide_by), method, fits, basis, total, warnings=tuple(notes))


def _check_choices(**choices: tuple[str | None, Collection[str]]) -> None:
    for what, (choice, known) in choices.items():
        if choice is not None and choice not in known:
            raise InputError(f"'{choice}' is not a {what} that can be fitted. {suggest(choice, known)}")


def _check_together(
    register: Register,
    severity: str | None,
    tail_from: float | None,
    exposure: object,
    altered: bool,
    posterior: bool,
    name: str | None,
) -> None:
    clashes = {
        "--tail-from needs --severity spliced. Drop one.": tail_from is not None and severity != "spliced",
        "the effects of drivers need both --driver and --exposure. Give both.": bool(register.drivers)
        != bool(exposure),
        "effects are fitted with a Poisson count and one family for all losses. Drop --driver, or the other choices.": (
            bool(exposure) and (altered or posterior or severity in ("spliced", "mixture"))
        ),
        "a posterior is sampled for one family, not for a spliced severity or a mixture. Choose a family.": posterior
        and severity in ("spliced", "mixture"),
        "--name names the one cell of a register without --by. Drop one.": bool(name and register.by),
    }
    if faults := [message for message, clash in clashes.items() if clash]:
        raise InputError(*faults)


def recorded(register: Register, threshold: float, net: bool, one_threshold: bool) -> Register:
    """The losses at or above their thresholds."""
    thresholds = np.maximum(register.numbers.get("threshold", np.zeros(len(register.amounts))), threshold)
    thresholds = np.full_like(thresholds, thresholds.max()) if one_threshold else thresholds
    register = replace(
        register, amounts=register.amounts - net * register.recoveries, numbers={"threshold": thresholds}
    )
    register = register.without(register.amounts <= 0, RECOVERED)
    return register.without(register.amounts < register.numbers["threshold"], BELOW_THRESHOLD)


def _cell_warnings(fits: Mapping[str, CellFit]) -> list[Notice]:
    problems = [
        Notice(f"'{name}' has no fit, and any total leaves it out: {fit.problem}.", "fit")
        for name, fit in fits.items()
        if fit.problem
    ]
    return problems + [warning.after(f"'{name}': ") for name, fit in fits.items() for warning in fit.warnings]
