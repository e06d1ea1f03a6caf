"""The model."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeVar

from causalrisk.cache import cached
from causalrisk.errors import InputError, Notice, listing, suggest
from causalrisk.model.arguments import real_number
from causalrisk.model.editable import Editable
from causalrisk.model.evidence import Change, Evidence
from causalrisk.model.intervened import intervened
from causalrisk.model.nodes import (
    Action,
    Appetite,
    Belief,
    Driver,
    Loss,
    Node,
    Policy,
    Quantity,
    Scenario,
    Shock,
    Total,
)
from causalrisk.model.overall import counting_model, solved_losses, to_solve
from causalrisk.model.parsing.concerns import Concern
from causalrisk.model.parsing.entries import Entry, Locate, reading
from causalrisk.model.parsing.evidence import read_evidence
from causalrisk.model.parsing.names import Names
from causalrisk.model.parsing.sections import FORMAT, Unchanged, read_model
from causalrisk.model.parsing.signs import Links
from causalrisk.model.references import Specification
from causalrisk.model.renumber import set_numbers
from causalrisk.model.stated_doubts import Stated, put, stated_doubts
from causalrisk.model.unrolled import Unrolled, read_over, untied_draws
from causalrisk.model.years import MAX_HORIZON, last_year, split_year

if TYPE_CHECKING:
    import pandas as pd

M = TypeVar("M", bound="Model")

_BYTES_A_CHARACTER = 20
"""Held by a model's nodes for each character of its specification, rounded up from the shipped models."""

Findings = Mapping[str, Any] | list[Mapping[str, Any]] | None
"""What `given` and `do` take: `{name: finding}`, or a list of those where a name repeats."""


class Model(Editable):
    """An immutable, validated model, built with the file's own words.

    Parameters
    ----------
    **sections
        The keys of a model file: `title`, `unit`, `drivers`, `quantities`, `shocks`, `losses`, `totals`, `policies`,
        `scenarios`, `appetite`, `actions` and `beliefs`. Each is also an attribute. An InputError lists every fault.

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, sections 7.6 and 7.7.

    Examples
    --------
    >>> import causalrisk as cr
    >>> cr.Model(losses={"fine": {"probability": "1%", "severity": 25}})
    <Model: 0 drivers, 1 loss>
    """

    title: str
    unit: str
    drivers: Mapping[str, Driver]
    quantities: Mapping[str, Quantity]
    shocks: Mapping[str, Shock]
    losses: Mapping[str, Loss]
    totals: Mapping[str, Total]
    policies: Mapping[str, Policy]
    scenarios: Mapping[str, Scenario]
    appetite: Mapping[str, Appetite]
    actions: Mapping[str, Action]
    beliefs: Mapping[str, Belief]
    warnings: tuple[str, ...]
    _names: Names
    _order: tuple[str, ...]
    _under: Mapping[str, tuple[str, ...]]
    _bounds: Mapping[str, tuple[float, float]]
    _sound: Mapping[str, Node]
    """The nodes that were read with no warning, as they were before shocks and policies were attached."""
    _links: Mapping[str, Links]
    _flipped: tuple[Concern, ...]
    _places: Mapping[str, str]
    """The signs of each node's links, those that are flipped, and where each node stands in its file."""
    _specification: str
    _at_best: str
    """The specification with a plain number in place of each doubt."""
    _doubts: tuple[Stated, ...]
    _carried: tuple[str, ...] = ()
    """Warnings that came with its files, which reading its specification would not raise again."""
    _changes: tuple[Change, ...] = ()
    _stated: "Model | None" = None
    """What `intervened` has done to its nodes, and the model without that."""
    _unrolled: Unrolled | None = None
    """Over a horizon. The specification then has plain numbers, and `_doubts` are those of the stated model."""

    def __init__(self, **sections: Any) -> None:
        self._read(sections, None)

    def _read(self, data: Any, locate: Locate | None) -> None:
        with reading(data, "the model", locate, doubts=True) as root:
            self._fill(root)

    def _fill(self, root: Entry, unchanged: Unchanged | None = None, doubts: tuple[Stated, ...] = ()) -> None:
        self.__dict__.update(read_model(root, unchanged))
        if root.log.faults:
            return
        if solving := to_solve(self):
            from causalrisk.engine import mean_counts

            counting = counting_model(self, root.value, dict.fromkeys(solving, 1.0))
            self.__dict__["losses"] = solved_losses(self, root, *mean_counts(counting))
            self.__dict__["warnings"] = tuple(dict.fromkeys(root.log.warnings))
        doubts += tuple(stated_doubts(root))
        written = plain = json.dumps({"format": FORMAT} | root.value, default=str)
        if doubts:
            put(root.value, doubts, at_best=False)
            written = json.dumps({"format": FORMAT} | root.value, default=str)
        self.__dict__.update(_specification=written, _at_best=plain, _doubts=doubts)

    @classmethod
    def from_dict(cls, data: Any, locate: Locate | None = None) -> Self:
        """A model from plain data. `locate` turns a path of keys into the place that messages name."""
        model = cls.__new__(cls)
        model._read(data, locate)
        return model

    def to_dict(self) -> dict[str, Any]:
        """The model in the file's words: a fresh copy, to change and pass to `from_dict`."""
        return dict(json.loads(self._specification))

    @property
    def nbytes(self) -> int:
        """Roughly the memory that the model holds."""
        return _BYTES_A_CHARACTER * len(self._specification)

    def table(self, driver: str) -> "pd.DataFrame":
        """A driver's full table, whichever way it is stated.

        Parameters
        ----------
        driver : str
            Its parents must all be drivers.

        Returns
        -------
        DataFrame
            A row for each combination of its parents' states, and a column of chances for each of its own.

        Examples
        --------
        >>> import causalrisk as cr
        >>> cr.Model(drivers={"power": {"states": ["on", "off"], "p": [0.9, 0.1]}}).table("power")
        power    on  off
        chance  0.9  0.1
        """
        import pandas as pd

        from causalrisk.engine import full_table

        if driver not in self.drivers:
            raise InputError(f"the model has no driver '{driver}'. {suggest(str(driver), self.drivers)}")
        parents, states = self.drivers[driver].parents, self.drivers[driver].states
        for name in (name for name in parents if name not in self.drivers):
            raise InputError(f"'{driver}' depends on the quantity '{name}', so it has no table. Read its `cases`.")
        chances = full_table(self, driver).chances.reshape(-1, len(states))
        levels = [list(self.drivers[name].states) for name in parents] or [["chance"]]
        rows = pd.MultiIndex.from_product(levels, names=list(parents) or None)
        index = rows if len(parents) > 1 else rows.get_level_values(0)
        return pd.DataFrame(chances, index=index, columns=pd.Index(states, name=driver), copy=True)

    def with_horizon(self, years: int) -> Self:
        """The model over several years, as an ordinary one that every question takes.

        Each node is `NAME@YEAR`, and a loss or total with no year is the sum over the years. Evidence with no year
        applies to every year. `numbers` and `with_numbers` keep their paths: each number holds for all the years.

        Parameters
        ----------
        years : int
            From 1 to 50.

        Returns
        -------
        Model

        Examples
        --------
        A failed control is mended in a year with a chance of a half, and a sound one fails with a chance of 10%.

        >>> import causalrisk as cr
        >>> cases = [{"after": {"control": "failed"}, "p": [0.5, 0.5]}, {"p": [0.9, 0.1]}]
        >>> model = cr.Model(drivers={"control": {"states": ["ok", "failed"], "start": "failed", "cases": cases}})
        >>> round(cr.assess(model.with_horizon(2)).drivers["control@2"]["failed"], 3)
        0.3
        """
        if (count := real_number(years, "the horizon")) not in range(1, MAX_HORIZON + 1):
            raise InputError(f"the horizon is {years}. Give a whole number of years from 1 to {MAX_HORIZON}.")
        return read_over(self, Unrolled(self._unrolled.model if self._unrolled else self, int(count)))

    @property
    def _stated_at_best(self) -> str:
        return (self._unrolled.model if self._unrolled else self)._at_best

    def _chances_of(self, driver: str) -> list[float]:
        from causalrisk.engine import DEFAULT, infer

        return list(infer(self, Evidence(), DEFAULT).posteriors[driver].tolist())

    def _edited(self, edit: Callable[..., None], *arguments: Any) -> Self:
        if self._unrolled:
            raise InputError("a model over a horizon takes only new numbers. Edit it first, then give the horizon.")
        specification = self.to_dict()
        edit(specification, *arguments)
        return with_warnings(self.from_dict(specification), self._carried)

    def _renumbered(self, values: Mapping[str, Any]) -> Self:
        """Only the nodes that hold the numbers are read again. The rest stay the same objects, with their factors."""
        if self._unrolled:
            return read_over(self, replace(self._unrolled, model=self._unrolled.model._renumbered(values)))
        specification, model = self.to_dict(), object.__new__(type(self))
        touched = set_numbers(specification, values)
        kept = {name: node for name, node in self._sound.items() if name not in touched}
        doubts = tuple(stated for stated in self._doubts if stated.keys[1] in kept)
        put(specification, doubts, at_best=True)
        with reading(None, "the model", doubts=True) as root:
            root.store(specification)  # it is plain and fresh, so it needs no copy
            model._fill(root, Unchanged(self._names, kept, self._links), doubts)
        return with_warnings(model, self._carried)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A model is immutable. Methods such as `with_numbers` return a changed one.")

    def __eq__(self, other: object) -> bool:
        parts = ("_specification", "_changes", "_unrolled")
        return isinstance(other, Model) and all(getattr(self, part) == getattr(other, part) for part in parts)

    def __hash__(self) -> int:
        return hash(self._specification)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._stated:
            return intervened, (self._stated, self._changes)
        if self._unrolled:
            return _unpickled_over, (self._unrolled.model, self._unrolled.years, self._specification)
        return _unpickled, (self._specification, self.warnings, self._carried)

    def __repr__(self) -> str:
        drivers, losses = len(self.drivers), len(self.losses)
        title = f" {self.title!r}" if self.title else ""
        return f"<Model{title}: {drivers} driver{'s' * (drivers != 1)}, {losses} loss{'es' * (losses != 1)}>"


@cached
def _parsed(specification: str) -> Model:
    """A worker is sent the same model with every task."""
    return Model.from_dict(json.loads(specification))


def _unpickled(specification: str, warnings: tuple[str, ...], carried: tuple[str, ...] = ()) -> Model:
    copy = Model.__new__(Model)
    copy.__dict__.update(_parsed(specification).__dict__, warnings=warnings, _carried=carried)
    return copy


@cached
def _unpickled_over(stated: Model, years: int, specification: str) -> Model:
    return read_over(stated, Unrolled(stated, years), json.loads(specification))


def respecified(model: Model, specification: Specification) -> Model:
    """A model from a changed copy of `to_dict()`. Over a horizon, the years of a loss still share their draws."""
    return read_over(model, model._unrolled, specification) if model._unrolled else Model.from_dict(specification)


def spliced(specification: Specification, sources: Mapping[str, Model], afresh: Collection[str]) -> Model:
    """A model of nodes with plain numbers, each from its source. All but `afresh` stay the same objects, unread."""
    kinds = {name: source._names.kinds[name] for name, source in sources.items()}
    starts = {last_year(name): source for name, source in sources.items() if last_year(name) in source._names.starts}
    states = {
        name: source._names.states[name] for name, source in {**sources, **starts}.items() if name in source.drivers
    }
    bands = {name: source._names.bands[name] for name, source in sources.items() if name in source._names.bands}
    names = Names(kinds | dict.fromkeys(starts, "driver"), states, bands=bands, starts=tuple(starts))
    sound = {
        name: source._sound[name] for name, source in sources.items() if name in source._sound and name not in afresh
    }
    links = {name: sources[name]._links[name] for name in sound if name in sources[name]._links}
    model = object.__new__(Model)
    with reading(None, "the model") as root:
        root.store(specification)
        model._fill(root, Unchanged(names, sound, links))
    return model


def with_warnings(model: M, warnings: Iterable[str]) -> M:
    """The same model, with more for its results to warn of."""
    copy, carried = object.__new__(type(model)), (*warnings, *model._carried)
    copy.__dict__.update(model.__dict__, warnings=tuple(dict.fromkeys((*carried, *model.warnings))), _carried=carried)
    return copy


def in_causal_order(model: Model) -> tuple[str, ...]:
    """The names of the nodes, each after its parents."""
    return model._order


def losses_in(model: Model, target: str) -> tuple[str, ...]:
    """The losses that a total adds up, or a loss by itself."""
    return model._under.get(target, (target,))


def has_copula(model: Model) -> bool:
    return any(total.copula for total in model.totals.values())


def under_a_policy(model: Model) -> set[str]:
    return {name for policy in model.policies.values() for name in policy.covers}


def is_insured(model: Model, target: str) -> bool:
    covered = under_a_policy(model)
    return any(model.losses[name].insurance or name in covered for name in losses_in(model, target))


def bounds_on(model: Model, quantity: str) -> tuple[float, float]:
    """What a quantity stays within, but for a chance of 1e-11."""
    return model._bounds[quantity]


def linked_nodes(model: Model) -> dict[str, Driver | Quantity | Shock | Loss | Total]:
    return {**model.drivers, **model.quantities, **model.shocks, **model.losses, **model.totals}


def node_kinds(model: Model) -> dict[str, str]:
    sections = {
        "driver": model.drivers,
        "quantity": model.quantities,
        "shock": model.shocks,
        "loss": model.losses,
        "total": model.totals,
    }
    return {name: kind for kind, nodes in sections.items() for name in nodes}


def causes_of(model: Model, names: Iterable[str]) -> set[str]:
    """The named nodes, and all that they depend on. Losses that share a policy's limit depend on each other."""
    nodes, found = linked_nodes(model), set(names)
    losses = {loss for name in found for loss in losses_in(model, name)} if model.policies else set()
    found.update(*(policy.covers for policy in model.policies.values() if losses.intersection(policy.covers)))
    for name in reversed(model._order):
        if name in found:
            found.update(nodes[name].parents)
    return found


def causes_over_the_years(model: Model, names: Iterable[str]) -> set[str]:
    """As `causes_of`, with the drivers that act only in a later year, and their causes."""
    found = causes_of(model, names)
    earlier = {name.removesuffix("@last") for name in found.intersection(model._names.starts)}
    return found if earlier <= found else causes_over_the_years(model, found | earlier)


def fingerprint(model: Model) -> str:
    return hashlib.sha256(model._specification.encode()).hexdigest()


def choose_target(model: Model, target: str | None) -> str:
    """The named loss or total. By default `total`, or else the total of the most losses."""
    known = [*model.totals, *model.losses]
    if not known:
        raise InputError("the model has no losses, and this question is about one. Add a `losses:` section.")
    if target is None:
        return "total" if "total" in known else max(known, key=lambda name: len(losses_in(model, name)))
    if target not in known:
        raise InputError(f"the target '{target}' is not a loss or total of the model. {suggest(target, known)}")
    return target


def target_states(model: Model, target: str | None) -> tuple[str, tuple[str, ...]] | None:
    """The driver and states of a target `NAME=A,B`. A driver's name alone stands for its adverse states, if any."""
    if target is None or target in model.losses or target in model.totals:
        if not model.losses:
            example = [*model.drivers.values()][-1]
            raise InputError(
                f"the model has no losses. Name a driver as the target, such as {example.name}={example.states[0]}, "
                "or add a `losses:` section."
            )
        return None
    named = [name for name in model.drivers if target == name or target.startswith(f"{name}=")]
    if not named:
        known, name = [*model.totals, *model.losses, *model.drivers], target.partition("=")[0]
        raise InputError(f"the target '{target}' is not a loss, total or driver of the model. {suggest(name, known)}")
    driver = model.drivers[max(named, key=len)]
    text = target[len(driver.name) + 1 :]
    wanted = [text] if text in driver.states else [s.strip() for s in text.split(",")] if text else driver.adverse
    for state in (state for state in wanted if state not in driver.states):
        raise InputError(f"the target '{driver.name}' has no state '{state}'. {suggest(state, driver.states)}")
    return driver.name, tuple(state for state in driver.states if state in wanted)


def evidence_of(model: Model, given: Findings = None, do: Findings = None, scenario: str | None = None) -> Evidence:
    """A stored scenario, with further findings and interventions on top."""
    if scenario is not None and scenario not in model.scenarios:
        raise InputError(f"the model has no scenario '{scenario}'. {suggest(scenario, model.scenarios)}")
    with reading({"given": given, "do": do}, "the evidence") as root:
        evidence = read_evidence(root.mapping(), model._names, dated=True)
    for name in evidence.later:
        raise InputError(
            f"the evidence names '{name}', which is past the horizon. Add --horizon {split_year(name)[1]}."
        )
    return evidence if scenario is None else model.scenarios[scenario].evidence + evidence


def cautions(model: Model) -> tuple[str, ...]:
    """The warnings that every result on this model carries."""
    if model._unrolled:
        return tuple(dict.fromkeys((*model.warnings, *cautions(model._unrolled.model), *untied_draws(model))))
    nodes = [
        *model.drivers.values(),
        *model.quantities.values(),
        *model.shocks.values(),
        *model.losses.values(),
        *model.totals.values(),
        *model.policies.values(),
        *model.appetite.values(),
        *model.actions.values(),
    ]
    if not (unset := [node.name for node in nodes if node.placeholder]):
        return model.warnings
    return (
        *model.warnings,
        Notice(
            f"placeholder numbers remain in {listing(unset, most=5)}, so these figures show the model's shape, "
            "not your risk. Answer their questions, or set the numbers and remove the placeholder mark.",
            "placeholder",
        ),
    )
