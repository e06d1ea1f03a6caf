"""`overall` and `return_periods`. Expected values are worked by hand, or are differences of whole figures."""

import math
import pickle

import pytest
from scipy import stats

import causalrisk as cr
from causalrisk.engine import DEFAULT, Measure, Settings, infer, slopes_of
from causalrisk.model.model import evidence_of

POISSON = {"frequency": {"dist": "poisson", "rate": 5}}
SIZE = {"dist": "exponential", "mean": 2}
TWO = {"states": ["strong", "weak"], "adverse": ["weak"]}


def desk(count=POISSON, **more):
    loss = {**count, "severity": SIZE, "overall": True, "effects": [{"when": {"controls": "weak"}, "frequency": 3}]}
    return cr.Model(drivers={"controls": TWO | {"p": [0.9, 0.1]}}, losses={"errors": loss | more})


def mean(model, settings=DEFAULT, **evidence):
    return sum(infer(model, evidence_of(model, **evidence), settings).means("total").values())


@pytest.mark.parametrize(
    ("count", "events"),
    [
        (POISSON, 5),
        ({"probability": 0.38}, 0.38),  # three times that is past 1, but the base is lower
        ({"once_in_years": 10}, 0.1),
        ({"frequency": {"dist": "negbinomial", "mean": 4, "size": 2}}, 4),
    ],
)
def test_the_stated_frequency_is_the_average_and_evidence_moves_it(count, events):
    model = desk(count)
    assert mean(model) == pytest.approx(2 * events)
    assert mean(model, given={"controls": "strong"}) == pytest.approx(2 * events / 1.2)
    assert mean(model, do={"controls": "weak"}) == pytest.approx(2 * events * 3 / 1.2)
    assert mean(model, do={"errors": {"frequency": 0.5}}) == pytest.approx(events)
    assert mean(pickle.loads(pickle.dumps(model))) == pytest.approx(2 * events)


def test_the_simulator_has_the_same_base():
    assert mean(desk(), Settings(method="simulation", years=100_000)) == pytest.approx(10, rel=0.02)


def test_a_changed_driver_changes_the_base_and_another_number_keeps_the_node():
    model = desk().with_numbers({"drivers.controls.p.weak": 0.5})
    assert mean(model) == pytest.approx(10)
    assert mean(model, do={"controls": "weak"}) == pytest.approx(10 * 3 / 2)
    assert model.with_numbers({"drivers.controls.p.weak": 0.5}).losses["errors"] is model.losses["errors"]


def tangled(**more):
    follows = [{"when": {"a": "weak"}, "p": [0.3, 0.7]}, {"p": [0.8, 0.2]}]
    effects = [
        {"when": {"a": "weak"}, "frequency": 3},
        {"when": {"b": "weak"}, "frequency": 2, "severity": 1.5},
        {"when": {"c": "weak"}, "severity": 2},
        {"when": {"load": ">1"}, "frequency": 1.5},
    ]
    sizes = {"return_periods": {2: 5, 100: 40}}
    return cr.Model(
        drivers={"a": TWO | {"p": [0.9, 0.1]}, "b": TWO | {"cases": follows}, "c": TWO | {"p": [0.6, 0.4]}},
        quantities={"load": {"value": {"dist": "exponential", "mean": 1}}},
        losses={
            "errors": {**POISSON, "severity": SIZE, "overall": True, "effects": effects, **more},
            "breach": {"once_in_years": 1.5, "severity": sizes, "overall": True, "effects": effects[1:2]},
        },
    )


def test_dependent_drivers_and_quantities_count_jointly_and_an_imposed_quantity_solves_nothing_again():
    model = tangled()
    events = infer(model, evidence_of(model), DEFAULT).events_and_means()
    assert [events[name][0] for name in model.losses] == pytest.approx([5, 1 / 1.5])
    assert model.losses["errors"].base_factor == pytest.approx(1 / (0.9 * 1.2 + 0.3 * 1.7) / (1 + 0.5 / math.e))
    imposed = infer(model, evidence_of(model, do={"load": 2}), DEFAULT).events_and_means()
    assert imposed["errors"][0] == pytest.approx(5 * 1.5 / (1 + 0.5 / math.e))


@pytest.mark.parametrize(
    ("kind", "do", "more"),
    [
        ("var", None, {}),
        ("var", {"a": "weak", "errors": {"frequency": 2}}, {}),
        ("mean", {"load": 2}, {"insurance": {"deductible": 1, "limit": 3}}),
    ],
)
def test_slopes_allow_for_the_solved_base(kind, do, more):
    model, measure = tangled(**more), Measure(kind, "total")
    evidence = evidence_of(model, do=do)
    gradient = slopes_of(model, measure, evidence, DEFAULT)
    for path in [
        "drivers.a.p.weak",
        "drivers.b.cases.0.p.weak",
        "drivers.c.p.weak",
        "quantities.load.value.mean",
        "losses.errors.effects.0.frequency",
        "losses.errors.effects.1.severity",
        "losses.errors.frequency.rate",
        "losses.breach.effects.0.frequency",
        "losses.breach.once_in_years",
        "losses.breach.severity.return_periods.100",
    ]:
        value = gradient.numbers[path].value
        low, high = (
            measure.of(infer(model.with_numbers({path: value * k}), evidence, DEFAULT))[0] for k in (0.99, 1.01)
        )
        assert gradient.slopes[path] * value == pytest.approx((high - low) / 0.02, rel=5e-3, abs=1e-3), path


@pytest.mark.parametrize(
    ("count", "more", "words"),
    [
        ({"probability": 0.5}, {}, "above 1"),
        (POISSON, {"effects": [{"frequency": 0}]}, "rule out every event"),
        (POISSON, {"cases": [{"when": {"controls": "weak"}, "once_in_years": 2}]}, "no one average"),
    ],
)
def test_an_average_that_cannot_be_met_is_refused(count, more, words):
    with pytest.raises(cr.InputError, match=words):
        desk(count, **more)


@pytest.mark.parametrize("family", ["lognormal", "weibull", "gamma"])
@pytest.mark.parametrize("count", [{"once_in_years": 2}, {"probability": 0.5}])
def test_return_periods_count_events_by_the_stated_frequency(family, count):
    cases = [{"when": {"controls": "weak"}, "once_in_years": 50}]
    model = desk(count, overall=False, cases=cases, severity={"dist": family, "return_periods": {10: 5, 100: 40}})
    for case in model.losses["errors"].cases:
        assert [0.5 * case.then.severity.survival(x) for x in (5, 40)] == pytest.approx([1 / 10, 1 / 100], rel=1e-5)


def test_a_typical_size_and_one_return_period_make_a_lognormal():
    size = desk(severity={"typically": 2, "return_periods": {20: 30}}).losses["errors"].cases[0].then.severity
    assert (size.mu, size.sigma) == pytest.approx((math.log(2), math.log(15) / stats.norm.ppf(0.99)))


@pytest.mark.parametrize(
    ("periods", "words"),
    [
        ({10: 5, 100: 40}, "any size comes only once in 20"),
        ({50: 40, 100: 5}, "A rarer loss must be larger"),
        ({100: 5}, "too few"),
        ({"1%": 5, 200: 9}, "number of years"),
    ],
)
def test_impossible_return_periods_are_refused(periods, words):
    with pytest.raises(cr.InputError, match=words):
        desk({"once_in_years": 20}, severity={"return_periods": periods})
