"""What `risk_limits` finds, and how it is shown."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from causalrisk.analysis.doubt.ranges import Holding
from causalrisk.analysis.doubt.shown import NOT_REWEIGHED, adjustment_note
from causalrisk.analysis.provenance import method_note
from causalrisk.analysis.thresholds_result import Threshold, Thresholds
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.results import Column, Result, Section, Table, digits

MEANING = (
    "Each figure is the chance that the driver is in an adverse state. Current is where it stands. Alone is how far "
    "it may slip if only it does; joint, if all slip together. Implied is how a breach year looks, and guarantees "
    "nothing."
)


def _roughly(chance: float) -> str:
    """Draws cannot tell a chance from certainty any closer."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


@dataclass(frozen=True)
class Limit:
    current: float
    implied: float | None
    """None where a breach is impossible."""
    alone: float | None
    joint: float | None
    """None where no chance of the adverse states is low enough."""


@dataclass(frozen=True)
class Statement:
    breach: str
    breach_probability: float
    error: float
    allowed: float
    within: bool
    limits: Mapping[str, Limit]


@dataclass(frozen=True, repr=False)
class RiskLimits(Result):
    """The appetite, and the limits that it sets.

    Attributes
    ----------
    within : bool
        Whether every statement holds.
    appetite : mapping of str to Statement
        Each with its `breach_probability`, the `allowed` chance, and `limits`: for each driver the `current`, `alone`,
        `joint` and `implied` chance of an adverse state.
    thresholds : mapping of str to Threshold
        For each indicator, which way is `worse`, and its `amber` and `red` readings.
    lights : Thresholds or None
        The same, with whether green is `promised`, and the `check` that was made.
    holding : mapping of str to Holding
        Where numbers are in doubt, the `chance` that each statement holds, and its `error`.
    tightest : mapping
        Each driver's lowest limits over all statements.
    adverse : mapping of str to tuple of str
        The adverse states of each watched driver.
    model : Model
        The model that was asked.
    evidence : str
        What was given and imposed, in words.
    method : {"exact", "simulation"}
        How the figures were reached.
    """

    model: Model
    evidence: str
    adverse: Mapping[str, tuple[str, ...]]
    appetite: Mapping[str, Statement]
    method: str
    holding: Mapping[str, Holding] = field(default_factory=dict)
    lights: Thresholds | None = None

    @property
    def thresholds(self) -> Mapping[str, Threshold]:
        return self.lights.indicators if self.lights else {}

    @property
    def within(self) -> bool:
        return all(statement.within for statement in self.appetite.values())

    @property
    def tightest(self) -> Mapping[str, Mapping[str, Any]]:
        """Each driver's lowest limits over all statements, and the statements that set them."""

        def lowest(driver: str, figure: str) -> dict[str, Any]:
            values = {name: getattr(statement.limits[driver], figure) for name, statement in self.appetite.items()}
            name = min(values, key=lambda name: -1 if values[name] is None else values[name])
            return {figure: values[name], f"{figure}_set_by": None if values[name] == 1 else name}

        limits = next(iter(self.appetite.values())).limits
        return {
            d: {"current": limit.current, **lowest(d, "alone"), **lowest(d, "joint")} for d, limit in limits.items()
        }

    def _facts(self) -> dict[str, Any]:
        appetite = {name: asdict(statement) for name, statement in self.appetite.items()}
        for name, found in self.holding.items():
            appetite[name] |= {"chance_holds": found.chance, "chance_holds_error": found.error}
        facts = {key: getattr(self, key) for key in ("evidence", "method", "within", "adverse", "tightest")}
        return (self.lights.facts() if self.lights else {"thresholds": {}}) | facts | {"appetite": appetite}

    def _finding(self) -> str:
        breached = [f"'{name}'" for name, statement in self.appetite.items() if not statement.within]
        supposing = f", {self.evidence}" if self.evidence else ""
        if breached:
            verb = "does" if len(breached) == 1 else "do"
            return f"The appetite is breached{supposing}: {listing(breached)} {verb} not hold."
        room = {
            d: row["alone"] - row["current"]
            for d, row in self.tightest.items()
            if row["current"] <= (row["alone"] or 0) < 1
        }
        if not room:
            return f"The appetite holds{supposing}."
        driver = min(room, key=room.__getitem__)
        return (
            f"The appetite holds{supposing}. The least room is in {driver}: its chance of being "
            f"{' or '.join(self.adverse[driver])} is {digits.chance(self.tightest[driver]['current'])}, "
            f"and may reach {digits.chance(self.tightest[driver]['alone'])} if nothing else slips."
        )

    def _status_table(self) -> Table:
        columns = [
            Column("statement"),
            Column("breach"),
            Column("chance", "chance"),
            Column("allowed", "chance"),
            Column("status"),
        ]
        rows = [
            [name, s.breach, s.breach_probability, s.allowed, "holds" if s.within else "BREACHED"]
            for name, s in self.appetite.items()
        ]
        if self.holding:
            columns.append(Column("chance it holds", "number"))
            rows = [[*row, _roughly(found.chance)] for row, found in zip(rows, self.holding.values(), strict=True)]
        return Table("Appetite", columns, rows)

    def _doubt(self) -> str:
        if not self.holding:
            return ""
        name = min(self.holding, key=lambda name: self.holding[name].chance)
        return (
            f" Given the doubt about the model's numbers, the chance that '{name}' holds is "
            f"{_roughly(self.holding[name].chance)}{', the lowest of any statement' * (len(self.holding) > 1)}."
        )

    def _doubt_note(self) -> list[str]:
        points = max(1, math.ceil(100 * max(found.error for found in self.holding.values())))
        notes = [
            f"The chance that a statement holds is computed to {points} in 100. All else is at the best values.",
            *adjustment_note(list(self.holding.values())),
            *[NOT_REWEIGHED] * bool(self.evidence),
        ]
        return [" ".join(notes)]

    def _main_table(self) -> Table:
        figures = ("current", "joint", "alone", "implied")
        rows = [
            [name, driver, " or ".join(self.adverse[driver]), *(getattr(limit, figure) for figure in figures)]
            for name, statement in self.appetite.items()
            for driver, limit in statement.limits.items()
        ]
        return Table(
            "Limits", [*map(Column, ("statement", "driver", "adverse")), *(Column(f, "chance") for f in figures)], rows
        )

    def _tightest_table(self) -> Table:
        keys = ("current", "joint", "joint_set_by", "alone", "alone_set_by")
        columns = [Column(key.replace("_", " "), "text" if "_" in key else "chance") for key in keys]
        rows = [[driver, *(row[key] for key in keys)] for driver, row in self.tightest.items()]
        return Table("Tightest limits over all statements", [Column("driver"), *columns], rows)

    def sections(self) -> list[Section]:
        lights = self.lights.sections() if self.lights else []
        sections: list[Section] = [self._finding() + self._doubt(), *lights, self._status_table()]
        if self.adverse:
            limits = self._main_table()
            dash = " A dash under joint or alone: no limit is enough." * any(None in row[4:6] for row in limits.rows)
            sections += [limits, *([self._tightest_table()] if len(self.appetite) > 1 else []), MEANING + dash]
        return [*sections, *(self._doubt_note() if self.holding else []), *method_note(self)]
