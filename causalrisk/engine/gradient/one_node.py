"""A figure with one node changed by any amount, without another pass over the network.

A chance is linear in each factor, so it changes by just the factor's change times its adjoint. A VaR is found
between the amounts at which the tail's adjoints are known. That sorts variants well, but is no figure to show.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.engine.compound.distribution import LossFactor
from causalrisk.engine.factors.losses import plan_loss
from causalrisk.engine.gradient.adjoints import NeedsDifferences, Term, terms_of
from causalrisk.engine.gradient.chain import stated_slopes
from causalrisk.engine.gradient.measure import Measure
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.errors import InputError
from causalrisk.model.horizon import copies_of, one_year
from causalrisk.model.model import under_a_policy
from causalrisk.model.nodes import Loss
from causalrisk.model.numbers import Number
from causalrisk.model.overall import moves_base, to_solve
from causalrisk.model.reread import node_with_numbers
from causalrisk.model.uncertain import Uncertain, names_in

_LEAST_SHARE = 1e-3
"""Of a chance. Rounding may take it below zero."""
_STEP, _MOST_STEPS = 10, 3
"""Adjoints are taken where the tail is so many times rarer or likelier than the last, so many times at most."""
_SMALL_CHANGE = 0.15
"""In the tail's logarithm. Up to this, the tail is as good as a power law."""
_BETWEEN = np.linspace(0, 1, 17)


@dataclass(frozen=True)
class _Anchor:
    figure: float
    terms: list[Term]
    stated: dict[str, float] = field(default_factory=dict)
    """Each loss as it stands, paired with its adjoint."""

    def paired(self, name: str, loss: LossFactor) -> float:
        """Re(adjoint · rows)."""
        terms = (term for term in self.terms if name in term.losses)
        return float(sum((term.of_loss(name) * term.points.rows(loss)[loss.which]).real.sum() for term in terms))

    @property
    def density(self) -> float:
        """At a VaR, whose terms are those of the chance below it, over minus the density."""
        return -1 / self.terms[0].scale


_Change = Callable[[_Anchor], float]
"""The first-order change in an anchor's figure."""


class OneNode:
    def __init__(self, situation: Situation, measures: Sequence[Measure]) -> None:
        """Of VaRs and probabilities. Soft evidence is held at its weights."""
        self.situation, self.measures, self.specification = situation, measures, situation.model.to_dict()
        self._anchors: dict[Measure, _Anchor | None] = {}
        stated = one_year(situation.model)
        self._moves_a_base = [moves_base(stated, name) for name in to_solve(stated)]

    def _anchor(self, measure: Measure) -> _Anchor:
        if measure not in self._anchors:
            self._anchors[measure] = None
            figure = measure.of(self.situation)[0]
            if self.situation.record.method == "exact" and figure > 0:
                self._anchors[measure] = _Anchor(figure, terms_of(self.situation, measure, figure, ()))
        if (anchor := self._anchors[measure]) is None:
            raise NeedsDifferences
        return anchor

    def figures_with(self, values: Mapping[Number, float]) -> FloatArray | None:
        """With these numbers of one node. None where that takes the whole engine."""
        if any("when" in number.keys[2:] for number in values):
            return None
        if any(moves(number.keys) for moves in self._moves_a_base for number in values):
            return None
        try:
            change = self._of_losses(values) if next(iter(values)).keys[0] == "losses" else self._of_table(values)
            at = cache(lambda measure: change(self._anchor(measure)))
            return np.array(
                [
                    self._var(measure, at)
                    if measure.kind == "var"
                    else max(self._anchor(measure).figure + at(measure), 0)
                    for measure in self.measures
                ]
            )
        except (NeedsDifferences, NeedsSimulation, InputError):
            return None

    def _var(self, measure: Measure, change: Callable[[Measure], float]) -> float:
        def point(step: int) -> tuple[float, float, float]:
            """log amount, log(the variant's tail there / the level's tail), and the tail's index."""
            if (tail := (1 - measure.level) / _STEP**step) >= 1 or abs(step) > _MOST_STEPS:
                raise NeedsDifferences
            anchor = self._anchor(at := replace(measure, level=round(1 - tail, 14)) if step else measure)
            moved = max(tail + change(at) * anchor.density, _LEAST_SHARE * tail)
            return math.log(anchor.figure), math.log(moved / (1 - measure.level)), anchor.figure * anchor.density / tail

        x, over, index = point(0)
        if abs(over) < _SMALL_CHANGE:
            return math.exp(x + over / index)
        step = direction = 1 if over > 0 else -1
        while (further := point(step))[1] * direction > 0:
            (x, over, index), step = further, step + direction
        # Between two anchors, the variant's tail bends as the model's own does.
        bend = (further[2] - index) * (further[0] - x) / 2
        overs = over + (further[1] - over) * _BETWEEN + bend * _BETWEEN * (1 - _BETWEEN)
        return math.exp(x + (further[0] - x) * np.interp(0, -direction * overs, _BETWEEN))

    def _of_table(self, values: Mapping[Number, float]) -> _Change:
        """A table is linear in its stated chances."""
        if any(number.keys[0] != "drivers" or number.scale != "chance" for number in values):
            raise NeedsDifferences

        def change(anchor: _Anchor) -> float:
            slopes = dict(stated_slopes(anchor.terms, self.situation.evidence, self.specification, list(values)))
            if len(slopes) < len(values):
                raise NeedsDifferences
            return sum(slopes[number.path] * (value - number.value) for number, value in values.items())

        return change

    def _of_losses(self, values: Mapping[Number, float]) -> _Change:
        """Over a horizon, the changes of the years add up, which is right to first order."""
        changes = [
            self._of_loss({copy: values[number] for number, copy in copies.items()})
            for _, copies in copies_of(self.situation.model, self.specification, list(values))
        ]
        return lambda anchor: sum(change(anchor) for change in changes)

    def _of_loss(self, values: Mapping[Number, float]) -> _Change:
        name = str(next(iter(values)).keys[1])
        model, conditioned = self.situation.model, self._anchor(self.measures[0]).terms[0].conditioned
        loss = model.losses[name]
        parts = [part for case in loss.cases for part in (case.then.count, case.then.severity)]
        binned = loss.draws or names_in(*parts) or any(isinstance(part, Uncertain) for part in parts)
        if binned or name in under_a_policy(model) or (loss.certain_events and loss.insurance):
            raise NeedsDifferences
        planned = plan_loss(self._loss_with(loss, values), conditioned.network.continuous)
        if planned.scope != conditioned.network.planned[name].scope:
            raise NeedsDifferences
        built = planned.build(self.situation.evidence.view, conditioned.settings.tolerance)

        def change(anchor: _Anchor) -> float:
            if name not in anchor.stated:
                anchor.stated[name] = anchor.paired(name, conditioned.losses[name])
            return anchor.paired(name, built) - anchor.stated[name]

        return change

    def _loss_with(self, loss: Loss, values: Mapping[Number, float]) -> Loss:
        """The effects are most of the reading, so they are not read again: a multiplier is set in place."""
        effects, others = list(loss.effects), {}
        for number, value in values.items():
            match number.keys[2:]:
                case ("effects", int(index), "frequency"):
                    effects[index] = replace(effects[index], then=replace(effects[index].then, frequency=value))
                case ("effects", int(index), "severity"):
                    effects[index] = replace(effects[index], then=replace(effects[index].then, severity=value))
                case _:
                    others[number] = value
        stated = self.specification["losses"][loss.name]
        bare = {"losses": {loss.name: {key: part for key, part in stated.items() if key != "effects"}}}
        node = node_with_numbers(self.situation.model, bare, others) if others else loss
        assert isinstance(node, Loss)
        return replace(node, effects=tuple(effects))
