"""GeNIe's XDSL. In a table the node's own states change fastest, then those of its last parent.

Submodels only group nodes on screen, so their nodes are read with the rest.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from causalrisk.errors import InputError, Notice, listing, suggest
from causalrisk.formats.networks.identifiers import PROPERTY, identifier, plain_text, renamed
from causalrisk.formats.networks.noisy_max import Gate, add_gates
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode, numbers
from causalrisk.formats.xml_text import parse_xml, text_of, xml_document
from causalrisk.model.parsing.names import SUM_SLACK
from causalrisk.model.tables import DriverTable

_KINDS = {"mau": "utility", "noisyadder": "noisy adder", "equation": "an equation with no table"}


def read(data: bytes, source: str) -> ParsedNetwork:
    root = parse_xml(data, source)
    genie = root.find("extensions/genie")
    found = ParsedNetwork(source, root.get("id", "") if genie is None else genie.get("name", ""))
    shown = {node.get("id"): node for node in root.iterfind("extensions//node")}
    elements = root.findall("nodes/*")
    for element in elements:
        look = shown.get(name := element.get("id", ""), Element(""))
        node = ParsedNode(source, _states(element), text_of(element, "parents").split())
        node.label, node.note = text_of(look, "name"), text_of(look, "comment")
        node.kept = text_of(element, f"property[@id='{PROPERTY}']")
        node.unsupported = "" if element.tag in (*_TABLES, "noisymax") else _KINDS.get(element.tag, element.tag)
        if element.get("dynamic") == "plate":
            node.unsupported = "repeated over time"
        found.add(name, node)
    gates = {}
    for element in elements:
        node = found.nodes[name := element.get("id", "")]
        if any(found.node(other, source).unsupported for other in (name, *node.parents)):
            continue
        if element.tag == "noisymax":
            gates[name] = _noisy_max(element, name, found)
        else:
            _TABLES[element.tag](element, name, found)
    add_gates(gates, found)
    if genie is not None and genie.get("app", "").startswith("aGrUM"):
        _in_agrum_order(found)
    for case in root.iterfind("cases/case"):
        _read_case(case, found)
    return found


def _in_agrum_order(found: ParsedNetwork) -> None:
    """aGrUM (seen up to 3.3.1) lists the parents the other way round, so that the first changes fastest."""
    turned = {name: node for name, node in found.nodes.items() if len(node.parents) > 1}
    for node in turned.values():
        node.parents = node.parents[::-1]
    if turned:
        found.warnings.append(
            Notice(
                f"{found.source}: aGrUM wrote this file, and orders a table's rows unlike GeNIe. The tables of "
                f"{listing(map(repr, turned))} are read in aGrUM's order. To be sure, save the network as .bif.",
                "input",
            )
        )


def _states(element: Element) -> list[str]:
    """A node of intervals or numbers need not name its states."""
    states = [state.get("id", "") for state in element.iterfind("state")]
    edges = text_of(element, "intervals").split()
    return states if any(states) or not edges else [f"{a} - {b}" for a, b in itertools.pairwise(edges)]


def _position(state: str, name: str, found: ParsedNetwork) -> int:
    if state not in (states := found.node(name, found.source).states):
        raise InputError(f"{found.source}: '{name}' has no state '{state}'. {suggest(state, states)}")
    return states.index(state)


def _read_case(case: Element, found: ParsedNetwork) -> None:
    title = case.get("name") or "case"
    findings = found.scenarios[f"{title} ({len(found.scenarios) + 1})" if title in found.scenarios else title] = {}
    for item in case.iterfind("evidence"):
        node = found.nodes.get(name := item.get("node", ""))
        if node and item.get("state") in node.states:
            findings[name] = {_position(item.get("state", ""), name, found): 1.0}
        else:
            findings[f"{name} in a way that cannot be read"] = {}


def _plain(element: Element, name: str, found: ParsedNetwork) -> None:
    found.nodes[name].chances = numbers(text_of(element, "probabilities").split(), name, found.source)


def _deterministic(element: Element, name: str, found: ParsedNetwork) -> None:
    node, results = found.nodes[name], text_of(element, "resultingstates").split()
    if len(results) != (rows := math.prod(found.empty_table(name).shape[:-1])):
        raise InputError(f"{found.source}: '{name}' has {len(results)} resulting states, and needs {rows}. Add them.")
    node.chances = np.equal.outer([_position(state, name, found) for state in results], range(len(node.states))).astype(
        float
    )


def _noisy_max(element: Element, name: str, found: ParsedNetwork) -> Gate:
    """`parameters` has a row for each state of each parent, in the order of `strengths`, and last the leak's."""
    node = found.nodes[name]
    *sizes, count = found.shape(node)
    rows = numbers(text_of(element, "parameters").split(), name, found.source)
    strengths = numbers(text_of(element, "strengths").split(), name, found.source)
    ends = np.cumsum(sizes, dtype=int)
    orders = np.split(strengths, ends)[:-1]
    fits = count and len(rows) == (sum(sizes) + 1) * count and len(strengths) == sum(sizes) and (rows >= 0).all()
    fits = fits and (rows <= 1 + SUM_SLACK).all() and (abs(rows.reshape(-1, count).sum(axis=1) - 1) <= SUM_SLACK).all()
    if not fits or any(sorted(order) != list(range(len(order))) for order in orders):
        raise InputError(f"{found.source}: the noisy-MAX numbers of '{name}' do not fit its parents. Save it again.")
    *parts, (leak,) = np.split(rows.reshape(-1, count), ends)
    return Gate([part[np.argsort(order)] for part, order in zip(parts, orders, strict=True)], leak)


_TABLES = {"cpt": _plain, "deterministic": _deterministic}


def write(tables: Sequence[DriverTable], title: str) -> str:
    """GeNIe needs each node after its parents, and at least two states."""
    root = Element("smile", version="1.0", id=identifier(title or "network"), numsamples="10000")
    nodes = SubElement(root, "nodes")
    genie = SubElement(
        SubElement(root, "extensions"), "genie", version="1.0", app="causalrisk", name=plain_text(title or "network")
    )
    depth: dict[str, int] = {}
    filled: Counter[int] = Counter()
    for written in renamed(tables, identifier, identifier):
        table = written.table
        element = SubElement(nodes, "cpt", id=table.name)
        for state in table.states:
            SubElement(element, "state", id=state)
        if table.parents:
            SubElement(element, "parents").text = " ".join(table.parents)
        SubElement(element, "probabilities").text = " ".join(map(repr, table.chances.ravel().tolist()))
        if written.kept:
            SubElement(element, "property", id=PROPERTY).text = written.kept
        row = depth[table.name] = max((depth[parent] + 1 for parent in table.parents), default=0)
        left, top = 20 + 170 * filled[row], 20 + 110 * row
        filled[row] += 1
        SubElement(look := SubElement(genie, "node", id=table.name), "name").text = table.label
        SubElement(look, "interior", color="e5f6f7")
        SubElement(look, "outline", color="000080")
        SubElement(look, "font", color="000000", name="Arial", size="8")
        SubElement(look, "position").text = f"{left} {top} {left + 140} {top + 60}"
    return xml_document(root)
