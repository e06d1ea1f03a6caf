"""Reading a loss's `posterior`: draws of its parameters, equally likely or weighted, joint or in independent blocks."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from causalrisk.distributions.amounts import GeneralisedPareto
from causalrisk.distributions.base import NOT_NEGATIVE
from causalrisk.model.nodes import Events, Loss
from causalrisk.model.parsing.cases import Fields
from causalrisk.model.parsing.entries import Entry
from causalrisk.model.parsing.labels import align_together
from causalrisk.model.uncertain import names_in

MAX_DRAWS = 10_000
"""Each draw is assessed as a loss of its own. `fit` writes some hundreds."""
_FEWEST_IN_SAMPLE = 50
"""A shorter list with no weights states all the alternatives, and is no sample of them."""
_ENDLESS_CHANCE = 1e-15
"""Of the draw that stands for an infinite mean: too small to move any quantile."""

_Columns = Mapping[tuple[str, str], Entry]
"""The list of each parameter, by its part and key."""


def with_posterior(loss: Loss, fields: Fields, read_events: Callable[[Entry, Fields], Events]) -> Loss:
    """Each position in the lists is one draw. Parts with `weights` of their own are independent: all pairs occur."""
    entry, stated = fields["posterior"], loss.cases[0].then
    parts = [part for part in ("frequency", "severity") if part in fields and isinstance(fields[part].value, dict)]
    if "cases" in fields or not parts or names_in(stated.count, stated.severity):
        entry.fail(
            "has a `posterior`, which needs a frequency or severity distribution with plain numbers, and no `cases`."
        )
    given = entry.fields([*parts, "weights", "error", "mean"])
    lists = {part: dict(given[part].fields([*_parameters(fields[part]), "weights"])) for part in parts if part in given}
    own = {part: columns.pop("weights") for part, columns in lists.items() if "weights" in columns}
    if own and (len(own) < len(lists) or "weights" in given):
        entry.fail(
            "has a `posterior` with `weights` in only one part, or in a part and beside it. Give each part its own, to "
            "make them independent, or give one list beside the parts."
        )

    def block(named: Sequence[str], weights: Entry | None) -> list[tuple[Events, float]]:
        columns = {(part, key): column for part in named for key, column in lists[part].items()}
        rows, chances = _rows(entry, columns, weights)

        def draw(row: Mapping[tuple[str, str], float]) -> Events:
            values = {part: dict(fields[part].value) for part in parts}
            for (part, key), value in row.items():
                values[part][key] = value
            return read_events(entry, {**fields, **{part: replace(entry, holder=values, key=part) for part in parts}})

        return list(zip(map(draw, rows), chances, strict=True))

    if len(own) > 1:
        counts, sizes = (block([part], weights) for part, weights in own.items())
        if len(counts) * len(sizes) > MAX_DRAWS:
            entry.fail(f"has a `posterior` whose parts make over {MAX_DRAWS:,} pairs. Give fewer draws.")
        pairs = [(Events(n.count, size.severity), p * q) for size, q in sizes for n, p in counts]
    else:
        pairs = block(list(lists), next(iter(own.values()), given.get("weights")))
    sampled = not own and "weights" not in given and len(pairs) >= _FEWEST_IN_SAMPLE
    error = given["error"].number(NOT_NEGATIVE) if "error" in given else None if sampled else 0.0
    if "mean" in given and given["mean"].choice(["infinite"], "a mean that a posterior can state"):
        pairs.append((_endless(stated), _ENDLESS_CHANCE))
    draws, chances = zip(*pairs, strict=True)
    return replace(loss, draws=draws, draw_chances=chances, draws_error=error)


def _parameters(part: Entry) -> list[str]:
    return [key for key, value in part.value.items() if not isinstance(value, str | dict | list)]


def _rows(
    entry: Entry, columns: _Columns, weights: Entry | None
) -> tuple[list[dict[tuple[str, str], float]], list[float]]:
    """The parameters of each draw, and its chance."""
    listed = [*columns.values(), *([weights] if weights else [])]
    align_together(listed)
    items = [column.items() for column in listed]
    if not columns or len(lengths := set(map(len, items))) != 1 or not 0 < max(lengths) <= MAX_DRAWS:
        entry.fail(
            f"has a `posterior` whose lists differ in length, or pass {MAX_DRAWS:,}. Give each parameter one value a "
            "draw."
        )
    shares = [item.number(NOT_NEGATIVE) for item in items.pop()] if weights else [1.0] * len(items[0])
    if not 0 < (total := sum(shares)) < math.inf:
        (weights or entry).fail("has `weights` that add up to nothing, or to no number. Give each draw's chance.")
    rows = [{key: item.number() for key, item in zip(columns, row, strict=True)} for row in zip(*items, strict=True)]
    return rows, [share / total for share in shares]


def _endless(stated: Events) -> Events:
    """Stands for all that lies beyond the farthest draw: sizes of the usual scale, with no mean."""
    quantile = getattr(stated.severity, "quantile", lambda level: 1.0)
    return Events(stated.count, GeneralisedPareto(1.0, abs(float(quantile(0.9))) or 1.0, 0.0))
