"""The ways to breach one appetite statement: drivers that slip together, and numbers that are wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.analysis.breach import breach_words, figure_of, holds
from causalrisk.analysis.causes import actionable
from causalrisk.analysis.least_change import LARGEST_FACTOR, TRIED, Change, least_changes
from causalrisk.analysis.periods import outcome
from causalrisk.analysis.triggers import Trigger, Triggers, find_triggers
from causalrisk.engine import Measure, Situation
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.nodes import Appetite
from causalrisk.results import Column, Section, Table, digits

_TRIGGERS_SHOWN = 10
"""The JSON has them all."""


@dataclass(frozen=True)
class WaysToFail:
    statement: Appetite
    figure: float
    """The chance of a breach, or for a statement on the mean, the mean."""
    watched: tuple[str, ...]
    triggers: Triggers
    cause_triggers: Triggers | None
    """Those among the controls and root causes alone, where the likeliest trigger is not one of them."""
    changes: Sequence[Change]
    why_no_changes: str
    outcome: str = "year"
    """What a trigger's chance is a share of."""

    @property
    def holds(self) -> bool:
        return holds(self.statement, self.figure)

    def facts(self) -> dict[str, Any]:
        key = "mean" if self.statement.on_mean else "breach_probability"
        standing = {"name": self.statement.name, key: self.figure, "allowed": self.statement.allowed}
        of_causes = self.cause_triggers and [asdict(trigger) for trigger in self.cause_triggers.found]
        return {
            "appetite": standing | {"within": self.holds},
            "triggers": [asdict(trigger) for trigger in self.triggers.found],
            "triggers_complete": self.triggers.complete,
            "cause_triggers": of_causes,
            "numbers": {
                c.path: {"words": c.words, "old": c.old, "new": c.new, "factor": c.factor, key: c.figure}
                for c in self.changes
            },
        }

    def headline(self, model: Model) -> str:
        statement = self.statement
        words = f"The statement '{statement.name}' {'holds' if self.holds else 'is already broken'}: "
        if statement.on_mean:
            figure, allowed = (digits.amount(amount, model.unit) for amount in (self.figure, statement.allowed))
            words += f"the mean of '{statement.target}' is {figure}, and {allowed} is allowed."
        else:
            figure, allowed = self._words(self.figure), self._words(statement.allowed)
            words += f"{breach_words(statement, model)} has a chance of {figure}, and {allowed} is allowed."
        return f"{words} {self._likeliest()}" if self.holds else words

    def _words(self, figure: float) -> str:
        """A chance has a third digit, or one just past the limit would read as the limit."""
        return digits.number(figure) if self.statement.on_mean else f"{digits.number(100 * figure, 3)}%"

    def _likeliest(self) -> str:
        if not self.watched:
            return "No driver is watched, so it has no triggers. Mark some `adverse` states."
        if not self.triggers.found:
            how = "No" if self.triggers.complete else "A search found that no"
            return f"{how} set of up to three watched drivers breaks it."
        of_causes = self.cause_triggers
        first = next(iter(of_causes.found if of_causes else ()), self.triggers.found[0])
        way = f"{_states(first)}, as in {digits.chance(first.probability)} of {self.outcome}s."
        if of_causes is None:
            return f"The likeliest way to break it is {way}"
        if of_causes.found:
            return f"Through controls and root causes, the likeliest way to break it is {way}"
        return f"No three controls or root causes were found to break it. Further down the chain, it breaks with {way}"

    def _trigger_tables(self, title: str, triggers: Triggers | None) -> list[Table]:
        if not triggers or not triggers.found:
            return []
        shown = triggers.found[:_TRIGGERS_SHOWN]
        cut = digits.first_of(len(shown), len(triggers.found)) if triggers.complete else " (the likeliest of a search)"
        figure = (
            Column("mean then", "number") if self.statement.on_mean else Column("chance of a breach then", "chance")
        )
        rows = [[_states(trigger), trigger.probability, self._words(trigger.breach_probability)] for trigger in shown]
        return [Table(title + cut, [Column("if imposed"), Column(f"share of {self.outcome}s", "chance"), figure], rows)]

    def sections(self) -> list[Section]:
        tables = self._trigger_tables("Triggers among the controls and root causes", self.cause_triggers)
        tables += self._trigger_tables("Triggers: the smallest sets of watched drivers that break it", self.triggers)
        aim = "break it" if self.holds else "bring it back within appetite"
        numbers = Table(
            f"The numbers that would {aim} with the least change, each by itself",
            [Column("number"), *(Column(heading, "number") for heading in ("is", "would be", "change"))],
            [[c.words, _value(c.old, c), _value(c.new, c), _factor(c)] for c in self.changes],
        )
        none = (
            f"No numbers were tried: {self.why_no_changes}"
            if self.why_no_changes
            else f"None of the {TRIED} steepest numbers would {aim} by itself, within a factor of {LARGEST_FACTOR}."
        )
        return [*tables, numbers if self.changes else none]


def outcomes_of(statement: Appetite) -> tuple[str, ...]:
    return tuple(finding.name for finding in statement.breach.given) or (statement.target or "",)


def ways_to_fail(
    situation: Situation, evidence: Evidence, statement: Appetite, adverse: Mapping[str, Sequence[str]]
) -> WaysToFail:
    """`situation` is the model under `evidence`."""
    model, figure = situation.model, figure_of(situation, statement)
    triggers, of_causes = Triggers((), complete=True), None
    if adverse:
        triggers = find_triggers(situation, evidence, statement, adverse)
        causes = actionable(model, outcomes_of(statement))
        watched = {name: states for name, states in adverse.items() if name in causes}
        if holds(statement, figure) and watched and triggers.found and not causes.issuperset(triggers.found[0].do):
            of_causes = find_triggers(situation, evidence, statement, watched)
    measure, changes, why = Measure.of_statement(statement), [], ""
    try:
        changes = least_changes(model, measure, statement.allowed, evidence, situation.settings)
    except InputError as reason:
        why = str(reason)
    return WaysToFail(statement, figure, tuple(adverse), triggers, of_causes, changes, why, outcome(model))


def _states(trigger: Trigger) -> str:
    return " and ".join(f"{name} = {state}" for name, state in trigger.do.items())


def _value(value: float, change: Change) -> str:
    if change.scale == "odds":
        return f"{100 * value:.4g}%"
    return f"{value:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}"


def _factor(change: Change) -> str:
    subject = {"odds": "odds ", "logarithm": "size "}.get(change.scale, "")
    return subject + digits.change(change.factor - 1)
