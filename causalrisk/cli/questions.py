"""The commands that ask something of a model."""

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.options import (
    LEVELS,
    Levels,
    Scenario,
    Scenarios,
    Target,
    Targets,
    number,
    numbers,
    optional_number,
)
from causalrisk.cli.output import show
from causalrisk.cli.query import Query, question

Watched = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="A driver to watch, or NAME=A,B with its adverse states; repeat for more."),
]


def _watched(query: Query, driver: list[str] | None) -> dict[str, list[str] | None]:
    from causalrisk.model.horizon import one_year

    known = {*query.model.drivers, *one_year(query.model).drivers}
    named = [(text, "", "") if text in known else text.partition("=") for text in driver or ()]
    return {name: states.split(",") if states else None for name, _, states in named}


def check(
    model: options.ModelFile,
    node: Annotated[
        str | None, Option("--show", metavar="NODE", help="Print the table, counts and sizes that a node implies.")
    ] = None,
    map_file: Annotated[
        Path | None, Option("--map", metavar="FILE", readable=False, help="Compare each link with this map's sign.")
    ] = None,
    skip_unsupported: options.SkipUnsupported = False,
    memory: options.Memory = 2.0,
    as_json: options.Json = False,
) -> None:
    """List every fault in a model, or else its size and what looks wrong.

    Example: causalrisk check payments.yaml
    """
    loaded, drawn = cr.load(model, skip_unsupported=skip_unsupported), cr.load_map(map_file) if map_file else None
    show(cr.check(loaded, show=node, cognitive_map=drawn, settings=options.settings(memory=memory)), as_json)


@question
def assess(query: Query, target: Targets = None, levels: Levels = LEVELS, scenario: Scenario = None) -> None:
    """How much could we lose?

    Example: causalrisk assess payments.yaml --levels 99.5%
    """
    query.show(
        cr.assess(query.model, target=target, levels=numbers(levels, "--levels"), scenario=scenario, **query.shared)
    )


@question
def stress(query: Query, target: Targets = None, levels: Levels = LEVELS, scenario: Scenarios = None) -> None:
    """What if this happens? The base beside each scenario.

    Example: causalrisk stress payments.yaml --do Controls=low
    """
    query.show(
        cr.stress(query.model, target=target, levels=numbers(levels, "--levels"), scenario=scenario, **query.shared)
    )


@question
def reverse(
    query: Query,
    tail: Annotated[str | None, Option(metavar="P", help="The worst share of years. The default is 1%.")] = None,
    above: Annotated[str | None, Option(metavar="X", help="The years with a loss above this.")] = None,
    best: Annotated[str | None, Option(metavar="P", help="The best share of years.")] = None,
    appetite: Annotated[
        str | None, Option(metavar="NAME", help="The years that breach this statement, and the ways to break it.")
    ] = None,
    driver: Watched = None,
    target: options.TargetOrDriver = None,
    scenario: Scenario = None,
) -> None:
    """What does a ruinous year look like?

    Example: causalrisk reverse payments.yaml --tail 0.1%
    """
    years: dict[str, Any] = {
        key: optional_number(text, f"--{key}") for key, text in {"tail": tail, "above": above, "best": best}.items()
    }
    years |= {"appetite": appetite, "drivers": _watched(query, driver)}
    query.show(cr.reverse_stress(query.model, target=target, scenario=scenario, **years, **query.shared))


@question
def limits(
    query: Query,
    driver: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A driver or quantity to watch, or NAME=A,B with adverse states; repeat for more."),
    ] = None,
    amber_at: options.AmberAt = "80%",
    fail_on_breach: options.FailOnBreach = False,
    target: Target = None,
    scenario: Scenario = None,
) -> None:
    """How far may each driver slip within the board's appetite?

    Example: causalrisk limits payments.yaml --fail-on-breach
    """
    result = cr.risk_limits(
        query.model,
        drivers=_watched(query, driver),
        amber_at=number(amber_at, "--amber-at"),
        target=target,
        scenario=scenario,
        **query.shared,
    )
    query.show(result)
    if fail_on_breach and not result.within:
        raise Exit(options.BREACH_EXIT)


@question
def verify(query: Query, target: Targets = None, levels: Levels = LEVELS, scenario: Scenario = None) -> None:
    """Check the figures against an independent simulation.

    Example: causalrisk verify payments.yaml --years 200_000
    """
    result = cr.verify(
        query.model, target=target, levels=numbers(levels, "--levels"), scenario=scenario, **query.shared
    )
    query.show(result)
    if not result.agrees:
        raise Exit(1)
