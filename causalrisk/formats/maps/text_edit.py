"""Edits to a map's text. Each rewrites only the lines that it bears on, and every comment stays."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeGuard

from causalrisk.errors import InputError, listing
from causalrisk.formats.files import read_text
from causalrisk.formats.maps.reading import MAX_BYTES, Reading
from causalrisk.formats.maps.text import parse, parts_of, quoted, sign_text, unnumbered
from causalrisk.formats.sheets import tidy
from causalrisk.maps.cognitive_map import ROLES, Arrow, CognitiveMap, Mention, build_map, name_key
from causalrisk.maps.signs import read_sign

Statement = Arrow | Mention
_LINE = re.compile(r"([^\n\v\f\u2028\u2029]*?)(\r?[\n\v\f\u2028\u2029]|\Z)")
_RENAMED = re.compile(r"(?m)^# renamed: (.*?)\r?(?:\n|\Z)")
_STRENGTH_WORDS = {0.25: "weak", 0.5: "medium", 1.0: "strong"}
_SIGN_WORDS = {1: "positive", -1: "negative"}


@dataclass(frozen=True)
class _Line:
    lead: str
    said: str
    comment: str
    end: str
    statements: Sequence[Statement]

    def __str__(self) -> str:
        return self.lead + self.said + self.comment + self.end


def with_concept(text: str, name: str) -> str:
    name = _checked(name)
    if found := _spelling(_map(text), name):
        raise InputError(f"the map already has '{found}'. Give the new concept another name.")
    return _appended(text, f"concept: {quoted(name)}")


def with_link(text: str, cause: str, effect: str, sign: int | None, strength: float | None = None) -> str:
    """Add a link, and any end that is new. A link that is there takes this sign and strength, whoever drew it."""
    before = _map(text)
    cause, effect = (_spelling(before, name) or _checked(name) for name in (cause, effect))
    if any((link.cause, link.effect) == (cause, effect) for link in before.links):
        return _rewritten(text, lambda s: replace(s, sign=sign, strength=strength) if _joins(s, cause, effect) else s)
    if name_key(cause) == name_key(effect):
        raise InputError(f"'{cause}' cannot be its own cause. Link it to another concept.")
    lines, ends = _lines(text), {name_key(cause), name_key(effect)}
    if any(before.people):  # who named what must stay, and the last to speak draws the link
        return _appended(text, _link_words(Arrow(cause, effect, sign, strength)))
    linked = [at for at, line in enumerate(lines, 1) if any(isinstance(s, Arrow) for s in line.statements)]
    new = _link_words(Arrow(cause, effect, sign, strength))
    text = _appended(text, new, max(linked, default=None))
    return _rewritten(text, lambda s: None if isinstance(s, Mention) and not s.role and name_key(s.name) in ends else s)


def without_link(text: str, cause: str, effect: str) -> str:
    """Both concepts stay."""
    before = _map(text)
    cause, effect = before.concept(cause), before.concept(effect)
    return _naming(_rewritten(text, lambda s: None if _joins(s, cause, effect) else s), [cause, effect])


def reversed_link(text: str, cause: str, effect: str) -> str:
    before = _map(text)
    cause, effect = before.concept(cause), before.concept(effect)
    if any((link.cause, link.effect) == (effect, cause) for link in before.links):
        raise InputError(f"'{effect}' already has a link to '{cause}'. Delete one of the two.")
    return _rewritten(text, lambda s: replace(s, cause=effect, effect=cause) if _joins(s, cause, effect) else s)


def without_concept(text: str, name: str) -> str:
    """Its links go with it, and its neighbours stay."""
    before = _map(text)
    name = before.concept(name)
    text = _rewritten(text, lambda s: None if name_key(name) in map(name_key, _names(s)) else s)
    return _naming(text, [other for other in before.concepts if other != name])


def with_role(text: str, name: str, role: str) -> str:
    """An empty role takes the mark away."""
    before = _map(text)
    name = before.concept(name)
    if role and role not in ROLES:
        raise InputError(f"'{role}' is not a role. Choose {listing(ROLES, 'or')}.")
    if before.concepts[name] == role:
        return text

    def marked(item: Statement) -> Statement | None:
        if isinstance(item, Arrow) or name_key(item.name) != name_key(name):
            return item
        return replace(item, role=role) if role or any(before.people) else None

    text = _naming(_rewritten(text, marked), [name])
    return text if _map(text).concepts[name] == role else _appended(text, f"{role}: {quoted(name)}")


def renamed(text: str, old: str, new: str) -> str:
    before = _map(text)
    old, new = before.concept(old), _checked(new)
    if (taken := _spelling(before, new)) not in (None, old):
        raise InputError(f"the map already has '{taken}'. Choose another name, or merge the two.")
    return _rewritten(text, lambda item: _called(item, old, new))


def merged(text: str, name: str, into: str) -> str:
    """`into` takes the other's links, and its role if it has none. Links between the two go, as do exact repeats."""
    before = _map(text)
    name, into = before.concept(name), before.concept(into)
    if name == into:
        raise InputError(f"'{name}' cannot be merged with itself. Choose another concept.")
    drawn = {arrow for link in before.links for arrow in link.arrows}

    def moved(item: Statement) -> Statement | None:
        if name_key(name) not in map(name_key, _names(item)):
            return item
        after = _called(item, name, into)
        if isinstance(after, Mention):
            return None if before.concepts[into] else after
        spelled = replace(after, cause=before.concept(after.cause), effect=before.concept(after.effect))
        return None if spelled.cause == spelled.effect or spelled in drawn else after

    return _naming(_rewritten(text, moved), [into])


def with_former_name(text: str, old: str, new: str) -> str:
    """Note a renaming in a comment, which keeps it with the map until a model has followed."""
    old, new = (json.dumps(name, ensure_ascii=False) for name in (_checked(old), _checked(new)))
    return _appended(text, f"# renamed: {old} -> {new}")


def former_names(text: str) -> dict[str, str]:
    """From each noted name to the one that the concept has today."""
    names: dict[str, str] = {}
    for note in _RENAMED.findall(text):
        try:
            arrows = [item for item in _statements(note) if isinstance(item, Arrow)]
        except InputError:  # somebody's own comment
            continue
        for arrow in arrows:
            names = {old: arrow.effect if name_key(new) == name_key(arrow.cause) else new for old, new in names.items()}
            names.setdefault(arrow.cause, arrow.effect)
    return names


def load_former_names(paths: Iterable[Path], encoding: str | None = None) -> dict[str, str]:
    """Those noted in any of these files that is a map's text."""
    texts = [read_text(path, MAX_BYTES, encoding) for path in paths if path.suffix.lower() == ".map"]
    return former_names("\n".join(texts))


def without_former_names(text: str) -> str:
    return _RENAMED.sub(lambda note: "" if former_names(note[0]) else note[0], text)


def _statements(text: str) -> list[Statement]:
    return parse(text, Reading("the map"))


def _map(text: str) -> CognitiveMap:
    return build_map(_statements(text))


def _spelling(cognitive_map: CognitiveMap, name: str) -> str | None:
    return next((concept for concept in cognitive_map.concepts if name_key(concept) == name_key(name)), None)


def _checked(name: str) -> str:
    if not name_key(name := " ".join(tidy(name).split())):
        raise InputError("a concept needs a name. Type one, such as Workload.")
    return name


def _names(item: Statement) -> tuple[str, ...]:
    return (item.cause, item.effect) if isinstance(item, Arrow) else (item.name,)


def _joins(item: Statement, cause: str, effect: str) -> TypeGuard[Arrow]:
    return list(map(name_key, _names(item))) == [name_key(cause), name_key(effect)]


def _called(item: Statement, old: str, new: str) -> Statement:
    names = [new if name_key(name) == name_key(old) else name for name in _names(item)]
    return replace(item, cause=names[0], effect=names[1]) if isinstance(item, Arrow) else replace(item, name=names[0])


def _lines(text: str) -> list[_Line]:
    """Each statement knows its person, as it does when the whole text is read."""
    lines, whole = [], iter(_statements(text))
    for (line, end), (plain, _) in zip(_LINE.findall(text), _LINE.findall(unnumbered(text)), strict=False):
        _, said, comment = parts_of(plain)
        lead = line[: len(line) - len(said + comment)]
        lines.append(_Line(lead, said, comment, end, [next(whole) for _ in _statements(plain)]))
    return lines


def _rewritten(text: str, change: Callable[[Statement], Statement | None]) -> str:
    lines = [new for line in _lines(text) for new in _changed(line, [change(item) for item in line.statements])]
    edited = "".join(map(str, lines))
    if (unnumbered(text) == text) != (unnumbered(edited) == edited):  # without its first items a list is none
        return "".join(str(replace(line, lead="") if line.said else line) for line in lines)
    return edited


def _changed(line: _Line, after: Sequence[Statement | None]) -> list[_Line]:
    if list(after) == list(line.statements):
        return [line]
    said = [_link_words(item, line.said) for item in after if isinstance(item, Arrow)]
    mentions = [item for item in after if isinstance(item, Mention)]
    for role in dict.fromkeys(item.role for item in mentions):
        names = dict.fromkeys(quoted(item.name) for item in mentions if item.role == role)
        said.append(f"{role or 'concept'}: {', '.join(names)}")
    if not said:
        return [replace(line, lead="", said="", comment=line.comment.strip())] if line.comment.strip() else []
    more = [_Line("", words, "", line.end, ()) for words in said[1:]]
    return [replace(line, said=said[0], end=line.end or "\n" * bool(more)), *more]


def _link_words(arrow: Arrow, before: str = "") -> str:
    """A sign that still holds keeps its words."""
    sign = before.rpartition(":")[2].strip()
    if not sign or (read_sign(sign) or (None, None)) != (arrow.sign, arrow.strength) or ":" not in before:
        worded = arrow.sign in _SIGN_WORDS and arrow.strength in _STRENGTH_WORDS
        sign = f"{_STRENGTH_WORDS[arrow.strength or 0]} {_SIGN_WORDS[arrow.sign or 0]}" if worded else sign_text(arrow)
    return f"{quoted(arrow.cause)} -> {quoted(arrow.effect)}: {sign}"


def _naming(text: str, names: Sequence[str]) -> str:
    """With a line for each of those concepts that the text has ceased to name."""
    named = set(map(name_key, _map(text).concepts))
    for name in dict.fromkeys(names):
        text = text if name_key(name) in named else _appended(text, f"concept: {quoted(name)}")
    return text


def _appended(text: str, line: str, after: int | None = None) -> str:
    """The line goes after so many others, or else last."""
    lines = ["".join(parts) for parts in _LINE.findall(text)]
    head, tail = (text, "") if after is None else ("".join(lines[:after]), "".join(lines[after:]))
    end = "\r\n" if "\r\n" in text else "\n"
    return head + end * (head != "" and not head.endswith("\n")) + line + end + tail
