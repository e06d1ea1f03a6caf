"""Many events of nearly one size, against the mixture of normals that they add up to."""

import numpy as np
import pytest
from scipy import optimize, stats

import causalrisk as cr


@pytest.mark.parametrize(
    ("rate", "size", "sd", "noise"), [(30, 1.37, 1e-3, 0), (120, 1.093, 0.01, 0), (60, 1.37, 0, 0.01)]
)
@pytest.mark.parametrize("level", [0.5, 0.99, 0.999])
def test_the_grid_does_not_smooth_a_comb_away(rate, size, sd, noise, level):
    severity = {"dist": "truncated_normal", "mean": size, "sd": sd, "low": 0} if sd else size
    losses = {"fees": {"frequency": {"dist": "poisson", "rate": rate}, "severity": severity}}
    if noise:
        losses["rest"] = {"amount": {"dist": "truncated_normal", "mean": 10 * noise, "sd": noise, "low": 0}}
    n = np.arange(1, 4 * rate)

    def above(x):
        return stats.poisson.pmf(n, rate) @ stats.norm.sf(x, n * size + 10 * noise, np.sqrt(n * sd**2 + noise**2))

    var = optimize.brentq(lambda x: above(x) - (1 - level), 0, 4 * rate)
    total = cr.assess(cr.Model(losses=losses), levels=[level]).losses["total"]
    assert total.var(level) == pytest.approx(var, rel=min(2 * total.error, 1e-3))
    assert total.exceedance(1.003 * var) == pytest.approx(above(1.003 * var), rel=2e-3)
