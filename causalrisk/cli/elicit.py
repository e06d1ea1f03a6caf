"""The commands that give a model its numbers: questions for experts, and their answers."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import causalrisk as cr
from causalrisk.cli.options import Force, Json, ModelFile
from causalrisk.cli.output import say, show, text_width
from causalrisk.cli.tuning import tune
from causalrisk.results.tables import as_text

HELP = "Ask experts for a model's numbers, and take in their answers.\n\nExample: causalrisk elicit ask payments.yaml"


def ask(
    model: ModelFile,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write an .xlsx workbook for experts to fill in.")
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """List a plain question for each number, or write them as a workbook.

    Example: causalrisk elicit ask payments.yaml -o questions.xlsx
    """
    asked = cr.list_questions(cr.load(model))
    if output:
        cr.save_questions(asked, output, force=force)
        say(f"Wrote {output}. Give each expert a copy.")
    if output and not as_json:
        print(as_text([asked.summary()], text_width()))
    else:
        show(asked, as_json)


def read(
    model: ModelFile,
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="Filled workbooks, as .xlsx or CSV.", readable=False)
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="MODEL", help="Write the model with the answers. It may be MODEL itself."),
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Take in experts' workbooks, and show where they disagree.

    Example: causalrisk elicit read payments.yaml audit.xlsx risk.xlsx -o payments.yaml
    """
    from causalrisk.formats.model_edit import save_changed

    before = cr.load(model)
    found = cr.read_answers(before, *files)
    if output:
        save_changed(model, before, found.model, output, force)
    show(found, as_json)
    say(f"Wrote {output}." if output else "Nothing was written. Keep the answers with -o MODEL.")


COMMANDS: list[Any] = [ask, read, tune]
