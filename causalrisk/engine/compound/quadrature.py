"""A severity's Laplace transform on a contour, by Gauss-Legendre quadrature of its survival function S.

    E[exp(-s X)] - 1 = -s * integral of exp(-s y) S(y) dy
    E[X exp(-s X)]   = integral of (1 - s y) exp(-s y) S(y) dy

with S - 1 in place of S below zero. The integrals stop at 2 T. That caps the severity there, which changes no chance
at an amount below. All severities share their panels: geometric towards zero, then even, where the sum over panels is
a discrete Fourier transform. The limited mean gives each panel's true area. A panel that misses it, or that holds an
atom or a kink, is split until it does not, and its parts are interpolated back onto the shared nodes.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from causalrisk.arrays import BoolArray, ComplexArray, FloatArray
from causalrisk.cache import cached
from causalrisk.distributions import Amount
from causalrisk.engine.compound.contour import DAMPING, Contour
from causalrisk.engine.compound.grid import lowest

_ORDER = 8
"""Nodes a panel. An even panel spans one wave of the last point, which these integrate to 1e-10."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)
_HALVINGS = 23
"""Geometric panels. What is left is 1e-9 of 2 T wide, and counts by its area alone."""
_OWN_SHARE, _WHOLE_SHARE = 1e-8, 1e-11
"""A panel may miss this share of its own area, plus this share of the whole, which is a little above rounding."""
_PARTS, _MOST_SPLITS = 4, 14
"""A panel that misses is split in so many, so many times. That resolves a density which is infinite at a kink."""
_MOST_MISSES = 2000
"""More panels than this miss only where the limited mean is itself too rough to judge by."""
_STEPS_AN_OCTAVE, _OCTAVES = 7, 19
"""The amounts at which a peak is looked for. Below these, a comb of peaks moves a quantile by under 1e-5."""
_PEAK_SHARE = 0.5
"""A peak has this share of the chance from y / 2 to 2 y within 10% of y: a normal with sd under 15% of its mean."""
_NO_CHANCE = 1e-10
"""A difference of two chances below this may be rounding."""


class SeverityTransform(NamedTuple):
    less_one: ComplexArray
    """E[exp(-s X)] - 1 at each point."""
    by_amount: ComplexArray
    """E[X exp(-s X)]."""
    peaks: int
    """How many amounts other than zero hold an atom, or else 1 if there is a narrow peak."""


@dataclass(frozen=True, eq=False)
class _Panels:
    """In units of 2 T. Each row of `nodes` and `weights` is a panel."""

    edges: FloatArray
    nodes: FloatArray
    weights: FloatArray
    geometric: FloatArray
    """exp(-s y) at the nodes of the geometric panels, with real and imaginary parts side by side."""
    damping: FloatArray
    phases: ComplexArray
    """At the even panels' nodes, exp(-s y) = damping[panel, node] * phases[k, node] * exp(-2 pi i k panel / K)."""

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in vars(self).values())

    def transform(self, masses: FloatArray) -> ComplexArray:
        """The sum of mass * exp(-s y) over the nodes, for each set of masses on the first axis."""
        near = (masses[:, : _HALVINGS + 1].reshape(len(masses), -1) @ self.geometric).view(complex)
        even = masses[:, _HALVINGS:] * self.damping
        sums: ComplexArray = near + np.einsum("akn,kn->ak", np.fft.fft(even, axis=1), self.phases)
        return sums


def _gauss(left: FloatArray, right: FloatArray) -> tuple[FloatArray, FloatArray]:
    half = (right - left)[:, None] / 2
    return left[:, None] + half * (1 + _NODES), half * _WEIGHTS


@cached
def _panels(count: int) -> _Panels:
    edges = np.concatenate([[0.0], 0.5 ** np.arange(_HALVINGS, 0, -1), np.arange(1, count + 1)]) / count
    nodes, weights = _gauss(edges[:-1], edges[1:])
    turns = -2j * np.pi * np.arange(count)
    geometric = np.exp(np.multiply.outer(nodes[: _HALVINGS + 1].ravel(), turns - DAMPING)).view(float)
    damping = np.exp(-DAMPING * nodes[_HALVINGS:])
    damping[0] = 0  # the geometric panels stand for the first even one
    return _Panels(edges, nodes, weights, geometric, damping, np.exp(np.outer(turns, (1 + _NODES) / 2 / count)))


def _misses(masses: FloatArray, areas: FloatArray, whole: float) -> BoolArray:
    missed: BoolArray = ~(np.abs(masses.sum(axis=1) - areas) <= _OWN_SHARE * np.abs(areas) + _WHOLE_SHARE * whole)
    return missed


def _split_until_right(
    severity: Amount, left: FloatArray, right: FloatArray, whole: float
) -> tuple[FloatArray, FloatArray] | None:
    """The nodes and masses of these panels, or None if splitting does not give their areas."""
    done = []
    for _ in range(_MOST_SPLITS):
        (nodes, weights), gain = _gauss(left, right), left < 0
        masses = weights * (severity.survival(nodes) - gain[:, None])
        areas = severity.limited_mean(right) - severity.limited_mean(left) - gain * (right - left)
        missed = _misses(masses, areas, whole)
        done.append((nodes[~missed].ravel(), masses[~missed].ravel()))
        if not missed.any():
            return np.concatenate([nodes for nodes, _ in done]), np.concatenate([masses for _, masses in done])
        if missed.sum() > _MOST_MISSES:
            break
        edges = np.linspace(left[missed], right[missed], _PARTS + 1, axis=1)
        left, right = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    return None


def _onto_shared_nodes(nodes: FloatArray, masses: FloatArray, edges: FloatArray) -> FloatArray:
    """Masses on each panel's own nodes that have the same moments up to the seventh, by Legendre polynomials."""
    panel = np.clip(np.searchsorted(edges, nodes) - 1, 0, len(edges) - 2)
    within = 2 * (nodes - edges[panel]) / np.diff(edges)[panel] - 1
    legendre = np.polynomial.legendre.legvander
    moments = [np.bincount(panel, masses * column, len(edges) - 1) for column in legendre(within, _ORDER - 1).T]
    shared: FloatArray = (np.transpose(moments) * (np.arange(_ORDER) + 0.5)) @ legendre(_NODES, _ORDER - 1).T * _WEIGHTS
    return shared


def _has_peak(severity: Amount, reach: float) -> bool:
    amounts = reach * 2.0 ** (-np.arange(_STEPS_AN_OCTAVE * _OCTAVES) / _STEPS_AN_OCTAVE)
    tails, octave = severity.survival(np.array([amounts, -amounts])), _STEPS_AN_OCTAVE
    wide = np.abs(tails[:, 2 * octave :] - tails[:, : -2 * octave])
    narrow = np.abs(tails[:, octave + 1 : 1 - octave] - tails[:, octave - 1 : -1 - octave])
    return bool(((narrow > _PEAK_SHARE * wide) & (wide > _NO_CHANCE)).any())


@cached
def severity_transform(severity: Amount, contour: Contour) -> SeverityTransform | None:
    """None where the quadrature cannot be trusted."""
    panels, reach, s = _panels(contour.count), 2 * contour.period, contour.points
    edges, nodes, gain = reach * panels.edges, reach * panels.nodes, lowest(severity)
    limited = severity.limited_mean(edges)
    masses, areas = reach * panels.weights * severity.survival(nodes), np.diff(limited)
    whole = float(limited[-1] - 2 * limited[0]) - gain  # with gains, the limited mean is rounded at their scale
    masses[0] = areas[0] * _WEIGHTS / 2
    atoms = severity.atoms()[0]
    breaks = np.concatenate([atoms, severity.kinks()])
    missed = _misses(masses, areas, whole)
    if len(inside := breaks[(breaks > edges[1]) & (breaks < reach)]):
        missed[np.searchsorted(edges, inside) - 1] = True
    if missed.any():
        ends = np.union1d(edges, inside)
        own = missed[np.searchsorted(edges, ends[1:]) - 1]
        if not (split := _split_until_right(severity, ends[:-1][own], ends[1:][own], whole)):
            return None
        masses[missed] = _onto_shared_nodes(*split, edges)[missed]
    plain, by_amount = panels.transform(np.array([masses, masses * nodes]))
    if gain:
        ends = np.unique(np.concatenate([-edges, breaks]).clip(gain, 0))
        if not (split := _split_until_right(severity, ends[:-1], ends[1:], whole)) or -gain > reach:
            return None
        waves = np.exp(-np.outer(s, split[0]))
        plain, by_amount = plain + waves @ split[1], by_amount + waves @ (split[0] * split[1])
    peaks = np.count_nonzero(atoms) or int(bool(missed.any() or gain) and _has_peak(severity, reach))
    transform = SeverityTransform(-s * plain, plain - s * by_amount, int(peaks))
    return transform if math.isfinite(abs(transform.less_one.sum())) else None
