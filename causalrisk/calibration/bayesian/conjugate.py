"""Conjugate updating and priors (Shevchenko 2009, section 7; Alexander on Bayesian estimation and scorecards)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from causalrisk.arrays import FloatArray

FREQUENCY_SCORES = {
    "almost impossible": (0.0, 0.0001),
    "rare": (0.001, 0.01),
    "very unlikely": (0.01, 0.1),
    "unlikely": (0.1, 0.5),
    "likely": (0.5, 0.9),
    "very likely": (0.9, 1.0),
}
"""The chance of a loss in each trial, from Alexander's table SM.3. A score stands for the middle of its range."""
CERTAINTY_SCORES = {
    "extremely certain": 0.05,
    "very certain": 0.3,
    "fairly certain": 0.75,
    "fairly uncertain": 1.5,
    "very uncertain": 3.5,
    "extremely uncertain": 5.0,
}
"""How far the 99th percentile lies above the mean, in means: the middles of Alexander's table SM.4."""
_LOG_CERTAINTIES = -5, 25, 301
"""The grid that brackets a prior's certainty, in steps of 0.1: from almost flat to a spread of millionths."""
_POSTERIOR_EDGES, _POSTERIOR_REACH = 20_001, 15
"""A gridded posterior spans this many standard deviations of its logarithm each way, with some 700 cells to each."""


@dataclass(frozen=True)
class Update:
    """Beliefs about one parameter, as frozen scipy distributions. The prior may be None, for a flat one."""

    prior: Any
    posterior: Any
    observed: float | None
    """What the internal data says alone."""
    credibility: float | None
    """The weight of the internal data in the posterior mean, before any experts. None where no one weight holds."""
    experts: int = 0


def gamma_with(mean: float, shape: float) -> Any:
    return stats.gamma(shape, scale=mean / shape)


def beta_with(mean: float, size: float) -> Any:
    return stats.beta(mean * size, (1 - mean) * size)


def prior_with_interval(make: Any, mean: float, low: float, high: float, chance: float) -> Any | None:
    """The most certain prior of this mean that gives the interval this chance. `make` takes a mean and a certainty."""

    def excess(log_size: FloatArray) -> FloatArray:
        prior = make(mean, np.exp(log_size))
        return np.asarray(prior.cdf(high) - prior.cdf(low) - chance)

    grid = np.linspace(*_LOG_CERTAINTIES)
    crossings = np.flatnonzero(np.diff(np.sign(excess(grid))))
    return (
        make(mean, math.exp(optimize.brentq(excess, *grid[crossings[-1] :][:2], xtol=1e-12)))
        if len(crossings)
        else None
    )


def gamma_of_firms(counts: FloatArray, exposures: FloatArray) -> Any:
    """Empirical Bayes: the gamma under which the firms' total counts are most likely."""

    def negative_log_likelihood(logs: FloatArray) -> float:
        shape, mean = np.exp(logs)
        return -float(stats.nbinom.logpmf(counts, shape, shape / (shape + mean * exposures)).sum())

    start = [0.0, math.log(counts.sum() / exposures.sum())]
    bounds = [(-5, math.log(counts.sum())), (None, None)]  # however alike the firms, no surer than their pooled data
    shape, mean = np.exp(
        optimize.minimize(
            negative_log_likelihood, start, method="Nelder-Mead", bounds=bounds, options={"xatol": 1e-8, "fatol": 1e-10}
        ).x
    )
    return gamma_with(mean, shape)


def normal_of_firms(logs: Sequence[FloatArray], sigma: float) -> Any:
    """Empirical Bayes: the normal under which the firms' mean log losses are most likely."""
    means, noise = np.array([firm.mean() for firm in logs]), sigma**2 / np.array([len(firm) for firm in logs])

    def centre(spread: float) -> float:
        return float(np.average(means, weights=1 / (noise + spread**2)))

    def negative_log_likelihood(spread: float) -> float:
        return -float(stats.norm.logpdf(means, centre(spread), np.sqrt(noise + spread**2)).sum())

    pooled = (1 / noise).sum() ** -0.5
    spread = optimize.minimize_scalar(
        negative_log_likelihood, bounds=(pooled, pooled + 2 * np.ptp(means) + 1e-9), options={"xatol": 1e-9}
    ).x
    return stats.norm(centre(spread), spread)


def update_rate(
    prior: Any, events: float, years: float, experts: Sequence[float] = (), variation: float = 1.0
) -> Update:
    """Gamma-Poisson: the shape gains the events, and the inverse scale the years.

    With experts' estimates, the three-source posterior of Shevchenko's 7.3.
    """
    shape, rate = (prior.mean() ** 2 / prior.var(), prior.mean() / prior.var()) if prior else (0.0, 0.0)
    shape, rate = shape + events, rate + years
    posterior = stats.gamma(shape, scale=1 / rate)
    if experts:
        weight = variation**-2
        opinion = weight * sum(experts)
        posterior = _generalised_inverse_gaussian(shape - weight * len(experts), rate, opinion)
    return Update(prior, posterior, events / years if years else None, years / rate, len(experts))


def _generalised_inverse_gaussian(power: float, rate: float, opinion: float) -> Any:
    """The density x^(power - 1) exp(-rate x - opinion / x), on a fine grid: scipy's own overflows at large counts."""
    mode = (power + math.sqrt(power**2 + 4 * rate * opinion)) / (2 * rate)
    reach = min(_POSTERIOR_REACH / math.sqrt(rate * mode + opinion / mode), 30)
    edges = mode * np.exp(np.linspace(-reach, reach, _POSTERIOR_EDGES))
    x = (edges[1:] + edges[:-1]) / 2
    return stats.rv_histogram((special.softmax(power * np.log(x) - rate * x - opinion / x), edges), density=False)()


def update_probability(prior: Any, losses: float, trials: float) -> Update:
    """Beta-binomial: alpha gains the losses, and beta the other trials."""
    alpha, beta = prior.args
    return Update(
        prior,
        stats.beta(alpha + losses, beta + trials - losses),
        losses / trials if trials else None,
        trials / (alpha + beta + trials),
    )


def update_log_mean(
    prior: Any, logs: FloatArray, sigma: float, experts: Sequence[float] = (), expert_sd: float = 1.0
) -> Update:
    """Normal-lognormal, with sigma known. Each expert's estimate is one more normal observation."""
    data = [(float(logs.mean()), sigma / math.sqrt(len(logs)))] if len(logs) else []
    sources = [(prior.mean(), prior.std()), *data] if prior else data
    mean, sd, _ = minimum_variance([*sources, *((estimate, expert_sd) for estimate in experts)])
    return Update(
        prior,
        stats.norm(mean, sd),
        data[0][0] if data else None,
        minimum_variance(sources)[2][-1] if data else 0.0,
        len(experts),
    )


def minimum_variance(estimates: Sequence[tuple[float, float]]) -> tuple[float, float, list[float]]:
    """From independent estimates with their standard deviations: the best mean, its own, and the weights."""
    means, sds = np.array(estimates).T
    weights = sds**-2.0 / (sds**-2.0).sum()
    return float(weights @ means), float((sds**-2.0).sum() ** -0.5), weights.tolist()


def size_exponent(amounts: FloatArray, sizes: FloatArray) -> float:
    """The slope of log loss on log firm size."""
    return float(np.polyfit(np.log(sizes), np.log(amounts), 1)[0])
