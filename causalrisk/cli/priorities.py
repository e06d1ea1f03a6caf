"""The commands that say what matters, and what to do about it."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.options import LEVEL, Level, Scenario, Target, number, optional_number
from causalrisk.cli.query import Query, question


@question
def sensitivity(
    query: Query,
    measure: Annotated[str, Option(metavar="NAME", help="mean, var or es.")] = "var",
    level: Level = LEVEL,
    imposed: Annotated[bool, Option("--imposed", help="Impose each state instead of observing it.")] = False,
    numbers: Annotated[bool, Option("--numbers", help="Rank the numbers of the model instead of its drivers.")] = False,
    target: options.TargetOrDriver = None,
    scenario: Scenario = None,
) -> None:
    """Which drivers matter, and which are worth measuring?

    Example: causalrisk sensitivity payments.yaml --measure mean --imposed
    """
    query.show(
        cr.sensitivity(
            query.model,
            measure=measure,
            level=number(level, "--level"),
            imposed=imposed,
            numbers=numbers,
            target=target,
            scenario=scenario,
            **query.shared,
        )
    )


@question
def mitigate(
    query: Query,
    budget: Annotated[str | None, Option(metavar="X", help="Find the best set of actions within this cost.")] = None,
    measure: Annotated[str, Option(metavar="NAME", help="What to lower: var or mean.")] = "var",
    level: Level = LEVEL,
    target: Target = None,
    scenario: Scenario = None,
) -> None:
    """What does each action gain for its cost?

    Example: causalrisk mitigate payments.yaml --budget 0.5
    """
    query.show(
        cr.mitigate(
            query.model,
            budget=optional_number(budget, "--budget"),
            measure=measure,
            level=number(level, "--level"),
            target=target,
            scenario=scenario,
            **query.shared,
        )
    )


@question
def allocate(query: Query, level: Level = LEVEL, target: Target = None, scenario: Scenario = None) -> None:
    """Share the capital among losses and subtotals.

    Example: causalrisk allocate payments.yaml
    """
    query.show(
        cr.allocate(query.model, level=number(level, "--level"), target=target, scenario=scenario, **query.shared)
    )


@question
def aggregate(
    query: Query,
    copula: Annotated[
        list[str] | None,
        Option(
            metavar="TYPE",
            help="gaussian, t:DF, gumbel, clayton, frank or comonotonic; repeat for more. By default gaussian and t:4.",
        ),
    ] = None,
    correlation: Annotated[
        str | None, Option(metavar="X", help="Between all parts. By default the total's own, or else 0.25.")
    ] = None,
    level: Level = LEVEL,
    target: Target = None,
    scenario: Scenario = None,
) -> None:
    """Compare the total with the classical ways to add it up.

    Example: causalrisk aggregate payments.yaml --copula t:3 --correlation 0.3
    """
    asked: dict[str, Any] = {"correlation": optional_number(correlation, "--correlation"), **query.shared}
    asked |= {"copulas": copula} if copula else {}
    query.show(cr.aggregate(query.model, level=number(level, "--level"), target=target, scenario=scenario, **asked))


@question
def monitor(
    query: Query,
    readings: Annotated[
        Path, Argument(metavar="READINGS", help="A table with a date and a column for each indicator.", readable=False)
    ],
    carry_forward: Annotated[bool, Option("--carry-forward", help="Fill a gap with the last reading.")] = False,
    amber_at: options.AmberAt = "80%",
    fail_on_breach: options.FailOnBreach = False,
    level: Level = LEVEL,
    target: Target = None,
    scenario: Scenario = None,
    date: options.DateColumn = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Follow capital, appetite and limits through dated readings.

    Example: causalrisk monitor payments.yaml payments_readings.csv
    """
    read = cr.load_readings(
        readings, query.model, date=date, sheet=sheet, date_order=date_order, decimal=decimal, encoding=encoding
    )
    result = cr.monitor(
        query.model,
        read,
        carry_forward=carry_forward,
        amber_at=number(amber_at, "--amber-at"),
        level=number(level, "--level"),
        target=target,
        scenario=scenario,
        **query.shared,
    )
    query.show(result)
    if fail_on_breach and not result.within:
        raise Exit(options.BREACH_EXIT)
