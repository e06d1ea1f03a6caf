"""The commands that look at operational risk without the model's network."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.output import say, show


def capital(
    file: Annotated[Path, Argument(metavar="FILE", help="A YAML file with one approach or a list.", readable=False)],
    model: Annotated[Path | None, Option("--model", metavar="MODEL", help="A model to set beside them.")] = None,
    target: options.Target = None,
    level: Annotated[
        str | None, Option(metavar="Q", help="For the model. By default 99.9%, or 99.5% for insurers.")
    ] = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Work out capital by the standard formulas.

    Example: causalrisk capital payments_capital.yaml --model payments.yaml
    """
    result = cr.standard_capital(
        file,
        model=cr.load(model) if model else None,
        target=target,
        level=options.optional_number(level, "--level"),
        settings=options.settings(seed=seed),
    )
    show(result, as_json)


def emerging(
    events: Annotated[
        Path, Argument(metavar="EVENTS", help="A table of events by yes/no characteristics.", readable=False)
    ],
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write the tree as Newick.")] = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    plot: options.Plot = None,
    force: options.Force = False,
) -> None:
    """Trace how past loss events evolved, and what may come next.

    Example: causalrisk emerging trading_events.csv --plot tree.svg
    """
    from causalrisk.formats.files import refuse_to_overwrite, write_file

    for path in filter(None, (output, plot)):
        refuse_to_overwrite(path, force)
    result = cr.emerging_risks(
        cr.load_events(events, sheet=sheet, encoding=encoding), seed=options.settings(seed=seed).seed
    )
    if output:
        write_file(output, result.newick + "\n", force)
        say(f"Wrote {output}.")
    show(result, as_json, plot, force)
