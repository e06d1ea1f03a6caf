"""A situation with each state of each driver observed or imposed in turn."""

import math
from collections.abc import Iterator, Sequence

from causalrisk.engine.query import Situation
from causalrisk.model.evidence import Evidence, Imposed, Likelihood, only
from causalrisk.parallel import progress


def in_each_state(
    situation: Situation, target: str, drivers: Sequence[str], imposed: bool
) -> Iterator[tuple[str, int, Situation]]:
    """Each driver, the position of each possible state, and the situation then. They share their passes."""
    model = situation.model
    shared = situation.exact.sharing(target, imposed) if situation.is_exact and target not in model.drivers else None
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
            if changed.log_probability > -math.inf:
                if shared:
                    shared(changed.exact, name, index)
                yield name, index, changed
    progress.get()("", len(drivers), len(drivers))
