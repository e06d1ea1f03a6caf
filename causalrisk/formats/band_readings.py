"""A banded driver's readings in the unit of its bands."""

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.distributions.bounded import Uniform
from causalrisk.errors import InputError, Notice, warn
from causalrisk.formats.numbers import read_numbers
from causalrisk.formats.reading_units import in_unit_of
from causalrisk.formats.tables import Columns
from causalrisk.model.bands import PERCENT, Bands, UnclearReading
from causalrisk.model.nodes import Case, Quantity
from causalrisk.model.units import SCALES, heading_unit

_NEAR = 2.0
"""A column is on the scale of the cuts if its median is within this factor of them."""


def in_band_unit(table: Columns, name: str, bands: Bands, decimal: str | None) -> tuple[FloatArray, str]:
    """The readings, with NaN for what is no number, and words for what was done to them."""
    headed = heading_unit(table.heading(name))
    says_percent = headed.scale == SCALES[PERCENT]
    if bands.unit != PERCENT and not says_percent and not any(PERCENT in cell for cell in table.cells[name]):
        low, high = min(bands.cuts), max(bands.cuts)
        around = Uniform(low - abs(low) / _NEAR - (low == high == 0), high + abs(high))
        return in_unit_of(table, Quantity(name, (Case({}, around),), label=f"({bands.unit})"), "", decimal)
    numbers = read_numbers(table, name, decimal, SCALES[PERCENT] if says_percent else 1.0)
    if headed.currency or numbers.currency or numbers.scaled.any() or (headed.scale and not says_percent):
        raise InputError(
            f"{table.header.sheet.place(table.header.line)}: '{table.heading(name)}' holds amounts, where "
            "percentages are expected. Correct the column, or the unit of the driver's bands."
        )
    values, bare = numbers.values.copy(), ~numbers.percent & ~np.isnan(numbers.values)
    fractions = bands.unit == PERCENT and _are_fractions(table, name, bands, values, bare, says_percent)
    if says_percent and bands.unit != PERCENT:
        values[bare] /= 100
    for row in np.flatnonzero(numbers.percent | (bare & (fractions or (says_percent and bands.unit != PERCENT)))):
        try:
            values[row] = bands.in_unit(values[row], marked=True)
        except UnclearReading as unclear:
            cell = table.cells[name][int(row)]
            raise InputError(f"{table.place(int(row))}: '{cell}' is a percentage, for '{name}', {unclear}") from None
    return values, "0.05 as 5%" * fractions


def _are_fractions(table: Columns, name: str, bands: Bands, values: FloatArray, bare: BoolArray, headed: bool) -> bool:
    """Whether figures with no sign hold 91% as 0.91. Where none is above 1, only the cuts can tell."""
    figures = values[bare]
    unclear = [row for row in np.flatnonzero(bare) if bands.position(values[row]) != bands.position(100 * values[row])]
    if not unclear or np.abs(figures).max() > 1:
        return False
    typical, cuts = np.median(np.abs(figures[figures != 0])), np.abs(bands.cuts)
    as_written, as_fractions = (cuts.min() / _NEAR <= typical * factor <= cuts.max() * _NEAR for factor in (1, 100))
    row = int(unclear[0])
    cell = f"{table.place(row)}: '{table.cells[name][row]}' under '{table.heading(name)}'"
    if not as_fractions and (as_written or headed):
        return False
    if as_fractions and not as_written and not headed:
        doubt = f"is taken as {bands.shown(100 * values[row])}. Write the % sign to say what is meant."
        warn(Notice(f"{cell} {doubt}", "input"))
        return True
    both = f"{bands.shown(values[row])} or {bands.shown(100 * values[row])}"
    raise InputError(f"{cell} may mean {both}. Write each reading with its % sign.")
