"""The names that a model defines, and the reading of whatever refers to them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from causalrisk.distributions import Range
from causalrisk.distributions.base import CHANCE
from causalrisk.errors import listing, suggest
from causalrisk.model.bands import Bands
from causalrisk.model.literals import parse_number
from causalrisk.model.nodes import When
from causalrisk.model.parsing.doubts import balance_row
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.labels import key_by_state
from causalrisk.model.parsing.meanings import read_reading
from causalrisk.model.years import lagged_name, last_year, split_year

SUM_SLACK = 0.011
"""Chances this close to summing to 1 are rescaled: thirds get typed as 0.33."""
_ROUNDING = 1e-6
"""A sum this close to 1 is off by rounding alone, even in single precision, and brings no warning."""

RANGE_WORDS = {"above": ">", "at_least": ">=", "below": "<", "at_most": "<="}
_COMPARISON = re.compile(r"\s*(>=|<=|>|<|=|)\s*(\S.*)")


@dataclass(frozen=True)
class Names:
    kinds: Mapping[str, str]
    """Each name's kind, such as `driver`."""
    states: Mapping[str, tuple[str, ...]]
    """The states of each driver whose states could be read."""
    bands: Mapping[str, Bands] = field(default_factory=dict, kw_only=True)
    starts: tuple[str, ...] = field(default=(), kw_only=True)
    """The drivers `NAME@last`, which no file states: each is made from a `start`."""
    yearly: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)
    """Over a horizon, each stated name with its copies."""

    def kind_of(self, name: str, at: Entry, verb: str, wanted: Collection[str]) -> str:
        kind = self.kinds.get(name)
        if kind is None and (lagged := lagged_name(name)) in self.kinds:
            its_kind = self.kinds[str(lagged)]
            at.fail(
                f"{verb} last year's '{lagged}', which has no `start`. Give '{lagged}' one: its state now, or the "
                "chance of each state."
                if its_kind == "driver"
                else f"{verb} last year's '{lagged}', a {its_kind}, and only drivers carry over from year to year. "
                "Name a driver that depends on it."
            )
        if kind is None and (stem := split_year(name)[0]) != name and stem in self.kinds:
            at.fail(
                f"{verb} '{name}', but only a scenario, an action or a question may name a year. Write '{stem}' for "
                f"each year in turn{f', or {last_year(stem)!r} for the year before' * (self.kinds[stem] == 'driver')}."
            )
        if kind is None:
            known = [other for other, its_kind in self.kinds.items() if its_kind in wanted]
            at.fail(f"{verb} '{name}', which is not defined. {suggest(name, known)}")
        if kind not in wanted:
            at.fail(f"{verb} the {kind} '{name}'. Name a {listing(wanted, 'or')} here.")
        return kind

    def states_of(self, driver: str, at: Entry) -> tuple[str, ...]:
        return self.states.get(driver) or at.skip()

    def position(self, driver: str, state: str, at: Entry) -> int:
        states = self.states_of(driver, at)
        if state not in states:
            at.fail(f"names the state '{state}', which '{driver}' does not have. {suggest(state, states)}")
        return states.index(state)

    def read_states(self, driver: str, entry: Entry) -> frozenset[str]:
        """One state of a driver, or a list of them."""
        items = entry.one_or_more()
        each(lambda item: self.position(driver, item.text(), item), items)
        return frozenset(item.value for item in items)

    def read_seen(self, entry: Entry, several: bool = True) -> tuple[frozenset[str], str]:
        """The states that a finding on a driver names, or that its reading stands for; and the finding in words."""
        name, states = entry.name, self.states_of(entry.name, entry)
        listed = several and isinstance(entry.value, list)
        if not listed and name in self.bands and entry.text() not in states:
            return read_reading(entry, states, self.bands[name], ranges=several)
        chosen = self.read_states(name, entry) if listed else {states[self.position(name, entry.text(), entry)]}
        return frozenset(chosen), f"{name} = {' or '.join(state for state in states if state in chosen)}"

    def read_when(self, entry: Entry) -> When:
        def condition(test: Entry) -> tuple[str, frozenset[str] | Range]:
            kind = self.kind_of(test.name, test, "depends on", ["driver", "quantity"])
            return test.name, self.read_states(test.name, test) if kind == "driver" else read_range(test)

        return dict(each(condition, entry.mapping("conditions, such as {power: off}").values()))

    def read_conditions(self, fields: Mapping[str, Entry]) -> When:
        """`when` tests this year, and `after` the year before."""

        def lagged(test: Entry) -> tuple[str, frozenset[str]]:
            if test.name not in self.kinds:
                self.kind_of(test.name, test, "depends on", ["driver"])
            self.kind_of(name := last_year(test.name), test, "depends on", ["driver"])
            return name, self.read_states(test.name, test)

        when = self.read_when(fields["when"]) if "when" in fields else {}
        if "after" not in fields:
            return when
        after = dict(each(lagged, fields["after"].mapping("last year's states, such as {power: off}").values()))
        for name in when.keys() & after.keys():
            fields["after"].fail(f"tests '{name}' under both `when` and `after`. Keep the one under `after`.")
        return {**when, **after}

    def read_by_state(self, driver: str, entry: Entry) -> list[Entry | None]:
        """An entry for each state, from a list in the states' order or a mapping by name."""
        states = self.states_of(driver, entry)
        key_by_state(entry, states)
        if isinstance(entry.value, dict):
            named = entry.mapping()
            each(lambda item: self.position(driver, item.name, item), named.values())
            return [named.get(state) for state in states]
        items = entry.items()
        if len(items) != len(states):
            entry.fail(
                f"has {len(items)} numbers for the {len(states)} states {listing(states)}. "
                "Give one for each, with a decimal point rather than a comma."
            )
        return list(items)

    def read_chances(self, driver: str, entry: Entry) -> tuple[float, ...]:
        """A chance for each state. States that a mapping leaves out have none."""
        items = self.read_by_state(driver, entry)
        each(lambda item: item.number(CHANCE), given := [item for item in items if item])
        balance_row(entry, given)
        return summing_to_one([float(item.value) if item else 0.0 for item in items], entry)


def read_range(entry: Entry) -> Range:
    """`{above: 1, at_most: 5}`, or a comparison such as `">100"`."""
    if entry.is_mapping(RANGE_WORDS):
        return _range_of([(RANGE_WORDS[key], end.number()) for key, end in entry.fields(RANGE_WORDS).items()], entry)
    match = _COMPARISON.fullmatch(str(entry.value))
    value = parse_number(match[2]) if match else None
    if match is None or value is None:
        entry.fail(f"has '{entry.value}' for '{entry.name}', where it needs a range, such as {{above: 100}} or '>100'.")
    return _range_of([(match[1] or "=", value)], entry)


def _range_of(comparisons: Sequence[tuple[str, float]], at: Entry) -> Range:
    found = Range()
    for sign, end in comparisons:
        if "<" not in sign:
            found &= Range(low=end, with_low="=" in sign)
        if ">" not in sign:
            found &= Range(high=end, with_high="=" in sign)
    if found.empty or not comparisons:
        at.fail(f"has an empty range for '{at.name}'. Give `above` less than `below`, or only one of them.")
    return found


def summing_to_one(chances: list[float], at: Entry) -> tuple[float, ...]:
    total = sum(chances)
    if abs(total - 1) > SUM_SLACK + 1e-12:
        at.fail(f"has probabilities that sum to {total:.6g}. Make them sum to 1.")
    if abs(total - 1) > _ROUNDING:
        at.warn(f"has probabilities that sum to {total:.6g}. They are rescaled to sum to 1.", "rescaled")
    return tuple(chance / total for chance in chances)
