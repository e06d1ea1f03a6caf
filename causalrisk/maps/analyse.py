"""What matters in a map: its key concepts, potent drivers, early warnings, loops and holes."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from causalrisk.errors import InputError, Notice, listing
from causalrisk.maps.cognitive_map import CognitiveMap, name_key
from causalrisk.maps.measures import Graph
from causalrisk.model.arguments import whole_numbers
from causalrisk.results import Column, Result, Section, Table, digits

MAX_LOOPS = 100
_ROWS_SHOWN = 15
_KINDS = {1: "reinforcing", -1: "balancing", 0: "unknown"}


class Ranking:
    """The measures that pick out a map's key concepts and potent drivers. Ties go by name."""

    def __init__(self, cognitive_map: CognitiveMap, key: str | Iterable[str] | None) -> None:
        if not cognitive_map.links:
            raise InputError("the map has no links. Add some, each with a cause and an effect.")
        self.names = sorted(cognitive_map.concepts, key=name_key)
        self.number = {name: index for index, name in enumerate(self.names)}
        self.graph = Graph(
            len(self.names), [(self.number[x.cause], self.number[x.effect]) for x in cognitive_map.links]
        )
        self.central: dict[str, float] = dict(zip(self.names, self.graph.central().tolist(), strict=True))
        named = [cognitive_map.concept(name) for name in ([key] if isinstance(key, str) else key or ())]
        self.key = list(dict.fromkeys(named)) or self.by_central[: math.ceil(len(self.names) / 5)]
        potency = self.graph.potency([self.number[name] for name in self.key])
        self.potency: dict[str, float] = dict(zip(self.names, potency.tolist(), strict=True))

    @cached_property
    def by_central(self) -> list[str]:
        return sorted(self.names, key=lambda name: -self.central[name])

    @cached_property
    def by_potency(self) -> list[str]:
        return sorted(self.by_central, key=lambda name: -self.potency[name])

    def steps(self, cause: str, effect: str) -> float:
        return float(self.graph.steps[self.number[cause], self.number[effect]])


@dataclass(frozen=True)
class Loop:
    concepts: tuple[str, ...]
    kind: str


@dataclass(frozen=True)
class Holes:
    dead_ends: Sequence[str]
    """Concepts that lead nowhere and are no goal. None are listed if the map marks no goal or outcome."""
    islands: Sequence[Sequence[str]]
    jumps: Sequence[tuple[str, str]]
    """A story's beginning that leads straight to a goal."""


@dataclass(frozen=True, repr=False)
class MapAnalysis(Result):
    """What matters in a cognitive map.

    Attributes
    ----------
    map : CognitiveMap
    concepts : mapping
        Each concept's `in`, `out`, `central`, `betweenness`, `potency` and `role`, most central first.
    key, potent : sequence of str
        The key concepts, and the other concepts that most lead to them.
    signals : sequence of str
        The beginnings of stories that most lead to the key concepts: the early warnings.
    goals : sequence of str
        The concepts marked as goals or outcomes, or else those that lead nowhere.
    loops : sequence of Loop
        Each has its `concepts` and its `kind`: reinforcing, balancing or unknown.
    loops_cut : bool
        Whether the map has more loops than are listed.
    holes : Holes
        The map's `dead_ends`, `islands` and `jumps`.
    """

    map: CognitiveMap
    concepts: Mapping[str, Mapping[str, Any]]
    key: Sequence[str]
    potent: Sequence[str]
    signals: Sequence[str]
    goals: Sequence[str]
    loops: Sequence[Loop]
    loops_cut: bool
    holes: Holes

    def _facts(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name) for name in ("concepts", "key", "potent", "signals", "goals")},
            "links": [link.to_dict() for link in self.map.links],
            "loops": [asdict(loop) for loop in self.loops],
            "loops_cut": self.loops_cut,
            "holes": asdict(self.holes),
        }

    def finding(self) -> str:
        parts = {
            "Key concepts": self.key,
            "Potent drivers of them": self.potent,
            "Early warning signals": self.signals,
            "The stories end in": self.goals,
        }
        named = " ".join(f"{title}: {listing(names, most=6)}." for title, names in parts.items() if names)
        return f"The map has {len(self.concepts):,} concepts and {len(self.map.links):,} links. {named}"

    def _main_table(self, most: int | None = None) -> Table:
        marks = {"key": set(self.key), "potent": set(self.potent), "signal": set(self.signals)}
        rows = [
            [
                name,
                *(facts[m] for m in ("in", "out", "central", "betweenness", "potency")),
                ", ".join(filter(None, [facts["role"], *(mark for mark, names in marks.items() if name in names)])),
            ]
            for name, facts in list(self.concepts.items())[:most]
        ]
        columns = [Column("concept"), Column("in", "count"), Column("out", "count"), Column("central", "score")]
        columns += [Column("betweenness", "chance"), Column("potency", "score"), Column("part")]
        cut = digits.first_of(len(rows), len(self.concepts))
        return Table(f"Concepts, most central first{cut}", columns, rows)

    def _loop_table(self) -> Table:
        rows = [[loop.kind, " -> ".join((*loop.concepts, loop.concepts[0]))] for loop in self.loops[:_ROWS_SHOWN]]
        count = f"more than {len(self.loops):,}; the list is cut" if self.loops_cut else f"{len(self.loops):,}"
        cut = f" (the shortest {len(rows)} of {count})" if self.loops_cut or len(rows) < len(self.loops) else ""
        return Table(f"Loops{cut}", [Column("kind"), Column("loop")], rows)

    def _hole_table(self) -> Table:
        rows = [["dead end", f"What does {name} lead to? It is no goal."] for name in self.holes.dead_ends]
        rows += [["island", f"What connects {listing(group, most=4)} with the rest?"] for group in self.holes.islands]
        rows += [["jump", f"What lies between {start} and {goal}?"] for start, goal in self.holes.jumps]
        cut = digits.first_of(_ROWS_SHOWN, len(rows))
        return Table(f"Holes in the story{cut}", [Column("hole"), Column("question")], rows[:_ROWS_SHOWN])

    def sections(self) -> list[Section]:
        tables = [self._main_table(2 * _ROWS_SHOWN), self._loop_table(), self._hole_table()]
        return [self.finding(), *(table for table in tables if table.rows)]


@whole_numbers("max_loops")
def analyse_map(
    cognitive_map: CognitiveMap, *, key: str | Iterable[str] | None = None, max_loops: int = MAX_LOOPS
) -> MapAnalysis:
    """Find a map's key concepts, potent drivers, early warnings, loops and holes.

    Parameters
    ----------
    cognitive_map : CognitiveMap
    key : str or iterable of str, optional
        The key concepts. By default the most central fifth.
    max_loops : int, optional
        The most loops to list, shortest first.

    Returns
    -------
    MapAnalysis

    References
    ----------
    Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman. Section 7.3.

    Examples
    --------
    >>> analysis = cr.analyse_map(cr.load_map("payments.map"))
    >>> sorted(analysis.goals)
    ['Fines', 'Fraud', 'Outages', 'Payment errors']
    """
    if not 0 < max_loops <= 100_000:
        raise InputError(f"cannot list {max_loops} loops. Give a bound from 1 to 100,000.")
    ranking, roles = Ranking(cognitive_map, key), cognitive_map.concepts
    inward, outward = (Counter(getattr(link, end) for link in cognitive_map.links) for end in ("effect", "cause"))
    between = dict(zip(ranking.names, ranking.graph.betweenness().tolist(), strict=True))
    concepts = {
        name: {
            "in": inward[name],
            "out": outward[name],
            "central": ranking.central[name],
            "betweenness": between[name],
            "potency": ranking.potency[name],
            "role": roles[name],
        }
        for name in ranking.by_central
    }
    ends = [name for name in ranking.by_central if inward[name] and not outward[name] and roles[name] != "indicator"]
    goals = [name for name in ranking.by_central if roles[name] in ("goal", "outcome")] or ends
    leading = [name for name in ranking.by_potency if ranking.potency[name] > 0]
    potent = [name for name in leading if name not in ranking.key and name not in goals][: math.ceil(len(roles) / 5)]
    holes = Holes(
        [name for name in ends if name not in goals],
        [[ranking.names[index] for index in group] for group in ranking.graph.islands()],
        sorted(
            (link.cause, link.effect) for link in cognitive_map.links if not inward[link.cause] and link.effect in goals
        ),
    )
    signals = [name for name in leading if not inward[name]]
    loops, cut = ranking.graph.shortest_loops(max_loops)
    signs = {(ranking.number[link.cause], ranking.number[link.effect]): link.sign or 0 for link in cognitive_map.links}
    named_loops = [
        Loop(
            tuple(ranking.names[i] for i in loop),
            _KINDS[math.prod(signs[loop[i - 1], loop[i]] for i in range(len(loop)))],
        )
        for loop in loops
    ]
    return MapAnalysis(
        cognitive_map,
        concepts,
        ranking.key,
        potent,
        signals,
        goals,
        named_loops,
        cut,
        holes,
        warnings=map_warnings(cognitive_map),
    )


def map_warnings(cognitive_map: CognitiveMap) -> tuple[str, ...]:
    unknown = [f"{link.cause} -> {link.effect}" for link in cognitive_map.links if link.sign is None]
    counted = "1 link has" if len(unknown) == 1 else f"{len(unknown):,} links have"
    return (
        *cognitive_map.warnings,
        *([Notice(f"{counted} no agreed sign: {listing(unknown, most=3)}.", "data")] if unknown else []),
    )
