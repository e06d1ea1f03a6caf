"""The data that sources give, and what is gathered from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray
from causalrisk.calibration.bayesian import conjugate, opinions, priors
from causalrisk.calibration.bayesian.combination import Belief
from causalrisk.calibration.fitting.cell import FEWEST_LOSSES
from causalrisk.calibration.register.losses import BELOW_THRESHOLD, Register
from causalrisk.calibration.register.period import timing_doubts, within
from causalrisk.calibration.register.quality import doubtful_rows, faulty_rows, how_read, reading_facts
from causalrisk.distributions.base import NOT_NEGATIVE, POSITIVE, Rule
from causalrisk.errors import Notice
from causalrisk.model.parsing.entries import Entry

_EXTERNAL_KEYS = ("threshold", "our_size", "exponent", "weight")


@dataclass
class Gathered:
    """What is gathered while the parts are read."""

    rng: Generator
    threshold: float = 0.0
    beliefs: dict[str, Belief] = field(default_factory=dict)
    count: Any = None
    severity: Any = None
    """The posteriors, as `carrying` takes them."""
    node: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)

    def add(self, key: str, update: conjugate.Update) -> None:
        prior, posterior = update.prior, update.posterior
        specification: dict[str, Any] = {}
        if prior:
            name = prior.dist.name.replace("norm", "normal")
            specification = {"dist": name, "mean": float(prior.mean()), "sd": float(prior.std())}
            if name == "gamma":
                specification |= {"shape": float(prior.args[0]), "scale": float(prior.kwds["scale"])}
        credibility = None if update.credibility is None else float(update.credibility)
        mean, sd, low, high = map(float, (posterior.mean(), posterior.std(), *posterior.ppf([0.025, 0.975])))
        before = specification.get("mean"), update.observed, credibility
        self.beliefs[key] = Belief(*before, mean, sd, low, high, specification)
        if update.experts:
            self.facts.setdefault("experts", {})[key] = update.experts

    def named_experts(self, fields: Mapping[str, Entry], of_sizes: bool) -> list[opinions.Opinion]:
        if opinions.are_named(fields):
            return opinions.read_opinions(fields, self.warnings, of_sizes)
        if "weights" in fields:
            fields["weights"].fail("has `weights`, which need `experts` by name.")
        return []


@dataclass(frozen=True, eq=False)
class Data:
    """A register's losses from its threshold, scaled to our size."""

    register: Register
    thresholds: FloatArray
    years: float
    weight: float = 1.0


def read_data(entry: Entry, gathered: Gathered) -> Data:
    fields = entry.fields(
        ["register", "period", "divide_by", *(_EXTERNAL_KEYS if entry.name == "external" else [])],
        ["register"],
    )
    if not isinstance(fields["register"].value, Register):
        fields["register"].fail("needs a register, as `load_register` gives.")
    register, period = within(fields["register"].value, fields["period"].text() if "period" in fields else None)
    doubts = *timing_doubts(register, period, "period" in fields), *faulty_rows(register), *doubtful_rows(register)
    gathered.warnings += [doubt.after(f"{register.source}: ") for doubt in doubts]
    threshold = fields["threshold"].number(NOT_NEGATIVE) if "threshold" in fields else gathered.threshold
    divisor = fields["divide_by"].number(POSITIVE) if "divide_by" in fields else 1.0
    used = register.without(register.amounts / divisor < threshold, BELOW_THRESHOLD)
    gathered.facts.setdefault("registers", {})[entry.name] = reading_facts(used) | {"summary": how_read(used)}
    if "divide_by" in fields:
        register = replace(register, amounts=register.amounts / divisor, scale=register.scale * divisor)
    if len(register.amounts) >= FEWEST_LOSSES and register.amounts.max() < threshold:
        gathered.warnings.append(
            Notice(f"{register.source}: every loss is below the threshold. Check that they share a unit.", "data")
        )
    register = register.take(register.amounts >= threshold)
    factors = np.ones(len(register.amounts))
    if ("our_size" in fields) != ("size" in register.numbers) or not register.numbers.get("size", factors).all():
        entry.fail("needs both `size`, a column of firm sizes above 0, and `our_size`, to scale its losses.")
    if "our_size" in fields:
        sizes = register.numbers["size"]
        if "exponent" not in fields and len(np.unique(sizes)) < 3:
            entry.fail("has too few different sizes to tell how losses grow with size. Give `exponent`.")
        power = (
            fields["exponent"].number() if "exponent" in fields else conjugate.size_exponent(register.amounts, sizes)
        )
        factors, gathered.facts["size_exponent"] = (fields["our_size"].number(POSITIVE) / sizes) ** power, power
    weight = fields["weight"].number(POSITIVE) if "weight" in fields else 1.0
    return Data(replace(register, amounts=register.amounts * factors), threshold * factors, period.years, weight)


def own_figures(fields: Mapping[str, Entry], key: str, rule: Rule, internal: Data | None) -> FloatArray:
    if key in fields and internal:
        fields[key].fail(f"has `{key}` as well as an internal register. Keep one.")
    return priors.numbers(fields[key], rule) if key in fields else np.zeros(0)


def read_experts(fields: Mapping[str, Entry], spread: str, rule: Rule) -> tuple[list[float], float]:
    if "experts" not in fields:
        return [], 1.0
    given = fields["experts"].fields(["say", spread], ["say", spread])
    return priors.numbers(given["say"], rule).tolist(), given[spread].number(POSITIVE)


def firm_losses(at: Entry, external: Data | None) -> list[FloatArray]:
    if external is None or not external.register.by:
        at.fail("takes its prior from other firms, which needs an `external` register with a `firm` column.")
    if len(firms := external.register.cells()) < priors.FEWEST_FIRMS:
        at.fail("has too little data from other firms for a prior. It needs three firms, and some losses.")
    return [external.register.amounts[rows] for rows in firms.values()]
