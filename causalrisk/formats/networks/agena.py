"""AgenaRisk's .cmpx, by its nodes' ids. A stored table has a row for each state of the node, and a column for each
combination of its parents, in the order of their links and with the last changing fastest.
With `pvalues: column` it is listed column by column."""

from collections import Counter
from typing import Any

from causalrisk.errors import InputError
from causalrisk.formats.files import decode
from causalrisk.formats.json_text import parse_json
from causalrisk.formats.networks.agena_quantities import add_quantities, ends_of
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode, numbers
from causalrisk.model.literals import parse_number

_USUAL_STATES = {
    "Boolean": ["False", "True"],
    "Labelled": ["False", "True"],
    "Ranked": ["Very Low", "Low", "Medium", "High", "Very High"],
}
_Names = dict[tuple[Any, Any], str]
"""Our name for each network's id and node's id."""


def read(data: bytes, source: str) -> ParsedNetwork:
    document = parse_json(decode(data, source), source)
    try:
        return _read(document.get("model", document), ParsedNetwork(source, weights=True))
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        lacking = f" (it lacks {error})" if isinstance(error, KeyError) else ""
        raise InputError(f"{source}: this is not an AgenaRisk model{lacking}. Save it again as .cmpx.") from None


def _read(model: Any, found: ParsedNetwork) -> ParsedNetwork:
    nodes = [(network["id"], node) for network in model["networks"] for node in network["nodes"]]
    uses = Counter(node["id"] for _, node in nodes)
    names = {
        (net, node["id"]): str(node["id"]) if uses[node["id"]] == 1 else f"{net}.{node['id']}" for net, node in nodes
    }
    found.title = " and ".join(str(network.get("name") or network["id"]) for network in model["networks"])
    for net, node in nodes:
        found.add(names[net, node["id"]], _node(node, found.source))
    for network in model["networks"]:
        for link in network.get("links", ()):
            child = found.nodes[names[network["id"], link["child"]]]
            child.parents = [*child.parents, names[network["id"], link["parent"]]]
    for link in model.get("links", ()):
        found.nodes[names[link["targetNetwork"], link["targetNode"]]].unsupported = "an input from another network"
    setups = {names[net, n["id"]]: {"type": "Boolean", **n.get("configuration", {}), "id": n["id"]} for net, n in nodes}
    simulated = {name for name, setup in setups.items() if setup.get("simulated")}
    for name, setup in setups.items():
        if not found.nodes[name].unsupported and simulated.isdisjoint([name, *found.nodes[name].parents]):
            _read_table(setup, found.nodes[name])
    add_quantities(setups, found)
    for scenario in model.get("dataSets", ()):
        found.scenarios[str(scenario["id"])] = dict(
            _finding(item, names, found)
            for item in scenario.get("observations", ())
            if not _is_default(item, setups[names[item["network"], item["node"]]])
        )
    return found


def _node(node: Any, source: str) -> ParsedNode:
    setup = node.get("configuration", {})
    states = list(map(str, setup.get("states") or _USUAL_STATES.get(setup.get("type", "Boolean"), ())))
    note = str(node.get("description") or "")
    return ParsedNode(source, states, label=str(node.get("name") or ""), note="" if note == "New Node" else note)


def _read_table(setup: Any, node: ParsedNode) -> None:
    table = setup.get("table", {})
    if not table.get("probabilities"):
        node.unsupported = "an expression with no table"
    elif table.get("nptCompiled") is False and table.get("type") != "Manual":
        node.unsupported = "an expression whose stored table is out of date"
    else:
        rows = [row if isinstance(row, list) else [row] for row in table["probabilities"]]
        columns = rows if table.get("pvalues") == "column" else list(zip(*rows, strict=True))
        if any(len(column) != len(node.states) for column in columns):
            raise InputError(
                f"{node.place}: the table of '{setup['id']}' needs a row for each of its {len(node.states)} states. "
                "Correct it."
            )
        node.chances = numbers((p for column in columns for p in column), setup["id"], node.place)


def _is_default(observation: Any, setup: Any) -> bool:
    """Whether a scenario sets a constant to the value that it has anyway."""
    usual = [float(c["value"]) for c in setup.get("variables", ()) if c["name"] == observation.get("constantName")]
    return bool(usual) and usual == [parse_number(str(entry["value"])) for entry in observation["entries"]]


def _finding(observation: Any, names: _Names, found: ParsedNetwork) -> tuple[str, dict[int, float] | float]:
    """A node and the weights of its states, or its value. Any other finding names no node, and voids its scenario."""
    name = names[observation["network"], observation["node"]]
    if observation.get("constantName"):
        return str(observation["constantName"]), {}
    values = [parse_number(str(entry["value"])) for entry in observation["entries"]]
    if found.nodes[name].quantity and len(values) == 1 and values[0] is not None:
        return name, values[0]
    weights = {}
    for entry in observation["entries"]:
        if (index := _position(str(entry["value"]), list(found.nodes[name].states))) is None:
            return f"{name} = {entry['value']}", {}
        weights[index] = float(entry.get("weight", 1))
    possible = {index: weight for index, weight in weights.items() if weight > 0}
    return name if possible else f"{name} in no state", possible


def _position(value: str, states: list[str]) -> int | None:
    """A state by its name, or the last interval that holds a number."""
    if value in states or (number := parse_number(value)) is None:
        return states.index(value) if value in states else None
    for index in reversed(range(len(states))):
        if (ends := ends_of(states[index])) and ends[0] <= number <= ends[1]:
            return index
    return None
