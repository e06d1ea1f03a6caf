"""Networks in other tools' formats. A format is one module, and one line in each of these tables."""

import re
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from causalrisk.formats.networks.parsed import ParsedNetwork
from causalrisk.model.tables import DriverTable


def _on_use(module: str, function: str) -> Callable[..., Any]:
    """Loading any model consults these tables, and should not pay for importing every format."""
    return lambda *arguments: getattr(import_module(f"{__name__}.{module}"), function)(*arguments)


READERS: dict[str, Callable[[bytes, str], ParsedNetwork]] = {
    **dict.fromkeys([".xml", ".xmlbif", ".bifxml", ".xbif"], _on_use("xmlbif", "read")),
    **dict.fromkeys([".net", ".hugin", ".oobn"], _on_use("hugin", "read")),
    ".bif": _on_use("bif", "read"),
    ".xdsl": _on_use("xdsl", "read"),
    ".cmpx": _on_use("agena", "read"),
}
WRITERS: dict[str, Callable[[Sequence[DriverTable], str], str]] = {
    **dict.fromkeys([".xml", ".xmlbif", ".bifxml"], _on_use("xmlbif", "write")),
    ".net": _on_use("hugin", "write"),
    ".bif": _on_use("bif", "write"),
    ".xdsl": _on_use("xdsl", "write"),
}


def read_network(data: bytes, source: str, suffix: str) -> ParsedNetwork:
    """Tools save XML under several endings, so its first tags decide."""
    start = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(b"<"):
        suffix = ".xdsl" if re.search(rb"<smile\b", start) else suffix if suffix == ".xdsl" else ".xml"
    return READERS[suffix](data, source)
