"""Maximum likelihood for a severity, with the reporting threshold as truncation (Shevchenko 2009, section 6)."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import BoolArray, FloatArray, IntArray
from causalrisk.calibration.fitting.families import Family

_STEP = 1e-4
"""Of the central differences. A second difference is most accurate near the fourth root of machine precision."""
_MOST_ITERATIONS, _REFIT_ITERATIONS = 200, 25
"""Of Newton's method: from a rough guess, and for a bootstrap sample, which starts at the fit."""
_SCALE_REACH, _EFFECT_REACH = 60, 15
"""How far a log scale may go from the mean log loss, and a log multiplier from 0: far past any real fit."""
_CELLS_AT_ONCE = 1_000_000
"""Of bootstrap samples times losses, which keeps an array to 8 MB."""
_NO_THRESHOLD = -1e4
"""Stands for the logarithm of zero, in arithmetic that must stay finite."""
_LEAST_EIGENVALUE = 1e-4
"""Of the Hessian at a fit. A smaller one means a standard error above 100: the likelihood is flat."""
_SETTLED_DECREMENT = 1e-7
"""Twice the log-likelihood that one more step promises. The fit is then good to 0.001 standard errors."""
_LONGEST_STEP = 3
"""In any parameter: a factor of 20. Further off, the quadratic model means nothing."""
_SHRINK, _MOST_SHRINKS = 0.4, 14
"""The line search backtracks by this factor, down to about 1e-5 of the step."""
_BINS = 24
"""A condensed sample is cut at this many even steps, and at as many quantiles."""
LEAST_RECORDED = 1e-6
"""A fit that puts a smaller share of all losses above the threshold has run off, and not converged."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Logarithms of losses, each recorded only because it lay from its `low` to `high`."""

    logs: FloatArray
    lows: FloatArray
    high: float = np.inf
    design: FloatArray | None = None
    """For each loss, which multipliers of the scale apply. Their logarithms follow the family's parameters."""
    weights: FloatArray | None = None
    """In a condensed sample, how many losses each of `logs` stands for."""
    caution: float = 0
    """The likelihood is multiplied by the recorded share to this power."""

    @cached_property
    def _groups(self) -> tuple[FloatArray, IntArray, IntArray]:
        """The distinct rows of threshold and design, which group each loss is in, and the groups' sizes."""
        table = np.column_stack([np.maximum(self.lows, _NO_THRESHOLD), *([] if self.design is None else [self.design])])
        if (table == table[0]).all():
            return table[:1], np.zeros(len(table), dtype=int), np.array([len(table)])
        rows, which, counts = np.unique(table, axis=0, return_inverse=True, return_counts=True)
        return rows, which.ravel(), counts

    def shifts(self, family: Family, theta: FloatArray) -> FloatArray:
        return theta[..., len(family.keys) :] @ self._groups[0][:, 1:].T

    def _ends(self, family: Family, theta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each group: the log chance of passing its threshold, and the share of those that also pass `high`."""
        shifts = self.shifts(family, theta)
        reached = np.where(
            self._groups[0][:, 0] <= _NO_THRESHOLD,
            0,
            family.at(family.log_survival, theta, self._groups[0][:, 0] - shifts),
        )
        with np.errstate(all="ignore"):
            return reached, np.exp(
                family.at(family.log_survival, theta, self.high - shifts) - reached
            ) if self.high < np.inf else 0 * shifts

    def recorded(self, family: Family, theta: FloatArray) -> FloatArray:
        """For each loss, the chance that a loss like it passes its threshold."""
        return np.exp(self._ends(family, theta)[0])[..., self._groups[1]]

    def least_recorded(self, family: Family, theta: FloatArray) -> FloatArray:
        least: FloatArray = np.exp(self._ends(family, theta)[0].min(axis=-1))
        return least

    def condensed(self, caution: float = 0) -> "Sample":
        """Nearly the same likelihood from about 100 points: two for each bin, with the bin's mean and variance."""
        part = replace(self, caution=caution)
        if self.design is None and len(self.logs) > 4 * _BINS:
            steps = np.linspace(0, 1, _BINS + 1)[1:-1]
            edges = np.append(np.quantile(self.logs, steps), self.logs.min() + steps * np.ptp(self.logs))
            _, bins, counts = np.unique(np.sort(edges).searchsorted(self.logs), return_inverse=True, return_counts=True)
            means = np.bincount(bins, self.logs) / counts
            spreads = np.sqrt(np.bincount(bins, (self.logs - means[bins]) ** 2) / counts)
            logs = np.minimum(np.append(means - spreads, means + spreads), self.logs.max())
            part = replace(part, logs=logs, weights=np.tile(counts / 2, 2))
        part.__dict__["_groups"] = self._groups
        return part

    def log_densities(self, family: Family, theta: FloatArray) -> FloatArray:
        """Of each loss's logarithm, given that it passed its threshold."""
        reached = self._ends(family, theta)[0][..., self._groups[1]]
        return family.at(family.log_density, theta, self._unscaled(family, theta)) - reached

    def _unscaled(self, family: Family, theta: FloatArray) -> FloatArray:
        return self.logs if self.design is None else self.logs - self.shifts(family, theta)[..., self._groups[1]]

    def negative_log_likelihood(self, family: Family, theta: FloatArray) -> FloatArray:
        """sum(ln(S(low) - S(high)) - ln f(x)) over the logarithms x, for each row of `theta`."""
        reached, passing = self._ends(family, theta)
        with np.errstate(all="ignore"):
            densities = family.at(family.log_density, theta, self._unscaled(family, theta))
            total = (reached + np.log1p(-passing)) @ self._groups[2] * (1 - self.caution / len(self.lows))
            total -= densities.sum(axis=-1) if self.weights is None else densities @ self.weights
        return np.where(np.isfinite(total), total, np.inf)

    def tails(self, family: Family, theta: FloatArray) -> FloatArray:
        """The chance of a recorded loss above each one. These are uniform if the family is right."""
        reached, passing = (values[..., self._groups[1]] for values in self._ends(family, theta))
        with np.errstate(all="ignore"):
            return (
                np.exp(family.at(family.log_survival, theta, self._unscaled(family, theta)) - reached) - passing
            ) / (1 - passing)

    def redrawn(self, family: Family, theta: FloatArray, rng: Generator, copies: int) -> "Sample":
        """Samples from the fitted family, under the same thresholds."""
        reached, passing = (values[self._groups[1]] for values in self._ends(family, theta))
        tails = np.exp(reached) * (passing + (1 - passing) * rng.uniform(1e-9, 1, (copies, len(self.lows))))
        logs = np.log(np.maximum(family.amount(theta).quantile(1 - tails), 1e-300))
        return replace(self, logs=np.maximum(logs + self.shifts(family, theta)[self._groups[1]], self.lows))

    def rows(self, chosen: IntArray) -> "Sample":
        """Some of the redrawn samples."""
        part = replace(self, logs=self.logs[chosen]) if self.logs.ndim > 1 else self
        part.__dict__["_groups"] = self._groups
        return part


@dataclass(frozen=True, eq=False)
class Estimate:
    family: Family
    sample: Sample
    theta: FloatArray
    covariance: FloatArray
    converged: bool

    @property
    def log_likelihood(self) -> float:
        return -float(self.sample.negative_log_likelihood(self.family, self.theta) + self.sample.logs.sum())


def limits(family: Family, sample: Sample) -> FloatArray:
    """The lowest and highest value of each parameter."""
    centre, effects = float(sample.logs.mean()), 0 if sample.design is None else sample.design.shape[1]
    return np.array(
        [*family.bounds, (centre - _SCALE_REACH, centre + _SCALE_REACH), *[(-_EFFECT_REACH, _EFFECT_REACH)] * effects]
    ).T


def estimate(family: Family, sample: Sample) -> Estimate:
    low, high = bounds = limits(family, sample)
    start = np.zeros(len(low))
    start[: len(family.keys)] = family.start(max(float(sample.logs.std()), 1e-3))
    start[len(family.keys) - 1] += sample.logs.mean()
    theta, hessian, settled = (
        rows[0] for rows in minimise(family, sample, np.clip(start, low + 0.01, high - 0.01)[None], bounds)
    )
    inside = (
        bool(((theta > low + 1e-3) & (theta < high - 1e-3)).all())
        and sample.recorded(family, theta).min() > LEAST_RECORDED
    )
    converged = (
        bool(settled and inside and np.linalg.eigvalsh(hessian).min() > _LEAST_EIGENVALUE)
        and not family.amount(theta).flaw()
    )
    return Estimate(
        family, sample, theta, np.linalg.inv(hessian) if converged else np.full_like(hessian, np.inf), converged
    )


def _derivatives(
    function: Callable[[FloatArray], FloatArray], theta: FloatArray, value: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The gradient and the Hessian at each row of `theta`, by central differences."""
    steps = _STEP * np.eye(theta.shape[1])
    up, down = (np.stack([function(theta + sign * step) for step in steps], axis=1) for sign in (1, -1))
    with np.errstate(invalid="ignore"):
        second = up + down - 2 * value[:, None]
        hessian = second[:, :, None] * np.eye(len(steps))
        for i, j in itertools.combinations(range(len(steps)), 2):
            both = function(theta + steps[i] + steps[j]) + function(theta - steps[i] - steps[j]) - 2 * value
            hessian[:, i, j] = hessian[:, j, i] = (both - second[:, i] - second[:, j]) / 2
        gradient = (up - down) / (2 * _STEP)
    return np.nan_to_num(gradient, posinf=0, neginf=0), np.nan_to_num(hessian / _STEP**2, posinf=0, neginf=0)


def minimise(
    family: Family,
    sample: Sample,
    start: FloatArray,
    bounds: FloatArray,
    iterations: int = _MOST_ITERATIONS,
    hold_first: bool = False,
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Newton's method with a line search, on all rows at once: a bootstrap is hundreds of small fits.

    Gives the parameters, the Hessian there, and whether each row settled. `hold_first` fixes the first parameter.
    """
    theta, value = start.copy(), sample.negative_log_likelihood(family, start)
    hessians, settled = np.zeros((*theta.shape, theta.shape[1])), np.zeros(len(theta), dtype=bool)
    active = np.flatnonzero(np.isfinite(value))
    for _ in range(iterations):
        if not len(active):
            break
        part = sample.rows(active)
        gradient, hessians[active] = _derivatives(
            partial(part.negative_log_likelihood, family), theta[active], value[active]
        )
        if hold_first:
            gradient[:, 0] = hessians[active, 0] = hessians[active, :, 0] = 0
        eigenvalues, axes = np.linalg.eigh(hessians[active])
        # The step is -|H|^-1 gradient. Taking the eigenvalues' sizes keeps it downhill where H is indefinite.
        step = -np.einsum("bij,bj,bkj,bk->bi", axes, 1 / np.maximum(np.abs(eigenvalues), 1e-6), axes, gradient)
        settled[active] = -(step * gradient).sum(axis=1) < _SETTLED_DECREMENT
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        trying, gained = np.arange(len(active)), np.zeros(len(active))
        for shrink in _SHRINK ** np.arange(_MOST_SHRINKS):
            tried = np.clip(theta[active[trying]] + shrink * step[trying], *bounds)
            gain = value[active[trying]] - sample.rows(active[trying]).negative_log_likelihood(family, tried)
            theta[active[trying[gain > 0]]], gained[trying[gain > 0]] = tried[gain > 0], gain[gain > 0]
            if not len(trying := trying[(gain <= 0) & ~settled[active[trying]]]):
                break
        value[active] -= gained
        active = active[~settled[active] & (gained > 1e-9)]
    return theta, hessians, settled


def distances(tails: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The Kolmogorov-Smirnov and Anderson-Darling statistics. A loss right on its threshold counts as just above it."""
    count = tails.shape[-1]
    ordered, rank = np.sort(np.nan_to_num(tails), axis=-1), np.arange(1, count + 1)
    largest = np.maximum(rank / count - ordered, ordered - (rank - 1) / count).max(axis=-1)
    ordered = ordered.clip(1e-300, 1 - 0.01 / count)
    # A² = -n - mean((2 i - 1) (ln u_i + ln(1 - u_(n+1-i)))), for the ordered u.
    return largest, -count - ((2 * rank - 1) * (np.log(ordered) + np.log1p(-ordered[..., ::-1]))).mean(axis=-1)


def bootstrap(fit: Estimate, copies: int, rng: Generator) -> tuple[FloatArray, FloatArray]:
    """Refit samples drawn from the fit. Gives their parameters, and the p-values of the two distances."""
    thetas, exceeded = [], np.zeros(2)
    observed = distances(fit.sample.tails(fit.family, fit.theta))
    for batch in np.array_split(np.arange(copies), min(-(-copies * len(fit.sample.logs) // _CELLS_AT_ONCE), copies)):
        drawn = fit.sample.redrawn(fit.family, fit.theta, rng, len(batch))
        thetas.append(
            minimise(
                fit.family,
                drawn,
                np.tile(fit.theta, (len(batch), 1)),
                limits(fit.family, fit.sample),
                _REFIT_ITERATIONS,
            )[0]
        )
        exceeded += [
            (redrawn >= seen).sum()
            for redrawn, seen in zip(distances(drawn.tails(fit.family, thetas[-1])), observed, strict=True)
        ]
    return np.concatenate(thetas), (exceeded + 1) / (copies + 1)
