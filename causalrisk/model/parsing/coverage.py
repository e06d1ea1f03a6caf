"""Whether a list of cases covers every combination of its parents, found without listing the combinations."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

MAX_WORK = 3_000_000
"""Steps before the check gives up: seconds of work, and far more than cases that people write need."""

Tests = Mapping[str, frozenset[Hashable]]
_Open = tuple[tuple[int, frozenset[str]], ...]
"""The cases that can still match, each with the names that it has yet to test."""


@dataclass(frozen=True)
class Coverage:
    gap: Mapping[str, Hashable] | None
    """A combination that no case matches."""
    reached: frozenset[int]
    """The cases that are the first to match some combination."""


def coverage(cases: Sequence[Tests], values: Mapping[str, Sequence[Hashable]]) -> Coverage | None:
    """Split on one name at a time until the first open case is decided. None if that takes too long."""
    start: _Open = tuple((index, frozenset(tests)) for index, tests in enumerate(cases))
    pending: list[tuple[_Open, dict[str, Hashable]]] = [(start, {})]
    seen, reached, gap, work = {start}, set(), None, 0
    while pending:
        still_open, chosen = pending.pop()
        if not still_open:
            gap = chosen if gap is None else gap
            continue
        first, untested = still_open[0]
        if not untested:
            reached.add(first)
            continue
        name = next(name for name in cases[first] if name in untested)
        branches: dict[Hashable, list[tuple[int, frozenset[str]]]] = {value: [] for value in values[name]}
        for index, rest in still_open:
            left = index, rest - {name}
            for value in cases[index][name] if name in rest else branches:
                branches[value].append(left)
        if (work := work + len(branches) + sum(map(len, branches.values()))) > MAX_WORK:
            return None
        for value in reversed(branches):
            branch = tuple(branches[value])
            if branch not in seen:
                seen.add(branch)
                pending.append((branch, chosen | {name: value}))
    return Coverage(gap, frozenset(reached))
