"""Fitting one cell."""

import zlib
from dataclasses import replace

import numpy as np

from causalrisk.calibration.fitting import tails
from causalrisk.calibration.fitting.cell import FEWEST_LOSSES, Cell, CellFit, Method, NoFit
from causalrisk.calibration.fitting.cell_choice import fit_severity
from causalrisk.calibration.fitting.doubts import abrupt_start, cell_doubts
from causalrisk.errors import Notice


def fit_cell(method: Method, cell: Cell) -> CellFit:
    bare = CellFit(cell, len(cell.amounts) / method.period.years)
    rng = np.random.default_rng([method.seed, zlib.crc32(cell.name.encode())])
    try:
        if (sizes := len(np.unique(cell.amounts))) < FEWEST_LOSSES:
            found = {0: "none", 1: "all of one size"}.get(sizes, f"{sizes} different sizes")
            raise NoFit(f"too few losses: {found}, where a fit needs {FEWEST_LOSSES}{' different sizes' * (sizes < 2)}")
        fit = fit_severity(method, bare, rng)
    except NoFit as problem:
        return replace(bare, problem=str(problem))
    if method.block_maxima:
        maxima = tails.block_maxima(cell.amounts, cell.days, method.period, method.block_maxima)
        fit = replace(fit, details={**fit.details, "block_maxima": maxima})
    abrupt = [] if method.severity == "spliced" else abrupt_start(cell.amounts, cell.thresholds, method.divided_by)
    doubts = [Notice(doubt, "fit") for doubt in (*abrupt, *cell_doubts(method, fit))]
    return replace(fit, warnings=[*fit.warnings, *doubts], stops_abruptly=bool(abrupt))
