"""What loops add to capital, against sums over the paths of a Markov chain."""

import itertools
import math

import pytest
from scipy import optimize, stats

import causalrisk as cr
from causalrisk.analysis.loops import loop_effects, loop_sections, loop_words
from causalrisk.model.model import evidence_of
from causalrisk.results.tables import as_text

STICKY = {"after": {"control": "failed"}, "p": [0.5, 0.5]}


def recovering(*cases):
    """Each year costs Gamma(1), or Gamma(5) if the control has failed, so the years' sum is a Gamma too."""
    sizes = [{"dist": "gamma", "shape": shape, "scale": 1} for shape in (5, 1)]
    return cr.Model(
        drivers={
            "control": {"label": "Control", "states": ["ok", "failed"], "start": [0.7, 0.3], "cases": list(cases)}
        },
        losses={"cost": {"cases": [{"when": {"control": "failed"}, "amount": sizes[0]}, {"amount": sizes[1]}]}},
    )


def var(start, after_ok, after_failed, years=3):
    def chance(path):
        fails = [start, *((after_ok, after_failed)[state] for state in path[:-1])]
        return math.prod(p if state else 1 - p for p, state in zip(fails, path, strict=True))

    def tail(x):
        paths = itertools.product((0, 1), repeat=years + 1)
        return sum(chance(path) * stats.gamma.sf(x, years + 4 * sum(path[1:])) for path in paths)

    return optimize.brentq(lambda x: tail(x) - 0.001, 1, 100)


def test_a_loop_adds_the_var_less_that_without_its_link():
    model = recovering(STICKY, {"p": [0.9, 0.1]}).with_horizon(3)
    found = loop_effects(model)
    assert found.var == pytest.approx(var(0.3, 0.1, 0.5), rel=1e-3)
    assert found.var_without == pytest.approx(var(0.3, 0.1, 0.1), rel=1e-3)
    assert [(x.words, x.adds, x.held) for x in found.loops] == [("Control -> Control", found.adds, False)]
    assert "over 3 years" in as_text(loop_sections(model, found))


def test_a_cause_that_cannot_be_unlinked_is_held_at_its_start():
    found = loop_effects(recovering(STICKY, {"after": {"control": "ok"}, "p": [0.9, 0.1]}).with_horizon(3))
    steady = 0.7 * 0.1 + 0.3 * 0.5
    assert found.loops[0].held
    assert found.var_without == pytest.approx(var(0.3, steady, steady), rel=1e-3)


def test_findings_hold_in_both_models():
    model = recovering(STICKY, {"p": [0.9, 0.1]}).with_horizon(3)
    found = loop_effects(model, evidence=evidence_of(model, {"control@0": "failed"}))
    assert (found.var, found.var_without) == pytest.approx((var(1, 0.1, 0.5), var(1, 0.1, 0.1)), rel=1e-3)


def test_a_link_that_closes_no_loop_says_so_and_a_plain_model_has_none():
    plain = recovering({"p": [0.9, 0.1]})
    assert loop_effects(plain) is None
    assert loop_words(plain.with_link("control@last", "cost"), "control", "cost") == "Control -> cost (no loop)"


def test_loops_that_add_nothing_in_the_first_year_get_no_table():
    def text(after_failed):
        model = recovering({"after": {"control": "failed"}, "p": after_failed}, {"p": [0.9, 0.1]})
        return " ".join(str(cr.assess(model)).split())

    idle, active = text([0.9, 0.1]), text([0.5, 0.5])
    assert "first year alone" in idle and "first year alone" in active
    assert "What each loop adds" not in idle
    assert "What each loop adds" in active
