"""Reading the `drivers` section."""

from collections.abc import Callable

from causalrisk.distributions.base import CHANCE, POSITIVE, Rule
from causalrisk.model.nodes import Case, Chances, Driver
from causalrisk.model.parsing.cases import DESCRIPTION, Fields, read_cases, read_description
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.meanings import read_meanings
from causalrisk.model.parsing.names import Names
from causalrisk.model.ranked import FUNCTIONS, NoisyOr, Ranked

MAX_STATES = 2000
"""A table between two such drivers already holds four million chances."""
_WEIGHT = Rule("above 0 (list a parent that works against the child under `reversed`)", POSITIVE.holds)
_VARIANCE = Rule("from 1e-6 to 1000, such as 0.01", lambda variance: 1e-6 <= variance <= 1000)


def _read_p(entry: Entry, driver: str, names: Names) -> Chances:
    return names.read_chances(driver, entry)


def _read_state(entry: Entry, driver: str, names: Names) -> Chances:
    certain = names.position(driver, entry.text(), entry)
    return tuple(float(index == certain) for index in range(len(names.states[driver])))


def _read_ranked(entry: Entry, driver: str, names: Names) -> Ranked:
    if isinstance(entry.value, dict) and "after" in entry.value:
        entry.at("after").fail("has `after` within `ranked`. Name last year's driver among the parents, as NAME@last.")
    fields = entry.fields(["function", "weights", "parents", "reversed", "variance"], ["function", "variance"])
    function = fields["function"].choice(FUNCTIONS, "a ranked function")
    if function == "mixminmax":
        if not {"parents", "weights"} <= fields.keys():
            entry.fail("uses mixminmax, which needs `parents: [a, b]` and `weights: {min: 2, max: 1}`. Give both.")
        extremes = fields["weights"].fields(["min", "max"], ["min", "max"])
        weights = [extremes[key].number(_WEIGHT) for key in ("min", "max")]
    elif ("parents" in fields) == ("weights" in fields):
        entry.fail("needs either `weights: {a: 2, b: 1}`, or `parents: [a, b]` for equal weights.")
    if "parents" in fields:
        parents = {item.text(): item for item in fields["parents"].one_or_more()}
    else:
        parents = fields["weights"].mapping("a weight for each parent, such as {quality: 2, maturity: 1}")
    if not parents:
        entry.fail("is ranked but has no parents. Name some, or give `p`.")
    if function != "mixminmax":
        weights = each(lambda item: 1.0 if "parents" in fields else item.number(_WEIGHT), parents.values())
    each(lambda name: names.kind_of(name, parents[name], "depends on", ["driver"]), parents)
    each(lambda name: names.states_of(name, entry), parents)
    listed = fields["reversed"].one_or_more() if "reversed" in fields and fields["reversed"].value else []
    against = frozenset(each(lambda item: item.choice(parents, "one of its parents"), listed))
    return Ranked(function, tuple(parents), tuple(weights), against, fields["variance"].number(_VARIANCE))


def _read_noisy_or(entry: Entry, driver: str, names: Names) -> NoisyOr:
    if len(names.states[driver]) != 2:
        entry.fail(
            "uses noisy_or, which needs two states, the second being the effect. Use `ranked` or `cases` for more."
        )
    fields = entry.fields(["leak", "causes"], ["causes"])

    def read_cause(cause: Entry) -> Case[float]:
        is_lagged = isinstance(cause.value, dict) and "after" in cause.value
        given = cause.fields(["when", "after", "p", "note"], ["p"] if is_lagged else ["when", "p"])
        return Case(names.read_conditions(given), given["p"].number(CHANCE))

    return NoisyOr(
        fields["leak"].number(CHANCE) if "leak" in fields else 0.0, tuple(each(read_cause, fields["causes"].items()))
    )


RULES: dict[str, Callable[[Entry, str, Names], Chances]] = {
    "p": _read_p,
    "state": _read_state,
    "ranked": _read_ranked,
    "noisy_or": _read_noisy_or,
}
KEYS = ("states", "adverse", *RULES, "cases", "start", "bands", "meanings", *DESCRIPTION)


def read_states(node: Entry) -> tuple[str, ...]:
    listed = node.fields(KEYS, required=["states"])["states"]
    states = each(Entry.text, listed.items())
    if len(states) > MAX_STATES:
        listed.fail(f"has {len(states):,} states, and the limit is {MAX_STATES:,}. Merge some.")
    if len(set(states)) < len(states):
        twice = next(state for state in states if states.count(state) > 1)
        listed.fail(f"lists the state '{twice}' twice. Remove or rename one.")
    return tuple(states)


def read_driver(node: Entry, names: Names) -> Driver:
    states, fields = names.states_of(node.name, node), node.mapping()

    def chances(case: Entry, given: Fields) -> Chances:
        if len(keys := [key for key in RULES if key in given]) != 1:
            case.fail("needs either `p`, the probability of each state, or one of `state`, `ranked` and `noisy_or`.")
        return RULES[keys[0]](given[keys[0]], node.name, names)

    cases = read_cases(node, fields, names, RULES, dict.fromkeys(RULES, RULES), bool, chances)
    marked = "adverse" in fields and fields["adverse"].value != []
    adverse = names.read_states(node.name, fields["adverse"]) if marked else frozenset()
    if len(adverse) == len(states):
        fields["adverse"].fail("calls every state adverse. Leave out those that are acceptable.")
    meanings = read_meanings(fields["meanings"], states) if "meanings" in fields else {}
    bands = names.bands.get(node.name)
    return Driver(node.name, states, adverse, cases, bands=bands, meanings=meanings, **read_description(fields))
