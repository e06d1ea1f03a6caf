"""A whole model as YAML for people to read: what fits on a line stays on one, and the sections stand apart."""

import io
from collections.abc import Mapping
from typing import Any

import yaml

from causalrisk.formats.yaml_text import Dumper

_WIDTH = 120
_INDENT = 2
_FIELD_DEPTH = 3
"""Of a node's fields, under the section and the node's name. What is above them is never put on one line."""


def model_text(specification: Mapping[str, Any]) -> str:
    parts = ("\n" * isinstance(value, dict) + _section(key, value) for key, value in specification.items())
    return "".join(parts).lstrip("\n")


def _section(key: str, value: Any) -> str:
    dumper = Dumper(io.StringIO(), sort_keys=False, default_flow_style=None)
    root = dumper.represent_data({key: value})
    _lay_out(root, 0, 0)
    return str(yaml.serialize(root, Dumper=Dumper, allow_unicode=True, width=_WIDTH))


def _lay_out(node: yaml.Node, depth: int, column: int) -> int:
    """Choose the style of a value that starts at this column, and give its length on one line."""
    if not isinstance(node, yaml.CollectionNode):
        return len(node.value) + 2 * (node.value[:1].isdigit() and node.tag.endswith("str"))
    if isinstance(node, yaml.MappingNode):
        named = [(len(key.value) + len(": "), item) for key, item in node.value]
    else:
        named = [(0, item) for item in node.value]
    length = sum(name + _lay_out(item, depth + 1, _INDENT * depth + name) + len(", ") for name, item in named)
    is_plain_list = isinstance(node, yaml.SequenceNode) and node.flow_style
    node.flow_style = is_plain_list or (depth >= _FIELD_DEPTH and column + length <= _WIDTH)
    return length
