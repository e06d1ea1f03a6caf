"""What `sensitivity` finds, and how it is shown."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.analysis.periods import over
from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.model import Model
from causalrisk.results import Column, Result, Section, Table, digits
from causalrisk.results.tables import Kind

_ROWS_SHOWN = 15


@dataclass(frozen=True)
class Swing:
    states: Mapping[str, float]
    """The figure in each state that the evidence leaves possible."""

    @property
    def low(self) -> str:
        return min(self.states, key=self.states.__getitem__)

    @property
    def high(self) -> str:
        return max(self.states, key=self.states.__getitem__)

    @property
    def size(self) -> float:
        low, high = self.states[self.low], self.states[self.high]
        return 0.0 if low == high else high - low


@dataclass(frozen=True)
class Information:
    mutual_information: float
    entropy: float
    """Both in bits."""
    causal: bool
    """False for an indicator: it tells of the target, but does not cause it."""


@dataclass(frozen=True, repr=False)
class Sensitivity(Result):
    """How far each driver moves a figure.

    Attributes
    ----------
    base : float
        The figure with no driver changed.
    tornado : mapping of str to Swing
        For each driver and quantity, the figure in its `states`, the `low` and `high` one and the `size` between;
        largest first. A quantity's states are its lowest and highest tenth, or if imposed its 5% and 95% points.
    information : mapping of str to Information
        Each driver's `mutual_information` with the target and its `entropy`, in bits; largest first.
    measure : {"var", "es", "mean", "probability"}
        The last where the target is a driver.
    level : float or None
        That of a VaR or shortfall.
    imposed : bool
        Whether the states were imposed, or observed.
    states : tuple of str
        Those of a target that is a driver.
    model : Model
        The model that was asked.
    evidence : str
        What was given and imposed, in words.
    target : str
        The loss or total in question.
    method : {"exact", "simulation"}
        How the figures were reached.
    """

    model: Model
    evidence: str
    target: str
    measure: str
    level: float | None
    imposed: bool
    base: float
    tornado: Mapping[str, Swing]
    information: Mapping[str, Information]
    method: str
    states: tuple[str, ...] = ()

    def show(self, value: float, unit: str = "") -> str:
        return digits.chance(value) if self.states else digits.amount(value, unit)

    @property
    def figure(self) -> str:
        """The figure in words."""
        if self.states:
            return f"chance of {self.target} = {' or '.join(self.states)}"
        level = digits.level(self.level or 0)
        measure = {"mean": "mean", "var": f"{level} VaR", "es": f"{level} shortfall"}[self.measure]
        return f"{measure} of '{self.target}'{over(self.model, self.target)}"

    def _facts(self) -> dict[str, Any]:
        return {
            "unit": self.model.unit,
            **{
                key: getattr(self, key)
                for key in ("evidence", "method", "target", "states", "measure", "level", "imposed", "base")
            },
            "tornado": {
                name: {"states": s.states, "low": s.low, "high": s.high, "swing": s.size}
                for name, s in self.tornado.items()
            },
            "information": {name: asdict(found) for name, found in self.information.items()},
        }

    def _finding(self) -> str:
        name, unit = next(iter(self.tornado), ""), self.model.unit
        words = f"The {self.figure} is {self.show(self.base, unit)}{f', {self.evidence}' if self.evidence else ''}."
        if not name:
            return f"{words} The findings leave no driver or quantity to vary."
        if not (swing := self.tornado[name]).size:
            return f"{words} No driver moves it."
        best = f" The most informative to measure is {next(iter(self.information))}." if self.information else ""
        return (
            f"{words} {'Imposing' if self.imposed else 'Observing'} {name} moves it most: from "
            f"{self.show(swing.states[swing.low], unit)} ({swing.low}) to "
            f"{self.show(swing.states[swing.high], unit)} "
            f"({swing.high}).{best}"
        )

    def _main_table(self, most: int | None = None) -> Table:
        rows = [
            [name, s.low if s.size else None, s.states[s.low], s.high if s.size else None, s.states[s.high], s.size]
            for name, s in list(self.tornado.items())[:most]
        ]
        kind: Kind = "chance" if self.states else "number"
        columns = [
            Column("driver"),
            Column("lowest when"),
            Column("lowest", kind),
            Column("highest when"),
            Column("highest", kind),
        ]
        title = f"The {self.figure} with each state {'imposed' if self.imposed else 'observed'}"
        title = title if self.states else in_unit(title, self.model)
        return Table(title + digits.first_of(len(rows), len(self.tornado)), [*columns, Column("swing", kind)], rows)

    def sections(self) -> list[Section]:
        rows = [
            [name, "cause" if found.causal else "indicator", round(found.mutual_information, 6), found.entropy]
            for name, found in list(self.information.items())[:_ROWS_SHOWN]
        ]
        columns = [Column("driver"), Column("part"), Column("mutual information", "bits"), Column("entropy", "bits")]
        worth = Table(
            "What is worth measuring (bits)" + digits.first_of(len(rows), len(self.information)), columns, rows
        )
        meaning = (
            "Entropy is how unsure we are of a driver. Mutual information is how much of that bears on the target."
        )
        informative: list[Section] = [worth, meaning]
        ends = (
            "A quantity is fixed at the value that 5% of years stay below, and at the one that 95% do."
            if self.imposed
            else "A quantity is taken in the tenth of years when it is lowest, and in the tenth when it is highest."
        )
        return [
            self._finding(),
            *([self._main_table(_ROWS_SHOWN)] if self.tornado else []),
            *([ends] if self.tornado.keys() & self.model.quantities.keys() else []),
            *(informative if rows else []),
            *method_note(self),
        ]
