"""The two XML forms that UnBBayes calls XMLBIF. A node's own states change fastest, then those of its first parent."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from causalrisk.errors import InputError
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode, numbers
from causalrisk.formats.xml_text import text_of


def _each(element: Element, *paths: str) -> Iterator[Element]:
    return (child for path in paths for child in element.iterfind(path))


def wrote(root: Element) -> bool:
    return any(True for _ in _each(root, "network/variables/var[@name]", "network/variables/variable[@name]"))


def read(root: Element, source: str) -> ParsedNetwork:
    found = ParsedNetwork(source, text_of(root, "header/name"))
    for variable in _each(root, "network/variables/*"):
        states = [state.get("name", (state.text or "").strip()) for state in _each(variable, "state", "statename")]
        node = ParsedNode(source, states, label=text_of(variable, "description") or text_of(variable, "label"))
        if (kind := variable.get("type", "discrete").lower()) not in ("discrete", "discreteprobabilistic"):
            node.unsupported = kind
        found.add(variable.get("name", ""), node)
    for table in _each(root, "network/conditionaldistributionset/*", "network/potential/pot"):
        name = next(_each(table, "owner", "private"), table).get("name", "")
        if (node := found.node(name, source)).chances is not None:
            raise InputError(f"{source}: '{name}' has a second table. Remove one.")
        node.parents = [parent.get("name", "") for parent in _each(table, "parents/*", "condset/*")][::-1]
        if not node.unsupported:
            node.chances = numbers((cell.text or "" for cell in _each(table, "cpt/*", "dpis/*")), name, source)
    return found
