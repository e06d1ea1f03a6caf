"""Reading a whole model: its sections, and the names that they share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from causalrisk.errors import listing
from causalrisk.model.nodes import Node, Total
from causalrisk.model.parsing.appetite import check_factors, read_appetite
from causalrisk.model.parsing.beliefs import read_belief
from causalrisk.model.parsing.concerns import Concern, flipped_links
from causalrisk.model.parsing.drivers import read_driver, read_states
from causalrisk.model.parsing.entries import Entry, carrying_on, each
from causalrisk.model.parsing.evidence import read_action, read_scenario
from causalrisk.model.parsing.joint import (
    attach_policies,
    attach_shocks,
    check_copulas,
    read_policy,
    read_shock,
    read_total,
)
from causalrisk.model.parsing.losses import read_loss
from causalrisk.model.parsing.meanings import read_bands
from causalrisk.model.parsing.names import Names
from causalrisk.model.parsing.quantities import check_values, read_quantity
from causalrisk.model.parsing.signs import Links, links_of
from causalrisk.model.parsing.structure import causal_order, losses_under
from causalrisk.model.parsing.years import read_start, warn_of_unused_starts
from causalrisk.model.years import lagged_name, last_year

FORMAT = 1
MAX_NODES = 20_000
"""Far past a real model. It keeps the refusal of a runaway file quick."""

SECTIONS: dict[str, tuple[str, Callable[[Entry, Names], Node]]] = {
    "drivers": ("driver", read_driver),
    "quantities": ("quantity", read_quantity),
    "shocks": ("shock", read_shock),
    "losses": ("loss", read_loss),
    "totals": ("total", read_total),
    "policies": ("policy", read_policy),
    "scenarios": ("scenario", read_scenario),
    "appetite": ("appetite statement", read_appetite),
    "actions": ("action", read_action),
    "beliefs": ("belief", read_belief),
}
_LINKED = ("drivers", "quantities", "shocks", "losses", "totals")


@dataclass(frozen=True)
class Unchanged:
    """What an earlier reading found that still holds. A node depends only on its own entry and on the names."""

    names: Names
    nodes: Mapping[str, Node]
    links: Mapping[str, Links]


def read_model(root: Entry, unchanged: Unchanged | None = None) -> dict[str, Any]:
    """The attributes of a Model. What ties nodes together is checked afresh, whichever of them are unchanged."""
    top = _read_top(root)
    entries = _named_entries(top, root)
    names = unchanged.names if unchanged else _read_names(entries, root)
    sound = dict(unchanged.nodes) if unchanged else {}
    nodes: dict[str, dict[str, Any]] = {section: {} for section in SECTIONS}
    for section, (_, read) in SECTIONS.items():
        for name, entry in entries[section].items():
            if unchanged and name in sound:
                nodes[section][name] = sound[name]
                continue
            with carrying_on():
                warned = len(root.log.warnings)
                nodes[section][name] = read(entry, names)
                if len(root.log.warnings) == warned:
                    sound[name] = nodes[section][name]
    if names.kinds.get("total") == "total" and not entries["totals"]:
        nodes["totals"]["total"] = Total("total", tuple(entries["losses"]))
    places = {name: entry for section in _LINKED for name, entry in entries[section].items()}
    for name in names.starts:
        places[name] = entries["drivers"][str(lagged_name(name))]
        with carrying_on():
            nodes["drivers"][name] = read_start(places[name], names)
    attach_shocks(nodes["losses"], nodes["shocks"], places)
    parents = {name: node.parents for section in _LINKED for name, node in nodes[section].items()}
    order = causal_order(parents, places)
    if not root.log.faults:
        warn_of_unused_starts(names, parents, places)
    under = losses_under(order, nodes["totals"], places)
    _warn_of_uncounted(entries["losses"], under)
    attach_policies(nodes, under, entries["policies"])
    check_copulas(nodes, under, places)
    processes = nodes["losses"] | {name: shock.process for name, shock in nodes["shocks"].items()}
    bounds = check_values(order, nodes["quantities"], processes, places, names)
    events = {n: s.breach for n, s in nodes["appetite"].items()} | {n: b.event for n, b in nodes["beliefs"].items()}
    check_factors(events, nodes["losses"], under, entries["appetite"] | entries["beliefs"])
    links, flipped = ({}, ()) if root.log.faults else _read_signs(order, nodes, places, names, unchanged)
    return {
        **{section: MappingProxyType(found) for section, found in nodes.items()},
        **{key: top[key].text() if key in top else "" for key in ("title", "unit")},
        "warnings": tuple(dict.fromkeys(root.log.warnings)),
        "_names": names,
        "_sound": sound,
        "_order": order,
        "_under": under,
        "_bounds": bounds,
        "_links": links,
        "_flipped": flipped,
        "_places": {name: entry.place for name, entry in places.items()},
    }


def _read_signs(
    order: tuple[str, ...],
    nodes: Mapping[str, Mapping[str, Any]],
    places: Mapping[str, Entry],
    names: Names,
    unchanged: Unchanged | None,
) -> tuple[dict[str, Links], tuple[Concern, ...]]:
    """The signs of each node's links, and the links that are flipped, each with a warning."""
    known = {name: links for name, links in unchanged.links.items() if name in unchanged.nodes} if unchanged else {}
    linked = (pair for section in _LINKED if section != "totals" for pair in nodes[section].items())
    links = {name: known[name] if name in known else links_of(node, names) for name, node in linked}
    flipped = tuple(flipped_links(order, nodes["drivers"], links, nodes["losses"]))
    for concern in flipped:
        places[concern.node].warn(concern.words, "model")
    return links, flipped


def _read_top(root: Entry) -> dict[str, Entry]:
    stated = root.mapping("sections such as `drivers:` and `losses:`").get("format")
    if stated and stated.number() != FORMAT:
        stated.fail(f"has format {stated.value}, and this release reads format {FORMAT}. Upgrade causalrisk.")
    fields = root.fields(["format", "title", "unit", "note", *SECTIONS, "drafted"])
    if "drafted" in fields and fields["drafted"].value is not None:
        _read_drafted(fields["drafted"])
    return {key: entry for key, entry in fields.items() if entry.value is not None}


def _read_drafted(entry: Entry) -> None:
    """What the model took from its map. No figure depends on it."""
    for key, part in entry.fields(["causes", "left_out", "dropped"]).items():
        if key != "causes":
            each(Entry.text, part.items())
            continue
        for causes in part.mapping("each concept, with its causes").values():
            for sign in causes.mapping("each cause, with its sign").values():
                sign.choice(("+", "-", "?"), "a sign")


def _named_entries(top: dict[str, Entry], root: Entry) -> dict[str, dict[str, Entry]]:
    entries: dict[str, dict[str, Entry]] = {section: {} for section in SECTIONS}
    for section, (kind, _) in SECTIONS.items():
        if section in top:
            found = top[section].mapping(f"each {kind} under its name")
            entries[section] = {name: entry.about(f"{kind} '{name}'") for name, entry in found.items()}
    if not entries["drivers"] and not entries["losses"]:
        root.fail("has no drivers and no losses. Add a `drivers:` or `losses:` section.")
    if (count := sum(map(len, entries.values()))) > MAX_NODES:
        root.fail(f"has {count:,} nodes, and the limit is {MAX_NODES:,}. Split it into several models.")
    return entries


def _read_names(entries: dict[str, dict[str, Entry]], root: Entry) -> Names:
    kinds: dict[str, str] = {}
    for section, (kind, _) in SECTIONS.items():
        for name, entry in entries[section].items():
            if name in kinds:
                entry.report(f"has the same name as a {kinds[name]}. Rename one: names are unique across sections.")
            elif not name.strip():
                entry.report("has an empty name. Give it one.")
            kinds.setdefault(name, kind)
    if entries["losses"] and not entries["totals"]:
        if "total" not in kinds:
            kinds["total"] = "total"
        elif list(entries["losses"]) != ["total"]:
            root.report(f"has a {kinds['total']} named 'total', the name of the sum of all losses. Rename it.")
    states, bands = {}, {}
    for name, entry in entries["drivers"].items():
        with carrying_on():
            listed = read_states(entry)
            if stated := entry.mapping().get("bands"):
                bands[name] = read_bands(stated, listed)
            states[name] = listed
    starts = []
    for name, entry in entries["drivers"].items():
        if isinstance(entry.value, dict) and "start" in entry.value:
            if (start := last_year(name)) in kinds:
                entry.report(
                    f"has a `start`, so the name '{start}' stands for its last year. Rename that {kinds[start]}."
                )
                continue
            starts.append(start)
            kinds[start] = "driver"
            states |= {start: states[name]} if name in states else {}
    return Names(kinds, states, bands=bands, starts=tuple(starts))


def _warn_of_uncounted(losses: dict[str, Entry], under: dict[str, tuple[str, ...]]) -> None:
    counted = {loss for group in under.values() for loss in group}
    if under and (left := [name for name in losses if name not in counted]):
        others = f", nor {'is' if len(left) == 2 else 'are'} {listing(map(repr, left[1:]))}" if left[1:] else ""
        losses[left[0]].warn(f"is in no total{others}. Add it to one, or the totals leave it out.", "model")
