"""Adding, removing, renaming and linking nodes. Each function changes a specification in place, to be read again."""

import copy
import unicodedata
from collections.abc import Mapping
from typing import Any

from causalrisk.errors import InputError, listing, suggest
from causalrisk.model.lags import as_written, condition_of
from causalrisk.model.parsing.drivers import RULES
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.references import (
    Specification,
    correlation_cells,
    factors,
    is_doubt,
    is_matrix,
    mentions,
    node_and_cases,
    rename,
    sections_by_name,
)
from causalrisk.model.spread import Doubt
from causalrisk.model.years import lagged_name, undated

_CONDITIONAL = ("drivers", "quantities", "losses", "shocks")
_CAUSES = {"drivers": _CONDITIONAL, "quantities": _CONDITIONAL, "shocks": ("losses",)}
"""The sections that a node of each section can act on. Losses and totals go into totals."""


def _section_of(specification: Specification, name: str) -> str:
    known = sections_by_name(specification)
    if name not in known:
        fix = "With no `totals`, it stands for all losses." if name == "total" else suggest(str(name), known)
        raise InputError(f"the model defines no node '{name}'. {fix}")
    return known[name]


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list) else [value] if value else []


def _as_stored(name: str) -> str:
    """A file is read in this form of Unicode."""
    return unicodedata.normalize("NFC", str(name))


def set_node(specification: Specification, section: str, name: str, node: Any) -> None:
    """Add or replace a node. A new loss joins `total`, as it does where no totals are stated."""
    if section not in SECTIONS:
        raise InputError(f"a model has no section '{section}'. {suggest(str(section), SECTIONS)}")
    name, nodes = _as_stored(name), specification.get(section) or {}
    specification[section] = nodes | {name: node}
    if section == "losses" and name not in nodes and "total" in (specification.get("totals") or {}):
        _set_parts(specification, "total", [*_parts(specification, "total"), name])
    if section == "totals" and not nodes and name != "total" and specification.get("losses"):
        specification["totals"]["total"] = list(specification["losses"])


def users_of(specification: Specification, name: str) -> list[tuple[str, str]]:
    """The section and name of each other node that names it, in any year."""
    known = sections_by_name(specification)
    found = (m.keys for m in mentions(specification) if undated(m.name, known) == name != m.keys[1])
    return list(dict.fromkeys((str(keys[0]), str(keys[1])) for keys in found))


def remove_node(specification: Specification, name: str) -> None:
    """A loss leaves its totals. Any other use of a node is for the user to settle."""
    section = _section_of(specification, name)
    users = users_of(specification, name)
    totals = [user for at, user in users if at == "totals" and section == "losses" and _parts(specification, user)[1:]]
    if others := [f"the {SECTIONS[at][0]} '{user}'" for at, user in users if user not in totals]:
        raise InputError(f"'{name}' is used by {listing(others)}. Unlink, change or remove each of them first.")
    for total in totals:
        _remove_part(specification, total, name)
    del specification[section][name]
    if not specification[section]:
        del specification[section]


def rename_node(specification: Specification, old: str, new: str) -> None:
    if old == "total" != new:
        state_total(specification)
    _section_of(specification, old)
    if (new := _as_stored(new)) == old:
        return
    if taken := sections_by_name(specification).get(new):
        raise InputError(f"the model already has the {SECTIONS[taken][0]} '{new}'. Choose another name for '{old}'.")
    rename(specification, {old: new})


def rename_nodes(specification: Specification, names: Mapping[str, str]) -> None:
    """Several at once, as `include` needs. The caller sees to it that the new names are free."""
    changed = {old: new for old, new in names.items() if old != new}
    if "total" in changed:
        state_total(specification)
    rename(specification, changed)


def state_total(specification: Specification) -> None:
    """Write `total` out wherever it is only implied, so that it can take another name."""
    if not specification.get("totals") and specification.get("losses"):
        specification["totals"] = {"total": list(specification["losses"])}
    for statement in (s for key in ("appetite", "beliefs") for s in (specification.get(key) or {}).values()):
        if statement.keys() & {"above", "event_above", "mean_at_most"} and "total" in sections_by_name(specification):
            statement.setdefault("target", "total")


def _parts(specification: Specification, total: str) -> list[str]:
    node = specification["totals"][total]
    return _listed(node["of"] if isinstance(node, dict) else node)


def _set_parts(specification: Specification, total: str, parts: list[str]) -> None:
    node = specification["totals"][total]
    specification["totals"][total] = node | {"of": parts} if isinstance(node, dict) else parts


def _remove_part(specification: Specification, total: str, part: str) -> None:
    if correlation_cells(node := specification["totals"][total], ()):
        stated = node["copula"]["correlation"]
        if not is_matrix(node):
            for row in (stated, *(row for row in stated.values() if isinstance(row, dict) and not is_doubt(row, ()))):
                row.pop(part, None)
            node["copula"]["correlation"] = {name: row for name, row in stated.items() if row != {}}
        elif part in stated["labels"]:
            index = stated["labels"].index(part)
            for row in (stated["labels"], stated["matrix"], *stated["matrix"]):
                del row[index : index + 1]
    _set_parts(specification, total, [name for name in _parts(specification, total) if name != part])


def _stated(specification: Specification, cause: str) -> str:
    """The node that a cause names: `X` for `X@last`."""
    if cause in sections_by_name(specification) or not (name := lagged_name(cause)):
        return cause
    if (section := _section_of(specification, name)) != "drivers":
        raise InputError(
            f"only a driver can act a year later, and '{name}' is a {SECTIONS[section][0]}. Link from one of the "
            "drivers behind it."
        )
    return name


def _linked(specification: Specification, cause: str, effect: str) -> bool:
    holder, named = (cause, effect) if sections_by_name(specification).get(cause) == "shocks" else (effect, cause)
    return any(mention.name == named and mention.keys[1] == holder for mention in mentions(specification))


def _ends(specification: Specification, cause: str, effect: str) -> tuple[str, str]:
    if effect not in sections_by_name(specification) and lagged_name(effect):
        raise InputError(f"no link can run to '{effect}', which is in the past. Set its `start` instead.")
    start, end = _section_of(specification, _stated(specification, cause)), _section_of(specification, effect)
    if end not in (("totals",) if start in ("losses", "totals") else _CAUSES.get(start, ())):
        raise InputError(
            f"no link can run from the {SECTIONS[start][0]} '{cause}' to the {SECTIONS[end][0]} '{effect}'. Drivers "
            "and quantities act on each other, on shocks and on losses; shocks hit losses; losses go into totals."
        )
    return start, end


def link(specification: Specification, cause: str, effect: str, when: Any, own_rule_serves: bool) -> None:
    """Make `cause` a parent, with numbers that change nothing. `own_rule_serves` where the cases leave a gap."""
    start, end = _ends(specification, cause, effect)
    node = specification[end][effect]
    if when is not None and start not in ("drivers", "quantities"):
        raise InputError(f"'{cause}' is not a driver or a quantity, so its link has no condition. Leave out `when`.")
    if when is None and _linked(specification, cause, effect):
        raise InputError(f"'{cause}' is already linked to '{effect}'. Set the link's numbers instead.")
    if end == "totals":
        _set_parts(specification, effect, [*_parts(specification, effect), cause])
    elif start == "shocks":
        specification[start][cause]["hits"][effect] = 0
    elif start == "drivers" and when is None and "ranked" in node and "cases" not in node:
        if "parents" in (ranked := node["ranked"]):
            ranked["parents"] = [*_listed(ranked["parents"]), cause]
        else:
            ranked["weights"][cause] = 1
    else:
        stated = specification[start][_stated(specification, cause)]
        test = {cause: _usual_test(stated, cause) if when is None else when}
        if end in ("losses", "shocks"):
            counted = not any("amount" in part for _, part in node_and_cases(node, ()))
            node.setdefault("effects", []).append({**as_written(test), "frequency" if counted else "severity": 1})
        elif "noisy_or" in node and "cases" not in node:
            node["noisy_or"]["causes"].append({**as_written(test), "p": 0})
        else:
            _split_cases(node, test, own_rule_serves)


def link_from_last_year(specification: Specification, start: list[float], cause: str, *arguments: Any) -> None:
    """As `link`, for a driver that has no `start` yet."""
    link(specification, cause, *arguments)
    set_start(specification["drivers"][_stated(specification, cause)], start)


def set_start(driver: dict[str, Any], start: list[float]) -> None:
    """Before the driver's rule, as it comes first in time."""
    items = list(driver.items())
    at = next(index for index, (key, _) in enumerate(items) if key in (*RULES, "cases"))
    driver.clear()
    driver.update([*items[:at], ("start", start), *items[at:]])


def _usual_test(node: Mapping[str, Any], name: str) -> Any:
    if "states" not in node:
        raise InputError(f"'{name}' is a quantity. Say in which range it acts, such as when={{'above': 100}}.")
    states = _listed(node.get("adverse")) or node["states"][-1:]
    return states if states[1:] else states[0]


def _split_cases(node: dict[str, Any], test: dict[str, Any], own_rule_serves: bool) -> None:
    """Put a copy of each case before it, for when the test holds too."""
    cases = []
    for case in node.get("cases", ()):
        if test.keys().isdisjoint(when := condition_of(case)):
            rule = {key: value for key, value in case.items() if key not in ("when", "after", "note")}
            cases.append(copy.deepcopy(as_written(when | test) | rule))
        cases.append(case)
    if own_rule_serves:
        cases.append(copy.deepcopy(as_written(test) | {key: node[key] for key in (*RULES, "value") if key in node}))
    if len(cases) == len(node.get("cases", ())):
        raise InputError(f"every case already tests '{next(iter(test))}'. Set their numbers instead.")
    node["cases"] = cases


def unlink(specification: Specification, cause: str, effect: str, as_if: str | None) -> None:
    """Take a parent away. What tests a driver is settled as if it were in one state."""
    start, end = _ends(specification, cause, effect)
    if not _linked(specification, cause, effect):
        raise InputError(
            f"'{cause}' is not linked to '{effect}'. Check the names, and their order: the cause is first."
        )
    if as_if is not None and start != "drivers":
        raise InputError(f"'{cause}' is not a driver, so it has no states. Leave out `as_if`.")
    if end == "totals":
        _remove_part(specification, effect, cause)
    elif start == "shocks":
        del specification[start][cause]["hits"][effect]
    else:
        found = [m for m in mentions(specification) if m.name == cause and m.keys[1] == effect]
        if any(mention.form == "formula" for mention in found):
            raise InputError(f"'{effect}' uses '{cause}' in a formula. Replace the node with one that does not.")
        node = specification[end][effect]
        states = specification[start][_stated(specification, cause)].get("states")
        _settle(node, effect, cause, states and _state_to_keep(node, effect, cause, states, as_if))


def _rule_lists(node: dict[str, Any]) -> list[tuple[dict[str, Any], str]]:
    """The holder and key of each list whose items have a condition."""
    noisy = [(part["noisy_or"], "causes") for _, part in node_and_cases(node, ()) if "noisy_or" in part]
    of_factors = [
        (factor, "cases") for _, factor in factors(node, ()) if isinstance(factor, dict) and "cases" in factor
    ]
    return [*noisy, *of_factors, *((node, key) for key in ("effects", "cases") if key in node)]


def _state_to_keep(node: dict[str, Any], effect: str, cause: str, states: list[str], as_if: str | None) -> str:
    """By default a state that no condition singles out. All such states give the same figures."""
    if as_if is not None and as_if not in states:
        raise InputError(f"'{cause}' has no state '{as_if}'. {suggest(str(as_if), states)}")
    tests = [_listed(condition_of(rule).get(cause)) for holder, key in _rule_lists(node) for rule in holder[key]]
    named = {state for test in tests if set(test) != set(states) for state in test}
    if kept := as_if or next((state for state in states if state not in named), None):
        return kept
    raise InputError(
        f"'{effect}' has numbers for each state of '{cause}'. Say which to keep, with `as_if`: "
        f"{listing(map(repr, states), 'or')}."
    )


def _settle(node: dict[str, Any], effect: str, cause: str, state: str | None) -> None:
    for holder, key in _rule_lists(node):
        holder[key] = [r for r in holder[key] if state in _listed(condition_of(r).get(cause, [state]))]
        for rule in (rule for rule in holder[key] if cause in condition_of(rule)):
            _drop_test(rule, cause)
            if key == "causes" and not condition_of(rule):
                rule["when"] = {}
        if key == "cases" and (last := next((i + 1 for i, c in enumerate(holder[key]) if not condition_of(c)), 0)):
            del holder[key][last:]
        if key != "causes" and not holder[key]:
            del holder[key]
    for _, part in node_and_cases(node, ()):
        if "noisy_or" in part and not part["noisy_or"]["causes"]:
            leak = part.pop("noisy_or").get("leak", 0)
            part["p"] = [1 - (Doubt.of(leak).best if isinstance(leak, dict) else leak), leak]
        if ranked := part.get("ranked"):
            _remove_ranked_parent(ranked, effect, cause)


def _drop_test(rule: dict[str, Any], cause: str) -> None:
    for key, name in (("when", cause), ("after", lagged_name(cause))):
        if name in rule.get(key, ()):
            del rule[key][name]
            if not rule[key]:
                del rule[key]


def _remove_ranked_parent(ranked: dict[str, Any], effect: str, cause: str) -> None:
    if "parents" not in ranked:
        ranked["weights"].pop(cause, None)
    for key in ("parents", "reversed"):
        if cause in (names := _listed(ranked.get(key))):
            ranked[key] = [name for name in names if name != cause]
    if ranked.get("reversed") == []:
        del ranked["reversed"]
    if not ranked.get("parents", ranked.get("weights")):
        raise InputError(
            f"'{cause}' is the only parent of the ranked '{effect}'. Replace the node with one that has `p`."
        )
