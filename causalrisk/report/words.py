"""The report's words for names and figures: labels, and round numbers."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Finding, Imposed, InRange, LargeEvent, Likelihood
from causalrisk.model.horizon import one_year
from causalrisk.model.nodes import Appetite
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.years import lagged_name, split_year
from causalrisk.report.style import label
from causalrisk.results import Section, Table, digits

ROUND = 2
"""Significant digits for the board. No input of an operational risk model is known better."""
LONGEST_LABEL = 44
_MOST_NAMED = 3
_PATH = re.compile(r"\s+[a-z]+\.")
_FULL_FOLDER = re.compile(r"(?:^|(?<=model, ))(?:[A-Za-z]:)?[/\\][^:]*[/\\]")
_FILE_FIRST = re.compile(r"[^:,']*\.[A-Za-z]{2,5}[:,]")
_OFTEN = 0.3
"""Above this chance, `once in 1.6 years` is harder to read than a percentage."""


def label_of(model: Model, name: str) -> str:
    """A node's label, or else its name without underscores. A year is put into words."""
    nodes = [getattr(one_year(model), section) for section in SECTIONS]
    if stem := lagged_name(name):
        return f"last year's {label_of(model, stem)}"
    if node := next((some[name] for some in nodes if name in some), None):
        return str(node.label or name.replace("_", " "))
    stem, year = split_year(name)
    return name if year is None else f"{label_of(model, stem)} in year {year}"


def short(model: Model, name: str) -> str:
    return label(label_of(model, name), LONGEST_LABEL)


def quoted(model: Model, name: str) -> str:
    return f"“{opening(short(model, name))}”"


def state_words(states: Iterable[str]) -> str:
    return label(" or ".join(states).replace("_", " "), LONGEST_LABEL // 2)


def opening(words: str) -> str:
    return words[:1].upper() + words[1:]


def warning_words(warning: str) -> str:
    """As a sentence. A file's name keeps its case, and loses a full path, which a report should not give away."""
    words = _FULL_FOLDER.sub("", warning)
    return words if _FILE_FIRST.match(words) else opening(words)


def a_few(words: Iterable[str]) -> str:
    return listing(words, most=_MOST_NAMED)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def figure(value: float, significant: int = ROUND) -> str:
    """With no zeros after the point: 0.4, and not 0.40."""
    text = digits.number(value, significant)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def money(model: Model, value: float, significant: int = ROUND) -> str:
    unit = label(model.unit, LONGEST_LABEL)
    return digits.with_unit(figure(value, significant), unit) if math.isfinite(value) else "no finite amount"


def as_stated(model: Model, value: float) -> str:
    """An amount that people chose, which rounding would misquote."""
    return money(model, value, 10)


def percent(share: float, significant: int = ROUND) -> str:
    return "over 99%" if 0.99 < share < 1 and significant == ROUND else f"{figure(100 * share, significant)}%"


def how_often(chance: float, significant: int = ROUND) -> str:
    if chance <= 0:
        return "never"
    if chance > _OFTEN:
        return f"in {percent(chance, significant)} of years"
    return f"once in {figure(1 / chance, significant)} years"


def day_words(day: str) -> str:
    """`2025-06-30` as 30 June 2025. Any other name of a period stays as it is."""
    try:
        parsed = date.fromisoformat(day)
    except ValueError:
        return label(day)
    return f"{parsed.day} {parsed:%B %Y}"


def digits_to_tell(first: float, second: float, show: Callable[[float, int], str] = figure) -> int:
    """The fewest significant digits at which two figures read differently. Equal figures stay round."""
    return next((n for n in range(ROUND, digits.MOST + 1) if show(first, n) != show(second, n)), ROUND)


def losses_of(model: Model, target: str) -> str:
    named = short(model, target)
    return "total losses" if named.casefold() == "total" else f"losses from {quoted(model, target)}"


def _finding(model: Model, finding: Finding | Imposed) -> str:
    name = finding.name
    if isinstance(finding, LargeEvent):
        size = f"{figure(finding.amount, 10)} {finding.factor}" if finding.factor else as_stated(model, finding.amount)
        return f"a single event above {size.replace('_', ' ')} among {losses_of(model, name)}"
    if isinstance(finding, InRange):
        is_money = name not in model.quantities
        span = finding.range.words(lambda x: as_stated(model, x) if is_money else figure(x, 10))
        for sign, words in {">=": "of at least", "<=": "of at most", ">": "above", "<": "below"}.items():
            span = span.replace(sign, words)
        return f"{losses_of(model, name)} {span} in a year" if is_money else f"{quoted(model, name)} {span}"
    weights = finding.weights if isinstance(finding, Likelihood) else finding.chances
    if name in model.drivers and set(weights) <= {0, 1} and isinstance(finding, Likelihood | Imposed):
        states = (state for state, weight in zip(model.drivers[name].states, weights, strict=True) if weight)
        return f"{quoted(model, name)} at {state_words(states)}"
    return f"other chances for {quoted(model, name)}"


def statement_words(model: Model, statement: Appetite) -> str:
    """What the board accepts, with its amount."""
    if statement.on_mean:
        return f"{losses_of(model, statement.target or '')} of at most {as_stated(model, statement.allowed)} on average"
    breach = listing((_finding(model, finding) for finding in statement.breach.given), most=2)
    return f"{breach} {'at most ' * bool(statement.allowed)}{how_often(statement.allowed, digits.MOST)}"


def evidence_words(model: Model, evidence: Evidence) -> str:
    changes = [f"a change to {quoted(model, change.name)}" for change in evidence.changes]
    return a_few([*(_finding(model, one) for one in (*evidence.do, *evidence.given)), *dict.fromkeys(changes)])


def for_print(model: Model, sections: Sequence[Section]) -> list[Section]:
    """With `X@last` and `X@2` in words, no zeros that pad an amount, and no rows that only give a number's path."""
    before, _, after = map(re.escape, digits.with_unit("\0", model.unit).partition("\0"))
    padded = re.compile(rf"(?<={before})\d[\d,]*\.\d*00(?={after})(?!\d)")
    names = [name for section in SECTIONS for name in getattr(one_year(model), section)]

    def dated(found: re.Match[str]) -> str:
        if not found.string.endswith(tuple(names), 0, found.start()):
            return found[0]
        return " last year" if found[1] in ("last", "0") else f" in year {found[1]}"

    def plain(value: Any) -> Any:
        return re.sub(r"@(last|\d+)\b", dated, value) if isinstance(value, str) else value

    def table(old: Table) -> Table:
        columns = [replace(column, heading=plain(column.heading)) for column in old.columns]
        rows = (row for row in old.rows if any(row[1:]) or not _PATH.match(str(row[0])))
        return Table(plain(old.title), columns, [list(map(plain, row)) for row in rows])

    def sentence(words: str) -> str:
        return padded.sub(lambda found: found[0].rstrip("0").rstrip(".") if model.unit else found[0], plain(words))

    return [table(section) if isinstance(section, Table) else sentence(section) for section in sections]
