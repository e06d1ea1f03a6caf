"""The folder that is served, and the cases in it. A case goes by the name of its model's file."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from causalrisk.errors import InputError
from causalrisk.formats.files import read_bytes, write_file
from causalrisk.formats.model_file import MAX_BYTES, ending, is_model_text
from causalrisk.formats.networks import READERS
from causalrisk.formats.shipped import DEMO_MAP, DEMO_MODEL
from causalrisk.web.backups import Backups
from causalrisk.web.open_file import is_within, unused
from causalrisk.web.views import Json
from causalrisk.web.workshop import Kind, Workshop, blank_heading

_TEXT_ENDINGS = (".yaml", ".yml", ".json")
_ENDINGS: dict[Kind, str] = {"model": ".yaml", "map": ".map", "positions": ".positions"}
_MODEL_KEY = re.compile(r"""(?m)^(?:[ {]*")?(?:drivers|quantities|losses|include)"? *:""")
_TITLE = re.compile(r"(?m)^title:.*")
_LONGEST_STEM = 60
"""Letters. At four bytes each, a name stays within the 255 that file systems allow."""
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")
"""Names that Windows keeps for itself."""


def _case_path(name: Path) -> Path:
    """`serve ransomware` means ransomware.yaml, whether or not that is there yet."""
    named = name.is_file() or ending(name) in _TEXT_ENDINGS or not is_model_text(name)
    return name if named else name.with_name(f"{name.name}.yaml")


class Folder:
    def __init__(self, model: Path | None, cognitive_map: Path | None, skip_unsupported: bool = False) -> None:
        """`model` may also be a folder, a map, or a new name."""
        root = Path.cwd()
        if model and model.is_dir():
            root, model = model, None
        elif model and model.suffix.lower() == ".map" and not cognitive_map:
            model, cognitive_map = None, model
        model = model and _case_path(model)
        named = model or (cognitive_map and cognitive_map.with_suffix(".yaml"))
        self.root = named.parent if named else root
        if not self.root.is_dir():
            raise InputError(f"{self.root}: there is no such folder. Check the path, or make the folder first.")
        self.first = Workshop(model, cognitive_map, skip_unsupported)
        """For programs, whose requests name no case."""
        self.lock = self.first.lock
        self.backups = Backups(self.root)
        self.opening = named and named.name
        """The case that the page opens with. With none, it offers a choice."""
        self._open: dict[str, Workshop] = {}
        if named:
            self._open[named.name] = (
                self.first if model else Workshop(named, cognitive_map, lock=self.lock, by_page=True)
            )

    def case(self, name: str | None) -> Workshop:
        if name is None:
            return self.first
        with self.lock:
            if name not in self._open:
                self._open[name] = Workshop(self._path(name), None, lock=self.lock, by_page=True)
            return self._open[name]

    def _path(self, name: str) -> Path:
        plain = name.isprintable() and not re.search(r"^\.|[/\\:]", name) and len(name.encode()) < 245
        if not plain or ending(name) not in (*_TEXT_ENDINGS, *READERS):
            raise InputError(f"{name!r} is not the name of a model in the page's folder. Choose one from the list.")
        return self.root / name

    def cases(self) -> list[Json]:
        """The models, other tools' networks, maps that have no model yet, and new cases that were never saved."""
        found: dict[str, Json] = {}
        files = sorted(path for path in self.root.glob("[!.]*") if is_within(path, self.root) and path.is_file())
        for path in files:
            with suppress(InputError, OSError):
                if (title := _title_of(path)) is not None:
                    found[path.name] = {"title": title, "file": path.name, "changed": path.stat().st_mtime}
        stems = {Path(name).stem for name in found}
        for path in files:
            if path.suffix == ".map" and path.stem not in stems:
                found[f"{path.stem}.yaml"] = {"title": "", "file": path.name, "changed": path.stat().st_mtime}
        for backup in self.backups.all():
            found.setdefault(backup.case, {"title": "", "file": backup.case, "changed": backup.time})["unsaved"] = True
        return sorted(({"case": name} | facts for name, facts in found.items()), key=lambda case: -case["changed"])

    def create(self, title: str, texts: Mapping[Kind, str]) -> str:
        """Write a new case under a name that no file has, and give that name."""
        stem = "_".join(re.findall(r"[^\W_]+", title.lower()))[:_LONGEST_STEM] or "case"
        with self.lock:
            path = unused(self.root, f"{stem}_case" if _DEVICE.fullmatch(stem) else stem, *_ENDINGS.values())
            for kind, text in texts.items():
                if text:
                    write_file(path.with_suffix(_ENDINGS[kind]), text.encode(errors="replace"))
        return path.name

    def worked_case(self) -> str:
        """A copy in the folder. One that is there unchanged serves again."""
        texts: dict[Kind, str] = {"model": DEMO_MODEL.read_text("utf-8"), "map": DEMO_MAP.read_text("utf-8")}
        for case in self.cases():
            if case["case"].startswith(DEMO_MODEL.stem) and not case.get("unsaved"):
                with suppress(InputError):
                    (workshop := self.case(case["case"])).refresh()
                    if all(workshop.files[kind].text == text for kind, text in texts.items()):
                        return str(case["case"])
        return self.create(DEMO_MODEL.stem, texts)


def _title_of(path: Path) -> str | None:
    """None for a file that is no model. It is not parsed, since a folder may hold many."""
    if ending(path) in READERS:
        return ""
    if path.suffix.lower() not in _TEXT_ENDINGS:
        return None
    text = read_bytes(path, MAX_BYTES).decode("utf-8-sig", "replace").replace("\r", "")
    if not _MODEL_KEY.search(text) and not blank_heading(text):
        return None
    line = _TITLE.search(text)
    return (blank_heading(line[0] if line else "") or {}).get("title", "")
