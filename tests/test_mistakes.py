"""Natural slips in a notebook get an InputError that says what to pass."""

import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import causalrisk as cr

MODEL = cr.Model(losses={"fine": {"probability": "1%", "severity": 25}})
LOSSES = pd.DataFrame({"year": [2021, 2022, 2023] * 40, "amount": np.random.default_rng(0).lognormal(3, 1, 120)})
QUESTIONS = [cr.assess, cr.check, cr.stress, cr.verify, cr.simulate, cr.allocate, cr.sensitivity, cr.risk_limits]


@pytest.mark.parametrize("ask", QUESTIONS)
def test_a_path_is_no_model_and_a_dict_no_settings(ask):
    with pytest.raises(cr.InputError, match=r"needs a Model, and not str.*load"):
        ask("payments.yaml")
    with pytest.raises(cr.InputError, match="needs a Settings, and not dict"):
        ask(MODEL, settings={"seed": 1})


def test_a_family_is_named_by_text():
    with pytest.raises(cr.InputError, match="Did you mean 'lognormal'"):
        cr.fit(LOSSES, severity=["lognormal"])


def test_edit_takes_a_function(tmp_path):
    cr.save(MODEL, path := tmp_path / "model.yaml")
    with pytest.raises(cr.InputError, match="lambda model"):
        cr.edit(path, MODEL)


def test_captions_of_a_fit_stay_apart_on_narrow_axes():
    figure = Figure(figsize=(12, 4), layout="constrained")
    cr.fit(LOSSES, severity="lognormal", bootstrap=0).plot(ax=figure.subplots(1, 2)[0])
    figure.draw_without_rendering()
    boxes = [axes.xaxis.label.get_window_extent() for axes in figure.axes[2:]]
    assert len(boxes) == 3
    assert not any(a.overlaps(b) for a, b in itertools.pairwise(boxes))


FINED = cr.Model(
    drivers={"d": {"states": ["yes", "no"], "p": [0.3, 0.7]}},
    losses={"fine": {"probability": 0.1, "severity": 5}},
    actions={"fix": {"do": {"d": "no"}, "cost": 1}},
)


@pytest.mark.parametrize("measure", ["tvar", "CVaR", ["es"]])
def test_an_unknown_measure_gets_the_choices_and_no_guess(measure):
    for ask in (lambda: cr.compare(FINED, FINED, measure=measure), lambda: cr.sensitivity(FINED, measure=measure)):
        with pytest.raises(cr.InputError, match=r"Choose from 'mean' \(.*'var' \(.*'es' \(expected shortfall.*TVaR"):
            ask()
    with pytest.raises(cr.InputError, match=r"Choose from 'var' \([^']*'mean' \(the expected loss\)\.$"):
        cr.mitigate(FINED, measure=measure)


def test_a_bad_level_is_no_fault_of_either_model():
    with pytest.raises(cr.InputError, match=r"^the level 99\.5 is out of range"):
        cr.compare(FINED, FINED, level=99.5)


def test_a_fit_in_place_of_a_model_points_to_its_model():
    losses = pd.DataFrame({"year": [2022, 2023], "amount": [1, 2]})
    with pytest.raises(cr.InputError, match=r"and not Fit\. Pass its `\.model`"):
        cr.backtest(cr.fit(losses), losses)


def test_a_number_that_the_node_lacks_points_to_with_node():
    with pytest.raises(cr.InputError, match=r"'fine' has 'probability' and 'severity'.*with_node\('losses', 'fine'"):
        FINED.with_numbers({"losses.fine.insurance.deductible": 200})
    with pytest.raises(cr.InputError, match=r"Did you mean 'losses\.fine\.severity'"):
        FINED.with_numbers({"losses.fine.severty": 200})
