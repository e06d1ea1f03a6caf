"""Models to and from the objects of pgmpy and networkx."""

from typing import TYPE_CHECKING, Any

from causalrisk.analysis.pgmpy_network import pgmpy_network
from causalrisk.errors import InputError
from causalrisk.formats.networks.export import tables_of
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode, to_model
from causalrisk.model import Model
from causalrisk.model.arguments import whole_numbers
from causalrisk.model.model import linked_nodes

if TYPE_CHECKING:
    from networkx import DiGraph


@whole_numbers("loss_bins")
def to_pgmpy(model: Model, *, loss_bins: int | None = None) -> Any:
    """The drivers as a pgmpy network. Warnings say what its tables cannot hold.

    Parameters
    ----------
    model : Model
    loss_bins : int, optional
        Add the losses too, each in up to so many bins.

    Returns
    -------
    pgmpy.models.DiscreteBayesianNetwork

    Examples
    --------
    >>> cr.to_pgmpy(cr.load("payments.yaml")).check_model()
    True
    """
    tables = tables_of(model, loss_bins)
    try:
        return pgmpy_network(tables)
    except ImportError:
        raise InputError("to_pgmpy needs pgmpy, which cannot be imported. Install it with pip.") from None


def from_pgmpy(network: Any, *, skip_unsupported: bool = False) -> Model:
    """A model from a pgmpy network. Names and states become text.

    Parameters
    ----------
    network : pgmpy.models.DiscreteBayesianNetwork
    skip_unsupported : bool, optional
        Leave out the nodes that have no discrete table, with a warning, rather than refuse the network.

    Returns
    -------
    Model

    Examples
    --------
    >>> cr.from_pgmpy(cr.to_pgmpy(cr.load("payments.yaml")))
    <Model: 15 drivers, 0 losses>
    """
    if not hasattr(network, "get_cpds"):
        raise InputError(f"from_pgmpy needs a pgmpy DiscreteBayesianNetwork, and was given a {type(network).__name__}.")
    found, tables = ParsedNetwork("the pgmpy network"), {cpd.variable: cpd for cpd in network.get_cpds()}
    for name in network.nodes:
        node = found.add(str(name), ParsedNode(found.source))
        if not hasattr(cpd := tables.get(name), "state_names") or cpd is None:
            node.unsupported = "no discrete table"
            continue
        parents, values = cpd.variables[1:], cpd.get_values().T.reshape(*cpd.cardinality[1:], -1)
        for axis, parent in enumerate(parents):  # each table has its own list of a parent's states
            own, seen = getattr(tables.get(parent), "state_names", cpd.state_names)[parent], cpd.state_names[parent]
            if set(own) == set(seen):
                values = values.take([seen.index(state) for state in own], axis)
            elif seen != list(range(len(seen))):
                raise InputError(
                    f"{found.source}: '{name}' and '{parent}' name the latter's states differently. Match them."
                )
        node.states, node.parents, node.chances = list(map(str, cpd.state_names[name])), list(map(str, parents)), values
    return to_model(found, skip_unsupported)


def to_networkx(model: Model) -> "DiGraph":
    """The model's links, from causes to effects.

    Parameters
    ----------
    model : Model

    Returns
    -------
    networkx.DiGraph
        Each node has its `kind` and `label`, and a driver its `states`.

    Examples
    --------
    >>> cr.to_networkx(cr.load("payments.yaml")).nodes["Controls"]["kind"]
    'driver'
    """
    from networkx import DiGraph

    graph = DiGraph(title=model.title)
    for name, node in linked_nodes(model).items():
        states = {"states": model.drivers[name].states} if name in model.drivers else {}
        graph.add_node(name, kind=type(node).__name__.lower(), label=node.label or name, **states)
        graph.add_edges_from((parent, name) for parent in node.parents)
    return graph
