"""A program written against a release keeps working: each flag, argument, JSON key and route that it had is here."""

import json
import re

import pytest

from tests import interface

PINS = {path.stem: json.loads(path.read_text()) for path in sorted(interface.RELEASED.glob("interface_*.json"))}
DRAFTED_SIZE = re.compile(r"/model/losses/[^/]+/severity/(dist|mu|sigma)")
"""A draft's `model` is a model file, in any of its forms. Its placeholder sizes are stated in people's words."""
each_release = pytest.mark.parametrize("pinned", PINS.values(), ids=PINS)


def assert_calls_fit(pinned, today):
    for name, was in pinned.items():
        assert today[name]["arguments"][: len(was["arguments"])] == was["arguments"], name
        assert set(was["options"]) <= set(today[name]["options"]), name
        assert set(today[name]["required"]) <= set(was["required"]), name


@each_release
@pytest.mark.parametrize("part", ["flags", "signatures"])
def test_calls_still_fit(pinned, part):
    assert_calls_fit(pinned[part], getattr(interface, part)())


@each_release
def test_json_keys_remain(pinned, tmp_path):
    interface.lay_out_case(tmp_path)
    for command, keys in pinned["json"].items():
        missing = set(keys) - set(interface.json_keys(command, tmp_path))
        assert {key for key in missing if not DRAFTED_SIZE.fullmatch(key)} == set(), command


@each_release
def test_routes_remain(pinned, tmp_path):
    interface.lay_out_case(tmp_path)
    assert_calls_fit(pinned.get("requests", {}), interface.route_fields(tmp_path))
    today = interface.route_keys(tmp_path)
    for route, keys in pinned["routes"].items():
        assert set(keys) - set(today[route]) == set(), route
