"""The sketch of a Vensim .mdl file, after the Vensim reference manual's "Sketch Information".

Each line is an object: `10,id,name,...` a variable, `11,id,...` a valve, whose variable has the next id, `12,id,...` a
cloud, comment or junction, and `1,id,from,to,shape,hidden,polarity,...` an arrow. Ids start afresh in each view.
Old sketches (V160) have `|id,name,...` for every shape, and `>from,to,shape,hidden,polarity,...` for an arrow.
"""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence

from causalrisk.errors import InputError, listing
from causalrisk.formats.maps.drawing import Line, arrows_of
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.sheets import tidy
from causalrisk.maps.cognitive_map import Arrow, Mention

_ARROW, _VARIABLE, _VALVE, _COMMENT = "1", "10", "11", "12"
_PIPES = {"4": "+", "100": "-"}
"""The shapes of a flow's pipes, to a stock and from one. Both are stored as leading from its valve."""
_SIGNS = ("+", "-", "s", "o", "S", "O")
_ATTACHED = 32
"""The bit of a shape that ties a valve and its variable together."""


def read(reading: Reading) -> Iterator[Arrow | Mention]:
    _, *views = re.split(r"(?m)^[ \t]*\\\\\\---///.*", reading.text().partition("///---\\\\\\")[0])
    if not views:
        raise InputError(f"{reading.path}: the file has no sketch, and so no arrows. Save it from Vensim as .mdl.")
    for view in (view for sketch in views for view in re.split(r"(?m)^\*.*\n(?=\$)", sketch)):
        objects = _objects(view, reading.path)
        shapes = {fields[1]: fields for fields in objects if fields[0] != _ARROW}
        names = {key: tidy(f[2].replace("\\n", " ")) for key, f in shapes.items() if f[0] == _VARIABLE and f[2].strip()}
        yield from map(Mention, names.values())
        names |= _flows(shapes, names)
        lines = _lines([fields for fields in objects if fields[0] == _ARROW], names, reading)
        yield from arrows_of(lines, names, reading.path, reading, junctions=shapes.keys() - names.keys())


def _objects(view: str, path: str) -> list[list[str]]:
    lines = [_modern(line.strip(), number) for number, line in enumerate(view.split("\n"))]
    try:
        return [
            next(csv.reader([line], escapechar="\\" if '\\"' in line else None))
            for line in lines
            if re.match(r"\d+,\d+,", line)
        ]
    except csv.Error:
        raise InputError(f"{path}: a line of the sketch is too long. Save the file again from Vensim.") from None


def _modern(line: str, number: int) -> str:
    """A line of an old sketch. In place of a name, a valve has 2, a cloud another number and a comment a lone quote."""
    if re.match(r">\d+,\d+,", line):
        return f"{_ARROW},{number},{line[1:]}"
    if shape := re.match(r'\|\d+,(?:(2,)|(\d+,|"$))?', line):
        return f"{_VALVE if shape[1] else _COMMENT if shape[2] else _VARIABLE},{line[1:]}"
    return line


def _flows(shapes: dict[str, list[str]], names: dict[str, str]) -> dict[str, str]:
    """The name of each valve that has a variable. One without is a junction."""

    def attached(fields: list[str]) -> bool:
        return len(fields) < 8 or not re.fullmatch(r"\d{1,9}", fields[7]) or bool(int(fields[7]) & _ATTACHED)

    order = sorted(shapes, key=lambda key: (len(key), key))
    return {
        valve: names[following]
        for valve, following in itertools.pairwise(order)
        if shapes[valve][0] == _VALVE and following in names and attached(shapes[valve])
    }


def _lines(arrows: Sequence[list[str]], names: dict[str, str], reading: Reading) -> list[Line]:
    lines, marks = [], set[str]()
    for fields in arrows:
        if len(fields) < 7 or not fields[6].isdecimal() or len(fields[6]) > 3:
            raise InputError(
                f"{reading.path}: arrow {fields[1]} of the sketch is incomplete. Save the file again from Vensim."
            )
        _, _, cause, effect, shape, _, polarity = fields[:7]
        mark = chr(int(polarity))
        if mark not in (*_SIGNS, "\0", " ", "?"):
            marks.add(repr(mark))
        if shape not in _PIPES or effect in names:  # a pipe to a cloud is no link
            lines.append(Line(cause, effect, mark if mark in _SIGNS else _PIPES.get(shape, "")))
    if marks:
        reading.warn(
            f"{reading.path}: the marks {listing(sorted(marks), most=6)} on arrows are no signs, and are not used. "
            "Give an arrow the polarity + or -."
        )
    return lines
