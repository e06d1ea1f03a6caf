"""Monitoring: capital, appetite and limits on each date, given what was read (Corrigan and Luraschi 2013, 7.8)."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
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
from causalrisk.analysis.by_year import in_first_year
from causalrisk.analysis.indicators import indicators_of
from causalrisk.analysis.lights import behind_breach, colours_of
from causalrisk.analysis.limits import appetite_status
from causalrisk.analysis.monitor_result import Monitoring, Status
from causalrisk.analysis.provenance import provenance
from causalrisk.analysis.thresholds import AMBER_AT, checked_amber_at, thresholds_of
from causalrisk.analysis.thresholds_result import Thresholds
from causalrisk.engine import DEFAULT, Settings, Situation, for_variants, infer
from causalrisk.errors import CausalRiskWarning, ImpossibleEvidence, InputError, Notice, as_notice
from causalrisk.model import Model
from causalrisk.model.doubt import at_best
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import Findings, cautions, evidence_of
from causalrisk.parallel import run_many
from causalrisk.results.result import Simulation, widest


@checks_kinds
def monitor(
    model: Model,
    readings: Mapping[Any, Mapping[str, Any]],
    *,
    carry_forward: bool = False,
    level: Chance = CAPITAL_LEVEL,
    amber_at: Chance = AMBER_AT,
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
        The findings of each date, as `load_readings` gives them. Over a horizon, they are of its first year.
    carry_forward : bool, default False
        Fill a gap with the last reading. Otherwise it is unknown.
    level : float or str, default 0.999
        The confidence level, such as 0.995 or ``"99.5%"``.
    amber_at : float or str, default 0.8
        The share of the appetite that green readings of the indicators may use.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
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
    if not isinstance(readings, Mapping):
        raise InputError(
            "`readings` takes the findings of each date. Read a file or a table with `load_readings` first."
        )
    if not readings or not (model.losses or model.appetite):
        raise InputError("there is nothing to monitor. Give some readings, and a model with losses or an appetite.")
    targets, level = chosen_targets(model, target, main_target(model)), checked_level(level)
    standing = [given] if isinstance(given, Mapping) else list(given or [])
    dates: dict[str, dict[str, Any]] = {}
    values: dict[str, Any] = {}
    for day in sorted(readings):
        read = {in_first_year(model, name): value for name, value in readings[day].items()}
        fresh = {name: value for name, value in read.items() if value is not None and not _is_nan(value)}
        dates[str(day)] = values = (values if carry_forward else {}) | fresh
    distinct = {repr(sorted(values.items())): values for values in dates.values()}
    shared = {"do": do, "scenario": scenario, "settings": for_variants(settings)}
    with warnings.catch_warnings(action="ignore", category=CausalRiskWarning):
        status_of = partial(_status, model, targets, level, standing, shared, [*dates.values()][-1])
        found = run_many(status_of, [*distinct.values()], settings, "Assessing dates")
    lights, of_lights = _lights(model, evidence_of(model, standing, do, scenario), amber_at, settings)
    known, notes, statuses = dict(zip(distinct, found, strict=True)), [*cautions(model), *of_lights["warnings"]], {}
    for day, values in dates.items():
        status, its_notes, _ = known[repr(sorted(values.items()))]
        statuses[day] = replace(status, readings=values, colours=colours_of(lights.usable, values) if lights else {})
        notes += [
            as_notice(note).after(f"{day}: ")
            for note in its_notes
            if status.problem or not any(old.endswith(note) for old in notes)
        ]
    simulation = widest([*(simulation for *_, simulation in found), of_lights["simulation"]])
    method = "simulation" if simulation else "exact"
    return Monitoring(
        model,
        next(iter(targets), None),
        level,
        statuses,
        method,
        simulation=simulation,
        warnings=(*getattr(readings, "warnings", ()), *notes),
        lights=lights,
        how_read=getattr(readings, "how_read", ""),
    )


def _lights(
    model: Model, evidence: Evidence, amber_at: Chance, settings: Settings
) -> tuple[Thresholds | None, dict[str, Any]]:
    """The thresholds that hold for all dates, and how they were reached."""
    checked_amber_at(amber_at)
    if not (model.appetite and indicators_of(model)):
        return None, {"warnings": (), "simulation": None}
    situation = infer(model, evidence, settings)
    return thresholds_of(situation, evidence, list(model.appetite.values()), (), amber_at), provenance(situation)


def _is_nan(value: object) -> bool:
    return isinstance(value, Real) and math.isnan(value)


def _status(
    model: Model,
    targets: list[str],
    level: float,
    standing: list[Any],
    shared: dict[str, Any],
    latest: Mapping[str, Any],
    values: Mapping[str, Any],
) -> tuple[Status, list[str], Simulation | None]:
    given = [*standing, values]
    try:
        evidence = evidence_of(model, given, shared["do"], shared["scenario"])
        assessed = assessment(model, evidence, targets, (level,), shared["settings"], by_year="none")
        limits = (
            appetite_status(at_best(model), evidence, shared["settings"], values == latest) if model.appetite else None
        )
    except ImpossibleEvidence as clash:
        return Status(values, problem=str(clash)), [Notice(str(clash), "data")], None
    status = Status(values, appetite=limits.appetite if limits else None)
    related = infer(model, evidence, shared["settings"]) if status.breached else None

    def under(names: Sequence[str]) -> Situation:
        some = [*standing, {name: values[name] for name in names}]
        return infer(model, evidence_of(model, some, shared["do"], shared["scenario"]), shared["settings"], related)

    behind = {name: behind_breach(under, list(values), model.appetite[name]) for name in status.breached}
    status = replace(status, behind=behind)
    for loss in assessed.losses.values():
        status = replace(status, mean=loss.mean, var=loss.var(level), es=loss.es(level))
    for relief in assessed.relief.values():
        status = replace(status, capital=relief.capital if relief.capped else None)
    both = [assessed, limits or assessed]
    return (
        status,
        list(dict.fromkeys(note for result in both for note in result.warnings)),
        widest(r.simulation for r in both),
    )
