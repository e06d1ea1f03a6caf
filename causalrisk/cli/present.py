"""The commands that show a model to a room or a board."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.options import LEVEL, Level, Scenario, Target, number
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


@on_model
def report(
    query: Query,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The report: .html, .xlsx or .csv.")],
    level: Level = LEVEL,
    target: Target = None,
    scenario: Scenario = None,
    force: options.Force = False,
) -> None:
    """Write the board report.

    Example: causalrisk report payments.yaml -o report.html
    """
    cr.write_report(
        query.model,
        output,
        model_file=query.path,
        level=number(level, "--level"),
        target=target,
        scenario=scenario,
        force=force,
        **query.shared,
    )
    say(f"Wrote {output}.")
