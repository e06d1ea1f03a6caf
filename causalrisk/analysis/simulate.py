"""Synthetic years, drawn from the model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from causalrisk.analysis.arguments import checks_kinds
from causalrisk.analysis.by_year import regrouped, without_years
from causalrisk.analysis.by_year_shown import shown_years, year_table
from causalrisk.analysis.periods import outcome, outcomes
from causalrisk.analysis.provenance import in_unit
from causalrisk.engine import DEFAULT, Settings, infer, sample_years
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.arguments import whole_numbers
from causalrisk.model.horizon import horizon_of, shown_drivers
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
    """Synthetic years.

    Attributes
    ----------
    columns : mapping of str to array
        For each node, its state or amount in each year.
    years, seed : int
        How many were drawn, and from which seed.
    model : Model
        The model that was asked.
    evidence : str
        What was given and imposed, in words.
    """

    model: Model
    evidence: str
    years: int
    seed: int
    columns: Mapping[str, NDArray[Any]]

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
        model, one, several = self.model, outcome(self.model), horizon_of(self.model) > 1
        first = {
            name: [v if isinstance(v, str) else digits.number(v) for v in column[:_YEARS_SHOWN].tolist()]
            for name, column in self.columns.items()
        }
        rows = [[name, *first[name]] for name in (without_years(model, first) if several else first)]
        columns = [Column("node"), *(Column(f"{one} {n + 1}", "number") for n in range(min(self.years, _YEARS_SHOWN)))]
        title = f"The first {one}s" + ", summed over their years" * several
        tables = [Table(in_unit(title, model), columns, rows)]
        if several:
            path = [([name], [drawn[0] for drawn in years]) for name, years in regrouped(model, first).items()]
            tables.append(year_table(in_unit("The first path", model), ["node"], "number", path, shown_years(model)))
        drawn = f"{self.years:,} synthetic {outcomes(model)} were drawn with seed {self.seed}"
        return [f"{drawn}{f', {self.evidence}' if self.evidence else ''}.", *(table for table in tables if table.rows)]


@whole_numbers("years")
@checks_kinds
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
    """Draw independent, equally likely years that agree with the evidence.

    Parameters
    ----------
    model : Model
        The model to ask.
    years : int, optional
        How many, or over a horizon how many paths through it. By default those of `settings`, or else a thousand.
    seed : int, optional
        The seed of the random numbers, in place of that of `settings`.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed, such as ``{"controls": "weak", "turnover": 20, "errors": {"frequency": 2}}``.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    SimulatedYears
        Each node's state or amount in each year. `to_frame()` has a row for each year.

    References
    ----------
    .. [1] Shevchenko, P. V. (2009). Implementing Loss Distribution Approach for Operational Risk, section 5.

    Examples
    --------
    >>> import causalrisk as cr
    >>> years = cr.simulate(cr.load("payments.yaml"), years=100, seed=1, do={"Staffing": "low"}).to_frame()
    >>> len(years), set(years["Staffing"])
    (100, {'low'})
    """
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
    hidden = model.drivers.keys() - shown_drivers(model)
    columns = {name: column for name, column in columns.items() if name not in hidden}
    return SimulatedYears(model, str(evidence), years, settings.seed, columns, warnings=cautions(model))
