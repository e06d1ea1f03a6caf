"""Reading an amount from an expert's quantiles, return periods, or "typically X, and 1 in 20 above Y"."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from causalrisk.distributions import Amount
from causalrisk.distributions.base import POSITIVE, REAL, TIE, Rule
from causalrisk.distributions.elicited import FROM_QUANTILES, from_quantiles
from causalrisk.errors import listing
from causalrisk.model.literals import parse_number
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.results import digits

OPINION_KEYS = ("quantiles", "typically", "one_in", "above")
_ONE_IN = Rule("above 2, since half of all losses exceed the typical one", lambda n: 2 < n <= 1e9)
_LONGEST_PERIOD, _MOST_EVENTS = 1e9, 1e12
"""Years, and the events in them. One in more events than that leaves under four digits of its level."""
_LOOSE_FIT, _NO_FIT = 1.1, 2.0
"""Missing an answer by the first factor is more than its rounding, and brings a warning. The second is refused."""


@dataclass(frozen=True, order=True)
class _Answer:
    level: float
    amount: float
    words: str


def read_return_periods(entry: Entry, events: float | None) -> Amount:
    """An event above x comes once in T years, so P(size > x) = 1 / (T * events a year)."""
    fields = entry.fields(["dist", "return_periods", *OPINION_KEYS])
    family = fields["dist"].choice(FROM_QUANTILES, "a family that return periods can set") if "dist" in fields else None
    if events is None:
        entry.fail(
            "has `return_periods` and a frequency that is a formula, so they count no one number of events. Give the "
            "frequency as a number, or the size by `quantiles`."
        )

    def answer(item: Entry) -> _Answer:
        years = parse_number(item.name)
        if years is None or "%" in item.name or not 0 < years <= _LONGEST_PERIOD:
            item.fail(f"has the return period '{item.name}'. Give a number of years, such as 100.")
        size = item.number(REAL if family == "normal" else POSITIVE)
        words = f"above {size:g} once in {years:g} years"
        if years * events <= 1 + TIE:
            comes = f"comes only once in {digits.number(1 / events)} years" if events else "never comes"
            item.fail(
                f"has an event {words}, but an event of any size {comes}. Give a longer return period, or raise the "
                "frequency."
            )
        if years * events > _MOST_EVENTS:
            item.fail(f"has an event {words}, which is 1 in {years * events:.3g} events. Give a shorter period.")
        return _Answer(1 - 1 / (years * events), size, words)

    periods = fields["return_periods"].mapping("years and amounts, such as {10: 5, 100: 40}")
    answers = each(answer, periods.values())
    if len(answers) < 2 and not fields.keys() & OPINION_KEYS:
        entry.fail("gives too few `return_periods` to set a distribution. Give two, or one and `typically`.")
    return read_opinion(entry, family or "lognormal", ("return_periods",), answers)


def read_opinion(entry: Entry, family: str, others: tuple[str, ...], besides: Sequence[_Answer] = ()) -> Amount:
    if extra := [key for key in ("mean", "sd") if key in entry.value]:
        entry.fail(f"gives {listing(extra)} as well as quantiles, and they may contradict. Keep one kind of answer.")
    if family not in FROM_QUANTILES:
        entry.fail(f"gives quantiles for a {family}. They can set a {listing(FROM_QUANTILES, 'or')}.")
    answers = sorted([*besides, *_answers(entry, others, REAL if family == "normal" else POSITIVE)])
    if len(answers) < 2:
        entry.fail(
            "gives too few answers to set a distribution. Give two `quantiles`, or `typically`, `one_in` and `above`."
        )
    for lower, higher in itertools.pairwise(answers):
        if lower.level == higher.level or lower.amount >= higher.amount:
            entry.fail(f"has answers that contradict: {lower.words}, but {higher.words}. A rarer loss must be larger.")
    amount = from_quantiles(family, [answer.level for answer in answers], [answer.amount for answer in answers])
    if flaw := amount.flaw():
        entry.fail(f"has answers that no {family} can match: {flaw}. Check them.")
    _check_fit(entry, family, amount, answers)
    return amount


def _answers(entry: Entry, others: tuple[str, ...], rule: Rule) -> list[_Answer]:
    paired = ["one_in", "above"] if entry.value.keys() & {"one_in", "above"} else []
    fields = entry.fields(["dist", *OPINION_KEYS, *others], paired)

    def quantile(item: Entry) -> _Answer:
        level = parse_number(item.name)
        if level is None or not 0 < level < 1:
            item.fail(f"has the quantile level '{item.name}'. Give one between 0 and 1, such as 0.95 or 95%.")
        return _Answer(level, item.number(rule), f"{digits.level(level)} up to {item.value:g}")

    answers = (
        each(quantile, fields["quantiles"].mapping("levels and amounts, such as {50%: 2, 95%: 30}").values())
        if "quantiles" in fields
        else []
    )
    if "typically" in fields:
        answers.append(_Answer(0.5, fields["typically"].number(rule), f"typically {fields['typically'].value:g}"))
    if paired:
        odds, above = fields["one_in"].number(_ONE_IN), fields["above"].number(rule)
        answers.append(_Answer(1 - 1 / odds, above, f"1 in {odds:g} above {above:g}"))
    return answers


def _check_fit(entry: Entry, family: str, amount: Amount, answers: list[_Answer]) -> None:
    def miss_factor(answer: _Answer) -> float:
        fitted = float(amount.quantile(answer.level))
        if family == "normal":
            return 1 + 4 * abs(fitted - answer.amount) / (answers[-1].amount - answers[0].amount)
        return max(fitted / answer.amount, answer.amount / max(fitted, 1e-300))

    if miss_factor(max(answers, key=miss_factor)) > _LOOSE_FIT:
        missed = [
            f"{digits.number(float(amount.quantile(a.level)))} for '{a.words}'"
            for a in answers
            if miss_factor(a) > _LOOSE_FIT
        ]
        words = f"has answers that no {family} fits: the nearest gives {listing(missed)}. Ask again, or change `dist`."
        entry.fail(words) if miss_factor(max(answers, key=miss_factor)) > _NO_FIT else entry.warn(words, "fit")
