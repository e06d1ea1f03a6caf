"""What a report reads besides its model, and the hash of each file."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import causalrisk as cr
from causalrisk.calibration.register.losses import Register
from causalrisk.errors import InputError, Notice, collecting_warnings, listing
from causalrisk.flags import flags_in
from causalrisk.formats.files import FilePath, read_bytes
from causalrisk.formats.model_file import MAX_BYTES, load_with_included
from causalrisk.formats.yaml_text import to_yaml
from causalrisk.maps.cognitive_map import CognitiveMap
from causalrisk.model import Model
from causalrisk.model.horizon import one_year

Readings = Mapping[Any, Mapping[str, Any]]
_TABLES = {"register", "readings"}
_OWN_FLAGS = {"--threshold", "--period", "--divide-by"}


@dataclass(frozen=True)
class Advice:
    """How to give each input that a report lacks. By default, on the command line."""

    previous: str = "Give one with --previous."
    readings: str = "Give them with --readings."
    register: str = "Give one with --register."
    cognitive_map: str = "Give the map with --map"
    """It opens a sentence."""


@dataclass(frozen=True)
class Source:
    role: str
    name: str
    sha256: str | None
    """None for what came from no file."""

    @classmethod
    def of_bytes(cls, role: str, name: str, content: bytes) -> "Source":
        return cls(role, name, hashlib.sha256(content).hexdigest())

    @classmethod
    def of_file(cls, role: str, path: FilePath, beside: FilePath | None = None) -> "Source":
        """It is named from the folder of `beside`, or of itself, so that a report does not give away a path."""
        name = Path(os.path.relpath(path, Path(beside or path).parent)).as_posix()
        try:
            with Path(path).open("rb") as file:
                return cls(role, name, hashlib.file_digest(file, "sha256").hexdigest())
        except OSError as error:
            raise InputError(f"{path}: cannot be read for its hash ({error.strerror}). Check the file.") from None


@dataclass(frozen=True)
class Inputs:
    sources: Sequence[Source] = ()
    previous: Model | None = None
    register: Register | None = None
    readings: Readings | None = None
    cognitive_map: CognitiveMap | None = None
    recording: Mapping[str, Any] = field(default_factory=dict)
    """The arguments of `backtest` that say what the register covers."""
    warnings: Sequence[str] = ()
    carry_forward: bool = False
    """Whether a gap in the readings takes the last one."""
    advice: Advice = Advice()

    @property
    def model_hash(self) -> str:
        hashes = {source.role: source.sha256 for source in self.sources}
        return hashes.get("model as used") or hashes.get("model") or ""


def _as_yaml(role: str, model: Model) -> Source:
    return Source.of_bytes(role, "no file: its text if saved", to_yaml(one_year(model).to_dict()).encode())


def _as_read(role: str, read: object) -> Source:
    """A register or readings from no file. The hash is of what the report takes from them."""
    content: object
    if isinstance(read, Register):
        columns = [read.amounts, read.recoveries, read.days.astype(str), read.last_days.astype(str)]
        labels = {heading: [one.names[code] for code in one.codes] for heading, one in read.labels.items()}
        numbers = {name: values.tolist() for name, values in read.numbers.items()}
        content = [read.amount_heading, read.unit, read.by, [column.tolist() for column in columns], labels, numbers]
    elif isinstance(read, Mapping) and all(isinstance(values, Mapping) for values in read.values()):
        content = {str(day): {str(name): str(v) for name, v in values.items()} for day, values in read.items()}
    else:
        return Source(role, "given in Python", None)
    return Source.of_bytes(role, "no file: its rows as read", json.dumps(content, sort_keys=True).encode())


def included_in(role: str, path: FilePath, included: Sequence[Path]) -> list[Source]:
    return [Source.of_file(f"included in the {role}", one, path) for one in included]


def _with_included(role: str, path: FilePath, included: Sequence[Path]) -> list[Source]:
    return [Source.of_file(role, path), *included_in(role, path, included)]


def _placed(sources: Sequence[Source], path: FilePath, model_file: FilePath | None) -> list[Source]:
    """With the folder of `path` as seen from the model's. One outside it shows only its last name."""
    if not model_file:
        return list(sources)
    folder, home = (Path(one).parent.resolve() for one in (path, model_file))
    if folder.is_relative_to(home):
        start = folder.relative_to(home).as_posix()
    else:
        start = (
            "/".join([".."] * len(home.relative_to(folder).parts))
            if home.is_relative_to(folder)
            else f"…/{folder.name}"
        )
    return [replace(one, name=f"{start}/{one.name}".removeprefix("./")) for one in sources]


def _of_model(model: Model, path: FilePath | None) -> tuple[list[Source], list[str]]:
    """The file is read again for what it includes, which also shows whether it is this model's."""
    if not path:
        return [_as_yaml("model", model)], []
    read_bytes(path, MAX_BYTES)
    try:
        with collecting_warnings():
            stored, included = load_with_included(path, skip_unsupported=True)
    except InputError:
        stored, included = None, []
    sources = _with_included("model", path, included)
    if stored == one_year(model):  # one hash must stand for the file and all that it includes
        return [*sources, _as_yaml("model as used", model)] if included else sources, []
    differs = Notice(f"{sources[0].name} does not hold the model of this report, so both are hashed.", "input")
    return [*sources, _as_yaml("model as used", model)], [differs]


@contextmanager
def noting_other_options(role: str) -> Iterator[None]:
    """A reader's message may offer an option that only its own command has."""
    try:
        yield
    except InputError as error:
        others = {found["flag"] for fault in error.args for found in flags_in(fault)} - _OWN_FLAGS
        if not others:
            raise
        fix = f"Correct the file, or in Python give `write_report` what `load_{role}` reads."
        raise InputError(*error.args, f"A report does not take {listing(sorted(others), 'or')}. {fix}") from None


def read_inputs(model: Model, model_file: FilePath | None, recording: Mapping[str, Any], **others: Any) -> Inputs:
    """`others` are the other fields of `Inputs`: each a path, a table, what its loader gives, or None."""
    sources, warnings = _of_model(model, model_file)
    kinds: dict[str, tuple[str, type, Any]] = {
        "previous": ("previous model", Model, None),
        "register": ("register", Register, cr.load_register),
        "readings": ("readings", Mapping, lambda path: cr.load_readings(path, one_year(model))),
        "cognitive_map": ("map", CognitiveMap, cr.load_map),
    }
    read = {key: value for key, value in others.items() if value is not None}
    if "register" not in read and any(value is not None for value in recording.values()):
        raise InputError("--threshold, --period and --divide-by describe a loss register. Give one with --register.")
    with collecting_warnings() as raised:
        for key, value in read.items():
            role, kind, load = kinds[key]
            if kind is Model and isinstance(value, Model):
                sources.append(_as_yaml(role, value))
            elif isinstance(value, kind):
                sources.append(_as_read(role, value))
            elif key in _TABLES and hasattr(value, "itertuples"):
                with noting_other_options(role):
                    read[key] = load(value)
                sources.append(_as_read(role, read[key]))
            elif not isinstance(value, str | os.PathLike):
                wanted = "a path" + ", a DataFrame" * (key in _TABLES)
                raise InputError(f"`{key}` needs {wanted} or a {kind.__name__}, and not {type(value).__name__}.")
            elif kind is Model:
                read[key], included = load_with_included(value)
                sources += _placed(_with_included(role, value, included), value, model_file)
            else:
                with noting_other_options(role):
                    read[key] = load(value)
                sources += _placed([Source.of_file(role, value)], value, model_file)
    return Inputs(sources, **read, recording=recording, warnings=[*warnings, *raised])
