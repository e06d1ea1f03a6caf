"""What `compare` finds, and how it is shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.analysis.assess_result import MOST_RELIEF
from causalrisk.analysis.comparison.consequences import Position, Stand, moved_limits
from causalrisk.analysis.comparison.differences import Difference
from causalrisk.analysis.limits_result import rounded_down
from causalrisk.analysis.periods import over
from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.engine import Measure
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.model import linked_nodes
from causalrisk.results import Column, Result, Section, Table, digits

_MOST_OF_A_CHANGE, _MOST_ROWS = 6, 25
"""Shown. The JSON has them all."""
_DUST = 1e-7
"""Of the figure. A smaller effect is rounding in the engine, and is shown as 0."""
_LEFT_OUT = {
    "limits": "Limits are not compared on a simulated model: run `limits` on each.",
    "thresholds": "Thresholds on several quantities are not compared: run `limits` on each model.",
    "range": "The VaR's range is not compared on a simulated model or a long sum: run `assess` on each.",
}
Range = tuple[float, float] | None


@dataclass(frozen=True)
class Change:
    """One changed node, or several that cannot stand apart."""

    label: str
    nodes: tuple[str, ...]
    differences: tuple[Difference, ...]
    effect: float
    error: float
    """From sampled orders and simulated years, at 95% confidence. It is 0 where there are neither."""


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """Two versions of a model, and why a figure differs between them.

    Attributes
    ----------
    old, new : float
        The figure in each, in the new model's unit.
    error : float
        Of their difference, at 95% confidence. It is 0 unless they are simulated.
    changes : mapping of str to Change
        By node, largest first. Each has a `label`, its `nodes`, its `differences` in `words`, its `effect`, and the
        `error` of that. The effects add up to `new - old`.
    others : tuple of Difference
        The changes that cannot move this figure.
    orders, runs : int
        How many orders of the changes were sampled, which is 0 where the effects are exact; and the models run.
    positions : pair of Position
        The old and the new `appetite`, `limits` and `thresholds`.
    ranges : pair
        The old and the new 90% range of the VaR, or None where there is none.
    left_out : tuple of str
        Which of "limits", "thresholds" and "range" would have taken too long.
    capital : pair of float, or None
        The old and the new capital, where the cap on insurance relief holds either above its VaR.
    model, previous : Model
        The new model, and the old one in its names.
    measure : Measure
        The figure's `kind`, `target` and `level`.
    evidence : str
        What was given and imposed, in words.
    """

    model: Model
    previous: Model
    evidence: str
    measure: Measure
    old: float
    new: float
    error: float
    changes: Mapping[str, Change]
    others: tuple[Difference, ...]
    orders: int
    runs: int
    positions: tuple[Position, Position] = (Position(), Position())
    ranges: tuple[Range, Range] = (None, None)
    left_out: tuple[str, ...] = ()
    capital: Range = None

    @property
    def figure(self) -> str:
        """Such as `99.9% VaR of total`."""
        kind, target = self.measure.kind, self._label(self.measure.target)
        if kind == "probability":
            return f"chance that {target} is {listing(self.measure.states, 'or')}"
        name = (
            "mean"
            if kind == "mean"
            else f"{digits.level(self.measure.level)} {'VaR' if kind == 'var' else 'shortfall'}"
        )
        return f"{name} of {target}{over(self.model, self.measure.target)}"

    def show(self, value: float, unit: str = "") -> str:
        """A figure as people read it."""
        return digits.chance(value) if self.measure.kind == "probability" else digits.amount(value, unit)

    def signed(self, effect: float) -> str:
        """An effect as people read it. All have the same decimals: those of the figures, or more if all are small."""
        if not self._tidy(effect):
            return "0"
        return (
            f"{'+' if effect > 0 else '-'}{self._size(abs(effect))}{' points' * (self.measure.kind == 'probability')}"
        )

    def _margin(self, error: float) -> str:
        return f"±{self._size(error, up=True)}" if self._tidy(error) else "0"

    def _size(self, value: float, up: bool = False) -> str:
        scale = 100 if self.measure.kind == "probability" else 1
        moves = [abs(self.new - self.old), *(abs(change.effect) for change in self.changes.values())]
        figure = max(abs(self.old), abs(self.new))
        places = max(_decimals(scale * figure, digits.MOST), _decimals(scale * max(moves), digits.FEWEST))
        return f"{math.ceil(scale * value * 10**places) / 10**places if up else scale * value:,.{places}f}"

    def _tidy(self, effect: float) -> float:
        return effect if abs(effect) > _DUST * max(abs(self.old), abs(self.new)) else 0.0

    def _label(self, name: str) -> str:
        nodes = linked_nodes(self.previous) | dict(self.previous.appetite) | linked_nodes(self.model)
        node = self.model.appetite.get(name) or nodes.get(name)
        return (node and node.label) or name.replace("_", " ")

    @property
    def headline(self) -> str:
        """The move and its largest cause, in a sentence or two."""
        unit, move = self.model.unit, self._tidy(self.new - self.old)
        subject = f"{self.evidence}, the {self.figure}" if self.evidence else f"the {self.figure}"
        subject = subject[0].upper() + subject[1:]
        if not move:
            same = "" if self.changes or self.others else " The two models are the same."
            return f"{subject} stays at {self.show(self.new, unit)}.{same}"
        by = f" ({digits.change(move / abs(self.old))})" if self.old and self.measure.kind != "probability" else ""
        first = next(iter(self.changes.values()))
        largest = f" The largest effect is that of {first.label}: {self.signed(first.effect)}." * (
            len(self.changes) > 1
        )
        largest = " That is within the noise of the simulation." if abs(move) < self.error else largest
        return (
            f"{subject} {'rose' if move > 0 else 'fell'} from {self.show(self.old, unit)} to "
            f"{self.show(self.new, unit)}{by}.{largest}"
        )

    def sections(self) -> list[Section]:
        parts: list[Section] = [" ".join([self.headline, *self._cap_words(), *self._standing_words()])]
        parts += self._range_words()
        if self.changes:
            parts += [self._walk_table(), *self._method_words(), self._differences_table()]
        parts += [table for table in (*self._other_tables(), *self._position_tables()) if table.rows]
        if any(position.limits for position in self.positions) and not moved_limits(*self.positions):
            parts.append("No limit moved.")
        return [*parts, *(_LEFT_OUT[what] for what in self.left_out), *method_note(self)]

    def _main_table(self) -> Table:
        rows = [(name, change.label, change.effect, change.error) for name, change in self.changes.items()]
        return Table(
            "", [Column("node"), Column("change"), Column("effect", "number"), Column("error", "number")], rows
        )

    def _walk_table(self) -> Table:
        reached, rows = self.old, [["Old model", "", "", self.show(self.old)]]
        for change in self.changes.values():
            reached += change.effect
            rows.append([change.label, self.signed(change.effect), self._margin(change.error), self.show(reached)])
        rows.append(["New model", self.signed(self.new - self.old), self._margin(self.error), self.show(self.new)])
        columns = [Column("change"), *(Column(heading, "number") for heading in ("effect", "error", "figure"))]
        kept = [0, 1, 2, 3] if self.orders or self.simulation else [0, 1, 3]
        title = "From the old figure to the new"
        title = title if self.measure.kind == "probability" else in_unit(title, self.model)
        return Table(title, [columns[i] for i in kept], [[row[i] for i in kept] for row in rows])

    def _method_words(self) -> list[str]:
        words = []
        if len(self.changes) > 1:
            orders = f"{self.orders} random orders" if self.orders else "every order"
            words.append(f"Each effect is the average over {orders} in which the changes could be made.")
        if self.orders or self.simulation:
            words.append("Errors are at 95% confidence: an effect that is smaller than its error may be noise.")
        if any(len(change.nodes) > 1 for change in self.changes.values()):
            words.append("Changes that cannot stand apart count as one.")
        return [" ".join(words)] if words else []

    def _differences_table(self) -> Table:
        rows = []
        for change in self.changes.values():
            told = [one.words for one in change.differences]
            if len(told) > _MOST_OF_A_CHANGE + 1:
                told[_MOST_OF_A_CHANGE:] = [f"... and {len(told) - _MOST_OF_A_CHANGE} more in {change.label}"]
            rows += [(words,) for words in told]
        return Table("What changed", [Column("change")], rows)

    def _other_tables(self) -> list[Table]:
        described = [one for one in self.others if one.kind in ("renamed", "description")]
        parts = {
            "Changes that leave this figure as it is": [one for one in self.others if one not in described],
            "Changes that move no figure": described,
        }
        return [_cut(title, [Column("change")], [(one.words,) for one in part]) for title, part in parts.items()]

    def _cap_words(self) -> list[str]:
        if not self.capital:
            return []
        was, now = (self.show(figure, self.model.unit) for figure in self.capital)
        moved = f"stays at {now}" if was == now else f"went from {was} to {now}"
        return [f"That is after insurance, which may take only {MOST_RELIEF:.0%} off capital. So capital {moved}."]

    def _range_words(self) -> list[str]:
        if not any(self.ranges):
            return []
        was, now = (
            " to ".join(digits.with_unit(digits.within(end, *ends), self.model.unit) for end in ends) if ends else ""
            for ends in self.ranges
        )
        if was and now:
            moved = f"stays at {now}" if was == now else f"was {was}, and is now {now}"
            return [f"Over the doubt in the numbers, its 90% range {moved}."]
        version = "old" if was else "new"
        return [f"Only the {version} model has doubts that bear on it. Its 90% range there is {was or now}."]

    def _standing_words(self) -> list[str]:
        old, new = (position.appetite for position in self.positions)
        turned = [name for name in new if name in old and old[name].within != new[name].within]
        return [
            f"The appetite {words}: {listing((repr(self._label(name)) for name in names), most=5)}."
            for within, words in ((False, "held, and is now breached"), (True, "was breached, and now holds"))
            if (names := [name for name in turned if new[name].within == within])
        ]

    def _position_tables(self) -> list[Table]:
        old, new = self.positions
        appetite = [
            (self._label(name), was, now)
            for name in {**new.appetite, **old.appetite}
            if (was := _stand_words(old.appetite.get(name))) != (now := _stand_words(new.appetite.get(name)))
        ]
        limits = [(self._label(n), _limit_words(old, n), _limit_words(new, n)) for n in moved_limits(old, new)]
        thresholds = [
            (self._label(name), colour, was, now)
            for name in {**new.thresholds, **old.thresholds}
            for colour in ("amber", "red")
            if (was := old.thresholds.get(name, {}).get(colour)) != (now := new.thresholds.get(name, {}).get(colour))
        ]
        words, figures = [Column("old"), Column("new")], [Column("old", "chance"), Column("new", "chance")]
        return [
            _cut("Appetite statements that moved", [Column("statement"), *words], appetite),
            _cut("Limits that moved: the chance that a driver may be adverse", [Column("driver"), *figures], limits),
            _cut("Thresholds that moved", [Column("indicator"), Column("colour"), *words], thresholds),
        ]

    def _facts(self) -> dict[str, Any]:
        old, new = self.positions
        kind = self.measure.kind

        def both(part: str, names: Sequence[str] | None = None) -> dict[str, Any]:
            was, now = (
                {k: asdict(v) if isinstance(v, Stand) else v for k, v in getattr(p, part).items()} for p in (old, new)
            )
            moved = [name for name in {**now, **was} if was.get(name) != now.get(name)] if names is None else names
            return {name: {"old": was.get(name), "new": now.get(name)} for name in moved}

        return {
            "target": self.measure.target,
            "measure": kind,
            "level": self.measure.level if kind in ("var", "es") else None,
            "unit": self.model.unit,
            "old": self.old,
            "new": self.new,
            "error": self.error,
            "changes": {name: asdict(change) for name, change in self.changes.items()},
            "others": [asdict(one) for one in self.others],
            "orders": self.orders,
            "runs": self.runs,
            "range": dict(zip(("old", "new"), self.ranges, strict=True)),
            "capital": dict(zip(("old", "new"), self.capital, strict=True)) if self.capital else None,
            "appetite": both("appetite", list({**new.appetite, **old.appetite})),
            "limits": both("limits", moved_limits(old, new)),
            "thresholds": both("thresholds"),
            "left_out": self.left_out,
        }


def _decimals(value: float, significant: int) -> int:
    return max(significant - 1 - math.floor(math.log10(value)), 0) if value else 0


def _cut(title: str, columns: Sequence[Column], rows: Sequence[Sequence[object]]) -> Table:
    return Table(title + digits.first_of(min(len(rows), _MOST_ROWS), len(rows)), columns, rows[:_MOST_ROWS])


def _stand_words(stand: Stand | None) -> str | None:
    if stand is None:
        return None
    show = digits.number if stand.on_mean else digits.chance
    return f"{'holds' if stand.within else 'breached'}: {show(stand.figure)} against {show(stand.allowed)}"


def _limit_words(position: Position, name: str) -> str | float:
    if name not in position.limits:
        return "not watched"
    limit = rounded_down(position.limits[name])
    return "none will do" if limit is None else "no limit" if limit == 1 else limit
