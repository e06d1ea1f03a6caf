"""Sampling the posterior of a severity's parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray
from causalrisk.calibration.fitting.families import Family
from causalrisk.calibration.fitting.importance import LogDensity, Pool, importance_pool
from causalrisk.calibration.fitting.severity import Sample, limits

_WALKERS = 32
"""Many times the parameters, which are at most four. They are evaluated as one array."""
_STEPS, _MOST_STEPS = 800, 6400
"""The chain is doubled until it converges, at most three times."""
_LEAST_RECORDED = 1e-4
"""The share of losses that a draw must put above the threshold. Without a bound, a flat prior can be improper."""
_FEWEST_EFFECTIVE = 1000
"""Of a pool's points. With fewer, some stand for a region that the proposals hardly reach."""
_MOST_R_HAT = 1.05
"""The halves of the chains then differ in their means by a tenth of the variance within them, at most."""
_AUTOCORRELATION_TIMES = 30
"""A shorter chain cannot estimate its own autocorrelation time."""


@dataclass(frozen=True)
class Convergence:
    draws: int
    effective_draws: float
    autocorrelation_time: float
    r_hat: float
    acceptance: float
    converged: bool

    def __str__(self) -> str:
        verdict = "converged" if self.converged else "did NOT converge"
        return (
            f"The sampler {verdict}: R-hat {self.r_hat:.3f}, {self.effective_draws:,.0f} effective draws, "
            f"{self.acceptance:.0%} accepted."
        )


def recorded_margin(family: Family, sample: Sample, thetas: FloatArray) -> FloatArray:
    """The share of losses that each draw records, over the least that the sampler allows. It keeps above 1."""
    lowest = Sample(np.zeros(1), sample.lows.min(keepdims=True))
    return lowest.recorded(family, thetas[:, : len(family.keys)])[:, 0] / _LEAST_RECORDED


@dataclass(frozen=True, eq=False)
class Posterior:
    """Of a family's parameters, given samples that each count with a weight."""

    family: Family
    samples: Sequence[tuple[Sample, float]]
    log_prior: LogDensity

    @property
    def terms(self) -> int:
        return sum(len(sample.logs) for sample, _ in self.samples)

    @cached_property
    def _limits(self) -> FloatArray:
        return limits(self.family, self.samples[0][0] if self.samples else Sample(np.zeros(1), np.zeros(1)))

    def log_density(self, theta: FloatArray) -> FloatArray:
        inside = np.clip(theta, *self._limits)
        allowed, logs = (inside == theta).all(axis=1), self.log_prior(inside)
        if self.samples:
            allowed &= recorded_margin(self.family, self.samples[0][0], inside) > 1
        for sample, weight in self.samples:
            logs = logs - weight * sample.negative_log_likelihood(self.family, inside)
        return np.where(allowed, logs, -np.inf)

    def halves(self, cloud: FloatArray, rng: Generator) -> list[Pool]:
        """Two independent pools, from proposals around a cloud of draws. A cloud that misses a part gains it, once."""
        pools = [importance_pool(self.log_density, cloud, self.terms, rng) for _ in range(2)]
        if all(1 / (pool.weights @ pool.weights) > _FEWEST_EFFECTIVE for pool in pools):
            return pools
        cloud = np.vstack([pool.cloud(rng) for pool in pools] + [cloud[:: len(cloud) // _FEWEST_EFFECTIVE // 4 + 1]])
        return [importance_pool(self.log_density, cloud, self.terms, rng) for _ in range(2)]


def sample_posterior(posterior: Posterior, start: FloatArray, rng: Generator) -> tuple[FloatArray, Convergence]:
    """Draws by emcee's ensemble sampler. It runs on until it converges."""
    import emcee

    moves = [(emcee.moves.DEMove(), 0.7), (emcee.moves.StretchMove(), 0.3)]
    sampler = emcee.EnsembleSampler(_WALKERS, len(start), posterior.log_density, vectorize=True, moves=moves)
    state = emcee.State(
        start + 1e-3 * rng.standard_normal((_WALKERS, len(start))),
        random_state=np.random.RandomState(rng.integers(2**32)).get_state(),
    )
    while True:
        with np.errstate(invalid="ignore"):
            state = sampler.run_mcmc(state, max(sampler.iteration, _STEPS))
        chain = sampler.get_chain(discard=sampler.iteration // 4)
        report = _convergence(chain, float(sampler.acceptance_fraction.mean()))
        if report.converged or sampler.iteration >= _MOST_STEPS:
            return chain.reshape(-1, len(start)), report


def _convergence(chain: FloatArray, acceptance: float) -> Convergence:
    """Split R-hat over the walkers, sqrt(1 + variance between halves / variance within), and the chain's length."""
    from emcee.autocorr import integrated_time

    with np.errstate(all="ignore"):
        time = float(np.nan_to_num(integrated_time(chain, tol=0).max(), nan=len(chain)))
        halves = np.concatenate(np.split(chain[len(chain) % 2 :], 2), axis=1)
        r_hat = float(
            np.nan_to_num(
                np.sqrt(1 + halves.mean(axis=0).var(axis=0) / halves.var(axis=0).mean(axis=0)).max(), nan=np.inf
            )
        )
    draws = chain.shape[0] * chain.shape[1]
    return Convergence(
        draws, draws / time, time, r_hat, acceptance, r_hat < _MOST_R_HAT and len(chain) > _AUTOCORRELATION_TIMES * time
    )
