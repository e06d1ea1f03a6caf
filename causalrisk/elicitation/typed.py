"""One answer as a person types it: `1 in 10`, `20%`, `x3`, `£2.5m`. Where two readings differ, it is refused."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from causalrisk.elicitation.question import Kind
from causalrisk.errors import InputError
from causalrisk.model.units import CURRENCY, SCALES, Unit, currency_named, distinct_currencies, stated_unit

Form = Literal["chance", "rate", "period", "multiplier", "amount", "number"]
"""What is asked for: times out of 100, events a year, years between events, how many times more, a size, or else."""
FORMS: dict[Kind, Form] = {
    "chance": "chance",
    "count": "rate",
    "years": "period",
    "multiplier": "multiplier",
    "money": "amount",
    "weight": "number",
    "number": "number",
}

_LONGEST = 100
"""No answer takes more characters, and a longer text is not worth matching."""
_LEAST_IN_FULL = 1000
"""In a model in thousands or millions, `£250` may well have its k or m left off. `£2,500,000` has not."""
_NO_ANSWER = re.compile(
    r"(?i)|[-?]+|n/?a|n\.a\.|tb[cd]|pass|skip|unknown|unsure|not sure|no idea|(?:do not|don'?t) know"
)
_ROUGHLY = re.compile(r"(?i)^(?:about|around|roughly|approx\.?|approximately|circa|ca?\.|maybe|say|[~≈']) ?|[?.]$")
_FIGURE = r"[.,]?\d(?:[\d.,' _]*\d)?(?:[eE][+-]?\d{1,3})?"
_NUMERALS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_WORDS = {word: str(value) for value, word in enumerate(_NUMERALS, 1)} | {"twenty": "20", "fifty": "50"}
_WORDS |= {"once": "1 time", "twice": "2 times", "double": "x2", "triple": "x3", "half": "x0.5"}
_WORDS |= dict.fromkeys(("same", "no change", "no effect"), "x1")
_WORD = re.compile(rf"\b(?:the )?({'|'.join(_WORDS)})\b")
_YEARS_IN = {"year": 1, "yr": 1, "annum": 1, "decade": 10, "century": 100, "quarter": 1 / 4, "month": 1 / 12}
_YEARS_IN |= {"week": 1 / 52}  # a day is left out: a year has 365 of them, or about 250 working ones
_RATIO = re.compile(
    rf"(?:(?P<count>{_FIGURE}) ?(?:times?|events?|years?|x)?[ -]?(?:in every|in an?|in|out of|per|an?|every|each|/)"
    rf"|every)[ -]?(?P<among>{_FIGURE})?[ -]?(?:(?P<period>{'|'.join(_YEARS_IN)})s?)?"
)
_PERCENT = re.compile(
    rf"(?P<sign>[+-])? ?(?P<figure>{_FIGURE}) ?(?:%|per ?cent)(?: (?P<way>more|higher|less|lower|fewer))?"
)
_TIMES = re.compile(
    rf"[x×*] ?({_FIGURE})|({_FIGURE}) ?(?:[x×]|times?|-?fold)?(?: (?:as|more)(?: often| large| likely)?)?"
)
_SCALE = "|".join(word for word in sorted(SCALES, key=len, reverse=True) if word != "%")
_AMOUNT = re.compile(
    rf"(?P<minus>-)? ?(?P<before>{CURRENCY})? ?(?P<figure>{_FIGURE}) ?(?:(?P<scale>(?i:{_SCALE}))s?)?? ?"
    rf"(?P<after>{CURRENCY})?"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WELL_FORMED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}' _]\d{{2,3}})*[{other}' _]\d{{3}})(?:[{mark}]\d+)?")
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class _Entry:
    text: str
    decimal: str | None
    unit: str
    unit_seen: bool

    def refuse(self, cause: str) -> InputError:
        return InputError(f"'{self.text[:_LONGEST]}' {cause}")

    def figure(self, typed: str, whole: bool = False) -> float:
        """With `whole`, as in `1 in 1,000`, a mark before three digits parts thousands."""
        digits, _, power = typed.lower().partition("e")
        marks = [mark for mark, form in _WELL_FORMED.items() if form.fullmatch(digits)]
        if _EITHER_WAY.fullmatch(digits):
            if self.decimal:
                marks = [self.decimal]
            elif whole or digits.endswith(",000"):
                marks = ["." if "," in digits else ","]
            else:
                full = re.sub(r"\D", "", digits)
                raise self.refuse(
                    f"may hold {full} or {int(full) / 1000:g}. Write it without the separator, or round it."
                )
        if not marks:
            raise self.refuse("has its digits in groups that cannot be read. Write it without separators.")
        return float(re.sub(rf"[^\d{marks[0]}]", "", digits).replace(",", ".") + f"e{power or 0}")

    def ratio(self, words: str) -> tuple[float, bool] | None:
        """`3 in 10` or `twice a month` as a figure a year, and whether it names a stretch of time."""
        if not (found := _RATIO.fullmatch(words)) or not (found["among"] or found["period"]):
            return None
        among = self.figure(found["among"] or "1", whole=True) * _YEARS_IN.get(found["period"], 1)
        if not among:
            raise self.refuse("divides by zero. Correct it.")
        return self.figure(found["count"] or "1") / among, bool(found["period"])

    def bare(self, words: str, measure: str = "") -> float | None:
        found = re.fullmatch(rf"(-?)({_FIGURE})(?: ?(?:{measure}))?", words)
        return found and self.figure(found[2]) * (-1 if found[1] else 1)


def read_typed(
    text: str, form: Form, unit: str = "", decimal: str | None = None, unit_seen: bool = False
) -> float | None:
    """The answer in the model's terms, or None for a blank. `decimal` is the decimal mark, where that is known.

    With `unit_seen`, the person chose the unit or had it beside the entry, so a bare `2.5` is in it.

    >>> read_typed("1 in 10", "chance"), read_typed("£2,500,000", "amount", "GBP m"), read_typed("x3", "multiplier")
    (0.1, 2.5, 3.0)
    """
    entry = _Entry(" ".join(text.split()), decimal, unit, unit_seen)
    if is_blank(text):
        return None
    words = _plain(text)
    if form != "amount":
        words = _WORD.sub(lambda found: _WORDS[found[1]], words.lower())
    value = _READERS[form](entry, words) if len(words) <= _LONGEST else None
    if value is None or not math.isfinite(value):
        several = re.search(r"\d\D{0,3}(?:-| to | or )\D{0,4}\d", words)
        cause = "is a range. Put its ends under Low and High, and here" if several else "cannot be read. Give"
        raise entry.refuse(f"{cause} {examples(form, unit)}.")
    if value < 0 and form != "number":
        raise entry.refuse(f"is below zero. Give {examples(form, unit)}.")
    return float(f"{value:.12g}")


def _plain(text: str) -> str:
    words = re.sub(r"[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", " ".join(text.split())))
    return _ROUGHLY.sub("", words.replace("’", "'").replace("\u2044", "/"))


def is_blank(text: str) -> bool:
    """Whether it is empty, or says that the person does not know."""
    return bool(_NO_ANSWER.fullmatch(_plain(text)))


def examples(form: Form, unit: str = "") -> str:
    """How an answer is written. They are the same for every question of a form, so that they anchor none."""
    if form == "amount" and (money := money_unit(unit)):
        sign = {"GBP": "£", "EUR": "€", "USD": "$", "": ""}.get(money.currency, f"{money.currency} ")
        return f"an amount, such as {sign}400k or {sign}2.5m"
    return {
        "chance": "a chance, such as 20% or 1 in 10",
        "rate": "a count a year, such as 3, or once in 20 years",
        "period": "a number of years, such as 20",
        "multiplier": "a multiple, such as x3 or x0.5",
    }.get(form, f"a number, in {unit}" if unit else "a number")


def bare_words(unit: str) -> str:
    """How an amount with no scale or currency is read, where the unit is on show."""
    if (money := money_unit(unit)) and (money.scale or 1) > 1:
        return f"A bare figure under {_LEAST_IN_FULL:,} is in {unit}; a larger one needs its k or m."
    return f"A bare figure is in {unit}."


def money_unit(unit: str) -> Unit | None:
    """None for a measure such as hours."""
    try:
        return stated_unit(unit)
    except InputError:
        return None


def _chance(entry: _Entry, words: str) -> float | None:
    value: float | None
    if (percent := _PERCENT.fullmatch(words)) and not (percent["sign"] or percent["way"]):
        value = entry.figure(percent["figure"]) / 100
    elif ratio := entry.ratio(words):
        value = ratio[0]
    elif (count := entry.bare(words, "years?|times?")) is not None:
        if 0 < count < 1:
            raise entry.refuse(
                f"may mean {count:g} out of 100, or {100 * count:g}%. Write {count:g}% or {100 * count:g}%."
            )
        value = count / 100
    else:
        value = {"never": 0.0, "always": 1.0}.get(words)
    if value is not None and value > 1:
        raise entry.refuse("is more than 100 out of 100. Give a chance, such as 20% or 1 in 10.")
    return value


def _rate(entry: _Entry, words: str) -> float | None:
    if _PERCENT.fullmatch(words):
        raise entry.refuse(f"is a chance, and the question asks how many. Give {examples('rate')}.")
    if ratio := entry.ratio(words):
        return ratio[0]
    named = {"never": 0.0, "yearly": 1.0, "annually": 1.0, "quarterly": 4.0, "monthly": 12.0, "weekly": 52.0}
    return named[words] if words in named else entry.bare(words, "times?|events?")


def _period(entry: _Entry, words: str) -> float | None:
    if percent := _PERCENT.fullmatch(words):
        chance = 0 if percent["sign"] or percent["way"] else entry.figure(percent["figure"]) / 100
        return 1 / chance if chance else None
    if ratio := entry.ratio(words):
        return 1 / ratio[0] if ratio[0] else None
    return entry.bare(words, "years?|yrs?")


def _multiplier(entry: _Entry, words: str) -> float | None:
    if percent := _PERCENT.fullmatch(words):
        share = entry.figure(percent["figure"]) / 100
        if not (percent["sign"] or percent["way"]):
            raise entry.refuse(f"may mean x{share:g} or x{1 + share:g}. Write the one that is meant.")
        return 1 - share if percent["sign"] == "-" or percent["way"] in ("less", "lower", "fewer") else 1 + share
    if times := _TIMES.fullmatch(re.sub(r"^(x[\d.]+) as \w+$", r"\1", words)):
        return entry.figure(times[1] or times[2])
    return ratio[0] if "/" in words and (ratio := entry.ratio(words)) and not ratio[1] else None


def _number(entry: _Entry, words: str) -> float | None:
    return entry.bare(words, re.escape(entry.unit.lower().removesuffix("s")) + "s?" if entry.unit else "")


def unit_typed(text: str) -> Unit | None:
    """The currency and scale that an amount names. None if it names neither."""
    found = _AMOUNT.fullmatch(_plain(text)[:_LONGEST])
    if not found or not any(found.group("before", "after", "scale")):
        return None
    return Unit(currency_named(found["before"] or found["after"] or ""), SCALES.get((found["scale"] or "").lower()))


def _amount(entry: _Entry, words: str) -> float | None:
    if not (unit := money_unit(entry.unit)):
        return _number(entry, words.lower())
    if not (found := _AMOUNT.fullmatch(words)):
        return None
    named = [currency_named(sign) for sign in found.group("before", "after") if sign]
    if len(currencies := distinct_currencies([unit.currency, *named])) > 1:
        raise entry.refuse(f"is in {currencies[-1]}, and the model in {currencies[0]}. Convert it.")
    scale, own = unit.scale or 1, SCALES.get((found["scale"] or "").lower())
    # Money has at most two decimals, so the mark in £1,200 or 1.200 € parts thousands.
    figure = entry.figure(found["figure"], whole=bool(named) and not own and ("," in words or "EUR" in named))
    if entry.unit_seen and not own and not named and figure < _LEAST_IN_FULL:
        own = scale
    if figure and not own and scale > 1 and not (named and figure >= _LEAST_IN_FULL):
        raise entry.refuse(
            f"may mean {figure:,.15g} or {figure * scale:,.15g}, as the model is in {entry.unit}. "
            f"Give {examples('amount', entry.unit)}."
        )
    return figure * (own or 1) / scale * (-1 if found["minus"] else 1)


_READERS = {
    "chance": _chance,
    "rate": _rate,
    "period": _period,
    "multiplier": _multiplier,
    "amount": _amount,
    "number": _number,
}
