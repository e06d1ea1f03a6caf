"""The command that tunes a model to its beliefs."""

from pathlib import Path
from typing import Annotated

from typer import Option

import causalrisk as cr
from causalrisk.cli.options import Force, Json, ModelFile
from causalrisk.cli.output import say, show


def tune(
    model: ModelFile,
    free: Annotated[
        list[str] | None,
        Option(metavar="PATH", help="A number or node to move; repeat for more. By default, placeholders and doubts."),
    ] = None,
    add_links: Annotated[
        bool, Option("--add-links", help="Add a direct effect on the loss, where a belief needs one.")
    ] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write the tuned model. It may be MODEL itself.")
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Move the unsure numbers as little as will meet the model's beliefs.

    Example: causalrisk elicit tune model.yaml -o tuned.yaml
    """
    from causalrisk.formats.files import refuse_to_overwrite
    from causalrisk.formats.model_edit import save_changed

    before = cr.load(model)
    if output and not (output.exists() and output.samefile(model)):
        refuse_to_overwrite(output, force)
    found = cr.tune(before, free, add_links=add_links)
    if output:
        save_changed(model, before, found.model, output, force)
    show(found, as_json)
    if output or found.numbers:
        say(f"Wrote {output}." if output else "Nothing was written. Keep these numbers with -o FILE.")
