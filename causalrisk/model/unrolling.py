"""A specification over several years, as an ordinary one with a copy of each node for each year."""

import json
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from causalrisk.errors import InputError
from causalrisk.model.parsing.sections import MAX_NODES
from causalrisk.model.references import Specification, conditioned, rename, sections_by_name
from causalrisk.model.years import in_year, lagged_name, last_year, split_year

YEARLY = ("drivers", "quantities", "shocks", "losses", "totals", "policies", "appetite")
"""The sections whose nodes are copied. Scenarios and actions span the years, and beliefs are about the first."""


def unrolled(stated: Specification, years: int, bases: Mapping[str, float]) -> Specification:
    """`stated` has plain numbers, and is used up. `bases` holds the factor that was solved for each `overall` loss."""
    if stated.get("losses") and not stated.get("totals") and "total" not in stated["losses"]:
        stated["totals"] = {"total": list(stated["losses"])}
    year = {section: stated[section] for section in YEARLY if stated.get(section)}
    sections = sections_by_name(year)
    starts = {name: node.pop("start") for name, node in year.get("drivers", {}).items() if "start" in node}
    _refuse_unusable(stated, sections, starts, years)
    _spell_out(year, bases)

    whole: Specification = {key: stated[key] for key in ("format", "title", "unit") if key in stated}
    whole |= {section: {} for section in year}
    for name, start in starts.items():
        driver = year["drivers"][name]
        whole["drivers"][in_year(name, 0)] = {
            "states": driver["states"],
            "p" if isinstance(start, list | dict) else "state": start,
            "label": f"{driver.get('label') or name}, last year",
        }
    for name, node in (year.get("totals", {}) | year.get("losses", {})).items():
        whole.setdefault("totals", {})[name] = _summed(name, node, years)
    text = json.dumps(year)
    for number in range(1, years + 1):
        names = {name: in_year(name, number) for name in sections}
        rename(copy := json.loads(text), names | {last_year(name): in_year(name, number - 1) for name in starts})
        for section, nodes in copy.items():
            whole[section] |= {name: _labelled(node, f"year {number}") for name, node in nodes.items()}
    for section in ("scenarios", "actions"):
        if stated.get(section):
            whole[section] = {name: _spanning(node, sections, years) for name, node in stated[section].items()}
    return whole


def _refuse_unusable(stated: Specification, copied: Collection[str], starts: Collection[str], years: int) -> None:
    for name in sections_by_name(stated):
        stem, year = split_year(name)
        if year is not None and stem in copied and (stem not in starts) <= year <= years:
            raise InputError(
                f"the name '{name}' is taken, and with --horizon it stands for '{stem}' in year {year}. Rename it, "
                "without the @."
            )
    if len(copied) * (years + 1) > MAX_NODES:
        raise InputError(
            f"{years} years of {len(copied):,} nodes pass the limit of {MAX_NODES:,} nodes. Give a shorter --horizon."
        )


def _spell_out(year: Specification, bases: Mapping[str, float]) -> None:
    """What renaming would miss: `after`, the default target, and base frequencies, which hold for all the years."""
    for name, section in sections_by_name(year).items():
        for _, part in conditioned(year[section][name], (section, name)):
            if "after" in part:
                part["when"] = part.get("when", {}) | {last_year(n): test for n, test in part.pop("after").items()}
    for statement in year.get("appetite", {}).values():
        if statement.keys() & {"above", "event_above", "mean_at_most"}:
            statement.setdefault("target", "total")
    for name, loss in year.get("losses", {}).items():
        loss.pop("overall", None)
        if name in bases:
            loss["effects"].append({"frequency": bases[name]})


def _labelled(node: Any, words: str) -> Any:
    return node | {"label": f"{node['label']}, {words}"} if isinstance(node, dict) and node.get("label") else node


def _summed(name: str, node: Any, years: int) -> Specification:
    label = {"label": node["label"]} if isinstance(node, dict) and "label" in node else {}
    return {"of": [in_year(name, year) for year in range(1, years + 1)], **label}


def _spanning(node: Specification, sections: Mapping[str, str], years: int) -> Specification:
    """A scenario or an action, with a year for each of its names. An action costs its `cost` in each of its years."""

    def dated(name: str, imposed: bool) -> Iterable[str]:
        if name not in sections:
            return [in_year(lagged, 0) if (lagged := lagged_name(name)) else name]
        is_sum = sections[name] in ("losses", "totals") and not imposed
        return [name] if is_sum else (in_year(name, year) for year in range(1, years + 1))

    spanning = dict(node)
    for key in (key for key in ("given", "do") if node.get(key)):
        groups = node[key] if isinstance(node[key], list) else [node[key]]
        spanning[key] = [{at: v} for group in groups for name, v in group.items() for at in dated(name, key == "do")]
    if "cost" in node:
        active = {split_year(name)[1] or 1 for group in spanning["do"] for name in group}
        spanning["cost"] = node["cost"] * max(sum(year <= years for year in active), 1)
    return spanning
