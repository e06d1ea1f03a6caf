"""Reading a model over a horizon, and keeping what ties its years together: its doubts, and its posteriors' draws."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, TypeVar

from causalrisk.errors import Notice
from causalrisk.model.parsing.entries import reading
from causalrisk.model.parsing.sections import Unchanged
from causalrisk.model.references import Specification, sections_by_name
from causalrisk.model.unrolling import YEARLY, unrolled
from causalrisk.model.years import in_year, split_year

if TYPE_CHECKING:
    from causalrisk.model.model import Model

M = TypeVar("M", bound="Model")


@dataclass(frozen=True)
class Unrolled:
    """A stated model, and the years that it is unrolled over."""

    model: "Model"
    years: int

    @cached_property
    def at_best(self) -> Specification:
        return dict(json.loads(self.model._at_best))

    @cached_property
    def yearly(self) -> dict[str, tuple[str, ...]]:
        names = (name for key in YEARLY for name in getattr(self.model, key) if name not in self.model._names.starts)
        return {name: tuple(in_year(name, year + 1) for year in range(self.years)) for name in names}


def read_over(like: M, source: Unrolled, specification: Specification | None = None) -> M:
    """Nodes that `like` has already read stay the same objects, with their factors."""
    stated, model, unchanged = source.model, object.__new__(type(like)), None
    if specification is None:
        bases = {name: loss.base_factor for name, loss in stated.losses.items() if loss.base_factor is not None}
        specification = json.loads(json.dumps(unrolled(json.loads(stated._at_best), source.years, bases)))
    sections = sections_by_name(specification)
    if like._unrolled and sections_by_name(old := like.to_dict()) == sections:
        same = {n: node for n, node in like._sound.items() if old[sections[n]][n] == specification[sections[n]][n]}
        unchanged = Unchanged(like._names, same, like._links)
    with reading(None, "the model") as root:
        root.store(specification)
        model._fill(root, unchanged)
    losses = {
        name: replace(loss, drawn_with=split_year(name)[0]) if loss.draws and source.years > 1 else loss
        for name, loss in model.losses.items()
    }
    model.__dict__.update(
        losses=MappingProxyType(losses),
        warnings=stated.warnings,
        _names=replace(model._names, yearly=source.yearly),
        _doubts=stated._doubts,
        _unrolled=source,
    )
    return model


def untied_draws(model: "Model") -> list[Notice]:
    joined = (name for total in model.totals.values() if total.copula for name in model._under[total.name])
    return [
        Notice(
            f"a copula joins '{name}', so each year takes its own draw of its `posterior`. Each year's figures are "
            "right, but those of a sum of years may be too low.",
            "model",
        )
        for name in dict.fromkeys(model.losses[name].drawn_with for name in joined)
        if name
    ]
