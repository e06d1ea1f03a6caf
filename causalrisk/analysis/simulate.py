"""Synthetic years, drawn from the model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from causalrisk.analysis.provenance import in_unit
from causalrisk.engine import DEFAULT, Settings, infer, sample_years
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.arguments import whole_numbers
from causalrisk.model.model import Findings, cautions, evidence_of, linked_nodes
from causalrisk.results import Column, Result, Section, Table, digits

if TYPE_CHECKING:
    from pandas import DataFrame

USUAL_YEARS = 1000
MAX_VALUES = 50_000_000
"""Years times nodes: 400 MB of floats."""
_BATCH = 20_000
"""Rows made into Python objects at a time, so that writing them takes little memory."""
_YEARS_SHOWN = 5


@dataclass(frozen=True, repr=False)
class SimulatedYears(Result):
    model: Model
    evidence: str
    years: int
    seed: int
    columns: Mapping[str, NDArray[Any]]
    """For each node, its state or amount in each year."""

    def _facts(self) -> dict[str, Any]:
        return {
            "unit": self.model.unit,
            **{key: getattr(self, key) for key in ("evidence", "years", "seed", "columns")},
        }

    def to_frame(self) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(self.columns)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for start in range(0, self.years, _BATCH):
            yield from zip(*(column[start : start + _BATCH].tolist() for column in self.columns.values()), strict=True)

    def sections(self) -> list[Section]:
        rows = [
            [name, *(v if isinstance(v, str) else digits.number(v) for v in column[:_YEARS_SHOWN].tolist())]
            for name, column in self.columns.items()
        ]
        columns = [Column("node"), *(Column(f"year {n + 1}", "number") for n in range(min(self.years, _YEARS_SHOWN)))]
        drawn = f"{self.years:,} synthetic years were drawn with seed {self.seed}"
        return [
            f"{drawn}{f', {self.evidence}' if self.evidence else ''}.",
            Table(in_unit("The first years", self.model), columns, rows),
        ]


@whole_numbers("years")
def simulate(
    model: Model,
    *,
    years: int | None = None,
    seed: int | None = None,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    settings: Settings = DEFAULT,
) -> SimulatedYears:
    """Independent, equally likely years that agree with the evidence. By default a thousand."""
    settings = settings if seed is None else replace(settings, seed=seed)
    years, names = (settings.years or USUAL_YEARS) if years is None else years, list(linked_nodes(model))
    if not 1 <= years * len(names) <= MAX_VALUES:
        raise InputError(f"cannot hold {years:,} years of this model. Give from 1 to {MAX_VALUES // len(names):,}.")
    evidence = evidence_of(model, given, do, scenario)
    resolved = infer(model, evidence, replace(settings, years=None)).evidence if evidence.given else evidence
    columns = sample_years(model, resolved, years, settings)
    columns |= {
        name: np.array(driver.states, dtype=object)[columns[name].astype(int)] for name, driver in model.drivers.items()
    }
    return SimulatedYears(model, str(evidence), years, settings.seed, columns, warnings=cautions(model))
