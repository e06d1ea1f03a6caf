"""Which nodes of a model stand for which concepts of a map."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from causalrisk.errors import InputError, suggest
from causalrisk.maps.cognitive_map import SIGNS, CognitiveMap, name_key
from causalrisk.maps.draft import SIZE, STATES
from causalrisk.maps.paths import paths_between
from causalrisk.maps.record import Record
from causalrisk.model.references import Specification

_MOST_OF_THE_MAP = 2 / 3
"""A model with no record that holds less of its map than this is taken for a selection from it."""

Neighbours = set[tuple[str, str, str]]
"""`to` or `from`, the concept at the other end, and the sign."""


def ranked_signs(driver: Mapping[str, Any]) -> dict[str, int]:
    """For each ranked parent, whether its later states bring this driver's later (+1) or earlier (-1) ones."""
    ranked = driver.get("ranked", {})
    against = listed(ranked.get("reversed"))
    return {
        name: -1 if name in against else 1 for name in listed(ranked.get("parents") or list(ranked.get("weights", ())))
    }


def listed(value: Any) -> list[str]:
    return list(value) if isinstance(value, list) else [value] if value else []


def read_record(
    specification: Specification, concepts: Collection[str], parents: Mapping[str, Collection[str]]
) -> Record:
    """The model's record, or what it most likely was: drivers that have a draft's form came from the map."""
    if specification.get("drafted"):
        return Record.from_dict(specification["drafted"])
    drivers, known = specification.get("drivers") or {}, set(map(name_key, concepts))
    signs = {name: ranked_signs(node) for name, node in drivers.items()}
    linked = {end for effect in signs for cause in signs[effect] for end in (cause, effect)}
    kept = [n for n in drivers if name_key(n) in known or (drivers[n]["states"] == STATES and n in linked)]

    def sign(cause: str, effect: str) -> str:
        plain = drivers[cause]["states"] == drivers[effect]["states"] == STATES
        return SIGNS[signs[effect].get(cause) if plain else None]

    causes = {name: {cause: sign(cause, name) for cause in parents[name] if cause in kept} for name in kept}
    held = set(map(name_key, kept))
    is_selection = len(kept) == SIZE or len(kept) < _MOST_OF_THE_MAP * len(known)
    return Record(causes, [name for name in concepts if is_selection and name_key(name) not in held])


def stated_names(
    cognitive_map: CognitiveMap, nodes: Collection[str], rename: Mapping[str, str], aliases: Mapping[str, str]
) -> dict[str, str]:
    """The map's name for each node that is renamed on request, has an alias, or is only spelled differently."""
    concepts, own = ({name_key(name): name for name in names} for names in (cognitive_map.concepts, nodes))
    names: dict[str, str] = {}
    for old, new in rename.items():
        if name_key(old) not in own:
            raise InputError(f"the model has no driver '{old}' to rename. {suggest(old, nodes)}")
        if name_key(old) in concepts and name_key(old) != name_key(new):
            raise InputError(f"'{old}' is still in the map, so it cannot be renamed to '{new}'. Rename it there too.")
        if (concept := cognitive_map.concept(new)) in nodes or concept in names.values():
            raise InputError(f"the model already has '{concept}', so '{old}' cannot take that name. Drop one of them.")
        names[own[name_key(old)]] = concept
    targets = {name_key(alias): name_key(name) for alias, name in aliases.items()}
    for node in sorted(nodes, key=lambda name: name_key(name) not in concepts):
        key = name_key(node)
        for _ in targets:
            key = key if key in concepts else targets.get(key, key)
        if key in concepts and concepts[key] not in nodes and concepts[key] not in names.values():
            names.setdefault(node, concepts[key])
    return names


def likely_names(
    cognitive_map: CognitiveMap, record: Record, gone: Collection[str], new: Collection[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """The concepts that their links show to be renamed, and those that only may be.

    The links must be the same, and no other's. One link alone fits any new cause, so the names must then share a word.
    """
    if not gone or not new:
        return {}, {}
    shared = {name for name in record.causes if name in cognitive_map.concepts}
    drawn = {(path.cause, path.effect): SIGNS[path.sign] for path in paths_between(cognitive_map, {*shared, *new})}

    def around(names: Collection[str], links: Mapping[tuple[str, str], str]) -> dict[str, Neighbours]:
        found: dict[str, Neighbours] = {name: set() for name in names}
        for (cause, effect), sign in links.items():
            if cause in found and effect in shared:
                found[cause].add(("to", effect, sign))
            if effect in found and cause in shared:
                found[effect].add(("from", cause, sign))
        return found

    before, after = around(gone, record.links | record.lags), around(new, drawn)
    sure, unsure = {}, {}
    for old, links in before.items():
        same = [name for name in new if after[name] == links]
        alone = len(same) == 1 == sum(other == links for other in before.values())
        if links and alone and (len(links) > 1 or _words(old) & _words(same[0])):
            sure[old] = same[0]
        elif like := [name for name in new if after[name] & links]:
            unsure[old] = max(like, key=lambda name: (len(after[name] & links), len(_words(old) & _words(name))))
    return sure, {old: name for old, name in unsure.items() if name not in sure.values()}


def _words(name: str) -> set[str]:
    """Short ones, such as "of", say nothing."""
    return set(re.findall(r"[^\W_]{3,}", name.casefold()))
