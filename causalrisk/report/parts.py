"""What a report is made of, in a form that any medium can show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from causalrisk.results import Section

Drawing = Callable[[], Figure]


@dataclass(frozen=True)
class Point:
    """One of the board's questions. Its words are bounded, so that three points fit on a page."""

    question: str
    answer: str
    details: Sequence[str] = ()
    figure: Drawing | None = None
    alarming: bool = False
    wide: bool = False
    """Whether the figure takes the whole width."""
    lacking: bool = False
    """Whether the answer only says why there is none."""


def unanswered(question: str, reason: str, details: Sequence[str] = ()) -> Point:
    return Point(question, reason, details, lacking=True)


@dataclass(frozen=True)
class Chapter:
    """One of the validator's. Its title also names its sheet."""

    title: str
    sections: Sequence[Section]
    figure: Drawing | None = None
    warnings: Sequence[str] = ()
    period: str = ""
    """Such as `year 1`, in a report that also looks further."""
    in_full: Callable[[], Sequence[Section]] | None = None
    """What a workbook holds instead, where print cuts the tables short."""


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    cautions: Sequence[str]
    """For the board: the few words of the warnings that bear on trust."""
    points: Sequence[Point]
    warnings: Sequence[str]
    chapters: Sequence[Chapter]
    model_hash: str
    """It ties a signature to the model that was signed for."""
