"""One node with one number changed, without reading the rest of its model."""

from causalrisk.model.model import Model
from causalrisk.model.nodes import Node
from causalrisk.model.numbers import Number, set_numbers
from causalrisk.model.parsing.entries import plain_copy, reading
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.references import Specification


def node_with(model: Model, specification: Specification, number: Number, value: float) -> Node:
    """`specification` is the model's. What other nodes attach to a loss, such as a shock or a policy, is left off."""
    section, name = map(str, number.keys[:2])
    part = {section: {name: plain_copy(specification[section][name])}}
    set_numbers(part, {number.path: value})
    with reading(part[section], name) as root:
        node = SECTIONS[section][1](root.mapping()[name], model._names)
    return node
