"""Reading a loss's `per_event` factors. Their cases become the loss's own, one for each combination that can occur."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from causalrisk.distributions import ONCE, Amount, Range
from causalrisk.model.formula import Formula
from causalrisk.model.formula_tables import substituted
from causalrisk.model.literals import parse_number
from causalrisk.model.nodes import Case, Events, Value, When
from causalrisk.model.parsing.cases import Fields, read_cases, tests_of
from causalrisk.model.parsing.coverage import coverage
from causalrisk.model.parsing.distributions import read_amount
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.names import Names
from causalrisk.model.per_event import Stated
from causalrisk.model.uncertain import Uncertain

T = TypeVar("T")
U = TypeVar("U")

_MOST_CASES = 500
"""Each needs a distribution of its own, which takes a tenth of a second or more."""
_MOST_PARTS = 1000
"""Of a formula, once those of its factors are written into it. It is walked by recursion."""
_OWN_SIZE = ""
"""The name of a severity that is a distribution. No factor can have it."""


def factors_in(fields: Fields) -> dict[str, Entry]:
    form = "factors, such as {hours: {dist: exponential, mean: 6}}"
    return fields["per_event"].mapping(form) if "per_event" in fields else {}


def with_factors(names: Names, factors: Mapping[str, Entry]) -> Names:
    """In a formula, a factor stands as a quantity does."""
    for name, entry in factors.items():
        if names.kinds.get(name) == "quantity":
            entry.fail(f"has the factor '{name}', which is also a quantity. Rename one.")
        if not name.strip() or parse_number(name) is not None:
            entry.fail(f"has a factor named '{name}', which a formula cannot use. Name it with a word.")
    return replace(names, kinds={**names.kinds, **dict.fromkeys(factors, "quantity")}) if factors else names


def events_by_factors(events: Events, factors: Mapping[str, Entry], at: Entry, names: Names) -> list[Case[Events]]:
    """`events` has a severity that may name the factors."""
    if not factors:
        return [Case({}, events)]
    if events.count is ONCE:
        at.fail("has `per_event` beside an `amount`, which has no events. Give a `frequency` and a `severity`.")
    _refuse_as_parameters(events.severity, factors, at)
    chosen: list[Case[dict[str, Value]]] = [Case({}, {})]
    for name, cases in zip(factors, each(lambda e: _read_factor(e, factors, names), factors.values()), strict=True):
        named = [Case(case.when, {name: case.then}) for case in cases]
        chosen = nested([Case(case.when, (case.then, named)) for case in chosen], _joined, at, names)
    return [Case(case.when, Events(events.count, _severity(events.severity, case.then, at))) for case in chosen]


def _joined(pair: tuple[dict[str, Value], Sequence[Case[dict[str, Value]]]]) -> list[Case[dict[str, Value]]]:
    return [Case(case.when, pair[0] | case.then) for case in pair[1]]


def nested(outer: Sequence[Case[T]], inner: Callable[[T], Sequence[Case[U]]], at: Entry, names: Names) -> list[Case[U]]:
    """Cases within cases, as one list. In this order, the first match is the first of each."""
    pairs = [(_both(case.when, within.when), within.then) for case in outer for within in inner(case.then)]
    cases = [Case(when, then) for when, then in pairs if when is not None]
    if len(pairs) > len(outer) and (found := coverage(*tests_of(cases, names))):
        cases = [case for index, case in enumerate(cases) if index in found.reached]
    if len(cases) > max(_MOST_CASES, len(outer)):
        at.fail(f"has factors whose cases combine in over {_MOST_CASES} ways. Let fewer drivers bear on them.")
    return cases


def _both(first: When, second: When) -> When | None:
    """None if they cannot hold together."""
    when: dict[str, Any] = dict(first)
    for name, test in second.items():
        when[name] = when[name] & test if name in when else test
    return None if any(test.empty if isinstance(test, Range) else not test for test in when.values()) else when


def _read_factor(entry: Entry, factors: Mapping[str, Entry], names: Names) -> tuple[Case[Value], ...]:
    """An amount, or `value` and `cases` as a quantity has them."""

    def read_value(value: Entry) -> Value:
        _refuse_as_parameters(found := read_amount(value, with_factors(names, factors)), factors, value)
        return found

    def read(case: Entry, given: Fields) -> Value:
        if "value" not in given:
            case.fail(f"has no `value` for the factor '{entry.name}'. Give a number, a distribution or a formula.")
        return read_value(given["value"])

    if not entry.is_mapping(("value", "cases")) or "dist" in entry.value or not entry.value.keys() & {"value", "cases"}:
        return (Case({}, read_value(entry)),)
    fields = entry.fields(["value", "cases", "note"])
    if "note" in fields:
        fields["note"].text()
    return read_cases(entry, fields, names, ["value"], {}, bool, read)


def _refuse_as_parameters(value: Value, factors: Mapping[str, Entry], at: Entry) -> None:
    for name in (name for name in value.names if name in factors) if isinstance(value, Uncertain) else ():
        at.fail(
            f"has the factor '{name}' in a distribution's parameter. Make that distribution a factor of its own, and "
            f"join the two in a formula, such as {name} * cost."
        )


def _severity(size: Value, values: Mapping[str, Value], at: Entry) -> Amount | Uncertain:
    """A factor that is a formula is written into those that use it."""
    values, written = {**values, _OWN_SIZE: size}, dict[str, Formula]()

    def formula_of(name: str, users: tuple[str, ...]) -> Formula:
        if name in users:
            at.fail(f"has factors that depend on each other: {' -> '.join((*users, name))}. Break the circle.")
        if not isinstance(value := values[name], Formula):
            return written.setdefault(name, Formula("name", text=name))
        if name not in written:
            inner = {used: formula_of(used, (*users, name)) for used in value.names if used in values}
            written[name] = substituted(value, inner)
            if _size(written[name]) > _MOST_PARTS:
                at.fail(f"has factors that make a formula of over {_MOST_PARTS:,} parts. Simplify them.")
        return written[name]

    formulas = {name: formula_of(name, ()) for name in values}
    drawn = {name: value for name, value in values.items() if not isinstance(value, Formula)}
    return Stated(formulas.pop(_OWN_SIZE), formulas, drawn).severity()


def _size(formula: Formula) -> int:
    return 1 + sum(map(_size, formula.parts))
