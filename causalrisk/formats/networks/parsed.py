"""What a reader finds in another tool's file, and the model that it makes. No node is dropped in silence."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.errors import InputError, Notice, listing, suggest
from causalrisk.formats.networks.identifiers import restored
from causalrisk.model import Model
from causalrisk.model.edits import set_start
from causalrisk.model.lags import with_after
from causalrisk.model.model import with_warnings
from causalrisk.model.parsing.entries import MAX_FAULTS, Path
from causalrisk.model.parsing.names import SUM_SLACK
from causalrisk.model.parsing.sections import MAX_NODES
from causalrisk.model.tables import MAX_CELLS, DriverTable, States, combination, rule_spec, when_words
from causalrisk.model.years import lagged_name

_SAVED = "saved"


@dataclass
class ParsedNode:
    place: str
    states: Sequence[str] = ()
    parents: Sequence[str] = ()
    chances: FloatArray | None = None
    """Row after row, the last parent's states changing fastest."""
    rule: dict[str, Any] | None = None
    """Or else the rule, in the model file's words."""
    quantity: bool = False
    """Whether it is continuous. Then it has a rule, no states, and a place that no other node shares."""
    serves: str = ""
    """For a quantity that is not in the file, the node that needs it and with which it is left out."""
    label: str = ""
    note: str = ""
    kept: str = ""
    """What our own writer left in a property, because the format cannot hold it."""
    unsupported: str = ""
    """What the node is, such as `a decision`, if a model cannot hold it."""


@dataclass
class ParsedNetwork:
    source: str
    title: str = ""
    nodes: dict[str, ParsedNode] = field(default_factory=dict)
    scenarios: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The findings of each."""
    saved: dict[str, dict[int, float]] = field(default_factory=dict)
    """The findings that were entered when the file was saved: each node's weights, by the position of the state."""
    warnings: list[str] = field(default_factory=list)
    weights: bool = False
    """Whether the tool takes each row as weights, and scales it to sum to 1."""

    def add(self, name: str, node: ParsedNode) -> ParsedNode:
        if name in self.nodes:
            raise InputError(f"{node.place}: the node '{name}' is defined twice. Remove or rename one.")
        if len(self.nodes) >= MAX_NODES:
            raise InputError(f"{node.place}: '{name}' passes the limit of {MAX_NODES:,} nodes. Split the network.")
        return self.nodes.setdefault(name, node)

    def node(self, name: str, place: str) -> ParsedNode:
        if name not in self.nodes:
            raise InputError(f"{place}: the node '{name}' is not defined. {suggest(name, self.nodes)}")
        return self.nodes[name]

    def shape(self, node: ParsedNode) -> tuple[int, ...]:
        return (*(len(self.node(parent, node.place).states) for parent in node.parents), len(node.states))

    def cells(self) -> int:
        return sum(node.chances.size for node in self.nodes.values() if node.chances is not None)

    def observe(self, name: str, text: str) -> None:
        """Keep the finding in a property of JavaBayes', if it holds one: `observed: yes`."""
        if not (finding := re.fullmatch(r"observed\b[\s:=]*(.+)", text.strip('" '), re.DOTALL)):
            return
        if (state := finding[1].strip('" ')) in (states := self.nodes[name].states):
            self.saved[name] = {states.index(state): 1.0}
        else:
            words = f"'{name}' is marked as observed in '{state}', which is not one of its states. That is passed over."
            self.warnings.append(Notice(f"{self.source}: {words}", "input"))

    def empty_table(self, name: str) -> FloatArray:
        """A table to fill in, for formats that can describe a large one in few words."""
        shape = self.shape(node := self.nodes[name])
        held = self.cells() if math.prod(shape) > 1000 else 0
        if held + math.prod(shape) > MAX_CELLS or len(shape) > 60:
            raise _too_large(node.place, name, math.prod(shape))
        return np.full(shape, np.nan)


def _too_large(place: str, name: str, size: int) -> InputError:
    return InputError(
        f"{place}: with the {f'{size:,}' if size < 10**15 else 'countless'} of '{name}', the tables hold more than the "
        f"limit of {MAX_CELLS:,} probabilities. Give it fewer parents or states, or split the network."
    )


def numbers(words: Iterable[Any], name: str, place: str) -> FloatArray:
    try:
        return np.array([float(word) for word in words])
    except (ValueError, TypeError, OverflowError) as error:
        cause = str(error).rpartition(": ")[2][:60]
        raise InputError(f"{place}: the table of '{name}' holds {cause}, which is not a number. Correct it.") from None


def to_model(found: ParsedNetwork, skip_unsupported: bool) -> Model:
    """A quantity that the model language refuses, such as one that can divide by zero, counts as unsupported."""
    while True:
        try:
            return _model(replace(found, warnings=list(found.warnings)), skip_unsupported)
        except InputError as error:
            places = {f"{node.place}: ": node.serves or key for key, node in found.nodes.items() if node.quantity}
            refused = {
                key: fault.removeprefix(place).partition(". ")[0]
                for place, key in places.items()
                for fault in error.faults
                if fault.startswith(place) and not found.nodes[key].unsupported
            }
            if not refused:
                raise
        for key, reason in refused.items():
            found.nodes[key].unsupported = reason


def _model(found: ParsedNetwork, skip_unsupported: bool) -> Model:
    if not found.nodes:
        raise InputError(f"{found.source}: the file holds no nodes. Check that it is a network, and export it again.")
    if found.cells() > MAX_CELLS:
        size, name = max((node.chances.size, key) for key, node in found.nodes.items() if node.chances is not None)
        raise _too_large(found.nodes[name].place, name, size)
    left_out = _left_out(found, skip_unsupported)
    kept = {key: node for key, node in found.nodes.items() if left_out.isdisjoint((key, node.serves))}
    nodes = {key: node for key, node in kept.items() if not node.quantity}
    own = {key: restored(_composed(key), _distinct(key, node, found), node.kept) for key, node in nodes.items()}
    names = {key: words.pop("name") for key, words in own.items()}
    if len(set(names.values())) < len(names):  # a node was copied in the other tool
        names = {key: key for key in names}
    states = {names[key]: words["states"] for key, words in own.items()}
    drivers, faults, rescaled = {}, list[str](), list[str]()
    for key, node in nodes.items():
        described = {"label": node.label if node.label != names[key] else "", "note": node.note}
        words = drivers[names[key]] = {word: text for word, text in described.items() if text} | own[key]
        try:
            if node.rule is None:
                table = DriverTable(
                    names[key],
                    tuple(own[key]["states"]),
                    tuple(map(names.__getitem__, node.parents)),
                    _shaped(key, node, found),
                )
                rescaled += [f"'{key}'"] * _rescale(table, node.place, states, found.weights)
            words |= node.rule or rule_spec(table, states)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults[:MAX_FAULTS])
    if rescaled:
        found.warnings.append(
            Notice(f"{found.source}: rows of {listing(rescaled)} do not sum to 1, and are rescaled.", "rescaled")
        )
    places = {names.get(key, key): node.place for key, node in kept.items()}

    def locate(path: Path) -> str:
        return places.get(str(path[1]), found.source) if len(path) > 1 else found.source

    quantities = {key: _quantity(key, node) for key, node in kept.items() if node.quantity}
    scenarios = _scenarios(found, names | {key: key for key in quantities}, states | dict.fromkeys(quantities, ()))
    _restore_starts(drivers)
    data = {"title": found.title, "drivers": drivers, "quantities": quantities, "scenarios": scenarios}
    return with_warnings(Model.from_dict({key: value for key, value in data.items() if value}, locate), found.warnings)


def _restore_starts(drivers: dict[str, Any]) -> None:
    """A root `X@last` beside X is how we export its `start`, so it becomes that again."""
    starts = [
        name
        for name, node in drivers.items()
        if "p" in node
        and "cases" not in node
        and (stem := lagged_name(name))
        and drivers.get(stem, {}).get("states") == node["states"]
    ]
    for name in starts:
        set_start(drivers[str(lagged_name(name))], drivers.pop(name)["p"])
    for node in (node for node in drivers.values() if starts and "cases" in node):
        node["cases"] = with_after(node["cases"])


def _quantity(name: str, node: ParsedNode) -> dict[str, Any]:
    described = {"label": node.label if node.label != name else "", "note": node.note}
    return {word: text for word, text in described.items() if text} | (node.rule or {})


def _left_out(found: ParsedNetwork, allowed: bool) -> set[str]:
    """The nodes that a model cannot hold, and those that depend on them."""
    children: dict[str, list[str]] = {}
    for name, node in found.nodes.items():
        for parent in node.parents:
            found.node(parent, node.place)
            children.setdefault(parent, []).append(name)
    kinds: dict[str, list[str]] = {}
    for name, node in found.nodes.items():
        kinds.setdefault(node.unsupported, []).append(repr(name))
    kinds.pop("", None)
    pending = [name for name, node in found.nodes.items() if node.unsupported]
    gone = set(pending)
    while pending:
        pending += (new := [child for child in children.get(pending.pop(), ()) if child not in gone])
        gone.update(new)
    if not gone:
        return gone
    what = "; ".join(f"{listing(names, most=200)} ({kind})" for kind, names in kinds.items())
    behind = listing((repr(n) for n, node in found.nodes.items() if n in gone and not node.unsupported), most=200)
    if not allowed or len(gone) == len(found.nodes):
        also = f", with the nodes that depend on them ({behind})," if behind else ""
        fix = f"leave them out{also} by --skip-unsupported" if len(gone) < len(found.nodes) else "nothing is left"
        raise InputError(
            f"{found.source}: a model cannot hold {what}. Give them plain tables in the tool that made them, or {fix}."
        )
    also = f" So are the nodes that depend on them: {behind}." if behind else ""
    found.warnings.append(Notice(f"{found.source}: these nodes are left out: {what}.{also}", "input"))
    return gone


def _composed(name: str) -> str:
    """Accents as a model file and a keyboard have them."""
    return unicodedata.normalize("NFC", name)


def _distinct(name: str, node: ParsedNode, found: ParsedNetwork) -> list[str]:
    """Some tools let states go without a name, or share one."""
    states = [_composed(state) or f"state {index + 1}" for index, state in enumerate(node.states)]
    if len(counts := Counter(states)) < len(states):
        found.warnings.append(Notice(f"{node.place}: states of '{name}' share a name, so they are numbered.", "input"))
    return [state if counts[state] == 1 else f"{state} ({index + 1})" for index, state in enumerate(states)]


def _shaped(name: str, node: ParsedNode, found: ParsedNetwork) -> FloatArray:
    shape = found.shape(node)
    if not all(shape):
        raise InputError(f"{node.place}: '{name}' or one of its parents has no states. List them.")
    if len(set(node.parents)) < len(node.parents):
        raise InputError(f"{node.place}: '{name}' lists a parent twice. List it once.")
    if node.chances is None:
        raise InputError(f"{node.place}: '{name}' has no table. Give it one. Is the file cut short?")
    if np.size(node.chances) != math.prod(shape) or len(shape) > 60:
        raise InputError(
            f"{node.place}: the table of '{name}' has {np.size(node.chances):,} numbers, and its states and parents "
            f"need {math.prod(shape):,}. Export the file again."
        )
    chances: FloatArray = np.array(node.chances, dtype=float).reshape(shape) + 0.0
    return chances


def _rescale(table: DriverTable, place: str, states: States, weights: bool) -> bool:
    """Make each row sum to 1, and say whether any was off by more than rounding."""
    rows = table.chances.reshape(-1, len(table.states))
    rows[(rows < 0) & (rows > -1e-12)] = 0
    with np.errstate(all="ignore"):
        sums = rows.sum(axis=1)
    usable = (rows >= 0).all(axis=1) & np.isfinite(sums) & (sums > 0) & (weights | (abs(sums - 1) <= SUM_SLACK + 1e-12))
    if not usable.all():
        row = int(usable.argmin())
        when = when_words(combination(table, row, states))
        shown = re.sub(r"\bnan\b", "nothing", listing((f"{p:.6g}" for p in rows[row]), most=8))
        raise InputError(
            f"{place}: '{table.name}' has {shown}{f' when {when}' if when else ''}. Give probabilities that sum to 1."
        )
    off = (abs(sums - 1) > 9e-7) | (rows.max(axis=1) > 1)
    rows[off] /= sums[off, None]
    return bool(abs(sums - 1).max() > 1.01e-6)


def _scenarios(found: ParsedNetwork, names: dict[str, str], states: States) -> dict[str, Any]:
    scenarios = {}
    for name, findings in ({_SAVED: found.saved} | found.scenarios).items():
        if missing := [repr(node) for node in findings if node not in names]:
            found.warnings.append(
                Notice(
                    f"{found.source}: the scenario '{name}' is left out, as it observes {listing(missing)}.", "input"
                )
            )
        elif findings:
            given = {names[node]: _finding(weights, states[names[node]]) for node, weights in findings.items()}
            scenarios[f"{name} (scenario)" if name in states else name] = {"given": given}
    if found.saved and _SAVED in scenarios:
        words = (
            f"was saved with findings on {listing(map(repr, found.saved))}. They count only in the scenario '{_SAVED}'."
        )
        found.warnings.append(Notice(f"{found.source} {words}", "input"))
    return scenarios


def _finding(weights: dict[int, float] | float, states: Sequence[str]) -> Any:
    if not isinstance(weights, dict):
        return weights
    if len(set(weights.values())) > 1:
        return {"likelihood": {state: weights.get(i, 0) / max(weights.values()) for i, state in enumerate(states)}}
    return [states[index] for index in weights] if len(weights) > 1 else states[next(iter(weights))]
