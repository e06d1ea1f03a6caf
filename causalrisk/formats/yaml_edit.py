"""Changing YAML or JSON text to hold other data, so that all that need not change stays as it was typed.

The old data, the new data and the text's tree are walked together, and each difference becomes one splice.
"""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import Any

import yaml

from causalrisk.formats.yaml_text import Loader, to_yaml, without_surrogates
from causalrisk.model.literals import parse_number
from causalrisk.model.references import leaves

_BREAK = re.compile("[\n\x85\u2028\u2029]")
_PROPERTIES = re.compile(r"(?:[&!]\S*\s+)*")
_COMMENT = re.compile(r" *(,?) +#.*")
"""The rest of a line inside brackets, where that is a comment on its item."""
_WIDTH = 120
_ALIKE = 0.4
"""A renamed node may have had a row of chances set too. With less in common, it is another node."""
_MOST_PAIRS = 2500
"""Past this many, comparing removed with added keys would take seconds, so they are paired in order."""
_GONE = object()
"""In place of the value of an anchor that is no longer in the text."""


@dataclass
class _Span:
    start: int
    end: int
    event: Any
    children: list["_Span"] = field(default_factory=list)
    """A mapping's keys and values alternate."""

    def walk(self) -> Iterator["_Span"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def is_alias(self) -> bool:
        return isinstance(self.event, yaml.AliasEvent)

    @property
    def is_block(self) -> bool:
        return isinstance(self.event, yaml.CollectionStartEvent) and not self.event.flow_style


@dataclass(frozen=True)
class _Item:
    """An entry of a mapping or a list, from its key or dash."""

    start: int
    value: _Span
    key: _Span | None = None


def _root(text: str) -> _Span:
    starts = [0, *(found.end() for found in _BREAK.finditer(text))]
    events: Iterator[Any] = iter(yaml.parse(text, Loader=Loader))

    def at(mark: Any) -> int:
        return int(starts[mark.line] + mark.column) if mark.line < len(starts) else len(text)

    def read(event: Any) -> _Span:
        span = _Span(at(event.start_mark), at(event.end_mark), event)
        if not isinstance(event, yaml.CollectionStartEvent):
            span.end = span.start + len(text[span.start : span.end].rstrip())
            return span
        while not isinstance(child := next(events), yaml.CollectionEndEvent):
            span.children.append(read(child))
        span.end = at(child.end_mark) if event.flow_style else span.children[-1].end
        return span

    return read(next(event for event in events if isinstance(event, yaml.NodeEvent)))


def _matches(old: Sequence[Hashable], new: Sequence[Hashable]) -> dict[int, int]:
    """The new position of each old one that stays. Those that differ in the same place are taken as changed."""
    found: dict[int, int] = {}
    for _, i, i_end, j, j_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        found |= zip(range(i, i_end), range(j, j_end), strict=False)
    return found


def _new_keys(old: dict[str, Any], new: dict[str, Any]) -> dict[str, str]:
    """What each old key that stays is called. A removed key is renamed to the added one of the likest value."""
    called = {key: key for key in old if key in new}
    removed, added = [key for key in old if key not in new], [key for key in new if key not in old]
    if len(removed) * len(added) > _MOST_PAIRS:
        return called | (dict(zip(removed, added, strict=True)) if len(removed) == len(added) else {})
    likeness = {(a, b): _likeness(old[a], new[b]) for a in removed for b in added}
    for a, b in sorted(likeness, key=lambda pair: -likeness[pair]):
        if likeness[a, b] >= _ALIKE and a not in called and b not in called.values():
            called[a] = b
    return called


def _likeness(one: Any, other: Any) -> float:
    """The share of their scalars that two values have in common."""
    ours, theirs = (Counter(repr(leaf) for _, leaf in leaves(value, ())) for value in (one, other))
    return (ours & theirs).total() / max(ours.total(), theirs.total(), 1)


class _Patch:
    def __init__(self, text: str, as_json: bool) -> None:
        self.text, self.as_json = text, as_json
        self.splices: list[tuple[int, int, str]] = []
        self.moved: dict[str, Any] = {}
        """The new value of each anchor that has changed, up to this point of the text."""

    def result(self) -> str:
        parts, position = [], 0
        for start, end, words in sorted(self.splices, key=lambda splice: splice[:2]):
            parts += [self.text[position:start], words]
            position = max(position, end)
        return "".join(parts) + self.text[position:]

    def _line_start(self, position: int) -> int:
        return self.text.rfind("\n", 0, position) + 1

    def _line_end(self, position: int) -> int:
        return end if (end := self.text.find("\n", position)) >= 0 else len(self.text)

    def _column(self, position: int) -> int:
        return position - self._line_start(position)

    def _inline(self, value: Any) -> str:
        return json.dumps(value, ensure_ascii=False) if self.as_json else to_yaml([value], flow=True)[1:-1]

    def _entry(self, key: str | None, value: Any, indent: int | None) -> str:
        """`key: value` or a list's item, on one line inside brackets or where it fits, and else as a block."""
        data = [value] if key is None else {key: value}
        line = self._inline(data)[1:-1]
        if indent is None:
            return line
        line = "- " * (key is None) + line
        if not isinstance(value, dict | list) or (
            indent + len(line) <= _WIDTH and (indent or not isinstance(value, dict))
        ):
            return line
        block = to_yaml(data).rstrip()
        return ("\n" + " " * indent).join((line if block.startswith(("{", "[")) else block).split("\n"))

    def _scalar(self, span: _Span, value: Any) -> str:
        """In the style of what it replaces: a percentage, grouped digits, or quotes."""
        typed, style = span.event.value, span.event.style
        if isinstance(value, int | float) and not isinstance(value, bool):
            styled = f"{value * 100:.13g}%" if typed.endswith("%") else f"{value:_}" if "_" in typed else ""
            if parse_number(styled) == value:
                return json.dumps(styled) if self.as_json else styled
        elif isinstance(value, str) and style == '"' and value.isprintable():
            return json.dumps(value, ensure_ascii=False)
        return self._inline(value)

    def _set_scalar(self, span: _Span, value: Any) -> None:
        properties = _PROPERTIES.match(self.text, span.start, span.end)
        self.splices.append((properties.end() if properties else span.start, span.end, self._scalar(span, value)))

    def _forget(self, span: _Span) -> None:
        self.moved |= {part.event.anchor: _GONE for part in span.walk() if part.event.anchor and not part.is_alias}

    def _replace(self, item: _Item, new: Any) -> None:
        """Write a value afresh. Comments inside it move above it."""
        span = item.value
        self._forget(span)
        if not span.is_block:
            self.splices.append((span.start, span.end, " " * (span.start == span.end) + self._inline(new)))
            return
        start = item.key.end if item.key else item.start
        edges = [start, *(edge for part in span.walk() if not part.children for edge in (part.start, part.end))]
        gaps = (self.text[a:b] for a, b in zip(edges[::2], [*edges[1::2], span.end], strict=True))
        lead = "\n" + " " * self._column(item.start)
        self.splices.append((item.start, item.start, "".join(c + lead for gap in gaps for c in re.findall("#.*", gap))))
        self.splices.append((start, span.end, (": " if item.key else "- ") + self._inline(new)))

    def change(self, item: _Item, old: Any, new: Any) -> None:
        span, anchor = item.value, item.value.event.anchor
        if span.is_alias:
            if self.moved.get(anchor, old) != new:
                self._replace(item, new)
            return
        if old == new and not (self.moved and any(part.event.anchor for part in span.walk())):
            return
        if isinstance(span.event, yaml.ScalarEvent):
            done = old == new or (span.start < span.end and not isinstance(new, dict | list))
            if done and old != new:
                self._set_scalar(span, new)
        elif isinstance(span.event, yaml.MappingStartEvent):
            done = isinstance(new, dict) and self._mapping(span, old, new)
        else:
            done = isinstance(new, list) and self._list(span, old, new)
        if not done:
            self._replace(item, new)
        elif anchor and old != new:
            self.moved[anchor] = new
        elif anchor:
            self.moved.pop(anchor, None)

    def _mapping(self, span: _Span, old: dict[str, Any], new: dict[str, Any]) -> bool:
        keys = span.children[::2]
        items = [_Item(key.start, value, key) for key, value in zip(keys, span.children[1::2], strict=True)]
        names = [unicodedata.normalize("NFC", getattr(key.event, "value", "")) for key in keys]
        called = _new_keys(old, new)
        stays = {index: called[name] for index, name in enumerate(names) if name in called}
        if not stays and "<<" not in names:
            return old == new
        inherited = {name: value for name, value in old.items() if name not in names}
        for index, (name, item) in enumerate(zip(names, items, strict=True)):
            if index in stays:
                if stays[index] != name:
                    self._set_scalar(keys[index], stays[index])
                self.change(item, old[name], new[stays[index]])
            elif name == "<<" and (merged := self._merged(item.value, inherited, new)) is not None:
                stays[index], inherited = name, merged
            else:
                inherited = {} if name == "<<" else inherited
                self._forget(item.value)
        positions, after = {name: index for index, name in stays.items()}, min(stays, default=-1)
        added: dict[int, list[tuple[str | None, Any]]] = {}
        for name, value in new.items():
            after = positions.get(name, after)
            if name not in positions and inherited.get(name, _GONE) != value:
                added.setdefault(after, []).append((name, value))
        self._rearrange(span, items, set(stays), added)
        return True

    def _merged(self, source: _Span, inherited: dict[str, Any], new: dict[str, Any]) -> dict[str, Any] | None:
        """What a merge key will bring in, or None if it must be written out."""
        if any(part.event.anchor in self.moved for part in source.walk()):
            if not (source.is_alias and isinstance(self.moved[source.event.anchor], dict)):
                return None
            inherited = self.moved[source.event.anchor]
        return inherited if inherited.keys() <= new.keys() else None

    def _list(self, span: _Span, old: list[Any], new: list[Any]) -> bool:
        if len(old) != len(span.children):
            return old == new
        same_places = {index: index for index in range(len(old))}
        stays = same_places if len(old) == len(new) else _matches(list(map(repr, old)), list(map(repr, new)))
        if not stays:
            return old == new
        items, position = [], span.start
        for index, child in enumerate(span.children):
            before = re.sub("#.*", lambda comment: " " * len(comment[0]), self.text[position : child.start])
            items.append(_Item(position + before.rindex("-") if span.is_block else child.start, child))
            self.change(items[-1], old[index], new[stays[index]]) if index in stays else self._forget(child)
            position = child.end
        positions, after = {j: i for i, j in stays.items()}, -1
        added: dict[int, list[tuple[str | None, Any]]] = {}
        for index, value in enumerate(new):
            after = positions.get(index, after)
            if index not in positions:
                added.setdefault(after, []).append((None, value))
        self._rearrange(span, items, set(stays), added)
        return True

    def _rearrange(
        self, span: _Span, items: list[_Item], stays: set[int], added: dict[int, list[tuple[str | None, Any]]]
    ) -> None:
        """Remove the items that do not stay, and put each added entry after its item; after -1 is at the front."""
        indent = self._column(items[0].start)
        on_lines = span.is_block or self._starts_line(items[-1].start)
        lead = "," * (not span.is_block) + ("\n" + " " * self._column(items[-1].start) if on_lines else " ")
        lead = "\n" + lead if span.is_block and not indent and items[0].key else lead
        for after, entries in added.items():
            words = lead.join(self._entry(key, value, indent if span.is_block else None) for key, value in entries)
            if not stays:
                self.splices.append((items[0].start, items[-1].value.end, words))
                return
            if after < 0:
                self.splices.append((items[min(stays)].start, items[min(stays)].start, words + lead))
            elif on_lines and not span.is_block and (rest := _COMMENT.match(self.text, items[after].value.end)):
                self.splices.append((rest.start(), rest.start(), "" if rest[1] else ","))
                self.splices.append((rest.end(), rest.end(), lead[1:] + words + rest[1]))
            else:
                end = self._line_end(items[after].value.end) if span.is_block else items[after].value.end
                self.splices.append((end, end, lead + words))
        for index, item in enumerate(items):
            if index in stays:
                continue
            if self._starts_line(item.start) and (span.is_block or _COMMENT.match(self.text, item.value.end)):
                self.splices.append((max(self._line_start(item.start) - 1, 0), self._line_end(item.value.end), ""))
            elif index < max(stays, default=0):
                gap = self.text[item.value.end : items[index + 1].start]
                comment = item.value.end + gap.index("#") if "#" in gap and not span.is_block else None
                self.splices.append((item.start, comment or items[index + 1].start, ""))
            else:
                gap = self.text[items[index - 1].value.end : item.start]
                self.splices.append((item.start - len(gap) * ("#" not in gap), item.value.end, ""))

    def _starts_line(self, position: int) -> bool:
        return not self.text[self._line_start(position) : position].strip()


def patched(text: str, old: Any, new: Any, as_json: bool = False) -> str:
    """The text, changed from holding `old` to holding `new`. Read the result to confirm it.

    An alias or a merge key stays while it gives the new value, and is written out where it would not.
    """
    patch = _Patch(without_surrogates(text), as_json)
    root = _root(patch.text)
    patch.change(_Item(root.start, root), old, new)
    return patch.result()
