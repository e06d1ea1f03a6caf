"""YAML and JSON as plain data in which every scalar is text, with the line of each part.

YAML's own typing would turn the states `no`, `off` and `1.0` into booleans and numbers, so the tree is built from
the parser's events. That also bounds nesting and aliases before they cost anything.
"""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from causalrisk.errors import InputError
from causalrisk.formats.yaml_faults import odd_space, split_in_list, split_in_mapping, syntax_fault
from causalrisk.model.literals import parse_number
from causalrisk.model.parsing.entries import MAX_DEPTH, MAX_FAULTS, Locate, Path

MAX_VALUES = 3_000_000
"""Counted with every alias written out."""

Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LISTS_OF_NAMES = (("states",), ("adverse",))


@dataclass(frozen=True)
class Document:
    data: Any
    locate: Locate
    faults: tuple[str, ...]
    """Repeated keys. Reading goes on past them, so that all faults can be shown at once."""


class _Tree:
    def __init__(self, events: Iterator[Any], text: str, source: str) -> None:
        self.events, self.text, self.source = events, text, source
        self.lines: dict[Path, int] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = self.deepest = 0
        self.faults: list[str] = []
        self.misread: list[str] = []
        """Places where the data is not what was typed, so that reading it further would only mislead."""

    def _at(self, event: Any) -> str:
        return f"{self.source}:{event.start_mark.line + 1}"

    def _count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if self.values > MAX_VALUES:
            raise InputError(
                f"{self._at(event)}: the file holds more than {MAX_VALUES:,} values, counting aliases. Split it."
            )
        if depth > MAX_DEPTH:
            raise InputError(
                f"{self._at(event)}: the file nests more than {MAX_DEPTH} levels deep. Check its brackets."
            )

    def read(self, event: Any, path: Path) -> Any:
        self.lines.setdefault(path, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    f"{self._at(event)}: *{event.anchor} refers to no earlier &{event.anchor}. Define it first, or put "
                    "the text in quotes."
                )
            value, values, depth = self.anchors[event.anchor]
            self._count(event, values, len(path) + depth)
            return value
        values, deepest = self.values, self.deepest
        self.deepest = 0
        self._count(event, 1, len(path))
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.value or event.style else None
            if event.style == ">" and not value:
                self._check_folded(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(event, path)
        else:
            value = self._mapping(event, path)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - values, self.deepest - len(path)
        self.deepest = max(self.deepest, deepest)
        return value

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def _misread(self, found: tuple[Any, str] | None) -> None:
        if found and len(self.misread) < MAX_FAULTS:
            self.misread.append(f"{self._at(found[0])}: {found[1]}")

    def _check_folded(self, event: Any) -> None:
        """To YAML, `>5` opens a text on the lines below."""
        if match := re.match(r">\d", self.text[event.start_mark.index : event.end_mark.index]):
            self._misread(
                (event, f'{match[0]} starts with >, which has a meaning there. Put it in quotes: "{match[0]}".')
            )

    def _sequence(self, start: Any, path: Path) -> list[Any]:
        items, values = [], list[Any]()
        for item in self._until(yaml.SequenceEndEvent):
            items.append(item)
            values.append(self.read(item, (*path, len(values))))
        if start.flow_style and path[-1:] not in _LISTS_OF_NAMES:
            self._misread(split_in_list(items))
        return values

    def _mapping(self, start: Any, path: Path) -> dict[str, Any]:
        events = []
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._until(yaml.MappingEndEvent):
            key = self.read(event, (*path, -1))
            if not isinstance(key, str):
                raise InputError(f"{self._at(event)}: a key must be plain text. Put it in quotes.")
            if key in own and len(self.faults) < MAX_FAULTS:
                first = self.lines[(*path, key)]
                self.faults.append(
                    f"{self._at(event)}: '{key}' is given twice, first on line {first}. Remove or rename one."
                )
            self.lines.setdefault((*path, key), event.start_mark.line + 1)
            if not event.style and not key.isascii() and (cause := odd_space(key[:1])):
                self._misread((event, cause))
            events += [event, next(self.events)]
            value = self.read(events[-1], (*path, key))
            sources = value if isinstance(value, list) else [value]
            if key == "<<" and not event.style and all(isinstance(source, dict) for source in sources):
                merged = {name: item for source in reversed(sources) for name, item in source.items()} | merged
            else:
                own.setdefault(key, value)
        if start.flow_style and None in own.values():
            self._misread(split_in_mapping(events))
        return merged | own

    def locate(self, path: Path) -> str:
        while path and path not in self.lines:
            path = path[:-1]
        return f"{self.source}:{self.lines.get(path, 1)}"


def parse_yaml(text: str, source: str) -> Document:
    text = unicodedata.normalize("NFC", without_surrogates(text))
    try:
        return _parse(text, source)
    except yaml.YAMLError as error:
        raise InputError(syntax_fault(error, text, source)) from None


def without_surrogates(text: str) -> str:
    """JSON escapes a character beyond 16 bits as a pair, which YAML parsers refuse."""
    if not text.lstrip().startswith("{"):
        return text
    return re.sub(r"(?i)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", lambda pair: json.loads(f'"{pair[0]}"'), text)


def _parse(text: str, source: str) -> Document:
    events = iter(yaml.parse(text, Loader=Loader))
    tree = _Tree(events, text, source)
    documents: list[Any] = []
    for event in events:
        if isinstance(event, yaml.DocumentStartEvent) and (data := tree.read(next(events), ())) is not None:
            if documents:
                raise InputError(
                    f"{tree._at(event)}: a second document starts here. Remove the `---`, or split the file."
                )
            documents.append(data)
    if tree.misread:
        raise InputError(*dict.fromkeys(tree.misread))
    if not documents:
        raise InputError(f"{source}: the file is empty. Check that it was saved.")
    return Document(documents[0], tree.locate, tuple(tree.faults))


class Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _represent_text(dumper: Dumper, text: str) -> yaml.Node:
    unsafe = parse_number(text) is not None or not text.isprintable()
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, '"' if unsafe else None)


Dumper.add_representer(str, _represent_text)


def to_yaml(data: Any, flow: bool | None = None) -> str:
    """YAML that any reader takes the same way. `flow` puts it all on one line."""
    width = 10**9 if flow else 120
    text = yaml.dump(data, Dumper=Dumper, sort_keys=False, allow_unicode=True, default_flow_style=flow, width=width)
    return text.removesuffix("...\n").strip() if flow else text
