import io

import pytest

import causalrisk as cr
from tests.support import PAYMENTS_FILE, case_model, coin


@pytest.mark.parametrize(
    "ask", [cr.assess, cr.stress, cr.reverse_stress, cr.risk_limits, cr.sensitivity, cr.mitigate, cr.allocate]
)
def test_each_figure_has_a_title_and_marks(ask):
    axes = ask(cr.load(PAYMENTS_FILE)).plot().axes[0]
    assert axes.get_title("left")
    assert axes.lines or axes.patches


def test_bars_show_the_results_numbers():
    result = cr.reverse_stress(case_model("signed"), tail=0.1)
    widths = [bar.get_width() for bar in result.plot().axes[0].patches]
    assert widths == pytest.approx(
        [result.opposite.drivers["controls"]["weak"], 0.13, result.after["controls"]["weak"]]
    )


def test_a_name_is_never_a_formula():
    figure = cr.assess(cr.Model(drivers={r"$\nonsense$": coin(0.5)})).plot()
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_yticklabels()[0].get_text() == r"$\nonsense$ = no"
