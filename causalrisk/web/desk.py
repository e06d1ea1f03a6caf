"""What a route works with: the tab's request, the model of its text, and an edit to that text."""

import base64
import binascii
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from fastapi import Depends, Request
from pydantic import BaseModel

from causalrisk.cache import remember
from causalrisk.engine import Settings
from causalrisk.errors import InputError
from causalrisk.formats.json_text import to_json
from causalrisk.formats.model_file import ending
from causalrisk.formats.yaml_edit import patched
from causalrisk.formats.yaml_text import parse_yaml
from causalrisk.maps.cognitive_map import CognitiveMap
from causalrisk.model import Model
from causalrisk.model.literals import parse_number
from causalrisk.model.model import fingerprint
from causalrisk.model.rebasing import rebasing_warnings
from causalrisk.web import views
from causalrisk.web.folder import Folder
from causalrisk.web.views import Json
from causalrisk.web.workshop import Workshop, blank_heading, parse_map


class ModelSource(BaseModel):
    """The model that a tab holds: its text, or for short the version of the file that has that text."""

    text: str | None = None
    version: str = ""


class Asked(BaseModel):
    """Every request's body extends this. The page fills in both fields."""

    case: str | None = None
    model: ModelSource | None = None


class Edit(Asked):
    """An edit brings all of the tab's texts."""

    map: str = ""
    positions: str = ""


class Question(Asked):
    given: list[tuple[str, str]] = []
    do: list[tuple[str, str]] = []
    scenario: str | None = None
    target: str | None = None
    level: float = 0.999
    horizon: int | None = None
    year: int | None = None
    """Of the horizon, for the network's bars. By default the first."""
    options: dict[str, Any] = {}

    def evidence(self) -> dict[str, Any]:
        return {"given": dict(self.given), "do": dict(self.do), "scenario": self.scenario}

    def number(self, key: str) -> float | None:
        if (text := self.options.get(key)) in (None, ""):
            return None
        if (value := parse_number(str(text))) is None:
            raise InputError(
                f"'{text}' is not a number. Write one such as 250, 1_500 or 2.5e6, without commas or units."
            )
        return value


class Text(Asked):
    text: str
    version: str = ""
    size: int = 12


class Upload(BaseModel):
    """A file that was dropped or chosen, with its bytes in base 64."""

    name: str
    data: str

    def content(self) -> bytes:
        try:
            return base64.b64decode(self.data, validate=True)
        except (binascii.Error, ValueError):
            raise InputError(f"{self.name!r} did not arrive whole. Choose it again.") from None

    @contextmanager
    def as_file(self) -> Iterator[Path]:
        """A temporary copy under its own name, for readers that take a path. Faults name it without its folder."""
        name = self.name.replace("\\", "/").rpartition("/")[2]
        with tempfile.TemporaryDirectory() as folder:
            try:
                (path := Path(folder, name)).write_bytes(self.content())
            except (OSError, ValueError):
                raise InputError(f"{self.name!r} cannot be the name of a file. Rename it.") from None
            try:
                yield path
            except InputError as error:
                raise InputError(*(fault.replace(str(path), name) for fault in error.faults)) from None


def download(name: str, content: bytes) -> Json:
    """What the page's `download` takes."""
    return {"name": name, "data": base64.b64encode(content).decode()}


@dataclass(frozen=True)
class Desk:
    folder: Folder
    settings: Settings

    def workshop(self, asked: Asked) -> Workshop:
        """The files of the tab's case."""
        return self.folder.case(asked.case)

    def text(self, asked: Asked) -> str:
        """The text of the tab's model."""
        if asked.model and asked.model.text is not None:
            return asked.model.text
        return self.workshop(asked).text_at(asked.model.version if asked.model else None)

    def has_model(self, asked: Asked) -> bool:
        return blank_heading(self.text(asked)) is None

    def model(self, asked: Asked) -> Model:
        workshop = self.workshop(asked)
        if asked.model is None:
            workshop.refresh()
            return workshop.model
        text = asked.model.text
        return workshop.model_at(asked.model.version) if text is None else workshop.model_of(text)

    def over_horizon(self, q: Question) -> Model:
        """The tab's model, unrolled if the question has a horizon."""
        model = self.model(q)
        if q.horizon is None:
            return model
        key = (Model.with_horizon, fingerprint(model), model.warnings, q.horizon)
        return remember(key, partial(model.with_horizon, q.horizon), lambda unrolled: unrolled.nbytes)

    def map(self, asked: Asked, text: str) -> CognitiveMap:
        return parse_map(text, self.workshop(asked).map.name)

    def edit(self, asked: Asked, change: Callable[[Model], Model]) -> Json:
        """The answer to an edit of the model: its new text, with the comments kept. Nothing is saved."""
        text, model = self.workshop(asked).edited(self.text(asked), change)
        saved = self.workshop(asked).saved
        since_saved = rebasing_warnings(saved, model) if saved else []
        return {"texts": {"model": text}, "summary": views.summary(model), "sinceSaved": since_saved}

    def replace_model(self, asked: Asked, text: str) -> Json:
        """The answer to an edit that brings a whole text. A first model takes the title and unit of its case."""
        if heading := blank_heading(self.text(asked)):
            written = parse_yaml(text, "the new model").data
            if "unit" in written:  # its amounts are in that unit
                heading.pop("unit", None)
            text = patched(text, written, heading | written | heading, as_json=text.lstrip().startswith("{"))
        if ending(self.workshop(asked).file.name) == ".json":
            text = to_json(self.workshop(asked).model_of(text).to_dict())
        return {"texts": {"model": text}, "summary": views.summary(self.workshop(asked).model_of(text))}


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


AtDesk = Annotated[Desk, Depends(_desk)]
