"""How many bins each uncertain parameter of a loss gets: in proportion to how far it moves the loss.

Grouping a parameter that moves the log loss by s into n bins costs an error near (s / n)^2. For a given product of
the n, the sum of those is least where each n is in proportion to its s.
"""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType

import numpy as np
from scipy import special

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Amount, Count
from causalrisk.distributions.amounts import Fixed
from causalrisk.engine.factors.bins import Bins
from causalrisk.engine.factors.quantities import BINS
from causalrisk.model.formula import Formula
from causalrisk.model.nodes import Events
from causalrisk.model.uncertain import Uncertain

Slot = tuple[str, str]
"""`count` or `severity`, and the parameter that depends on quantities: none where the severity is itself a formula."""

_MOST_BINS = 2 * BINS
"""For a count's parameter, whose bins share one severity and so are cheap, or for one that dominates the others."""
_FEWEST_BINS, _FEWEST_AMONG_MANY = 14, 6
"""For each of two parameters, and of more."""
_BINS_PER_SPREAD = 130
"""For a parameter whose standard deviation moves the log loss by 1. That leaves an error of about 0.1%."""
_BINS_PER_NOISE = 9
"""With many events the year's own noise is small, and bins that lie further apart than it would show as lumps."""
_MOST_COMPOUNDS, _LEAST_COMPOUNDS = 12_000, 2400
"""For all of a loss's cases and effects, which takes about a second; and what each of them gets in any event."""
_MOST_SEVERITIES = 2800
"""Each needs a transform of its own."""
_PROBE = 2.3
"""The normal score at which a parameter's effect is measured, near the values that set capital."""


def formulas_of(events: Events) -> dict[Slot, Formula]:
    formulas = {("severity", ""): events.severity} if isinstance(events.severity, Formula) else {}
    for part, value in (("count", events.count), ("severity", events.severity)):
        if isinstance(value, Uncertain):
            formulas |= {(part, key): formula for key, formula in value.formulas.items()}
    return formulas


def bin_counts(cases: Sequence[Events], bins: Mapping[str, Bins], variants: int) -> dict[Slot, int]:
    """`variants` is how many distributions the loss has for each combination of bins."""
    slots = list(dict.fromkeys(slot for events in cases for slot in formulas_of(events)))
    counts = {slot: _MOST_BINS if slot[0] == "count" else BINS for slot in slots}
    if len(shared := [slot for slot in slots if slot != ("count", "probability")]) < 2:
        return counts
    by_case = [_wanted(events, bins) for events in cases]
    wanted = np.array([max(of_case.get(slot, 0.0) for of_case in by_case) for slot in shared])
    fewest = _FEWEST_BINS if len(shared) == 2 else _FEWEST_AMONG_MANY
    of_severity = np.array([part == "severity" for part, _ in shared])
    found = wanted.clip(_FEWEST_BINS, _MOST_BINS)
    for scale in np.geomspace(1, 1e-4, 400):
        few = found.prod() <= max(_MOST_COMPOUNDS / variants, _LEAST_COMPOUNDS)
        if few and found[of_severity].prod() <= _MOST_SEVERITIES:
            break
        found = (scale * np.maximum(wanted, _FEWEST_BINS)).clip(fewest, _MOST_BINS)
    counts |= dict.fromkeys(slots, fewest * 3)  # a probability only decides whether the scenario occurs
    return counts | dict(zip(shared, map(int, found), strict=True))


def _wanted(events: Events, bins: Mapping[str, Bins]) -> dict[Slot, float]:
    """The bins that each parameter would get if they cost nothing."""
    with np.errstate(all="ignore"):
        probes = {slot: _probes(formula, bins) for slot, formula in formulas_of(events).items()}
        middle = {slot: float(values[0]) for slot, values in probes.items()}
        usual, wanted = rough_capital(events, middle)[0], {}
        for slot, values in probes.items():
            ends = np.array([rough_capital(events, middle | {slot: float(x)}) for x in (values.min(), values.max())])
            spread = np.abs(np.log(ends[:, 0] / usual)).max() / _PROBE
            density = max(_BINS_PER_SPREAD, _BINS_PER_NOISE * math.sqrt(max(ends[:, 1].max(), 0)))
            wanted[slot] = float(spread * density) if np.isfinite(spread * density) else float(_MOST_BINS)
    return wanted


def _probes(formula: Formula, bins: Mapping[str, Bins]) -> FloatArray:
    """The formula with its inputs at their medians, and then with each in turn low and high."""
    values = {}
    for index, name in enumerate(formula.names):
        scores = np.zeros(1 + 2 * len(formula.names))
        scores[1 + 2 * index : 3 + 2 * index] = -_PROBE, _PROBE
        up_to = np.cumsum(bins[name].profiles.sum(axis=0))
        values[name] = bins[name].centres[np.searchsorted(up_to, special.ndtr(scores) * up_to[-1])]
    return np.atleast_1d(formula.evaluate(values))


def rough_capital(events: Events, values: Mapping[Slot, float] = MappingProxyType({})) -> tuple[float, float]:
    """The single-loss approximation of the 99.9% VaR, q + n E[min(X, q)], and the mean count n.

    `values` are those of any uncertain parameters.
    """
    count, severity = (
        value.with_parameters({key: values[part, key] for key in value.formulas})
        if isinstance(value, Uncertain)
        else Fixed(values[part, ""])
        if isinstance(value, Formula)
        else value
        for part, value in (("count", events.count), ("severity", events.severity))
    )
    assert isinstance(count, Count)
    assert isinstance(severity, Amount)
    expected = float(count.expected())
    large = float(severity.quantile(1 - 1e-3 / max(expected, 1e-2)))
    return abs(large) + expected * abs(float(severity.limited_mean(large))), expected
