"""Where a specification names its nodes. The place decides: a state or a note of the same word is no mention."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from causalrisk.errors import InputError, listing
from causalrisk.model.formula import FormulaError, name_tokens
from causalrisk.model.parsing.copulas import states_pairs
from causalrisk.model.parsing.entries import Path
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.spread import ANSWER_NOTES
from causalrisk.model.years import last_year, undated

Specification = dict[str, Any]
"""A valid model as plain data, as `Model.to_dict` gives it."""

_VALUE_KEYS = ("value", "frequency", "probability", "severity", "amount")
"""The keys of a node or a case under which a formula may stand."""


@dataclass(frozen=True)
class Mention:
    name: str
    """A driver under `after` is mentioned as `NAME@last`."""
    keys: Path
    """They start with the section and the name of the node that holds the mention."""
    form: Literal["key", "value", "formula"]


def value_at(data: Any, keys: Path) -> Any:
    for key in keys:
        data = data[key]
    return data


def children(value: Any) -> list[tuple[str | int, Any]]:
    return list(value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ())


def is_doubt(value: Any, keys: Path) -> bool:
    """Nodes and states may be named `best` or `experts`, so the shape and the place decide together."""
    if not isinstance(value, dict) or "experts" not in value:
        return _is_range_of_doubt(value)
    named = keys[:-1] if keys and isinstance(keys[-1], int) else keys
    is_name = len(named) > 3 and named[-2] in ("p", "hits", "weights")
    if named and named[-1] in ("when", "after", "given", "do", "chance_of") and not is_name:
        return False
    return (
        value.keys() <= {"experts", "weights", "tuned"}
        and isinstance(value["experts"], dict)
        and all(isinstance(one, int | float) or _is_answer(one) for one in value["experts"].values())
    )


def _is_answer(value: Any) -> bool:
    if not isinstance(value, dict) or not isinstance(value.get("best"), int | float):
        return False
    return value.keys() <= {"best", "between", *ANSWER_NOTES}


def _is_range_of_doubt(value: Any) -> bool:
    if not isinstance(value, dict) or value.keys() - {"tuned"} != {"best", "between"}:
        return False
    if not isinstance(value["between"], list):
        return False
    return all(isinstance(figure, int | float) for figure in (value["best"], *value["between"]))


def doubts_in(node: Any, keys: Path) -> dict[Path, dict[str, Any]]:
    """The doubts of one node, as they are written."""
    pairs = (*keys, "copula", "correlation") if keys[0] == "totals" and correlation_cells(node, keys) else None
    found, waiting = {}, [((*keys, key), item) for key, item in children(node)]
    while waiting:
        at, value = waiting.pop()
        if at != pairs and is_doubt(value, at):
            found[at] = value
        else:
            waiting += [((*at, key), item) for key, item in children(value) if isinstance(item, dict | list)]
    return found


def leaves(value: Any, keys: Path) -> Iterator[tuple[Path, Any]]:
    if not isinstance(value, dict | list):
        yield keys, value
    for key, item in children(value):
        yield from leaves(item, (*keys, key))


def sections_by_name(specification: Specification) -> dict[str, str]:
    return {name: section for section in SECTIONS for name in specification.get(section) or ()}


def node_and_cases(node: Any, keys: Path) -> list[tuple[Path, dict[str, Any]]]:
    if not isinstance(node, dict):
        return []
    return [(keys, node), *(((*keys, "cases", index), case) for index, case in children(node.get("cases")))]


def factors(node: Any, keys: Path) -> list[tuple[Path, Any]]:
    """Each `per_event` factor of a loss and of its cases. Its keys end with its name."""
    return [
        ((*at, "per_event", name), factor)
        for at, part in node_and_cases(node, keys)
        for name, factor in children(part.get("per_event"))
    ]


def _factors_with_cases(node: Any, keys: Path) -> list[tuple[Path, dict[str, Any]]]:
    return [
        part
        for at, factor in factors(node, keys)
        if isinstance(factor, dict) and "dist" not in factor and factor.keys() & {"value", "cases"}
        for part in node_and_cases(factor, at)
    ]


def conditioned(node: Any, keys: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Each part of a node that may hold `when` and `after`."""
    for at, part in node_and_cases(node, keys):
        yield at, part
        yield from (((*at, "effects", index), effect) for index, effect in children(part.get("effects")))
        causes = children(part.get("noisy_or", {}).get("causes"))
        yield from (((*at, "noisy_or", "causes", index), cause) for index, cause in causes)
    yield from _factors_with_cases(node, keys)


def formulas(node: Any, keys: Path) -> Iterator[tuple[Path, str]]:
    """The text that stands where a number could."""
    parts = dict([*node_and_cases(node, keys), *_factors_with_cases(node, keys)])
    values = [((*at, key), part[key]) for at, part in parts.items() for key in _VALUE_KEYS if key in part]
    for at, value in (*values, *(factor for factor in factors(node, keys) if factor[0] not in parts)):
        for place, text in leaves(value, at):
            if place[-3:-2] == ("experts",) and place[-1] in ANSWER_NOTES:
                continue
            if isinstance(text, str) and (place == at or place[-1] not in ("dist", "given")):
                yield place, text


def names_in_formula(text: str, known: Collection[str]) -> list[tuple[str, int, int]]:
    """Each name, with its start and end. A formula that every case overrides is never read, and may be faulty."""
    try:
        return name_tokens(text, known)
    except FormulaError:
        return []


def correlation_cells(total: Any, keys: Path) -> list[tuple[str, str, Path]]:
    """The two parts and the keys of each correlation that a total states pair by pair."""
    stated = total.get("copula", {}).get("correlation") if isinstance(total, dict) else None
    if not isinstance(stated, dict) or not states_pairs(stated, total["of"]):
        return []
    at = (*keys, "copula", "correlation")
    if is_matrix(total):
        labels = stated["labels"]
        rows = enumerate(stated["matrix"])
        return [(labels[i], labels[j], (*at, "matrix", i, j)) for i, row in rows for j in range(len(row))]
    pairs = {a: row for a, row in stated.items() if isinstance(row, dict) and (a != "otherwise" or a in total["of"])}
    return [(a, b, (*at, a, b)) for a, row in pairs.items() for b in row]


def is_matrix(total: dict[str, Any]) -> bool:
    return isinstance(total["copula"]["correlation"].get("matrix"), list)


def _keys(holder: Any, key: str, at: Path) -> Iterator[Mention]:
    """The keys of a mapping by name, or of a list of such."""
    value = holder.get(key) if isinstance(holder, dict) else None
    groups = (
        [((*at, key, i), item) for i, item in children(value)] if isinstance(value, list) else [((*at, key), value)]
    )
    for place, group in groups:
        yield from (Mention(str(name), (*place, name), "key") for name, _ in children(group))


def _values(value: Any, at: Path) -> Iterator[Mention]:
    return (Mention(name, place, "value") for place, name in leaves(value, at) if isinstance(name, str))


def _in_total(total: Any, keys: Path) -> Iterator[Mention]:
    yield from _values(total["of"], (*keys, "of")) if isinstance(total, dict) else _values(total, keys)
    if not (cells := correlation_cells(total, keys)):
        return
    if is_matrix(total):
        yield from _values(total["copula"]["correlation"]["labels"], (*keys, "copula", "correlation", "labels"))
        return
    yield from (Mention(b, at, "key") for _, b, at in cells)
    yield from dict.fromkeys(Mention(a, at[:-1], "key") for a, _, at in cells)


def _in_node(node: Any, keys: Path, known: Collection[str]) -> Iterator[Mention]:
    if keys[0] == "totals":
        yield from _in_total(node, keys)
        return
    for at, part in conditioned(node, keys):
        yield from _keys(part, "when", at)
        yield from (replace(mention, name=last_year(mention.name)) for mention in _keys(part, "after", at))
    for at, part in node_and_cases(node, keys):
        for key in ("given", "do", "hits", "chance_of"):
            yield from _keys(part, key, at)
        for key in ("target", "covers", "events_of", "mean_of"):
            yield from _values(part.get(key), (*at, key))
        if ranked := part.get("ranked"):
            for key in ("parents", "reversed"):
                yield from _values(ranked.get(key), (*at, "ranked", key))
            if "parents" not in ranked:  # beside `parents`, the weights are those of `min` and `max`
                yield from _keys(ranked, "weights", (*at, "ranked"))
    own = _factor_names(node)
    for place, text in formulas(node, keys):
        found = names_in_formula(text, {*known, *own} if own else known)
        yield from dict.fromkeys(Mention(name, place, "formula") for name, _, _ in found if name not in own)


def _factor_names(node: Any) -> set[str]:
    return {str(at[-1]) for at, _ in factors(node, ())}


def mentions(specification: Specification) -> list[Mention]:
    """Every place at which one node names another."""
    known = sections_by_name(specification)
    return [
        mention
        for name, section in known.items()
        for mention in _in_node(specification[section][name], (section, name), known)
    ]


def rename(specification: Specification, names: Mapping[str, str]) -> None:
    """Give nodes new names, all at once and in place, and every mention of them. Each keeps its position."""
    known, found = sections_by_name(specification), mentions(specification)
    stems = {m.name: stem for m in found if (stem := undated(m.name, known)) != m.name and stem in names}
    names = {name: names[stem] + name.removeprefix(stem) for name, stem in stems.items()} | dict(names)
    own = [Mention(name, (section, name), "key") for name, section in known.items()]
    places = {(m.keys[:-1] if m.form == "key" else m.keys, m.form): m for m in (*own, *found) if m.name in names}
    for (keys, form), mention in sorted(places.items(), key=lambda item: -len(item[0][0])):
        holder, value = value_at(specification, keys[:-1]), value_at(specification, keys)
        if form == "key":
            holder[keys[-1]] = {names.get(name, name): item for name, item in value.items()}
            if len(holder[keys[-1]]) < len(value):
                old, new = mention.name, names[mention.name]
                raise InputError(f"'{new}' is a key of '{mention.keys[1]}', so '{old}' cannot take it. Choose another.")
        elif form == "value":
            holder[keys[-1]] = names[value]
        else:
            local = _factor_names(value_at(specification, keys[:2]))
            nodes = {old: new for old, new in names.items() if old not in local} if local else names
            holder[keys[-1]] = _renamed_in_formula(value, nodes, {*known, *local} if local else known)
    expected = sorted(names.get(m.name, m.name) for m in found if m.form == "formula")
    if expected != sorted(m.name for m in mentions(specification) if m.form == "formula"):
        changes = listing((f"'{old}' were named '{new}'" for old, new in names.items()), most=3)
        raise InputError(f"a formula would be read differently if {changes}. Choose another name.")


def _renamed_in_formula(text: str, names: Mapping[str, str], known: Collection[str]) -> str:
    for name, start, end in reversed(names_in_formula(text, known)):
        if (new := names.get(name)) is not None:
            text = text[:start] + (new if new.isidentifier() else f"`{new}`") + text[end:]
    return text
