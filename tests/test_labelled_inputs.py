"""pandas Series as the inputs of `standard_capital` and `combine`."""

from statistics import NormalDist

import pandas as pd
import pytest

import causalrisk as cr

RETAIL = pd.Series({2021: 100, 2022: 200, 2023: 300})
TRADING = pd.Series({2023: -150, 2022: 0, 2021: 50})


def standardised(retail, trading):
    income = {"retail_banking": retail, "trading_and_sales": trading}
    return cr.standard_capital({"approach": "standardised", "gross_income": income}).capital


def rate(**frequency):
    return cr.combine({"frequency": {"prior": {"shape": 2, "scale": 0.5}} | frequency}).summary.loc["rate", "estimate"]


@pytest.mark.parametrize("retail, trading", [(RETAIL, TRADING), (list(RETAIL), TRADING.sort_index())])
def test_business_lines_are_paired_by_year(retail, trading):
    assert standardised(retail, trading) == pytest.approx(((12 + 9) + 24 + (36 - 27)) / 3)


def test_series_that_cannot_be_paired_are_refused():
    with pytest.raises(cr.InputError, match="do not pair off"):
        standardised(RETAIL, TRADING.rename({2021: 2024}))
    with pytest.raises(cr.InputError, match="unclear which figures go together"):
        standardised(list(RETAIL), TRADING)


def test_earnings_are_paired_by_period():
    left = pd.Series({2021: -1, 2022: 0, 2023: 1})
    series = {"earnings": RETAIL + TRADING + left, "market": RETAIL, "credit": TRADING}
    result = cr.standard_capital({"approach": "earnings_volatility", "periods_a_year": 1, **series})
    assert result.capital == pytest.approx(NormalDist().inv_cdf(0.999))


def test_counts_by_year_may_skip_no_year():
    counts = pd.Series([2020, 2023, 2023, 2021]).value_counts()
    with pytest.raises(cr.InputError, match="no count for 2022"):
        rate(counts=counts)
    with pytest.raises(cr.InputError, match="no count for 2022"):
        rate(prior={"firms": [counts, [1, 2], [9, 7]]})
    assert rate(counts=counts.reindex(range(2020, 2024), fill_value=0)) == pytest.approx((2 + 4) / (2 + 4))


def test_a_firm_and_a_range_are_read_by_label():
    firm = {"volume": 2, "counts": 30}
    assert rate(prior={"firms": [pd.Series(firm), [1, 2], [9, 7]]}) == rate(prior={"firms": [firm, [1, 2], [9, 7]]})
    assert rate(prior={"mean": 2, "between": pd.Series({"high": 4, "low": 1}), "chance": 0.8}) == pytest.approx(2)
