"""A link's sign and strength, from symbols, words or numbers."""

import math
import re
import unicodedata

_DIRECTIONS = {
    1: "+ s positive positively pos plus same increase increases increasing raises up more",
    -1: "- o negative negatively neg minus opposite inverse decrease decreases decreasing lowers reduces down less",
}
_STRENGTHS = {
    0.25: "l low weak weakly slight slightly small",
    0.5: "m medium moderate moderately",
    1.0: "h high strong strongly large",
}
_SIGN_OF = {word: sign for sign, words in _DIRECTIONS.items() for word in words.split()}
_STRENGTH_OF = {word: strength for strength, words in _STRENGTHS.items() for word in words.split()}
_REPEATED = {2: 0.75, 3: 1.0}
_NUMBER = re.compile(r"([+-]?) ?((?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?) ?(%?)(-?)")


def _plain(text: str) -> str:
    text = (
        re.sub(r"[\u2010-\u2015\u2212\u2796\uf02d]", "-", unicodedata.normalize("NFKC", text))
        .strip()
        .lstrip("'")
        .casefold()
    )
    return re.sub("[↑\u2795\uf02b]", "+", text).replace("↓", "-")


def as_number(text: str) -> float | None:
    """A weight with either decimal mark. Accountants' brackets and a trailing minus make it negative."""
    text = _plain(text)
    bracketed = text.startswith("(") and text.endswith(")")
    if not (match := _NUMBER.fullmatch(text[1:-1] if bracketed else text)):
        return None
    size = float(match[2].replace(",", ".")) / (100 if match[3] else 1)
    if not math.isfinite(size):
        return None
    return -size if match[1] == "-" or match[4] or (bracketed and not match[1]) else size


def read_sign(text: str) -> tuple[int | None, float | None] | None:
    """The sign and strength that the text states, each None if it does not. None if the text is not understood."""
    if (number := as_number(text)) is not None:
        return (None if number == 0 else 1 if number > 0 else -1), abs(number)
    text = _plain(text)
    if text in ("", "?", "unknown", "+/-", "±"):
        return None, None
    if re.fullmatch(r"\+{2,3}|-{2,3}", text):
        return _SIGN_OF[text[0]], _REPEATED[len(text)]
    signs, strengths = set(), []
    for word in re.findall(r"[^\W\d_]+|\d*[.,]?\d+|[^\s(),_]", re.sub(r"(?<=[a-z])-(?=[a-z])", " ", text)):
        if word in _SIGN_OF:
            signs.add(_SIGN_OF[word])
        elif (strength := _STRENGTH_OF.get(word, as_number(word))) is not None:
            strengths.append(strength)
        elif word not in ("very", "?"):
            return None
    if len(signs) > 1 or len(strengths) > 1:
        return None
    return next(iter(signs), None), next(iter(strengths), None)


def sign_in(text: str) -> int | None:
    """The sign alone. None if the text states none, or is not understood."""
    return found[0] if (found := read_sign(text)) else None
