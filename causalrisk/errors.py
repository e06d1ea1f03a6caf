"""What can go wrong. Each message gives the place, the cause and the fix."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from traceback import walk_stack
from typing import Literal, Self

from causalrisk.flags import for_caller


class CausalRiskError(Exception):
    """The root of every error that causalrisk raises on purpose."""


class InputError(CausalRiskError):
    """A file, option or argument that the user must correct. `faults` holds one message a fault."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)

    @property
    def faults(self) -> tuple[str, ...]:
        return tuple(map(for_caller, self.args))

    def __str__(self) -> str:
        return "\n".join(self.faults)


class ImpossibleEvidence(InputError):
    """Findings that cannot all be true of the model."""


Kind = Literal[
    "input", "rescaled", "placeholder", "simulated", "accuracy", "tail", "data", "fit", "model", "output", "other"
]
"""What a warning is about. docs/python.md says what each means."""


class Notice(str):
    """The words of a warning, with its kind. Code tests the kind, and never the words."""

    kind: Kind

    def __new__(cls, words: str, kind: Kind = "other") -> Self:
        notice = super().__new__(cls, words)
        notice.kind = kind
        return notice

    def after(self, prefix: str) -> "Notice":
        """The same warning, with its place or subject in front."""
        return Notice(prefix + self, self.kind)


def as_notice(message: str) -> Notice:
    """A warning as its caller should read it. Plain text is of the kind `other`."""
    return Notice(for_caller(message), message.kind if isinstance(message, Notice) else "other")


class CausalRiskWarning(UserWarning):
    """Something to know before relying on a result."""

    @property
    def kind(self) -> Kind:
        return self.args[0].kind if self.args and isinstance(self.args[0], Notice) else "other"


_collected: ContextVar[list[Notice] | None] = ContextVar("collected", default=None)


@contextmanager
def collecting_warnings() -> Iterator[list[Notice]]:
    """Within this, warnings go to the list. Unlike `warnings.catch_warnings`, it leaves other threads alone."""
    found: list[Notice] = []
    token = _collected.set(found)
    try:
        yield found
    finally:
        _collected.reset(token)


@contextmanager
def noting_warnings() -> Iterator[list[Notice]]:
    """Within this, warnings go to the list. They are issued at its end, whether or not the work fails."""
    found: list[Notice] = []
    try:
        with collecting_warnings() as found:
            yield found
    finally:
        for message in dict.fromkeys(found):
            warn(message)


def warn(message: str) -> None:
    """Issue a warning at the line that called into the package, however deep the work has gone since."""
    if (found := _collected.get()) is not None:
        return found.append(as_notice(message))
    modules = [frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe())]
    outermost = max(level for level, name in enumerate(modules, 1) if name.partition(".")[0] == __package__)
    warnings.warn(CausalRiskWarning(as_notice(message)), stacklevel=outermost + 1)


def listing(words: Iterable[str], last: str = "and", most: int = 12) -> str:
    """`a, b and c`, cut short past `most` words."""
    items = list(words)
    if len(items) > most:
        return f"{', '.join(items[:most])} {last} {len(items) - most} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else the choices."""
    by_folded = {name.casefold(): name for name in known}
    if near := difflib.get_close_matches(str(word).casefold()[:200], by_folded, n=1):
        return f"Did you mean '{by_folded[near[0]]}'?"
    if not by_folded:
        return "There is none to choose from."
    return f"Choose from {listing((f'{name!r}' for name in by_folded.values()), 'or')}."
