"""The question on each control's effect from end to end, whose answers become a belief."""

from typing import Any

from causalrisk.elicitation.asking.drivers import worst_is_last
from causalrisk.elicitation.entering import record, with_answer
from causalrisk.elicitation.phrases import condition, label, meaning_of
from causalrisk.elicitation.question import Answer, Question, fingerprint_of
from causalrisk.elicitation.slots import UNITS, answers_on
from causalrisk.elicitation.written import best_of, rounded
from causalrisk.engine import DEFAULT, infer
from causalrisk.model import Model
from causalrisk.model.doubt import at_best
from causalrisk.model.model import causes_of, choose_target, evidence_of
from causalrisk.model.references import Specification, sections_by_name

PREFIX = "controls."
"""Starts the id of such a question. The control's name follows."""


def control_questions(model: Model, computed: bool) -> list[Question]:
    """With `computed`, one that nobody has answered has the model's own figure as its current value."""
    controls = [name for name, driver in model.drivers.items() if driver.role == "control"] if model.losses else []
    specification = model.to_dict() if controls else {}
    return [_question(model, name, *_belief_on(model, specification, name), computed) for name in controls]


def enter_belief(model: Model, specification: Specification, answer: Answer) -> None:
    name, belief = _belief_on(model, specification, answer.id.removeprefix(PREFIX))
    belief["times"] = with_answer(belief.get("times"), answer)
    belief.pop("placeholder", None)
    record(belief, [answer])
    specification["beliefs"] = (specification.get("beliefs") or {}) | {name: belief}


def _belief_on(model: Model, specification: Specification, control: str) -> tuple[str, dict[str, Any]]:
    """The belief that the model has on the control's failing, or else a new one that lacks its number."""
    driver = model.drivers[control]
    failing = [state for state in driver.states if state in driver.adverse] or driver.states
    do = {control: failing[-1 if worst_is_last(model, control) else 0]}
    for name, belief in (specification.get("beliefs") or {}).items():
        is_ratio = "times" in belief and "given" not in belief and belief.keys() & {"mean_of", "events_of"}
        if is_ratio and belief.get("do") == do:
            return name, belief
    reached = [loss for loss in model.losses if control in causes_of(model, [loss])]
    name, taken = f"{control} matters", sections_by_name(specification)
    while name in taken:
        name += " too"
    return name, {"do": do, "mean_of": reached[0] if len(reached) == 1 else choose_target(model, None)}


def _question(model: Model, control: str, name: str, belief: dict[str, Any], computed: bool) -> Question:
    figure = "events_of" if "events_of" in belief else "mean_of"
    target, key, stated = belief[figure], PREFIX + control, belief.get("times")
    source = "all risks together" if target == "total" else label(model, target)
    what = f"the number of events of {source}" if figure == "events_of" else f"the average yearly loss from {source}"
    supposed = condition(model, belief["do"])
    return Question(
        id=key,
        node=control,
        text=f"Suppose that {supposed} all year. Compared with what you expect as things stand, how many times as "
        f"large is {what}? (2 is double, 1 is no change.)",
        kind="multiplier",
        unit=UNITS["multiplier"],
        current=best_of(stated) if stated is not None else _implied(model, belief) if computed else None,
        fingerprint=fingerprint_of(key, belief["do"], figure, target, meaning_of(model, control)),
        least=0.0,
        answers=answers_on(key, stated),
        is_open=stated is None or bool(belief.get("placeholder")),
        path=f"beliefs.{name}.times",
    )


def _implied(model: Model, belief: dict[str, Any]) -> float | None:
    model = at_best(model)
    situations = (infer(model, evidence_of(model, do=do), DEFAULT) for do in (belief["do"], None))
    failed, usual = (sum(situation.means(belief["mean_of"]).values()) for situation in situations)
    return rounded(failed / usual, 4) if 0 < usual < float("inf") else None
