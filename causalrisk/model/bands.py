"""A driver's states as bands of a measured value."""

import re
from dataclasses import dataclass

from causalrisk.errors import listing
from causalrisk.model.literals import THOUSANDS, parse_number

PERCENT = "%"


class UnclearReading(ValueError):
    """Its words follow the name of the driver that was read."""


@dataclass(frozen=True)
class Bands:
    """A cut between each state and the next. They rise or fall. A value on a cut belongs to the state after it."""

    cuts: tuple[float, ...]
    unit: str = ""

    @property
    def rising(self) -> bool:
        """Whether later states hold larger values. With a single cut they do."""
        return self.cuts[0] <= self.cuts[-1]

    def position(self, value: float) -> int:
        return sum(value >= cut if self.rising else value <= cut for cut in self.cuts)

    def shown(self, value: float) -> str:
        return f"{value:,.12g}{' ' * (self.unit not in ('', PERCENT))}{self.unit}"

    def side(self, index: int, after: bool) -> str:
        """The values on one side of a cut, in words."""
        cut = self.shown(self.cuts[index])
        if after:
            return f"{cut} or {'more' if self.rising else 'less'}"
        return f"{'below' if self.rising else 'above'} {cut}"

    def value_of(self, text: str) -> float | None:
        """A reading in the bands' unit, which it may state. None where the text is no number in that unit."""
        figure = text.strip()
        if self.unit not in ("", PERCENT):
            unit = re.escape(self.unit.removesuffix("s")) + "s?"
            figure = re.sub(rf"^{unit}\s*|\s*{unit}$", "", figure, flags=re.IGNORECASE)
        if THOUSANDS.fullmatch(figure):
            raise UnclearReading("and a comma may mark thousands or decimals. Write it as 1200 or 1.2.")
        if (value := parse_number(figure)) is None:
            return None
        return self.in_unit(value, marked=figure.endswith(PERCENT))

    def in_unit(self, value: float, marked: bool) -> float:
        """`marked` says that it was written as a percentage, so that `value` is a hundredth of its figure."""
        hundredfold = float(f"{value * 100:.15g}")
        if self.unit == PERCENT:
            if not marked and 0 < abs(value) <= 1 and self.position(value) != self.position(hundredfold):
                both = f"{self.shown(value)} or {self.shown(hundredfold)}"
                raise UnclearReading(f"which may mean {both}. Write the one that is meant, with its % sign.")
            return hundredfold if marked else value
        if marked and (self.unit or max(map(abs, self.cuts)) > 1):
            cuts = listing(map(self.shown, self.cuts))
            raise UnclearReading(f'whose cuts ({cuts}) are no percentages. Drop the %, or give its bands `unit: "%"`.')
        return value
