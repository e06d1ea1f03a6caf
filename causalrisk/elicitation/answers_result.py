"""What came of reading people's answers: who gave how many, where they disagree, and what could not be used."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.elicitation.disagreement import Disagreement, Views
from causalrisk.elicitation.question import Answer, Question
from causalrisk.elicitation.returns import Unused
from causalrisk.model import Model
from causalrisk.results import Column, Result, Section, Table, digits


@dataclass(frozen=True, repr=False)
class AnswersRead(Result):
    """A model with people's answers in it.

    Attributes
    ----------
    model : Model
        With each answer under its person's name.
    answers : tuple of Answer
        Those that went in, in the questions' own terms.
    unused : tuple of Unused
        The cells that did not: each with its `person`, `place`, `question`, what was `typed` and the `reason`.
    views : Views
        The 99.9% VaR as `capital`, the same `by_person`, and the `disagreements` that move it most.
    still_open : tuple of Question
        Those that nobody has answered, on numbers that are placeholders.
    """

    model: Model
    answers: tuple[Answer, ...]
    unused: tuple[Unused, ...]
    views: Views
    still_open: tuple[Question, ...]

    def _counts(self) -> Counter[str]:
        return Counter(answer.person for answer in self.answers)

    def _capital_column(self) -> Column:
        return Column(f"99.9% VaR ({self.model.unit})" if self.model.unit else "99.9% VaR", "number")

    def _main_table(self) -> Table:
        counts, capital = self._counts(), self.views.by_person
        rows = [(person, counts.get(person), capital.get(person)) for person in dict.fromkeys([*counts, *capital])]
        columns = [Column("person"), Column("answers read", "count"), self._capital_column()]
        return Table("Capital on each person's own answers", columns, rows)

    def sections(self) -> list[Section]:
        views, shown = self.views, len(self.views.disagreements)
        finding = f"Read {_counted(len(self.answers), 'answer')} from {_counted(len(self._counts()), 'person')}."
        if views.capital is not None:
            finding += f" With all answers pooled, the 99.9% VaR is {digits.amount(views.capital, self.model.unit)}."
        if self.unused:
            finding += f" {_counted(len(self.unused), 'cell')} could not be used."
        if self.still_open:
            finding += f" Still open: {_counted(len(self.still_open), 'question')}."
        parts: list[Section] = [finding, self._main_table()]
        if views.count:
            most = f" These {shown} move capital most." * (shown < views.count)
            parts.append(
                f"People differ on {_counted(views.count, 'question')}.{most} Each VaR takes one person's answer, "
                "and the pooled answers to the rest."
            )
        for number, found in enumerate(views.disagreements, 1):
            parts += [f"{number}. {found.question.text}", self._views_table(found)]
        if outdated := [one for one in self.unused if one.outdated]:
            parts.append("These answers are to questions that the model has dropped or changed:")
            parts += [f"{one.place}: '{one.typed}' to: {one.question}" for one in outdated]
        return parts

    def _views_table(self, found: Disagreement) -> Table:
        question = found.question
        rows = [
            (person, *(_shown(x, question) for x in (one.best, one.low, one.high)), found.capital.get(person), one.why)
            for person, one in question.answers.items()
        ]
        columns = [Column("person"), *(Column(name, "number") for name in ("best", "low", "high"))]
        columns += [self._capital_column(), Column("why")]
        width = len(columns) - (not any(one.why for one in question.answers.values()))
        title = f"VaR moves by {digits.amount(found.swing, self.model.unit)}"
        return Table(title + ", and the ranges do not meet" * found.apart, columns[:width], [r[:width] for r in rows])

    def _facts(self) -> dict[str, Any]:
        def disagreement(found: Disagreement) -> dict[str, Any]:
            answers = {
                person: {"best": a.best, "low": a.low, "high": a.high, "why": a.why, "var": found.capital.get(person)}
                for person, a in found.question.answers.items()
            }
            return {"id": found.question.id, "text": found.question.text, "swing": found.swing, "answers": answers}

        answers: dict[str, dict[str, Any]] = {}
        for one in self.answers:
            answers.setdefault(one.id, {})[one.person] = {"best": one.best, "low": one.low, "high": one.high}
        return {
            "answers": answers,
            "var": self.views.capital,
            "var_by_person": self.views.by_person,
            "disagreements": list(map(disagreement, self.views.disagreements)),
            "unused": list(map(asdict, self.unused)),
            "open": [question.id for question in self.still_open],
        }


def _counted(count: int, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{count:,} {'people' if thing == 'person' else thing + 's'}"


def _shown(value: float | str | None, question: Question) -> float | str | None:
    if value is None or isinstance(value, str):
        return value
    if question.kind == "chance":
        return digits.chance(value)
    return f"x{value:.4g}" if question.kind == "multiplier" else value
