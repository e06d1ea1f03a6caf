"""One node with its numbers changed, without reading the rest of its model."""

from collections.abc import Mapping

from causalrisk.model.intervened import changed_node, changes_in
from causalrisk.model.model import Model
from causalrisk.model.nodes import Loss, Node
from causalrisk.model.numbers import Number
from causalrisk.model.overall import with_base
from causalrisk.model.parsing.entries import plain_copy, reading
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.references import Specification
from causalrisk.model.renumber import set_numbers


def node_with(model: Model, specification: Specification, number: Number, value: float) -> Node:
    return node_with_numbers(model, specification, {number: value})


def node_with_numbers(model: Model, specification: Specification, values: Mapping[Number, float]) -> Node:
    """`specification` is the model's. What other nodes attach to a loss, such as a shock or a policy, is left off.

    The base frequency of an `overall` loss is not solved again.
    """
    section, name = map(str, next(iter(values)).keys[:2])
    part = {section: {name: plain_copy(specification[section][name])}}
    set_numbers(part, {number.path: value for number, value in values.items()})
    with reading(part[section], name, doubts=True) as root:
        node = SECTIONS[section][1](root.mapping()[name], model._names)
    if isinstance(node, Loss) and (held := model.losses[name].base_factor) is not None:
        node = with_base(node, held)
    return changed_node(node, changes_in(model))
