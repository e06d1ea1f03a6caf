"""Answers that make a bad state lower a loss, or a good one raise it. Pooling would hide such a slip from `check`."""

from collections.abc import Iterable
from typing import Any

from causalrisk.elicitation.controls import PREFIX
from causalrisk.elicitation.question import Answer, Question
from causalrisk.model import Model
from causalrisk.model.lags import condition_of
from causalrisk.model.numbers import numbers_of
from causalrisk.model.references import value_at
from causalrisk.model.years import lagged_name


def wrong_way(model: Model, answers: Iterable[Answer], questions: Iterable[Question]) -> list[str]:
    """A sentence for each. They are kept, since a person may mean it."""
    specification = model.to_dict()
    ways = {
        number.path: _way(model, condition_of(value_at(specification, number.keys[:-1])))
        for name in model.losses
        for number in numbers_of(specification, "losses", name)
        if number.keys[-3:-2] == ("effects",)
    }
    multiples = {question.id: question for question in questions if question.kind == "multiplier"}
    sentences = []
    for answer in answers:
        if (question := multiples.get(answer.id)) and not isinstance(answer.best, str):
            is_failure = question.id.startswith(PREFIX) and bool(model.drivers[question.node].adverse)
            way = 1 if is_failure else ways.get(question.path, 0)
            if way * (answer.best - 1) < 0:
                what = "a bad state lower" if way > 0 else "a good state raise"
                sentences.append(
                    f"{answer.person}'s x{answer.best:g} makes {what} the loss. It is used: ask whether it was meant "
                    f"the other way round. {question.text}"
                )
    return sentences


def _way(model: Model, when: dict[str, Any]) -> int:
    """1 if every state tested is adverse, -1 if each is the far end from an adverse one, and otherwise 0."""
    ways = set()
    for name, tested in when.items():
        if not (driver := model.drivers.get(lagged_name(name) or name)):
            return 0
        first, last = driver.states[0], driver.states[-1]
        for state in map(str, tested if isinstance(tested, list) else [tested]):
            is_best = {first: last, last: first}.get(state) in driver.adverse
            ways.add(1 if state in driver.adverse else -1 if is_best else 0)
    return ways.pop() if len(ways) == 1 else 0
