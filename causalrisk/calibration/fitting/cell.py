"""One cell of a register, how it is to be fitted, and what comes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from causalrisk.calibration.fitting.effects import Exposure
from causalrisk.calibration.fitting.severity import Estimate
from causalrisk.calibration.register.period import Period
from causalrisk.distributions import Array

FEWEST_LOSSES = 8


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


@dataclass(frozen=True, eq=False)
class Cell:
    name: str
    amounts: Array
    thresholds: Array
    days: Array
    states: Array
    """Each loss's position in the exposure."""


@dataclass(frozen=True, eq=False)
class CellFit:
    cell: Cell
    observed_rate: float
    problem: str | None = None
    """Why the cell has no fit."""
    node: Mapping[str, Any] = field(default_factory=dict)
    """The loss, in a model file's words."""
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    estimate: Estimate | None = None


class NoFit(Exception):
    pass
