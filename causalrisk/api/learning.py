"""`learn`, on a table of observations."""

from os import PathLike
from pathlib import Path

from causalrisk.analysis.arguments import checks_kinds
from causalrisk.calibration.tables.learn import PRIOR_WEIGHT, Learning, learn_from
from causalrisk.engine import DEFAULT, Settings
from causalrisk.formats.observations import read_observations
from causalrisk.formats.sheets import TableSource
from causalrisk.model import Model


@checks_kinds
def learn(
    model: Model,
    data: TableSource,
    *,
    prior_weight: float = PRIOR_WEIGHT,
    suggest_links: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    settings: Settings = DEFAULT,
) -> Learning:
    """Update the drivers' tables from observations, and test the model's links against them.

    Parameters
    ----------
    model : Model
        Its tables are the prior.
    data : path or DataFrame
        A row for each observation, and a column for each driver, headed by its name or label. A blank is unknown.
    prior_weight : float, default 10
        The observations that each row of the model's own tables is worth.
    suggest_links : bool, default False
        Also search for links that the data supports and the model lacks. None is added to the model.
    sheet : str, optional
        The sheet of a workbook.
    encoding : str, optional
        That of a text file, if it is not detected.
    settings : Settings, optional
        Its `memory` bounds the work of filling in missing values.

    Returns
    -------
    Learning
        The updated `model`, what moved most in each table, the tests of the links, and any `suggested_links`.

    References
    ----------
    docs/learning.md gives the update, which is the mean of a Dirichlet posterior, and the tests. The search is
    pgmpy's `HillClimbSearch`.

    Examples
    --------
    A prior of 20% that is worth 10 observations meets 8 in 10, so the chance is (2 + 8) / 20:

    >>> import pandas as pd
    >>> model = cr.Model(drivers={"controls": {"states": ["sound", "weak"], "p": [0.8, 0.2]}})
    >>> result = cr.learn(model, pd.DataFrame({"controls": ["weak"] * 8 + ["sound"] * 2}))
    >>> result.moves["controls"].state, result.moves["controls"].after
    ('weak', 0.5)
    """
    observations = read_observations(model, data, sheet, encoding)
    source = Path(data).name if isinstance(data, str | PathLike) else "a DataFrame"
    return learn_from(model, observations, prior_weight, source, suggest_links, settings)
