"""What the page shows of the questions, the workbooks that come back, and tuning."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from causalrisk.analysis.arguments import CAPITAL_LEVEL
from causalrisk.analysis.beliefs import BeliefStanding, standings_of, subject_of, value_words
from causalrisk.analysis.doubt.ranges import var_ranges
from causalrisk.analysis.doubt.shown import adjustment_warnings
from causalrisk.elicitation.disagreement import Disagreement, views_of
from causalrisk.elicitation.in_the_room import as_typed, cells_of
from causalrisk.elicitation.narrowing import with_placeholders_in_doubt
from causalrisk.elicitation.ordering import PLACEHOLDER
from causalrisk.elicitation.phrases import label
from causalrisk.elicitation.question import UNIT, Question
from causalrisk.elicitation.questions import order_note, questions_of
from causalrisk.elicitation.returns import with_returns
from causalrisk.elicitation.tuning_result import Tuning
from causalrisk.elicitation.typed import FORMS, bare_words, examples
from causalrisk.engine import Settings
from causalrisk.errors import InputError
from causalrisk.formats.answers.reading import read_return
from causalrisk.model import Model
from causalrisk.model.model import cautions, choose_target
from causalrisk.model.nodes import Belief
from causalrisk.model.numbers import numbers_in
from causalrisk.model.wording import in_words
from causalrisk.results import digits
from causalrisk.web.views import Json, fitted_doubt

_DIGITS = 3
"""Of a pooled answer, or of capital on one person's view."""
_ROUGH_PRECISION, _ROUGH_TOLERANCE = 0.25, 0.03
"""For a range that rests on placeholders. It spans a factor of ten or so, and is wanted at once."""
_WITHOUT_FLAGS = {
    ", which --add-links adds": "",
    ", or name it with --free": "",
    "give that a doubt": "give that a range",
    "Free more numbers with --free": "Give more numbers a range",
    "`times`": "the belief",
    "`causalrisk elicit ask` wrote": "was handed out from here",
}
"""The library's advice, for someone who has no command line."""


def _for_the_page(model: Model, words: str) -> str:
    for flagged, plain in _WITHOUT_FLAGS.items():
        words = words.replace(flagged, plain)
    specification = model.to_dict()
    numbers = {number.path: number for number in numbers_in(specification)}

    def named(quoted: re.Match[str]) -> str:
        if (name := quoted[1]) in numbers:
            return f"'{in_words(specification, numbers[name])}'"
        return f"'{label(model, name)}'" if name in model.drivers or name in model.losses else quoted[0]

    return re.sub(r"'([^']+)'", named, words)


def question(asked: Question) -> Json:
    unit = "" if asked.kind == "weight" else asked.unit
    return {
        "id": asked.id,
        "text": asked.text,
        "isUnit": asked.id == UNIT,
        "isOpen": asked.is_open,
        "unit": asked.unit if asked.kind == "money" else "",
        "bare": bare_words(asked.unit) if asked.kind == "money" and asked.unit else "",
        "form": "" if asked.id == UNIT else examples(FORMS[asked.kind], unit),
        "current": as_typed(asked.current, asked, _DIGITS),
        "answers": [
            {"person": person, "cells": cells_of(one, asked), "figures": [one.best, one.low, one.high]}
            for person, one in asked.answers.items()
        ],
    }


def questions(model: Model) -> Json:
    return {"questions": [question(asked) for asked in questions_of(model, ordered=False)]}


def order(model: Model) -> Json:
    asked = questions_of(model)
    return {"ids": [one.id for one in asked if one.id != UNIT or one.is_open], "note": order_note(asked)}


def capital_range(model: Model, settings: Settings) -> Json:
    if not model.losses:
        raise InputError("the model has no loss yet, so there is no capital. Add one on the network.")
    widened, placeholders = with_placeholders_in_doubt(model)
    if placeholders:
        # Starting workers would take longer than so few draws do.
        settings = replace(settings, precision=_ROUGH_PRECISION, tolerance=_ROUGH_TOLERANCE, workers=1)
    target = choose_target(model, None)
    fitted = fitted_doubt(model, target)
    found = var_ranges(widened, target, (CAPITAL_LEVEL,), settings=settings)
    one = found.levels[CAPITAL_LEVEL]
    low, high = (digits.within(end, one.low, one.high) for end in (one.low, one.high))
    certain = f"Numbers with no range{' and no fit' * bool(fitted)} count as certain."
    note = f"Capital lies in this range with a chance of 90%. {certain}"
    if placeholders:
        counted = (
            "1 number is still a placeholder" if placeholders == 1 else f"{placeholders} numbers are still placeholders"
        )
        note = f"Only a guide: {counted}, taken to be out by up to {PLACEHOLDER:g} times. The truth may lie outside."
    elif found.shares:
        note = " ".join([note, *adjustment_warnings([found])])
    elif fitted:
        note = f"{certain} Give a Low and a High to see their doubt."
    else:
        note = "No number has a range, so all count as certain. Give a Low and a High to see the doubt."
    words = digits.with_unit(low if low == high else f"{low} to {high}", model.unit)
    return {"low": one.low, "high": one.high, "words": words, "note": f"{note} {fitted}".strip(), "unit": model.unit}


def taken_back(model: Model, files: Sequence[tuple[str, bytes]]) -> tuple[Model, Json]:
    """A file that cannot be read is named, and the others go in."""
    returns, refused = [], list[str]()
    for name, content in files:
        try:
            returns.append(read_return(content, name))
        except InputError as error:
            refused += [_for_the_page(model, fault) for fault in error.faults]
    changed, answers, unused = with_returns(model, returns)
    refused += [f"{one.source} has no answers. Check that it was saved." for one in returns if not one.rows]
    if changed.unit != model.unit:
        refused.append(f"The model had no unit, and takes {changed.unit} from the answers. Check its other amounts.")
    return changed, {
        "counts": list(Counter(answer.person for answer in answers).items()),
        "notes": refused,
        "unused": [[one.place, one.question, one.reason] for one in unused],
    }


def disagreements(model: Model) -> Json:
    def amount(value: float | None) -> str:
        return "no figure" if value is None else digits.with_unit(digits.number(value, _DIGITS), model.unit)

    def shown(one: Disagreement) -> Json:
        asked, rows = one.question, []
        for person, answer in asked.answers.items():
            best, low, high, why = cells_of(answer, asked).values()
            rows.append([person, best, low and f"{low} to {high}", amount(one.capital.get(person)), why])
        return {"id": asked.id, "text": asked.text, "swing": amount(one.swing), "apart": one.apart, "rows": rows}

    views = views_of(model)
    return {
        "pooled": amount(views.capital),
        "people": [[person, amount(value)] for person, value in views.by_person.items()],
        "count": views.count,
        "disagreements": list(map(shown, views.disagreements)),
    }


def _about(model: Model, belief: Belief) -> str:
    """Its subject, with labels in place of names."""
    names = sorted([*model.drivers, *model.quantities, *model.losses, *model.totals], key=len, reverse=True)
    words = subject_of(belief).replace(" = ", " is ").replace(", imposing ", ", supposing that ")
    return re.sub(rf"(?<!\w)(?<! is )(?:{'|'.join(map(re.escape, names))})(?!\w)", lambda n: label(model, n[0]), words)


def _standings(model: Model, standings: Mapping[str, BeliefStanding]) -> list[Json]:
    return [
        {
            "name": name,
            "label": one.belief.label or name,
            "about": _about(model, one.belief),
            "wanted": value_words(one.belief, one.wanted, model.unit),
            "found": value_words(one.belief, one.found, model.unit),
            "met": one.met,
            "isPlaceholder": one.belief.placeholder,
        }
        for name, one in standings.items()
    ]


def beliefs(model: Model, settings: Settings) -> Json:
    return {"beliefs": _standings(model, standings_of(model, settings))}


def tuning(model: Model, found: Tuning) -> Json:
    def said(name: str, words: str) -> str:
        return _for_the_page(found.model, f"{model.beliefs[name].label or name}: {words}")

    return {
        "headline": found.sections()[0],
        "beliefs": _standings(model, found.beliefs),
        "reasons": [said(name, f"{link} is added.") for name, link in found.links_added.items()]
        + [said(name, reason) for name, reason in found.reasons.items()],
        "links": len(found.links_needed),
        "moves": [
            [cell if isinstance(cell, str) else digits.number(float(str(cell)), _DIGITS) for cell in moved.cells()]
            for moved in found.numbers.values()
        ],
        "notes": [_for_the_page(model, words) for words in found.warnings if words not in cautions(found.model)],
    }
