"""Editing a model's file through the model. Nothing is written unless the text reads back as the model meant."""

import codecs
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from causalrisk.errors import InputError, listing
from causalrisk.formats.files import FilePath, decode, read_bytes, write_file
from causalrisk.formats.model_file import MAX_BYTES, Permit, ending, is_model_text, parse_model, save
from causalrisk.formats.yaml_edit import patched
from causalrisk.formats.yaml_text import parse_yaml
from causalrisk.model import Model
from causalrisk.model.literals import parse_number
from causalrisk.model.references import Specification, sections_by_name


def edit(path: FilePath, change: Callable[[Model], Model]) -> Model:
    """Change a model file in place, keeping its comments, order and style.

    Parameters
    ----------
    path : str or path
        A model in YAML or JSON. Files that it includes are never written.
    change : callable
        Takes the file's model, and returns the changed one.

    Returns
    -------
    Model
        What the file holds after the change. If there is an error, the file is as it was.

    Examples
    --------
    >>> import causalrisk as cr
    >>> cr.save(cr.Model(losses={"fine": {"probability": "1%", "severity": 25}}), "fine.yaml", force=True)
    >>> cr.edit("fine.yaml", lambda model: model.with_numbers({"losses.fine.severity": 30})).numbers()
    {'losses.fine.probability': 0.01, 'losses.fine.severity': 30.0}
    """
    if not is_model_text(path):
        raise InputError(f"{path} cannot be edited in place. Save its model as a .yaml file, and edit that.")
    data = read_bytes(path, MAX_BYTES)
    before = decode(data, str(path))
    text, model = edited_text(before, str(path), change)
    if text != before:
        rewrite(path, data, text)
    return model


def save_changed(original: FilePath, before: Model, after: Model, path: FilePath, force: bool) -> None:
    """Write the change of a file's model, with that file's comments. The file itself takes it without `force`."""

    def change(found: Model) -> Model:
        if found != before:
            raise InputError(f"{original} was changed by something else meanwhile. Run the command again.")
        return after

    if Path(path).exists() and Path(path).samefile(original):
        edit(path, change)
        return
    if is_model_text(original) and is_model_text(path) and (ending(original) == ".json") == (ending(path) == ".json"):
        text = decode(read_bytes(original, MAX_BYTES), str(original))
        # What is included is found beside the file and never written, so a copy holds the whole model.
        if ending(path) in (".yaml", ".yml", ".json") and "include" not in parse_yaml(text, str(original)).data:
            return write_file(path, edited_text(text, str(original), change)[0], force)
    save(after, path, force=force)


def rewrite(path: FilePath, data: bytes, text: str) -> None:
    """Put new text in a file that held `data`, with its line ends and its byte order mark."""
    if read_bytes(path, MAX_BYTES) != data:
        raise InputError(f"{path} was changed by something else during this edit, and is left so. Edit it again.")
    write_file(path, encoded_like(data, text), force=True)


def encoded_like(data: bytes, text: str) -> bytes:
    """Text with the line ends and the byte order mark of `data`."""
    marks = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    mark = next((mark for mark in marks if data.startswith(mark)), b"")
    encoding = marks.get(mark, "utf-8")
    windows = 2 * data.count("\r\n".encode(encoding)) > data.count("\n".encode(encoding))
    return mark + (text.replace("\n", "\r\n") if windows else text).encode(encoding)


def edited_text(
    text: str, source: str, change: Callable[[Model], Model], permit: Permit = lambda _: None
) -> tuple[str, Model]:
    """The text after a change to its model, and the model that it then holds."""
    model = parse_model(text, source, permit)
    if not callable(change) or not isinstance(changed := change(model), Model):
        raise InputError("`change` must return the changed model, as `lambda model: model.renamed('a', 'b')` does.")
    return text_of_change(text, source, model, changed, permit)


def text_of_change(text: str, source: str, model: Model, changed: Model, permit: Permit) -> tuple[str, Model]:
    """As `edited_text`, for a caller who has both models."""
    old, wanted = model.to_dict(), changed.to_dict()
    written = parse_yaml(text, source).data if "include" in text else {}
    before, after = _own_parts(written, old, wanted) if "include" in written else (old, wanted)
    with suppress(InputError, yaml.YAMLError):
        text = patched(text, before, after, as_json=ending(source) == ".json")
        if len(text.encode()) <= MAX_BYTES and _same((found := parse_model(text, source, permit)).to_dict(), wanted):
            return text, found
    cause = "the change cannot be made in its text"
    if "include" in written:
        nodes = sections_by_name(old).items()
        names = [repr(name) for name, section in nodes if old[section][name] != wanted.get(section, {}).get(name)]
        cause = f"the change to {listing(names, most=5) or 'it'} reaches an included file. Edit that file"
    raise InputError(f"{source} is unchanged, as {cause}. The changed model can be saved as a new file.")


def _same(read: Any, wanted: Any) -> bool:
    """Where reading does not store a number as one, as in `when: {volume: 80}`, it comes back as text."""
    if read == wanted:
        return True
    if isinstance(read, dict) and isinstance(wanted, dict):
        return read.keys() == wanted.keys() and all(_same(item, wanted[key]) for key, item in read.items())
    if isinstance(read, list) and isinstance(wanted, list):
        return len(read) == len(wanted) and all(map(_same, read, wanted))
    return isinstance(read, str) and isinstance(wanted, int | float) and parse_number(read) == wanted


def _own_parts(written: Any, old: Specification, new: Specification) -> tuple[Specification, Specification]:
    """Both models without the sum of the included files, which reading supplies, and with the `include` itself."""
    before, after = (
        {key: value for key, value in data.items() if key != "totals" or written.get("totals")} for data in (old, new)
    )
    for section in set(sections_by_name(old).values()) & before.keys() & after.keys():
        own = written.get(section) or {}
        same = {name for name, node in old[section].items() if name not in own and new[section].get(name) == node}
        for data in (before, after):
            data[section] = {name: node for name, node in data[section].items() if name not in same}
    unread = {key: value for key, value in written.items() if key not in old}
    return unread | before, unread | after
