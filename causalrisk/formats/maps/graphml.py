"""GraphML, as networkx, Gephi and yEd write it."""

from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element, SubElement

from causalrisk.errors import InputError
from causalrisk.formats.maps import drawing
from causalrisk.formats.maps.reading import Reading, first_of, role_in
from causalrisk.formats.xml_text import parse_xml, writable, xml_document
from causalrisk.maps.cognitive_map import SIGNS, Arrow, CognitiveMap, Mention
from causalrisk.maps.signs import sign_in

_KEYS = {"label": "node", "role": "node", "sign": "edge", "strength": "edge", "person": "edge"}
_POINTED = ("standard", "delta", "white_delta", "plain", "concave", "convex", "short")


def read(reading: Reading) -> Iterator[Arrow | Mention]:
    root = parse_xml(reading.data(), reading.path)
    keys = {key.get("id", ""): key for key in root.iter("key")}
    nodes = {node.get("id", ""): _data(node, keys) for node in root.iter("node") if node.find("graph") is None}
    names = reading.distinct({key: first_of(data, "label", "name") or key for key, data in nodes.items()})
    edges = [(edge, _data(edge, keys)) for edge in root.iter("edge")]
    author = first_of(edges[0][1], "person", "participant") if edges else ""
    if any(graph.get("edgedefault") == "undirected" for graph in root.iter("graph")):
        reading.warn(f"{reading.path}: the graph is undirected. Each link is read from its source to its target.")
    linked = {edge.get(end) for edge, _ in edges for end in ("source", "target")}
    lines = []
    for edge, data in edges:
        source, target = edge.get("source", ""), edge.get("target", "")
        if missing := [end for end in (source, target) if end not in names]:
            raise InputError(
                f"{reading.path}: an edge names '{missing[0]}', which is a group or no node. Join it to a concept."
            )
        labels = [(label.text or "").strip() for label in edge.iter("edgelabel")] or [data.get("label", "")]
        loose = drawing.sign_label(filter(sign_in, [*labels, data.get("type", "")]))
        sign, strength = first_of(data, "sign", "polarity"), first_of(data, "strength", "weight", "influence", "value")
        person = first_of(data, "person", "participant")
        lines.append(drawing.Line(source, target, sign or loose, _heads(edge), strength, person))
    is_drawn = next(root.iter("edgelabel"), None) is not None
    signed = drawing.without_step_numbers(lines, reading.path, reading) if is_drawn else lines
    yield from drawing.arrows_of(signed, names, reading.path, reading)
    for key, data in nodes.items():
        if (role := role_in([data.get("role", ""), data.get("type", "")])) or key not in linked:
            first = next(
                (first_of(d, "person", "participant") for e, d in edges if key in (e.get("source"), e.get("target"))),
                author,
            )
            yield Mention(names[key], role, first)


def _heads(edge: Element) -> tuple[int, int]:
    """yEd draws the heads apart from an edge's source and target, and people go by what they see."""
    if (drawn := next(edge.iter("arrows"), None)) is None:
        return drawing.NO_HEAD, drawing.NO_HEAD if edge.get("directed") == "false" else drawing.POINT
    at_source, at_target = (
        drawing.NO_HEAD if kind == "none" else drawing.POINT if kind in _POINTED else drawing.ORNAMENT
        for kind in (drawn.get("source", "none"), drawn.get("target", "none"))
    )
    return at_source, at_target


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
