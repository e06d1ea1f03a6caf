"""Planning variable elimination: the order in which to multiply the factors, two at a time.

The sum over all states of a product of factors is found by summing each variable out as soon as one factor alone holds
it. The order comes from the greedy min-weight and weighted min-fill heuristics, and is then improved by rotations of
the contraction tree. A plan knows its work and memory before anything runs.

A factor is known here by its scope, a tuple of variable numbers. `FOURIER_AXIS` stands for the points at which a
transform is taken, and is never summed. A "plain" factor has no such axis.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from causalrisk.cache import cached

FOURIER_AXIS = -1
Scope = tuple[int, ...]

_TYPICAL_POINTS = 2000
"""The length of the Fourier axis that plans are costed at, since one plan serves every grid."""
_MATRIX_SPEED = 16
"""About how many times faster a multiplication is in a BLAS matrix product than element by element."""
_MOST_ROUNDS = 12
"""Of rotations. Early rounds save the most, and this bounds the time spent on planning."""
_WORTH_SEARCHING = 1e6
"""Multiplications. A plan this cheap runs in less time than a search for a better one."""
_SMALL_STEPS = 64
"""Multiplications a step and point. On a contour, such steps cost little more than their calls, whatever the order."""
_MOST_NEIGHBOURS = 40
"""Counting fill is quadratic in the neighbours, and a bucket with more than these could never be held."""
_BYTES_PER_FACTOR = 160
"""Its scope, and its share of the steps, as Python tuples."""
_PAIRED_AMONG = 8
"""The cheapest pair is sought among this many small factors, so that a large bucket does not take cubic time."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Step i multiplies the two factors `steps[i]` into factor `inputs + i`. The last factor has no variables."""

    scopes: tuple[Scope, ...]
    steps: tuple[tuple[int, int], ...]
    sizes: tuple[int, ...]
    plain_cells: int
    fourier_cells: int
    """Numbers held without a Fourier axis, and for each of its points."""
    plain_work: int
    fourier_work: int

    @property
    def inputs(self) -> int:
        return len(self.scopes) - len(self.steps)

    @property
    def cost(self) -> int:
        return self.plain_work + _TYPICAL_POINTS * self.fourier_work

    @property
    def nbytes(self) -> int:
        return _BYTES_PER_FACTOR * len(self.scopes)


_Score = Callable[[int, dict[int, set[int]], int, bool], tuple[float, ...]]
"""Ranks a variable by its neighbours, the cells of its bucket, and whether the bucket has a Fourier axis."""


@cached
def make_plan(scopes: tuple[Scope, ...], sizes: tuple[int, ...]) -> Plan:
    """The cheapest of a few greedy orders. Each variable must be in at least two scopes."""

    def least_weight(variable: int, near: dict[int, set[int]], cells: int, has_fourier_axis: bool) -> tuple[float, ...]:
        return cells, has_fourier_axis

    def plain_first(variable: int, near: dict[int, set[int]], cells: int, has_fourier_axis: bool) -> tuple[float, ...]:
        return (cells * (_TYPICAL_POINTS if has_fourier_axis else 1),)

    def least_fill(variable: int, near: dict[int, set[int]], cells: int, has_fourier_axis: bool) -> tuple[float, ...]:
        if len(near[variable]) > _MOST_NEIGHBOURS:
            return math.inf, cells
        pairs = itertools.combinations(near[variable], 2)
        return sum(sizes[a] * sizes[b] for a, b in pairs if b not in near[a]), cells

    scores: list[_Score] = [least_weight, least_fill]
    good_enough = _WORTH_SEARCHING
    if any(FOURIER_AXIS in scope for scope in scopes):
        scores.append(plain_first)
        good_enough = max(good_enough, _TYPICAL_POINTS * _SMALL_STEPS * len(scopes))
    trees = []
    for score in scores:
        tree = _greedy(scopes, sizes, score)
        trees.append(tree.improved() if tree.cost() > _WORTH_SEARCHING else tree)
        if tree.cost() <= good_enough:
            break
    return min(trees, key=_Tree.cost).plan(scopes, sizes)


@cached
def with_joint(plan: Plan, together: Scope) -> Plan:
    """The same plan with one more input, whose adjoint is the joint weight of these variables.

    They are carried to the end instead of being summed out, so that only the last step is run in reverse.
    """
    inputs, carried = plan.inputs, frozenset(together)
    scopes = [*map(frozenset, plan.scopes[:inputs]), carried]
    steps = {}
    for step, scope in zip(plan.steps, plan.scopes[inputs:], strict=True):
        steps[len(scopes)] = left, right = step[0] + (step[0] >= inputs), step[1] + (step[1] >= inputs)
        scopes.append(carried.intersection(scopes[left] | scopes[right]).union(scope))
    steps[len(scopes)] = len(scopes) - 1, inputs
    scopes.append(scopes[-1] - carried)
    return _Tree(scopes, steps, plan.sizes).plan([*plan.scopes[:inputs], together], plan.sizes)


class _Builder:
    """The steps so far, and which of the factors still to be multiplied hold each variable."""

    def __init__(self, scopes: Sequence[Scope], sizes: Sequence[int]) -> None:
        self.scopes, self.sizes = list(scopes), sizes
        self.steps: list[tuple[int, int]] = []
        self.holders: dict[int, set[int]] = {}
        for index, scope in enumerate(scopes):
            for variable in scope:
                self.holders.setdefault(variable, set()).add(index)
        self.holders.pop(FOURIER_AXIS, None)

    def cells(self, scope: Scope | set[int]) -> int:
        return math.prod(self.sizes[variable] for variable in scope if variable != FOURIER_AXIS)

    def multiply(self, left: int, right: int) -> int:
        """Add a step, which sums out each variable that no other factor holds."""
        union, result = {*self.scopes[left], *self.scopes[right]}, len(self.scopes)
        kept = []
        for variable in sorted(union - {FOURIER_AXIS}):
            holders = self.holders[variable]
            holders -= {left, right}
            if holders:
                holders.add(result)
                kept.append(variable)
        self.scopes.append((*kept, FOURIER_AXIS) if FOURIER_AXIS in union else tuple(kept))
        self.steps.append((left, right))
        return result

    def multiply_all(self, factors: Sequence[int]) -> int:
        """Factors of one scope first, then the cheapest pair each time."""
        by_scope: dict[frozenset[int], int] = {}
        for factor in factors:
            key = frozenset(self.scopes[factor])
            by_scope[key] = self.multiply(by_scope[key], factor) if key in by_scope else factor
        rest = sorted(by_scope.values(), key=self._cost)
        while len(rest) > 1:
            left, right = min(itertools.combinations(rest[:_PAIRED_AMONG], 2), key=lambda pair: self._cost(*pair))
            rest = [self.multiply(left, right), *(factor for factor in rest if factor not in (left, right))]
        return rest[0]

    def _cost(self, *factors: int) -> int:
        union = {variable for factor in factors for variable in self.scopes[factor]}
        return self.cells(union) * (_TYPICAL_POINTS if FOURIER_AXIS in union else 1)

    def finish(self) -> "_Tree":
        used = {factor for step in self.steps for factor in step}
        self.multiply_all([factor for factor in range(len(self.scopes)) if factor not in used])
        steps = dict(enumerate(self.steps, len(self.scopes) - len(self.steps)))
        return _Tree([frozenset(scope) for scope in self.scopes], steps, self.sizes)


class _Tree:
    """The steps by their results, free to be regrouped."""

    def __init__(self, scopes: list[frozenset[int]], steps: dict[int, tuple[int, int]], sizes: Sequence[int]) -> None:
        self.scopes, self.steps = scopes, steps
        self.cells = cache(lambda scope: math.prod(sizes[variable] for variable in scope if variable != FOURIER_AXIS))

    def _work(self, left: frozenset[int], right: frozenset[int], out: frozenset[int]) -> int:
        """A table times a factor with a Fourier axis is a matrix product, where moving the numbers costs the most."""
        if (FOURIER_AXIS in left) == (FOURIER_AXIS in right):
            return self.cells(left | right)
        return (
            self.cells(left | right) // _MATRIX_SPEED
            + (self.cells(out) + self.cells(left if FOURIER_AXIS in left else right)) // 2
        )

    def _cost(self, left: frozenset[int], right: frozenset[int], out: frozenset[int]) -> int:
        return self._work(left, right, out) * (_TYPICAL_POINTS if FOURIER_AXIS in out else 1)

    def cost(self) -> int:
        return sum(self._cost(self.scopes[a], self.scopes[b], self.scopes[out]) for out, (a, b) in self.steps.items())

    def _regroup(self, out: int) -> bool:
        """Turn (a × b) × c into a × (b × c), if that saves work."""
        scopes, best, saving = self.scopes, None, 0
        for middle, c in itertools.permutations(self.steps[out]):
            for a, b in itertools.permutations(self.steps.get(middle, ()), 2):
                joined = (scopes[b] | scopes[c]) & (scopes[a] | scopes[out])
                before = self._cost(scopes[a], scopes[b], scopes[middle]) + self._cost(
                    scopes[middle], scopes[c], scopes[out]
                )
                after = self._cost(scopes[b], scopes[c], joined) + self._cost(scopes[a], joined, scopes[out])
                if before - after > saving:
                    best, saving = (middle, a, b, c, joined), before - after
        if best:
            middle, a, b, c, scopes[middle] = best
            self.steps[middle], self.steps[out] = (b, c), (a, middle)
        return best is not None

    def improved(self) -> "_Tree":
        for _ in range(_MOST_ROUNDS):
            if not sum(map(self._regroup, self.steps)):
                break
        return self

    def plan(self, inputs: Sequence[Scope], sizes: Sequence[int]) -> Plan:
        pending = [len(self.scopes) - 1]
        order: list[int] = []
        while pending:
            order.insert(0, pending.pop())
            pending += [factor for factor in self.steps[order[0]] if factor in self.steps]
        number = {old: new for new, old in enumerate([*range(len(inputs)), *order])}
        cells, work = {False: 0, True: 0}, {False: 0, True: 0}
        for scope in self.scopes:
            cells[FOURIER_AXIS in scope] += self.cells(scope)
        for out, (a, b) in self.steps.items():
            work[FOURIER_AXIS in self.scopes[out]] += self._work(self.scopes[a], self.scopes[b], self.scopes[out])
        results = [
            tuple(sorted(self.scopes[out], key=lambda variable: (variable == FOURIER_AXIS, variable))) for out in order
        ]
        steps = tuple((number[self.steps[out][0]], number[self.steps[out][1]]) for out in order)
        return Plan((*inputs, *results), steps, tuple(sizes), cells[False], cells[True], work[False], work[True])


def _greedy(scopes: Sequence[Scope], sizes: Sequence[int], score: _Score) -> _Tree:
    """Eliminate the variable of least score each time. `near` is the interaction graph of those that are left."""
    builder = _Builder(scopes, sizes)
    near = {v: {u for f in holders for u in scopes[f]} - {v, FOURIER_AXIS} for v, holders in builder.holders.items()}
    fourier = {variable for scope in scopes if FOURIER_AXIS in scope for variable in scope}

    def rank(variable: int) -> tuple[float, ...]:
        return score(variable, near, sizes[variable] * builder.cells(near[variable]), variable in fourier)

    ranks = {variable: rank(variable) for variable in near}
    queue = sorted((its_rank, variable) for variable, its_rank in ranks.items())
    while queue:
        its_rank, variable = heapq.heappop(queue)
        if variable not in near or its_rank != ranks[variable]:
            continue
        left = set(builder.scopes[builder.multiply_all(sorted(builder.holders[variable]))])
        gone = (near[variable] | {variable}) - left
        if FOURIER_AXIS in left:
            fourier |= left
            left.remove(FOURIER_AXIS)
        for other in gone:
            del near[other]
        for other in left:
            near[other] = (near[other] | left) - gone - {other}
        for other in left:
            ranks[other] = rank(other)
            heapq.heappush(queue, (ranks[other], other))
    return builder.finish()
