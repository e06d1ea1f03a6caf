"""What `assess` finds, and how it is shown."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from causalrisk.analysis.by_year import ByYear
from causalrisk.analysis.by_year_shown import assessed_sections, shown_years
from causalrisk.analysis.doubt.ranges import DoubtedLoss
from causalrisk.analysis.doubt.shown import CERTAIN, headline, range_sections, rounded, supported_digits
from causalrisk.analysis.losses import LossResult, level_key
from causalrisk.analysis.periods import how_often, loss_heading, over, years_covered
from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.analysis.uncertainty import PlugIn
from causalrisk.engine import Settings
from causalrisk.errors import InputError
from causalrisk.flags import for_caller
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, View
from causalrisk.model.horizon import in_every_year, lagged_links
from causalrisk.results import Column, Result, Section, Table, digits

if TYPE_CHECKING:
    from causalrisk.analysis.loops import LoopEffects

MOST_RELIEF = 0.2
"""The share of the gross capital that Basel II lets insurance take off."""
_CERTAIN = 1 - 1e-9
"""Evidence that is likelier than this is certain but for rounding, and its chance is not worth a sentence."""


@dataclass(frozen=True)
class Relief:
    level: float
    gross: float
    net: float
    capital: float
    """The net VaR, but no less than the cap on relief allows."""
    capped: bool

    @classmethod
    def of(cls, gross: LossResult, net: LossResult) -> "Relief":
        level = net.levels[-1]
        before, after = gross.var(level), net.var(level)
        floor = before - MOST_RELIEF * max(before, 0)
        return cls(level, before, after, min(max(after, floor), before), after < floor)


@dataclass(frozen=True, repr=False)
class Assessment(Result):
    """The losses and drivers under some evidence.

    Attributes
    ----------
    losses : mapping of str to LossResult
        Each assessed loss or total, net of insurance.
    ranges : mapping of str to DoubtedLoss
        Where numbers are in doubt: by level, the VaR's `low`, `high` and `predictive`; each number's share of that
        range; and the VaR by each expert. Among many targets, only the first is sure to be here.
    drivers : mapping
        For each driver, the chance of each state.
    quantities : mapping of str to float
        The mean of each.
    insurance : mapping
        For each assessed loss or total with insurance in it, a LossResult for `gross`, `recovery` and `net`.
    relief : mapping of str to Relief
        For each of those, the `gross` and `net` VaR and the `capital` after the cap on relief.
    plug_in : mapping of str to PlugIn
        For each assessed loss or total with a posterior in it, whose own figures are then predictive.
    by_year : ByYear or None
        Over a horizon: the first target, the drivers and the appetite in each year, and the `first_failing_year`.
    loops : LoopEffects or None
        What each link from last year `adds` to the VaR of the first target. It is computed when first used.
    evidence_probability : float
        The chance of what is given.
    model : Model
        The model that was asked.
    evidence : str
        What was given and imposed, in words.
    method : {"exact", "simulation"}
        How the figures were reached.
    """

    model: Model
    evidence: str
    evidence_probability: float
    drivers: Mapping[str, Mapping[str, float]]
    losses: Mapping[str, LossResult]
    quantities: Mapping[str, float]
    insurance: Mapping[str, Mapping[View, LossResult]]
    plug_in: Mapping[str, PlugIn]
    method: str
    ranges: Mapping[str, DoubtedLoss] = field(default_factory=dict)
    by_year: ByYear | None = field(default=None, kw_only=True)
    _says_certain: bool = False
    _unlisted: frozenset[str] = frozenset()
    """The losses of single years that nobody named. The text shows them by year, or not at all."""
    _asked: tuple[Evidence, Settings] | None = field(default=None, compare=False)
    """What it takes to ask the same of the model without its loops. None where that is not wanted."""

    @cached_property
    def _loops(self) -> "LoopEffects | str | None":
        """Text says why they cannot be measured."""
        if not (self._asked and self.losses and lagged_links(self.model)):
            return None
        if self.method != "exact" and self._asked[0].ranges().keys() - self.model.quantities.keys():
            return None  # each loop would take a long simulation, and its effect would be lost in the noise
        from causalrisk.analysis.loops import loop_effects

        loss = next(iter(self.losses.values()))
        try:
            return loop_effects(self.model, loss.name, loss.levels[-1], *self._asked)
        except InputError as reason:
            return f"What the loops add is not shown. Without one of them, {reason}"

    @property
    def loops(self) -> "LoopEffects | None":
        return None if isinstance(self._loops, str) else self._loops

    def _loop_sections(self) -> list[Section]:
        if isinstance(self._loops, str):
            return [self._loops]
        if not self._loops:
            return []
        from causalrisk.analysis.loops import loop_sections

        later = "This is the first year alone. A horizon shows what the loops add as they go round."
        if not (self.by_year or self._loops.adds or any(loop.adds for loop in self._loops.loops)):
            return [later]
        return [*loop_sections(self.model, self._loops), *[later] * (not self.by_year)]

    @property
    def _listed(self) -> dict[str, LossResult]:
        return {name: loss for name, loss in self.losses.items() if name not in self._unlisted}

    @property
    def relief(self) -> dict[str, Relief]:
        """For each insured loss or total, at the highest level. The cap is on one year's capital, so a sum has none."""
        annual = {name: views for name, views in self.insurance.items() if years_covered(self.model, name) == 1}
        return {name: Relief.of(views["gross"], views["net"]) for name, views in annual.items()}

    def _facts(self) -> dict[str, Any]:
        return {
            "unit": self.model.unit,
            "evidence": self.evidence,
            "evidence_probability": self.evidence_probability,
            "method": self.method,
            "drivers": self.drivers,
            "quantities": {name: {"mean": mean} for name, mean in self.quantities.items()},
            "losses": {name: loss.to_dict() | self._doubt_facts(name) for name, loss in self.losses.items()},
            "plug_in": {name: asdict(found) for name, found in self.plug_in.items()},
            "relief": {name: asdict(relief) for name, relief in self.relief.items()},
            "insurance": {
                name: {view: loss.to_dict() for view, loss in views.items()} for name, views in self.insurance.items()
            },
            **(self.by_year.facts() if self.by_year else {}),
            **({"loops": self.loops.facts()} if self.loops else {}),
        }

    def _doubt_facts(self, name: str) -> dict[str, Any]:
        if name not in self.ranges:
            return {}
        facts = asdict(self.ranges[name])
        return {"range": {level_key(level): found for level, found in facts.pop("levels").items()}, "doubt": facts}

    def _finding(self) -> str:
        loss, unit = next(iter(self.losses.values())), self.model.unit
        level = loss.levels[-1]
        span = over(self.model, loss.name) or " a year"
        average = (
            f"averages {digits.amount(loss.mean, unit)}{span}" if loss.mean < math.inf else "has no finite average"
        )
        words = (
            f"The loss '{loss.name}' {average}. It exceeds {digits.amount(loss.var(level), unit)} "
            f"at most {how_often(self.model, loss.name, 1 - level)} (VaR {digits.level(level)})."
        )
        if doubted := self.ranges.get(loss.name):
            words = headline(loss, doubted, self.model)
        elif (plug_in := self.plug_in.get(loss.name)) and plug_in.low is not None and plug_in.high is not None:
            low, high = (
                digits.with_unit(digits.within(end, plug_in.low, plug_in.high), unit)
                for end in (plug_in.low, plug_in.high)
            )
            words += (
                " That counts the doubt in the `posterior` as one more risk. If the parameters were known, the VaR "
                f"would lie between {low} and {high}, with a chance of 90%."
            )
        if (relief := self.relief.get(loss.name)) and relief.capped:
            ends = (doubted.levels[level].low, doubted.levels[level].high) if doubted else (0, 0)
            capital = digits.with_unit(digits.within(relief.capital, *ends), unit)
            words += f" That is net of insurance; with the relief capped at {MOST_RELIEF:.0%}, it is {capital}."
        return words

    def _loss_table(self, losses: Mapping[str, LossResult]) -> Table:
        levels = next(iter(self.losses.values())).levels
        top = levels[-1]
        headings = [
            "mean",
            *(f"VaR {digits.level(q)}" for q in levels),
            f"shortfall {digits.level(top)}",
            f"unexpected {digits.level(top)}",
        ]
        mixed = len({loss.method for loss in losses.values()}) > 1
        columns = [Column("loss"), *(Column(heading, "number") for heading in headings), Column("error", "error")]
        rows = [
            [name, loss.mean, *map(loss.var, levels), loss.es(top), loss.unexpected(top), loss.error]
            + [loss.method] * mixed
            for name, loss in losses.items()
        ]
        return Table(in_unit(loss_heading(self.model, losses), self.model), columns + [Column("method")] * mixed, rows)

    def _insurance_table(self) -> Table:
        level, relief = next(iter(self.losses.values())).levels[-1], self.relief
        headings = [
            "mean gross",
            "mean recovery",
            "mean net",
            *(f"VaR {digits.level(level)} {view}" for view in ("gross", "net")),
            f"with relief capped at {MOST_RELIEF:.0%}",
        ]
        followed = in_every_year(self.model, self.by_year.target or "") if self.by_year else ()
        unlisted = self._unlisted - {followed[year - 1] for year in shown_years(self.model)}
        rows = [
            [
                name,
                *(loss.mean for loss in views.values()),
                views["gross"].var(level),
                views["net"].var(level),
                relief[name].capital if name in relief else "by year",
            ]
            for name, views in self.insurance.items()
            if name not in unlisted
        ]
        return Table(
            in_unit("Insurance; all other figures are net of it", self.model),
            [Column("loss"), *(Column(h, "number") for h in headings)],
            rows,
        )

    def _plug_in_table(self) -> Table:
        level = next(iter(self.losses.values())).levels[-1]
        columns = [
            Column("loss"),
            *(Column(h, "number") for h in ("predictive", "plug-in", "plug-in low", "plug-in high")),
        ]
        rows = [
            [name, self.losses[name].var(level), found.var, found.low, found.high]
            for name, found in self.plug_in.items()
        ]
        title = (
            f"VaR {digits.level(level)} over all parameters (predictive), and at the stated ones, with a 90% interval"
        )
        return Table(in_unit(title, self.model), columns, rows)

    def _driver_table(self) -> Table:
        rows = [
            [name, "  ".join(f"{state} {digits.chance(p)}" for state, p in chances.items())]
            for name, chances in self.drivers.items()
        ]
        return Table("Drivers", [Column("driver"), Column("chance of each state")], rows)

    def _main_table(self) -> Table:
        if self.losses:
            return self._loss_table(self.losses)
        rows = [[name, state, p] for name, chances in self.drivers.items() for state, p in chances.items()]
        return Table("Drivers", [Column("driver"), Column("state"), Column("chance", "chance")], rows)

    def sections(self) -> list[Section]:
        leading, closing = (
            range_sections(self.model, self._listed, self.ranges, bool(self.evidence))
            if self.ranges
            else ([], [for_caller(CERTAIN)] * self._says_certain)
        )
        shown = partial(rounded, losses=self.losses, ranges=self.ranges)
        sections: list[Section] = (
            [self._finding(), *leading, shown(self._loss_table(self._listed))] if self.losses else []
        )
        if self.evidence:
            chance = f" What is given has a chance of {digits.chance(self.evidence_probability)}."
            has_chance = self.evidence_probability < _CERTAIN and not self.quantities
            sections.insert(bool(sections), f"This is {self.evidence}.{chance * has_chance}")
        quantities = Table("Quantities", [Column("quantity"), Column("mean", "number")], list(self.quantities.items()))
        tables = [
            *([shown(self._plug_in_table())] if self.plug_in else []),
            *([shown(self._insurance_table())] if self.insurance else []),
            *([] if self.by_year else [self._driver_table(), quantities]),
        ]
        significant = supported_digits(next(iter(self.losses.values())), self.ranges) if self.ranges else digits.MOST
        by_year = assessed_sections(self.by_year, significant) if self.by_year else []
        return [
            *sections,
            *(table for table in tables if table.rows),
            *by_year,
            *self._loop_sections(),
            *closing,
            *method_note(self),
        ]
