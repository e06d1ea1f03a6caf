"""Mitigation: what does each action gain for its cost, and which set is best within a budget?"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache, partial
from itertools import islice
from typing import Any

from causalrisk.analysis.arguments import CAPITAL_LEVEL, Chance, check_measure, checked_level, checks_kinds
from causalrisk.analysis.interventions import after_intervention
from causalrisk.analysis.losses import loss_results
from causalrisk.analysis.periods import over
from causalrisk.analysis.provenance import in_unit, method_note, provenance
from causalrisk.engine import DEFAULT, Settings, Situation, for_variants, infer
from causalrisk.errors import InputError, Notice, listing
from causalrisk.model import Model
from causalrisk.model.arguments import real_number
from causalrisk.model.evidence import Imposed
from causalrisk.model.horizon import horizon_of
from causalrisk.model.model import Findings, causes_of, choose_target, evidence_of
from causalrisk.model.nodes import Action
from causalrisk.model.years import past_the_horizon
from causalrisk.results import Column, Result, Section, Table, digits

MEASURES = ("var", "mean")
MOST_SETS = 512
"""With more affordable sets than this, the search is local."""
_ROUNDING = 1e-12
"""Costs of 0.1 and 0.2 must fit a budget of 0.3."""
_MERIT_DIGITS = 9
"""Falls that agree to these digits are equal, and the cheaper set wins."""


@dataclass(frozen=True)
class Gain:
    actions: tuple[str, ...]
    cost: float
    mean: float
    var: float
    mean_fall: float | None
    """None where the mean is infinite both before and after."""
    var_fall: float

    def fall(self, measure: str) -> float:
        return self.var_fall if measure == "var" else self.mean_fall or 0.0

    def fall_for_cost(self, measure: str) -> float:
        return (
            self.fall(measure) / self.cost
            if self.cost
            else math.copysign(math.inf, self.fall(measure))
            if self.fall(measure)
            else 0.0
        )


@dataclass(frozen=True, repr=False)
class Mitigation(Result):
    """What the actions gain.

    Attributes
    ----------
    actions : mapping of str to Gain
        Each with its `cost`, `mean`, `var`, `mean_fall` and `var_fall`; best for its cost first.
    base : Gain
        With no action.
    budget : float or None
        What may be spent.
    best : Gain or None
        The best set within it.
    exhaustive : bool
        Whether every affordable set was tried.
    measure : {"var", "mean"}
        The figure to lower.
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
    measure: str
    base: Gain
    actions: Mapping[str, Gain]
    budget: float | None
    best: Gain | None
    exhaustive: bool
    method: str

    def _facts(self) -> dict[str, Any]:
        return {
            "unit": self.model.unit,
            **{key: getattr(self, key) for key in ("evidence", "method", "target", "level", "measure", "budget")},
            "base": {"mean": self.base.mean, "var": self.base.var},
            "actions": {
                name: {k: v for k, v in asdict(gain).items() if k != "actions"} for name, gain in self.actions.items()
            },
            "best": self.best and asdict(self.best) | {"exhaustive": self.exhaustive},
        }

    @property
    def measure_words(self) -> str:
        return f"{digits.level(self.level)} VaR" if self.measure == "var" else "expected loss"

    def _finding(self) -> str:
        def effect(gain: Gain) -> str:
            before, after = getattr(self.base, self.measure), getattr(gain, self.measure)
            return (
                f"for {digits.amount(gain.cost, unit)} it takes the {self.measure_words} of '{self.target}'"
                f"{over(self.model, self.target)} from {digits.amount(before, unit)} to {digits.amount(after, unit)}."
            )

        (name, first), unit = next(iter(self.actions.items())), self.model.unit
        words = (
            f"The best action for its cost is {name}: {effect(first)}"
            if first.fall(self.measure) > 0
            else f"No action alone lowers the {self.measure_words}."
        )
        if self.best and self.budget is not None:
            found = "the best set is" if self.exhaustive else "the best set that a local search found is"
            outcome = (
                f"{found} {listing(self.best.actions)}: {effect(self.best)}"
                if self.best.actions
                else "no action helps."
            )
            words += f" Within a budget of {digits.amount(self.budget, unit)}, {outcome}"
        return words

    def sections(self) -> list[Section]:
        level = digits.level(self.level)
        headings = [
            "cost",
            "fall in expected loss",
            f"fall in VaR {level}",
            f"{'VaR' if self.measure == 'var' else 'expected'} fall for each unit spent",
        ]
        gains = {**self.actions, **({"the best set": self.best} if self.best and self.best.actions else {})}
        rows = [
            [name, g.cost, g.mean_fall, g.var_fall, g.fall_for_cost(self.measure) if g.cost else None]
            for name, g in gains.items()
        ]
        table = Table(
            in_unit("Actions", self.model), [Column("action"), *(Column(h, "number") for h in headings)], rows
        )
        years = horizon_of(self.model)
        kept = [
            f"Costs and the budget are for all {years} years: an action costs its `cost` in each year that it acts."
        ]
        return [self._finding(), table, *kept * (years > 1), *method_note(self)]


@checks_kinds
def mitigate(
    model: Model,
    *,
    budget: float | None = None,
    measure: str = "var",
    level: Chance = CAPITAL_LEVEL,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> Mitigation:
    """What does each of the model's actions gain for its cost, and which set is best?

    Parameters
    ----------
    model : Model
        The model to ask.
    budget : float, optional
        Also find the best set of actions within this cost.
    measure : {"var", "mean"}, default "var"
        The figure to lower.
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
    Mitigation
        The gain of each action, and the best set.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report,
       7.11 and 7.14.

    Examples
    --------
    A fine of 100 has a chance of 30% with weak controls, and else of 5%. Sound controls take its mean from 10 to 5.

    >>> import causalrisk as cr
    >>> controls = {"states": ["weak", "sound"], "p": [0.2, 0.8], "adverse": ["weak"]}
    >>> cases = [{"when": {"controls": "weak"}, "probability": 0.3}, {"probability": 0.05}]
    >>> parts = {"drivers": {"controls": controls}, "losses": {"fine": {"severity": 100, "cases": cases}}}
    >>> model = cr.Model(**parts, actions={"repair": {"do": {"controls": "sound"}, "cost": 2}})
    >>> best = cr.mitigate(model, measure="mean", budget=3).best
    >>> best.actions, round(best.mean_fall)
    (('repair',), 5)
    """
    if not model.actions:
        raise InputError(
            "the model has no actions. Add some, such as `actions: {train: {do: {skill: high}, cost: 2}}`."
        )
    check_measure(measure, MEASURES)
    if budget is not None and not 0 <= (budget := real_number(budget, "`budget`")) < math.inf:
        raise InputError(f"the budget {budget} is out of range. Give 0 or more.")
    target, level, evidence = (
        choose_target(model, target),
        checked_level(level),
        evidence_of(model, given, do, scenario),
    )
    situation = infer(model, evidence, for_variants(settings))
    situation.record.warnings += past_the_horizon([n for a in model.actions.values() for n in a.evidence.later])
    base, actions, best, exhaustive = situation.record.on_the_same_years(
        partial(_gains, situation, target, level, measure, budget)
    )
    return Mitigation(
        model, str(evidence), target, level, measure, base, actions, budget, best, exhaustive, **provenance(situation)
    )


def _gains(
    situation: Situation, target: str, level: float, measure: str, budget: float | None
) -> tuple[Gain, dict[str, Gain], Gain | None, bool]:
    """The base, each action, the best set within the budget, and whether every set was tried."""
    model, evidence, causes = situation.model, situation.evidence, causes_of(situation.model, [target])
    before = loss_results(situation, [target], (level,))[target]

    @cache
    def gain(names: tuple[str, ...]) -> Gain:
        imposed = tuple(i for name in names for i in model.actions[name].evidence.interventions if i.name in causes)
        intervened = {item.name for item in imposed}
        behind = {f: causes_of(model, [f.name]) - ({f.name} - model.losses.keys()) for f in evidence.given}
        if late := [finding.words for finding, its_causes in behind.items() if intervened & its_causes]:
            situation.record.warnings.append(
                Notice(
                    f"an action changes a cause of the finding {listing(late)}, which is taken to hold after the "
                    "action too. State what you know as findings on the causes instead.",
                    "model",
                )
            )
        after = loss_results(after_intervention(situation, imposed), [target], (level,))[target] if imposed else before
        mean_fall = None if before.mean == after.mean == math.inf else before.mean - after.mean
        cost = math.fsum(model.actions[name].cost for name in names)
        return Gain(names, cost, after.mean, after.var(level), mean_fall, before.var(level) - after.var(level))

    actions = dict(
        sorted(((name, gain((name,))) for name in model.actions), key=lambda item: -item[1].fall_for_cost(measure))
    )
    useful = [
        action for action in model.actions.values() if any(i.name in causes for i in action.evidence.interventions)
    ]
    best, exhaustive = (None, True) if budget is None else _best_set(useful, budget, gain, measure)
    return gain(()), actions, best, exhaustive


def _feasible(actions: Sequence[Action], budget: float) -> bool:
    """Affordable, and with no two actions setting one driver, quantity or cover differently."""
    imposed = {i for a in actions for i in a.evidence.interventions if isinstance(i, Imposed) or i.replaces}
    return len({item.name for item in imposed}) == len(imposed) and sum(a.cost for a in actions) <= budget * (
        1 + _ROUNDING
    )


def _sets(actions: Sequence[Action], budget: float, chosen: tuple[Action, ...] = ()) -> Iterator[tuple[Action, ...]]:
    yield chosen
    for index, action in enumerate(actions):
        if _feasible((*chosen, action), budget):
            yield from _sets(actions[index + 1 :], budget, (*chosen, action))


def _best_set(
    actions: Sequence[Action], budget: float, gain: Callable[[tuple[str, ...]], Gain], measure: str
) -> tuple[Gain, bool]:
    def of(chosen: Sequence[Action]) -> Gain:
        return gain(tuple(action.name for action in actions if action in chosen))

    def merit(chosen: Sequence[Action]) -> tuple[float, float]:
        return float(f"{of(chosen).fall(measure):.{_MERIT_DIGITS}g}"), -of(chosen).cost

    if len(every := list(islice(_sets(actions, budget), MOST_SETS + 1))) <= MOST_SETS:
        return of(max(every, key=merit)), True
    greedy: list[Action] = []
    for action in sorted(actions, key=lambda action: -of([action]).fall_for_cost(measure)):
        if _feasible([*greedy, action], budget) and merit([*greedy, action]) > merit(greedy):
            greedy.append(action)
    best = max([greedy, *([action] for action in actions if _feasible([action], budget))], key=merit)
    while True:
        swaps = [
            [*(a for a in best if a is not out), new] for out in (None, *best) for new in actions if new not in best
        ]
        better = max([best, *(chosen for chosen in swaps if _feasible(chosen, budget))], key=merit)
        if better is best:
            return of(best), False
        best = better
