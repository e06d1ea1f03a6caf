"""Reverse stress testing: what does a ruinous year look like? (Corrigan and Luraschi 2013, 7.12)"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from causalrisk.analysis.arguments import Chance, checked_level, checks_kinds, main_target
from causalrisk.analysis.breach import breach_words, figure_of, holds
from causalrisk.analysis.by_year import regrouped
from causalrisk.analysis.causes import actionable
from causalrisk.analysis.early_warning import ReverseByYear, year_of, yearly_sums
from causalrisk.analysis.indicators import share_used
from causalrisk.analysis.limits import adverse_states
from causalrisk.analysis.losses import infinite_mean
from causalrisk.analysis.provenance import by_state, provenance, shift
from causalrisk.analysis.reverse_result import NO_SHIFT, Asked, ReverseStressTest, Story
from causalrisk.analysis.ways_to_fail import outcomes_of, ways_to_fail
from causalrisk.distributions import Range
from causalrisk.engine import DEFAULT, Settings, Situation, infer
from causalrisk.errors import InputError, suggest
from causalrisk.model import Model
from causalrisk.model.arguments import real_number
from causalrisk.model.evidence import InRange, Likelihood, only
from causalrisk.model.horizon import horizon_of, in_every_year, one_year, origin_of
from causalrisk.model.model import Findings, choose_target, evidence_of, target_states
from causalrisk.model.nodes import Appetite
from causalrisk.results import digits

USUAL_TAIL = 0.01
_LARGEST_LOSS = 1e100
"""Past any real loss, and small enough to square without overflow."""
_LEADING_DRIVERS, _MOST_COMBINATIONS = 3, 250
"""A story of more drivers is hard to read, and with more combinations none is likely enough to tell."""
_STORIES = 5
_CLOSE_DIGITS = 3
"""Years that use the same share of the appetite to these decimals come equally close, and the first is taken."""


@checks_kinds
def reverse_stress(
    model: Model,
    *,
    tail: Chance | None = None,
    above: float | None = None,
    best: Chance | None = None,
    appetite: str | None = None,
    drivers: str | Iterable[str] | Mapping[str, Any] | None = None,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> ReverseStressTest:
    """What does a ruinous year look like?

    Give at most one of `tail`, `above`, `best` and `appetite`.

    Parameters
    ----------
    model : Model
        The model to ask.
    tail : float or str, optional
        The worst share of years. By default 1%.
    above : float, optional
        The years with a loss above this.
    best : float or str, optional
        The best share of years.
    appetite : str, optional
        The years that breach this statement. The result then has its triggers, and the numbers that would break it.
        Over a horizon, a name without a year means its first failing year, or else the year that comes closest.
    drivers : str, list of str or mapping, optional
        Those to watch for triggers, by default all with `adverse` states. A mapping gives their adverse states too.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed. Each such driver is cut from its causes.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str, optional
        The loss or total in question, by default the main total. With a driver, ``"NAME=STATE"``, the years are those
        in which it has that state.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    ReverseStressTest
        The drivers and losses in those years, beside those in any year.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.12.

    Examples
    --------
    A fine of 100 has a chance of 30% with weak controls, and else of 5%. By Bayes' rule, controls are weak in 0.06 /
    0.10 of the years with a fine.

    >>> import causalrisk as cr
    >>> controls = {"states": ["weak", "sound"], "p": [0.2, 0.8], "adverse": ["weak"]}
    >>> cases = [{"when": {"controls": "weak"}, "probability": 0.3}, {"probability": 0.05}]
    >>> parts = {"drivers": {"controls": controls}, "losses": {"fine": {"severity": 100, "cases": cases}}}
    >>> result = cr.reverse_stress(cr.Model(**parts), above=50)
    >>> round(result.probability, 3), round(result.after["controls"]["weak"], 3)
    (0.1, 0.6)
    """
    if sum(choice is not None for choice in (tail, above, best)) > 1:
        raise InputError("give only one of `tail`, `above` and `best`.")
    if above is not None and not abs(above := real_number(above, "`above`")) < _LARGEST_LOSS:
        raise InputError(f"cannot look above a loss of {above}. Give a finite amount.")
    evidence = evidence_of(model, given, do, scenario)
    statements, breach, ways = _statements(model, appetite, drivers, (tail, above, best, target)), "", None
    statement = None
    summed: str | None
    states: tuple[str, ...] = ()
    if statements:
        situation = infer(model, evidence, settings)
        statement = _first_to_fail(situation, statements)
        ways = ways_to_fail(situation, evidence, statement, adverse_states(model, drivers))
        target, summed = statement.target or outcomes_of(statement)[0], statement.target
        threshold, within = _in_breach(situation, statement, ways.figure)
        side, breach = ("breach", breach_words(statement, model)) if threshold is None else ("worst", "")
        summed = summed or next(iter(main_target(model)), None)
    elif driver := target_states(model, target):
        if not (tail is above is best is None):
            raise InputError(f"'{driver[0]}' is a driver, which has no tail. Leave out `tail`, `above` and `best`.")
        situation, threshold = infer(model, evidence, settings), None
        (target, states), side, summed = driver, "state", next(iter(main_target(model)), None)
        within = _in_states(situation, target, states)
    else:
        target = summed = choose_target(model, target)
        situation, states, side = infer(model, evidence, settings), (), "worst" if best is None else "best"
        threshold, within = _in_tail(situation, target, tail, above, best)
    within.warn_if_rough("this tail")
    split = None if statement and within.evidence.large_events() else summed  # those means would need a simulation
    contributions = _largest_first(within.means(split) if split else {})  # first: this pass yields the posteriors too
    before, after = by_state(situation), by_state(within)
    shifts = _largest_first({name: shift(before[name], after[name]) for name in before if name != target})
    situation.record.warnings += [infinite_mean(name) for name, mean in contributions.items() if math.isinf(mean)]
    outcomes = outcomes_of(statement) if statement else (target,)
    causes, stories = actionable(model, outcomes), _stories(situation, within, shifts)
    if not causes.issuperset(stories[0].states if stories else ()):
        cause_stories = _stories(situation, within, {name: moved for name, moved in shifts.items() if name in causes})
    else:
        cause_stories = stories
    by_year = _by_year(situation, within, outcomes, split) if horizon_of(model) else None
    return ReverseStressTest(
        model,
        str(evidence),
        target,
        side,
        threshold,
        within.chance_within(situation),
        within.error(),
        before,
        after,
        shifts,
        contributions,
        stories,
        _quantity_shifts(situation, within),
        states=states,
        breach=breach,
        appetite=ways,
        cause_stories=cause_stories,
        by_year=by_year,
        _year_was_chosen=len(statements) > 1,
        _asked=Asked(situation.evidence, settings, outcomes, summed),
        **provenance(situation),
    )


def _by_year(situation: Situation, within: Situation, outcomes: Sequence[str], summed: str | None) -> ReverseByYear:
    model, sides = situation.model, {"before": situation, "after": within}
    target = summed if summed and origin_of(model, summed)[1] is None else None
    means = {side: yearly_sums(model, asked.means(target)) for side, asked in sides.items()} if target else {}
    before, after = (regrouped(model, by_state(asked)) for asked in sides.values())
    return ReverseByYear(model, year_of(model, outcomes), within.chance_within(situation), target, means, before, after)


def _first_to_fail(situation: Situation, statements: Sequence[Appetite]) -> Appetite:
    """Of a statement's years: the first in which it does not hold, or else the one that comes closest."""
    if len(statements) == 1:
        return statements[0]
    figures = [(statement, figure_of(situation, statement)) for statement in statements]
    closest = max(figures, key=lambda pair: round(share_used(*pair), _CLOSE_DIGITS))
    return next((pair for pair in figures if not holds(*pair)), closest)[0]


def _statements(model: Model, name: str | None, drivers: object, others: Iterable[object]) -> list[Appetite]:
    """The named statement. Over a horizon, a name without a year stands for each year's."""
    if name is None:
        if drivers:
            raise InputError("drivers are watched only for the triggers of a statement. Name one with --appetite.")
        return []
    if any(other is not None for other in others):
        raise InputError("an appetite statement chooses the years. Leave out `tail`, `above`, `best` and `target`.")
    if not model.appetite:
        raise InputError(
            "the model has no appetite statement. Add one, such as "
            "`appetite: {board: {above: 100, once_in_years: 50}}`."
        )
    known = {**one_year(model).appetite, **model.appetite}
    if not isinstance(name, str) or name not in known:
        raise InputError(f"the model has no appetite statement '{name}'. {suggest(name, known)}")
    return [model.appetite[yearly] for yearly in in_every_year(model, name)]


def _in_breach(situation: Situation, statement: Appetite, figure: float) -> tuple[float | None, Situation]:
    """The threshold, if a breach is just that, and the years. Where no year breaches, the worst stand in."""
    if statement.target and (statement.on_mean or not figure):
        return _in_tail(situation, statement.target, None, None, None)
    if not figure:
        raise InputError(f"'{statement.name}' is never breached under this evidence. Choose another statement.")
    first, *others = statement.breach.given
    plain = isinstance(first, InRange) and first.name == statement.target and first.range == Range(low=first.range.low)
    threshold = first.range.low if isinstance(first, InRange) and plain and not others else None
    return threshold, situation.also(statement.breach.given)


def _in_states(situation: Situation, driver: str, states: tuple[str, ...]) -> Situation:
    known = situation.model.drivers[driver].states
    if not states:
        raise InputError(f"'{driver}' has no adverse states. Name a state of it, such as {driver}={known[0]}.")
    within = situation.also([Likelihood(driver, only(states, known))])
    if within.log_probability == -math.inf:
        raise InputError(f"'{driver}' is never {' or '.join(states)} under this evidence. Choose another state.")
    return within


def _in_tail(
    situation: Situation, target: str, tail: Chance | None, above: float | None, best: Chance | None
) -> tuple[float, Situation]:
    if best is not None:
        threshold = situation.distribution(target).threshold(checked_level(best, "share of best years", "0.1 or 10%"))
    elif above is None:
        level = 1 - checked_level(USUAL_TAIL if tail is None else tail, "tail", "0.01 or 1%")
        threshold = situation.distribution(target).threshold(level)
    else:
        threshold = float(above)
    span = Range(low=threshold) if best is None else Range(high=threshold, with_high=True)
    within = situation.also([InRange(target, span)])
    if within.log_probability == -math.inf:
        raise InputError(
            f"'{target}' never exceeds {digits.amount(threshold, situation.model.unit)}, or too rarely to "
            f"{'compute' if within.is_exact else 'simulate'}. Choose a lower loss or a larger tail."
        )
    return threshold, within


def _quantity_shifts(situation: Situation, within: Situation) -> dict[str, dict[str, float]]:
    before, after = situation.quantity_means(), within.quantity_means()
    return {name: {"before": before[name], "after": after[name]} for name in before}


def _largest_first(values: Mapping[str, float]) -> dict[str, float]:
    return {name: float(value) for name, value in sorted(values.items(), key=lambda item: -item[1])}


def _stories(situation: Situation, within: Situation, shifts: Mapping[str, float]) -> list[Story]:
    states: dict[str, tuple[str, ...]] = {}
    for name in [name for name, moved in shifts.items() if moved > NO_SHIFT][:_LEADING_DRIVERS]:
        its_states = situation.model.drivers[name].states
        if not states or math.prod(map(len, states.values())) * len(its_states) <= _MOST_COMBINATIONS:
            states[name] = its_states
    if not states:
        return []
    before, after = situation.joint(list(states)), within.joint(list(states))
    likeliest = (
        np.unravel_index(flat, after.shape) for flat in np.argsort(-after, axis=None, kind="stable")[:_STORIES]
    )
    return [
        Story({name: states[name][i] for name, i in zip(states, at, strict=True)}, float(before[at]), float(after[at]))
        for at in likeliest
        if after[at] > NO_SHIFT
    ]
