"""Quantiles of the quantities, under evidence."""

from collections.abc import Sequence

import numpy as np

from causalrisk.engine.hybrid.rejection import sample_years
from causalrisk.engine.query import Situation

_YEARS = 20_000
"""These put a tenth of the years beyond the 90% point, give or take 2% of that tenth."""


def quantity_points(situation: Situation, levels: Sequence[float]) -> dict[str, list[float]]:
    """Each quantity's quantiles, from its bins or else from simulated years."""
    model = situation.model
    if situation.is_exact:
        return {name: situation.exact.quantity_points(name, levels) for name in model.quantities}
    years = sample_years(model, situation.evidence, _YEARS, situation.settings)
    return {name: np.quantile(years[name], levels, method="inverted_cdf").tolist() for name in model.quantities}
