"""Formats that we know and do not read, with what to export instead."""

import re
from pathlib import Path

from causalrisk.errors import InputError

_LIST = "List its links in a .csv file with the columns from, to and sign."
_STELLA = ("a Stella, iThink or other XMILE model", f"Open it in Vensim and save it as .mdl. Or: {_LIST}")
_VISIO = ("a Visio drawing", "Import its .vsdx into draw.io, and save that as .drawio.")
_LOOPY = ("a Loopy model", _LIST)
_GEPHI = ("a graph for Gephi, yEd or Pajek", "Export it from Gephi or yEd as .graphml.")
_CMAP = ("a CmapTools map", "Export its propositions as text, and head the columns from, sign and to.")
_BY_ENDING = {
    ".stmx .itmx .stm .itm .xmile": _STELLA,
    ".vsdx .vsd .vsdm .vdx": _VISIO,
    ".loopy": _LOOPY,
    ".gexf .gephi .gml .ygf .graphmlz": _GEPHI,
    ".cmap .cxl": _CMAP,
    ".vmf .vmfx .vpm .vpmx": ("a binary Vensim model", "Save it from Vensim as .mdl."),
    ".insightmaker": ("an Insight Maker model", _LIST),
    ".dot .gv": ("a Graphviz drawing", "Convert it to .graphml, with Gephi for instance."),
    ".mm .xmind .mmap": ("a mind map", _LIST),
    ".excalidraw": ("an Excalidraw drawing", _LIST),
    ".doc .docx .odt .rtf": ("a word processor's document", "Save it as plain text in UTF-8, with one link a line."),
    ".ppt .pptx": ("a PowerPoint presentation", _LIST),
    ".png .jpg .jpeg .gif .pdf": ("a picture", "Give the file that it was drawn in, such as a .drawio file."),
}
_BY_CONTENT = {
    r"\s*\[\s*\[\s*\[\s*\d|\s*https?://\S*loopy": _LOOPY,
    r"<xmile\b": _STELLA,
    r"<VisioDocument\b": _VISIO,
    r"<gexf\b": _GEPHI,
    r"<cmap\b": _CMAP,
}


def refuse_by_ending(path: str) -> None:
    for endings, known in _BY_ENDING.items():
        if Path(path).suffix.lower() in endings.split():
            raise _refusal(path, *known)


def refuse_by_content(path: str, text: str) -> None:
    start = re.sub(r"^\s*(?:<[?!][^>]*>\s*)*", "", text[:2000])
    for pattern, known in _BY_CONTENT.items():
        if re.match(pattern, start):
            raise _refusal(path, *known)


def _refusal(path: str, name: str, fix: str) -> InputError:
    return InputError(f"{path}: this is {name}, which is not read as a map. {fix}")
