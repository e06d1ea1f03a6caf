"""An edited number is read, and answered, as if the whole model were new."""

from pathlib import Path

import pytest

import causalrisk as cr
from causalrisk import cache
from causalrisk.engine.factors.network import network_of
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.renumber import set_numbers

POWER = {"states": ["on", "off"], "p": [0.9, 0.1]}
EFFECT = {"when": {"power": "off"}, "frequency": 4}
OUTAGE = {"frequency": {"dist": "poisson", "rate": 2}, "severity": 3, "effects": [EFFECT]}
SMALL = {"drivers": {"power": POWER}, "losses": {"outage": OUTAGE, "fine": {"probability": 0.1, "severity": 20}}}


def read_in_full(model, values):
    specification = model.to_dict()
    set_numbers(specification, values)
    return cr.Model.from_dict(specification)


def outcome(edit, model, values):
    try:
        edited = edit(model, values)
    except cr.InputError as error:
        return str(error)
    return edited.to_dict(), edited.warnings, edited._bounds, [repr(getattr(edited, name)) for name in SECTIONS]


@pytest.mark.filterwarnings("ignore")
def test_an_edit_equals_a_full_reading_faults_included():
    model = cr.load(Path(__file__).with_name("every_form.yaml"))
    for index, (path, value) in enumerate(model.numbers().items()):
        values = {path: (0.97 * value, -1, 0, 1e6)[index % 4]}
        assert outcome(cr.Model.with_numbers, model, values) == outcome(read_in_full, model, values), values


def test_an_untouched_node_still_warns():
    model = cr.Model.from_dict(SMALL | {"drivers": {"power": POWER | {"p": [0.9, 0.09]}}})
    assert "rescaled" in model.with_numbers({"losses.fine.severity": 30}).warnings[0]


def test_only_the_touched_factor_is_built_again():
    model = cr.Model.from_dict(SMALL)
    networks = [network_of(one) for one in (model, model.with_numbers({"losses.fine.severity": 30}))]
    before, after = (network.losses("net", 1e-4) for network in networks)
    assert after["outage"] is before["outage"]
    assert networks[0].tables[0].base is networks[1].tables[0].base is not None
    assert (*before["fine"].means, *after["fine"].means) == pytest.approx((0.1 * 20, 0.1 * 30))


def test_a_shared_part_is_charged_once_and_until_its_last_holder_goes(monkeypatch):
    part = bytes(2**20)
    cr.clear_cache()
    for key in "ab":
        cache.remember(key, lambda: [part], parts=list)
    assert len(part) < cache.bytes_held() < 2 * len(part)
    monkeypatch.setattr(cache, "BUDGET", len(part))
    cache.remember("c", list)
    assert 0 < cache.bytes_held() < len(part)
