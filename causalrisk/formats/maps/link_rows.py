"""Which rows of a link list are links. A questionnaire lists pairs to ask about, and many get no answer."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from causalrisk.errors import listing
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.tables import Columns
from causalrisk.maps.cognitive_map import name_key
from causalrisk.maps.signs import as_number, sign_in

_DENIAL = re.compile(r"(?i)no|none|n/?a|false|(no|not) (link|effect|influence|impact|relation(ship)?|related)")


def unanswered(table: Columns, rows: Sequence[Mapping[str, str]], sign: str, reading: Reading) -> set[int]:
    """The rows that deny a link, and the blank ones where a blank means none. `sign` is the role of the signs."""
    answers = {
        index: row.get(sign) or row.get("strength", "") for index, row in enumerate(rows) if row["from"] and row["to"]
    }
    denied = [index for index, text in answers.items() if as_number(text) == 0 or _DENIAL.fullmatch(text)]
    blank = [index for index, text in answers.items() if not text]
    if len(blank) == len(answers) or "direction" in table.cells:
        blank = []  # nobody was asked for signs, or each row is a connection drawn in Kumu
    signed_weights = any(as_number(text) and sign_in(text) == -1 for text in answers.values())
    if blank and not (signed_weights or denied or _is_questionnaire(rows)):
        reading.warn(
            f"{_places(table, blank)}: a row with no sign is read as a link of unknown sign. Write 0 if there is no "
            "link, or ? if there is one."
        )
        blank = []
    if skipped := sorted(denied + blank):
        reading.warn(
            f"{_places(table, skipped)}: a row whose answer is blank, 0 or 'none' is no link ({len(skipped)} in all). "
            "Write ? for a link of unknown sign."
        )
    return set(skipped)


def _places(table: Columns, indices: Sequence[int]) -> str:
    return listing([table.place(index) for index in indices], most=3)


def _is_questionnaire(rows: Sequence[Mapping[str, str]]) -> bool:
    """Several people have the very same pairs, or every cause is paired with every effect."""
    asked, person = defaultdict[str, set[tuple[str, str]]](set), ""
    for row in rows:
        person = row.get("participant") or person
        if row["from"] and row["to"]:
            asked[person].add((name_key(row["from"]), name_key(row["to"])))
    pairs = set[tuple[str, str]]().union(*asked.values())
    if len(asked) > 1 and all(own == pairs for own in asked.values()):
        return True
    causes, effects = ({pair[end] for pair in pairs} for end in (0, 1))
    crossed = sum(cause != effect for cause, effect in pairs)
    return min(len(causes), len(effects)) > 1 and 3 < crossed == len(causes) * len(effects) - len(causes & effects)
