"""A form: fields for the page to draw, each with the change that it makes. What no field changes stays as it is."""

import copy
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from causalrisk.elicitation.phrases import label
from causalrisk.elicitation.plain_forms import restate
from causalrisk.elicitation.slots import slots_of
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.numbers import numbers_of
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import sections_by_name, value_at
from causalrisk.model.years import split_year, undated
from causalrisk.web.views import Json

Options = Iterable[tuple[str, str]]
"""Each value with its words."""


class Form:
    """Of one node, or of none. It holds a copy of the specification, with the node's amounts in their plain form."""

    def __init__(self, model: Model, specification: Json, name: str) -> None:
        self.model, self.name, self.specification = model, name, specification
        self._names = sections_by_name(specification)
        self.section = self._names.get(name, "")
        if name and not self.section:
            raise InputError(f"the model has no '{name}'. It was renamed or removed.")
        self.keys: Path = (self.section, name)
        self.node: Any = value_at(self.specification, self.keys) if name else {}
        self._stated = restate({self.section: {name: self.node}})
        self._restated = {at: copy.deepcopy(self.at(at)) for at in self._stated}
        self.numbers = {n.keys: n for n in numbers_of(self.specification, self.section, name)} if name else {}
        asked = slots_of(model, self.specification, self.section, name) if self.section not in ("", "beliefs") else []
        self.slots = {slot.number.keys: slot for slot in asked}
        self.shown: set[Path] = set()
        """The numbers that have a field."""
        self._changes: dict[str, Callable[[Any], object]] = {}

    def at(self, keys: Path) -> Any:
        """What stands there, if anything."""
        try:
            return value_at(self.specification, keys)
        except (LookupError, TypeError):
            return None

    def is_restated(self, keys: Path) -> bool:
        """Whether that number was worked out from others, which the file holds in its place."""
        return keys[:-1] in self._stated

    def put(self, keys: Path, value: Any) -> None:
        """None takes the key away, and with it any mapping or list of the node that it leaves empty."""
        if self.at(keys[:-1]) is None:
            if value is None:
                return
            self.put(keys[:-1], {})
        holder = self.at(keys[:-1])
        if value is not None:
            holder[keys[-1]] = value
        elif self.at(keys) is not None:
            del holder[keys[-1]]
            if not holder and len(keys) > 3 and isinstance(keys[-2], str):
                self.put(keys[:-1], None)

    def on(self, keys: Path, change: Callable[[Any], object]) -> str:
        """The id by which the page asks for a change."""
        self._changes[key := json.dumps(keys)] = change
        return key

    def change_of(self, field: str) -> Callable[[Any], object]:
        if field not in self._changes:
            raise InputError("the model has changed since this form was drawn. Try again.")
        return self._changes[field]

    def field(
        self, kind: str, keys: Path, words: str, value: Any, change: Callable[[Any], object], **more: Any
    ) -> Json:
        return {"kind": kind, "id": self.on((kind, *keys), change), "label": words, "value": value, **more}

    def text(self, keys: Path, words: str, **more: Any) -> Json:
        return self.field("text", keys, words, self.at(keys) or "", lambda t: self.put(keys, t.strip() or None), **more)

    def choice(self, keys: Path, words: str, options: Options, default: str = "") -> Json:
        chosen = self.at(keys) or default
        return self.field("choice", keys, words, chosen, lambda new: self.put(keys, new or None), options=[*options])

    def button(self, keys: Path, words: str, change: Callable[[Any], object], **more: Any) -> Json:
        """With `asks` or `hint` it opens a dialog first, and `change` gets the answers by their ids."""
        return self.field("button", keys, words, None, change, **more)

    def remover(self, keys: Path, words: str) -> Json:
        return self.button(keys, words, lambda _: self.put(keys, None), short="✕")

    def label(self, name: str) -> str:
        stated, year = self.stated(name), split_year(name)[1]
        return (
            label(self.model, name) if year is None or stated == name else f"{label(self.model, stated)} in year {year}"
        )

    def stated(self, name: str) -> str:
        """The node that a name stands for in some year."""
        return undated(name, self._names)

    def named(self, names: Iterable[str]) -> list[tuple[str, str]]:
        return [(name, self.label(name)) for name in names]

    def enter(self, field: str, value: Any) -> None:
        self.change_of(field)(value)
        for at, stated in self._stated.items():  # an amount that was left alone stays as it was written
            if self.at(at) == self._restated[at]:
                self.put(at, stated)


def group(title: str, *items: Json | None, hint: str = "", folded: bool = False) -> Json | None:
    kept = [item for item in items if item]
    return {"kind": "group", "label": title, "items": kept, "hint": hint, "folded": folded} if kept else None


def row(*items: Json | None) -> Json:
    return {"kind": "row", "items": [item for item in items if item]}


def card(title: str, *items: Json | None) -> Json:
    return {"kind": "card", "label": title, "items": [item for item in items if item]}


def note(words: str) -> Json:
    return {"kind": "note", "label": words}


def asked(key: str, words: str, options: Options | None = None, **more: str) -> Json:
    """A field of a dialog."""
    choice: Mapping[str, Any] = {"kind": "text"} if options is None else {"kind": "choice", "options": [*options]}
    return {"id": key, "label": words, "value": "", **choice, **more}


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list) else [value] if value else []
