"""The numbers of a specification, each with its path: its keys joined by dots, a chance by its state."""

import copy
import dataclasses
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from causalrisk.distributions import AMOUNTS, COUNTS
from causalrisk.distributions.base import CHANCE, WHOLE
from causalrisk.errors import InputError, listing, suggest
from causalrisk.model.formula import FormulaError, parse_formula
from causalrisk.model.literals import parse_number
from causalrisk.model.parsing.entries import Path, reading
from causalrisk.model.references import (
    Specification,
    correlation_cells,
    doubts_in,
    formulas,
    leaves,
    node_and_cases,
    sections_by_name,
    value_at,
)
from causalrisk.model.spread import Axis, Doubt, answers_in

Scale = Literal["positive", "chance", "correlation", "real", "whole"]
"""Where a number may lie. Some positive numbers may also be 0, and some have narrower limits, which reading checks."""

_SIZES = ("value", "amount", "severity", "sizes", "threshold", "body", "tail")
"""These may be negative. A doubt on one is on its logarithm if all its figures are positive."""
_SCALES: dict[Any, Scale] = {
    **dict.fromkeys(("p", "leak", "probability", "p_zero", "tail_probability", "haircut", "tau"), "chance"),
    **dict.fromkeys(_SIZES, "real"),
    "max_probability": "chance",
    "correlation": "correlation",
}
_BY_NAME = ("hits", "weights", "quantiles", "likelihood")
"""Keys under which the user chooses the keys."""
_AXES: dict[Scale, Axis] = {"positive": "log", "chance": "logit", "correlation": "correlation"}
_COMPARISON = re.compile(r"(\s*[<>]?=?\s*)(\S.*)")
_DIGITS = 12
"""Kept of a rescaled chance: 0.3 stays clear of 0.30000000000000004, and a difference quotient has digits to spare."""
_SLACK = 1e-9
"""Chances that are set together may miss 1 by this much, which is rounding."""


@dataclass(frozen=True)
class Number:
    path: str
    keys: Path
    """Where it stands in the specification. The first two are its section and its node."""
    value: float
    scale: Scale
    row: Path | None = None
    """The keys of the chances that it sums to 1 with."""
    mirror: Path | None = None
    """Where a correlation is stated a second time."""


def numbers_in(specification: Specification) -> list[Number]:
    """Every number, node by node. A state that a row leaves out has the chance 0. A formula's numbers are its text."""
    nodes = sections_by_name(specification).items()
    return [number for name, section in nodes for number in numbers_of(specification, section, name)]


def numbers_of(specification: Specification, section: str, name: str) -> list[Number]:
    """The numbers of one node. One with a doubt has its best value."""
    if doubts_in(node := specification[section][name], (section, name)):
        specification = specification | {section: specification[section] | {name: copy.deepcopy(node)}}
        _take_doubts(specification, (section, name))
    return list(_of(specification, section, name))


def _take_doubts(specification: Specification, node: Path) -> dict[Path, dict[str, Any]]:
    """Leave best values in the places of a node's doubts."""
    doubts = doubts_in(value_at(specification, node), node)
    for keys, written in doubts.items():
        value_at(specification, keys[:-1])[keys[-1]] = _plain(Doubt(answers_in(written)).best)
    return doubts


def doubt_on(number: Number, written: Mapping[str, Any]) -> Doubt:
    answers, key = answers_in(written), next(key for key in reversed(number.keys) if isinstance(key, str))
    is_size = number.scale == "real" and key in _SIZES and all(answer.low > 0 for answer in answers)
    return Doubt(answers, "log" if is_size else _AXES.get(number.scale, "linear"))


def _joined(keys: Path) -> str:
    return ".".join(map(str, keys))


def _of(specification: Specification, section: str, name: str) -> Iterator[Number]:
    node, keys = specification[section][name], (section, name)
    drivers = specification.get("drivers") or {}
    cells = correlation_cells(node, keys) if section == "totals" else []
    pairs, stated = {at: (a, b) for a, b, at in cells}, {(a, b): at for a, b, at in cells}
    texts, done = dict(formulas(node, keys)), set[Path]()
    rows = {(*at, "p") for at, part in node_and_cases(node, keys) if "p" in part}
    for at, written in leaves(node, keys):
        if at in done or at[:-1] in done:
            continue
        if at[:-1] in rows:
            done.add(at[:-1])
            yield from _by_state(specification, at[:-1], node["states"], whole=True)
        elif section in ("scenarios", "actions", "appetite") and (driver := _finding_on(at, drivers)):
            if isinstance(written, str) or written is None:
                continue
            if (
                at[-2] in ("probability", "likelihood")
                and isinstance(value_at(specification, at[:-2]), dict)
                and (len(at) - 2 > 3 + isinstance(at[3], int))
            ):
                done.add(at[:-1])
                yield from _by_state(specification, at[:-1], drivers[driver]["states"], whole=False)
            else:
                yield Number(_joined(at), at, written, "chance")
        elif at in pairs:
            a, b = pairs[at]
            done.add(stated.get((b, a), at))
            if a != b:
                yield Number(_joined(at), at, written, "correlation", mirror=stated.get((b, a)))
        elif (value := _value(at, written, at in texts, drivers)) is not None:
            row = at[:-2] if at[-3:-2] == ("parts",) and at[-1] == "p" else None
            row = at[:-1] if at[-2] == "p" and isinstance(at[-1], int) and len(at) > 4 else row
            yield Number(_joined(at), at, value, _scale(specification, at), row)


def _finding_on(at: Path, drivers: Mapping[str, Any]) -> str | None:
    """The driver whose finding or intervention holds this place."""
    if len(at) < 4 or at[2] not in ("given", "do", "when"):
        return None
    name = str(at[4] if isinstance(at[3], int) and len(at) > 4 else at[3])
    return name if name in drivers else None


def _by_state(specification: Specification, at: Path, states: list[str], whole: bool) -> Iterator[Number]:
    row, are_chances = value_at(specification, at), at[-1] != "likelihood"
    for index, state in enumerate(states):
        if isinstance(row, list) or state in row or whole:
            key, written = (index, row[index]) if isinstance(row, list) else (state, row.get(state, 0))
            if (value := parse_number(str(written))) is not None:
                scale: Scale = "chance" if are_chances else "positive"
                yield Number(_joined((*at, state)), (*at, key), value, scale, at if are_chances else None)


def _is_range(at: Path) -> bool:
    return "when" in at[2:] or "given" in at[2:]


def _value(at: Path, written: Any, is_formula: bool, drivers: Mapping[str, Any]) -> float | None:
    """Reading has stored each number as one, but for a constant formula (`1/3`) and a comparison (`>80`)."""
    if isinstance(written, bool) or (at[-1] == "note" and at[-2] not in (*_BY_NAME, "when", "given")):
        return None
    if not isinstance(written, str):
        return written if isinstance(written, int | float) else None
    if is_formula:
        try:
            formula = parse_formula(written, ())
        except FormulaError:
            return None
        return None if formula.names else float(formula.evaluate({}))
    tested = at[-2] if isinstance(at[-1], int) else at[-1]
    if _is_range(at) and tested not in drivers and (comparison := _COMPARISON.fullmatch(written)):
        return parse_number(comparison[2])
    return None


def _scale(specification: Specification, at: Path) -> Scale:
    if _is_range(at) or (at[0] == "appetite" and at[-1] == "above"):
        return "real"
    if at[2] == "posterior":
        if at[3] == "error" or "weights" in at[3:]:
            return "positive"
        at = (*at[:2], *at[3:-1])
    while isinstance(at[-1], int):
        at = at[:-1]
    if len(at) > 3 and at[-2] in _BY_NAME:
        normal = at[-2] == "quantiles" and value_at(specification, at[:-2]).get("dist") == "normal"
        return "chance" if at[-2] == "hits" else "real" if normal else "positive"
    if at[2] == "effects":
        return "positive"
    name = value_at(specification, at[:-1]).get("dist")
    if name == "normal" and at[-1] in ("typically", "above"):
        return "real"
    family: Any = {**AMOUNTS, **COUNTS}.get(name)
    for field in dataclasses.fields(family) if family else ():
        if field.name == at[-1]:
            rule = field.metadata["rule"]
            return (
                "whole" if rule is WHOLE else "chance" if rule is CHANCE else "real" if rule.holds(-1) else "positive"
            )
    return "correlation" if at[2:4] == ("copula", "correlation") else _SCALES.get(at[-1], "positive")


def set_numbers(specification: Specification, values: Mapping[str, Any]) -> set[str]:
    """Set numbers by their paths, in place, and name the nodes that hold them.

    The other chances of a row share what is left, in their proportions. A value may be a doubt. A number that has
    one, and moves, takes it along.
    """
    starts = {path[:index] for path in map(str, values) for index, letter in enumerate(path) if letter == "."}
    nodes = [(section, name) for name, section in sections_by_name(specification).items()]
    nodes = [keys for keys in nodes if _joined(keys) in starts]
    doubts = {at: written for keys in nodes for at, written in _take_doubts(specification, keys).items()}
    near = [number for keys in nodes for number in _of(specification, *keys)]
    stated: dict[Number, dict[str, Any] | None] = {}
    by_path: dict[str, list[Number]] = {}
    for number in near:
        by_path.setdefault(number.path, []).append(number)
    rows: dict[Path, dict[Number, float]] = {}
    for path, given in values.items():
        if path not in by_path:
            raise _no_number(str(path), near or numbers_in(specification))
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
    with reading({path: given}, "the model") as root:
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


def _no_number(path: str, numbers: list[Number]) -> InputError:
    paths = [number.path for number in numbers]
    if inside := [known for known in paths if known.startswith(f"{path}.")]:
        return InputError(f"'{path}' is not one number. Choose from {listing(map(repr, inside), 'or')}.")
    return InputError(f"the model has no number '{path}'. {suggest(path, paths)}")


def _store(specification: Specification, number: Number, value: float) -> None:
    for keys in filter(None, (number.keys, number.mirror) if value != number.value else ()):
        holder = value_at(specification, keys[:-1])
        sign = _COMPARISON.fullmatch(str(holder[keys[-1]])) if _is_range(keys) else None
        holder[keys[-1]] = f"{sign[1]}{value:.15g}" if sign and sign[1] else _plain(value)


def _plain(value: float) -> float:
    return int(value) if float(value).is_integer() and abs(value) < 1e15 else value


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
    if (driver := _finding_on(at, drivers)) and len(row) < len(drivers[driver]["states"]):
        return max(1 - sum(number.value for number in row), 0)
    return None
