"""A JSON Schema of the model file, so that an editor can complete its keys and mark a misspelt one.

An editor's YAML reader takes `no` for a boolean and `5%` for text, so the schema allows those forms. Only `check`
knows the names, ranges and sums.
"""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from causalrisk.distributions import AMOUNTS, COUNTS
from causalrisk.distributions.elicited import FROM_MOMENTS, FROM_QUANTILES
from causalrisk.formats.json_text import to_json
from causalrisk.model.nodes import ROLES
from causalrisk.model.parsing.copulas import COPULAS
from causalrisk.model.parsing.distributions import COMPOSED
from causalrisk.model.parsing.insurance import TERMS
from causalrisk.model.parsing.names import RANGE_WORDS
from causalrisk.model.parsing.sections import FORMAT
from causalrisk.model.ranked import FUNCTIONS

Schema = dict[str, Any]

NAME: Schema = {"type": ["string", "number", "boolean"]}
PLAIN: Schema = {"type": ["number", "string"]}
NUMBER: Schema = {"anyOf": [PLAIN, {"$ref": "#/definitions/doubt"}]}
FLAG: Schema = {"type": ["boolean", "string"]}
CONDITIONS: Schema = {key: {"$ref": f"#/definitions/{key}"} for key in ("when", "after")}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _either(*forms: Schema) -> Schema:
    return {"anyOf": list(forms)}


def _some(item: Schema) -> Schema:
    return _either(item, _list(item))


def _by_name(item: Schema, description: str = "") -> Schema:
    return {"type": ["object", "null"], "additionalProperties": item} | (
        {"description": description} if description else {}
    )


def _keys(properties: Mapping[str, Schema], required: Iterable[str] = ()) -> Schema:
    needed = {"required": names} if (names := list(required)) else {}
    return {"type": "object", "properties": dict(properties), "additionalProperties": False, **needed}


def _numbers(*keys: str) -> dict[str, Schema]:
    return dict.fromkeys(keys, NUMBER)


def _node(
    properties: Mapping[str, Schema], required: Iterable[str] = (), in_cases: Mapping[str, Schema] | None = None
) -> Schema:
    cases = {**in_cases, "cases": _list(_keys({**CONDITIONS, **in_cases, "note": NAME}))} if in_cases else {}
    described = dict.fromkeys(("label", "note", "owner", "source", "reviewed"), NAME) | {"role": {"enum": list(ROLES)}}
    return _keys({**properties, **cases, **described, "placeholder": FLAG}, required)


def _families(families: Mapping[str, Any], others: Mapping[str, Schema]) -> list[Schema]:
    forms = []
    for name, family in families.items():
        fields = dataclasses.fields(family)
        parameters = {field.name: NUMBER | {"description": field.metadata["rule"].words} for field in fields}
        needed = [field.name for field in fields if field.default is dataclasses.MISSING]
        forms.append(_keys({"dist": {"const": name}, **parameters, **others}, ["dist", *needed]))
    return forms


def _amount() -> Schema:
    amount, given = _ref("amount"), {"given": _ref("range")}
    parts = {"sizes": _list(NUMBER), "p": _list(NUMBER), "parts": _list(_keys({"p": NUMBER, "amount": amount}))}
    parts |= {"body": amount, "tail": amount}
    composed = (
        _keys({"dist": {"const": name}, **{key: parts.get(key, NUMBER) for key in keys}, **given}, ["dist", *keys])
        for name, (keys, _) in COMPOSED.items()
    )
    opinion = {"quantiles": _by_name(NUMBER), **_numbers("typically", "one_in", "above")}
    opinion["return_periods"] = _by_name(NUMBER, "For a severity: years, and the size that is passed once in so many.")
    return _either(
        NUMBER | {"description": "A number or a formula."},
        *_families(AMOUNTS, given),
        *composed,
        _keys({"dist": {"enum": list(FROM_MOMENTS)}, **_numbers("mean", "sd"), **given}, ["mean", "sd"]),
        _keys({"dist": {"enum": list(FROM_QUANTILES)}, **opinion, **given}),
    )


def _definitions() -> Schema:
    by_state = _either(_list(NUMBER), _by_name(NUMBER))
    of_loss = _keys({**_numbers("frequency", "severity", "event"), "insurance": _ref("insurance")})
    soft = _keys({"likelihood": by_state, "probability": _either(NUMBER, by_state), "states": _some(NAME)})
    between = _list(PLAIN) | {"minItems": 2, "maxItems": 2, "description": "Holds the truth with a chance of 90%."}
    answer = _keys({"best": PLAIN | {"description": "The median."}, "between": between}, ["best"])
    reasoned = _keys(answer["properties"] | dict.fromkeys(("why", "source", "date"), NAME), ["best"])
    tuned = {"tuned": PLAIN | {"description": "The value that `elicit tune` found, used instead of the answers' own."}}
    experts = {"experts": _by_name(_either(PLAIN, reasoned), "Each one's answer."), "weights": _by_name(PLAIN)}
    return {
        "doubt": _either(_keys(answer["properties"] | tuned, ["best"]), _keys(experts | tuned, ["experts"])),
        "amount": _amount(),
        "count": _either(
            *_families(COUNTS, _numbers("p_zero")),
            _keys({"dist": {"const": "table"}, "counts": _list(NUMBER), "p": _list(NUMBER)}, ["dist", "counts", "p"]),
            _keys({"dist": {"const": "poisson"}, "once_in_years": NUMBER}, ["once_in_years"]),
        ),
        "insurance": _some(_keys({**_numbers(*TERMS, "share"), "note": NAME})),
        "range": _either(NUMBER, _keys(_numbers(*RANGE_WORDS))),
        "when": _by_name(_either(_some(NAME), _ref("range")), "States of drivers, or ranges of quantities."),
        "after": _by_name(_some(NAME), "States of drivers last year."),
        "findings": _some(_by_name(_either(_some(NAME), _ref("range"), soft))),
        "interventions": _some(_by_name(_either(NAME, soft, _ref("amount"), of_loss))),
        "effects": _list(_keys({**CONDITIONS, **_numbers("frequency", "severity"), "note": NAME})),
    }


def _sections() -> Schema:
    ranked = {"function": {"enum": list(FUNCTIONS)}, "weights": _by_name(NUMBER), "variance": NUMBER}
    cause = _keys({**CONDITIONS, "p": NUMBER, "note": NAME}, ["p"])
    rules = {
        "p": _either(_list(NUMBER), _by_name(NUMBER)),
        "state": NAME,
        "ranked": _keys(ranked | dict.fromkeys(("parents", "reversed"), _some(NAME)), ["function", "variance"]),
        "noisy_or": _keys({"leak": NUMBER, "causes": _list(cause)}, ["causes"]),
    }
    start = _either(NAME, rules["p"]) | {"description": "Last year's state, or its chances."}
    meant = {"bands": _keys({"unit": NAME, "cuts": _some(PLAIN)}, ["cuts"]), "meanings": _by_name(NAME)}
    how_often = {"frequency": _ref("count"), **_numbers("probability", "once_in_years")}
    posterior = _keys(
        dict.fromkeys(("frequency", "severity"), _by_name(_list(PLAIN)))
        | {"weights": _list(PLAIN), "error": PLAIN, "mean": {"enum": ["infinite"]}}
    )
    loss = {
        "effects": _ref("effects"),
        "insurance": _ref("insurance"),
        "posterior": posterior,
        "overall": FLAG | {"description": "The frequency is the average over the drivers' states."},
    }
    value = {"value": _ref("amount"), "note": NAME}
    factor = _either(_ref("amount"), _keys(value | {"cases": _list(_keys({**CONDITIONS, **value}))}))
    per_event = {"per_event": _by_name(factor, "Factors of the severity, drawn afresh for every event.")}
    copula = {"type": {"enum": list(COPULAS)}, "on": {"enum": ["losses", "counts"]}, **_numbers("df", "theta", "tau")}
    copula |= {"correlation": {"type": ["number", "string", "object"]}, "note": NAME}
    breach = {"target": NAME, "when": _ref("findings"), **_numbers("above", "once_in_years", "max_probability")}
    breach |= {"event_above": _either(NUMBER, _by_name(NUMBER)), "mean_at_most": NUMBER}
    belief = {"given": _ref("findings"), "do": _ref("interventions"), "chance_of": _ref("findings")}
    belief |= dict.fromkeys(("target", "events_of", "mean_of"), NAME) | {"event_above": breach["event_above"]}
    belief |= _numbers("above", "is", "times", "once_in_years")
    return {
        "drivers": _by_name(
            _node({"states": _list(NAME), "adverse": _some(NAME), "start": start, **meant}, in_cases=rules),
            "Discrete causes, controls and indicators.",
        ),
        "quantities": _by_name(_node({}, in_cases={"value": _ref("amount")}), "Continuous causes."),
        "shocks": _by_name(
            _node({"hits": _by_name(NUMBER), "effects": _ref("effects")}, ["hits"], how_often),
            "Events that strike several losses.",
        ),
        "losses": _by_name(
            _node(loss, in_cases=how_often | dict.fromkeys(("severity", "amount"), _ref("amount")) | per_event),
            "A year's losses. Gains are negative.",
        ),
        "totals": _by_name(
            _either(_some(NAME), _node({"of": _some(NAME), "copula": _keys(copula, ["type"])}, ["of"])),
            "Sums of losses and totals.",
        ),
        "policies": _by_name(
            _node({"covers": _some(NAME), **_numbers(*TERMS, "haircut")}, ["covers"]), "Insurance that losses share."
        ),
        "scenarios": _by_name(
            _node({"given": _ref("findings"), "do": _ref("interventions")}), "Named findings and interventions."
        ),
        "appetite": _by_name(_node(breach), "What is a breach, and how often one is allowed."),
        "actions": _by_name(
            _node({"do": _ref("interventions"), "cost": NUMBER}, ["do", "cost"]), "Interventions with a cost."
        ),
        "beliefs": _by_name(_node(belief), "What people are sure of, as tests of the model."),
    }


def schema_text() -> str:
    included = _either({"type": "string"}, _keys({"file": NAME, "prefix": NAME, "skip_unsupported": FLAG}, ["file"]))
    top = {"format": {"const": FORMAT}, **dict.fromkeys(("title", "unit", "note"), NAME), "include": _some(included)}
    signs = _by_name(_by_name({"enum": ["+", "-", "?"]}))
    record = _keys({"causes": signs, **dict.fromkeys(("left_out", "dropped"), _list(NAME))})
    top["drafted"] = record | {"description": "What was taken from a map, for an update to compare with."}
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A causalrisk model"}
    return to_json(head | _keys(top | _sections()) | {"definitions": _definitions()})
