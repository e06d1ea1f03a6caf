"""What a workbook holds and does not show: hidden sheets, rows and columns, and formulas without a value."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import TypeVar

from causalrisk.errors import InputError, Notice, listing, warn
from causalrisk.formats.sheets import UNSAVED, Row, Sheet

ERRORS = frozenset(
    {
        "#N/A",
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NAME?",
        "#NUM!",
        "#NULL!",
        "#SPILL!",
        "#CALC!",
        "#NV",
        "#WERT!",
        "#BEZUG!",
    }
)
"""What a formula shows when it fails."""

_Found = TypeVar("_Found")


def visible_first(found: Iterable[_Found], sheet_of: Callable[[_Found], Sheet]) -> list[_Found]:
    """Of tables that would all do, those on visible sheets. Hidden ones serve only where there is no other."""
    marked = [(one, sheet_of(one).hidden().sheet) for one in found]
    if all(hidden for _, hidden in marked):
        return [one for one, _ in marked]
    for sheet in (sheet_of(one) for one, hidden in marked if hidden):
        warn(Notice(f"{sheet.place()}: this sheet is hidden, and is not read. Unhide it if it should be.", "input"))
    return [one for one, hidden in marked if not hidden]


def check_grid(sheet: Sheet, rows: Sequence[Row], headings: Sequence[str], first: int) -> None:
    """`check_unseen` for rows and headings that start in the column `first`. A blank heading is not read."""
    if sheet.name:
        columns = {first + at: ["".join(cells[at : at + 1]) for _, cells in rows] for at, h in enumerate(headings) if h}
        check_unseen(sheet, [*[""] * first, *headings], [line for line, _ in rows], columns)


def check_unseen(
    sheet: Sheet,
    headings: Sequence[str],
    lines: Sequence[int],
    columns: Mapping[int, Sequence[str]],
    totals: Collection[int] = (),
) -> None:
    """Warn of what is read though hidden, and refuse formulas without a value, except in the rows of `totals`.

    `columns` holds the cells that are read, by position, with one for each of `lines`.
    """
    if not sheet.name:
        return
    hidden, sums = sheet.hidden(), set(totals)
    names = {at: "the first column" if headings[at].startswith("\0") else repr(headings[at]) for at in columns}
    for at, cells in columns.items():
        if unsaved := [lines[row] for row, cell in enumerate(cells) if cell == UNSAVED and row not in sums]:
            raise InputError(
                f"{sheet.place(unsaved[0])}: the formula under {names[at]} was saved without its value. Open the "
                "workbook in a spreadsheet, recalculate it and save it."
            )
    notes = [f"{sheet.place()}: this sheet is hidden, and is read."] * hidden.sheet
    if rows := [str(line) for line in lines if line in hidden.lines]:
        notes.append(
            f"{sheet.place()}: hidden or filtered rows are read like the others ({len(rows):,} of {len(lines):,}: "
            f"{listing(rows)}). Delete those that should not count."
        )
    if unseen := [names[at] for at in columns if at in hidden.columns]:
        notes.append(f"{sheet.place()}: hidden columns are read: {listing(unseen)}. Delete any that should not count.")
    for at, cells in columns.items():
        if failed := [row for row, cell in enumerate(cells) if cell in ERRORS]:
            notes.append(
                f"{sheet.place(lines[failed[0]])}: {names[at]} shows an error such as {cells[failed[0]]} in "
                f"{len(failed):,} of {len(lines):,} rows. Mend the formulas."
            )
    for note in notes:
        warn(Notice(note, "input"))
