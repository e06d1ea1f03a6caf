"""One of a case's files, which someone else may change too."""

import hashlib
import itertools
import os
from dataclasses import dataclass
from pathlib import Path

from causalrisk.errors import InputError
from causalrisk.formats.files import decode, read_bytes, refuse_to_overwrite, write_file
from causalrisk.formats.model_edit import encoded_like
from causalrisk.formats.model_file import MAX_BYTES


class Conflict(InputError):
    """The file has changed since the page read it."""


def is_within(path: Path, folder: Path) -> bool:
    """Whether it stays there once every link is followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def confine(path: Path, folder: Path | None) -> None:
    if folder and not is_within(path, folder):
        raise InputError(f"'{path.name}' lies outside the page's folder, so it is not opened. Copy it into the folder.")
    if folder and path.exists() and not path.is_file():
        raise InputError(f"'{path.name}' is not an ordinary file. Rename it.")


def unused(folder: Path, stem: str, *suffixes: str) -> Path:
    """A path with the first suffix, whose stem is free with each of them."""
    stems = (f"{stem}{f'_{number}' * (number > 1)}" for number in itertools.count(1))
    free = next(stem for stem in stems if not any(os.path.lexists(folder / f"{stem}{end}") for end in suffixes))
    return folder / f"{free}{suffixes[0]}"


@dataclass
class OpenFile:
    """Without a path it lives in memory. A path with no file yet is created by the first save."""

    path: Path | None
    name: str
    data: bytes = b""
    within: Path | None = None
    """The folder that it may not leave. None for a file that the command line named."""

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

    @property
    def unwritten(self) -> bool:
        return bool(self.path and self.data and not self.path.exists())

    def reload(self) -> None:
        """A file that is missing for a moment, as editors save, has not changed."""
        if self.path:
            confine(self.path, self.within)
            if self.path.exists():
                self.data = read_bytes(self.path, MAX_BYTES)

    def check(self, version: str | None) -> None:
        """Refuse to save over any other version."""
        self.reload()
        if version != self.version:
            raise Conflict(
                f"{self.name} was changed elsewhere, so nothing was saved. Load that version, or save yours as a copy."
            )
        if self.path:
            refuse_to_overwrite(self.path, force=True)

    def save(self, text: str) -> str:
        """Replace the file, and give its new version."""
        data = encoded_like(self.data, text.encode(errors="replace").decode())
        if self.path:
            write_file(self.path, data, force=True)
        self.data = data
        return self.version


def opened(path: Path, within: Path | None, if_new: str = "") -> OpenFile:
    file = OpenFile(path, path.name, if_new.encode(errors="replace"), within)
    file.reload()
    return file
