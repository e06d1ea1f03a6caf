"""Renaming, adding and removing a driver's states. Each function changes a specification in place, to be read again."""

import unicodedata
from collections.abc import Iterator
from typing import Any

from causalrisk.errors import InputError, listing, suggest
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import (
    Specification,
    children,
    is_doubt,
    mentions,
    node_and_cases,
    sections_by_name,
    value_at,
)
from causalrisk.model.years import undated


def rename_state(specification: Specification, driver: str, old: str, new: str) -> None:
    """Every row, condition, finding and intervention follows, so that no figure changes."""
    _position(specification, driver, old)
    if new.strip() == old:
        return
    new = _free_name(specification, driver, new)
    for at, by_key in list(_places(specification, driver)):
        holder, value = value_at(specification, at[:-1]), value_at(specification, at)
        if by_key:
            holder[at[-1]] = {new if state == old else state: item for state, item in value.items()}
        elif value == old:
            holder[at[-1]] = new


def add_state(specification: Specification, driver: str, name: str) -> None:
    """It comes last, and has no chance in any row. A ranked driver spreads itself over all its states."""
    node, name = specification["drivers"][driver], _free_name(specification, driver, name)
    node["states"].append(name)
    for row in _rows(node):
        if isinstance(row, list):
            row.append(0)


def _rows(node: dict[str, Any]) -> list[Any]:
    """Each row of a driver's chances, as a list or by state."""
    stated = [node.get("start"), *(part.get("p") for _, part in node_and_cases(node, ()))]
    return [row for row in stated if isinstance(row, list | dict)]


def remove_state(specification: Specification, driver: str, state: str) -> None:
    """Its chance and its band go to the state before it, or after it if it is the first."""
    node, index = specification["drivers"][driver], _position(specification, driver, state)
    if len(states := node["states"]) <= 2:
        raise InputError(f"'{driver}' needs two states at least. Rename '{state}' instead.")
    users = dict.fromkeys(
        f"'{at[1]}'"
        for at, by_key in _places(specification, driver)
        if (at[1] != driver or {"when", "after"} & {*at[2:-1]})
        and state in (value_at(specification, at) if by_key else [value_at(specification, at)])
    )
    if users:
        raise InputError(f"'{state}' is used by {listing(users)}. Change or remove each of those conditions first.")
    heir = index - 1 if index else 1
    for part, key in ((node, "start"), *((part, "state") for _, part in node_and_cases(node, ()))):
        if part.get(key) == state:
            part[key] = states[heir]
    for row in _rows(node):
        if isinstance(row, list):
            row[heir] = _sum(row[heir], row[index])
            del row[index]
        elif state in row:
            row[states[heir]] = _sum(row.get(states[heir], 0), row.pop(state))
    adverse = node.get("adverse", [])
    node["adverse"] = [one for one in (adverse if isinstance(adverse, list) else [adverse]) if one != state]
    node.get("meanings", {}).pop(state, None)
    for key in (key for key in ("adverse", "meanings") if not node.get(key)):
        node.pop(key, None)
    if "bands" in node:
        del node["bands"]["cuts"][min(index, heir)]
    del states[index]


def _sum(kept: Any, gone: Any) -> Any:
    if gone == 0:
        return kept
    if isinstance(kept, dict) or isinstance(gone, dict):
        raise InputError("its chance would join one that has a range or experts' answers. Remove those first.")
    return round(kept + gone, 12)


def _position(specification: Specification, driver: str, state: str) -> int:
    if state not in (states := specification["drivers"][driver]["states"]):
        raise InputError(f"'{driver}' has no state '{state}'. {suggest(state, states)}")
    return int(states.index(state))


def _free_name(specification: Specification, driver: str, name: str) -> str:
    """A reading such as `95` is taken too: the finding that holds it would come to mean the state."""
    if not (name := unicodedata.normalize("NFC", name.strip())):
        raise InputError("a state needs a name. Type one.")
    if any(value_at(specification, at) == name for at, _ in _places(specification, driver)):
        raise InputError(f"'{driver}' already has a state or a reading '{name}'. Choose another name.")
    return name


def _places(specification: Specification, driver: str) -> Iterator[tuple[Path, bool]]:
    """Where one of its states may be named, and whether as the keys of a mapping that stands there."""
    node, own = specification["drivers"][driver], ("drivers", driver)
    held = [((*at, key), part[key]) for at, part in node_and_cases(node, own) for key in ("p", "state") if key in part]
    held += [((*own, key), node[key]) for key in ("states", "adverse", "meanings", "start") if key in node]
    known = sections_by_name(specification)
    for at in (m.keys for m in mentions(specification) if undated(m.name, known) == driver and m.form == "key"):
        if not isinstance(finding := value_at(specification, at), dict):
            held.append((at, finding))
        else:
            held += [((*at, key), finding[key]) for key in ("states", "probability", "likelihood") if key in finding]
    for at, value in held:
        if isinstance(value, str):
            yield at, False
        elif isinstance(value, list):
            yield from (((*at, index), False) for index, item in children(value) if isinstance(item, str))
        elif isinstance(value, dict) and not is_doubt(value, at):
            yield at, True
