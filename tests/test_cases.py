"""The acceptance cases: published and independently computed answers, asked through the command line.

A case has `args`, and `expect`, a part of the JSON, or `refuse`, words of the error. With both, either will do. `warns`
lists words of a warning. A key that ends in # gives a length, and one that ends in ~ a value within a [low, high] pair.
"""

import json
import math

import pytest

from tests.support import CASES, shared_data

ALL = [case for suite in sorted(CASES.glob("*.json")) for case in json.loads(suite.read_text(encoding="utf-8"))]


def assert_holds(want, got, case):
    if isinstance(want, dict):
        for key, value in want.items():
            found = got[key.rstrip("#~")]
            if key.endswith("~"):
                assert found[0] <= value <= (found[1] or math.inf)
            else:
                assert_holds(value, len(found) if key.endswith("#") else found, case)
    elif isinstance(want, list):
        for one, found in zip(want, got, strict=True):
            assert_holds(one, found, case)
    elif isinstance(want, float):
        assert got == pytest.approx(want, rel=case.get("rel", 1e-9), abs=case.get("abs", 1e-12))
    else:
        assert got == want


@pytest.mark.parametrize("case", ALL, ids=lambda case: " ".join(case["args"]))
def test_case(case, run, monkeypatch):
    monkeypatch.chdir(CASES)
    arguments = [shared_data(a.removeprefix("../data/")) if a.startswith("../data/") else a for a in case["args"]]
    result = run(*arguments, "--json")
    if "refuse" in case and (result.code or "expect" not in case):
        assert result.code == 2
        assert all(word.lower() in result.err.lower() for word in case["refuse"])
    else:
        assert all(word.lower() in result.err.lower() for word in case.get("warns", ()))
        assert_holds(case["expect"], result.json, case)
