"""draw.io (diagrams.net). Each page is a list of cells, as XML or as base64(deflate(percent-encoded XML))."""

import base64
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element

from causalrisk.errors import InputError, listing
from causalrisk.formats.files import MEGABYTE
from causalrisk.formats.maps import drawing
from causalrisk.formats.maps.reading import MAX_BYTES, Reading
from causalrisk.formats.sheets import tidy
from causalrisk.formats.xml_text import parse_xml
from causalrisk.maps.cognitive_map import Arrow, Mention
from causalrisk.maps.signs import sign_in

_POINTED = ("classic", "block", "open", "async", "doubleBlock")


@dataclass(frozen=True)
class _Cell:
    label: str
    style: Mapping[str, str]
    facts: Mapping[str, str]
    """The attributes, such as `edge`, `parent`, `source` and `target`."""


def read(reading: Reading) -> Iterator[Arrow | Mention]:
    root = parse_xml(reading.data(), reading.path)
    if root.tag == "svg" and root.get("content", "").startswith("<"):
        root = parse_xml(root.attrib["content"].encode(), reading.path)
    if root.tag not in ("mxfile", "mxgraphmodel"):
        raise InputError(f"{reading.path}: the file holds no draw.io diagram. Save it from draw.io as .drawio.")
    pages, room = root.findall("diagram") or [root], MAX_BYTES
    for number, page in enumerate(pages, 1):
        place = f"{reading.path}, page '{page.get('name', number)}'" if len(pages) > 1 else reading.path
        if packed := (page.text or "").strip():
            room -= len(data := _inflated(packed, room, place))
            page = parse_xml(unquote_to_bytes(data), place)
        yield from _page(_cells(page), place, reading)


def _inflated(packed: str, room: int, place: str) -> bytes:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        data = inflater.decompress(base64.b64decode(packed), room + 1)
    except (ValueError, zlib.error):
        data = b""
    if len(data) > room:
        raise InputError(f"{place}: unpacked, the diagram passes the limit of {MAX_BYTES // MEGABYTE} MB. Split it.")
    if not inflater.eof:
        raise InputError(f"{place}: the compressed diagram is damaged. Save it again from draw.io.")
    return data


def _cells(page: Element) -> dict[str, _Cell]:
    """A cell with data of its own is wrapped in an object, which then holds its id and label."""
    cells: dict[str, _Cell] = {}
    for outer in page.iterfind(".//root/*"):
        inner = next(outer.iter("mxcell"), outer)
        style = {key: value for key, _, value in (part.partition("=") for part in inner.get("style", "").split(";"))}
        label = outer.get("label") or inner.get("value", "")
        if outer.get("placeholders") == "1":
            parts = re.split(r"%(\w+)%", label)
            parts[1::2] = [outer.get(name.lower(), f"%{name}%") for name in parts[1::2]]
            label = "".join(parts)
        is_html = style.get("html") == "1" or style.get("whiteSpace") == "wrap" or "</" in label or "<br" in label
        label = drawing.without_html(label) if is_html else tidy(label)
        cells[outer.get("id", f"cell {len(cells)}")] = _Cell(label, style, inner.attrib)
    return cells


def _page(cells: Mapping[str, _Cell], place: str, reading: Reading) -> Iterator[Arrow | Mention]:
    children = defaultdict[str, list[str]](list)
    for key, cell in cells.items():
        children[cell.facts.get("parent", "")].append(key)
    edges = {key: cell for key, cell in cells.items() if cell.facts.get("edge") == "1"}
    shapes = {k: c for k, c in cells.items() if c.facts.get("vertex") == "1" and c.facts.get("parent") not in edges}
    owners = {key: _owner(key, shapes, children) for key in shapes}
    lines = [
        drawing.Line(
            owners.get(edge.facts.get("source", ""), ""),
            owners.get(edge.facts.get("target", ""), ""),
            drawing.sign_label([edge.label, *(cells[child].label for child in children[key])]),
            (_head(edge, "startArrow", "none"), _head(edge, "endArrow", "classic")),
        )
        for key, edge in edges.items()
    ]
    linked = {end for line in lines for end in (line.source, line.target)}
    junctions = {key for key, cell in shapes.items() if cell.style.get("shape") == "waypoint" and not cell.label}
    apart = {key: cell for key, cell in shapes.items() if key not in linked and cell.label and not children[key]}
    notes = {k: c.label for k, c in apart.items() if "text" in c.style or c.style.get("shape") == "note"}
    concepts = (linked | (apart.keys() - notes.keys())) - junctions
    names = reading.distinct({key: cell.label for key, cell in shapes.items() if key in concepts})
    if notes:
        signs = any(sign_in(note) and not note.isdecimal() for note in notes.values())
        reading.warn(
            f"{place}: text that is joined to nothing is not used: {listing(map(repr, notes.values()), most=3)}."
            + " To give an arrow a sign, double-click the arrow and type it." * signs
        )
    if any(cell.facts.get("visible") == "0" for cell in cells.values()):
        reading.warn(f"{place}: hidden layers and shapes are read too. Delete those that are no part of the map.")
    yield from map(Mention, names.values())
    yield from drawing.arrows_of(drawing.without_step_numbers(lines, place, reading), names, place, reading, junctions)


def _owner(key: str, shapes: Mapping[str, _Cell], children: Mapping[str, Sequence[str]]) -> str:
    """A blank shape stands for the one text that is grouped with it."""
    if shapes[key].label:
        return key
    parent = shapes[key].facts.get("parent", "")
    group = children.get(key) or (children[parent] if parent in shapes and len(children[parent]) == 2 else ())
    labelled = [other for other in group if other in shapes and shapes[other].label]
    return labelled[0] if len(labelled) == 1 else key


def _head(edge: _Cell, end: str, default: str) -> int:
    kind = edge.style.get(end, default)
    if kind in ("none", "") or edge.style.get("shape") == "link":
        return drawing.NO_HEAD
    return drawing.POINT if kind.startswith(_POINTED) else drawing.ORNAMENT
