"""The commands, grouped by job, and what happens when one fails."""

import inspect
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

import causalrisk as cr
from causalrisk.cli import (
    calibrate,
    elicit,
    exchange,
    maps,
    other_views,
    present,
    priorities,
    questions,
    start,
    versions,
)
from causalrisk.cli.output import say
from causalrisk.cli.quoting import explaining_quotes
from causalrisk.errors import CausalRiskError, CausalRiskWarning, InputError
from causalrisk.flags import naming_flags

_STYLE: dict[str, Any] = {
    "no_args_is_help": True,
    "rich_markup_mode": "rich",
    "context_settings": {"help_option_names": ["-h", "--help"]},
}

GROUPS: dict[str, list[Any]] = {
    "Start here": [start.demo, start.init],
    "Build the model": [calibrate.losses, calibrate.fit, calibrate.combine, exchange.learn],
    "Ask the model": [questions.assess, questions.stress, questions.reverse, questions.limits],
    "Decide and follow up": [priorities.sensitivity, priorities.mitigate, priorities.allocate, priorities.monitor],
    "Present": [versions.compare, present.serve, present.report],
    "Other views of the risk": [other_views.capital, other_views.emerging],
    "Take it elsewhere": [exchange.convert, exchange.simulate, exchange.schema],
    "Check the model": [questions.check, questions.verify, calibrate.backtest, priorities.aggregate],
}
_MAP_HELP = "Merge, analyse and draw maps, and draft a model.\n\nExample: causalrisk map analyse payments.map"
MAP_COMMANDS: list[Any] = [maps.merge, maps.analyse, maps.draw, maps.draft]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"causalrisk {cr.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Causal models of operational risk, from a workshop's cognitive map to capital and risk limits."""


def _with_example(text: str | None) -> str:
    """A command's first line and its example, for the list of commands."""
    first, _, rest = inspect.cleandoc(text or "").partition("\n")
    return f"\b\n{first}\n[dim]{rest.partition('Example: ')[2]}[/dim]"


def build() -> typer.Typer:
    app = typer.Typer(callback=_root, add_completion=False, pretty_exceptions_enable=False, **_STYLE)
    for panel, commands in GROUPS.items():
        for command in commands:
            app.command(rich_help_panel=panel, short_help=_with_example(command.__doc__))(command)
    for name, words, commands in (("map", _MAP_HELP, MAP_COMMANDS), ("elicit", elicit.HELP, elicit.COMMANDS)):
        group = typer.Typer(help=words, **_STYLE)
        for command in commands:
            group.command(short_help=_with_example(command.__doc__))(command)
        app.add_typer(group, name=name, rich_help_panel="Build the model", short_help=_with_example(words))
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    seen: set[str] = set()

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            say(f"warning: {message}")

    with warnings.catch_warnings(), naming_flags(), explaining_quotes(sys.argv[1:] if arguments is None else arguments):
        warnings.simplefilter("always", CausalRiskWarning)
        warnings.showwarning = show_warning
        try:
            build()(args=arguments, prog_name="causalrisk")
        except CausalRiskError as error:
            for fault in error.faults if isinstance(error, InputError) else [str(error)]:
                say(f"error: {fault}")
            sys.exit(2 if isinstance(error, InputError) else 1)
        except MemoryError:
            say("error: the machine ran out of memory. Lower --memory, so that a wide network is simulated.")
            sys.exit(1)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
