"""The Bayesian Interchange Format, 0.15, as JavaBayes, bnlearn, pgmpy and aGrUM write it.

A `table` counts through the variables as they are declared, so the node's own states change slowest.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from causalrisk.errors import InputError, suggest
from causalrisk.formats.files import decode
from causalrisk.formats.networks.identifiers import PROPERTY, identifier, renamed
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode, numbers
from causalrisk.model.tables import DriverTable

_TEXT = r'"[^"\n]*"'
_COMMENT = re.compile(rf"{_TEXT}|\bproperty\b[^;\n]*|(?<![^\s;{{}}(),])//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_HEAD = re.compile(rf"(?:^|(?<=}}))[ \t;]*(network|variable|probability)\b((?:{_TEXT}|[^{{}};])*+)(\{{?)", re.MULTILINE)
_MARK = re.compile(rf"{_TEXT}|[{{}};]")
_TYPE = re.compile(r"type\s+(\w+)\s*(?:\[\s*(\d{1,9})\s*\])?\s*(?:\{(.*)\})?", re.DOTALL)

_Statements = list[tuple[str, str]]
"""Each with its place."""


def _blocks(text: str, source: str) -> Iterator[tuple[str, str, str, _Statements]]:
    """Each block's keyword, heading, place and statements. The format allows any text between blocks."""
    text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n") if found[0][0] == "/" else found[0], text)
    end = counted = 0
    line = 1

    def place(position: int) -> str:
        nonlocal line, counted
        line, counted = line + text.count("\n", counted, position), position
        return f"{source}:{line}"

    while head := _HEAD.search(text, end):
        at, depth, end = place(head.start()), 1, head.end()
        if not head[3] and end == len(text) and head[1] != "network":
            raise InputError(f"{at}: this block has no braces. Is the file cut short?")
        if not head[3]:
            continue
        statements = []
        for mark in _MARK.finditer(text, end):
            depth += (mark[0] == "{") - (mark[0] == "}")
            if (mark[0] == ";" and depth == 1) or not depth:
                if statement := text[end : mark.start()].lstrip():
                    statements.append((statement.rstrip(), place(mark.start() - len(statement))))
                end = mark.end()
            if not depth:
                break
        if depth:
            raise InputError(f"{at}: this block has no closing brace. Is the file cut short?")
        yield head[1], head[2].strip(), at, statements


def _words(text: str, count: int | None = None) -> list[str]:
    """Names between commas, or else between spaces."""
    if '"' in text:
        return [word.strip('"') for word in re.findall(rf"{_TEXT}|[^\s,|]+", text)]
    parts = [word.strip() for word in text.split(",") if word.strip()]
    return parts if len(parts) > 1 or len(parts) == count else text.replace(",", " ").split()


def read(data: bytes, source: str) -> ParsedNetwork:
    found, blocks = ParsedNetwork(source), list(_blocks(decode(data, source), source))
    for keyword, heading, place, statements in blocks:
        if keyword == "network" and heading.strip('"') != "unknown":
            found.title = heading.strip('"')
        elif keyword == "variable":
            _read_variable(name := heading.strip('"'), found.add(name, ParsedNode(place)), statements)
            for statement, _ in statements:
                found.observe(name, statement.removeprefix("property").strip())
    for keyword, heading, place, statements in blocks:
        if keyword == "probability":
            child, bar, rest = heading.removeprefix("(").removesuffix(")").strip().partition("|")
            name, *parents = _names(child.strip(), found) + _names(rest.strip(), found) * bool(bar) or [""]
            if (node := found.node(name, place)).chances is not None:
                raise InputError(f"{place}: '{name}' has a second table. Remove one.")
            node.parents, node.place = parents, place
            if not any(found.node(other, place).unsupported for other in (name, *parents)):
                _read_table(name, found, statements)
    return found


def _names(text: str, found: ParsedNetwork) -> list[str]:
    return [text] if text in found.nodes else _words(text)


def _read_variable(name: str, node: ParsedNode, statements: _Statements) -> None:
    for statement, place in statements:
        if (kind := _TYPE.match(statement)) and kind[1] != "discrete":
            node.unsupported = kind[1]
        elif kind:
            node.states = _words(kind[3] or "", count := int(kind[2]) if kind[2] else None)
            if count not in (None, len(node.states)):
                raise InputError(
                    f"{place}: '{name}' declares {count} states and lists {len(node.states)}. Correct one."
                )
        elif kept := re.fullmatch(rf"property\s+{PROPERTY}\s*=\s*(\S+)", statement):
            node.kept = kept[1]


def _read_table(name: str, found: ParsedNetwork, statements: _Statements) -> None:
    node = found.nodes[name]
    default = np.full(len(node.states), np.nan)
    table = node.chances = found.empty_table(name)
    positions = [{state: i for i, state in enumerate(found.nodes[parent].states)} for parent in node.parents]
    for statement, place in statements:
        if statement.startswith("property"):
            continue
        if not (entry := re.fullmatch(r"(table|default|\(.*\))([^)]*)", statement, re.DOTALL)):
            raise InputError(f"{place}: cannot read this line of the table of '{name}'. Write `(state) 0.1, 0.9;`.")
        values = numbers(entry[2].replace(",", " ").split(), name, place)
        if len(values) != (needed := table.size if entry[1] == "table" else len(node.states)):
            raise InputError(f"{place}: '{name}' has {len(values)} numbers here, and needs {needed}. Correct them.")
        if entry[1] == "table":
            part, values = table, values.reshape(max(len(node.states), 1), -1).T.reshape(table.shape)
        elif entry[1] == "default":
            part = default
        else:
            part = table[_row(_words(entry[1][1:-1], len(positions)), node.parents, positions, place)]
        if (~np.isnan(part) & (part != values)).any():
            raise InputError(f"{place}: '{name}' already has other numbers for this. Keep one set.")
        part[...] = values
    table[np.isnan(table).all(axis=-1)] = default


def _row(states: list[str], parents: Sequence[str], positions: list[dict[str, int]], place: str) -> tuple[int, ...]:
    if len(states) != len(parents):
        raise InputError(f"{place}: this row names {len(states)} states for {len(parents)} parents. Name one of each.")
    for state, parent, known in zip(states, parents, positions, strict=True):
        if state not in known:
            raise InputError(f"{place}: '{parent}' has no state '{state}'. {suggest(state, known)}")
    return tuple(known[state] for state, known in zip(states, positions, strict=True))


def write(tables: Sequence[DriverTable], title: str) -> str:
    nodes = renamed(tables, identifier, identifier)
    states = {node.table.name: node.table.states for node in nodes}
    lines = [f"network {identifier(title or 'unknown')} {{", "}"]
    for node in nodes:
        table = node.table
        lines += [
            f"variable {table.name} {{",
            f"  type discrete [ {len(table.states)} ] {{ {', '.join(table.states)} }};",
        ]
        lines += [f"  property {PROPERTY} = {node.kept} ;", "}"] if node.kept else ["}"]
    for table in (node.table for node in nodes):
        lines.append(f"probability ( {' | '.join(filter(None, [table.name, ', '.join(table.parents)]))} ) {{")
        rows = table.chances.reshape(-1, len(table.states)).tolist()
        for when, row in zip(itertools.product(*map(states.__getitem__, table.parents)), rows, strict=True):
            head = f"({', '.join(when)})" if when else "table"
            lines.append(f"  {head} {', '.join(map(repr, row))};")
        lines.append("}")
    return "\n".join(lines) + "\n"
