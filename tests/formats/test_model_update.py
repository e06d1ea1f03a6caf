import math
import re
import warnings

import pytest

import causalrisk as cr
from causalrisk.formats.model_update import changed_text
from tests.support import PAYMENTS_FILE, lognormal, poisson

NEW = {"frequency": poisson(3), "severity": lognormal(0, 1), "note": "fitted: 1"}


@pytest.mark.parametrize(
    "text",
    [
        PAYMENTS_FILE.read_text().replace("  fraud:", "  Fraud:").replace("fraud, fine", "Fraud, fine"),
        "losses: {fraud: {probability: 0.1, severity: 5, label: x}}  # one line\n",
        "# top\nlosses:\n    fraud:   # é 😀\n        amount:  # why\n            dist: gamma  # inner\n            "
        "shape: 1\n            scale: 2\n        placeholder: true # todo\n# end",
        "losses:\n  fraud: {\n    severity: 5,  # big\n    probability: 0.1\n  }\n",
    ],
)
def test_an_update_keeps_every_comment(tmp_path, text):
    (path := tmp_path / "m.yaml").write_bytes(text.replace("\n", "\r\n").encode())
    cr.save_losses(cr.Model(losses={"fraud": NEW, "new: one": NEW}), path, same_unit=True)
    model = cr.load(path)
    losses = {name.lower(): node for name, node in model.to_dict()["losses"].items()}
    assert NEW.items() <= losses["fraud"].items()
    assert "new: one" in model.totals["total"].parents
    assert sorted(re.findall("#.*", path.read_text(encoding="utf-8"))) == sorted(re.findall("#.*", text))
    assert path.read_bytes().count(b"\n") == path.read_bytes().count(b"\r\n")


def test_a_model_in_millions_asks_for_the_divisor(tmp_path):
    (path := tmp_path / "m.yaml").write_text(PAYMENTS_FILE.read_text())
    with pytest.raises(cr.InputError, match="divide_by"):
        cr.save_losses(cr.Model(losses={"fraud": NEW}), path)
    assert path.read_text() == PAYMENTS_FILE.read_text()


def test_a_change_does_not_reach_other_nodes_through_an_alias():
    text = changed_text("losses:\n  a: &same {amount: 1}\n  b: *same\n", "m.yaml", [(("losses", "a", "amount"), 2)])
    assert text == "losses:\n  a: &same {amount: 2}\n  b: {amount: 1}\n"


def test_units_that_disagree_are_not_mixed(tmp_path):
    (path := tmp_path / "m.yaml").write_text("unit: EUR m\nlosses: {fraud: {amount: 1}}\n")
    with pytest.raises(cr.InputError, match="one currency"):
        cr.save_losses(cr.Model(unit="USD m", losses={"fraud": NEW}), path, same_unit=True)
    with pytest.warns(match="these losses are in EUR k"):
        cr.save_losses(cr.Model(unit="EUR k", losses={"fraud": NEW}), path, same_unit=True)
    cr.save_losses(cr.Model(unit="EUR millions", losses={"fraud": NEW}), path)


def test_a_unit_that_cannot_be_read_is_not_taken_for_euros(tmp_path):
    cr.save(cr.Model(unit="EUR miljoenen", losses={"a": {"amount": 1}}), tmp_path / "m.yaml")
    with pytest.raises(cr.InputError, match="is in EUR miljoenen"):
        cr.save_losses(cr.Model(unit="EUR", losses={"a": {"amount": 2e6}}), tmp_path / "m.yaml")


@pytest.mark.parametrize(
    ("overall", "scaled", "warns"), [(True, "frequency", False), (True, "severity", True), (False, "frequency", True)]
)
def test_kept_effects_are_warned_of_where_they_would_count_twice(tmp_path, overall, scaled, warns):
    old = {**NEW, "frequency": poisson(1), "overall": overall, "effects": [{"when": {"control": "weak"}, scaled: 4}]}
    control = {"states": ["sound", "weak"], "p": [0.8, 0.2]}
    cr.save(cr.Model(drivers={"control": control}, losses={"fraud": old}), path := tmp_path / "m.yaml")
    with warnings.catch_warnings(record=True, action="always") as caught:
        cr.save_losses(cr.Model(losses={"fraud": NEW}), path, same_unit=True)
    assert any("check the base" in str(one.message) for one in caught) == warns
    fitted_mean = 3 * math.exp(0.5)
    assert cr.assess(cr.load(path)).losses["fraud"].mean == pytest.approx(fitted_mean * (1.6 if warns else 1))
