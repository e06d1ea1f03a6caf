"""The discrete variables of a network, numbered. Their tables are only built once a plan has been found to fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.distributions import Range
from causalrisk.engine.elimination.order import Scope
from causalrisk.model.nodes import Case, When, mentioned


@dataclass
class Variables:
    sizes: list[int] = field(default_factory=list)
    scopes: list[Scope] = field(default_factory=list)
    """The parents of each variable, then itself."""
    builders: list[Callable[[], FloatArray]] = field(default_factory=list)
    tested: dict[str, tuple[int, Sequence[str] | Sequence[Range]]] = field(default_factory=dict)
    """What `when` looks at for each name: a driver and its states, or the piece of its line that a quantity is in."""
    draws: dict[str, int] = field(default_factory=dict)
    """The variable that picks a posterior's draw, for all the losses that take the same one."""

    def add(self, size: int, parents: Sequence[int], build: Callable[[], FloatArray]) -> int:
        number = len(self.sizes)
        self.sizes.append(size)
        self.scopes.append(self.scope([*parents, number]))
        self.builders.append(build)
        return number

    def scope(self, variables: Sequence[int]) -> Scope:
        """A variable with one state takes no axis."""
        return tuple(variable for variable in dict.fromkeys(variables) if self.sizes[variable] > 1)

    def scope_of(self, names: Sequence[str]) -> Scope:
        return self.scope([self.tested[name][0] for name in names])

    def shape(self, scope: Sequence[int]) -> tuple[int, ...]:
        return tuple(self.sizes[variable] for variable in scope)

    def layout(self, names: Sequence[str]) -> tuple[tuple[str | Range, ...], ...]:
        """All that the factor of a node which tests these names takes from the rest of the network."""
        return tuple(tuple(self.tested[name][1]) for name in names)

    def where(self, when: When, parents: Scope) -> tuple[IntArray, ...]:
        """The index of the combinations of `parents` that meet a condition."""
        chosen: Mapping[int, list[int]] = {
            self.tested[name][0]: [i for i, value in enumerate(self.tested[name][1]) if _meets(value, test)]
            for name, test in when.items()
        }
        return np.ix_(*(chosen.get(variable, range(self.sizes[variable])) for variable in parents))

    def first_match(self, cases: Sequence[Case[object]], parents: Scope) -> IntArray:
        which = np.zeros(self.shape(parents), dtype=np.int32)
        for index in reversed(range(len(cases))):
            which[self.where(cases[index].when, parents)] = index
        return which

    def add_selector(self, cases: Sequence[Case[object]]) -> int:
        """A variable for which case is the first to match."""
        parents = self.scope_of(mentioned(cases))
        return self.add(len(cases), parents, lambda: np.eye(len(cases))[self.first_match(cases, parents)])


def _meets(value: object, test: frozenset[str] | Range) -> bool:
    if isinstance(value, Range) and isinstance(test, Range):
        return not (value & test).empty
    return isinstance(test, frozenset) and value in test
