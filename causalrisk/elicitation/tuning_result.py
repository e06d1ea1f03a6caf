"""What tuning did, in sentences, tables and JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.arguments import CAPITAL_LEVEL
from causalrisk.analysis.beliefs import BeliefStanding, beliefs_table
from causalrisk.elicitation.tuning_links import Link
from causalrisk.model import Model
from causalrisk.model.model import choose_target
from causalrisk.results import Column, Result, Section, Table, digits

_SHORT = "within its range, but short of its best value"
_MOST_ROWS = 20
"""About a screen. The JSON and `numbers` hold them all."""


@dataclass(frozen=True)
class Moved:
    old: float
    new: float
    words: str
    scale: str

    @property
    def size(self) -> float:
        """Of the move, for ordering: on the logarithm where there is one."""
        return abs(math.log(self.new / self.old)) if self.old * self.new > 0 else math.inf

    def cells(self) -> list[object]:
        figures = (self.old, self.new)
        return [self.words, *(map(digits.chance, figures) if self.scale == "chance" else figures)]


@dataclass(frozen=True, repr=False)
class Tuning(Result):
    """A model tuned to its beliefs.

    Attributes
    ----------
    model : Model
        The tuned model.
    numbers : dict of str to Moved
        Each number that moved, by its path, with `old`, `new` and `words`. A new link's multiplier was 1.
    before, beliefs : dict of str to BeliefStanding
        Each belief's `wanted`, `found` and `met`, before tuning and after.
    reasons : dict of str to str
        Why a belief falls short, and what would meet it.
    links_needed, links_added : dict of str to Link
        By belief, a direct effect: its `when` and its `losses`.
    capital : dict of str to tuple
        The main total's 99.9% `var` and its `mean`, each old and new. Empty for a model with no losses.
    """

    model: Model
    numbers: Mapping[str, Moved]
    before: Mapping[str, BeliefStanding]
    beliefs: Mapping[str, BeliefStanding]
    reasons: Mapping[str, str]
    links_needed: Mapping[str, Link]
    links_added: Mapping[str, Link]
    capital: Mapping[str, tuple[float, float]]

    @property
    def unmet(self) -> list[str]:
        """The beliefs that the tuned model does not meet."""
        return [name for name, standing in self.beliefs.items() if not standing.met and not standing.belief.placeholder]

    def _facts(self) -> dict[str, Any]:
        def links(found: Mapping[str, Link]) -> dict[str, Any]:
            return {name: {"when": link.when, "losses": link.losses} for name, link in found.items()}

        return {
            "numbers": {path: {"old": n.old, "new": n.new, "words": n.words} for path, n in self.numbers.items()},
            "beliefs": {
                name: standing.facts() | {"before": self.before[name].found, "reason": self.reasons.get(name)}
                for name, standing in self.beliefs.items()
            },
            "unmet": self.unmet,
            "links_needed": links(self.links_needed),
            "links_added": links(self.links_added),
            "capital": {measure: {"old": old, "new": new} for measure, (old, new) in self.capital.items()},
        }

    def _headline(self) -> str:
        count, moved = sum(not s.belief.placeholder for s in self.beliefs.values()), len(self.numbers)
        met = f"{count - len(self.unmet)} of {count} beliefs {'is' if count - len(self.unmet) == 1 else 'are'} met"
        if count == 1:
            met = "The belief is not met" if self.unmet else "The belief is met"
        if not moved:
            return f"{met}, and no number moves."
        words = f"{met}, by moving {moved} number{'s' * (moved > 1)}."
        if not self.capital:
            return words
        (old, new), unit = self.capital["var"], self.model.unit
        change = f" ({digits.change(new / old - 1)})" if old > 0 else ""
        return (
            f"{words} The {digits.level(CAPITAL_LEVEL)} VaR of {choose_target(self.model, None)} goes from "
            f"{digits.amount(old, unit)} to {digits.amount(new, unit)}{change}, and its mean from "
            f"{' to '.join(digits.amount(mean, unit) for mean in self.capital['mean'])}."
        )

    def _numbers_table(self) -> Table:
        rows = [number.cells() for number in self.numbers.values()][:_MOST_ROWS]
        title = "Numbers that move" + digits.first_of(len(rows), len(self.numbers))
        return Table(title, [Column("number"), Column("old", "number"), Column("new", "number")], rows)

    def _main_table(self) -> Table:
        rows = [[path, number.words, number.old, number.new] for path, number in self.numbers.items()]
        return Table("Numbers that move", [Column(name) for name in ("path", "number", "old", "new")], rows)

    def sections(self) -> list[Section]:
        figures = {"before": self.before, "after": self.beliefs} if self.numbers else {"found": self.beliefs}
        return [
            self._headline(),
            *(f"For '{name}', {link} is added." for name, link in self.links_added.items()),
            *(
                f"'{name}' is {_SHORT if self.beliefs[name].met else 'not met'}. {reason}"
                for name, reason in self.reasons.items()
            ),
            beliefs_table(self.model.unit, figures),
            *([self._numbers_table()] if self.numbers else []),
        ]
