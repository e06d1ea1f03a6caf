"""`compare`, against mixtures that are built here, figures in closed form, and the average over every order."""

import itertools
import math
from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

import causalrisk as cr
from causalrisk.analysis.comparison import walk
from causalrisk.analysis.comparison.shapley import sampled_shares, simulated_shares
from causalrisk.model.edits import rename_nodes
from causalrisk.model.references import sections_by_name
from tests.support import MODELS, ROOT, case_model, coin, lognormal, normal, poisson

pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.CausalRiskWarning")


def shapley(figure, old, new):
    """`figure` takes the keys of `old` as arguments. Each that differs is a change."""
    orders = list(itertools.permutations(key for key in old if old[key] != new[key]))
    effects = dict.fromkeys(orders[0], 0.0)
    for order in orders:
        now = dict(old)
        for key in order:
            before, now[key] = figure(**now), new[key]
            effects[key] += (figure(**now) - before) / len(orders)
    return effects


def effects(result):
    return {name: change.effect for name, change in result.changes.items()}


def words(result):
    return [one.words for one in (*(d for c in result.changes.values() for d in c.differences), *result.others)]


def means(old, new, **how):
    return cr.compare(old, new, measure="mean", limits=False, **how)


def desk(controls=0.1, errors=2.0, **more):
    loss = {"frequency": poisson(5), "severity": {"dist": "exponential", "mean": errors}}
    return cr.Model(
        drivers={"controls": coin(controls, adverse="yes")},
        losses={"errors": loss | {"effects": [{"when": {"controls": "yes"}, "frequency": 3}]}},
        **more,
    )


COUNTS = np.arange(1, 120)


def chance_above(amount, rate, size):
    return stats.poisson.pmf(COUNTS, rate) @ stats.gamma.sf(amount, COUNTS, scale=size)


def desk_var(controls, errors, level=0.999):
    def excess(x):
        return (1 - controls) * chance_above(x, 5, errors) + controls * chance_above(x, 15, errors) - (1 - level)

    return optimize.brentq(excess, 1, 500)


def desk_es(controls, errors):
    beyond = COUNTS * errors * stats.gamma.sf(desk_var(controls, errors), COUNTS + 1, scale=errors)
    return ((1 - controls) * stats.poisson.pmf(COUNTS, 5) + controls * stats.poisson.pmf(COUNTS, 15)) @ beyond / 0.001


WAS, NOW = {"controls": 0.1, "errors": 2.0}, {"controls": 0.2, "errors": 2.5}


@pytest.mark.parametrize(
    ("how", "figure"),
    [
        ({}, desk_var),
        ({"level": "99%"}, lambda **numbers: desk_var(**numbers, level=0.99)),
        ({"measure": "es"}, desk_es),
        ({"measure": "mean"}, lambda controls, errors: 5 * errors * (1 + 2 * controls)),
        ({"do": {"controls": "yes"}}, lambda controls, errors: desk_var(1, errors)),
    ],
)
def test_effects_are_shapley_values(how, figure):
    result = cr.compare(desk(**WAS), desk(**NOW), **how)
    assert (result.old, result.new) == pytest.approx((figure(**WAS), figure(**NOW)), rel=1e-3)
    assert effects(result) == pytest.approx(shapley(figure, WAS, NOW), rel=1e-3, abs=1e-6)
    assert sum(effects(result).values()) == pytest.approx(result.new - result.old, rel=1e-12)
    assert words(result) == ["errors: average loss from 2 to 2.5", "controls: chance of yes from 10% to 20%"]


def test_a_driver_as_the_target():
    result = cr.compare(desk(**WAS), desk(**NOW), target="controls=yes")
    assert effects(result) == pytest.approx({"controls": 0.1})
    assert "+10.00 points" in str(result)


def chain(**chances):
    """A fine of 1,000 comes only if every driver is `yes`, so that all changes interact."""
    fine = {"cases": [{"when": dict.fromkeys(chances, "yes"), "amount": 1000}, {"amount": 0}]}
    return cr.Model(drivers={name: coin(p) for name, p in chances.items()}, losses={"fine": fine})


def product_shapley(old, new):
    """Owen's integral along the diagonal, which Gauss-Legendre takes exactly."""
    nodes, weights = np.polynomial.legendre.leggauss(len(old))
    along = old + np.outer((nodes + 1) / 2, new - old)
    return (new - old) * (weights / 2 @ (along.prod(axis=1, keepdims=True) / along))


@pytest.mark.parametrize("count", [5, 10])
def test_few_changes_are_exact_and_many_are_sampled(count):
    old, new = np.linspace(0.6, 0.8, count), np.linspace(0.95, 0.72, count)
    result = means(*(chain(**{f"d{i}": float(p) for i, p in enumerate(ps)}) for ps in (old, new)))
    assert bool(result.orders) == (count > 8)
    for i, wanted in enumerate(1000 * product_shapley(old, new)):
        change = result.changes[f"d{i}"]
        assert abs(change.effect - wanted) <= 2 * change.error + 1e-9
        assert (0 < change.error < 0.02 * result.new) if result.orders else change.error == 0
    assert sum(effects(result).values()) == pytest.approx(1000 * (new.prod() - old.prod()))


def test_the_errors_of_sampled_orders_cover_the_truth():
    old, new = np.linspace(0.5, 0.9, 12), np.linspace(1.3, 0.7, 12)

    def figures(subsets):
        return [math.prod(new[i] if i in subset else old[i] for i in range(12)) for subset in subsets]

    found = [sampled_shares(12, figures, seed) for seed in range(50)]
    covered = [np.abs(shares.effects - product_shapley(old, new)) <= shares.errors for shares in found]
    assert 0.91 < np.mean(covered) < 0.99


def test_the_smaller_of_very_many_changes_count_as_one(monkeypatch):
    monkeypatch.setattr(walk, "MOST_APART", 4)
    monkeypatch.setattr(walk, "_KEPT_APART", 2)
    old, new = (cr.Model(losses={f"l{i}": {"amount": 1 + step * i} for i in range(1, 6)}) for step in (0, 1))
    found = {change.label: change.effect for change in means(old, new).changes.values()}
    assert found == pytest.approx({"3 other nodes together": 6, "l5": 5, "l4": 4})


def fine(when, amount=100):
    return {"cases": [{"when": when, "amount": amount}, {"amount": 0}]}


def groups(result):
    return {frozenset(change.nodes): change.effect for change in result.changes.values()}


def assert_groups(result, wanted):
    assert groups(result) == pytest.approx({frozenset(names.split()): effect for names, effect in wanted.items()})


def test_a_new_driver_counts_with_its_user_and_a_new_loss_stands_alone():
    old = cr.Model(drivers={"a": coin(0.1)}, losses={"fine": fine({"a": "yes"}), "rent": {"amount": 3}})
    new = cr.Model(
        drivers={"a": coin(0.3), "b": coin(0.5)},
        losses={"fine": fine({"a": "yes", "b": "yes"}), "theft": {"probability": 0.1, "severity": 70}},
    )
    both = shapley(lambda a, b: 100 * a * b, {"a": 0.1, "b": 1}, {"a": 0.3, "b": 0.5})
    wanted = {"a": both["a"], "b fine": both["b"], "theft": 7, "rent": -3}
    assert_groups(result := means(old, new), wanted)
    assert_groups(means(new, old), {names: -effect for names, effect in wanted.items()})
    assert "theft: a new loss (chance in a year 10% and size of a loss 70)" in words(result)
    assert "fine: now depends on b" in words(result)
    assert result.others == ()


def test_new_states_count_with_the_nodes_that_name_them():
    old = cr.Model(drivers={"a": coin(0.1)}, losses={"fine": fine({"a": "yes"}), "fee": fine({"a": "no"}, 10)})
    three = {"states": ["no", "some", "much"], "p": [0.7, 0.1, 0.2]}
    new = cr.Model(drivers={"a": three}, losses={"fine": fine({"a": "much"}), "fee": fine({"a": "no"}, 20)})
    wanted = shapley(lambda a, fee: 100 * a[0] + fee * a[1], {"a": (0.1, 0.9), "fee": 10}, {"a": (0.2, 0.7), "fee": 20})
    assert_groups(means(old, new), {"a fine": wanted["a"], "fee": wanted["fee"]})


def following(cause, if_yes, if_no):
    cases = [{"when": {cause: "yes"}, "p": [1 - if_yes, if_yes]}, {"p": [1 - if_no, if_no]}]
    return {"states": ["no", "yes"], "cases": cases}


def test_a_reversed_link_is_one_change():
    old = cr.Model(drivers={"a": coin(0.5), "b": following("a", 0.6, 0.2)}, losses={"fine": fine({"b": "yes"})})
    new = cr.Model(drivers={"a": following("b", 0.9, 0.1), "b": coin(0.1)}, losses={"fine": fine({"b": "yes"}, 200)})
    wanted = shapley(lambda b, size: b * size, {"b": 0.4, "size": 100}, {"b": 0.1, "size": 200})
    assert_groups(means(old, new), {"a b": wanted["b"], "fine": wanted["size"]})


def test_changes_count_as_one_where_the_evidence_is_impossible_between_them():
    def model(a, b):
        either = [{"when": {"a": "no", "b": "no"}, "p": [1, 0]}, {"p": [0, 1]}]
        drivers = {"a": coin(a), "b": coin(b), "alarm": {"states": ["no", "yes"], "cases": either}}
        return cr.Model(drivers=drivers, losses={"fine": fine({"a": "yes"})})

    assert_groups(means(model(0.5, 0), model(0, 0.5), given={"alarm": "yes"}), {"a b": -100})


def test_a_loss_that_moves_between_subtotals():
    losses = {name: {"amount": amount} for name, amount in (("x", 1), ("y", 2), ("z", 4))}
    old, new = (
        cr.Model(losses=losses, totals={"north": north, "south": south, "total": ["north", "south"]})
        for north, south in ((["x", "y"], ["z"]), (["x"], ["y", "z"]))
    )
    assert list(effects(means(old, new)).values()) == pytest.approx([0])
    assert sum(effects(means(old, new, target="south")).values()) == pytest.approx(2)


def test_insurance():
    def model(chance, cover):
        return cr.Model(drivers={"a": coin(chance)}, losses={"fine": fine({"a": "yes"}) | cover})

    result = means(model(0.1, {}), model(0.2, {"insurance": {"deductible": 10, "limit": 60}}))
    assert effects(result) == pytest.approx(
        shapley(lambda a, fine: a * fine, {"a": 0.1, "fine": 100}, {"a": 0.2, "fine": 40}), rel=1e-3
    )
    assert "fine: now insured" in words(result)


def test_a_shock_and_a_shared_policy():
    def model(storm, cover):
        return cr.Model(
            shocks={"storm": {"probability": 0.5, "hits": {"fine": storm}}},
            losses={"fine": {"probability": 0, "severity": 100}, "rent": {"amount": 5}},
            policies={"cover": {"covers": ["fine"], "limit": cover}},
        )

    old, new = {"storm": 0.4, "cover": 50}, {"storm": 0.8, "cover": 20}
    result = means(model(**old), model(**new), settings=cr.Settings(years=50_000))
    wanted = shapley(lambda storm, cover: 5 + 0.5 * storm * (100 - cover), old, new)
    assert effects(result) == pytest.approx(wanted, rel=0.03)


def test_a_move_within_the_noise_is_called_so():
    result = cr.compare(desk(), desk(errors=2.001), settings=cr.Settings(method="simulation", years=20_000))
    assert "within the noise of the simulation" in result.headline


def test_a_rate_that_is_a_formula():
    def model(times, size):
        loss = {"frequency": poisson(f"{times} * volume"), "severity": {"dist": "exponential", "mean": size}}
        return cr.Model(quantities={"volume": {"value": 4}}, losses={"errors": loss})

    assert effects(means(model(1, 2), model(1, 3))) == pytest.approx({"errors": 4})
    assert effects(result := means(model(1, 2), model(2, 2))) == pytest.approx({"errors": 8})
    assert "from '1 * volume' to '2 * volume'" in words(result)[0]


def test_an_overall_frequency_is_solved_again_in_each_mixture():
    def model(**numbers):
        specification = desk(**numbers).to_dict()
        specification["losses"]["errors"]["overall"] = True
        return cr.Model.from_dict(specification)

    assert effects(means(model(**WAS), model(**NOW))) == pytest.approx({"errors": 2.5, "controls": 0}, abs=1e-6)


def test_over_a_horizon():
    def model(control, fine_size):
        cases = [{"after": {"control": "yes"}, "p": [1 - control, control]}, {"p": [0.9, 0.1]}]
        driver = {"states": ["no", "yes"], "start": "yes", "cases": cases}
        return cr.Model(drivers={"control": driver}, losses={"fine": fine({"control": "yes"}, fine_size)})

    def mean(control, fine):
        step = np.array([[0.9, 0.1], [1 - control, control]])
        return fine * sum(np.linalg.matrix_power(step, year)[1, 1] for year in (1, 2, 3))

    result = means(model(0.5, 100).with_horizon(3), model(0.8, 120).with_horizon(3))
    wanted = shapley(mean, {"control": 0.5, "fine": 100}, {"control": 0.8, "fine": 120})
    assert effects(result) == pytest.approx(wanted)
    with pytest.raises(cr.InputError, match="different horizons"):
        cr.compare(model(0.5, 100), model(0.8, 120).with_horizon(3))


def test_a_copula_is_simulated_and_each_effect_has_its_error():
    def model(total, x):
        joined = {"of": ["x", "y"], "copula": {"type": "gaussian", "correlation": total}} if total else ["x", "y"]
        losses = {"x": {"amount": normal(100, x)}, "y": {"amount": normal(100, 10)}}
        return cr.Model(losses=losses, totals={"total": joined})

    def var(total, x):
        return 200 + stats.norm.ppf(0.999) * math.sqrt(x**2 + 100 + 2 * total * x * 10)

    old, new = {"total": 0, "x": 10}, {"total": 0.8, "x": 15}
    result = cr.compare(model(**old), model(**new), settings=cr.Settings(years=200_000))
    assert result.simulation.years == 200_000
    for name, wanted in shapley(var, old, new).items():
        assert abs(result.changes[name].effect - wanted) < 1.5 * result.changes[name].error < 2
    assert sum(effects(result).values()) == pytest.approx(result.new - result.old)


@pytest.mark.parametrize("count", [2, 6])
def test_the_errors_of_simulated_effects_cover_the_truth(count):
    """Each figure is a product, with noise that a repeat's mixtures share, and noise that each change brings."""
    old, new, covered = np.linspace(0.5, 0.9, count), np.linspace(1.3, 0.7, count), []
    rng, difference = np.random.default_rng(0), new.prod() - old.prod()

    def figures(noise, subsets):
        made = [np.isin(range(count), list(subset)) for subset in subsets]
        return [np.where(one, new, old).prod() + noise[-1] + noise[:-1] @ one for one in made]

    for seed in range(150):
        repeats = [partial(figures, rng.normal(0, 0.02, count + 1)) for _ in range(6)]
        shares = simulated_shares(count, repeats, seed, difference + rng.normal(0, 0.01), 0.0196)
        covered.append(np.abs(shares.effects - product_shapley(old, new)) <= shares.errors)
    assert np.mean(covered) > 0.93


def test_new_names_and_a_new_order_move_nothing_even_in_a_simulation():
    old = cr.load(ROOT / "tests/model/every_form.yaml")
    specification = old.to_dict()
    rename_nodes(specification, {name: f"new_{i}" for i, name in enumerate(sections_by_name(specification))})
    shuffled = {key: dict(reversed(v.items())) if isinstance(v, dict) else v for key, v in specification.items()}
    result = means(old, cr.Model.from_dict(shuffled), settings=cr.Settings(years=2000))
    assert (result.changes, result.old) == ({}, result.new)
    assert {one.kind for one in result.others} == {"renamed"}


def test_numbers_that_are_only_restated_move_nothing():
    rows = [{"when": {"a": "no"}, "p": {"yes": "20%", "no": "80%"}}, {"when": {"a": "yes"}, "p": [0.4, 0.6]}]
    effect = [{"when": {"b": "yes"}, "severity": 2}]
    old = cr.Model(
        drivers={"a": coin(0.5), "b": following("a", 0.6, 0.2)},
        losses={
            "fine": {"probability": 0.05, "severity": {"dist": "lognormal", "mu": 0, "sigma": 1}, "effects": effect}
        },
    )
    size = {"sigma": 1.0, "mu": 0, "dist": "lognormal"}
    new = cr.Model(
        drivers={"a": coin(0.5), "b": {"states": ["no", "yes"], "cases": rows}},
        losses={"fine": {"probability": "5%", "severity": size, "effects": [effect[0] | {"frequency": 1}]}},
    )
    result = cr.compare(old, new)
    assert (result.changes, result.old) == ({}, result.new)
    assert words(result) == [f"{name}: written another way, with the same meaning" for name in ("b", "fine")]
    assert "The two models are the same" in str(cr.compare(old, old))


def test_a_table_that_is_cut_another_way_is_told_by_its_rows():
    old, new = (
        cr.Model(drivers={"a": coin(0.5), "b": b | {"adverse": "yes"}}, losses={"fine": fine({"b": "yes"})})
        for b in (coin(0.2), following("a", 0.6, 0.2))
    )
    assert words(means(old, new)) == ["b: now depends on a", "b: chance of yes (when a is yes) from 20% to 60%"]


def test_a_logarithm_is_told_as_a_size():
    old, new = (cr.Model(losses={"fine": {"probability": 0.1, "severity": lognormal(mu, 1)}}) for mu in (0, 1))
    assert words(means(old, new)) == ["fine: typical loss from 1 to 2.718 (mu from 0 to 1)"]


def test_a_new_scale_is_converted():
    result = cr.compare(desk(**WAS, unit="EUR m"), desk(controls=0.2, errors=2500, unit="EUR k"))
    wanted = shapley(desk_var, WAS, NOW)
    assert result.old == pytest.approx(1000 * desk_var(**WAS), rel=1e-3)
    assert effects(result) == pytest.approx(
        {"unit": 1000 * wanted["errors"], "controls": 1000 * wanted["controls"]}, 1e-3
    )
    forgotten = means(desk(unit="EUR m"), desk(unit="EUR k"))
    assert (forgotten.old, forgotten.new, effects(forgotten)["unit"]) == pytest.approx((12_000, 12, -11_988))


def test_another_currency_is_refused_and_a_missing_unit_is_told():
    with pytest.raises(cr.InputError, match="'EUR m' and the new one in 'USD m'"):
        cr.compare(desk(unit="EUR m"), desk(unit="USD m"))
    assert "only one of the models states a unit" in means(desk(), desk(unit="USD m")).warnings[0]


def test_a_limit_moves_and_the_appetite_turns():
    def appetite(years):
        return {"appetite": {"board": {"label": "Board", "above": 40, "once_in_years": years}}}

    def limit(years):
        sound, weak = chance_above(40, 5, 2), chance_above(40, 15, 2)
        return (1 / years - sound) / (weak - sound)

    result = cr.compare(desk(**appetite(40)), desk(**appetite(100)))
    facts = result.to_dict()
    assert (facts["changes"], facts["old"]) == ({}, facts["new"])
    assert facts["limits"]["controls"] == {"old": pytest.approx(limit(40), rel=5e-3), "new": None}
    assert [facts["appetite"]["board"][end]["within"] for end in ("old", "new")] == [True, False]
    assert "The appetite held, and is now breached: 'Board'." in result.sections()[0]
    assert "from 40 to 100" in words(result)[0]
    over_years = cr.compare(desk(**appetite(40)).with_horizon(2), desk(**appetite(50)).with_horizon(2))
    assert over_years.to_dict()["limits"]["controls@2"] == pytest.approx({"old": limit(40), "new": limit(50)}, rel=5e-3)


def test_a_wider_doubt_moves_the_range_and_not_the_figure():
    old, new = (desk(errors={"best": 2, "between": ends}) for ends in ([1.6, 2.5], [1, 4]))
    result, var = cr.compare(old, new), desk_var(**WAS)
    assert result.changes == {}
    assert np.ravel(result.ranges) == pytest.approx([0.8 * var, 1.25 * var, 0.5 * var, 2 * var], rel=0.01)
    assert words(result) == ["errors: the range of 'average loss' is now 1 to 4, and was 1.6 to 2.5"]


def test_a_scenario_moves_only_the_figure_that_is_asked_under_it():
    old, new = (desk(scenarios={"hard": {"do": {"errors": {"frequency": times}}}}) for times in (2, 3))
    assert (means(old, new).changes, len(words(means(old, new)))) == ({}, 1)
    assert effects(means(old, new, scenario="hard")) == pytest.approx({"hard": 12})
    with pytest.raises(cr.InputError, match=r"in the old model.*no scenario 'hard'"):
        means(desk(), new, scenario="hard")


def test_an_infinite_figure_is_refused():
    with pytest.raises(cr.InputError, match="infinite"):
        means(case_model("infinite_mean"), case_model("infinite_mean"))


def test_the_command_follows_a_change_in_an_included_file(run, tmp_path):
    for folder, name in (("old", "desk"), ("new", "desk_later")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "desk.yaml").write_bytes((MODELS / f"{name}.yaml").read_bytes())
        (tmp_path / folder / "firm.yaml").write_text("include: [desk.yaml]\n")
    found = run("compare", tmp_path / "old/firm.yaml", tmp_path / "new/firm.yaml", "--json").json
    found = {name: change["effect"] for name, change in found["changes"].items()}
    assert found == pytest.approx(shapley(desk_var, WAS, NOW), rel=1e-3)


def test_the_waterfall_steps_from_the_old_figure_to_the_new():
    wanted, old, new = shapley(desk_var, WAS, NOW), desk_var(**WAS), desk_var(**NOW)
    bars = sorted(cr.compare(desk(**WAS), desk(**NOW)).plot().axes[0].patches, key=lambda bar: bar.get_y())
    spans = [end for bar in bars for end in (bar.get_x(), bar.get_x() + bar.get_width())]
    between = old + wanted["errors"]
    assert spans == pytest.approx([0, old, old, between, between, new, 0, new], rel=1e-3)


def test_a_changed_answer_is_told_once():
    def answered(**experts):
        return desk(errors={"experts": experts})

    (told,) = words(means(answered(Audit=2), answered(Audit=3)))
    assert told.endswith("from 2 to 3")
    (told,) = words(means(answered(Audit=2), answered(Legal=2)))
    assert "the answers on" in told


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ([0.4, 0.6], [0.1, 0.9], "backlog: chance of high (where it stands now) from 60% to 90%"),
        ("low", "high", "backlog: where it stands now from 'low' to 'high'"),
    ],
)
def test_a_start_is_told_as_it_was_asked(old, new, told):
    def starting(start):
        cases = [{"after": {"backlog": "high"}, "p": [0.5, 0.5]}, {"p": [0.9, 0.1]}]
        return cr.Model(
            drivers={"backlog": {"states": ["low", "high"], "adverse": ["high"], "start": start, "cases": cases}},
            losses={
                "fine": {"probability": 0.1, "severity": 1, "effects": [{"when": {"backlog": "high"}, "severity": 2}]}
            },
        )

    assert words(means(starting(old), starting(new))) == [told]
