"""Netica's .dne. In `probs`, nested or flat, the node's own states change fastest, then those of its last parent.

A continuous node is read by its `levels`, as Netica compiles it. An equation counts only through its stored table.
"""

import itertools
import math

from causalrisk.errors import InputError, Notice, listing, suggest
from causalrisk.formats.files import decode
from causalrisk.formats.networks.dnet import Block, nodes_of, parse
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode, numbers

_NEEDED = ("kind", "discrete", "states", "statetitles", "numstates", "levels", "parents", "probs", "functable")
_KINDS = {"NATURE": "", "ASSUME": "constant", "DISCONNECTED": "a disconnected link"}
_GAPS = {"@undef", "@imposs", "*", ""}


def read(data: bytes, source: str) -> ParsedNetwork:
    file = parse(decode(data, source), source)
    nets = [block for block in file.blocks if block.heading[:1] == ["bnet"]]
    if len(nets) != 1:
        raise InputError(f"{source}: a Netica file needs one `bnet`, and this has {len(nets)}. Save one net as .dne.")
    found = ParsedNetwork(source, nets[0].text("title") or "".join(nets[0].heading[1:2]))
    blocks = list(nodes_of(file.blocks + nets[0].blocks, _NEEDED))
    for name, block in blocks:
        found.add(name, _node(name, block))
    _drop_constants(found)
    held = {name: block for name, block in blocks if name in found.nodes}
    for name, block in held.items():
        node = found.nodes[name]
        if not any(found.node(other, node.place).unsupported for other in (name, *node.parents)):
            _read_table(name, block, found)
        _read_finding(name, block, found)
    stale = [repr(name) for name, block in held.items() if block.text("equation") and block.text("eqndirty") == "TRUE"]
    if stale:
        words = f"the equations of {listing(stale)} changed after their tables were built. The tables are used."
        found.warnings.append(Notice(f"{source}: {words}", "input"))
    return found


def _node(name: str, block: Block) -> ParsedNode:
    parents = block.fields.get("parents", [])
    node = ParsedNode(block.place, _states(name, block), [parent for parent in parents if parent])
    node.label, node.note = block.text("title"), block.text("comment")
    kind, table = block.text("kind").upper() or "NATURE", block.fields.get("probs") or block.fields.get("functable")
    reasons = {
        _KINDS.get(kind, kind.lower()): kind != "NATURE",
        _KINDS["DISCONNECTED"]: kind == "DISCONNECTED" or not all(parents),
        "repeated over time": any(delay.strip("0.") for delay in block.fields.get("delays", ())),
        "continuous, with no levels": not node.states and _is_continuous(block),
        "an equation with no table" if block.text("equation") else "no table": not table,
        "a table with undefined entries": not _GAPS.isdisjoint(table or ()),
    }
    node.unsupported = next((reason for reason, holds in reasons.items() if holds and reason), "")
    return node


def _is_continuous(block: Block) -> bool:
    return block.text("discrete").upper() == "FALSE"


def _states(name: str, block: Block) -> list[str]:
    """By their names, or else their titles, their levels or their positions."""
    levels = block.fields.get("levels", [])
    if _is_continuous(block):
        levels = [low if low == high else f"{low} - {high}" for low, high in itertools.pairwise(levels)]
    namings = [names for names in (block.fields.get("states"), block.fields.get("statetitles"), levels) if names]
    if not namings and (count := block.text("numstates")).isdecimal() and len(count) < 5:
        return [""] * int(count)
    if namings and levels and len(levels) != len(namings[0]):
        raise InputError(
            f"{block.place}: the levels of '{name}' do not fit its {len(namings[0])} states. Correct them."
        )
    return [next(filter(None, names), "") for names in itertools.zip_longest(*namings)][
        : len(namings[0]) if namings else 0
    ]


def _drop_constants(found: ParsedNetwork) -> None:
    """Captions and the constants of equations are nodes in the file. With no links, they change no chance."""
    parents = {parent for node in found.nodes.values() for parent in node.parents}
    idle = [name for name, node in found.nodes.items() if node.unsupported == "constant" and name not in parents]
    for name in idle:
        del found.nodes[name]
    if idle:
        words = f"the constants and captions {listing(map(repr, idle))} are left out. No stored table depends on them."
        found.warnings.append(Notice(f"{found.source}: {words}", "input"))


def _read_table(name: str, block: Block, found: ParsedNetwork) -> None:
    node = found.nodes[name]
    if block.fields.get("probs"):
        node.chances = numbers(block.fields["probs"], name, node.place)
        return
    results, table = block.fields["functable"], found.empty_table(name)
    if len(results) != (rows := math.prod(table.shape[:-1])):
        raise InputError(
            f"{node.place}: the functable of '{name}' has {len(results)} entries, and needs {rows}. Add them."
        )
    positions = {result: _position(result, name, block, node) for result in dict.fromkeys(results)}
    node.chances = table.reshape(rows, len(node.states))
    node.chances[...] = 0
    node.chances[range(rows), [positions[result] for result in results]] = 1


def _position(word: str, name: str, block: Block, node: ParsedNode) -> int:
    """A state by its name, by `#position`, or by a number. An interval holds its lower end, and the highest both."""
    if word in (names := block.fields.get("states", [])):
        return names.index(word)
    if word in (marks := [f"#{index}" for index in range(len(node.states))]):
        return marks.index(word)
    if (levels := block.fields.get("levels")) and word.lstrip("+-.")[:1] in tuple("0123456789I"):
        value, *edges = numbers([word, *levels], name, node.place).tolist()
        spans = (
            [sorted(pair) for pair in itertools.pairwise(edges)] if _is_continuous(block) else [[e, e] for e in edges]
        )
        fits = [(low != high, value == high, at) for at, (low, high) in enumerate(spans) if low <= value <= high]
        if fits:
            return min(fits)[-1]
    raise InputError(f"{node.place}: '{name}' has no state '{word}'. {suggest(word, node.states)}")


def _read_finding(name: str, block: Block, found: ParsedNetwork) -> None:
    node, word = found.nodes[name], block.text("evidence") or block.text("value")
    if node.unsupported and (word or block.text("likelihood")):
        found.saved[name] = {}
    elif word:
        found.saved[name] = {_position(word, name, block, node): 1.0}
    elif block.text("likelihood"):
        weights = numbers(block.fields["likelihood"], name, node.place)
        if len(weights) != len(node.states) or not (weights.min() >= 0 and 0 < weights.max() < math.inf):
            raise InputError(f"{node.place}: the likelihood of '{name}' needs a weight for each state. Correct it.")
        found.saved[name] = {index: weight for index, weight in enumerate(weights.tolist()) if weight}
