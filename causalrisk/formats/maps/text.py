"""Our own plain format, which a facilitator can type as people talk.

person: Operations
Workload -> Errors: +
Training -> Errors: strong negative
outcome: Errors
"""

import re
from collections.abc import Iterable, Iterator

from causalrisk.errors import InputError, listing, suggest
from causalrisk.formats.maps import table
from causalrisk.formats.maps.reading import Reading
from causalrisk.maps.cognitive_map import ROLES, SIGNS, Arrow, CognitiveMap, Mention
from causalrisk.maps.signs import read_sign

_MARKS = (*ROLES, "concept", "person")
_ARROW = r"[-–—=]{1,9}>|→"
_TOKEN = re.compile(
    rf'(?<!\w)"(?:[^"\\]|\\.)*"|“[^”]*”|{_ARROW}|(?:^|(?<=\s))#.*|[:,\uff1a]|[^\s:,\uff1a"“→=–—-]+|\s+|.'
)
_TRAILING_SIGN = re.compile(r"\s(?:[(\[]([^()\[\]]{1,30})[)\]]|([-+−–?]{1,3}|[-+−–]\d*[.,]?\d+))$")
_TRAILING_WORDS = re.compile(
    r"(?i)[\s,;]+((?:(?:very|strong(?:ly)?|weak(?:ly)?|slight(?:ly)?|moderate(?:ly)?) )*"
    r"(?:(?:posi|nega)tive(?:ly)?|pos|neg|plus|minus|same|opposite))$"
)
_BEFORE_ARROW = re.compile(r"(?:<|(?:\s|-)[(\[]?[-+−–][)\]]?|\+)$")
_AFTER_ARROW = re.compile(r"[(\[]?[-+−–][)\]]?\s")
_LIST = re.compile(r"(?<!\d),|,(?!\d)")
"""A comma that is not part of a number."""
_MOST_FAULTS = 20


def read(reading: Reading) -> list[Arrow | Mention]:
    return parse(reading.text(), reading)


def read_text_or_table(reading: Reading) -> Iterable[Arrow | Mention]:
    data = reading.data()
    return (
        read(reading)
        if not data.startswith((b"PK", b"\xd0\xcf")) and re.search(_ARROW, reading.text())
        else table.read(reading)
    )


def parse(text: str, reading: Reading) -> list[Arrow | Mention]:
    statements: list[Arrow | Mention] = []
    faults: list[str] = []
    person = ""
    for number, line in enumerate(text.split("\n"), 1):
        tokens = [token for token in _TOKEN.findall(re.sub(r"^\s*(?:[-*•]|\d+[.)])\s+", "", line)) if token[0] != "#"]
        place = f"{reading.path}:{number}"
        try:
            if any(re.fullmatch(_ARROW, token) for token in tokens):
                statements += _links(tokens, place, person, reading)
            elif "".join(tokens).strip():
                mark, names = _marked(tokens, place)
                person = "".join(names) if mark == "person" else person
                statements += [
                    Mention(name, mark if mark in ROLES else "", person) for name in names if mark != "person"
                ]
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults[:_MOST_FAULTS])
    return statements


def _split(tokens: list[str], separator: str) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    for token in tokens:
        parts.append([]) if re.fullmatch(separator, token) else parts[-1].append(token)
    return parts


def _name(text: str) -> str:
    text = text.strip()
    if re.fullmatch(r'"(?:[^"\\]|\\["\\])*"|“[^”]*”', text):
        return re.sub(r'\\(["\\])', r"\1", text[1:-1]).strip()
    return text


def _links(tokens: list[str], place: str, person: str, reading: Reading) -> list[Arrow]:
    *causes, last = _split(tokens, _ARROW)
    if len(causes) > 1:
        raise InputError(f"{place}: this line has several arrows. Write one link a line, each with its own sign.")
    if _BEFORE_ARROW.search("".join(causes[0])) or _AFTER_ARROW.match("".join(last).lstrip()):
        raise InputError(
            f"{place}: this arrow has a sign or a second head on it. Write each direction as `Workload -> Errors: +`."
        )
    *before, after = ["".join(part) for part in _split(last, "[:\uff1a]")]
    effect, sign = (":".join(before), after) if before else (after.rstrip(), "")
    if not before and (trailing := _TRAILING_SIGN.search(effect)) and read_sign(words := trailing[1] or trailing[2]):
        effect, sign = effect[: trailing.start()].rstrip(", "), words
    elif not before and (trailing := _TRAILING_WORDS.search(effect.strip())) and read_sign(trailing[1]):
        effect, sign = effect.strip()[: trailing.start()], trailing[1]
        reading.warn(f"{place}: '{sign}' is read as the link's sign. Put a colon before it, or quotes around the name.")
    for name in (end.strip() for end in ("".join(causes[0]), effect)):
        if _LIST.search(name) and "," in _TOKEN.findall(name):
            reading.warn(
                f"{place}: '{name}' is read as one concept. Write one link a line, or put quotes around a name with "
                "a comma."
            )
    cause, effect = _name("".join(causes[0])), _name(effect)
    if not cause or not effect:
        raise InputError(f"{place}: a link needs a cause and an effect. Write it as `Workload -> Errors: +`.")
    return [reading.arrow(place, cause, effect, sign.strip(), person=person)]


def _marked(tokens: list[str], place: str) -> tuple[str, list[str]]:
    head, *rest = _split(tokens, "[:\uff1a]")
    mark = "".join(head).strip().casefold().removesuffix("s")
    if not rest:
        raise InputError(
            f"{place}: this line is not understood. Write a link as `Workload -> Errors: +`, or start a comment with #."
        )
    if mark not in _MARKS:
        raise InputError(f"{place}: '{mark}' is not one of {listing(_MARKS, 'or')}. {suggest(mark, _MARKS)}")
    tokens = tokens[len(head) + 1 :]
    names = [_name("".join(part)) for part in ([tokens] if mark == "person" else _split(tokens, ","))]
    return mark, [name for name in names if name]


def _quoted(name: str) -> str:
    plain = re.fullmatch(r"[^\W\d][\w '/&.()-]*", name) and not _TRAILING_SIGN.search(name)
    return name if plain else '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


def write(cognitive_map: CognitiveMap) -> str:
    return "\n".join(_lines(cognitive_map)).strip() + "\n"


def _lines(cognitive_map: CognitiveMap) -> Iterator[str]:
    marked: set[str] = set()
    for person, concepts in cognitive_map.people.items():
        yield f"\nperson: {_quoted(person)}" if person or marked else ""
        arrows = [arrow for link in cognitive_map.links for arrow in link.arrows if arrow.person == person]
        linked = {end for arrow in arrows for end in (arrow.cause, arrow.effect)}
        for arrow in arrows:
            strength = (
                ""
                if arrow.strength is None
                else f"{' ' * (arrow.sign is None)}{arrow.strength:.12f}".rstrip("0").rstrip(".")
            )
            yield f"{_quoted(arrow.cause)} -> {_quoted(arrow.effect)}: {SIGNS[arrow.sign]}{strength}"
        for name in concepts:
            if (role := cognitive_map.concepts[name] * (name not in marked)) or name not in linked:
                yield f"{role or 'concept'}: {_quoted(name)}"
        marked.update(concepts)
