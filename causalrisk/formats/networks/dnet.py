"""The syntax of Netica's DNET text: nested blocks of `key = value;`, which may inherit from a `define`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from causalrisk.errors import InputError, suggest

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|//[^\n]*|/\*.*?(?:\*/|\Z)|\n|[(){};=,"]|(?:[^\s(){};=,"/]|/(?![/*]))++', re.S)
_ESCAPE = re.compile(r"\\(\r?\n[ \t]*|.)", re.DOTALL)
_ESCAPED = {"n": "\n", "t": "\t", "r": ""}


@dataclass
class Block:
    heading: list[str]
    """Its kind, its name and the classes that it inherits from, perhaps after `define`."""
    place: str
    fields: dict[str, list[str]] = field(default_factory=dict)
    """Each value as a flat list. A gap in a list is an empty word."""
    blocks: list["Block"] = field(default_factory=list)

    def text(self, key: str) -> str:
        return "".join(self.fields.get(key, ())).strip()


def parse(text: str, source: str) -> Block:
    """The whole file, as a block with no heading."""
    opened, words, line = [Block([], source)], list[str](), 1
    for token in (match[0] for match in _TOKEN.finditer(text)):
        line += token.count("\n")
        if token.startswith(("\n", "//", "/*")):
            continue
        if token == '"' or (token == "}" and len(opened) == 1):
            raise InputError(f"{source}:{line}: a quote or a brace before here has no partner. Save the file again.")
        if token not in ("{", ";", "}"):
            words.append(token)
            continue
        if (
            words.count("=") > 1
            or ("=" in words and words[1:2] != ["="])
            or (token != "{" and words and "=" not in words)
        ):
            raise InputError(
                f"{source}:{line}: a `;` or `=` is missing before here. Correct it, or save the file again."
            )
        if token == "{":
            opened[-1].blocks.append(block := Block([word for word in _flat(words) if word], f"{source}:{line}"))
            opened.append(block)
        elif words:
            value = list(_flat(words[2:]))
            if opened[-1].fields.setdefault(words[0].lower(), value) != value and opened[-1].heading[:1] == ["node"]:
                raise InputError(f"{source}:{line}: `{words[0]}` is given twice in one node. Remove one.")
        if token == "}":
            opened.pop()
        words = []
    if len(opened) > 1:
        raise InputError(f"{opened[-1].place}: this block has no closing brace. Is the file cut short?")
    return opened[0]


def _flat(tokens: list[str]) -> Iterator[str]:
    for before, token in zip(["", *tokens], tokens, strict=False):
        if (before, token) in (("(", ","), (",", ","), (",", ")")):
            yield ""
        elif token[0] == '"':
            yield _ESCAPE.sub(lambda mark: "" if "\n" in mark[1] else _ESCAPED.get(mark[1], mark[1]), token[1:-1])
        elif token not in ("(", ")", ","):
            yield token


def nodes_of(blocks: list[Block], needed: tuple[str, ...]) -> Iterator[tuple[str, Block]]:
    """Each node by name, with what it inherits. Its classes must agree on any `needed` field that it leaves to them."""
    classes: dict[str, Block] = {}
    for block in blocks:
        heading = block.heading[(defined := block.heading[:1] == ["define"]) :]
        if heading[:1] != ["node"]:
            continue
        if len(heading) < 2:
            raise InputError(f"{block.place}: this node has no name. Give it one.")
        inherited: dict[str, list[str]] = {}
        for base in heading[2:]:
            if base not in classes:
                raise InputError(f"{block.place}: '{base}' is not defined before here. {suggest(base, classes)}")
            for key, value in classes[base].fields.items():
                if inherited.setdefault(key, value) != value and key in needed and key not in block.fields:
                    raise InputError(f"{block.place}: '{heading[1]}' inherits two values of `{key}`. Give it its own.")
        whole = Block(heading, block.place, inherited | block.fields)
        if defined:
            classes[heading[1]] = whole
        else:
            yield heading[1], whole
