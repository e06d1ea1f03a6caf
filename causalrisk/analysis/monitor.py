"""Monitoring: capital, appetite and limits on each date, given what was read (Corrigan and Luraschi 2013, 7.8)."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any

from causalrisk.analysis.arguments import (
    CAPITAL_LEVEL,
    Chance,
    checked_level,
    checks_kinds,
    chosen_targets,
    main_target,
)
from causalrisk.analysis.assess import assessment
from causalrisk.analysis.limits import risk_limits
from causalrisk.analysis.limits_result import Statement
from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.engine import DEFAULT, Settings, for_variants
from causalrisk.errors import CausalRiskWarning, ImpossibleEvidence, InputError, Notice, as_notice, listing
from causalrisk.model import Model
from causalrisk.model.doubt import at_best
from causalrisk.model.model import Findings, cautions, evidence_of
from causalrisk.parallel import run_many
from causalrisk.results import Column, Result, Section, Table, digits
from causalrisk.results.result import Simulation, widest


@dataclass(frozen=True)
class Status:
    readings: Mapping[str, Any]
    mean: float | None = None
    var: float | None = None
    es: float | None = None
    appetite: Mapping[str, Statement] | None = None
    problem: str | None = None
    """Why the date has no figures."""

    @property
    def breached(self) -> list[str]:
        return [name for name, statement in (self.appetite or {}).items() if not statement.within]


@dataclass(frozen=True, repr=False)
class Monitoring(Result):
    """The figures on each date.

    Attributes
    ----------
    dates : mapping of str to Status
        In order, each with its `readings`, `mean`, `var`, `es` and `appetite`, or else its `problem`.
    within : bool
        Whether the appetite is known to hold on the last date.
    model : Model
        The model that was asked.
    target : str
        The loss or total in question.
    level : float
        The confidence level.
    method : {"exact", "simulation"}
        How the figures were reached.
    how_read : str
        The columns, units and date order that were used, if the readings came from a table.
    """

    model: Model
    target: str | None
    level: float
    dates: Mapping[str, Status]
    method: str
    how_read: str = field(default="", kw_only=True)

    @property
    def within(self) -> bool:
        """Whether the appetite is known to hold on the last date."""
        last = list(self.dates.values())[-1]
        return not last.breached and not last.problem

    def _facts(self) -> dict[str, Any]:
        dates = {
            day: asdict(status) | {"within": None if status.problem else not status.breached}
            for day, status in self.dates.items()
        }
        return {
            "unit": self.model.unit,
            **{key: getattr(self, key) for key in ("method", "target", "level", "within")},
            "how_read": self.how_read or None,
            "dates": dates,
        }

    def _finding(self) -> str:
        day, last = list(self.dates.items())[-1]
        if last.problem:
            return f"The readings of {day} cannot be used: {last.problem}"
        parts = (
            []
            if last.var is None
            else [
                f"the {digits.level(self.level)} VaR of '{self.target}' is {digits.amount(last.var, self.model.unit)}"
            ]
        )
        if not self.model.appetite:
            return f"On {day} {parts[0]}."
        parts.append(f"the appetite is breached ({listing(last.breached)})" if last.breached else "the appetite holds")
        count = sum(bool(status.breached) for status in self.dates.values())
        history = f"It was breached on {count} of {len(self.dates)} dates." if count else "No date shows a breach."
        return f"On {day} {' and '.join(parts)}. {history}"

    def _main_table(self) -> Table:
        columns = [Column("date"), Column("readings", "count")]
        columns += [Column("mean", "number"), Column(f"VaR {digits.level(self.level)}", "number")] * bool(self.target)
        columns += [
            Column(f"{name} (max {digits.chance(s.allowed)})", "chance") for name, s in self.model.appetite.items()
        ]
        rows = [
            [
                day,
                len(s.readings),
                *[s.mean, s.var] * bool(self.target),
                *(s.appetite[name].breach_probability if s.appetite else None for name in self.model.appetite),
                "impossible readings"
                if s.problem
                else f"BREACHED: {', '.join(s.breached)}"
                if s.breached
                else "holds"
                if s.appetite
                else None,
            ]
            for day, s in self.dates.items()
        ]
        return Table(
            in_unit("Capital, and the chance of each breach", self.model), [*columns, Column("appetite")], rows
        )

    def sections(self) -> list[Section]:
        day, last = list(self.dates.items())[-1]
        rows = [
            [name, driver, limit.current, "(was read)" if driver in last.readings else limit.joint, limit.alone]
            for name, statement in (last.appetite or {}).items()
            for driver, limit in statement.limits.items()
        ]
        columns = [Column("statement"), Column("driver"), *(Column(h, "chance") for h in ("current", "joint", "alone"))]
        limits = [Table(f"Limits on the chance of each adverse state, on {day}", columns, rows)] if rows else []
        return [self._finding(), self._main_table(), *limits, *filter(None, [self.how_read]), *method_note(self)]


@checks_kinds
def monitor(
    model: Model,
    readings: Mapping[Any, Mapping[str, Any]],
    *,
    carry_forward: bool = False,
    level: Chance = CAPITAL_LEVEL,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> Monitoring:
    """Follow capital, appetite and limits through dated readings.

    Parameters
    ----------
    model : Model
        The model to ask.
    readings : mapping
        The findings of each date, as `load_readings` gives them.
    carry_forward : bool, default False
        Fill a gap with the last reading. Otherwise it is unknown.
    level : float or str, default 0.999
        The confidence level, such as 0.995 or ``"99.5%"``.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"audit": "many"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed. Each such driver is cut from its causes.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str, optional
        The loss or total in question. By default the main total.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    Monitoring
        The figures on each date.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.8.

    Examples
    --------
    A fine of 100 has a chance of 30% with weak controls, and else of 5%.

    >>> import causalrisk as cr
    >>> controls = {"states": ["weak", "sound"], "p": [0.2, 0.8], "adverse": ["weak"]}
    >>> cases = [{"when": {"controls": "weak"}, "probability": 0.3}, {"probability": 0.05}]
    >>> parts = {"drivers": {"controls": controls}, "losses": {"fine": {"severity": 100, "cases": cases}}}
    >>> readings = {"2024-03-31": {"controls": "sound"}, "2024-06-30": {"controls": "weak"}}
    >>> {day: round(status.mean) for day, status in cr.monitor(cr.Model(**parts), readings).dates.items()}
    {'2024-03-31': 5, '2024-06-30': 30}
    """
    if not readings or not (model.losses or model.appetite):
        raise InputError("there is nothing to monitor. Give some readings, and a model with losses or an appetite.")
    targets, level = chosen_targets(model, target, main_target(model)), checked_level(level)
    standing = [given] if isinstance(given, Mapping) else list(given or [])
    dates: dict[str, dict[str, Any]] = {}
    values: dict[str, Any] = {}
    for day in sorted(readings):
        fresh = {name: value for name, value in readings[day].items() if value is not None and not _is_nan(value)}
        dates[str(day)] = values = (values if carry_forward else {}) | fresh
    distinct = {repr(sorted(values.items())): values for values in dates.values()}
    shared = {"do": do, "scenario": scenario, "settings": for_variants(settings)}
    with warnings.catch_warnings(action="ignore", category=CausalRiskWarning):
        found = run_many(
            partial(_status, model, targets, level, standing, shared), [*distinct.values()], settings, "Assessing dates"
        )
    known, notes, statuses = dict(zip(distinct, found, strict=True)), list(cautions(model)), {}
    for day, values in dates.items():
        status, its_notes, _ = known[repr(sorted(values.items()))]
        statuses[day] = replace(status, readings=values)
        notes += [
            as_notice(note).after(f"{day}: ")
            for note in its_notes
            if status.problem or not any(old.endswith(note) for old in notes)
        ]
    simulation = widest(simulation for *_, simulation in found)
    method = "simulation" if simulation else "exact"
    return Monitoring(
        model,
        next(iter(targets), None),
        level,
        statuses,
        method,
        simulation=simulation,
        warnings=tuple(notes),
        how_read=getattr(readings, "how_read", ""),
    )


def _is_nan(value: object) -> bool:
    return isinstance(value, Real) and math.isnan(value)


def _status(
    model: Model,
    targets: list[str],
    level: float,
    standing: list[Any],
    shared: dict[str, Any],
    values: Mapping[str, Any],
) -> tuple[Status, list[str], Simulation | None]:
    given = [*standing, values]
    try:
        evidence = evidence_of(model, given, shared["do"], shared["scenario"])
        assessed = assessment(model, evidence, targets, (level,), shared["settings"])
        limits = risk_limits(at_best(model), amber_at=None, given=given, **shared) if model.appetite else None
    except ImpossibleEvidence as clash:
        return Status(values, problem=str(clash)), [Notice(str(clash), "data")], None
    status = Status(values, appetite=limits.appetite if limits else None)
    for loss in assessed.losses.values():
        status = replace(status, mean=loss.mean, var=loss.var(level), es=loss.es(level))
    both = [assessed, limits or assessed]
    return (
        status,
        list(dict.fromkeys(note for result in both for note in result.warnings)),
        widest(r.simulation for r in both),
    )
