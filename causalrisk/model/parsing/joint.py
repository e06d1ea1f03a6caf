"""Reading what ties losses together: `totals`, `shocks` and `policies`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from causalrisk.distributions import ONCE
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.base import CHANCE
from causalrisk.errors import listing
from causalrisk.model.formula import Formula
from causalrisk.model.nodes import Events, Loss, Policy, Shock, Total
from causalrisk.model.parsing.cases import DESCRIPTION, Fields, read_cases, read_description
from causalrisk.model.parsing.copulas import read_copula
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.insurance import TERMS, read_terms
from causalrisk.model.parsing.losses import COUNT_KEYS, read_effects, read_frequency
from causalrisk.model.parsing.names import Names
from causalrisk.model.uncertain import names_in


def _read_parts(entry: Entry, names: Names, verb: str) -> tuple[str, ...]:
    parts = entry.one_or_more()
    each(lambda part: names.kind_of(part.text(), part, verb, ["loss", "total"]), parts)
    return tuple(part.value for part in parts)


def read_total(node: Entry, names: Names) -> Total:
    fields = node.fields(["of", "copula", *DESCRIPTION], ["of"]) if isinstance(node.value, dict) else {"of": node}
    parts = _read_parts(fields["of"], names, "adds up")
    joined = read_copula(fields["copula"], parts) if "copula" in fields else (None, False)
    return Total(node.name, parts, *joined, **read_description(fields))


def read_shock(node: Entry, names: Names) -> Shock:
    fields = node.fields([*COUNT_KEYS, "effects", "cases", "hits", *DESCRIPTION], ["hits"])

    def events(case: Entry, given: Fields) -> Events:
        if len(given.keys() & COUNT_KEYS) != 1:
            case.fail("needs one of `frequency`, `probability` and `once_in_years`.")
        return Events(read_frequency(given, names), Fixed(1.0))

    cases = read_cases(node, fields, names, COUNT_KEYS, dict.fromkeys(COUNT_KEYS, COUNT_KEYS), bool, events)
    effects = read_effects(fields, names)
    if any(effect.then.severity != 1 for effect in effects):
        fields["effects"].fail("has an effect on severity, which belongs to the losses that it hits. Move it there.")
    hits = fields["hits"].mapping("each loss with its chance, such as {outage: 80%}")
    each(lambda hit: names.kind_of(hit.name, hit, "hits", ["loss"]), hits.values())
    chances = {name: hit.number(CHANCE) for name, hit in hits.items()}
    return Shock(node.name, Loss(node.name, cases, effects, None), chances, **read_description(fields))


def read_policy(node: Entry, names: Names) -> Policy:
    fields = node.fields(["covers", *TERMS, "haircut", *DESCRIPTION], ["covers"])
    haircut = fields["haircut"].number(CHANCE) if "haircut" in fields else 0.0
    covers = _read_parts(fields["covers"], names, "covers")
    return Policy(node.name, covers, read_terms(node, fields), haircut, **read_description(fields))


def attach_shocks(losses: dict[str, Loss], shocks: Mapping[str, Shock], entries: Mapping[str, Entry]) -> None:
    for shock in shocks.values():
        for name in filter(losses.__contains__, shock.hits):
            if any(case.then.count is ONCE for case in losses[name].cases):
                entries[shock.name].report(
                    f"hits '{name}', which has an `amount` and so no events. Give it a `frequency` and a `severity`."
                )
            losses[name] = replace(losses[name], shocks=(*losses[name].shocks, (shock.name, shock.hits[name])))


def attach_policies(
    nodes: Mapping[str, Any], under: Mapping[str, tuple[str, ...]], entries: Mapping[str, Entry]
) -> None:
    """A policy on a total covers its losses. Two covers on one loss would pay it twice."""
    covered = {name: "its own `insurance`" for name, loss in nodes["losses"].items() if loss.insurance}
    for name, policy in nodes["policies"].items():
        losses = tuple(dict.fromkeys(loss for part in policy.covers for loss in under.get(part, (part,))))
        for loss in filter(covered.__contains__, losses):
            entries[name].report(f"covers '{loss}', which already has {covered[loss]}. Keep one cover on each loss.")
        covered |= dict.fromkeys(losses, f"the policy '{name}'")
        nodes["policies"][name] = replace(policy, covers=losses)


def check_copulas(nodes: Mapping[str, Any], under: Mapping[str, tuple[str, ...]], entries: Mapping[str, Entry]) -> None:
    """A loss has one rank in a year, so two copulas may hold it only if one lies within a part of the other."""
    joining = [total for total in nodes["totals"].values() if total.copula]
    for index, total in enumerate(joining):
        at = entries[total.name]
        for other in joining[:index]:
            shared = set(under[total.name]) & set(under[other.name])
            if shared and not (_within(total, other, under) or _within(other, total, under)):
                at.report(
                    f"joins '{min(shared)}' by a copula, and so does '{other.name}'. Keep one; `causalrisk aggregate` "
                    "compares several."
                )
        for part in total.parents:
            if flaw := _flaw(total, part, [nodes["losses"].get(name) for name in under.get(part, (part,))], under):
                at.report(f"cannot join '{part}' by its copula: {flaw}.")
        settled = [
            part for part in total.parents if all(_is_settled(nodes["losses"].get(n)) for n in under.get(part, (part,)))
        ]
        if settled and not total.on_counts:
            reach = "that does nothing" if len(total.parents) - len(settled) < 2 else "that leaves out some parts"
            at.warn(
                f"has a copula {reach}. It joins only the chance that is left once the drivers and quantities are "
                f"known, and they leave none in {listing(map(repr, settled))}. Give each such loss a distribution as "
                "its `amount`, or let them share a quantity.",
                "model",
            )


def _is_settled(loss: Loss | None) -> bool:
    """Whether the year's drivers and quantities fix the loss, which then has no rank for a copula to set."""
    return loss is not None and all(
        case.then.count is ONCE and isinstance(case.then.severity, Formula | Fixed) for case in loss.cases
    )


def _within(inner: Total, outer: Total, under: Mapping[str, tuple[str, ...]]) -> bool:
    return any(set(under[inner.name]) <= set(under.get(part, ())) for part in outer.parents)


def _flaw(total: Total, part: str, found: list[Loss | None], under: Mapping[str, tuple[str, ...]]) -> str | None:
    losses = [loss for loss in found if loss]
    events = [case.then for loss in losses for case in loss.cases]
    if total.on_counts:
        if part in under or any(one.count is ONCE for one in events):
            return "it has no count of events. List losses with a `frequency`, or leave out `on: counts`"
        return None
    single = part not in under and all(one.count is ONCE for one in events)
    if not single and any(names_in(one.count, one.severity) for one in events):
        return (
            "it rests on a quantity, so its distribution differs every year. Join the losses `on: counts`, or let "
            "the quantity tie them"
        )
    return None
