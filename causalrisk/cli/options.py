"""The options that several commands share, so that they are spelt and explained alike."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from causalrisk.cli.output import ProgressLine
from causalrisk.errors import InputError

if TYPE_CHECKING:
    from causalrisk.engine import Settings

_EVIDENCE, _ENGINE, _READING = "Evidence", "Engine", "Reading the table"

ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A model file, or another tool's network.", readable=False)]
SkipUnsupported = Annotated[
    bool, Option("--skip-unsupported", help="Leave out the nodes of another tool's network that a model cannot hold.")
]
Json = Annotated[bool, Option("--json", help="Print JSON instead of tables.")]
Force = Annotated[bool, Option("--force", help="Overwrite an existing file.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Also draw the result, as .svg, .png or .pdf.")]
Given = Annotated[
    list[str] | None,
    Option(
        metavar="FINDING",
        rich_help_panel=_EVIDENCE,
        help='Observed: NAME=STATE, NAME=A,B, a fixed chance NAME=STATE:30%, likelihoods NAME~A:1,B:3, or "total>100".',
    ),
]
Do = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=VALUE",
        rich_help_panel=_EVIDENCE,
        help="Imposed: DRIVER=STATE, QUANTITY=20, a multiplier LOSS.frequency=2 or LOSS.severity=1.5, one more event "
        "LOSS.event=20, or cover LOSS.insurance.limit=10.",
    ),
]
Horizon = Annotated[
    int | None,
    Option(
        metavar="N",
        rich_help_panel=_EVIDENCE,
        help="Look this many years ahead. NAME@YEAR is then one year, and a loss with no year is the sum of them.",
    ),
]
Scenario = Annotated[str | None, Option(metavar="NAME", rich_help_panel=_EVIDENCE, help="A scenario of the model.")]
Scenarios = Annotated[
    list[str] | None,
    Option(metavar="NAME", rich_help_panel=_EVIDENCE, help="A scenario of the model; repeat for more."),
]
TargetOrDriver = Annotated[
    str | None, Option(metavar="NAME", help="The loss or total in question, or a driver as NAME=STATE.")
]
Target = Annotated[str | None, Option(metavar="NAME", help="The loss or total in question.")]
Targets = Annotated[list[str] | None, Option(metavar="NAME", help="A loss or total in question; repeat for more.")]
Levels = Annotated[str, Option("--levels", "--level", metavar="Q,Q", help="Confidence levels, such as 0.995 or 99.5%.")]
Method = Annotated[str, Option(metavar="NAME", rich_help_panel=_ENGINE, help="auto, exact or simulation.")]
Tolerance = Annotated[str, Option(metavar="X", rich_help_panel=_ENGINE, help="The exact engine's relative error.")]
Memory = Annotated[float, Option(metavar="GB", rich_help_panel=_ENGINE, help="What the exact engine may use.")]
Years = Annotated[str | None, Option(metavar="N", rich_help_panel=_ENGINE, help="Simulate just this many years.")]
Precision = Annotated[
    str | None, Option(metavar="X", rich_help_panel=_ENGINE, help="Simulate until this error, such as 1%.")
]
MaxYears = Annotated[
    str | None, Option(metavar="N", rich_help_panel=_ENGINE, help="Stop a simulation here at the latest.")
]
Seed = Annotated[int, Option(metavar="N", rich_help_panel=_ENGINE, help="The seed of the random numbers.")]

Workers = Annotated[
    int | None, Option(metavar="N", rich_help_panel=_ENGINE, help="Processes for long work. By default, all cores.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", rich_help_panel=_ENGINE, help="A Dask scheduler for long work.")
]
Sheet = Annotated[str | None, Option(metavar="NAME", rich_help_panel=_READING, help="The sheet of a workbook.")]
Level = Annotated[str, Option(metavar="Q", help="The confidence level, such as 0.995 or 99.5%.")]
AmberAt = Annotated[str, Option(metavar="X", help="The share of the appetite that green readings may use.")]
FailOnBreach = Annotated[bool, Option("--fail-on-breach", help="Exit with 3 if the appetite is breached.")]
DateColumn = Annotated[str | None, Option(metavar="COL", rich_help_panel=_READING, help="The column of dates.")]
DateOrder = Annotated[
    str | None, Option(metavar="ORDER", rich_help_panel=_READING, help="dmy, mdy or ymd, if the dates do not show it.")
]
Decimal = Annotated[
    str | None, Option(metavar="MARK", rich_help_panel=_READING, help=". or , if the numbers do not show it.")
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", rich_help_panel=_READING, help="The code page, such as cp1250, if not Unicode.")
]

LEVELS = "0.99,0.999"
LEVEL = "0.999"
BREACH_EXIT = 3


def number(text: str, option: str) -> float:
    from causalrisk.model.literals import parse_number

    if (value := parse_number(text)) is None:
        raise InputError(
            f"{option} has '{text}', where it needs a number such as 0.5, 5%, 1e6 or 1_000_000 (no commas)."
        )
    return value


def optional_number(text: str | None, option: str) -> float | None:
    return None if text is None else number(text, option)


def numbers(text: str, option: str) -> list[float]:
    return [number(part, option) for part in text.split(",")]


def settings(
    *,
    tolerance: str = "0.1%",
    years: str | None = None,
    precision: str | None = None,
    max_years: str | None = None,
    memory: float = 2.0,
    **rest: Any,
) -> "Settings":
    from causalrisk.engine import Settings
    from causalrisk.parallel import progress

    progress.set(ProgressLine())
    return Settings(
        years=None if years is None else int(number(years, "--years")),
        max_years=None if max_years is None else int(number(max_years, "--max-years")),
        tolerance=number(tolerance, "--tolerance"),
        precision=optional_number(precision, "--precision"),
        memory_gb=memory,
        **rest,
    )
