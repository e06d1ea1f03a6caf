"""The doubts of a specification: the number that each is on, and whether it can stand there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from causalrisk.model.numbers import Number, doubt_on, numbers_of
from causalrisk.model.parsing.entries import Entry, Path
from causalrisk.model.references import Specification, value_at
from causalrisk.model.spread import Doubt


@dataclass(frozen=True)
class Stated:
    number: Number
    """At its best value."""
    keys: Path
    """Where the doubt is written, which may be the number's mirror."""
    written: dict[str, Any]
    doubt: Doubt
    row_total: float
    """What the chances of its row sum to, with those that it leaves to unnamed states."""


def stated_doubts(root: Entry) -> Iterator[Stated]:
    """The doubts that reading has just taken out of `root`. One that cannot stand is a fault."""
    specification, logged = root.value, root.log.doubts
    nodes = dict.fromkeys(keys[:2] for keys in logged if len(keys) > 2)
    numbers = [number for section, name in nodes for number in numbers_of(specification, str(section), str(name))]
    at = {keys: number for number in numbers for keys in (number.keys, number.mirror) if keys}
    totals: dict[Path | None, float] = {}
    for number in numbers:
        totals[number.row] = totals.get(number.row, 0) + number.value
    for keys, (entry, written) in logged.items():
        if flaw := _misplaced(specification, at.get(keys)):
            entry.report(f"has a doubt on '{entry.label}', {flaw}.")
            continue
        number = at[keys]
        if number.mirror in logged and number.keys in logged and logged[number.keys][1] != written:
            entry.report(f"has two doubts on one correlation with '{entry.label}'. Keep one, or make them equal.")
        _check_ends(entry, doubt := doubt_on(number, written))
        total = totals[number.row] if keys[0] in ("drivers", "quantities", "losses") else 1.0
        yield Stated(number, keys, written, doubt, total)


def _misplaced(specification: Specification, number: Number | None) -> str | None:
    if number is None or number.keys[0] == "beliefs" or number.keys[2] in ("posterior", "bands"):
        return "where it can have no effect. Give a plain number"
    if number.scale == "whole":
        return "which is a whole number. Give a plain one, and put the doubt on another parameter"
    node, within = value_at(specification, number.keys[:2]), number.keys[2:]
    drawn = node.get("posterior", {}).get(within[0]) if number.keys[0] == "losses" else None
    if isinstance(drawn, dict) and len(within) == 2 and within[1] in drawn:
        return "where it can have no effect, as `posterior` replaces that number. Keep one of the two"
    return None


def _check_ends(entry: Entry, doubt: Doubt) -> None:
    if doubt.tuned is not None and not np.isfinite(doubt.to_axis([doubt.tuned, doubt.stated])).all():
        entry.report(f"has `tuned` for '{entry.label}' where its range cannot follow. Remove it, and tune again.")
    for answer in (answer for answer in doubt.answers if answer.low < answer.high):
        whose = f"'{entry.label}'" + f" from '{answer.name}'" * bool(answer.name)
        at = entry.at(*(("experts", answer.name) if answer.name else ()), "between")
        if doubt.axis == "log" and answer.low <= 0:
            at.report(
                f"has a range for {whose} that starts at {answer.low:g}. The doubt on a positive number is on its "
                "logarithm, so give a low end above 0."
            )
        if doubt.axis == "logit" and not 0 < answer.low < answer.high < 1:
            at.report(
                f"has a range for {whose} that reaches {'100%' if answer.low else '0'}. The doubt on a chance is on "
                "its odds, so give ends such as 0.1% or 99.9%."
            )


def put(specification: Specification, doubts: Sequence[Stated], *, at_best: bool) -> None:
    """Write each doubt into its place, or its best value."""
    for stated in doubts:
        value = stated.number.value if at_best else stated.written
        value_at(specification, stated.keys[:-1])[stated.keys[-1]] = value
