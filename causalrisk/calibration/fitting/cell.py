"""One cell of a register, how it is to be fitted, and what comes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from causalrisk.arrays import DateArray, FloatArray, IntArray
from causalrisk.calibration.fitting.approximate_var import Terms
from causalrisk.calibration.fitting.effects import Exposure
from causalrisk.calibration.fitting.severity import Estimate
from causalrisk.calibration.register.period import Period
from causalrisk.errors import Notice

FEWEST_LOSSES = 8
"""With fewer, the likelihood hardly tells a shape from a scale."""


@dataclass(frozen=True)
class Method:
    period: Period
    level: float
    seed: int
    severity: str | None
    frequency: str | None
    tail_from: float | None
    body: str
    above_threshold: bool
    bootstrap: int | None
    block_maxima: str | None
    posterior: bool
    exposure: Exposure | None
    divided_by: float = 1.0
    """What brought the register's amounts to those of the cells."""


@dataclass(frozen=True, eq=False)
class Cell:
    name: str
    amounts: FloatArray
    thresholds: FloatArray
    days: DateArray
    states: IntArray
    """Each loss's position in the exposure."""


@dataclass(frozen=True, eq=False)
class CellFit:
    cell: Cell
    observed_rate: float
    problem: str | None = None
    """Why the cell has no fit."""
    node: Mapping[str, Any] = field(default_factory=dict)
    """The loss, as a model file specifies it."""
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[Notice] = ()
    estimate: Estimate | None = None
    terms: Terms | None = None
    """Those of the approximate VaR, at the fit."""
    draws: Terms | None = None
    """The same for each draw of the family and the parameters."""
    stops_abruptly: bool = False
    """Whether its smallest losses look cut off."""


class NoFit(Exception):
    """Why a cell has no fit. The other cells go on."""
