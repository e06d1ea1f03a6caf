"""Taking people's answers into a model. A bad one is named, and the good ones are kept."""

import copy
import datetime
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from causalrisk.elicitation.controls import PREFIX, enter_belief
from causalrisk.elicitation.entering import Contradiction, enter
from causalrisk.elicitation.plain_forms import restate
from causalrisk.elicitation.question import UNIT, Answer, Question
from causalrisk.elicitation.questions import questions_of
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.model import with_warnings
from causalrisk.model.references import sections_by_name, value_at
from causalrisk.model.units import units_agree

_NEAR_AN_END = 10
"""A range is on the logarithm or the odds, so cannot reach 0 or 100%. It stops this many times nearer than the best."""

Faults = dict[Answer, str]


def with_answers(model: Model, answers: Iterable[Answer]) -> tuple[Model, Faults]:
    """The model with each answer under its person's name, and why each of the rest could not go in.

    A later answer from the same person replaces the earlier. A node stops being a placeholder once none of its
    questions is open.
    """
    questions = {question.id: question for question in questions_of(model, ordered=False)}
    faults: Faults = {}
    sound: dict[tuple[str, str], tuple[Answer, Answer]] = {}
    for answer in sorted(answers, key=lambda answer: answer.id != UNIT):
        try:
            question = _question_for(answer, questions)
            if question.id == UNIT:
                model = _with_unit(model, str(answer.best).strip())
            else:
                sound[answer.id, answer.person.strip().casefold()] = _checked(answer, question, model.unit), answer
        except InputError as error:
            faults[answer] = str(error)
    given = dict(sound.values())
    model, clashes = _with_most(model, list(given), questions)
    return model, faults | {given[answer]: fault for answer, fault in clashes.items()}


def moved_ranges(answers: Iterable[Answer], questions: Iterable[Question]) -> list[str]:
    """A sentence for each range that the model holds otherwise than it was given. The questions are that model's."""
    by_id, sentences = {question.id: question for question in questions}, []
    for answer in answers:
        if not (question := by_id.get(answer.id)):
            continue
        name = answer.person.strip()
        held = next((one for person, one in question.answers.items() if person.casefold() == name.casefold()), answer)
        for end, given, kept in (("Low", answer.low, held.low), ("High", answer.high, held.high)):
            if given is not None and kept is not None and _is_moved(question, given, kept):
                sentences.append(
                    f"{name}'s {end} of {_shown(question, given)} is taken as {_shown(question, kept)}, as a range "
                    f"must stop short of the end of what is possible. Give another if that is wrong. {question.text}"
                )
    return sentences


def _is_moved(question: Question, given: float, kept: float) -> bool:
    return given != kept and not question.least < given < question.most


def _shown(question: Question, value: float) -> str:
    return f"{100 * value:.6g}%" if question.kind == "chance" else f"{value:,.10g}"


def _question_for(answer: Answer, questions: Mapping[str, Question]) -> Question:
    if (question := questions.get(answer.id)) is None:
        raise InputError("the model does not have this question. Ask again from this version of the model.")
    if answer.fingerprint not in ("", question.fingerprint):
        raise InputError(f"the question has changed since it was asked. Ask again: {question.text}")
    if not answer.person.strip():
        raise InputError("the answer has no name with it. Say whose it is.")
    return question


def _with_unit(model: Model, unit: str) -> Model:
    if not any(letter.isalpha() or letter in "€£$¥₹" for letter in unit):
        raise InputError(f"'{unit}' is not a unit. Give one such as GBP or EUR m.")
    if not model.unit:
        specification = model.to_dict()
        head = {key: specification[key] for key in ("format", "title") if key in specification} | {"unit": unit}
        return with_warnings(Model.from_dict(head | specification | head), model._carried)
    if not units_agree(unit, model.unit):
        raise InputError(f"the model's amounts are in {model.unit}, and this says {unit}. Answer in {model.unit}.")
    return model


def _checked(answer: Answer, question: Question, unit: str) -> Answer:
    """With a date, and with both ends of its range or neither."""
    best = answer.best
    if isinstance(best, str) or not all(math.isfinite(x) for x in (best, answer.low, answer.high) if x is not None):
        raise InputError("the answer is not a number. Give one.")
    if question.kind == "money" and answer.unit and unit and not units_agree(answer.unit, unit):
        raise InputError(f"the answer is in {answer.unit}, and the model is in {unit}. Give it in {unit}.")
    low, high = (best if end is None else end for end in (answer.low, answer.high))
    least, most = question.least, question.most

    shown = partial(_shown, question)
    if question.kind == "weight" and not 0 < best <= most:
        unlinked = " A cause that has no bearing is taken off the map." * (best == 0)
        raise InputError(f"the best value is {shown(best)}. Give one from 1 to 10.{unlinked}")
    if not least <= best <= most:
        bounds = f"from {shown(least)} to {shown(most)}" if math.isfinite(most) else f"of {shown(least)} or more"
        is_link = question.id.endswith("ranked.variance") and best > most
        why = " Any more, and its causes would make no difference." * is_link
        raise InputError(f"the best value is {shown(best)}. Give one {bounds}.{why}")
    if not low <= best <= high:
        raise InputError(
            f"the best value, {shown(best)}, is not between the low of {shown(low)} and the high of {shown(high)}. "
            "Correct one."
        )
    if low < least <= 0 or (question.kind == "chance" and high > 1):
        raise InputError(f"the range from {shown(low)} to {shown(high)} goes past what is possible. Narrow it.")
    if low < high and (best == least == 0 or (question.kind == "chance" and best == 1)):
        raise InputError(f"a best value of {shown(best)} leaves no room for doubt. Move it, or leave out the range.")
    if low < high:
        low = best / _NEAR_AN_END if low == least == 0 else max(low, least)
        low = 1 + (best - 1) / _NEAR_AN_END if low == least == 1 and question.kind == "multiplier" else low
        high = 1 - (1 - best) / _NEAR_AN_END if question.kind == "chance" and high == 1 else high
    try:
        date = datetime.date.fromisoformat(answer.date) if answer.date else datetime.date.today()
    except ValueError:
        raise InputError(f"'{answer.date}' is not a date. Write one such as 2026-03-31.") from None
    return replace(answer, person=answer.person.strip(), low=low, high=high, why=answer.why.strip(), date=str(date))


def _with_most(model: Model, answers: list[Answer], questions: Mapping[str, Question]) -> tuple[Model, Faults]:
    """All together, or else by node, by person and one by one: some answers only fit beside each other."""
    splits: list[Callable[[Answer], Hashable]] = [
        lambda answer: None,
        lambda answer: questions[answer.id].node,
        lambda answer: (questions[answer.id].node, answer.person),
        lambda answer: (questions[answer.id].path.rpartition(".")[0], answer.person),
        lambda answer: answer,
        lambda answer: answer,  # once more, as a later answer may have made room
    ]
    faults: Faults = {}
    contradictory: Faults = {}
    for split in splits:
        groups: dict[Hashable, list[Answer]] = {}
        for answer in answers:
            groups.setdefault(split(answer), []).append(answer)
        faults = {}
        for group in groups.values():
            try:
                model = _with_all(model, group, questions)
            except InputError as error:
                faults |= dict.fromkeys(group, error.faults[0])
                if isinstance(error, Contradiction) and len(parties := _parties(error, group, questions)) > 1:
                    contradictory |= dict.fromkeys(parties, f"{error.faults[0]} Until then, none of them is used.")
        answers = [answer for answer in faults if answer not in contradictory]
    return model, faults | contradictory


def _parties(error: Contradiction, answers: Sequence[Answer], questions: Mapping[str, Question]) -> list[Answer]:
    own = (answer for answer in answers if answer.person.casefold() == error.person.casefold())
    return [answer for answer in own if questions[answer.id].path in error.paths]


def _with_all(model: Model, answers: Sequence[Answer], questions: Mapping[str, Question]) -> Model:
    specification = model.to_dict()
    before, sections = restate(specification), sections_by_name(specification)
    restated = {at: copy.deepcopy(value_at(specification, at)) for at in before}
    by_node: dict[str, list[Answer]] = {}
    for answer in answers:
        if answer.id.startswith(PREFIX):
            enter_belief(model, specification, answer)
        else:
            by_node.setdefault(questions[answer.id].node, []).append(answer)
    for name, own in by_node.items():
        try:
            enter(model, specification, (sections[name], name), own)
        except (ValueError, OverflowError):
            raise InputError("the answer is at or past the end of what is possible. Give a less extreme one.") from None
    for at, stated in before.items():  # an amount that nobody answered on stays as it was written
        if value_at(specification, at) == restated[at]:
            value_at(specification, at[:-1])[at[-1]] = stated
    return with_warnings(Model.from_dict(specification), model._carried)
