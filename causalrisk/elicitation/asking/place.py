"""Where a number stands, and what is asked of it."""

from dataclasses import dataclass
from typing import Any

from causalrisk.elicitation.conversions import SAME, Conversion
from causalrisk.elicitation.phrases import (
    label,
)
from causalrisk.elicitation.question import Kind
from causalrisk.model import Model
from causalrisk.model.parsing.entries import Path

Keys = list[str | int]


@dataclass(frozen=True)
class Asked:
    words: str
    """They follow the circumstances, so start in lower case."""
    kind: Kind
    conversion: Conversion = SAME
    meaning: object = None
    """Whatever the answer rests on, beyond the number's place and the states of the drivers named there."""


@dataclass(frozen=True)
class Place:
    """A number within its node."""

    model: Model
    section: str
    name: str
    node: dict[str, Any]
    part: dict[str, Any]
    """The node itself, or the case that holds the number."""
    keys: Path
    """From the part on."""

    @property
    def label(self) -> str:
        return label(self.model, self.name)
