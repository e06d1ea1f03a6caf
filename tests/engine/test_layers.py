"""Several layers of insurance with shares, against closed forms and a plain simulation."""

import math

import numpy as np
import pytest
from pytest import approx

import causalrisk as cr

TOWER = [{"deductible": 1, "limit": 2, "share": 0.8}, {"deductible": 3, "limit": 4}, {"deductible": 7, "share": 0.5}]
STOP_LOSS = [{"annual_deductible": 5, "annual_limit": 5, "share": 0.7}, {"annual_deductible": 10, "annual_limit": 9}]
SIZE = {"dist": "exponential", "mean": 3}
YEARS = 300_000


def model_of(insurance, severity=SIZE):
    loss = {"frequency": {"dist": "poisson", "rate": 2}, "severity": severity, "insurance": insurance}
    return cr.Model(losses={"a": loss})


def simulated(layers, sizes):
    rng = np.random.default_rng(1)
    year = np.repeat(np.arange(YEARS), rng.poisson(2, YEARS))
    x = rng.exponential(3, len(year)) if sizes is SIZE else rng.choice(sizes["sizes"], len(year))
    gross, recovery = np.bincount(year, x, YEARS), 0
    for layer in layers:
        claims = np.bincount(year, np.clip(x - layer.get("deductible", 0), 0, layer.get("limit")), YEARS)
        claims = np.clip(claims - layer.get("annual_deductible", 0), 0, layer.get("annual_limit"))
        recovery += layer.get("share", 1) * claims
    return {"gross": gross, "recovery": recovery, "net": gross - recovery}


@pytest.mark.parametrize(
    ("layers", "sizes", "method"),
    [
        (TOWER, SIZE, "exact"),
        (TOWER, {"dist": "empirical", "sizes": [-1, 1, 2, 3, 7, 12]}, "exact"),
        ([{"share": 0.4}], SIZE, "exact"),
        (STOP_LOSS, SIZE, "exact"),
        ([TOWER[0] | {"annual_limit": 3}, TOWER[1] | {"annual_deductible": 1}], SIZE, "simulation"),
    ],
)
def test_against_a_plain_simulation(layers, sizes, method):
    found = cr.assess(model_of(layers, sizes), levels=[0.99])
    views = found.insurance["a"]
    assert found.method == method
    table_error = 1e-4 if layers is STOP_LOSS else 1e-9  # annual terms apply to a table of the year's loss
    assert views["net"].mean + views["recovery"].mean == approx(views["gross"].mean, rel=table_error)
    for view, years in simulated(layers, sizes).items():
        assert views[view].mean == approx(years.mean(), rel=0.01)
        assert views[view].var(0.99) == approx(np.quantile(years, 0.99), rel=0.02)


def test_a_simulated_net_loss_adds_up_with_an_exact_recovery():
    views = cr.assess(model_of(TOWER[0] | {"annual_limit": 3}), levels=[0.99]).insurance["a"]
    assert views["net"].mean + views["recovery"].mean == approx(6)


def test_a_simulated_total_adds_up():
    events = {"frequency": {"dist": "poisson", "rate": 2}, "severity": SIZE}
    tied = [TOWER[0] | {"annual_limit": 3}, TOWER[1]]
    model = cr.Model(losses={"a": events | {"insurance": tied}, "b": events | {"insurance": TOWER}, "c": events})
    views = cr.assess(model, target="total", settings=cr.Settings(years=20_000)).insurance["total"]
    assert views["net"].mean + views["recovery"].mean == approx(18)


def test_a_share_can_be_set_by_its_path():
    model = model_of([{"deductible": 1, "limit": 2, "share": 0.8}, {"deductible": 7, "share": 0.5}])
    mean = cr.assess(model).losses["a"].mean
    moved = cr.assess(model.with_numbers({"losses.a.insurance.1.share": 0.6})).losses["a"].mean
    assert (moved - mean) / 0.1 == approx(-2 * 3 * math.exp(-7 / 3))


def test_one_event_in_closed_form():
    views = cr.assess(cr.Model(losses={"a": {"amount": SIZE, "insurance": TOWER}})).insurance["a"]
    s, gross = lambda x: math.exp(-x / 3), 3 * math.log(1000)
    assert views["recovery"].mean == approx(3 * (0.8 * (s(1) - s(3)) + s(3) - s(7) + 0.5 * s(7)))
    assert views["net"].var(0.999) == approx(1.4 + (gross - 7) / 2, rel=1e-4)
    assert views["net"].var(0.8) == approx(1.4, rel=1e-4)  # every loss from 3 to 7 leaves that


@pytest.mark.parametrize("layers", [[{"limit": 5}, {"deductible": 4, "share": 0.2}], [{"limit": 5}, STOP_LOSS[1]]])
def test_paying_twice_is_refused(layers):
    with pytest.raises(cr.InputError, match="overlap"):
        model_of(layers)


def test_rounding_is_no_overlap():
    layers = [{"deductible": 0.1, "limit": 0.2}, *({"deductible": 0.3, "share": share} for share in (0.1, 0.2, 0.7))]
    assert cr.assess(model_of(layers, 9)).losses["a"].mean == approx(0.2)
