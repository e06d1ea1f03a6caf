"""A figure with one node changed by any amount, without another pass over the network.

The chance beyond an amount is linear in each factor, so it changes by just the factor's change times its adjoint.
A VaR follows from that as if the tail were a power law: VaR' / VaR = (tail' / tail)^(1 / index), where
index = VaR * density / tail. That ranks variants well. It is not a figure to show.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.engine.compound.distribution import LossFactor
from causalrisk.engine.factors.losses import plan_loss
from causalrisk.engine.gradient.adjoints import NeedsDifferences, Term, terms_of
from causalrisk.engine.gradient.chain import node_slopes
from causalrisk.engine.gradient.measure import Measure
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.errors import InputError
from causalrisk.model.model import under_a_policy
from causalrisk.model.nodes import Loss
from causalrisk.model.numbers import Number
from causalrisk.model.reread import node_with_numbers
from causalrisk.model.uncertain import Uncertain, names_in

_LEAST_SHARE = 1e-3
"""Of the chance. A tangent, or rounding, may take it below zero."""


class OneNode:
    def __init__(self, situation: Situation, measures: Sequence[Measure], indices: FloatArray) -> None:
        """`indices` holds the tail's index at each VaR, and 1 for a probability. Soft evidence is held as weights."""
        self.situation, self.indices, self.specification = situation, indices, situation.model.to_dict()
        self.figures = np.array([measure.of(situation)[0] for measure in measures])
        self.terms: list[list[Term]] = []
        if situation.record.method == "exact" and (self.figures > 0).all():
            with suppress(NeedsDifferences, NeedsSimulation):
                pairs = zip(measures, self.figures.tolist(), strict=True)
                self.terms = [terms_of(situation, measure, figure, ()) for measure, figure in pairs]
        self._stated: dict[str, FloatArray] = {}

    def figures_with(self, values: Mapping[Number, float]) -> FloatArray | None:
        """With these numbers of one node. None where that takes the whole engine."""
        section, name = next(iter(values)).keys[:2]
        if not self.terms or any("when" in number.keys[2:] for number in values):
            return None
        try:
            change = self._by_loss(str(name), values) if section == "losses" else self._by_slopes(values)
        except (NeedsDifferences, NeedsSimulation, InputError):
            return None
        ratio = np.maximum(1 + self.indices * change / self.figures, _LEAST_SHARE)
        return np.asarray(self.figures * ratio ** (1 / self.indices))

    def _by_slopes(self, values: Mapping[Number, float]) -> FloatArray:
        """A table is linear in its stated chances."""
        if any(number.keys[0] != "drivers" or number.scale != "chance" for number in values):
            raise NeedsDifferences
        evidence = self.situation.evidence
        slopes = [dict(node_slopes(terms, evidence, self.specification, list(values))) for terms in self.terms]
        if any(len(found) < len(values) for found in slopes):
            raise NeedsDifferences
        return np.array([sum(found[n.path] * (value - n.value) for n, value in values.items()) for found in slopes])

    def _by_loss(self, name: str, values: Mapping[Number, float]) -> FloatArray:
        model, conditioned = self.situation.model, self.terms[0][0].conditioned
        loss = model.losses[name]
        parts = [part for case in loss.cases for part in (case.then.count, case.then.severity)]
        binned = loss.draws or names_in(*parts) or any(isinstance(part, Uncertain) for part in parts)
        if binned or name in under_a_policy(model):
            raise NeedsDifferences
        if name not in self._stated:
            self._stated[name] = self._paired(name, conditioned.losses[name])
        node = node_with_numbers(model, self.specification, values)
        assert isinstance(node, Loss)
        planned = plan_loss(node, conditioned.network.continuous)
        if planned.scope != conditioned.network.planned[name].scope:
            raise NeedsDifferences
        built = planned.build(self.situation.evidence.view, conditioned.settings.tolerance)
        return self._paired(name, built) - self._stated[name]

    def _paired(self, name: str, loss: LossFactor) -> FloatArray:
        """Re(adjoint · rows), for each figure."""
        return np.array(
            [
                sum((t.of_loss(name) * t.points.rows(loss)[loss.which]).real.sum() for t in terms if name in t.losses)
                for terms in self.terms
            ]
        )
