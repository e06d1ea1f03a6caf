"""The model's links against the data.

The model says that a driver, given its parents, is independent of every other that is not its effect. Each such claim
gets a G-test with Williams' correction, on the rows that show all the drivers in it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from causalrisk.arrays import IntArray
from causalrisk.calibration.tables.counting import Observations
from causalrisk.model import Model
from causalrisk.model.model import in_causal_order

SIGNIFICANCE = 0.05
FEWEST_ROWS = 20
"""Five for each cell of the smallest table, which the chi-squared approximation needs."""


@dataclass(frozen=True)
class Association:
    drivers: tuple[str, str]
    """Of a link in the model, the cause first."""
    given: tuple[str, ...]
    mutual_information: float
    """In bits, given the others."""
    p_value: float
    rows: int


@dataclass(frozen=True)
class StructureTest:
    tested: int
    rejected: Sequence[Association]
    """Independences that the data rejects, strongest first. The p-values allow for the number of tests (Holm)."""
    unsupported: Sequence[Association]
    """Links that the data does not show, weakest first."""


def check_structure(model: Model, data: Observations) -> StructureTest:
    order = [name for name in in_causal_order(model) if name in data]
    claims, links = [], []
    for position, effect in enumerate(order):
        if data.keys() >= set(parents := model.drivers[effect].parents):
            claims += associations([name for name in order[:position] if name not in parents], effect, parents, data)
            for cause in parents:
                links += associations([cause], effect, tuple(name for name in parents if name != cause), data)
    claims.sort(key=lambda claim: claim.p_value)
    holm = np.maximum.accumulate([claim.p_value * (len(claims) - rank) for rank, claim in enumerate(claims)])
    rejected = [replace(claim, p_value=float(p)) for claim, p in zip(claims, holm, strict=True) if p < SIGNIFICANCE]
    return StructureTest(
        len(claims),
        sorted(rejected, key=lambda claim: -claim.mutual_information),
        sorted((link for link in links if link.p_value >= SIGNIFICANCE), key=lambda link: link.mutual_information),
    )


def associations(causes: Sequence[str], effect: str, given: tuple[str, ...], data: Observations) -> list[Association]:
    """The test of each cause against the effect, where enough rows show both and all that is given."""
    shown = np.all([data[name] >= 0 for name in (effect, *given)], axis=0)
    strata, outcomes = np.zeros(shown.sum(), dtype=int), data[effect][shown]
    for name in given:
        strata = np.unique(strata * (int(data[name].max()) + 1) + data[name][shown], return_inverse=True)[1]
    tested = []
    for cause in causes:
        states = data[cause][shown]
        if (rows := int((known := states >= 0).sum())) >= FEWEST_ROWS:
            shape = strata.max() + 1, int(states.max()) + 1, int(outcomes.max()) + 1
            cells = np.ravel_multi_index((strata[known], states[known], outcomes[known]), shape)
            g, p_value = _g_test(np.bincount(cells, minlength=math.prod(shape)).reshape(shape))
            tested.append(Association((cause, effect), given, g / (2 * rows * math.log(2)), p_value, rows))
    return tested


def _g_test(tables: IntArray) -> tuple[float, float]:
    """The statistic and its p-value, for a stack of two-way tables. States that a table lacks add no freedom."""
    counts = tables[tables.any(axis=(1, 2))].astype(float)
    sizes, margins = counts.sum(axis=(1, 2)), (counts.sum(axis=2), counts.sum(axis=1))
    expected = margins[0][:, :, None] * margins[1][:, None, :] / sizes[:, None, None]
    # G = 2 sum(O ln(O / E)).
    each = 2 * special.rel_entr(counts, expected).sum(axis=(1, 2)).clip(min=0)
    freedom = np.prod([(margin > 0).sum(axis=1) - 1 for margin in margins], axis=0)
    # Williams divides it by 1 + (n sum(1 / row) - 1) (n sum(1 / column) - 1) / (6 n freedom).
    uneven = np.prod([sizes * ((margin > 0) / margin.clip(min=1)).sum(axis=1) - 1 for margin in margins], axis=0)
    corrected = each / (1 + uneven / (6 * sizes * freedom.clip(min=1)))
    return float(each.sum()), float(special.chdtrc(freedom.sum(), corrected.sum())) if freedom.any() else 1.0
