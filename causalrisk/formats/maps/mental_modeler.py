"""Mental Modeler's .mmp, in XML or JSON. Its scenarios repeat the concepts, and add nothing to the map."""

from collections.abc import Iterator
from typing import Any

from causalrisk.errors import InputError
from causalrisk.formats.json_text import parse_json
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.xml_text import parse_xml, text_of
from causalrisk.maps.cognitive_map import Arrow, Mention

_Concept = tuple[str, str, list[tuple[str, str]]]
"""An id, a name, and the id and influence of each of its effects."""


def read(reading: Reading) -> Iterator[Arrow | Mention]:
    data = reading.data()
    is_xml = data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
    concepts = (
        _from_xml(data, reading.path) if is_xml else _from_json(parse_json(reading.text(), reading.path), reading.path)
    )
    names = reading.distinct({key: name for key, name, _ in concepts})
    yield from map(Mention, names.values())
    for key, _, effects in concepts:
        for effect, influence in effects:
            if effect in names:
                yield reading.arrow(reading.path, names[key], names[effect], influence)
            else:
                reading.warn(f"{reading.path}: a link from '{names[key]}' leads to a deleted concept, and is not used.")


def _from_xml(data: bytes, source: str) -> list[_Concept]:
    return [
        (
            text_of(c, "id"),
            text_of(c, "name"),
            [(text_of(r, "id"), text_of(r, "influence")) for r in c.iter("relationship")],
        )
        for c in parse_xml(data, source).findall("concepts/concept")
    ]


def _from_json(document: Any, source: str) -> list[_Concept]:
    def text(value: object) -> str:
        return "" if value is None else str(value).strip()

    try:
        return [
            (
                text(c["id"]),
                text(c.get("name")),
                [(text(r["id"]), text(r.get("influence"))) for r in c.get("relationships") or []],
            )
            for c in document["concepts"]
        ]
    except (KeyError, TypeError, AttributeError):
        raise InputError(
            f"{source}: this is not a Mental Modeler map, with `concepts` that each have an `id`, nor Kumu's, with "
            "`connections`. Export it again."
        ) from None
