"""The ways between some of a map's concepts, through the others."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from causalrisk.maps.cognitive_map import SIGNS, CognitiveMap, Link, name_key

_USUAL_STRENGTH = 0.5
"""For a link that states none: halfway to the map's strongest, so that it is neither favoured nor dropped."""


@dataclass(frozen=True)
class Path:
    """The shortest way from one kept concept to another, through removed ones."""

    cause: str
    effect: str
    via: tuple[str, ...]
    sign: int | None
    """The product of the signs. None if one is unknown, or if equally short ways disagree."""
    strength: float
    """That of the weakest link, relative to the map's strongest, divided by the number of steps."""
    support: int
    """The number of people who drew its least supported link."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "from": self.cause,
            "to": self.effect,
            "sign": SIGNS[self.sign],
            "via": self.via,
            "support": self.support,
        }


def paths_between(cognitive_map: CognitiveMap, kept: Collection[str]) -> Iterator[Path]:
    onward: dict[str, list[Link]] = {}
    for link in sorted(cognitive_map.links, key=lambda link: name_key(link.effect)):
        onward.setdefault(link.cause, []).append(link)
    strongest = max((link.strength or 0 for link in cognitive_map.links), default=0) or 1
    for cause in kept:
        seen: set[str] = set()
        reached = {cause: Path(cause, cause, (), 1, math.inf, len(cognitive_map.people))}
        for steps in itertools.count(1):
            ways: dict[str, list[Path]] = {}
            for name, path in reached.items():
                for link in (link for link in onward.get(name, ()) if link.effect not in seen):
                    sign = path.sign * link.sign if path.sign and link.sign else None
                    strength = min(
                        path.strength * max(steps - 1, 1),
                        _USUAL_STRENGTH if link.strength is None else link.strength / strongest,
                    )
                    via = (*path.via, name) if steps > 1 else ()
                    ways.setdefault(link.effect, []).append(
                        Path(cause, link.effect, via, sign, strength / steps, min(path.support, link.support))
                    )
            if not ways:
                break
            seen |= ways.keys()
            yield from (_agreed(found) for name, found in ways.items() if name in kept)
            reached = {name: _agreed(found) for name, found in ways.items() if name not in kept}


def _agreed(ways: Sequence[Path]) -> Path:
    """The best supported of equally short ways."""
    support = max(way.support for way in ways)
    best = max((way for way in ways if way.support == support), key=lambda way: way.strength)
    agreed = all(way.sign == best.sign for way in ways if way.support == support)
    return Path(best.cause, best.effect, best.via, best.sign if agreed else None, best.strength, support)
