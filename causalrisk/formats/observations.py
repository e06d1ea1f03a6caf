"""Reading observations: a table with a column for each driver."""

import numpy as np

from causalrisk.calibration.tables.counting import Observations
from causalrisk.errors import InputError
from causalrisk.formats.readings import DATE_HEADINGS, headings_of, read_observed, read_values
from causalrisk.formats.sheets import TableSource
from causalrisk.model import Model
from causalrisk.model.parsing.entries import MAX_FAULTS


def read_observations(model: Model, data: TableSource, sheet: str | None, encoding: str | None) -> Observations:
    """The drivers and the rows that show something."""
    wanted = {name: headings for name, headings in headings_of(model).items() if name in model.drivers}
    others = [*model.quantities, *model.losses, *model.totals, *DATE_HEADINGS, "id"]
    table, columns, faults = read_observed(data, wanted, (), sheet, encoding, others), {}, list[str]()
    for name in filter(table.cells.__contains__, model.drivers):
        positions: dict[object, int] = {state: index for index, state in enumerate(model.drivers[name].states)}
        try:
            columns[name] = np.array([positions.get(value, -1) for value in read_values(table, name, model)], np.int16)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults[:MAX_FAULTS])
    if not (columns := {name: column for name, column in columns.items() if (column >= 0).any()}):
        raise InputError(f"{table.header.sheet.source}: the table holds no observations. Add some under its header.")
    shown = np.any([column >= 0 for column in columns.values()], axis=0)
    return {name: column[shown] for name, column in columns.items()}
