"""AgenaRisk's simulated nodes as quantities, and the nodes that depend on them as drivers cut from a quantity."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from causalrisk.errors import Notice, listing
from causalrisk.formats.networks.agena_expressions import (
    ASSUMED,
    Unsayable,
    comparison_of,
    family_of,
    off_zero,
    value_of,
)
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode
from causalrisk.model.literals import parse_number

_CONTINUOUS = "ContinuousInterval"
_FROM_ZERO = re.compile(r"(?:TNormal\(.*,|Uniform\()\s*[\d.]+\s*,\s*[\d.E]+\s*\)|(?:Log Normal|Exponential)\(.*")
"""An expression whose lower bound is a number with no minus sign."""

Setups = Mapping[str, Any]
"""Each node's `configuration` and `id`, by our name for it."""


def add_quantities(setups: Setups, found: ParsedNetwork) -> None:
    """A table stored for a child of a simulated node is over passing bins, so its expression is read instead."""
    for name, setup in setups.items():
        node = found.nodes[name]
        if node.unsupported or not any(setups[other].get("simulated") for other in (name, *node.parents)):
            continue
        try:
            _Translation(name, setups, found, {}).run()
        except Unsayable as reason:
            node.unsupported = str(reason)
            continue
        for family in ASSUMED.keys() & map(family_of, setup["table"]["expressions"]):
            words = f"the {family} of '{name}' is read by {ASSUMED[family]}. Check its mean against AgenaRisk's."
            found.warnings.append(Notice(f"{found.source}: {words}", "input"))
    if whole := [repr(name) for name, s in setups.items() if found.nodes[name].quantity and s["type"] != _CONTINUOUS]:
        words = f"{listing(whole)} are whole numbers in AgenaRisk. Here they are not rounded, which matters if small."
        found.warnings.append(Notice(f"{found.source}: {words}", "input"))


def ends_of(state: str) -> tuple[float, float] | None:
    """Of an interval such as `5.0 - Infinity`, or of one number."""
    ends = [float(end) if end in ("Infinity", "-Infinity") else parse_number(end) for end in state.split(" - ")]
    return None if ends[0] is None or ends[-1] is None else (ends[0], ends[-1])


def _spans(setup: Any, states: Sequence[str]) -> list[tuple[float, float]]:
    """The numbers that each state stands for. Ranked states divide 0 to 1 evenly."""
    if setup["type"] == "Ranked":
        return [(index / len(states), (index + 1) / len(states)) for index in range(len(states))]
    spans = [span for state in states if (span := ends_of(state))]
    if setup["type"] not in (_CONTINUOUS, "DiscreteReal") or not spans or len(spans) < len(states):
        raise Unsayable("an expression over states that are not ranks or continuous intervals")
    return spans


def _never_negative(setup: Any) -> bool:
    expressions = setup.get("table", {}).get("expressions") or [""]
    return bool(setup.get("simulated")) and all(map(_FROM_ZERO.fullmatch, expressions))


@dataclass(frozen=True)
class _Translation:
    name: str
    setups: Setups
    found: ParsedNetwork
    extra: dict[str, ParsedNode]
    """The quantities that the node needs beside itself."""

    @property
    def _place(self) -> str:
        return f"{self.found.source}, node '{self.name}'"

    def run(self) -> None:
        node, setup = self.found.nodes[self.name], self.setups[self.name]
        expressions = setup.get("table", {}).get("expressions")
        if not expressions or setup["table"].get("type") == "Manual":
            raise Unsayable("simulated, or the child of a simulated node, with no expression")
        if setup.get("simulated"):
            node.rule, node.quantity = self._rule([value_of(text, self._lookup) for text in expressions]), True
        elif len(expressions) == 1 and family_of(expressions[0]) == "Comparative":
            difference, test, passed, failed = comparison_of(expressions[0], self._lookup)
            value = self._beside(f"{self.name} (value)", {"value": difference})
            node.rule = {"cases": [{"when": {value: test}, "state": passed}, {"state": failed}]}
        else:
            node.rule = self._cut(expressions, _spans(setup, node.states))
        node.chances, node.place = None, self._place
        for name, quantity in self.extra.items():
            self.found.add(name, quantity)

    def _cut(self, expressions: list[str], spans: list[tuple[float, float]]) -> dict[str, Any]:
        """The state whose interval holds the value. What falls beyond the ends goes to the end states."""
        if any(a[1] != b[0] for a, b in itertools.pairwise(spans)):
            raise Unsayable("an expression over intervals with gaps")
        signless = [name for name in self.found.nodes[self.name].parents if _never_negative(self.setups[name])]
        values = [off_zero(value_of(text, self._lookup), signless) for text in expressions]
        value = self._beside(f"{self.name} (value)", self._rule(values))
        *states, last = self.found.nodes[self.name].states
        cases = [{"when": {value: {"below": high}}, "state": s} for s, (_, high) in zip(states, spans, strict=False)]
        return {"cases": [*cases, {"state": last}]}

    def _rule(self, values: list[Any]) -> dict[str, Any]:
        """A partitioned node has an expression for each combination of states, the last parent's changing fastest."""
        table = self.setups[self.name]["table"]
        parents = [self._parent(key) for key in table.get("partitions", ()) if table.get("type") != "Expression"]
        states = [self.found.nodes[parent].states for parent in parents]
        if math.prod(map(len, states)) != len(values):
            raise Unsayable("expressions that do not fit its parents' states")
        whens = (dict(zip(parents, combination, strict=True)) for combination in itertools.product(*states))
        cases = [{"when": when, "value": value} for when, value in zip(whens, values, strict=True)]
        return {"cases": cases} if parents else {"value": values[0]}

    def _parent(self, key: str) -> str:
        for parent in self.found.nodes[self.name].parents:
            if self.setups[parent]["id"] == key:
                return parent
        raise Unsayable(f"an expression with {key[:40]!r}, which is not a parent")

    def _lookup(self, key: str) -> str:
        """A constant's value, a simulated parent, or a draw from within the state of any other parent."""
        for constant in self.setups[self.name].get("variables", ()):
            if constant["name"] == key:
                return f"({float(constant['value'])!r})"
        if not self.setups[name := self._parent(key)].get("simulated"):
            states = self.found.nodes[name].states
            cases = [
                {"when": {name: state}, "value": low if low == high else {"dist": "uniform", "low": low, "high": high}}
                for state, (low, high) in zip(states, _spans(self.setups[name], states), strict=True)
            ]
            name = self._beside(f"{name} (value in {self.name})", {"cases": cases})
        return name if name.isidentifier() else f"`{name}`"

    def _beside(self, name: str, rule: dict[str, Any]) -> str:
        note = f"A number in the expression of '{self.name}'."
        self.extra[name] = ParsedNode(self._place, rule=rule, quantity=True, note=note, serves=self.name)
        return name
