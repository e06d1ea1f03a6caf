"""Capital allocation: whose losses make up the tail, and what does diversification save?"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from causalrisk.analysis.arguments import CAPITAL_LEVEL, Chance, checked_level, checks_kinds
from causalrisk.analysis.by_year import stated_parts
from causalrisk.analysis.by_year_shown import shown_years, year_table
from causalrisk.analysis.losses import loss_results, rough_shortfalls
from causalrisk.analysis.periods import over, years_covered
from causalrisk.analysis.provenance import in_unit, method_note, provenance
from causalrisk.distributions import Range
from causalrisk.engine import DEFAULT, Settings, Situation, infer
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import InRange
from causalrisk.model.horizon import in_every_year
from causalrisk.model.model import Findings, choose_target, evidence_of, losses_in
from causalrisk.results import Column, Result, Section, Table, digits

_GRID_GAP = 5
"""The shortfall and its parts come from different grids. A gap of a few tolerances is theirs, and is scaled away."""
_ROUNDING = 1e-9
"""A tail that is short by less than this share is full, and needs nothing of an atom."""


@dataclass(frozen=True)
class Share:
    part_of: str | None
    contribution: float
    """Its mean in the total's worst years. Those of a total's parts sum to the total's."""
    capital: float | None
    """The total's VaR, shared out in proportion to the contributions."""
    var_alone: float
    es_alone: float


@dataclass(frozen=True)
class Diversification:
    sum_of_vars: float
    var: float
    benefit: float
    implied_correlation: float | None


@dataclass(frozen=True, repr=False)
class Allocation(Result):
    """Capital, shared among the parts of a total.

    Attributes
    ----------
    shares : mapping of str to Share
        The target, then each subtotal before its parts, largest first. Each has its `contribution` to the shortfall,
        its `capital`, `var_alone` and `es_alone`.
    diversification : mapping of str to Diversification
        For each total, over its direct parts.
    by_year : sequence of Share
        For a sum over several years, the share of each year.
    model : Model
        The model that was asked.
    evidence : str
        What was given and imposed, in words.
    target : str
        The loss or total in question.
    level : float
        The confidence level.
    method : {"exact", "simulation"}
        How the figures were reached.
    """

    model: Model
    evidence: str
    target: str
    level: float
    shares: Mapping[str, Share]
    diversification: Mapping[str, Diversification]
    method: str
    by_year: Sequence[Share] = field(default=(), kw_only=True)

    def _facts(self) -> dict[str, Any]:
        whole = self.shares[self.target]
        return {
            "unit": self.model.unit,
            **{key: getattr(self, key) for key in ("evidence", "method", "target", "level")},
            "var": whole.var_alone,
            "es": whole.contribution,
            "shares": {name: asdict(share) for name, share in self.shares.items()},
            "diversification": {name: asdict(found) for name, found in self.diversification.items()},
            **({"by_year": self._year_facts()} if self.by_year else {}),
        }

    def _year_facts(self) -> dict[str, list[Any]]:
        keys = ("contribution", "capital", "var_alone", "es_alone")
        years = list(range(1, len(self.by_year) + 1))
        return {"years": years} | {key: [getattr(share, key) for share in self.by_year] for key in keys}

    def _year_table(self) -> Table:
        facts = self._year_facts()
        figures = {"of the shortfall": "contribution", "of the VaR": "capital", "VaR alone": "var_alone"}
        rows = [([heading], facts[key]) for heading, key in figures.items()]
        return year_table(in_unit("Capital by year", self.model), ["figure"], "number", rows, shown_years(self.model))

    def _finding(self) -> str:
        whole, unit = self.shares[self.target], self.model.unit
        words = (
            f"At {digits.level(self.level)}, '{self.target}'{over(self.model, self.target)} "
            f"has a VaR of {digits.amount(whole.var_alone, unit)} and a "
            f"shortfall of {digits.amount(whole.contribution, unit)}{f', {self.evidence}' if self.evidence else ''}."
        )
        if found := self.diversification.get(self.target):
            name, share = list(self.shares.items())[1]
            words += f" The largest part is {name}, with {digits.amount(share.contribution, unit)} of the shortfall."
            if found.benefit >= 0:
                return (
                    f"{words} Diversification saves {digits.amount(found.benefit, unit)} on the sum of the parts' VaRs."
                )
            words += f" VaR is not subadditive here: it passes the parts' sum by {digits.amount(-found.benefit, unit)}."
        return words

    def sections(self) -> list[Section]:
        whole = self.shares[self.target].contribution
        nested = len({share.part_of for share in self.shares.values()}) > 2
        rows = [
            [
                name,
                *[s.part_of] * nested,
                s.contribution,
                s.contribution / whole if whole > 0 else None,
                s.capital,
                s.var_alone,
            ]
            for name, s in self.shares.items()
        ]
        columns = [
            Column("loss"),
            *[Column("part of")] * nested,
            Column("of the shortfall", "number"),
            Column("share", "chance"),
        ]
        tables = [
            Table(
                in_unit("Capital by loss", self.model),
                [*columns, Column("of the VaR", "number"), Column("VaR alone", "number")],
                rows,
            )
        ]
        columns = [
            Column("total"),
            *(Column(h, "number") for h in ("sum of parts' VaRs", "VaR", "benefit")),
            Column("implied correlation", "score"),
        ]
        rows = [[name, *asdict(found).values()] for name, found in self.diversification.items()]
        tables += [Table(in_unit("Diversification", self.model), columns, rows)] * bool(rows)
        tables += [self._year_table()] if self.by_year else []
        return [self._finding(), *tables, *method_note(self)]


def implied_correlation(parts: Sequence[float], total: float) -> float | None:
    """The one correlation with which the square-root formula gives `total` (Corrigan and Luraschi 2013, figure 32)."""
    cross = 2 * sum(a * b for a, b in itertools.combinations(parts, 2))
    return (total**2 - sum(part**2 for part in parts)) / cross if cross else None


@checks_kinds
def allocate(
    model: Model,
    *,
    level: Chance = CAPITAL_LEVEL,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> Allocation:
    """Whose losses make up the tail, and what does diversification save?

    Each part contributes its mean in the target's worst years. The VaR is shared in the same proportions.

    Parameters
    ----------
    model : Model
        The model to ask.
    level : float or str, default 0.999
        The confidence level, such as 0.995 or ``"99.5%"``.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed, such as ``{"controls": "weak", "turnover": 20, "errors": {"frequency": 2}}``.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str, optional
        The loss or total in question. By default the main total.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    Allocation
        The target's shortfall and VaR, shared among its losses and subtotals.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 6.6 and
       figure 32.

    Examples
    --------
    Independent normal losses share the shortfall beyond their means by their variances, here 9 to 16.

    >>> import causalrisk as cr
    >>> losses = {name: {"probability": 1, "severity": {"dist": "normal", "mean": 50, "sd": sd}}
    ...           for name, sd in [("a", 3), ("b", 4)]}
    >>> shares = cr.allocate(cr.Model(losses=losses), level="99%").shares
    >>> round((shares["a"].contribution - 50) / (shares["total"].contribution - 100), 2)
    0.36
    """
    target, level, evidence = (
        choose_target(model, target),
        checked_level(level),
        evidence_of(model, given, do, scenario),
    )
    situation = infer(model, evidence, settings)
    if math.isinf(situation.distribution(target).mean):
        raise InputError(
            f"'{target}' has an infinite mean, so it has no shortfall to share out. Give its heaviest severity an "
            "upper bound."
        )
    means = _tail_means(situation, target, level)

    def contribution(name: str) -> float:
        return math.fsum(means[loss] for loss in losses_in(model, name))

    def tree(name: str, part_of: str | None) -> Iterator[tuple[str, str | None]]:
        pending = [(name, part_of)]
        while pending:
            yield (next_up := pending.pop())
            parts = stated_parts(model, next_up[0])
            pending += [(part, next_up[0]) for part in sorted(parts, key=contribution)]

    nodes = dict(tree(target, None))
    years = in_every_year(model, target) if years_covered(model, target) > 1 else ()
    alone = loss_results(situation, [*nodes, *years], (level,))
    situation.record.warnings += rough_shortfalls([alone[target]])
    scale = alone[target].es(level) / contribution(target) if contribution(target) else 1.0
    if abs(scale - 1) < _GRID_GAP * situation.tolerance:
        means = {name: mean * scale for name, mean in means.items()}
    var, es = alone[target].var(level), contribution(target)
    shares = {
        name: Share(
            part_of,
            contribution(name),
            var * contribution(name) / es if es else None,
            alone[name].var(level),
            alone[name].es(level),
        )
        for name, part_of in (nodes | dict.fromkeys(years, target)).items()
    }
    by_year = [shares.pop(name) for name in years]
    diversification = {}
    for name in nodes:
        if len(parts := [share.var_alone for share in shares.values() if share.part_of == name]) > 1:
            own = shares[name].var_alone
            diversification[name] = Diversification(sum(parts), own, sum(parts) - own, implied_correlation(parts, own))
    how = provenance(situation)
    return Allocation(model, str(evidence), target, level, shares, diversification, by_year=by_year, **how)


def _tail_means(situation: Situation, target: str, level: float) -> dict[str, float]:
    """Each loss's mean over exactly the worst 1 - level of years. An atom at the VaR counts for as much as fits."""
    tail, var = 1 - level, situation.distribution(target).threshold(level)

    def part(with_var: bool) -> tuple[float, Mapping[str, float]]:
        within = situation.also([InRange(target, Range(low=var, with_low=with_var))])
        chance = within.chance_within(situation)
        within.warn_if_rough("the allocation")
        return chance, within.means(target) if chance else dict.fromkeys(losses_in(situation.model, target), 0.0)

    above, means = part(with_var=False)
    if above >= tail * (1 - _ROUNDING):
        return dict(means)
    reaching, with_atom = part(with_var=True)
    if reaching <= tail:
        return dict(with_atom)
    share = (tail - above) / (reaching - above)
    return {name: ((1 - share) * above * means[name] + share * reaching * with_atom[name]) / tail for name in means}
