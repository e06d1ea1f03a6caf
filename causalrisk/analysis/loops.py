"""How much each link from last year adds to capital: the VaR, less that of the model without the link."""

import copy
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import networkx as nx

from causalrisk.analysis.arguments import CAPITAL_LEVEL
from causalrisk.analysis.periods import over
from causalrisk.analysis.provenance import in_unit
from causalrisk.engine import DEFAULT, Settings, for_variants, infer
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.horizon import horizon_of, lagged_links, one_year
from causalrisk.model.lags import as_written, condition_of
from causalrisk.model.model import choose_target, linked_nodes
from causalrisk.model.ranked import Ranked
from causalrisk.model.references import Specification, mentions, sections_by_name, value_at
from causalrisk.model.years import lagged_name, last_year
from causalrisk.results import Column, Section, Table, digits

MOST_LINKS = 20
"""Each costs a run of the engine. With more, only their joint effect is found."""
_ROUNDING = 1e-7
"""Two VaRs this close, as a share, differ only by the order of their arithmetic."""
_HELD = (
    "* This loop is measured against its first cause staying at today's level. Where today is worse than the years "
    "ahead, even a vicious loop then shows a fall: that is the recovery, and no benefit of the loop."
)

Link = tuple[str, str]
"""The driver whose last year is the cause, and the effect."""


@dataclass(frozen=True)
class LoopEffect:
    cause: str
    effect: str
    words: str
    """The shortest loop through the link, by labels, or the link alone if it closes none."""
    var_without: float
    adds: float
    held: bool
    """Whether the effect cannot do without the cause, which was held at its `start` instead."""


@dataclass(frozen=True)
class LoopEffects:
    target: str
    level: float
    years: int
    var: float
    loops: Sequence[LoopEffect]
    """Largest first. Empty where there are over `MOST_LINKS`."""
    var_without: float
    """Without any link from last year."""
    error: float | None
    """The widest relative error of a VaR, if any was simulated."""
    warnings: tuple[str, ...]

    @property
    def adds(self) -> float:
        return _added(self.var, self.var_without)

    def facts(self) -> dict[str, Any]:
        each = [
            {"from": x.cause, "to": x.effect, "loop": x.words, "var_without": x.var_without, "adds": x.adds}
            for x in self.loops
        ]
        own = ("target", "level", "years", "var", "var_without", "adds", "error")
        return {key: getattr(self, key) for key in own} | {"links": each}


def loop_effects(
    model: Model,
    target: str | None = None,
    level: float = CAPITAL_LEVEL,
    evidence: Evidence | None = None,
    settings: Settings = DEFAULT,
) -> LoopEffects | None:
    """Over the model's horizon, if it has one. None for a model with no links from last year, or no losses."""
    stated, years = one_year(model), horizon_of(model)
    links = lagged_links(model)
    if not links or not model.losses:
        return None
    target, records = choose_target(model, target), []

    def var_of(variant: Model) -> float:
        situation = infer(variant, evidence or Evidence(), for_variants(settings))
        records.append(situation.record)
        return situation.distribution(target).figures(level).var

    def without(some: Sequence[Link]) -> tuple[float, bool]:
        variant, held = _without(stated, some)
        return var_of(variant.with_horizon(years) if years else variant), held

    var, found = var_of(model), []
    for link in links if len(links) <= MOST_LINKS else ():
        figure, held = without([link])
        found.append(LoopEffect(*link, loop_words(stated, *link), figure, _added(var, figure), held))
    together = found[0].var_without if len(links) == 1 else without(links)[0]
    error = max((record.error for record in records if record.error is not None), default=None)
    warnings = tuple(dict.fromkeys(words for record in records for words in record.warnings))
    found.sort(key=lambda loop: -abs(loop.adds))
    return LoopEffects(target, level, years or 1, var, found, together, error, warnings)


def _added(var: float, without: float) -> float:
    return 0.0 if math.isclose(var, without, rel_tol=_ROUNDING) else var - without


def loop_words(model: Model, cause: str, effect: str) -> str:
    """Such as `Errors -> Rework -> Workload -> Errors`, whose first step takes the year."""
    nodes = linked_nodes(model)
    network: nx.DiGraph[str] = nx.DiGraph()
    for name, node in nodes.items():
        # Any way within the year is shorter than one that waits for another.
        for parent in sorted(node.parents, key=lambda parent: not lagged_name(parent)):
            network.add_edge(lagged_name(parent) or parent, name, weight=len(nodes) if lagged_name(parent) else 1)
    closes = nx.has_path(network, effect, cause)
    way = [cause, *(nx.shortest_path(network, effect, cause, weight="weight") if closes else [effect])]
    return " -> ".join(nodes[name].label or name for name in way) + " (no loop)" * (not closes)


def _without(model: Model, links: Sequence[Link]) -> tuple[Model, bool]:
    """The model without the links, and whether any cause had to be held at its start instead."""
    held = False
    for cause, effect in links:
        if last_year(cause) not in linked_nodes(model)[effect].parents:
            continue  # it went with the cases of an earlier link
        if not _is_ranked(model, effect):  # to drop a ranked parent would give the others its weight
            with suppress(InputError):  # the effect has numbers for each of the cause's states
                model = model.without_link(last_year(cause), effect)
                continue
        _hold_at_start(specification := model.to_dict(), cause, effect)
        model, held = Model.from_dict(specification), True
    return model, held


def _is_ranked(model: Model, name: str) -> bool:
    return name in model.drivers and any(isinstance(case.then, Ranked) for case in model.drivers[name].cases)


def _hold_at_start(specification: Specification, cause: str, effect: str) -> None:
    """The effect follows a stand-in, which is drawn afresh each year from the cause's `start`."""
    driver, lagged = specification["drivers"][cause], last_year(cause)
    rule = {"state" if isinstance(driver["start"], str) else "p": driver["start"]}
    stand_in = f"{cause} at its start"
    while stand_in in sections_by_name(specification):
        stand_in += "_"
    specification["drivers"][stand_in] = copy.deepcopy({"states": driver["states"]} | rule)
    for at in (m.keys for m in mentions(specification) if m.keys[1] == effect and m.name == lagged):
        holder = value_at(specification, at[:-1])
        if at[-2] == "after":
            case = value_at(specification, at[:-2])
            tests = {stand_in if name == lagged else name: test for name, test in condition_of(case).items()}
            case.pop("when", None)
            del case["after"]
            case |= as_written(tests)
        elif at[-1] == lagged:
            holder[stand_in] = holder.pop(lagged)
        else:
            holder[at[-1]] = stand_in


def loop_sections(model: Model, effects: LoopEffects | None) -> list[Section]:
    """The finding, then the table. Nothing where there are no effects."""
    if effects is None:
        return []
    span = over(model, effects.target) if effects.years > 1 else " in the first year"
    figure = f"the {digits.level(effects.level)} VaR of {effects.target}{span}"
    with_them, without = (digits.amount(var, model.unit) for var in (effects.var, effects.var_without))
    held = any(loop.held for loop in effects.loops)
    otherwise = "Without them, so that the causes marked * stay at today's level," if held else "Without them"
    finding = f"With the links from last year, {figure} is {with_them}. {otherwise} it is {without}."
    rows: list[list[object]] = [
        [loop.words + " *" * loop.held, loop.var_without, loop.adds, _share(loop.adds, loop.var_without)]
        for loop in effects.loops
    ]
    if len(rows) != 1:
        rows.append(["all together", effects.var_without, effects.adds, _share(effects.adds, effects.var_without)])
    columns = [Column("loop"), Column("VaR without", "number"), Column("adds", "number"), Column("change", "change")]
    notes = [
        *["The first step of each loop takes a year."] * bool(effects.loops),
        *["Loops act on each other, so their figures need not add up."] * (len(effects.loops) > 1),
        *[_HELD] * held,
        *[f"With over {MOST_LINKS} such links, they are not measured one by one."] * (not effects.loops),
    ]
    if effects.error:
        noise = digits.amount(2 * effects.error * effects.var, model.unit)
        notes.append(f"These figures are simulated, so a difference under {noise} may be chance.")
    return [finding, Table(in_unit("What each loop adds to capital", model), columns, rows), " ".join(notes)]


def _share(adds: float, base: float) -> float | None:
    return adds / base if base > 0 else None
