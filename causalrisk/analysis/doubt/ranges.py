"""The VaR's range over the doubt, the numbers that make it, and the chance that an appetite statement holds."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy import special

from causalrisk.analysis.doubt.mixture import Curves, predictive_var
from causalrisk.analysis.doubt.sample import Sample, samples, weighted_quantiles
from causalrisk.analysis.doubt.surrogate import Surrogate, surrogate_of
from causalrisk.analysis.doubt.variants import Ask, Outcome, Values, Variants
from causalrisk.analysis.provenance import simulated_years
from causalrisk.arrays import FloatArray
from causalrisk.engine import DEFAULT, Measure, OneNode, Settings, Situation, bearing_on
from causalrisk.model import Model
from causalrisk.model.doubt import Doubt, doubts_of
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import losses_in
from causalrisk.model.nodes import Appetite
from causalrisk.model.numbers import Number
from causalrisk.model.spread import ENDS
from causalrisk.parallel import run_all

ACCURACY = 0.02
"""What the draws aim for, at 95% confidence: relative for an amount, and absolute for a chance. A coarser
`precision`, as the page's is, takes its place."""
_FEW_NUMBERS = 12
"""So few are each moved through the whole engine, which leaves the surrogate no error of its own."""
_LONG_SUM = 12
"""A sum of more losses is costly: each draw is inverted at few levels, and only the highest decides their number."""
_TAIL_YEARS = 500
"""Beyond the VaR, where each draw is simulated. The draws share their random numbers, so most of the noise cancels."""
_MOST_SIMULATED = 48
"""Draws. More would not cure the error of the simulated years, which they share."""
_HIGHEST_POWER = 2.25
"""Heavy tails add up, which makes the tail's index the surrogate's power. Lighter ones add much as variances do."""
_INDEX_SPAN = 2.0
"""The tail's index is read between the VaR and the amount that is so many times rarer."""
_CANDIDATES_ERROR = 0.007
"""Of a range's width: the error of a 5% point of 32,768 normal draws, at 95% confidence."""
_TIE, _FLOOR = 1e-9, 1e-7
"""A chance within this share of the allowed one equals it; and the share that keeps normal scores finite."""


@dataclass(frozen=True)
class VarRange:
    low: float
    high: float
    """The 5% and 95% points of the VaR over the doubt."""
    predictive: float
    """The VaR of the mixture over the doubt."""
    error: float
    """The largest relative error of the three, at 95% confidence."""


@dataclass(frozen=True)
class DoubtedLoss:
    """What the doubt does to one loss or total. `shares` and `experts` are at the highest level."""

    levels: Mapping[float, VarRange]
    shares: Mapping[str, float] = field(default_factory=dict)
    """By path, largest first: the variance of log VaR when each number moves alone, as a share of their sum."""
    experts: Mapping[str, float] = field(default_factory=dict)
    """The VaR with each one's best answers, and all else at its best value."""
    draws: int = 0
    """Those that went through the engine."""
    adjusted: float = 0.0
    """The share of the doubt that makes no valid model, and was moved to where it does."""
    adjusted_nodes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Holding:
    chance: float
    """Over the doubt, that the statement holds."""
    error: float
    adjusted: float = 0.0
    adjusted_nodes: tuple[str, ...] = ()


def doubts_on(variants: Variants, measure: Measure) -> dict[Number, Doubt]:
    """Those that may move the figure."""
    model, doubts = variants.model, doubts_of(variants.model)
    nodes = bearing_on(model, measure, variants.evidence_in(model)) | {variants.scenario}
    return {number: doubts[number.path] for number in variants.doubted if number.keys[1] in nodes}


def _to_draw(doubts: Mapping[Number, Doubt]) -> dict[Number, Doubt]:
    """A lone answer with no range is the same in every draw. It is drawn only to hold its place in a row that moves."""
    rows = {number.row for number, doubt in doubts.items() if doubt.is_spread and number.row}
    return {number: doubt for number, doubt in doubts.items() if doubt.is_spread or number.row in rows} or dict(doubts)


def var_ranges(
    model: Model,
    target: str,
    levels: Sequence[float],
    evidence: Evidence | None = None,
    scenario: str | None = None,
    settings: Settings = DEFAULT,
) -> DoubtedLoss:
    """The range of a target's VaR at each of the rising `levels`, and each doubted number's share of it.

    `evidence` adds to the scenario. It does not reweigh the doubt: each draw keeps the weight that the model states.
    """
    variants = Variants(model, evidence or Evidence(), scenario, settings)
    measures = [Measure("var", target, level) for level in levels]
    situation = variants.situation({})
    best, errors = np.array([measure.of(situation) for measure in measures]).T
    if not (doubts := _to_draw(answered := doubts_on(variants, measures[-1]))):
        return DoubtedLoss({q: VarRange(v, v, v, 0.0) for q, v in zip(levels, best.tolist(), strict=True)})
    variants, situation = _with_fixed_years(variants, situation, min(levels[0], 1 - levels[-1]))
    ask, distribution = partial(_vars, target, levels, None), situation.distribution(target)
    own = ask(situation).figures
    # Short runs share their luck, which the best values measure.
    luck = np.array([b / o if b > 0 < o else 1.0 for b, o in zip(best, own, strict=True)])
    further = np.array([distribution.figures(1 - (1 - level) / _INDEX_SPAN).var for level in levels])
    indices = np.array(
        [math.log(_INDEX_SPAN) / math.log(f / o) if f > o > 0 else math.inf for f, o in zip(further, own, strict=True)]
    )
    one_node = OneNode(situation, measures) if len(doubts) > _FEW_NUMBERS else None
    powers = np.minimum(indices, _HIGHEST_POWER)
    surrogate = surrogate_of(doubts, own, powers, partial(_probe, variants, ask, one_node))
    is_long = len(losses_in(model, target)) > _LONG_SUM
    curves, aim = Curves.suiting(distribution, levels, is_long), max(ACCURACY, settings.precision or 0)
    for sample in samples(variants, partial(_vars, target, levels, curves), surrogate, lambda _: ENDS):
        ranges = [_range(sample, curves, index, level) for index, level in enumerate(levels)]
        if max(found.error for found in (ranges[-1:] if is_long else ranges)) <= aim or _is_enough(variants, sample):
            break
    noise = [max(e, measure.of(situation)[1]) for e, measure in zip(errors.tolist(), measures, strict=True)]
    by_level = {
        level: VarRange(found.low * by, found.high * by, found.predictive * by, math.hypot(found.error, error))
        for level, found, by, error in zip(levels, ranges, luck.tolist(), noise, strict=True)
    }
    experts = {name: float(luck[-1] * var) for name, var in _by_expert(variants, ask, answered).items()}
    # Lone answers with no range of their own leave no doubt to share out, and "from 5 to 5" would promise certainty.
    shares = _shares(surrogate) if any(doubt.is_spread for doubt in doubts.values()) else {}
    return DoubtedLoss(by_level, shares, experts, len(sample.outcomes), *sample.adjusted)


def chance_of_holding(
    model: Model, statement: str, evidence: Evidence, scenario: str | None, settings: Settings
) -> Holding:
    """The share of the doubt in which a breach has no more than its allowed chance."""
    variants, measure = Variants(model, evidence, scenario, settings), Measure.of_statement(model.appetite[statement])
    ask, situation = partial(_use_of_appetite, statement), variants.situation({})
    best = ask(situation).figures
    if not (doubts := _to_draw(doubts_on(variants, measure))):
        return Holding(float(best[0] <= 1), 0.0)
    variants, situation = _with_fixed_years(variants, situation, _tail_of(model.appetite[statement]))
    own, power = ask(situation).figures, np.array([_HIGHEST_POWER])
    one_node = OneNode(situation, [measure]) if len(doubts) > _FEW_NUMBERS and measure.kind != "mean" else None
    allowed, edge = model.appetite[statement].allowed, float(own[0] / best[0])

    def probe(tasks: Sequence[Values]) -> FloatArray:
        return _probe(variants, ask, one_node, tasks, partial(_use, allowed=allowed))

    def holding(uses: FloatArray, weights: FloatArray) -> FloatArray:
        return np.array([weights @ (uses <= edge) / weights.sum()])

    for sample in samples(
        variants, ask, surrogate_of(doubts, own, power, probe), lambda u: [float(np.mean(u <= edge))] * 2
    ):
        chance, error = (float(part[0]) for part in sample.estimate(0, holding))
        if error <= max(ACCURACY, settings.precision or 0) / 2 or _is_enough(variants, sample):
            break
    return Holding(min(chance, 1.0), error, *sample.adjusted)


def _tail_of(statement: Appetite) -> float:
    """The share of the years that decide it. A mean may rest on the rarest."""
    return 0.0 if statement.on_mean else statement.allowed


def _with_fixed_years(variants: Variants, situation: Situation, tail: float) -> tuple[Variants, Situation]:
    """Where the figure was simulated, every variant takes the same years from the same seed."""
    if not (years := simulated_years(situation)):
        return variants, situation
    years = variants.settings.years or min(years, round(_TAIL_YEARS / max(tail, 1 / years)))
    variants = replace(variants, settings=replace(variants.settings, years=years), is_simulated=True)
    return variants, variants.situation({})


def _is_enough(variants: Variants, sample: Sample) -> bool:
    return variants.is_simulated and len(sample.outcomes) >= _MOST_SIMULATED


def _vars(target: str, levels: Sequence[float], curves: Curves | None, situation: Situation) -> Outcome:
    distribution = situation.distribution(target)
    figures = np.array([distribution.figures(level).var for level in levels])
    return Outcome(figures, curves.of(distribution) if curves else None)


def _use(chance: FloatArray, allowed: float) -> FloatArray:
    """exp(the breach's normal score less the allowed one), which moves much as a VaR does. Up to 1, it holds."""
    floor = _FLOOR * max(allowed, _TIE)
    scores = [special.ndtri((np.minimum(p, 1) + floor) / (1 + 2 * floor)) for p in (chance, allowed * (1 + _TIE))]
    return np.asarray(np.exp(scores[0] - scores[1]))


def _use_of_mean(mean: FloatArray, allowed: float) -> FloatArray:
    """The mean over the allowed one, kept positive and finite."""
    floor = _FLOOR * max(allowed, _TIE)
    return np.asarray(((np.maximum(mean, 0) + floor) / (allowed * (1 + _TIE) + floor)).clip(max=1 / _FLOOR))


def _use_of_appetite(statement: str, situation: Situation) -> Outcome:
    stated = situation.model.appetite[statement]
    use = _use_of_mean if stated.on_mean else _use
    return Outcome(use(np.array([Measure.of_statement(stated).of(situation)[0]]), stated.allowed))


def _probe(
    variants: Variants,
    ask: Ask,
    one_node: OneNode | None,
    tasks: Sequence[Values],
    as_figures: Callable[[FloatArray], FloatArray] = np.asarray,
) -> FloatArray:
    """By the adjoints where they serve, and else by the engine."""
    what, settings = "Weighing each doubt", variants.settings
    quick: Iterable[FloatArray | None] = [None] * len(tasks)
    if one_node:
        quick = list(run_all(one_node.figures_with, tasks, replace(settings, workers=1, scheduler=None), what))
    left = [task for task, figures in zip(tasks, quick, strict=True) if figures is None]
    slow = iter(list(run_all(partial(variants.outcome, ask), left, settings, what)) if left else [])
    return np.array([next(slow).figures if figures is None else as_figures(figures) for figures in quick])


def _range(sample: Sample, curves: Curves, index: int, level: float) -> VarRange:
    ends, errors = sample.estimate(index, partial(weighted_quantiles, chances=ENDS))
    (low, high), (predictive, its_error) = ends.tolist(), predictive_var(sample, curves, level)
    if sample.guesses is not None:
        errors = np.hypot(errors, _CANDIDATES_ERROR * np.minimum(high - low, np.abs(ends)))
    pairs = zip((low, high, predictive), (*errors.tolist(), its_error), strict=True)
    return VarRange(low, high, predictive, max(error / (abs(figure) or high - low or 1) for figure, error in pairs))


def _shares(surrogate: Surrogate) -> dict[str, float]:
    variances = surrogate.variances[:, -1]
    return dict(zip((n.path for n in surrogate.numbers), (variances / (variances.sum() or 1)).tolist(), strict=True))


def _by_expert(variants: Variants, ask: Ask, doubts: Mapping[Number, Doubt]) -> dict[str, float]:
    answers: dict[str, dict[Number, float]] = {}
    for number, doubt in doubts.items():
        for answer in (answer for answer in doubt.answers if answer.name):
            answers.setdefault(answer.name, {})[number] = answer.best
    return {name: float(variants.outcome(ask, values).figures[-1]) for name, values in answers.items()}
