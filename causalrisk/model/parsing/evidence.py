"""Reading findings and interventions, and the scenarios and actions that hold them.

A file, a Python argument and a command-line option all come through here, so they take the same forms.
"""

from collections.abc import Sequence

from causalrisk.distributions.base import CHANCE, NOT_NEGATIVE, TIE
from causalrisk.errors import listing
from causalrisk.model.evidence import Change, Evidence, Finding, Imposed, InRange, Likelihood, SoftEvidence, only
from causalrisk.model.nodes import Action, Scenario
from causalrisk.model.parsing.cases import DESCRIPTION, Fields, read_description
from causalrisk.model.parsing.changes import read_changes, refuse_repeats
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.labels import holds_chances
from causalrisk.model.parsing.names import Names, read_range, summing_to_one
from causalrisk.model.parsing.years import in_its_years
from causalrisk.results import digits


def read_evidence(fields: Fields, names: Names, dated: bool = False) -> Evidence:
    """With `dated`, a finding may name a year. Those past the horizon are checked, and kept by name in `later`."""
    later = []

    def items(key: str) -> list[Entry]:
        """The findings under a key: one mapping, or a list of them where a name repeats."""
        if key not in fields or not fields[key].value:
            return []
        groups = [fields[key]] if fields[key].is_mapping({*names.kinds, *names.yearly}) else fields[key].one_or_more()
        written = [item for group in groups for item in group.mapping("findings, such as {power: off}").values()]
        if not dated:
            return written
        found = []
        for entries, is_later in each(lambda item: in_its_years(item, names, imposed=key == "do"), written):
            if is_later:
                (_read_interventions if key == "do" else _read_finding)(entries[0], names)
                later.append(str(entries[0].key))
            else:
                found += entries
        return found

    given = each(lambda item: _read_finding(item, names), items("given"))
    done = [item for group in each(lambda item: _read_interventions(item, names), items("do")) for item in group]
    imposed, changes = [i for i in done if isinstance(i, Imposed)], [i for i in done if isinstance(i, Change)]
    if changes:
        refuse_repeats(changes, fields["do"])
    for name in {item.name for item in imposed}:
        if len(clash := {item: item.words for item in imposed if item.name == name}) > 1:
            fields["do"].fail(f"imposes {listing(clash.values())} at once. Keep one.")
    return Evidence(tuple(given), tuple(dict.fromkeys(imposed)), changes=tuple(changes), later=tuple(later))


def _read_finding(entry: Entry, names: Names) -> Finding:
    if names.kind_of(entry.name, entry, "names", ["driver", "quantity", "loss", "total"]) != "driver":
        return InRange(entry.name, read_range(entry))
    name, states = entry.name, names.states_of(entry.name, entry)
    if holds_chances(entry, states):
        entry.fail(
            f"has numbers for the states of '{name}', and does not say what they are. Pass them as "
            "{'probability': numbers} or {'likelihood': numbers}."
        )
    if not isinstance(entry.value, dict):
        chosen, words = names.read_seen(entry)
        return Likelihood(name, only(chosen, states), words)
    if "likelihood" not in entry.value:
        return _read_soft_evidence(entry, names)
    given = names.read_by_state(name, entry.fields(["likelihood"])["likelihood"])
    if missing := [state for state, item in zip(states, given, strict=True) if item is None]:
        entry.fail(f"gives no likelihood for {listing(missing)} of '{name}'. Give one for every state.")
    weights = [item.number(NOT_NEGATIVE) for item in given if item]
    words = f"{name} with likelihoods {' : '.join(f'{weight:g}' for weight in weights)}"
    return Likelihood(name, tuple(weight / max(*weights, 1) for weight in weights), words)


def _read_soft_evidence(entry: Entry, names: Names) -> SoftEvidence:
    """`{probability: {state: p}}`, or `{states: [a, b], probability: p}` for a set."""
    name, states = entry.name, names.states_of(entry.name, entry)
    fields = entry.fields(["probability", "states", "likelihood"], ["probability"])
    if "states" in fields:
        groups = [tuple(sorted(map(states.index, names.read_states(name, fields["states"]))))]
        chances = [fields["probability"].number(CHANCE)]
    else:
        given = names.read_by_state(name, fields["probability"])
        groups = [(index,) for index, item in enumerate(given) if item]
        chances = [item.number(CHANCE) for item in given if item]
    words = ", ".join(
        f"{' or '.join(states[index] for index in group)} at {digits.chance(chance)}"
        for group, chance in zip(groups, chances, strict=True)
    )
    if rest := tuple(index for index in range(len(states)) if not any(index in group for group in groups)):
        groups.append(rest)
        chances.append(max(1 - sum(chances), 0))
    return SoftEvidence(name, tuple(groups), summing_to_one(chances, entry), f"{name} {words}")


def _read_interventions(entry: Entry, names: Names) -> Sequence[Imposed | Change]:
    is_driver = names.kind_of(entry.name, entry, "imposes on", ["driver", "quantity", "loss"]) == "driver"
    return [_read_imposed(entry, names)] if is_driver else read_changes(entry, names)


def _read_imposed(entry: Entry, names: Names) -> Imposed:
    states = names.states_of(entry.name, entry)
    if holds_chances(entry, states):
        entry.fail(f"has numbers for the states of '{entry.name}'. Pass them as {{'probability': numbers}}.")
    if not isinstance(entry.value, dict):
        chosen, words = names.read_seen(entry, several=False)
        return Imposed(entry.name, only(chosen, states), words)
    soft = _read_soft_evidence(entry, names)
    chances = [0.0] * len(states)
    for group, chance in zip(soft.groups, soft.chances, strict=True):
        if len(group) > 1 and chance > TIE:
            unshared = listing(states[index] for index in group)
            entry.fail(f"does not say how {unshared} of '{entry.name}' share their chance. Give each its own.")
        chances[group[0]] = chance
    return Imposed(entry.name, tuple(chances), soft.words)


def read_action(node: Entry, names: Names) -> Action:
    fields = node.fields(["do", "cost", *DESCRIPTION], ["do", "cost"])
    if not (evidence := read_evidence(fields, names, dated=True)) and not evidence.later:
        node.fail("does nothing. Give `do` what the action brings about, such as a driver's state.")
    return Action(node.name, evidence, fields["cost"].number(NOT_NEGATIVE), **read_description(fields))


def read_scenario(node: Entry, names: Names) -> Scenario:
    fields = node.fields(["given", "do", *DESCRIPTION])
    return Scenario(node.name, read_evidence(fields, names, dated=True), **read_description(fields))
