"""What the results share: how they were reached, their unit, and their drivers by state."""

from collections.abc import Mapping
from typing import Any

from causalrisk.engine import Situation
from causalrisk.model import Model
from causalrisk.model.model import cautions
from causalrisk.results import Result
from causalrisk.results.result import Simulation


def by_state(situation: Situation) -> dict[str, dict[str, float]]:
    drivers = situation.model.drivers
    return {name: dict(zip(drivers[name].states, p.tolist(), strict=True)) for name, p in situation.posteriors.items()}


def shift(before: Mapping[str, float], after: Mapping[str, float]) -> float:
    """How much of a driver's probability has moved to other states (total variation distance)."""
    return sum(abs(after[state] - before[state]) for state in before) / 2


def simulated_years(situation: Situation) -> int:
    """The most that any simulation of this result has drawn so far."""
    return max((rounds.years for rounds in situation.record.rounds), default=0)


def provenance(situation: Situation) -> dict[str, Any]:
    """The method and warnings of a result. Call it after every question has been asked."""
    record = situation.record
    years = simulated_years(situation)
    return {
        "method": record.method,
        "simulation": Simulation(years, situation.settings.seed, record.error) if years else None,
        "warnings": (*cautions(situation.model), *record.warnings),
    }


def in_unit(title: str, model: Model) -> str:
    return f"{title} ({model.unit})" if model.unit else title


def method_note(result: Result) -> list[str]:
    return [str(result.simulation)] if result.simulation else []
