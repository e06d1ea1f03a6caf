"""A model's links against the signs of the map that it came from."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.nodes import Driver
from causalrisk.model.parsing.concerns import Concern
from causalrisk.model.parsing.signs import BOTH, adverse_end
from causalrisk.model.ranked import Ranked
from causalrisk.model.years import undated

if TYPE_CHECKING:
    from causalrisk.maps.cognitive_map import CognitiveMap

_LESS = frozenset({"low", "very low", "none", "no", "false", "off", "absent", "few", "small", "rare", "never"})
_MORE = frozenset({"high", "very high", "all", "yes", "true", "on", "present", "many", "large", "frequent", "always"})
"""States whose names say whether they are less or more of their driver. `weak` and `slow` do not: of what?"""

_Onward = Mapping[str, list[tuple[str, frozenset[int]]]]


def against_map(model: Model, cognitive_map: "CognitiveMap") -> tuple[list[Concern], int]:
    """The links that act against the map, and the number that could be compared.

    A link stands for the map's shortest ways between its ends, through concepts that the model leaves out.
    """
    concepts = {}
    stated = [name for name in model._links if name not in model._names.starts]
    for name in stated:
        with suppress(InputError):
            concepts[name] = name if name in cognitive_map.concepts else cognitive_map.concept(name)
    onward: dict[str, list[tuple[str, frozenset[int]]]] = {}
    for link in cognitive_map.links:
        onward.setdefault(link.cause, []).append((link.effect, frozenset({link.sign}) if link.sign else BOTH))
    kept = set(concepts.values())
    drawn = {name: dict(_ways(concept, onward, kept)) for name, concept in concepts.items()}
    more = {
        name: _more(model.drivers[name], _harm(concept, onward, cognitive_map.concepts)) if name in model.drivers else 1
        for name, concept in concepts.items()
    }
    found, compared = [], 0
    for child, concept in concepts.items():
        for parent, signs in model._links[child].items():
            cause = undated(parent, concepts) if parent in model._names.starts else parent
            if len(signs) == len(wanted := drawn.get(cause, {}).get(concept, BOTH)) == 1:
                compared += 1
                if (acts := min(signs) * more[cause] * more[child]) not in wanted:
                    found.append(_concern(model, parent, child, acts, more[cause]))
    return found, compared


def _ways(start: str, onward: _Onward, stops: Collection[str]) -> Iterator[tuple[str, set[int]]]:
    """Each concept that `start` leads to, with the signs of the shortest ways. None goes on through a stop.

    A loop leads back to `start` itself.
    """
    seen, reached = set[str](), {start: {1}}
    while reached:
        further: dict[str, set[int]] = {}
        for name, signs in reached.items():
            for effect, link in onward.get(name, ()):
                if effect not in seen:
                    further.setdefault(effect, set()).update(a * b for a in signs for b in link)
        seen |= further.keys()
        yield from further.items()
        reached = {name: signs for name, signs in further.items() if name not in stops and name != start}


def _harm(concept: str, onward: _Onward, roles: Mapping[str, str]) -> set[int]:
    """Whether more of a concept is worse (1) or better (-1) for the map's outcomes and goals."""
    ends = {name: 1 if role == "outcome" else -1 for name, role in roles.items() if role in ("outcome", "goal")}
    if concept in ends:
        return {ends[concept]}
    return {sign * ends[name] for name, signs in _ways(concept, onward, ends) if name in ends for sign in signs}


def _more(driver: Driver, harm: set[int]) -> int:
    """1 if its last state is more of it, and -1 if its first: by their names, else by `adverse`, else by order."""
    first, last = (state.casefold().replace("_", " ") for state in (driver.states[0], driver.states[-1]))
    if lead := (first in _LESS) + (last in _MORE) - (first in _MORE) - (last in _LESS):
        return 1 if lead > 0 else -1
    return (adverse_end(driver) * min(harm) if len(harm) == 1 else 0) or 1


def _concern(model: Model, parent: str, child: str, acts: int, more: int) -> Concern:
    rules = [case.then for case in model.drivers[child].cases] if child in model.drivers else []
    fix = "Correct its numbers"
    for rule in (rule for rule in rules if isinstance(rule, Ranked) and parent in rule.parents):
        fix = (
            f"Take '{parent}' out of its `reversed`" if parent in rule.reversed else f"Add '{parent}' to its `reversed`"
        )
    towards = f" (towards '{model.drivers[parent].states[-1 if more > 0 else 0]}')" if parent in model.drivers else ""
    does, drawn = ("rises", "falls") if acts > 0 else ("falls", "rises")
    cause = f"{does} with more '{parent}'{towards}, but in the map it {drawn}"
    return Concern("against_map", child, cause, f"{fix}, or correct the map")
