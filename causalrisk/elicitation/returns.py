"""From what people filled in to answers in the model. Each cell that cannot be used is named, and the rest go in."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from causalrisk.elicitation.answers import with_answers
from causalrisk.elicitation.question import UNIT, Answer, Question
from causalrisk.elicitation.questions import questions_of
from causalrisk.elicitation.typed import FORMS, examples, is_blank, money_unit, read_typed, unit_typed
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.units import distinct_currencies, units_agree

_OUT_OF_TEN = re.compile(r"(?i)(?<=\d)\s*(?:/|out of)\s*(?:10|ten)\s*$")


@dataclass(frozen=True)
class Cell:
    place: str
    text: str
    decimal: str | None = None
    """The decimal mark, where the file shows it."""
    fault: str = ""
    """Why the file does not hold what was typed."""


@dataclass(frozen=True)
class FilledRow:
    question: str
    fingerprint: str
    """Empty where the row has lost its reference."""
    unit: str
    """The model's unit when it was asked."""
    why: str
    best: Cell
    low: Cell
    high: Cell


@dataclass(frozen=True)
class Return:
    """What one person sent back."""

    person: str
    source: str
    rows: tuple[FilledRow, ...]


@dataclass(frozen=True)
class Unused:
    person: str
    place: str
    question: str
    typed: str
    reason: str
    outdated: bool = False
    """Whether the model has changed under the question, and the cell itself is not at fault."""


def with_returns(model: Model, returns: Sequence[Return]) -> tuple[Model, list[Answer], list[Unused]]:
    """The model with the answers, those that went in, and the cells that did not."""
    questions = questions_of(model, ordered=False)
    known = {question.fingerprint: question for question in questions}
    # A row with no reference is known by its words, where only one question has them.
    texts = [" ".join(question.text.split()) for question in questions]
    known |= {text: question for text, question in zip(texts, questions, strict=True) if texts.count(text) == 1}
    stated = [_unit_stated(one, known) for one in returns]
    unit = model.unit or next(filter(None, stated), "") or _unit_implied(returns, known)
    read: dict[tuple[str, str], tuple[Answer, FilledRow]] = {}
    unused: list[Unused] = []
    for one, own_unit in zip(returns, stated, strict=True):
        for row in one.rows:
            if not (answer := _answer(one, row, known, _Units(unit, row.unit, own_unit), unused)):
                continue
            earlier, its_row = read.get(key := (answer.id, answer.person.casefold()), (answer, row))
            if (earlier.best, earlier.low, earlier.high) != (answer.best, answer.low, answer.high):
                reason = f"'{one.person}' answers this again in {row.best.place}, and that is used. Keep one of them."
                unused.append(_unused(one.person, its_row, its_row.best, reason))
            read[key] = answer, row
    rows = dict(read.values())
    naming = [Answer(UNIT, returns[0].person, unit)] if unit != model.unit else []
    changed, faults = with_answers(model, [*naming, *rows])
    unused += [_unused(one.person, row, row.best, faults[one]) for one, row in rows.items() if one in faults]
    return changed, [answer for answer in rows if answer not in faults], unused


def _unused(person: str, row: FilledRow, cell: Cell, reason: str, outdated: bool = False) -> Unused:
    return Unused(person, cell.place, row.question, cell.text, reason, outdated)


def _question_of(row: FilledRow, known: Mapping[str, Question]) -> Question | None:
    return known.get(row.fingerprint or row.question)


def _is_unit(text: str) -> bool:
    return any(letter.isalpha() or letter in "€£$¥₹" for letter in text) and not is_blank(text)


def _unit_stated(one: Return, known: Mapping[str, Question]) -> str:
    """The person's answer to the question on the unit."""
    rows = (row for row in one.rows if (question := _question_of(row, known)) and question.id == UNIT)
    return next((str(row.best.text) for row in rows if _is_unit(row.best.text)), "")


def _unit_implied(returns: Sequence[Return], known: Mapping[str, Question]) -> str:
    """While every loss's size is a placeholder, no figure depends on the unit, so `£2.5m` may set it."""
    if any(q.kind == "money" and q.id.startswith("losses.") and not q.is_open for q in known.values()):
        return ""
    rows = (row for one in returns for row in one.rows if (q := _question_of(row, known)) and q.kind == "money")
    typed = [unit for row in rows if (unit := unit_typed(row.best.text))]
    currency = next((unit.currency for unit in typed if unit.currency), "")
    return f"{currency} m".strip() if any(unit.scale for unit in typed) else currency


@dataclass(frozen=True)
class _Units:
    model: str
    asked: str
    stated: str
    """By the person, where the model had none."""

    def amount(self, cell: Cell) -> float | None:
        """Read in the unit that the person knew of, and then put into the model's."""
        theirs, named = self.asked or self.stated, unit_typed(cell.text)
        value = read_typed(cell.text, "amount", theirs or self.model, cell.decimal, bool(self.stated))
        if value and named and not self.model:
            raise InputError(f"'{cell.text}' cannot be converted, as the model has no unit. Answer the question on it.")
        if value and not named and not theirs and self.model:
            raise InputError(f"'{cell.text}' has no unit. Give {examples('amount', self.model)}.")
        if not value or not theirs or units_agree(theirs, self.model):
            return value
        old, new = money_unit(theirs), money_unit(self.model)
        if not (old and new and self.model) or len(distinct_currencies([old.currency, new.currency])) > 1:
            raise InputError(f"'{cell.text}' is in {theirs}, and the model in {self.model or 'no unit'}. Ask again.")
        return float(f"{value * (old.scale or 1) / (new.scale or 1):.12g}")


def _figure(cell: Cell, question: Question, units: _Units) -> float | None:
    if cell.fault:
        raise InputError(cell.fault)
    if question.kind == "money":
        return units.amount(cell)
    if question.kind == "weight":
        return read_typed(_OUT_OF_TEN.sub("", cell.text), "number", "", cell.decimal)
    return read_typed(cell.text, FORMS[question.kind], question.unit, cell.decimal)


def _answer(
    one: Return, row: FilledRow, known: Mapping[str, Question], units: _Units, unused: list[Unused]
) -> Answer | None:
    """Adds each of the row's bad cells to `unused`."""

    def leave(cell: Cell, reason: str, outdated: bool = False) -> None:
        unused.append(_unused(one.person, row, cell, reason, outdated))

    if not (question := _question_of(row, known)):
        if row.fingerprint:
            leave(row.best, "the model has dropped this question, or changed what it means.", outdated=True)
        else:
            leave(row.best, "the row is not one of the model's questions. Move the answer to its question's row.")
        return None
    if question.id == UNIT:
        if not (is_blank(row.best.text) or _is_unit(row.best.text)):
            leave(row.best, f"'{row.best.text}' is not a unit. Give one such as GBP or EUR m.")
        return None
    figures: list[float | None] = []
    for cell in (row.best, row.low, row.high):
        try:
            figures.append(_figure(cell, question, units))
        except InputError as error:
            leave(cell, str(error) + " Best is kept, with no range." * bool(figures and figures[0] is not None))
            figures.append(None)
    best, low, high = figures
    if best is None:
        if is_blank(row.best.text):
            remark = f"The remark '{row.why}' is not kept. " * bool(row.why)
            leave(row.best, f"Best is blank, and the row is not. {remark}Give a best estimate, or clear the row.")
        return None
    if any(figure is None and not is_blank(cell.text) for figure, cell in ((low, row.low), (high, row.high))):
        low = high = None  # half of a range would understate the doubt
    if low is not None and high is not None and low > high:
        low, high = high, low  # as when `1 in 5` is put under Low, for its lower figure
    return Answer(question.id, one.person, best, low, high, row.why, one.source)
