"""The one way to a figure's slopes."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from causalrisk.engine.gradient.adjoints import NeedsDifferences, terms_of
from causalrisk.engine.gradient.bases import with_bases_solved
from causalrisk.engine.gradient.chain import stated_slopes
from causalrisk.engine.gradient.differences import Question, differences
from causalrisk.engine.gradient.measure import Measure
from causalrisk.engine.gradient.steps import size_of
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import NeedsSimulation, Settings
from causalrisk.errors import InputError, suggest
from causalrisk.model import Model
from causalrisk.model.doubt import at_best, stated_at_best
from causalrisk.model.evidence import Evidence, SoftEvidence
from causalrisk.model.horizon import one_year, stated_names
from causalrisk.model.model import causes_of, losses_in
from causalrisk.model.numbers import Number, numbers_in
from causalrisk.model.overall import base_causes, to_solve

_ROUNDING = 1e-10
"""A number that moves the figure by less than this share, when moved by its own size, has the slope 0."""


@dataclass(frozen=True)
class Gradient:
    figure: float
    slopes: Mapping[str, float]
    """By path. A number that cannot move alone, such as a chance of 1 among three, is left out."""
    rough: frozenset[str]
    """The paths whose slopes are within the figure's noise, or beside a jump."""
    numbers: Mapping[str, Number]
    situation: Situation
    """The one that gave the figure, with its record."""


def slopes_of(
    model: Model,
    measure: Measure,
    evidence: Evidence,
    settings: Settings,
    paths: Collection[str] | None = None,
    scenario: str | None = None,
) -> Gradient:
    """The figure, and its derivative by each of `paths`, or else by every number that can bear on it.

    When a chance moves, the others of its row keep their proportions. `evidence` adds to the stored `scenario`, whose
    own numbers then count too. The draws of a `posterior` count only if they are among `paths`; with no `paths`,
    they move with their stated parameter.
    """
    model = at_best(model)
    question, specification = Question(measure, evidence, scenario, settings), model.to_dict()
    situation, evidence = question.situation(model), question.evidence_in(model)
    figure = measure.of(situation)[0]
    if not math.isfinite(figure):
        raise InputError(f"this figure of '{measure.target}' is infinite, so it has no slopes. Ask about the VaR.")
    numbers = {number.path: number for number in numbers_in(stated_at_best(model))}
    for path in (path for path in paths or () if path not in numbers):
        raise InputError(f"the model has no number '{path}'. {suggest(path, numbers)}")
    bearing = bearing_on(model, measure, evidence) | {scenario}
    wanted = [
        number
        for path, number in numbers.items()
        if number.keys[1] in bearing and (number.keys[2] != "posterior" if paths is None else path in paths)
    ]
    slopes, rough = dict.fromkeys(paths or (), 0.0), set()
    found: dict[str, float] = {}
    if situation.record.method == "exact":
        with suppress(NeedsDifferences, NeedsSimulation):
            terms = terms_of(situation, measure, figure, [f for f in evidence.given if isinstance(f, SoftEvidence)])
            held: dict[str, float] = {}
            with suppress(NeedsDifferences, NeedsSimulation):
                for _, of_node in groupby(wanted, lambda number: number.keys[:2]):
                    held.update(stated_slopes(terms, evidence, specification, list(of_node)))
            mean_slopes = partial(_mean_slopes, settings)
            found = with_bases_solved(held, numbers, terms, evidence, specification, bearing, mean_slopes)
    if left := [number for number in wanted if not math.isfinite(found.get(number.path, math.nan))]:
        years = max((rounds.years for rounds in situation.record.rounds), default=0)
        for number in left:
            found.pop(number.path, None)
            slopes.pop(number.path, None)
        for path, (found[path], is_rough) in differences(
            model, question, left, years, draws_follow=paths is None
        ).items():
            rough |= {path} if is_rough else set()
    for path, slope in found.items():
        slopes[path] = slope if abs(slope) * size_of(numbers[path]) > _ROUNDING * abs(figure) else 0.0
    return Gradient(figure, slopes, frozenset(rough), {path: numbers[path] for path in slopes}, situation)


def _mean_slopes(settings: Settings, model: Model, paths: Collection[str]) -> Mapping[str, float]:
    return slopes_of(model, Measure("mean", next(iter(model.totals))), Evidence(), settings, paths).slopes


def bearing_on(model: Model, measure: Measure, evidence: Evidence) -> set[str]:
    """The stated nodes whose numbers may move the figure."""
    asked = [f.name for f in measure.findings(model)] if measure.kind == "probability" else [measure.target]
    nodes = causes_of(model, [*asked, *(finding.name for finding in evidence.given)])
    nodes |= {name for name, policy in model.policies.items() if nodes.intersection(policy.covers)}
    nodes |= {name for name in model.totals if len(nodes.intersection(losses_in(model, name))) > 1}
    stated = stated_names(model, nodes | {measure.target})
    return stated.union(*(base_causes(one_year(model), name) for name in to_solve(one_year(model)) if name in stated))
