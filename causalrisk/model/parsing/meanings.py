"""Reading what a driver's states mean, in words or as bands, and a reading that stands for one of them."""

import itertools
import re
from collections.abc import Mapping, Sequence

from causalrisk.errors import listing, suggest
from causalrisk.model.bands import PERCENT, Bands, UnclearReading
from causalrisk.model.literals import parse_number
from causalrisk.model.parsing.doubts import looks_doubtful
from causalrisk.model.parsing.entries import Entry, each

_PERCENT_WORDS = (PERCENT, "percent", "per cent", "pct")
_COMPARISON = re.compile(r"\s*([<>]=?)\s*(\S.*)")


def read_meanings(entry: Entry, states: Sequence[str]) -> Mapping[str, str]:
    def read(item: Entry) -> tuple[str, str]:
        if item.name not in states:
            item.fail(f"gives a meaning to '{item.name}', which is not one of its states. {suggest(item.name, states)}")
        return item.name, item.text()

    return dict(each(read, entry.mapping(f"words for its states, such as {{{states[0]}: ...}}").values()))


def read_bands(entry: Entry, states: Sequence[str]) -> Bands:
    fields = entry.fields(["cuts", "unit"], ["cuts"])
    items = fields["cuts"].one_or_more()
    marked = [isinstance(item.value, str) and item.value.strip().endswith(PERCENT) for item in items]
    unit = fields["unit"].text().strip() if "unit" in fields else PERCENT * any(marked)
    unit = PERCENT if unit.casefold() in _PERCENT_WORDS else unit
    if any(marked) and (unit != PERCENT or not all(marked)):
        fields["cuts"].fail('has cuts in different units. Write plain figures, with `unit: "%"` for percentages.')

    def read_cut(item: Entry) -> float:
        if looks_doubtful(item.value):
            item.fail("has a doubt on a cut, which defines its states and is no estimate. Give a plain number.")
        figure = parse_number(item.value.strip().removesuffix(PERCENT)) if any(marked) else None
        return item.number() if figure is None else figure

    cuts = each(read_cut, items)
    if len(cuts) != len(states) - 1:
        fields["cuts"].fail(
            f"has {len(cuts)} cut{'s' * (len(cuts) > 1)} for the states {listing(states)}. "
            f"Give {len(states) - 1}: one between each state and the next."
        )
    steps = list(itertools.pairwise(cuts))
    if not (all(a < b for a, b in steps) or all(a > b for a, b in steps)):
        fields["cuts"].fail("has cuts that neither all rise nor all fall. List them in the order of the states.")
    return Bands(tuple(cuts), unit)


def read_reading(entry: Entry, states: Sequence[str], bands: Bands, ranges: bool) -> tuple[frozenset[str], str]:
    """The states that a value, or with `ranges` one side of a cut, stands for; and the finding in words."""
    name, text = entry.name, entry.text()
    comparison = _COMPARISON.fullmatch(text) if ranges else None
    try:
        value = bands.value_of(comparison[2] if comparison else text)
    except UnclearReading as unclear:
        entry.fail(f"has the reading '{text}' for '{name}', {unclear}")
    if value is None:
        example = bands.shown(bands.cuts[0]).replace(",", "")
        entry.fail(
            f"has '{text}' for '{name}', which is neither a state nor a reading such as {example}. "
            f"{suggest(text, states)}"
        )
    if not comparison:
        state = states[bands.position(value)]
        return frozenset([state]), f"{name} = {bands.shown(value)} ({state})"
    sign, whole = comparison[1], ("<", ">=") if bands.rising else (">", "<=")
    # A percentage is continuous, so the cut itself has no chance. A count may well fall on it.
    if value not in bands.cuts or (sign not in whole and bands.unit != PERCENT):
        entry.fail(
            f"has '{text}' for '{name}', which takes only part of a band. Name its states, or use "
            f"{listing(whole, 'or')} with {listing(map(bands.shown, bands.cuts), 'or')}."
        )
    first = bands.cuts.index(value) + 1
    chosen = states[first:] if (">" in sign) == bands.rising else states[:first]
    return frozenset(chosen), f"{name} {sign} {bands.shown(value)} ({' or '.join(chosen)})"
