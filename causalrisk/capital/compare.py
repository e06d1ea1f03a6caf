"""Each approach's working, and its capital beside the model's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from causalrisk.analysis.arguments import checked_level
from causalrisk.analysis.by_year import in_first_year
from causalrisk.analysis.losses import LossResult, loss_results
from causalrisk.analysis.periods import years_covered
from causalrisk.analysis.provenance import method_note, provenance
from causalrisk.calibration.register.quality import how_read, reading_facts
from causalrisk.capital.approaches import APPROACHES
from causalrisk.capital.inputs import record
from causalrisk.capital.top_down import by_activity
from causalrisk.capital.working import Step, by_name, number
from causalrisk.distributions.base import NOT_NEGATIVE
from causalrisk.engine import Settings, infer
from causalrisk.errors import InputError, Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import choose_target
from causalrisk.model.parsing.entries import Entry, Locate, each, reading
from causalrisk.model.units import Unit, distinct_currencies, stated_unit
from causalrisk.results import Column, Result, Section, Table, digits

_COMMON = ("approach", "name", "unit", "note", "allocate_by")


@dataclass(frozen=True)
class Charge:
    approach: str
    name: str
    rule: str
    unit: str
    level: float
    steps: Sequence[Step]
    capital: float
    allocation: Mapping[str, float]
    register: Mapping[str, Any] | None = None
    """How its register of losses was read."""
    basis: str = ""
    """The period and the dates by which its losses were chosen."""


@dataclass(frozen=True)
class ModelFigures:
    """The model's figures at an approach's level, in that approach's unit."""

    target: str
    level: float
    var: float
    unexpected: float | None


@dataclass(frozen=True, repr=False)
class StandardCapital(Result):
    """Capital by one or more standard approaches.

    Attributes
    ----------
    capital : float
        That of the only approach. With several, it raises an InputError.
    approaches : list of Charge
        Each with its `name`, the `rule` that it follows, its `steps`, `capital`, `unit` and `allocation`.
    model : list of ModelFigures
        The model's `var` and `unexpected` loss for each approach. Empty without a model.
    """

    approaches: Sequence[Charge]
    model: Sequence[ModelFigures]

    @property
    def capital(self) -> float:
        if len(self.approaches) > 1:
            raise InputError("there are several approaches. Take the `capital` of one of the `approaches`.")
        return self.approaches[0].capital

    def _facts(self) -> dict[str, Any]:
        rows = [
            vars(charge)
            | {"steps": [{"step": s.step, "value": s.value} for s in charge.steps], "model": figures and vars(figures)}
            for charge, figures in zip_longest(self.approaches, self.model)
        ]
        return (rows[0] if len(rows) == 1 else {}) | {"approaches": rows}

    def _finding(self) -> str:
        sentence = "; ".join(
            f"{digits.amount(charge.capital, charge.unit)} ({charge.name})" for charge in self.approaches
        )
        if self.model:
            figures, unit = self.model[0], self.approaches[0].unit
            var = digits.amount(figures.var, unit)
            sentence += f". The model's {digits.level(figures.level)} VaR of '{figures.target}' is {var}"
        return f"The capital is {sentence}."

    def _main_table(self) -> Table:
        columns = [Column("approach"), Column("unit"), Column("capital", "number")]
        rows: list[list[object]] = [[charge.name, charge.unit or None, charge.capital] for charge in self.approaches]
        if self.model:
            columns += [Column("level"), Column("model VaR", "number"), Column("unexpected loss", "number")]
            columns += [Column("capital against VaR", "change")]
            for row, charge, figures in zip(rows, self.approaches, self.model, strict=True):
                row += [
                    digits.level(figures.level),
                    figures.var,
                    figures.unexpected,
                    charge.capital / figures.var - 1 if figures.var > 0 else None,
                ]
        return Table("Capital", columns, rows)

    def sections(self) -> list[Section]:
        sections: list[Section] = [
            self._finding(),
            *[self._main_table()] * (len(self.approaches) > 1 or bool(self.model)),
        ]
        for charge in self.approaches:
            rows: list[list[object]] = [
                [s.step, s.value if s.kind == "number" else Column("", s.kind).show(s.value)] for s in charge.steps
            ]
            rows += [
                ["capital", charge.capital],
                *([f"allocated to {name}", part] for name, part in charge.allocation.items()),
            ]
            sections.append(
                Table(
                    f"{charge.name} ({charge.rule}){f', in {charge.unit}' if charge.unit else ''}",
                    [Column("step"), Column("value", "number")],
                    rows,
                )
            )
            sections += [charge.basis] * bool(charge.basis)
            if charge.register:
                sections.append(f"Its register, before the rule's period and threshold. {charge.register['summary']}")
        return [*sections, *method_note(self)]


def compare(
    inputs: Any,
    locate: Locate | None,
    model: Model | None,
    target: str | None,
    level: float | str | None,
    settings: Settings,
) -> StandardCapital:
    with reading(inputs, "the capital file" if locate else "the inputs", locate) as root:
        listed = isinstance(root.value, dict) and "approaches" in root.value
        top = root.fields(["approaches", "unit", "note"]) if listed else {"approaches": root}
        unit = top["unit"].text() if "unit" in top else ""
        charges = each(lambda entry: _read_charge(entry, unit), top["approaches"].one_or_more())
    warnings = [Notice(doubt, "input") for doubt in root.log.warnings]
    if model is None:
        if target is not None or level is not None:
            raise InputError("a target or a level belongs to a model. Give one with --model.")
        return StandardCapital(charges, (), warnings=tuple(warnings))
    levels = [charge.level if level is None else checked_level(level) for charge in charges]
    target = choose_target(model, target or in_first_year(model, choose_target(model, None)))
    if years_covered(model, target) > 1:
        year = in_first_year(model, target)
        raise InputError(f"the formulas give one year's capital, and '{target}' is a sum of years. Name one: '{year}'.")
    situation = infer(model, Evidence(), settings)
    loss = loss_results(situation, [target], tuple(sorted(set(levels))))[target]
    figures = [_model_figures(loss, q, model.unit, charge, warnings) for q, charge in zip(levels, charges, strict=True)]
    how = provenance(situation)
    return StandardCapital(charges, figures, simulation=how["simulation"], warnings=(*warnings, *how["warnings"]))


def _read_charge(entry: Entry, unit: str) -> Charge:
    if "approach" not in (fields := entry.mapping("an `approach` and its inputs")):
        entry.fail(f"lacks 'approach'. Choose from {', '.join(APPROACHES)}.")
    approach = APPROACHES[key := fields["approach"].choice(APPROACHES, "an approach")]
    entry, unit = entry.about(f"the approach '{key}'"), fields["unit"].text() if "unit" in fields else unit
    working = record(approach.compute, _COMMON, unit=unit, **approach.fixed)(entry)
    for doubt in working.doubts:
        entry.warn(doubt)
    activity = by_name(number(NOT_NEGATIVE))(fields["allocate_by"]) if "allocate_by" in fields else {}
    if activity and not sum(activity.values()):
        fields["allocate_by"].fail("has no activity to allocate by. Give some unit more than 0.")
    name = fields["name"].text() if "name" in fields else approach.title
    level = fields["level"].number() if "level" in fields else approach.level
    unit = unit or ("EUR" if key == "basel3" and "euro" not in fields else "")
    register = fields["losses"].value.get("register") if key == "basel3" and "losses" in fields else None
    read = reading_facts(register) | {"summary": how_read(register)} if register else None
    allocation = by_activity(working.capital, activity)
    return Charge(
        key, name, approach.rule, unit, level, working.steps, working.capital, allocation, read, working.basis
    )


def _model_figures(
    loss: LossResult, level: float, model_unit: str, charge: Charge, warnings: list[Notice]
) -> ModelFigures:
    theirs, ours = (Unit(), Unit()) if model_unit == charge.unit else map(stated_unit, (model_unit, charge.unit))
    if len(distinct_currencies([theirs.currency, ours.currency])) > 1:
        raise InputError(f"the model is in {model_unit}, and '{charge.name}' in {charge.unit}. Use one currency.")
    if (theirs.scale is None or ours.scale is None) and model_unit != charge.unit:
        warnings.append(
            Notice(
                f"'{charge.name}' and the model are taken to share a unit. State `unit` in both to be sure.", "input"
            )
        )
    factor, unexpected = theirs.scale / ours.scale if theirs.scale and ours.scale else 1, loss.unexpected(level)
    return ModelFigures(loss.name, level, factor * loss.var(level), None if unexpected is None else factor * unexpected)
