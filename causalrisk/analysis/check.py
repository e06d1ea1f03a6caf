"""The size of a valid model, and what inference on it needs."""

from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.arguments import checks_kinds, main_target
from causalrisk.engine import DEFAULT, Settings, cost_of
from causalrisk.model import Model
from causalrisk.model.intervened import intervened
from causalrisk.model.model import cautions, losses_in
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.results import Column, Result, Section, Table, digits


@dataclass(frozen=True, repr=False)
class ModelCheck(Result):
    """The size of a valid model.

    Attributes
    ----------
    size : dict of str to int
        The number of each kind of node, and of links.
    memory_bytes : int
        An estimate of what exact inference needs at the usual grid sizes.
    method : {"exact", "simulation"}
        How its main total will be computed.
    model : Model
        The model that was asked.
    """

    model: Model
    memory_bytes: int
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
            f"Exact inference needs about {digits.gigabytes(self.memory_bytes)}."
            if self.method == "exact"
            else "It will be simulated."
        )
        return [f"{name} is valid. {needs}", Table("Size", [Column("part"), Column("number", "count")], rows)]


@checks_kinds
def check(model: Model, *, settings: Settings = DEFAULT) -> ModelCheck:
    """The model's size, and the memory that inference needs.

    A model's faults are listed when it is loaded.

    Parameters
    ----------
    model : Model
        The model to ask.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    ModelCheck
        The number of each kind of node, and whether inference can be exact.

    Examples
    --------
    >>> import causalrisk as cr
    >>> result = cr.check(cr.load("payments.yaml"))
    >>> result.size["losses"], result.method
    (4, 'exact')
    """
    for evidence in (node.evidence for nodes in (model.scenarios, model.actions) for node in nodes.values()):
        intervened(model, evidence.changes)  # refuses a change that leaves a node unusable
    summed = frozenset(loss for target in main_target(model) for loss in losses_in(model, target))
    cost = cost_of(model, summed, settings)
    return ModelCheck(model, cost.memory_bytes, cost.method, warnings=(*cautions(model), *cost.warnings))
