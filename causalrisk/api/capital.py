"""`standard_capital`, on a capital file or its specification."""

from collections.abc import Mapping, Sequence
from typing import Any

from causalrisk.analysis.arguments import checks_kinds
from causalrisk.capital.compare import StandardCapital, compare
from causalrisk.engine import DEFAULT, Settings
from causalrisk.formats.files import FilePath
from causalrisk.formats.sources import read_specification
from causalrisk.model import Model


@checks_kinds
def standard_capital(
    inputs: FilePath | Mapping[str, Any] | Sequence[Mapping[str, Any]],
    *,
    model: Model | None = None,
    target: str | None = None,
    level: float | str | None = None,
    settings: Settings = DEFAULT,
) -> StandardCapital:
    """Work out capital by the standard formulas, and set a model's figure beside it.

    Parameters
    ----------
    inputs : path, dict or list of dict
        A capital file, or the keys of one approach or of several (docs/capital.md).
    model : Model, optional
        A model whose VaR is set beside each approach, in that approach's unit.
    target : str, optional
        The model's loss or total. By default, its overall total.
    level : float, optional
        Of the model's VaR. By default 99.9% for a bank's approach, and 99.5% for an insurer's.
    settings : Settings, optional
        How the model's figure is computed.

    Returns
    -------
    StandardCapital
        Each approach's capital, with the steps that lead to it and the rule that it follows.

    References
    ----------
    Basel II (June 2006); the Basel Framework, OPE25 (December 2017); Regulation (EU) 2015/35, article 204.
    docs/capital.md gives the source of every other approach.

    Examples
    --------
    The basic indicator is 15% of the mean gross income, over the years in which it is positive:

    >>> round(cr.standard_capital({"approach": "basic_indicator", "gross_income": [500, -40, 300]}).capital, 6)
    60.0
    """
    return compare(*read_specification(inputs), model, target, level, settings)
