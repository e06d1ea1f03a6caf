"""A fit in sentences and tables."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from causalrisk.calibration.fitting.cell import CellFit, Method
from causalrisk.calibration.fitting.total import cannot_tell
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.quality import how_read, row_table
from causalrisk.results import Column, Section, Table, digits

_DETAILED_CELLS = 10


def _distribution_text(distribution: Mapping[str, Any]) -> str:
    if distribution["dist"] == "spliced":
        body, tail = distribution["body"]["dist"], _distribution_text(distribution["tail"])
        return f"{body} to {digits.number(distribution['threshold'])}, then {tail}"
    if distribution["dist"] == "mixture":
        return "mixture of two lognormals"
    numbers = (
        f"{key} {digits.number(value, 3)}" for key, value in distribution.items() if isinstance(value, int | float)
    )
    return f"{distribution['dist']}({', '.join(numbers)})"


def summary_table(fits: Mapping[str, CellFit], method: Method, unit: str, shown: bool = False) -> Table:
    """To be `shown`, the VaR is rounded to what its range supports. Otherwise the range has columns of its own."""
    level, predictive = digits.level(method.level), method.posterior
    columns = [
        Column("cell"),
        Column("events", "count"),
        Column("frequency"),
        Column("severity"),
        Column("mean", "number"),
    ]
    columns += [Column(f"VaR {level}", "number"), *[Column("predictive VaR", "number")] * predictive]
    rows = [
        [
            name,
            len(cell.cell.amounts),
            *(
                ["no fit", None]
                if cell.problem
                else [_distribution_text(cell.node[key]) for key in ("frequency", "severity")]
            ),
            *(cell.details.get(key) for key in ("mean", "var", *["predictive_var"] * predictive)),
        ]
        for name, cell in fits.items()
    ]
    for row, cell in zip(rows, fits.values(), strict=True):
        if not shown:
            low, high = cell.details.get("var_range", (None, None))
            row += [low, math.inf if high is None and not cell.problem else high]
        elif not cell.problem:
            row[5] = _supported(cell.details)[0]
    columns += [] if shown else [Column("VaR low", "number"), Column("VaR high", "number")]
    return Table("Fitted annual losses" + f" ({unit})" * bool(unit), columns, rows)


def _supported(figures: Mapping[str, Any]) -> tuple[str, str, str | None]:
    """The VaR and its range, to the second digit of the range's width. Each keeps two digits at least."""
    var, (low, high) = figures["var"], figures["var_range"]
    width = math.inf if high is None else high - low

    def shown(value: float) -> str:
        known = math.floor(math.log10(value)) - math.floor(math.log10(width)) if 0 < width < value else 0
        return digits.number(value, 2 + known)

    return shown(var), shown(low), None if high is None else shown(high)


def _range_table(fits: Mapping[str, CellFit], method: Method, unit: str, total: Mapping[str, Any]) -> Table:
    def row(name: str, figures: Mapping[str, Any]) -> list[Any]:
        var, low, high = _supported(figures)
        return [name, var, low, high or "open", "the data cannot tell" * cannot_tell(figures)]

    rows = [row(name, fit.details) for name, fit in fits.items()] + [row("(total)", total)]
    columns = [Column("cell"), *(Column(h, "number") for h in (f"VaR {digits.level(method.level)}", "low", "high"))]
    columns += [Column("note")] * any(row[-1] for row in rows)
    title = "VaR and its 90% range" + f" ({unit})" * bool(unit)
    return Table(title, columns, [row[: len(columns)] for row in rows])


def _finding(method: Method, unit: str, total: Mapping[str, Any], cells: int) -> str:
    var, low, high = (figure and digits.with_unit(figure, unit) for figure in _supported(total))
    subject = f"{digits.level(method.level)} VaR" + " of the total" * (cells > 1)
    span = f"{low} to {high}" if high else f"{low} upwards, with no upper end"
    if cannot_tell(total):
        finding = f"The data cannot tell the {subject}: its 90% range runs from {span}. The best fit gives {var}."
    else:
        finding = f"The {subject} is about {var}, with a 90% range of {span}."
    if method.severity:
        finding += f" The range takes the {method.severity} severity as right, and allows for its parameters."
    else:
        finding += " The range allows for the choice of family and for the parameters."
    shared = ", apart from their drivers" * bool(method.exposure)
    return finding + f" The cells are taken as independent{shared}." * (cells > 1)


def _details(fits: Mapping[str, CellFit], method: Method) -> Iterator[Table]:
    fitted = {name: cell for name, cell in fits.items() if not cell.problem}
    cells = {
        name: fitted[name].details
        for name in sorted(fitted, key=lambda name: -fitted[name].details["var"])[:_DETAILED_CELLS]
    }
    cut = f" (the {len(cells)} cells with the highest VaR; the JSON has all)" * (len(cells) < len(fitted))
    cell = [Column("cell")] * (len(fits) > 1)

    def table(title: str, columns: list[Column], rows: list[list[Any]]) -> Table:
        return Table(title + cut, [*cell, *columns], [row[not cell :] for row in rows])

    keys = {
        "aic": "AIC",
        "bic": "BIC",
        "ks_p": "KS p",
        "ad_p": "AD p",
        "below_threshold": "unrecorded",
        "var": f"VaR {digits.level(method.level)}",
    }
    kinds: list[Any] = ["score", "score", "bits", "bits", "chance", "number"]
    rows = [
        [name, family, *(quality.get(key) for key in keys)]
        if quality["converged"]
        else [name, family, "no convergence", *[None] * 5]
        for name, details in cells.items()
        for family, quality in sorted(details["families"].items(), key=lambda item: item[1].get("aic", float("inf")))
    ]
    yield table(
        "Severities: a low AIC is good, a small p is bad", [Column("family"), *map(Column, keys.values(), kinds)], rows
    )
    rows = [
        [name, key, *parameter.values()]
        for name, details in cells.items()
        for key, parameter in details["parameters"].items()
    ]
    yield table(
        "Parameters, with 95% intervals",
        [Column("parameter"), *(Column(h, "number") for h in ("value", "standard error", "low", "high"))],
        rows,
    )
    rows = [
        [name, *(details[key] for key in ("poisson_aic", "negbinomial_aic", "overdispersion_p"))]
        for name, details in cells.items()
        if len(details["counts"]) > 1
    ]
    yield table(
        "Counts: a small p favours the negative binomial",
        [Column("Poisson AIC", "score"), Column("negative binomial AIC", "score"), Column("p", "bits")],
        rows,
    )
    rows = [
        [
            name,
            f"{effect['driver']} = {effect['state']}",
            effect["events"],
            key,
            effect[key]["value"],
            effect[key]["low"],
            effect[key]["high"],
        ]
        for name, details in cells.items()
        for effect in details.get("effects", ())
        for key in ("frequency", "severity")
        if effect[key]
    ]
    columns = [
        Column("when"),
        Column("events", "count"),
        Column("multiplies"),
        *(Column(h, "score") for h in ("by", "low", "high")),
    ]
    yield table("Effects, against each driver's commonest state", columns, rows)
    rows = [
        [
            name,
            maxima["blocks"],
            *(
                [maxima["problem"], None, None, None]
                if "problem" in maxima
                else [maxima["shape"], *maxima["once_in_years"].values()]
            ),
        ]
        for name, details in cells.items()
        if (maxima := details.get("block_maxima"))
    ]
    columns = [
        Column("blocks", "count"),
        Column("shape", "score"),
        *(Column(f"1 year in {n:,}", "number") for n in (10, 100, 1000)),
    ]
    yield table("Block maxima: the largest single loss", columns, rows)
    rows = [
        [name, c["r_hat"], round(c["effective_draws"]), "yes" if c["converged"] else "NO"]
        for name, d in cells.items()
        if (c := d.get("convergence"))
    ]
    yield table(
        "The sampler of the posterior",
        [Column("R-hat", "bits"), Column("effective draws", "count"), Column("converged")],
        rows,
    )


def fit_sections(
    fits: Mapping[str, CellFit], method: Method, register: Register, basis: str, total: Mapping[str, Any] | None
) -> list[Section]:
    fitted = {name: cell for name, cell in fits.items() if not cell.problem}
    finding = f"{len(fitted)} of {len(fits)} cells fitted" if len(fits) > 1 else "Fitted" if fitted else "No fit"
    finding += (
        f" to {len(register.amounts):,} {basis}, {method.period} ({digits.number(method.period.years, 3)} years)."
    )
    ranges = [_range_table(fitted, method, register.unit, total)] if total and len(fitted) > 1 else []
    tables = summary_table(fits, method, register.unit, shown=True), *_details(fits, method), row_table(register)
    lead = [_finding(method, register.unit, total, len(fitted))] if total else []
    return [*lead, *ranges, finding, how_read(register), *(table for table in tables if table.rows)]
