"""A model's sections with its losses, totals and statements under new names, and every mention of them changed."""

from collections.abc import Mapping
from typing import Any

from causalrisk.model import Model
from causalrisk.model.parsing.sections import SECTIONS


def with_new_names(model: Model, names: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    words = model.to_dict()

    def new(value: Any) -> Any:
        """A name, a list of names, or a mapping by name."""
        if isinstance(value, dict):
            return {names.get(name, name): item for name, item in value.items()}
        return list(map(new, value)) if isinstance(value, list) else names.get(value, value)

    sections = {key: words.get(key) or {} for key in SECTIONS}
    if model.totals and not sections["totals"] and names["total"] != "total":
        sections["totals"] = {"total": list(model.losses)}
    for name, total in sections["totals"].items():
        sections["totals"][name] = total | {"of": new(total["of"])} if isinstance(total, dict) else new(total)
        copula = total.get("copula", {}) if isinstance(total, dict) else {}
        if isinstance(pairs := copula.get("correlation"), dict):
            labelled = "matrix" in pairs and "matrix" not in total["of"]
            copula["correlation"] = (
                pairs | {"labels": new(pairs["labels"])} if labelled else new({a: new(row) for a, row in pairs.items()})
            )
    for statement in sections["appetite"].values():
        if "above" in statement:
            statement["target"] = new(statement.get("target", "total"))
    for key, field in (("scenarios", "given"), ("appetite", "when"), ("shocks", "hits"), ("policies", "covers")):
        for statement in sections[key].values():
            statement |= {field: new(statement[field])} if statement.get(field) else {}
    return {key: new(nodes) for key, nodes in sections.items()}
