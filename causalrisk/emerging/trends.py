"""What the cladogram says: its clades, the most evolved events, and the next steps that history suggests."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.emerging.cladogram import Branch, EventMatrix, cladogram, newick
from causalrisk.emerging.fitch import Row
from causalrisk.emerging.search import shortest_trees
from causalrisk.errors import InputError, listing
from causalrisk.model.arguments import whole_numbers
from causalrisk.results import Column, Result, Section, Table, digits

MAX_EVENTS, MAX_CHARACTERISTICS = 500, 200
_ROWS_SHOWN = 8


@dataclass(frozen=True)
class Pair:
    characteristics: tuple[str, str]
    times: int
    """The branches on which both arose."""
    share: float
    """Of the events with either, those with both."""


@dataclass(frozen=True)
class NextStep:
    event: str
    has: str
    may_gain: str
    times: int


@dataclass(frozen=True, repr=False)
class EmergingRisks(Result):
    """A family tree of loss events, and the trends in it.

    Attributes
    ----------
    characteristics : sequence of str
    tree : Branch
    length : int
        The number of gains and losses on the tree.
    search : str
        `exact` or `heuristic`.
    trees : int
        How many were found of that length.
    together : sequence of Pair
        Characteristics that arose on the same branches.
    next_steps : sequence of NextStep
        Events that have one of such a pair, and may gain the other.
    clades : list of Branch
        Largest first.
    evolved, recurring : mapping of str to int
        The changes that lead to each event, and how often each characteristic arose if more than once.
    newick : str
        The tree in Newick format.
    """

    characteristics: Sequence[str]
    tree: Branch
    length: int
    search: str
    trees: int
    together: Sequence[Pair]
    next_steps: Sequence[NextStep]

    @property
    def clades(self) -> list[Branch]:
        """Largest first."""
        return sorted((b for b in self.tree.walk() if b.parts and b.changes), key=lambda clade: -len(clade.events))

    @property
    def evolved(self) -> Mapping[str, int]:
        """The changes between the ancestor and each event, most first."""
        return dict(Counter({b.events[0]: b.depth for b in self.tree.walk() if not b.parts}).most_common())

    @property
    def recurring(self) -> Mapping[str, int]:
        """How often each characteristic arose, for those that did more than once."""
        gains = Counter(name for branch in self.tree.walk() for name in branch.gained)
        return {name: times for name, times in gains.most_common() if times > 1}

    @property
    def newick(self) -> str:
        return newick(self.tree)

    def _facts(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("length", "search", "trees", "newick", "evolved", "recurring")},
            "clades": [{key: getattr(c, key) for key in ("events", "gained", "lost", "support")} for c in self.clades],
            "together": [asdict(pair) for pair in self.together],
            "next_steps": [asdict(step) for step in self.next_steps],
        }

    def _finding(self) -> str:
        name, depth = next(iter(self.evolved.items()))
        how = (
            "None is shorter: the search was exact"
            if self.search == "exact"
            else "The search was a seeded heuristic, so a shorter one may exist"
        )
        ties = f" {self.trees:,} trees tie; support is the share of them that have a clade." * (self.trees > 1)
        return (
            f"The simplest history of these {len(self.tree.events)} events has {self.length} changes. {how}.{ties} "
            f"The most evolved event is {name}, {depth} changes from an ancestor with no characteristic."
        )

    def _main_table(self, most: int | None = None) -> Table:
        rows = [
            [
                ", ".join([*c.gained, *(f"no longer {name}" for name in c.lost)]),
                len(c.events),
                c.support,
                listing(c.events, most=2 if most else MAX_EVENTS),
            ]
            for c in self.clades[:most]
        ]
        columns = [Column("defined by"), Column("events", "count"), Column("support", "chance"), Column("among them")]
        return Table("Clades" + digits.first_of(len(rows), len(self.clades)), columns, rows)

    def sections(self) -> list[Section]:
        def first(title: str, columns: list[Column], rows: Sequence[Sequence[object]]) -> Table:
            return Table(title + digits.first_of(len(rows[:_ROWS_SHOWN]), len(rows)), columns, rows[:_ROWS_SHOWN])

        times = Column("times", "count")
        tables = [
            self._main_table(_ROWS_SHOWN),
            first("The most evolved events", [Column("event"), Column("changes", "count")], [*self.evolved.items()]),
            first("What arises again and again", [Column("characteristic"), times], [*self.recurring.items()]),
            first(
                "What arises together",
                [Column("characteristic"), Column("with"), times, Column("both, of events with either", "chance")],
                [[*pair.characteristics, pair.times, pair.share] for pair in self.together],
            ),
            first(
                "Next steps: what would this event look like with the other of the pair?",
                [Column("event"), Column("has"), Column("but not yet")],
                [[step.event, step.has, step.may_gain] for step in self.next_steps],
            ),
        ]
        caution = "These are questions for a workshop, not forecasts. Changes are read off one of the shortest trees."
        return [self._finding(), *(table for table in tables if table.rows), caution]


@whole_numbers("seed")
def emerging_risks(events: EventMatrix, *, seed: int = 0) -> EmergingRisks:
    """Arrange past loss events in the most parsimonious cladogram. A gain and a loss of a trait cost one each.

    Parameters
    ----------
    events : EventMatrix
        What `load_events` read.
    seed : int, optional
        For the heuristic search, which large tables need.

    Returns
    -------
    EmergingRisks

    References
    ----------
    Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman. Chapter 9.

    Examples
    --------
    >>> found = cr.emerging_risks(cr.load_events("trading_events.csv"))
    >>> "Copper desk" in found.evolved
    True
    """
    if not (2 <= len(events.rows) <= MAX_EVENTS and 1 <= len(events.characteristics) <= MAX_CHARACTERISTICS):
        raise InputError(
            f"the table has {len(events.rows):,} events by {len(events.characteristics):,} characteristics. "
            f"Give from 2 to {MAX_EVENTS} events, and from 1 to {MAX_CHARACTERISTICS} characteristics."
        )
    alike: dict[Row, list[str]] = {}
    for name in sorted(events.rows):
        alike.setdefault(tuple(events.rows[name]), []).append(name)
    found = shortest_trees(list(alike), seed)
    tree = cladogram(found, list(alike.values()), events.characteristics)
    has = {name: dict(zip(events.characteristics, row, strict=True)) for name, row in events.rows.items()}
    pairs = _pairs(tree, has)
    depths = {branch.events[0]: branch.depth for branch in tree.walk() if not branch.parts}
    steps: dict[tuple[str, str], NextStep] = {}
    for pair, name in itertools.product(pairs, sorted(depths, key=lambda name: -depths[name])):
        for one, other in itertools.permutations(pair.characteristics):
            if has[name][one] and has[name][other] is False:
                steps.setdefault((name, other), NextStep(name, one, other, pair.times))
    return EmergingRisks(
        events.characteristics,
        tree,
        int(found.length),
        "exact" if found.exact else "heuristic",
        found.count,
        pairs,
        [*steps.values()],
    )


def _pairs(tree: Branch, has: Mapping[str, Mapping[str, bool | None]]) -> list[Pair]:
    """Those that arose on one branch, and that at least two events have both of."""
    found = []
    for (a, b), times in Counter(
        pair for branch in tree.walk() for pair in itertools.combinations(branch.gained, 2)
    ).items():
        if (both := sum(bool(row[a] and row[b]) for row in has.values())) > 1:
            found.append(Pair((a, b), times, both / sum(bool(row[a] or row[b]) for row in has.values())))
    return sorted(found, key=lambda pair: (-pair.times, -pair.share, pair.characteristics))
