"""What comes of combining sources: the belief about each parameter, and the loss."""

import math
import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from causalrisk.calibration.fitting.posterior import Convergence
from causalrisk.calibration.fitting.rounding import rounded
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.results import Column, Result, Section, Table, digits

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Belief:
    prior_mean: float | None
    observed: float | None
    credibility: float | None
    mean: float
    sd: float
    low: float
    high: float
    """The posterior's 95% interval."""
    prior: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, repr=False)
class Combination(Result):
    """What the sources say together about one loss.

    Attributes
    ----------
    summary : DataFrame
        The parameters by name: the posterior's mean as `estimate`, its `sd`, its 95% interval from `low` to `high`,
        the `prior_mean`, what our data says alone as `observed`, and that data's weight as `credibility`.
    parameters : dict of Belief
        The same figures, with each prior.
    model : Model
        The loss, with draws from the posterior. It needs both a count and a severity.
    name, unit : str
        Of the loss.
    node : dict
        The loss as a model file specifies it, as far as the sources give it.
    details : dict
        Where they apply: `experts`, `estimates`, `size_exponent` and `convergence`.
    """

    name: str
    parameters: Mapping[str, Belief]
    node: Mapping[str, Any]
    details: Mapping[str, Any]
    unit: str = ""

    @property
    def summary(self) -> "DataFrame":
        """The parameters as numbers, by name, with NaN for a figure that does not apply.

        Separate `estimates` of one figure make a row of that name, with a mean and an sd alone.
        """
        from pandas import DataFrame, Index

        rows = {name: asdict(belief) for name, belief in self.parameters.items()}
        if "estimates" in self.details:
            rows["estimates"] = self.details["estimates"]
        columns = ["mean", "sd", "low", "high", "prior_mean", "observed", "credibility"]
        frame = DataFrame(list(rows.values()), Index(list(rows), name="parameter"), columns, dtype=float)
        return frame.rename(columns={"mean": "estimate"})

    @property
    def model(self) -> Model:
        if not {"frequency", "severity"} <= self.node.keys():
            raise InputError(
                "a loss needs a `severity`, and a `frequency` or a `probability` with `trials_a_year`. Add what is "
                "missing."
            )
        return Model.from_dict({"losses": {self.name: rounded(self.node)}} | ({"unit": self.unit} if self.unit else {}))

    def _facts(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "parameters": {key: asdict(belief) for key, belief in self.parameters.items()},
            **self.details,
        }

    def sections(self) -> list[Section]:
        sentences, tables = [], []
        for key, b in self.parameters.items():
            weight = (
                "" if b.credibility is None else f", with a weight of {digits.chance(b.credibility)} on our own data"
            )
            if weight and key in self.details.get("experts", {}):
                weight += " against the prior, before the experts are counted"
            sentences.append(f"The best estimate of {key} is {digits.number(b.mean)}{weight}.")
        if (mu := self.parameters.get("mu")) and mu.high < math.log(sys.float_info.max):
            typical, low, high = (digits.amount(math.exp(log), self.unit) for log in (mu.mean, mu.low, mu.high))
            sentences.append(f"That makes a typical loss of {typical}, with a 95% interval from {low} to {high}.")
        if self.parameters:
            columns = [
                Column("parameter"),
                Column("prior mean", "number"),
                Column("our data", "number"),
                Column("credibility", "chance"),
            ]
            columns += [Column(heading, "number") for heading in ("posterior mean", "sd", "low", "high")]
            rows = [[key, *list(asdict(belief).values())[:-1]] for key, belief in self.parameters.items()]
            tables.append(Table("Before and after the data, with 95% intervals", columns, rows))
        if weighted := self.details.get("estimates"):
            sentences.append(
                f"The estimates combine to {digits.number(weighted['mean'])}, with an sd of "
                f"{digits.number(weighted['sd'])}."
            )
            columns = [Column("source"), Column("mean", "number"), Column("sd", "number"), Column("weight", "chance")]
            tables.append(
                Table(
                    "Minimum-variance weights",
                    columns,
                    [[name, *row.values()] for name, row in weighted["sources"].items()],
                )
            )
        if "size_exponent" in self.details:
            sentences.append(
                f"External losses are scaled by the ratio of sizes to the power {self.details['size_exponent']:.3g}."
            )
        sampled = [str(Convergence(**self.details["convergence"]))] if "convergence" in self.details else []
        read = [f"The {key} register. {facts['summary']}" for key, facts in self.details.get("registers", {}).items()]
        return [" ".join(sentences), *tables, *sampled, *read]
