"""What the page has open: a model and a map, each perhaps in a file that someone else changes too."""

import hashlib
import itertools
import threading
from dataclasses import dataclass
from pathlib import Path

from causalrisk.errors import InputError, warn
from causalrisk.formats.draft_file import draft_text
from causalrisk.formats.files import decode, read_bytes, write_file
from causalrisk.formats.maps import load_map
from causalrisk.formats.maps import text as map_text
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.model_file import MAX_BYTES, Permit, is_model_text, load, parse_model
from causalrisk.formats.model_update import Change, changed_text
from causalrisk.formats.shipped import DEMO_MAP, DEMO_MODEL
from causalrisk.formats.yaml_text import to_yaml
from causalrisk.maps.cognitive_map import CognitiveMap, build_map
from causalrisk.maps.draft import draft_model


class Conflict(InputError):
    """The file has changed since the page read it."""


@dataclass
class OpenFile:
    """Without a path it lives in memory. A path with no file yet is created by the first save."""

    path: Path | None
    name: str
    data: bytes = b""

    @property
    def text(self) -> str:
        return decode(self.data, self.name)

    def readable_text(self) -> str:
        """Something to show, even of a file that has turned into no text."""
        try:
            return self.text
        except InputError:
            return ""

    @property
    def version(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def reload(self) -> bool:
        """Whether the file has changed. One that is missing for a moment, as editors save, has not."""
        if self.path is None or not self.path.exists():
            return False
        before, self.data = self.data, read_bytes(self.path, MAX_BYTES)
        return before != self.data

    def save(self, text: str, version: str) -> None:
        self.reload()
        if version != self.version:
            raise Conflict(
                f"{self.name} was changed elsewhere, so nothing was saved. Copy your edits, then load that version."
            )
        data = (text.replace("\n", "\r\n") if b"\r\n" in self.data else text).encode(errors="replace")
        if self.path:
            write_file(self.path, data, force=True)
        self.data = data


def _unused(folder: Path, stem: str, suffix: str) -> Path:
    names = (folder / f"{stem}{f'_{number}' * (number > 1)}{suffix}" for number in itertools.count(1))
    return next(path for path in names if not path.exists())


def _opened(path: Path) -> OpenFile:
    return OpenFile(path, path.name, read_bytes(path, MAX_BYTES))


def _model_document(path: Path | None, skip_unsupported: bool) -> OpenFile:
    """Another tool's network is shown as a model file, and saved beside it."""
    if path is None:
        return OpenFile(None, DEMO_MODEL.name, DEMO_MODEL.read_bytes())
    if is_model_text(path):
        return _opened(path)
    model, new = (
        load(path, skip_unsupported=skip_unsupported),
        _unused(path.parent, path.name.partition(".")[0], ".yaml"),
    )
    for message in model.warnings:
        warn(message)
    return OpenFile(new, new.name, to_yaml(model.to_dict()).encode())


def _map_document(path: Path | None, model_path: Path | None) -> OpenFile:
    """A map in another format is shown in ours, and saved beside it."""
    if path is None and model_path is None:
        return OpenFile(None, DEMO_MAP.name, DEMO_MAP.read_bytes())
    if path and path.suffix.lower() == ".map":
        return _opened(path) if path.exists() else OpenFile(path, path.name)
    source = path or model_path
    assert source is not None
    new = _unused(source.parent, source.stem, ".map")
    return OpenFile(new, new.name, map_text.write(load_map(path)).encode() if path else b"")


def parse_map(text: str, name: str) -> CognitiveMap:
    reading = Reading(name)
    return build_map(map_text.parse(text, reading), reading.warnings)


class Workshop:
    def __init__(self, model_path: Path | None, map_path: Path | None, skip_unsupported: bool = False) -> None:
        self.lock = threading.RLock()
        self.map = _map_document(map_path, model_path)
        self.file = _model_document(model_path, skip_unsupported)
        self.starts_with_map = bool(map_path and not model_path)
        self._included: set[Path] = set()
        self._read(self.file.text, self._allow)
        self.faults: tuple[str, ...] = ()
        """Those of the file on disk. `model` is then the last good one."""
        self._seen = self.file.version

    def refresh(self) -> None:
        with self.lock:
            try:
                self.map.reload()
                self.file.reload()
                if self._seen != self.file.version:
                    self._seen, self.faults = self.file.version, ()
                    self._read(self.file.text, self._allow)
            except InputError as error:
                self.faults = error.faults

    def try_text(self, text: str) -> None:
        """Answer from this text from now on, if it is a valid model."""
        with self.lock:
            self._read(text, self._refuse_new)

    def _read(self, text: str, permit: Permit) -> None:
        self.model = parse_model(text, str(self.file.path or self.file.name), permit)

    def _allow(self, path: Path) -> None:
        self._included.add(path.resolve())

    def _refuse_new(self, path: Path) -> None:
        if path.resolve() not in self._included:
            raise InputError("the page opens no further files. Add this `include` to the model file in an editor.")

    def save_model(self, text: str, version: str) -> None:
        with self.lock:
            self.try_text(text)
            self.file.save(text, version)
            self.refresh()

    def change_model(self, change: Change, version: str) -> None:
        with self.lock:
            self.save_model(changed_text(self.file.text, str(self.file.path or self.file.name), [change]), version)

    def draft(self, text: str, size: int) -> None:
        """Open a model drafted from this map. It gets a new file beside the map, so no other is touched."""
        drafted = draft_text(draft_model(parse_map(text, self.map.name), size=size))
        with self.lock:
            path = _unused(self.map.path.parent, f"{self.map.path.stem}_draft", ".yaml") if self.map.path else None
            if path:
                write_file(path, drafted)
            self.file = OpenFile(path, path.name if path else "draft.yaml", drafted.encode())
            self.refresh()
