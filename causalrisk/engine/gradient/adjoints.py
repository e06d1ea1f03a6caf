"""A figure's derivative by each table and by each loss's transforms.

Every figure is made of terms Re(c · L), where L is the transform of a sum on a contour and at one more point. There a
loss's transform is 1 + i h mean, for a tiny h (the complex step), so a cotangent of a - i b / h gives a + b mean.
With a set to minus the rest of the term, the reverse pass also allows for the change in the evidence's probability:
d(N / Z) = (dN - (N / Z) dZ) / Z.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray, InexactArray
from causalrisk.engine.compound.contour import FIRST_POINTS, Contour, contour_near
from causalrisk.engine.compound.distribution import LossFactor
from causalrisk.engine.compound.inversion import Inversion
from causalrisk.engine.compound.inversion import Term as FourierTerm
from causalrisk.engine.compound.laplace import loss_on_contour
from causalrisk.engine.compound.series import Series
from causalrisk.engine.exact.conditioned import Conditioned
from causalrisk.engine.gradient.density import density_across_bins, density_on_grid
from causalrisk.engine.gradient.measure import Measure
from causalrisk.engine.query import Situation
from causalrisk.model.evidence import Likelihood, SoftEvidence, only
from causalrisk.model.model import losses_in

COMPLEX_STEP = 1e-60
"""h. Its square times any product of means is lost in rounding, and it stays far from underflow."""
_SINGULAR = 1e-9
"""The chances of a soft finding sum to 1, which leaves singular values that are only rounding."""
_AGREEMENT = 3e-3
"""A series serves if its tail and density are this close, relatively. Differences on the grid are no better."""
_AROUND = np.linspace(-2, 2, 7)
"""In units of T / K: one wave of the ripple that a jump leaves."""
_DOUBLINGS = 4
"""As many sizes of contour as the figures themselves try."""


class NeedsDifferences(Exception):
    """The reverse pass cannot give this slope."""


@dataclass(frozen=True)
class Points:
    """Where the losses' transforms are taken: on a contour, if any, and then at the complex step."""

    contour: Contour | None = None
    with_mean: bool = False
    on_grid: bool = False
    """The points are then a grid's frequencies, and only the adjoints of tables are used."""

    def rows(self, loss: LossFactor) -> ComplexArray:
        if self.on_grid:
            raise NeedsDifferences
        last = 1 + 1j * COMPLEX_STEP * (loss.means if self.with_mean else np.zeros(len(loss.compounds)))
        if not np.isfinite(last).all():
            raise NeedsDifferences
        if self.contour is None:
            return np.asarray(last[:, None])
        if (transforms := loss_on_contour(loss, self.contour)) is None:
            raise NeedsDifferences
        return np.column_stack([transforms.rows, last])


@dataclass(frozen=True)
class Term:
    """The figure's differential is the sum over terms of scale * Re(adjoint · the change in its input)."""

    conditioned: Conditioned
    points: Points
    losses: tuple[str, ...]
    adjoints: dict[int, InexactArray]
    scale: float = 1.0

    def of_loss(self, name: str) -> ComplexArray:
        """With an axis for each of the loss's parents, then one for the points."""
        return np.asarray(self.scale * self.adjoints[self.conditioned.network.loss_input[name]], dtype=complex)

    def of_table(self, variable: int) -> FloatArray:
        return np.asarray(self.scale * self.adjoints[len(self.conditioned.network.sizes) + variable].real)

    def of_log_weights(self, driver: str) -> FloatArray:
        """By the logarithm of the likelihood of each state."""
        index = self.conditioned.network.number[driver]
        return np.atleast_1d(self.scale * (self.adjoints[index] * self.conditioned.passes().values[index]).real)


def _term(conditioned: Conditioned, losses: tuple[str, ...], points: Points, cotangent: ComplexArray) -> Term:
    network = conditioned.network
    if conditioned.rescaled or conditioned.has_ranges:
        raise NeedsDifferences
    transforms = {
        network.loss_input[name]: (conditioned.losses[name].which, points.rows(conditioned.losses[name]))
        for name in losses
    }
    wanted = {*range(2 * len(network.sizes)), *transforms}
    return Term(conditioned, points, losses, conditioned.passes(losses).gradient(transforms, cotangent, wanted))


def _scaled(terms: Sequence[Term], factor: float) -> list[Term]:
    return [replace(term, scale=term.scale * factor) for term in terms]


def _series_at(total: Inversion, amount: float, above: float) -> Series:
    """A series that gives this chance above the amount, and a density that halving its points leaves alone.

    The chance may be the grid's. Insurance leaves many light atoms, which the contour cannot rule out by itself.
    """
    if amount <= 0 or all(loss.is_discrete for loss in total.contour.losses):
        raise NeedsDifferences
    for doublings in range(_DOUBLINGS):
        contour = contour_near(amount, FIRST_POINTS * 2**doublings)
        if (series := total.contour.series(contour)) is None:
            break
        near = amount + _AROUND * contour.period / contour.count
        ripple = np.abs(contour.invert(series.laplace, near) - contour.halved.invert(series.laplace, near)).max()
        missed = abs(float(series.tail(amount)) - above)
        if ripple < _AGREEMENT * series.density(amount) and missed < _AGREEMENT * min(above, 1 - above):
            return series
    raise NeedsDifferences


def _log_probability(situation: Situation) -> list[Term]:
    """d log P = dZ / Z + (d P(sum <= high) - d P(sum <= low)) / P(range), where the evidence has a range."""
    conditioned, event = situation.exact.main
    if situation.log_probability == -math.inf:
        raise NeedsDifferences
    terms = [_term(conditioned, (), Points(), np.ones(1, dtype=complex))]
    if event:
        for sign, amount, tail in ((-1, event.range.low, event.low), (1, event.range.high, event.high)):
            if math.isfinite(amount):
                inclusive = event.range.with_high if sign > 0 else not event.range.with_low
                try:
                    series = _series_at(conditioned.total(event.losses), amount, tail.above)
                    below = [_below(conditioned, event.losses, series, amount)]
                except NeedsDifferences:
                    below = _below_on_grid(conditioned, event.losses, amount, inclusive)
                terms += _scaled(below, sign / event.chance)
    return terms


def _below(conditioned: Conditioned, losses: tuple[str, ...], series: Series, amount: float) -> Term:
    cotangent = series.contour.cotangent(amount)
    chance = (cotangent @ series.laplace).real
    return _term(conditioned, losses, Points(series.contour), np.append(cotangent, -chance))


def _below_on_grid(conditioned: Conditioned, losses: tuple[str, ...], amount: float, inclusive: bool) -> list[Term]:
    total = conditioned.total(losses)
    tail = total.grid.cut(amount, inclusive)
    parts = total.terms_up_to(amount, inclusive, tail, min(tail.above, 1 - tail.above), False)
    return _on_grid(conditioned, losses, parts)


def _excess_on_grid(conditioned: Conditioned, losses: tuple[str, ...], amount: float) -> list[Term]:
    """E[(S - amount)+] = E[S] - amount + E[(amount - S)+], on a grid that keeps the mean."""
    total = conditioned.total(losses)
    lattice = total.grid.cut(amount, True).lattice
    if lattice is None or (grid := lattice.grid).first or grid.rounds:
        raise NeedsDifferences
    short = (amount - grid.step * np.arange(grid.trusted)).clip(0)
    below = _on_grid(conditioned, losses, [FourierTerm(total.grid.transforms.rows(grid), grid.cotangent(short))])
    return [*below, _of_mean(conditioned, losses, total.mean)]


def _of_mean(conditioned: Conditioned, losses: tuple[str, ...], mean: float) -> Term:
    return _term(conditioned, losses, Points(None, True), np.array([-mean - 1j / COMPLEX_STEP]))


def _on_grid(conditioned: Conditioned, losses: tuple[str, ...], parts: Sequence[FourierTerm]) -> list[Term]:
    if conditioned.rescaled or conditioned.has_ranges:
        raise NeedsDifferences
    passes, network, terms = conditioned.passes(losses), conditioned.network, []
    for part in parts:
        transforms = {
            network.loss_input[name]: (
                conditioned.losses[name].which,
                np.pad(rows, ((0, 0), (0, 1)), constant_values=1),
            )
            for name, rows in zip(losses, part.rows, strict=True)
        }
        cotangent = np.append(part.cotangent, -(part.cotangent @ passes.transform(transforms)[:-1]).real)
        adjoints = passes.gradient(transforms, cotangent.astype(complex), range(2 * len(network.sizes)))
        terms.append(Term(conditioned, Points(on_grid=True), losses, adjoints))
    if not terms:
        raise NeedsDifferences
    return terms


def _of_amount(situation: Situation, measure: Measure, figure: float) -> list[Term]:
    """dVaR = -dP(S <= VaR) / density, and dES = dE[(S - VaR)+] / (1 - level), both with the VaR held."""
    losses = tuple(sorted(losses_in(situation.model, measure.target)))
    conditioned, event = situation.exact.main
    if event:
        raise NeedsDifferences
    if measure.kind == "mean":
        return [_of_mean(conditioned, losses, figure - situation.exact.certain(losses))]
    total = conditioned.total(losses)
    figures = total.figures(measure.level)
    try:
        series = _series_at(total, figures.var, 1 - measure.level)
    except NeedsDifferences:
        if measure.kind == "es":
            return _scaled(_excess_on_grid(conditioned, losses, figures.var), 1 / (1 - measure.level))
        binned = density_across_bins(total, measure.level) if situation.model.quantities else None
        if not (density := binned or density_on_grid(total, figures.var)):
            raise
        return _scaled(_below_on_grid(conditioned, losses, figures.var, True), -1 / density)
    if measure.kind == "var":
        return _scaled([_below(conditioned, losses, series, figures.var)], -1 / series.density(figures.var))
    # The excess has the transform mean / s - (1 - L) / s^2.
    contour = series.contour
    waves = contour.weights * np.exp(contour.points * figures.var) / contour.points / contour.period
    cotangent, by_mean = waves / contour.points, waves.real.sum()
    last = -(cotangent @ series.laplace).real - by_mean * (total.mean + 1j / COMPLEX_STEP)
    return _scaled(
        [_term(conditioned, losses, Points(contour, True), np.append(cotangent, last))], 1 / (1 - measure.level)
    )


def _log_ratio(narrowed: Situation, situation: Situation) -> list[Term]:
    return [*_log_probability(narrowed), *_scaled(_log_probability(situation), -1)]


def _holding(situation: Situation, terms: list[Term], soft: Sequence[SoftEvidence]) -> list[Term]:
    """Soft evidence holds some chances m, by likelihoods w that move with the numbers. By the implicit function
    theorem, dF is its value at fixed w less lambda · d log m, where lambda · d log m / d log w = dF / d log w."""
    groups = [
        (finding.name, list(group))
        for finding in soft
        for group, chance in zip(finding.groups, finding.chances, strict=True)
        if chance > 0
    ]

    def by_weights(some: Sequence[Term]) -> list[float]:
        return [sum(float(term.of_log_weights(name)[group].sum()) for term in some) for name, group in groups]

    held = []
    for name, group in groups:
        states = situation.model.drivers[name].states
        held.append(_log_ratio(situation.also([Likelihood(name, only([states[i] for i in group], states))]), situation))
    multipliers = np.linalg.lstsq(np.transpose([*map(by_weights, held)]), by_weights(terms), rcond=_SINGULAR)[0]
    return terms + [term for some, by in zip(held, multipliers.tolist(), strict=True) for term in _scaled(some, -by)]


def terms_of(situation: Situation, measure: Measure, figure: float, soft: Sequence[SoftEvidence]) -> list[Term]:
    """For a figure that the exact back end gave."""
    if measure.kind == "probability":
        if situation.evidence.also(measure.findings(situation.model)).large_events():
            raise NeedsDifferences  # a loss's numbers then move a table of the network too
        terms = _scaled(_log_ratio(situation.also(measure.findings(situation.model)), situation), figure)
    else:
        terms = _of_amount(situation, measure, figure)
    if len({id(term.conditioned.network.variables) for term in terms}) > 1 and situation.model.quantities:
        raise NeedsDifferences  # a finding on a quantity has bins of its own
    return _holding(situation, terms, soft) if soft else terms
