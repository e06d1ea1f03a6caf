"""A fit's parameters as a frame of numbers."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from causalrisk.calibration.fitting.cell import CellFit

if TYPE_CHECKING:
    from pandas import DataFrame


def parameter_frame(fits: Mapping[str, CellFit]) -> "DataFrame":
    from pandas import DataFrame, MultiIndex

    rows = {(cell, name): row for cell, fit in fits.items() if not fit.problem for name, row in _parameters(fit)}
    index = MultiIndex.from_tuples(list(rows), names=["cell", "parameter"])
    frame = DataFrame(list(rows.values()), index, ["value", "standard_error", "low", "high"], dtype=float)
    return frame.rename(columns={"value": "estimate"})


def _parameters(fit: CellFit) -> Iterator[tuple[str, Mapping[str, float]]]:
    """Those with an interval, and then those that are estimated without one."""
    yield from fit.details["parameters"].items()
    for effect in fit.details.get("effects", ()):
        for part in filter(effect.get, ("frequency", "severity")):
            yield f"{part} when {effect['driver']} = {effect['state']}", effect[part]
    frequency, severity = fit.node["frequency"], fit.node["severity"]
    if "size" in frequency:
        yield "size", {"value": frequency["size"]}
    if severity["dist"] == "spliced":
        yield from ((key, {"value": severity[key]}) for key in ("threshold", "tail_probability"))
        yield from ((f"body {key}", {"value": x}) for key, x in severity["body"].items() if isinstance(x, float))
