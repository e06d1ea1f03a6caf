"""The commands that take numbers from data."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import causalrisk as cr
from causalrisk.cli import options
from causalrisk.cli.options import LEVEL, Force, Json, Level, Plot, number, optional_number
from causalrisk.cli.output import say, show
from causalrisk.cli.sharing import sharing

_COLUMNS, _MODEL = "Columns of the register", "What to fit"
Period = Annotated[str | None, Option(metavar="FROM:TO", help="The years or days observed, such as 2015:2024.")]
Threshold = Annotated[
    str | None, Option(metavar="X", help="Losses are recorded from this amount, or from that in this column.")
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="MODEL", help="Write a model, or update the losses of this one.")
]


def _column(description: str) -> Any:
    return Option(metavar="COL", rich_help_panel=_COLUMNS, help=description)


def _choice(metavar: str, description: str) -> Any:
    return Option(metavar=metavar, rich_help_panel=_MODEL, help=description)


def _flag(name: str, description: str) -> Any:
    return Option(name, rich_help_panel=_MODEL, help=description)


def _reading(
    register: Annotated[
        Path, Argument(metavar="REGISTER", help="A CSV or .xlsx file with a row for each loss.", readable=False)
    ],
    *,
    amount: Annotated[str | None, _column("The gross loss.")] = None,
    date: Annotated[str | None, _column("The date or year.")] = None,
    by: Annotated[list[str] | None, _column("Split into cells by this; repeat for more.")] = None,
    recovery: Annotated[list[str] | None, _column("What was recovered; repeat to add more.")] = None,
    event_id: Annotated[str | None, _column("Rows that share this are one event.")] = None,
    drop_duplicates: Annotated[
        bool, Option("--drop-duplicates", help="Leave out rows that repeat an earlier one.")
    ] = False,
    rates: Annotated[
        Path | None, Option(metavar="FILE", help="Exchange rates that convert the losses to one currency.")
    ] = None,
    index: Annotated[
        Path | None, Option(metavar="FILE", help="A price index that restates the losses for inflation.")
    ] = None,
    loss_sign: Annotated[
        str | None,
        Option(metavar="SIGN", help="positive, or negative as in a ledger. By default, as the amounts show."),
    ] = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> dict[str, Any]:
    columns = {"amount": amount, "date": date, "by": by or (), "recovery": recovery, "event_id": event_id}
    form = {"sheet": sheet, "date_order": date_order, "decimal": decimal, "encoding": encoding}
    money = {"rates": rates, "index": index, "loss_sign": loss_sign}
    return {"source": register, "drop_duplicates": drop_duplicates, **columns, **form, **money}


on_register = sharing(_reading)


def _column_or_amount(threshold: str | None) -> tuple[str | None, float | None]:
    from causalrisk.model.literals import parse_number

    if threshold is not None and parse_number(threshold.replace(",", "")) is None:
        return threshold, None
    return None, optional_number(threshold, "--threshold")


@on_register
def losses(
    reading: dict[str, Any], period: Period = None, plot: Plot = None, force: Force = False, as_json: Json = False
) -> None:
    """Check a loss register, and show its shape.

    Example: causalrisk losses payments_losses.csv
    """
    show(cr.describe_losses(cr.load_register(**reading), period=period), as_json, plot, force)


@on_register
def fit(
    reading: dict[str, Any],
    threshold: Threshold = None,
    period: Period = None,
    severity: Annotated[
        str | None,
        _choice(
            "FAMILY",
            "lognormal, gamma, weibull, gpd, champernowne, exponential, gb2, spliced or mixture. "
            "By default, the best fit.",
        ),
    ] = None,
    frequency: Annotated[
        str | None, _choice("FAMILY", "poisson or negbinomial. By default, as the counts show.")
    ] = None,
    tail_from: Annotated[str | None, _choice("U", "Where the tail of a spliced severity starts.")] = None,
    body: Annotated[str | None, _choice("FAMILY", "The body of a spliced severity. By default, empirical.")] = None,
    above_threshold: Annotated[bool, _flag("--above-threshold", "Model the recorded losses alone.")] = False,
    net: Annotated[bool, _flag("--net", "Fit the losses less their recoveries.")] = False,
    divide_by: Annotated[str | None, _choice("X", "Change the unit: 1e6 gives millions.")] = None,
    driver: Annotated[
        list[str] | None, _column("Estimate the effects of this driver's states; repeat for more.")
    ] = None,
    exposure: Annotated[
        Path | None, _choice("FILE", "The time or volume in each combination of the drivers' states.")
    ] = None,
    bootstrap: Annotated[
        int | None, _choice("N", "Samples for p-values and intervals. By default 200, or none past 5,000 losses.")
    ] = None,
    block_maxima: Annotated[
        str | None, _choice("BLOCK", "Also fit the largest loss of each year, quarter or month.")
    ] = None,
    posterior: Annotated[bool, _flag("--posterior", "Carry the parameters' uncertainty into the model.")] = False,
    name: Annotated[
        str | None, Option("--name", metavar="LOSS", help="The name of the loss, where there is one cell.")
    ] = None,
    output: Output = None,
    level: Level = LEVEL,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Fit frequencies and severities to a loss register.

    Example: causalrisk fit payments_losses.csv --threshold 5000 -o fitted.yaml
    """
    from causalrisk.formats.register import load_exposure

    column, least = _column_or_amount(threshold)
    register = cr.load_register(**reading, drivers=driver or (), threshold=column)
    result = cr.fit(
        register,
        threshold=least,
        period=period,
        severity=severity,
        frequency=frequency,
        tail_from=optional_number(tail_from, "--tail-from"),
        body=body,
        above_threshold=above_threshold,
        net=net,
        divide_by=number(divide_by or "1", "--divide-by"),
        exposure=load_exposure(exposure, register.drivers, reading["decimal"]) if exposure else None,
        bootstrap=bootstrap,
        block_maxima=block_maxima,
        posterior=posterior,
        name=name,
        level=number(level, "--level"),
        settings=options.settings(seed=seed, workers=workers, scheduler=scheduler),
    )
    if output:
        cr.save_losses(result.model, output, same_unit=divide_by is not None)
        say(f"Wrote {output}.")
    show(result, as_json, plot, force)


@on_register
def _backtest(
    reading: dict[str, Any],
    threshold: Threshold = None,
    period: Period = None,
    divide_by: Annotated[
        str | None, Option(metavar="X", help="Brings the amounts to the model's unit, if the two units do not tell.")
    ] = None,
    net: Annotated[
        bool, Option("--net", help="Set losses less recoveries against the model net of insurance.")
    ] = False,
) -> dict[str, Any]:
    column, least = _column_or_amount(threshold)
    register = cr.load_register(**reading, threshold=column)
    divisor = optional_number(divide_by, "--divide-by")
    return {"register": register, "threshold": least, "period": period, "divide_by": divisor, "net": net}


@partial(sharing(_backtest), after=1)
def backtest(
    history: dict[str, Any],
    model: options.ModelFile,
    target: Annotated[str | None, Option(metavar="NAME", help="The loss or total that the register covers.")] = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
    method: options.Method = "auto",
    tolerance: options.Tolerance = "0.1%",
    memory: options.Memory = 2.0,
    years: options.Years = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
) -> None:
    """Set each recorded year against the model.

    Example: causalrisk backtest fitted.yaml payments_losses.csv --threshold 5000
    """
    engine = options.settings(
        method=method, tolerance=tolerance, memory=memory, years=years, seed=seed, workers=workers
    )
    show(cr.backtest(cr.load(model), **history, target=target, settings=engine), as_json, plot, force)


def combine(
    sources: Annotated[
        Path, Argument(metavar="SOURCES", help="A YAML file of priors, data and experts' estimates.", readable=False)
    ],
    output: Output = None,
    as_json: Json = False,
    seed: options.Seed = 0,
) -> None:
    """Combine internal data, external data and experts into one loss.

    Example: causalrisk combine payments_sources.yaml -o combined.yaml
    """
    result = cr.combine(sources, settings=options.settings(seed=seed))
    if output:
        cr.save_losses(result.model, output)
        say(f"Wrote {output}.")
    show(result, as_json)
