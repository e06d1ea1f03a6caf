"""One total, added up in each of the usual ways (Corrigan and Luraschi 2013, 6.5 and 11.2)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from causalrisk.analysis.arguments import CAPITAL_LEVEL, Chance, checked_level, checks_kinds
from causalrisk.analysis.by_year import stated_parts
from causalrisk.analysis.losses import ROUGH_SIMULATION, LossResult, loss_results
from causalrisk.analysis.periods import over
from causalrisk.analysis.provenance import in_unit, method_note, provenance
from causalrisk.distributions.copulas import Comonotonic, Copula, Correlated, Matrix
from causalrisk.engine import DEFAULT, Settings, Situation, independent_var, infer, joined_var
from causalrisk.errors import InputError, Notice, listing
from causalrisk.model import Model
from causalrisk.model.doubt import at_best
from causalrisk.model.horizon import one_year
from causalrisk.model.model import Findings, choose_target, evidence_of, has_copula, respecified
from causalrisk.model.parsing.copulas import MAX_PARTS, read_copula, read_correlation
from causalrisk.model.parsing.entries import reading
from causalrisk.results import Column, Result, Section, Table, digits
from causalrisk.results.result import Simulation, widest

USUAL_CORRELATION = 0.25
USUAL_COPULAS = ("gaussian", "t:4")
_ROUNDING = 1e-9
"""Ways that claim no error still differ by this share."""
_SUM, _ROOT = "sum of VaRs", "square-root formula"

Choice = str | Mapping[str, Any]
"""A copula as the model file specifies it, or its type with `df` or `theta` after a colon, such as `t:4`."""


@dataclass(frozen=True)
class Way:
    var: float
    error: float
    method: str


@dataclass(frozen=True, repr=False)
class Aggregation(Result):
    """A total's VaR by each way to add it up.

    Attributes
    ----------
    ways : mapping of str to Way
        Each with its `var`, `error` and `method`. The model's own comes first.
    parts : mapping of str to float
        The VaR of each.
    mean : float
        The total's, which is the same in every way.
    correlation : float or None
        None for a matrix.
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
    mean: float
    correlation: float | None
    parts: Mapping[str, float]
    ways: Mapping[str, Way]
    method: str

    @property
    def not_subadditive(self) -> list[str]:
        """The ways whose VaR passes the sum of the parts' VaRs by more than the errors."""
        summed = self.ways[_SUM]
        bound = summed.var + summed.error * abs(summed.var)
        return [
            name
            for name, way in self.ways.items()
            if name != _ROOT and way.var - (way.error + _ROUNDING) * abs(way.var) > bound
        ]

    def _facts(self) -> dict[str, Any]:
        keys = ("evidence", "method", "target", "level", "mean", "correlation", "parts", "not_subadditive")
        ways = {name: asdict(way) for name, way in self.ways.items()}
        return {"unit": self.model.unit, **{key: getattr(self, key) for key in keys}, "ways": ways}

    def _finding(self) -> str:
        (own, *others), unit = self.ways, self.model.unit
        low, high = (pick(others, key=lambda name: self.ways[name].var) for pick in (min, max))
        words = (
            f"The model puts the {digits.level(self.level)} VaR of '{self.target}'{over(self.model, self.target)} at "
            f"{digits.amount(self.ways[own].var, unit)}{f', {self.evidence}' if self.evidence else ''}. "
            f"Other ways to add up the same {len(self.parts)} parts give from "
            f"{digits.amount(self.ways[low].var, unit)} ({low}) to "
            f"{digits.amount(self.ways[high].var, unit)} ({high})."
        )
        if self.not_subadditive:
            passing = listing(self.not_subadditive)
            words += f" VaR is not subadditive here: the sum of VaRs is passed by {passing}."
        return words

    def sections(self) -> list[Section]:
        summed = self.ways[_SUM].var
        rows = [
            [name, w.var, w.var / summed - 1 if summed > 0 else None, w.error, w.method]
            for name, w in self.ways.items()
        ]
        columns = [
            Column("way"),
            Column(f"VaR {digits.level(self.level)}", "number"),
            Column("against the sum", "change"),
        ]
        used = "the matrix of correlations" if self.correlation is None else f"a correlation of {self.correlation:g}"
        meaning = (
            f"Below the model's own rows, each part keeps its own distribution and the drivers tie nothing. The "
            f"formula and the copulas use {used}, unless one states its own. The mean is the same in every row."
        )
        table = Table(
            in_unit("Ways to aggregate", self.model), [*columns, Column("error", "error"), Column("method")], rows
        )
        return [self._finding(), table, meaning, *method_note(self)]


@checks_kinds
def aggregate(
    model: Model,
    *,
    copulas: Choice | Iterable[Choice] = USUAL_COPULAS,
    correlation: float | str | Mapping[str, Any] | None = None,
    level: Chance = CAPITAL_LEVEL,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> Aggregation:
    """Compare a total's VaR with the classical ways to add up its parts.

    Parameters
    ----------
    model : Model
        The model to ask.
    copulas : str, mapping or list of them, default ("gaussian", "t:4")
        Each as the model file specifies it, or its type with `df` or `theta` after a colon.
    correlation : float or mapping, optional
        Between all parts, or a matrix as in the model file. By default that of the total's own copula, or else 0.25.
    level : float or str, default 0.999
        The confidence level, such as 0.995 or ``"99.5%"``.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed, such as ``{"controls": "weak", "turnover": 20, "errors": {"frequency": 2}}``.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str, optional
        The total in question. By default the main one.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    Aggregation
        The VaR by the causal structure, under independence, as a sum, by the square-root formula and by each copula.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 6.5 and
       11.2.
    .. [2] Shevchenko, P. V. (2009). Implementing Loss Distribution Approach for Operational Risk, section 8.

    Examples
    --------
    At 99% a normal loss is 2.326 standard deviations above its mean. Those add up to 7, or to 5 if independent.

    >>> import causalrisk as cr
    >>> losses = {name: {"probability": 1, "severity": {"dist": "normal", "mean": 50, "sd": sd}}
    ...           for name, sd in [("a", 3), ("b", 4)]}
    >>> ways = cr.aggregate(cr.Model(losses=losses), copulas=[], level="99%").ways
    >>> round(ways["sum of VaRs"].var), round(ways["independence"].var)
    (116, 112)
    """
    target, level, evidence = (
        choose_target(model, target),
        checked_level(level),
        evidence_of(model, given, do, scenario),
    )
    total, parts = model.totals.get(target), stated_parts(model, target)
    parts = total.parents if total and len(parts) < 2 else parts  # the sum of a single loss has only its years
    if total is None or not 2 <= len(parts) <= MAX_PARTS:
        raise InputError(
            f"'{target}' is not a total of 2 to {MAX_PARTS:,} parts, so it cannot be aggregated. Name one."
        )
    if correlation is None:
        correlation = _own_correlation(model if total.copula else one_year(model), target)
    with reading(correlation, "the aggregation") as root:
        matrix = read_correlation(root, parts)
    chosen = dict(
        _copula(choice, correlation, matrix, parts)
        for choice in ([copulas] if isinstance(copulas, str | Mapping) else copulas)
    )
    situation = infer(model, evidence, settings)
    results = loss_results(situation, [target, *parts], (level,))
    whole, alone = results[target], [results[part] for part in parts]
    ways = _own_ways(situation, whole, level) | _formulas(alone, matrix, level)
    margins = [found.table() for found in situation.distributions(parts).values()]
    free, simulations = independent_var(margins, level, settings), []
    ways["independence"] = Way(free.var, max(free.error, ways[_SUM].error), ways[_SUM].method)
    for name, copula in chosen.items():
        if isinstance(copula, Comonotonic):
            ways[name] = ways[_SUM]
            continue
        found, years = joined_var(margins, copula, level, settings)
        ways[name] = Way(found.value, math.hypot(found.relative_error, ways[_SUM].error), "simulation")
        simulations.append(Simulation(years, settings.seed, ways[name].error))
    how = provenance(situation)
    simulation = widest([how["simulation"], *simulations])
    rough = [
        Notice(f"{name} rests on too few simulated years. Simulate more.", "accuracy")
        for name, way in ways.items()
        if way.error > ROUGH_SIMULATION
    ]
    return Aggregation(
        model,
        str(evidence),
        target,
        level,
        whole.mean,
        None if isinstance(correlation, Mapping) else matrix[0][1],
        {part.name: part.var(level) for part in alone},
        ways,
        "simulation" if simulation else "exact",
        simulation=simulation,
        warnings=(*how["warnings"], *rough),
    )


def _own_correlation(model: Model, target: str) -> Any:
    total = model.totals.get(target)
    if total and isinstance(total.copula, Correlated) and not total.on_counts:
        return at_best(model).to_dict()["totals"][target]["copula"]["correlation"]
    return USUAL_CORRELATION


def _copula(choice: Choice, correlation: Any, matrix: Matrix, parts: Sequence[str]) -> tuple[str, Copula]:
    """Gumbel, Clayton and Frank take the mean correlation, and match its Kendall's tau."""
    if isinstance(choice, str):
        kind, _, number = choice.partition(":")
        choice = {"type": kind, **({"df" if kind == "t" else "theta": number} if number else {})}
    specification, kind = dict(choice), str(choice.get("type"))
    stated = ", ".join(
        f"{key} {value}" for key, value in specification.items() if key != "type" and not isinstance(value, Mapping)
    )
    if kind != "comonotonic" and specification.keys().isdisjoint(("correlation", "theta", "tau")):
        mean = float(np.mean(np.array(matrix)[np.triu_indices(len(parts), 1)]))
        specification["correlation"] = correlation if kind in ("gaussian", "t") else mean
    with reading(specification, f"the copula '{kind}' (such as t:4 or gumbel:1.5)") as root:
        copula, on_counts = read_copula(root, parts)
    if on_counts:
        raise InputError("a copula on counts needs the events behind each loss. Put it in the model's total instead.")
    return f"{kind} copula" + f", {stated}" * bool(stated), copula


def _own_ways(situation: Situation, whole: LossResult, level: float) -> dict[str, Way]:
    model, ways = situation.model, {}
    if has_copula(model):
        ways["the model, with its copula"] = Way(whole.var(level), whole.error, whole.method)
        specification = model.to_dict()
        specification["totals"] = {name: list(total.parents) for name, total in model.totals.items()}
        plain = infer(respecified(model, specification), situation.evidence, situation.settings, situation)
        whole = loss_results(plain, [whole.name], (level,))[whole.name]
    return ways | {"causal structure": Way(whole.var(level), whole.error, whole.method)}


def _formulas(parts: Sequence[LossResult], matrix: Matrix, level: float) -> dict[str, Way]:
    """The square-root formula joins the unexpected losses, and adds the means.

    An infinite mean counts as 0, and no mean as more than its VaR, since squaring would turn that lack into a loss.
    """
    alone, means = np.array([part.var(level) for part in parts]), np.array([part.mean for part in parts])
    means = np.minimum(np.where(np.isfinite(means), means, 0), alone)
    sizes = np.abs(alone)
    error = (
        float(np.average([part.error for part in parts], weights=sizes))
        if sizes.all()
        else max(part.error for part in parts)
    )
    method = "exact" if all(part.method == "exact" for part in parts) else "simulation"
    root = math.sqrt(max((alone - means) @ np.array(matrix) @ (alone - means), 0))
    return {
        _SUM: Way(float(alone.sum()), error, method),
        _ROOT: Way(float(means.sum()) + root, error, method),
    }
