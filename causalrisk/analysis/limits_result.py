"""What `risk_limits` finds, and how it is shown."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from causalrisk.analysis.by_year import regrouped
from causalrisk.analysis.causes import actionable
from causalrisk.analysis.doubt.ranges import Holding
from causalrisk.analysis.doubt.shown import NOT_REWEIGHED, adjustment_note
from causalrisk.analysis.limits_by_year import first_failing_year, limits_by_year, status_by_year
from causalrisk.analysis.limits_statement import Statement as Statement
from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.analysis.thresholds_result import Threshold, Thresholds
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, one_year, origin_of
from causalrisk.model.model import linked_nodes
from causalrisk.results import Column, Result, Section, Table, digits

GUARANTEE = "the appetite holds if any or all of these drivers slip as far as their limits, each independently."
MEANING = (
    f"Each figure is the chance that the driver is adverse in a year. With the rest following the model, {GUARANTEE}"
)
_FAILS_UNAIDED = (
    "There are no limits, since the appetite fails even if no driver slips. It takes an action: try one as an "
    "intervention, and ask for the limits under it."
)
_OVER_YEARS = " That covers all the years together. The JSON has the figures of each statement in each year."
_SEEN = (
    "Only the limit is a guarantee, and it covers all these drivers together. The rest describe what would be seen: "
    "now (current), with the appetite used up by this driver (alone) or in one way by all (joint), and in a breach "
    "year (implied)."
)
_FIGURES = ("current", "alone", "joint", "implied")
_MOST_REASONS = 3
"""Over a horizon, where the years would repeat them."""
_LEEWAY = 1e-5
"""Relative. A limit this close below a round figure is that figure, but for the sharpness of its search."""


def rounded_down(limit: float | None) -> float | None:
    """To the digits that a chance is shown with, so that the limit as printed keeps its guarantee."""
    if not limit or limit == 1:
        return limit
    scale = 10 ** max(3, 1 - math.floor(math.log10(limit)))
    return float(min(math.floor(limit * (1 + _LEEWAY) * scale), scale - 1) / scale)


def _roughly(chance: float) -> str:
    """Draws cannot tell a chance from certainty any closer."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


@dataclass(frozen=True, repr=False)
class RiskLimits(Result):
    """The appetite, and the limits that it sets.

    Attributes
    ----------
    within : bool
        Whether every statement holds.
    appetite : mapping of str to Statement
        Each with its `breach_probability`, the `allowed` chance, and `limits`: for each driver its `limit`, and
        the `current`, `alone`, `joint` and `implied` chance of an adverse state. `checked` says how the guarantee was
        tried, `reason` why there is none, and `worst_case` what dependence could do. `shares` cascades the amount.
    thresholds : mapping of str to Threshold
        For each indicator, which way is `worse`, and its `amber` and `red` readings.
    lights : Thresholds or None
        The same, with whether green is `promised`, and the `check` that was made.
    holding : mapping of str to Holding
        Where numbers are in doubt, the `chance` that each statement holds, and its `error`.
    tightest : mapping
        Each driver's lowest limits over all statements.
    ranked : list of str
        The watched drivers, with the causes whose limits matter most first.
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
            d: {**lowest(d, "limit"), "current": limit.current, **lowest(d, "alone"), **lowest(d, "joint")}
            for d, limit in limits.items()
        }

    def _facts(self) -> dict[str, Any]:
        appetite = {name: asdict(statement) for name, statement in self.appetite.items()}
        for facts in appetite.values():
            del facts["effects"]
            facts["limits"] = {driver: {"limit": its["limit"]} | its for driver, its in facts["limits"].items()}
        for name, found in self.holding.items():
            appetite[name] |= {"chance_holds": found.chance, "chance_holds_error": found.error}
        facts = {key: getattr(self, key) for key in ("evidence", "method", "within", "adverse", "tightest")}
        facts |= {"first_failing_year": first_failing_year(self.model, self.appetite)} if horizon_of(self.model) else {}
        return (self.lights.facts() if self.lights else {"thresholds": {}}) | facts | {"appetite": appetite}

    def _label(self, name: str) -> str:
        node = linked_nodes(self.model).get(name)
        return (node and node.label) or name

    def _title(self, statement: str) -> str:
        return self.model.appetite[statement].label or statement

    def _breach(self, name: str) -> str:
        words, target = self.appetite[name].breach, self.model.appetite[name].target
        if not target:
            return words
        return re.sub(rf"(^|(?<= of )){re.escape(target)}(?= )", lambda _: self._label(target), words, count=1)

    def _shown(self, name: str, figure: float) -> str:
        return digits.amount(figure, self.model.unit) if self.model.appetite[name].on_mean else digits.chance(figure)

    @cached_property
    def _actionable(self) -> set[str]:
        statements = [self.model.appetite[name] for name in self.appetite]
        tested = [finding.name for statement in statements for finding in statement.breach.given]
        return actionable(self.model, [*tested, *(statement.target for statement in statements if statement.target)])

    @cached_property
    def ranked(self) -> list[str]:
        """The causes that can be acted on come first, and signs last. Within each, the limits that matter most."""

        def rank(driver: str) -> tuple[bool, bool, float]:
            statement = self.appetite[self._tightest[driver]["limit_set_by"] or next(iter(self.appetite))]
            effect = statement.effects.get(driver, 0.0) / (abs(statement.allowed) or 1)
            return statement.limits[driver].sign, driver not in self._actionable, -effect

        return sorted(self.adverse, key=rank)

    @cached_property
    def _tightest(self) -> Mapping[str, Mapping[str, Any]]:
        return self.tightest

    @property
    def leading_cause(self) -> str | None:
        """The cause that can be acted on whose limit matters most. None where no limit binds, or none will do."""
        if not self.within or any(statement.reason for statement in self.appetite.values()):
            return None
        for driver in self.ranked:
            setter = self.appetite.get(self._tightest[driver]["limit_set_by"])
            if driver in self._actionable and setter and setter.effects.get(driver, 0) > 0:
                return driver
        return None

    def _kind(self, driver: str) -> str:
        if next(iter(self.appetite.values())).limits[driver].sign:
            return "only a sign"
        return self.model.drivers[driver].role or ("cause" if driver in self._actionable else "follows")

    def _finding(self) -> str:
        breached = [f"'{self._title(name)}'" for name, statement in self.appetite.items() if not statement.within]
        supposing = f", {self.evidence}" if self.evidence else ""
        if year := first_failing_year(self.model, self.appetite):
            failing = (origin_of(self.model, name) for name, found in self.appetite.items() if not found.within)
            first = listing(f"'{name}'" for name, its in failing if its == year)
            return f"The appetite is first expected to fail in year {year} ({first}){supposing}."
        if breached:
            verb = "does" if len(breached) == 1 else "do"
            return f"The appetite is breached{supposing}: {listing(breached)} {verb} not hold."
        words = f"The appetite holds{' in every year' * bool(horizon_of(self.model))}{supposing}."
        if not self.adverse or any(statement.reason for statement in self.appetite.values()):
            return words
        if all(statement.factor == math.inf for statement in self.appetite.values()):
            return f"{words} It would hold however far the watched drivers slipped."
        words += " It goes on holding while the watched drivers slip independently, each within its limit."
        if not (driver := self.leading_cause):
            return words
        row = self._tightest[driver]
        return (
            f"{words} The cause that matters most is {self._label(driver)}: its chance of being "
            f"{' or '.join(self.adverse[driver])} is {digits.chance(row['current'])}, and its limit is "
            f"{digits.chance(rounded_down(row['limit']) or 0)}."
        )

    def _status_table(self) -> Table:
        means = any(self.model.appetite[name].on_mean for name in self.appetite)
        columns = [
            Column("statement"),
            Column("breach"),
            Column("chance or mean" if means else "chance", "chance"),
            Column("allowed", "chance"),
            Column("status"),
        ]
        rows = [
            [
                self._title(name),
                self._breach(name),
                *(x if s.mean is None else self._shown(name, x) for x in (s.figure, s.allowed)),
                "holds" if s.within else "BREACHED",
            ]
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
        figures = ("limit", "current", "joint", "alone", "implied")
        rows = [
            [name, driver, " or ".join(self.adverse[driver]), *(getattr(limit, figure) for figure in figures)]
            for name, statement in self.appetite.items()
            for driver, limit in statement.limits.items()
        ]
        return Table(
            "Limits", [*map(Column, ("statement", "driver", "adverse")), *(Column(f, "chance") for f in figures)], rows
        )

    def _limits_table(self) -> Table:
        several = len(self.appetite) > 1
        rows = [
            [
                *[self._title(name)] * several,
                self._label(driver),
                " or ".join(self.adverse[driver]),
                rounded_down(statement.limits[driver].limit),
                *(getattr(statement.limits[driver], figure) for figure in _FIGURES),
                self._kind(driver),
            ]
            for name, statement in self.appetite.items()
            for driver in self.ranked
        ]
        words = map(Column, [*["statement"] * several, "driver", "adverse"])
        columns = [*words, *(Column(f, "chance") for f in ("limit", *_FIGURES)), Column("kind")]
        return Table("For reference: every watched driver", columns, rows)

    def policy_table(self, title: str, drivers: Sequence[str]) -> Table:
        """Each driver's tightest limit, with the statement that sets it and its owner, where there are such."""
        headings = "driver", "adverse", "limit", "current", "set by", "owner"
        rows = []
        for name in drivers:
            row, driver = self._tightest[name], self.model.drivers[name]
            set_by = self._title(row["limit_set_by"]) if row["limit_set_by"] and len(self.appetite) > 1 else None
            states = " or ".join(self.adverse[name])
            rows.append(
                [self._label(name), states, rounded_down(row["limit"]), row["current"], set_by, driver.owner or None]
            )
        kept = [*range(4), *(at for at in (4, 5) if any(row[at] for row in rows))]
        columns = [Column(h, "chance") if h in ("limit", "current") else Column(h) for h in headings]
        return Table(title, [columns[at] for at in kept], [[row[at] for at in kept] for row in rows])

    def _policy_sections(self) -> list[Section]:
        """What can be acted on. With several statements the others follow, as no other table has their tightest."""
        if all(row["limit"] is None for row in self._tightest.values()):
            return [*self.guarantee_note()]
        leading = [name for name in self.ranked if name in self._actionable]
        tables = [self.policy_table("Limits on controls and root causes", leading)]
        if len(self.appetite) > 1 or not leading:
            others = [name for name in self.ranked if name not in leading]
            tables.append(self.policy_table("Limits on signs, and on drivers that follow from others", others))
        return [*(table for table in tables if table.rows), MEANING, *self.guarantee_note()]

    def _shares_table(self) -> Table:
        rows = [
            [self._title(name), self._label(part), amount]
            for name, statement in self.appetite.items()
            for part, amount in statement.shares.items()
        ]
        columns = [Column("statement"), Column("part"), Column("share", "number")]
        return Table(in_unit("Each subtotal's share of the amount", self.model), columns, rows)

    def guarantee_note(self) -> list[str]:
        notes = [f"'{self._title(name)}' has no limits: {s.reason}." for name, s in self.appetite.items() if s.reason]
        if horizon_of(self.model) and len(notes) > _MOST_REASONS:
            notes[_MOST_REASONS - 1 :] = [f"Nor have {len(notes) - _MOST_REASONS + 1} more."]
        limited = {name: s for name, s in self.appetite.items() if not s.reason}
        titles = one_year(self.model).appetite
        stated = {name: origin_of(self.model, name)[0] for name in limited}
        searched = dict.fromkeys(stated[name] for name, s in limited.items() if s.checked == "search")
        by_worst_case = sorted(limited, key=lambda name: limited[name].worst_case or -math.inf)
        worst_years = {stated[name]: name for name in by_worst_case}.values()
        if named := [f"'{titles[name].label or name}'" for name in searched]:
            notes.append(
                f"Not every combination of slips could be tried for {listing(named)}, so the guarantee rests on a "
                "search for the worst one. If the search missed it, the limits are too loose."
            )
        if beyond := [
            f"{'the mean loss of' if self.model.appetite[name].on_mean else 'the chance of breaching'} "
            f"'{self._title(name)}' could reach {self._shown(name, s.worst_case)} "
            f"({self._shown(name, s.allowed)} is allowed)"
            for name, s in limited.items()
            if name in worst_years and s.worst_case is not None and s.worst_case > s.allowed
            if self._shown(name, s.worst_case) != self._shown(name, s.allowed)
        ]:
            notes.append(
                "Slips that are not independent are outside the guarantee: if the drivers kept their limits, but their "
                f"bad years coincided as badly as can be, {listing(beyond)}."
            )
        return [" ".join(notes)] if notes else []

    def _sections_by_year(self) -> list[Section]:
        holding = {name: _roughly(found.chance) for name, found in self.holding.items()}
        rows = {name: self._tightest[name] for name in self.ranked}
        figures = {name: {**row, "limit": rounded_down(row["limit"])} for name, row in rows.items()}
        sections: list[Section] = [status_by_year(self.model, self.appetite, holding)]
        if any(row["limit"] is not None for row in rows.values()):
            sections += [limits_by_year(self.model, self.adverse, figures), MEANING + _OVER_YEARS]
        elif self.adverse and (
            failing := [origin_of(self.model, n)[1] or 1 for n, s in self.appetite.items() if not s.within]
        ):
            earlier = f" For the limits of the years before, use a horizon of {min(failing) - 1}." * (min(failing) > 1)
            return [*sections, _FAILS_UNAIDED + earlier]
        return [*sections, *(self.guarantee_note() if self.adverse else [])]

    def sections(self) -> list[Section]:
        lights = self.lights.sections() if self.lights else []
        closing = [*(self._doubt_note() if self.holding else []), *method_note(self)]
        if horizon_of(self.model) > 1 and regrouped(self.model, self.appetite):
            return [self._finding() + self._doubt(), *lights, *self._sections_by_year(), *closing]
        sections: list[Section] = [self._finding() + self._doubt(), *lights, self._status_table()]
        sections += self._policy_sections() if self.adverse else []
        if (shares := self._shares_table()).rows:
            sections.append(shares)
        if self.adverse:
            seen = [(its.alone, its.joint) for s in self.appetite.values() for its in s.limits.values()]
            dash = " A dash under alone or joint: no chance is low enough." * any(None in pair for pair in seen)
            sections += [self._limits_table(), _SEEN + dash]
        return [*sections, *closing]
