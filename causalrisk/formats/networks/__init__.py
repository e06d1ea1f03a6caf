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
    **dict.fromkeys([".dne", ".dnet"], _on_use("netica", "read")),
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
UNREAD = {
    ".neta": ("Netica's binary format", "In Netica, save it as .dne"),
    **dict.fromkeys([".cmp", ".ast"], ("AgenaRisk's binary format", "In AgenaRisk, save it as .cmpx")),
    ".hkb": ("Hugin's binary format", "In Hugin, save it as .net"),
    ".dsl": ("GeNIe's old format", "In GeNIe, save it as .xdsl"),
    ".xbl": ("BayesiaLab's format", "In BayesiaLab, export it as .bif, .net or .dne"),
    ".pgmx": ("OpenMarkov's format", "Export it as .bif, .net or XMLBIF"),
    ".bayes": ("Bayes Server's format", "Export it as .bif, .net or XMLBIF"),
    ".dsc": ("Microsoft's DSC format", "Open it in GeNIe or bnlearn, and save it as .net"),
    ".erg": ("Ergo's format", "Open it in GeNIe, and save it as .xdsl"),
    ".uai": ("the UAI format", "Open it in pyAgrum, and save it as .bif"),
    **dict.fromkeys([".rds", ".rda", ".rdata"], ("R's binary format", "In R, save it by bnlearn's write.bif")),
}
"""Formats that we know and do not read, each with what to do instead."""


def read_network(data: bytes, source: str, suffix: str) -> ParsedNetwork:
    """Tools save XML under several endings, so its first tags decide."""
    start = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(b"<"):
        suffix = ".xdsl" if re.search(rb"<smile\b", start) else suffix if suffix == ".xdsl" else ".xml"
    elif b"~->[DNET-" in start:
        suffix = ".dne"
    return READERS[suffix](data, source)
