import numpy as np
import pytest
from scipy import stats

import causalrisk as cr


@pytest.mark.parametrize("chance", [1, 0.3])
def test_a_curve_is_right_to_a_pixel_whether_smooth_or_not(chance):
    model = cr.Model(losses={"loss": {"probability": chance, "severity": {"dist": "gamma", "shape": 3, "scale": 2}}})
    amounts, tails = map(np.array, cr.assess(model).losses["loss"].curve())
    expected = stats.gamma(3, scale=2).isf(np.minimum(tails / chance, 1))
    assert amounts == pytest.approx(expected, abs=2e-3 * expected.max())
