"""The command that sets two versions of a model side by side."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.query import Query, question

_NewFile = Annotated[Path, Argument(metavar="NEW", help="The model as it is now.", readable=False)]


@partial(question, after=1, annotation=_NewFile)
def compare(
    query: Query,
    old: Annotated[Path, Argument(metavar="OLD", help="The model as it was.", readable=False)],
    measure: Annotated[str, Option(metavar="NAME", help="mean, var or es.")] = "var",
    level: options.Level = options.LEVEL,
    no_limits: Annotated[
        bool, Option("--no-limits", help="Leave out the appetite, its limits and the range, which is quicker.")
    ] = False,
    target: options.TargetOrDriver = None,
    scenario: options.Scenario = None,
) -> None:
    """What changed between two versions, and why did capital move?

    Example: causalrisk compare payments.yaml updated.yaml
    """
    query.show(
        cr.compare(
            query.load(old),
            query.model,
            measure=measure,
            level=options.number(level, "--level"),
            limits=not no_limits,
            target=target,
            scenario=scenario,
            **query.shared,
        )
    )
