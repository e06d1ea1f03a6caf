"""Risk limits: how far may each driver slip within the board's appetite? (after Corrigan and Luraschi 2013, 7.13)"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

import numpy as np

from causalrisk.analysis.arguments import as_names
from causalrisk.analysis.provenance import method_note, provenance
from causalrisk.arrays import BoolArray
from causalrisk.engine import DEFAULT, Settings, Situation, Watched, adverse_weighting, infer
from causalrisk.errors import InputError, Notice, listing, suggest
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Finding, Imposed, InRange, Likelihood
from causalrisk.model.model import Findings, choose_target, evidence_of
from causalrisk.model.nodes import Appetite
from causalrisk.results import Column, Result, Section, Table, digits

_LOG_WEIGHTS = (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 9, 14, 22, 35)
"""Steps that bracket the joint limit: close where limits usually lie, and out to where exp(-35) is lost in rounding."""
_TIE = 1e-9
"""A chance within this share of the allowed one equals it but for rounding, and the statement holds."""
_ROUNDING = 1e-14
"""The absolute error of a sum of chances, which matters where the allowed chance is 0."""
_SETTLED = 1e-6
"""A driver this near to certain is computed on each side, since dividing by so small a chance magnifies errors."""

MEANING = (
    "Each figure is the chance that the driver is in an adverse state. Current is where it stands. Alone is how far "
    "it may slip if only it does; joint, if all slip together. Implied is how a breach year looks, and guarantees "
    "nothing."
)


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
    model: Model
    evidence: str
    adverse: Mapping[str, tuple[str, ...]]
    appetite: Mapping[str, Statement]
    method: str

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
        return {key: getattr(self, key) for key in ("evidence", "method", "within", "adverse", "tightest")} | {
            "appetite": appetite
        }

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
        return Table("Appetite", columns, rows)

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
        sections: list[Section] = [self._finding(), self._status_table()]
        if self.adverse:
            limits = self._main_table()
            dash = " A dash under joint or alone: no limit is enough." * any(None in row[4:6] for row in limits.rows)
            sections += [limits, *([self._tightest_table()] if len(self.appetite) > 1 else []), MEANING + dash]
        return [*sections, *method_note(self)]


def risk_limits(
    model: Model,
    *,
    drivers: str | Iterable[str] | Mapping[str, Any] | None = None,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> RiskLimits:
    """Whether each appetite statement holds (or each one on `target`), and the limits on the watched drivers.

    `drivers` names those to watch, by default all with `adverse` states. A mapping gives their adverse states too.
    """
    statements, adverse = _statements(model, target), adverse_states(model, drivers)
    watched = {name: np.isin(model.drivers[name].states, states) for name, states in adverse.items()}
    evidence = evidence_of(model, given, do, scenario)
    situation = infer(model, evidence, settings)
    if not watched:
        situation.record.warnings.append(
            Notice("no driver has `adverse` states, so there are no limits to set. Mark some.", "model")
        )
    appetite = {statement.name: _assess_statement(situation, statement, watched) for statement in statements}
    return RiskLimits(model, str(evidence), adverse, appetite, **provenance(situation))


def _statements(model: Model, target: str | None) -> list[Appetite]:
    statements = list(model.appetite.values())
    if target is not None:
        statements = [s for s in statements if choose_target(model, target) in s.breach.ranges()]
    if not statements:
        raise InputError(
            f"the model has no appetite statement{f' on {target!r}' if target else ''}. Add one, such as "
            f"`appetite: {{board: {{target: {target or 'total'}, above: 100, once_in_years: 50}}}}`."
        )
    return statements


def adverse_states(model: Model, drivers: str | Iterable[str] | Mapping[str, Any] | None) -> dict[str, tuple[str, ...]]:
    found = {}
    for name in as_names(drivers) or [name for name, driver in model.drivers.items() if driver.adverse]:
        if name not in model.drivers:
            raise InputError(f"cannot watch '{name}', which is not a driver. {suggest(name, model.drivers)}")
        states = model.drivers[name].states
        found[name] = tuple(state for state in states if state in model.drivers[name].adverse)
        if isinstance(drivers, Mapping) and drivers.get(name):
            finding = evidence_of(model, {name: as_names(drivers[name])}).given[0]
            assert isinstance(finding, Likelihood)
            found[name] = tuple(state for state, weight in zip(states, finding.weights, strict=True) if weight)
        if not 0 < len(found[name]) < len(states):
            raise InputError(
                f"'{name}' needs some, but not all, of its states marked `adverse`. Mark them, or watch "
                f"`{name}={states[0]}`."
            )
    return found


def _breach_words(statement: Appetite, model: Model) -> str:
    """The model's unit is that of its losses, not of a quantity."""

    def words(finding: Finding) -> str:
        if not isinstance(finding, InRange) or finding.name in model.quantities:
            return finding.words
        return f"{finding.name} {finding.range.words(lambda end: digits.with_unit(f'{end:,.10g}', model.unit))}"

    return " and ".join(map(words, statement.breach.given))


def _assess_statement(situation: Situation, statement: Appetite, watched: Watched) -> Statement:
    breached = situation.also(statement.breach.given)
    chance = breached.chance_within(situation)
    breached.warn_if_rough(f"the chance of breaching '{statement.name}'")
    within = chance <= statement.allowed * (1 + _TIE)
    if _TIE < abs(chance - statement.allowed) / max(chance, 1e-300) < breached.error() > situation.settings.tolerance:
        situation.record.warnings.append(
            Notice(f"'{statement.name}' is too close to call: the gap is within the error.", "accuracy")
        )
    joint = _joint_limits(situation, statement, watched, within) if watched else {}
    limits = {}
    for name, bad in watched.items():
        current = float(situation.posteriors[name][bad].sum())
        implied = float(breached.posteriors[name][bad].sum()) if chance else None
        if _SETTLED < current < 1 - _SETTLED:
            split = chance * (implied or 0) / current, chance * (1 - (implied or 0)) / (1 - current)
        else:
            split = _breach_either_way(situation, statement, name, bad)
        limits[name] = Limit(current, implied, limit_alone(*split, statement.allowed), joint.get(name))
    return Statement(
        _breach_words(statement, situation.model), chance, breached.error(), statement.allowed, within, limits
    )


def limit_alone(if_adverse: float, otherwise: float, allowed: float) -> float | None:
    """The largest p for which p * if_adverse + (1 - p) * otherwise stays within `allowed`."""
    slack = allowed * _TIE + _ROUNDING
    if if_adverse <= allowed + slack:
        return 1.0
    if otherwise > allowed + slack:
        return None
    return max(allowed - otherwise, 0) / (if_adverse - otherwise)


def _breach_either_way(situation: Situation, statement: Appetite, name: str, bad: BoolArray) -> tuple[float, float]:
    """The chance of a breach with the driver adverse and with it not, where the evidence all but settles which.

    What was given of the driver itself is set aside. A side that is impossible even so gets the other's chance.
    """
    evidence = situation.evidence
    states = len(situation.model.drivers[name].states)
    given = tuple(finding for finding in evidence.given if finding.name != name)
    imposed = tuple(Imposed(name, (1 / states,) * states) if item.name == name else item for item in evidence.do)
    chances = []
    for side in (bad, ~bad):
        base = (
            situation
            if situation.posteriors[name][side].any()
            else Situation(situation.model, Evidence(given, imposed), situation.settings, situation)
        )
        supposed = base.also([Likelihood(name, tuple(map(float, side)))])
        if supposed.log_probability > -math.inf:
            chances.append(supposed.also(statement.breach.given).chance_within(supposed))
    return chances[0], chances[-1]


def _joint_limits(situation: Situation, statement: Appetite, watched: Watched, within: bool) -> Mapping[str, float]:
    """The drivers' chances under the weight nearest to 1 at which a breach has just its allowed chance."""
    from scipy.optimize import brentq

    weighted, direction = adverse_weighting(situation, statement.breach.given, watched), 1 if within else -1
    excess: Callable[[float], float] = cache(lambda x: weighted.breach(x) - statement.allowed * (1 + _TIE) - _ROUNDING)
    previous = 0.0
    if (excess(previous) <= 0) != within:
        return weighted.adverse(previous)
    for log_weight in (direction * step for step in _LOG_WEIGHTS):
        if (excess(log_weight) <= 0) != within:
            return weighted.adverse(brentq(excess, previous, log_weight, xtol=_TIE))
        previous = log_weight
    return {name: round(chance, 12) for name, chance in weighted.adverse(previous).items()} if within else {}
