"""A table of loss events by their yes/no characteristics."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from causalrisk.emerging.cladogram import EventMatrix
from causalrisk.errors import InputError, Notice, listing, warn
from causalrisk.formats.csv_text import unguarded
from causalrisk.formats.sheets import Sheet, TableSource
from causalrisk.formats.table_source import read_sheets
from causalrisk.formats.tables import (
    BLANKS,
    MOST_FAULTS,
    TOTAL,
    Columns,
    heading_key,
    likely_header,
    read_columns,
    sheets_named,
)
from causalrisk.formats.unseen import visible_first
from causalrisk.model.literals import parse_number

_YES = ["1", "yes", "y", "true", "t", "x", "✓", "✔", "ja", "j", "oui", "si", "sí", "wahr", "vrai"]
_NO = ["0", "no", "n", "false", "f", "nein", "nee", "non", "falsch", "faux"]
_MEANINGS: dict[str, bool | None] = dict.fromkeys(BLANKS) | dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_NAMES = ["event", "loss event", "event name", "name", "incident", "case", "id"]


def load_events(source: TableSource, *, sheet: str | None = None, encoding: str | None = None) -> EventMatrix:
    """Read a table of loss events and their characteristics, for `emerging_risks`.

    Parameters
    ----------
    source : str, path or DataFrame
        A row for each event, with its name and a column of yes and no for each characteristic. A blank is unknown.
    sheet : str, optional
        The sheet of a workbook. By default the one that fits best.
    encoding : str, optional
        That of a text file. By default it is detected.

    Returns
    -------
    EventMatrix

    Examples
    --------
    >>> len(cr.load_events("trading_events.csv").characteristics)
    14
    """
    sheets = sheets_named(read_sheets(source, encoding), sheet)
    table = _table(max(visible_first(filter(_answers_in, sheets), lambda one: one) or sheets, key=_answers_in))
    if not table.lines:
        raise InputError(f"{table.header.sheet.place()}: the table holds no events. Add some under its header.")
    plain = [heading for heading, cells in table.cells.items() if not _is_yes_or_no(cells)]
    named = [heading for key in _NAMES for heading in table.cells if heading_key(heading) == heading_key(key)]
    if (name_column := next(iter(named or plain), None)) is None:
        raise InputError(f"{table.header.sheet.place()}: no column names the events. Add one, headed 'event'.")
    columns = {h: cells for h, cells in table.cells.items() if h not in (*plain, name_column)}
    if unused := [repr(heading) for heading in plain if heading != name_column]:
        place = table.header.sheet.place()
        warn(Notice(f"{place}: these columns are not of yes and no, and are not used: {listing(unused)}.", "input"))
    rows: dict[str, list[bool | None]] = {}
    faults = [
        f"{table.place(row)}: this row has more cells than the header. Check its separators." for row in table.overlong
    ]
    for row, name in enumerate(map(unguarded, table.cells[name_column])):
        cells = {heading: column[row] for heading, column in columns.items()}
        if TOTAL.fullmatch(name) and row == len(table.lines) - 1:
            warn(Notice(f"{table.place(row)}: '{name}' is taken for a row of sums, and left out.", "input"))
            continue
        faults += [
            f"{table.place(row)}: '{text}' under '{heading}' is neither yes nor no. Write 1 or 0, or leave it blank."
            for heading, text in cells.items()
            if _word(text) not in _MEANINGS
        ]
        if not any(cells.values()):
            warn(Notice(f"{table.place(row)}: nothing is known of '{name}', so this row is left out.", "input"))
        elif not name or name in rows:
            faults.append(
                f"{table.place(row)}: this event has {'the name of another' if name else 'no name'}. Give it its own."
            )
        else:
            rows[name] = [_MEANINGS.get(_word(text)) for text in cells.values()]
        if len(faults) >= MOST_FAULTS:
            break
    if faults or not columns:
        raise InputError(
            *faults[:MOST_FAULTS] or [f"{table.header.sheet.place()}: no column is of yes and no. Add some."]
        )
    if not any(False in row for row in rows.values()) and any(None in row for row in rows.values()):
        raise InputError(f"{table.header.sheet.place()}: no cell says no, and a blank means unknown. Write 0 for no.")
    return EventMatrix(list(columns), rows)


def _word(text: str) -> str:
    """A spreadsheet may show 1 as 1,00 or 1.0E+00."""
    word = unicodedata.normalize("NFKC", text).casefold()
    return word if (number := parse_number(word.replace(",", "."))) is None else f"{number:.15g}"


def _is_yes_or_no(cells: Sequence[str]) -> bool:
    """Mostly so: a stray word in such a column is a fault, and no reason to drop it."""
    filled = [_word(text) for text in cells if text.casefold() not in BLANKS]
    return 2 * sum(text in _MEANINGS for text in filled) >= len(filled)


def _answers_in(sheet: Sheet) -> int:
    return sum(cell.casefold() in (*_YES, *_NO) for _, cells in sheet.head for cell in cells)


def _table(sheet: Sheet) -> Columns:
    """The cell above the events' names may be blank."""
    header = likely_header(sheet)
    first = next(at for at, cell in enumerate(header.cells) if cell)
    positions = {cell: at for at, cell in enumerate(header.cells) if cell}
    if first and any(line > header.line and "".join(cells[first - 1 : first]) for line, cells in sheet.head):
        positions = {"": first - 1} | positions
    cells = [cell or f"\0{at}" for at, cell in enumerate(header.cells)]
    return read_columns(replace(header, cells=cells if "" in positions else header.cells, positions=positions))
