"""The numbers of a specification, each with its path: its keys joined by dots, a chance by its state."""

import copy
import dataclasses
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from causalrisk.distributions import AMOUNTS, COUNTS
from causalrisk.distributions.base import CHANCE, WHOLE
from causalrisk.model.formula import FormulaError, parse_formula
from causalrisk.model.literals import parse_number
from causalrisk.model.parsing.entries import Path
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
from causalrisk.model.years import undated

Scale = Literal["positive", "chance", "correlation", "real", "whole"]
"""Where a number may lie. Some positive numbers may also be 0, and some have narrower limits, which reading checks."""

_SIZES = ("value", "amount", "severity", "sizes", "threshold", "body", "tail")
"""These may be negative. A doubt on one is on its logarithm if all its figures are positive."""
_SCALES: dict[Any, Scale] = {
    **dict.fromkeys(("p", "leak", "probability", "p_zero", "tail_probability", "haircut", "share", "tau"), "chance"),
    **dict.fromkeys(_SIZES, "real"),
    "max_probability": "chance",
    "counts": "whole",
    "correlation": "correlation",
}
_BY_NAME = ("hits", "weights", "quantiles", "return_periods", "likelihood")
"""Keys under which the user chooses the keys."""
_AXES: dict[Scale, Axis] = {"positive": "log", "chance": "logit", "correlation": "correlation"}
COMPARISON = re.compile(r"(\s*[<>]?=?\s*)(\S.*)")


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
        take_doubts(specification, (section, name))
    return list(_of(specification, section, name))


def take_doubts(specification: Specification, node: Path) -> dict[Path, dict[str, Any]]:
    """Leave best values in the places of a node's doubts."""
    doubts = doubts_in(value_at(specification, node), node)
    for keys, written in doubts.items():
        value_at(specification, keys[:-1])[keys[-1]] = tidy(Doubt.of(written).best)
    return doubts


def doubt_on(number: Number, written: Mapping[str, Any]) -> Doubt:
    answers, key = answers_in(written), next(key for key in reversed(number.keys) if isinstance(key, str))
    is_value = key in _SIZES or number.keys[-2] == "per_event" or len(_changed_at(number.keys)) == 1
    is_size = number.scale == "real" and is_value and all(answer.low > 0 for answer in answers)
    return Doubt.of(written, "log" if is_size else _AXES.get(number.scale, "linear"))


def joined(keys: Path) -> str:
    return ".".join(map(str, keys))


def _of(specification: Specification, section: str, name: str) -> Iterator[Number]:
    node, keys = specification[section][name], (section, name)
    drivers = specification.get("drivers") or {}
    cells = correlation_cells(node, keys) if section == "totals" else []
    pairs, stated = {at: (a, b) for a, b, at in cells}, {(a, b): at for a, b, at in cells}
    texts, done = dict(formulas(node, keys)), set[Path]()
    rows = {(*at, "p") for at, part in node_and_cases(node, keys) if "p" in part} | {(*keys, "start")}
    for at, written in leaves(node, keys):
        if at in done or at[:-1] in done or at[2:3] in (("bands",), ("meanings",)):
            continue
        if at[:-1] in rows:
            done.add(at[:-1])
            yield from _by_state(specification, at[:-1], node["states"], whole=True)
        elif section in ("scenarios", "actions", "appetite", "beliefs") and (driver := finding_on(at, drivers)):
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
                yield Number(joined(at), at, written, "chance")
        elif at in pairs:
            a, b = pairs[at]
            done.add(stated.get((b, a), at))
            if a != b:
                yield Number(joined(at), at, written, "correlation", mirror=stated.get((b, a)))
        elif (value := _value(at, written, at in texts, drivers)) is not None:
            row = at[:-2] if at[-3:-2] == ("parts",) and at[-1] == "p" else None
            row = at[:-1] if at[-2] == "p" and isinstance(at[-1], int) and len(at) > 4 else row
            row = None if at[2] == "posterior" else row  # draws of a chance do not sum to 1
            yield Number(joined(at), at, value, _scale(specification, at), row)


def finding_on(at: Path, drivers: Mapping[str, Any]) -> str | None:
    """The driver whose finding or intervention holds this place."""
    if len(at) < 4 or at[2] not in ("given", "do", "when", "chance_of"):
        return None
    name = undated(str(at[4] if isinstance(at[3], int) and len(at) > 4 else at[3]), drivers)
    return name if name in drivers else None


def _changed_at(at: Path) -> Path:
    """The keys within an intervention, from the name of its node on."""
    return () if len(at) < 4 or at[2] != "do" else at[4 if isinstance(at[3], int) else 3 :]


def _by_state(specification: Specification, at: Path, states: list[str], whole: bool) -> Iterator[Number]:
    row, are_chances = value_at(specification, at), at[-1] != "likelihood"
    for index, state in enumerate(states):
        if isinstance(row, list) or state in row or whole:
            key, written = (index, row[index]) if isinstance(row, list) else (state, row.get(state, 0))
            if (value := parse_number(str(written))) is not None:
                scale: Scale = "chance" if are_chances else "positive"
                yield Number(joined((*at, state)), (*at, key), value, scale, at if are_chances else None)


def is_range(at: Path) -> bool:
    return "when" in at[2:] or "given" in at[2:] or at[2:3] == ("chance_of",)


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
    if is_range(at) and undated(str(tested), drivers) not in drivers and (comparison := COMPARISON.fullmatch(written)):
        return parse_number(comparison[2])
    return None


def _scale(specification: Specification, at: Path) -> Scale:
    if is_range(at) or (at[0] in ("appetite", "beliefs") and at[2] == "above"):
        return "real"
    if at[0] == "beliefs" and at[2] == "is":
        belief = value_at(specification, at[:2])
        return "real" if "mean_of" in belief else "positive" if "events_of" in belief else "chance"
    if at[-2] == "per_event":
        return "real"
    if at[2] == "posterior":
        if at[3] == "error" or "weights" in at[3:]:
            return "positive"
        at = (*at[:2], *at[3:-1])
    while isinstance(at[-1], int):
        at = at[:-1]
    if len(at) > 3 and at[-2] in _BY_NAME:
        normal = at[-2] in ("quantiles", "return_periods") and value_at(specification, at[:-2]).get("dist") == "normal"
        return "chance" if at[-2] == "hits" else "real" if normal else "positive"
    if at[2:] in (("copula", "theta"), ("copula", "tau")) and value_at(specification, at) < 0:
        return "real" if at[3] == "theta" else "correlation"
    if at[2] == "effects":
        return "positive"
    if changed := _changed_at(at):
        if undated(str(changed[0]), losses := specification.get("losses") or ()) in losses:
            return "chance" if at[-1] == "share" else "positive"
        if len(changed) == 1:
            return "real"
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


def tidy(value: float) -> float:
    return int(value) if float(value).is_integer() and abs(value) < 1e15 else value
