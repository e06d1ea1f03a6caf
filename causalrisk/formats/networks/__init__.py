"""Networks in other tools' formats. A format is one module, and one line in each of these tables."""

import re
from collections.abc import Callable, Sequence

from causalrisk.formats.networks import agena, bif, hugin, xdsl, xmlbif
from causalrisk.formats.networks.parsed import ParsedNetwork
from causalrisk.model.tables import DriverTable

READERS: dict[str, Callable[[bytes, str], ParsedNetwork]] = {
    **dict.fromkeys([".xml", ".xmlbif", ".bifxml", ".xbif"], xmlbif.read),
    **dict.fromkeys([".net", ".hugin", ".oobn"], hugin.read),
    ".bif": bif.read,
    ".xdsl": xdsl.read,
    ".cmpx": agena.read,
}
WRITERS: dict[str, Callable[[Sequence[DriverTable], str], str]] = {
    **dict.fromkeys([".xml", ".xmlbif", ".bifxml"], xmlbif.write),
    ".net": hugin.write,
    ".bif": bif.write,
    ".xdsl": xdsl.write,
}


def read_network(data: bytes, source: str, suffix: str) -> ParsedNetwork:
    """Tools save XML under several endings, so its first tags decide."""
    start = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(b"<"):
        suffix = ".xdsl" if re.search(rb"<smile\b", start) else suffix if suffix == ".xdsl" else ".xml"
    return READERS[suffix](data, source)
