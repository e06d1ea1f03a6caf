"""Full tables as a network of pgmpy, which is slow to import and so is imported only here and on use."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from causalrisk.model.tables import DriverTable


@contextmanager
def pgmpy_silenced() -> Iterator[None]:
    """pgmpy logs and warns of matters that are no concern of our users."""
    logger = logging.getLogger("pgmpy")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)


def pgmpy_network(tables: Sequence[DriverTable]) -> Any:
    """A DiscreteBayesianNetwork. The tables must include those of their parents."""
    with pgmpy_silenced():
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.models import DiscreteBayesianNetwork

        states, network = {table.name: list(table.states) for table in tables}, DiscreteBayesianNetwork()
        network.add_nodes_from(states)
        for table in tables:
            network.add_edges_from((parent, table.name) for parent in table.parents)
            *sizes, count = table.chances.shape
            named = {name: states[name] for name in (table.name, *table.parents)}
            values = table.chances.reshape(-1, count).T
            network.add_cpds(TabularCPD(table.name, count, values, list(table.parents) or None, sizes or None, named))
    return network
