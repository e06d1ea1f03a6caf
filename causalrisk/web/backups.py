"""Each tab's unsaved texts, kept in the folder. After a crash the page has another address, and so no storage."""

import hashlib
import json
import secrets
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from causalrisk.errors import InputError
from causalrisk.formats.files import read_bytes, write_file
from causalrisk.formats.model_file import MAX_BYTES
from causalrisk.web.open_file import confine, is_within
from causalrisk.web.workshop import Kind

FOLDER = ".causalrisk-unsaved"


class Backup(BaseModel):
    case: str
    tab: str
    texts: dict[Kind, str]
    versions: dict[Kind, str]
    """Those of the files that the texts began as."""
    time: float = 0
    run: str = ""


class Backups:
    def __init__(self, root: Path) -> None:
        self.root, self.folder = root, root / FOLDER
        self.run = secrets.token_hex(8)
        """Tells this server's backups from an earlier one's, whose tabs can no longer save."""

    def _path(self, case: str, tab: str) -> Path:
        path = self.folder / f"{hashlib.sha256(ascii((case, tab)).encode()).hexdigest()[:24]}.json"
        confine(path, self.root)
        return path

    def keep(self, backup: Backup) -> None:
        write_file(self._path(backup.case, backup.tab), json.dumps(backup.model_dump()), force=True)

    def drop(self, case: str, tab: str) -> None:
        with suppress(OSError):  # it is gone already, or the folder holds others
            self._path(case, tab).unlink()
            self.folder.rmdir()

    def all(self) -> list[Backup]:
        """The newest first. A file that is no backup is passed over."""
        found = []
        for path in self.folder.glob("*.json") if is_within(self.folder, self.root) else ():
            with suppress(InputError, ValueError):
                confine(path, self.root)
                found.append(Backup.model_validate(json.loads(read_bytes(path, MAX_BYTES))))
        return sorted(found, key=lambda backup: -backup.time)
