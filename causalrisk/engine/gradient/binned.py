"""A quantity's table as a function of its distributions, with its bins held still."""

from collections.abc import Callable, Sequence

import numpy as np

from causalrisk.distributions import Amount
from causalrisk.engine.gradient.adjoints import NeedsDifferences, Term
from causalrisk.model.nodes import Node, Quantity, Value


def _is_continuous(value: Value) -> bool:
    return isinstance(value, Amount) and not len(value.atoms()[0])


def change_by(terms: Sequence[Term], quantity: Quantity) -> Callable[[Node], float]:
    """The figure's first-order change when the quantity is replaced by one much like it.

    Raising P(X > edge) moves chance from the bin below that edge to the one above, so the change is the sum over edges
    of that rise times the step in the adjoint. An atom or a formula moves the bins themselves, and needs differences.
    So does a tail so heavy that the last bin's place matters.
    """
    continuous = terms[0].conditioned.network.continuous
    edges, variable = continuous.edges[quantity.name], continuous.number[quantity.name]
    adjoint = np.asarray(sum(term.of_table(variable) for term in terms))
    steps = np.diff(adjoint.reshape(len(quantity.cases), -1, len(edges) + 1).sum(axis=1))
    heavy = any(term.points.with_mean for term in terms) and continuous.bins[quantity.name].heavy_tailed()

    def change(node: Node) -> float:
        assert isinstance(node, Quantity)
        total = 0.0
        for by_edge, old, new in zip(steps, quantity.cases, node.cases, strict=True):
            if new.then != old.then:
                if heavy or not (_is_continuous(old.then) and _is_continuous(new.then)):
                    raise NeedsDifferences
                assert isinstance(old.then, Amount) and isinstance(new.then, Amount)
                total += float(by_edge @ (new.then.survival(edges) - old.then.survival(edges)))
        return total

    return change
