"""The size of a valid model, what inference on it needs, and what in it looks wrong."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from causalrisk.analysis.arguments import checks_kinds, main_target
from causalrisk.analysis.beliefs import BeliefStanding, beliefs_table, standings_of, unmet_warnings
from causalrisk.analysis.concerns import loose_drivers, lowering_states, sizes_off_scale
from causalrisk.analysis.implied import Implied, implied_by
from causalrisk.analysis.map_signs import against_map
from causalrisk.engine import DEFAULT, Settings, cost_of, infer
from causalrisk.errors import InputError, Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.intervened import intervened
from causalrisk.model.model import cautions, in_causal_order, losses_in
from causalrisk.model.parsing.concerns import Concern
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.parsing.signs import to_losses
from causalrisk.results import Column, Result, Section, Table, digits

if TYPE_CHECKING:
    from causalrisk.maps.cognitive_map import CognitiveMap


@dataclass(frozen=True, repr=False)
class ModelCheck(Result):
    """The size of a valid model, and what in it looks wrong.

    Attributes
    ----------
    size : dict of str to int
        The number of each kind of node, and of links.
    memory_bytes : int
        An estimate of what exact inference needs at the usual grid sizes.
    method : {"exact", "simulation"}
        How its main total will be computed.
    concerns : tuple of Concern
        What is valid and likely wrong. Each has its `kind`, `node`, `cause` and `fix`, and is also a warning.
    beliefs : dict of str to BeliefStanding
        Each belief's `wanted` and `found` figure, and whether it is `met`.
    shown : Implied or None
        The `facts` that the node to show implies.
    map_links : int or None
        How many links were compared with a map.
    model : Model
        The model that was asked.
    """

    model: Model
    memory_bytes: int
    method: str
    concerns: tuple[Concern, ...] = field(default=(), kw_only=True)
    beliefs: Mapping[str, BeliefStanding] = field(default_factory=dict, kw_only=True)
    shown: Implied | None = field(default=None, kw_only=True)
    map_links: int | None = field(default=None, kw_only=True)

    @property
    def size(self) -> dict[str, int]:
        links = sum(
            len(node.parents)
            for nodes in (self.model.drivers, self.model.quantities, self.model.shocks, self.model.losses)
            for node in nodes.values()
        )
        size = {section: len(getattr(self.model, section)) for section in SECTIONS}
        return size | {"drivers": size["drivers"] - len(self.model._names.starts), "links": links}

    def _facts(self) -> dict[str, Any]:
        facts = {"valid": True, "size": self.size, "memory_bytes": self.memory_bytes, "method": self.method}
        facts["concerns"] = [asdict(c) | {"place": self.model._places.get(c.node) or None} for c in self.concerns]
        facts["beliefs"] = {name: standing.facts() for name, standing in self.beliefs.items()}
        if self.map_links is not None:
            facts["map_links"] = self.map_links
        return facts | ({"show": self.shown.facts} if self.shown else {})

    def sections(self) -> list[Section]:
        name = f"'{self.model.title}'" if self.model.title else "The model"
        rows = [[part, count] for part, count in self.size.items() if count]
        needs = (
            f"Exact inference needs about {digits.gigabytes(self.memory_bytes)}."
            if self.method == "exact"
            else "It will be simulated."
        )
        count, against = len(self.concerns), sum(concern.kind == "against_map" for concern in self.concerns)
        but = f", but {count} {'things look' if count > 1 else 'thing looks'} wrong: see the warnings" * bool(count)
        if self.map_links:
            needs += f" Links that agree with the map: {self.map_links - against} of the {self.map_links} compared."
        size = Table("Size", [Column("part"), Column("number", "count")], rows)
        beliefs = [beliefs_table(self.model.unit, {"found": self.beliefs})] if self.beliefs else []
        return [f"{name} is valid{but}. {needs}", *(self.shown.sections if self.shown else [size, *beliefs])]


@checks_kinds
def check(
    model: Model, *, show: str | None = None, cognitive_map: "CognitiveMap | None" = None, settings: Settings = DEFAULT
) -> ModelCheck:
    """The model's size, the memory that inference needs, and what is valid but likely wrong.

    A model's faults are listed when it is loaded.

    Parameters
    ----------
    model : Model
        The model to ask.
    show : str, optional
        A node whose table, counts and sizes are wanted.
    cognitive_map : CognitiveMap, optional
        The map whose signs the links should have.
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
    concerns, shown, map_links, notes = _concerns(model, settings), None, None, list[str]()
    beliefs = standings_of(model, settings)
    notes += unmet_warnings(beliefs, model.unit)
    if show is not None:
        shown = implied_by(situation := infer(model, Evidence(), settings), show)
        notes += situation.record.warnings
    if cognitive_map is not None:
        if not hasattr(cognitive_map, "concepts"):
            raise InputError("`cognitive_map` needs a CognitiveMap. Make one with `load_map(path)`.")
        against, map_links = against_map(model, cognitive_map)
        concerns += against
        if not map_links:
            words = "the map and the model share no link with a sign, so none was compared. Check that the names match."
            notes.append(Notice(words, "input"))
    return ModelCheck(
        model,
        cost.memory_bytes,
        cost.method,
        concerns=(*model._flipped, *concerns),
        beliefs=beliefs,
        shown=shown,
        map_links=map_links,
        warnings=(*cautions(model), *(_warning(model, concern) for concern in concerns), *cost.warnings, *notes),
    )


def _concerns(model: Model, settings: Settings) -> list[Concern]:
    """Besides the flipped links, which are among the model's own warnings."""
    if not model.losses:
        return []
    harm = to_losses(in_causal_order(model), model._links, model.losses)
    return [*lowering_states(model, harm, settings), *loose_drivers(model, harm), *sizes_off_scale(model)]


def _warning(model: Model, concern: Concern) -> Notice:
    place, subject = model._places.get(concern.node), f"{model._names.kinds[concern.node]} '{concern.node}'"
    return Notice(f"{place}: " * bool(place) + f"{subject} {concern.words}", "model")
