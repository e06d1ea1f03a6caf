"""Matching the labels of a Series or a dict to what they stand for, so that nothing labelled is read by position."""

import re
from collections.abc import Sequence

from causalrisk.errors import listing
from causalrisk.model.literals import parse_number
from causalrisk.model.parsing.entries import Entry
from causalrisk.model.parsing.plain import Label, Labelled, repeated

_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_YEAR = re.compile(r"((?:19|20)\d\d)(?:\.0|-\d\d-\d\d 00:00:00)?")
"""A year as pandas labels it: an integer, a float, a period or a date."""
BY_POSITION = "To go by position instead, pass a list."


def _as_number(text: str) -> float | None:
    return _TRUTH.get(text.casefold(), parse_number(text))


def _state_for(label: str, states: Sequence[str]) -> str:
    """The one state that a label such as 1.0 or True stands for. Any other label is left as it is."""
    if not isinstance(label, Label) or label in states or (number := _as_number(label)) is None:
        return label
    alike = [state for state in states if _as_number(state) == number]
    return alike[0] if len(alike) == 1 else label


def _is_positional(series: Labelled, numbers: Sequence[float | None]) -> bool:
    """Whether the index is the default 0, 1, 2 …, and cannot be labels because not all of them are among `numbers`."""
    return series.numbered and not set(range(len(series))) <= set(numbers)


def key_by_state(entry: Entry, states: Sequence[str]) -> None:
    """Store labelled numbers back as a mapping from the states' own names."""
    given = entry.value
    if isinstance(given, Labelled) and not _is_positional(given, list(map(parse_number, states))):
        labels, values = given.labels, list(given)
    elif isinstance(given, dict) and any(isinstance(key, Label) for key in given):
        labels, values = list(given), list(given.values())
    else:
        return
    entry.store_mapping([_state_for(label, states) for label in labels], values)


def holds_chances(entry: Entry, states: Sequence[str]) -> bool:
    """Whether a Series gives a number for each of some states, where a list of states is expected."""
    given = entry.value
    if not isinstance(given, Labelled) or given.numbered or any(isinstance(value, str) for value in given):
        return False
    return all(_state_for(label, states) in states for label in given.labels)


def align(entry: Entry, labels: Sequence[str]) -> None:
    """Put a Series in the order of `labels`, which must be the ones that it has."""
    given = entry.value
    if not isinstance(given, Labelled) or list(given.labels) == list(labels):
        return
    if repeated(given.labels) is not None or sorted(given.labels) != sorted(labels):
        entry.fail(
            f"has the labels {listing(given.labels, most=5)} for '{entry.name}', which do not pair off with "
            f"{listing(labels, most=5)}. Make them match. {BY_POSITION}"
        )
    by_label = dict(zip(given.labels, given, strict=True))
    entry.store([by_label[label] for label in labels])


def align_together(entries: Sequence[Entry]) -> None:
    """Put several Series in the order of the first, as pandas would pair them."""
    series = [entry for entry in entries if isinstance(entry.value, Labelled)]
    for entry in series[1:]:
        align(entry, series[0].value.labels)


def pair_periods(entries: Sequence[Entry]) -> None:
    """Pair Series by their labels. A list has none, so beside one they must run from the earliest period."""
    series = [entry for entry in entries if isinstance(entry.value, Labelled) and not entry.value.numbered]
    lists = [entry for entry in entries if isinstance(entry.value, list) and all(entry is not s for s in series)]
    for entry in series if lists else ():
        labels = entry.value.labels
        numbers = [number for number in map(parse_number, labels) if number is not None]
        if not (numbers == sorted(numbers) if len(numbers) == len(labels) else list(labels) == sorted(labels)):
            entry.fail(
                f"has the labels {listing(labels, most=5)} for '{entry.name}' and none for '{lists[0].name}', so it "
                f"is unclear which figures go together. Label both. {BY_POSITION}"
            )
    align_together(series)


def require_every_year(entry: Entry) -> None:
    """Counts by year must skip none: `groupby` and `value_counts` leave out the years that had no loss."""
    if not isinstance(entry.value, Labelled) or entry.value.numbered:
        return
    found = [_YEAR.fullmatch(label) for label in entry.value.labels]
    years = {int(year[1]) for year in found if year}
    if years and all(found) and (skipped := [str(y) for y in range(min(years), max(years)) if y not in years]):
        entry.fail(
            f"has no count for {listing(skipped, most=5)} in '{entry.name}'. Give 0 for a year with no loss, as "
            "`reindex(years, fill_value=0)` does. To leave a year out, pass a list."
        )


def order_by_size(chances: Entry, sizes: Entry, numbers: Sequence[float]) -> None:
    """Store labelled chances back as a list in the order of the sizes. A size that they leave out has none."""
    given = chances.value
    if isinstance(given, Labelled):
        if isinstance(sizes.value, Labelled) and sorted(sizes.value.labels) == sorted(given.labels):
            return align(chances, sizes.value.labels)
        if _is_positional(given, numbers):
            return None
        chances.store_mapping(given.labels, given)
    elif not isinstance(given, dict) or chances.place:  # a file lists them
        return None
    by_size, known = {}, set(numbers)
    for label, chance in chances.value.items():
        if (size := parse_number(label)) not in known or size in by_size:
            fault = "twice" if size in by_size else "which is not one of its `sizes`"
            chances.fail(f"has a chance for '{label}', {fault}. Label each chance with its size. {BY_POSITION}")
        by_size[size] = chance
    return chances.store([by_size.pop(size, 0) for size in numbers])
