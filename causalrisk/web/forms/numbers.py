"""A number's field: its plain question, what people type into it, and its range or experts."""

import math
from dataclasses import dataclass
from typing import Any

from causalrisk.elicitation.conversions import SAME, Conversion
from causalrisk.elicitation.question import Kind
from causalrisk.elicitation.slots import UNITS
from causalrisk.elicitation.typed import FORMS, examples, read_typed, unit_typed
from causalrisk.elicitation.written import converted, experts_in, rounded
from causalrisk.errors import InputError
from causalrisk.model.literals import parse_number
from causalrisk.model.numbers import is_range, tidy
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import formulas
from causalrisk.model.renumber import set_numbers
from causalrisk.model.wording import in_words
from causalrisk.web.forms.form import Form
from causalrisk.web.views import Json

_LARGE = 100
"""Beside an amount of this many units, a bare 1500 is in the unit too, and no amount written out in full."""
_WORKED_OUT = 4
"""Digits shown of an amount that nobody typed."""
_COLUMNS = ("best", "low", "high")


def shown(value: float | None, kind: Kind) -> str:
    if value is None:
        return ""
    figure = float(f"{100 * value if kind == 'chance' else value:.6g}" if value % 1 or kind == "chance" else value)
    text = f"{figure:.12g}"
    return text + "%" * (kind == "chance")


def read(text: Any, kind: Kind, unit: str = "", near: float = 0) -> float:
    """What was typed beside the unit. A point is the decimal mark, as in what the field showed."""
    text = str(text).strip()
    plain = None if "%" in text else parse_number(text)
    if plain is not None and kind != "chance" and (kind != "money" or plain < 0 or abs(near) >= _LARGE):
        return tidy(plain)
    if kind == "money" and not unit and unit_typed(text):
        raise InputError(f"the case has no unit of money to put '{text}' in. Set one with ✎ beside the title first.")
    unit = unit if kind == "money" else ""
    value = read_typed(text, FORMS[kind], unit, decimal=None if "," in text else ".", unit_seen=True)
    if value is None:
        raise InputError(f"this needs a value. Give {examples(FORMS[kind], unit)}.")
    return tidy(value)


@dataclass(frozen=True)
class _Terms:
    """How one number is asked for."""

    kind: Kind
    unit: str
    current: float
    least: float
    most: float
    conversion: Conversion = SAME

    def read(self, text: Any) -> float:
        value = read(text, self.kind, self.unit, self.current)
        if not self.least <= value <= self.most:
            low, high = (shown(end, self.kind) if math.isfinite(end) else "" for end in (self.least, self.most))
            raise InputError(f"'{text}' is out of range. Give {f'from {low} to {high}' if high else f'{low} or more'}.")
        return value

    def stored(self, written: Any) -> Any:
        return written if self.conversion is SAME else converted(written, self.conversion.to_file)

    def show(self, value: float | None) -> str:
        return "" if value is None else shown(converted(value, self.conversion.to_answer, 6), self.kind)


def number(form: Form, keys: Path, words: str = "", kind: Kind | None = None, raw: bool = False, **more: Any) -> Json:
    """With `raw`, the figure of the file and not the answer to its question. A formula there is a text."""
    form.shown.add(keys)
    if (found := form.numbers.get(keys)) is None:
        return formula(form, keys, words)
    slot, written = None if raw else form.slots.get(keys), form.at(keys)
    if slot:
        q = slot.question
        terms = _Terms(kind or q.kind, form.model.unit, float(q.current or 0), q.least, q.most, slot.conversion)
    else:
        least = 0 if found.scale in ("positive", "chance", "whole") else -math.inf
        kind = kind or ("chance" if found.scale == "chance" else "number")
        terms = _Terms(kind, form.model.unit, found.value, least, math.inf)

    def change(text: Any) -> None:
        value = terms.stored(terms.read(text))
        _make_room(form, keys, value)
        set_numbers(form.specification, {found.path: value})

    def doubt(rows: Any) -> None:
        set_numbers(form.specification, {found.path: _doubt_of(rows, written, terms)})

    words = words or (slot.question.text if slot else in_words(form.specification, found))
    unit = form.model.unit if terms.kind == "money" else UNITS.get(terms.kind, "") * (terms.kind != "chance")
    current = rounded(terms.current, _WORKED_OUT) if form.is_restated(keys) else terms.current
    field = form.field("number", keys, words, shown(current, terms.kind), change, unit=unit, **more)
    if found.scale == "whole" or is_range(keys) or keys[-1] == "one_in":
        return field
    rows = _rows_of(written if isinstance(written, dict) else found.value, terms)
    people = experts_in(written)
    whose = f"{'Pooled from' if len(people) > 1 else 'Answered by'} {', '.join(people)}"
    summary = f"{whose}. To change it, press “Experts…”." if people else ""
    if not people and rows[0]["low"]:
        summary = f"90% sure of {rows[0]['low']} to {rows[0]['high']}"
    ranged = {"id": form.on(("doubt", *keys), doubt), "rows": rows, "words": summary}
    return field | {"doubt": ranged, "locked": bool(people)}


def optional(form: Form, keys: Path, words: str, kind: Kind, blank: str) -> Json:
    """A number that may be left out, which then means `blank`."""
    unit = form.model.unit if kind == "money" else UNITS.get(kind, "") * (kind != "chance")
    field = number(form, keys, words, kind) if keys in form.numbers else {"value": "", "unit": unit}
    stated = form.change_of(field["id"]) if "id" in field else lambda t: form.put(keys, read(t, kind, form.model.unit))

    def change(text: Any) -> None:
        if str(text).strip():
            stated(text)
        else:
            form.put(keys, None)

    return field | form.field("number", keys, words, field["value"], change, blank=blank)


def formula(form: Form, keys: Path, words: str = "") -> Json:
    form.shown.add(keys)
    part = ", ".join(str(key + 1 if isinstance(key, int) else key).replace("_", " ") for key in keys[2:])
    return form.text(keys, words or f"Formula ({part})", hint="A number, or a formula of quantities with + - * /")


def numbers_under(form: Form, *within: str | int) -> list[Json]:
    """A field for each number and formula there that has none yet. Draws from data are not for typing."""
    start = (*form.keys, *within)
    every = dict.fromkeys((*form.numbers, *(at for at, _ in formulas(form.node, form.keys))))
    replaced = ("posterior", *form.node.get("posterior", ())) if isinstance(form.node, dict) else ()
    left = [at for at in every if at[: len(start)] == start and at not in form.shown and at[2] not in replaced]
    return [number(form, at) for at in left if at[-1] != "one_in" and "sizes" not in at[-2:-1]]


def _make_room(form: Form, keys: Path, value: float) -> None:
    """A stand-in for the severe amount moves in proportion when the typical one passes it, and the other way round."""
    pair = [form.numbers.get((*keys[:-1], key)) for key in ("typically", "above")]
    if keys[-1] not in ("typically", "above") or not pair[0] or not pair[1]:
        return
    own, other = (pair[0], pair[1]) if keys[-1] == "typically" else (pair[1], pair[0])
    if (value - other.value) * (own.value - other.value) > 0:
        return
    if not form.node.get("placeholder") or min(value, own.value) <= 0 or isinstance(form.at(other.keys), dict):
        first = "Raise the severe amount" if keys[-1] == "typically" else "Lower the typical amount"
        raise InputError(f"the typical amount must be less than the severe one. {first} first.")
    form.put(other.keys, converted(other.value, lambda amount: amount * value / own.value))


def _rows_of(written: Any, terms: _Terms) -> list[Json]:
    def one(person: str, given: dict[str, Any]) -> Json:
        figures = (given["best"], *given.get("between", (None, None)))
        weight = written.get("weights", {}).get(person, "") if person else ""
        texts = dict(zip(_COLUMNS, map(terms.show, figures), strict=True))
        return {"was": person, "person": person, **texts, "weight": str(weight), "why": given.get("why", "")}

    answers = experts_in(written) or {"": written if isinstance(written, dict) else {"best": written}}
    return [one(person, given) for person, given in answers.items()]


def _doubt_of(rows: list[Json], written: Any, terms: _Terms) -> dict[str, Any]:
    """An answer whose figures were left alone keeps all its digits, its source and its date."""
    before = {old["was"]: old for old in _rows_of(written or 0, terms)}
    held = experts_in(written) or {"": written if isinstance(written, dict) else {"best": written or 0}}
    answers: dict[str, dict[str, Any]] = {}
    weights, moved = {}, False
    for typed in (typed for typed in rows if any(typed[key].strip() for key in _COLUMNS)):
        was, person = typed.get("was"), typed["person"].strip()
        if person.casefold() in map(str.casefold, answers):
            raise InputError("each answer needs a name of its own. Say whose each is.")
        if was in before and all(typed[key] == before[was][key] for key in _COLUMNS):
            answer = {key: item for key, item in held[str(was)].items() if key not in ("why", "tuned")}
        else:
            answer, moved = terms.stored(_answer_of(typed, terms)), True
        answers[person] = answer | ({"why": typed["why"].strip()} if typed["why"].strip() else {})
        if typed["weight"].strip():
            weights[person] = read(typed["weight"], "number")
    if not answers:
        raise InputError("no answer is left. Give a best value.")
    same = not moved and len(answers) == len(before) and isinstance(written, dict)
    tuned = {"tuned": written["tuned"]} if same and "tuned" in written else {}
    if "" not in answers:
        return {"experts": answers} | ({"weights": weights} if weights else {}) | tuned
    if len(answers) > 1 or "why" in answers[""]:
        raise InputError("an answer has no name with it. Say whose it is, or remove it.")
    return {key: item for key, item in answers[""].items() if key in ("best", "between")} | tuned


def _answer_of(typed: Json, terms: _Terms) -> dict[str, Any]:
    best, ends = terms.read(typed["best"]), [terms.read(typed[key]) for key in ("low", "high") if typed[key].strip()]
    if len(ends) == 1:
        raise InputError("a range needs both its ends. Give the other, or clear this one.")
    if ends and not ends[0] <= best <= ends[1]:
        raise InputError(f"the best value, {typed['best']}, is not between the low and the high. Correct one.")
    return {"best": best} | ({"between": ends} if ends and ends[0] < ends[1] else {})
