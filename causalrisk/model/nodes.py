"""The parts of a model, as immutable values. Parents follow from what a node mentions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import Amount, Count
from causalrisk.distributions.copulas import Copula
from causalrisk.distributions.insured import Cover, Layer
from causalrisk.model.bands import Bands
from causalrisk.model.conditions import Case as Case
from causalrisk.model.conditions import When as When
from causalrisk.model.conditions import mentioned as mentioned
from causalrisk.model.evidence import Evidence
from causalrisk.model.formula import Formula
from causalrisk.model.ranked import NoisyOr, Ranked
from causalrisk.model.spread import Doubt
from causalrisk.model.uncertain import Uncertain, names_in

Value = Amount | Formula | Uncertain

Chances = tuple[float, ...] | Ranked | NoisyOr
"""The chance of each state of a driver, or a rule that gives them."""

ROLES = ("driver", "control", "indicator", "outcome")


@dataclass(frozen=True)
class Node:
    name: str
    label: str = field(default="", kw_only=True)
    note: str = field(default="", kw_only=True)
    placeholder: bool = field(default=False, kw_only=True)
    """True while the node's numbers are stand-ins that nobody has judged."""
    role: str = field(default="", kw_only=True)
    """One of `ROLES`, if stated."""
    owner: str = field(default="", kw_only=True)
    source: str = field(default="", kw_only=True)
    reviewed: str = field(default="", kw_only=True)
    """A date such as 2026-03-31, if stated."""


@dataclass(frozen=True)
class Driver(Node):
    """A discrete cause, control or indicator. The first case that matches gives the chances of its states."""

    states: tuple[str, ...]
    adverse: frozenset[str]
    cases: tuple[Case[Chances], ...]
    bands: Bands | None = field(default=None, kw_only=True)
    meanings: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    """Words for some of its states."""

    @cached_property
    def parents(self) -> tuple[str, ...]:
        in_rules = (name for case in self.cases if not isinstance(case.then, tuple) for name in case.then.parents)
        return tuple(dict.fromkeys((*mentioned(self.cases), *in_rules)))


@dataclass(frozen=True)
class Quantity(Node):
    """A continuous cause. It takes one value a year, the same for everything that uses it."""

    cases: tuple[Case[Value], ...]

    @cached_property
    def parents(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*mentioned(self.cases), *names_in(*(case.then for case in self.cases)))))


@dataclass(frozen=True)
class Events:
    """How many events a year brings, and what each costs."""

    count: Count | Uncertain
    severity: Value


@dataclass(frozen=True)
class Insurance:
    """Covers side by side: each applies to the whole loss, whatever the others pay."""

    covers: tuple[Cover, ...]

    @property
    def has_event_terms(self) -> bool:
        return any(cover.each_event != Layer() for cover in self.covers)

    @property
    def has_annual_terms(self) -> bool:
        return any(cover.annual != Layer() for cover in self.covers)

    def claims(self, sizes: Floats) -> FloatArray:
        """What passes the terms on each event: a row for each cover."""
        return np.stack([cover.each_event.paid(sizes) for cover in self.covers])

    def paid_for(self, sizes: Sequence[float]) -> float:
        """In a year with just these events."""
        claimed = self.claims(np.array(sizes, dtype=float)).sum(axis=1)
        return sum(cover.share * float(cover.annual.paid(x)) for cover, x in zip(self.covers, claimed, strict=True))

    def after(self, sizes: Sequence[float]) -> "Insurance":
        """What is left of the annual deductibles and limits once these events have claimed."""
        claimed = self.claims(np.array(sizes, dtype=float)).sum(axis=1).tolist()
        return Insurance(tuple(replace(c, annual=c.annual.after(x)) for c, x in zip(self.covers, claimed, strict=True)))


@dataclass(frozen=True)
class Effect:
    """Multipliers of the expected count and of each loss."""

    frequency: float = 1.0
    severity: float = 1.0


@dataclass(frozen=True)
class Loss(Node):
    """The first case that matches gives the events, and every effect that matches scales them."""

    cases: tuple[Case[Events], ...]
    effects: tuple[Case[Effect], ...]
    insurance: Insurance | None
    draws: tuple[Events, ...] = ()
    """Versions of the events, from the posterior of their parameters. One holds for a whole year."""
    draw_chances: tuple[float, ...] = ()
    draws_error: float | None = 0.0
    """The relative error that the draws leave in the VaR. None for a plain sample, whose scatter tells it."""
    drawn_with: str = ""
    """Losses with the same name here take the same draw, as the years of one loss do."""
    shocks: tuple[tuple[str, float], ...] = ()
    """The shocks that add events to it, each with the chance that an event of the shock does."""
    certain_events: tuple[float, ...] = ()
    """The sizes of the events that `do` adds to every year. No effect scales them."""
    overall: bool = False
    """Whether its stated frequency is the average over its effects."""
    base_factor: float | None = None
    """From that average to the base frequency, once solved. It also follows the stated effects, as one more."""

    @cached_property
    def parents(self) -> tuple[str, ...]:
        values = (value for case in self.cases for value in (case.then.count, case.then.severity))
        return tuple(dict.fromkeys((*mentioned([*self.cases, *self.effects]), *names_in(*values), *dict(self.shocks))))


@dataclass(frozen=True)
class Shock(Node):
    """One process of events, each of which may strike several losses."""

    process: Loss
    """Its events cost 1 each, so that its amount is their number."""
    hits: Mapping[str, float]

    @property
    def parents(self) -> tuple[str, ...]:
        return self.process.parents


@dataclass(frozen=True)
class Policy(Node):
    """Insurance that several losses share. They share its recovery in proportion to their claims."""

    covers: tuple[str, ...]
    terms: Insurance
    haircut: float
    """The share of the recovery that is not counted on."""


@dataclass(frozen=True)
class Total(Node):
    parents: tuple[str, ...]
    """The losses and totals that it adds up."""
    copula: Copula | None = None
    """Joins those parts, given their causes."""
    on_counts: bool = False
    """Whether it joins their numbers of events, instead of their annual losses."""


@dataclass(frozen=True)
class Scenario(Node):
    evidence: Evidence


@dataclass(frozen=True)
class Action(Node):
    evidence: Evidence
    """Its interventions."""
    cost: float


@dataclass(frozen=True)
class Appetite(Node):
    """The board accepts `breach` with a yearly chance of at most `allowed`, or else a mean of at most `allowed`."""

    breach: Evidence
    """Empty for a statement on the mean."""
    allowed: float
    target: str | None = None
    """The loss or total. None for a statement on drivers alone."""

    @property
    def on_mean(self) -> bool:
        return not self.breach


@dataclass(frozen=True)
class Belief(Node):
    """What people are sure of: under `evidence`, one figure of the model has the `wanted` value."""

    evidence: Evidence
    figure: str
    """The key that names it: `chance_of`, `above`, `event_above`, `events_of` or `mean_of`."""
    event: Evidence
    """What the figure is the chance of. Empty for a count or a mean."""
    target: str | None
    """The loss or total. None for `chance_of`."""
    form: str
    """The key that `wanted` is under: `is`, `once_in_years`, or `times` the figure with no evidence."""
    wanted: float
    doubt: Doubt | None = None
    """On `wanted`. It is not among the model's doubts, as no figure depends on it."""
