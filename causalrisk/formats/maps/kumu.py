"""Kumu's JSON: a blueprint, whose connections name labels or ids, or a whole project, whose fields are `attributes`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from causalrisk.errors import InputError
from causalrisk.formats.maps import drawing
from causalrisk.formats.maps.reading import Reading, first_of, role_in
from causalrisk.maps.cognitive_map import Arrow, Mention, name_key
from causalrisk.maps.signs import sign_in

_HEADS = {"mutual": (drawing.POINT, drawing.POINT), "undirected": (drawing.NO_HEAD, drawing.NO_HEAD)}
_END_SIGNS = {"++": "+", "--": "+", "+-": "-", "-+": "-"}
"""A sign at each end of a connection: less bringing less is a positive link."""


def end_signs(types: Iterable[str], place: str, reading: Reading) -> Mapping[str, str]:
    """The sign that each type stands for, if the types are signs at both ends and not a scale from `--` to `++`."""
    used = {text for text in types if text in _END_SIGNS or sign_in(text)}
    mixed = used & {"+-", "-+"}
    if mixed and used <= _END_SIGNS.keys():
        reading.warn(
            f"{place}: the types are read as a sign at each end, so ++ and -- are positive, and +- and -+ negative. "
            "If they mean something else, write + or -."
        )
        return _END_SIGNS
    if mixed or "--" in used:
        reading.warn(
            f"{place}: the type -- is read as negative, and +- and -+ as unknown. If they are a sign at each end, "
            "write + for --, and - for the others."
        )
    return {}


def read(document: Mapping[str, Any], reading: Reading) -> Iterator[Arrow | Mention]:
    elements, connections = (_records(document, part, reading.path) for part in ("elements", "connections"))
    by_id = {first_of(element, "_id", "id", "label"): element for element in elements}
    names = reading.distinct({key: first_of(element, "label", "name", "id") for key, element in by_id.items()})
    keys = {name_key(name): key for key, name in names.items()} | {e["id"]: k for k, e in by_id.items() if "id" in e}
    for key, element in by_id.items():
        yield Mention(names[key], role_in([first_of(element, "element type", "type"), element.get("tags", "")]))

    def ends(text: str, is_project: bool) -> list[str]:
        """A blueprint's connection may bring in an element by naming it. A project's has lost its element."""
        whole = text in names or name_key(text) in keys
        parts = [text] if whole else [part.strip() for part in text.split("|")]
        found = [part if part in names else keys.get(part) or keys.get(name_key(part), part) for part in parts]
        for key in (key for key in found if key and key not in names and not is_project):
            names[key] = key
            if elements:
                reading.warn(f"{reading.path} links '{key}', which the elements lack. Check for a renaming.")
        return found

    lines = []
    paired = end_signs((first_of(one, "connection type", "type") for one in connections), reading.path, reading)
    for connection in connections:
        sources, targets = (ends(connection.get(end, ""), "_id" in connection) for end in ("from", "to"))
        if connection.get("reversed") == "True":
            stored = " -> ".join(names.get(end[0], "(no concept)") for end in (sources, targets))
            reading.warn(
                f"{reading.path}: {stored} is marked as reversed, and is read the other way. Check its direction."
            )
            sources, targets = targets, sources
        said = [connection.get(key, "") for key in ("connection type", "type", "label")]
        sign = first_of(connection, "sign", "polarity") or drawing.sign_label(
            filter(sign_in, map(paired.get, said, said))
        )
        heads = _HEADS.get(connection.get("direction", "").lower(), (drawing.NO_HEAD, drawing.POINT))
        strength = first_of(connection, "strength", "weight", "influence", "value")
        lines += [drawing.Line(source, target, sign, heads, strength) for source in sources for target in targets]
    yield from drawing.arrows_of(lines, names, reading.path, reading)


def _records(document: Mapping[str, Any], part: str, path: str) -> list[dict[str, str]]:
    """Each one's fields as text, by their names in lower case."""

    def text(value: object) -> str:
        return "|".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value).strip()

    try:
        return [
            {key.lower(): text(value) for key, value in ((item.get("attributes") or {}) | item).items()}
            for item in document.get(part) or []
        ]
    except (TypeError, AttributeError):
        raise InputError(f"{path}: `{part}` is not a list of Kumu's {part}. Export the file again.") from None
