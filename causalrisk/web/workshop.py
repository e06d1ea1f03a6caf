"""What the page has open: a model and a map, each perhaps in a file that someone else changes too.

Unsaved text belongs to the tab that holds it, and comes with each of its questions.
"""

import hashlib
import os
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal

import yaml

from causalrisk.cache import remember
from causalrisk.errors import InputError, warn
from causalrisk.formats.draft_file import draft_text
from causalrisk.formats.files import read_bytes, write_file
from causalrisk.formats.json_text import to_json
from causalrisk.formats.maps import load_map
from causalrisk.formats.maps import text as map_text
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.model_edit import text_of_change
from causalrisk.formats.model_file import MAX_BYTES, ending, is_model_text, load, parse_model
from causalrisk.formats.model_update import Change, changed_text
from causalrisk.formats.shipped import DEMO_MAP, DEMO_MODEL
from causalrisk.formats.yaml_text import parse_yaml, to_yaml
from causalrisk.maps.cognitive_map import CognitiveMap, build_map
from causalrisk.maps.draft import draft_model
from causalrisk.model import Model
from causalrisk.model.model import fingerprint
from causalrisk.web.open_file import OpenFile, confine, opened, unused

Kind = Literal["model", "map", "positions"]
_LONGEST_BLANK = 2000
"""Letters. A longer text is not parsed a second time only to learn that it has more than a title."""
_NO_MODEL = "this case has no model yet. Draft one from its map, or add a node to the network."
_MODEL_BYTES_A_LETTER = 20
"""A generous guess at the memory of a parsed model, for each letter of its specification, to charge to the cache."""


class UnknownVersion(InputError):
    """A question names a version of the model file other than the one on disk, so it must bring its text."""


def blank_heading(text: str) -> dict[str, str] | None:
    """The title and unit of a text that has nothing else, as a new case's has. None for any other text."""
    if len(text) > _LONGEST_BLANK:
        return None
    try:
        data = (parse_yaml(text, "").data or {}) if text.strip() else {}
    except InputError:
        return None
    blank = isinstance(data, dict) and data.keys() <= {"title", "unit"}
    return {key: str(words) for key, words in data.items() if words} if blank else None


def heading_text(heading: Mapping[str, str]) -> str:
    """A line for each key, so that the rest of a model can follow."""
    return yaml.safe_dump(dict(heading), allow_unicode=True, sort_keys=False, width=_LONGEST_BLANK) if heading else ""


def _model_document(path: Path | None, skip_unsupported: bool, within: Path | None) -> OpenFile:
    """Another tool's network is shown as a model file, and saved beside it. A new name gives a new case its title."""
    if path is None:
        return OpenFile(None, DEMO_MODEL.name, DEMO_MODEL.read_bytes())
    if is_model_text(path):
        words = path.stem.replace("_", " ")
        write = to_json if ending(path) == ".json" else heading_text
        return opened(path, within, if_new=write({"title": words[:1].upper() + words[1:]}))
    confine(path, within)
    model = load(path, skip_unsupported=skip_unsupported)
    for message in model.warnings:
        warn(message)
    return opened(unused(path.parent, path.name.partition(".")[0], ".yaml"), path.parent, to_yaml(model.to_dict()))


def _map_document(path: Path | None, model_path: Path | None) -> OpenFile:
    """By default the map that is named as the model is. One in another format is shown in ours, and saved beside it."""
    if path is None:
        if model_path is None:
            return OpenFile(None, DEMO_MAP.name, DEMO_MAP.read_bytes())
        return opened(model_path.with_suffix(".map"), model_path.parent)
    if path.suffix.lower() == ".map":
        return opened(path, None)
    return opened(unused(path.parent, path.stem, ".map"), path.parent, map_text.write(load_map(path)))


def parse_map(text: str, name: str) -> CognitiveMap:
    reading = Reading(name)
    return build_map(map_text.parse(text, reading), reading.warnings)


class Workshop:
    def __init__(
        self,
        model_path: Path | None,
        map_path: Path | None,
        skip_unsupported: bool = False,
        lock: "threading.RLock | None" = None,
        by_page: bool = False,
    ) -> None:
        """A model that is chosen `by_page` stays within its folder, includes and all, and opens even with faults."""
        self.lock = lock or threading.RLock()
        self._within = model_path.parent if by_page and model_path else None
        self.file = _model_document(model_path, skip_unsupported, self._within)
        self.map = _map_document(map_path, self.file.path)
        path = self.file.path
        self.positions = opened(path.with_suffix(".positions"), path.parent) if path else OpenFile(None, "positions")
        self.starts_with_map = bool(map_path and not model_path)
        self._included: dict[Path, str] = {}
        """The digest of each file that the model file has included. A tab's text may include no others."""
        self._seen = "" if by_page else self.file.version
        self._saved = None if by_page else self._read()
        self._saved_faults: tuple[str, ...] = ()
        self._unreadable: tuple[str, ...] = ()
        self._tried: str | None = None
        self._model = self._saved

    @property
    def model(self) -> Model:
        """For a caller whose questions name no model: the last good one that was saved or given to `try_text`."""
        if self._model is None:
            raise InputError(_NO_MODEL)
        return self._model

    @property
    def saved(self) -> Model | None:
        """The last good model of the file."""
        return self._saved

    @property
    def files(self) -> dict[Kind, OpenFile]:
        return {"model": self.file, "map": self.map, "positions": self.positions}

    def _read(self) -> Model | None:
        text = self.file.text
        return parse_model(text, self._source, self._allow) if blank_heading(text) is None else None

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
        files = [(file.name, file.version, file.unwritten) for file in self.files.values()]
        return hashlib.sha256(ascii((files, self._included, self.faults)).encode()).hexdigest()

    def refresh(self) -> None:
        """Catch up with the files on disk."""
        with self.lock:
            self._unreadable = ()
            for file in self.files.values():
                try:
                    file.reload()
                except InputError as error:
                    self._unreadable += error.faults
            included = {path: self._digest(path) for path in self._included}
            if (self._seen, self._included) == (self.file.version, included):
                return
            if self._seen != self.file.version:
                self._tried = None
            self._seen, self._included, self._saved_faults = self.file.version, included, ()
            try:
                self._saved = self._read()
            except InputError as error:
                self._saved_faults = error.faults
                return
            with suppress(InputError):
                self._model = self._saved if self._tried is None else self._parsed(self._tried)

    def _digest(self, path: Path) -> str:
        """Empty for a file that cannot be read: loading the model reports that."""
        try:
            confine(path, self._within)
            return hashlib.sha256(read_bytes(path, MAX_BYTES)).hexdigest()
        except InputError:
            return ""

    def _allow(self, path: Path) -> None:
        confine(path, self._within)
        self._included.setdefault(path, self._digest(path))

    def text_at(self, version: str | None) -> str:
        """The text of the model file, which must be at any version that is given."""
        with self.lock:
            self.refresh()
            if version not in (None, self.file.version):
                raise UnknownVersion(f"{self.file.name} is not at that version. Send the model's text.")
            return self.file.text

    def model_at(self, version: str) -> Model:
        with self.lock:
            self.text_at(version)
            if self._saved_faults or self._saved is None:
                raise InputError(*self._saved_faults or [_NO_MODEL])
            return self._saved

    def model_of(self, text: str) -> Model:
        """The model of this text, with the files that it includes as they are on disk."""
        self.refresh()
        return self._parsed(text)

    def included_by(self, text: str) -> list[Path]:
        """The files that this text includes, at any depth."""
        found: dict[Path, None] = {}

        def note(path: Path) -> None:
            self._permit(path)
            found[path] = None

        parse_model(text, self._source, note)
        return list(found)

    def edited(self, text: str, change: Callable[[Model], Model]) -> tuple[str, Model]:
        """The text after a change. The changed model is kept for it, since that shares factors with the old one."""
        model = self.model_of(text)
        text, read = text_of_change(text, self._source, model, changed := change(model), self._permit)
        same = (fingerprint(read), read.warnings) == (fingerprint(changed), changed.warnings)
        return text, self._parsed(text, changed if same else read)

    def _permit(self, path: Path) -> None:
        confine(path, self._within)
        if os.path.realpath(path) not in map(os.path.realpath, list(self._included)):
            raise InputError("the page opens no further files. Add this `include` to the model file in an editor.")

    def _parsed(self, text: str, known: Model | None = None) -> Model:
        with self.lock:
            source, included = self._source, dict(self._included)

        def parse() -> Model:
            if known is None and blank_heading(text) is not None:
                raise InputError(_NO_MODEL)
            model = known or parse_model(text, source, self._permit)
            if any(self._digest(path) != was for path, was in included.items()):  # it would be kept under a false key
                raise InputError("an included file changed while it was being read. Ask again.")
            return model

        key = (parse_model, source, text, *included.items())
        return remember(key, parse, lambda model: _MODEL_BYTES_A_LETTER * len(repr(model.to_dict())))

    def try_text(self, text: str) -> None:
        """If this text is a valid model, it answers the questions that name none, until the file changes."""
        with self.lock:
            self._model, self._tried = self.model_of(text), text

    def save(self, texts: Mapping[Kind, str], versions: Mapping[Kind, str]) -> dict[Kind, str]:
        """Replace those versions of the files, and give the new ones. If one is refused, none is written."""
        with self.lock:
            has_model = "model" in texts and blank_heading(texts["model"]) is None
            model = self.model_of(texts["model"]) if has_model else None
            for kind in texts:
                self.files[kind].check(versions.get(kind))
            saved = {kind: self.files[kind].save(text) for kind, text in texts.items()}
            if "model" in texts:
                self._model, self._tried = model, None
            self.refresh()
            return saved

    def change_model(self, change: Change, version: str) -> None:
        with self.lock:
            self.save({"model": changed_text(self.file.text, self._source, [change])}, {"model": version})

    def draft(self, text: str, size: int) -> None:
        """Open a model drafted from this map. It gets a new file beside the map, so no other is touched."""
        drafted = draft_text(draft_model(parse_map(text, self.map.name), size=size))
        with self.lock:
            path = unused(self.map.path.parent, f"{self.map.path.stem}_draft", ".yaml") if self.map.path else None
            if path:
                write_file(path, drafted)
            self.file = OpenFile(path, path.name if path else "draft.yaml", drafted.encode())
            self._seen = ""
            self.refresh()
