"""The sheets of an .xlsx workbook: what each cell holds, how it is shown, and what is hidden."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import openpyxl
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.utils import column_index_from_string
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from causalrisk.errors import InputError
from causalrisk.formats.files import MEGABYTE
from causalrisk.formats.number_format import PLAIN, NumberFormat, number_format
from causalrisk.formats.sheets import UNSAVED, Hidden, Row, Sheet, Stored, UnderFigure, cell_text, tidy

MAX_UNZIPPED = 1000 * MEGABYTE
_LAST_COLUMN = 16384
_LOCAL_CURRENCY = {5, 6, 7, 8, 42, 44}
"""Built-in formats that show the currency of whichever computer opens the file. openpyxl spells them with $."""
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
"""Programs that cannot calculate set this, and some of them save 0 as the value of every formula."""
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_FIGURE = re.compile(r"\W*(?:[A-Z]{3})?\W*\d[\d\s']*(?:[.,]\d{3})*(?:[.,]\d+)?\W*[^\W\d]{0,3}\W*")
"""A merged label or date holds for each of its rows. A merged figure does not: it would be counted twice."""


def workbook_sheets(data: bytes, source: str) -> list[Sheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(item.file_size for item in archive.infolist()) > MAX_UNZIPPED:
            raise InputError(
                f"{source}: the workbook unpacks to more than {MAX_UNZIPPED // MEGABYTE:,} MB. Save it as CSV."
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formats = _formats(book)
        parts = (name for name in archive.namelist() if name.endswith("/workbook.xml"))
        calculated = not any(_NOT_CALCULATED.search(archive.read(name)) for name in parts)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise _damaged(source) from error
    readers = [_Reader(sheet, source, formats, calculated) for sheet in book.worksheets]
    return [
        Sheet(source, tidy(reader.sheet.title), "", reader.rows, book.epoch.year == 1904, reader.hidden)
        for reader in readers
    ]


def _formats(book: Any) -> dict[int, NumberFormat]:
    """By the number of the style, for those that say something."""
    own = {number: number_format(code) for number, code in enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE)}
    known = own | {n: number_format(code) for n, code in BUILTIN_FORMATS.items() if n not in _LOCAL_CURRENCY}
    return {
        number: found
        for number, style in enumerate(book._cell_styles)
        if (found := known.get(style.numFmtId, PLAIN)) != PLAIN
    }


@dataclass
class _Layout:
    merges: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    """The column and last row of each merged cell, by its first row."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class _Reader:
    sheet: Any
    source: str
    formats: dict[int, NumberFormat]
    calculated: bool

    @cached_property
    def layout(self) -> _Layout:
        """A read-only sheet does not tell this itself."""
        layout, text = _Layout(), b""
        with self.sheet._get_source() as xml:
            while block := xml.read(MEGABYTE):
                text = text[text.rfind(b">") + 1 :][-MEGABYTE:] + block
                for column, first, last in _MERGE.findall(text):
                    merge = column_index_from_string(column.decode()) - 1, int(last)
                    layout.merges.setdefault(int(first), []).append(merge)
                for tag, attributes in _HIDDEN.findall(text) if b'hidden="1' in text or b'hidden="t' in text else ():
                    at = {key: int(value) for key, value in re.findall(rb'\b(r|min|max)="(\d+)"', attributes)}
                    if tag == b"col":
                        layout.hidden_columns.update(range(at[b"min"] - 1, min(at[b"max"], _LAST_COLUMN)))
                    elif b"r" in at:
                        layout.hidden_rows.add(at[b"r"])
        return layout

    def hidden(self) -> Hidden:
        return Hidden(self.sheet.sheet_state != "visible", self.layout.hidden_rows, self.layout.hidden_columns)

    def rows(self) -> Iterator[Row]:
        try:
            merges, above = self.layout.merges, dict[int, tuple[int, str]]()
            for line, cells in self._unmerged_rows():
                for column, (last, label) in above.items():
                    if line <= last and any(cells):
                        cells += [""] * (column + 1 - len(cells))
                        cells[column] = label
                for column, last in merges.get(line, ()):
                    if column < len(cells):
                        top = cells[column]
                        above[column] = last, _under(top) if type(top) is Stored or _FIGURE.fullmatch(top) else top
                yield line, cells
        except Exception as error:
            raise _damaged(self.source) from error

    def _unmerged_rows(self) -> Iterator[Row]:
        """From openpyxl's parser, since its sheets give a cell's formula or its value, and never both."""
        book = self.sheet.parent
        with self.sheet._get_source() as xml:
            parser = WorkSheetParser(
                xml, self.sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
            )
            parse: Callable[[Any], dict[str, Any]] = parser.parse_cell
            parser.parse_cell = lambda element: self._cell(element, parse(element))
            for line, found in parser.parse():
                cells = [""] * max((column for column, _ in found), default=0)
                for column, text in found:
                    cells[column - 1] = text
                parser.row_dimensions.clear()
                yield line, cells

    def _cell(self, element: Any, cell: dict[str, Any]) -> tuple[int, str]:
        value = cell["value"]
        no_value = value is None and element.get("t") != "str"  # a formula may well give empty text
        stand_in = not self.calculated and element.findtext("{*}v") in ("0", "")
        if (no_value or stand_in) and element.find(FORMULA_TAG) is not None:
            return cell["column"], UNSAVED
        text = cell_text(value)
        if type(text) is Stored and cell["style_id"] in self.formats:
            text.shown = self.formats[cell["style_id"]]
        return cell["column"], text


def _under(figure: str) -> UnderFigure:
    blank = UnderFigure()
    blank.figure = figure
    return blank


def _damaged(source: str) -> InputError:
    return InputError(
        f"{source}: this is not a readable .xlsx workbook. Open it in a spreadsheet and save it as .xlsx or CSV."
    )
