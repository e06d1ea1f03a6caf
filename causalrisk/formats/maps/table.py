"""Maps in tables: link lists, adjacency matrices, and Kumu's sheets of elements and connections."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from causalrisk.errors import InputError, listing
from causalrisk.formats.csv_text import csv_text, unguarded
from causalrisk.formats.files import FilePath
from causalrisk.formats.maps.kumu import end_signs
from causalrisk.formats.maps.link_rows import unanswered
from causalrisk.formats.maps.matrix import find_matrix, read_matrix
from causalrisk.formats.maps.reading import Reading, role_in
from causalrisk.formats.sheets import Sheet
from causalrisk.formats.table_source import read_sheets
from causalrisk.formats.tables import Columns, Header, Wanted, find_header, missing_columns, read_columns
from causalrisk.formats.unseen import visible_first
from causalrisk.maps.cognitive_map import Arrow, CognitiveMap, Mention, name_key
from causalrisk.maps.signs import as_number, sign_in

HEADINGS = {
    "from": ["from", "cause", "source", "from concept", "source concept", "origin", "sender", "von", "ursache"],
    "to": [
        "to",
        "effect",
        "target",
        "to concept",
        "target concept",
        "destination",
        "receiver",
        "consequence",
        "nach",
        "wirkung",
    ],
    "sign": ["sign", "polarity", "+/-", "vorzeichen", "signs"],
    "strength": ["strength", "weight", "value", "influence", "gewicht", "strengths", "weights", "values"],
    "participant": [
        "participant",
        "person",
        "stakeholder",
        "respondent",
        "interviewee",
        "expert",
        "author",
        "who",
        "by",
    ],
}
_PERHAPS_SIGN = ("label", "type", "direction", "relation", "relationship", "link", "effect")
"""Headings that hold the sign in some tools, and anything at all in others."""
_WRITTEN = ("from", "to", "sign", "strength", "participant", "role")
_OTHER = "column "
_ELEMENTS = {"name": ["label", "concept", "name", "element"], "id": ["id"], "role": ["role", "type"], "tags": ["tags"]}
_UNNAMED_SHEET = re.compile(r"(?i)(sheet|tabelle|feuil|hoja|foglio|blad) ?\d+")


def read(reading: Reading) -> Iterator[Arrow | Mention]:
    wanted = HEADINGS | {role: [heading] for role, heading in reading.columns.items()}
    required = list(dict.fromkeys(["from", "to", *reading.columns]))
    sheets = [sheet for sheet in read_sheets(reading.path, reading.encoding) if "(ignore)" not in sheet.name.lower()]
    others = {heading: [heading] for heading in (*_PERHAPS_SIGN, "role")}
    found = [(sheet, find_header(sheet, others | wanted, required) or find_matrix(sheet)) for sheet in sheets]
    maps = visible_first(((sheet, start) for sheet, start in found if start), lambda one: one[0])
    if not maps:
        first = max(read_sheets(reading.path, reading.encoding), key=lambda sheet: bool(find_header(sheet, wanted)))
        faults = missing_columns(first, wanted, {role: f"--{role}" for role in required}).faults
        raise InputError(f"{' '.join(faults)} A matrix needs the same concepts along its top and down its side.")
    labels: dict[str, str] = {}
    elements = [item for sheet, start in found if not start for item in _elements(sheet, labels, reading)]
    listed = {name_key(item.name) for item in elements}
    for sheet, start in maps:
        person = f"{Path(sheet.source).stem} {sheet.name}" if _UNNAMED_SHEET.fullmatch(sheet.name) else sheet.name
        items = (
            _links(read_columns(_with_other_columns(start)), labels, listed, reading)
            if isinstance(start, Header)
            else read_matrix(sheet, start, reading)
        )
        statements = [replace(item, person=item.person or person) if len(maps) > 1 else item for item in items]
        yield from statements
        if listed and isinstance(start, Header):
            _warn_of_unlisted(statements, listed, sheet, reading)
        elements = [replace(item, person=statements[0].person) if statements else item for item in elements]
    yield from elements


def _warn_of_unlisted(statements: Sequence[Arrow | Mention], listed: set[str], sheet: Sheet, reading: Reading) -> None:
    ends = dict.fromkeys(end for item in statements if isinstance(item, Arrow) for end in (item.cause, item.effect))
    if unlisted := [repr(name) for name in ends if name_key(name) not in listed]:
        reading.warn(
            f"{sheet.place()} links {listing(unlisted, most=4)}, which the list of concepts lacks. Check for a "
            "renaming."
        )


def _elements(sheet: Sheet, labels: dict[str, str], reading: Reading) -> list[Mention]:
    """A list of concepts. Their labels are noted by id, as connections may name either."""
    header = find_header(sheet, _ELEMENTS, ["name"])
    if header is None or (len(header.positions) == 1 and not re.search("(?i)element|concept|node", sheet.name)):
        reading.warn(f"{sheet.place()} holds no link list, matrix or list of concepts, and is not used.")
        return []
    rows = _rows(read_columns(header))
    labels |= {row["id"]: row["name"] for row in rows if row.get("id") and row["name"]}
    return [Mention(row["name"], role_in([row.get("role", ""), row.get("tags", "")])) for row in rows if row["name"]]


def _rows(table: Columns) -> list[dict[str, str]]:
    return [
        dict(zip(table.cells, map(unguarded, cells), strict=True)) for cells in zip(*table.cells.values(), strict=True)
    ]


def _with_other_columns(header: Header) -> Header:
    """Any column may turn out to hold the signs."""
    others = {
        f"{_OTHER}{at}": at
        for at, heading in enumerate(header.cells)
        if at not in header.positions.values() and header.cells.count(heading) == 1
    }
    return replace(header, positions={**header.positions, **others})


def _unusual_sign_column(table: Columns, reading: Reading) -> str:
    """A column under another heading that is mostly signs: symbols or words of both kinds, or else signed numbers."""
    worded, numeric = [], []
    for role in (role for role in table.cells if role.startswith(_OTHER)):
        cells = [cell for cell in table.cells[role] if cell]
        signs = [sign for cell in cells if as_number(cell) is None and (sign := sign_in(cell))]
        numbers = [number for cell in cells if (number := as_number(cell)) is not None]
        worded += [role] * (len(set(signs)) == 2 and 2 * len(signs) > len(cells))
        numeric += [role] * (2 * len(numbers) > len(cells) and min(numbers) < 0)
    place, found = table.header.sheet.place(), worded or numeric
    if len(found) > 1:
        headings = listing([repr(table.heading(role)) for role in found], "or", most=4)
        reading.warn(f"{place}: the signs could stand in {headings}, so none is used. Name the column with --sign.")
    elif found:
        reading.warn(
            f"{place}: the signs are taken from '{table.heading(found[0])}'. If they stand elsewhere, name the column "
            "with --sign."
        )
        return found[0]
    return "sign"


def _sign_column(table: Columns, reading: Reading) -> str:
    def signed(role: str) -> int:
        return sum(
            bool(sign_in(cell) or cell in ("+-", "-+")) and not cell.isdigit() for cell in table.cells.get(role, ())
        )

    if "sign" in table.cells:
        return "sign"
    positions = table.header.positions
    best = max(
        (role for role in _PERHAPS_SIGN if positions.get(role) not in (positions["from"], positions["to"])), key=signed
    )
    if 2 * signed(best) >= sum(map(bool, table.cells.get(best, "?"))) > 0:
        return best
    return "sign" if _has_negative_strengths(table) else _unusual_sign_column(table, reading)


def _has_negative_strengths(table: Columns) -> bool:
    return any(sign_in(cell) == -1 for cell in table.cells.get("strength", ()))


def _links(table: Columns, labels: Mapping[str, str], listed: set[str], reading: Reading) -> Iterator[Arrow | Mention]:
    if table.overlong:
        raise InputError(
            f"{table.place(min(table.overlong))}: this row has more cells than the header. Put quotes around a cell "
            "with a separator in it."
        )
    sign, person, unfinished = _sign_column(table, reading), "", []
    sizes_only = any(table.cells.get(sign, ())) and not _has_negative_strengths(table)
    rows, is_ours = _rows(table), tuple(table.header.cells) == _WRITTEN
    skipped = unanswered(table, rows, sign, reading)
    if sign == "type" and (paired := end_signs(table.cells[sign], table.header.sheet.place(), reading)):
        rows = [row | {sign: paired.get(row[sign], row[sign])} for row in rows]

    def concepts(cell: str, index: int) -> list[str]:
        """Kumu's `A|B` is two concepts, unless one is known by that very name."""
        if is_ours or "|" not in cell or name_key(cell) in listed:
            return [labels.get(cell, cell)] if cell else []
        if not (listed or table.cells.keys() & {"direction", "type"}):
            reading.warn(f"{table.place(index)}: '{cell}' is read as several concepts. Take the | out of a name.")
        return [labels.get(name, name) for name in map(str.strip, cell.split("|")) if name]

    for index, row in enumerate(rows):
        if sizes_only and not row[sign] and row.get("strength", "")[:1].isdigit():
            row[sign] = "?"  # a bare size does not make the link positive
        person = row.get("participant") or person  # a name may stand once above its rows
        causes, effects = concepts(row["from"], index), concepts(row["to"], index)
        if causes and not effects and "role" in row:
            yield from (Mention(cause, role_in([row["role"]]), person) for cause in causes)
        elif not causes or not effects:
            unfinished += [table.place(index)] * bool(causes or effects)
        elif index not in skipped:
            ways = [(cause, effect) for cause in causes for effect in effects]
            if row.get("direction", "").lower() in ("mutual", "undirected"):
                ways += [(effect, cause) for cause, effect in ways]
            for way in ways:
                yield reading.arrow(table.place(index), *way, row.get(sign, ""), row.get("strength", ""), person)
    if unfinished:
        reading.warn(f"{listing(unfinished, most=3)}: a link needs both a cause and an effect, so the row is not used.")


def write(cognitive_map: CognitiveMap) -> str:
    """A row for each person's link. A concept with a role, or with no link of that person, has a row with no `to`."""
    words, roles = {1: "positive", -1: "negative", None: "unknown"}, cognitive_map.concepts
    rows: list[Sequence[object]] = [_WRITTEN]
    for person, concepts in sorted(cognitive_map.people.items(), key=lambda item: bool(item[0])):
        arrows = [arrow for link in cognitive_map.links for arrow in link.arrows if arrow.person == person]
        linked = {end for arrow in arrows for end in (arrow.cause, arrow.effect)}
        rows += [[a.cause, a.effect, words[a.sign], a.strength, person, ""] for a in arrows]
        rows += [[name, "", "", "", person, roles[name]] for name in concepts if roles[name] or name not in linked]
    return "\ufeff" + csv_text(rows)


def load_aliases(path: FilePath, encoding: str | None = None) -> dict[str, str]:
    """A table of other names for concepts, with the columns `alias` and `name`."""
    wanted: Wanted = {
        "alias": ["alias", "variant", "synonym", "old", "from"],
        "name": ["name", "concept", "preferred", "canonical", "new", "to"],
    }
    sheets = read_sheets(path, encoding)
    found = filter(None, (find_header(sheet, wanted, wanted) for sheet in sheets))
    if not (header := next(iter(visible_first(found, lambda one: one.sheet)), None)):
        raise InputError(f"{path}: an alias file needs the columns `alias` and `name`. Add them as its first row.")
    table, aliases = read_columns(header), dict[str, str]()
    for index, row in enumerate(_rows(table)):
        if index in table.overlong or bool(row["alias"]) != bool(row["name"]):
            raise InputError(
                f"{table.place(index)}: a row needs one alias and one name. Put quotes around a name with a comma."
            )
        if row["alias"] and aliases.setdefault(row["alias"], row["name"]) != row["name"]:
            raise InputError(
                f"{table.place(index)}: '{row['alias']}' is already an alias of '{aliases[row['alias']]}'. Keep one."
            )
    return aliases
