"""GraphML, as networkx, Gephi and yEd write it."""

from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element, SubElement

from causalrisk.errors import InputError
from causalrisk.formats.maps.reading import Reading, role_in
from causalrisk.formats.xml_text import parse_xml, writable, xml_document
from causalrisk.maps.cognitive_map import SIGNS, Arrow, CognitiveMap, Mention
from causalrisk.maps.signs import sign_in

_KEYS = {"label": "node", "role": "node", "sign": "edge", "strength": "edge", "person": "edge"}


def read(reading: Reading) -> Iterator[Arrow | Mention]:
    root = parse_xml(reading.data(), reading.path)
    keys = {key.get("id", ""): key for key in root.iter("key")}
    nodes = {node.get("id", ""): _data(node, keys) for node in root.iter("node") if node.find("graph") is None}
    names = reading.distinct({key: _first(data, "label", "name") or key for key, data in nodes.items()})
    edges = [(edge, _data(edge, keys)) for edge in root.iter("edge")]
    author = _first(edges[0][1], "person", "participant") if edges else ""
    if any(graph.get("edgedefault") == "undirected" for graph in root.iter("graph")):
        reading.warn(f"{reading.path}: the graph is undirected. Each link is read from its source to its target.")
    linked = {edge.get(end) for edge, _ in edges for end in ("source", "target")}
    for edge, data in edges:
        if missing := [end for end in (edge.get("source", ""), edge.get("target", "")) if end not in names]:
            raise InputError(
                f"{reading.path}: an edge names '{missing[0]}', which is a group or no node. Join it to a concept."
            )
        loose = next((text for key in ("label", "type") if sign_in(text := data.get(key, ""))), "")
        sign, strength = (
            _first(data, "sign", "polarity") or loose,
            _first(data, "strength", "weight", "influence", "value"),
        )
        person = _first(data, "person", "participant")
        yield reading.arrow(
            reading.path, names[edge.attrib["source"]], names[edge.attrib["target"]], sign, strength, person
        )
    for key, data in nodes.items():
        if (role := role_in([data.get("role", ""), data.get("type", "")])) or key not in linked:
            first = next(
                (_first(d, "person", "participant") for e, d in edges if key in (e.get("source"), e.get("target"))),
                author,
            )
            yield Mention(names[key], role, first)


def _first(data: Mapping[str, str], *keys: str) -> str:
    return next((data[key] for key in keys if data.get(key)), "")


def _data(element: Element, keys: Mapping[str, Element]) -> dict[str, str]:
    """An element's attributes by their names in lower case, with yEd's drawn label as `label`."""
    values = {
        name: key.findtext("default") or ""
        for name, key in keys.items()
        if key.get("for", "all") in (element.tag, "all")
    }
    values |= {item.get("key", ""): item.text or "" for item in element.findall("data")}
    data = {
        (keys[name].get("attr.name", name) if name in keys else name).lower(): text.strip()
        for name, text in values.items()
    }
    drawn = [label.text.strip() for label in element.iter(f"{element.tag}label") if label.text and label.text.strip()]
    return data | ({"label": drawn[0]} if drawn else {})


def write(cognitive_map: CognitiveMap) -> str:
    """An edge for each person's link."""
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for name, owner in _KEYS.items():
        SubElement(
            root,
            "key",
            {"id": name, "for": owner, "attr.name": name, "attr.type": "double" if name == "strength" else "string"},
        )
    graph, ids = (
        SubElement(root, "graph", edgedefault="directed"),
        {name: f"n{i}" for i, name in enumerate(cognitive_map.concepts)},
    )

    def add(tag: str, attributes: dict[str, str], **data: object) -> None:
        element = SubElement(graph, tag, attributes)
        for key in (key for key, value in data.items() if value not in (None, "")):
            SubElement(element, "data", key=key).text = writable(str(data[key]))

    for name, role in cognitive_map.concepts.items():
        add("node", {"id": ids[name]}, label=name, role=role)
    order = {person: index for index, person in enumerate(cognitive_map.people)}
    for a in sorted(
        (arrow for link in cognitive_map.links for arrow in link.arrows), key=lambda arrow: order[arrow.person]
    ):
        add(
            "edge",
            {"source": ids[a.cause], "target": ids[a.effect]},
            sign=SIGNS[a.sign],
            strength=a.strength,
            person=a.person,
        )
    return xml_document(root)
