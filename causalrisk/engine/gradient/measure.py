"""The figure whose slopes are wanted."""

from dataclasses import dataclass
from typing import Literal

from causalrisk.engine.query import Situation
from causalrisk.model import Model
from causalrisk.model.evidence import Finding, Likelihood, only
from causalrisk.model.nodes import Appetite


@dataclass(frozen=True)
class Measure:
    kind: Literal["var", "es", "mean", "probability"]
    target: str
    """A loss or total. For a probability, an appetite statement, whose breach is meant, a belief or a driver."""
    level: float = 0.999
    states: tuple[str, ...] = ()
    """Those of a driver whose probability is meant."""

    @classmethod
    def of_statement(cls, statement: Appetite) -> "Measure":
        """The figure that an appetite statement limits."""
        return cls("mean", statement.target or "") if statement.on_mean else cls("probability", statement.name)

    def findings(self, model: Model) -> tuple[Finding, ...]:
        """The event that a probability is of."""
        if self.target in model.appetite:
            return model.appetite[self.target].breach.given
        if self.target in model.beliefs:
            return model.beliefs[self.target].event.given
        return (Likelihood(self.target, only(self.states, model.drivers[self.target].states)),)

    def of(self, situation: Situation) -> tuple[float, float]:
        """The figure and its relative error."""
        if self.kind == "probability":
            narrowed = situation.also(self.findings(situation.model))
            chance = narrowed.chance_within(situation)
            return chance, narrowed.error() if chance else 0.0
        if self.kind == "mean":
            return float(sum(situation.means(self.target).values())), situation.error()
        figures = situation.distribution(self.target).figures(self.level)
        return float(figures.var if self.kind == "var" else figures.es), figures.error
