"""The steps by which a model follows its map: new concepts, links, what goes, and then roles and adverse states."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from causalrisk.errors import listing
from causalrisk.maps.cognitive_map import SIGNS
from causalrisk.maps.draft import STATES, causes_in, harm_in, new_driver, new_loss, role_of, starts_in, unused
from causalrisk.maps.matching import listed, ranked_signs
from causalrisk.maps.paths import Path
from causalrisk.maps.record import Record
from causalrisk.maps.revision import Revision
from causalrisk.maps.skeleton import Skeleton, harm_of
from causalrisk.model import Model, edits
from causalrisk.model.horizon import lagged_links
from causalrisk.model.nodes import Driver, Loss, Quantity, Shock
from causalrisk.model.references import Specification, mentions, sections_by_name
from causalrisk.model.years import lagged_name, last_year


def follow(
    revision: Revision, model: Model, record: Record, skeleton: Skeleton, roles: Mapping[str, str], gone: Sequence[str]
) -> None:
    """Change the revision, which starts as `model`, until it has the skeleton's concepts and links."""
    nodes: dict[str, Driver | Quantity] = {**model.drivers, **model.quantities}
    held = [(cause, name) for name, node in nodes.items() for cause in node.parents]
    harm, leaning = harm_in(skeleton, roles), _leaning(revision.specification, model)
    for name in (name for name in skeleton.concepts if name not in nodes):
        _add_concept(revision, name, replace(skeleton, lagged=()), roles, harm[name])
    _add_losses(revision, model, skeleton, harm)
    drawn = {(path.cause, path.effect): path for path in skeleton.paths}
    ended = [
        (cause, effect)
        for cause, effect in held
        if (cause, effect) in record.links and (cause, effect) not in drawn and effect not in gone
        if cause in gone or {cause, effect} <= skeleton.concepts.keys()
    ]
    for (cause, effect), path in drawn.items():
        if (cause, effect) not in held:
            with revision.trying(f"adding the link {cause} -> {effect}"):
                if effect in nodes:
                    _add_link(revision, path, skeleton, harm)
                words = f"{cause} -> {effect} ({SIGNS[path.sign]})"
                if (effect, cause) in ended:
                    revision.say("reversed", f"Reversed the link {effect} -> {cause}, to {words}.")
                else:
                    revision.say("added", f"Added the link {words}.")
        elif _has_turned(revision, path, record.links.get((cause, effect), "?")):
            revision.turn(path)
    for cause, effect in ended:
        with revision.trying(f"removing the link {cause} -> {effect}"):
            revision.unlink(cause, effect)
            if (effect, cause) not in drawn:
                revision.say("removed", f"Removed the link {cause} -> {effect}.")
    _follow_lags(revision, model, record, skeleton, harm, gone)
    _remove_concepts(revision, gone)
    _carry_roles(revision, model, skeleton, roles)
    _turn_adverse(revision, model, leaning)


def _follow_lags(
    revision: Revision,
    model: Model,
    record: Record,
    skeleton: Skeleton,
    harm: Mapping[str, set[int]],
    gone: Sequence[str],
) -> None:
    """As for the links within a year. A driver has a `start` just while something follows its last year."""
    held, drawn = lagged_links(model), {(path.cause, path.effect): path for path in skeleton.lagged}
    unstarted = [cause for cause, _ in drawn if "start" not in revision.node(cause)]
    starts = starts_in(Model.from_dict(revision.specification), unstarted) if unstarted else {}
    for (cause, effect), within in drawn.items():
        path = replace(within, cause=last_year(cause))
        if (cause, effect) not in held:
            with revision.trying(f"adding the link {path.cause} -> {effect}"):
                discarded = revision.discarded
                _add_link(revision, path, skeleton, {**harm, path.cause: harm[cause]})
                if effect not in model.drivers and effect not in model.quantities:
                    revision.discarded = discarded  # a new driver had only this update's placeholders to lose
                if "start" not in revision.node(cause):
                    edits.set_start(revision.node(cause), starts[cause])
                    revision.reopen(cause, f"Where does {cause} stand now?")
                revision.say("added", f"Added the link {path.cause} -> {effect} ({SIGNS[path.sign]}).")
        elif (cause, effect) in record.lags and _has_turned(revision, path, record.lags[cause, effect]):
            revision.turn(path)
    for cause, effect in (link for link in held if link in record.lags and link not in drawn):
        if cause in gone or {cause, effect} <= {*skeleton.concepts, *gone}:
            with revision.trying(f"removing the link {last_year(cause)} -> {effect}"):
                revision.unlink(last_year(cause), effect)
                if all(mention.name != last_year(cause) for mention in mentions(revision.specification)):
                    revision.drop_start(cause)
                revision.say("removed", f"Removed the link {last_year(cause)} -> {effect}.")


def _add_concept(revision: Revision, name: str, skeleton: Skeleton, roles: Mapping[str, str], harm: set[int]) -> None:
    drivers = revision.specification.get("drivers") or {}
    causes = [path for path in skeleton.paths if path.effect == name]
    node = new_driver(name, skeleton, roles, harm)
    edits.set_node(revision.specification, "drivers", name, node)
    for path in (path for path in causes if path.cause in drivers):
        order = _order(revision, path.cause, harm_in(skeleton, roles)[path.cause])
        revision.set_sign(path.cause, name, order * (path.sign or 1))
    revision.say("added", f"Added the {node.get('role', 'driver')} '{name}'.")
    revision.questions.append(
        f"How does {name} follow from {listing(path.cause for path in causes)}?"
        if causes
        else f"How likely is each state of {name} over the next year?"
    )


def _add_losses(revision: Revision, model: Model, skeleton: Skeleton, harm: Mapping[str, set[int]]) -> None:
    events: list[Loss | Shock] = [*model.losses.values(), *model.shocks.values()]
    costly = {cause for node in events for cause in node.parents}
    for name in skeleton.outcomes:
        if (
            name in costly
            or name in model.quantities
            or (name in model.drivers and model.drivers[name].role == "outcome")
        ):
            continue
        if f"{name} loss" in model.losses:
            continue
        loss, node = unused(f"{name} loss", sections_by_name(revision.specification)), new_loss(name, harm[name])
        states = revision.node(name)["states"][:: _order(revision, name, harm[name])]
        for effect in node["effects"]:
            effect["when"][name] = states[0 if effect["when"][name] == "low" else -1]
        edits.set_node(revision.specification, "losses", loss, node)
        revision.say("added", f"Added the loss '{loss}', whose placeholder numbers are not on this model's scale.")
        revision.questions.append(f"How often does {name} cost money, and how much each time?")


def _order(revision: Revision, name: str, harm: set[int]) -> int:
    """Whether a driver's states run from less to more (+1). For states of the user's own, its adverse end tells."""
    node = revision.node(name)
    if node["states"] in (STATES, STATES[::-1]):
        return 1 if node["states"] == STATES else -1
    if len(harm) == 1 and (end := _adverse_end(node)):
        return end * next(iter(harm))
    revision.cautions.append(f"the states of '{name}' are taken to run from less to more. Check its new links.")
    return 1


def _adverse_end(node: Mapping[str, Any]) -> int:
    adverse = listed(node.get("adverse"))
    return int(node["states"][-1] in adverse) - int(node["states"][0] in adverse)


def _add_link(revision: Revision, path: Path, skeleton: Skeleton, harm: Mapping[str, set[int]]) -> None:
    sign, effect = path.sign or 1, revision.node(path.effect)
    if "states" in revision.node(path.cause) and effect.keys() & {"ranked", "p"} and "cases" not in effect:
        sign *= _order(revision, path.cause, harm[path.cause]) * _order(revision, path.effect, harm[path.effect])
    revision.link(path, causes_in(skeleton, path.effect), sign)


def _has_turned(revision: Revision, path: Path, recorded: str) -> bool:
    """Whether the map's sign has changed, and the model has not been changed to match."""
    if path.sign is None or recorded == SIGNS[path.sign]:
        return False
    cause, effect = revision.node(path.cause), revision.node(path.effect)
    if cause.get("states") == effect.get("states") == STATES and path.cause in (signs := ranked_signs(effect)):
        return signs[path.cause] != path.sign
    return recorded != "?"


def _remove_concepts(revision: Revision, gone: Sequence[str]) -> None:
    """Effects before their causes. One that a node added by hand depends on stays."""
    waiting = list(gone)
    while free := [n for n in waiting if set(revision.users_in_network(n)) <= _own_losses(revision, n)]:
        for name in free:
            waiting.remove(name)
            with revision.trying(f"removing '{name}'"):
                for one in (*_own_losses(revision, name), name):
                    revision.remove(one)
    for name in waiting:
        users = listing(map(repr, revision.users_in_network(name)))
        revision.cautions.append(f"'{name}' stays, as it is used by {users}. Remove it by hand if it should go.")


def _own_losses(revision: Revision, name: str) -> set[str]:
    return {f"{name} loss"} & (revision.specification.get("losses") or {}).keys()


def _carry_roles(revision: Revision, model: Model, skeleton: Skeleton, roles: Mapping[str, str]) -> None:
    """A model whose outcomes have no role does not use roles, and its drivers are given none."""
    outcomes = [node for name, node in model.drivers.items() if f"{name} loss" in model.losses]
    uses_roles = all(node.role for node in outcomes)
    for name in (name for name in skeleton.concepts if name in model.drivers):
        old, new = model.drivers[name].role, role_of(name, skeleton, roles)
        is_new_outcome = _own_losses(revision, name) and f"{name} loss" not in model.losses
        if new and new != old and (roles[name] or not old) and (old or uses_roles or is_new_outcome):
            revision.node(name)["role"] = new
            revision.say("role", f"Marked '{name}' as {'an' if new[0] in 'io' else 'a'} {new}.")
        if name in skeleton.outcomes and roles[name] not in ("outcome", "goal") and "outcome" in roles.values():
            revision.cautions.append(f"the map does not mark '{name}' as an outcome, but any loss under it stays.")


def _leaning(specification: Specification, model: Model) -> dict[str, set[int]]:
    """Whether a driver's later states raise (+1) or lower (-1) a loss, by ranked links. A table gives 0."""
    drivers = specification.get("drivers") or {}
    links = [
        (cause, name, ranked_signs(drivers[name]).get(cause, 0))
        for name, node in model.drivers.items()
        for cause in node.parents
    ]
    costly = {cause for loss in model.losses.values() for cause in loss.parents if cause in drivers}
    return harm_of(links, {name: _adverse_end(drivers[name]) for name in costly})


def _turn_adverse(revision: Revision, model: Model, before: Mapping[str, set[int]]) -> None:
    """A new sign or link may make the other end of a driver's states the harmful one."""
    if not revision.changes:
        return
    changed = Model.from_dict(revision.specification)
    for name, ways in _leaning(revision.specification, changed).items():
        if name not in model.drivers or lagged_name(name) or not ways or ways == before.get(name):
            continue
        node = revision.node(name)
        if ways not in ({1}, {-1}):
            if {1, -1} <= ways:
                revision.questions.append(f"Which states of {name} are adverse? Its paths pull both ways.")
        elif (way := next(iter(ways))) != _adverse_end(node):
            mirrored = dict(zip(node["states"], reversed(node["states"]), strict=True))
            was = listed(node.get("adverse")) if _adverse_end(node) else []
            node["adverse"] = [mirrored[state] for state in was] or [node["states"][-1 if way > 0 else 0]]
            instead = f", not {listing(was)}" * bool(was)
            revision.say("adverse", f"'{name}' is adverse when {listing(node['adverse'], 'or')}{instead}.")
