"""A table that the page reads: where it comes from, the choices on how to read it, and messages that name them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

import causalrisk as cr
from causalrisk.errors import InputError, collecting_warnings
from causalrisk.flags import flags_in
from causalrisk.formats.files import MEGABYTE, read_bytes
from causalrisk.formats.table_source import read_sheets
from causalrisk.formats.tables import Wanted, find_header, likely_header
from causalrisk.model import Model
from causalrisk.report.inputs import Readings
from causalrisk.web.desk import Asked, Desk, Upload, download
from causalrisk.web.views import Json

_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm")
_LARGEST = 50 * MEGABYTE
"""Of a file in the folder. It is read afresh at each choice, so a larger one belongs on the command line."""

CONTROLS = {
    "--sheet": "Sheet",
    "--amount": "Column of the loss",
    "--date": "Column of the date",
    "--recovery": "Column of recoveries",
    "--date-order": "Order of dates",
    "--decimal": "Decimal mark",
    "--loss-sign": "Sign of a loss",
    "--rates": "Exchange rates",
    "--by": "Rows to use",
    "--threshold": "Recorded from",
    "--period": "Period",
    "--severity": "Curve of sizes",
    "--tail-from": "Tail starts at",
    "--above-threshold": "Model only the recorded losses",
    "--net": "Take off recoveries",
}
"""The label of the control that stands for each flag."""
_COMMANDS = {
    " with `combine`": "",
    "with `fit --posterior` or `combine`": "in the Data tab",
    "`elicit tune`": "“Tune to beliefs”, in the Questions tab,",
}
_VALUES = {"dmy": "day first", "mdy": "month first", "ymd": "year first", ".": "point", ",": "comma"}
_VALUE = re.compile(r" (dmy|mdy|ymd|positive|negative|spliced|lognormal|gpd)\b| ([.,])(?!\S)")


class TableFile(BaseModel):
    """A file that was dropped or chosen, or with no data, the one of that name beside the model."""

    name: str
    data: str | None = None


class ReadingsFile(BaseModel):
    """Dated readings, with the choices on how to take them."""

    file: TableFile
    reading: dict[Literal["sheet", "date", "date_order", "decimal"], str]
    carry_forward: bool = False

    def load(self, path: Path, model: Model) -> Readings:
        return cr.load_readings(path, model, **{str(key): value for key, value in self.reading.items()})


def tables_beside(desk: Desk, asked: Asked) -> dict[str, Path]:
    """Links are left out, since they may lead out of the folder."""
    model = desk.workshop(asked).file.path
    paths = sorted(model.parent.glob("[!.~]*")) if model else []
    return {p.name: p for p in paths if p.suffix.lower() in _ENDINGS and p.is_file() and not p.is_symlink()}


def uploaded(desk: Desk, asked: Asked, file: TableFile) -> Upload:
    if file.data is not None:
        return Upload(name=file.name, data=file.data)
    if not (path := tables_beside(desk, asked).get(file.name)):
        raise InputError(f"{file.name!r} is not a table in the case's folder. Choose it again.")
    return Upload(**download(file.name, read_bytes(path, _LARGEST)))


def in_page_words(message: str) -> str:
    """`--date-order dmy` becomes “Order of dates: day first”."""
    for match in reversed(flags_in(message)):
        if label := CONTROLS.get(match["flag"]):
            value = _VALUE.match(message, match.end())
            chosen = f": {_VALUES.get(value[0].strip(), value[0].strip())}" if value else ""
            message = f"{message[: match.start()]}“{label}{chosen}”{message[(value or match).end() :]}"
    for command, place in _COMMANDS.items():
        message = message.replace(command, place)
    return message


@dataclass
class Opened:
    path: Path
    answer: Json

    def said(self, messages: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(in_page_words(m.replace(str(self.path), self.path.name)) for m in messages))


@contextmanager
def opened(file: Upload) -> Iterator[Opened]:
    """A refusal within this ends up in the `answer`, with the controls that it `asks` for. So do the warnings."""
    with file.as_file() as path, collecting_warnings() as notes:
        table = Opened(path, {"refusal": [], "asks": []})
        try:
            yield table
        except InputError as error:
            flags = (match["flag"] for fault in error.faults for match in flags_in(fault))
            asks = [flag[2:].replace("-", "_") for flag in dict.fromkeys(flags)]
            table.answer |= {"refusal": table.said(error.faults), "asks": asks}
        table.answer["notes"] = table.said(notes)


def layout(path: Path, sheet: str | None, wanted: Wanted) -> Json:
    """The sheets and headings to choose from."""
    sheets = read_sheets(path)
    headers = [find_header(one, wanted) or likely_header(one) for one in sheets if sheet in (None, one.name)]
    headings = dict.fromkeys(cell for header in headers for cell in header.cells if cell)
    return {"sheets": [one.name for one in sheets if one.name], "headings": list(headings)}


def has_columns(file: Upload, wanted: Wanted, required: Iterable[str] = ()) -> bool:
    with suppress(InputError), file.as_file() as path, collecting_warnings():
        return any(find_header(sheet, wanted, list(required)) for sheet in read_sheets(path))
    return False
