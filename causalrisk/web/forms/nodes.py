"""A whole form: what every node has, around the fields of its kind."""

import json
import re
from collections.abc import Callable
from typing import Any

from causalrisk.engine import full_table
from causalrisk.errors import InputError
from causalrisk.model import Model, edits
from causalrisk.model.literals import parse_number
from causalrisk.model.model import linked_nodes, with_warnings
from causalrisk.model.nodes import ROLES
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.references import sections_by_name
from causalrisk.model.years import last_year
from causalrisk.web.forms.drivers import driver_fields, rounded_row
from causalrisk.web.forms.form import Form, asked, group, note, row
from causalrisk.web.forms.items import LISTS, item_fields, list_fields
from causalrisk.web.forms.losses import loss_fields, quantity_fields, total_fields
from causalrisk.web.forms.numbers import numbers_under
from causalrisk.web.views import Json

_FIELDS: dict[str, Callable[[Form], list[Json | None]]] = {
    "drivers": driver_fields,
    "quantities": quantity_fields,
    "losses": loss_fields,
    "shocks": loss_fields,
    "totals": total_fields,
    **dict.fromkeys(LISTS, item_fields),
}


def described(model: Model, name: str, section: str) -> Json:
    form = _form(model, name)
    fields = _fields(form, section)
    title = form.label(name) if name else LISTS[section][0]
    return {"title": title, "section": form.section, "fields": fields, "preview": name in linked_nodes(model)}


def entered(model: Model, name: str, section: str, field: str, value: Any) -> Model:
    """The model after one field of a form has taken a value."""
    form = _form(model, name)
    _fields(form, section)
    try:
        form.enter(field, value)
        return _model_of(form, field, value)
    except InputError as error:
        raise InputError(*(_with_labels(form, fault) for fault in error.faults)) from None


def _with_labels(form: Form, fault: str) -> str:
    names = sections_by_name(form.model.to_dict())
    return re.sub(r"'([^']+)'", lambda found: f"'{form.label(found[1])}'" if found[1] in names else found[0], fault)


def _model_of(form: Form, field: str, value: Any) -> Model:
    model, name = form.model, form.name
    totals = form.specification.get("totals") or {}
    if isinstance(total := totals.get(name), dict) and total.keys() == {"of"}:
        stated = (model.to_dict().get("totals") or {}).get(name)
        totals[name] = total if isinstance(stated, dict) else total["of"]
    try:
        return with_warnings(Model.from_dict(form.specification), model._carried)
    except InputError:
        # A field knows its range, but not whether 0 is in it. The model's own refusal names keys of the file.
        if json.loads(field)[0] == "number" and parse_number(str(value).strip()) == 0:
            raise InputError("this cannot be 0. Give a larger value.") from None
        raise


def _form(model: Model, name: str) -> Form:
    """A total that is a bare list, or only implied, is written out so that it can take a label."""
    specification = model.to_dict()
    if name in model.totals and not isinstance((specification.get("totals") or {}).get(name), dict):
        specification["totals"] = (specification.get("totals") or {}) | {name: {"of": [*model.totals[name].parents]}}
    return Form(model, specification, name)


def _fields(form: Form, section: str) -> list[Json]:
    if not form.name:
        if section not in LISTS:
            raise InputError(f"there is no list of '{section}'.")
        return [field for field in list_fields(form, section) if field]
    keys = form.keys
    name = {"kind": "text", "id": "name", "label": "Name", "value": form.name}
    top = row(name, form.text((*keys, "label"), "Label", blank="the same as its name"))
    own = _FIELDS[form.section](form) if form.section in _FIELDS else []
    rest = numbers_under(form)
    roles = [("", "None"), *((role, role.capitalize()) for role in ROLES)]
    about = group(
        "Ownership and notes",
        row(
            None if form.section in LISTS else form.choice((*keys, "role"), "Role", roles),
            form.text((*keys, "owner"), "Owner"),
        ),
        row(form.text((*keys, "source"), "Source"), form.text((*keys, "reviewed"), "Reviewed on", date=True)),
        form.text((*keys, "note"), "Note", long=True),
    )
    fields = [
        top,
        _stand_ins(form),
        *own,
        group("Other numbers" if own else "Numbers", *rest),
        about,
        row(_delete(form)),
    ]
    return [field for field in fields if field]


def _stand_ins(form: Form) -> Json | None:
    if not form.node.get("placeholder"):
        return None
    judged = form.button(("placeholder",), "Mark as judged", lambda _: form.node.pop("placeholder"))
    return row(note("Its numbers are placeholders, and every result warns of it."), judged) | {"warns": True}


def _delete(form: Form) -> Json:
    """Its links go with it. A scenario or a statement that names it is for the user to settle."""
    model, name = form.model, form.name
    acts = form.section in ("drivers", "quantities")
    others = {effect: node for effect, node in linked_nodes(model).items() if acts and effect != name}
    links = [(cause, e) for e, node in others.items() for cause in (name, last_year(name)) if cause in node.parents]
    effects = list(dict.fromkeys(effect for _, effect in links))

    def delete(typed: Json) -> None:
        if {*model.drivers, *model.losses} <= {name, last_year(name)}:
            raise InputError("a model needs a driver or a loss, and this is its last. Add another first.")
        for cause, effect in links:
            _unlink(form, cause, effect, typed.get("as_if"))
        edits.remove_node(form.specification, name)

    hint, asks = f"{form.label(name)} leaves the model. Undo brings it back.", []
    if effects:
        hint += f" Its links to {', '.join(map(form.label, effects))} go too."
    if effects and (driver := model.drivers.get(name)):
        states = sorted(driver.states, key=lambda state: state in driver.adverse)
        asks = [asked("as_if", "They keep the numbers for its state", [(state, state) for state in states])]
    words = f"Delete this {SECTIONS[form.section][0]}…"
    return form.button(("delete",), words, delete, hint=hint, asks=asks, deletes=True)


def _unlink(form: Form, cause: str, effect: str, as_if: str | None) -> None:
    """A ranked driver that loses its only cause keeps its row for that state."""
    model, node = form.model, form.at(("drivers", effect)) or {}
    own = {form.name, last_year(form.name)}
    if "ranked" in node and "cases" not in node and set(parents := model.drivers[effect].parents) <= own:
        del node["ranked"]
        kept = (form.node["states"].index(as_if),) * len(parents)
        node["p"] = rounded_row(full_table(model, effect).chances[kept].tolist())
    elif effect in (user for _, user in edits.users_of(form.specification, form.name)):  # one link may take the other
        edits.unlink(form.specification, cause, effect, as_if)
