"""The commands that take networks and observations in and out."""

import itertools
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.output import say, show
from causalrisk.cli.query import Query, on_model
from causalrisk.errors import InputError, warn


def convert(
    model: options.ModelFile,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="Ends in .yaml, .json, .bif, .xml, .net or .xdsl.")
    ],
    loss_bins: Annotated[int | None, Option(metavar="N", help="Export each loss as a node of up to N bins.")] = None,
    skip_unsupported: options.SkipUnsupported = False,
    force: options.Force = False,
) -> None:
    """Write a model or network in another format.

    Example: causalrisk convert payments.yaml -o payments.xdsl --loss-bins 12
    """
    loaded = cr.load(model, skip_unsupported=skip_unsupported)
    for message in loaded.warnings:
        warn(message)
    cr.save(loaded, output, loss_bins=loss_bins, force=force)
    say(f"Wrote {output}.")


def learn(
    model: options.ModelFile,
    data: Annotated[Path, Argument(metavar="DATA", help="A table with a column for each driver.", readable=False)],
    prior_weight: Annotated[
        str, Option(metavar="N", help="The observations that each row of the model is worth.")
    ] = "10",
    suggest_links: Annotated[
        bool, Option("--suggest-links", help="List links that the data supports and the model lacks.")
    ] = False,
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write the updated model.")] = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    skip_unsupported: options.SkipUnsupported = False,
    memory: options.Memory = 2.0,
    as_json: options.Json = False,
    force: options.Force = False,
) -> None:
    """Update the drivers' tables from observations.

    Example: causalrisk learn payments.yaml payments_readings.csv -o updated.yaml
    """
    from causalrisk.formats.files import refuse_to_overwrite
    from causalrisk.formats.model_update import save_like

    if output:
        refuse_to_overwrite(output, force)
    loaded, weight = cr.load(model, skip_unsupported=skip_unsupported), options.number(prior_weight, "--prior-weight")
    result = cr.learn(
        loaded,
        data,
        prior_weight=weight,
        suggest_links=suggest_links,
        sheet=sheet,
        encoding=encoding,
        settings=options.settings(memory=memory),
    )
    if output:
        save_like(result.model, model, output, force)
    show(result, as_json)
    say(f"Wrote {output}." if output else "Nothing was saved. Write the updated model with -o FILE.")


@on_model
def simulate(
    query: Query,
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write the years as .csv.")] = None,
    scenario: options.Scenario = None,
    as_json: options.Json = False,
    force: options.Force = False,
) -> None:
    """Draw synthetic years, by default a thousand.

    Example: causalrisk simulate payments.yaml --years 5000 -o years.csv
    """
    from causalrisk.formats.csv_text import csv_text
    from causalrisk.formats.files import refuse_to_overwrite, write_file

    if output and output.suffix.lower() != ".csv":
        raise InputError(f"{output}: years are written as CSV. End the name in .csv.")
    if output:
        refuse_to_overwrite(output, force)
    result = cr.simulate(query.model, scenario=scenario, **query.shared)
    if output:
        write_file(output, csv_text(itertools.chain([tuple(result.columns)], result.rows())), force)
    show(result, as_json)
    say(f"Wrote {output}." if output else "Nothing was saved. Write the years with -o years.csv.")


def schema(
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write it to a file.")] = None,
    force: options.Force = False,
) -> None:
    """Print the model file's JSON Schema, for editors.

    Example: causalrisk schema -o model.schema.json
    """
    from causalrisk.formats.files import write_file
    from causalrisk.formats.schema import schema_text

    if output:
        write_file(output, schema_text(), force)
        say(f"Wrote {output}.")
    else:
        print(schema_text(), end="")
