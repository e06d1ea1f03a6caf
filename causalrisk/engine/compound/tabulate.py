"""A whole distribution as a table, joined from grids at several scales, since no one grid serves body and tail."""

import math

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Amount
from causalrisk.distributions.amounts import Fixed, GeneralisedPareto
from causalrisk.distributions.derived import Mixture
from causalrisk.distributions.tabulated import Tabulated
from causalrisk.engine.compound.distribution import CompoundDistribution, LossFactor
from causalrisk.engine.compound.fft import GridInversion
from causalrisk.engine.compound.lattice import Lattice
from causalrisk.engine.compound.refinement import error_left
from causalrisk.engine.settings import Settings

_FAR_TAIL = 1e-9
"""The table ends at this chance, which a grid still tells from its noise. A Pareto tail follows."""
_RARE_LOSS_TAIL = 1e-3
"""For a very rare loss it goes on to this share of the years with a loss."""
_FARTHEST_TAIL = 1e-12
"""But never beyond this chance, where nothing but noise is left."""
_NEVER = 1e-14
"""A chance of any loss below this is rounding."""
_RAREST_LOW = 1e-3
"""Low amounts matter little to capital, so by default they are resolved only down to this chance."""
_UNRESOLVED_SHARE = 0.1
"""The share of the tolerance that the amounts below the last window may use up."""
_SHRINK = 8
"""Each window is this many times shorter than the last, and serves only the amounts above the next."""
_MOST_WINDOWS = 60
"""These span 54 powers of ten."""
_PROBES = 40
"""The amounts in each window at which convergence is judged."""
_PROBE_OFFSET = 0.0123
"""An odd share of the window, which keeps the probes off round amounts, where atoms lie."""
_ASIDE = 0.01
"""The slope at a probe is measured this share of its amount to either side."""
_SLOPE_ALLOWANCE = 15
"""Times the change across that span: an error in chance is excused if moving by 0.3 of the tolerance explains it."""
_PROBE_NOISE, _PEAK_NOISE = 10, 100
"""Multiples of the rounding noise that are no error at a probe, and no peak at any of the many points between."""
_SHARP = 0.02
"""A second difference above this share of the chance marks a peak that the grid does not resolve."""
_TAIL_SPAN = 1.25
"""The tail's index is measured over this ratio of amounts: short, yet many steps long."""
_LEAST_DECAY = 1.03
"""The least fall in chance taken over that span, which caps the Pareto shape at about 7.5."""
_HEAVY_SHAPE = 0.5
"""Above this shape the variance is infinite, and the mean beyond the table is large enough to measure."""


def tabulate(total: GridInversion, rarest_low: float = _RAREST_LOW) -> tuple[Amount, float]:
    """The table and its relative error. Low amounts are resolved down to the chance `rarest_low`."""
    floor = total.transforms.floor
    if not floor and total.all_zero > 1 - _NEVER:
        return Fixed(0.0), 0.0
    top = total.window(max(min(_FAR_TAIL, _RARE_LOSS_TAIL * (1 - total.all_zero)), _FARTHEST_TAIL))
    negligible = _UNRESOLVED_SHARE * total.tolerance * rarest_low * (1 - total.all_zero)
    pieces, worst, far = [], 0.0, None
    for windows_left in reversed(range(_MOST_WINDOWS)):
        bottom = top / _SHRINK if top / _SHRINK > -floor and windows_left else floor
        lattice, error = _resolved(total, bottom, top, rarest_low)
        far, worst = far or (lattice, top), max(worst, error)
        knots, tails = lattice.curve()
        if 1 - lattice.above(bottom, True) - total.all_zero < negligible or bottom == floor:
            pieces.append((knots[knots <= top], tails[knots <= top]))
            break
        pieces.append((knots[inside := (knots > bottom) & (knots <= top)], tails[inside]))
        top = bottom
    knots, tails = (np.concatenate(column[::-1]) for column in zip(*pieces, strict=True))
    tails[0] = 1.0
    tails = np.minimum.accumulate(np.clip(tails, 0, 1))
    assert far is not None
    return Tabulated(np.minimum(knots, total.ceiling), tails, _beyond(far[0], knots[-1], tails[-1], total)), worst


def _resolved(total: GridInversion, bottom: float, top: float, rarest_low: float) -> tuple[Lattice, float]:
    """A lattice on which each probe has the right chance, or else lies where that chance is right a little aside."""
    refinement, probes = (
        total.refinement(top),
        np.linspace(bottom, top, _PROBES + 1)[1:] - (top - bottom) * _PROBE_OFFSET,
    )
    history: list[FloatArray] = []
    for stage, grid in enumerate(refinement.grids):
        lattice = total.lattice(grid)
        knots, tails = lattice.curve()
        at, before, after = (np.interp(probes * shift, knots, tails) for shift in (1, 1 - _ASIDE, 1 + _ASIDE))
        history.append(at)
        if refinement.exact:
            return lattice, 0.0
        scale = np.maximum(np.minimum(at, np.maximum(1 - at, rarest_low)), _SLOPE_ALLOWANCE * np.abs(before - after))
        errors = [error_left(values) for values in np.transpose(history).tolist()]
        error = float(np.max(errors / (np.maximum(scale, 0) + _PROBE_NOISE * lattice.noise(top) / total.tolerance)))
        error = max(error, _sharp_edge(lattice, bottom, top, rarest_low))
        if error <= total.tolerance and stage >= refinement.settled_from:
            break
    return lattice, error


def _sharp_edge(lattice: Lattice, bottom: float, top: float, rarest_low: float) -> float:
    """The relative error in amount that a peak too narrow for the grid may hide between the probes."""
    grid, spread = lattice.grid, lattice.masses - lattice.atoms
    amounts = (np.arange(1, grid.trusted - 1) + grid.first) * grid.step
    tails = 1 - np.cumsum(lattice.masses)[:-2]
    scale = np.minimum(tails, np.maximum(1 - tails, rarest_low))
    sharp = (
        (np.abs(np.diff(spread, 2)) > _SHARP * scale + _PEAK_NOISE * lattice.noise(top))
        & (amounts > max(bottom, top / _SHRINK))
        & (amounts <= top)
    )
    return grid.step / float(amounts[sharp].min()) if sharp.any() else 0.0


def _beyond(lattice: Lattice, end: float, tail: float, total: GridInversion) -> Amount:
    """A Pareto tail with the slope at the end of the table, and, if that can be told, the mean that is left.

    P(S > x) falls as x^(-1 / shape), and its mean excess over `end` is end * shape / (1 - shape).
    """
    if end >= total.ceiling or tail <= 0 or end <= 0:
        return Fixed(0.0)
    shape = math.log(_TAIL_SPAN) / math.log(max(lattice.above(end / _TAIL_SPAN, True) / tail, _LEAST_DECAY))
    if math.isinf(total.mean):
        shape = max(shape, 1.0)
    elif shape > _HEAVY_SHAPE and (excess := lattice.excess(end) / tail) > 0:
        shape = excess / (excess + end)
    return GeneralisedPareto(shape, shape * end)


def annual_amount(compound: CompoundDistribution, settings: Settings) -> tuple[Amount, float]:
    """A year's loss under one compound distribution as a single amount, and its relative error."""
    if compound.count.most() <= 1 and (chance := float(compound.count.expected())) <= 1:
        return compound.severity if chance == 1 else Mixture((Fixed(0.0), compound.severity), (1 - chance, chance)), 0.0
    alone = LossFactor(np.zeros((), dtype=int), (compound,))
    return tabulate(GridInversion((alone,), [np.ones(1)], lambda rows: rows[0][0], 1, settings))
