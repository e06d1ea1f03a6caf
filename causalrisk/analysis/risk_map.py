"""How often each loss strikes, and how hard."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.provenance import in_unit, provenance
from causalrisk.engine import Settings, infer
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.results import Column, Result, Section, Table


@dataclass(frozen=True, repr=False)
class RiskMap(Result):
    model: Model
    losses: Mapping[str, tuple[float, float]]
    """Each loss's events a year and mean size, before insurance. The largest expected loss comes first."""
    method: str

    def _facts(self) -> dict[str, Any]:
        return {"losses": self.losses, "method": self.method}

    def sections(self) -> list[Section]:
        columns = [
            Column("loss"),
            *(Column(heading, "number") for heading in ("events a year", "mean size", "expected loss")),
        ]
        rows = [[name, events, size, events * size] for name, (events, size) in self.losses.items()]
        return [Table(in_unit("Frequency and severity, before insurance", self.model), columns, rows)]


def risk_map(model: Model, evidence: Evidence, settings: Settings) -> RiskMap:
    situation = infer(model, evidence, settings).viewing("gross")
    found = {
        name: (events, mean / events) for name, (events, mean) in situation.events_and_means().items() if events > 0
    }
    return RiskMap(
        model, dict(sorted(found.items(), key=lambda item: -item[1][0] * item[1][1])), **provenance(situation)
    )
