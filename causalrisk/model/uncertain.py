"""A distribution whose parameters depend on quantities."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from causalrisk.arrays import Floats
from causalrisk.distributions.base import POSITIVE, REAL, Rule
from causalrisk.model.formula import Formula


@dataclass(frozen=True, eq=False)
class Uncertain:
    make: Callable[..., Any]
    numbers: Mapping[str, float]
    formulas: Mapping[str, Formula]
    rules: Mapping[str, Rule] = field(default_factory=dict)
    within: "Uncertain | None" = None
    """Where several parameters follow one quantity, that is the only parameter here, and this holds the real ones."""

    @classmethod
    def of(
        cls,
        make: Callable[..., Any],
        numbers: Mapping[str, float],
        formulas: Mapping[str, Formula],
        rules: Mapping[str, Rule],
    ) -> "Uncertain":
        found = cls(make, numbers, formulas, {key: rules[key] for key in formulas})
        if len(found.names) > 1 or len(formulas) == 1:
            return found
        (name,) = found.names
        return cls(
            lambda value: found.given({name: value}), {}, {"value": Formula("name", text=name)}, {"value": REAL}, found
        )

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for formula in self.formulas.values() for name in formula.names))

    def with_parameters(self, values: Mapping[str, Floats]) -> Any:
        """The distribution, once the formulas have values. One that touches zero is kept just above it."""
        above_zero = {key: np.maximum(values[key], 1e-30) for key, rule in self.rules.items() if rule is POSITIVE}
        return self.make(**{**self.numbers, **values, **above_zero})

    def given(self, quantities: Mapping[str, Floats]) -> Any:
        return self.with_parameters({key: formula.evaluate(quantities) for key, formula in self.formulas.items()})


def names_in(*values: object) -> tuple[str, ...]:
    """The quantities that some values depend on."""
    return tuple(name for value in values if isinstance(value, Formula | Uncertain) for name in value.names)
