"""Cognitive maps in and out. A format is one file here, and one line in a table."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from causalrisk.errors import InputError, listing, suggest
from causalrisk.formats.files import FilePath, write_file
from causalrisk.formats.maps import dot, graphml, mental_modeler, table, text, vensim
from causalrisk.formats.maps.reading import Reading
from causalrisk.maps.cognitive_map import Arrow, CognitiveMap, Mention, build_map

READERS: dict[str, Callable[[Reading], Iterable[Arrow | Mention]]] = {
    ".map": text.read,
    ".txt": text.read_text_or_table,
    ".csv": table.read,
    ".tsv": table.read,
    ".xlsx": table.read,
    ".mmp": mental_modeler.read,
    ".json": mental_modeler.read,
    ".mdl": vensim.read,
    ".graphml": graphml.read,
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
        found = list(READERS.get(Path(path).suffix.lower(), text.read_text_or_table)(reading))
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
