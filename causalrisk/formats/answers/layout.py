"""What the writer and the reader of a workbook of questions agree on."""

import re
from dataclasses import dataclass

from causalrisk.elicitation.question import Question, fingerprint_of
from causalrisk.formats.sheets import tidy

NAME_LABEL = "Your name"
HEADINGS = {
    "number": "No.",
    "question": "Question",
    "form": "Answer with",
    "best": "Best",
    "low": "Low",
    "high": "High",
    "why": "Why",
    "reference": "Reference",
}
FIGURES = ("best", "low", "high")
_REFERENCE = re.compile(r"q([0-9a-f]+)-([0-9a-f]+)(?: (.+))?")


@dataclass(frozen=True)
class Reference:
    """A row's hidden cell. It ties the row to its question wherever the row is moved."""

    fingerprint: str
    wording: str
    """A digest of the question's text, which shows whether the two cells were sorted together."""
    unit: str
    """The model's unit when it was asked, on a question of money."""

    def __str__(self) -> str:
        return f"q{self.fingerprint}-{self.wording} {self.unit}".strip()


def wording_of(text: str) -> str:
    """Of the letters and digits alone, as saving may change spaces and quotes."""
    return fingerprint_of(re.sub(r"\W", "", tidy(text).lower()))[:8]


def reference_to(question: Question) -> Reference:
    return Reference(question.fingerprint, wording_of(question.text), question.unit * (question.kind == "money"))


def parse_reference(cell: str) -> Reference | None:
    found = _REFERENCE.fullmatch(cell)
    return Reference(found[1], found[2], found[3] or "") if found else None
