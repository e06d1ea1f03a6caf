"""Risk assessment: how much could we lose, and where do the drivers stand?"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

from causalrisk.analysis.arguments import LEVELS, Chance, checked_levels, checks_kinds, chosen_targets, main_target
from causalrisk.analysis.doubt.ranges import DoubtedLoss
from causalrisk.analysis.doubt.shown import CERTAIN, headline, range_sections, range_warnings, ranges_of, rounded
from causalrisk.analysis.doubt.variants import Variants
from causalrisk.analysis.losses import LossResult, level_key, loss_results, rough_shortfalls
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
    _says_certain: bool = False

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
            "losses": {name: loss.to_dict() | self._doubt_facts(name) for name, loss in self.losses.items()},
            "plug_in": {name: asdict(found) for name, found in self.plug_in.items()},
            "relief": {name: asdict(relief) for name, relief in self.relief.items()},
            "insurance": {
                name: {view: loss.to_dict() for view, loss in views.items()} for name, views in self.insurance.items()
            },
        }

    def _doubt_facts(self, name: str) -> dict[str, Any]:
        if name not in self.ranges:
            return {}
        facts = asdict(self.ranges[name])
        return {"range": {level_key(level): found for level, found in facts.pop("levels").items()}, "doubt": facts}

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
        if doubted := self.ranges.get(loss.name):
            words = headline(loss, doubted, unit)
        if (relief := self.relief.get(loss.name)) and relief.capped:
            ends = (doubted.levels[level].low, doubted.levels[level].high) if doubted else (0, 0)
            capital = digits.with_unit(digits.within(relief.capital, *ends), unit)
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
        leading, closing = (
            range_sections(self.model, self.losses, self.ranges, bool(self.evidence))
            if self.ranges
            else ([], [CERTAIN] * self._says_certain)
        )
        shown = partial(rounded, losses=self.losses, ranges=self.ranges)
        sections: list[Section] = [self._finding(), *leading, shown(self._loss_table())] if self.losses else []
        if self.evidence:
            chance = f" What is given has a chance of {digits.chance(self.evidence_probability)}."
            has_chance = self.evidence_probability < _CERTAIN and not self.quantities
            sections.insert(bool(sections), f"This is {self.evidence}.{chance * has_chance}")
        quantities = Table("Quantities", [Column("quantity"), Column("mean", "number")], list(self.quantities.items()))
        tables = [
            *([shown(self._plug_in_table())] if self.plug_in else []),
            *([shown(self._insurance_table())] if self.insurance else []),
            self._driver_table(),
            quantities,
        ]
        return [*sections, *(table for table in tables if table.rows), *closing, *method_note(self)]


@checks_kinds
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
    """How much could we lose, and where do the drivers stand?

    Parameters
    ----------
    model : Model
        The model to ask.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"audit": "many"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed. Each such driver is cut from its causes.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str or list of str, optional
        The losses and totals in question. By default all.
    levels : float, str or list of them, default (0.99, 0.999)
        The confidence levels, such as 0.995 or ``"99.5%"``.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    Assessment
        Every driver's posterior, and the mean, VaR and shortfall of each target. Where numbers are in doubt, also
        the range of the VaR.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.8 and
       7.9.
    .. [2] Shevchenko, P. V. (2009). Implementing Loss Distribution Approach for Operational Risk, sections 5 and 10.

    Examples
    --------
    An exponential loss with mean 2 has a VaR of -2 ln(1 - level), and a shortfall of 2 more.

    >>> import causalrisk as cr
    >>> model = cr.Model(losses={"outage": {"probability": 1, "severity": {"dist": "exponential", "mean": 2}}})
    >>> outage = cr.assess(model, levels="99%").losses["outage"]
    >>> outage.var([0.9, 0.99]).round(1).tolist(), round(outage.es(0.99), 1)
    ([4.6, 9.2], 11.2)
    """
    targets = chosen_targets(model, target, dict.fromkeys([*main_target(model), *model.totals, *model.losses]))
    evidence, variants = (
        evidence_of(model, given, do, scenario),
        Variants(model, evidence_of(model, given, do), scenario, settings),
    )
    return assessment(model, evidence, targets, checked_levels(levels), settings, variants)


def assessment(
    model: Model,
    evidence: Evidence,
    targets: Sequence[str],
    levels: tuple[float, ...],
    settings: Settings,
    variants: Variants | None = None,
) -> Assessment:
    """With `variants`, also how sure the figures are, which takes many more runs."""
    situation = infer(model, evidence, settings)
    probability = min(math.exp(situation.log_probability), 1.0) if evidence.given else 1.0
    losses, insurance = _with_insurance(situation, targets, levels)
    situation.record.warnings += rough_shortfalls(losses.values())
    found = by_state(situation), losses, situation.quantity_means(), insurance
    plug_in = plug_in_figures(situation, targets, levels[-1]) if variants else {}
    ranges = ranges_of(variants, losses) if variants else {}
    situation.record.warnings += range_warnings(ranges)
    says_certain = bool(variants and losses and not plug_in)
    sure: dict[str, Any] = {"ranges": ranges, "_says_certain": says_certain}
    return Assessment(model, str(evidence), probability, *found, plug_in, **sure, **provenance(situation))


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
