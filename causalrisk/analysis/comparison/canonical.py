"""A node without what is only a manner of writing: its description, its order, and its shorthands."""

import copy
import json
from typing import Any

from causalrisk.model.parsing.cases import DESCRIPTION
from causalrisk.model.references import Specification, conditioned, node_and_cases, sections_by_name

Canonical = dict[str, Any]
"""A node's keys, and its `section`."""

READING_KEYS = ("adverse", "bands", "meanings")
"""These say how a driver's states are read, and leave its chances alone."""


def canonical_nodes(specification: Specification) -> dict[str, Canonical]:
    """`specification` has plain numbers. Two nodes that are equal here give the same figures."""
    found = sections_by_name(specification).items()
    return {name: _canonical(specification[section][name], section) for name, section in found}


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list) else [] if value is None else [value]


def _canonical(stated: Any, section: str) -> Canonical:
    node = copy.deepcopy(stated) if isinstance(stated, dict) else {"of": stated}
    node = {key: value for key, value in node.items() if key not in (*DESCRIPTION, *READING_KEYS)}
    for _, part in list(conditioned(node, ())):
        part.pop("note", None)
        for tests in (part.get("when"), part.get("after")):
            if isinstance(tests, dict):
                tests.update(
                    {name: sorted(map(str, listed(t))) for name, t in tests.items() if not isinstance(t, dict)}
                )
    if section == "drivers":
        for part, key in ((node, "start"), *((part, "p") for _, part in node_and_cases(node, ()))):
            if isinstance(row := part.get(key), list | dict):
                by_state = dict(zip(node["states"], row, strict=True)) if isinstance(row, list) else row
                part[key] = {state: by_state.get(state, 0) for state in node["states"]}
    if "effects" in node:
        node["effects"] = sorted(listed(node["effects"]), key=lambda effect: json.dumps(effect, sort_keys=True))
    for key in {"of", "covers"} & node.keys():
        node[key] = listed(node[key]) if "copula" in node else sorted(listed(node[key]))
    return {key: value for key, value in node.items() if value not in ([], None, False) or value == 0} | {
        "section": section
    }
