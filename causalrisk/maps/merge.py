"""Many people's maps as one (Corrigan and Luraschi 2013, 7.2): what they agree on, and where they differ."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from causalrisk.errors import InputError, Notice, listing, suggest
from causalrisk.maps.cognitive_map import SIGNS, Arrow, CognitiveMap, Link, Mention, build_map, name_key, statements_of
from causalrisk.model.arguments import whole_numbers
from causalrisk.results import Column, Result, Section, Table, digits

_ALIKE = 0.72
"""The least likeness of two names worth a question. Lower, and names that share only one word fill the list."""
_MOST_SUGGESTIONS = 50
"""As many as a person will go through."""
_ROWS_SHOWN = 15


@dataclass(frozen=True, repr=False)
class MergedMap(Result):
    """The merged map, and what to settle before using it.

    Attributes
    ----------
    map : CognitiveMap
    min_support : int
    left_out : int
        The number of links with less support.
    new_concepts : mapping of str to int
        How many concepts each person named that nobody before had.
    near_duplicates : sequence of (str, str)
        Names so alike that they may mean one concept.
    aliases : mapping of str to str
        Those that it was merged with.
    conflicts : list of Link
        The links whose sign people dispute, best supported first.
    """

    map: CognitiveMap
    min_support: int
    left_out: int
    new_concepts: Mapping[str, int]
    near_duplicates: Sequence[tuple[str, str]]
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def conflicts(self) -> list[Link]:
        return sorted((link for link in self.map.links if link.disputed), key=lambda link: -link.support)

    def _facts(self) -> dict[str, Any]:
        conflicts = [
            {"from": x.cause, "to": x.effect, "positive": x.people([1]), "negative": x.people([-1])}
            for x in self.conflicts
        ]
        return {
            "people": list(self.new_concepts),
            "concepts": {name: {"role": role} for name, role in self.map.concepts.items()},
            "links": [link.to_dict() for link in self.map.links],
            "conflicts": conflicts,
            **{key: getattr(self, key) for key in ("min_support", "left_out", "new_concepts", "near_duplicates")},
        }

    def _finding(self) -> str:
        people, conflicts = len(self.new_concepts), len(self.conflicts)
        words = "The map has " if people == 1 else f"{people} people's maps merge into "
        words += f"{len(self.map.concepts):,} concepts and {len(self.map.links):,} links"
        words += (
            f", leaving out {self.left_out:,} that fewer than {self.min_support} people drew." if self.left_out else "."
        )
        words += f" People disagree on the sign of {conflicts}." if conflicts else ""
        if people >= 6:
            late = sum(list(self.new_concepts.values())[-3:])
            words += f" The last three people added {late} new concept{'s' * (late != 1)} between them."
        return words

    def _main_table(self, most: int | None = None) -> Table:
        links = sorted(self.map.links, key=lambda link: -link.support)[:most]
        columns = [Column("from"), Column("to"), Column("sign"), Column("people", "count"), Column("strength", "score")]
        rows = [[link.cause, link.effect, SIGNS[link.sign], link.support, link.strength] for link in links]
        return Table("Links, best supported first" + digits.first_of(len(rows), len(self.map.links)), columns, rows)

    def sections(self) -> list[Section]:
        conflicts = [
            [f"{x.cause} -> {x.effect}", *(listing(x.people([sign]), most=3) for sign in (1, -1))]
            for x in self.conflicts
        ]
        totals = np.cumsum(list(self.new_concepts.values())).tolist()
        growth = [
            [person or "unnamed", new, total]
            for (person, new), total in zip(self.new_concepts.items(), totals, strict=True)
        ]
        tables = [
            self._main_table(_ROWS_SHOWN),
            Table(
                "Sign conflicts" + digits.first_of(_ROWS_SHOWN, len(conflicts)),
                [*map(Column, ("link", "say +", "say -"))],
                conflicts[:_ROWS_SHOWN],
            ),
            Table(
                "Names that may be one concept; an alias file joins them",
                [Column("name"), Column("like")],
                self.near_duplicates,
            ),
            Table(
                "What each further person added",
                [Column("person"), Column("new concepts", "count"), Column("in all", "count")],
                growth,
            ),
        ]
        return [self._finding(), *(table for table in tables if table.rows)]


@whole_numbers("min_support")
def merge_maps(
    *maps: CognitiveMap,
    aliases: Mapping[str, str] | None = None,
    min_support: int = 1,
    without: str | Iterable[str] = (),
) -> MergedMap:
    """Make one map of several people's maps.

    Parameters
    ----------
    *maps : CognitiveMap
        Of several, one that names no people counts as one person.
    aliases : mapping of str to str, optional
        From another name of a concept to the name to use.
    min_support : int, optional
        Keep only the links that at least so many people drew.
    without : str or iterable of str, optional
        People to leave out.

    Returns
    -------
    MergedMap

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, 7.2.

    Examples
    --------
    >>> merged = cr.merge_maps(cr.load_map("payments.map"), aliases={"Fines": "Penalties"})
    >>> "Penalties" in merged.map.concepts
    True
    """
    statements = [
        replace(item, person=item.person or f"map {index}") if len(maps) > 1 else item
        for index, one in enumerate(maps, 1)
        for item in statements_of(one)
    ]
    people = {name_key(item.person): item.person for item in statements}
    absent = [without] if isinstance(without, str) else list(without)
    for name in (name for name in absent if name_key(name) not in people):
        raise InputError(f"nobody in the maps is called '{name}'. {suggest(name, people.values())}")
    left = {name_key(name) for name in absent}
    renamed, notes = _renamed([item for item in statements if name_key(item.person) not in left], aliases or {})
    whole = build_map(renamed, [*(note for one in maps for note in one.warnings), *notes])
    if not (links := [link for link in whole.links if link.support >= min_support]):
        most = max((link.support for link in whole.links), default=0)
        raise InputError(f"no link has the support of {min_support} people; the most is {most}. Ask for less.")
    kept = {end for link in links for end in (link.cause, link.effect)} if min_support > 1 else whole.concepts
    mentions = [item for item in statements_of(whole) if isinstance(item, Mention) and item.name in kept]
    merged = build_map([*mentions, *(arrow for link in links for arrow in link.arrows)], whole.warnings)
    found = _new_concepts(whole), near_duplicates(list(whole.concepts))
    return MergedMap(
        merged, min_support, len(whole.links) - len(links), *found, dict(aliases or {}), warnings=whole.warnings
    )


def _renamed(
    statements: Sequence[Arrow | Mention], aliases: Mapping[str, str]
) -> tuple[list[Arrow | Mention], list[str]]:
    targets = {name_key(alias): name for alias, name in aliases.items()}
    preferred = {name_key(name): name for name in aliases.values()}

    def final(name: str) -> str:
        seen = [name_key(name)]
        while seen[-1] in targets and name_key(name := targets[seen[-1]]) != seen[-1]:
            if name_key(name) in seen:
                raise InputError(f"the aliases of '{name}' lead in a circle. Choose one name to keep.")
            seen.append(name_key(name))
        return preferred.get(seen[-1], name)

    named = {name_key(item.name) for item in statements if isinstance(item, Mention)}
    notes: list[str] = [
        Notice(f"the alias '{alias}' is in no map. Check its spelling.", "input")
        for alias in aliases
        if name_key(alias) not in named
    ]
    renamed: list[Arrow | Mention] = []
    for item in statements:
        if isinstance(item, Mention):
            renamed.append(replace(item, name=final(item.name)))
        elif item.cause == item.effect or name_key(final(item.cause)) != name_key(final(item.effect)):
            renamed.append(replace(item, cause=final(item.cause), effect=final(item.effect)))
        else:
            notes.append(
                Notice(f"{item.cause} -> {item.effect} joins two names of one concept, and is left out.", "input")
            )
    return renamed, notes


def _new_concepts(cognitive_map: CognitiveMap) -> dict[str, int]:
    seen: set[str] = set()
    added = {}
    for person, concepts in cognitive_map.people.items():
        added[person] = len(set(concepts) - seen)
        seen.update(concepts)
    return added


def near_duplicates(names: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs that share most of their runs of three letters, likest first. Names that differ in a number are apart."""
    runs: dict[str, int] = {}
    owned = []
    for name in names:
        numbers = "".join(re.findall(r"\d+", name))
        words = [f" {word.removesuffix('s')} " for word in re.findall(r"[^\W\d_]+", name.casefold())]
        owned.append(
            {runs.setdefault(numbers + word[i : i + 3], len(runs)) for word in words for i in range(len(word) - 2)}
        )
    sizes = np.array([len(own) for own in owned])
    has = sparse.csr_array(
        (np.ones(sizes.sum()), [run for own in owned for run in own], np.cumsum([0, *sizes])), (len(names), len(runs))
    )
    shared = sparse.triu(has @ has.T, 1).tocoo()
    likeness = 2 * shared.data / (sizes[shared.row] + sizes[shared.col])
    best = np.lexsort((shared.col, shared.row, -likeness))[:_MOST_SUGGESTIONS]
    return [(names[shared.row[i]], names[shared.col[i]]) for i in best if likeness[i] >= _ALIKE]
