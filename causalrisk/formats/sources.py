"""The sources file and the capital file, with the registers that they name."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from causalrisk.errors import InputError, suggest
from causalrisk.formats.files import MEGABYTE, FilePath, read_text
from causalrisk.formats.register import load_register
from causalrisk.formats.tables import heading_key
from causalrisk.formats.yaml_text import Document, parse_yaml
from causalrisk.model.parsing.entries import Locate

_TABLES = ("rates", "index")
_READING = (
    *_TABLES,
    "loss_sign",
    "amount",
    "date",
    "recovery",
    "event_id",
    "size",
    "sheet",
    "date_order",
    "decimal",
    "encoding",
)


def read_specification(source: Any) -> tuple[Any, Locate | None]:
    """The plain data of a file, and where each entry stands in it. Data given in Python is passed on as it is."""
    if not isinstance(source, str | PathLike):
        return source, None
    return (document := _load(source)).data, document.locate


def _load(path: FilePath) -> Document:
    """A small YAML file, in which each `register:` names a file beside it. That is read in its place."""
    document = parse_yaml(read_text(path, 5 * MEGABYTE), str(path))
    if document.faults:
        raise InputError(*document.faults)
    return replace(document, data=_with_registers(document.data, Path(path).parent, document, ()))


def _with_registers(data: Any, folder: Path, document: Document, path: tuple[str | int, ...]) -> Any:
    if isinstance(data, list):
        return [_with_registers(item, folder, document, (*path, index)) for index, item in enumerate(data)]
    if not isinstance(data, dict):
        return data
    if not isinstance(data.get("register"), str):
        return {key: _with_registers(item, folder, document, (*path, key)) for key, item in data.items()}
    where, firm = data.get("where") or {}, data.get("firm") or ()
    options = {key: data[key] for key in _READING if key in data}
    texts = [*(options | {"recovery": ""}).values(), firm or ""]
    texts += recovery if isinstance(recovery := options.get("recovery", ""), list) else [recovery]
    if not isinstance(where, dict) or not all(isinstance(text, str) for text in (*where.values(), *texts)):
        raise InputError(
            f"{document.locate(path)}: columns are named by plain text, and `where` takes `column: value` pairs."
        )
    options |= {key: folder / options[key] for key in _TABLES if key in options}
    register = load_register(folder / data["register"], by=firm, drivers=list(where), **options)
    for heading, value in zip(register.drivers, where.values(), strict=False):
        labels = register.labels[heading]
        if not (codes := [code for code, name in enumerate(labels.names) if heading_key(name) == heading_key(value)]):
            raise InputError(
                f"{document.locate((*path, 'where'))}: no row has '{value}' under '{heading}'. "
                f"{suggest(value, labels.names)}"
            )
        register = replace(register.take(labels.codes == codes[0]), whole=register.whole or register)
    return {key: item for key, item in data.items() if key not in (*_READING, "where", "firm")} | {"register": register}
