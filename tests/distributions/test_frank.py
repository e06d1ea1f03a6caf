"""Frank's copula, against its closed form."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import causalrisk as cr


def copula_of(parts, **strength):
    losses = {f"x{i}": {"amount": {"dist": "exponential", "mean": 1}} for i in range(parts)}
    totals = {"all": {"of": list(losses), "copula": {"type": "frank", **strength}}}
    return cr.Model(losses=losses, totals=totals).totals["all"].copula


@pytest.mark.parametrize(("theta", "u"), [(0.01, [0.3, 0.8]), (5, [0.3, 0.5, 0.9]), (-4, [0.3, 0.6]), (30, [0.5, 0.5])])
def test_the_joint_chance(theta, u):
    copula = copula_of(len(u), theta=theta)
    below = u >= 1 - copula.scale.tail(copula.scores(np.random.default_rng(0), len(u), 200_000)).T
    wanted = -np.log1p(np.expm1(-theta * np.array(u)).prod() / np.expm1(-theta) ** (len(u) - 1)) / theta
    assert below.mean(axis=0) == approx(u, abs=0.004)
    assert below.all(axis=1).mean() == approx(wanted, abs=0.004)


@pytest.mark.parametrize(
    ("strength", "tau"), [*(({"tau": tau}, tau) for tau in (0.001, 0.5, 0.99, -0.4)), ({"correlation": 0.5}, 1 / 3)]
)
def test_kendalls_tau(strength, tau):
    scores = copula_of(2, **strength).scores(np.random.default_rng(0), 2, 50_000)
    assert stats.kendalltau(*scores).statistic == approx(tau, abs=0.01)


def test_three_parts_cannot_all_be_opposed():
    with pytest.raises(cr.InputError, match="only for two parts"):
        copula_of(3, tau=-0.3)
