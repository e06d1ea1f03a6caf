"""Stress testing: what if this happens?"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from causalrisk.analysis.arguments import (
    LEVELS,
    Chance,
    as_names,
    checked_levels,
    checks_kinds,
    chosen_targets,
    main_target,
)
from causalrisk.analysis.assess import assessment
from causalrisk.analysis.assess_result import Assessment
from causalrisk.analysis.by_year_shown import stressed_sections
from causalrisk.analysis.losses import LossResult, detached, level_key
from causalrisk.analysis.periods import loss_heading, over
from causalrisk.analysis.provenance import in_unit, method_note, shift
from causalrisk.analysis.stress_appetite import Verdicts, all_hold, appetite_finding, appetite_table, verdicts_of
from causalrisk.engine import DEFAULT, Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import Findings, evidence_of
from causalrisk.parallel import run_many
from causalrisk.results import Column, Result, Section, Table, digits
from causalrisk.results.result import widest

_DRIVERS_SHOWN = 6
_LEAST_SHIFT = 5e-4
"""A smaller shift would not show in a percentage with one decimal."""


def _difference(after: float, before: float) -> float | None:
    return after - before if math.isfinite(after) and math.isfinite(before) else None


def _ratio(after: float, before: float) -> float | None:
    difference = _difference(after, before)
    return difference / abs(before) if difference is not None and before else None


def _changes(after: LossResult, before: LossResult) -> dict[str, Any]:
    return {
        "mean": _difference(after.mean, before.mean),
        "var": {level_key(q): _difference(after.var(q), before.var(q)) for q in before.levels},
        "es": {level_key(q): _difference(after.es(q), before.es(q)) for q in before.levels},
    }


@dataclass(frozen=True, repr=False)
class StressTest(Result):
    """The base beside each scenario.

    Attributes
    ----------
    base : Assessment
        With no evidence.
    scenarios : mapping of str to Assessment
        By name.
    appetite : mapping
        For each scenario, each statement's `figure` (its chance of a breach, or its mean) and whether it is `within`.
    base_appetite : mapping
        The same with no evidence.
    method : {"exact", "simulation"}
        How the figures were reached.
    """

    base: Assessment
    scenarios: Mapping[str, Assessment]
    appetite: Mapping[str, Verdicts] = field(default_factory=dict, kw_only=True)
    base_appetite: Verdicts = field(default_factory=dict, kw_only=True)

    @property
    def method(self) -> str:
        return (
            "exact" if all(case.method == "exact" for case in (self.base, *self.scenarios.values())) else "simulation"
        )

    def _facts(self) -> dict[str, Any]:
        def with_changes(case: Assessment) -> dict[str, Any]:
            return case._facts() | {
                "changes": {n: _changes(loss, self.base.losses[n]) for n, loss in case.losses.items()}
            }

        def judged(verdicts: Verdicts) -> dict[str, Any]:
            appetite = {name: verdict.to_dict() for name, verdict in verdicts.items()}
            return {"appetite": appetite, "within": all_hold(self.base.model, verdicts)}

        scenarios = {n: with_changes(case) | judged(self.appetite.get(n, {})) for n, case in self.scenarios.items()}
        return {"method": self.method, "base": self.base._facts() | judged(self.base_appetite), "scenarios": scenarios}

    @property
    def worst(self) -> str:
        """The scenario with the highest VaR of the first target, or with no losses the first."""
        for target, base in self.base.losses.items():
            return max(self.scenarios, key=lambda name: self.scenarios[name].losses[target].var(base.levels[-1]))
        return next(iter(self.scenarios))

    def _finding(self) -> str:
        target, base = next(iter(self.base.losses.items()))
        level, unit = base.levels[-1], self.base.model.unit
        name = self.worst
        worst = self.scenarios[name].losses[target].var(level)
        ratio = _ratio(worst, base.var(level))
        subject = f"The worst scenario, '{name}'," if len(self.scenarios) > 1 else f"The scenario '{name}'"
        return (
            f"{subject} "
            f"takes the {digits.level(level)} VaR of '{target}'{over(self.base.model, target)} "
            f"from {digits.amount(base.var(level), unit)} to "
            f"{digits.amount(worst, unit)}{'' if ratio is None else f' ({digits.change(ratio)})'}."
        )

    def _loss_table(self, losses: Mapping[str, LossResult]) -> Table:
        levels = next(iter(self.base.losses.values())).levels
        top, change = levels[-1], Column("change", "change")
        columns = [Column("loss"), Column("scenario"), Column("mean", "number"), Column("mean change", "change")]
        columns += [Column(f"VaR {digits.level(level)}", "number") for level in levels]
        columns += [change, Column(f"shortfall {digits.level(top)}", "number"), Column("error", "error")]
        rows = []
        for target, base in losses.items():
            for name, case in [("base", self.base), *self.scenarios.items()]:
                loss = case.losses[target]
                mean, var = (
                    (None, None)
                    if loss is base
                    else (_ratio(loss.mean, base.mean), _ratio(loss.var(top), base.var(top)))
                )
                rows.append([target, name, loss.mean, mean, *map(loss.var, levels), var, loss.es(top), loss.error])
        return Table(in_unit(loss_heading(self.base.model, losses), self.base.model), columns, rows)

    def _driver_table(self) -> Table:
        rows = []
        for name, case in self.scenarios.items():
            shifts = {driver: shift(before, case.drivers[driver]) for driver, before in self.base.drivers.items()}
            for driver in sorted(shifts, key=lambda driver: -round(shifts[driver], 9))[:_DRIVERS_SHOWN]:
                before, after = self.base.drivers[driver], case.drivers[driver]
                state = max(before, key=lambda state: after[state] - before[state])
                rows += [[name, driver, state, before[state], after[state]]] * (shifts[driver] > _LEAST_SHIFT)
        columns = [
            Column("scenario"),
            Column("driver"),
            Column("state"),
            Column("base", "chance"),
            Column("stressed", "chance"),
        ]
        return Table("The drivers that move most", columns, rows)

    def _main_table(self) -> Table:
        return self._loss_table(self.base.losses) if self.base.losses else self._driver_table()

    def sections(self) -> list[Section]:
        meanings = [[name, case.evidence or "nothing"] for name, case in self.scenarios.items()]
        sections: list[Section] = [self._finding(), self._loss_table(self.base._listed)] if self.base.losses else []
        supposed, note = (
            Table("Scenarios", [Column("scenario"), Column("supposes")], meanings),
            method_note(self, self.base.model),
        )
        cases = [("base", self.base), *self.scenarios.items()]
        if by_year := [(name, case.by_year) for name, case in cases if case.by_year]:
            return [*sections, *stressed_sections(by_year), supposed, *note]
        if any(self.appetite.values()):
            judged = self.base.model, self.base_appetite, self.appetite
            sections += [appetite_finding(*judged), appetite_table(*judged)]
        tables = [supposed, self._driver_table()]
        return [*sections, *(table for table in tables if table.rows), *note]


@checks_kinds
def stress(
    model: Model,
    *,
    given: Findings = None,
    do: Findings = None,
    scenario: str | Iterable[str] | None = None,
    target: str | Iterable[str] | None = None,
    levels: Chance | Iterable[Chance] = LEVELS,
    settings: Settings = DEFAULT,
) -> StressTest:
    """What if this happens? The base beside each scenario.

    With no scenario named, `given` and `do` make one, called `stress`. With neither, all the model's scenarios run.

    Parameters
    ----------
    model : Model
        The model to ask.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed, such as ``{"controls": "weak", "turnover": 20, "errors": {"frequency": 2}}``.
    scenario : str or list of str, optional
        Scenarios of the model. `given` and `do` are added to each.
    target : str or list of str, optional
        The losses and totals in question. By default the main total.
    levels : float, str or list of them, default (0.99, 0.999)
        The confidence levels, such as 0.995 or ``"99.5%"``.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    StressTest
        An assessment of the base, and of each scenario, with whether the appetite holds in it.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.11.

    Examples
    --------
    A fine of 100 has a chance of 30% with weak controls, and else of 5%.

    >>> import causalrisk as cr
    >>> controls = {"states": ["weak", "sound"], "p": [0.2, 0.8], "adverse": ["weak"]}
    >>> cases = [{"when": {"controls": "weak"}, "probability": 0.3}, {"probability": 0.05}]
    >>> parts = {"drivers": {"controls": controls}, "losses": {"fine": {"severity": 100, "cases": cases}}}
    >>> result = cr.stress(cr.Model(**parts), do={"controls": "weak"}, target="fine")
    >>> round(result.base.losses["fine"].mean), round(result.scenarios["stress"].losses["fine"].mean)
    (10, 30)
    """
    targets, levels = chosen_targets(model, target, main_target(model)), checked_levels(levels)
    chosen: dict[str, str | None] = {name: name for name in as_names(scenario)}
    chosen = chosen or ({"stress": None} if given or do else {name: name for name in model.scenarios})
    if not chosen:
        raise InputError(
            "there is nothing to stress. Give a finding or an intervention, or add `scenarios:` to the model."
        )
    every = [Evidence(), *(evidence_of(model, given, do, stored) for stored in chosen.values())]
    found = run_many(partial(_case, model, targets, levels, settings), every, settings, "Assessing scenarios")
    base, *cases = (case for case, _, _ in found)
    at_base, *verdicts = (of_case for _, of_case, _ in found)
    return StressTest(
        base,
        dict(zip(chosen, cases, strict=True)),
        appetite=dict(zip(chosen, verdicts, strict=True)),
        base_appetite=at_base,
        simulation=widest(case.simulation for case in (base, *cases)),
        warnings=tuple(warning for case, _, more in found for warning in (*case.warnings, *more)),
    )


def _case(
    model: Model, targets: Sequence[str], levels: tuple[float, ...], settings: Settings, evidence: Evidence
) -> tuple[Assessment, Verdicts, list[str]]:
    found = assessment(model, evidence, targets, levels, settings)
    insurance = {
        name: {view: detached(loss) for view, loss in views.items()} for name, views in found.insurance.items()
    }
    losses = {name: detached(loss) for name, loss in found.losses.items()}
    found = replace(found, losses=losses, insurance=insurance)
    if not (by_year := found.by_year):
        return found, *verdicts_of(model, evidence, settings)
    verdicts = {one.statement.name: one for years in by_year.appetite.values() for one in years}
    by_year = replace(by_year, losses=[losses[loss.name] for loss in by_year.losses])
    return replace(found, by_year=by_year), verdicts, []
