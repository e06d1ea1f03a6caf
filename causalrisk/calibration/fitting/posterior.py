"""Sampling the posterior of a severity's parameters, and choosing the draws that a model carries."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats, IntArray
from causalrisk.calibration.fitting.families import Family
from causalrisk.calibration.fitting.severity import Sample, limits
from causalrisk.distributions import AMOUNTS

CARRIED = 200
"""The draws that a model file holds: few enough to compute with, as `carried_draws` makes them stand for the rest."""
_WALKERS = 32
"""Many times the parameters, which are at most four. They are evaluated as one array."""
_STEPS, _MOST_STEPS = 800, 6400
"""The chain is doubled until it converges, at most three times."""
_LEAST_RECORDED = 1e-4
"""The share of losses that a draw must put above the threshold. Without a bound, a flat prior can be improper."""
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


def sample_posterior(
    family: Family,
    samples: Sequence[tuple[Sample, float]],
    start: FloatArray,
    log_prior: Callable[[FloatArray], FloatArray],
    rng: Generator,
) -> tuple[FloatArray, Convergence]:
    """Draws by emcee's ensemble sampler, from samples that each count with a weight. It runs on until it converges."""
    import emcee

    low, high = limits(family, samples[0][0])

    def log_posterior(theta: FloatArray) -> FloatArray:
        inside = np.clip(theta, low, high)
        negative_log_likelihood = sum(
            weight * sample.negative_log_likelihood(family, inside) for sample, weight in samples
        )
        allowed = (inside == theta).all(axis=1) & (recorded_margin(family, samples[0][0], inside) > 1)
        return np.where(allowed, log_prior(inside) - negative_log_likelihood, -np.inf)

    moves = [(emcee.moves.DEMove(), 0.7), (emcee.moves.StretchMove(), 0.3)]
    sampler = emcee.EnsembleSampler(_WALKERS, len(start), log_posterior, vectorize=True, moves=moves)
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


def carried_draws(
    events: FloatArray, family: str, parameters: Mapping[str, Floats], recorded: Floats = 1.0
) -> IntArray:
    """The positions of CARRIED equally likely draws, in rising order of risk.

    Draws are ranked by the single-loss approximation of their capital, and each of CARRIED equal groups sends a draw
    near its mean, chosen so that the usual losses add up too. That is much steadier than as many random draws.
    """
    # The single-loss approximation: the 99.9% VaR is near the severity's quantile at 1 - 0.001 / events.
    level = 1 - recorded * np.minimum(1e-3 / np.maximum(events, 1e-12), 0.5)
    amounts = AMOUNTS[family](**parameters)
    usual = np.nan_to_num(events * amounts.quantile(1 - recorded * 0.3), posinf=1e150)
    risk = np.nan_to_num(
        amounts.quantile(np.minimum(level, 1 - 1e-15)) * np.minimum(events * 100, 1) + usual, posinf=1e150
    )
    chosen, owed = [], 0.0
    for group in np.array_split(np.argsort(risk), CARRIED)[::-1]:
        near = group[np.argsort(np.abs(risk[group] - risk[group].mean()))[: len(group) // 10 + 1]]
        chosen.append(near[np.argmin(np.abs(usual[near] - usual[group].mean() - owed))])
        owed += usual[group].mean() - usual[chosen[-1]]
    return np.array(chosen[::-1])
