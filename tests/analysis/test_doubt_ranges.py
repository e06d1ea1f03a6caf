"""Ranges over the doubt, against formulas and quadrature."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

import causalrisk as cr
from causalrisk.analysis.doubt.ranges import var_ranges
from causalrisk.engine import Measure, OneNode, infer
from causalrisk.model.evidence import Evidence
from causalrisk.model.numbers import numbers_in
from causalrisk.parallel import progress
from causalrisk.results import digits

Z = special.ndtri(0.95)
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(80)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


def doubt(best, factor):
    return {"best": best, "between": [best / factor, best * factor]}


def outage(mean, **more):
    return {"probability": 1, "severity": {"dist": "exponential", "mean": mean}, **more}


def exponential_range(mean, spread, level):
    """Of an exponential loss whose mean is lognormal."""
    var = -mean * math.log(1 - level)
    predictive = optimize.brentq(lambda x: WEIGHTS @ np.exp(-x / mean / np.exp(spread * NODES)) - (1 - level), 0, 1e5)
    return var * math.exp(-Z * spread), var * math.exp(Z * spread), predictive


def figures(found):
    return found.low, found.high, found.predictive


def test_one_doubt_at_each_level():
    result = cr.assess(cr.Model(losses={"outage": outage(doubt(2, 2))}))
    for level in (0.99, 0.999):
        wanted = exponential_range(2, math.log(2) / Z, level)
        assert figures(result.ranges["outage"].levels[level]) == pytest.approx(wanted, rel=0.01)
    assert result.to_dict()["losses"]["total"]["range"]["0.999"]["high"] == pytest.approx(4 * math.log(1000), rel=0.01)
    assert "lies between 6.9 and 28 with a chance of 90%" in result.sections()[0]
    assert "90% range of that VaR: 6.9 to 28" in [text.get_text() for text in result.plot().axes[0].get_legend().texts]


def multiplied(factors):
    """A loss whose size is a product of lognormal doubts."""
    effects = [{"when": {"site": "open"}, "severity": doubt(1, factor)} for factor in factors]
    site = {"states": ["open", "shut"], "p": [1, 0]}
    return cr.Model(drivers={"site": site}, losses={"outage": outage(2, effects=effects)})


@pytest.mark.parametrize("factors", [[2, 1.5, 1.2], [1.6, 1.4, *[1.1] * 12]])
def test_many_doubts_and_their_shares(factors):
    found, variances = var_ranges(multiplied(factors), "outage", [0.999]), (np.log(factors) / Z) ** 2
    wanted = exponential_range(2, math.sqrt(variances.sum()), 0.999)
    assert figures(found.levels[0.999]) == pytest.approx(wanted, rel=0.02)
    assert list(found.shares.values()) == pytest.approx(variances / variances.sum(), abs=0.02)
    assert next(iter(found.shares)) == "losses.outage.effects.0.severity"


def test_seeded_and_with_progress():
    model, told = multiplied([2, 1.5]), []
    token = progress.set(lambda *step: told.append(step))
    first = var_ranges(model, "outage", [0.99])
    progress.reset(token)
    assert told[-1][1] == told[-1][2] > 0
    assert (
        first
        == var_ranges(model, "outage", [0.99])
        != var_ranges(model, "outage", [0.99], settings=cr.Settings(seed=1))
    )


def test_each_expert_alone_and_their_mixture():
    means = {"experts": {"Audit": 1, "Risk": 4}, "weights": {"Audit": 3}}
    found = cr.assess(cr.Model(losses={"outage": outage(means)}), levels=0.99).ranges["total"]
    mixed = optimize.brentq(lambda x: 0.75 * math.exp(-x) + 0.25 * math.exp(-x / 4) - 0.01, 0, 100)
    assert found.experts == pytest.approx({"Audit": math.log(100), "Risk": 4 * math.log(100)}, rel=1e-3)
    assert figures(found.levels[0.99]) == pytest.approx((math.log(100), 4 * math.log(100), mixed), rel=0.005)


def test_a_var_that_moves_in_steps_stays_on_them():
    # The chance is 0.08% at best, and passes 0.1% in a third of the doubt. Its mean is 0.0876%.
    model = cr.Model(losses={"fine": {"probability": doubt(0.0008, 2), "severity": 50}})
    assert figures(cr.assess(model, levels=0.999).ranges["fine"].levels[0.999]) == pytest.approx((0, 50, 0), abs=1e-6)


def test_a_simulated_model():
    settings = cr.Settings(method="simulation", years=50_000)
    found = var_ranges(cr.Model(losses={"outage": outage(doubt(2, 2))}), "outage", [0.99], settings=settings).levels[
        0.99
    ]
    assert 0.005 < found.error < 0.05
    assert figures(found) == pytest.approx(exponential_range(2, math.log(2) / Z, 0.99), rel=2 * found.error)


def test_a_doubt_in_a_scenario_and_the_weighting_under_evidence():
    controls = {"states": ["weak", "sound"], "p": [0.5, 0.5]}
    scenario = {"do": {"controls": {"probability": {"weak": {"best": 0.5, "between": [0.2, 0.8]}}}}}
    loss = outage(2, effects=[{"when": {"controls": "sound"}, "frequency": 0}])
    model = cr.Model(drivers={"controls": controls}, losses={"outage": loss}, scenarios={"lapse": scenario})
    result = cr.assess(model, scenario="lapse", levels=0.99)
    wanted = [2 * math.log(100 * weak) for weak in (0.2, 0.8, 0.5)]
    assert figures(result.ranges["total"].levels[0.99]) == pytest.approx(wanted, rel=0.01)
    assert "does not reweigh the doubt" in result.sections()[-1]
    assert "No doubted number bears on it" in cr.assess(model).sections()[0]


def test_invalid_draws_are_counted():
    wide = {"best": 0.4, "between": [0.2, 0.64]}
    controls = {"states": ["weak", "fair", "sound"], "p": {"weak": wide, "fair": wide, "sound": 0.2}}
    loss = outage(2, effects=[{"when": {"controls": "weak"}, "severity": 3}])
    with pytest.warns(cr.CausalRiskWarning, match="draws of 'controls' make no valid model"):
        found = cr.assess(cr.Model(drivers={"controls": controls}, losses={"outage": loss}), levels=0.99).ranges[
            "total"
        ]
    # Two chances pass 1 just where their logits pass 0.
    assert found.adjusted == pytest.approx(stats.norm.sf(0, 2 * special.logit(0.4), 2**0.5 * 0.981 / Z), abs=0.002)


def test_the_chance_that_a_statement_holds():
    appetite = {"board": {"target": "outage", "above": 12, "once_in_years": 100}}
    with pytest.warns(cr.CausalRiskWarning, match="no limits to set"):
        result = cr.risk_limits(cr.Model(losses={"outage": outage(doubt(2, 2))}, appetite=appetite))
    wanted = special.ndtr(math.log(12 / math.log(100) / 2) * Z / math.log(2))
    assert result.to_dict()["appetite"]["board"]["chance_holds"] == pytest.approx(wanted, abs=0.01)
    assert "the chance that 'board' holds is 7" in result.sections()[0]


def test_certain_numbers_are_said_to_be_so_once():
    result = cr.assess(cr.Model(losses={"outage": outage(2)}))
    assert str(result).count("as certain") == 1
    assert not result.warnings
    assert "range" not in result.to_dict()["losses"]["total"]


@pytest.mark.parametrize("mean", [1.2, 2.02, 4])
def test_one_node_follows_a_large_change(mean):
    model = cr.Model(losses={"outage": outage(2)})
    number = next(number for number in numbers_in(model.to_dict()) if number.keys[-1] == "mean")
    one_node = OneNode(infer(model, Evidence(), cr.Settings()), [Measure("var", "outage", 0.99)])
    assert one_node.figures_with({number: mean}) == pytest.approx([mean * math.log(100)], rel=0.03)


@pytest.mark.parametrize(
    ("value", "low", "high", "shown"),
    [
        (59.71, 42, 100, "60"),
        (982.6, 830, 1900, "980"),
        (982.63, 970, 995, "983"),
        (982.63, 5, 5, "982.6"),
        (0, 0, 9, "0"),
    ],
)
def test_digits_that_a_range_supports(value, low, high, shown):
    assert digits.within(value, low, high) == shown


def test_a_lone_answer_with_no_range_is_not_called_a_90_percent_range():
    count = {"dist": "poisson", "rate": {"experts": {"Audit": 3}}}
    severity = {"dist": "exponential", "mean": 2}
    model = cr.Model(
        drivers={"staff": {"states": ["ok", "short"], "adverse": ["short"], "p": [0.9, 0.1]}},
        losses={"errors": {"frequency": count, "severity": severity}},
        appetite={"board": {"target": "errors", "above": 30, "once_in_years": 10}},
    )
    words = " ".join(f"{cr.assess(model)} {cr.risk_limits(model)}".split())
    assert "taken as certain" in words
    assert "Given the doubt" not in words


def test_lone_answers_with_no_range_leave_the_range_to_the_doubted_number():
    lone = {"probability": {"experts": {"Audit": 1}}, "severity": {"dist": "exponential", "mean": doubt(2, 3)}}
    found = var_ranges(cr.Model(losses={"outage": lone}), "outage", [0.99])
    assert figures(found.levels[0.99]) == pytest.approx(exponential_range(2, math.log(3) / Z, 0.99), rel=0.02)
    assert found.shares == {"losses.outage.severity.mean": 1}
    assert found.experts == pytest.approx({"Audit": 2 * math.log(100)}, rel=1e-3)
