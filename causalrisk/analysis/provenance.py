"""What the results share: how they were reached, their unit, and their drivers by state."""

from collections.abc import Iterable, Mapping
from typing import Any

from causalrisk.analysis.periods import outcomes
from causalrisk.engine import Situation
from causalrisk.errors import Notice, as_notice
from causalrisk.model import Model
from causalrisk.model.horizon import shown_drivers
from causalrisk.model.model import cautions
from causalrisk.results import Result
from causalrisk.results.result import Simulation

_MOST_OF_ACCURACY = 8
"""Warnings of that kind in one result. More than these are counted."""


def by_state(situation: Situation) -> dict[str, dict[str, float]]:
    drivers, shown = situation.model.drivers, set(shown_drivers(situation.model))
    return {
        name: dict(zip(drivers[name].states, p.tolist(), strict=True))
        for name, p in situation.posteriors.items()
        if name in shown
    }


def shift(before: Mapping[str, float], after: Mapping[str, float]) -> float:
    """How much of a driver's probability has moved to other states (total variation distance)."""
    return sum(abs(after[state] - before[state]) for state in before) / 2


def simulated_years(situation: Situation) -> int:
    """The most that any simulation of this result has drawn so far."""
    return max((rounds.years for rounds in situation.record.rounds), default=0)


def _few_of_accuracy(warnings: Iterable[str]) -> list[str]:
    """A question about many variants would warn of the accuracy of each, and bury the other warnings."""
    distinct = list(dict.fromkeys(warnings))
    rest = [words for words in distinct if as_notice(words).kind == "accuracy"][_MOST_OF_ACCURACY:]
    if len(rest) < 2:
        return distinct
    more = Notice(f"{len(rest)} more figures fall short of their accuracy too.", "accuracy")
    return [*(words for words in distinct if words not in rest), more]


def provenance(situation: Situation) -> dict[str, Any]:
    """The method and warnings of a result. Call it after every question has been asked."""
    record = situation.record
    years = simulated_years(situation)
    return {
        "method": record.method,
        "simulation": Simulation(years, situation.settings.seed, record.error) if years else None,
        "warnings": (*cautions(situation.model), *_few_of_accuracy(record.warnings)),
    }


def in_unit(title: str, model: Model) -> str:
    return f"{title} ({model.unit})" if model.unit else title


def method_note(result: Result, model: Model | None = None) -> list[str]:
    """The model is the result's own, if it has one."""
    model = model or getattr(result, "model", None)
    drawn = outcomes(model) if isinstance(model, Model) else "years"
    return [str(result.simulation).replace("years", drawn)] if result.simulation else []
