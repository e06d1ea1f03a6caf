"""The report as one HTML file, a workbook or CSV. Users' text stays text in each."""

import html
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.resources import files

from causalrisk.formats.csv_text import csv_text
from causalrisk.formats.xml_text import writable
from causalrisk.report.board_pages import board_pages, image
from causalrisk.report.figures import svg_of
from causalrisk.report.parts import Chapter, Report
from causalrisk.report.words import warning_words
from causalrisk.results import Column, Section
from causalrisk.results.tables import as_html

_NOTHING_FETCHED = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_NUMBER_FORMATS = {
    "chance": "0.00%",
    "change": "+0.0%;-0.0%;0%",
    "error": "0.000%",
    "count": "#,##0",
    "score": "0.00",
}


def _heading(chapter: Chapter) -> str:
    return chapter.title + f" ({chapter.period})" * bool(chapter.period)


def _html_chapter(number: int, chapter: Chapter) -> str:
    figure = image(svg_of(chapter.figure), chapter.title) if chapter.figure else ""
    lead = int(isinstance(chapter.sections[0], str))
    return (
        f"<section><h3>{number}. {html.escape(_heading(chapter))}</h3>{as_html(chapter.sections[:lead])}"
        f"{figure}{as_html(chapter.sections[lead:])}</section>"
    )


def _as_html(report: Report) -> bytes:
    def items(lines: Iterable[str]) -> str:
        return "".join(f"<li>{html.escape(warning_words(line))}</li>" for line in lines)

    title = html.escape(report.title)
    style = files("causalrisk.report").joinpath("report.css").read_text(encoding="utf-8")
    if report.model_hash:
        style += f'@page {{ @bottom-left {{ content: "Model SHA-256 {report.model_hash[:16]}"; }} }}'
    page = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_FETCHED}">',
        f"<title>{title}</title><style>{style}</style></head><body>",
        board_pages(report),
        '<div class="validator"><h2>Part 2. For the validator</h2>',
        f'<ol class="contents">{items(map(_heading, report.chapters))}</ol>',
        f'<div class="caution"><b>Warnings</b><ul>{items(report.warnings)}</ul></div>' * bool(report.warnings),
        *(_html_chapter(number, chapter) for number, chapter in enumerate(report.chapters, 1)),
        "</div></body></html>",
    ]
    return "\n".join(page).encode(errors="replace")


def _sheets(report: Report) -> Iterator[tuple[str, Sequence[Section]]]:
    said = (words for point in report.points for words in (point.question, " ".join([point.answer, *point.details])))
    warnings = (f"Warning: {warning_words(warning)}" for warning in report.warnings)
    yield "Findings", [report.title, report.subtitle, *report.cautions, *said, *warnings]
    for chapter in report.chapters:
        sections = chapter.in_full() if chapter.in_full else chapter.sections
        yield chapter.title, [*[f"This is of {chapter.period}."] * bool(chapter.period), *sections]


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
