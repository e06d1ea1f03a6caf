"""Reading a prior: its parameters, an expert's mean and interval, scorecard answers, or other firms' data."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import stats

from causalrisk.arrays import FloatArray
from causalrisk.calibration.bayesian import conjugate
from causalrisk.distributions.base import REAL, WHOLE, Rule
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.labels import align, require_every_year

FEWEST_FIRMS = 3
"""A prior from firms has two parameters, so it needs more firms than that."""
INSIDE = Rule("above 0 and below 1", lambda p: 0 < p < 1)

_POSITIVE = Rule("above 0 (from 1e-30 to 1e30)", lambda x: 1e-30 <= x <= 1e30)


def numbers(entry: Entry, rule: Rule) -> FloatArray:
    return np.array(each(lambda item: item.number(rule), entry.one_or_more()))


def _form(entry: Entry, forms: Sequence[tuple[str, ...]]) -> Mapping[str, Entry]:
    fields = entry.fields(list(dict.fromkeys(key for form in forms for key in form)))
    if set(fields) not in map(set, forms):
        entry.fail(f"has a prior that is not understood. Give {'; or '.join(', '.join(form) for form in forms)}.")
    return fields


def _believed(entry: Entry, fields: Mapping[str, Entry], mean: float, make: Any) -> Any:
    """The prior of this mean that is as sure as an interval or a certainty score says."""
    if "certainty" in fields:
        high = mean * (
            1 + conjugate.CERTAINTY_SCORES[fields["certainty"].choice(conjugate.CERTAINTY_SCORES, "a certainty score")]
        )
        low, chance = -math.inf, 0.99
        if make is conjugate.beta_with and high >= 1:
            fields["certainty"].fail(
                f"has a certainty that lets a probability of {mean:g} reach {high:g}, which is past 1. Give a higher "
                "certainty, or `mean`, `between` and `chance`."
            )
    else:
        if set(getattr(fields["between"].value, "labels", ())) == {"low", "high"}:
            align(fields["between"], ["low", "high"])
        ends, chance = numbers(fields["between"], REAL), fields["chance"].number(INSIDE)
        if len(ends) != 2 or not ends[0] < mean < ends[1]:
            fields["between"].fail(
                f"has answers that contradict: the mean, {mean:g}, must lie between a low and a high figure."
            )
        low, high = ends
    return conjugate.prior_with_interval(make, mean, low, high, chance) or entry.fail(
        "has answers that no prior can match. Ask for a narrower range."
    )


def _scored(fields: Mapping[str, Entry]) -> float:
    return sum(conjugate.FREQUENCY_SCORES[fields["score"].choice(conjugate.FREQUENCY_SCORES, "a frequency score")]) / 2


def rate_prior(entry: Entry) -> Any:
    forms = [
        ("shape", "scale"),
        ("mean", "sd"),
        ("mean", "between", "chance"),
        ("mean", "certainty"),
        ("score", "certainty", "trials"),
        ("firms",),
    ]
    fields = _form(entry, forms)
    if "shape" in fields:
        return stats.gamma(fields["shape"].number(_POSITIVE), scale=fields["scale"].number(_POSITIVE))
    if "firms" in fields:
        return firms_rate_prior(entry, each(_firm, fields["firms"].items()))
    mean = (
        _scored(fields) * fields["trials"].number(_POSITIVE) if "score" in fields else fields["mean"].number(_POSITIVE)
    )
    return (
        conjugate.gamma_with(mean, (mean / fields["sd"].number(_POSITIVE)) ** 2)
        if "sd" in fields
        else _believed(entry, fields, mean, conjugate.gamma_with)
    )


def _firm(entry: Entry) -> tuple[float, float]:
    """Its events, and its years times its volume relative to ours."""
    fields = entry.fields(["counts", "volume"], ["counts"]) if entry.is_mapping(["counts"]) else {"counts": entry}
    require_every_year(fields["counts"])
    counts = numbers(fields["counts"], WHOLE)
    return counts.sum(), len(counts) * (fields["volume"].number(_POSITIVE) if "volume" in fields else 1)


def firms_rate_prior(at: Entry, firms: Sequence[tuple[float, float]]) -> Any:
    counts, exposures = np.array(firms, dtype=float).T
    if len(firms) < FEWEST_FIRMS or not counts.any():
        at.fail("has too little data from other firms for a prior. It needs three firms, and some losses.")
    return conjugate.gamma_of_firms(counts, exposures)


def probability_prior(entry: Entry) -> Any:
    fields = _form(
        entry,
        [
            ("alpha", "beta"),
            ("losses", "trials"),
            ("mean", "sd"),
            ("mean", "between", "chance"),
            ("mean", "certainty"),
            ("score", "certainty"),
        ],
    )
    if "alpha" in fields:
        return stats.beta(fields["alpha"].number(_POSITIVE), fields["beta"].number(_POSITIVE))
    if "trials" in fields:
        return conjugate.update_probability(stats.beta(1, 1), *losses_in_trials(fields)).posterior
    mean = _scored(fields) if "score" in fields else fields["mean"].number(INSIDE)
    if "sd" not in fields:
        return _believed(entry, fields, mean, conjugate.beta_with)
    if (size := mean * (1 - mean) / fields["sd"].number(_POSITIVE) ** 2 - 1) <= 0:
        fields["sd"].fail(
            f"has an sd that no probability of mean {mean:g} can have. Give one below "
            f"{math.sqrt(mean * (1 - mean)):.3g}."
        )
    return conjugate.beta_with(mean, size)


def losses_in_trials(fields: Mapping[str, Entry]) -> tuple[float, float]:
    losses, trials = (fields[key].number(WHOLE) if key in fields else 0.0 for key in ("losses", "trials"))
    if losses > trials or ("losses" in fields) != ("trials" in fields):
        fields.get("losses", fields.get("trials")).fail("needs `losses` and `trials`, with no more losses than trials.")  # type: ignore[union-attr]
    return losses, trials


def parameter_prior(entry: Entry, positive: bool) -> Any:
    """A gamma for a parameter that must be positive, and else a normal."""
    fields = _form(entry, [("mean", "sd"), ("mean", "between", "chance")])
    mean = fields["mean"].number(_POSITIVE if positive else REAL)
    if "sd" not in fields:
        return _believed(
            entry, fields, mean, conjugate.gamma_with if positive else lambda mean, size: stats.norm(mean, 1 / size)
        )
    sd = fields["sd"].number(_POSITIVE)
    return conjugate.gamma_with(mean, (mean / sd) ** 2) if positive else stats.norm(mean, sd)
