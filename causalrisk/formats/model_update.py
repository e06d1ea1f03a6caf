"""Changing a model file that a user keeps, with its comments. Nothing is written unless the result is the model
meant.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from causalrisk.errors import InputError, Notice, listing, warn
from causalrisk.formats.files import FilePath, decode, read_bytes, read_text, write_file
from causalrisk.formats.json_text import to_json
from causalrisk.formats.model_edit import rewrite
from causalrisk.formats.model_file import MAX_BYTES, ending, is_model_text, parse_model, save
from causalrisk.formats.tables import heading_key
from causalrisk.formats.yaml_edit import patched
from causalrisk.formats.yaml_text import parse_yaml
from causalrisk.model import Model
from causalrisk.model.doubt import doubts_within
from causalrisk.model.units import distinct_currencies, heading_unit, stated_unit, units_agree

Change = tuple[Sequence[str], Any]
"""A path of keys and its new value. None removes it."""
SIZE_KEYS = ("frequency", "probability", "once_in_years", "severity", "amount", "posterior", "note")


def changed_text(text: str, source: str, changes: Sequence[Change]) -> str:
    model, written = parse_model(text, source), parse_yaml(text, source).data
    own = json.loads(json.dumps(written)) if "include" in written else model.to_dict()
    before = json.loads(json.dumps(own))
    _apply(changes, own)
    as_json = to_json(own)
    try:
        wanted = (parse_model(as_json, source) if "include" in own else Model.from_dict(own)).to_dict()
    except InputError as error:
        raise InputError(
            *(f"{source} is unchanged, because with the change {fault}" for fault in error.faults)
        ) from None
    if source.lower().endswith(".json"):
        return as_json
    try:
        text = patched(text, before, own if "include" in own else wanted)
        if parse_model(text, source).to_dict() == wanted:
            return text
    except (InputError, yaml.YAMLError):
        pass
    raise InputError(f"{source} is unchanged, as the change cannot be made in its text. Write to a new file.")


def _apply(changes: Sequence[Change], data: dict[str, Any]) -> None:
    for path, value in changes:
        holder = data
        for key in path[:-1]:
            holder[key] = holder.get(key) or {}
            holder = holder[key]
        holder.pop(path[-1], None) if value is None else holder.update({path[-1]: value})


def change_file(path: FilePath, changes: Sequence[Change]) -> None:
    data = read_bytes(path, MAX_BYTES)
    text = changed_text(decode(data, str(path)), str(path), changes)
    rewrite(path, data, text)


def save_like(model: Model, original: FilePath, path: FilePath, force: bool) -> None:
    """Save a model whose drivers have changed, with the comments of the file that it came from where that can be."""
    text = None
    if is_model_text(original) and is_model_text(path) and ending(original) == ending(path):
        before = read_text(original, MAX_BYTES)
        if "include" not in parse_yaml(before, str(original)).data:
            old, new = (found.to_dict()["drivers"] for found in (parse_model(before, str(original)), model))
            changes = [(("drivers", name), words) for name, words in new.items() if words != old[name]]
            with suppress(InputError):
                text = changed_text(before, str(original), changes)
        if text is None and Path(path).exists() and Path(path).samefile(original):
            raise InputError(f"{path} would lose its comments, aliases or `include`. Write to a new file.")
    return save(model, path, force=force) if text is None else write_file(path, text, force)


def save_losses(fitted: Model, path: FilePath, *, same_unit: bool = False) -> None:
    """Write a new model, or put these losses into the one that is there.

    A loss of the same name takes the new frequency and severity. The file keeps its comments, and all else.

    Parameters
    ----------
    fitted : Model
        Such as the `model` of a result of `fit` or `combine`.
    path : str or path
    same_unit : bool, default False
        Confirms that the figures agree, where the two units differ in scale, such as euros and millions.

    Returns
    -------
    None

    Examples
    --------
    >>> import causalrisk as cr
    >>> cr.save(cr.Model(losses={"fine": {"once_in_years": 50, "severity": 25}}), "fines.yaml", force=True)
    >>> cr.save_losses(cr.Model(losses={"fine": {"once_in_years": 20, "severity": 30}}), "fines.yaml")
    >>> cr.load("fines.yaml").numbers()
    {'losses.fine.once_in_years': 20.0, 'losses.fine.severity': 30.0}
    """
    if not Path(path).exists():
        return save(fitted, path)
    if not is_model_text(path):
        raise InputError(
            f"{path} cannot hold losses. Write them to a .yaml file, and give it `include: {Path(path).name}`."
        )
    text = read_text(path, MAX_BYTES)
    model, new = parse_model(text, str(path)), fitted.to_dict()
    _check_units(str(path), model.unit, fitted.unit, same_unit)
    old, names = model.to_dict(), {heading_key(name): name for name in (*model.drivers, *model.losses)}
    for node in (*new.get("drivers", {}).values(), *new["losses"].values()):
        for rule in (rule for rule in (*node.get("cases", ()), *node.get("effects", ())) if "when" in rule):
            rule["when"] = {names.get(heading_key(driver), driver): state for driver, state in rule["when"].items()}
    changes: list[Change] = [
        (("drivers", name), node) for name, node in new.get("drivers", {}).items() if heading_key(name) not in names
    ]
    added: list[str] = []
    for name, node in new["losses"].items():
        if (name := names.get(heading_key(name), name)) in model.losses:
            changes += _replacing(name, old["losses"][name], node)
        else:
            changes.append((("losses", name), node))
            added.append(name)
    doubted = [found for keys, _ in changes for found in doubts_within(model, *keys)]
    own_totals = parse_yaml(text, str(path)).data.get("totals") or {}
    if added and isinstance(total := own_totals.get("total"), list | dict):
        listed = total if isinstance(total, list) else total["of"]
        changes.append(
            (
                ("totals", "total", *["of"] * isinstance(total, dict)),
                [*([listed] if isinstance(listed, str) else listed), *added],
            )
        )
    if added and model.losses:
        warn(
            Notice(
                f"{path} had no loss named {listing(map(repr, added), 'or')}, so it is added beside the others. "
                "Check that nothing is counted twice.",
                "model",
            )
        )
    change_file(path, changes)
    if doubted:
        warn(
            Notice(
                f"the new figures in {path} replace the doubts on {listing(doubted, most=5)}. To weigh those views "
                "against the data, give both to `combine`.",
                "model",
            )
        )
    return None


def _check_units(source: str, theirs: str, ours: str, same_unit: bool) -> None:
    try:
        their_unit, our_unit = stated_unit(theirs), stated_unit(ours)
    except InputError:  # a unit such as `hours` must be the same on both sides, or be confirmed
        their_unit, our_unit = heading_unit(theirs), heading_unit(ours)
    if len(distinct_currencies([their_unit.currency, our_unit.currency])) > 1:
        raise InputError(
            f"{source} is in {theirs}, and these losses are in {ours}. Bring them to one currency with --rates."
        )
    if units_agree(theirs, ours) or not theirs:
        return
    if not same_unit:
        raise InputError(
            f"{source} is in {theirs}. With `fit`, say what to divide the register's amounts by, such as --divide-by "
            f"1e6, or 1 if they are in that unit. With `combine`, give the sources in that unit and add `unit: "
            f"{theirs}`; a register takes `divide_by`."
        )
    if (our_unit.scale or 1) != 1:
        warn(Notice(f"{source} is in {theirs}, but these losses are in {ours}. Check --divide-by.", "input"))


def _replacing(name: str, old: dict[str, Any], new: dict[str, Any]) -> list[Change]:
    if "cases" in old:
        raise InputError(
            f"the loss '{name}' has `cases`, which would override the fit. Turn them into `effects`, or fit under "
            "another name."
        )
    # With `overall`, the stated count is an average over the drivers' states, as a fitted one is.
    is_average = old.get("overall") and not any("severity" in effect for effect in old.get("effects") or ())
    if old.get("effects") and "effects" not in new and not is_average:
        warn(
            Notice(
                f"the effects of '{name}' are kept, and multiply the fitted figures. Those are averages over the "
                "period, so check the base.",
                "model",
            )
        )
    keys = [*SIZE_KEYS, *(["effects", "placeholder"] if "effects" in new or not old.get("effects") else [])]
    return [
        (("losses", name, key), new.get(key))
        for key in sorted(keys, key=lambda key: key not in new)
        if key in new or key in old
    ]
