"""What the page has open: a model and a map, each perhaps in a file that someone else changes too.

Unsaved text belongs to the tab that holds it, and comes with each of its questions.
"""

import hashlib
import itertools
import os
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from causalrisk.cache import remember
from causalrisk.errors import InputError, warn
from causalrisk.formats.draft_file import draft_text
from causalrisk.formats.files import decode, read_bytes, write_file
from causalrisk.formats.maps import load_map
from causalrisk.formats.maps import text as map_text
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.model_file import MAX_BYTES, is_model_text, load, parse_model
from causalrisk.formats.model_update import Change, changed_text
from causalrisk.formats.shipped import DEMO_MAP, DEMO_MODEL
from causalrisk.formats.yaml_text import to_yaml
from causalrisk.maps.cognitive_map import CognitiveMap, build_map
from causalrisk.maps.draft import draft_model
from causalrisk.model import Model

_MODEL_BYTES_A_LETTER = 20
"""A generous guess at the memory of a parsed model, for each letter of its specification, to charge to the cache."""


class Conflict(InputError):
    """The file has changed since the page read it."""


class UnknownVersion(InputError):
    """A question names a version of the model file other than the one on disk, so it must bring its text."""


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

    def save(self, text: str, version: str) -> str:
        """Replace that version of the file, and give the new one."""
        self.reload()
        if version != self.version:
            raise Conflict(
                f"{self.name} was changed elsewhere, so nothing was saved. Copy your edits, then load that version."
            )
        data = (text.replace("\n", "\r\n") if b"\r\n" in self.data else text).encode(errors="replace")
        if self.path:
            write_file(self.path, data, force=True)
        self.data = data
        return self.version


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


def _digest(path: Path) -> str:
    """Empty for a file that cannot be read: loading the model reports that."""
    try:
        return hashlib.sha256(read_bytes(path, MAX_BYTES)).hexdigest()
    except InputError:
        return ""


class Workshop:
    def __init__(self, model_path: Path | None, map_path: Path | None, skip_unsupported: bool = False) -> None:
        self.lock = threading.RLock()
        self.map = _map_document(map_path, model_path)
        self.file = _model_document(model_path, skip_unsupported)
        self.starts_with_map = bool(map_path and not model_path)
        self._included: dict[Path, str] = {}
        """The digest of each file that the model file has included. A tab's text may include no others."""
        self._seen = self.file.version
        self._saved = parse_model(self.file.text, self._source, self._allow)
        """The last good model of the file."""
        self._saved_faults: tuple[str, ...] = ()
        self._unreadable: tuple[str, ...] = ()
        self._tried: str | None = None
        self.model = self._saved
        """For a caller whose questions name no model: the last good one that was saved or given to `try_text`."""

    @property
    def _source(self) -> str:
        return str(self.file.path or self.file.name)

    @property
    def faults(self) -> tuple[str, ...]:
        """Those of the files on disk."""
        return self._unreadable + self._saved_faults

    @property
    def stamp(self) -> str:
        """It changes whenever a file does, an included one too."""
        files = [(file.name, file.version) for file in (self.file, self.map)]
        return hashlib.sha256(ascii((files, self._included, self.faults)).encode()).hexdigest()

    def refresh(self) -> None:
        """Catch up with the files on disk."""
        with self.lock:
            self._unreadable = ()
            for file in (self.file, self.map):
                try:
                    file.reload()
                except InputError as error:
                    self._unreadable += error.faults
            included = {path: _digest(path) for path in self._included}
            if (self._seen, self._included) == (self.file.version, included):
                return
            if self._seen != self.file.version:
                self._tried = None
            self._seen, self._included, self._saved_faults = self.file.version, included, ()
            try:
                self._saved = parse_model(self.file.text, self._source, self._allow)
            except InputError as error:
                self._saved_faults = error.faults
                return
            with suppress(InputError):
                self.model = self._saved if self._tried is None else self._parsed(self._tried)

    def _allow(self, path: Path) -> None:
        self._included.setdefault(path, _digest(path))

    def model_at(self, version: str) -> Model:
        """The model of the file, which must be at this version."""
        with self.lock:
            self.refresh()
            if version != self.file.version:
                raise UnknownVersion(f"{self.file.name} is not at that version. Send the model's text.")
            if self._saved_faults:
                raise InputError(*self._saved_faults)
            return self._saved

    def model_of(self, text: str) -> Model:
        """The model of this text, with the files that it includes as they are on disk."""
        self.refresh()
        return self._parsed(text)

    def _parsed(self, text: str) -> Model:
        with self.lock:
            source, included = self._source, dict(self._included)

        def permit(path: Path) -> None:
            if os.path.realpath(path) not in map(os.path.realpath, included):
                raise InputError("the page opens no further files. Add this `include` to the model file in an editor.")

        def parse() -> Model:
            model = parse_model(text, source, permit)
            if any(_digest(path) != digest for path, digest in included.items()):  # it would be kept under a false key
                raise InputError("an included file changed while it was being read. Ask again.")
            return model

        key = (parse_model, source, text, *included.items())
        return remember(key, parse, lambda model: _MODEL_BYTES_A_LETTER * len(repr(model.to_dict())))

    def try_text(self, text: str) -> None:
        """If this text is a valid model, it answers the questions that name none, until the file changes."""
        with self.lock:
            self.model, self._tried = self.model_of(text), text

    def save_model(self, text: str, version: str) -> str:
        with self.lock:
            model = self.model_of(text)
            saved = self.file.save(text, version)
            self.model, self._tried = model, None
            self.refresh()
            return saved

    def change_model(self, change: Change, version: str) -> None:
        with self.lock:
            self.save_model(changed_text(self.file.text, self._source, [change]), version)

    def draft(self, text: str, size: int) -> None:
        """Open a model drafted from this map. It gets a new file beside the map, so no other is touched."""
        drafted = draft_text(draft_model(parse_map(text, self.map.name), size=size))
        with self.lock:
            path = _unused(self.map.path.parent, f"{self.map.path.stem}_draft", ".yaml") if self.map.path else None
            if path:
                write_file(path, drafted)
            self.file = OpenFile(path, path.name if path else "draft.yaml", drafted.encode())
            self._seen = ""
            self.refresh()
