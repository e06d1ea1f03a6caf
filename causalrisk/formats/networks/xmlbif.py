"""XMLBIF 0.3, and the tags of 0.2. In a table the node's own states change fastest, then those of its last parent."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from causalrisk.errors import InputError
from causalrisk.formats.networks import unbbayes
from causalrisk.formats.networks.identifiers import PROPERTY, plain_text, renamed
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode, numbers
from causalrisk.formats.xml_text import parse_xml, text_of, xml_document
from causalrisk.model.parsing.names import SUM_SLACK
from causalrisk.model.tables import DriverTable


def _texts(element: Element, *tags: str) -> list[str]:
    return [(child.text or "").strip() for child in element if child.tag in tags]


def read(data: bytes, source: str) -> ParsedNetwork:
    if unbbayes.wrote(root := parse_xml(data, source)):
        return unbbayes.read(root, source)
    networks = list(root.iter("network"))
    if len(networks) != 1:
        raise InputError(f"{source}: XMLBIF holds one NETWORK, and this file has {len(networks)}. Export one network.")
    found = ParsedNetwork(source, text_of(network := networks[0], "name"))
    for variable in network.iter("variable"):
        node = found.add(text_of(variable, "name"), ParsedNode(source, _texts(variable, "outcome", "value")))
        if (kind := (text_of(variable, "type") or variable.get("type", "nature")).lower()) not in _CHANCE:
            node.unsupported = kind
        for text in _texts(variable, "property"):
            found.observe(text_of(variable, "name"), text)
            key, _, value = text.partition("=")
            node.kept = value.strip() if key.strip() == PROPERTY else node.kept
    for definition in (element for element in network.iter() if element.tag in ("definition", "probability")):
        if (node := found.node(name := text_of(definition, "for"), source)).chances is not None:
            raise InputError(f"{source}: '{name}' has a second table. Remove one.")
        node.parents = _texts(definition, "given")
        if len(_texts(definition, "table")) > 1 or _texts(definition, "entry", "default"):
            node.unsupported = "several tables, or a table in parts"
        elif (table := definition.find("table")) is not None:
            node.chances = numbers(" ".join(table.itertext()).replace(",", " ").split(), name, source)
            if definition.tag == "probability" and node.parents and not node.unsupported:
                _from_old_order(node)
    return found


def _from_old_order(node: ParsedNode) -> None:
    """Before 0.3, JavaBayes has the node's own states change slowest. Other tools do not, so the sums must agree."""
    if node.chances is None or not node.states or not node.chances.size or node.chances.size % len(node.states):
        return
    old, new = node.chances.reshape(len(node.states), -1).T, node.chances.reshape(-1, len(node.states))
    with np.errstate(all="ignore"):
        old_fits, new_fits = (bool((abs(rows.sum(axis=1) - 1) <= SUM_SLACK).all()) for rows in (old, new))
    if old_fits and (not new_fits or np.array_equal(old, new)):
        node.chances = old.ravel()
    else:
        node.unsupported = "a table of XMLBIF before 0.3, whose order differs between tools"


_CHANCE = ("nature", "chance", "discrete")


def write(tables: Sequence[DriverTable], title: str) -> str:
    root = Element("BIF", VERSION="0.3")
    network, nodes = SubElement(root, "NETWORK"), renamed(tables, plain_text, plain_text)

    def add(parent: Element, tag: str, *texts: str) -> None:
        for text in texts:
            SubElement(parent, tag).text = text

    add(network, "NAME", plain_text(title or "network"))
    for node in nodes:
        add(variable := SubElement(network, "VARIABLE", TYPE="nature"), "NAME", node.table.name)
        add(variable, "OUTCOME", *node.table.states)
        add(variable, "PROPERTY", *([f"{PROPERTY} = {node.kept}"] if node.kept else []))
    for table in (node.table for node in nodes):
        add(definition := SubElement(network, "DEFINITION"), "FOR", table.name)
        add(definition, "GIVEN", *table.parents)
        add(definition, "TABLE", " ".join(map(repr, table.chances.ravel().tolist())))
    return xml_document(root)
