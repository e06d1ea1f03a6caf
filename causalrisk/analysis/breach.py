"""Any appetite statement under any situation: its figure, whether it holds, and its words.

The figure is the yearly chance of a breach, or the mean for `mean_at_most`. Both are expectations, so they are linear
in the chances of any one driver, and an average over its states.
"""

from dataclasses import dataclass

from causalrisk.engine import Situation
from causalrisk.model import Model
from causalrisk.model.evidence import Finding, InRange, LargeEvent
from causalrisk.model.nodes import Appetite
from causalrisk.results import digits

TIE = 1e-9
"""A figure within this share of the allowed one equals it but for rounding, and the statement holds."""


@dataclass(frozen=True)
class Standing:
    """How a statement stands in one situation."""

    statement: Appetite
    figure: float
    error: float
    """Relative: numerical, or half the width of the simulator's 95% interval."""
    breached: Situation | None
    """The situation given a breach. None for a mean, which no single year breaches."""

    @property
    def allowed(self) -> float:
        return self.statement.allowed

    @property
    def within(self) -> bool:
        return holds(self.statement, self.figure)


def holds(statement: Appetite, figure: float) -> bool:
    return figure <= statement.allowed + TIE * abs(statement.allowed)


def given_breach(situation: Situation, statement: Appetite) -> Situation | None:
    """Given a large event, the drivers' chances are exact, and the amounts of its losses are simulated."""
    return None if statement.on_mean else situation.also(statement.breach.given)


def figure_of(situation: Situation, statement: Appetite) -> float:
    """The figure alone, for a search. It costs less than its error does."""
    if breached := given_breach(situation, statement):
        return breached.chance_within(situation)
    return float(sum(situation.means(statement.target or "").values()))


def standing(situation: Situation, statement: Appetite) -> Standing:
    """The figure and its error. A rough one leaves a warning on the situation's record."""
    figure, breached = figure_of(situation, statement), given_breach(situation, statement)
    if breached:
        breached.warn_if_rough(f"the chance of breaching '{statement.name}'")
        return Standing(statement, figure, breached.error(), breached)
    return Standing(statement, figure, error_of_mean(situation, statement.target or ""), None)


def error_of_mean(situation: Situation, target: str) -> float:
    if situation.ask(lambda backend: (backend.means(target), backend is situation.exact)[1]):
        return situation.error()
    return situation.simulator.sketch(target).mean().relative_error


def breach_words(statement: Appetite, model: Model) -> str:
    """What a breach is. The model's unit is that of its losses, not of a quantity or a factor."""

    def money(amount: float) -> str:
        return digits.with_unit(f"{amount:,.10g}", model.unit)

    def words(finding: Finding) -> str:
        if isinstance(finding, LargeEvent) and not finding.factor:
            return f"an event of {finding.name} > {money(finding.amount)}"
        if not isinstance(finding, InRange) or finding.name in model.quantities:
            return finding.words
        return f"{finding.name} {finding.range.words(money)}"

    if statement.on_mean:
        return f"the mean of {statement.target} > {money(statement.allowed)}"
    return " and ".join(map(words, statement.breach.given))


def figure_words(statement: Appetite, figure: float) -> str:
    """A figure of the statement, or what it allows, as people read it."""
    return digits.number(figure) if statement.on_mean else digits.chance(figure)
