"""The sketch of a Vensim .mdl file, after the Vensim reference manual's "Sketch Information".

Each line is an object: `10,id,name,...` a variable, `11,id,...` a valve, whose variable follows it, `12,id,...` a cloud
or comment, and `1,id,from,to,shape,hidden,polarity,...` an arrow. Ids start afresh in each view.
"""

import csv
import itertools
import re
from collections.abc import Iterator

from causalrisk.errors import InputError
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.sheets import tidy
from causalrisk.maps.cognitive_map import Arrow, Mention

_PIPE_TO_STOCK, _PIPE_FROM_STOCK = "4", "100"
"""The shapes of the two pipes of a flow. Both are stored as leading from its valve."""


def read(reading: Reading) -> Iterator[Arrow | Mention]:
    _, *views = re.split(r"(?m)^\\\\\\---///.*", reading.text().partition("///---\\\\\\")[0])
    if not views:
        raise InputError(f"{reading.path}: the file has no sketch, and so no arrows. Save it from Vensim as .mdl.")
    for view in views:
        lines = [line for line in view.split("\n") if re.match(r"\d+,\d+,", line)]
        try:
            objects = [next(csv.reader([line], escapechar="\\" if '\\"' in line else None)) for line in lines]
        except csv.Error:
            raise InputError(
                f"{reading.path}: a line of the sketch is too long. Save the file again from Vensim."
            ) from None
        names = {
            fields[1]: tidy(fields[2].replace("\\n", " "))
            for fields in objects
            if fields[0] == "10" and fields[2].strip()
        }
        yield from map(Mention, names.values())
        for valve, following in itertools.pairwise(objects):
            if valve[0] == "11" and following[1] in names:
                names[valve[1]] = names[following[1]]
        yield from (arrow for fields in objects if fields[0] == "1" for arrow in _arrow(fields, names, reading))


def _arrow(fields: list[str], names: dict[str, str], reading: Reading) -> Iterator[Arrow]:
    if len(fields) < 7 or not fields[6].isdecimal() or len(fields[6]) > 3:
        raise InputError(
            f"{reading.path}: arrow {fields[1]} of the sketch is incomplete. Save the file again from Vensim."
        )
    _, number, cause, effect, shape, _, polarity = fields[:7]
    pipe = {_PIPE_TO_STOCK: "+", _PIPE_FROM_STOCK: "-"}.get(shape, "")
    if cause in names and effect in names:
        yield reading.arrow(reading.path, names[cause], names[effect], chr(int(polarity)) if int(polarity) else pipe)
    elif not pipe:
        reading.warn(f"{reading.path}: arrow {number} joins something that is no variable, and is not used.")
