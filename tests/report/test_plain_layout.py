import itertools
import random
import sys

import numpy as np
import pytest

import causalrisk as cr
from causalrisk.report.layout import layered
from causalrisk.web import network_views as views


@pytest.fixture(autouse=True)
def without_graphlay(monkeypatch):
    monkeypatch.setitem(sys.modules, "graphlay", None)


@pytest.mark.parametrize("loops", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_arrows_join_their_boxes_and_pass_through_none(seed, loops):
    rng = random.Random(seed)
    sizes = {f"n{i}": (rng.uniform(40, 200), rng.uniform(30, 90)) for i in range(15)}
    arrows = rng.sample(list(itertools.product(sizes, sizes) if loops else itertools.combinations(sizes, 2)), 25)
    layout = layered(sizes, arrows)
    centre, half = {n: np.array(c) for n, c in layout.centres.items()}, {n: np.array(s) / 2 for n, s in sizes.items()}
    for name in sizes:
        assert (centre[name] - half[name] > -1e-6).all()
        assert (centre[name] + half[name] < np.array([layout.width, layout.height]) + 1e-6).all()
    for a, b in itertools.combinations(sizes, 2):
        assert (abs(centre[a] - centre[b]) > half[a] + half[b]).any()
    for (cause, effect), route in zip(arrows, layout.routes, strict=True):
        assert loops or centre[cause][0] < centre[effect][0]
        for name, end in ((cause, route[0]), (effect, route[-1])):
            assert abs(end[0] - centre[name][0]) == pytest.approx(half[name][0])
        points = np.concatenate([np.linspace(*ends, 20) for ends in itertools.pairwise(route)])
        assert not any((abs(points - centre[name]) < half[name] - 1e-6).all(axis=1).any() for name in sizes)


def test_a_map_is_drawn_and_the_page_has_its_network(tmp_path):
    (path := tmp_path / "loop.map").write_text("Work -> Errors: +\nErrors -> Work: +\nTraining -> Errors: -\n")
    texts = {text.get_text() for text in cr.analyse_map(cr.load_map(path)).plot().axes[0].texts}
    assert {"Work", "Errors", "Training"} <= texts
    outline = views.outline(cr.Model(losses={"drawn plainly": {"probability": 0.1, "severity": 1}}))
    assert "drawn plainly" in [node["name"] for node in outline["nodes"]]
