"""Opening a table: a delimited file, a workbook or a DataFrame."""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

from causalrisk.errors import InputError
from causalrisk.formats.files import MEGABYTE, decode, read_bytes
from causalrisk.formats.sheets import Row, Sheet, TableSource, cell_text, delimited

MAX_BYTES = 500 * MEGABYTE


def read_sheets(path: TableSource, encoding: str | None = None) -> list[Sheet]:
    """The sheets that hold something. A delimited file or a DataFrame is one sheet."""
    if not isinstance(path, str | os.PathLike):
        frame = path.reset_index() if any(path.index.names) else path
        return [Sheet("the data frame", "", "", partial(_frame_rows, frame))]
    return sheets_in(read_bytes(path, MAX_BYTES), str(path), encoding)


def sheets_in(data: bytes, path: str, encoding: str | None = None) -> list[Sheet]:
    """Those of a file's content. `path` is what messages call it."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: this is an old or password-protected Excel file. Save it as .xlsx or CSV, unprotected."
        )
    if data.startswith(b"PK\x03\x04"):
        from causalrisk.formats.workbook import workbook_sheets  # openpyxl is slow to import

        sheets = workbook_sheets(data, path)
    else:
        sheets = [delimited(decode(data, path, encoding), path)]
    if not (filled := [sheet for sheet in sheets if sheet.head]):
        raise InputError(f"{path}: the file is empty. Check that it was saved.")
    return filled


def _frame_rows(frame: Any) -> Iterator[Row]:
    yield 0, [str(heading) for heading in frame.columns]
    for line, values in enumerate(frame.astype(object).where(frame.notna(), None).itertuples(index=False), 1):
        yield line, [cell_text(value) for value in values]
