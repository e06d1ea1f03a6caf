"""The board's two pages in HTML, in the largest type at which both fit on paper."""

import html
import math
import re
import unicodedata
from collections.abc import Sequence

from causalrisk.report.figures import image_address, svg_of
from causalrisk.report.parts import Point, Report

_ON_FIRST_PAGE = 3
_MONEY = re.compile(r"(?:\b[A-Z]{3}|[$€£¥]) -?\d[\d,.]*(?: (?:k|m|bn)\b)?")

# The report runs no script, so its height is estimated. These follow report.css, and lengths are in points.
_SIZES = (10.5, 10, 9.5, 9, 8.5, 8, 7.5, 7, 6.5)
_WIDTH, _HEIGHT = 510, 705
"""Within the margins: the width of A4, and the height of Letter."""
_BESIDE, _FIGURE_SCALE = 0.45, 1.05
"""The share of the width that is left beside a figure, and how much Letter enlarges the figure."""
_LETTER, _BOLD_LETTER, _LINE = 0.58, 0.66, 1.35
"""In ems, for a wide font and ragged lines."""
_HEADING, _GAP, _MASTHEAD, _FOOTER = 3.8, 0.5, 3.6, 6.2
"""In ems: a question, the space after a paragraph, the part's heading, and the lines to sign."""


def _ems(words: str, width: float, scale: float = 1.0, letter: float = _LETTER) -> float:
    """The height of a paragraph that is `width` ems wide."""
    letters = sum(2 if unicodedata.east_asian_width(one) in "WF" else 1.2 if one.isupper() else 1 for one in words)
    return math.ceil(letters * letter * scale / width) * _LINE * scale + _GAP


def _height(point: Point, svg: bytes, size: float) -> float:
    drawn = re.search(rb'height="([\d.]+)pt"', svg)
    figure, width = float(drawn[1]) * _FIGURE_SCALE / size if drawn else 0, _WIDTH / size
    details = sum(_ems(words, width * (_BESIDE if svg and not point.wide else 1)) for words in point.details)
    body = figure + details if point.wide else max(figure, details)
    return size * (_HEADING + _ems(point.answer, width, 1.1, _BOLD_LETTER) + body)


def _fits(report: Report, svgs: Sequence[bytes], size: float) -> bool:
    heights = [_height(point, svg, size) for point, svg in zip(report.points, svgs, strict=True)]
    width = _WIDTH / size
    head = _MASTHEAD + min(_ems(report.title, width, 1.6, _BOLD_LETTER), 4) + _ems(report.subtitle, width)
    head += _ems(_caution(report), width - 2) + 2 if report.cautions else 0
    first, second = sum(heights[:_ON_FIRST_PAGE]) + size * head, sum(heights[_ON_FIRST_PAGE:]) + size * _FOOTER
    return max(first, second) <= _HEIGHT


def _caution(report: Report) -> str:
    return " ".join(["Take care.", *report.cautions])


def _paragraph(words: str, kind: str = "") -> str:
    kept_whole = _MONEY.sub(r'<span class="money">\g<0></span>', html.escape(words))
    return f'<p class="{kind}">{kept_whole}</p>'


def image(svg: bytes, about: str) -> str:
    return f'<img alt="Figure: {html.escape(about)}" src="{image_address(svg)}">' if svg else ""


def _point(point: Point, svg: bytes) -> str:
    kinds = " ".join(["point", *["alarming"] * point.alarming, *["wide"] * point.wide])
    answer = _paragraph(point.answer, "lacking" if point.lacking else "answer")
    return (
        f'<section class="{kinds}"><h3>{html.escape(point.question)}</h3>{answer}<div class="beside">'
        f"<div>{''.join(map(_paragraph, point.details))}</div>{image(svg, point.question)}</div></section>"
    )


def _signatures(report: Report) -> str:
    lines = "".join(f"<span>{role} by, and date</span>" for role in ("Prepared", "Validated", "Approved"))
    record = f"For the model whose SHA-256 begins {report.model_hash[:16]}. Part 2 ends with the full record."
    return f'<footer><div class="signatures">{lines}</div>{_paragraph(record, "subtitle")}</footer>'


def board_pages(report: Report) -> str:
    svgs = [svg_of(point.figure) if point.figure else b"" for point in report.points]
    size = next((size for size in _SIZES if _fits(report, svgs, size)), _SIZES[-1])
    points = list(map(_point, report.points, svgs))
    head = [
        f"<h1>{html.escape(report.title)}</h1>{_paragraph(report.subtitle, 'subtitle')}<h2>Part 1. For the board</h2>",
        _paragraph(_caution(report), "caution") * bool(report.cautions),
    ]
    pages = [*head, *points[:_ON_FIRST_PAGE]], [*points[_ON_FIRST_PAGE:], _signatures(report)]
    return "\n".join(f'<div class="board" style="--printed: {size}pt">{"".join(page)}</div>' for page in pages)
