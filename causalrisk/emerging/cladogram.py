"""A shortest tree with the gains and losses on its branches."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from causalrisk.emerging.fitch import Row, Tree, members, subtrees
from causalrisk.emerging.search import Shortest


@dataclass(frozen=True)
class EventMatrix:
    """Each loss event's characteristics.

    Attributes
    ----------
    characteristics : sequence of str
    rows : mapping of str to sequence
        For each event and characteristic: True, False, or None where it is not known.
    """

    characteristics: Sequence[str]
    rows: Mapping[str, Row]


@dataclass(frozen=True)
class Branch:
    """A clade, or with no `parts` one event."""

    events: tuple[str, ...]
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    depth: int
    """The changes from the ancestor to its end."""
    support: float
    """The share of the shortest trees that have this clade."""
    parts: tuple["Branch", ...] = ()

    @property
    def changes(self) -> int:
        return len(self.gained) + len(self.lost)

    def walk(self) -> Iterator["Branch"]:
        pending = [self]
        while pending:
            yield (branch := pending.pop())
            pending += reversed(branch.parts)


def cladogram(found: Shortest, alike: Sequence[Sequence[str]], characteristics: Sequence[str]) -> Branch:
    """`alike` holds the events of each leaf. A change stands as late as it can, and a branch with none dissolves."""
    tree, width = found.most_typical(), len(characteristics)
    inside, nodes = members(tree), [node for node, _ in subtrees(tree)]
    start: dict[int, tuple[int, int]] = {id(tree): (0, 0)}
    bare: dict[int, Branch] = {}

    def named(bits: int) -> tuple[str, ...]:
        return tuple(name for at, name in enumerate(characteristics) if bits >> at & 1)

    for node in nodes:
        before, depth = start[id(node)]
        possible = node.left.states | node.right.states if node.right else node.states
        gained, lost = ~before & ~possible & ((1 << width) - 1), before & ~(possible >> width)
        depth += (gained | lost).bit_count()
        bare[id(node)] = Branch((), named(gained), named(lost), depth, found.clades[inside[id(node)]] / found.count)
        start |= {id(child): (before ^ gained ^ lost, depth) for child in (node.left, node.right) if node.right}
    for node in reversed(nodes):
        bare[id(node)] = _filled(bare[id(node)], node, bare, alike)
    return bare[id(tree)]


def _filled(branch: Branch, node: Tree, done: Mapping[int, Branch], alike: Sequence[Sequence[str]]) -> Branch:
    if node.right:
        children = [done[id(node.left)], done[id(node.right)]]
    elif len(alike[node.left]) == 1:
        return replace(branch, events=tuple(alike[node.left]))
    else:
        children = [Branch((name,), (), (), branch.depth, 1.0) for name in alike[node.left]]
    parts = [part for child in children for part in ((child,) if child.changes else child.parts or (child,))]
    parts.sort(key=lambda part: (-len(part.events), -part.depth, part.events))
    return replace(branch, events=tuple(name for part in parts for name in part.events), parts=tuple(parts))


def newick(root: Branch) -> str:
    """Branch lengths are changes, and each clade's label is its support in percent."""
    text: dict[int, str] = {}
    for branch in reversed(list(root.walk())):
        name = " ".join(branch.events[0].split())
        name = name if re.fullmatch(r"[A-Za-z0-9.-]+", name) else "'" + name.replace("'", "''") + "'"
        inner = f"({','.join(text.pop(id(part)) for part in branch.parts)}){100 * branch.support:.0f}"
        text[id(branch)] = f"{inner if branch.parts else name}:{branch.changes}"
    return f"{text[id(root)]};"
