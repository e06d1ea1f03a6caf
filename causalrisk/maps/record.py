"""What a model took from its map, kept under `drafted`. By it an update tells the map's changes from people's edits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from causalrisk.maps.cognitive_map import SIGNS
from causalrisk.maps.skeleton import CUT_OFF, NO_ROOM, ON_REQUEST, Skeleton
from causalrisk.model.years import lagged_name, last_year


@dataclass(frozen=True)
class Record:
    causes: Mapping[str, Mapping[str, str]]
    """For each concept that was kept, the sign of each cause, including those that there was no room for.

    A cause that acts a year later is `NAME@last`.
    """
    left_out: Sequence[str] = ()
    """For want of room, for themselves or for their links."""
    dropped: Sequence[str] = ()
    """On request."""

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        return cls(data.get("causes", {}), data.get("left_out", ()), data.get("dropped", ()))

    def to_dict(self) -> dict[str, Any]:
        lists = {"left_out": list(self.left_out), "dropped": list(self.dropped)}
        return {"causes": self.causes} | {key: names for key, names in lists.items() if names}

    @cached_property
    def links(self) -> dict[tuple[str, str], str]:
        """Those within a year."""
        return {(c, e): sign for e, causes in self.causes.items() for c, sign in causes.items() if not lagged_name(c)}

    @cached_property
    def lags(self) -> dict[tuple[str, str], str]:
        """Those from last year, by the names of their concepts."""
        found = ((lagged_name(c), e, sign) for e, causes in self.causes.items() for c, sign in causes.items())
        return {(cause, effect): sign for cause, effect, sign in found if cause}

    @cached_property
    def names(self) -> set[str]:
        return {*self.causes, *self.left_out, *self.dropped}

    def renamed(self, names: Mapping[str, str]) -> "Record":
        names = {**names, **{last_year(old): last_year(new) for old, new in names.items()}}
        causes = {
            names.get(effect, effect): {names.get(cause, cause): sign for cause, sign in signs.items()}
            for effect, signs in self.causes.items()
        }
        return Record(causes, *([names.get(name, name) for name in some] for some in (self.left_out, self.dropped)))


def record_of(skeleton: Skeleton) -> Record:
    causes: dict[str, dict[str, str]] = {name: {} for name in skeleton.concepts}
    for path in (*skeleton.paths, *(cut.path for cut in skeleton.cuts if cut.kind == "parents")):
        if path.cause in causes and path.effect in causes:
            causes[path.effect][path.cause] = SIGNS[path.sign]
    for path in (*skeleton.lagged, *(cut.path for cut in skeleton.cuts if cut.kind == "removed")):
        causes[path.effect][last_year(path.cause)] = SIGNS[path.sign]
    left_out = [name for name, why in skeleton.dropped.items() if why in (NO_ROOM, CUT_OFF)]
    return Record(causes, left_out, [name for name, why in skeleton.dropped.items() if why == ON_REQUEST])
