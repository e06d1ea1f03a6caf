"""The filled rows of a workbook of questions, however it was sorted, cut or saved."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import PureWindowsPath

from causalrisk.elicitation.returns import Cell, FilledRow, Return
from causalrisk.elicitation.typed import is_blank
from causalrisk.errors import InputError
from causalrisk.formats.answers.layout import FIGURES, HEADINGS, NAME_LABEL, Reference, parse_reference, wording_of
from causalrisk.formats.files import MEGABYTE
from causalrisk.formats.sheets import UNSAVED, Sheet, Stored, tidy
from causalrisk.formats.table_source import sheets_in
from causalrisk.formats.tables import Header, find_header, heading_key

MAX_BYTES = 20 * MEGABYTE
"""A workbook of ten thousand questions takes under one."""
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mär|mai|okt|dez"
_DATE = re.compile(
    rf"(?i)\d{{1,4}}([/-])\d\d?\1\d{{1,4}}(?: [\d:]+)?|\d\d?\.\d\d?\.\d\d(?:\d\d)?"
    rf"|\d\d?[-. ]+(?:{_MONTH})\b.*|(?:{_MONTH})[-. ]+\d+"
)


def read_return(data: bytes, source: str) -> Return:
    """`source` is the file's name: messages give it, and it stands for a person who left their name out."""
    if len(data) > MAX_BYTES:
        raise InputError(f"{source}: the file passes the limit of {MAX_BYTES // MEGABYTE} MB. Remove what was added.")
    sheets, wanted = sheets_in(data, source), {role: [heading] for role, heading in HEADINGS.items()}
    headers = [header for sheet in sheets if (header := find_header(sheet, wanted, ("question", "best")))]
    if not headers:
        raise InputError(
            f"{source}: there are no columns '{HEADINGS['question']}' and '{HEADINGS['best']}'. Give a workbook that "
            "`causalrisk elicit ask` wrote, with its headings."
        )
    names = list(dict.fromkeys(filter(None, map(_name_above, headers))))
    if len(names) > 1:
        raise InputError(f"{source}: its sheets are by '{names[0]}' and '{names[1]}'. Save each person's as a file.")
    file = PureWindowsPath(source)  # it parts folders by either slash
    return Return(names[0] if names else file.stem, file.name, tuple(row for one in headers for row in _rows(one)))


def _name_above(header: Header) -> str:
    for line, cells in header.sheet.head:
        keys = [heading_key(cell).rstrip(":") for cell in cells]
        if line < header.line and heading_key(NAME_LABEL) in keys:
            return str(next(filter(None, cells[keys.index(heading_key(NAME_LABEL)) + 1 :]), ""))
    return ""


def _rows(header: Header) -> Iterator[FilledRow]:
    sheet, at = header.sheet, header.positions
    for position in at.values():
        if header.cells.count(heading := header.cells[position]) > 1:
            raise InputError(f"{sheet.place(header.line)}: two columns are headed '{heading}'. Rename one.")
    rows = [(line, cells) for line, cells in sheet.read() if line > header.line]

    def text(cells: Sequence[str], role: str) -> str:
        return tidy(cells[at[role]]) if at.get(role, len(cells)) < len(cells) else ""

    references = [parse_reference(text(cells, "reference")) for _, cells in rows]
    wordings = [wording_of(text(cells, "question")) for _, cells in rows]
    alike = Counter(reference.wording for reference in set(references) if reference)
    by_wording = {one.wording: one for one in references if one and alike[one.wording] == 1}
    present = set(wordings)
    for (line, cells), own, wording in zip(rows, references, wordings, strict=True):
        figures = {role: _cell(sheet, line, at.get(role, at["best"]), text(cells, role)) for role in FIGURES}
        if text(cells, "best") == header.cells[at["best"]]:
            continue  # the headings again, as on a printed page
        if all(is_blank(cell.text) for cell in figures.values()) and not text(cells, "why"):
            continue
        if sheet.separator and any(cell.strip() for cell in cells[len(header.cells) :]):
            fault = "the row has more cells than the headings. Put quotes round an answer that holds the separator."
            figures["best"] = replace(figures["best"], fault=fault)
        reference = _reference(own, wording, by_wording, present)
        fingerprint, unit = (reference.fingerprint, reference.unit) if reference else ("", "")
        yield FilledRow(text(cells, "question"), fingerprint, unit, str(text(cells, "why")), **figures)


def _reference(own: Reference | None, wording: str, known: dict[str, Reference], present: set[str]) -> Reference | None:
    """A sort may leave the hidden column behind, so the question that the person saw decides. If its words were
    edited, the row's own reference holds, unless that belongs to another row's question.
    """
    if own and own.wording == wording:
        return own
    return known.get(wording) or (own if own and own.wording not in present else None)


def _cell(sheet: Sheet, line: int, column: int, text: str) -> Cell:
    from openpyxl.utils import get_column_letter

    within = f", sheet '{sheet.name}'" if sheet.name else ""
    place = f"{sheet.source}{within}, cell {get_column_letter(column + 1)}{line}"
    if type(text) is Stored:
        return Cell(place, _as_shown(text), decimal=".")
    if text == UNSAVED:
        return Cell(place, text, fault="its formula was saved without a value. Open the file and save it again.")
    if _DATE.fullmatch(text):
        fault = f"it holds the date {text}, as a spreadsheet makes of an entry such as 1/10. Type 1 in 10 instead."
        return Cell(place, text, fault=fault)
    return Cell(place, text)


def _as_shown(stored: Stored) -> str:
    """A spreadsheet keeps the % or £ that was typed in the cell's format."""
    shown, value = stored.shown, Decimal(stored)
    if shown.percent:
        return f"{(100 * value).normalize():f}%"
    if shown.scale:
        return f"{shown.currency} {float(value) / shown.divisor * shown.scale / 1000:.15g}k".strip()
    return f"{shown.currency} {stored}".strip()
