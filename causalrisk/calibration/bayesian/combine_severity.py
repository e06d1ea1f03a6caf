"""Combining the sources of a severity: in closed form or on a grid where sigma is fixed, and else by sampling."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray
from causalrisk.calibration.bayesian import conjugate, opinions, priors
from causalrisk.calibration.bayesian.combination import Belief
from causalrisk.calibration.bayesian.combine_data import Data, Gathered, firm_losses, own_figures, read_experts
from causalrisk.calibration.bayesian.opinions import Opinion
from causalrisk.calibration.fitting.carrying import SampledSeverity
from causalrisk.calibration.fitting.cell import FEWEST_LOSSES
from causalrisk.calibration.fitting.families import FAMILIES, Family
from causalrisk.calibration.fitting.importance import Pool, importance_pool
from causalrisk.calibration.fitting.posterior import Posterior, recorded_margin, sample_posterior
from causalrisk.calibration.fitting.severity import Sample, estimate
from causalrisk.distributions.base import POSITIVE, REAL
from causalrisk.errors import Notice
from causalrisk.model.parsing.entries import Entry

_ADAPTATIONS = 3
"""Rounds in which the proposals move from the experts' answers to the posterior."""
_FAR_BELOW = math.log(100)
"""Sizes this far below the threshold say nothing of the losses that count."""
_EXPERT_POINTS = 1000
"""From each expert's answers, and from around the data's own fit, to set the first proposals."""


def update_severity(entry: Entry, gathered: Gathered, internal: Data | None, external: Data | None) -> None:
    fields = entry.fields(["dist", "sigma", "prior", "losses", "experts", "weights"])
    family = FAMILIES[
        fields["dist"].choice(FAMILIES, "a family that can be fitted") if "dist" in fields else "lognormal"
    ]
    listed = own_figures(fields, "losses", POSITIVE, internal)
    amounts = internal.register.amounts if internal else listed
    logs = np.log(amounts[amounts >= gathered.threshold])
    named = gathered.named_experts(fields, of_sizes=True)
    gathered.warnings += [] if gathered.threshold else opinions.against_data(named, logs)
    if named and family.name != "lognormal":
        entry.fail(f"has experts' sizes, which make a lognormal and not a {family.name}. Leave out `dist`.")
    if "sigma" in fields:
        if family.name != "lognormal" or gathered.threshold or (external and external.thresholds.any()):
            entry.fail("fixes `sigma`, which needs a lognormal and no threshold. Otherwise leave sigma to the sources.")
        if any(opinion.large for opinion in named):
            entry.fail("fixes `sigma`, which the experts' `one_in` and `above` also set. Leave out one or the other.")
        _with_fixed_sigma(entry, fields, logs, named, gathered, external)
    elif ("experts" in fields and not named) or entry.value.get("prior") == "external":
        entry.fail(
            "has experts who `say` mu, or `prior: external`, which need `sigma` fixed. Without it, give the experts by "
            "name, with sizes in money; external losses are pooled with ours."
        )
    else:
        _sampled_severity(entry, fields, family, logs, named, gathered, external)


def _with_fixed_sigma(
    entry: Entry,
    fields: Mapping[str, Entry],
    logs: FloatArray,
    named: Sequence[Opinion],
    gathered: Gathered,
    external: Data | None,
) -> None:
    sigma, prior = fields["sigma"].number(POSITIVE), None
    if "prior" in fields and fields["prior"].value == "external":
        prior = conjugate.normal_of_firms([np.log(firm) for firm in firm_losses(fields["prior"], external)], sigma)
    elif "prior" in fields:
        prior = priors.parameter_prior(fields["prior"].fields(["mu"], ["mu"])["mu"], positive=False)
    said, sd = ([], 1.0) if named else read_experts(fields, "sd", REAL)
    if named or (said and prior is None):
        update = _pooled_mu(named or opinions.opinions_from(said, sd), prior, logs, sigma)
    elif prior is None and not len(logs):
        entry.fail("has nothing to tell the size of a loss by. Give `losses`, `experts` or a `prior`.")
    else:
        update = conjugate.update_log_mean(prior, logs, sigma, said, sd)
        gathered.warnings += opinions.disagreement("mu", said, sd)
    gathered.add("mu", update)
    gathered.severity = update.posterior
    gathered.node["severity"] = {"dist": "lognormal", "mu": gathered.beliefs["mu"].mean, "sigma": sigma}


def _pooled_mu(experts: Sequence[Opinion], prior: Any, logs: FloatArray, sigma: float) -> conjugate.Update:
    observed = float(logs.mean()) if len(logs) else None

    def before(mu: FloatArray) -> FloatArray:
        return opinions.pooled(experts, mu) + (prior.logpdf(mu) if prior else 0)

    def after(mu: FloatArray) -> FloatArray:
        return np.asarray(before(mu) - len(logs) * ((mu - (observed or 0)) / sigma) ** 2 / 2)

    first, last = (opinions.gridded(density, experts, logged=True) for density in (before, after))
    return conjugate.Update(first, last, observed, None, len(experts))


def _sampled_severity(
    entry: Entry,
    fields: Mapping[str, Entry],
    family: Family,
    logs: FloatArray,
    experts: Sequence[Opinion],
    gathered: Gathered,
    external: Data | None,
) -> None:
    given = fields["prior"].fields(family.keys) if "prior" in fields else {}
    beliefs = {key: priors.parameter_prior(item, key not in family.unlogged) for key, item in given.items()}
    with np.errstate(divide="ignore"):
        samples = [(Sample(logs, np.full(len(logs), np.log(gathered.threshold))), 1.0)]
        samples += (
            [(Sample(np.log(external.register.amounts), np.log(external.thresholds)), external.weight)]
            if external
            else []
        )
    samples = [(sample, weight) for sample, weight in samples if len(sample.logs)]
    tailed, few = any(o.large for o in experts), sum(len(sample.logs) for sample, _ in samples) < FEWEST_LOSSES
    if experts and few and not tailed and "sigma" not in beliefs:
        entry.fail(
            "has typical losses, but too little to tell how far large ones exceed them. Ask an expert for `one_in` and "
            "`above`, or give 8 losses or `sigma`."
        )
    if not experts and (not samples or (few and len(beliefs) < len(family.keys))):
        entry.fail(
            "has too few losses to sample from. Give `experts`; or at least one loss, and with under 8 a prior for "
            "every parameter."
        )

    def log_prior(theta: FloatArray) -> FloatArray:
        """A parameter that is sampled as its logarithm takes the Jacobian, ln(value)."""
        values = family.parameters(theta)
        terms = [belief.logpdf(values[key]) for key, belief in beliefs.items()]
        terms += [opinions.pooled(experts, values["mu"], values["sigma"])] if experts else []
        if experts and gathered.threshold:  # as with data, some losses must pass the threshold
            cut = Sample(*np.log([[gathered.threshold]] * 2))
            terms.append(np.where(recorded_margin(family, cut, theta) > 1, 0, -np.inf))
        believed = {*beliefs, *["sigma"] * tailed}.difference(family.unlogged)
        return sum([*terms, *(np.log(values[key]) for key in sorted(believed))], np.zeros(len(theta)))

    posterior = Posterior(family, samples, log_prior)
    if experts:
        if gathered.threshold and all(
            math.log(gathered.threshold) > (o.large or o.figure).best + _FAR_BELOW for o in experts
        ):
            entry.fail("has experts' sizes that all lie far below the `threshold`. Check that they share a unit.")
        cloud = _from_experts(posterior, experts, beliefs.get("sigma"), gathered.rng)
        gathered.facts.setdefault("experts", {}).update(mu=len(experts), sigma=sum(bool(o.large) for o in experts))
    else:
        cloud, convergence = sample_posterior(posterior, _start(family, samples), gathered.rng)
        gathered.facts["convergence"] = asdict(convergence)
        gathered.warnings += [] if convergence.converged else [Notice(str(convergence), "fit")]
    halves = posterior.halves(cloud, gathered.rng)
    gathered.severity = SampledSeverity(halves, family.parameters)
    own = estimate(family, samples[0][0]) if len(logs) >= FEWEST_LOSSES else None
    observed = family.parameters(own.theta) if own and own.converged else {}
    pool = halves[0].joined(halves[1])
    for key, values in sorted(family.parameters(pool.points).items(), key=lambda item: item[0] != "mu"):
        before = float(beliefs[key].mean()) if key in beliefs else None, float(observed[key]) if observed else None
        gathered.beliefs[key] = Belief(*before, None, *_summary(values, pool))
    gathered.node["severity"] = {
        "dist": family.name,
        **{key: gathered.beliefs[key].mean for key in gathered.beliefs if key in family.keys},
    }


def _summary(values: FloatArray, pool: Pool) -> tuple[float, float, float, float]:
    """The mean, the standard deviation and the 95% interval."""
    mean, order = float(pool.weights @ values), np.argsort(values)
    low, high = values[order][np.searchsorted(np.cumsum(pool.weights[order]), [0.025, 0.975])].tolist()
    return mean, math.sqrt(pool.weights @ (values - mean) ** 2), low, high


def _start(family: Family, samples: Sequence[tuple[Sample, float]]) -> FloatArray:
    everything = np.concatenate([s.logs for s, _ in samples]), np.concatenate([s.lows for s, _ in samples])
    pooled = estimate(family, Sample(*everything))
    if pooled.converged and recorded_margin(family, samples[0][0], pooled.theta[None])[0] > 1:
        return pooled.theta
    usual = np.array(family.start(max(pooled.sample.logs.std(), 0.5)))
    return np.asarray(usual + np.eye(len(family.keys))[-1] * pooled.sample.logs.mean())


def _from_experts(posterior: Posterior, experts: Sequence[Opinion], sigma: Any, rng: Generator) -> FloatArray:
    """Points of ln(sigma) and mu. Experts who disagree make several modes, between which a chain would not cross."""
    parts = []
    for o in experts:
        mu = o.figure.sample(rng, _EXPERT_POINTS)
        if o.large:
            sigmas = np.abs(o.large.sample(rng, len(mu)) - mu) / o.score
        else:
            sigmas = sigma.rvs(len(mu), random_state=rng) if sigma else rng.lognormal(0, 1, len(mu))
        parts.append(np.column_stack([np.log(sigmas), mu]))
    if posterior.samples:
        noise = rng.standard_normal((_EXPERT_POINTS, 2)) / math.sqrt(posterior.terms)
        parts.append(_start(posterior.family, posterior.samples) + noise)
    cloud = np.vstack(parts)
    for _ in range(_ADAPTATIONS):
        cloud = importance_pool(posterior.log_density, cloud, posterior.terms, rng).cloud(rng)
    return cloud
