"""A backtest's chances, against formulas and simulations written here."""

import itertools
import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import causalrisk as cr
from tests.support import case_model, coin, poisson

pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")
SIMULATED = cr.Settings(method="simulation", years=100_000, workers=1)
CHANCES = ("chance_above", "count_chance_above", "largest_chance_above")


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def loss(rate=5, mean=2, **more):
    return {"frequency": poisson(rate), "severity": exponential(mean), **more}


def register(heading="amount", **more):
    return pd.DataFrame({"year": [2021, 2021, 2021, 2023, 2023], heading: [1.0, 3.0, 4.5, 12.0, 6.0], **more})


def compound_above(x, counts, mean=2, start=0):
    """P(sum > x), where each size is `start` plus an exponential, so that n of them make a shifted gamma."""
    n = np.arange(1, 200)
    return counts.pmf(n) @ stats.gamma.sf(x - n * start, n, scale=mean)


def chances(year):
    return [year[key] for key in CHANCES]


def sampled(sizes, owners, years, year):
    """The shares of simulated years that are worse, given each event's size and year."""
    largest = np.zeros(years)
    np.maximum.at(largest, owners, sizes)
    figures = np.bincount(owners, sizes, years), np.bincount(owners, minlength=years), largest
    return [np.mean(found > year[key]) for found, key in zip(figures, ("loss", "count", "largest"), strict=True)]


@pytest.mark.parametrize(("settings", "error"), [(cr.Settings(), 1e-4), (SIMULATED, 0.006)])
@pytest.mark.parametrize("threshold", [0, 3])
def test_each_figure_allows_for_the_threshold(threshold, settings, error):
    """An exponential forgets the threshold, and the thinned count is Poisson in each state of the driver."""
    years = cr.backtest(case_model("desk"), register(), threshold=threshold, settings=settings).years
    assert [(year["loss"], year["count"], year["largest"]) for year in years.values()] == [
        (7.5, 2, 4.5) if threshold else (8.5, 3, 4.5),
        (0, 0, 0),
        (18, 2, 12),
    ]
    for year in years.values():
        wanted = np.zeros(3)
        for weight, rate in ((0.9, 5), (0.1, 15)):
            counts = stats.poisson(rate * math.exp(-threshold / 2))
            larger = 1 - math.exp(-rate * math.exp(-max(year["largest"], threshold) / 2))
            found = compound_above(year["loss"], counts, start=threshold), counts.sf(year["count"]), larger
            wanted += weight * np.array(found)
        assert chances(year) == pytest.approx(wanted, abs=error)


def test_a_severity_effect_moves_events_over_the_threshold():
    errors = loss(effects=[{"when": {"weak": "yes"}, "severity": 4}])
    year = cr.backtest(cr.Model(drivers={"weak": coin(0.3)}, losses={"e": errors}), register(), threshold=3).years
    wanted = sum(
        weight * compound_above(18, stats.poisson(5 * math.exp(-3 / mean)), mean, 3)
        for weight, mean in ((0.7, 2), (0.3, 8))
    )
    assert year["2023"]["chance_above"] == pytest.approx(wanted, rel=1e-3)


def test_a_thinned_negative_binomial_keeps_its_shape():
    model = cr.Model(losses={"e": loss() | {"frequency": {"dist": "negbinomial", "mean": 6, "size": 2}}})
    year = cr.backtest(model, register(), threshold=3).years["2023"]
    counts, larger = (stats.nbinom(2, 2 / (2 + 6 * math.exp(-x / 2))) for x in (3, 12))
    assert chances(year) == pytest.approx([compound_above(18, counts, start=3), counts.sf(2), larger.sf(0)], rel=1e-3)


@pytest.mark.parametrize("sizes", [(0.1, 0.3), (1.37, 2.913)])
def test_a_year_on_an_atom_is_neither_worse_than_itself_nor_a_breach(sizes):
    rates = (1.5, 0.7)
    model = cr.Model(losses={f"l{n}": {"frequency": poisson(rates[n]), "severity": sizes[n]} for n in range(2)})
    pairs = np.array(list(itertools.product(range(25), repeat=2)))
    totals, weights = (pairs @ sizes).round(9), stats.poisson.pmf(pairs, rates).prod(axis=1)
    order = np.argsort(totals)
    at_var = order[np.searchsorted(np.cumsum(weights[order]), 0.99)]
    result = cr.backtest(model, pd.DataFrame({"year": 2020, "amount": np.repeat(sizes, pairs[at_var])}))
    above, reaching = weights[totals > totals[at_var]].sum(), weights[totals >= totals[at_var]].sum()
    assert result.years["2020"]["chance_above"] == pytest.approx(above, rel=2e-3)
    assert result.years["2020"]["percentile"] == pytest.approx(1 - (above + reaching) / 2, abs=2e-5)
    assert (result.breaches[0.99].years, result.breaches[0.9].years) == ((), ("2020",))
    assert result.breaches[0.99].expected == pytest.approx(above, rel=2e-3)


def test_a_loss_on_the_threshold_counts_on_both_sides():
    model = cr.Model(unit="GBP m", losses={"fee": {"frequency": poisson(2), "severity": 0.07}})
    losses = pd.DataFrame({"year": [2020], "amount (GBP)": [70_000]})
    year = cr.backtest(model, losses, threshold=70_000).years["2020"]
    assert chances(year) == pytest.approx([stats.poisson.sf(1, 2), stats.poisson.sf(1, 2), 0], abs=1e-6)


def test_a_threshold_above_every_loss_leaves_empty_years():
    result = cr.backtest(cr.Model(losses={"e": loss()}), register(), threshold=13)
    some = 1 - math.exp(-5 * math.exp(-6.5))
    assert [chances(year) for year in result.years.values()] == [pytest.approx([some] * 3, rel=1e-3)] * 3
    assert result.verdict == "not rejected"
    assert result.plot().axes


def test_a_loss_that_the_model_rules_out_rejects_it():
    result = cr.backtest(cr.Model(losses={"e": {"frequency": poisson(2), "severity": 1}}), register(), threshold=2)
    assert (result.verdict, chances(result.years["2023"])) == ("rejected", [0, 0, 0])
    assert result.plot().axes


def test_a_part_year_meets_its_share_of_the_events():
    losses = pd.DataFrame({"date": ["2022-05-01", "2023-02-01"], "amount": [3.0, 4.0]})
    years = cr.backtest(cr.Model(losses={"e": loss()}), losses, period="2022-01-01:2023-03-14").years
    assert [year["share"] for year in years.values()] == [1, 73 / 365]
    assert years["2023"]["chance_above"] == pytest.approx(compound_above(4, stats.poisson(1)), rel=1e-3)


def test_financial_years_keep_their_year_end():
    losses = pd.DataFrame({"date": ["2022-03-31", "2022-04-01", "2023-02-01"], "amount": [3.0, 4.0, 1.0]})
    years = cr.backtest(cr.Model(losses={"e": loss()}), losses, period="2021-04-01:2024-03-31").years
    assert {name: year["loss"] for name, year in years.items()} == {"2021/22": 3, "2022/23": 5, "2023/24": 0}


def test_days_to_come_are_not_days_without_a_loss():
    with pytest.warns(cr.CausalRiskWarning, match="past today"):
        result = cr.backtest(case_model("desk"), register(), period=f"2021:{date.today().year + 5}")
    assert max(result.years) == str(date.today().year)


def test_a_shock_against_a_simulation_of_its_own():
    model = cr.Model(
        shocks={"flood": {"frequency": poisson(2), "hits": {"a": 1, "b": 0.5}}},
        losses={"a": loss(1, 2), "b": loss(1, 5)},
    )
    result = cr.backtest(model, register(), threshold=3)
    rng, n = np.random.default_rng(1), 200_000
    floods = rng.poisson(2, n)
    owners = [np.repeat(np.arange(n), rng.poisson(1, n) + rng.binomial(floods, hit)) for hit in (1, 0.5)]
    sizes = np.concatenate([rng.exponential(mean, len(at)) for mean, at in zip((2, 5), owners, strict=True)])
    assert result.method == "simulation"
    for year in result.years.values():
        wanted = sampled(sizes[sizes >= 3], np.concatenate(owners)[sizes >= 3], n, year)
        assert chances(year) == pytest.approx(wanted, abs=0.006)


def test_a_copula_joins_whole_years_before_the_threshold_thins_them():
    total = {"of": ["a", "b"], "copula": {"type": "comonotonic"}}
    result = cr.backtest(
        cr.Model(losses={"a": loss(2, 2), "b": loss(2, 5)}, totals={"total": total}), register(), threshold=3
    )
    rng, n, sizes, ranks = np.random.default_rng(2), 200_000, [], []
    for mean in (2, 5):
        owners = np.repeat(np.arange(n), rng.poisson(2, n))
        sizes.append(rng.exponential(mean, len(owners)))
        ranks.append(np.bincount(owners, sizes[-1], n).argsort().argsort()[owners])
    sizes, ranks = np.concatenate(sizes), np.concatenate(ranks)
    for year in result.years.values():
        assert chances(year) == pytest.approx(sampled(sizes[sizes >= 3], ranks[sizes >= 3], n, year), abs=0.006)


def test_doubtful_numbers_stand_at_their_best():
    doubtful = loss(rate={"best": 5, "between": [3, 10]})
    result = cr.backtest(cr.Model(losses={"e": doubtful}), register())
    assert result.years["2023"]["chance_above"] == pytest.approx(compound_above(18, stats.poisson(5)), rel=1e-3)
    assert "best values" in " ".join(str(result).split())


@pytest.mark.parametrize(("settings", "error"), [(cr.Settings(), 1e-4), (SIMULATED, 0.006)])
def test_gross_by_default_and_net_when_asked(settings, error):
    """Insurance takes half of every loss, so the net sizes are exponential with half the mean."""
    model = cr.Model(losses={"e": loss(insurance={"share": 0.5})})
    losses = register(recovery=[0, 0, 0, 7.0, 4.0])
    gross, net = (
        cr.backtest(model, losses, threshold=3, net=net, settings=settings).years["2023"] for net in (False, True)
    )
    assert (gross["loss"], net["loss"]) == (18, 5)
    for year, mean in ((gross, 2), (net, 1)):
        wanted = compound_above(year["loss"], stats.poisson(5 * math.exp(-3 / mean)), mean, 3)
        assert year["chance_above"] == pytest.approx(wanted, abs=error)


@pytest.mark.parametrize(
    ("unit", "heading", "options", "total"),
    [
        ("GBP m", "amount (GBP)", {}, 18e-6),
        ("GBP k", "amount (£m)", {}, 18e3),
        ("GBP m", "amount", {"divide_by": 1000}, 0.018),
        ("hours", "amount", {"divide_by": 1}, 18),
    ],
)
def test_amounts_are_brought_to_the_models_unit(unit, heading, options, total):
    model = cr.Model(unit=unit, losses={"e": loss(mean=total / 9)})
    year = cr.backtest(model, register(heading), threshold=3, **options).years["2023"]
    assert year["loss"] == pytest.approx(total)
    wanted = compound_above(18, stats.poisson(5 * math.exp(-1.5)), start=3)
    assert year["chance_above"] == pytest.approx(wanted, rel=1e-3)


TWO = {"fraud": loss(1, 5, label="External fraud"), "errors": loss(3, 2)}
KINDS = ["Errors", "errors", "External Fraud", "External Fraud", "errors"]


def test_rows_go_to_the_loss_with_their_name_or_label():
    found = cr.backtest(cr.Model(losses=TWO), register(**{"event type": KINDS})).to_dict()["losses"]
    for name, totals, rate, mean in (("fraud", [4.5, 0, 12], 1, 5), ("errors", [4, 0, 6], 3, 2)):
        years = found[name]["years"].values()
        assert [year["loss"] for year in years] == totals
        wanted = [compound_above(total, stats.poisson(rate), mean) for total in totals]
        assert [year["chance_above"] for year in years] == pytest.approx(wanted, rel=1e-3)


def test_a_target_takes_only_its_own_rows():
    result = cr.backtest(cr.Model(losses=TWO), register(kind=KINDS), by="kind", target="fraud")
    assert [year["loss"] for year in result.years.values()] == [4.5, 0, 12]


def test_an_unknown_category_counts_only_in_the_total():
    with pytest.warns(cr.CausalRiskWarning, match="'Floods', so those rows count only in 'total'"):
        found = cr.backtest(cr.Model(losses=TWO), register(kind=[*KINDS[:4], "Floods"]), by="kind").to_dict()
    assert (found["years"]["2023"]["loss"], found["losses"]["errors"]["years"]["2023"]["loss"]) == (18, 0)


def test_breaches_of_the_appetite_are_counted():
    appetite = {
        "year": {"target": "total", "above": 15, "once_in_years": 5},
        "event": {"target": "e", "event_above": 4, "once_in_years": 2},
    }
    found = cr.backtest(cr.Model(losses={"e": loss()}, appetite=appetite), register()).appetite
    assert (found["year"].years, found["event"].years) == (("2023",), ("2021", "2023"))
    assert found["year"].p_value == pytest.approx(stats.binom.sf(0, 3, compound_above(15, stats.poisson(5))), rel=1e-3)
    assert found["event"].p_value == pytest.approx(stats.binom.sf(1, 3, 1 - math.exp(-5 * math.exp(-2))), rel=1e-3)


def test_a_years_amount_has_only_its_total_tested():
    result = cr.backtest(cr.Model(losses={"e": {"amount": exponential(10)}}), register())
    assert result.years["2023"]["chance_above"] == pytest.approx(math.exp(-1.8), rel=1e-3)
    assert "count" not in result.years["2023"]


@pytest.mark.parametrize(
    ("sections", "losses", "options", "words"),
    [
        ({"unit": "GBP m"}, register(), {}, "Say what to divide"),
        ({"unit": "GBP m"}, register("amount (EUR)"), {}, "Convert its amounts"),
        ({"unit": "GBP m"}, register("amount (GBP)"), {"divide_by": 1000}, "dividing by 1,000,000"),
        ({}, register(), {"divide_by": 0}, "above 0"),
        ({}, register(), {"threshold": -1}, "out of range"),
        ({}, register(), {"period": "1800:2023"}, "more than 200 years"),
        ({}, register(), {"period": "2020-07-01:2024-06-30"}, "may be in 2020/21 or 2021/22"),
        ({}, register().drop(columns="year"), {"period": "2021:2023"}, "cannot be told apart"),
        ({"losses": {"e": {"amount": exponential(9)}}}, register(), {"threshold": 2}, "no events"),
        ({"losses": {"e": loss(insurance={"annual_limit": 5})}}, register(), {"net": True}, "annual terms"),
        ({"losses": TWO}, register(kind=["x"] * 5), {"by": "kind", "target": "fraud"}, "no value of 'kind' names"),
    ],
)
def test_refusals(sections, losses, options, words):
    with pytest.raises(cr.InputError, match=words):
        cr.backtest(cr.Model(**{"losses": {"e": loss()}} | sections), losses, **options)


@pytest.mark.parametrize(
    ("model", "losses", "options", "words"),
    [
        (loss(), register("net loss"), {"amount": "net loss"}, "seems to be net"),
        (loss(insurance={"share": 0.5}), register(), {"net": True}, "taken to be net already"),
        (loss(), register("amount (GBP)"), {}, "taken to be in GBP"),
        (loss(mean=2000), register(), {}, "Check both units"),
        (loss(rate=1), register(), {}, "36.8% of years have no loss"),
        (loss(), pd.DataFrame({"year": 2020, "amount": np.arange(10.0, 30)}), {"period": "2019:2023"}, "no loss under"),
    ],
)
def test_a_likely_mismatch_is_pointed_out(model, losses, options, words):
    with pytest.warns(cr.CausalRiskWarning, match=words):
        cr.backtest(cr.Model(losses={"e": model}), losses, **options)
