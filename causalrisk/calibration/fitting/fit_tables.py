"""A fit in sentences and tables."""

from collections.abc import Iterator, Mapping
from typing import Any

from causalrisk.calibration.fitting.cell import CellFit, Method
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.quality import how_read, row_table
from causalrisk.results import Column, Section, Table, digits

_DETAILED_CELLS = 10


def _distribution_text(distribution: Mapping[str, Any]) -> str:
    if distribution["dist"] == "spliced":
        body, tail = distribution["body"]["dist"], _distribution_text(distribution["tail"])
        return f"{body} to {distribution['threshold']:,.4g}, then {tail}"
    numbers = (
        f"{key} {digits.number(value, 3)}" for key, value in distribution.items() if isinstance(value, int | float)
    )
    return f"{distribution['dist']}({', '.join(numbers)})"


def summary_table(fits: Mapping[str, CellFit], method: Method, unit: str) -> Table:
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
    return Table("Fitted annual losses" + f" ({unit})" * bool(unit), columns, rows)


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


def fit_sections(fits: Mapping[str, CellFit], method: Method, register: Register, basis: str) -> list[Section]:
    fitted = {name: cell for name, cell in fits.items() if not cell.problem}
    finding = f"{len(fitted)} of {len(fits)} cells fitted" if len(fits) > 1 else "Fitted" if fitted else "No fit"
    finding += (
        f" to {len(register.amounts):,} {basis}, {method.period} ({digits.number(method.period.years, 3)} years)."
    )
    if fitted:
        name = max(fitted, key=lambda name: fitted[name].details["var"])
        which = (
            f"The highest {digits.level(method.level)} VaR is that of '{name}':"
            if len(fitted) > 1
            else f"The {digits.level(method.level)} VaR is"
        )
        finding += f" {which} {digits.amount(fitted[name].details['var'], register.unit)}."
    tables = summary_table(fits, method, register.unit), *_details(fits, method), row_table(register)
    return [finding, how_read(register), *(table for table in tables if table.rows)]
