"""A quantity's table as a function of its distributions, with its bins held still."""

from collections.abc import Callable, Sequence

import numpy as np

from causalrisk.distributions import Amount
from causalrisk.engine.gradient.adjoints import NeedsDifferences, Term
from causalrisk.model.nodes import Node, Quantity, Value

_GAUSS = (1 + np.array([[-1], [1]]) / np.sqrt(3)) / 2
"""The two Gauss-Legendre nodes between 0 and 1."""


def _is_continuous(value: Value) -> bool:
    return isinstance(value, Amount) and not len(value.atoms()[0])


def change_by(terms: Sequence[Term], quantity: Quantity) -> Callable[[Node], float]:
    """The figure's first-order change when the quantity is replaced by one much like it.

    With the adjoint g, the change is the integral of g'(x) times the rise in P(X > x). Between the bins' centres g is
    taken as straight, which counts the moves within a bin too. Beside a threshold or a reading it jumps at the edge.
    An atom or a formula moves the bins themselves, and needs differences. So does a mean that rests on the last bin.
    """
    continuous = terms[0].conditioned.network.continuous
    edges, variable = continuous.edges[quantity.name], continuous.number[quantity.name]
    adjoint = np.asarray(sum(term.of_table(variable) for term in terms))
    steps = np.diff(adjoint.reshape(len(quantity.cases), -1, len(edges) + 1).sum(axis=1))
    bins = continuous.bins[quantity.name]
    heavy = any(term.points.with_mean for term in terms) and bins.heavy_tailed()
    exact = np.isin(bins.centres, list(bins.atoms))
    points = np.where(exact[:-1] | exact[1:], edges, bins.centres[:-1] + _GAUSS * np.diff(bins.centres))

    def change(node: Node) -> float:
        assert isinstance(node, Quantity)
        total = 0.0
        for by_edge, old, new in zip(steps, quantity.cases, node.cases, strict=True):
            if new.then != old.then:
                if heavy or not (_is_continuous(old.then) and _is_continuous(new.then)):
                    raise NeedsDifferences
                assert isinstance(old.then, Amount) and isinstance(new.then, Amount)
                total += float(by_edge @ (new.then.survival(points) - old.then.survival(points)).mean(axis=0))
        return total

    return change
