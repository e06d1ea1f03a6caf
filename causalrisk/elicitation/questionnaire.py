"""A model's questions, as a result."""

from dataclasses import dataclass
from typing import Any

from causalrisk.elicitation.question import Question
from causalrisk.elicitation.questions import order_note, settled_by_first
from causalrisk.results import Column, Result, Section, Table


@dataclass(frozen=True, repr=False)
class Questionnaire(Result):
    """The plain questions on a model's numbers.

    Attributes
    ----------
    title : str
        The model's.
    questions : tuple of Question
        In the order of how much they move capital. Each has an `id`, a `text`, a `kind`, its `current` value, the
        `answers` so far by person, its `share` of the doubt, and whether it `is_open`.
    """

    title: str
    questions: tuple[Question, ...]

    def summary(self) -> str:
        count, still = len(self.questions), sum(question.is_open for question in self.questions)
        counted = "There is 1 question" if count == 1 else f"There are {count:,} questions"
        return f"{counted}, with {still or 'none'} still open. {order_note(self.questions)}".strip()

    def sections(self) -> list[Section]:
        """Questions are too long for a table's cells, so each is a paragraph."""
        lines = (f"{n}. {one.text}{' (open)' * one.is_open}" for n, one in enumerate(self.questions, 1))
        return [self.summary(), *lines]

    def _main_table(self) -> Table:
        columns = [Column("id"), Column("question"), Column("current", "number"), Column("share", "chance")]
        rows = [(one.id, one.text, one.current, one.share, one.is_open) for one in self.questions]
        return Table("Questions", [*columns, Column("open")], rows)

    def _facts(self) -> dict[str, Any]:
        def facts(one: Question) -> dict[str, Any]:
            plain = {key: getattr(one, key) for key in ("id", "node", "text", "kind", "unit", "current", "share")}
            return plain | {"open": one.is_open, "answered_by": list(one.answers)}

        return {"questions": list(map(facts, self.questions)), "first_ten_share": settled_by_first(self.questions)}
