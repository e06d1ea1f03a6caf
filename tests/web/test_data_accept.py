"""What an accepted fit brings into the model, without a browser."""

import math

import pandas as pd
import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.engine import DEFAULT, infer
from causalrisk.model.evidence import Evidence
from causalrisk.model.units import Unit
from causalrisk.results import digits
from causalrisk.web import network_views, question_views
from causalrisk.web.data_accept import CARRIED, ENDLESS, NOT_CARRIED, preview, with_fit
from causalrisk.web.data_register import HowToFit, _fit

pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")

EFFECTS = [{"when": {"cover": "low"}, "frequency": 4}]
MODEL = cr.Model(
    drivers={"cover": {"states": ["low", "high"], "p": [0.2, 0.8]}},
    losses={"theft": {"frequency": {"dist": "poisson", "rate": 1}, "severity": 100, "effects": EFFECTS}},
)


def fitted(count, **how):
    """Losses over four years, at the quantiles of a lognormal."""
    amounts = [math.exp(5 + stats.norm.ppf((i + 0.5) / count)) for i in range(count)]
    dates = [f"{2020 + i % 4}-{1 + i % 12:02}-15" for i in range(count)]
    register = cr.load_register(pd.DataFrame({"date": dates, "loss": amounts}))
    return _fit(register, Unit(), HowToFit(scale=1, period="2020 to 2023", **how), "theft", DEFAULT)


def shown(model, node):
    return preview(model, "theft", {"fitted": node}, False, DEFAULT)


@pytest.fixture(scope="module")
def node():
    return fitted(24, severity="lognormal")[1]


def capital(model):
    return infer(model, Evidence(), DEFAULT).distribution("theft").figures(0.999).var


def test_the_doubt_is_carried_beside_the_effects(node):
    answer = shown(MODEL, node)
    model = with_fit(MODEL, "theft", answer["fit"]["fitted"])
    loss = model.to_dict()["losses"]["theft"]
    assert (loss["effects"], loss["overall"], answer["doubt"]) == (EFFECTS, True, CARRIED)
    events, _ = infer(model, Evidence(), DEFAULT).events_and_means()["theft"]
    assert events == pytest.approx(24 / 4, rel=1e-3)
    assert answer["capital"][1] == digits.number(capital(model))
    assert capital(model) > 1.1 * capital(with_fit(MODEL, "theft", {k: node[k] for k in ("frequency", "severity")}))
    assert shown(model, node)["accepted"]


def test_the_page_does_not_call_the_accepted_fit_certain(node):
    model = with_fit(MODEL, "theft", node)
    note = question_views.capital_range(model, DEFAULT)["note"]
    assert "counted in the VaR itself" in note
    assert "all count as certain" not in note
    assert "not fitted" in network_views.var_range(model, Evidence(), None, None, 0.999, DEFAULT)["words"]
    assert "counted in the VaR itself" in network_views.network(model, Evidence(), None, 0.999, DEFAULT)["loss"]["note"]


def test_a_splice_is_said_to_be_certain_and_drops_an_earlier_posterior(node):
    model = with_fit(MODEL, "theft", node)
    answer = shown(model, fitted(80, tail_from="150")[1])
    assert answer["doubt"] == NOT_CARRIED
    assert not with_fit(model, "theft", answer["fit"]["fitted"]).losses["theft"].draws


def test_a_posterior_that_the_loss_cannot_take_is_left_out(node):
    answer = shown(MODEL, node | {"posterior": {"frequency": {"rate": [-1, 6]}}})
    assert answer["doubt"] == NOT_CARRIED
    assert "posterior" not in answer["fit"]["fitted"]


def test_an_infinite_mean_is_told_before_accepting(node):
    heavy = node | {"posterior": node["posterior"] | {"mean": "infinite"}}
    assert ENDLESS in shown(MODEL, heavy)["consequences"]
