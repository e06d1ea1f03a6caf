"""The few years that fall in a range of a loss are kept, so that each further question about them draws nothing."""

from dataclasses import replace

import numpy as np

from causalrisk.cache import bytes_in, remember
from causalrisk.engine.montecarlo.sampling import Recipe, draw_years
from causalrisk.engine.montecarlo.years import Years

_MOST_KEPT = 0.02
"""The share of a batch. A 99% tail passes, and a million years of a 56-cell bank then take a tenth of the cache."""


def matching_years(recipe: Recipe, batch: int, size: int) -> Years:
    """A batch, without the years that weigh nothing if they are nearly all. It must not be changed."""
    drawn: list[Years] = []

    def few() -> Years | None:
        drawn.append(years := draw_years(recipe, batch, size))
        kept = np.union1d(np.flatnonzero(years.weights), [0])  # the first year stays, so that no column is empty
        if len(kept) > _MOST_KEPT * size:
            return None
        values, gross, events = (
            {name: column[kept] for name, column in columns.items()}
            for columns in (years.values, years.gross, years.events)
        )
        return replace(
            years, weights=years.weights[kept], values=values, gross=gross, events=events, dropped=size - len(kept)
        )

    found = remember((matching_years, recipe, batch, size), few, _bytes)
    return found or (drawn[0] if drawn else draw_years(recipe, batch, size))


def _bytes(years: Years | None) -> int:
    return bytes_in([years.weights, years.values, years.gross, years.events]) if years else 0
