"""What answering would take, known from the plan before anything runs."""

from dataclasses import dataclass

from causalrisk.engine.dependence import require_conditional_independence
from causalrisk.engine.factors.network import memory_needed, network_of
from causalrisk.engine.settings import NeedsSimulation, OnlySimulated, Settings
from causalrisk.errors import Notice
from causalrisk.model import Model

_USUAL_POINTS = 8192
"""The Fourier points at which most totals settle."""
_COMPLEX_BYTES = 16
_SIMULATION_BYTES = 200_000_000
"""About what a batch of years takes, whatever the model."""
_LARGEST_ESTIMATE = 10**300
"""The plan of a hopeless network needs more bytes than a JSON reader's floats can hold."""


@dataclass(frozen=True)
class Cost:
    method: str
    memory_bytes: int
    warnings: tuple[Notice, ...] = ()


def cost_of(model: Model, summed: frozenset[str], settings: Settings) -> Cost:
    """The cost of the distribution of the sum of these losses."""
    try:
        require_conditional_independence(model, summed, "net")
    except OnlySimulated:
        return Cost("simulation", _SIMULATION_BYTES)
    network = network_of(model)
    try:
        program = network.program(settings.memory, summed)
        rows = sum(len(loss.compounds) for loss in network.losses("net", settings.tolerance).values())
    except NeedsSimulation as reason:
        needed = min(memory_needed(network.plan(summed)), _LARGEST_ESTIMATE)
        return Cost("simulation", needed, (Notice(f"{reason}.", "simulated"),))
    passes = memory_needed(program.plan, min(program.block, _USUAL_POINTS))
    return Cost("exact", passes + _COMPLEX_BYTES * _USUAL_POINTS * rows)
