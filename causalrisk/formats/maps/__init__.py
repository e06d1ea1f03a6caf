"""Cognitive maps in and out. A format is one file here, and one line in a table."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from causalrisk.errors import InputError, listing, noting_warnings, suggest
from causalrisk.formats.files import FilePath, write_file
from causalrisk.formats.json_text import parse_json
from causalrisk.formats.maps import dot, drawio, graphml, kumu, mental_modeler, mermaid, table, text, unread, vensim
from causalrisk.formats.maps.reading import Reading
from causalrisk.maps.cognitive_map import Arrow, CognitiveMap, Mention, build_map


def _read_json(reading: Reading) -> Iterable[Arrow | Mention]:
    unread.refuse_by_content(reading.path, content := reading.text())
    document = None if content.lstrip().startswith("<") else parse_json(content, reading.path)
    if isinstance(document, dict) and "concepts" not in document and document.keys() & {"elements", "connections"}:
        return kumu.read(document, reading)
    return mental_modeler.read(reading)


def _read_by_content(reading: Reading) -> Iterable[Arrow | Mention]:
    """A file whose ending does not tell its format."""
    unread.refuse_by_ending(reading.path)
    if reading.data().startswith((b"PK", b"\xd0\xcf")):
        return table.read(reading)
    unread.refuse_by_content(reading.path, content := reading.text())
    if tag := re.match(r"\s*(?:<[?!][^>]*>\s*)*<(mxfile|mxGraphModel|svg|graphml)\b", content):
        return graphml.read(reading) if tag[1] == "graphml" else drawio.read(reading)
    if mermaid.is_mermaid(content):
        return mermaid.read(reading)
    return text.parse(content, reading) if text.has_arrow(content) else table.read(reading)


READERS: dict[str, Callable[[Reading], Iterable[Arrow | Mention]]] = {
    ".map": text.read,
    ".csv": table.read,
    ".tsv": table.read,
    ".xlsx": table.read,
    ".mmp": mental_modeler.read,
    ".json": _read_json,
    ".mdl": vensim.read,
    ".graphml": graphml.read,
    ".drawio": drawio.read,
    ".dio": drawio.read,
    ".mmd": mermaid.read,
    ".mermaid": mermaid.read,
}
WRITERS: dict[str, Callable[[CognitiveMap], str]] = {
    ".map": text.write,
    ".txt": text.write,
    ".csv": table.write,
    ".graphml": graphml.write,
    ".dot": dot.write,
    ".gv": dot.write,
}


def load_map(*paths: FilePath, columns: Mapping[str, str] | None = None, encoding: str | None = None) -> CognitiveMap:
    """Read one map, or several as one.

    Parameters
    ----------
    *paths : str or path
        Of several files, one that names no people counts as one person.
    columns : mapping of str to str, optional
        The heading of a link list's `from`, `to`, `sign`, `strength` or `participant` column.
    encoding : str, optional
        That of a text file. By default it is detected.

    Returns
    -------
    CognitiveMap

    Examples
    --------
    >>> len(cr.load_map("payments.map").concepts)
    17
    """
    for role in (role for role in columns or {} if role not in table.HEADINGS):
        raise InputError(f"'{role}' is not a column of a link list. {suggest(role, table.HEADINGS)}")
    if not paths:
        raise InputError("no map was given. Give the path of one.")
    stems = [Path(path).stem for path in paths]
    statements: list[Arrow | Mention] = []
    warnings: list[str] = []
    for path, stem in zip(paths, stems, strict=True):
        reading = Reading(str(path), columns or {}, encoding, warnings)
        with noting_warnings() as raised:
            found = list(READERS.get(Path(path).suffix.lower(), _read_by_content)(reading))
        warnings += dict.fromkeys(raised)
        if not any(isinstance(item, Arrow) for item in found):
            raise InputError(f"{path}: the file holds no links. Add some, each with a cause and an effect.")
        author = stem if stems.count(stem) == 1 else str(path)
        statements += [replace(item, person=item.person or author) for item in found] if len(paths) > 1 else found
    return build_map(statements, warnings)


def save_map(cognitive_map: CognitiveMap, path: FilePath, *, force: bool = False) -> None:
    """Write a map in the format that the file's ending names.

    Parameters
    ----------
    cognitive_map : CognitiveMap
    path : str or path
        It ends in .map, .txt, .csv, .graphml, .dot or .gv.
    force : bool, optional
        Whether to overwrite a file.

    Returns
    -------
    None

    Examples
    --------
    >>> cr.save_map(cr.load_map("payments.map"), "links.csv", force=True)
    >>> len(cr.load_map("links.csv").links)
    23
    """
    if not (write := WRITERS.get(Path(path).suffix.lower())):
        raise InputError(f"{path}: a map cannot be written with this ending. Use {listing(WRITERS, 'or')}.")
    write_file(path, write(cognitive_map), force)
