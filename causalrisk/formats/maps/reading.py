"""What every map reader is given, and the way that all of them treat a sign."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from causalrisk.errors import Notice
from causalrisk.formats.files import MEGABYTE, decode, read_bytes
from causalrisk.formats.sheets import tidy
from causalrisk.maps.cognitive_map import ROLES, Arrow, name_key
from causalrisk.maps.signs import as_number, read_sign

MAX_BYTES = 50 * MEGABYTE


@dataclass(frozen=True)
class Reading:
    path: str
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    warnings: list[str] = field(default_factory=list)

    def warn(self, words: str) -> None:
        self.warnings.append(Notice(words, "input"))

    def data(self) -> bytes:
        return read_bytes(self.path, MAX_BYTES)

    def text(self) -> str:
        return decode(self.data(), self.path, self.encoding)

    def distinct(self, labels: Mapping[str, str]) -> dict[str, str]:
        """A name for each id. Concepts that a tool keeps apart stay apart, though their labels be the same."""
        names, counts = {}, Counter[str]()
        for key, label in labels.items():
            label = tidy(label) or f"unnamed {key}"
            counts[name_key(label)] += 1
            names[key] = label if counts[name_key(label)] == 1 else f"{label} ({counts[name_key(label)]})"
            if names[key] != label:
                self.warn(
                    f"{self.path}: several concepts are called '{label}'. One is read as '{names[key]}'; an alias can "
                    "join them."
                )
        return names

    def arrow(self, place: str, cause: str, effect: str, sign: str, strength: str = "", person: str = "") -> Arrow:
        """The sign is in `sign`, or else in `strength`. What is not understood stays unknown, with a warning."""
        said = {text: read_sign(text) for text in (sign, strength)}
        for text in (text for text, meaning in said.items() if meaning is None):
            self.warn(
                f"{place}: '{text[:60]}' on {cause} -> {effect} is not understood, and is kept as unknown. "
                "Use + or -, a number, or words such as 'strong negative'."
            )
        (direction, size), (other_direction, other_size) = (said[text] or (None, None) for text in (sign, strength))
        unsigned_number = (as_number(strength) or 0) > 0 and not strength.startswith("+")
        if direction and other_direction and direction != other_direction and not unsigned_number:
            self.warn(
                f"{place}: '{sign}' and '{strength}' disagree on {cause} -> {effect}. Its sign is kept as unknown."
            )
            direction = None
        elif not sign:
            direction = other_direction
        return Arrow(cause, effect, direction, size if other_size is None else other_size, person)


def first_of(fields: Mapping[str, str], *keys: str) -> str:
    return next((fields[key] for key in keys if fields.get(key)), "")


def role_in(texts: Sequence[str]) -> str:
    """The first of our roles among a concept's types or tags. Other types are none of our business."""
    words = (word.strip().casefold().removesuffix("s") for text in texts for word in text.split("|"))
    return next((word for word in words if word in ROLES), "")
