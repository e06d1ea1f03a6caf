"""XML as tools write it. An inline DTD is passed over; entities are never expanded or fetched."""

import re
from xml.etree.ElementTree import Element, ParseError, indent, tostring

from defusedxml import DefusedXmlException, ElementTree

from causalrisk.errors import InputError
from causalrisk.formats.files import decode

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_BARE_AMPERSAND = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!#?\w+;)", re.DOTALL)
_HALF_COMMENT = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|(<!-[^<>]*->)", re.DOTALL)
"""Some versions of aGrUM write `<!- this ->`."""
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parse_xml(data: bytes, source: str) -> Element:
    """The root, with tags and attribute names in lower case and without their namespaces."""
    declared = _DECLARED.match(data)
    legacy = declared and not re.match(rb"(?i)utf|us-ascii", declared[1]) and not _is_utf8(data)
    text = decode(data, source, declared[1].decode() if declared and legacy else None)
    text = re.sub(r"^(\s*)<\?xml[^>]*\?>", r"\1", text)
    text = _HALF_COMMENT.sub(lambda found: "\n" * found[1].count("\n") if found[1] else found[0], text)
    text = _BARE_AMPERSAND.sub(lambda found: "&amp;" if found[0] == "&" else found[0], text)
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError(
            f"{source}: the file defines XML entities, which are never expanded. Write their text out."
        ) from None
    except ParseError as error:
        cause = str(error).rpartition(":")[0]
        raise InputError(
            f"{source}:{error.position[0]}: this is not valid XML ({cause}). Export the file again."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
        element.attrib = {key.rpartition("}")[2].lower(): value for key, value in element.attrib.items()}
    return root


def _is_utf8(data: bytes) -> bool:
    return data.decode("utf-8", "replace").encode() == data


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def writable(text: str) -> str:
    """Text without the characters that XML cannot hold."""
    return _UNWRITABLE.sub("\ufffd", text)


def xml_document(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
