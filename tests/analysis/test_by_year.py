"""Questions over a horizon. The expected values come from the chain's transition matrix, and sums over its paths."""

import itertools
import pickle
import re

import numpy as np
import pytest
from scipy import optimize, stats

import causalrisk as cr
from causalrisk.analysis.by_year_shown import shown_years

STEP = np.array([[0.9, 0.1], [0.5, 0.5]])
RATES = np.array([3, 12])
CONTROL = {
    "states": ["ok", "failed"],
    "adverse": ["failed"],
    "start": "failed",
    "cases": [{"after": {"control": "failed"}, "p": [0.5, 0.5]}, {"p": [0.9, 0.1]}],
}
ERRORS = {
    "frequency": {"dist": "poisson", "rate": 3},
    "severity": {"dist": "exponential", "mean": 1},
    "effects": [{"when": {"control": "failed"}, "frequency": 4}],
}
FIRE = {"probability": 0.1, "severity": {"dist": "exponential", "mean": 10}}


def chain(years, control=None, **more):
    parts = {"losses": {"errors": ERRORS}, "appetite": {"board": {"above": 20, "once_in_years": 100}}} | more
    model = cr.Model(drivers={"control": CONTROL | (control or {})}, **parts)
    return model.with_horizon(years) if years else model


def failed(years, start=1):
    return [np.linalg.matrix_power(STEP, year)[start, 1] for year in range(1, years + 1)]


def tail(rate, amount):
    counts = np.arange(1, 200)
    return stats.poisson.pmf(counts, rate) @ stats.gamma.sf(amount, counts)


def yearly_tail(p, amount):
    return (1 - p) * tail(3, amount) + p * tail(12, amount)


def yearly_var(p):
    return optimize.brentq(lambda amount: yearly_tail(p, amount) - 0.001, 1, 100)


def paths(years):
    for path in itertools.product((0, 1), repeat=years):
        yield path, np.prod([STEP[step] for step in itertools.pairwise((1, *path))])


def words(result):
    return " ".join(str(result).split())


def test_each_year_follows_the_transition_matrix():
    found = cr.assess(chain(4)).to_dict()["by_year"]
    assert found["drivers"]["control"]["failed"] == pytest.approx(failed(4))
    assert found["mean"] == pytest.approx([3 + 9 * p for p in failed(4)])
    assert found["var"]["0.999"] == pytest.approx([yearly_var(p) for p in failed(4)], rel=1e-3)
    breaches = [yearly_tail(p, 20) for p in failed(4)]
    assert found["appetite"]["board"]["breach_probability"] == pytest.approx(breaches, rel=2e-3)


def test_the_fan_has_each_years_percentiles():
    fan = cr.assess(chain(3)).by_year.fan()
    for level in (0.25, 0.5, 0.95):
        assert [1 - yearly_tail(*pair) for pair in zip(failed(3), fan[level], strict=True)] == pytest.approx(
            [level] * 3, abs=2e-3
        )


@pytest.mark.parametrize(("allowed", "year"), [(0.05, 1), (0.12, 2), (0.15, 3), (0.17, None)])
def test_the_first_failing_year(allowed, year):
    """From a sound control, it is failed with chances of 10%, 14%, 15.6% and 16.24%."""
    appetite = {"kept": {"when": {"control": "failed"}, "max_probability": allowed}}
    model = chain(4, {"start": "ok"}, appetite=appetite)
    for result in (cr.assess(model), cr.risk_limits(model)):
        assert result.to_dict()["first_failing_year"] == year
        assert (f"first expected to fail in year {year} ('kept')" if year else "holds in every year") in words(result)
    assert cr.reverse_stress(model, appetite="kept").appetite.statement.name == f"kept@{year or 4}"


def test_a_stress_of_one_year_fades():
    """The gap in the chance of failure is 0.9 * 0.4 ** (year - 1), and each point of it adds 9% to the mean."""
    model = chain(10, {"start": "ok"})
    result = cr.stress(model, do={"control@1": "failed"})
    facts = result.to_dict()
    assert facts["scenarios"]["stress"]["by_year"]["drivers"]["control"]["failed"] == pytest.approx([1, *failed(9)])
    unstressed = next(year for year, p in enumerate(failed(10, start=0), 1) if yearly_tail(p, 20) > 0.01)
    assert (facts["base"]["first_failing_year"], facts["scenarios"]["stress"]["first_failing_year"]) == (unstressed, 1)
    assert "most in year 1 (+207.7%), and by less than 1% from year 7 on" in words(result)
    assert words(pickle.loads(pickle.dumps(result))) == words(result)


def test_a_ruinous_third_year_in_the_first():
    weights = {path: chance * tail(RATES[path[2]], 25) for path, chance in paths(3)}
    whole = sum(weights.values())
    after = [sum(weight for path, weight in weights.items() if path[year]) / whole for year in range(3)]
    result = cr.reverse_stress(chain(3), target="total@3", above=25)
    facts = result.to_dict()
    assert result.method == "exact"
    assert facts["by_year"]["drivers"]["control"]["failed"]["after"] == pytest.approx(after, rel=1e-3)
    (warning,) = facts["early_warnings"]
    assert (warning["driver"], warning["state"], warning["year"]) == ("control", "failed", 1)
    assert warning["probability"] == pytest.approx(yearly_tail(failed(2)[-1], 25), rel=2e-3)


def test_a_model_with_no_memory_gives_no_early_warning():
    model = cr.Model(drivers={"control": {"states": ["ok", "failed"], "p": [0.8, 0.2]}}, losses={"errors": ERRORS})
    result = cr.reverse_stress(model.with_horizon(3), target="total@3")
    assert not result.by_year.early_warnings and "no early warning" in words(result)


def test_the_relief_is_capped_in_each_year():
    """The fire passes 10 ln(100) one year in 1,000, and all of it is insured."""
    model = cr.Model(losses={"fire": FIRE | {"insurance": {"deductible": 1}}}).with_horizon(2)
    relief = cr.assess(model, target="fire").relief
    assert {name: found.capital for name, found in relief.items()} == pytest.approx(
        dict.fromkeys(["fire@1", "fire@2"], 0.8 * 10 * np.log(100)), rel=1e-3
    )


def test_capital_is_shared_by_loss_and_by_year():
    result = cr.allocate(cr.Model(losses={"a": FIRE, "b": FIRE}).with_horizon(3))
    whole = result.shares["total"].capital
    assert {name: share.capital / whole for name, share in result.shares.items()} == pytest.approx(
        {"total": 1, "a": 1 / 2, "b": 1 / 2}, rel=1e-3
    )
    assert [share.capital / whole for share in result.by_year] == pytest.approx([1 / 3] * 3, rel=1e-3)


def test_aggregation_takes_the_stated_parts_or_else_the_years():
    assert list(cr.aggregate(chain(2, losses={"errors": ERRORS, "fire": FIRE}), copulas=[]).parts) == ["errors", "fire"]
    assert list(cr.aggregate(chain(2), copulas=[]).parts.values()) == pytest.approx(
        [yearly_var(p) for p in failed(2)], rel=1e-3
    )


def test_readings_are_of_the_first_year():
    (status,) = cr.monitor(chain(3), {"2026-03-31": {"control": "ok"}}).dates.values()
    assert status.mean == pytest.approx(sum(3 + 9 * p for p in [0, *failed(2, start=0)]))


def test_monitoring_limits_the_first_year():
    appetite = {"kept": {"when": {"control": "failed"}, "max_probability": 0.5}}
    (status,) = cr.monitor(chain(3, {"start": "ok"}, appetite=appetite), {"2026-03-31": {}}).dates.values()
    assert list(status.appetite["kept@1"].limits) == ["control@1"]
    assert status.appetite["kept@1"].limits["control@1"].limit == pytest.approx(0.5, rel=1e-4)


def test_a_watched_name_stands_for_every_year():
    model = chain(3, appetite={"board": {"above": 20, "once_in_years": 10}})
    assert list(cr.risk_limits(model, drivers={"control": ["failed"]}).adverse) == [f"control@{n}" for n in (1, 2, 3)]
    result = cr.risk_limits(model, drivers="control@2", target="total")
    assert list(result.adverse) == ["control@2"] and len(result.appetite) == 3


def test_the_standard_formulas_stand_beside_one_year():
    inputs = {"approach": "basic_indicator", "gross_income": [100, 100, 100]}
    assert cr.standard_capital(inputs, model=chain(3)).model[0].var == pytest.approx(yearly_var(0.5), rel=1e-3)
    with pytest.raises(cr.InputError, match="one year's capital"):
        cr.standard_capital(inputs, model=chain(3), target="total")


def test_assess_says_what_the_loop_adds():
    """Without the link, the control fails one year in ten."""
    assert cr.assess(chain(0)).to_dict()["loops"]["adds"] == pytest.approx(yearly_var(0.5) - yearly_var(0.1), rel=1e-2)


VOLUME = {"cases": [{"after": {"control": "failed"}, "value": {"dist": "uniform", "low": 3, "high": 6}}, {"value": 2}]}


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"losses": {"errors": ERRORS | {"insurance": {"deductible": 1, "limit": 2}}}},
        {"losses": {"errors": ERRORS | {"insurance": {"annual_deductible": 5, "annual_limit": 8}}}},
        {
            "quantities": {"volume": VOLUME},
            "losses": {"errors": ERRORS | {"frequency": {"dist": "poisson", "rate": "volume"}}},
        },
    ],
    ids=["plain", "insured by event", "insured by year", "quantity"],
)
def test_verify_agrees_over_a_horizon(more):
    result = cr.verify(chain(3, **more), target=["total", "total@3"], settings=cr.Settings(years=100_000))
    assert result.agrees and result.pgmpy.agrees and all(row.agrees for row in result.losses if row.is_var)


QUESTIONS = {
    "assess": cr.assess,
    "stress": lambda model: cr.stress(model, do={"control": "failed"}),
    "reverse": cr.reverse_stress,
    "limits": cr.risk_limits,
    "verify": lambda model: cr.verify(model, settings=cr.Settings(years=20_000)),
    "sensitivity": cr.sensitivity,
    "imposed": lambda model: cr.sensitivity(model, imposed=True),
    "mitigate": cr.mitigate,
    "allocate": cr.allocate,
    "aggregate": lambda model: cr.aggregate(model, copulas=[]),
    "simulate": cr.simulate,
    "monitor": lambda model: cr.monitor(model, {"2026-03-31": {"control": "ok"}}),
}


@pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")
@pytest.mark.parametrize("years", [0, 1, 3])
@pytest.mark.parametrize("question", QUESTIONS)
def test_every_question_speaks_truly_of_time(question, years):
    actions = {"mend": {"do": {"control": "ok"}, "cost": 1}}
    result = QUESTIONS[question](chain(years, losses={"errors": ERRORS, "fire": FIRE}, actions=actions))
    assert not re.search("control@(0|last)", f"{result} {result.to_dict()}")
    if years > 1 and question != "limits":
        assert not re.search(r"(?i)annual|\d a year|1 year in|such a year|these years|simulated years", words(result))
    if question != "simulate":
        assert result.plot().axes


def test_a_long_horizon_stays_short():
    model = chain(30)
    assert shown_years(model, 13) == [1, 2, 3, 4, 10, 13, 20, 30]
    result = cr.assess(model)
    assert len(str(result).splitlines()) < 50 and max(map(len, str(result).splitlines())) <= 100
    assert len(result.to_dict()["by_year"]["mean"]) == 30


@pytest.mark.parametrize(("more", "notes"), [({}, 1), ({"appetite": {}}, 0)])
def test_the_fan_says_which_line_meets_the_appetite(more, notes):
    legend = cr.assess(chain(2, **more)).plot().axes[0].get_legend()
    assert sum(text.get_text().startswith("Compare the dashed green line") for text in legend.texts) == notes
