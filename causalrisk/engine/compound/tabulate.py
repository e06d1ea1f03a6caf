"""A whole distribution as a table, joined from grids at several scales, since no one grid serves body and tail."""

import math

import numpy as np

from causalrisk.distributions import Amount, Array
from causalrisk.distributions.amounts import Fixed, GeneralisedPareto
from causalrisk.distributions.derived import Mixture
from causalrisk.distributions.tabulated import Tabulated
from causalrisk.engine.compound.distribution import CompoundDistribution, LossFactor
from causalrisk.engine.compound.fft import GridInversion
from causalrisk.engine.compound.lattice import Lattice
from causalrisk.engine.compound.refinement import error_left
from causalrisk.engine.settings import Settings

_FAR_TAIL = 1e-9
_SHRINK = 8
_MOST_WINDOWS = 60


def tabulate(total: GridInversion, rarest_low: float = 1e-3) -> tuple[Amount, float]:
    """The table and its relative error. Low amounts are resolved down to the chance `rarest_low`."""
    floor = total.transforms.floor
    if not floor and total.all_zero > 1 - 1e-14:
        return Fixed(0.0), 0.0
    top = total.window(max(min(_FAR_TAIL, 1e-3 * (1 - total.all_zero)), 1e-12))
    negligible = 0.1 * total.tolerance * rarest_low * (1 - total.all_zero)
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
    refinement, probes = total.refinement(top), np.linspace(bottom, top, 41)[1:] - (top - bottom) * 0.0123
    history: list[Array] = []
    for stage, grid in enumerate(refinement.grids):
        lattice = total.lattice(grid)
        knots, tails = lattice.curve()
        at, before, after = (np.interp(probes * shift, knots, tails) for shift in (1, 0.99, 1.01))
        history.append(at)
        if refinement.exact:
            return lattice, 0.0
        scale = np.maximum(np.minimum(at, np.maximum(1 - at, rarest_low)), 15 * np.abs(before - after))
        errors = [error_left(values) for values in np.transpose(history).tolist()]
        error = float(np.max(errors / (np.maximum(scale, 0) + 10 * lattice.noise(top) / total.tolerance)))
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
        (np.abs(np.diff(spread, 2)) > 0.02 * scale + 100 * lattice.noise(top))
        & (amounts > max(bottom, top / _SHRINK))
        & (amounts <= top)
    )
    return grid.step / float(amounts[sharp].min()) if sharp.any() else 0.0


def _beyond(lattice: Lattice, end: float, tail: float, total: GridInversion) -> Amount:
    """A Pareto tail with the slope at the end of the table, and, if that can be told, the mean that is left."""
    if end >= total.ceiling or tail <= 0 or end <= 0:
        return Fixed(0.0)
    shape = math.log(1.25) / math.log(max(lattice.above(end / 1.25, True) / tail, 1.03))
    if math.isinf(total.mean):
        shape = max(shape, 1.0)
    elif shape > 0.5 and (excess := lattice.excess(end) / tail) > 0:
        shape = excess / (excess + end)
    return GeneralisedPareto(shape, shape * end)


def annual_amount(compound: CompoundDistribution, settings: Settings) -> tuple[Amount, float]:
    """A year's loss under one law as a single amount, and its relative error."""
    if compound.count.most() <= 1 and (chance := float(compound.count.expected())) <= 1:
        return compound.severity if chance == 1 else Mixture((Fixed(0.0), compound.severity), (1 - chance, chance)), 0.0
    alone = LossFactor(np.zeros((), dtype=int), (compound,))
    return tabulate(GridInversion((alone,), [np.ones(1)], lambda rows: rows[0][0], 1, settings))
