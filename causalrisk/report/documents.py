"""The board report as one HTML file, a workbook or CSV. Users' text stays text in each."""

import base64
import html
import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from importlib.resources import files
from pathlib import Path

from causalrisk.analysis.arguments import CAPITAL_LEVEL, Chance, checked_level, checks_kinds
from causalrisk.engine import DEFAULT, Settings
from causalrisk.errors import InputError, listing, warn
from causalrisk.formats.csv_text import csv_text
from causalrisk.formats.files import FilePath, read_bytes, refuse_to_overwrite, write_file
from causalrisk.formats.model_file import MAX_BYTES
from causalrisk.formats.xml_text import writable
from causalrisk.formats.yaml_text import to_yaml
from causalrisk.model import Model
from causalrisk.model.horizon import one_year
from causalrisk.model.model import Findings
from causalrisk.report.board import Chapter, Report, board_report
from causalrisk.report.figures import svg_of
from causalrisk.results import Column, Section, Table
from causalrisk.results.tables import as_html

_NOTHING_FETCHED = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_NUMBER_FORMATS = {
    "chance": "0.00%",
    "change": "+0.0%;-0.0%;0%",
    "error": "0.000%",
    "count": "#,##0",
    "score": "0.00",
    "bits": "0.0000",
}


def image_address(svg: bytes) -> str:
    """As an image, an SVG can run nothing."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _html_chapter(number: int, chapter: Chapter) -> str:
    lead = int(isinstance(chapter.sections[0], str))
    title = html.escape(chapter.title)
    figure = f'<img alt="Figure: {title}" src="{image_address(svg_of(chapter.figure))}">' if chapter.figure else ""
    return (
        f"<section><h2>{number}. "
        f"{title}</h2>{as_html(chapter.sections[:lead])}{figure}{as_html(chapter.sections[lead:])}</section>"
    )


def _as_html(report: Report) -> bytes:
    def items(lines: Sequence[str]) -> str:
        return "".join(f"<li>{html.escape(line[:1].upper() + line[1:])}</li>" for line in lines)

    title, style = (
        html.escape(report.title),
        files("causalrisk.report").joinpath("report.css").read_text(encoding="utf-8"),
    )
    cautions = f'<div class="caution"><h3>Before you rely on these figures</h3><ul>{items(report.warnings)}</ul></div>'
    page = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_FETCHED}">',
        f"<title>{title}</title><style>{style}</style></head><body>",
        f'<h1>{title}</h1><p class="subtitle">{html.escape(report.subtitle)}</p>',
        cautions * bool(report.warnings),
        f'<h2>Findings</h2><ul class="findings">{items(report.findings)}</ul>' * bool(report.findings),
        *(_html_chapter(number, chapter) for number, chapter in enumerate(report.chapters, 1)),
        "</body></html>",
    ]
    return "\n".join(page).encode(errors="replace")


def _sheets(report: Report) -> list[tuple[str, Sequence[Section]]]:
    first = [report.title, report.subtitle, *(f"Warning: {warning}" for warning in report.warnings), *report.findings]
    return [
        ("Findings", first),
        *((c.title, c.sections) for c in report.chapters if any(isinstance(s, Table) for s in c.sections)),
    ]


def _rows(sections: Sequence[Section]) -> Iterator[tuple[str, Sequence[object], Sequence[Column]]]:
    """Each row with its part: `words`, `title`, `head` or `body`."""
    for section in sections:
        if isinstance(section, str):
            yield "words", [section], ()
        else:
            yield "title", [section.title], ()
            yield "head", [column.heading for column in section.columns], section.columns
            for row in section.rows:
                yield (
                    "body",
                    ["infinite" if isinstance(v, float) and math.isinf(v) else v for v in row],
                    section.columns,
                )
        yield "words", [], ()


def _as_csv(report: Report) -> bytes:
    rows = (row for name, sections in _sheets(report) for _, row, _ in _rows([name, *sections]))
    return csv_text(rows).encode("utf-8-sig", "replace")


def _as_workbook(report: Report) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book = Workbook()
    book.remove(book.active)
    for name, sections in _sheets(report):
        sheet = book.create_sheet(
            re.sub(r"[?,]", "", name).replace("does a ruinous year look like", "a ruinous year looks like")[:31]
        )
        for number, (part, values, columns) in enumerate(_rows(sections), 1):
            for index, value in enumerate(values):
                cell = sheet.cell(number, index + 1, writable(value)[:32_000] if isinstance(value, str) else value)
                cell.font, size = Font(bold=part in ("title", "head")), sheet.column_dimensions[cell.column_letter]
                if isinstance(value, str):
                    cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
                elif isinstance(value, int | float):
                    cell.number_format = _NUMBER_FORMATS.get(
                        columns[index].kind, "#,##0.00" if abs(value) >= 1 or not value else "0.000000"
                    )
                if columns:
                    cell.alignment = Alignment(
                        "left" if columns[index].kind == "text" else "right", "top", wrap_text=True
                    )
                    size.width = min(max(size.width, len(value) + 2 if isinstance(value, str) else 16), 70)
                elif part == "words":
                    sheet.merge_cells(start_row=number, end_row=number, start_column=1, end_column=8)
                    cell.alignment, sheet.row_dimensions[number].height = (
                        Alignment(wrap_text=True, vertical="top"),
                        16 * (len(str(value)) // 100 + 1),
                    )
    book.save(data := io.BytesIO())
    return data.getvalue()


WRITERS: dict[str, Callable[[Report], bytes]] = {
    ".html": _as_html,
    ".htm": _as_html,
    ".xlsx": _as_workbook,
    ".csv": _as_csv,
}


@checks_kinds
def write_report(
    model: Model,
    path: FilePath,
    *,
    model_file: FilePath | None = None,
    level: Chance = CAPITAL_LEVEL,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
    force: bool = False,
) -> None:
    """Write the board report.

    Parameters
    ----------
    model : Model
        The model to ask. Its horizon is that of one section, and the rest is of one year. With links from last year
        and no horizon, that section covers three years.
    path : str or path
        Ends in .html, .xlsx or .csv.
    model_file : str or path, optional
        The file whose hash the report records. By default, the YAML that `save` would write.
    level : float or str, default 0.999
        The confidence level, such as 0.995 or ``"99.5%"``.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"audit": "many"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed, such as ``{"controls": "weak", "turnover": 20, "errors": {"frequency": 2}}``.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str, optional
        The loss or total in question. By default the main total.
    settings : Settings, optional
        How hard the engine tries.
    force : bool, default False
        Overwrite an existing file.

    Returns
    -------
    None
        The report is in the file, and its warnings are issued too.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.8 to
       7.13.

    Examples
    --------
    >>> import causalrisk as cr
    >>> from pathlib import Path
    >>> cr.write_report(cr.Model(title="Fines", losses={"fine": {"probability": "1%", "severity": 25}}), "fines.html")
    >>> "<h1>Fines</h1>" in Path("fines.html").read_text(encoding="utf-8")
    True
    """
    if not (write := WRITERS.get(Path(path).suffix.lower())):
        raise InputError(f"{path}: a report cannot be written with this ending. Use {listing(WRITERS, 'or')}.")
    refuse_to_overwrite(path, force)
    stated = read_bytes(model_file, MAX_BYTES) if model_file else to_yaml(one_year(model).to_dict()).encode()
    report = board_report(
        model,
        stated,
        level=checked_level(level),
        given=given,
        do=do,
        scenario=scenario,
        target=target,
        settings=settings,
    )
    write_file(path, write(report), force)
    for message in report.warnings:
        warn(message)
