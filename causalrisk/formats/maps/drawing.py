"""What drawn maps share: arrowheads give a line its direction, a label its sign, and junctions carry it on."""

import html
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from causalrisk.errors import InputError, listing
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.sheets import tidy
from causalrisk.maps.cognitive_map import MAX_LINKS, Arrow
from causalrisk.maps.signs import as_number, sign_in

NO_HEAD, ORNAMENT, POINT = range(3)
"""What a line ends in. A dot or a diamond is its head only if the other end has no point."""
_BREAK = re.compile(r"(?i)</?(?:br|div|p|li|tr|td|h\d|hr)\b[^<>]*>")
_TAG = re.compile(r"(?i)</?[a-z][a-z\d:]*(?:\s[^<>]*)?/?>")


@dataclass(frozen=True)
class Line:
    """A line between two ids, as it was drawn."""

    source: str
    target: str
    label: str = ""
    heads: tuple[int, int] = (NO_HEAD, POINT)
    """At the source, and at the target."""
    strength: str = ""
    person: str = ""


def without_html(label: str) -> str:
    return tidy(html.unescape(_TAG.sub("", _BREAK.sub(" ", label))))


def sign_label(labels: Iterable[str]) -> str:
    """Of a line's several labels, those that state a sign; failing that, all of them."""
    texts = list(dict.fromkeys(filter(None, labels)))
    signs = [text for text in texts if sign_in(text) and not text.isdecimal()]
    return " ".join(signs or texts)


def without_step_numbers(lines: Sequence[Line], place: str, reading: Reading) -> Sequence[Line]:
    """Whole numbers on lines are weights only in a drawing that also has a negative or fractional one."""
    steps = {line.label for line in lines if re.fullmatch(r"\(?\d+[.)]?", line.label)}
    numbers = (as_number(line.label) or 0 for line in lines if line.label not in steps)
    if not steps or any(number < 0 or number % 1 for number in numbers):
        return lines
    reading.warn(
        f"{place}: the numbers on arrows ({listing(sorted(steps), most=4)}) may be steps, and are not read as signs. "
        "Write a weight with its sign, as +1."
    )
    return [replace(line, label="") if line.label in steps else line for line in lines]


def arrows_of(
    lines: Sequence[Line], names: Mapping[str, str], place: str, reading: Reading, junctions: Collection[str] = ()
) -> Iterator[Arrow]:
    """The links that the lines draw. An end that is neither in `names` nor a junction is loose, and is reported."""

    def described(some: Iterable[Line]) -> str:
        ends = ([names.get(end, "(no concept)") for end in (line.source, line.target)] for line in some)
        return listing([f"{source} -> {target}" for source, target in ends], most=4)

    if headless := [line for line in lines if not any(line.heads)]:
        reading.warn(
            f"{place}: there is no arrowhead on {described(headless)}. A line without one is read the way it was "
            "drawn; add a head to be sure."
        )
    directed = [way for line in lines for way in _ways(line)]
    onward = defaultdict[str, list[Line]](list)
    for line in (line for line in directed if line.source in junctions):
        onward[line.source].append(line)
    used, steps = set[Line](), 0
    for first in (line for line in directed if line.source in names):
        paths: list[tuple[Line, ...]] = [(first,)]
        seen = set[tuple[Line, tuple[str, ...]]]()
        while paths:
            path = paths.pop()
            if (steps := steps + len(path)) > 2 * MAX_LINKS:
                raise InputError(f"{place}: the map passes the limit of {MAX_LINKS:,} links. Split it.")
            if path[-1].target in names:
                used.update(path)
                yield _joined(path, names, place, reading)
            labels = tuple(sorted(line.label for line in path if line.label))
            for line in onward.get(path[-1].target, ()):
                if line not in path and (line, labels) not in seen:
                    seen.add((line, labels))
                    paths.append((*path, line))
    if loose := [line for line in directed if line not in used]:
        reading.warn(
            f"{place}: arrows with a loose end are not used ({len(loose)} in all): {described(loose)}. Join both ends "
            "to concepts."
        )


def _ways(line: Line) -> list[Line]:
    at_source, at_target = line.heads
    back = replace(line, source=line.target, target=line.source)
    return [back] if at_source > at_target else [line, back] if at_source == at_target != NO_HEAD else [line]


def _joined(path: Sequence[Line], names: Mapping[str, str], place: str, reading: Reading) -> Arrow:
    """One link from the pieces between junctions. A plus on one piece leaves the sign to the others."""
    cause, effect = names[path[0].source], names[path[-1].target]
    labels = [line.label for line in path if line.label]
    negative = [label for label in labels if sign_in(label) == -1]
    if len(negative) > 1:
        reading.warn(
            f"{place}: {cause} -> {effect} has a minus on both sides of a junction. Its sign is kept as unknown; mark "
            "it once."
        )
        return Arrow(cause, effect, person=path[0].person)
    label = negative[0] if negative else sign_label(labels)
    return reading.arrow(place, cause, effect, label, path[0].strength, path[0].person)
