"""A situation with each state of each driver observed or imposed in turn."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from causalrisk.engine.exact.by_state import SumInState
from causalrisk.engine.query import Situation
from causalrisk.model.evidence import Evidence, Imposed, Likelihood, only
from causalrisk.parallel import progress

T = TypeVar("T")


def settled_in_each_state(
    situation: Situation, target: str, drivers: Sequence[str], imposed: bool, ask: Callable[[SumInState], T | None]
) -> dict[str, dict[int, T]]:
    """The answer in each possible state, for the drivers whose states all settle on the contours that they share."""
    if not situation.is_exact or target in situation.model.drivers:
        return {}
    sums = situation.exact.sums_by_state(target, imposed)
    found: dict[str, dict[int, T]] = {}
    for name in filter(sums.__contains__, drivers):
        found[name] = {}
        for index, total in sums[name].items():
            if (answer := ask(total)) is None:
                del found[name]
                break
            found[name][index] = answer
    return found


def in_each_state(
    situation: Situation, target: str, drivers: Sequence[str], imposed: bool
) -> Iterator[tuple[str, int, Situation]]:
    """Each driver, the position of each possible state, and the situation then. They share their passes."""
    model = situation.model
    shared = situation.exact.sharing(target, imposed) if situation.is_exact and target not in model.drivers else None
    simulated = situation.record.method == "simulation" and target not in model.drivers
    lend = situation.simulator.sharing(target, drivers, imposed) if simulated else None
    for done, name in enumerate(drivers):
        progress.get()("Trying the states of driver", done, len(drivers))
        for index, state in enumerate(states := model.drivers[name].states):
            chances, words = only([state], states), f"{name} = {state}"
            change = (
                Evidence(do=(Imposed(name, chances, words),))
                if imposed
                else Evidence((Likelihood(name, chances, words),))
            )
            changed = Situation(model, situation.evidence + change, situation.settings, situation)
            if lend:
                lend(changed.simulator, name, index)
            if changed.log_probability > -math.inf:
                if shared:
                    shared(changed.exact, name, index)
                yield name, index, changed
    progress.get()("", len(drivers), len(drivers))
