"""Combining the sources of a severity: in closed form where sigma is fixed, and else by sampling."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.calibration.bayesian import conjugate, priors
from causalrisk.calibration.bayesian.combination import Belief
from causalrisk.calibration.bayesian.combine_data import DRAWS, Data, Gathered, firm_losses, own_figures, read_experts
from causalrisk.calibration.fitting.cell import FEWEST_LOSSES
from causalrisk.calibration.fitting.families import FAMILIES, Family
from causalrisk.calibration.fitting.posterior import recorded_margin, sample_posterior
from causalrisk.calibration.fitting.severity import Sample, estimate
from causalrisk.distributions.base import POSITIVE, REAL
from causalrisk.errors import Notice
from causalrisk.model.parsing.entries import Entry


def update_severity(entry: Entry, gathered: Gathered, internal: Data | None, external: Data | None) -> None:
    fields = entry.fields(["dist", "sigma", "prior", "losses", "experts"])
    family = FAMILIES[
        fields["dist"].choice(FAMILIES, "a family that can be fitted") if "dist" in fields else "lognormal"
    ]
    listed = own_figures(fields, "losses", POSITIVE, internal)
    amounts = internal.register.amounts if internal else listed
    logs = np.log(amounts[amounts >= gathered.threshold])
    if "sigma" in fields:
        if (
            family.name != "lognormal"
            or gathered.threshold
            or "prior" not in fields
            or (external and external.thresholds.any())
        ):
            entry.fail(
                "fixes `sigma`, which needs a lognormal, a `prior` and no threshold. Otherwise give sigma a prior too."
            )
        sigma, prior = fields["sigma"].number(POSITIVE), fields["prior"]
        if prior.value == "external":
            belief = conjugate.normal_of_firms([np.log(firm) for firm in firm_losses(prior, external)], sigma)
        else:
            belief = priors.parameter_prior(prior.fields(["mu"], ["mu"])["mu"], positive=False)
        gathered.add("mu", conjugate.update_log_mean(belief, logs, sigma, *read_experts(fields, "sd", REAL)))
        gathered.node["severity"] = {"dist": "lognormal", "mu": gathered.beliefs["mu"].mean, "sigma": sigma}
    elif "experts" in fields or entry.value.get("prior") == "external":
        entry.fail(
            "has `experts` or `prior: external`, which need `sigma` fixed. Without it, external losses are pooled "
            "with ours."
        )
    else:
        _sampled_severity(entry, fields, family, logs, gathered, external)


def _sampled_severity(
    entry: Entry,
    fields: Mapping[str, Entry],
    family: Family,
    logs: FloatArray,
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
    if not samples or (
        len(beliefs) < len(family.keys) and sum(len(sample.logs) for sample, _ in samples) < FEWEST_LOSSES
    ):
        entry.fail(
            "has too few losses to sample from. Give at least one, and with under 8 a prior for every parameter."
        )

    def log_prior(theta: FloatArray) -> FloatArray:
        """A parameter that is sampled as its logarithm takes the Jacobian, ln(value)."""
        values = family.parameters(theta)
        terms = (
            beliefs[key].logpdf(values[key]) + (0 if key in family.unlogged else np.log(values[key])) for key in beliefs
        )
        return sum(terms, np.zeros(len(theta)))

    everything = np.concatenate([s.logs for s, _ in samples]), np.concatenate([s.lows for s, _ in samples])
    pooled = estimate(family, Sample(*everything))
    usual = (
        np.array(family.start(max(pooled.sample.logs.std(), 0.5)))
        + np.eye(len(family.keys))[-1] * pooled.sample.logs.mean()
    )
    start = (
        pooled.theta
        if pooled.converged and recorded_margin(family, samples[0][0], pooled.theta[None])[0] > 1
        else usual
    )
    thetas, convergence = sample_posterior(family, samples, start, log_prior, gathered.rng)
    own = estimate(family, samples[0][0]) if len(logs) >= FEWEST_LOSSES else None
    observed = family.parameters(own.theta) if own and own.converged else {}
    rows = gathered.rng.integers(len(thetas), size=DRAWS)
    for key, values in sorted(family.parameters(thetas).items(), key=lambda item: item[0] != "mu"):
        before = (
            float(beliefs[key].mean()) if key in beliefs else None,
            float(observed[key]) if observed else None,
            None,
        )
        gathered.beliefs[key] = Belief(
            *before, float(values.mean()), float(values.std()), *np.quantile(values, [0.025, 0.975]).tolist()
        )
        gathered.draws[key] = values[rows]
    gathered.node["severity"] = {
        "dist": family.name,
        **{key: gathered.beliefs[key].mean for key in gathered.beliefs if key in family.keys},
    }
    gathered.facts["convergence"] = asdict(convergence)
    gathered.warnings += [] if convergence.converged else [Notice(str(convergence), "fit")]
