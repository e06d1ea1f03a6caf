"""`backtest`, on a register that is loaded or still a table."""

from typing import Unpack

from causalrisk.analysis.arguments import checks_kinds
from causalrisk.api.register import RegisterOptions, as_register, as_threshold
from causalrisk.calibration.backtesting.backtest import backtest_register
from causalrisk.calibration.backtesting.result import Backtest
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import StatedPeriod, period_text
from causalrisk.calibration.register.quality import restated_threshold
from causalrisk.engine import DEFAULT, Settings
from causalrisk.formats.register_columns import words_of
from causalrisk.formats.sheets import TableSource
from causalrisk.formats.tables import heading_key
from causalrisk.model import Model
from causalrisk.model.arguments import check_switches, check_texts, real_number
from causalrisk.results.result import keeps_warnings


@checks_kinds
@keeps_warnings
def backtest(
    model: Model,
    register: Register | TableSource,
    *,
    threshold: float | None = None,
    period: StatedPeriod | None = None,
    divide_by: float | None = None,
    net: bool = False,
    target: str | None = None,
    settings: Settings = DEFAULT,
    **reading: Unpack[RegisterOptions],
) -> Backtest:
    """Set each recorded year's total, count and largest loss against the model, and test the years together.

    Parameters
    ----------
    model : Model
    register : Register, DataFrame or path
        A row for each loss. A DataFrame or a file is read by `load_register`.
    threshold : float, optional
        Losses are recorded from this amount, in the register's own unit. The model's figures are those of its events
        from there up. For a column of thresholds, use `load_register`.
    period : str or pair, optional
        The years or days observed, as (2015, 2024), "2015:2024" or "2015-04-01:2025-03-31". Both ends count. By
        default, as the dates suggest.
    divide_by : float, optional
        Brings the amounts to the model's unit. Needed only where the two units do not tell.
    net : bool, default False
        Set the losses less their recoveries against the model net of insurance. By default both are gross.
    target : str, optional
        The loss or total that the register covers. By default, the main total.
    settings : Settings, optional
    **reading
        How to read a DataFrame or a file: `amount`, `date`, `by` and the other arguments of `load_register`.

    Returns
    -------
    Backtest
        The `years`, the `breaches` of the VaR and the `appetite`, and the `verdict`.

    References
    ----------
    Shevchenko (2009), Implementing loss distribution approach for operational risk, section 3, on the threshold.

    Examples
    --------
    With two events a year, a year has one or more with a chance of 1 - exp(-2).

    >>> import pandas as pd
    >>> errors = {"frequency": {"dist": "poisson", "rate": 2}, "severity": {"dist": "exponential", "mean": 10}}
    >>> model = cr.Model(losses={"errors": errors})
    >>> losses = pd.DataFrame({"year": [2022, 2022, 2024], "amount": [4, 25, 11]})
    >>> result = cr.backtest(model, losses)
    >>> result.verdict, round(result.years["2023"]["chance_above"], 3)
    ('not rejected', 0.865)
    """
    check_texts(target=target)
    check_switches(net=net)
    least = as_threshold(threshold)
    loaded = as_register(register, reading)
    return backtest_register(
        model,
        loaded,
        threshold=restated_threshold(loaded, least) if least else None,
        period=period_text(period),
        divide_by=None if divide_by is None else real_number(divide_by, "the divisor"),
        net=net,
        target=target,
        key=heading_key,
        headed_net="net" in words_of(loaded.amount_heading) and "gross" not in words_of(loaded.amount_heading),
        settings=settings,
    )
