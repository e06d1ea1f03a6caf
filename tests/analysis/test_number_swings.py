import pytest
from matplotlib.text import Text

import causalrisk as cr

LOSS = {
    "probability": {"best": 0.2, "between": [0.1, 0.6]},
    "severity": {"dist": "exponential", "mean": {"experts": {"A": 2, "B": 4}}},
}


def test_the_swing_is_the_figures_move_across_the_range():
    result = cr.sensitivity(cr.Model(losses={"x": LOSS}), numbers=True, measure="mean")
    chance, size = (result.to_dict()["numbers"][f"losses.x.{key}"] for key in ("probability", "severity.mean"))
    assert chance["figures"] == pytest.approx([0.1 * 3, 0.6 * 3])
    assert (chance["swing"], size["swing"]) == pytest.approx((0.5 * 3, 0.2 * (4 - 2)))
    assert (list(result.swings), size["between"]) == (["losses.x.probability", "losses.x.severity.mean"], [2, 4])
    assert "losses.x.probability: 0.1 to 0.6" in str(result)
    assert [text.get_text() for text in result.plot().axes[0].texts] == ["at 0.1", "at 0.6", "at 2", "at 4"]


def test_an_end_that_makes_no_model_has_no_swing():
    model = cr.Model(losses={"x": LOSS | {"effects": [{"frequency": 2}]}})
    numbers = cr.sensitivity(model, numbers=True, measure="mean").to_dict()["numbers"]
    assert numbers["losses.x.probability"]["figures"] == [pytest.approx(0.1 * 2 * 3), None]
    assert numbers["losses.x.probability"]["swing"] is None
    assert "swing" not in numbers["losses.x.effects.0.frequency"]


def test_a_lone_answer_has_no_range_and_so_no_swing():
    lone = {"dist": "exponential", "mean": {"experts": {"A": 2}}}
    result = cr.sensitivity(cr.Model(losses={"x": LOSS | {"severity": lone}}), numbers=True, measure="mean")
    assert list(result.swings) == ["losses.x.probability"]
    assert result.numbers["losses.x.severity.mean"].elasticity == pytest.approx(1, rel=1e-3)
    assert "may matter as much" in " ".join(str(result).split())
    result = cr.sensitivity(
        cr.Model(losses={"x": {"probability": 0.2, "severity": lone}}), numbers=True, measure="mean"
    )
    assert "range" not in str(result)
    assert [text.get_text() for text in result.plot().axes[0].texts] == ["+1.00%"] * 2


def test_the_title_and_long_labels_stay_within_the_figure():
    name = "payment_errors_of_the_wholesale_bank"
    figure = cr.sensitivity(cr.Model(losses={name: LOSS}), numbers=True, measure="mean", target=name).plot()
    for text in figure.findobj(Text):
        if "payment" in text.get_text():
            assert 0 <= text.get_window_extent().x0 < text.get_window_extent().x1 <= figure.bbox.width
