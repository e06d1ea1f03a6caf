"""Risk assessment: how much could we lose, and where do the drivers stand?"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.analysis.arguments import LEVELS, Chance, checked_levels, chosen_targets, main_target
from causalrisk.analysis.losses import LossResult, loss_results, rough_shortfalls
from causalrisk.analysis.provenance import by_state, in_unit, method_note, provenance
from causalrisk.analysis.uncertainty import PlugIn, plug_in_figures
from causalrisk.engine import DEFAULT, Settings, Situation, infer
from causalrisk.errors import Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, View
from causalrisk.model.model import Findings, evidence_of, is_insured
from causalrisk.results import Column, Result, Section, Table, digits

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
    model: Model
    evidence: str
    evidence_probability: float
    drivers: Mapping[str, Mapping[str, float]]
    losses: Mapping[str, LossResult]
    quantities: Mapping[str, float]
    """The mean of each."""
    insurance: Mapping[str, Mapping[View, LossResult]]
    """For each assessed loss or total with insurance in it: `gross`, `recovery` and `net`."""
    plug_in: Mapping[str, PlugIn]
    """For each assessed loss or total with a posterior in it, whose own figures are then predictive."""
    method: str

    @property
    def relief(self) -> dict[str, Relief]:
        """For each insured loss or total, at the highest level."""
        return {name: Relief.of(views["gross"], views["net"]) for name, views in self.insurance.items()}

    def _facts(self) -> dict[str, Any]:
        return {
            "unit": self.model.unit,
            "evidence": self.evidence,
            "evidence_probability": self.evidence_probability,
            "method": self.method,
            "drivers": self.drivers,
            "quantities": {name: {"mean": mean} for name, mean in self.quantities.items()},
            "losses": {name: loss.to_dict() for name, loss in self.losses.items()},
            "plug_in": {name: asdict(found) for name, found in self.plug_in.items()},
            "relief": {name: asdict(relief) for name, relief in self.relief.items()},
            "insurance": {
                name: {view: loss.to_dict() for view, loss in views.items()} for name, views in self.insurance.items()
            },
        }

    def _finding(self) -> str:
        loss, unit = next(iter(self.losses.values())), self.model.unit
        level = loss.levels[-1]
        average = (
            f"averages {digits.amount(loss.mean, unit)} a year" if loss.mean < math.inf else "has no finite average"
        )
        words = (
            f"The loss '{loss.name}' {average}. It exceeds {digits.amount(loss.var(level), unit)} "
            f"at most {digits.once_in(1 - level)} (VaR {digits.level(level)})."
        )
        if (relief := self.relief.get(loss.name)) and relief.capped:
            capital = digits.amount(relief.capital, unit)
            words += f" That is net of insurance; with the relief capped at {MOST_RELIEF:.0%}, it is {capital}."
        return words

    def _loss_table(self) -> Table:
        levels = next(iter(self.losses.values())).levels
        top = levels[-1]
        headings = [
            "mean",
            *(f"VaR {digits.level(q)}" for q in levels),
            f"shortfall {digits.level(top)}",
            f"unexpected {digits.level(top)}",
        ]
        mixed = len({loss.method for loss in self.losses.values()}) > 1
        columns = [Column("loss"), *(Column(heading, "number") for heading in headings), Column("error", "error")]
        rows = [
            [name, loss.mean, *map(loss.var, levels), loss.es(top), loss.unexpected(top), loss.error]
            + [loss.method] * mixed
            for name, loss in self.losses.items()
        ]
        return Table(in_unit("Annual loss", self.model), columns + [Column("method")] * mixed, rows)

    def _insurance_table(self) -> Table:
        level, relief = next(iter(self.losses.values())).levels[-1], self.relief
        headings = [
            "mean gross",
            "mean recovery",
            "mean net",
            *(f"VaR {digits.level(level)} {view}" for view in ("gross", "net")),
            f"with relief capped at {MOST_RELIEF:.0%}",
        ]
        rows = [
            [
                name,
                *(loss.mean for loss in views.values()),
                views["gross"].var(level),
                views["net"].var(level),
                relief[name].capital,
            ]
            for name, views in self.insurance.items()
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
            return self._loss_table()
        rows = [[name, state, p] for name, chances in self.drivers.items() for state, p in chances.items()]
        return Table("Drivers", [Column("driver"), Column("state"), Column("chance", "chance")], rows)

    def sections(self) -> list[Section]:
        sections: list[Section] = [self._finding(), self._loss_table()] if self.losses else []
        if self.evidence:
            chance = f" What is given has a chance of {digits.chance(self.evidence_probability)}."
            has_chance = self.evidence_probability < _CERTAIN and not self.quantities
            sections.insert(bool(sections), f"This is {self.evidence}.{chance * has_chance}")
        quantities = Table("Quantities", [Column("quantity"), Column("mean", "number")], list(self.quantities.items()))
        tables = [
            *([self._plug_in_table()] if self.plug_in else []),
            *([self._insurance_table()] if self.insurance else []),
            self._driver_table(),
            quantities,
        ]
        return [*sections, *(table for table in tables if table.rows), *method_note(self)]


def assess(
    model: Model,
    *,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | Iterable[str] | None = None,
    levels: Chance | Iterable[Chance] = LEVELS,
    settings: Settings = DEFAULT,
) -> Assessment:
    """Every driver's posterior, and the mean, VaR and shortfall of each total and loss, or of those in `target`."""
    targets = chosen_targets(model, target, dict.fromkeys([*main_target(model), *model.totals, *model.losses]))
    return assessment(
        model, evidence_of(model, given, do, scenario), targets, checked_levels(levels), settings, with_plug_in=True
    )


def assessment(
    model: Model,
    evidence: Evidence,
    targets: Sequence[str],
    levels: tuple[float, ...],
    settings: Settings,
    with_plug_in: bool = False,
) -> Assessment:
    situation = infer(model, evidence, settings)
    probability = min(math.exp(situation.log_probability), 1.0) if evidence.given else 1.0
    losses, insurance = _with_insurance(situation, targets, levels)
    situation.record.warnings += rough_shortfalls(losses.values())
    found = by_state(situation), losses, situation.quantity_means(), insurance
    plug_in = plug_in_figures(situation, targets, levels[-1]) if with_plug_in else {}
    return Assessment(model, str(evidence), probability, *found, plug_in, **provenance(situation))


def _with_insurance(
    situation: Situation, targets: Sequence[str], levels: tuple[float, ...]
) -> tuple[dict[str, LossResult], dict[str, dict[View, LossResult]]]:
    """The net figures of each target, and all the views of those that are insured."""
    model = situation.model
    insured = [name for name in targets if is_insured(model, name)]
    if insured and situation.evidence.ranges().keys() - model.quantities.keys():
        situation.record.warnings.append(
            Notice("with a range of a loss given, only figures net of insurance are shown.", "model")
        )
        insured = []
    others: tuple[View, ...] = ("gross", "recovery") if insured else ()
    viewing = {view: situation.viewing(view) for view in others}
    net, views = situation.record.on_the_same_years(
        lambda: (
            loss_results(situation, targets, levels),
            {view: loss_results(seen, insured, levels) for view, seen in viewing.items()},
        )
    )
    return net, {name: {**{view: found[name] for view, found in views.items()}, "net": net[name]} for name in insured}
