"""The old model in the new one's names, so that a renamed node or state is no change.

A match only decides how a change is told. Whatever is matched, the old model's figures stay what they were.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.comparison.canonical import canonical_nodes
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.doubt import stated_at_best
from causalrisk.model.edits import state_total
from causalrisk.model.model import choose_target
from causalrisk.model.references import Specification, leaves, mentions, rename, sections_by_name
from causalrisk.model.states import rename_state
from causalrisk.model.units import distinct_currencies, stated_unit, units_agree
from causalrisk.model.years import undated

_ALIKE = 0.5
"""Two nodes are one under two names if they share more than this part of their numbers and links."""


@dataclass(frozen=True)
class Aligned:
    old: Model
    new: Model
    """In both, the sum of all losses is written out."""
    renamed: Mapping[str, str]
    """The former name, by the new one."""
    renamed_states: Mapping[str, Mapping[str, str]]
    """For each driver, the new name of a state by its former one."""
    factor: float
    """From the old unit to the new."""


def align(old: Model, new: Model) -> Aligned:
    factor = unit_factor(old.unit, new.unit)
    before, after = (_with_total(model.to_dict()) for model in (old, new))
    names = _matches(old, new)
    try:
        rename(renamed := json.loads(json.dumps(before)), names)
        before = renamed
    except InputError:
        names = {}
    states = {name: found for name in after.get("drivers") or () if (found := _rename_states(before, after, name))}
    former = {new_name: name for name, new_name in names.items()}
    return Aligned(Model.from_dict(before), Model.from_dict(after), former, states, factor)


def unit_factor(old: str, new: str) -> float:
    """A model that states no unit is taken to have the other's."""
    if not old or not new or units_agree(old, new):
        return 1.0
    with suppress(InputError):
        before, after = stated_unit(old), stated_unit(new)
        if len(distinct_currencies([before.currency, after.currency])) < 2:
            return (before.scale or 1) / (after.scale or 1)
    raise InputError(
        f"the old model is in '{old}' and the new one in '{new}', and only scales of one currency can be converted. "
        "Restate one of them in the other's unit."
    )


def _with_total(specification: Specification) -> Specification:
    if "total" not in (specification.get("losses") or ()):
        state_total(specification)
    return specification


def _rename_states(before: Specification, after: Specification, driver: str) -> dict[str, str]:
    """States are renamed where those that are gone and those that are new stand in the same places."""
    if driver not in (before.get("drivers") or ()):
        return {}
    old, new = before["drivers"][driver]["states"], after["drivers"][driver]["states"]
    pairs = {a: b for a, b in zip(old, new, strict=False) if a != b}
    if len(old) != len(new) or any(a in new or b in old for a, b in pairs.items()):
        return {}
    done = {}
    for state, name in pairs.items():
        with suppress(InputError):
            rename_state(before, driver, state, name)
            done[state] = name
    return done


def _matches(old: Model, new: Model) -> dict[str, str]:
    """The surest matches come first, and then tell apart the nodes that are linked to them."""
    before, after = (_with_total(stated_at_best(model)) for model in (old, new))
    was, now = sections_by_name(before), sections_by_name(after)
    names: dict[str, str] = {}
    if old.losses and new.losses:
        a, b = choose_target(old, None), choose_target(new, None)
        names = {a: b} if a not in now and b not in was and was[a] == now[b] else {}
    while True:
        gone = [name for name in was if name not in now and name not in names]
        added = [name for name in now if name not in was and name not in names.values()]
        if not gone or not added:
            return names
        ours, theirs = _traits(before, gone, names), _traits(after, added, {})
        scores = {
            (a, b): score
            for a in gone
            for b in added
            if was[a] == now[b] and (score := _likeness(ours[a], theirs[b])) > _ALIKE
        }
        if not scores:
            return names
        best = [pair for pair, score in scores.items() if score == max(scores.values())]
        sure = [(a, b) for a, b in best if sum(a == c or b == d for c, d in best) == 1]
        names |= dict(sure or best[:1])


Traits = set[tuple[Any, ...]]


def _traits(specification: Specification, unmatched: Collection[str], names: Mapping[str, str]) -> dict[str, Traits]:
    """Each node's label, numbers and links. A node that has no match yet stands in them as `?`."""
    known, nodes = sections_by_name(specification), canonical_nodes(specification)

    def masked(key: Any) -> Any:
        return "?" if (name := undated(str(key), known)) in unmatched else names.get(name, key)

    found: dict[str, Traits] = defaultdict(set)
    for name in unmatched:
        stated, states = specification[known[name]][name], nodes[name].get("states", [])
        for keys, value in leaves(nodes[name], ()):
            if not isinstance(value, str):
                place = (states.index(key) if key in states else masked(key) for key in keys)
                found[name].add(("number", *place, value))
        if isinstance(stated, dict) and stated.get("label"):
            found[name].add(("label", stated["label"]))
        if states:
            found[name].add(("states", *states))
    for mention in mentions(specification):
        user, used = str(mention.keys[1]), undated(mention.name, known)
        found[user].add(("uses", masked(used)))
        if known[user] != "totals":  # nearly every loss is in the same total
            found[used].add(("used by", masked(user)))
    return found


def _likeness(one: Traits, other: Traits) -> float:
    """The same label settles it. Drivers often have the same chances, so they must have a user in common too."""
    shared = {trait[0] for trait in one & other}
    if "used by" not in shared and "label" not in shared and any(trait[0] == "used by" for trait in one):
        return 0.0
    one, other = ({trait for trait in traits if trait[0] != "label"} for traits in (one, other))
    return ("label" in shared) + 2 * len(one & other) / max(len(one) + len(other), 1)
