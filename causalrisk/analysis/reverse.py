"""Reverse stress testing: what does a ruinous year look like? (Corrigan and Luraschi 2013, 7.12)"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from causalrisk.analysis.arguments import Chance, checked_level, main_target
from causalrisk.analysis.losses import infinite_mean
from causalrisk.analysis.provenance import by_state, in_unit, method_note, provenance, shift
from causalrisk.distributions import Range
from causalrisk.engine import DEFAULT, Settings, Situation, infer
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.arguments import real_number
from causalrisk.model.evidence import InRange, Likelihood, only
from causalrisk.model.model import Findings, choose_target, evidence_of, target_states
from causalrisk.results import Column, Result, Section, Table, digits

USUAL_TAIL = 0.01
_LARGEST_LOSS = 1e100
"""Past any real loss, and small enough to square without overflow."""
_LEADING_DRIVERS, _MOST_COMBINATIONS = 3, 250
"""A story of more drivers is hard to read, and with more combinations none is likely enough to tell."""
_STORIES = 5
_ROWS_SHOWN = 12
_NO_SHIFT = 1e-6
"""A chance that moves by less has moved by numerical error alone."""


@dataclass(frozen=True)
class Story:
    """A combination of the leading drivers, with its chance in any year and in the tail."""

    states: Mapping[str, str]
    before: float
    after: float


@dataclass(frozen=True, repr=False)
class ReverseStressTest(Result):
    model: Model
    evidence: str
    target: str
    side: str
    """`worst`, the years strictly above the threshold, or `best`, those at or below it. `state` where the
    target is a driver."""
    threshold: float | None
    probability: float
    error: float
    before: Mapping[str, Mapping[str, float]]
    after: Mapping[str, Mapping[str, float]]
    shifts: Mapping[str, float]
    """How much of each driver's probability moves, largest first."""
    contributions: Mapping[str, float]
    """Each loss's mean in the tail, largest first. They sum to `mean`."""
    stories: Sequence[Story]
    quantities: Mapping[str, Mapping[str, float]]
    """The mean of each quantity, `before` and `after`."""
    method: str
    states: tuple[str, ...] = ()
    """Those of a target that is a driver."""

    @property
    def years(self) -> str:
        """What the years have in common."""
        if self.threshold is None:
            return f"{self.target} = {' or '.join(self.states)}"
        relation = "above" if self.side == "worst" else "within"
        return f"'{self.target}' {relation} {digits.amount(self.threshold, self.model.unit)}"

    @property
    def mean(self) -> float:
        return sum(self.contributions.values())

    @property
    def drivers(self) -> Mapping[str, Mapping[str, Mapping[str, float]]]:
        return {
            name: {state: {"before": p, "after": self.after[name][state]} for state, p in self.before[name].items()}
            for name in self.shifts
        }

    @property
    def shifted(self) -> list[str]:
        """The drivers that move at all, furthest first."""
        return [name for name, moved in self.shifts.items() if moved > _NO_SHIFT]

    def rising_state(self, driver: str) -> str:
        """The state that gains most in the tail."""
        return max(self.before[driver], key=lambda state: self.after[driver][state] - self.before[driver][state])

    def _facts(self) -> dict[str, Any]:
        keys = (
            "evidence",
            "method",
            "target",
            "side",
            "states",
            "threshold",
            "probability",
            "error",
            "mean",
            "drivers",
            "shifts",
            "contributions",
            "quantities",
        )
        return {
            "unit": self.model.unit,
            **{key: getattr(self, key) for key in keys},
            "stories": [asdict(s) for s in self.stories],
        }

    def _finding(self) -> str:
        unit = self.model.unit
        relation = "exceeds" if self.side == "worst" else "stays within"
        event = (
            f"{self.years} comes"
            if self.threshold is None
            else f"The loss '{self.target}' {relation} {digits.amount(self.threshold, unit)}"
        )
        words = (
            f"{event} with a chance of {digits.chance(self.probability)} "
            f"({digits.once_in(self.probability)}){f', {self.evidence}' if self.evidence else ''}."
        )
        if math.isfinite(self.mean) and self.contributions:
            words += f" Such a year averages {digits.amount(self.mean, unit)}."
        if name := next(iter(self.shifted), None):
            state = self.rising_state(name)
            words += (
                f" Its clearest sign is {name} = {state}: {digits.chance(self.after[name][state])} of these years, "
                f"against {digits.chance(self.before[name][state])} of all."
            )
        return words

    def _driver_table(self, most: int | None = None) -> Table:
        rows = [
            [
                name,
                state := self.rising_state(name),
                self.before[name][state],
                self.after[name][state],
                self.shifts[name],
            ]
            for name in self.shifted[:most]
        ]
        chances = [Column(heading, "chance") for heading in ("any year", "these years", "shift")]
        cut = digits.first_of(len(rows), len(self.shifted))
        return Table(f"Drivers, by how far they shift{cut}", [Column("driver"), Column("state"), *chances], rows)

    def _loss_table(self, most: int | None = None) -> Table:
        parts = list(self.contributions.items())
        if most and len(parts) > most:
            parts[most - 1 :] = [(f"{len(parts) - most + 1} others", sum(amount for _, amount in parts[most - 1 :]))]
        shared = math.isfinite(self.mean) and self.mean > 0 and min(self.contributions.values()) >= 0
        rows = [[name, amount, amount / self.mean if shared else None] for name, amount in parts]
        columns = [Column("loss"), Column("mean in these years", "number"), Column("share", "chance")]
        return Table(in_unit("Where the loss comes from", self.model), columns, rows)

    def _quantity_table(self) -> Table:
        columns = [Column("quantity"), Column("any year", "number"), Column("these years", "number")]
        return Table(
            "The mean of each quantity", columns, [[name, *means.values()] for name, means in self.quantities.items()]
        )

    def _story_table(self) -> Table:
        columns = [*map(Column, self.stories[0].states), Column("any year", "chance"), Column("these years", "chance")]
        rows = [[*story.states.values(), story.before, story.after] for story in self.stories]
        return Table("The likeliest combinations of the leading drivers", columns, rows)

    def _main_table(self) -> Table:
        return self._driver_table() if self.shifted else self._loss_table()

    def sections(self) -> list[Section]:
        tables = [
            self._driver_table(_ROWS_SHOWN),
            self._quantity_table(),
            self._loss_table(_ROWS_SHOWN),
            *([self._story_table()] if self.stories else []),
        ]
        return [self._finding(), *(table for table in tables if table.rows), *method_note(self)]


def reverse_stress(
    model: Model,
    *,
    tail: Chance | None = None,
    above: float | None = None,
    best: Chance | None = None,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> ReverseStressTest:
    """The drivers and losses in the worst `tail` of years (by default 1%), the years `above` a loss, or the `best`.

    With a driver as the target, `NAME=STATE`, the years are those in which it has that state.
    """
    if sum(choice is not None for choice in (tail, above, best)) > 1:
        raise InputError("give only one of `tail`, `above` and `best`.")
    if above is not None and not abs(above := real_number(above, "`above`")) < _LARGEST_LOSS:
        raise InputError(f"cannot look above a loss of {above}. Give a finite amount.")
    evidence = evidence_of(model, given, do, scenario)
    if driver := target_states(model, target):
        if not (tail is above is best is None):
            raise InputError(f"'{driver[0]}' is a driver, which has no tail. Leave out `tail`, `above` and `best`.")
        situation, threshold = infer(model, evidence, settings), None
        (target, states), side, summed = driver, "state", next(iter(main_target(model)), None)
        within = _in_states(situation, target, states)
    else:
        target = summed = choose_target(model, target)
        situation, states, side = infer(model, evidence, settings), (), "worst" if best is None else "best"
        threshold, within = _in_tail(situation, target, tail, above, best)
    within.warn_if_rough("this tail")
    contributions = _largest_first(within.means(summed) if summed else {})  # first: this pass yields the posteriors too
    before, after = by_state(situation), by_state(within)
    shifts = _largest_first({name: shift(before[name], after[name]) for name in before if name != target})
    situation.record.warnings += [infinite_mean(name) for name, mean in contributions.items() if math.isinf(mean)]
    return ReverseStressTest(
        model,
        str(evidence),
        target,
        side,
        threshold,
        within.chance_within(situation),
        within.error(),
        before,
        after,
        shifts,
        contributions,
        _stories(situation, within, shifts),
        _quantity_shifts(situation, within),
        states=states,
        **provenance(situation),
    )


def _in_states(situation: Situation, driver: str, states: tuple[str, ...]) -> Situation:
    known = situation.model.drivers[driver].states
    if not states:
        raise InputError(f"'{driver}' has no adverse states. Name a state of it, such as {driver}={known[0]}.")
    within = situation.also([Likelihood(driver, only(states, known))])
    if within.log_probability == -math.inf:
        raise InputError(f"'{driver}' is never {' or '.join(states)} under this evidence. Choose another state.")
    return within


def _in_tail(
    situation: Situation, target: str, tail: Chance | None, above: float | None, best: Chance | None
) -> tuple[float, Situation]:
    if best is not None:
        threshold = situation.distribution(target).threshold(checked_level(best, "share of best years", "0.1 or 10%"))
    elif above is None:
        level = 1 - checked_level(USUAL_TAIL if tail is None else tail, "tail", "0.01 or 1%")
        threshold = situation.distribution(target).threshold(level)
    else:
        threshold = float(above)
    span = Range(low=threshold) if best is None else Range(high=threshold, with_high=True)
    within = situation.also([InRange(target, span)])
    if within.log_probability == -math.inf:
        raise InputError(
            f"'{target}' never exceeds {digits.amount(threshold, situation.model.unit)}, or too rarely to "
            f"{'compute' if within.is_exact else 'simulate'}. Choose a lower loss or a larger tail."
        )
    return threshold, within


def _quantity_shifts(situation: Situation, within: Situation) -> dict[str, dict[str, float]]:
    before, after = situation.quantity_means(), within.quantity_means()
    return {name: {"before": before[name], "after": after[name]} for name in before}


def _largest_first(values: Mapping[str, float]) -> dict[str, float]:
    return {name: float(value) for name, value in sorted(values.items(), key=lambda item: -item[1])}


def _stories(situation: Situation, within: Situation, shifts: Mapping[str, float]) -> list[Story]:
    states: dict[str, tuple[str, ...]] = {}
    for name in [name for name, moved in shifts.items() if moved > _NO_SHIFT][:_LEADING_DRIVERS]:
        its_states = situation.model.drivers[name].states
        if not states or math.prod(map(len, states.values())) * len(its_states) <= _MOST_COMBINATIONS:
            states[name] = its_states
    if not states:
        return []
    before, after = situation.joint(list(states)), within.joint(list(states))
    likeliest = (
        np.unravel_index(flat, after.shape) for flat in np.argsort(-after, axis=None, kind="stable")[:_STORIES]
    )
    return [
        Story({name: states[name][i] for name, i in zip(states, at, strict=True)}, float(before[at]), float(after[at]))
        for at in likeliest
        if after[at] > _NO_SHIFT
    ]
