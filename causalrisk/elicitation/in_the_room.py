"""One person's answer as it is typed in a meeting: shown, read back, or withdrawn."""

from collections.abc import Mapping

from causalrisk.elicitation.answers import with_answers
from causalrisk.elicitation.controls import PREFIX
from causalrisk.elicitation.entering import enter
from causalrisk.elicitation.question import UNIT, Answer, Question
from causalrisk.elicitation.questions import all_slots, questions_of
from causalrisk.elicitation.typed import FORMS, is_blank, money_unit, read_typed, unit_typed
from causalrisk.elicitation.written import best_of
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.model import with_warnings
from causalrisk.model.references import value_at

FIGURES = ("best", "low", "high")
_SOURCE = "workshop"
_SCALES = ((1e9, "bn"), (1e6, "m"), (1e3, "k"), (1.0, ""))


def as_typed(value: float | str | None, question: Question, digits: int = 6) -> str:
    """A figure as a person would type it, such as `20%`, `x3` or `400k`."""
    if value is None or isinstance(value, str):
        return value or ""

    def plain(figure: float) -> str:
        return f"{float(f'{figure:.{digits}g}'):.12g}"

    if question.kind == "chance":
        return f"{plain(100 * value)}%"
    if question.kind == "money" and question.unit and (unit := money_unit(question.unit)) and value:
        full = value * (unit.scale or 1)
        size, letters = next((scale for scale in _SCALES if abs(full) >= scale[0]), _SCALES[-1])
        if not letters and (unit.scale or 1) > 1:  # a bare figure would be read in the model's scale
            size, letters = _SCALES[-2]
        return plain(full / size) + letters
    return "x" * (question.kind == "multiplier") + plain(value)


def cells_of(answer: Answer, question: Question) -> dict[str, str]:
    return {role: as_typed(getattr(answer, role), question) for role in FIGURES} | {"why": answer.why}


def question_in(model: Model, key: str) -> Question:
    for question in questions_of(model, ordered=False):
        if question.id == key:
            return question
    raise InputError("the model does not have this question any more. Choose another.")


def with_typed(model: Model, key: str, person: str, cells: Mapping[str, str]) -> tuple[Model, dict[str, str]]:
    """The model with the answer, or else as it was, with each cell's fault. A blank row withdraws an answer."""
    question = question_in(model, key)
    earlier = question.answers.get(person)
    if all(is_blank(cells[role]) for role in FIGURES) and (earlier or not cells["why"].strip()):
        return without_answer(model, question, person) if earlier else model, {}
    if is_blank(cells["best"]):
        return model, {"best": "give a best estimate too, or clear the row."}
    figures: dict[str, float | None] = {}
    faults = {}
    for role in FIGURES if key != UNIT else ():
        is_untouched = earlier and cells[role] == cells_of(earlier, question)[role]
        try:
            figures[role] = getattr(earlier, role) if is_untouched else _figure(cells[role], question)
        except InputError as error:
            faults[role] = str(error)
    best, low, high = map(figures.get, FIGURES)
    if not faults and (low is None) != (high is None):
        faults["low" if low is None else "high"] = "a range needs both Low and High. Give both, or neither."
    if faults:
        return model, faults
    if low is not None and high is not None and low > high:
        low, high = high, low  # as when `1 in 5` is put under Low, for its lower figure
    answer = Answer(key, person, cells["best"] if best is None else best, low, high, cells["why"], _SOURCE)
    changed, refused = with_answers(model, [answer])
    return (model, {"best": refused[answer]}) if refused else (changed, {})


def _figure(text: str, question: Question) -> float | None:
    if question.kind == "money" and not question.unit and unit_typed(text):
        raise InputError(f"'{text}' cannot be converted, as the model has no unit. Answer the question on it first.")
    return read_typed(text, FORMS[question.kind], "" if question.kind == "weight" else question.unit, unit_seen=True)


def without_answer(model: Model, question: Question, person: str) -> Model:
    """A number that loses its last answer keeps that value, as a placeholder: nobody stands behind it."""
    specification = model.to_dict()
    if question.id.startswith(PREFIX):
        name = question.path.removeprefix("beliefs.").removesuffix(".times")
        places: list[tuple[str | int, ...]] = [("beliefs", name, "times")]
    else:
        number = next(slot.number for slot in all_slots(model, specification) if slot.question.id == question.id)
        places = [keys for keys in (number.keys, number.mirror) if keys]
    node, others = places[0][:2], [answer for who, answer in question.answers.items() if who != person]
    written = value_at(specification, places[0])
    left = {
        key: {who: given for who, given in written[key].items() if who != person}
        for key in ("experts", "weights")
        if key in written
    }
    for keys in places:
        stated = {key: dict(part) for key, part in left.items() if part} if others else best_of(written)
        value_at(specification, keys[:-1])[keys[-1]] = stated
    if not others:
        value_at(specification, node)["placeholder"] = True
    elif node[0] != "beliefs":
        enter(model, specification, node, others[:1])  # so that a row of chances still sums to 1
    return with_warnings(Model.from_dict(specification), model._carried)
