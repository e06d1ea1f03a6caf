"""Messages are written with the command line's flags. A caller in Python reads them with arguments instead."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

ARGUMENTS = {
    "--above-threshold": "above_threshold=True",
    "--add-links": "add_links=True",
    "--amber-at": "amber_at=",
    "--amount": "amount=",
    "--block-maxima": "block_maxima=",
    "--body": "body=",
    "--by": "by=",
    "--date": "date=",
    "--date-order": "date_order=",
    "--decimal": "decimal=",
    "--divide-by": "divide_by=",
    "--appetite": "appetite=",
    "--driver": "drivers=",
    "--exposure": "exposure=",
    "--force": "force=True",
    "--free": "free=",
    "--from": 'columns={"from": ...}',
    "--horizon": "with_horizon",
    "--imposed": "imposed=True",
    "--keep": "keep=",
    "--loops": "loops=True",
    "--loss-bins": "loss_bins=",
    "--loss-sign": "loss_sign=",
    "--map": "cognitive_map=",
    "--model": "model=",
    "--name": "name=",
    "--net": "net=True",
    "--numbers": "numbers=True",
    "--period": "period=",
    "--posterior": "posterior=True",
    "--previous": "previous=",
    "--rates": "rates=",
    "--readings": "readings=",
    "--recovery": "recovery=",
    "--register": "register=",
    "--rename": "rename=",
    "--severity": "severity=",
    "--sheet": "sheet=",
    "--sign": 'columns={"sign": ...}',
    "--skip-unsupported": "skip_unsupported=True",
    "--suggest-links": "suggest_links=True",
    "--tail-from": "tail_from=",
    "--target": "target=",
    "--threshold": "threshold=",
    "--to": 'columns={"to": ...}',
}
"""Each flag that a message outside cli/ names. tests/test_errors.py finds any that is missing."""

_CHOICES = {
    "--body": r"empirical\b",
    "--date-order": r"(?:dmy|mdy|ymd)\b",
    "--decimal": r"[.,](?!\S)",
    "--loss-sign": r"(?:positive|negative)\b",
    "--severity": r"(?:lognormal|gamma|weibull|gpd|champernowne|exponential|gb2|spliced|mixture)\b",
}
"""The text that may follow a flag as its value. A number may follow any flag that takes a value."""
_NUMBER = r"\d+(?:\.\d+)?(?:e\d+)?\b"

_USERS_TEXT = r"""
    ^[^\n:]*?\.[A-Za-z]\w*(?=[:,])      # the file that a message opens with
    | (?<!\w)'.*?'(?!\w)                # a quoted name; an apostrophe within a word opens and closes nothing
    | (?<!\w)".*?"(?!\w)
    | `.*?`
"""
_FLAG = r"(?<![^\s(])(?P<flag>--[a-z][a-z-]*)(?![\w/\\=-]|\.\w)"
_flags_kept: ContextVar[bool] = ContextVar("flags_kept", default=False)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Within this, messages stay as they are written. The command line and the page run in it."""
    token = _flags_kept.set(True)
    try:
        yield
    finally:
        _flags_kept.reset(token)


def flags_in(message: str) -> list[re.Match[str]]:
    """Where a message names a flag, outside its users' text."""
    return [match for match in re.finditer(f"{_USERS_TEXT}|{_FLAG}", message, re.VERBOSE) if match["flag"]]


def for_caller(message: str) -> str:
    """The message as this caller should read it: `--loss-bins 20` is `loss_bins=20` in Python."""
    if "--" not in message or _flags_kept.get():
        return message
    parts, done = [], 0
    for match in flags_in(message):
        if (flag := match["flag"]) in ARGUMENTS:
            value, length = _value(flag, message[match.end() :])
            parts += [message[done : match.start()], f"`{ARGUMENTS[flag]}{value}`"]
            done = match.end() + length
    return "".join([*parts, message[done:]])


def _value(flag: str, rest: str) -> tuple[str, int]:
    """The value that follows a flag, in Python's spelling, and how much of the message it takes."""
    if flag in _CHOICES and (choice := re.match(f" ({_CHOICES[flag]})", rest)):
        return f'"{choice[1]}"', choice.end()
    if (number := re.match(f" ({_NUMBER})", rest)) and not ARGUMENTS[flag].endswith(("True", "}")):
        return number[1] if ARGUMENTS[flag].endswith("=") else f"({number[1]})", number.end()
    return "", 0
