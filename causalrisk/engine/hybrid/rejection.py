"""Equally likely years that agree with the evidence, by rejection from likelihood-weighted ones."""

from dataclasses import replace

import numpy as np

from causalrisk.arrays import FloatArray, NumberArray
from causalrisk.engine.hybrid.backend import effort_for
from causalrisk.engine.montecarlo.sampling import draw_years
from causalrisk.engine.settings import Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.intervened import intervened
from causalrisk.model.model import has_copula, linked_nodes

_BATCH = 20_000
"""Enough years for a copula's rank reordering to find others with the same causes."""
_MOST_TRIES = 20_000_000
"""After so many years, give up if finishing would take over five times as many."""
_OWN_STREAM = 2**32
"""Keeps the random numbers of the rejection apart from those of every batch."""


def sample_years(model: Model, evidence: Evidence, years: int, settings: Settings) -> dict[str, NumberArray]:
    """For each node, the position of its state or its amount in each year. The evidence holds no soft evidence."""
    model = intervened(model, evidence.changes)
    names, rng = list(linked_nodes(model)), np.random.default_rng([settings.seed, _OWN_STREAM])
    size = _BATCH if evidence.given or has_copula(model) else min(_BATCH, years)
    recipe = effort_for(model, replace(settings, years=years)).recipe(evidence)
    parts: list[dict[str, NumberArray]] = []
    bars: list[FloatArray] = []
    heaviest = 0.0
    while (found := sum(int((bar > heaviest).sum()) for bar in bars)) < years:
        if len(bars) * size >= _MOST_TRIES and (found + 1) * _MOST_TRIES * 5 < years * len(bars) * size:
            raise InputError(
                f"only {found:,} of {len(bars) * size:,} drawn years match the evidence. Ask for fewer years."
            )
        drawn = draw_years(recipe, len(bars), size)
        # A year stays while its weight over a uniform number passes the largest weight seen.
        heaviest, bar = max(heaviest, drawn.weights.max()), drawn.weights / rng.uniform(2.0**-54, 1, size)
        parts.append({name: drawn.values[name][bar > heaviest] for name in names})
        bars.append(bar[bar > heaviest])
    kept = np.flatnonzero(np.concatenate(bars) > heaviest)[:years]
    return {name: np.concatenate([part[name] for part in parts])[kept] for name in names}
