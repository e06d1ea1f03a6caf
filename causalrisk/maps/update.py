"""Bringing a changed map into a model that people have put numbers to.

It is a three-way merge: only where the map differs from the model's record of it does the model change.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from causalrisk.errors import InputError, Notice, listing
from causalrisk.maps.analyse import Ranking, map_warnings
from causalrisk.maps.cognitive_map import CognitiveMap, name_key
from causalrisk.maps.draft import LARGEST_SIZE, SIZE, as_names, check_bounds, check_choice, skeleton_warnings
from causalrisk.maps.feedback import with_loops
from causalrisk.maps.following import follow
from causalrisk.maps.linking import CutLink
from causalrisk.maps.matching import likely_names, read_record, stated_names
from causalrisk.maps.paths import paths_between
from causalrisk.maps.record import Record, record_of
from causalrisk.maps.revision import Change, Revision
from causalrisk.maps.skeleton import NO_ROOM, Skeleton, outcomes_of, reduce_map
from causalrisk.maps.update_result import ModelUpdate
from causalrisk.model import Model
from causalrisk.model.arguments import whole_numbers
from causalrisk.model.horizon import lagged_links
from causalrisk.model.model import causes_of, causes_over_the_years, linked_nodes
from causalrisk.model.nodes import Driver, Quantity
from causalrisk.model.references import sections_by_name
from causalrisk.model.years import lagged_name

_ABSENT = "the model was drafted or edited without it"


@whole_numbers("size", "max_parents")
def update_model(
    cognitive_map: CognitiveMap,
    model: Model,
    *,
    size: int | None = None,
    keep: str | Iterable[str] = (),
    drop: str | Iterable[str] = (),
    key: str | Iterable[str] | None = None,
    max_parents: int | None = None,
    rename: Mapping[str, str] | None = None,
    aliases: Mapping[str, str] | None = None,
    loops: bool = False,
) -> ModelUpdate:
    """Bring a changed map into a model, keeping all that still applies. `edit` puts the result in the model's file.

    Parameters
    ----------
    cognitive_map : CognitiveMap
    model : Model
    size : int, optional
        Add concepts up to this many, those new to the map first. By default, all new ones and no others.
    keep, drop : str or iterable of str, optional
        Concepts that must, or must not, be in the model. A driver that has left the map may be kept.
    key : str or iterable of str, optional
        The key concepts, as for `analyse_map`.
    max_parents : int, optional
        As for `draft_model`. It bounds new links, and removes none.
    rename : mapping of str to str, optional
        From a driver's name in the model to its name in the map.
    aliases : mapping of str to str, optional
        Those that the map was merged with. A driver that has one of these names is renamed.
    loops : bool, optional
        Add the links that close loops, as last year's causes. A model that was drafted with them needs no asking.

    Returns
    -------
    ModelUpdate

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, 7.3 and 7.4.

    Examples
    --------
    >>> payments = cr.load_map("payments.map")
    >>> model = cr.draft_model(payments).model
    >>> cr.update_model(payments, model).changes
    ()
    """
    check_bounds(size, max_parents)
    nodes = list(_stated_nodes(model))
    kept, dropped = ([_named(name, cognitive_map, nodes) for name in as_names(names)] for names in (keep, drop))
    check_choice(kept, dropped)
    parents = {name: node.parents for name, node in linked_nodes(model).items()}
    record = read_record(model.to_dict(), cognitive_map.concepts, parents)
    stated = stated_names(cognitive_map, nodes, rename or {}, aliases or {})
    spelling = {name_key(name): name for name in cognitive_map.concepts}
    record = record.renamed({n: spelling.get(name_key(n), n) for n in record.names if n not in nodes} | stated)
    present = [stated.get(name, name) for name in nodes]
    gone = [n for n in present if n in record.causes and n not in cognitive_map.concepts and n not in {*kept, *dropped}]
    known = {*present, *(record.names if "drafted" in model.to_dict() else ())}
    unknown = [name for name in cognitive_map.concepts if name not in known]
    sure, unsure = likely_names(cognitive_map, record, gone, [name for name in unknown if name not in dropped])
    renamed, names, changes = _renamed(model, stated | sure, sure)
    record, dropped = record.renamed(sure), [names.get(name, name) for name in dropped]
    kept = [names.get(name, name) for name in kept]

    skeleton, gone = _reduced(cognitive_map, renamed, record, size, kept, dropped, key, max_parents)
    skeleton = _with_lags(cognitive_map, renamed, record, skeleton, max_parents, loops or bool(record.lags))
    revision = Revision(renamed.to_dict(), changes)
    follow(revision, renamed, record, skeleton, cognitive_map.concepts, gone)
    updated = model
    if revision.changes:
        # A concept that people took out of the model stays on record, so that no later update puts it back.
        deleted = [
            n for n in record.causes if n in skeleton.dropped and n not in {*renamed.drivers, *renamed.quantities}
        ]
        taken = record_of(skeleton)
        taken = replace(
            taken,
            causes={**taken.causes, **{name: {} for name in deleted}},
            dropped=[name for name in taken.dropped if name not in deleted],
        )
        updated = Model.from_dict(revision.specification | {"drafted": taken.to_dict()})
    reach = causes_over_the_years(updated, updated.losses)
    skeleton = replace(skeleton, stranded=[name for name in skeleton.stranded if name not in reach])
    revision.cautions += [
        f"'{old}' is taken as removed. If '{new}' is its new name, say so with --rename, and its numbers stay."
        for old, new in unsure.items()
        if old not in updated.drivers
    ]
    if "drafted" not in model.to_dict() and (unasked := [n for n in gone if n not in {*dropped, *updated.drivers}]):
        revision.cautions.append(
            f"the model has no record of its map. If {listing(map(repr, unasked), 'or')} was added by hand, name it "
            "with --keep."
        )
    warnings = (
        *map_warnings(cognitive_map),
        *(Notice(words, "model") for words in revision.cautions),
        *skeleton_warnings(skeleton, None),
    )
    account = tuple(revision.changes), tuple(dict.fromkeys(revision.questions)), revision.discarded
    return ModelUpdate(updated, *account, names, skeleton, warnings=warnings)


def _stated_nodes(model: Model) -> dict[str, Driver | Quantity]:
    drivers = {name: model.drivers[name] for name in model.to_dict().get("drivers") or ()}
    return {**drivers, **model.quantities}


def _with_lags(
    cognitive_map: CognitiveMap, model: Model, record: Record, skeleton: Skeleton, max_parents: int | None, loops: bool
) -> Skeleton:
    """The model's links from last year stay while the map has them, and those that people removed stay out."""
    held, same_year = set(lagged_links(model)), {(path.cause, path.effect) for path in skeleton.paths}
    paths = {(path.cause, path.effect): path for path in paths_between(cognitive_map, skeleton.concepts)}
    staying = [path for link, path in paths.items() if link in held]
    removed = [link for link in record.lags if link in paths and link not in held and link not in same_year]
    settled = {*removed, *((path.cause, path.effect) for path in staying)}
    cuts = [cut for cut in skeleton.cuts if (cut.path.cause, cut.path.effect) not in settled]
    cuts += [CutLink(paths[link], "removed", _ABSENT) for link in removed]
    skeleton = replace(skeleton, lagged=staying, cuts=cuts)
    return with_loops(cognitive_map, skeleton, max_parents, settled) if loops else skeleton


def _named(name: str, cognitive_map: CognitiveMap, nodes: Sequence[str]) -> str:
    """A concept of the map, or else a node of the model."""
    known = {name_key(one): one for one in (*nodes, *cognitive_map.concepts)}
    return known.get(name_key(name)) or cognitive_map.concept(name)


def _renamed(
    model: Model, names: Mapping[str, str], by_links: Collection[str]
) -> tuple[Model, dict[str, str], list[Change]]:
    """An outcome's loss is renamed with it."""
    done, changes = {}, []
    for old, new in names.items():
        why = ", which has just the same links. If it is another concept, drop the old one" * (old in by_links)
        changes.append(Change("renamed", f"Renamed '{old}' to '{new}'{why}."))
        done[old] = new
        if f"{old} loss" in model.losses and f"{new} loss" not in sections_by_name(model.to_dict()):
            changes.append(Change("renamed", f"Renamed '{old} loss' to '{new} loss'."))
            done[f"{old} loss"] = f"{new} loss"
    for old, new in done.items():
        model = model.renamed(old, new)
    return model, done, changes


def _reduced(
    cognitive_map: CognitiveMap,
    model: Model,
    record: Record,
    size: int | None,
    keep: Sequence[str],
    drop: Sequence[str],
    key: str | Iterable[str] | None,
    max_parents: int | None,
) -> tuple[Skeleton, list[str]]:
    """The skeleton that the model should have, and the nodes that must go."""
    roles, ranking = cognitive_map.concepts, Ranking(cognitive_map, key)
    nodes = _stated_nodes(model)
    gone = [n for n in nodes if n in drop or (n in record.causes and n not in roles and n not in keep)]
    staying = [name for name in nodes if name in roles and name not in gone]
    deleted = [name for name in record.causes if name not in nodes and name not in keep]
    links = tuple(link for link in cognitive_map.links if link.cause not in deleted and link.effect not in deleted)
    whole, cognitive_map = cognitive_map, replace(cognitive_map, links=links)
    out = [name for name in (*drop, *record.dropped, *deleted) if name not in keep and name not in staying]
    wanted = [*staying, *(name for name in keep if name in roles)]
    outcomes = _outcomes(whole, model, ranking, staying, wanted, out)
    new = [name for name in roles if name not in record.names and name not in nodes]
    passed_over = [name for name in record.left_out if size is None and name in roles and not roles[name]]
    passed_over = [name for name in passed_over if name not in {*wanted, *outcomes, *out}]
    held = {(cause, name) for name, node in nodes.items() for cause in node.parents if not {cause, name} & {*gone}}
    lags = {link for link in lagged_links(model) if link not in held}
    held = {link for link in held if not lagged_name(link[0])}

    def reduce(settled: Collection[tuple[str, str]], declined: Collection[tuple[str, str]]) -> Skeleton:
        asked = size or LARGEST_SIZE, wanted, {*out, *passed_over}, max_parents
        declined = {*declined, *lags}
        return reduce_map(cognitive_map, ranking, outcomes, *asked, first=new, settled=settled, declined=declined)

    # Which links the map still has depends on which concepts are kept, and that on the links: a few rounds settle it.
    settled, declined, tried = (
        held,
        {link for link in {*record.links, *record.lags} - held if {*link} <= nodes.keys()},
        [],
    )
    reached = causes_of(model, model.losses)
    while (settled, declined) not in tried:
        tried.append((settled, declined))
        skeleton = reduce(settled, declined)
        paths = {(path.cause, path.effect): path for path in paths_between(cognitive_map, skeleton.concepts)}
        ended = {link for link in record.links if link not in paths and all(end in roles for end in link)}
        cut_off = set() if settled & ended else reached.intersection(skeleton.stranded)
        settled, declined = settled - ended, {link for link in declined if link[0] not in cut_off}
    cuts = [*skeleton.cuts, *(CutLink(paths[link], "parents", _ABSENT) for link in sorted(declined) if link in paths)]
    why = {name: NO_ROOM if name in passed_over else why for name, why in skeleton.dropped.items()}
    concepts = {name: "in the model" if name in staying else why for name, why in skeleton.concepts.items()}
    if taken := [name for name in concepts if name not in nodes and name in sections_by_name(model.to_dict())]:
        raise InputError(
            f"the map's {listing(map(repr, taken))} cannot be a driver, as the model uses that name for something "
            "else. Rename one of them, or drop the concept."
        )
    return replace(skeleton, concepts=concepts, cuts=cuts, dropped=why), gone


def _outcomes(
    cognitive_map: CognitiveMap,
    model: Model,
    ranking: Ranking,
    staying: Sequence[str],
    keep: Sequence[str],
    drop: Collection[str],
) -> list[str]:
    """The model's own, and those that the map marks. Only where there are none does the map's shape choose."""
    roles = cognitive_map.concepts
    own = [
        n for n in staying if n in model.drivers and (model.drivers[n].role == "outcome" or f"{n} loss" in model.losses)
    ]
    if own and not any(roles[name] in ("outcome", "goal") and name not in drop for name in roles):
        return own
    return list(dict.fromkeys([*outcomes_of(cognitive_map, ranking, SIZE, keep, drop), *own]))
