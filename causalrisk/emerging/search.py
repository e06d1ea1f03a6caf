"""The shortest trees: by branch and bound where that finishes, and else by annealing."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from causalrisk.emerging.fitch import ANCESTOR, Fitch, Route, Row, Tree, members, subtrees
from causalrisk.parallel import progress

_MOST_EXACT_EVENTS = 14
"""Past this, branch and bound seldom finishes within its budget."""
_MOST_PARTIAL_TREES = 150_000
"""Enough for every tree of nine events, whatever the data."""
_KEPT_TREES = 500
"""Of equal length, from which the most typical is chosen. The rest are only counted, to bound memory."""
_BRANCHES_TRIED = 7_000_000
"""The annealing's budget, some seconds' worth. A sweep tries about the square of the number of branches."""
_SWEEPS, _LEVEL_SWEEPS, _MOST_STARTS = 50, 8, 12
"""Cooling sweeps, sweeps with no heat that gather equally short trees, and fresh starts, as the budget allows."""
_HOT, _COLD = 0.5, 0.12
"""A move that adds one change has weight exp(-1 / heat): 0.14 at first, and 0.0002 at last."""
_FEWEST_SWEEPS = 12
"""The largest tables get this many whatever the budget, so that there is still a cooling."""
_REACH = 10
"""In heats. A place that is worse by more has a weight under exp(-10), and is not weighed."""


@dataclass
class Shortest:
    """The trees of the least length so far."""

    length: float = math.inf
    exact: bool = False
    count: int = 0
    clades: Counter[int] = field(default_factory=Counter)
    """In how many of them each set of events is a clade."""
    trees: dict[frozenset[int], Tree] = field(default_factory=dict)

    def offer(self, tree: Tree, length: int) -> None:
        if length < self.length:
            self.length, self.count, self.clades, self.trees = length, 0, Counter(), {}
        if length == self.length and (clades := frozenset(members(tree).values())) not in self.trees:
            self.count += 1
            self.clades.update(clades)
            if len(self.trees) < _KEPT_TREES:
                self.trees[clades] = tree

    def most_typical(self) -> Tree:
        return self.trees[max(self.trees, key=lambda clades: sum(map(self.clades.__getitem__, clades)))]


def shortest_trees(rows: Sequence[Row], seed: int) -> Shortest:
    fitch = Fitch(len(rows[0]))
    leaves, ancestor = [fitch.leaf(n, row) for n, row in enumerate(rows)], fitch.leaf(ANCESTOR, [False] * fitch.width)
    if len(rows) > _MOST_EXACT_EVENTS:
        return annealed(fitch, leaves, ancestor, seed)
    bound = annealed(fitch, leaves, ancestor, seed, most_starts=1).length
    return _branch_and_bound(fitch, leaves, ancestor, bound) or annealed(fitch, leaves, ancestor, seed)


def _branch_and_bound(fitch: Fitch, leaves: Sequence[Tree], ancestor: Tree, bound: float) -> Shortest | None:
    """The most awkward events go first, so that partial trees are long, and soon pass the bound."""
    rest, tree = sorted(leaves, key=lambda leaf: -fitch.length(leaf, ancestor)), None
    order: list[Tree] = []
    while rest:
        best: dict[Tree, tuple[int, Tree, Route]] = {}
        for leaf in rest:
            best |= {leaf: min(fitch.places(tree, ancestor, leaf), key=lambda place: place[0])} if tree else {}
        rest.remove(leaf := max(best, key=lambda leaf: best[leaf][0], default=rest[0]))
        order.append(leaf)
        tree = fitch.rebuilt(fitch.join(best[leaf][1], leaf), best[leaf][2]) if best else leaf
    seen, gained = 0, []
    for leaf in order:  # a characteristic that no event so far has will cost at least one more change
        gained.append((seen := seen | fitch.clashes(leaf.states, ancestor.states)).bit_count())
    found, pending = Shortest(bound, exact=True), [(order[0], fitch.length(order[0], ancestor), 1)]
    for _ in range(_MOST_PARTIAL_TREES + 10 * len(order)):
        while pending and pending[-1][2] == len(order):
            found.offer(*pending.pop()[:2])
        if not pending:
            return found
        tree, length, placed = pending.pop()
        for added, node, route in fitch.places(tree, ancestor, order[placed]):
            if length + added + gained[-1] - gained[placed] <= found.length:
                pending.append((fitch.rebuilt(fitch.join(node, order[placed]), route), length + added, placed + 1))
        if found.count > _MOST_PARTIAL_TREES:
            break
    return None


def annealed(
    fitch: Fitch, leaves: Sequence[Tree], ancestor: Tree, seed: int, most_starts: int = _MOST_STARTS
) -> Shortest:
    """Subtrees are cut off and hung elsewhere, with ever less patience for a longer tree. The effort is a count of
    moves, so that a seed gives the same tree on any machine."""
    rng, found, branches = random.Random(seed), Shortest(), 2 * len(leaves)
    affordable = _BRANCHES_TRIED // branches**2
    starts, sweeps = (
        max(min(affordable // (_SWEEPS + _LEVEL_SWEEPS), most_starts), 1),
        min(max(affordable, _FEWEST_SWEEPS), _SWEEPS),
    )
    heats = [_HOT * (_COLD / _HOT) ** (sweep / sweeps) for sweep in range(sweeps)] + [0.0] * _LEVEL_SWEEPS
    for start in range(starts):
        tree, *others = rng.sample(leaves, len(leaves))
        for leaf in others:
            tree = _hung(fitch, tree, ancestor, leaf, 0, rng)
        for done, heat in enumerate(heats):
            progress.get()("Searching for the shortest tree, round", start * len(heats) + done, starts * len(heats))
            tree = _sweep(fitch, tree, ancestor, heat, rng)
            found.offer(tree, fitch.length(tree, ancestor))
    progress.get()("", 1, 1)
    return found


def _sweep(fitch: Fitch, tree: Tree, ancestor: Tree, heat: float, rng: random.Random) -> Tree:
    """It hangs the tree from another leaf meanwhile, so that the ancestor can move too."""
    top, route = rng.choice([found for found in subtrees(tree) if not found[0].right])
    tree = fitch.rehung(ancestor, route)
    for _ in range(len(list(subtrees(tree))) - 1):
        node, route = rng.choice(list(subtrees(tree))[1:])
        assert route
        tree = _hung(fitch, fitch.rebuilt(*route), top, node, heat, rng)
    return fitch.rehung(top, next(route for node, route in subtrees(tree) if node is ancestor))


def _hung(fitch: Fitch, tree: Tree, top: Tree, new: Tree, heat: float, rng: random.Random) -> Tree:
    places = fitch.places(tree, top, new)
    least = min(place[0] for place in places)
    near = [place for place in places if place[0] <= least + _REACH * heat]
    _, node, route = rng.choices(near, [math.exp((least - place[0]) / (heat or 1)) for place in near])[0]
    return fitch.rebuilt(fitch.join(node, new), route)
