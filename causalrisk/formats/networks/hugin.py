"""Hugin's NET language. In `data` the node's own states change fastest, then those of its last parent.

Hugin scales each row to sum to 1, and takes a potential with no `data` as even.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

from causalrisk.arrays import FloatArray
from causalrisk.errors import InputError, Notice, listing
from causalrisk.formats.files import decode
from causalrisk.formats.networks.identifiers import PROPERTY, identifier, renamed
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode, numbers
from causalrisk.model.tables import DriverTable

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|(?:%|//)[^\n]*|/\*.*?(?:\*/|\Z)|\n|[(){};=|]|[^\s(){};=|",%]+|"', re.DOTALL)
_BARE_STATES = re.compile(r'^( *states = \()([^"\\\n]*)(?= \);$)', re.MULTILINE)
"""aGrUM leaves out the quotes, even around `[0;5[`."""
_BRACKETED = re.compile(
    r"^[ \t]*(?:\w+ )?(?:node|decision|utility) +(\w[^\s(){}]*+\([^{}\n%]*\)\w*)\s*\{", re.MULTILINE
)
"""UnBBayes allows names such as `Cost(EUR)`."""
_NEEDED = ("states", "data")
_KINDS = {
    "continuous": "continuous",
    "decision": "decision",
    "utility": "utility",
    "function": "function",
    "instance": "instance of another class",
    "temporal": "temporal",
}
_Attributes = dict[str, list[str]]


def _blocks(text: str, source: str) -> Iterator[tuple[list[str], str, _Attributes]]:
    """Each block's heading, place and attributes, without their brackets. A `class` is read as its contents."""
    text = _BARE_STATES.sub(lambda found: found[1] + " ".join(f'"{state}"' for state in found[2].split()), text)
    names = sorted(set(_BRACKETED.findall(text)), key=len, reverse=True)
    tokens = re.compile("|".join([*map(re.escape, names), _TOKEN.pattern]), re.DOTALL)
    line = start = 1
    in_class = False
    heading: list[str] | None = None
    words: list[str] = []
    attributes: _Attributes = {}
    for token in (match[0] for match in tokens.finditer(text)):
        line += token.count("\n")
        if token.startswith(("%", "\n", "//", "/*")):
            continue
        if token == '"' or (token == "{" and heading):
            raise InputError(f"{source}:{line}: a quote or a brace before here is not closed. Close it.")
        start = start if words or heading else line
        if token == "{":
            in_class |= words[:1] == ["class"]
            heading, words, attributes = None if words[:1] == ["class"] else words or [""], [], {}
        elif token == "}" or (token == ";" and not (heading is None and "instance" in words[:1])):
            in_class &= token != "}" or heading is not None
            if heading and _is_muddled(words, attributes):
                raise InputError(f"{source}:{line}: a `;` is missing before here, or a line is repeated. Correct it.")
            if heading and "=" in words[1:2]:
                attributes[words[0]] = [word for word in words[2:] if word not in ("(", ")")]
            if heading and token == "}":
                yield heading, f"{source}:{start}", attributes
                heading = None
            words = []
        else:
            words.append(token)
    begun = any(keyword.startswith(word) for word in words[:1] for keyword in ("node", "potential", *_KINDS))
    if heading or in_class or begun or {"node", "potential"} & set(words):
        raise InputError(f"{source}:{start}: this block has no closing brace. Is the file cut short?")


def _is_muddled(words: list[str], attributes: _Attributes) -> bool:
    """Whether the states or the table are given twice, or run together with another attribute."""
    keys = [word for word, after in itertools.pairwise(words) if after == "="]
    return any(key in _NEEDED and (len(keys) > 1 or key != words[0] or key in attributes) for key in keys)


def _text(token: str) -> str:
    return (
        re.sub(r'\\(["\\nt])', lambda mark: {"n": "\n", "t": "\t"}.get(mark[1], mark[1]), token[1:-1])
        if token[:1] == '"'
        else token
    )


def _attribute(attributes: _Attributes, key: str) -> str:
    return "".join(map(_text, attributes.get(key, ()))).strip()


def _states(attributes: _Attributes) -> list[str]:
    """Numbered and interval nodes may leave their labels empty."""
    states, values = list(map(_text, attributes.get("states", ()))), attributes.get("state_values", [])
    if not any(states) and values:
        interval = attributes.get("subtype") == ["interval"]
        return [f"{low} - {high}" for low, high in itertools.pairwise(values)] if interval else values
    return ["false", "true"] if not any(states) and attributes.get("subtype") == ["boolean"] else states


def read(data: bytes, source: str) -> ParsedNetwork:
    found, blocks = ParsedNetwork(source, weights=True), list(_blocks(decode(data, source), source))
    outputs: dict[str, str] = {}
    for heading, place, attributes in blocks:
        if heading[0] == "net":
            found.title = _attribute(attributes, "name")
        elif heading[0] == "instance" and len(heading) > 1:
            outputs |= dict.fromkeys((a for a, b in itertools.pairwise(heading) if b == "="), heading[1])
            found.add(heading[1], ParsedNode(place, unsupported=_KINDS["instance"]))
        elif heading[0] != "potential":
            kind = next((_KINDS[word] for word in heading[:-1] if word in _KINDS), "")
            if not kind and "node" not in heading[-2:-1]:
                raise InputError(f"{place}: a block starts with '{' '.join(heading)[:40]}'. Is this a Hugin network?")
            label, note, kept = (_attribute(attributes, key) for key in ("label", "HR_Desc", PROPERTY))
            node = ParsedNode(place, _states(attributes), label=label, note=note, kept=kept, unsupported=kind)
            found.add(heading[-1], node)
    for heading, place, attributes in (block for block in blocks if block[0][0] == "potential"):
        names = [word for word in heading[1:] if word not in ("(", ")")]
        own = list(itertools.takewhile("|".__ne__, names))
        if len(own) != 1:
            raise InputError(f"{place}: a potential must be of one node, as in `potential (a | b c)`. Split it.")
        if (node := found.node(own[0], place)).chances is not None:
            raise InputError(f"{place}: '{own[0]}' has a second potential. Remove one.")
        node.place, node.parents = (
            place,
            [name if name in found.nodes else outputs.get(name, name) for name in names[2:]],
        )
        if "data" in attributes and not node.unsupported:
            node.chances = numbers(attributes["data"], own[0], place)
        elif any(attributes.get("model_data", ())):
            node.unsupported = node.unsupported or "an expression with no table"
    _refuse_if_cut(found, {word for heading, _, _ in blocks if heading[0] == "potential" for word in heading[1:]})
    if even := [name for name, node in found.nodes.items() if node.chances is None and not node.unsupported]:
        for name in even:
            found.nodes[name].chances = table = found.empty_table(name)
            table[...] = 1 / max(table.shape[-1], 1)
        found.warnings.append(
            Notice(
                f"{source}: there is no table for {listing(map(repr, even))}, so all states are equally likely. "
                "Check that the file is whole.",
                "input",
            )
        )
    return found


def _refuse_if_cut(found: ParsedNetwork, mentioned: set[str]) -> None:
    """Potentials come last and hold the links, so a file cut between them would read as another network."""
    if lost := [repr(name) for name, node in found.nodes.items() if name not in mentioned and not node.unsupported]:
        raise InputError(
            f"{found.source}: no potential mentions {listing(lost)}. Is the file cut short? Fetch it again, or give "
            "each a potential."
        )


def _nested(chances: FloatArray) -> str:
    return (
        f"({' '.join(map(repr, chances.tolist()))})"
        if chances.ndim == 1
        else "(" + "\n    ".join(map(_nested, chances)) + ")"
    )


def write(tables: Sequence[DriverTable], title: str) -> str:
    nodes = renamed(
        tables, identifier, lambda state: state if re.fullmatch(r"[\w.<>+-]+", state, re.ASCII) else identifier(state)
    )
    lines = ["net", "{", *([f'  name = "{identifier(title)}";'] if title else []), "}"]
    for node in nodes:
        table, states = node.table, " ".join(f'"{state}"' for state in node.table.states)
        label = table.label if re.fullmatch(r"[\w .,'/-]+", table.label) else table.name
        lines += [f"node {table.name}", "{", f"  states = ({states});", f'  label = "{label}";']
        lines += [f'  {PROPERTY} = "{node.kept}";', "}"] if node.kept else ["}"]
    for table in (node.table for node in nodes):
        given = f" | {' '.join(table.parents)}" if table.parents else ""
        lines += [f"potential ({table.name}{given})", "{", f"  data = {_nested(table.chances)};", "}"]
    return "\n".join(lines) + "\n"
