"""`include`: other files' nodes in one model, joined through the drivers that they share (Corrigan and Luraschi, 7.7).

A driver, quantity or shock may be defined in several files, if all agree. Two losses of one name are two different
losses, so they are refused rather than counted once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from causalrisk.engine import full_table
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.doubt import doubts_within
from causalrisk.model.edits import rename_nodes
from causalrisk.model.model import choose_target, losses_in
from causalrisk.model.parsing.cases import DESCRIPTION
from causalrisk.model.parsing.entries import Entry, Locate, ReadingNotice, each, reading
from causalrisk.model.parsing.entries import Path as Keys
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.ranked import Ranked
from causalrisk.model.units import units_agree
from causalrisk.model.years import last_year

_SHARED = ("drivers", "quantities")
_MARKS = {*DESCRIPTION, "adverse", "bands", "meanings", "start"}


@dataclass(frozen=True)
class _Part:
    path: Path
    place: str
    model: Model
    prefix: str


def join(
    data: dict[str, Any], locate: Locate, folder: Path, load: Callable[[Path, bool], Model]
) -> tuple[dict[str, Any], Locate, list[str]]:
    """The specification of the whole model, where each comes from, and the included files' warnings."""
    with reading(data, "the model", locate) as root:
        top = root.mapping()
        listed = each(_read_item, top["include"].one_or_more() if top["include"].value else [])
        own = {
            key: dict(top[key].mapping(f"each {SECTIONS[key][0]} under its name")) for key in SECTIONS if data.get(key)
        }
    parts = []
    for file, place, prefix, skip in listed:
        try:
            parts.append(_Part(path := folder / file.replace("\\", "/"), place, load(path, skip), prefix))
        except InputError as error:
            raise InputError(*(f"{place}: in an included file: {fault}" for fault in error.faults)) from None
    whole = {key: value for key, value in data.items() if key != "include" and key not in SECTIONS}
    whole |= {key: {} for key in SECTIONS} | _unit(str(data.get("unit") or ""), parts)
    homes: dict[tuple[str, str], _Part] = {}
    joins_losses = sum(bool(part.model.losses) for part in parts) + ("losses" in own or "totals" in own) > 1
    sums = [name for part in parts for name in _add(whole, homes, part, joins_losses)]

    def locate_all(keys: Keys) -> str:
        home = (
            homes.get((str(keys[0]), str(keys[1])))
            if len(keys) > 1 and keys[1] not in own.get(str(keys[0]), ())
            else None
        )
        return str(home.path) if home else locate(keys)

    redefined = [name for key, entries in own.items() for name in _add_own(whole[key], homes, key, entries)]
    if joins_losses and "totals" not in own:
        whole["totals"]["total"] = [*sums, *own.get("losses", ())]
    if len(parts) == 1 and not parts[0].prefix:  # it is that model with more said, so it still follows its map
        whole.setdefault("drafted", parts[0].model.to_dict().get("drafted"))
    whole = {key: value for key, value in whole.items() if value}
    if redefined:
        model = Model.from_dict(whole, locate_all)
        for key, name in redefined:
            _require_same(name, model, own[key][name].place, homes[key, name].model, str(homes[key, name].path))
    return whole, locate_all, [w for part in parts for w in part.model.warnings if not _is_given_again(w)]


def _is_given_again(warning: str) -> bool:
    """Reading the whole model rescales a file's chances again. A network's were rescaled once, on conversion."""
    return isinstance(warning, ReadingNotice) and warning.kind == "rescaled"


def _read_item(entry: Entry) -> tuple[str, str, str, bool]:
    given = (
        entry.fields(["file", "prefix", "skip_unsupported"], ["file"])
        if isinstance(entry.value, dict)
        else {"file": entry}
    )
    prefix = given["prefix"].text() if "prefix" in given else ""
    return given["file"].text(), entry.place, prefix, "skip_unsupported" in given and given["skip_unsupported"].flag()


def _unit(unit: str, parts: list[_Part]) -> dict[str, str]:
    """The first unit that is stated. Each must agree with every other: `m` agrees with both `EUR m` and `USD m`."""
    stated = [unit] if unit else []
    for part in (part for part in parts if part.model.losses and part.model.unit):
        for other in (other for other in stated if not units_agree(other, part.model.unit)):
            raise InputError(
                f"{part.place}: {part.path} is in {part.model.unit}, and the rest in {other}. Use one unit."
            )
        stated.append(part.model.unit)
    return {"unit": next(iter(stated), "")}


def _add(whole: dict[str, Any], homes: dict[tuple[str, str], _Part], part: _Part, joins_losses: bool) -> list[str]:
    """Add a file's nodes, and name the totals and losses that together hold each of its counted losses once."""
    model = part.model
    names = {
        name: part.prefix + name for key in SECTIONS if key not in (*_SHARED, "shocks") for name in getattr(model, key)
    }
    if "total" in model.totals and (joins_losses or part.prefix):
        names["total"] = f"{part.prefix}total" if part.prefix else f"{part.path.name.partition('.')[0]} total"
    rename_nodes(renamed := model.to_dict(), names)
    for key in SECTIONS:
        for name, spec in (renamed.get(key) or {}).items():
            if (home := homes.setdefault((key, name), part)) is part:
                whole[key][name] = spec
            elif key in _SHARED:
                _require_same(name, model, f"{part.place}: {part.path}", home.model, str(home.path))
                whole[key][name] = _with_marks(whole[key][name], spec)
            elif key == "shocks":
                whole[key][name] = _one_shock(name, spec, f"{part.place}: {part.path}", whole[key][name], home)
            elif key in ("losses", "totals") or spec != whole[key][name]:
                raise InputError(
                    f"{part.place}: {home.path} and {part.path} both have the {SECTIONS[key][0]} '{name}'. If it is "
                    "the same one, include its file only once. Otherwise rename one, or tell them apart with "
                    f"`{{file: {part.path.name}, prefix: b_}}`."
                )
    if not model.losses:
        return []
    main = choose_target(model, None)
    return [names[name] for name in (main, *(loss for loss in model.losses if loss not in losses_in(model, main)))]


def _add_own(
    nodes: dict[str, Any], homes: dict[tuple[str, str], _Part], key: str, entries: dict[str, Entry]
) -> list[tuple[str, str]]:
    """Add the including file's nodes, and name those that it defines again. It may also just mark an included one."""
    again = []
    for name, entry in entries.items():
        spec, home = entry.value, homes.get((key, name))
        if home and isinstance(spec, dict) and spec.keys() <= _MARKS and isinstance(nodes[name], dict):
            spec = nodes[name] | spec
        elif home and key in _SHARED:
            if key == "drivers" and isinstance(spec, dict) and spec.get("states") != nodes[name]["states"]:
                raise _differently(name, entry.place, str(home.path), "their states")
            again.append((key, name))
            spec = _with_marks(spec, nodes[name])
        elif home and key == "shocks" and isinstance(spec, dict) and isinstance(spec.get("hits"), dict):
            spec = _one_shock(name, spec, entry.place, nodes[name], home)
        elif home:
            raise InputError(
                f"{entry.place}: {home.path} already has the {SECTIONS[key][0]} '{name}'. Rename this one."
            )
        nodes[name] = spec
    return again


def _one_shock(name: str, spec: dict[str, Any], place: str, known: dict[str, Any], home: _Part) -> dict[str, Any]:
    """A shock that several files name is one process, which hits the losses of each. `hits` alone adds to it."""
    ours, theirs = ({key: value for key, value in one.items() if key not in (*_MARKS, "hits")} for one in (spec, known))
    if ours and ours != theirs:
        raise _differently(name, place, str(home.path), "their frequencies")
    return dict(_with_marks(known, spec)) | {"hits": known["hits"] | spec["hits"]}


def _with_marks(spec: Any, other: Any) -> Any:
    """A node, with the label, note, start and adverse states that only its other definition has."""
    if not (isinstance(spec, dict) and isinstance(other, dict)):
        return spec
    return spec | {key: value for key, value in other.items() if key in _MARKS and not spec.get(key)}


def _differently(name: str, place: str, other: str, what: str) -> InputError:
    return InputError(
        f"{place}: '{name}' is defined differently here and in {other}: {what} differ. Make them agree, or rename one "
        "if they are different things."
    )


def _require_same(name: str, model: Model, place: str, other: Model, other_place: str) -> None:
    if name in model.quantities:
        ours, theirs = (
            {k: v for k, v in m.to_dict()["quantities"][name].items() if k not in _MARKS} for m in (model, other)
        )
        what = "their values" * (ours != theirs)
    else:
        starts = [m.drivers[last_year(name)] for m in (model, other) if last_year(name) in m.drivers]
        if starts and model.drivers[name].states != other.drivers[name].states:
            raise _differently(name, place, other_place, "their states, or the orders of those,")
        if starts and starts[0].cases != starts[-1].cases:
            raise _differently(name, place, other_place, "their starts")
        one_sided = (f"drivers.{name}.start.",) * (len(starts) == 1)
        ours, theirs = (
            {path: doubt for path, doubt in doubts_within(m, "drivers", name).items() if not path.startswith(one_sided)}
            for m in (model, other)
        )
        bands = {m.drivers[name].bands for m in (model, other)} - {None}
        what = "their bands" * (len(bands) > 1) or _difference(name, model, other) or "their doubts" * (ours != theirs)
    if what:
        raise _differently(name, place, other_place, what)


def _difference(name: str, model: Model, other: Model) -> str:
    ours, theirs = model.drivers[name], other.drivers[name]
    if set(ours.states) != set(theirs.states):
        return "their states"
    if ours.states != theirs.states and _order_counts(name, model):
        return "the orders of their states"
    if set(ours.parents) != set(theirs.parents):
        return "their parents"
    if ours.adverse and theirs.adverse and ours.adverse != theirs.adverse:
        return "their adverse states"
    if (ours.states, ours.cases) == (theirs.states, theirs.cases):
        return ""
    family = (*ours.parents, name)
    if any(
        n not in m.drivers or set(m.drivers[n].states) != set(model.drivers[n].states)
        for m in (model, other)
        for n in family
    ):
        return "their probabilities"
    table = full_table(other, name).chances.transpose([(*theirs.parents, name).index(n) for n in family])
    aligned = table[np.ix_(*(list(map(other.drivers[n].states.index, model.drivers[n].states)) for n in family))]
    return "" if np.allclose(aligned, full_table(model, name).chances, rtol=1e-6, atol=0) else "their probabilities"


def _order_counts(name: str, model: Model) -> bool:
    """Ranked nodes, and lists of chances in a scenario or action, go by the order of a driver's states."""
    rules = (case.then for driver in model.drivers.values() for case in driver.cases)
    stated = (node.evidence for nodes in (model.scenarios, model.actions, model.beliefs) for node in nodes.values())
    named = (item.name for evidence in stated for item in (*evidence.given, *evidence.do))
    return name in named or any(isinstance(rule, Ranked) and name in rule.parents for rule in rules)
