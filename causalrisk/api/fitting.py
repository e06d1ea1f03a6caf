"""`fit`, on a register that is loaded or still a table."""

from collections.abc import Mapping
from typing import Any, Unpack

from causalrisk.analysis.arguments import CAPITAL_LEVEL, checks_kinds
from causalrisk.api.register import RegisterOptions, as_register, as_threshold
from causalrisk.calibration.fitting.fit import Fit, fit_register
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import StatedPeriod, period_text
from causalrisk.calibration.register.quality import restated_threshold
from causalrisk.engine import DEFAULT, Settings
from causalrisk.errors import InputError
from causalrisk.formats.sheets import TableSource
from causalrisk.model.arguments import check_switches, check_texts, real_number, whole_numbers
from causalrisk.results.result import keeps_warnings


@whole_numbers("bootstrap")
@checks_kinds
@keeps_warnings
def fit(
    register: Register | TableSource,
    *,
    threshold: float | None = None,
    period: StatedPeriod | None = None,
    severity: str | None = None,
    frequency: str | None = None,
    tail_from: float | None = None,
    body: str | None = None,
    above_threshold: bool = False,
    net: bool = False,
    divide_by: float = 1.0,
    exposure: Mapping[Any, float] | None = None,
    bootstrap: int | None = None,
    block_maxima: str | None = None,
    posterior: bool = False,
    name: str | None = None,
    level: float | str = CAPITAL_LEVEL,
    settings: Settings = DEFAULT,
    **reading: Unpack[RegisterOptions],
) -> Fit:
    """Fit a frequency and a severity to each cell of a loss register, by maximum likelihood.

    Parameters
    ----------
    register : Register, DataFrame or path
        A row for each loss. A DataFrame or a file is read by `load_register`.
    threshold : float, optional
        Losses are recorded from this amount, in the register's own unit. The severity allows for the cut, and the
        frequency counts the unrecorded losses too. For a column of thresholds, use `load_register`.
    period : str or pair, optional
        The years or days observed, as (2015, 2024), "2015:2024" or "2015-04-01:2025-03-31". Both ends count. By
        default, as the dates suggest.
    severity : str, optional
        "lognormal", "gamma", "weibull", "gpd", "champernowne", "exponential", "gb2", "spliced" or "mixture" (of two
        lognormals). By default, the best of the first six by AIC, or one of the last two if the data rejects all six.
    frequency : {"poisson", "negbinomial"}, optional
        By default a Poisson, unless the yearly counts reject it at 5%.
    tail_from : float, optional
        Where the tail of a spliced severity starts, in the register's own unit.
    body : str, optional
        The family of a spliced severity's body. By default, the losses themselves.
    above_threshold : bool, default False
        Model the recorded losses alone.
    net : bool, default False
        Fit the losses less their recoveries.
    divide_by : float, default 1
        Changes the unit: 1e6 gives millions.
    exposure : dict, optional
        The time or volume spent in each state of the register's `drivers`, or in each tuple of states.
    bootstrap : int, optional
        Samples for the p-values and intervals. By default 200; past 5,000 losses, large-sample formulas serve.
        With 0 there are no p-values, and the intervals are normal ones.
    block_maxima : {"year", "quarter", "month"}, optional
        Also fit the largest loss of each such block.
    posterior : bool, default False
        Carry the parameters' uncertainty into the model, as draws.
    name : str, optional
        The name of the loss, where there is one cell.
    level : float, default 0.999
        Of the VaR that is reported.
    settings : Settings, optional
        The seed, and the workers that share the cells.
    **reading
        How to read a DataFrame or a file: `amount`, `date`, `by` and the other arguments of `load_register`.

    Returns
    -------
    Fit
        Each cell's fit, their `total` with the 90% range of its VaR, the parameters as the frame `summary`, and the
        losses as a `model`.

    References
    ----------
    Shevchenko (2009), Implementing loss distribution approach for operational risk, section 6.

    Examples
    --------
    The register has 175 losses in six years:

    >>> result = cr.fit("payments_losses.csv", severity="lognormal", frequency="poisson", bootstrap=0)
    >>> list(result.summary.columns)
    ['estimate', 'standard_error', 'low', 'high']
    >>> round(float(result.summary.loc[("all", "rate"), "estimate"]), 2)
    29.17
    """
    severity, frequency, body, block_maxima = (  # as text, anything else is refused with the nearest choice
        None if choice is None else str(choice) for choice in (severity, frequency, body, block_maxima)
    )
    check_texts(name=name)
    check_switches(above_threshold=above_threshold, net=net, posterior=posterior)
    threshold = as_threshold(threshold)
    loaded = as_register(register, reading)
    return fit_register(
        loaded,
        threshold=restated_threshold(loaded, threshold) if threshold else threshold,
        period=period_text(period),
        severity=severity,
        frequency=frequency,
        tail_from=None if tail_from is None else real_number(tail_from, "`tail_from`"),
        body=body,
        above_threshold=above_threshold,
        net=net,
        divide_by=1.0 if divide_by is None else real_number(divide_by, "the divisor"),
        exposure=None if exposure is None else _as_exposure(exposure),
        bootstrap=bootstrap,
        block_maxima=block_maxima,
        posterior=posterior,
        name=name,
        level=level,
        settings=settings,
    )


def _as_exposure(exposure: Any) -> dict[Any, float]:
    if not hasattr(exposure, "items"):
        raise InputError("`exposure` needs each state with its time or volume, such as {'weak': 2, 'sound': 8}.")
    return {state: real_number(value, f"the exposure of {state!r}") for state, value in exposure.items()}
