"""Synthetic years, drawn from the model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from causalrisk.analysis.provenance import in_unit
from causalrisk.distributions import Array
from causalrisk.engine.evidence import infer
from causalrisk.engine.montecarlo.sampling import Recipe, draw_years
from causalrisk.engine.montecarlo.stopping import Effort
from causalrisk.engine.settings import DEFAULT, Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.model import Findings, cautions, evidence_of, has_copula, linked_nodes
from causalrisk.results import Column, Result, Section, Table, digits

if TYPE_CHECKING:
    from pandas import DataFrame

USUAL_YEARS = 1000
MAX_VALUES = 50_000_000
_MOST_TRIES = 20_000_000
_BATCH = 20_000
_SHOWN = 5


@dataclass(frozen=True, repr=False)
class SimulatedYears(Result):
    model: Model
    evidence: str
    years: int
    seed: int
    columns: Mapping[str, Array]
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
            [name, *(v if isinstance(v, str) else digits.number(v) for v in column[:_SHOWN].tolist())]
            for name, column in self.columns.items()
        ]
        columns = [Column("node"), *(Column(f"year {n + 1}", "number") for n in range(min(self.years, _SHOWN)))]
        drawn = f"{self.years:,} synthetic years were drawn with seed {self.seed}"
        return [
            f"{drawn}{f', {self.evidence}' if self.evidence else ''}.",
            Table(in_unit("The first years", self.model), columns, rows),
        ]


def simulate(
    model: Model,
    *,
    years: int | None = None,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    settings: Settings = DEFAULT,
) -> SimulatedYears:
    """Independent, equally likely years that agree with the evidence. By default a thousand."""
    years, names = (settings.years or USUAL_YEARS) if years is None else years, list(linked_nodes(model))
    if not 1 <= years * len(names) <= MAX_VALUES:
        raise InputError(f"cannot hold {years:,} years of this model. Give from 1 to {MAX_VALUES // len(names):,}.")
    evidence = evidence_of(model, given, do, scenario)
    firm = infer(model, evidence, replace(settings, years=None)).evidence if evidence.given else evidence
    joined = has_copula(model)  # sorting by a copula needs many years
    rng, size = (
        np.random.default_rng([settings.seed, 2**32]),
        _BATCH if evidence.given or joined else min(_BATCH, years),
    )
    recipe = Recipe(model, firm, settings.seed, Effort(model, replace(settings, years=years)).whole)
    parts: list[dict[str, Array]] = []
    bars: list[Array] = []
    heaviest = 0.0
    while (found := sum(int((bar > heaviest).sum()) for bar in bars)) < years:
        if len(bars) * size >= _MOST_TRIES and (found + 1) * _MOST_TRIES * 5 < years * len(bars) * size:
            raise InputError(
                f"only {found:,} of {len(bars) * size:,} drawn years match the evidence. Ask for fewer years."
            )
        drawn = draw_years(recipe, len(bars), size)
        # Rejection: a year stays while its weight over a uniform number passes the largest weight seen.
        heaviest, bar = max(heaviest, drawn.weights.max()), drawn.weights / rng.uniform(2.0**-54, 1, size)
        parts.append({name: drawn.values[name][bar > heaviest] for name in names})
        bars.append(bar[bar > heaviest])
    kept = np.flatnonzero(np.concatenate(bars) > heaviest)[:years]
    columns = {name: np.concatenate([part[name] for part in parts])[kept] for name in names}
    columns |= {name: np.array(driver.states, dtype=object)[columns[name]] for name, driver in model.drivers.items()}
    return SimulatedYears(model, str(evidence), years, settings.seed, columns, warnings=cautions(model))
