"""Moving a model's unsure numbers as little as will meet its beliefs."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from causalrisk.analysis.arguments import CAPITAL_LEVEL, as_names, checks_kinds, main_target
from causalrisk.analysis.beliefs import standing_of, standings_of
from causalrisk.elicitation.tuning_links import Link, link_for, with_direct_links
from causalrisk.elicitation.tuning_numbers import free_numbers, model_numbers, with_tuned
from causalrisk.elicitation.tuning_reasons import why_unmet
from causalrisk.elicitation.tuning_result import Moved, Tuning
from causalrisk.elicitation.tuning_search import Point, Search
from causalrisk.engine import DEFAULT, Measure, Settings, infer
from causalrisk.errors import InputError, Notice, listing
from causalrisk.model import Model
from causalrisk.model.doubt import at_best, doubts_of
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import cautions
from causalrisk.model.spread import ENDS
from causalrisk.model.wording import in_words

_CREDIBLE = 3.0
"""Standard deviations. A belief that a chain of drivers could only meet by moving further calls for a direct link."""
_INSIDE = 0.1
"""The share of the way from the end of a belief's range to its best value, at which that end is aimed for."""
_ROUNDS = 3
"""A moved placeholder is a new start, from which a refused belief may be in reach. A second round is rare."""


@checks_kinds
def tune(
    model: Model, free: str | Iterable[str] | None = None, *, add_links: bool = False, settings: Settings = DEFAULT
) -> Tuning:
    """Move the free numbers as little as will meet the model's beliefs.

    Each move is measured on the scale of `between`, in units of that number's own doubt. No number moves for a belief
    that cannot be met. A number with a doubt keeps its answers, and gains `tuned` beside them.

    Parameters
    ----------
    model : Model
        It needs `beliefs`.
    free : str or list of str, optional
        The paths of numbers, or of whole nodes. By default, the placeholders and the numbers with a doubt.
    add_links : bool, default False
        Add a direct effect on the loss, where a belief needs one.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    Tuning
        The tuned `model`, each number that moved, and the reason for each belief that is not met.

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, section 7.6.

    Examples
    --------
    >>> import causalrisk as cr
    >>> fine = {"frequency": {"dist": "poisson", "rate": {"best": 2, "between": [1, 6]}}, "severity": 5}
    >>> result = cr.tune(cr.Model(losses={"fine": fine}, beliefs={"budget": {"mean_of": "fine", "is": 15}}))
    >>> result.numbers["losses.fine.frequency.rate"].new
    3.0
    """
    if not (names := [name for name, belief in model.beliefs.items() if not belief.placeholder]):
        raise InputError("the model has no beliefs to meet. Add what you are sure of under `beliefs:`.")
    paths = as_names(free)
    tuned, missed = _tuned(model, names, paths, settings)
    added = {name: link for name in missed if add_links and (link := link_for(model, model.beliefs[name]))}
    while added:
        linked = with_direct_links(model, added, settings)[0]
        new_paths = [path for path in linked.numbers() if path not in model.numbers()] if paths else []
        with_links, left = _tuned(linked, names, [*paths, *new_paths], settings)
        if useless := [n for n in added if n in left and not standing_of(with_links, model.beliefs[n], settings).met]:
            del added[useless[-1]]
        else:
            tuned, missed = with_links, left
            break
    return _result(model, tuned, missed, added, Search(free_numbers(tuned, paths), settings))


def _tuned(model: Model, names: list[str], paths: list[str], settings: Settings) -> tuple[Model, dict[str, list[str]]]:
    """The model, and each belief that is short of its best value, with those that stand in its way."""
    for _ in range(_ROUNDS):
        search = Search(free_numbers(model, paths), settings)
        point, missed = _meet(search, at_best(model), names, is_wary=not paths)
        before, model = model, with_tuned(model, point.values)
        if model is before or not missed or doubts_of(model).keys() >= point.values.keys():
            break
    return model, missed


def _meet(search: Search, model: Model, names: list[str], is_wary: bool) -> tuple[Point, dict[str, list[str]]]:
    """All the beliefs at once, or else as many as can be, in their order. A range is the second choice."""
    start, wanted = search.start(model), {name: model.beliefs[name].wanted for name in names}
    chained = {name for name in names if is_wary and link_for(model, model.beliefs[name])}

    def reach(point: Point, added: Iterable[str]) -> float:
        return math.inf if chained.isdisjoint(added) else math.hypot(search.distance(point), _CREDIBLE)

    if names[1:] and (together := search.solve(start, wanted, reach(start, names))):
        return together, {}
    there = [name for name in names if Search([], search.settings).solve(start, {name: wanted[name]})]
    point, aims, missed = start, {name: wanted[name] for name in there}, dict[str, list[str]]()
    for name in (name for name in names if name not in there):
        if found := search.solve(point, aims | {name: wanted[name]}, reach(point, [name])):
            point, aims[name] = found, wanted[name]
        else:
            could = aims and name not in chained and search.solve(start, {name: wanted[name]})
            missed[name] = _rivals(search, start, name, aims) if could else []
    for name in (name for name in missed if model.beliefs[name].doubt and name not in chained):
        standing = standing_of(point.model, model.beliefs[name], search.settings)
        if standing.found is None:
            continue
        end = min(max(standing.found, standing.between[0]), standing.between[1])
        aim = end if standing.met else end + _INSIDE * (wanted[name] - end)
        if found := search.solve(point, aims | {name: aim}):
            point, aims[name] = found, aim
    return point, missed


def _rivals(search: Search, start: Point, name: str, aims: Mapping[str, float]) -> list[str]:
    """The beliefs that clash with this one by themselves, or else all of them."""
    own = {name: start.model.beliefs[name].wanted}
    return [
        other for other in aims if aims.keys() == {other} or not search.solve(start, own | {other: aims[other]})
    ] or [*aims]


def _result(
    model: Model, tuned: Model, missed: Mapping[str, list[str]], added: Mapping[str, Link], search: Search
) -> Tuning:
    settings, specification = search.settings, at_best(tuned).to_dict()
    old, new = model_numbers(model), model_numbers(tuned)
    free = {one.number.path for one in search.free}
    numbers = {}
    for path, number in new.items():
        if (before := old[path].value if path in old else 1.0) != number.value:
            numbers[path] = Moved(float(before), float(number.value), in_words(specification, number), number.scale)
    order = sorted(numbers, key=lambda path: (path in old, path not in free, -numbers[path].size))
    standings = standings_of(tuned, settings)
    reasons = {n: why_unmet(tuned, tuned.beliefs[n], search, missed[n]) for n in missed}
    reasons = {name: (words, link) for name, (words, link) in reasons.items() if link or not standings[name].met}
    capital, notices = dict[str, tuple[float, float]](), [*cautions(tuned), *_outside_ranges(tuned, numbers)]
    for target in main_target(model):
        situations = [infer(one, Evidence(), settings) for one in (model, tuned)[: 1 + bool(numbers)]]
        for measure in (Measure("var", target, CAPITAL_LEVEL), Measure("mean", target)):
            figures = [measure.of(situation)[0] for situation in situations]
            capital[measure.kind] = figures[0], figures[-1]
        notices += [words for situation in situations for words in situation.record.warnings]
    if unmet := [repr(name) for name in reasons if not standings[name].met]:
        notices.append(Notice(f"tuning does not meet {listing(unmet, most=5)}.", "model"))
    return Tuning(
        tuned,
        {path: numbers[path] for path in order},
        standings_of(model, settings) if numbers else standings,
        standings,
        {name: words for name, (words, _) in reasons.items()},
        {name: link for name, (_, link) in reasons.items() if link},
        added,
        capital,
        warnings=tuple(notices),
    )


def _outside_ranges(tuned: Model, numbers: Mapping[str, Moved]) -> list[Notice]:
    outside = []
    for path, doubt in doubts_of(tuned).items():
        low, high = replace(doubt, tuned=None).quantile(ENDS)
        if path in numbers and doubt.tuned is not None and not low <= doubt.tuned <= high:
            outside.append(f"'{numbers[path].words}'")
    words = f"tuning takes {listing(outside, most=3)} outside the range that was stated. Ask again which is right."
    return [Notice(words, "model")] if outside else []
