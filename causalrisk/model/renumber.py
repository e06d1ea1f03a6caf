"""Setting the numbers of a specification by their paths."""

import copy
import difflib
from collections.abc import Mapping
from typing import Any

from causalrisk.errors import InputError, listing, suggest
from causalrisk.model.literals import parse_number
from causalrisk.model.numbers import (
    COMPARISON,
    Number,
    doubt_on,
    finding_on,
    is_range,
    joined,
    numbers_in,
    numbers_of,
    take_doubts,
    tidy,
)
from causalrisk.model.parsing.entries import Path, reading
from causalrisk.model.references import (
    Specification,
    sections_by_name,
    value_at,
)

_DIGITS = 12
"""Kept of a rescaled chance: 0.3 stays clear of 0.30000000000000004, and a difference quotient has digits to spare."""
_LIKE_A_SLIP = 0.75
"""How alike two paths within a node must be, for one to be offered for the other."""
_SLACK = 1e-9
"""Chances that are set together may miss 1 by this much, which is rounding."""


def set_numbers(specification: Specification, values: Mapping[str, Any]) -> set[str]:
    """Set numbers by their paths, in place, and name the nodes that hold them.

    The other chances of a row share what is left, in their proportions. A value may be a doubt. A number that has
    one, and moves, takes it along.
    """
    starts = {path[:index] for path in map(str, values) for index, letter in enumerate(path) if letter == "."}
    nodes = [(section, name) for name, section in sections_by_name(specification).items()]
    nodes = [keys for keys in nodes if joined(keys) in starts]
    doubts = {at: written for keys in nodes for at, written in take_doubts(specification, keys).items()}
    near = [number for keys in nodes for number in numbers_of(specification, *keys)]
    stated: dict[Number, dict[str, Any] | None] = {}
    by_path: dict[str, list[Number]] = {}
    for number in near:
        by_path.setdefault(number.path, []).append(number)
    rows: dict[Path, dict[Number, float]] = {}
    for path, given in values.items():
        if path not in by_path:
            raise _no_number(str(path), near or numbers_in(specification), nodes)
        number, *others = by_path[path]
        if others:
            raise InputError(f"'{path}' is the path of two numbers, as names hold dots. Rename '{number.keys[1]}'.")
        if isinstance(given, Mapping):
            given, stated[number] = _read_doubt(path, given)
        if (value := parse_number(str(given))) is None:
            raise InputError(f"'{path}' needs a number, such as 0.5, '5%' or 1e6, and has {str(given)[:60]!r}.")
        if number.scale == "chance" and not 0 <= value <= 1:
            raise InputError(f"'{path}' is a chance, and has {value:g}. Give one from 0 to 1, or such as '5%'.")
        if number.row:
            rows.setdefault(number.row, {})[number] = value
        else:
            _store(specification, number, value)
    for row, moved in rows.items():
        chances = [number for number in near if number.row == row]
        answered = {number: number.value for number in chances if "experts" in doubts.get(number.keys, ())}
        if not any(stated.get(number) for number in moved):
            _move_chances(specification, chances, moved)
        elif not _can_balance(specification, chances, moved := answered | moved):
            for number, value in moved.items():  # reading rescales experts' means, and refuses any other such row
                _store(specification, number, value)
        else:
            _move_chances(specification, chances, moved)
    for number in near if doubts or stated else ():
        _put_doubt(specification, number, doubts, stated)
    return {str(by_path[path][0].keys[1]) for path in values}


def _read_doubt(path: str, given: Mapping[str, Any]) -> tuple[float, dict[str, Any] | None]:
    """The best value, and the doubt in the file's words."""
    with reading({path: given}, "the model", doubts=True) as root:
        best = root.mapping()[path].number()
    return best, next((written for _, written in root.log.doubts.values()), None)


def _put_doubt(
    specification: Specification, number: Number, old: Mapping[Path, Any], new: Mapping[Number, Any]
) -> None:
    for keys in filter(None, (number.keys, number.mirror)):
        holder, written = value_at(specification, keys[:-1]), old.get(keys)
        if number in new:
            written = new[number]
        elif written and holder[keys[-1]] != number.value:
            written = doubt_on(number, written).moved_to(holder[keys[-1]])
        if written:
            holder[keys[-1]] = copy.deepcopy(written)


def _can_balance(specification: Specification, row: list[Number], moved: dict[Number, float]) -> bool:
    takers = len(moved) < len(row) or _unnamed_chance(specification, row) is not None
    return takers and sum(moved.values()) <= 1 + _SLACK


def _no_number(path: str, numbers: list[Number], nodes: list[tuple[str, str]]) -> InputError:
    paths = [number.path for number in numbers]
    if inside := [known for known in paths if known.startswith(f"{path}.")]:
        return InputError(f"'{path}' is not one number. Choose from {listing(map(repr, inside), 'or')}.")
    for section, name in (keys for keys in nodes if path.startswith(f"{joined(keys)}.")):
        start = f"{section}.{name}."
        own = [known.removeprefix(start) for known in paths if known.startswith(start)]
        near = difflib.get_close_matches(path.removeprefix(start)[:200], own, n=1, cutoff=_LIKE_A_SLIP)
        has = f"Did you mean '{start}{near[0]}'?" if near else f"'{name}' has {listing(map(repr, own)) or 'none'}."
        return InputError(
            f"the model has no number '{path}'. {has} To add what it lacks, give the whole node anew, in Python by "
            f"`with_node({section!r}, {name!r}, ...)`."
        )
    return InputError(f"the model has no number '{path}'. {suggest(path, paths)}")


def _store(specification: Specification, number: Number, value: float) -> None:
    for keys in filter(None, (number.keys, number.mirror) if value != number.value else ()):
        holder = value_at(specification, keys[:-1])
        sign = COMPARISON.fullmatch(str(holder[keys[-1]])) if is_range(keys) else None
        holder[keys[-1]] = f"{sign[1]}{value:.15g}" if sign and sign[1] else tidy(value)


def _move_chances(specification: Specification, row: list[Number], moved: dict[Number, float]) -> None:
    """Each other chance p becomes p * (1 - the sum of those set) / (the sum of the others)."""
    if all(number.value == value for number, value in moved.items()):
        return
    others, left = [number for number in row if number not in moved], 1 - sum(moved.values())
    named = listing(repr(number.path) for number in moved)
    if left < -_SLACK:
        raise InputError(f"{named} would sum to {1 - left:.6g}. Make them sum to 1 or less.")
    left, unnamed = max(left, 0), _unnamed_chance(specification, row)
    share = sum(number.value for number in others) + (unnamed or 0)
    if not share and left > _SLACK and len(others) + (unnamed is not None) != 1:
        fix = "The others have no proportions to keep: set them too." if others else "Make them sum to 1."
        raise InputError(f"{named} would leave a chance of {left:.6g} over. {fix}")
    for number in others:
        chance = left * number.value / share if share else left * (left > _SLACK and unnamed is None)
        _store(specification, number, float(f"{chance:.{_DIGITS}g}"))
    for number, value in moved.items():
        _store(specification, number, value)


def _unnamed_chance(specification: Specification, row: list[Number]) -> float | None:
    """What a finding or an intervention leaves to the states that it does not name, if there are any."""
    at, drivers = row[0].keys, specification.get("drivers") or {}
    if (driver := finding_on(at, drivers)) and len(row) < len(drivers[driver]["states"]):
        return max(1 - sum(number.value for number in row), 0)
    return None
