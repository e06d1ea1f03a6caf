"""All the questions on a model, in the order of how much they move capital."""

from collections.abc import Sequence

from causalrisk.elicitation.controls import control_questions
from causalrisk.elicitation.ordering import with_shares
from causalrisk.elicitation.plain_forms import restate
from causalrisk.elicitation.question import UNIT, Question, fingerprint_of
from causalrisk.elicitation.slots import Slot, slots_of
from causalrisk.model import Model
from causalrisk.model.references import Specification, sections_by_name

FIRST = 10
"""About as many questions as one meeting settles."""


def questions_of(model: Model, ordered: bool = True) -> list[Question]:
    """The unit, then each number, then each control's effect from end to end.

    With `ordered`, the numbers come by their share of the doubt on the 99.9% VaR. Otherwise they come as in the file,
    and nothing is computed.
    """
    specification = model.to_dict()
    restated = restate(specification)
    slots = all_slots(model, specification)
    questions = [slot.question for slot in slots]
    if ordered:
        questions = with_shares(Model.from_dict(specification) if restated else model, slots)
        questions.sort(key=lambda question: (-round(question.share, 9), not question.is_open))
    return [*([unit_question(model)] if model.losses else []), *questions, *control_questions(model, ordered)]


def all_slots(model: Model, specification: Specification) -> list[Slot]:
    nodes = ((section, name) for name, section in sections_by_name(specification).items() if section != "beliefs")
    return [slot for section, name in nodes for slot in slots_of(model, specification, section, name)]


def unit_question(model: Model) -> Question:
    text = "In what unit are amounts of money given? For example GBP, EUR k or USD m."
    return Question(UNIT, "", text, "text", "", model.unit or None, fingerprint_of(UNIT), is_open=not model.unit)


def settled_by_first(questions: Sequence[Question], count: int = FIRST) -> float:
    """The share of the doubt on capital that lies in the first so many of those that have any."""
    return min(sum([question.share for question in questions if question.share][:count]), 1.0)


def order_note(questions: Sequence[Question]) -> str:
    """What the order rests on, and how much the first ten settle. Empty where there is nothing to say."""
    by_mean = any(question.by_mean for question in questions)
    order = f"The questions come in the order of how much they move {'the average loss' if by_mean else 'capital'}."
    caveat = " Capital cannot be traced to each number here, so a rare, large loss may matter more than it seems."
    if sum(question.share > 0 for question in questions) <= FIRST:
        return (order + caveat) * by_mean
    settled = settled_by_first(questions)
    share = "nearly all" if round(settled, 2) == 1 else f"about {settled:.0%}"
    return f"{order} The first ten on numbers hold {share} of the doubt about it.{caveat * by_mean}"
