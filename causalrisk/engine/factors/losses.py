"""A loss as a factor of the network: its parents, and its compound distribution for each combination of them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from causalrisk.arrays import FloatArray, IntArray, distinct_rows
from causalrisk.cache import shared
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.base import TIE
from causalrisk.distributions.derived import Scaled, scaled
from causalrisk.engine.compound.distribution import CompoundDistribution, LossFactor
from causalrisk.engine.elimination.order import Scope
from causalrisk.engine.factors.bins import Bins
from causalrisk.engine.factors.insurance import insured_compounds
from causalrisk.engine.factors.parameter_bins import Slot, bin_counts, formulas_of
from causalrisk.engine.factors.quantities import Continuous
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.model.evidence import View
from causalrisk.model.formula import Formula
from causalrisk.model.nodes import Loss, mentioned
from causalrisk.model.parsing.losses import at_most_once
from causalrisk.model.per_event import PerEvent
from causalrisk.model.uncertain import Uncertain

MAX_COMPOUNDS = 20_000
"""For one loss. Each takes a row of transforms, so that more would be slower than simulating."""
_MOST_COMPUTED, _CHECKED = 500, 16
"""Sizes from `per_event` factors, each of which takes a table; and how many of them, spread evenly, tell the error."""
_FIRST_SLOT = 3
"""A row that defines a compound distribution holds its case, its two multipliers, then a bin for each slot."""


@dataclass(frozen=True)
class PlannedLoss:
    scope: Scope
    build: Callable[[View, float], LossFactor]
    heavy_tailed: bool
    """Whether a finite mean rests on years beyond the reach of the bins."""
    selector: int | None
    """The variable that picks its case or its draw."""
    chance_of_event: Callable[[float, str | None], FloatArray]
    """For each combination of the scope, the chance of an event above an amount, before insurance or of a factor."""


def plan_loss(loss: Loss, continuous: Continuous) -> PlannedLoss:
    variables, formulas = continuous.variables, [formulas_of(case.then) for case in loss.cases]
    slots = list(dict.fromkeys(slot for of_case in formulas for slot in of_case))
    selector = variables.add_selector(loss.cases) if slots else None
    if loss.draws:
        if not loss.drawn_with or loss.drawn_with not in variables.draws:
            variables.draws[loss.drawn_with] = variables.add(len(loss.draws), (), lambda: np.array(loss.draw_chances))
        selector = variables.draws[loss.drawn_with]
    binned: dict[Slot, tuple[int, Bins]] = {}
    states_tested = math.prod(variables.shape(variables.scope_of(mentioned([*loss.cases, *loss.effects]))))
    variants = min(len(loss.cases) * 2 ** len(loss.effects), states_tested)
    counts = bin_counts([case.then for case in loss.cases], continuous.bins, variants) if slots else {}
    for slot in slots:
        name = continuous.add([of_case.get(slot) for of_case in formulas], selector, counts[slot])
        binned[slot] = continuous.number[name], continuous.bins[name]
        if slot == ("count", "probability") and all(e.then.frequency == 1 for e in loss.effects):
            binned[slot] = _whether_it_occurs(continuous, *binned[slot])
    hidden = [*([] if selector is None else [selector]), *(number for number, _ in binned.values())]
    tested = mentioned([*([] if slots else loss.cases), *loss.effects])
    scope = variables.scope([*variables.scope_of(tested), *hidden])

    def states(variable: int) -> IntArray:
        return np.arange(variables.sizes[variable]).reshape([-1 if other == variable else 1 for other in scope])

    def distinct() -> tuple[list[list[float]], IntArray]:
        columns = np.ones((*variables.shape(scope), _FIRST_SLOT + len(slots)))
        columns[..., 0] = cases = variables.first_match(loss.cases, scope) if selector is None else states(selector)
        for effect in loss.effects:
            columns[variables.where(effect.when, scope)] *= (
                1,
                effect.then.frequency,
                effect.then.severity,
                *[1] * len(slots),
            )
        for column, slot in enumerate(slots, _FIRST_SLOT):
            columns[..., column] = states(binned[slot][0]) * np.array([slot in of_case for of_case in formulas])[cases]
        rows, which = distinct_rows(columns.reshape(-1, columns.shape[-1]))
        if len(rows) > MAX_COMPOUNDS:
            raise NeedsSimulation(
                f"'{loss.name}' has {len(rows):,} different distributions, too many for exact inference"
            )
        return rows.tolist(), which.reshape(variables.shape(scope))

    bins_of = {slot: bins for slot, (_, bins) in binned.items()}

    def build(view: View, tolerance: float) -> LossFactor:
        rows, which = distinct()
        gross = [_compound(loss, row, bins_of) for row in rows]
        of_factors = _error_of_factors(loss, gross)
        compounds, error = insured_compounds(loss, gross, view, tolerance)
        return LossFactor(which, tuple(compounds), error + of_factors)

    def chance_of_event(amount: float, factor: str | None) -> FloatArray:
        """Given the parents, P(no event above x) = G(1 - P(X > x))."""
        rows, which = distinct()
        compounds = (_compound(loss, row, bins_of, factor) for row in rows)
        none = [one.count.pgf(-float(one.severity.survival(amount + TIE * abs(amount)))) for one in compounds]
        return np.asarray(1 - np.real(none).clip(0, 1)[which])

    def build_once(view: View, tolerance: float) -> LossFactor:
        """Without bins, the factor serves every model that holds this loss, and so do its transforms."""
        return shared(loss, (variables.layout(tested), view, tolerance), lambda: build(view, tolerance))

    heavy = any(bins.heavy_tailed() and not bins.endless for _, bins in binned.values())
    return PlannedLoss(scope, build if slots else build_once, heavy, selector, chance_of_event)


def _error_of_factors(loss: Loss, compounds: Sequence[CompoundDistribution]) -> float:
    """The relative error in the sizes that are computed from `per_event` factors."""
    unscaled = (one.severity.base if isinstance(one.severity, Scaled) else one.severity for one in compounds)
    sizes = list(dict.fromkeys(size for size in unscaled if isinstance(size, PerEvent)))
    if len(sizes) > _MOST_COMPUTED:
        raise NeedsSimulation(f"the factors of '{loss.name}' have too many different distributions for exact inference")
    return max((size.error for size in sizes[:: len(sizes) // _CHECKED + 1]), default=0.0)


def _whether_it_occurs(continuous: Continuous, number: int, chances: Bins) -> tuple[int, Bins]:
    """An uncertain probability only decides whether the scenario occurs, which takes two states."""
    occurs = continuous.variables.add(
        2, [number], lambda: np.column_stack([1 - chances.centres, chances.centres]).clip(0, 1)
    )
    return occurs, Bins(np.array([0.0, 1.0]), np.zeros(2), np.full((1, 2), 0.5))


def _compound(
    loss: Loss, row: Sequence[float], bins: Mapping[Slot, Bins], factor: str | None = None
) -> CompoundDistribution:
    """With `factor`, that stands in place of the size, and no effect multiplies it."""
    events = loss.draws[int(row[0])] if loss.draws else loss.cases[int(row[0])].then
    at = dict(zip(bins, map(int, row[_FIRST_SLOT:]), strict=True))

    def at_bins(part: str, value: Any) -> Any:
        if isinstance(value, Uncertain):
            return value.with_parameters({key: float(bins[part, key].centres[at[part, key]]) for key in value.formulas})
        return bins[part, ""].amount(at[part, ""]) if isinstance(value, Formula) else value

    count, severity = at_bins("count", events.count).times(row[1]), at_bins("severity", events.severity)
    severity = severity.of_factor(factor) if factor else scaled(severity, row[2])
    return (
        CompoundDistribution(count, severity)
        if count.expected()
        else CompoundDistribution(at_most_once(0.0), Fixed(0.0))
    )
