"""A question, and a person's answer to it."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["chance", "multiplier", "money", "count", "years", "weight", "number", "text"]
"""A chance is a fraction here, however it is asked: 20 years out of 100 is 0.2. Money is in the model's unit. A count
is of events a year. Text is for the unit alone."""

UNIT = "unit"
"""The id of the question on the model's unit."""


@dataclass(frozen=True)
class Answer:
    """One person's best value, in the question's own terms, and perhaps the range that they are 90% sure of."""

    id: str
    person: str
    best: float | str
    low: float | None = None
    high: float | None = None
    why: str = ""
    source: str = ""
    """Where the answer came from, such as a workbook's name."""
    date: str = ""
    """Such as 2026-03-31. Today, if empty."""
    fingerprint: str = ""
    """That of the question as it was asked. If given, the answer is refused where the meaning has changed since."""
    unit: str = ""
    """That of an amount of money. If given, the answer is refused where the model has another."""


@dataclass(frozen=True)
class Question:
    id: str
    """The number's path, with a case's condition in place of its position, so that other edits leave it alone."""
    node: str
    text: str
    kind: Kind
    unit: str
    """Words to show beside an answer, such as `events a year`. For money, the model's unit, which may be empty."""
    current: float | str | None
    fingerprint: str
    """Of what it means: the states and their meanings, and what is compared with what. Labels are no part of it."""
    least: float = -math.inf
    most: float = math.inf
    answers: Mapping[str, Answer] = field(default_factory=dict)
    """By person."""
    is_open: bool = False
    """Whether its number is still a placeholder, or is missing."""
    share: float = 0.0
    """Its part of the variance that doubt gives to capital. 0 until the questions are ordered."""
    path: str = ""
    """That of the number which takes the answer, once there is one."""
    by_mean: bool = False
    """Whether `share` is of the doubt on the mean, as capital has no slopes to go by."""


def fingerprint_of(*meaning: object) -> str:
    return hashlib.sha256(json.dumps(meaning, sort_keys=True, default=str).encode()).hexdigest()[:12]
