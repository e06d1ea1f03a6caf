"""Reading what involves another year: a driver's `start`, and findings that name a year."""

from collections.abc import Mapping
from dataclasses import replace

from causalrisk.model.evidence import only
from causalrisk.model.nodes import Case, Driver
from causalrisk.model.parsing.entries import Entry
from causalrisk.model.parsing.names import Names
from causalrisk.model.years import MAX_HORIZON, in_year, lagged_name, last_year, split_year


def read_start(node: Entry, names: Names) -> Driver:
    """A driver as it was last year: a root, whose chances are its `start`."""
    fields, states = node.mapping(), names.states_of(node.name, node)
    entry = fields["start"]
    if isinstance(entry.value, list | dict):
        chances = names.read_chances(node.name, entry)
    else:
        chances = only([states[names.position(node.name, entry.text(), entry)]], states)
    label = f"{fields['label'].text() if 'label' in fields else node.name}, last year"
    return Driver(last_year(node.name), states, frozenset(), (Case({}, chances),), label=label)


def warn_of_unused_starts(names: Names, parents: Mapping[str, tuple[str, ...]], entries: Mapping[str, Entry]) -> None:
    used = {parent for of_node in parents.values() for parent in of_node} if names.starts else set()
    for name in (name for name in names.starts if name not in used):
        entries[name].at("start").warn(
            "has a `start`, which is last year's state, but nothing depends on its last year, so that changes no "
            "figure. Test it with `after`, or remove it.",
            "model",
        )


def in_its_years(entry: Entry, names: Names, imposed: bool) -> tuple[list[Entry], bool]:
    """A finding under the name of each node that it is about, and whether its year is past the horizon.

    A name with no year stands for every year, except in a finding on a loss, which is about the sum of the years.
    """
    name = entry.name
    if name in names.yearly and (imposed or name not in names.kinds):
        return [replace(entry, alias=yearly) for yearly in names.yearly[name]], False
    if name in names.kinds:
        return [entry], False
    if (lagged := lagged_name(name)) and in_year(lagged, 0) in names.kinds:
        return [replace(entry, alias=in_year(lagged, 0))], False
    stem, year = split_year(name)
    first = next((known for known in (in_year(stem, 1), stem) if known in names.kinds), None)
    if year is None or first is None:
        return [entry], False
    if year > MAX_HORIZON:
        entry.fail(f"names the year {year}. Years count from 1, the coming year, up to {MAX_HORIZON}.")
    if year == 0 and last_year(stem) not in names.starts:
        entry.fail(f"names '{name}', but '{stem}' has no `start`. Years count from 1, the coming year.")
    return [replace(entry, alias=first if year else last_year(stem))], year > 1
