"""A file's `when` and `after` as one condition, in which last year's drivers are `NAME@last`."""

from collections.abc import Mapping, Sequence
from typing import Any

from causalrisk.model.numbers import tidy
from causalrisk.model.years import lagged_name, last_year

_START_DECIMALS = 3
"""Of a `start` that we supply. It is there to be replaced, so it should be easy to read."""


def condition_of(rule: Mapping[str, Any]) -> dict[str, Any]:
    """All that a case, an effect or a noisy-OR cause tests."""
    return {**(rule.get("when") or {}), **{last_year(name): test for name, test in (rule.get("after") or {}).items()}}


def as_written(condition: Mapping[str, Any]) -> dict[str, Any]:
    """The `when` and the `after` that state it, each only if it has a test."""
    when = {name: test for name, test in condition.items() if not lagged_name(name)}
    after = {driver: test for name, test in condition.items() if (driver := lagged_name(name))}
    return {key: tests for key, tests in (("when", when), ("after", after)) if tests}


def with_after(cases: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Cases made from a table, with their tests of `NAME@last` moved to `after`."""
    return [as_written(case.get("when", {})) | {k: v for k, v in case.items() if k != "when"} for case in cases]


def as_start(chances: Sequence[float]) -> list[float]:
    """Rounded, with the largest taking up the difference. A rare state keeps two digits, and stays possible."""
    row = [round(p, _START_DECIMALS) if p >= 0.01 else float(f"{p:.2g}") for p in chances]
    largest = row.index(max(row))
    row[largest] = round(1 - sum(row[:largest] + row[largest + 1 :]), 15)
    return [tidy(p) for p in row]
