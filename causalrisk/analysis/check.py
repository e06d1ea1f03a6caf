"""The size of a valid model, and what inference on it needs."""

from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.arguments import main_target
from causalrisk.engine.dependence import require_conditional_independence
from causalrisk.engine.factors.network import gigabytes, memory_needed, network_of
from causalrisk.engine.settings import DEFAULT, NeedsSimulation, OnlySimulated, Settings
from causalrisk.model import Model
from causalrisk.model.model import cautions, losses_in
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.results import Column, Result, Section, Table

_USUAL_POINTS = 8192
_SIMULATION_BYTES = 200_000_000
"""About what a batch of years takes, whatever the model."""


@dataclass(frozen=True, repr=False)
class ModelCheck(Result):
    model: Model
    memory_bytes: int
    """An estimate of what exact inference needs at the usual grid sizes."""
    method: str

    @property
    def size(self) -> dict[str, int]:
        links = sum(
            len(node.parents)
            for nodes in (self.model.drivers, self.model.quantities, self.model.shocks, self.model.losses)
            for node in nodes.values()
        )
        return {section: len(getattr(self.model, section)) for section in SECTIONS} | {"links": links}

    def _facts(self) -> dict[str, Any]:
        return {"valid": True, "size": self.size, "memory_bytes": self.memory_bytes, "method": self.method}

    def sections(self) -> list[Section]:
        name = f"'{self.model.title}'" if self.model.title else "The model"
        rows = [[part, count] for part, count in self.size.items() if count]
        needs = (
            f"Exact inference needs about {gigabytes(self.memory_bytes)}."
            if self.method == "exact"
            else "It will be simulated."
        )
        return [f"{name} is valid. {needs}", Table("Size", [Column("part"), Column("number", "count")], rows)]


def check(model: Model, *, settings: Settings = DEFAULT) -> ModelCheck:
    """The model's size and the memory that inference needs. A model's faults are listed when it is loaded."""
    summed = frozenset(loss for target in main_target(model) for loss in losses_in(model, target))
    try:
        require_conditional_independence(model, summed, "net")
    except OnlySimulated:
        return ModelCheck(model, _SIMULATION_BYTES, "simulation", warnings=cautions(model))
    network = network_of(model)
    try:
        program = network.program(settings.memory, summed)
        transforms = 16 * _USUAL_POINTS * sum(len(loss.compounds) for loss in network.losses().values())
    except NeedsSimulation as reason:
        needed = min(memory_needed(network.plan(summed)), 10**300)
        return ModelCheck(model, needed, "simulation", warnings=(*cautions(model), f"{reason}."))
    needed = memory_needed(program.plan, min(program.block, _USUAL_POINTS)) + transforms
    return ModelCheck(model, needed, "exact", warnings=cautions(model))
