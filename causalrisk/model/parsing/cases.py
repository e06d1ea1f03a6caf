"""Reading `cases`: the first match wins, and a case overrides the fields of its node."""

import itertools
import math
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

from causalrisk.distributions import Range
from causalrisk.model.nodes import ROLES, Case, mentioned
from causalrisk.model.parsing.coverage import Tests, coverage
from causalrisk.model.parsing.doubts import refuse_unread
from causalrisk.model.parsing.entries import Entry, both, each
from causalrisk.model.parsing.names import Names

T = TypeVar("T")
Fields = Mapping[str, Entry]


def _read_date(entry: Entry) -> str:
    """Only year, month, day: 03/04/2026 has two readings."""
    text = str(entry.value)
    try:
        entry.store(date.fromisoformat(text.replace("T", " ").removesuffix(" 00:00:00")).isoformat())
    except ValueError:
        entry.fail(f"has '{text[:60]}' for '{entry.name}', where it needs a date. Write one such as 2026-03-31.")
    return entry.text()


_DESCRIBING: dict[str, Callable[[Entry], object]] = {
    "label": Entry.text,
    "note": Entry.text,
    "placeholder": Entry.flag,
    "role": lambda entry: entry.choice(ROLES, "a role"),
    "owner": Entry.text,
    "source": Entry.text,
    "reviewed": _read_date,
}
DESCRIPTION = tuple(_DESCRIBING)


def read_description(fields: Fields) -> dict[str, Any]:
    """The keyword arguments that every node takes."""
    return {key: read(fields[key]) for key, read in _DESCRIBING.items() if key in fields}


def read_cases(
    node: Entry,
    fields: Fields,
    names: Names,
    keys: Collection[str],
    replaces: Mapping[str, Collection[str]],
    complete: Callable[[Fields], bool],
    read: Callable[[Entry, Fields], T],
) -> tuple[Case[T], ...]:
    """Each case, read from its own `keys` and those of the node that none of them `replaces`.

    Where the node's own fields are `complete`, they serve when no case matches.
    """
    own = {key: entry for key, entry in fields.items() if key in keys}
    if "cases" not in fields:
        return (Case({}, read(node, own)),)

    def read_case(entry: Entry) -> Case[T]:
        given = entry.fields(["when", "after", *keys, "note"])
        replaced = {other for key in given for other in replaces.get(key, ())}
        merged = {key: item for key, item in own.items() if key not in replaced} | given
        return Case(*both(lambda: names.read_conditions(given), lambda: read(entry, merged)))

    entries = fields["cases"].items()
    cases = each(read_case, entries)
    if complete(own):
        cases.append(Case({}, read(node, own)))
    else:
        each(refuse_unread, own.values())
    return _reachable(cases, entries, fields["cases"], names)


def pieces(ends: Collection[float]) -> list[Range]:
    """The line of amounts, cut into each of some points and the open ranges between them."""
    cuts = [-math.inf, *sorted(ends), math.inf]
    return [
        piece for low, high in itertools.pairwise(cuts) for piece in (Range(low, high), Range(high, high, True, True))
    ][:-1]


def tests_of(cases: Sequence[Case[object]], names: Names) -> tuple[list[Tests], dict[str, Sequence[Hashable]]]:
    """The conditions as sets of values, and all the values: a driver's states, or the pieces of a quantity's line."""
    values: dict[str, Any] = {}
    for name in mentioned(cases):
        spans = [test for case in cases if isinstance(test := case.when.get(name), Range)]
        values[name] = pieces({end for span in spans for end in span.ends}) if spans else names.states[name]

    def allowed(name: str, test: frozenset[str] | Range) -> frozenset[Hashable]:
        return (
            frozenset(piece for piece in values[name] if not (piece & test).empty) if isinstance(test, Range) else test
        )

    return [{name: allowed(name, test) for name, test in case.when.items()} for case in cases], values


def describe_combination(chosen: Mapping[str, Hashable]) -> str:
    return f"{{{', '.join(f'{name}: {value}' for name, value in chosen.items())}}}"


def _reachable(cases: Sequence[Case[T]], entries: Sequence[Entry], at: Entry, names: Names) -> tuple[Case[T], ...]:
    found = coverage(*tests_of(cases, names))
    if found is None:
        at.fail("has cases too intricate to check. Split it into several nodes, each with fewer parents.")
    if found.gap is not None:
        at.fail(f"has no case for {describe_combination(found.gap)}. Add one, or end with a case that has no `when`.")
    for index, entry in enumerate(entries):
        if index not in found.reached:
            entry.warn("has a case that can never match, as earlier cases cover it. Move it up or remove it.", "model")
    return tuple(case for index, case in enumerate(cases) if index in found.reached)
