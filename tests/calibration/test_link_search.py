import logging
import subprocess
import sys
import warnings

import numpy as np
import pytest
from pytest import approx

import causalrisk as cr
from tests.calibration.test_learn import chain
from tests.support import coin


def years(model, count, seed=0):
    return cr.simulate(model, years=count, settings=cr.Settings(seed=seed)).to_frame()


def unlinked(model, *names):
    return cr.Model(drivers=model.to_dict()["drivers"] | {name: coin(0.5) for name in names})


def search(model, data):
    return cr.learn(model, data, suggest_links=True)


def pairs(result):
    return [(link.cause, link.effect) for link in result.suggested_links]


def test_a_removed_link_comes_back_with_the_gain_of_pgmpys_own_bic():
    from pgmpy.structure_score import BIC

    data, model = years(chain(), 2000), unlinked(chain(), "d")
    result, bic = search(model, data), BIC(data.astype(str))
    assert pairs(result) == [("c", "d")]
    gain = bic.local_score("d", ("c",)) - bic.local_score("d", ())
    assert result.to_dict()["suggested_links"] == [
        {"cause": "c", "effect": "d", "gain": approx(gain), "p_value": approx(0), "rows": 2000}
    ]
    assert "cannot tell a link's direction" in " ".join(str(result).split())
    assert not result.model.drivers["d"].parents


def test_two_removed_links_come_back():
    result = search(unlinked(chain(), "b", "d"), years(chain(), 3000))
    assert set(map(frozenset, pairs(result))) == {frozenset("ab"), frozenset("cd")}


@pytest.mark.parametrize("count", [40, 300, 5000])
def test_a_right_model_gets_no_link(count):
    result = search(chain(), years(chain(), count))
    assert pairs(result) == []
    assert "supports no further link" in " ".join(str(result).split())


def test_many_pairs_do_not_make_links_by_chance():
    """BIC alone takes a pair with a chance of 2% at 200 rows, and here are 190 pairs."""
    model = cr.Model(drivers={f"d{index}": coin(0.5) for index in range(20)})
    assert pairs(search(model, years(model, 200))) == []


def test_a_link_is_judged_on_the_rows_that_show_it():
    data = years(chain(), 3000)
    data = data.mask(np.random.default_rng(1).random(data.shape) < 0.3)
    data.loc[::2, "a"], data.loc[1::2, "b"] = None, None  # no row is complete
    result = search(unlinked(chain(), "d"), data)
    assert [(link.cause, link.effect, link.rows) for link in result.suggested_links] == [
        ("c", "d", len(data[["c", "d"]].dropna()))
    ]
    assert any("missing for a reason" in warning and warning.kind == "data" for warning in result.warnings)


def test_a_hidden_cause_does_not_pass_for_a_link():
    model = chain(d_on="a")
    result = search(model, years(model, 3000).drop(columns="a"))
    assert pairs(result) == []
    assert any("no link into" in warning for warning in result.warnings)


def test_no_link_closes_a_loop_through_a_hidden_driver():
    """The model has a -> b -> d, and b is not observed. So d -> a must not be offered, however well it scores."""
    drivers = chain().to_dict()["drivers"]
    model = cr.Model(drivers={"a": drivers["a"], "b": drivers["b"], "d": chain(d_on="b").to_dict()["drivers"]["d"]})
    assert pairs(search(model, years(model, 3000).drop(columns="b"))) == []


def test_too_few_rows_are_not_called_a_clean_bill():
    result = search(unlinked(chain(), "d"), years(chain(), 12))
    assert pairs(result) == []
    assert "says nothing" in " ".join(str(result).split())
    assert any("fewer than 20 rows" in warning for warning in result.warnings)


def test_nothing_is_searched_unless_asked():
    result = cr.learn(chain(), years(chain(), 50))
    assert result.suggested_links is None
    assert "suggested_links" not in result.to_dict()


def test_pgmpy_stays_silent(capfd, caplog):
    data = years(chain(), 500)
    with warnings.catch_warnings(), caplog.at_level(logging.INFO):
        warnings.simplefilter("error")
        assert pairs(search(unlinked(chain(), "d"), data))
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


def test_the_command_settles_a_tie_by_the_models_order(tmp_path):
    cr.save(cr.Model(drivers={"a": coin(0.5), "b": coin(0.5)}), tmp_path / "model.yaml")
    years(chain(), 500)[["b", "a"]].to_csv(tmp_path / "years.csv", index=False)
    command = [sys.executable, "-m", "causalrisk", "learn", "model.yaml", "years.csv", "--suggest-links", "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert '"cause":"a","effect":"b"' in "".join(done.stdout.split())
    assert "pgmpy" not in done.stderr
