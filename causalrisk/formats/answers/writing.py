"""The workbook that an expert fills in alone. It holds no figure of the model's, so nothing in it anchors them."""

import io
import math
import textwrap
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation

from causalrisk.elicitation.question import Question
from causalrisk.elicitation.questionnaire import Questionnaire
from causalrisk.elicitation.questions import order_note
from causalrisk.elicitation.typed import FORMS, examples, money_unit
from causalrisk.formats.answers.layout import FIGURES, HEADINGS, NAME_LABEL, reference_to
from causalrisk.formats.xml_text import writable

_INSTRUCTIONS = (
    "Fill in the yellow cells on your own, before you talk to the others. Leave blank what you cannot judge.",
    "Best is your estimate: the truth is as likely to be above it as below. Low and High are optional: you should be "
    "90% sure that the truth lies between them. Under Why, say what your answer rests on.",
)
_WIDTHS = {"number": 6, "question": 62, "form": 23, "best": 14, "low": 14, "high": 14, "why": 34, "reference": 24}
"""In characters. All but the hidden last fit across a landscape page."""
_LETTERS = dict(zip(HEADINGS, "ABCDEFGH", strict=True))
_LINE, _TALLEST = 14.5, 409
"""Points: a line of text, and the most that Excel allows a row."""
_LONGEST_TEXT, _LONGEST_PROMPT = 32_000, 250
"""Under Excel's limits for a cell, and for a validation's message."""
_FIRST_DATE = 30_000
"""A spreadsheet turns 1/10 into this year's date, whose serial number is above this."""
_BOX = Border(*[Side("thin", color="BFBFBF")] * 4)
_TO_FILL, _HEAD = PatternFill("solid", fgColor="FFF9DB"), PatternFill("solid", fgColor="E3E8EF")


def workbook_bytes(asked: Questionnaire) -> bytes:
    book = Workbook()
    sheet = book.active
    sheet.title, sheet.sheet_view.showGridLines, book.properties.creator = "Questions", False, "causalrisk"
    for role, width in _WIDTHS.items():
        sheet.column_dimensions[_LETTERS[role]].width = width
    sheet.column_dimensions[_LETTERS["reference"]].hidden = True
    head = _introduce(sheet, asked)
    for role, heading in HEADINGS.items():
        cell = _put(sheet, role, head, heading)
        cell.font, cell.fill = Font(name="Calibri", size=11, bold=True), _HEAD
    checks: dict[tuple[str, str], list[int]] = {}
    for number, question in enumerate(asked.questions, 1):
        _ask(sheet, head + number, number, question)
        if question.kind != "text":
            checks.setdefault((_rule(question), _hint(question)), []).append(head + number)
    for (rule, hint), rows in checks.items():
        sheet.add_data_validation(_validation(rule, hint, rows))
    _set_pages(sheet, head, head + len(asked.questions))
    book.save(data := io.BytesIO())
    return data.getvalue()


def _put(sheet: Any, role: str, row: int, value: str | int | None, boxed: bool = True) -> Any:
    cell = sheet[f"{_LETTERS[role]}{row}"]
    cell.value = writable(value)[:_LONGEST_TEXT] if isinstance(value, str) else value
    if isinstance(value, str):
        cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
    cell.alignment = Alignment("left", "top", wrap_text=True)
    if boxed:
        cell.border = _BOX
    return cell


def _height(text: str, width: float) -> float:
    """Merged cells do not grow by themselves, and a page is printed before anyone fits its rows."""
    wide = sum(ord(letter) > 0x2E7F for letter in text)  # East Asian letters take two places
    return min(_LINE * (len(textwrap.wrap(text, int(width))) + math.ceil(wide / width)) + 5, _TALLEST)


def _introduce(sheet: Any, asked: Questionnaire) -> int:
    """The title, the instructions and the cell for the name. Gives the row of the headings."""
    title = f"Questions on {asked.title}" if asked.title else "Questions"
    lines = [title, *_INSTRUCTIONS, *filter(None, [order_note(asked.questions)])]
    for row, line in enumerate(lines, 1):
        _put(sheet, "number", row, line, boxed=False)
        sheet.merge_cells(f"A{row}:{_LETTERS['why']}{row}")
        sheet.row_dimensions[row].height = _height(line, sum(_WIDTHS.values()) - _WIDTHS["reference"])
    sheet["A1"].font = Font(name="Calibri", size=14, bold=True)
    sheet.row_dimensions[1].height += 6
    row = len(lines) + 1
    label, name = _put(sheet, "form", row, NAME_LABEL, boxed=False), _put(sheet, "best", row, None)
    label.font, label.alignment = Font(name="Calibri", size=11, bold=True), Alignment("right", "top", indent=1)
    name.fill, name.number_format = _TO_FILL, "@"
    sheet.merge_cells(f"{name.coordinate}:{_LETTERS['high']}{row}")
    sheet.row_dimensions[row].height, sheet.row_dimensions[row + 1].height = _LINE + 5, 6
    return row + 2


def _ask(sheet: Any, row: int, number: int, question: Question) -> None:
    hint = _hint(question)
    for role, value in {"number": number, "question": question.text, "reference": str(reference_to(question))}.items():
        _put(sheet, role, row, value if isinstance(value, int) else str(value))
    _put(sheet, "form", row, hint).font = Font(name="Calibri", size=9, color="595959")
    for role in (*FIGURES, "why"):
        cell = _put(sheet, role, row, None)
        if question.kind != "text" or role == "best":
            cell.fill = _TO_FILL
        if role == "why" or _kept_as_typed(question):
            cell.number_format = "@"
    sheet.row_dimensions[row].height = max(_height(question.text, _WIDTHS["question"]), 2 * _LINE + 5)


def _hint(question: Question) -> str:
    if question.kind == "text":
        return "a currency, and perhaps k or m"
    if question.kind == "weight":
        return f"a number {question.unit}"
    return examples(FORMS[question.kind], question.unit)


def _needs_scale(question: Question) -> bool:
    unit = money_unit(question.unit) if question.kind == "money" else None
    return bool(unit and (unit.scale or 1) > 1)


def _kept_as_typed(question: Question) -> bool:
    """In a cell of text, 1/10 does not become a date, and 20% stays apart from 0.2. Other cells are left to the
    spreadsheet, which knows what its user means by 1,500.
    """
    return question.kind in ("chance", "multiplier", "text") or _needs_scale(question)


def _rule(question: Question) -> str:
    """A formula on the cell `@`. It lets words through, and stops a bare figure that the reader would refuse."""
    if _needs_scale(question):
        return 'OR(@&""="0",ISERROR(VALUE(LEFT(@,1))),ISERROR(VALUE(RIGHT(@,1))))'
    test = {
        "chance": 'IF(ISNUMBER(FIND("%",@)),AND(#>=0,#<=1),OR(#=0,AND(#>=1,#<=100)))',
        "multiplier": 'OR(#>=0,ISNUMBER(FIND("%",@)))',
        "weight": f"AND(#>=0,#<={min(question.most, _FIRST_DATE):g})",
        "count": f"AND(#>=0,#<{_FIRST_DATE})",
        "years": f"AND(#>0,#<{_FIRST_DATE})",
    }.get(question.kind, "#>=0" if question.least >= 0 else "TRUE")
    return f'IF(OR(ISERROR(#),ISNUMBER(FIND("/",@))),TRUE,{test})'.replace("#", "VALUE(@)")


def _validation(rule: str, hint: str, rows: list[int]) -> Any:
    """It warns and lets the person go on: the reader has the last word."""
    first, last = _LETTERS[FIGURES[0]], _LETTERS[FIGURES[-1]]
    return DataValidation(
        type="custom",
        formula1=rule.replace("@", f"{first}{rows[0]}"),
        sqref=" ".join(f"{first}{row}:{last}{row}" for row in rows),
        allow_blank=True,
        showErrorMessage=True,
        errorStyle="warning",
        errorTitle="Check this answer",
        error=writable(f"This is out of range, or can be read in two ways. Give {hint}.")[:_LONGEST_PROMPT],
    )


def _set_pages(sheet: Any, head: int, last: int) -> None:
    sheet.auto_filter.ref = f"A{head}:{_LETTERS['reference']}{last}"
    sheet.freeze_panes = f"A{head + 1}"
    sheet.print_area, sheet.print_title_rows = f"A1:{_LETTERS['why']}{last}", f"{head}:{head}"
    setup, margins = sheet.page_setup, sheet.page_margins
    setup.orientation, setup.paperSize, setup.fitToHeight = "landscape", sheet.PAPERSIZE_A4, 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    margins.left = margins.right = margins.top = 0.5
    margins.bottom, margins.footer = 0.7, 0.3
    sheet.oddFooter.center.text = "Page &P of &N"
