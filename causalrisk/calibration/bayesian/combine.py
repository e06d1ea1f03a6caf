"""Internal data, external data and experts, combined into one loss."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.calibration.bayesian import conjugate, opinions, priors
from causalrisk.calibration.bayesian.combination import Combination
from causalrisk.calibration.bayesian.combine_data import (
    Data,
    Gathered,
    firm_losses,
    own_figures,
    read_data,
    read_experts,
)
from causalrisk.calibration.bayesian.combine_severity import update_severity
from causalrisk.calibration.fitting.carrying import carrying
from causalrisk.calibration.register.losses import Register
from causalrisk.distributions.base import NOT_NEGATIVE, POSITIVE, WHOLE
from causalrisk.engine import Settings
from causalrisk.errors import InputError, Notice, listing
from causalrisk.model.parsing.entries import Entry, Locate, each, reading
from causalrisk.model.parsing.labels import require_every_year
from causalrisk.model.units import distinct_currencies, heading_unit, units_agree

_PARTS = ("frequency", "probability", "severity", "estimates")
_USES = {
    "internal": "It serves a `frequency` or a `severity`.",
    "external": "It serves `prior: external`, or a `severity` whose sigma is not fixed.",
}


def combine_sources(sources: Mapping[str, Any], locate: Locate | None, settings: Settings) -> Combination:
    """Update priors with data, as a sources file describes. `internal` and `external` may each hold a `register`."""
    with reading(sources, "the sources file" if locate else "the sources", locate) as root:
        fields, gathered = (
            root.fields(["name", "unit", "threshold", "internal", "external", *_PARTS]),
            Gathered(np.random.default_rng(settings.seed)),
        )
        if not fields.keys() & set(_PARTS) or {"frequency", "probability"} <= fields.keys():
            root.fail("needs a `frequency` or a `probability` (not both), a `severity`, or `estimates`.")
        gathered.threshold = fields["threshold"].number(NOT_NEGATIVE) if "threshold" in fields else 0.0
        internal, external = (
            read_data(fields[key].about(key), gathered) if key in fields else None for key in ("internal", "external")
        )
        if internal and external:
            gathered.warnings += _unit_doubts(internal.register, external.register)
        readers = dict(zip(_PARTS, (_frequency, _probability, update_severity, _estimates), strict=True))
        each(
            lambda part: readers[part](fields[part].about(part), gathered, internal, external),
            [part for part in _PARTS if part in fields],
        )
        for key in (key for key in ("internal", "external") if key in fields and not _is_used(key, fields)):
            gathered.warnings.append(Notice(f"the {key} register is not used. {_USES[key]}", "input"))
        name = fields["name"].text() if "name" in fields else "loss"
        unit = fields["unit"].text() if "unit" in fields else ""
        currencies = (data.register.currency for data in (internal, external) if data)
        if len(named := distinct_currencies([heading_unit(unit).currency, *currencies])) > 1:
            root.fail(f"mixes {listing(named)}. Bring its registers to one currency with `rates`.")
    node = _node(gathered)
    return Combination(name, gathered.beliefs, node, gathered.facts, unit, warnings=tuple(gathered.warnings))


def _unit_doubts(ours: Register, theirs: Register) -> list[Notice]:
    """Only a register that names its currency can be held to its unit."""
    if not (ours.currency and theirs.currency) or units_agree(ours.unit, theirs.unit):
        return []
    return [
        Notice(
            f"the internal register is in {ours.unit}, and the external one in {theirs.unit}. Bring them to one "
            "currency, and to one scale with `divide_by`.",
            "data",
        )
    ]


def _is_used(register: str, fields: Mapping[str, Entry]) -> bool:
    parts = {key: fields[key].value for key in ("frequency", "severity") if key in fields}
    if register == "internal":
        return bool(parts)
    pooled = "severity" in parts and "sigma" not in parts["severity"]
    return pooled or any(part.get("prior") == "external" for part in parts.values())


def _frequency(entry: Entry, gathered: Gathered, internal: Data | None, external: Data | None) -> None:
    fields = entry.fields(["prior", "counts", "experts", "weights"])
    if "prior" not in fields:
        prior = None
    elif fields["prior"].value == "external":
        firms = firm_losses(fields["prior"], external)
        assert external is not None
        if external.thresholds.max(initial=0) > gathered.threshold * (1 + 1e-9):
            entry.fail(
                "takes its prior from firms that record from a higher threshold than ours, once scaled. Raise "
                "`threshold`."
            )
        prior = priors.firms_rate_prior(entry, [((firm >= gathered.threshold).sum(), external.years) for firm in firms])
    else:
        prior = priors.rate_prior(fields["prior"])
    if "counts" in fields:
        require_every_year(fields["counts"])
    counts = own_figures(fields, "counts", WHOLE, internal)
    events, years = (len(internal.register.amounts), internal.years) if internal else (counts.sum(), len(counts))
    named = gathered.named_experts(fields, of_sizes=False)
    said, variation = ([], 1.0) if named else read_experts(fields, "variation", POSITIVE)
    logs, sd = np.log(said).tolist(), math.sqrt(math.log1p(variation**2))
    if named or (said and prior is None):
        update = _pooled_rate(named or opinions.opinions_from(logs, sd), prior, events, years)
    elif prior is None and not events:
        entry.fail("has no events to tell a rate by. Give `counts` with some, `experts` or a `prior`.")
    else:
        update = conjugate.update_rate(prior, events, years, said, variation)
        gathered.warnings += opinions.disagreement("the rate", logs, sd)
    gathered.add("rate", update)
    gathered.count = update.posterior
    gathered.node["frequency"] = {"dist": "poisson", "rate": gathered.beliefs["rate"].mean}


def _pooled_rate(experts: Sequence[opinions.Opinion], prior: Any, events: float, years: float) -> conjugate.Update:
    def before(logs: FloatArray) -> FloatArray:
        return opinions.pooled(experts, logs) + (prior.logpdf(np.exp(logs)) + logs if prior else 0)

    def after(logs: FloatArray) -> FloatArray:
        return before(logs) + events * logs - years * np.exp(logs)

    first, last = (opinions.gridded(density, experts, logged=False) for density in (before, after))
    return conjugate.Update(first, last, events / years if years else None, None, len(experts))


def _probability(entry: Entry, gathered: Gathered, internal: Data | None, external: Data | None) -> None:
    fields = entry.fields(["prior", "losses", "trials", "trials_a_year"], ["prior"])
    update = conjugate.update_probability(priors.probability_prior(fields["prior"]), *priors.losses_in_trials(fields))
    gathered.add("probability", update)
    gathered.count = update.posterior
    if "trials_a_year" in fields:
        gathered.node["frequency"] = {
            "dist": "binomial",
            "trials": fields["trials_a_year"].number(WHOLE),
            "p": gathered.beliefs["probability"].mean,
        }


def _estimates(entry: Entry, gathered: Gathered, internal: Data | None, external: Data | None) -> None:
    def read(item: Entry) -> tuple[float, float]:
        fields = item.fields(["mean", "sd"], ["mean", "sd"])
        return fields["mean"].number(), fields["sd"].number(POSITIVE)

    named = entry.mapping("each source under its name, such as `internal: {mean: 2, sd: 1}`") or entry.fail(
        "has no sources. Add some."
    )
    mean, sd, weights = conjugate.minimum_variance(pairs := each(read, named.values()))
    sources = {name: {"mean": m, "sd": s, "weight": w} for name, (m, s), w in zip(named, pairs, weights, strict=True)}
    gathered.facts["estimates"] = {"mean": mean, "sd": sd, "sources": sources}


def _node(gathered: Gathered) -> dict[str, Any]:
    """The loss at its posterior means, carrying draws from the posterior."""
    if not {"frequency", "severity"} <= gathered.node.keys():
        return gathered.node
    given = {"given": {"at_least": gathered.threshold}} if gathered.threshold else {}
    node = {"frequency": gathered.node["frequency"], "severity": gathered.node["severity"] | given}
    note = "Posterior means from internal data, external data and experts, as far as each was given."
    try:
        return carrying(node, gathered.count, gathered.severity, gathered.rng) | {"note": note}
    except InputError:
        words = (
            "the sources leave room for losses too extreme to compute with, so the loss has no `posterior`, and its "
            "VaR is too low. Give narrower priors or ranges, or more data; `mu` is a logarithm."
        )
        gathered.warnings.append(Notice(words, "fit"))
        return node | {"note": note}
