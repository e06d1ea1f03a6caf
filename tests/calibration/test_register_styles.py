"""One register, written in random ordinary styles, gives the same totals or a refusal."""

import csv
import random
from datetime import date, timedelta

import openpyxl
import pandas as pd
import pytest

import causalrisk as cr

WORTH = {"EUR": 1, "USD": 0.8, "GBP": 1.25}
SIGNS = {"EUR": "€", "USD": "$", "GBP": "£"}
STYLES = {
    "file": ["csv", "xlsx"],
    "separator": ",;\t|",
    "encoding": ["utf-8", "utf-8-sig", "utf-16"],
    "marks": [("", "."), (",", "."), (".", ","), (" ", ","), ("'", ".")],
    "dates": ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%d/%m/%y", "%Y%m%d"],
    "heading": ["Gross loss", "amount", "LOSS_AMOUNT", "Loss"],
    "unit in": ["heading", "title", "cells", "column"],
    "currency heading": ["Currency", "CCY", "Original currency", "Paid in"],
    "scale": [1, 1, 1000],
    "foreign": [False, True],
    "rates": [False, True, True],
    "rival": [None, None, "net", "local"],
    "recoveries": ["one", "two", "percent"],
    "totals": [None, "above", "below", "end"],
    "total label": ["Total", "Subtotal", "TOTAL:", "Total for the year", "Summe"],
    "total digits": [2, 0],
    "sign": [1, 1, -1],
}


def events():
    """Day, gross loss in euros, share recovered, and the currency in which it was paid."""
    rng = random.Random(0)
    days = sorted(date(2019, 1, 1) + timedelta(rng.randrange(1095)) for _ in range(24))
    return [(day, 20 * rng.randint(50, 90_000), rng.choice([0, 0.25, 0.5]), rng.choice([*WORTH])) for day in days]


def table(style):
    """Rows of cells by heading. A figure is a pair of its value and its sign."""
    per_row = style["unit in"] in ("cells", "column")
    scale = 1 if per_row else style["scale"]
    unit = "EUR" + " thousands" * (scale > 1)
    heading = style["heading"] + f" ({unit})" * (style["unit in"] == "heading")
    rows = []
    for day, euros, share, currency in events():
        currency = currency if style["foreign"] and per_row else "EUR"
        gross, sign = euros / WORTH[currency] / scale, SIGNS[currency] * (style["unit in"] == "cells")
        row = {"Date": day, "Description": "an error", heading: (style["sign"] * gross, sign)}
        row |= {style["currency heading"]: currency} if style["unit in"] == "column" else {}
        row |= {"net": {"Loss (net)": (gross * (1 - share), sign)}, "local": {"Amount (local)": (gross * 7, "")}}.get(
            style["rival"], {}
        )
        row |= {
            "one": {"Recovery": (gross * share, sign)},
            "two": {f"Recovery ({kind})": (gross * share / 2, sign) for kind in ("direct", "insurance")},
            "percent": {"Recovery": (share, "%")},
        }[style["recoveries"]]
        rows.append(row)
    title = [["Operational losses"], [f"All amounts in {unit}"], []] * (style["unit in"] == "title")
    return title, list(rows[0]), with_totals(rows, heading, style)


def with_totals(rows, heading, style):
    years = [[row for row in rows if row["Date"].year == year] for year in (2019, 2020, 2021)]
    totals = [
        {
            "Date": year[-1]["Date"],
            "Description": style["total label"],
            heading: (round(sum(row[heading][0] for row in year), style["total digits"]), ""),
        }
        for year in years
    ]
    return {
        None: rows,
        "above": [row for year, total in zip(years, totals, strict=True) for row in (total, *year)],
        "below": [row for year, total in zip(years, totals, strict=True) for row in (*year, total)],
        "end": rows + totals,
    }[style["totals"]]


def typed(cell, style):
    if not isinstance(cell, tuple):
        return cell.strftime(style["dates"]) if isinstance(cell, date) else cell
    value, sign = cell
    digits = f"{abs(value):,.4f}".rstrip("0").rstrip(".").translate(dict(zip(b",.", style["marks"], strict=True)))
    return f"{value:.0%}" if sign == "%" else f"{'-' * (value < 0)}{sign}{digits}"


def write(path, style, rng):
    title, headings, rows = table(style)
    rng.shuffle(headings)
    rows = [*title, headings, *([row.get(heading, "") for heading in headings] for row in rows)]
    if style["file"] == "csv":
        with path.open("w", encoding=style["encoding"], newline="") as file:
            csv.writer(file, delimiter=style["separator"]).writerows([typed(c, style) for c in row] for row in rows)
        return
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            written = book.active.cell(line, column, cell[0] if isinstance(cell, tuple) else cell or None)
            if isinstance(cell, tuple):
                written.number_format = {"%": "0%", "": "#,##0.00"}.get(cell[1], f'"{cell[1]}"#,##0.00')
    book.save(path)


def test_a_register_in_any_style_gives_its_totals_or_a_refusal(tmp_path):
    gross, recovered = sum(row[1] for row in events()), sum(row[1] * row[2] for row in events())
    rates, trials, refusals = pd.DataFrame({"currency": list(WORTH), "rate": list(WORTH.values())}), 200, []
    for seed in range(trials):
        rng = random.Random(seed)
        style = {key: rng.choice(choices) for key, choices in STYLES.items()}
        write(path := tmp_path / f"r.{style['file']}", style, rng)
        try:
            found = cr.load_register(path, rates=rates if style["rates"] else None)
        except cr.InputError as error:
            refusals.append(str(error))
            continue
        totals = found.amounts.sum() * found.scale, found.recoveries.sum() * found.scale
        assert totals == pytest.approx((gross, recovered), rel=1e-9), style
        assert (found.currency, found.days.tolist()) == ("EUR", [row[0] for row in events()]), style
    assert len(refusals) < trials / 3, refusals
