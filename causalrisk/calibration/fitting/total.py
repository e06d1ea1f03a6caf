"""The sum of the fitted cells: its VaR and range, and how it stands against the recorded years."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from causalrisk.calibration.fitting.approximate_var import added
from causalrisk.calibration.fitting.cell import CellFit, Method
from causalrisk.calibration.fitting.cell_figures import capital_of_sum
from causalrisk.calibration.fitting.doubts import abrupt_start, breached_year
from causalrisk.calibration.fitting.draws import DRAWS
from causalrisk.calibration.fitting.var_range import ENDS, ends_of
from causalrisk.errors import listing
from causalrisk.results import digits

NO_ANSWER_RATIO = 100
"""A range whose ends are this far apart is no guide to capital."""
_FLOOR_RANK = DRAWS // 100
"""The total's range goes no lower than it would with every cell at its own 1% point."""
_FAR_OUT = 0.02
"""A VaR is doubted if this share of its draws is more than a factor of two away: one fit in fifty would be."""


def total_of(method: Method, fits: Mapping[str, CellFit]) -> dict[str, Any] | None:
    """The cells are independent, apart from any drivers that they share."""
    fitted = [fit for fit in fits.values() if not fit.problem]
    if len(fitted) < 2:
        return {key: fitted[0].details[key] for key in ("mean", "var", "var_range")} if fitted else None
    nodes = [{key: part for key, part in fit.node.items() if key != "posterior"} for fit in fitted]
    capital, parts = capital_of_sum(nodes, method), [fit.draws for fit in fitted if fit.draws]
    correction = capital["var"] / float(added([fit.terms for fit in fitted if fit.terms])[0])
    low, median, high = np.quantile(correction * added(parts), [ENDS[0], 0.5, ENDS[1]])
    # The cell whose tail is most overrated rules a sum. That lifts the draws above the fit, and by about as much it
    # has lifted the fit above the truth, so the low end comes down by twice the lift.
    lift = max(median / capital["var"], 1) if capital["var"] else 1
    floor = correction * added([part.rows([np.argsort(part.var)[_FLOOR_RANK]]) for part in parts])[0]
    return {**capital, "var_range": ends_of(max(low / lift**2, min(floor, low)), high, capital["var"])}


def cannot_tell(figures: Mapping[str, Any]) -> bool:
    low, high = figures["var_range"]
    return bool(high is None or high > NO_ANSWER_RATIO * low > 0)


def overall_doubts(method: Method, fits: Mapping[str, CellFit], total: Mapping[str, Any] | None) -> Iterator[str]:
    """Those of the cells together. Wide ranges get one warning for all the cells, as most cells have them."""
    fitted = {name: fit for name, fit in fits.items() if not fit.problem}
    unknown = [name for name, fit in fitted.items() if cannot_tell(fit.details)]
    loose = [name for name, fit in fitted.items() if name not in unknown and _may_be_far_out(fit)]
    if unknown:
        yield (
            f"the data cannot tell the VaR of {listing(map(repr, unknown))}: the ends of the range are over "
            f"{NO_ANSWER_RATIO} times apart. Merge cells, or add outside data or experts' views with `combine`."
        )
    if loose:
        yield (
            f"the VaR of {listing(map(repr, loose))} could be out by more than a factor of two. Quote it with its "
            "range."
        )
    if total is None or len(fitted) < 2:
        return
    cells = [fit.cell for fit in fitted.values()]
    amounts = np.concatenate([cell.amounts for cell in cells])
    if breach := breached_year(method, np.concatenate([cell.days for cell in cells]), amounts, total["var"]):
        yield (
            f"all cells together cost {digits.number(breach[1])} in {breach[0]}, which is above their total's fitted "
            f"VaR of {digits.number(total['var'])}. The total takes the cells as independent. If they have bad years "
            "together, join them in the model by a driver or a copula."
        )
    if method.severity != "spliced" and not any(fit.stops_abruptly for fit in fitted.values()):
        yield from abrupt_start(amounts, np.concatenate([cell.thresholds for cell in cells]), method.divided_by)


def _may_be_far_out(fit: CellFit) -> bool:
    assert fit.draws is not None
    draws, var = fit.draws.var, fit.details["var"]
    return bool(var and ((draws > 2 * var) | (draws < var / 2)).mean() > _FAR_OUT)
