"""Rows of text cells from a delimited file or a workbook, however it was saved."""

import csv
import datetime
import io
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from causalrisk.errors import InputError
from causalrisk.formats.files import MEGABYTE, FilePath
from causalrisk.formats.number_format import PLAIN, NumberFormat

_HEAD_ROWS = 100
"""The rows from which the separator and the header are found: ample for a title block, and quick on any file."""
_SEPARATORS = "\t;|,"
_RULE = re.compile(r"[-=_*:]{3,}")
_COMMENT = re.compile(r"# (?!\S*\d\S*\s*$)")
"""A first cell such as `# 12` is a reference, not a comment."""
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u2060\u00ad"))

UNSAVED = "=(formula)"
"""The text of a formula that was saved without its value."""

TableSource = FilePath | Any
"""A CSV file, an .xlsx workbook or a pandas DataFrame."""
Row = tuple[int, list[str]]
"""A line number and the cells that start on it."""


class Stored(str):
    """A number that a workbook holds as a number, so that its point is a decimal point in any locale."""

    shown: NumberFormat = PLAIN


class UnderFigure(str):
    """A blank in the lower rows of a merged figure. Only its column's reader knows whether the figure holds here."""

    figure: str


def carried_down(cells: Iterable[str]) -> list[str]:
    """A column of figures that are never added up, such as years, with each merged one in all of its rows."""
    return [tidy(cell.figure) if type(cell) is UnderFigure else cell for cell in cells]


def tidy(text: str) -> str:
    """Text without stray or unusual spaces."""
    if text.isascii() and text.isprintable() and "  " not in text:
        return text if type(text) is Stored or not text else text.strip()
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


@dataclass(frozen=True)
class Hidden:
    """What someone who opens a sheet does not see."""

    sheet: bool = False
    lines: Collection[int] = ()
    """Those hidden by hand or by a filter."""
    columns: Collection[int] = ()


@dataclass(frozen=True)
class Sheet:
    source: str
    name: str
    """Empty for a delimited file."""
    separator: str
    read: Callable[[], Iterator[Row]]
    dates_from_1904: bool = False
    hidden: Callable[[], Hidden] = Hidden

    def place(self, line: int | None = None) -> str:
        if self.name:
            return f"{self.source}, sheet '{self.name}'" + (f", row {line}" if line else "")
        return f"{self.source}:{line}" if line else self.source

    def rows(self) -> Iterator[Row]:
        """The rows that hold something, leaving out rules and `#` comments."""
        for line, cells in self.read():
            first = cells[0].lstrip() if cells else ""
            if first and first[0] not in "#-=_*:":
                yield line, cells
            elif filled := [cell for cell in map(str.strip, cells) if cell]:
                comment = first.startswith("#") and (len(filled) == 1 or _COMMENT.match(first))
                if not (comment or all(map(_RULE.fullmatch, filled))) or first.lower().startswith("# of "):
                    yield line, cells

    @cached_property
    def head(self) -> list[Row]:
        return [(line, [tidy(cell) for cell in cells]) for line, cells in itertools.islice(self.rows(), _HEAD_ROWS)]


def delimited(text: str, source: str) -> Sheet:
    if stated := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=partial(_regularity, text[:100_000]))
    return Sheet(source, "", separator, partial(_delimited_rows, text, separator, source))


def _regularity(sample: str, separator: str) -> int:
    """How many of the first rows split into the same number of cells, more than one."""
    try:
        rows = list(
            itertools.islice(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True), _HEAD_ROWS)
        )
    except csv.Error:
        return 0
    return max((count for width, count in Counter(map(len, rows)).items() if width > 1), default=0)


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + MEGABYTE) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _delimited_rows(text: str, separator: str, source: str) -> Iterator[Row]:
    end_mark = "\x00"
    reader, line = (
        csv.reader(itertools.chain(_lines(text), ["\n", end_mark]), delimiter=separator, skipinitialspace=True),
        1,
    )
    try:
        for cells in reader:
            if cells and cells[-1].endswith(end_mark):
                if cells == [end_mark]:
                    return
                break
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(f"{source}:{line}: a quotation mark opens here and is not closed. Close or remove it.")


def cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(str(value).removesuffix(".0"))
    return "" if value is None else str(value)
