"""Reading the `losses` section."""

import itertools
import math
from collections.abc import Sequence
from functools import partial

from causalrisk.distributions import ONCE, Count
from causalrisk.distributions.base import CHANCE, NOT_NEGATIVE
from causalrisk.distributions.counts import Binomial
from causalrisk.model.literals import parse_number
from causalrisk.model.nodes import Case, Effect, Events, Loss
from causalrisk.model.parsing.cases import (
    DESCRIPTION,
    Fields,
    describe_combination,
    read_cases,
    read_description,
    tests_of,
)
from causalrisk.model.parsing.distributions import read_amount, read_count, read_once_in_years, read_parameters
from causalrisk.model.parsing.doubts import looks_doubtful, read_doubt
from causalrisk.model.parsing.entries import Entry, both, each
from causalrisk.model.parsing.insurance import read_insurance
from causalrisk.model.parsing.names import Names
from causalrisk.model.parsing.opinions import read_return_periods
from causalrisk.model.parsing.per_event import events_by_factors, factors_in, nested, with_factors
from causalrisk.model.parsing.posteriors import with_posterior
from causalrisk.model.uncertain import Uncertain

COUNT_KEYS = ("frequency", "probability", "once_in_years")
_FORMS = (*({count, "severity"} for count in COUNT_KEYS), {"amount"})
_REPLACES = {
    **dict.fromkeys(COUNT_KEYS, (*COUNT_KEYS, "amount")),
    "severity": ("amount",),
    "amount": (*COUNT_KEYS, "severity"),
}
MAX_EVENTS = 1e9
"""Over 30 events a second. More is a slip, such as an amount typed as a rate."""
_MAX_COMBINATIONS = 100_000
"""Combinations of conditions that are tried one by one before a doubtful loss is refused."""


def read_loss(node: Entry, names: Names) -> Loss:
    fields = node.fields(
        [*_REPLACES, "per_event", "effects", "cases", "insurance", "posterior", "overall", *DESCRIPTION]
    )
    cases, effects = both(
        lambda: _read_cases(node, fields, names),
        lambda: read_effects(fields, names),
    )
    if any(effect.then.frequency != 1 for effect in effects) and all(case.then.count is ONCE for case in cases):
        fields["effects"].fail(
            "has an `amount`, which has no frequency for an effect to multiply. Use a `severity` effect."
        )
    insurance = read_insurance(fields["insurance"]) if "insurance" in fields else None
    overall = "overall" in fields and _read_overall(fields, cases)
    loss = Loss(node.name, cases, effects, insurance, overall=overall, **read_description(fields))
    if "posterior" not in fields:
        return loss
    if "per_event" in fields:
        fields["posterior"].fail("has a `posterior` beside `per_event`. Give the factors' numbers a doubt instead.")
    loss = with_posterior(loss, fields, partial(_read_events, names, fields))
    counts = (draw.count for draw in loss.draws if isinstance(draw.count, Count))
    check_counts(loss, [max(counts, key=lambda count: count.expected())], fields["posterior"], names)
    return loss


def _read_overall(fields: Fields, cases: Sequence[Case[Events]]) -> bool:
    if not (entry := fields["overall"]).flag():
        return False
    counts = [case.then.count for case in cases]
    if any(count is ONCE for count in counts):
        entry.fail("has `overall` and an `amount`, which has no frequency to average. Remove `overall`.")
    if any(isinstance(count, Uncertain) for count in counts):
        entry.fail(
            "has `overall` and a frequency that is a formula, so it states no one average. Give the frequency as a "
            "number, and vary it with `effects`."
        )
    if any(count != counts[0] for count in counts):
        entry.fail(
            "has `overall` and `cases` with frequencies of their own, so it states no one average. Give one frequency, "
            "and vary it with `effects`."
        )
    return True


def _read_cases(node: Entry, fields: Fields, names: Names) -> tuple[Case[Events], ...]:
    """A case's factors replace those of the loss by name."""

    def read(case: Entry, given: Fields) -> list[Case[Events]]:
        factors = factors_in(fields) | factors_in(given)
        return events_by_factors(_read_events(names, fields, case, given, factors), factors, case, names)

    cases = read_cases(node, fields, names, [*_REPLACES, "per_event"], _REPLACES, _is_complete, read)
    return tuple(nested(cases, lambda inner: inner, node, names))


def _is_complete(given: Fields) -> bool:
    return given.keys() & _REPLACES.keys() in _FORMS


def _read_events(names: Names, own: Fields, case: Entry, given: Fields, factors: Fields | None = None) -> Events:
    if not _is_complete(given):
        has = " and ".join(f"`{key}`" for key in given if key in _REPLACES) or "no size"
        case.fail(f"has {has}. Give `frequency` and `severity`, or `probability` and `severity`, or `amount` alone.")
    sizing = with_factors(names, factors or {})
    if "amount" in given:
        return Events(ONCE, read_amount(given["amount"], sizing))

    def events_a_year() -> float | None:
        """Return periods count by the frequency beside them, so a case that changes only that keeps the sizes."""
        inherited = "severity" in own and own.keys() & COUNT_KEYS and "cases" not in given["severity"].path[2:]
        count = read_frequency(own if inherited else given, names)
        return None if isinstance(count, Uncertain) else float(count.expected())

    severity = given["severity"]
    if isinstance(severity.value, dict) and "return_periods" in severity.value:
        count = read_frequency(given, names)
        return Events(count, read_return_periods(severity, events_a_year()))
    return Events(*both(lambda: read_frequency(given, names), lambda: read_amount(severity, sizing)))


def read_frequency(given: Fields, names: Names) -> Count | Uncertain:
    if "once_in_years" in given:
        return read_once_in_years(given["once_in_years"])
    if "frequency" in given:
        return read_count(given["frequency"], names)
    return _read_probability(given["probability"], names)


def at_most_once(probability: float) -> Binomial:
    return Binomial(1, probability)


def _read_probability(entry: Entry, names: Names) -> Count | Uncertain:
    if (value := parse_number(str(entry.value)) or 0) > 1:
        entry.fail(
            f"has a probability of {value:g}, which is above 1. Write {value:g}% for a percentage, "
            f"or `frequency: {{dist: poisson, rate: {value:g}}}` for events a year."
        )
    count: Count | Uncertain = read_parameters(
        at_most_once, {"probability": CHANCE}, {"probability": entry}, entry, names
    )
    return count


def read_multiplier(entry: Entry) -> float:
    """A factor, such as 1.5 or 150%. A percentage with a sign is a change: +50% is 1.5, and -20% is 0.8."""
    if looks_doubtful(entry.value):
        return read_doubt(entry, read_multiplier)
    text = entry.value.strip().replace("–", "-") if isinstance(entry.value, str) else ""
    change = parse_number(text)
    if change is None or not text.startswith(("+", "-", "−")):
        return entry.number(NOT_NEGATIVE)
    if not text.endswith("%"):
        if change < 0:
            entry.fail(
                f"has {text} for '{entry.label}', which is a multiplier. For a fall of a fifth, write 0.8 or -20%."
            )
        entry.warn(
            f"has {text} for '{entry.label}', which multiplies it by {change:g} and adds nothing. Drop the sign."
        )
        return entry.number(NOT_NEGATIVE)
    if change < -1:
        entry.fail(f"has {text} for '{entry.label}', and nothing can fall by more than 100%. Correct it.")
    entry.store(factor := float(f"{1 + change:.15g}"))
    entry.warn(
        f"has {text} for '{entry.label}', which is read as a change: times {factor:g}. Write {factor:g} to say so."
    )
    return entry.number(NOT_NEGATIVE)


def read_effects(fields: Fields, names: Names) -> tuple[Case[Effect], ...]:
    def read(entry: Entry) -> Case[Effect]:
        given = entry.fields(["when", "after", "frequency", "severity", "note"])
        factors = {key: read_multiplier(given[key]) for key in ("frequency", "severity") if key in given}
        if not factors:
            entry.fail("has an effect that changes nothing. Give it a `frequency` or `severity` multiplier.")
        return Case(names.read_conditions(given), Effect(**factors))

    return tuple(each(read, fields["effects"].items())) if "effects" in fields and fields["effects"].value != [] else ()


def check_counts(loss: Loss, counts: Sequence[Count], at: Entry, names: Names) -> None:
    """Effects must leave the count of each case usable: a probability cannot be multiplied past 1."""
    if loss.overall and loss.effects and loss.base_factor is None:
        return  # it is checked once its base frequency is solved
    effects = [effect for effect in loss.effects if effect.then.frequency != 1]
    ceiling = math.prod(max(effect.then.frequency, 1) for effect in effects)
    if not any(_count_flaw(count, ceiling) for count in counts):
        return
    tests, values = tests_of([*loss.cases, *effects], names)
    if math.prod(map(len, values.values())) > _MAX_COMBINATIONS:
        at.fail("has effects that together may multiply a probability past 1. Lower them, or use a poisson frequency.")
    for combination in itertools.product(*values.values()):
        chosen = dict(zip(values, combination, strict=True))
        met = [all(chosen[name] in allowed for name, allowed in test.items()) for test in tests]
        factor = math.prod(e.then.frequency for e in itertools.compress(effects, met[len(counts) :]))
        if flaw := _count_flaw(counts[met.index(True)], factor):
            when = f" when {describe_combination(chosen)}" if chosen else ""
            at.fail(f"is unusable{when}: {flaw}. Lower the frequency or its effects.")


def _count_flaw(count: Count, factor: float) -> str | None:
    if (events := count.expected() * factor) > MAX_EVENTS:
        return f"it has {events:.3g} events a year, and the limit is {MAX_EVENTS:,.0f}"
    return count.times(factor).flaw()
