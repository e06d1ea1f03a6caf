"""Basel II (2006), paragraphs 649 to 654."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Annotated

from causalrisk.capital.working import Periods, Step, ThreeYears, Working
from causalrisk.distributions.base import NOT_NEGATIVE, REAL
from causalrisk.errors import InputError, listing
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.labels import pair_periods

ALPHA = 0.15
BETAS = {
    "corporate_finance": 0.18,
    "trading_and_sales": 0.18,
    "retail_banking": 0.12,
    "commercial_banking": 0.15,
    "payment_and_settlement": 0.18,
    "agency_services": 0.15,
    "asset_management": 0.12,
    "retail_brokerage": 0.12,
}
LOAN_FACTOR = 0.035
_LENDING = ("retail_banking", "commercial_banking")
_Lines = Mapping[str, Sequence[float]]


def _read_income(entry: Entry) -> _Lines:
    lines = entry.fields(BETAS)
    pair_periods(list(lines.values()))
    return dict(zip(lines, each(Periods(REAL), lines.values()), strict=True))


def _read_loans(entry: Entry) -> _Lines:
    lines = entry.fields(_LENDING, _LENDING)
    return dict(zip(lines, each(Periods(NOT_NEGATIVE), lines.values()), strict=True))


def basic_indicator(gross_income: ThreeYears) -> Working:
    if not (positive := [income for income in gross_income if income > 0]):
        raise InputError("has no year of positive gross income, so the rule gives no figure. Use another approach.")
    steps = [
        Step("years of positive gross income", len(positive), "count"),
        Step("their mean gross income", fmean(positive)),
        Step("alpha", ALPHA, "chance"),
    ]
    return Working(steps, ALPHA * fmean(positive))


def standardised(gross_income: Annotated[_Lines, _read_income]) -> Working:
    """A line's negative income offsets the others'. Only each year's sum is floored at zero."""
    if not gross_income:
        raise InputError("has no business line under 'gross_income'. Add each that you have.")
    sums = [sum(BETAS[line] * income[year] for line, income in gross_income.items()) for year in range(3)]
    steps = [Step(f"{line}: {BETAS[line]:.0%} of its mean", BETAS[line] * fmean(x)) for line, x in gross_income.items()]
    steps += [Step(f"year {year + 1}: all lines, floored at zero", max(x, 0)) for year, x in enumerate(sums)]
    absent = [line for line in BETAS if line not in gross_income]
    doubts = [f"has no gross income for {listing(absent)}, so these lines count as none."] if absent else []
    return Working(steps, fmean(max(x, 0) for x in sums), doubts)


def alternative_standardised(
    gross_income: Annotated[_Lines, _read_income], loans_and_advances: Annotated[_Lines, _read_loans]
) -> Working:
    if twice := [line for line in _LENDING if line in gross_income]:
        raise InputError(f"has gross income for {listing(twice)}, where loans and advances take its place. Remove it.")
    indicators = {line: LOAN_FACTOR * fmean(loans) for line, loans in loans_and_advances.items()}
    rest = standardised({**{line: [x] * 3 for line, x in indicators.items()}, **gross_income})
    steps = [Step(f"{line}: {LOAN_FACTOR:.1%} of mean loans and advances", x) for line, x in indicators.items()]
    return Working([*steps, *rest.steps], rest.capital, rest.doubts)
