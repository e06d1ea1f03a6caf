"""What the engine holds between questions stays within the cache's budget, and goes when it is cleared."""

import gc
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

import causalrisk as cr
from causalrisk import cache

BANK = Path(__file__).parents[1] / "cases" / "models" / "bank.yaml"
MIB = 2**20


def small_bank(variant):
    data = cr.load(BANK).to_dict()
    losses = dict(list(data["losses"].items())[:4])
    return {"drivers": data["drivers"]} | {"losses": losses, "title": f"variant {variant}"}


def formula(variant):
    amount = {"dist": "gamma", "shape": 2 + variant, "scale": 1}
    return {"quantities": {"a": {"value": amount}}, "losses": {"x": {"probability": 0.5, "severity": "a + 1"}}}


def traced():
    gc.collect()
    return tracemalloc.get_traced_memory()[0]


@pytest.mark.parametrize("variant", [small_bank, formula])
def test_dropped_models_stay_within_the_budget(variant, monkeypatch):
    monkeypatch.setattr(cache, "BUDGET", 6 * MIB)
    first, *variants = [variant(number) for number in range(5)]
    cr.assess(cr.Model.from_dict(first))  # loads the modules
    cr.clear_cache()
    tracemalloc.start()
    try:
        for data in variants:
            cr.assess(cr.Model.from_dict(data))
        held = traced()
        assert MIB < held <= cache.BUDGET
        cr.clear_cache()
        assert traced() < held / 20
    finally:
        tracemalloc.stop()


def test_importing_the_engine_allocates_no_arrays():
    script = """
import tracemalloc, numpy, scipy.special
tracemalloc.start()
import causalrisk.engine.factors.network
held, peak = tracemalloc.get_traced_memory()
print(peak - held)
"""
    assert int(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout) < 5 * MIB
