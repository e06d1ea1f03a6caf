"""Why did the figure move between two versions of a model?"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal, cast

from causalrisk.analysis.arguments import CAPITAL_LEVEL, Chance, check_measure, checked_level, checks_kinds
from causalrisk.analysis.comparison import consequences
from causalrisk.analysis.comparison.alignment import Aligned, align
from causalrisk.analysis.comparison.consequences import Position
from causalrisk.analysis.comparison.differences import IN_NO_FIGURE, Difference, differences
from causalrisk.analysis.comparison.mixtures import Versions, versions_of
from causalrisk.analysis.comparison.result import Change, Comparison, Range
from causalrisk.analysis.comparison.walk import Question, Walk, in_money, walk
from causalrisk.engine import DEFAULT, Measure, Settings, infer
from causalrisk.errors import InputError, Notice, as_notice, listing
from causalrisk.model import Model
from causalrisk.model.doubt import count_ranged
from causalrisk.model.horizon import horizon_of, one_year
from causalrisk.model.model import Findings, cautions, choose_target, evidence_of, linked_nodes, target_states
from causalrisk.model.rebasing import rebasing_warnings
from causalrisk.model.years import undated
from causalrisk.parallel import run_all
from causalrisk.results.result import Simulation

UNIT = "unit"
"""The name of the change that holds a new unit, and all the amounts that changed with it."""


@checks_kinds
def compare(
    old: Model,
    new: Model,
    *,
    measure: str = "var",
    level: Chance = CAPITAL_LEVEL,
    limits: bool = True,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
) -> Comparison:
    """What changed between two versions of a model, and how far did each change move the figure?

    Parameters
    ----------
    old, new : Model
        Over a horizon, both need the same one. Every other argument uses the new model's names.
    measure : {"var", "es", "mean"}, default "var"
        The figure to follow.
    level : float or str, default 0.999
        The confidence level, such as 0.995 or ``"99.5%"``.
    limits : bool, default True
        Also compare the appetite, its limits and thresholds, and the VaR's range. They may take most of the time.
    given : mapping or list of mappings, optional
        What is observed in both, such as ``{"Controls": "low"}``.
    do : mapping or list of mappings, optional
        What is imposed in both.
    scenario : str, optional
        A scenario of both models, which `given` and `do` add to. A change to it has an effect like any other.
    target : str, optional
        The loss or total in question, by default the main total. With a driver, the figure is the chance of
        ``"NAME=STATE"``, or of its adverse or else its rarest state.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    Comparison
        The `old` and `new` figures, and the `changes`, whose effects add up to the difference.

    References
    ----------
    .. [1] Shapley, L. S. (1953). A value for n-person games. Contributions to the Theory of Games II, 307-317.

    Examples
    --------
    Weak controls, which bring a fine, become twice as likely, and the fine rises by half. The chance adds 10 to the
    mean at the old fine and 15 at the new, so its effect is 12.5.

    >>> import causalrisk as cr
    >>> controls = {"states": ["weak", "sound"], "p": [0.1, 0.9]}
    >>> fine = {"cases": [{"when": {"controls": "weak"}, "amount": 100}, {"amount": 0}]}
    >>> old = cr.Model(drivers={"controls": controls}, losses={"fine": fine})
    >>> new = old.with_numbers({"drivers.controls.p.weak": 0.2, "losses.fine.cases.0.amount": 150})
    >>> {name: round(change.effect, 1) for name, change in cr.compare(old, new, measure="mean").changes.items()}
    {'controls': 12.5, 'fine': 7.5}
    """
    return comparison(old, new, measure, level, limits, given, do, scenario, target, settings)


def comparison(
    old: Model,
    new: Model,
    measure: str,
    level: Chance,
    limits: bool,
    given: Findings,
    do: Findings,
    scenario: str | None,
    target: str | None,
    settings: Settings,
    new_range: Callable[[], Range] | None = None,
) -> Comparison:
    """A caller that works out the new model's range anyway gives it by `new_range`."""
    check_measure(measure)
    level = checked_level(level)
    if horizon_of(old) != horizon_of(new):
        raise InputError("the two models are over different horizons. Give both the same `with_horizon`.")
    aligned = align(one_year(old), one_year(new))
    with _within("new"):
        evidence = evidence_of(new, given, do, scenario)
        chosen = _measure(new, measure, level, target, partial(infer, new, evidence, settings))
    question = Question(chosen, given, do, scenario, horizon_of(new), settings)
    versions = versions_of(aligned.old, aligned.new, _asked(aligned, question))
    factor = 1.0 if chosen.kind == "probability" else aligned.factor
    in_new_unit = in_money(versions) if aligned.factor != 1 else frozenset()
    walked, told = walk(versions, question, factor, in_new_unit), differences(aligned)
    changes, figure = _changes(aligned, versions, walked, told, in_new_unit, factor)
    counted = {one for change in changes.values() for one in change.differences}
    more = _consequences(aligned, question, bool(walked.years), told, new_range) if limits else {}
    error = max(walked.old.error, walked.new.error) if chosen.kind == "var" else None
    ends = zip((old, new), (walked.old, walked.new), more.get("positions", (Position(), Position())), strict=True)
    warnings = [[*cautions(model), *run.warnings, *position.warnings] for model, run, position in ends]
    return Comparison(
        new,
        aligned.old,
        str(evidence),
        chosen,
        walked.old.figure,
        figure,
        math.hypot(walked.old.noise, walked.new.noise) if changes else 0.0,
        changes,
        tuple(one for one in told if one not in counted),
        walked.shares.orders,
        walked.runs,
        **more,
        capital=consequences.capped_capital(question, (aligned.old, aligned.new), aligned.factor),
        simulation=Simulation(walked.years, settings.seed, error) if walked.years else None,
        warnings=(*rebasing_warnings(aligned.old, aligned.new), *_of_either(*warnings), *_of_units(old.unit, new.unit)),
    )


@contextmanager
def _within(which: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"in the {which} model: {error}") from None


def _measure(model: Model, kind: str, level: Chance, target: str | None, situation: Callable[[], Any]) -> Measure:
    if driver := target_states(model, target) if model.drivers else None:
        name, states = driver
        states = states or (model.drivers[name].states[int(situation().posteriors[name].argmin())],)
        return Measure("probability", name, states=states)
    return Measure(cast(Literal["var", "es", "mean"], kind), choose_target(model, target), checked_level(level))


def _asked(aligned: Aligned, question: Question) -> set[str]:
    """The nodes that the question names. The old model must have them too."""
    old, measure = question.over_horizon(aligned.old), question.measure
    with _within("old"):
        evidence_of(old, question.given, question.do, question.scenario)
        for state in measure.states:
            target_states(old, f"{measure.target}={state}")
        if not measure.states:
            choose_target(old, measure.target)
    groups = [g for f in (question.given, question.do) for g in (f if isinstance(f, list) else [f]) if g is not None]
    nodes = linked_nodes(aligned.new)
    named = {undated(str(name), nodes).removesuffix("@last") for group in groups for name in dict(group)}
    if aligned.factor != 1 and (amounts := sorted(named - aligned.new.drivers.keys())):
        raise InputError(
            f"the models have different units, so the evidence on {listing(map(repr, amounts))} could be in either. "
            "Put it in a scenario of each model, and name that scenario."
        )
    return {undated(measure.target, nodes), *named, *filter(None, [question.scenario])}


def _changes(
    aligned: Aligned,
    versions: Versions,
    walked: Walk,
    told: Sequence[Difference],
    in_new_unit: frozenset[str],
    factor: float,
) -> tuple[dict[str, Change], float]:
    """Largest first, each named after the node that the others of its group follow; and the new figure."""
    changes, figure = {}, walked.new.figure
    unit = tuple(one for one in told if one.kind == "unit")
    key = UNIT if UNIT not in versions.changed else f"the {UNIT}"
    following = {total: losses for total, losses in versions.following.items() if total not in versions.changed}
    for group, effect, error in zip(walked.groups, walked.shares.effects, walked.shares.errors, strict=True):
        names = sorted(
            filter(group.__contains__, versions.changed), key=lambda n: versions.old.shape(n) == versions.new.shape(n)
        )
        own = [one for name in names for one in told if one.node == name and one.kind not in IN_NO_FIGURE]
        own = own or [one for one in told if one.node in group]
        totals = {total for total, losses in following.items() if losses & group}
        own += [one for one in told if one.node in totals and one.kind == "link"]
        following = {total: losses for total, losses in following.items() if total not in totals}
        if group & in_new_unit:
            changes[key] = Change("Unit, and all changed amounts", tuple(names), (*unit, *own), effect, error)
        else:
            label = listing((_label(aligned, name) for name in names), most=3)
            label = f"{len(names):,} other nodes together" if group & walked.pooled else label
            changes[names[0]] = Change(label, tuple(names), tuple(own), effect, error)
    if factor != 1 and not in_new_unit:  # the same amounts now stand in another unit
        changes[key] = Change("Unit", (), unit, figure / factor - figure, 0.0)
        figure /= factor
    return dict(sorted(changes.items(), key=lambda item: -abs(item[1].effect))), figure


def _label(aligned: Aligned, name: str) -> str:
    models = aligned.new, aligned.old
    nodes = (part.get(name) for m in models for part in (linked_nodes(m), m.policies, m.scenarios))
    return next(filter(None, nodes)).label or name.replace("_", " ")


def _consequences(
    aligned: Aligned,
    question: Question,
    simulated: bool,
    told: Sequence[Difference],
    new_range: Callable[[], Range] | None,
) -> dict[str, Any]:
    models = aligned.old, aligned.new
    if all(one.kind in ("renamed", "description") for one in told):
        return {}
    scope, left_out = consequences.scope_of(models, simulated), []
    if any(model.appetite for model in models) and not scope.thresholds:
        left_out.append("thresholds" if scope.limits else "limits")
    work: list[Callable[[float, Model], Any]] = [partial(consequences.position, question, scope)]
    if question.measure.kind == "var" and any(map(count_ranged, models)):
        if all(consequences.is_range_affordable(model, question, simulated) for model in models):
            work.append(partial(consequences.var_range, question))
        else:
            left_out.append("range")
    tasks = [partial(job, factor, m) for job in work for factor, m in zip((aligned.factor, 1.0), models, strict=True)]
    if new_range and len(work) > 1:  # in turn, so that the one range left has all the workers
        found = [*map(operator.call, tasks[:-1]), new_range() if count_ranged(aligned.new) else None]
    else:
        found = list(run_all(operator.call, tasks, question.settings, "limits and ranges"))
    return {"positions": tuple(found[:2]), "ranges": tuple(found[2:]) or (None, None), "left_out": tuple(left_out)}


def _of_either(old: Sequence[str], new: Sequence[str]) -> list[str]:
    return [*new, *(as_notice(words).after("in the old model, ") for words in old if words not in new)]


def _of_units(old: str, new: str) -> list[Notice]:
    if bool(old) == bool(new):
        return []
    return [Notice(f"only one of the models states a unit. Both are taken to be in '{old or new}'.", "model")]
