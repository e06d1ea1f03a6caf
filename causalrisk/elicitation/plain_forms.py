"""The same model in forms that can be asked for: a typical amount and a severe one, and a weight for each cause."""

import copy
from collections.abc import Iterator
from typing import Any

from causalrisk.distributions import AMOUNTS
from causalrisk.distributions.elicited import FROM_MOMENTS
from causalrisk.elicitation.conversions import ONE_IN
from causalrisk.elicitation.written import best_of, converted, rounded
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import Specification, factors, node_and_cases, value_at

_PARAMETERS = {
    "lognormal": ("mu", "sigma"),
    "normal": ("mean", "sd"),
    **dict.fromkeys(("gamma", "weibull", "pareto", "gpd"), ("scale", "shape")),
}
"""The families that two quantiles set. The first parameter gives the scale, and the second the spread."""
_MIDDLING = 5
"""Equal weights, on the scale from 1 to 10 that people are asked on."""
_LEVELS = {"typically": 0.5, "above": 1 - 1 / ONE_IN}


def amounts_in(node: Any, keys: Path) -> Iterator[Path]:
    """Where a quantity or a loss states an amount."""
    parts = node_and_cases(node, keys)
    for at, factor in factors(node, keys):
        if isinstance(factor, dict) and "dist" not in factor and factor.keys() & {"value", "cases"}:
            parts += node_and_cases(factor, at)
        else:
            yield at
    for at, part in parts:
        for key in (key for key in ("severity", "amount", "value") if key in part):
            yield from _with_parts(part[key], (*at, key))


def _with_parts(stated: Any, at: Path) -> Iterator[Path]:
    yield at
    if isinstance(stated, dict) and "given" not in stated:
        for index, part in enumerate(stated.get("parts", ())):
            yield from _with_parts(part["amount"], (*at, "parts", index, "amount"))
        if "tail" in stated:
            yield (*at, "tail")


def restate(specification: Specification) -> dict[Path, Any]:
    """Put each part that allows it into the plain form, in place. Gives what stood there before."""
    before = {}
    for section in ("quantities", "losses"):
        for name, node in (specification.get(section) or {}).items():
            for at in () if "severity" in node.get("posterior", ()) else amounts_in(node, (section, name)):
                if plain := _plain(stated := value_at(specification, at)):
                    before[at] = stated
                    value_at(specification, at[:-1])[at[-1]] = plain
    for name, node in (specification.get("drivers") or {}).items():
        for at, part in node_and_cases(node, ("drivers", name)):
            if "parents" in (rule := part.get("ranked", {})) and rule["function"] == "wmean":
                parents = rule["parents"] if isinstance(rule["parents"], list) else [rule["parents"]]
                before[*at, "ranked"], weights = rule, dict.fromkeys(parents, _MIDDLING)
                part["ranked"] = {key: copy.deepcopy(item) for key, item in rule.items() if key != "parents"}
                part["ranked"]["weights"] = weights
    return before


def _plain(stated: Any) -> dict[str, Any] | None:
    """The same distribution. A doubt on its scale moves to the typical amount, and one on its spread to the severe."""
    if not isinstance(stated, dict) or (family := stated.get("dist", "lognormal")) not in _PARAMETERS:
        return None
    by_moments = "mean" in stated and family != "normal"
    names = ("mean", "sd") if by_moments else _PARAMETERS[family]
    if stated.keys() - {"dist"} != set(names) or any(isinstance(stated[name], str) for name in names):
        return None
    make: Any = FROM_MOMENTS[family] if by_moments else AMOUNTS[family]
    best = {name: best_of(stated[name]) for name in names}

    def point(name: str, level: float) -> Any:
        def at(value: float) -> float:
            return float(make(**best | {name: value}).quantile(level))

        return converted(stated[name], at) if isinstance(stated[name], dict) else rounded(at(best[name]))

    typical, severe = (point(name, level) for name, level in zip(names, _LEVELS.values(), strict=True))
    if not (best_of(typical) < best_of(severe) and (family == "normal" or best_of(typical) > 0)):
        return None
    return {"dist": family, "typically": typical, "one_in": ONE_IN, "above": severe}
