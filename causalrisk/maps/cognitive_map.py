"""A cognitive map, of one person or of many. Each link keeps who drew it, and with what sign."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from causalrisk.errors import InputError, Notice, suggest

ROLES = ("goal", "outcome", "driver", "control", "indicator")
SIGNS = {1: "+", -1: "-", None: "?"}
MAX_CONCEPTS = 5_000
MAX_LINKS = 100_000
_TYPOGRAPHY = str.maketrans("’\u2010\u2012\u2013\u2014\u2212", "'-----")


def name_key(name: str) -> str:
    """What names are matched by: case, spacing, the kind of dash and a closing full stop make no difference."""
    plain = unicodedata.normalize("NFKC", name).casefold().translate(_TYPOGRAPHY)
    return re.sub(r"[\s_]+|(?<=\w)\.\s*$", "", plain)


@dataclass(frozen=True)
class Arrow:
    """One person's statement that more of `cause` brings more (+1) or less (-1) of `effect`. None is not known."""

    cause: str
    effect: str
    sign: int | None = None
    strength: float | None = None
    person: str = ""


@dataclass(frozen=True)
class Mention:
    """One person's naming of a concept, perhaps with its role."""

    name: str
    role: str = ""
    person: str = ""


@dataclass(frozen=True)
class Link:
    cause: str
    effect: str
    arrows: tuple[Arrow, ...]

    def people(self, signs: Collection[int | None] = SIGNS) -> tuple[str, ...]:
        return tuple(dict.fromkeys(arrow.person for arrow in self.arrows if arrow.sign in signs))

    @property
    def support(self) -> int:
        """How many people drew it."""
        return len(self.people())

    @property
    def sign(self) -> int | None:
        """The majority's sign. None if nobody gave one, or on a tie."""
        lead = len(self.people([1])) - len(self.people([-1]))
        return 1 if lead > 0 else -1 if lead < 0 else None

    @property
    def disputed(self) -> bool:
        return {1, -1} <= {arrow.sign for arrow in self.arrows}

    @property
    def strength(self) -> float | None:
        """The mean strength among those who share its sign."""
        given = [a.strength for a in self.arrows if a.strength is not None and self.sign in (None, a.sign)]
        return round(sum(given) / len(given), 12) if given else None

    def to_dict(self) -> dict[str, Any]:
        facts = {"from": self.cause, "to": self.effect, "sign": SIGNS[self.sign], "strength": self.strength}
        return facts | {"support": self.support, "people": [p for p in self.people() if p], "disputed": self.disputed}


@dataclass(frozen=True, repr=False)
class CognitiveMap:
    """What people believe causes what. Make one with `load_map`.

    Attributes
    ----------
    concepts : mapping of str to str
        Each concept's role, or an empty text.
    links : tuple of Link
        Each has its `cause`, `effect`, `sign`, `strength` and `support`.
    people : mapping of str to tuple of str
        The concepts that each person named.
    warnings : tuple of str
    """

    concepts: Mapping[str, str]
    links: tuple[Link, ...]
    people: Mapping[str, tuple[str, ...]]
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def concept(self, name: str) -> str:
        """The map's own spelling of a name."""
        found = next((concept for concept in self.concepts if name_key(concept) == name_key(name)), None)
        if found is None:
            raise InputError(f"the map has no concept '{name}'. {suggest(name, self.concepts)}")
        return found

    def __repr__(self) -> str:
        people = f", {len(self.people)} people" if len(self.people) > 1 else ""
        return f"<CognitiveMap: {len(self.concepts)} concepts, {len(self.links)} links{people}>"


def build_map(statements: Iterable[Arrow | Mention], warnings: Iterable[str] = ()) -> CognitiveMap:
    """Join statements into a map. A concept keeps the spelling that came first."""
    spellings: dict[str, str] = {}
    roles: dict[str, str] = {}
    people: dict[str, dict[str, None]] = {}
    arrows: dict[tuple[str, str], dict[Arrow, None]] = {}
    notes = []

    def named(name: str, person: str) -> str:
        concept = spellings.setdefault(name_key(name), " ".join(name.split()))
        roles.setdefault(concept, "")
        people.setdefault(person, {})[concept] = None
        return concept

    for item in statements:
        if isinstance(item, Arrow):
            ends = named(item.cause, item.person), named(item.effect, item.person)
            arrows.setdefault(ends, {})[Arrow(*ends, item.sign, item.strength, item.person)] = None
        elif (concept := named(item.name, item.person)) and item.role:
            roles[concept] = roles[concept] or item.role
            if roles[concept] != item.role:
                notes.append(
                    Notice(f"'{concept}' is marked both {roles[concept]} and {item.role}. The first is kept.", "input")
                )
        if len(roles) > MAX_CONCEPTS or len(arrows) > MAX_LINKS:
            raise InputError(f"the map passes the limit of {MAX_CONCEPTS:,} concepts or {MAX_LINKS:,} links. Split it.")
    return CognitiveMap(
        dict(roles),
        tuple(Link(*ends, tuple(drawn)) for ends, drawn in arrows.items()),
        {person: tuple(concepts) for person, concepts in people.items()},
        (*warnings, *notes),
    )


def statements_of(cognitive_map: CognitiveMap) -> list[Arrow | Mention]:
    """What `build_map` would make this map from."""
    roles = cognitive_map.concepts
    mentions = [Mention(name, roles[name], person) for person, names in cognitive_map.people.items() for name in names]
    return [*mentions, *(arrow for link in cognitive_map.links for arrow in link.arrows)]
