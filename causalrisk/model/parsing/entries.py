"""A cursor over the plain data of a file, which knows where it is and gathers every fault."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NoReturn, TypeVar

from causalrisk.distributions.base import REAL, Rule
from causalrisk.errors import InputError, Kind, Notice, suggest
from causalrisk.model.literals import ODD_SPACE, number_advice, parse_number
from causalrisk.model.parsing.doubts import looks_doubtful, read_doubt
from causalrisk.model.parsing.plain import MAX_DEPTH as MAX_DEPTH
from causalrisk.model.parsing.plain import Labelled, repeated
from causalrisk.model.parsing.plain import Path as Path
from causalrisk.model.parsing.plain import plain_copy as plain_copy

T = TypeVar("T")
U = TypeVar("U")
Locate = Callable[[Path], str]
"""Gives the place of a path, such as `payments.yaml:14`, or nothing."""

MAX_FAULTS = 100
"""More than anyone reads. A file with so many is the wrong kind of file."""
MAX_NUMBER = 1e100
"""The product of three such numbers still fits a float."""


class ReadingNotice(Notice):
    """A warning about a specification itself, which is given again whenever that is read."""


class _Refused(Exception):
    """Leaves the entry being read. Its fault is already in the log."""


@dataclass
class Log:
    locate: Locate
    takes_doubts: bool = False
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: dict[Path, tuple["Entry", dict[str, Any]]] = field(default_factory=dict)
    """Each doubt that was read, with the entry that its best value then took."""


@dataclass(frozen=True)
class Entry:
    """A value within its container. Reading it as a number or as text stores that form back."""

    holder: Any
    key: str | int
    path: Path
    subject: str
    log: Log
    alias: str = ""
    """The node that its key stands for, if that has another name."""

    @property
    def value(self) -> Any:
        return self.holder[self.key]

    @property
    def name(self) -> str:
        return self.alias or str(self.key)

    @property
    def place(self) -> str:
        return self.log.locate(self.path)

    @property
    def label(self) -> str:
        """The nearest key that is no position in a list."""
        return next((step for step in reversed(self.path) if isinstance(step, str)), "")

    def at(self, *keys: str | int) -> "Entry":
        """The same entry, with its faults placed further inside it."""
        return replace(self, path=(*self.path, *keys))

    def about(self, subject: str) -> "Entry":
        return replace(self, subject=subject)

    def _sentence(self, words: str) -> str:
        return f"{self.place}: {self.subject} {words}" if self.place else f"{self.subject} {words}"

    def report(self, words: str) -> None:
        """Log a fault, in words that follow the subject, and read on."""
        self.log.faults.append(self._sentence(words) + (_typing_hint(self.key) or _typing_hint(self.value)))
        if len(self.log.faults) >= MAX_FAULTS:
            raise InputError(*self.log.faults, f"Stopped after {MAX_FAULTS} faults.")

    def fail(self, words: str) -> NoReturn:
        self.report(words)
        raise _Refused

    def skip(self) -> NoReturn:
        """Give up on this entry because of a fault that is reported elsewhere."""
        raise _Refused

    def warn(self, words: str, kind: Kind = "input") -> None:
        kind = words.kind if isinstance(words, Notice) else kind
        self.log.warnings.append(ReadingNotice(self._sentence(words), kind))

    def store(self, value: Any) -> None:
        self.holder[self.key] = value

    def store_mapping(self, labels: Sequence[str], values: Iterable[Any]) -> None:
        if (twice := repeated(labels)) is not None:
            self.fail(f"has the label '{twice}' twice in '{self.name}'. Keep one.")
        self.store(dict(zip(labels, values, strict=True)))

    def is_mapping(self, keys: Collection[str]) -> bool:
        """Where other forms are allowed too: whether this is a mapping, or a Series labelled with some of `keys`."""
        if isinstance(self.value, Labelled) and not self.value.numbered and any(k in keys for k in self.value.labels):
            self.mapping()
        if looks_doubtful(self.value):  # it stands for a number
            return any(key in keys for key in self.value)
        return isinstance(self.value, dict)

    def _expected(self, form: str, fix: str | None = None) -> NoReturn:
        shapes = {dict: "a mapping", list: "a list", Labelled: "a Series", type(None): "nothing"}
        found = shapes.get(type(self.value)) or repr(str(self.value)[:60])
        key = self.label
        self.fail(f"has {found}{f' for {key!r}' if key else ''}, where it needs {form}." + f" {fix}." * bool(fix))

    def _child(self, key: str | int) -> "Entry":
        return Entry(self.value, key, (*self.path, key), self.subject, self.log)

    def mapping(self, form: str = "`name: value` pairs") -> dict[str, "Entry"]:
        if isinstance(self.value, Labelled) and not self.value.numbered:
            self.store_mapping(self.value.labels, self.value)
        if not isinstance(self.value, dict):
            self._expected(form)
        return {key: self._child(key) for key in self.value}

    def fields(self, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, "Entry"]:
        """The entries of a mapping with fixed keys."""
        found = self.mapping(f"`key: value` pairs, such as `{next(iter(required or allowed))}: ...`")
        unknown = [key for key in found if key not in allowed]
        for key in unknown:
            fix = "Write numbers without commas." if parse_number(key) is not None else suggest(key, allowed)
            found[key].report(f"has the unknown key '{key}'. {fix}")
        missing = [key for key in required if key not in found]
        if missing and not unknown:
            self.fail(f"lacks {' and '.join(map(repr, missing))}. Add {'it' if len(missing) == 1 else 'them'}.")
        if missing:
            self.skip()
        return {key: entry for key, entry in found.items() if key in allowed}

    def items(self) -> list["Entry"]:
        if not isinstance(self.value, list):
            self._expected("a list, such as [a, b]")
        if not self.value:
            self.fail(f"has an empty list for '{self.name}'. Fill it in.")
        return [self._child(index) for index in range(len(self.value))]

    def one_or_more(self) -> list["Entry"]:
        return self.items() if isinstance(self.value, list) else [self]

    def text(self) -> str:
        if not isinstance(self.value, str | Real):
            self._expected("text")
        text = self.holder[self.key] = str(self.value)
        return text

    def choice(self, known: Collection[str], what: str) -> str:
        if (text := self.text()) not in known:
            self.fail(f"names '{text}', which is not {what}. {suggest(text, known)}")
        return text

    def flag(self) -> bool:
        answer = {"true": True, "yes": True, "false": False, "no": False}.get(str(self.value).lower())
        if answer is None:
            self._expected("true or false")
        self.holder[self.key] = answer
        return answer

    def number(self, rule: Rule = REAL) -> float:
        given = self.value
        if looks_doubtful(given):
            return read_doubt(self, lambda figure: figure.number(rule))
        value = parse_number(str(given)) if isinstance(given, str | Real) else None
        if value is None and isinstance(given, str) and (advice := number_advice(given)):
            self._expected("a number", advice)
        if value is None:
            self._expected("a number, such as 0.5, 5%, 1e6 or 1_000_000 (no commas or units)")
        if not rule.holds(value):
            self._expected(f"a value that is {rule.words}")
        if abs(value) > MAX_NUMBER:
            self._expected("a number below 1e100")
        self.holder[self.key] = int(value) if value.is_integer() and abs(value) < 1e15 else value
        return value


def _typing_hint(text: object) -> str:
    """What a word processor or a hurried hand did to a text that is at fault."""
    if isinstance(text, dict):  # a list whose first dash is no dash is read as a mapping
        text = next((key for key in text if str(key).startswith(("–", "—", "•", "-"))), None)
    hints = {
        "^[“”„\u2018’«]": 'Curly quotes count as part of the text: use straight ones (").',
        ODD_SPACE: "It holds a no-break or invisible space: type an ordinary one.",
        r"^[^\W\d]\w*:[^\s/\\]": "A colon needs a space after it.",
        r"^(?:[–—•] |-[^\W\d]\w*:|-\{)": "An item of a list starts with a plain dash and a space.",
    }
    return next((f" {hint}" for sign, hint in hints.items() if isinstance(text, str) and re.search(sign, text)), "")


@contextmanager
def reading(data: Any, subject: str, locate: Locate | None = None, *, doubts: bool = False) -> Iterator[Entry]:
    """Read a copy of `data`. On leaving, raise one InputError with every fault that was found.

    Only with `doubts` may a number carry one.
    """
    log = Log(locate or (lambda _: ""), doubts)
    with carrying_on():
        yield Entry([plain_copy(data)], 0, (), subject, log)
    if log.faults:
        raise InputError(*dict.fromkeys(log.faults))


def carrying_on() -> suppress:
    """After a fault inside this block, read on behind it."""
    return suppress(_Refused)


def each(read: Callable[[T], U], entries: Iterable[T]) -> list[U]:
    """Read all the entries, so that each reports its faults, before giving up on any."""
    wanted = list(entries)
    found = []
    for entry in wanted:
        with carrying_on():
            found.append(read(entry))
    if len(found) < len(wanted):
        raise _Refused
    return found


def both(first: Callable[[], T], second: Callable[[], U]) -> tuple[T, U]:
    """Read two parts, so that each reports its faults, before giving up on either."""
    try:
        one = first()
    except _Refused:
        second()
        raise
    return one, second()
