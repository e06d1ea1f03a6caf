"""Ways to fail: the smallest sets of drivers that breach a statement when they are imposed in an adverse state.

Sets are taken likeliest first, so a set comes after all its subsets. One reverse pass on a set gives the figure with
any one more state, and a pass on the evidence gives the chance of each such larger set.
"""

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from causalrisk.analysis.breach import holds, standing
from causalrisk.analysis.imposed import Imposing
from causalrisk.engine import Pattern, Situation
from causalrisk.model.evidence import Evidence, Likelihood
from causalrisk.model.nodes import Appetite

LARGEST_SET = 3
_FEW_STATES = 12
"""With up to so many adverse states, every set is tried and every trigger is listed."""
_MOST_LISTED = 10
"""With more, the likeliest so many: a page's worth."""
_MOST_PASSES = 150
"""With more, the sets that are enlarged before the search stops. Each costs about as much as one answer."""
_HOPE = 2.0
"""With more, a set is enlarged if it would breach with this power of the best multipliers that further states had."""
_NEAR = {True: 0.02, False: 0.2}
"""A quick figure within this share of the allowed one is asked again: where it is exact, and where it only guides."""

_State = tuple[str, int]
_Set = tuple[_State, ...]


@dataclass(frozen=True)
class Trigger:
    do: Mapping[str, str]
    probability: float
    """Of those states together, in the model under the evidence."""
    breach_probability: float
    """With them imposed. For a statement on the mean, the mean."""


@dataclass(frozen=True)
class Triggers:
    found: tuple[Trigger, ...]
    """Likeliest first."""
    complete: bool
    """Whether every set was tried. If not, these are the likeliest that a search found."""


def find_triggers(
    situation: Situation, evidence: Evidence, statement: Appetite, adverse: Mapping[str, Sequence[str]]
) -> Triggers:
    """`situation` is the model under `evidence`, without the breach. `adverse` has each watched driver's states."""
    imposing, drivers = Imposing(situation, evidence, standing(situation, statement), adverse), situation.model.drivers
    states = [(name, drivers[name].states.index(state)) for name in imposing.drivers for state in adverse[name]]
    few = len(states) <= _FEW_STATES
    near = statement.allowed - _NEAR[imposing.is_exact and imposing.is_linear] * abs(statement.allowed)
    figures: dict[_Set, float] = {(): imposing.standing.figure}
    queue: list[tuple[float, int, _Set]] = [(-1.0, 0, ())]
    found: dict[_Set, Trigger] = {}
    passes = 0
    while queue and (few or len(found) < _MOST_LISTED):
        less_likely, size, chosen = heapq.heappop(queue)
        if any(set(smaller) <= set(chosen) for smaller in found):
            continue
        pattern = {name: np.eye(len(drivers[name].states))[state] for name, state in chosen}
        if chosen and not figures[chosen] < near and not holds(statement, figure := imposing.figure(pattern)):
            found[chosen] = Trigger({name: drivers[name].states[state] for name, state in chosen}, -less_likely, figure)
            continue
        later = [state for state in states[states.index(chosen[-1]) + 1 if chosen else 0 :] if state[0] not in pattern]
        later = [state for state in later if (state,) not in found]
        if size == LARGEST_SET or not later:
            continue
        if not few and chosen and (passes >= _MOST_PASSES or _at_most(chosen, later, figures) < near):
            continue
        passes += 1
        moves = imposing.moves(pattern)
        ratios = {name: moves[name].ratio()[1:] for name, _ in later}
        figures |= {(*chosen, state): float(ratios[state[0]][state[1]]) for state in later}
        later = [state for state in later if size + 1 < LARGEST_SET or not figures[*chosen, state] < near]
        for state, chance in _chances_with(situation, pattern, later).items():
            heapq.heappush(queue, (max(less_likely, -chance), size + 1, (*chosen, state)))
    return Triggers(tuple(found.values()), few)


def _chances_with(situation: Situation, pattern: Pattern, further: Sequence[_State]) -> dict[_State, float]:
    """The chance of the pattern's states together with each further one."""
    if not further:
        return {}
    seen = situation.also(Likelihood(name, tuple(only.tolist())) for name, only in pattern.items())
    chance = seen.chance_within(situation)
    return {(name, state): chance and chance * float(seen.posteriors[name][state]) for name, state in further}


def _at_most(chosen: _Set, further: Sequence[_State], figures: Mapping[_Set, float]) -> float:
    """A generous guess at the figure with the worst further states, from what each did to the smaller sets."""

    def multiplier(state: _State) -> float:
        smaller = (subset for size in range(len(chosen)) for subset in itertools.combinations(chosen, size))
        known = [(figures[*subset, state], figures[subset]) for subset in smaller if (*subset, state) in figures]
        return max(
            1.0, *(after / before if before > 0 and not math.isnan(after) else math.inf for after, before in known)
        )

    if not figures[chosen] > 0:
        return math.inf
    worst = heapq.nlargest(LARGEST_SET - len(chosen), map(multiplier, further))
    return float(figures[chosen] * math.prod(worst) ** _HOPE)
