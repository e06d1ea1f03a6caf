"""Filling in a workbook of questions, as a person would: by the words of each question."""

import openpyxl

COLUMNS = {"question": 2, "best": 4, "low": 5, "high": 6, "why": 7}


def question_rows(sheet):
    head = next(cell.row for cell in sheet["B"] if cell.value == "Question")
    return {sheet.cell(row, 2).value: row for row in range(head + 1, sheet.max_row + 1)}


def fill(blank, path, name, answer, change=lambda sheet: None):
    """`answer` gives a question's best, or its best, low, high and why."""
    book = openpyxl.load_workbook(blank)
    sheet = book.active
    sheet.cell(next(cell.row for cell in sheet["C"] if cell.value == "Your name"), 4, name)
    for text, row in question_rows(sheet).items():
        given = answer(text)
        for column, value in enumerate(given if isinstance(given, tuple) else (given,), COLUMNS["best"]):
            sheet.cell(row, column, value)
    change(sheet)
    book.save(path)
    return path


def by_words(answers):
    return lambda text: next((given for words, given in answers.items() if words in text), None)
