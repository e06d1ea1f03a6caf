"""What people type as an answer, and the entries that have two readings."""

import pytest

from causalrisk.elicitation.typed import bare_words, read_typed
from causalrisk.errors import InputError

READ = {
    ("chance", ""): {
        "1 in 10": 0.1, "20%": 0.2, "20 %": 0.2, "20": 0.2, "20 years": 0.2, "1/4": 0.25, "0,5%": 0.005, "0": 0,
        "once in 20 years": 0.05, "1 year in 5": 0.2, "3 out of 100": 0.03, "1 in 1,000": 0.001, "One in ten": 0.1,
        "1-in-200": 0.005, "about 15%": 0.15, "every 4 years": 0.25, "never": 0, "": None, "n/a": None, "?": None,
    },
    ("rate", ""): {
        "3": 3, "0.2": 0.2, "once in 20 years": 0.05, "1 in 10": 0.1, "twice a year": 2, "2 per month": 24,
        "once a decade": 0.1, "once every 5 years": 0.2, "monthly": 12, "5/yr": 5, "1e-3": 0.001,
    },
    ("period", ""): {"20": 20, "20 years": 20, "once in 20 years": 20, "5%": 20},
    ("multiplier", ""): {
        "x3": 3, "3x": 3, "×1,5": 1.5, "3": 3, "3 times": 3, "twice as often": 2, "half": 0.5, "half as often": 0.5,
        "+50%": 1.5, "20% less": 0.8, "1/4": 0.25, "the same": 1,
    },
    ("amount", "GBP m"): {
        "2.5m": 2.5, "£2,500,000": 2.5, "£2.5M": 2.5, "400k": 0.4, "GBP 1.2 bn": 1200, "2,5 million pounds": 2.5,
        "£250,000": 0.25, "0": 0, "£2\u00a0500\u00a0000": 2.5,
    },
    ("amount", "EUR"): {"2.5m": 2.5e6, "250,000": 250_000, "1.200 €": 1200, "2500000": 2.5e6},
    ("amount", "USD k"): {"$2.5m": 2500},
    ("amount", "hours"): {"36": 36, "36 hours": 36},
    ("number", ""): {"-1.5": -1.5},
}  # fmt: skip


@pytest.mark.parametrize(
    ("text", "form", "unit", "value"), [(text, *key, value) for key, all in READ.items() for text, value in all.items()]
)
def test_reads(text, form, unit, value):
    assert read_typed(text, form, unit) == value


@pytest.mark.parametrize(
    ("text", "form", "unit", "words"),
    [
        ("0.2", "chance", "", "Write 0.2% or 20%"),
        ("120", "chance", "", "more than 100"),
        ("twice a year", "chance", "", "more than 100"),
        ("10-20%", "chance", "", "is a range"),
        ("1 in 0", "chance", "", "zero"),
        ("20%", "rate", "", "asks how many"),
        ("-2", "rate", "", "below zero"),
        ("1,500", "rate", "", "1500 or 1.5"),
        ("50%", "multiplier", "", "x0.5 or x1.5"),
        ("3 times less", "multiplier", "", "cannot be read"),
        ("2.5", "amount", "GBP m", "2.5 or 2,500,000"),
        ("2500000", "amount", "GBP m", "may mean"),
        ("£2.5", "amount", "GBP m", "may mean"),
        ("$2.5m", "amount", "GBP m", "Convert"),
        ("2 days", "amount", "hours", "in hours"),
        ("90m", "amount", "hours", "in hours"),
        ("1e999", "number", "", "cannot be read"),
    ],
)
def test_refuses(text, form, unit, words):
    with pytest.raises(InputError, match=words):
        read_typed(text, form, unit)


def test_a_known_decimal_mark_settles_three_digits():
    assert [read_typed("1.125", "rate", decimal=mark) for mark in ".,"] == [1.125, 1125]


@pytest.mark.parametrize("unit", ["GBP k", "EUR m", "GBP", "hours"])
def test_what_is_said_of_a_bare_figure_is_true(unit):
    assert read_typed("999", "amount", unit, unit_seen=True) == 999
    if unit in ("GBP", "hours"):
        assert bare_words(unit) == f"A bare figure is in {unit}."
        assert read_typed("3300", "amount", unit, unit_seen=True) == 3300
    else:
        assert bare_words(unit).startswith(f"A bare figure under 1,000 is in {unit};")
        assert read_typed(f"3300{unit[-1]}", "amount", unit, unit_seen=True) == 3300
        with pytest.raises(InputError, match="may mean"):
            read_typed("1000", "amount", unit, unit_seen=True)
