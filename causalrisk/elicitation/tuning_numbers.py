"""The numbers that tuning may move, the scale of each, and the writing of their new values."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from scipy import special

from causalrisk.elicitation.written import rounded
from causalrisk.errors import InputError, suggest
from causalrisk.model import Model
from causalrisk.model.doubt import at_best, doubts_of
from causalrisk.model.model import linked_nodes, with_warnings
from causalrisk.model.numbers import Number, doubt_on, is_range, numbers_in
from causalrisk.model.references import Specification, value_at
from causalrisk.model.spread import ENDS, Doubt
from causalrisk.model.wording import is_logarithm

_Z = float(special.ndtri(ENDS[1]))
_WIDE = 1.0
"""The standard deviation of a number with no stated doubt. On a logarithm, 90% lie within a factor of 5."""
_WIDE_CORRELATION = 0.3
"""Likewise: 90% lie within 0.5."""
_NARROWEST_SIDE = 0.01
"""As a share of the other side. A range that ends at its best value still needs a scale on that side."""
_DIGITS = 5
"""Kept of a tuned number, which moves a figure by far less than the engine's error."""
_FIXED_KEYS = frozenset({"posterior", "insurance", "one_in"})
"""Draws, a contract's terms and the rarity that defines an amount: a placeholder's own guesses are elsewhere."""


@dataclass(frozen=True)
class Free:
    """A number that may move. Distances are on its doubt's axis, from what people stated."""

    number: Number
    doubt: Doubt
    below: float
    above: float
    """The standard deviation on each side."""

    def offset(self, value: float) -> float:
        return float(self.doubt.to_axis(value) - self.doubt.to_axis(self.doubt.stated))

    def stretch(self, value: float) -> float:
        """The slope of the value by its place on the axis."""
        return {"log": value, "logit": value * (1 - value)}.get(self.doubt.axis, 1.0)


def model_numbers(model: Model) -> dict[str, Number]:
    return {number.path: number for number in numbers_in(at_best(model).to_dict())}


def free_numbers(model: Model, paths: Collection[str] = (), *, lenient: bool = False) -> list[Free]:
    """Those at or under the paths, or else the placeholders and those with a doubt. `lenient` lets a path hold none."""
    specification, doubts, nodes = at_best(model).to_dict(), doubts_of(model), linked_nodes(model)
    numbers = {path: n for path, n in model_numbers(model).items() if n.keys[1] in nodes or n.keys[0] == "policies"}
    movable = {path: free for path, n in numbers.items() if (free := _free(specification, n, doubts.get(path)))}

    def is_guess(number: Number) -> bool:
        return _FIXED_KEYS.isdisjoint(number.keys[2:]) and not is_range(number.keys)

    def is_unsure(number: Number) -> bool:
        if number.path in doubts:
            return _has_width(doubts[number.path])
        return number.keys[1] in nodes and nodes[str(number.keys[1])].placeholder and is_guess(number)

    chosen = [] if paths else [path for path in movable if is_unsure(numbers[path])]
    for path in paths:
        inside = [known for known in movable if known.startswith(f"{path}.") and is_guess(numbers[known])]
        if path not in movable and not inside and not lenient:
            raise _not_free(path, numbers, model)
        chosen += [path] if path in movable else inside
    return _without_complements([movable[path] for path in dict.fromkeys(chosen)], numbers, doubts)


def _has_width(doubt: Doubt) -> bool:
    low, high = doubt.quantile(ENDS)
    return bool(low < high)


def _free(specification: Specification, number: Number, stated: Doubt | None) -> Free | None:
    doubt = stated or doubt_on(number, {"best": number.value, "between": [number.value] * 2})
    centre = float(doubt.to_axis(doubt.stated))
    if number.scale == "whole" or not math.isfinite(centre + float(doubt.to_axis(number.value))):
        return None
    if stated and _has_width(stated):
        low, high = doubt.to_axis(replace(doubt, tuned=None).quantile(ENDS)).tolist()
        sides = [(centre - low) / _Z, (high - centre) / _Z]
        sides = [side if math.isfinite(side) else _WIDE for side in sides]
        return Free(number, doubt, *(max(side, _NARROWEST_SIDE * max(sides)) for side in sides))
    width = _WIDE_CORRELATION if doubt.axis == "correlation" else _WIDE
    if doubt.axis == "linear" and not is_logarithm(specification, number):
        width *= abs(number.value) or 1
    return Free(number, doubt, width, width)


def _not_free(path: str, numbers: Mapping[str, Number], model: Model) -> InputError:
    if path in numbers and numbers[path].scale == "whole":
        return InputError(f"'{path}' is a whole number, which cannot be tuned. Free another.")
    if path in numbers:
        return InputError(f"'{path}' is {numbers[path].value:g}, the very end of its scale. Give it a rough value.")
    if path in model.numbers():
        return InputError(f"'{path}' is part of a question to the model. Free a number of a driver, quantity or loss.")
    return InputError(f"the model has no number '{path}' to tune. {suggest(path, numbers)}")


def _without_complements(free: Sequence[Free], numbers: Mapping[str, Number], doubts: Collection[str]) -> list[Free]:
    """The two chances of a row are one number, whose move must not count twice."""
    paths, rows = {one.number.path for one in free}, _rows(numbers)
    pairs = (row for row in rows if len(row) == 2 and paths.issuperset(row))
    dropped = {next((path for path in row if path not in doubts), "") for row in pairs}
    return [one for one in free if one.number.path not in dropped]


def _rows(numbers: Mapping[str, Number]) -> list[list[str]]:
    rows: dict[object, list[str]] = {}
    for path, number in numbers.items():
        if number.row and number.value:
            rows.setdefault(number.row, []).append(path)
    return list(rows.values())


def with_tuned(model: Model, values: Mapping[str, float]) -> Model:
    """The model at these values. A number with a doubt keeps it as it was stated, and gains `tuned`."""
    old, doubts = model_numbers(model), doubts_of(model)
    moved = {path: value for path, value in values.items() if _short(value) != _short(old[path].value)}
    if not moved:
        return model
    exact = at_best(model).with_numbers(values).numbers()
    new = {path: _short(exact[path]) for path in moved}
    for row in (row for row in _rows(old) if not moved.keys().isdisjoint(row)):
        *rest, largest = sorted(row, key=exact.__getitem__)
        new |= {path: _short(exact[path]) for path in rest}
        new[largest] = rounded(1 - sum(new[path] for path in rest), 15)
    specification = model.to_dict()
    for path, value in new.items():
        for keys in filter(None, (old[path].keys, old[path].mirror)):
            holder = value_at(specification, keys[:-1])
            if isinstance(written := holder[keys[-1]], dict):
                is_back = not old[path].row and value == _short(doubts[path].stated)
                holder[keys[-1]] = {k: v for k, v in written.items() if k != "tuned"} | (
                    {} if is_back else {"tuned": value}
                )
            elif is_range(keys):
                holder[keys[-1]] = value_at(at_best(model).with_numbers({path: value}).to_dict(), keys)
            else:
                holder[keys[-1]] = value
    return with_warnings(Model.from_dict(specification), model._carried)


def _short(value: float) -> float:
    """Just under 1, the digits that matter are those of the gap."""
    return rounded(1 - rounded(1 - value, _DIGITS), 15) if 0.99 < value < 1 else rounded(value, _DIGITS)
