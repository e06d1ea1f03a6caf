"""`--given` and `--do`, turned into the words that a model file uses for the same evidence."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from causalrisk.errors import InputError

if TYPE_CHECKING:
    from causalrisk.model import Model

_SIGN = re.compile(r">=|<=|[=~<>]")
_BETWEEN = re.compile(r"\s*([-+.\d][^<]*?)\s*<(=?)\s*(.+?)\s*(<=?.+)")


def parse_findings(texts: Sequence[str] | None, model: "Model", option: str) -> list[Mapping[str, Any]]:
    from causalrisk.model.horizon import one_year

    model = one_year(model)
    found: list[Mapping[str, Any]] = []
    by_keys: dict[str, Any] = {}
    for text in (unicodedata.normalize("NFC", text) for text in texts or ()):
        if option != "--do" or not (change := _parse_change(text, model)):
            found += _parse(text, model, option)
        elif len(change[0]) == 1 or not _put(by_keys, *change):
            alone: dict[str, Any] = {}
            _put(alone, *change)
            found.append(alone)
    return [*found, *([by_keys] if by_keys else [])]


def _node(name: str, model: "Model") -> str:
    """The stated node that a name stands for, in whichever year."""
    from causalrisk.model.model import linked_nodes
    from causalrisk.model.years import undated

    return undated(name, linked_nodes(model))


def _parse_change(text: str, model: "Model") -> tuple[list[str], Any] | None:
    """The keys and the value of `NAME=VALUE` or `NAME.KEY=VALUE`, where that is about no driver."""
    from causalrisk.formats.yaml_text import parse_yaml

    for sign in re.finditer("=", text):
        path, value = text[: sign.start()].strip(), text[sign.end() :].strip()
        if _node(path, model) in model.drivers:
            return None
        starts = (path[: dot.start()] for dot in re.finditer(r"\.", f"{path}."))
        if named := [n for n in starts if _node(n, model) in {*model.quantities, *model.losses, *model.totals}]:
            name = max(named, key=len)
            keys = [name, *path[len(name) :].split(".")[1:]]
            if not value.startswith(("{", "[")):
                return keys, value
            if (document := parse_yaml(value, f"--do {path}")).faults:
                raise InputError(*document.faults)
            return keys, document.data
    return None


def _put(nested: dict[str, Any], keys: Sequence[str], value: Any) -> bool:
    """The terms of one cover may come in several options. False if the place is taken."""
    for key in keys[:-1]:
        if not isinstance(nested := nested.setdefault(key, {}), dict):
            return False
    is_free = keys[-1] not in nested
    nested.setdefault(keys[-1], value)
    return is_free


def _parse(text: str, model: "Model", option: str) -> list[Mapping[str, Any]]:
    """Names and states may themselves hold signs, commas and colons, so known ones are tried first."""
    known = {*model.drivers, *model.quantities, *model.losses, *model.totals}
    splits = [(text[: m.start()].strip(), m[0], text[m.end() :].strip()) for m in _SIGN.finditer(text)]
    if not splits:
        if option == "--do":
            raise InputError(f"--do has '{text}', where it needs NAME=STATE, QUANTITY=20 or such as LOSS.frequency=2.")
        quoting = ' Put a range in quotes, as "total>100", or the shell takes the > for itself.' * (
            text not in model.drivers
        )
        raise InputError(f"{option} has '{text}', where it needs NAME=STATE.{quoting}")
    name, sign, rest = next((split for split in splits if _node(split[0], model) in known), splits[0])
    node = _node(name, model)
    if node not in known and (between := _BETWEEN.fullmatch(text)):
        return [{between[3]: f">{between[2]}{between[1]}"}, {between[3]: between[4]}]
    if node not in model.drivers:
        return [{name: sign + rest}]
    states = model.drivers[node].states
    if sign not in "=~":
        return [{name: sign + rest}]
    if sign == "=" and rest in states:
        return [{name: rest}]
    parts = [part.strip() for part in rest.split(",")]
    numbered = [part.rpartition(":") for part in parts if ":" in part and part not in states]
    values = {state.strip(): value for state, _, value in numbered}
    if sign == "~":
        return [{name: {"likelihood": values if numbered else parts}}]
    if not numbered:
        is_reading = model.drivers[node].bands and not set(parts) & set(states)
        return [{name: parts if len(parts) > 1 and not is_reading else rest}]
    if len(numbered) == len(parts):
        return [{name: {"probability": values}}]
    if len(numbered) > 1 or ":" not in parts[-1]:
        raise InputError(
            f"{option} has '{text}'. Give each state a chance, A:20%,B:30%, or one for all of them, A,B:50%."
        )
    return [{name: {"states": [*parts[:-1], *values], "probability": numbered[0][2]}}]
