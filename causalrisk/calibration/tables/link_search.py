"""Links that the data supports and the model lacks, by pgmpy's hill climbing from the model's own graph.

The score is the BIC. pgmpy's own needs complete rows, so each link's gain is counted here, on the rows that show it.
"""

import itertools
import math
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from causalrisk.calibration.tables.counting import Observations
from causalrisk.calibration.tables.independence import FEWEST_ROWS, associations
from causalrisk.errors import InputError, Notice, listing
from causalrisk.model import Model
from causalrisk.model.model import causes_of, in_causal_order
from causalrisk.results import digits

MOST_LINKS = 12
"""As many as one meeting can discuss. Each is a pass over all pairs of drivers."""
_MOST_DRIVERS, _MOST_PATHS = 200, 1_000_000
"""At each step pgmpy visits every pair of drivers and every path. These keep a step to some seconds."""
_FALSE_ALARM = 0.01
"""The chance that a right model gets any suggestion. Stricter than 5%, as a suggestion invites a change to it."""
_TIE_DIGITS = 6
"""Gains that agree to this many decimals are equal, as a link's two directions often are but for rounding."""

_Link = tuple[str, str]


@dataclass(frozen=True)
class SuggestedLink:
    cause: str
    effect: str
    """The direction that scores best and closes no loop. It is no evidence of cause."""
    gain: float
    """In BIC, on the scale of the log-likelihood, given the model's links and the suggestions before this one."""
    p_value: float
    """Of the G-test, allowing for the number of links tried (Bonferroni)."""
    rows: int


@dataclass(frozen=True)
class LinkSearch:
    links: Sequence[SuggestedLink]
    """In the order in which the search added them."""
    tried: int
    """The links that the data could judge, each direction counting as one."""
    warnings: Sequence[Notice]


def search_links(model: Model, data: Observations) -> LinkSearch:
    """A link may lead only to a driver whose parents are all observed: else a hidden cause would pass for a link."""
    names = [name for name in in_causal_order(model) if name in data]
    ancestors = {name: causes_of(model, [name]) for name in names}
    hidden_cause = [name for name in names if not data.keys() >= set(model.drivers[name].parents)]
    # A driver with a hidden parent hangs from all its observed ancestors, so that no loop can close out of sight.
    parents = {
        name: tuple(other for other in names if other != name and other in ancestors[name])
        if name in hidden_cause
        else tuple(model.drivers[name].parents)
        for name in names
    }
    _check_size(parents)
    absent = [
        (cause, effect)
        for cause, effect in itertools.permutations(names, 2)
        if effect not in hidden_cause and cause not in parents[effect] and effect not in ancestors[cause]
    ]
    gains = cache(lambda effect, given: _gains(effect, given, data))
    tried = [(cause, effect) for cause, effect in absent if cause in gains(effect, parents[effect])]

    def supported_gain(cause: str, effect: str, given: tuple[str, ...]) -> float:
        """Among many pairs, some gain a little by chance. So a link must pass the G-test too."""
        link = gains(effect, given).get(cause)
        return link.gain if link and link.p_value * len(tried) < _FALSE_ALARM else 0.0

    links: list[SuggestedLink] = []
    while tried and len(links) < MOST_LINKS and (best := _best_link(parents, set(tried), supported_gain)):
        cause, effect = best
        link = gains(effect, parents[effect])[cause]
        links.append(replace(link, p_value=link.p_value * len(tried)))
        parents[effect] += (cause,)
    return LinkSearch(links, len(tried), _doubts(data, hidden_cause, len(absent), len(tried), links))


def _check_size(parents: Mapping[str, Sequence[str]]) -> None:
    paths: dict[str, int] = {}
    for name, own in parents.items():
        paths[name] = 1 + sum(paths[parent] for parent in own)
    if len(parents) > _MOST_DRIVERS or sum(paths.values()) > _MOST_PATHS:
        raise InputError(
            f"--suggest-links searches up to {_MOST_DRIVERS} drivers with {_MOST_PATHS:,} paths between them, and "
            "these are more. Give it the columns of one part of the model."
        )


def _gains(effect: str, given: tuple[str, ...], data: Observations) -> dict[str, SuggestedLink]:
    """For each further parent: gain = n I(cause; effect | given) - (ln n / 2) × the chances that the table gains."""
    states = {name: int(np.count_nonzero(np.bincount(column + 1)[1:])) for name, column in data.items()}
    free = (states[effect] - 1) * math.prod(float(states[name]) for name in given)
    links = {}
    for test in associations([name for name in data if name not in (effect, *given)], effect, given, data):
        cause, nats = test.drivers[0], test.mutual_information * math.log(2)
        gain = test.rows * nats - math.log(test.rows) / 2 * free * (states[cause] - 1)
        links[cause] = SuggestedLink(cause, effect, gain, test.p_value, test.rows)
    return links


def _best_link(
    parents: Mapping[str, tuple[str, ...]],
    allowed: Collection[_Link],
    gain: Callable[[str, str, tuple[str, ...]], float],
) -> _Link | None:
    """One step of the climb with every link so far fixed, so that it can only add one."""
    names = list(parents)  # pgmpy sees their positions: it walks sets, whose order for text differs from run to run
    nodes = range(len(names))
    fixed = [(names.index(parent), effect) for effect in nodes for parent in parents[names[effect]]]
    pairs = set(itertools.permutations(nodes, 2)) - set(fixed)
    forbidden = [(cause, effect) for cause, effect in pairs if (names[cause], names[effect]) not in allowed]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from pandas import DataFrame
        from pgmpy.base import DAG
        from pgmpy.causal_discovery import ExpertKnowledge, HillClimbSearch
        from pgmpy.structure_score import BaseStructureScore

        class Gain(BaseStructureScore):  # type: ignore[misc]
            def __init__(self) -> None:
                """The base class would only prepare and log a frame, which this score does not read."""

            def local_score(self, effect: int, causes: Sequence[int]) -> float:
                """Against the fixed parents. Of two equal directions, the one in the model's own order wins."""
                given = parents[names[effect]]
                return sum(
                    round(gain(names[cause], names[effect], given), _TIE_DIGITS)
                    + (cause < effect) * 0.1 ** (_TIE_DIGITS + 1)
                    for cause in causes
                    if names[cause] not in given
                )

        start = DAG()
        start.add_nodes_from(nodes)
        start.add_edges_from(fixed)
        search = HillClimbSearch(
            scoring_method=Gain(),
            start_dag=start,
            expert_knowledge=ExpertKnowledge(required_edges=fixed, forbidden_edges=forbidden),
            return_type="dag",
            max_iter=1,
            show_progress=False,
        )
        graph = search.fit(DataFrame(0, index=range(2), columns=nodes)).causal_graph_  # the frame names the nodes
    return next(((names[cause], names[effect]) for cause, effect in set(graph.edges) - set(fixed)), None)


def _doubts(
    data: Observations, hidden_cause: Sequence[str], absent: int, tried: int, links: Sequence[SuggestedLink]
) -> list[Notice]:
    rows, doubts = len(next(iter(data.values()))), []
    if hidden_cause:
        doubts.append(
            f"no link into {listing(hidden_cause)} was tried: the data does not show all the parents, and a hidden "
            "cause would pass for a link."
        )
    if tried < absent:
        doubts.append(
            f"{digits.chance(1 - tried / absent)} of the possible links could not be tried: fewer than "
            f"{FEWEST_ROWS} rows show both ends and the effect's parents."
        )
    if any(link.rows < rows for link in links):
        doubts.append(
            "each suggested link rests on the rows that show both ends and the effect's parents. If values are "
            "missing for a reason, that alone can make a link appear."
        )
    if len(links) == MOST_LINKS:
        doubts.append(f"the search stopped at {MOST_LINKS} links. Settle these, and search again.")
    return [Notice(doubt, "data") for doubt in doubts]
