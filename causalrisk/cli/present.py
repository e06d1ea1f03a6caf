"""The commands that show a model to a room or a board."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.options import LEVEL, Level, Scenario, Target, number, optional_number
from causalrisk.cli.output import say
from causalrisk.cli.query import Query, on_model


def serve(
    model: Annotated[
        Path | None,
        Argument(
            metavar="[MODEL]",
            help="A model file, or a new case's name. By default, the page offers a choice.",
            readable=False,
        ),
    ] = None,
    cognitive_map: Annotated[
        Path | None, Option("--map", metavar="MAP", help="A cognitive map to open, or a new .map file to start.")
    ] = None,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="By default, any free port.", show_default=False)
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    skip_unsupported: options.SkipUnsupported = False,
) -> None:
    """Open the workshop page on this machine.

    Example: causalrisk serve payments.yaml --map payments.map
    """
    import threading
    import webbrowser

    from causalrisk.web.server import Server

    server = Server(model, cognitive_map, port, skip_unsupported=skip_unsupported)
    print(server.address, flush=True)
    if model and not model.exists() and server.folder.first.file.unwritten:
        say(f"There is no {server.folder.opening} yet, so this is a new case. Save on the page writes it.")
    say("The workshop page is at the address above. Press Ctrl-C to stop.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.run()


def _input(metavar: str, description: str, *flag: str) -> Any:
    return Option(*flag, metavar=metavar, rich_help_panel="Other inputs", help=description)


@on_model
def report(
    query: Query,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The report: .html, .xlsx or .csv.")],
    level: Level = LEVEL,
    target: Target = None,
    scenario: Scenario = None,
    force: options.Force = False,
    previous: Annotated[Path | None, _input("MODEL", "An earlier version, to say what has moved since.")] = None,
    readings: Annotated[Path | None, _input("FILE", "Dated readings, for the indicators' colours.")] = None,
    cognitive_map: Annotated[Path | None, _input("MAP", "The map behind the model.", "--map")] = None,
    register: Annotated[Path | None, _input("FILE", "A loss register, for the backtest.")] = None,
    threshold: Annotated[str | None, _input("X", "The register records losses from this amount.")] = None,
    period: Annotated[str | None, _input("FROM:TO", "The years that the register covers, such as 2015:2024.")] = None,
    divide_by: Annotated[str | None, _input("X", "Brings the register to the model's unit, such as 1e6.")] = None,
) -> None:
    """Write the report: two pages for the board, then the evidence for a validator.

    Example: causalrisk report payments.yaml -o report.html --readings payments_readings.csv --map payments.map
    """
    cr.write_report(
        query.model,
        output,
        model_file=query.path,
        level=number(level, "--level"),
        target=target,
        scenario=scenario,
        force=force,
        previous=previous,
        readings=readings,
        cognitive_map=cognitive_map,
        register=register,
        threshold=optional_number(threshold, "--threshold"),
        period=period,
        divide_by=optional_number(divide_by, "--divide-by"),
        **query.shared,
    )
    say(f"Wrote {output}.")
