"""The top-down estimates that Ceske describes, and Carloto's scorecard adjustment (2009, 2.2.4).

Ceske gives no formulas. A volatility becomes capital here as the normal quantile times the yearly standard deviation.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist, StatisticsError, linear_regression, stdev
from typing import Annotated

from causalrisk.capital.inputs import record
from causalrisk.capital.working import Level, Positive, Series, Signed, Size, Step, Working, by_name
from causalrisk.errors import InputError

_FEWEST, _FEW = 3, 12
"""Periods. A line and the spread about it need three, and under twelve an sd is uncertain by over a fifth."""


def residual(total_capital: Size, market_risk: Size, credit_risk: Size) -> Working:
    if (left := total_capital - market_risk - credit_risk) < -1e-12 * total_capital:
        raise InputError("has more capital for market and credit risk than in total. Check the three figures.")
    steps = [
        Step("total capital", total_capital),
        Step("less market risk", market_risk),
        Step("less credit risk", credit_risk),
    ]
    return Working(steps, max(left, 0))


def _periods(*series: Series) -> int:
    if len(set(map(len, series))) > 1 or len(series[0]) < _FEWEST:
        raise InputError(
            f"needs series of one length, with {_FEWEST} periods or more. Give each period a figure in each."
        )
    return len(series[0])


def _from_volatility(steps: list[Step], sd: float, periods: int, periods_a_year: float, level: float) -> Working:
    yearly, multiple = sd * math.sqrt(periods_a_year), NormalDist().inv_cdf(level)
    steps = [*steps, Step("the same for a year", yearly), Step(f"normal quantile at {100 * level:g}%", multiple)]
    return Working(
        steps, multiple * yearly, [f"rests on only {periods} periods, so it is a rough guide."] * (periods < _FEW)
    )


def earnings_volatility(
    earnings: Series, market: Series, credit: Series, periods_a_year: Positive, level: Level = 0.999
) -> Working:
    """`market` and `credit` are the parts of each period's earnings that those risks explain."""
    periods = _periods(earnings, market, credit)
    sd = stdev(whole - a - b for whole, a, b in zip(earnings, market, credit, strict=True))
    steps = [Step("standard deviation of earnings", stdev(earnings)), Step("of what market and credit leave", sd)]
    return _from_volatility(steps, sd, periods, periods_a_year, level)


def operating_leverage(revenue: Series, expenses: Series, periods_a_year: Positive, level: Level = 0.999) -> Working:
    periods = _periods(revenue, expenses)
    try:
        variable, fixed = linear_regression(revenue, expenses)
    except StatisticsError:
        raise InputError("has the same revenue in every period, so no line can be fitted. Check it.") from None
    sd = math.sqrt(sum((y - fixed - variable * x) ** 2 for x, y in zip(revenue, expenses, strict=True)) / (periods - 2))
    steps = [
        Step("fixed expenses", fixed),
        Step("expenses for each unit of revenue", variable),
        Step("standard deviation about that line", sd),
    ]
    return _from_volatility(steps, sd, periods, periods_a_year, level)


@dataclass(frozen=True)
class Indicator:
    value: Signed
    coefficient: Signed


@dataclass(frozen=True)
class Line:
    weight: Positive
    intercept: Signed
    indicators: Annotated[Mapping[str, Indicator], by_name(record(Indicator))]


def scorecard(base_capital: Size, lines: Annotated[Mapping[str, Line], by_name(record(Line))]) -> Working:
    """Capital times the Q factor: the weighted mean of the business lines' scores."""
    scores = {
        name: line.intercept + sum(i.value * i.coefficient for i in line.indicators.values())
        for name, line in lines.items()
    }
    factor = sum(line.weight * scores[name] for name, line in lines.items()) / sum(
        line.weight for line in lines.values()
    )
    if factor <= 0:
        raise InputError(f"has a Q factor of {factor:.3g}. Scale the scores so that 1 leaves the capital as it is.")
    steps = [*(Step(f"{name}: score", score) for name, score in scores.items()), Step("Q factor", factor)]
    return Working([*steps, Step("capital before it", base_capital)], factor * base_capital)


def by_activity(capital: float, activity: Mapping[str, float]) -> dict[str, float]:
    return {name: capital * amount / sum(activity.values()) for name, amount in activity.items()}
