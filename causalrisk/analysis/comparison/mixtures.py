"""Models that take some nodes from the new version and the rest from the old."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.comparison.canonical import Canonical, canonical_nodes, listed
from causalrisk.analysis.comparison.restated import is_restated
from causalrisk.model import Model
from causalrisk.model.doubt import stated_at_best
from causalrisk.model.model import linked_nodes, losses_in, spliced
from causalrisk.model.references import Specification, mentions, sections_by_name
from causalrisk.model.years import undated

Mixture = frozenset[str]
"""The nodes that are as in the new version. One that only the old version has is then absent."""


@dataclass(frozen=True)
class Version:
    """One model, cut down to the nodes that can bear on the figure."""

    model: Model
    sections: Mapping[str, str]
    texts: Mapping[str, str]
    """Each node as JSON, with plain numbers."""
    nodes: Mapping[str, Canonical]
    uses: Mapping[str, frozenset[str]]

    def shape(self, name: str) -> tuple[Any, ...] | None:
        """All that the reading of another node may depend on."""
        if (node := self.nodes.get(name)) is None:
            return None
        driver = self.model.drivers.get(name)
        return node["section"], node.get("states"), "start" in node, driver and driver.bands


@dataclass(frozen=True)
class Versions:
    old: Version
    new: Version
    changed: tuple[str, ...]
    following: Mapping[str, frozenset[str]]
    """For a total, its added and removed losses. Each is in it just when it exists, and so stands by itself."""
    afresh: frozenset[str]
    """The nodes that must be read again in each mixture."""

    def mixed(self, mixture: Mixture) -> Model:
        old, new = self.old, self.new
        chosen = {name: new for name in new.texts if name in mixture or name not in self.changed}
        chosen |= {name: old for name in self.changed if name not in mixture and name in old.texts}
        specification: Specification = {}
        for name in (name for name in {**new.texts, **old.texts} if name in chosen):
            node = json.loads(chosen[name].texts[name])
            if following := self.following.get(name):
                node = [part for part in chosen[name].nodes[name]["of"] if part not in following]
                node += sorted(following & chosen.keys())
            specification.setdefault(chosen[name].sections[name], {})[name] = node
        return spliced(specification, {name: version.model for name, version in chosen.items()}, self.afresh)


def versions_of(old: Model, new: Model, asked: Collection[str]) -> Versions:
    """`asked` are the target, the scenario and the nodes of the evidence."""
    specifications = stated_at_best(old), stated_at_best(new)
    uses = [_uses(specification) for specification in specifications]
    kept = _bearing(asked, (old, new), uses)
    before, after = (_version(*parts, kept) for parts in zip((old, new), specifications, uses, strict=True))
    names = [*after.nodes, *(name for name in before.nodes if name not in after.nodes)]
    following = {name: found for name in names if (found := _following(before, after, name))}

    def differs(name: str) -> bool:
        if name in following and name in before.nodes and name in after.nodes:
            return set(before.nodes[name]["of"]) ^ set(after.nodes[name]["of"]) != following[name]
        bands_matter = name in asked or any(name in version.uses[a] for version in (before, after) for a in asked)
        reshaped = bands_matter and before.shape(name) != after.shape(name)
        was, now = before.nodes.get(name, {}), after.nodes.get(name, {})
        return reshaped or (was != now and (was.get("start") != now.get("start") or not is_restated(old, new, name)))

    reshaped = {name for name in names if before.shape(name) != after.shape(name)}
    afresh = {name for name in names if (before.uses[name] | after.uses[name]) & reshaped}
    afresh |= {name for version in (before, after) for name in version.model.shocks}
    return Versions(before, after, tuple(filter(differs, names)), following, frozenset(afresh))


def _uses(specification: Specification) -> dict[str, set[str]]:
    known, found = sections_by_name(specification), defaultdict[str, set[str]](set)
    for mention in mentions(specification):
        found[str(mention.keys[1])].add(undated(mention.name, known))
    return found


def _bearing(asked: Iterable[str], models: Iterable[Model], uses: Iterable[Mapping[str, set[str]]]) -> set[str]:
    """All that the asked nodes may depend on, by the links of either version."""
    needs = defaultdict[str, set[str]](set)
    for model, used in zip(models, uses, strict=True):
        for name, others in used.items():
            needs[name] |= others - (model.shocks[name].hits.keys() if name in model.shocks else set())
        ties = {name: losses_in(model, name) for name, total in model.totals.items() if total.copula}
        ties |= {name: policy.covers for name, policy in model.policies.items()}
        ties |= {name: tuple(shock.hits) for name, shock in model.shocks.items()}
        for name, losses in ties.items():
            for loss in filter(linked_nodes(model).__contains__, losses):
                needs[loss].add(name)
    found, waiting = set[str](), list(asked)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += needs[name]
    return found


def _version(model: Model, whole: Specification, uses: Mapping[str, set[str]], kept: set[str]) -> Version:
    sections = {name: section for name, section in sections_by_name(whole).items() if name in kept}
    part: Specification = {}
    for name, section in sections.items():
        node = whole[section][name]
        if section == "shocks":
            if not (hits := {loss: chance for loss, chance in node["hits"].items() if loss in kept}):
                continue
            node = node | {"hits": hits}
        part.setdefault(section, {})[name] = node
    sections = sections_by_name(part)
    texts = {name: json.dumps(part[section][name]) for name, section in sections.items()}
    used = {name: frozenset(uses[name] & kept if name in sections else ()) for name in kept}
    return Version(model, sections, texts, canonical_nodes(part), used)


def _following(old: Version, new: Version, total: str) -> frozenset[str]:
    """None follow where that could empty the total, or where a copula names them."""
    stated = [version.nodes[total] for version in (old, new) if total in version.nodes]
    if any(node["section"] != "totals" or "copula" in node for node in stated):
        return frozenset()
    lone = {name for a, b in ((old, new), (new, old)) for name in a.model.losses if name not in b.nodes}
    parts = [set(listed(node["of"])) for node in stated]
    return frozenset(set.union(*parts) & lone if all(own - lone for own in parts) else ())
