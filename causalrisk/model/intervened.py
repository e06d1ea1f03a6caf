"""A model with quantities and losses changed by `do`.

Only its nodes change. Its specification stays the stated one, so whatever reads that again, with other numbers perhaps,
gets a model to which the same changes can be applied once more.
"""

from collections.abc import Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import TYPE_CHECKING, TypeVar

from causalrisk.distributions import ONCE, Amount
from causalrisk.errors import InputError, listing
from causalrisk.model.evidence import Change
from causalrisk.model.nodes import Case, Effect, Insurance, Loss, Node, Quantity
from causalrisk.model.parsing.entries import reading
from causalrisk.model.parsing.quantities import check_values

if TYPE_CHECKING:
    from causalrisk.model.model import Model

N = TypeVar("N", bound=Node)


def changes_in(model: "Model") -> tuple[Change, ...]:
    return model._changes


def intervened(model: "Model", changes: tuple[Change, ...]) -> "Model":
    """The stated model with these changes, in place of any that it has. With none, the model as it is."""
    if not changes or changes == model._changes:
        return model
    stated, names = model._stated or model, {change.name for change in changes}
    for change in changes:
        _refuse_unusable(stated, change)
    quantities = {name: changed_node(node, changes) for name, node in stated.quantities.items()}
    losses = {name: changed_node(node, changes) for name, node in stated.losses.items()}
    processes = losses | {name: shock.process for name, shock in stated.shocks.items()}
    affected = processes if names & quantities.keys() else {name: losses[name] for name in names}
    with reading({name: {} for name in (*quantities, *affected)}, "the model") as root:
        imposing = f"imposing {listing(change.words for change in changes)},"
        entries = {name: entry.about(f"{imposing} '{name}'") for name, entry in root.mapping().items()}
        bounds = check_values(stated._order, quantities, affected, entries, stated._names)
    copy = object.__new__(type(model))
    copy.__dict__.update(model.__dict__, _stated=stated, _changes=changes, _bounds=bounds)
    copy.__dict__.update(quantities=MappingProxyType(quantities), losses=MappingProxyType(losses))
    return copy


def changed_node(node: N, changes: Sequence[Change]) -> N:
    """A multiplier is a last effect that always holds, so the stated effects keep their positions."""
    changed: Node = node
    for change in (change for change in changes if change.name == node.name):
        match changed, change.key, change.value:
            case Quantity() as quantity, "value", Amount() as value:
                changed = replace(quantity, cases=(Case({}, value),))
            case Loss() as loss, "insurance", Insurance() as terms:
                changed = replace(loss, insurance=terms)
            case Loss() as loss, "event", float(size):
                changed = replace(loss, certain_events=(*loss.certain_events, size))
            case Loss() as loss, "frequency" | "severity" as key, float(factor):
                changed = replace(loss, effects=(*loss.effects, Case({}, Effect(**{key: factor}))))
            case _:
                raise TypeError(f"{change} does not fit '{node.name}'")
    assert isinstance(changed, type(node))
    return changed


def _refuse_unusable(model: "Model", change: Change) -> None:
    if change.key == "frequency" and all(case.then.count is ONCE for case in model.losses[change.name].cases):
        raise InputError(
            f"cannot impose {change.words}: '{change.name}' has an `amount`, and so no frequency. Multiply its "
            "`severity`."
        )
    for policy in model.policies.values() if change.key == "insurance" else ():
        if change.name in policy.covers:
            raise InputError(
                f"cannot impose {change.words}: the policy '{policy.name}' covers '{change.name}', and two covers "
                "would pay it twice. Take it out of that policy, or change the policy's terms."
            )
