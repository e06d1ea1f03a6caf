"""Alexander's internal measurement approach: unexpected loss as phi times the standard deviation of the annual loss.

She expects a random severity to lower phi. It can raise it, so phi is computed here, for a gamma severity.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy import special

from causalrisk.arrays import IntArray
from causalrisk.capital.inputs import record
from causalrisk.capital.working import Positive, Share, Size, Step, Working, by_name, number
from causalrisk.distributions.base import Rule
from causalrisk.errors import InputError
from causalrisk.model.parsing.copulas import read_correlation
from causalrisk.model.parsing.entries import Entry

LEVEL = 0.999
_MOST_PHI = 40
"""By Cantelli's inequality, no distribution has a phi above sqrt(999), which is 31.6."""


@dataclass(frozen=True)
class MeasuredCell:
    rate: Annotated[float, number(Rule("above 0, and at most 1e9", lambda rate: 0 < rate <= 1e9))]
    mean_loss: Positive
    sd_loss: Size
    recovery: Share | None = None
    phi: Positive | None = None


def _counts(rate: float) -> IntArray:
    """All the counts that matter: ten standard deviations each way, and 20 more for the skew of a low rate."""
    reach = 10 * math.sqrt(rate) + 20
    return np.arange(max(int(rate - reach), 0), int(rate + reach))


def poisson_quantile(rate: float) -> float:
    """With a straight line between the whole numbers, as in her table SM.7."""
    counts = _counts(rate)
    return max(float(np.interp(LEVEL, special.pdtr(counts, rate), counts)), 0)


def phi(rate: float, variation: float = 0.0) -> float:
    """(VaR - mean) / sd of the annual loss. `variation` is the severity's standard deviation over its mean."""
    from scipy.optimize import brentq

    if variation < 1e-6:
        return max(poisson_quantile(rate) - rate, 0) / math.sqrt(rate)
    counts, shape, sd = _counts(rate), variation**-2, math.sqrt(rate * (1 + variation**2))
    chances = np.diff(special.pdtr(counts, rate))

    def excess(multiple: float) -> float:
        """P(loss > mean + multiple × sd) less 0.1%. The sum of n gamma losses is a gamma of n times the shape."""
        return float(chances @ special.gammaincc(shape * counts[1:], shape * (rate + multiple * sd))) - (1 - LEVEL)

    return float(brentq(excess, 0, _MOST_PHI)) if excess(0) > 0 else 0.0


def internal_measurement(
    cells: Annotated[Mapping[str, MeasuredCell], by_name(record(MeasuredCell))],
    correlation: Annotated[Entry, lambda entry: entry] | None = None,
) -> Working:
    steps, charges, doubts = [], [], []
    for name, cell in cells.items():
        multiple = cell.phi or phi(cell.rate, cell.sd_loss / cell.mean_loss)
        sd = math.sqrt(cell.rate) * math.hypot(cell.mean_loss, cell.sd_loss)
        charges.append(multiple * sd * (1 - (cell.recovery or 0)))
        steps += [
            Step(f"{name}: standard deviation of the annual loss", sd),
            Step(f"{name}: phi" + ", as given" * bool(cell.phi), multiple),
            Step(f"{name}: gamma, the multiple of the expected loss", multiple * sd / (cell.rate * cell.mean_loss)),
            Step(
                f"{name}: charge, " + (f"less {cell.recovery:.1%} recovered" if cell.recovery else "uninsured"),
                charges[-1],
            ),
        ]
        doubts += [f"gives '{name}' no charge, as it is too rare to show at 99.9%."] * (not multiple)
    if len(cells) == 1:
        return Working(steps, charges[0], doubts)
    if correlation is None:
        raise InputError("lacks 'correlation' between its cells. Give it: 1 adds the charges up.")
    matrix = np.array(read_correlation(correlation, list(cells)))
    return Working(
        [*steps, Step("sum of the charges", sum(charges))], math.sqrt(max(charges @ matrix @ charges, 0)), doubts
    )
