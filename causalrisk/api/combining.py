"""`combine`, on a sources file or its specification."""

from collections.abc import Mapping
from typing import Any

from causalrisk.analysis.arguments import checks_kinds
from causalrisk.calibration.bayesian.combination import Combination
from causalrisk.calibration.bayesian.combine import combine_sources
from causalrisk.engine import DEFAULT, Settings
from causalrisk.formats.files import FilePath
from causalrisk.formats.sources import read_specification


@checks_kinds
def combine(sources: FilePath | Mapping[str, Any], *, settings: Settings = DEFAULT) -> Combination:
    """Update priors with internal data, external data and experts' estimates, for one loss.

    Parameters
    ----------
    sources : path or dict
        A sources file, or a dict with its keys (docs/combining.md). In a dict, each `register` is one that
        `load_register` gave.
    settings : Settings, optional
        Its `seed` fixes the draws from the posterior.

    Returns
    -------
    Combination
        The belief about each parameter, also as the frame `summary`, and the loss as a `model`.

    References
    ----------
    Shevchenko (2009), Implementing loss distribution approach for operational risk, section 7.

    Alexander, Statistical Models of Operational Loss.

    Examples
    --------
    A gamma prior worth 2 events in 2 years meets 4 events in 2 more, so the rate is 6 / 4:

    >>> result = cr.combine({"frequency": {"prior": {"shape": 2, "scale": 0.5}, "counts": [1, 3]}})
    >>> float(result.summary.loc["rate", "estimate"])
    1.5
    """
    return combine_sources(*read_specification(sources), settings)
