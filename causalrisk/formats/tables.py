"""The one table reader: it finds the header among title rows, and gives the wanted columns as tidy text."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from causalrisk.errors import InputError, listing, suggest
from causalrisk.formats.sheets import Sheet, tidy
from causalrisk.formats.unseen import check_unseen, visible_first

BLANKS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "?", "-", "--", "–", "—", "unknown", "missing"}
)
"""Ways to say that a value is not known, in lower case."""

MOST_FAULTS = 20
"""Of one table's cells, listed at once."""

TOTAL = re.compile(r"(?i)\b(?:(?:grand |sub-?)?total[es]?|totaux|sum|(?:zwischen|gesamt)?summe|gesamt|totaal)\b:?")
_TOTAL_STEMS = re.compile("tota|sum|gesamt")

Wanted = Mapping[str, Sequence[str]]
"""For each role, the headings that it may have, best first."""


def heading_key(text: str) -> str:
    """What headings are matched by: case, spacing and underscores make no difference."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", text).casefold())


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    line: int
    cells: Sequence[str]
    positions: Mapping[str, int]
    """The column of each role that was found."""


@dataclass(frozen=True)
class Columns:
    header: Header
    lines: Sequence[int]
    cells: Mapping[str, Sequence[str]]
    fingerprints: Sequence[int]
    """Equal for rows that are the same in every cell."""
    overlong: frozenset[int]
    """Rows, by position, with cells beyond the header: a separator in some cell may have shifted the rest."""
    called_total: Mapping[int, str]
    """Rows, by position, with a word such as `Total`, and the cell that has it."""
    remarks: Sequence[str] = ()
    """The rows of a wider table that fill only their first cell, as a footnote does."""

    def place(self, row: int) -> str:
        return self.header.sheet.place(self.lines[row])

    def heading(self, role: str) -> str:
        return self.header.cells[self.header.positions[role]]


def _positions(cells: Sequence[str], wanted: Wanted) -> dict[str, int]:
    """A heading matches as typed, else regardless of case and spacing, else without a closing remark in brackets."""
    keys = [heading_key(cell) for cell in cells]
    bare = [re.sub(r"[(\[][^()\[\]]*[)\]]$|[:*]$", "", key) for key in keys]
    found = {}
    for role, headings in wanted.items():
        tries = [
            (h, form)
            for h in headings
            for h, form in ((h, list(cells)), (heading_key(h), keys), (heading_key(h), bare))
        ]
        if match := next(((h, form) for h, form in tries if h and h in form), None):
            found[role] = match[1].index(match[0])
    return found


def find_header(sheet: Sheet, wanted: Wanted, required: Collection[str] = ()) -> Header | None:
    """The first row with the most wanted headings, among those with all the required ones."""
    rows = [Header(sheet, line, cells, _positions(cells, wanted)) for line, cells in sheet.head]
    fitting = [row for row in rows if row.positions and all(role in row.positions for role in required)]
    return max(fitting, key=lambda row: len(set(row.positions.values())), default=None)


def likely_header(sheet: Sheet) -> Header:
    """Where no heading is known: the first row about as full as the fullest."""
    filled = [sum(map(bool, cells)) for _, cells in sheet.head]
    line, cells = next(
        row for row, count in zip(sheet.head, filled, strict=True) if count >= max(filled) - (max(filled) > 3)
    )
    return Header(sheet, line, cells, {})


def missing_columns(sheet: Sheet, wanted: Wanted, options: Mapping[str, str]) -> InputError:
    """The error for a sheet that lacks some of the roles in `options`, which holds the option that names each."""
    header = find_header(sheet, wanted) or likely_header(sheet)
    headings = [cell for cell in header.cells if cell]
    faults = []
    for role in (role for role in options if role not in header.positions):
        names = listing(map(repr, wanted[role]), "or", most=4)
        likely = [heading for heading in headings if any(name in heading.casefold() for name in wanted[role])]
        fix = (
            suggest(wanted[role][0], headings)
            if len(wanted[role]) == 1
            else f"Name it with {options[role]}, perhaps {listing(map(repr, likely), 'or', most=6)}."
            if likely
            else f"Name it with {options[role]}; there are {listing(map(repr, headings))}."
        )
        faults.append(f"{sheet.place(header.line)}: there is no column {names}. {fix}")
    return InputError(*faults)


def only_header(
    sheets: Sequence[Sheet],
    wanted: Wanted,
    options: Mapping[str, str],
    best: Callable[[Sequence[Header]], Sequence[Header]] = list,
) -> Header:
    """That of the one sheet with all the roles in `options`, after `best` has chosen among them."""
    found = [header for one in sheets if (header := find_header(one, wanted, options))]
    headers = best(visible_first(found, lambda header: header.sheet))
    if not headers:
        raise missing_columns(max(sheets, key=lambda one: bool(find_header(one, wanted))), wanted, options)
    if len(headers) > 1:
        names = ", ".join(repr(header.sheet.name) for header in headers)
        raise InputError(f"{sheets[0].source}: the sheets {names} all have these columns. Choose one with --sheet.")
    return headers[0]


def read_columns(header: Header) -> Columns:
    """The rows under a header. A repeat of the header, as on a printed page, is left out."""
    for position in header.positions.values():
        if header.cells.count(heading := header.cells[position]) > 1:
            raise InputError(f"{header.sheet.place(header.line)}: two columns are headed '{heading}'. Rename one.")
    width = len(header.cells)
    columns: dict[int, list[str]] = {position: [] for position in header.positions.values()}
    lines: list[int] = []
    fingerprints, overlong, called_total = [], set(), {}
    remarks = []
    for line, cells in header.sheet.rows():
        if line <= header.line or (cells[0].strip() == header.cells[0] and list(map(tidy, cells)) == header.cells):
            continue
        if len(cells) < width:
            cells = cells + [""] * (width - len(cells))
        elif len(cells) > width and header.sheet.separator and "".join(cells[width:]).strip():
            overlong.add(len(lines))
        if not lines and all(tidy(cells[at]) == header.cells[at] for at in columns):
            continue  # the lower half of merged headings
        if _TOTAL_STEMS.search(text := "\t".join(cells).lower()) and TOTAL.search(text):
            called_total[len(lines)] = min((tidy(cell) for cell in cells if TOTAL.search(cell)), key=len, default="")
        if width > 1 and not cells[1] and not any(cells[1:]):
            remarks.append(cells[0])
        lines.append(line)
        fingerprints.append(hash(tuple(cells)))
        for position, column in columns.items():
            column.append(tidy(cells[position]))
    check_unseen(header.sheet, header.cells, lines, columns, called_total)
    by_role = {role: columns[at] for role, at in header.positions.items()}
    return Columns(header, lines, by_role, fingerprints, frozenset(overlong), called_total, remarks)


def sheets_named(sheets: Sequence[Sheet], name: str | None) -> Sequence[Sheet]:
    """The sheet of this name, or with none, all of them."""
    if name is not None and not (chosen := [sheet for sheet in sheets if heading_key(sheet.name) == heading_key(name)]):
        known = [sheet.name for sheet in sheets if sheet.name]
        raise InputError(f"{sheets[0].source}: there is no sheet '{name}'. {suggest(name, known)}")
    return sheets if name is None else chosen
