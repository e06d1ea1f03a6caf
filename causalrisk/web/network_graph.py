"""The network's nodes and links for the page to draw, the groups that fold, and what a reverse stress test lights."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import takewhile

from causalrisk.analysis.reverse_result import ReverseStressTest
from causalrisk.analysis.ways_to_fail import outcomes_of
from causalrisk.model import Model
from causalrisk.model.horizon import lagged_links, one_year, origin_of
from causalrisk.model.model import losses_in, node_kinds
from causalrisk.report.network import stated_nodes
from causalrisk.results import digits
from causalrisk.web.views import Json

_FEWEST_NAMESAKES = 4
"""Fewer nodes may start with the same word by chance."""
_FAINTEST = 0.15
"""Of the largest shift or share. Nearly every driver shifts a little, and to light them all says nothing."""


def graph(model: Model) -> Json:
    """It holds no number, so the page draws again only when the structure changes."""
    kinds = node_kinds(model)
    nodes = stated_nodes(model)
    return {
        "nodes": [
            {
                "name": name,
                "kind": kinds[name],
                "label": node.label or name.replace("_", " "),
                "note": node.note,
                "states": model.drivers[name].states if name in model.drivers else (),
            }
            for name, node in nodes.items()
        ],
        "links": [
            [parent, name] for name, node in nodes.items() for parent in dict.fromkeys(node.parents) if parent in nodes
        ],
        "lagged": lagged_links(model),
        "groupings": groupings(model),
    }


def _grouped(pairs: Iterable[tuple[str, str]], fewest: int = 2) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for group, name in pairs:
        groups[group].append(name)
    return {group: names for group, names in groups.items() if group and len(names) >= fewest}


def _common_start(phrases: Iterable[list[str]]) -> str:
    return " ".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, zip(*phrases, strict=False)))


def groupings(model: Model) -> dict[str, list[tuple[str, list[str]]]]:
    """Each way to group the nodes that gives any group. A node is in one group at most."""
    nodes = stated_nodes(model)
    words = {name: name.replace("_", " ").replace(".", " ").split() or [name] for name in nodes}
    namesakes = _grouped(((words[name][0], name) for name in nodes), _FEWEST_NAMESAKES).values()
    total_of = {part: name for name, total in model.totals.items() for part in total.parents if part in model.losses}
    found = {
        "name": {_common_start(words[name] for name in names): names for names in namesakes},
        "owner": _grouped((node.owner or "", name) for name, node in nodes.items()),
        "role": _grouped((f"{node.role}s" if node.role else "", name) for name, node in nodes.items()),
        "total": _grouped((f"losses in {nodes[total].label or total}", name) for name, total in total_of.items()),
    }
    return {way: list(groups.items()) for way, groups in found.items() if groups}


def _short(chance: float) -> str:
    """A box has little room."""
    return f"{chance:.0%}" if 0.01 <= chance <= 0.99 else digits.chance(chance)


def lit(result: ReverseStressTest) -> list[tuple[str, float, str]]:
    """The nodes that stand out in the chosen years: each with its strength from 0 to 1, and how it differs."""
    model, found = result.model, {}
    for name in result.shifted:
        state = result.rising_state(name)
        before, after = (_short(chances[name][state]) for chances in (result.before, result.after))
        found[name] = result.shifts[name] / result.shifts[result.shifted[0]], f"{state} {before}→{after}"
    for name, means in result.quantities.items():
        if size := max(abs(means["before"]), abs(means["after"])):
            words = f"mean {digits.number(means['before'], 3)} → {digits.number(means['after'], 3)}"
            found[name] = abs(means["after"] - means["before"]) / size, words
    stated = one_year(model)
    means = {
        name: sum(result.contributions.get(loss, 0) for loss in losses_in(model, name))
        for name in (*stated.losses, *stated.totals)
    }
    found = _by_box(model, found)
    if largest := max((abs(means[name]) for name in stated.losses), default=0):
        for name, mean in means.items():
            found[name] = 1 if mean == largest else abs(mean) / largest, f"mean {digits.number(mean, 3)}"
    outcomes = outcomes_of(result.appetite.statement) if result.appetite else [result.target]
    for name in (origin_of(model, outcome)[0] for outcome in outcomes):
        found[name] = 1, found.get(name, (1, ""))[1]
    return [(name, min(strength, 1), words) for name, (strength, words) in found.items() if strength >= _FAINTEST]


def _by_box(model: Model, found: Mapping[str, tuple[float, str]]) -> dict[str, tuple[float, str]]:
    """A box stands for its node in every year, and for last year's. It shows the one that stands out most."""
    boxes: dict[str, tuple[float, str]] = {}
    for name, (strength, words) in found.items():
        box, year = origin_of(model, name)
        when = "" if year is None else f"y{year} " if year else "start "
        if box not in boxes or strength > boxes[box][0]:
            boxes[box] = strength, when + words
    return boxes
