"""Which numbers of the model move a figure most?"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, cast

from causalrisk.analysis.arguments import CAPITAL_LEVEL, Chance, checked_level
from causalrisk.analysis.doubt.variants import Variants
from causalrisk.analysis.number_swings import NumberSwing, number_swings
from causalrisk.analysis.provenance import method_note, provenance, simulated_years
from causalrisk.analysis.sensitivity_result import Sensitivity
from causalrisk.engine import Measure, Settings, for_variants, infer, slopes_of
from causalrisk.model import Model
from causalrisk.model.doubt import stated_at_best
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import choose_target, target_states
from causalrisk.model.wording import in_words, is_logarithm
from causalrisk.results import Column, Section, Table, digits

_ROWS_SHOWN = 15


@dataclass(frozen=True)
class Slope:
    value: float
    slope: float
    """The change in the figure for each unit of the number."""
    elasticity: float
    """slope * value / figure, or 0 where the figure is 0."""
    description: str
    rough: bool
    """Whether the slope is within the figure's noise, or beside a jump."""
    effect: float
    """The elasticity, or for a logarithm such as `mu`, that of the size which it stands for: slope / figure."""


@dataclass(frozen=True, repr=False)
class NumberSensitivity(Sensitivity):
    """How far each number of the model moves a figure. Its `tornado` and `information` are empty.

    Attributes
    ----------
    numbers : mapping of str to Slope
        By path, each number's `value`, `slope`, `elasticity`, `effect` and `description`, and whether it is `rough`.
        The effect is the elasticity, but for a logarithm such as `mu` it is that of the typical size. The largest
        effect, of either sign, is first.
    swings : mapping of str to NumberSwing
        For each number with a range: the ends that it lies `between`, the `figures` there, and the `size` of their
        difference. The largest is first.
    """

    numbers: Mapping[str, Slope] = field(kw_only=True)
    swings: Mapping[str, NumberSwing] = field(default_factory=dict, kw_only=True)

    def show(self, value: float, unit: str = "") -> str:
        return digits.chance(value) if self.measure == "probability" else digits.amount(value, unit)

    @property
    def figure(self) -> str:
        """The figure in words."""
        return f"chance of breaching '{self.target}'" if self.target in self.model.appetite else super().figure

    def _facts(self) -> dict[str, Any]:
        asked = {
            key: getattr(self, key) for key in ("evidence", "method", "target", "states", "measure", "level", "base")
        }
        numbers = {path: asdict(one) for path, one in self.numbers.items()}
        for path, swing in self.swings.items():
            numbers[path] |= {"swing": swing.size, "between": list(swing.between), "figures": list(swing.figures)}
        return {"unit": self.model.unit, **asked, "numbers": numbers}

    def _finding(self) -> str:
        words = (
            f"The {self.figure} is {self.show(self.base, self.model.unit)}{f', {self.evidence}' * bool(self.evidence)}."
        )
        first = next(iter(self.numbers.values()), None)
        if not first or not first.effect:
            return f"{words} No number moves it by a small change in proportion."
        moved = "size of that number" if first.effect == first.elasticity else "typical size"
        return (
            f'{words} It rests most on "{first.description}": a 1% larger {moved} '
            f"{'raises' if first.effect > 0 else 'lowers'} it by {digits.number(abs(first.effect), 2)}%."
        )

    def _main_table(self, most: int | None = None) -> Table:
        shown = list(self.numbers.items())[:most]
        columns = [
            Column("number"),
            *(Column(name, "number") for name in ("value", "slope", "effect of 1%")),
            Column("path"),
        ]
        rows = [
            [one.description + " (rough)" * one.rough, one.value, one.slope, one.effect, path] for path, one in shown
        ]
        return Table(f"What the {self.figure} rests on" + digits.first_of(len(rows), len(self.numbers)), columns, rows)

    def _swing_sections(self) -> list[Section]:
        if not (shown := list(self.swings.items())[:_ROWS_SHOWN]):
            return []
        rows: list[list[str]] = []
        for path, swing in shown:
            figures = ["-" if figure is None else self.show(figure) for figure in (*swing.figures, swing.size)]
            rows += [[self.numbers[path].description, *figures], [f"  {path}: {swing.span}", "", "", ""]]
        title = f"The {self.figure} across each number's range" + digits.first_of(len(shown), len(self.swings))
        columns = [Column("number"), *(Column(name, "number") for name in ("at low end", "at high end", "swing"))]
        words = "Each number goes to the ends of its 90% range, while the others stay at their best values."
        if len(self.swings) < len(self.numbers):
            words += " A number with no range is left out, but may matter as much: see its effect of 1%."
        if any(swing.size is None for _, swing in shown):
            words += " At an end marked -, the model is not valid or the figure is infinite."
        return [Table(title, columns, rows), words]

    def sections(self) -> list[Section]:
        meaning = (
            "The slope is the change in the figure for each unit of the number. The effect is its change in "
            "percent for 1% more of the number. Both hold for small changes."
        )
        shown = list(self.numbers.values())[:_ROWS_SHOWN]
        if any(one.effect != one.elasticity for one in shown):
            meaning += " For a logarithm, such as mu, it is the typical size that is 1% more."
        if any(one.value < 0 and one.effect == one.elasticity for one in shown):
            meaning += " For a negative number, 1% more is further below 0."
        if any(loss.draws for loss in self.model.losses.values()):
            meaning += " Where a parameter has a `posterior`, all its draws move with it."
        if any(one.rough for one in shown):
            meaning += " A rough slope is within the figure's own error, or beside a jump."
        # A path goes under its description, as the two side by side are wider than a terminal.
        wide = self._main_table(_ROWS_SHOWN)
        rows = [line for *row, path in wide.rows for line in (row, [f"  {path}", "", "", ""])]
        slopes = Table(wide.title, wide.columns[:-1], rows)
        return [self._finding(), slopes, meaning, *self._swing_sections(), *method_note(self)]


def _measure(
    model: Model, kind: str, level: Chance, target: str | None, evidence: Evidence, settings: Settings
) -> Measure:
    if target is not None and target in model.appetite:
        return Measure.of_statement(model.appetite[target])
    if driver := target_states(model, target) if model.drivers else None:
        name, states = driver
        if not states:
            states = (model.drivers[name].states[int(infer(model, evidence, settings).posteriors[name].argmin())],)
        return Measure("probability", name, CAPITAL_LEVEL, states)
    return Measure(cast(Any, kind), choose_target(model, target), checked_level(level))


def number_sensitivity(
    model: Model,
    kind: str,
    level: Chance,
    target: str | None,
    evidence: Evidence,
    scenario: str | None,
    settings: Settings,
) -> NumberSensitivity:
    """`evidence` adds to the scenario."""
    whole = evidence if scenario is None else model.scenarios[scenario].evidence + evidence
    measure = _measure(model, kind, level, target, whole, settings := for_variants(settings))
    found, specification = slopes_of(model, measure, evidence, settings, scenario=scenario), stated_at_best(model)
    variants = Variants(model, evidence, scenario, settings)
    swings = number_swings(variants, measure, found.numbers, simulated_years(found.situation))
    slopes = {}
    for path, number in found.numbers.items():
        slope = found.slopes[path]
        elasticity = slope * number.value / found.figure if found.figure and slope and number.value else 0.0
        effect = slope / found.figure if found.figure and is_logarithm(specification, number) else elasticity
        slopes[path] = Slope(
            float(number.value), slope, elasticity, in_words(specification, number), path in found.rough, effect
        )
    return NumberSensitivity(
        model=model,
        evidence=str(whole),
        target=measure.target,
        measure=measure.kind,
        level=measure.level if measure.kind in ("var", "es") else None,
        imposed=False,
        base=found.figure,
        tornado={},
        information={},
        states=measure.states,
        numbers=dict(sorted(slopes.items(), key=lambda item: (-abs(item[1].effect), -abs(item[1].slope)))),
        swings=dict(sorted(swings.items(), key=lambda item: -math.inf if item[1].size is None else -item[1].size)),
        **provenance(found.situation),
    )
