"""Reading the `appetite` section."""

from collections.abc import Mapping

from causalrisk.distributions import Range
from causalrisk.distributions.base import CHANCE, NOT_NEGATIVE, Rule
from causalrisk.errors import listing, suggest
from causalrisk.model.evidence import Evidence, InRange, LargeEvent, Likelihood, SoftEvidence
from causalrisk.model.nodes import Appetite, Loss
from causalrisk.model.parsing.cases import DESCRIPTION, Fields, read_description
from causalrisk.model.parsing.entries import Entry
from causalrisk.model.parsing.evidence import read_evidence
from causalrisk.model.parsing.names import Names
from causalrisk.model.per_event import factors_of

YEARS = Rule("1 or more", lambda years: years >= 1)
_AMOUNTS = ("above", "event_above", "mean_at_most")
_HOW_OFTEN = ("once_in_years", "max_probability")


def read_appetite(node: Entry, names: Names) -> Appetite:
    fields = node.fields(["target", *_AMOUNTS, "when", *_HOW_OFTEN, *DESCRIPTION])
    if len(amounts := [key for key in _AMOUNTS if key in fields]) > 1:
        node.fail(f"has {listing(f'`{key}`' for key in amounts)}. Make a statement of each.")
    if "mean_at_most" in fields:
        for key in (key for key in ("when", *_HOW_OFTEN) if key in fields):
            fields[key].fail(f"has `{key}` beside `mean_at_most`, which limits the average of all years. Remove one.")
        most = fields["mean_at_most"].number(NOT_NEGATIVE)
        return Appetite(node.name, Evidence(), most, read_target(node, fields, names), **read_description(fields))
    if ("once_in_years" in fields) == ("max_probability" in fields):
        node.fail("needs either `once_in_years` or `max_probability`, to say how often a breach is allowed.")
    if not amounts and ("target" in fields or "when" not in fields):
        node.fail(
            "does not say what a breach is. Give `above`, a year's loss, `event_above`, one event, or `when`, states "
            "of drivers."
        )
    breach, target = read_event(fields["when"], names) if "when" in fields else Evidence(), None
    if "above" in fields:
        target = read_target(node, fields, names)
        breach = breach.also([InRange(target, Range(low=fields["above"].number()))])
    if "event_above" in fields:
        target = read_target(node, fields, names)
        breach = breach.also([read_large_event(fields["event_above"], target)])
    if not breach:
        node.fail("has an empty `when`. Name the states that are a breach.")
    years = fields.get("once_in_years")
    allowed = 1 / years.number(YEARS) if years else fields["max_probability"].number(CHANCE)
    return Appetite(node.name, breach, allowed, target, **read_description(fields))


def read_target(node: Entry, fields: Fields, names: Names) -> str:
    target = fields["target"].text() if "target" in fields else "total"
    names.kind_of(target, fields.get("target", node), "has the target", ["total", "loss"])
    return target


def read_event(entry: Entry, names: Names, subject: str = "A breach is") -> Evidence:
    breach = read_evidence({"given": entry}, names)
    for finding in breach.given:
        if isinstance(finding, SoftEvidence) or (isinstance(finding, Likelihood) and set(finding.weights) - {0, 1}):
            entry.fail(f"gives chances for '{finding.name}'. {subject} an event: name its states.")
    return breach


def read_large_event(entry: Entry, target: str) -> LargeEvent:
    if not entry.is_mapping(()):
        return LargeEvent(target, entry.number(NOT_NEGATIVE))
    if len(factors := entry.mapping()) != 1:
        entry.fail("needs one factor under `event_above`, such as {hours: 24}. Make a statement for each.")
    ((factor, amount),) = factors.items()
    return LargeEvent(target, amount.number(), factor)


def check_factors(
    events: Mapping[str, Evidence],
    losses: Mapping[str, Loss],
    under: Mapping[str, tuple[str, ...]],
    entries: Mapping[str, Entry],
) -> None:
    """A loss that has the factor of a statement has it in every case."""
    for name, stated in events.items():
        for event in (event for event in stated.large_events() if event.factor):
            at, parts = entries[name].at("event_above"), under.get(event.name, (event.name,))
            if any(part not in losses for part in parts):
                continue
            factors = {part: [factors_of(case.then.severity) for case in losses[part].cases] for part in parts}
            known = {factor for cases in factors.values() for case in cases for factor in case}
            if event.factor not in known:
                fix = suggest(str(event.factor), known) if known else "Add it under `per_event`, or give an amount."
                at.report(f"names the factor '{event.factor}', which '{event.name}' does not have. {fix}")
            for part in (p for p, cases in factors.items() if len({event.factor in case for case in cases}) > 1):
                at.report(f"names the factor '{event.factor}', which some cases of '{part}' lack. Give it in each.")
