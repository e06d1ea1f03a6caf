"""The answers of the worked case, and the commands that make its model. Every answer is illustrative.

`python -m scripts.worked_case` fills in the two workbooks in networks/ afresh, and rebuilds networks/payments.yaml.
"""

import contextlib
import shutil
import tempfile

import openpyxl

import causalrisk as cr
from causalrisk.cli import main
from causalrisk.formats.answers.layout import HEADINGS, NAME_LABEL
from causalrisk.formats.shipped import DEMO_MAP, DEMO_MODEL, DEMO_TERMS

DRAFT = "map draft payments.map --loops -o draft.yaml"
ASK = "elicit ask payments_terms.yaml -o questions.xlsx"
READ = "elicit read payments_terms.yaml payments_operations.xlsx payments_audit.xlsx -o payments.yaml"
TUNE = "elicit tune payments.yaml -o payments.yaml"

Typed = str | int | tuple[str, ...]
"""What a row holds: Best alone, or Best, Low, High and Why."""

OPERATIONS: dict[str, Typed] = {
    "drivers.Supplier failure.p.low": "85%",
    "drivers.Supplier failure.p.high": "5%",
    "drivers.System upkeep.p.low": "10%",
    "drivers.System upkeep.p.high": "75%",
    "drivers.Systems stability.ranked.weights.Supplier failure": 8,
    "drivers.Systems stability.ranked.weights.System upkeep": 5,
    "drivers.Systems stability.ranked.variance": "1 in 1000",
    "drivers.Outages.ranked.variance": "1 in 500",
    "drivers.Rework.ranked.variance": "1 in 500",
    "drivers.Staffing.ranked.variance": "1 in 500",
    "drivers.Workload.start.low": "94%",
    "drivers.Workload.start.high": "1%",
    "drivers.Workload.ranked.weights.Staffing": 8,
    "drivers.Workload.ranked.weights.Rework": 4,
    "drivers.Workload.ranked.weights.Systems stability": 6,
    "drivers.Workload.ranked.variance": "1 in 1000",
    "drivers.Payment errors.start.low": "80%",
    "drivers.Payment errors.start.high": "5%",
    "drivers.Payment errors.ranked.weights.Workload": 8,
    "drivers.Payment errors.ranked.weights.Controls": 5,
    "drivers.Payment errors.ranked.variance": "1 in 500",
    "losses.Payment errors loss.frequency.rate": ("45", "", "", "about half are too small for the register"),
    "losses.Payment errors loss.severity.typically": "6k",
    "losses.Payment errors loss.severity.above": "50k",
    "losses.Payment errors loss.effects[Payment errors=high].frequency": "x1.5",
    "losses.Payment errors loss.effects[Payment errors=low].frequency": "x0.8",
    "losses.Outages loss.frequency.rate": 2,
    "losses.Outages loss.severity.typically": "250k",
    "losses.Outages loss.severity.above": "1.2m",
    "losses.Outages loss.effects[Outages=high].frequency": ("x4", "x2.5", "x6", "one fault brings on the next"),
    "losses.Outages loss.effects[Outages=low].frequency": "half",
    "losses.Fraud loss.frequency.rate": "2.5",
    "losses.Fraud loss.severity.typically": "150k",
    "losses.Fines loss.frequency.rate": ("once in 20 years", "", "", "we have had none in six years"),
    "losses.Fines loss.severity.above": "10m",
    "controls.Controls": "x1.9",
    "appetite.board.above": "10m",
    "appetite.board.once_in_years": 25,
}
AUDIT: dict[str, Typed] = {
    "drivers.Controls.ranked.weights.Workload": 9,
    "drivers.Controls.ranked.weights.Audit findings@last": 1,
    "drivers.Controls.ranked.variance": "1 in 1000",
    "drivers.Audit findings.start.low": "50%",
    "drivers.Audit findings.start.high": "10%",
    "drivers.Audit findings.ranked.variance": "1 in 500",
    "drivers.Fraud.ranked.variance": "1 in 500",
    "drivers.Fines.ranked.weights.Controls": 8,
    "drivers.Fines.ranked.weights.Outages": 4,
    "drivers.Fines.ranked.variance": "1 in 1000",
    "losses.Fraud loss.severity.above": ("1m", "", "", "six years are too few to show it"),
    "losses.Fraud loss.effects[Fraud=high].frequency": ("x4", "x2.5", "x6", "a gap is used until it is found"),
    "losses.Fraud loss.effects[Fraud=low].frequency": "x0.3",
    "losses.Fines loss.frequency.rate": ("once in 10 years", "", "", "firms like ours are fined more often"),
    "losses.Fines loss.severity.typically": "3m",
    "losses.Fines loss.severity.above": ("14m", "", "", "fines follow turnover"),
    "losses.Fines loss.effects[Fines=high].frequency": "x8",
    "losses.Fines loss.effects[Fines=low].frequency": "x0.2",
    "controls.Controls": "x2.1",
}
WORKBOOKS = {"payments_operations.xlsx": ("Operations", OPERATIONS), "payments_audit.xlsx": ("Audit", AUDIT)}


def run(command: str) -> None:
    try:
        main(command.split())
    except SystemExit as stopped:
        if stopped.code:
            raise


def fill_in(name: str) -> None:
    """Type one person's answers into a copy of questions.xlsx."""
    person, answers = WORKBOOKS[name]
    wording = {question.id: question.text for question in cr.list_questions(cr.load(DEMO_TERMS.name)).questions}
    book = openpyxl.load_workbook("questions.xlsx")
    cells = {cell.value: cell for row in book.active.iter_rows() for cell in row}
    cells[NAME_LABEL].offset(column=1).value = person
    for question, typed in answers.items():
        for column, value in enumerate(typed if isinstance(typed, tuple) else [typed], cells[HEADINGS["best"]].column):
            book.active.cell(cells[wording[question]].row, column, value or None)
    book.save(name)


def rebuild() -> None:
    """In an empty working folder."""
    for source in (DEMO_MAP, DEMO_TERMS):
        shutil.copy(source, ".")
    run(DRAFT)
    run(ASK)
    for name in WORKBOOKS:
        fill_in(name)
    run(READ)
    run(TUNE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        rebuild()
        for made in (*WORKBOOKS, DEMO_MODEL.name):
            shutil.copy(made, DEMO_MODEL.parent)
