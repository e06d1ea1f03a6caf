"""Why a text is not YAML, or is YAML that says something else than was meant, in words for one who typed it."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import yaml

from causalrisk.model.literals import ODD_SPACE, THOUSANDS, has_padded_group

_LOOK_BACK = 3
"""Lines. A parser may notice a fault only on a later line than the one that holds it."""
_MOST_GROUPS = 4
"""Of three digits, in an amount: it is below a trillion. A longer run is a list that was typed without spaces."""
_QUOTED = re.compile(r"""(?<![^\s\[{,:])(?:"(?:[^"\\]|\\.)*"|'(?:[^']|'')*')|(?<!\S)#.*""")
_KEY = r"[^\s:\[\]{}#][^:\[\]{}]*:(?: |$)"
_SPACES_FIX = "Replace each with an ordinary space; they come with text pasted from Word, mail or the web."


def odd_space(text: str) -> str | None:
    """The cause and fix, if a space that YAML takes for a letter stands where it needs a real one."""
    if not (match := re.search(rf"(?:^ *-?|:)({ODD_SPACE})", text)):
        return None
    name = unicodedata.name(match[1]).lower()
    return f"the line has {'an' if name[0] in 'aeio' else 'a'} {name} (U+{ord(match[1]):04X}). {_SPACES_FIX}"


def syntax_fault(error: yaml.YAMLError, text: str, source: str) -> str:
    """The place, cause and fix of what the parser stopped at."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if isinstance(error, yaml.reader.ReaderError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        at = text[: found.start() if found else 0].count("\n")
        code = f" (U+{ord(found[0]):04X})" if found else ""
        cause = f"the line has an invisible control character{code}. Type the line again."
    else:
        at, cause = _cause(error, lines)
    return f"{source}:{at + 1}: this is not valid YAML: {cause}"


def _cause(error: Any, lines: Sequence[str]) -> tuple[int, str]:
    mark, problem, context = error.problem_mark, error.problem or "", error.context or ""
    at = min(mark.line, len(lines) - 1)
    began = min(error.context_mark.line, at) if error.context_mark else at
    bare = [
        _QUOTED.sub(lambda match: "" if match[0][0] == "#" else "_" * len(match[0]), line) for line in lines[: at + 1]
    ]
    near = [row for row in range(at, -1, -1) if bare[row].strip(" ")][:_LOOK_BACK]
    symbol = lines[at][mark.column : mark.column + 1]
    if lines[at].lstrip().startswith("```"):
        return at, "the line is a Markdown fence, copied with the text. Remove it, and its twin."
    if "nest" in problem:
        return at, "its brackets nest too deep. Check that each is closed."
    if ("quoted scalar" in context and "escape" in problem + context) or "hex" in problem:
        return at, "a backslash stands inside double quotes. Use single quotes, or write / in a path."
    if "quoted scalar" in context:
        return began, "a quote opens here and is never closed. Close it with the same straight quote."
    for row in near:
        if cause := odd_space(bare[row]):
            return row, cause
    if "\t" in re.split(r"[^\s-]", lines[at])[0] or symbol == "\t":
        return at, "the line has a tab. Indent with spaces, not tabs."
    if re.search("[“”„\u2018«]", bare[at]):
        return at, 'the line has curly quotes, which do not enclose text. Use straight ones, as in "a: b".'
    if "block scalar" in context or "any token" in context + problem or "alias" in context or "anchor" in context:
        start = error.context_mark.column if error.context_mark and began == at else mark.column
        word = re.split(r"[,\]}]|: | #", lines[at][start:])[0].strip()[:40]
        return at, f'{word} starts with {word[:1]}, which has a meaning there. Put it in quotes: "{word}".'
    if "flow" in context:
        return _bracket_cause(bare, began, symbol)
    if "simple key" in context:
        return began, _no_colon(bare[began])
    return _layout_cause(bare, near or [at], mark.column, symbol)


def _bracket_cause(bare: Sequence[str], began: int, symbol: str) -> tuple[int, str]:
    inside = "".join(bare[began:])
    for opening, closing in ("[]", "{}"):
        if inside.count(opening) > inside.count(closing):
            return began, f"a {opening} opens here and is not closed. Add the {closing}."
    if symbol == "-":
        return len(bare) - 1, "a dash starts an item inside brackets. Use either dashes, or brackets and commas."
    return len(bare) - 1, (
        "a comma is missing between two items in brackets, or text there has one of : , [ ] { } in it. Add the comma, "
        "or put the text in quotes."
    )


def _no_colon(line: str) -> str:
    if re.match(r"\s*[-–—•*]", line):
        return "an item of a list starts with a plain dash and a space. Write `- item`."
    if ":" in line:
        return "a colon has no space after it. Write `key: value`."
    return f"'{line.strip()[:40]}' has no colon. Write `key: value`, or start a comment with #."


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def _layout_cause(bare: Sequence[str], near: Sequence[int], column: int, symbol: str) -> tuple[int, str]:
    at, line = near[0], bare[near[0]]
    if symbol in ("]", "}"):
        return at, f"a {symbol} closes nothing. Remove it, or add the bracket that opens it."
    if re.match(r"\s*[–—•]", line):
        return at, _no_colon(line)
    if symbol == ":" and re.match(rf"[\s-]*{_KEY}", line[:column]):
        return at, "the line has a second colon. Put text with a colon in quotes, and each key on a line of its own."
    if symbol == "-" and column > _indent(line):
        return at, "a dash follows the key. Start each item on a line of its own, or put the text in quotes."
    if symbol != ":" and column > _indent(line):
        return at, (
            "more text follows a closing quote or bracket. Put the whole value in one pair of quotes, and write an "
            "apostrophe inside single quotes twice."
        )
    if len(near) < 2:
        return at, "the line cannot start a file. Write `key: value`."
    above = bare[near[1]]
    if symbol == ":" and not re.match(rf"[\s-]*{_KEY}", above) and not above.lstrip().startswith("- "):
        return near[1], _no_colon(above)
    if _indent(line) == _indent(above):
        return at, "items with a dash and keys without one stand in one column. Give each a dash, or indent the keys."
    return at, (
        f"the line is indented by {_indent(line)}, and line {near[1] + 1} by {_indent(above)}. Line it up with the "
        "keys beside it; only a key with nothing after its colon has lines indented under it."
    )


def _is_plain(event: Any) -> bool:
    return isinstance(event, yaml.ScalarEvent) and not event.style


def _touch(left: Any, right: Any) -> bool:
    """Whether a comma alone parts two bare values."""
    return _is_plain(left) and _is_plain(right) and right.start_mark.index - left.end_mark.index == 1


def _comma_fault(written: str) -> str:
    grouped = re.search(r"[1-9]\d*,\d{3}(?!\d)|,.*,", written)
    fix = f"as {written.replace(',', '_')}" if grouped else f"with a decimal point as in {written.replace(',', '.')}"
    return (
        f"the comma in {written} splits it, as commas part the items in brackets. Write numbers without commas, "
        f"{fix}, or put a space after each comma that parts two items."
    )


def split_in_list(items: Sequence[Any]) -> tuple[Any, str] | None:
    """The first item and the fault, where commas inside numbers seem to have split a list in brackets.

    `[100,200]` is two numbers. `[12,500, 40,000]` is not four: it has commas of two kinds, and no number starts 00.
    """
    runs: list[list[Any]] = []
    for index, item in enumerate(items):
        if index and _touch(items[index - 1], item):
            runs[-1].append(item)
        else:
            runs.append([item])
    joined = [(run[0], ",".join(item.value for item in run)) for run in runs if len(run) > 1]
    if not joined:
        return None
    grouped = [(first, text) for first, text in joined if THOUSANDS.fullmatch(text) and text.count(",") < _MOST_GROUPS]
    decimal = [(first, text) for first, text in joined if re.fullmatch(r"[+-]?\d+,\d+ ?%?", text)]
    found = [(first, text) for first, text in joined if has_padded_group(text)]
    if len(runs) > 1 and len(grouped) == len(joined):
        found = grouped
    elif len(decimal) == len(joined) > 1 and not any("." in item.value for item in items if _is_plain(item)):
        found = decimal
    return (found[0][0], _comma_fault(found[0][1][:60])) if found else None


def split_in_mapping(events: Sequence[Any]) -> tuple[Any, str] | None:
    """The same for the keys and values in braces, where a piece that was split off is a key with no value."""
    for at in range(0, len(events), 2):
        key, value = events[at : at + 2]
        if not (_is_plain(key) and _is_plain(value)) or value.value:
            continue
        before = events[at - 1] if at and _is_plain(events[at - 1]) else None
        if before and before.value.count("(") > before.value.count(")"):
            return (
                before,
                f"the formula that starts '{before.value[:40]}' ends at its comma. Put it in quotes.",
            )
        pieces = [key]
        for other in events[at + 2 : at + 2 * _MOST_GROUPS : 2]:
            if not (_touch(pieces[-1], other) and other.value[:1].isdigit()):
                break
            pieces.append(other)
        if before and _touch(before, key):
            pieces.insert(0, before)
        if match := re.search(r"(?<!\d)\d+(?:,\d+)+", ",".join(piece.value for piece in pieces)):
            return key, _comma_fault(match[0][:60])
        if cause := odd_space(key.value):
            return key, cause
    return None
