"""Conditions on a node's parents, and what follows when one holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from causalrisk.distributions import Range

T = TypeVar("T", covariant=True)

When = Mapping[str, frozenset[str] | Range]
"""A condition: each named driver is in one of the states, and each quantity in the range. An empty one always holds."""


@dataclass(frozen=True)
class Case(Generic[T]):
    when: When
    then: T


def mentioned(cases: Iterable[Case[object]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for case in cases for name in case.when))
