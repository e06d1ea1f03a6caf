import pickle

import pytest
from pytest import approx

import causalrisk as cr
from causalrisk.formats.model_file import parse_model

A = "drivers:\n  a: {states: [x, y], p: [0.5, 0.5]}\n"
LOSS = A + "losses:\n  l: "
QUANTITY = "quantities:\n  q: {value: {dist: normal, mean: 1, sd: 1}}\nlosses:\n  l: {amount: "

FAULTS = [
    ("drivers:\n  a: {states: [x, y], p: [0.5, 0.4]}", "m.yaml:2: driver 'a' has probabilities that sum to 0.9"),
    ("drivers:\n  a: {states: [x, y], p: [1.5, -0.5]}", "between 0 and 1"),
    ("drivers:\n  a: {states: [x, y], p: [0,5, 0,5]}", "decimal point"),
    ("drivers:\n  a: {states: [x, y], p: [.nan, 1]}", "where it needs a number"),
    ("drivers:\n  a: {states: [x, x], p: [0.5, 0.5]}", "the state 'x' twice"),
    ("drivers:\n  a: {stats: [x, y], p: [0.5, 0.5]}", "Did you mean 'states'?"),
    ("drivers:\n  a: {states: [x, y]}", "needs either `p`"),
    ("drivers:\n  a: {states: [x, y], adverse: [z], p: [1, 0]}", "names the state 'z', which 'a' does not have"),
    ("drivers:\n  a: {states: [x, y], cases: [{when: {a: x}, state: x}, {state: y}]}", "loop: a -> a"),
    (A + "  b: {states: [x], cases: [{when: {a: x}, state: x}]}", "m.yaml:3: driver 'b' has no case for {a: y}"),
    (A + "losses:\n  a: {amount: 1}", "m.yaml:4: loss 'a' has the same name as a driver"),
    (LOSS + "{probability: 3, severity: 1}", "for events a year"),
    (
        LOSS + "{probability: 0.6, severity: 1, effects: [{when: {a: y}, frequency: 2}]}",
        "when {a: y}: the chance of an event reaches 1.2",
    ),
    (LOSS + "{amount: 1, effects: [{when: {a: y}, frequency: 2}]}", "no frequency for an effect"),
    (LOSS + "{frequency: 3, severity: 1}", "{dist: poisson, rate: 3}"),
    (LOSS + "{frequency: {dist: poisson, rate: 1,000}, severity: 1}", "without commas"),
    (LOSS + "{frequency: {dist: poisson, rate: 1}}", "Give `frequency` and `severity`"),
    (LOSS + "{amount: {dist: lognorml, mu: 0, sigma: 1}}", "Did you mean 'lognormal'?"),
    (LOSS + "{amount: {dist: lognormal, mu: 50000, sigma: 1}}", "logarithm"),
    (LOSS + "{amount: {dist: gamma, shape: 1, scale: -1}}", "'-1' for 'scale', where it needs a value that is above 0"),
    (LOSS + "{amount: 1}\ntotals: {t: [l, u], u: [l]}", "total 't' counts 'l' twice"),
    (LOSS + "{amount: 1}\ntotals: {t: [l, a]}", "adds up the driver 'a'"),
    (LOSS + "{amount: 1}\nappetite: {b: {above: 1}}", "once_in_years"),
    (LOSS + "{amount: 1}\nscenarios: {s: {do: {l: 1}}}", "does not say what to change in the loss 'l'"),
    (QUANTITY + "q * rr}", "m.yaml:4: loss 'l' has 'q * rr' for 'amount', and so uses 'rr', which is not defined"),
    (QUANTITY + "5 / (q - 1)}", "m.yaml:4: loss 'l' cannot always be computed: the divisor in 5 / (q - 1) can be zero"),
    (QUANTITY + "log(q)}", "q can be zero or less"),
    (QUANTITY + "q ** 0.5}", "the power may not exist"),
    (QUANTITY + "exp(exp(q))}", "too large"),
    (QUANTITY + "q ^ 2}", "'^' at character 3 is not an operator. Write a power as **"),
    (QUANTITY + "(q + 1}", "closing bracket"),
    (QUANTITY + "__import__('os')}", "'__import__' is not a function"),
    (QUANTITY + "q" + " + q" * 200 + "}", "more than 300 parts"),
    (QUANTITY + "1 / 0}", "which is inf"),
    (QUANTITY + "{dist: gamma, shape: 1, scale: q}}", "its `scale`, q, can reach -5.71, but must be above 0"),
    (QUANTITY + "1, cases: [{when: {q: {above: 2, below: 1}}, amount: 2}]}", "empty range"),
    (
        QUANTITY.replace("amount: ", "cases: ") + "[{when: {q: '>2'}, amount: 1}, {when: {q: '<1'}, amount: 2}]}",
        "no case for {q: ",
    ),
    (LOSS + "{amount: {typically: 10, one_in: 20, above: 5}}", "contradict: typically 10, but 1 in 20 above 5"),
    (LOSS + "{amount: {quantiles: {50%: 1, 90%: 1.1, 91%: 900}}}", "no lognormal fits"),
    (LOSS + "{amount: {mean: 3, quantiles: {50%: 1, 90%: 9}}}", "may contradict"),
    (LOSS + "{amount: {dist: pert, low: 1, mode: 9, high: 5}}", "`mode` must lie"),
    (LOSS + "{amount: {dist: table, sizes: [1, 2], p: [1]}}", "1 chances for 2 sizes"),
    (LOSS + "{amount: 1, insurance: {limit: -1}}", "above 0"),
    (A + "  b: {states: [x, y], ranked: {function: wmin, weights: {a: -1}, variance: 0.1}}", "`reversed`"),
    (A + "  b: {states: [x], noisy_or: {causes: [{when: {a: x}, p: 1}]}}", "needs two states"),
    ("format: 2\n" + A, "Upgrade causalrisk"),
    ("title: nothing", "no drivers and no losses"),
    ("- a list", "where it needs sections"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS)
def test_fault(text, message):
    with pytest.raises(cr.InputError) as raised:
        parse_model(text, "m.yaml")
    assert message in str(raised.value)


def test_all_faults_come_at_once():
    text = A + "  a: 1\n  b: {states: [x], p: [2]}\nlosses:\n  l: {frequency: {dist: poisson, rate: -1}, severity: x}"
    with pytest.raises(cr.InputError) as raised:
        parse_model(text, "m.yaml")
    assert [fault.split(":")[1] for fault in raised.value.faults] == ["3", "4", "6", "6"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("drivers:\n  a: {states: [x, y, z], p: [0.33, 0.33, 0.33]}", "rescaled"),
        (LOSS + "{cases: [{amount: 1}, {when: {a: x}, amount: 2}]}", "can never match"),
        (LOSS + "{amount: 1}\n  m: {amount: 1}\ntotals: {t: [l]}", "loss 'm' is in no total"),
    ],
)
def test_warning(text, message):
    with pytest.warns(cr.CausalRiskWarning, match=message):
        cr.assess(parse_model(text, "m.yaml"))


def test_a_nodes_own_fields_serve_where_no_case_matches():
    model = parse_model(LOSS + "{probability: 10%, severity: 1_000, cases: [{when: {a: y}, amount: 1e3}]}", "m.yaml")
    assert cr.assess(model).losses["l"].mean == approx(550)


def test_a_model_is_immutable_and_hashable():
    model = parse_model(A, "m.yaml")
    with pytest.raises(AttributeError, match="immutable"):
        model.title = "new"
    model.to_dict()["drivers"].clear()
    assert (
        {model}
        == {pickle.loads(pickle.dumps(model))}
        == {cr.Model(drivers={"a": {"states": ("x", "y"), "p": ["50%", 0.5]}})}
    )
