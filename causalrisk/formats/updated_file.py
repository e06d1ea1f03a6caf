"""Writing a model that follows a changed map, so that it differs from its old file only where it must."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from causalrisk.errors import InputError
from causalrisk.formats.files import FilePath, decode, read_bytes, refuse_to_overwrite, write_file
from causalrisk.formats.model_edit import edited_text, encoded_like, rewrite
from causalrisk.formats.model_file import MAX_BYTES, Permit, ending, is_model_text, save
from causalrisk.formats.yaml_text import Loader, parse_yaml
from causalrisk.model import Model
from causalrisk.model.edits import set_start

if TYPE_CHECKING:
    from causalrisk.maps.update_result import ModelUpdate

_DRAFTED = re.compile(
    r"^ +# (?:Outcome|Key concept|Potent driver|Control|Indicator|Leads to an outcome|Kept on request)\..*\n"
    r"(?: *#.*\n)*(?= +\S)",
    re.MULTILINE,
)
"""The comment above each driver of a draft that has no `drafted` record."""


def added_by_hand(source: FilePath, model: Model) -> list[str]:
    """The drivers that only a file's comments show to have come from no map."""
    if not is_model_text(source):
        return []
    return added_by_hand_in(decode(read_bytes(source, MAX_BYTES), str(source)), model)


def added_by_hand_in(text: str, model: Model) -> list[str]:
    starts = set() if "drafted" in model.to_dict() else {found.end() for found in _DRAFTED.finditer(text)}
    root = yaml.compose(text, Loader) if starts else None
    if root is None or not (drivers := [v for k, v in root.value if k.value == "drivers"]):
        return []
    lines = {text.count("\n", 0, start) for start in starts}
    drafted = {key.value for key, _ in drivers[0].value if key.start_mark.line in lines}
    return [name for name in model.to_dict()["drivers"] if name not in drafted]


def updated_text(text: str, source: str, update: "ModelUpdate", permit: Permit = lambda _: None) -> str:
    for step in update_steps(update):
        text, _ = edited_text(text, source, step, permit)
    return text


def update_steps(update: "ModelUpdate") -> list[Callable[[Model], Model]]:
    """Renaming, adding and removing are done apart, so that a new node never takes a removed one's comments."""

    def renamed(model: Model) -> Model:
        for old, new in update.renamed.items():
            model = model.renamed(old, new)
        return model

    def enlarged(model: Model) -> Model:
        data, wanted = model.to_dict(), update.model.to_dict()["drivers"]
        added = {name: node for name, node in wanted.items() if name not in model.drivers}
        for name, node in (data.get("drivers") or {}).items():
            if "start" in wanted.get(name, ()) and "start" not in node:  # a new driver may follow its last year
                set_start(node, wanted[name]["start"])
        return Model.from_dict(data | {"drivers": (data.get("drivers") or {}) | added})

    return [renamed, enlarged, lambda _: update.model] if update.changes else []


def save_update(update: "ModelUpdate", source: FilePath, path: FilePath, force: bool = False) -> None:
    """`source` holds the model that was updated. Naming it as `path` too is leave to change it."""
    in_place = Path(path).exists() and Path(path).samefile(source)
    refuse_to_overwrite(path, force or in_place)
    if not is_model_text(source) or not is_model_text(path) or (ending(source) == ".json") != (ending(path) == ".json"):
        save(update.model, path, force=force)
        return
    data = read_bytes(source, MAX_BYTES)
    before = decode(data, str(source))
    if "include" in parse_yaml(before, str(source)).data and not Path(source).parent.samefile(Path(path).parent):
        raise InputError(f"{source} includes other files, which {path} would not find. Write it in the same folder.")
    text = updated_text(before, str(source), update)
    if not in_place:
        write_file(path, encoded_like(data, text), force)
    elif text != before:
        rewrite(path, data, text)
