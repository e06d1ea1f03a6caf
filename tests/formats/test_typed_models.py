"""Model files as people type and paste them: read as meant, or refused with the place, cause and fix."""

import pytest

import causalrisk as cr
from causalrisk.formats.model_file import parse_model

LOSS = "quantities: {x: {value: 3}}\nlosses:\n  a:\n    frequency: {dist: poisson, rate: 2}\n    severity: "


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{dist: empirical, sizes: [12,500, 40,500]}", "5: the comma in 12,500 .* 12_500"),
        ("{dist: empirical, sizes: [900, 1,250]}", "5: the comma in 1,250"),
        ("{dist: empirical, sizes: [40,000]}", "5: the comma in 40,000"),
        ("{dist: empirical, sizes: [1,5, 2,5]}", r"5: the comma in 1,5 .* 1\.5"),
        ("{mean: 1,250,000, sd: 3}", "5: the comma in 1,250,000"),
        ("min(x, 12,500)", "5: .*12,500 may be one number or two"),
        ("x * max(1,000)", "5: .*1,000 may be one number or two"),
        ("{mean: min(x, 3), sd: 3}", "5: the formula .* in quotes"),
        ("EUR 2m", "5: .*2_000_000 in whole units, or 2 in millions"),
        ("x * EUR 2m", "5: .*2_000_000"),
        ("x * €5", "5: .*figure alone, as 5"),
        ("“1”", "5: .*Curly quotes"),
        ("1\n    note:\u00a0a", "6: .*no-break space"),
        ("1\n\u00a0\u00a0\u00a0\u00a0note: a", "6: .*no-break space"),
        ("{mean: 1, sd: 1}\n```", "6: .*Markdown fence"),
        ("1\n\tnote: a", "6: .*not tabs"),
        ("1\n    note: “a: b”", "6: .*curly quotes"),
        ("1\n    note: [<80%, >95%]", '6: .*in quotes: ">95%"'),
        ("1\n    note: >5", '6: .*in quotes: ">5"'),
        ("1\n     note: a", "6: .*indented by 5, and line 5 by 4"),
        ("1\n   note: a", "6: .*indented by 3, and line 5 by 4"),
        ("1\n    note: see: this", "6: .*second colon"),
        ("1\n    note:a\n    label: b", "6: .*no space after it"),
        ('1\n    note: "a\nunit: EUR', "6: .*never closed"),
        ('1\n    note: "C:\\data"', "6: .*backslash"),
        ("{mean: 1, sd: 3\nunit: EUR", "5: .*is not closed"),
        ("1\n    effects:\n      – {frequency: 2}", "6: .*plain dash"),
        ("1\n    effects: [{frequency: -120%}]", "6: .*more than 100%"),
    ],
)
def test_a_slip_is_named(text, words):
    with pytest.raises(cr.InputError, match=f"m.yaml:{words}"):
        parse_model(LOSS + text, "m.yaml")


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("{dist: empirical, sizes: [100,200]}", 150),
        ("{dist: empirical, sizes: [5,10,100,205]}", 80),
        ("{dist: empirical, sizes: [1,2, 3]}", 2),
        ("max(100,200)", 200),
        ("min(5,100*x)", 5),
        ("1\n    note: Coût\u00a0:\u00a0“élevé”", 1),
    ],
)
def test_what_has_one_reading_loads(text, size):
    assert cr.assess(parse_model(LOSS + text, "m.yaml")).losses["a"].mean == pytest.approx(2 * size)


@pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")
@pytest.mark.parametrize("key", ["frequency", "severity"])
@pytest.mark.parametrize(("text", "factor"), [("+50%", 1.5), ("-20%", 0.8), ("50%", 0.5), ("+2", 2)])
def test_a_signed_percentage_is_a_change(key, text, factor):
    model = parse_model(LOSS + f"1\n    effects: [{{{key}: {text}}}]", "m.yaml")
    assert cr.assess(model).losses["a"].mean == pytest.approx(2 * factor)
    assert model.to_dict()["losses"]["a"]["effects"][0][key] == factor
    assert any(text in warning for warning in model.warnings) == (text[0] in "+-")


@pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")
@pytest.mark.parametrize(("amount", "idle"), [("10 * x", True), ("{mean: x, sd: 1}", False)])
def test_a_copula_with_nothing_to_join_is_warned_of(amount, idle):
    text = LOSS + f"1\n  b: {{amount: {amount}}}\ntotals: {{t: {{of: [a, b], copula: {{type: comonotonic}}}}}}"
    assert any("does nothing" in warning for warning in parse_model(text, "m.yaml").warnings) == idle
