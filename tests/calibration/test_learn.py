import numpy as np
import pandas as pd
import pytest

import causalrisk as cr
from causalrisk.engine.factors.driver_tables import full_table
from tests.support import coin


def chain(a=0.3, b=(0.2, 0.7), c=(0.1, 0.5, 0.4, 0.9), d=(0.15, 0.8), d_on="c"):
    def cases(rows, *parents):
        whens = [
            dict(zip(parents, np.array(["no", "yes"])[list(at)], strict=True)) for at in np.ndindex(*[2] * len(parents))
        ]
        return {
            "states": ["no", "yes"],
            "cases": [{"when": w, "p": [1 - p, p]} for w, p in zip(whens, rows, strict=True)],
        }

    return cr.Model(drivers={"a": coin(a), "b": cases(b, "a"), "c": cases(c, "b", "a"), "d": cases(d, d_on)})


VAGUE = chain(0.5, (0.5, 0.5), (0.5,) * 4, (0.5, 0.5))


def test_complete_data_gives_pgmpys_bayesian_estimate():
    from pgmpy.parameter_estimator import DiscreteBayesianEstimator

    data, prior = cr.simulate(chain(a=0.6), years=60).to_frame(), chain()
    learnt = cr.to_pgmpy(cr.learn(prior, data, prior_weight=7).model)
    network = cr.to_pgmpy(prior)
    pseudo = {name: 7 * network.get_cpds(name).get_values() for name in "abcd"}
    network.fit(data.astype(str), DiscreteBayesianEstimator(prior_type="dirichlet", pseudo_counts=pseudo))
    for name in "abd":  # pgmpy sorts the parents of c
        assert learnt.get_cpds(name).get_values() == pytest.approx(network.get_cpds(name).get_values(), abs=1e-7)


def test_known_tables_come_back_with_a_third_of_the_values_missing():
    data = cr.simulate(chain(), years=30_000).to_frame()
    result = cr.learn(VAGUE, data.mask(np.random.default_rng(1).random(data.shape) < 1 / 3))
    assert result.missing == pytest.approx(1 / 3, abs=0.01)
    for name in "abcd":
        assert full_table(result.model, name).chances == pytest.approx(full_table(chain(), name).chances, abs=0.03)
    assert not result.structure.rejected


def test_values_missing_for_a_reason_do_not_bias_the_tables():
    """Leaving out the incomplete rows would put the chance of a at 0.3 × 0.3 / 0.65 = 0.14."""
    data = cr.simulate(chain(), years=20_000).to_frame()
    data.loc[(data.b == "yes") & (np.arange(len(data)) % 10 > 0), "a"] = None
    assert cr.assess(cr.learn(VAGUE, data).model).drivers["a"]["yes"] == pytest.approx(0.3, abs=0.015)


def test_a_state_that_the_data_never_shows_keeps_its_share_of_the_prior():
    model = cr.Model(drivers={"a": {"states": ["ok", "rare", "never"], "p": [0.98, 0.02, 0]}, "b": coin(0.4)})
    result = cr.learn(model, pd.DataFrame({"a": ["ok"] * 30}), prior_weight=10)
    found = cr.assess(result.model).drivers
    assert found["a"] == pytest.approx({"ok": 39.8 / 40, "rare": 0.2 / 40, "never": 0})
    assert found["b"]["yes"] == pytest.approx(0.4)


def test_what_the_expert_ruled_out_opens_only_if_the_data_insists():
    model = chain(b=(0, 0.7), d=(0, 1))
    data = pd.DataFrame(
        {"a": ["no", None, "yes"], "b": ["yes", "yes", None], "c": [None] * 2 + ["no"], "d": ["yes", "no", None]}
    )
    result = cr.learn(model, data)
    assert full_table(result.model, "d").chances.tolist() == [[1, 0], [0, 1]]
    assert full_table(result.model, "b").chances[0, 1] > 0.05
    assert "the data shows b = yes when a = no, which the model ruled out" in " ".join(result.warnings)


def test_a_wrong_link_is_found():
    structure = cr.learn(chain(d_on="a"), cr.simulate(chain(), years=3000).to_frame()).structure
    assert set(structure.rejected[0].drivers) == {"c", "d"}
    structure = cr.learn(chain(), cr.simulate(chain(d=(0.5, 0.5)), years=3000).to_frame()).structure
    assert [link.drivers for link in structure.unsupported] == [("c", "d")]


def test_from_simulate_to_learn_on_the_command_line(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (model := tmp_path / "m.yaml").write_text("# ours\ndrivers:\n  a: {states: ['-1', None], p: [0.5, 0.5]}\n")
    assert run("simulate", model, "--years", "90", "--do", "a=-1", "-o", "years.csv").code == 0
    assert run("learn", model, "years.csv", "-o", model, "--force", "--json").json["moves"]["a"]["after"] == 0.95
    assert model.read_text().startswith("# ours\n")
    (tmp_path / "bad.csv").write_text("a\nNone\nNome\n")
    assert "bad.csv:3: 'Nome' is not a state of 'a'. Did you mean 'None'?" in run("learn", model, "bad.csv").err


def test_simulated_years_follow_the_evidence():
    years = cr.simulate(chain(), years=20_000, given={"b": "yes"}).to_frame()
    assert set(years.b) == {"yes"}
    assert (years.a == "yes").mean() == pytest.approx(0.21 / 0.35, abs=0.012)


def test_a_driver_as_the_target():
    found = cr.reverse_stress(chain(), target="b=yes")
    assert (found.probability, found.after["a"]["yes"]) == pytest.approx((0.35, 0.6))
    swings = cr.sensitivity(chain(), target="b=yes", imposed=True).tornado
    assert swings["a"].states == pytest.approx({"no": 0.2, "yes": 0.7})
    assert swings["d"].size == 0

    def entropy(p):
        return -p * np.log2(p) - (1 - p) * np.log2(1 - p)

    information = cr.sensitivity(chain(), target="b").information["a"].mutual_information
    assert information == pytest.approx(entropy(0.35) - 0.7 * entropy(0.2) - 0.3 * entropy(0.7))
    with pytest.raises(cr.InputError, match="Name a state of it, such as b=no"):
        cr.reverse_stress(chain(), target="b")


def test_a_row_that_shows_no_driver_is_no_observation(tmp_path):
    (tmp_path / "years.csv").write_text("year,power\n2021,on\n2022,\n2023,off\n2024,?\n")
    model = cr.Model(drivers={"power": {"states": ["on", "off"], "p": [0.9, 0.1]}})
    result = cr.learn(model, tmp_path / "years.csv")
    assert (result.rows, result.missing, result.rounds) == (2, 0, 0)
    assert cr.assess(result.model).drivers["power"]["off"] == pytest.approx((1 + 1) / (10 + 2))
