"""What can go wrong. Each message gives the place, the cause and the fix."""

import difflib
import warnings
from collections.abc import Iterable
from typing import Literal, Self


class CausalRiskError(Exception):
    """The root of every error that causalrisk raises on purpose."""


class InputError(CausalRiskError):
    """A file, option or argument that the user must correct. `faults` holds one message a fault."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class ImpossibleEvidence(InputError):
    """Findings that cannot all be true of the model."""


Kind = Literal["input", "rescaled", "placeholder", "simulated", "accuracy", "tail", "data", "fit", "model", "other"]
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
    return message if isinstance(message, Notice) else Notice(message)


class CausalRiskWarning(UserWarning):
    """Something to know before relying on a result."""

    @property
    def kind(self) -> Kind:
        return as_notice(self.args[0] if self.args else "").kind


def warn(message: str) -> None:
    warnings.warn(CausalRiskWarning(message), stacklevel=3)


def listing(words: Iterable[str], last: str = "and", most: int = 12) -> str:
    """`a, b and c`, cut short past `most` words."""
    items = list(words)
    if len(items) > most:
        return f"{', '.join(items[:most])} {last} {len(items) - most} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else the choices."""
    by_folded = {name.casefold(): name for name in known}
    if near := difflib.get_close_matches(word.casefold()[:200], by_folded, n=1):
        return f"Did you mean '{by_folded[near[0]]}'?"
    if not by_folded:
        return "There is none to choose from."
    return f"Choose from {listing((f'{name!r}' for name in by_folded.values()), 'or')}."
