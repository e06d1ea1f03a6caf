"""All that a model states, for the validator: its nodes, numbers, experts' answers, states and full tables."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from causalrisk.distributions import AMOUNTS, COUNTS
from causalrisk.distributions.counts import ONCE, Binomial
from causalrisk.engine import full_table
from causalrisk.errors import InputError, listing
from causalrisk.model import Model
from causalrisk.model.doubt import count_ranged, doubts_of, stated_at_best
from causalrisk.model.formula import Formula
from causalrisk.model.nodes import Action, Appetite, Driver, Loss, Node, Policy, Quantity, Scenario, Shock, Total
from causalrisk.model.numbers import Number, is_range, numbers_of
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.ranked import NoisyOr, Ranked
from causalrisk.model.references import formulas, value_at
from causalrisk.model.spread import ANSWER_NOTES, ENDS
from causalrisk.model.uncertain import Uncertain
from causalrisk.model.wording import in_words
from causalrisk.model.years import lagged_name
from causalrisk.report.parts import Chapter
from causalrisk.report.words import figure, for_print, label_of, opening, statement_words
from causalrisk.results import Column, Section, Table, digits

PRINTED_NUMBERS = 1_500
PRINTED_ROWS, PRINTED_IN_ALL = 81, 1_000
"""Of one full table, which four parents of three states fill, and of all together."""
WORKBOOK_ROWS, WORKBOOK_IN_ALL = 20_000, 100_000
_FAMILIES: dict[object, str] = {family: name.replace("_", " ") for name, family in (AMOUNTS | COUNTS).items()}
_AMOUNTS = {"severity", "amount", "value", "sizes", "mean", "sd", "median", "typically", "above", "scale", "location"}
_AMOUNTS |= {"low", "mode", "high", "threshold", "body", "tail", "mu"}
"""The keys of a loss's size that are in the model's unit."""
_TERMS = {"deductible", "limit", "annual_deductible", "annual_limit"}
_RANKED = {
    "wmean": "weighted mean",
    "wmin": "weighted minimum",
    "wmax": "weighted maximum",
    "mixminmax": "mix of the minimum and maximum",
}


def _nodes(model: Model) -> Iterator[tuple[str, Any]]:
    """With their sections, as the file states them."""
    stated = model.to_dict()
    return ((section, getattr(model, section)[name]) for section in SECTIONS for name in stated.get(section) or ())


def filled(title: str, headings: Sequence[str | Column], rows: Sequence[Sequence[object]]) -> Table:
    """A table without the columns that are empty throughout."""
    kept = [at for at in range(len(headings)) if any(row[at] not in (None, "") for row in rows)]
    columns = [heading if isinstance(heading, Column) else Column(heading) for heading in headings]
    return Table(title, [columns[at] for at in kept], [[row[at] for at in kept] for row in rows])


def _family(value: object) -> str:
    if isinstance(value, Uncertain):
        made = (value.within or value).make
        return f"{_FAMILIES.get(made, 'a distribution')} with parameters by formula"
    if isinstance(value, Binomial) and value.trials == 1:
        return "one" if value is ONCE else "at most one"
    return "by formula" if isinstance(value, Formula) else _FAMILIES.get(type(value), type(value).__name__.lower())


def _families(values: Sequence[object]) -> str:
    return listing(dict.fromkeys(map(_family, values)), "or")


def _rule(model: Model, rule: object) -> str:
    if isinstance(rule, Ranked):
        parents = (label_of(model, name) + " (reversed)" * (name in rule.reversed) for name in rule.parents)
        return f"ranked, by the {_RANKED[rule.function]} of {listing(parents)}"
    return "a noisy-OR" if isinstance(rule, NoisyOr) else "stated chances"


def _form(model: Model, node: Node) -> str:
    """What kind of thing a node is, apart from its numbers."""

    def named(names: Sequence[str]) -> str:
        return listing([label_of(model, name) for name in names], most=len(names))

    match node:
        case Driver():
            form = listing(dict.fromkeys(_rule(model, case.then) for case in node.cases), "or")
            if len(node.cases) == 1 and isinstance(node.cases[0].then, Ranked):
                return form
        case Quantity():
            form = _families([case.then for case in node.cases])
        case Loss():
            events = [case.then for case in node.cases]
            form = f"count {_families([e.count for e in events])}{' (the overall average)' * node.overall}"
            form += f"; size {_families([e.severity for e in events])}{'; insured' * bool(node.insurance)}"
            form += f"; {len(node.draws):,} draws of a posterior" * bool(node.draws)
        case Shock():
            form = f"strikes {named(list(node.hits))}"
        case Total():
            kind = model.to_dict()["totals"][node.name]["copula"]["type"] if node.copula else ""
            joined = f", {'with counts ' * node.on_counts}joined by a {kind} copula"
            return f"the sum of {named(node.parents)}{joined * bool(node.copula)}"
        case Policy():
            return f"covers {named(node.covers)}"
        case Scenario() | Action():
            return str(node.evidence) or "acts past the horizon"
        case Appetite():
            return statement_words(model, node)
        case _:
            return "see the beliefs"
    return form + f"; depends on {named(node.parents)}" * bool(node.parents)


def _node_table(model: Model, over_plan: Model) -> Table:
    rows, drivers = [], model.to_dict().get("drivers") or {}
    for section, node in _nodes(model):
        start = drivers[node.name].get("start") if section == "drivers" else None
        started = f"; it stands now at {start}" * isinstance(start, str)
        whole = getattr(over_plan, section)[node.name] if section in ("scenarios", "actions") else node
        name = node.label + f" ({node.name})" if node.label and node.label != node.name else node.name
        note = " ".join(filter(None, ["PLACEHOLDER." * node.placeholder, node.note]))
        (form,) = for_print(model, [_form(model, whole) + started])
        rows.append([name, node.role or SECTIONS[section][0], form, note])
    return filled("The nodes", ("node", "kind", "form", "note"), rows)


def _shown(number: Number, value: float, significant: int = 6) -> str:
    return f"{figure(100 * value, significant)}%" if number.scale == "chance" else figure(value, significant)


def _is_money(number: Number) -> bool:
    section, _, *within = number.keys
    keys = [key for key in within if isinstance(key, str)]
    if is_range(number.keys):
        return False
    if section == "losses" and keys[0] not in ("effects", "per_event") and {"severity", "amount"} & {*keys}:
        return keys[-1] in _AMOUNTS or bool({"quantiles", "return_periods"} & {*keys})
    if section in ("losses", "policies"):
        return keys[-1] in _TERMS and keys[0] != "per_event"
    if section == "appetite":
        return keys in (["above"], ["event_above"], ["mean_at_most"])
    return section in ("scenarios", "actions") and (
        keys == ["cost"] or (len(keys) > 2 and keys[-1] in {"event", *_TERMS})
    )


def _unit(model: Model, number: Number) -> str:
    return f", in {model.unit}" if model.unit and _is_money(number) else ""


def _what(model: Model, specification: dict[str, Any], number: Number) -> str:
    """Its words, without the node's own name in front."""
    return in_words(specification, number).removeprefix(f"{label_of(model, str(number.keys[1]))}: ")


def _number_table(model: Model, printed: bool) -> Table:
    """In print a node's owner, source and date stand once. Its name is on every row, since any may open a page."""
    specification, doubts, rows = stated_at_best(model), doubts_of(model), list[list[object]]()
    for section, node in _nodes(model):
        own: list[list[object]] = []
        for number in numbers_of(specification, section, node.name):
            if printed and number.keys[2] == "posterior":
                continue
            doubt = doubts.get(number.path)
            ends = doubt.quantile(ENDS).tolist() if doubt and doubt.is_spread else []
            what = _what(model, specification, number) + _unit(model, number)
            what += " (tuned)" * bool(doubt and doubt.tuned is not None)
            if printed:
                span = " to ".join(_shown(number, end, 3) for end in ends)
                own.append([what, _shown(number, number.value, digits.MOST if doubt else 6), span, "", ""])
            else:
                own.append([what, number.value, *(ends or [None, None]), number.path])
        for keys, text in formulas(specification[section][node.name], (section, node.name)):
            own.append([f"{_what(model, specification, Number('', keys, 0, 'real'))} = {text}", "", "", "", ""])
        name = opening(label_of(model, node.name)) + " (PLACEHOLDER)" * node.placeholder
        about = [node.owner, node.source, node.reviewed]
        rows += [[name, *row, *([""] * len(about) if printed and at else about)] for at, row in enumerate(own)]
    figures = [Column(h, "number") for h in ("value", "90% range" if printed else "low (5%)", "high (95%)")]
    shown = rows[:PRINTED_NUMBERS] if printed else rows
    title = "Every number" + digits.first_of(len(shown), len(rows)) + "; the workbook has all" * (shown != rows)
    return filled(title, ["node", "number", *figures, "path", "owner", "source", "reviewed"], shown)


def _gaps(model: Model) -> str:
    nodes = [node for section, node in _nodes(model) if section in ("drivers", "quantities", "shocks", "losses")]
    counts = {
        "an owner": sum(bool(node.owner) for node in nodes),
        "a source": sum(bool(node.source) for node in nodes),
        "a date of review": sum(bool(node.reviewed) for node in nodes),
    }
    ranged = count_ranged(model)
    stated = listing(f"{count:,} with {what}" for what, count in counts.items())
    return (
        f"Of {len(nodes):,} drivers, quantities, shocks and losses, there are {stated}. "
        f"Numbers with a range: {ranged:,}. One without is taken as certain."
    )


def _assumptions(model: Model, over_plan: Model, printed: bool) -> list[Section]:
    note = str(model.to_dict().get("note") or "")
    return [_gaps(model), *filter(None, [note]), _node_table(model, over_plan), _number_table(model, printed)]


def assumptions_chapter(model: Model, over_plan: Model) -> Chapter:
    """Only the model `over_plan` knows what a scenario or action does in a later year."""
    sections = partial(_assumptions, model, over_plan)
    return Chapter("Assumptions", sections(printed=True), in_full=partial(sections, printed=False))


def experts_chapter(model: Model) -> Chapter:
    specification, written, rows, tuned = stated_at_best(model), model.to_dict(), [], []
    for stated in model._doubts:
        number, doubt = stated.number, stated.doubt
        words = opening(in_words(specification, number)) + _unit(model, number)
        experts = value_at(written, stated.keys).get("experts", {})
        for answer in (answer for answer in doubt.answers if answer.name):
            said = experts[answer.name] if isinstance(experts[answer.name], dict) else {}
            span = f"{_shown(number, answer.low, 4)} to {_shown(number, answer.high, 4)}" * (answer.low < answer.high)
            weight = figure(answer.weight, 4) * any(other.weight != 1 for other in doubt.answers)
            notes = [str(said.get(key) or "") for key in ANSWER_NOTES]
            rows.append([words, answer.name, _shown(number, answer.best, 4), span, weight, *notes])
        if doubt.tuned is not None:
            tuned.append([words, _shown(number, doubt.stated, 4), _shown(number, doubt.tuned, 4)])
    figures = [Column(heading, "number") for heading in ("best", "90% range", "weight")]
    answers = filled("Each answer", ["number", "expert", *figures, *ANSWER_NOTES], rows)
    moved = filled("Tuned to meet the beliefs", ["number", Column("stated", "number"), Column("used", "number")], tuned)
    words = (
        "A number is the weighted mean of its answers, and its range is that of their mixture."
        if rows
        else "The model records no expert's answer. `causalrisk elicit` gathers them."
    )
    return Chapter("The experts' answers", [words, *(table for table in (answers, moved) if table.rows)])


def _meaning(driver: Driver, at: int) -> str:
    state, bands = driver.states[at], driver.bands
    sides = [bands.side(at - 1, after=True)] if bands and at else []
    sides += [bands.side(at, after=False)] if bands and at < len(bands.cuts) else []
    words = "; ".join(filter(None, [", and ".join(sides), driver.meanings.get(state)]))
    return state + " (adverse)" * (state in driver.adverse) + f": {words}" * bool(words)


def _full_tables(model: Model, drivers: Sequence[Driver], most: int, left: int, elsewhere: str) -> Iterator[Section]:
    unshown = []
    for driver in (driver for driver in drivers if driver.parents):
        name = opening(label_of(model, driver.name))
        if any(parent not in model.drivers for parent in driver.parents):
            yield f"{name} depends on a quantity, so it has no table. Its cases are among the assumptions."
            continue
        if left <= 0:
            unshown.append(name)
            continue
        try:
            chances = full_table(model, driver.name).chances.reshape(-1, len(driver.states))
        except InputError as reason:
            yield opening(str(reason))
            continue
        states = [model.drivers[parent].states for parent in driver.parents]
        rows = [[*case, *p] for case, p in zip(itertools.product(*states), chances[:most].tolist(), strict=False)]
        left, count = left - len(rows), math.prod(map(len, states))
        columns = [Column(label_of(model, parent)) for parent in driver.parents]
        title = f"{name}: the chance of each state{digits.first_of(len(rows), count)}"
        title += f". {elsewhere}" * (len(rows) < count)
        yield Table(title, [*columns, *(Column(state, "chance") for state in driver.states)], rows)
    if unshown:
        yield f"There is no room here for the tables of {listing(unshown)}. {elsewhere}."


def _states(model: Model, most: int, in_all: int, elsewhere: str) -> list[Section]:
    drivers = [driver for name, driver in model.drivers.items() if not lagged_name(name)]
    rows = []
    for driver in drivers:
        between = "\n" if driver.bands or driver.meanings else ", "
        meanings = (_meaning(driver, at) for at in range(len(driver.states)))
        rows.append([opening(label_of(model, driver.name)), between.join(meanings)])
    defined = sum(bool(driver.bands or driver.meanings) for driver in drivers)
    return [
        f"Drivers whose states have a stated meaning or band: {defined:,} of {len(drivers):,}. Each driver with causes "
        "has its full table below, however it is stated.",
        Table("The states", [Column("driver"), Column("states")], rows),
        *_full_tables(model, drivers, most, in_all, elsewhere),
    ]


def states_chapter(model: Model) -> Chapter:
    printed = _states(model, PRINTED_ROWS, PRINTED_IN_ALL, "The workbook has the rest")
    in_full = partial(_states, model, WORKBOOK_ROWS, WORKBOOK_IN_ALL, "`Model.table` in Python has the rest")
    return Chapter("States and tables", printed, in_full=in_full)
