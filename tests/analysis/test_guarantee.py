"""The guarantee of `limit`, tried by imposing drivers, and against sums over every state."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

import causalrisk as cr
from causalrisk.analysis.limits import adverse_states
from causalrisk.analysis.triggers import find_triggers
from causalrisk.engine import DEFAULT, imposed, infer
from causalrisk.model.evidence import Evidence
from tests.support import case_model, coin

STATES = ["ok", "shaky", "failed"]


class Random:
    """Drivers that cause each other, a hidden cause of some, and a fine whose chance is any function of them all."""

    def __init__(self, seed, count=3, given=None):
        rng = np.random.default_rng(seed)
        self.names, self.given = [f"d{i}" for i in range(count + 1)], given or {}
        self.watched = self.names[1:]
        self.parents = [[j for j in range(i) if rng.random() < 0.6] for i in range(count + 1)]
        self.tables = [rng.dirichlet([4, 2, 1], (3,) * len(parents)) for parents in self.parents]
        harm = rng.choice([-0.7, 1, 1.5], count + 1)
        states = np.indices((3,) * (count + 1))
        self.fine = 0.002 * np.exp(np.tensordot(harm, states / 2, 1) / 1.5) * rng.uniform(0.6, 1.4, states.shape[1:])
        self.allowed = 1.25 * self.chance({})
        drivers = {
            name: {"states": STATES, "cases": self.cases(parents, "p", table)}
            | ({"adverse": ["failed"]} if name != "d0" else {})
            for name, parents, table in zip(self.names, self.parents, self.tables, strict=True)
        }
        fine = {"severity": 50, "cases": self.cases(range(count + 1), "probability", self.fine)}
        appetite = {"board": {"above": 40, "max_probability": self.allowed}}
        self.model = cr.Model(drivers=drivers, losses={"fine": fine}, appetite=appetite)

    def cases(self, parents, key, table):
        return [
            ({"when": {self.names[p]: STATES[s] for p, s in zip(parents, at, strict=True)}} if at else {})
            | {key: table[at].tolist()}
            for at in itertools.product(range(3), repeat=len(parents))
        ]

    def joint(self, do):
        factors = []
        for i, name in enumerate(self.names):
            factors += [do[name], [i]] if name in do else [self.tables[i], [*self.parents[i], i]]
            factors += [np.eye(3)[STATES.index(self.given[name])], [i]] if name in self.given else []
        joint = np.einsum(*factors, list(range(len(self.names))))
        return joint / joint.sum()

    def chance(self, do):
        return float((self.joint(do) * self.fine).sum())

    def imposed(self, chances):
        """The chance of a breach with these chances of failing, and the other states in their current proportions."""
        do = {}
        for name, chance in chances.items():
            now = np.einsum(self.joint({}), list(range(len(self.names))), [self.names.index(name)])
            do[name] = np.append((1 - chance) * now[:2] / now[:2].sum(), chance)
        return self.chance(do)

    def worst(self, limits):
        corners = itertools.product(*([None, 0, limits[name]] for name in self.watched))
        return max(self.imposed({n: p for n, p in zip(self.watched, c, strict=True) if p is not None}) for c in corners)

    def limits(self, **options):
        found = cr.risk_limits(self.model, given=self.given, **options).appetite["board"]
        return found, {name: found.limits[name].limit for name in self.watched}


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("given", [{}, {"d0": "shaky"}])
def test_any_subset_imposed_within_its_limits_keeps_the_appetite(seed, given):
    case, rng = Random(seed, given=given), np.random.default_rng(seed)
    found, limits = case.limits()
    assert found.checked == "every corner"
    if found.reason:
        assert set(limits.values()) == {None}
        assert case.worst(dict.fromkeys(limits, 0)) > case.allowed
        return
    for _ in range(20):
        chances = {name: limit * min(1, 2 * rng.random()) for name, limit in limits.items() if rng.random() < 0.6}
        assert case.imposed(chances) <= case.allowed * (1 + 1e-8)
    if found.factor < math.inf:
        assert case.worst(limits) == approx(case.allowed, rel=1e-6)
        assert case.imposed(found.binding) == approx(case.allowed, rel=1e-6)
    assert found.worst_case >= case.imposed(limits) * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_the_limits_of_every_corner_and_says_that_it_searched(seed, monkeypatch):
    case = Random(seed, count=4)
    _, sure = case.limits()
    monkeypatch.setattr(imposed, "_MOST_PATTERNS", 0)
    found, limits = case.limits()
    assert (found.checked, found.worst_case) == ("search", None)
    assert limits == approx(sure, rel=1e-5)
    assert found.reason or "rests on a search" in " ".join(str(cr.risk_limits(case.model)).split())


@pytest.mark.parametrize("runs", [0, 81])
def test_simulated_limits_are_near_the_exact_ones(runs, monkeypatch):
    monkeypatch.setattr(imposed, "_MOST_RUNS", runs)
    found = cr.risk_limits(case_model("chained"), settings=cr.Settings(method="simulation", years=400_000))
    assert found.appetite["board"].limits["a"].limit == approx(0.2164464, rel=0.15)


def fined(**sections):
    """A fine of 100 comes with a chance of 30% in a storm, and else of 5%."""
    report = {"states": ["no", "yes"], "adverse": ["yes"]}
    report["cases"] = [{"when": {"storm": "yes"}, "p": [0.3, 0.7]}, {"p": [0.9, 0.1]}]
    cases = [{"when": {"storm": "yes"}, "probability": 0.3}, {"probability": 0.05}]
    parts = {
        "drivers": {"report": report, "storm": coin(0.2, adverse=["yes"], label="Bad weather")},
        "losses": {"fine": {"severity": 100, "cases": cases}},
        "appetite": {"board": {"above": 50, "once_in_years": 5}},
    }
    return cr.Model(**parts | sections)


@pytest.mark.parametrize(
    "statement", [{"above": 50, "once_in_years": 5}, {"event_above": 50, "once_in_years": 5}, {"mean_at_most": 20}]
)
def test_every_kind_of_statement_has_limits(statement):
    result = cr.risk_limits(fined(appetite={"board": {"target": "fine", **statement}}))
    storm = result.appetite["board"].limits["storm"]
    assert (storm.limit, storm.alone) == approx((0.6, 0.6), rel=1e-5)
    assert "Bad weather: its chance of being yes is 20.0%, and its limit is 60.0%" in " ".join(str(result).split())


def test_a_sign_is_marked_and_evidence_on_it_stands():
    """Given a report, imposing storms at p makes their chance 0.7 p / (0.7 p + 0.1 (1 - p)), which may reach 0.6."""
    model = fined(drivers=fined().to_dict()["drivers"] | {"storm": coin(0.1, adverse=["yes"])})
    result = cr.risk_limits(model, given={"report": "yes"})
    limits = result.appetite["board"].limits
    assert (limits["report"].sign, limits["storm"].sign) == (True, False)
    assert (limits["report"].limit, limits["storm"].limit) == approx((1, 3 / 17), rel=1e-5)
    assert "only a sign" in str(result)


def test_a_breached_statement_has_no_limits_and_says_why():
    result = cr.risk_limits(fined(), do={"storm": "yes"})
    assert result.appetite["board"].limits["storm"].limit is None
    assert "already breached" in result.to_dict()["appetite"]["board"]["reason"]


def test_limits_hold_through_a_quantity():
    """The load is exponential with a mean of 3 in a storm, and else of 1."""
    means = [
        {"when": {"storm": "yes"}, "value": {"dist": "exponential", "mean": 3}},
        {"value": {"dist": "exponential", "mean": 1}},
    ]
    cases = [{"when": {"load": "> 3"}, "probability": 1}, {"probability": 0}]
    model = fined(quantities={"load": {"cases": means}}, losses={"fine": {"severity": 100, "cases": cases}})
    limit = cr.risk_limits(model).appetite["board"].limits["storm"].limit
    assert limit == approx((0.2 - math.exp(-3)) / (math.exp(-1) - math.exp(-3)), rel=1e-3)


def test_subtotals_share_the_amount_as_they_share_the_years_of_breach():
    """Only 60 + 30 together pass 80, and c adds 1 on average."""
    sizes = {"a": 60, "b": 30, "c": 2}
    model = cr.Model(
        losses={name: {"probability": 0.5, "severity": size} for name, size in sizes.items()},
        totals={"retail": ["a"], "trading": ["b", "c"], "total": ["retail", "trading"]},
        appetite={"board": {"target": "total", "above": 80, "once_in_years": 2}},
    )
    assert cr.risk_limits(model).appetite["board"].shares == approx({"retail": 80 * 60 / 91, "trading": 80 * 31 / 91})


@pytest.mark.parametrize("seed", range(8))
def test_triggers_are_the_smallest_breaching_sets_likeliest_first(seed):
    case, expected = Random(seed, count=4), {}
    spec = case.model.to_dict() | {
        "appetite": {"board": {"above": 40, "max_probability": (allowed := 2 * case.allowed)}}
    }
    for size in (1, 2, 3):
        for names in itertools.combinations(case.watched, size):
            if case.chance(dict.fromkeys(names, np.eye(3)[2])) > allowed and not any(
                set(s) < set(names) for s in expected
            ):
                expected[names] = case.joint({})[tuple(2 if n in names else slice(None) for n in case.names)].sum()
    model = cr.Model.from_dict(spec)
    situation = infer(model, Evidence(), DEFAULT)
    found = find_triggers(situation, Evidence(), model.appetite["board"], adverse_states(model, None)).found
    assert [tuple(trigger.do) for trigger in found] == sorted(expected, key=expected.get, reverse=True)
    assert [trigger.probability for trigger in found] == approx(sorted(expected.values(), reverse=True))


@pytest.mark.parametrize("seed", range(2))
def test_simulated_limits_of_many_drivers_err_on_the_safe_side(seed, monkeypatch):
    monkeypatch.setattr(imposed, "_MOST_RUNS", 0)
    case = Random(seed)
    found, limits = case.limits(settings=cr.Settings(method="simulation", years=200_000, workers=1))
    assert found.checked == "search"
    if found.reason:
        assert case.worst(dict.fromkeys(limits, 0)) > 0.85 * case.allowed
    else:
        assert case.worst(limits) <= case.allowed


def test_a_copula_is_searched_without_it_and_confirmed_with_it(monkeypatch):
    """The small loss never takes the total past 50, so with any copula the limit is 0.6, as without it."""
    monkeypatch.setattr(imposed, "_MOST_RUNS", 0)
    spec = fined().to_dict()
    spec["losses"]["small"] = {"amount": {"dist": "uniform", "low": 0, "high": 1}}
    spec["totals"] = {"total": {"of": ["fine", "small"], "copula": {"type": "gaussian", "correlation": 0.5}}}
    result = cr.risk_limits(cr.Model.from_dict(spec), settings=cr.Settings(years=50_000, workers=1))
    assert 0.55 < result.appetite["board"].limits["storm"].limit <= 0.6
    assert not any("too loose" in warning for warning in result.warnings)


def test_the_text_leads_with_causes_and_keeps_the_rest_apart():
    policy, reference = (part for part in cr.risk_limits(fined()).sections()[2:] if not isinstance(part, str))
    assert [list(row) for row in policy.rows] == [["Bad weather", "yes", 0.6, approx(0.2)]]
    assert [row[0] for row in reference.rows] == ["Bad weather", "report"]


def test_monitor_gives_the_limits_of_the_latest_readings():
    """With no report, storms imposed at p have a chance of 0.3 p / (0.3 p + 0.9 (1 - p)), which may reach 0.6."""
    result = cr.monitor(fined(), {"2025-03-31": {"report": "yes"}, "2025-06-30": {"report": "no"}})
    assert result.dates["2025-06-30"].appetite["board"].limits["storm"].limit == approx(9 / 11, rel=1e-5)
    assert "Bad weather yes 81.8% 7.7%" in " ".join(str(result).split())
    assert "joint" not in str(result)


def test_the_picture_of_monitor_has_a_line_for_a_statement_on_the_mean():
    result = cr.monitor(fined(appetite={"budget": {"mean_at_most": 20}}), {1: {"storm": "no"}, 2: {"storm": "yes"}})
    (line,) = (line for axes in result.plot().axes for line in axes.lines if line.get_label() == "budget")
    assert line.get_ydata() == approx([5 / 20, 30 / 20])


def test_the_likeliest_combinations_of_a_bad_year_are_of_causes():
    result = cr.reverse_stress(fined(), above=50)
    assert [(story.states, story.after) for story in result.cause_stories] == [
        ({"storm": "yes"}, approx(0.6)),
        ({"storm": "no"}, approx(0.4)),
    ]
    assert "combinations of the leading causes" in str(result)


@pytest.mark.parametrize("seed", range(6))
def test_a_driver_that_makes_corners_tie_is_at_its_limit_in_the_binding_one(seed):
    """With `b` imposed, `a` cannot matter. `b` left alone is safer, as `a` hardly moves it."""
    chance = np.random.default_rng(seed).uniform(0.1, 0.2)
    states = {"states": ["ok", "bad"], "adverse": ["bad"]}
    cases = [{"when": {"a": "bad"}, "p": [0.89, 0.11]}, {"p": [0.9, 0.1]}]
    model = cr.Model(
        drivers={"a": states | {"p": [1 - chance, chance]}, "b": states | {"cases": cases}},
        losses={"fine": {"severity": 50, "cases": [{"when": {"b": "bad"}, "probability": 0.1}, {"probability": 0}]}},
        appetite={"board": {"above": 40, "max_probability": 0.03}},
    )
    found = cr.risk_limits(model).appetite["board"]
    assert found.binding == approx({"a": found.limits["a"].limit, "b": 0.3}, rel=1e-5)


def test_the_text_parts_independent_slips_from_those_that_coincide():
    """Both must fail, so limits of 20% give 4% if independent, and 20% if they fail in the same years."""
    drivers = {name: coin(0.1, adverse="yes") for name in "ab"}
    statement = {"when": {"a": "yes", "b": "yes"}, "max_probability": 0.04}
    text = " ".join(str(cr.risk_limits(cr.Model(drivers=drivers, appetite={"board": statement}))).split())
    assert "slip as far as their limits, each independently." in text
    assert "as badly as can be, the chance of breaching 'board' could reach 20.0% (4.0% is allowed)." in text
