"""One node read again, with its numbers or a driver changed, without reading the rest of its model."""

from collections.abc import Mapping
from dataclasses import replace

from causalrisk.errors import InputError
from causalrisk.model.intervened import changed_node, changes_in
from causalrisk.model.model import Model
from causalrisk.model.nodes import Loss, Node
from causalrisk.model.numbers import Number
from causalrisk.model.overall import with_base
from causalrisk.model.parsing.entries import plain_copy, reading
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.references import Specification
from causalrisk.model.renumber import set_numbers
from causalrisk.model.years import last_year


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


def reads_beside(model: Model, section: str, name: str, node: object, driver: str, other: Model) -> bool:
    """Whether a node of `model`, as plain data, is still valid where a driver has its states and bands of `other`."""
    names, theirs, own = model._names, other._names, (driver, last_year(driver))
    names = replace(
        names,
        kinds={key: kind for key, kind in names.kinds.items() if key not in own or key in theirs.kinds},
        states={**names.states, **{key: theirs.states[key] for key in own if key in theirs.states}},
        bands={key: bands for key, bands in names.bands.items() if key != driver}
        | {key: bands for key, bands in theirs.bands.items() if key == driver},
    )
    try:
        with reading({name: node}, name) as root:
            SECTIONS[section][1](root.mapping()[name], names)
    except InputError:
        return False
    return True
