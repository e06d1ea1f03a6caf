"""A model's doubts, and the model at other values of its doubtful numbers."""

import json
from collections.abc import Mapping
from dataclasses import replace

from causalrisk.model.model import Model
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import Specification
from causalrisk.model.spread import Answer, Doubt

__all__ = ["Answer", "Doubt", "at_best", "at_values", "doubts_of", "doubts_within", "stated_at_best"]


def doubts_of(model: Model) -> Mapping[str, Doubt]:
    """Each doubt, by the path of its number."""
    return {stated.number.path: stated.doubt for stated in model._doubts}


def doubts_within(model: Model, *keys: str) -> Mapping[str, Doubt]:
    """Those under some keys, such as a section and a node."""
    return {stated.number.path: stated.doubt for stated in model._doubts if stated.keys[: len(keys)] == keys}


def count_ranged(model: Model) -> int:
    """How many numbers have a range, whether stated or from experts who differ."""
    return sum(doubt.is_spread for doubt in doubts_of(model).values())


def at_best(model: Model) -> Model:
    """The same nodes, with plain numbers."""
    if not model._doubts:
        return model
    plain = object.__new__(type(model))
    plain.__dict__.update(model.__dict__, _specification=model._at_best, _doubts=())
    if model._unrolled:
        plain.__dict__["_unrolled"] = replace(model._unrolled, model=at_best(model._unrolled.model))
    return plain


def stated_at_best(model: Model) -> Specification:
    """The specification that the paths of its numbers lead into, with plain numbers."""
    return dict(json.loads(model._stated_at_best))


def at_values(model: Model, values: Mapping[str, float]) -> Model:
    """A model with plain numbers, at one draw of some of its doubtful ones.

    Chances of one row are drawn independently, so they may pass 1 together, or leave a part that no other state can
    take. Such a row is rescaled to sum to 1.
    """
    drawn = {path: float(value) for path, value in values.items()}
    rows: dict[Path, dict[str, float]] = {}
    totals: dict[Path, float] = {}
    for stated in model._doubts:
        if (row := stated.number.row) and stated.number.path in drawn:
            rows.setdefault(row, {})[stated.number.path] = stated.number.value
            totals[row] = stated.row_total
    for row, best in rows.items():
        total, is_whole = sum(drawn[path] for path in best), sum(best.values()) >= totals[row] - 1e-9
        if len(best) > 1 and (total > 1 or is_whole):
            drawn |= {path: drawn[path] / total if total else value for path, value in best.items()}
    return at_best(model).with_numbers(drawn)
