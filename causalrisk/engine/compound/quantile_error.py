"""The errors of a quantile that refining the grid does not show: where the distribution is flat, or it is near zero."""

from causalrisk.engine.compound.grid import WRAP
from causalrisk.engine.compound.lattice import Lattice

_NUDGE = 1e-6
"""A share of the tail's chance: far above aliasing, and too small to move a quantile unless it is at a gap."""
_TIED_CHANCE = 2e-12
"""Twice the share of the tail's chance that `Lattice.quantile` takes for a tie."""
_MOST_BLUR = 100
"""Nudges. Where noise is larger still, a jump in the quantile is no sign of a gap."""
_GAP_SHARE = 0.01
"""A nudge that moves a quantile by this share of itself, ten thousand times its own size, has crossed a gap."""
_GAP_STEPS, _FADING_STEPS = 4, 2
"""Discretisation smears a sharp end over some steps. Moves beyond these show a gap, and a fading end below it."""
_SCALE_SHARE = 0.01
"""Of the interquartile range: a quantile nearer to zero than this is as good as zero."""


def nudge_of(tail: float) -> float:
    """The change in the tail's chance that steps across a gap."""
    return _NUDGE * min(tail, 1 - tail)


def flatness(lattice: Lattice, tail: float, value: float, is_atom: bool) -> tuple[float, bool]:
    """How far rounding in the chances may move a quantile, and whether it lies at the foot of a gap.

    A scenario with just the tail's chance leaves a gap between the ordinary years and itself. If the ordinary years end
    sharply, their end is the quantile. If they only fade into rounding, the true one is across the gap.
    """
    step, nudge = lattice.grid.step, nudge_of(tail)
    blur = 2 * lattice.noise(value) + (WRAP + _TIED_CHANCE) * tail
    smear = 0.0 if is_atom else step

    def moved(by: float) -> float:
        quantile = lattice.quantile(tail + by)
        return abs(quantile[0] - value) if quantile else step * lattice.grid.points

    if blur < _MOST_BLUR * nudge and moved(-max(nudge, blur)) > _GAP_SHARE * abs(value) + _GAP_STEPS * smear:
        return 0.0, moved(max(nudge, blur)) > _FADING_STEPS * smear
    return 0.0 if is_atom else moved(-blur), False


def least_scale(lattice: Lattice) -> float:
    """With gains a quantile may be near zero. Its error is then set against a share of the interquartile range."""
    if not lattice.grid.first or not (low := lattice.quantile(0.75)):
        return 0.0
    return _SCALE_SHARE * ((lattice.quantile(0.25) or (0.0, False))[0] - low[0])
