"""The figure of each kind of result."""

import base64
import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from causalrisk.errors import InputError, Notice, warn
from causalrisk.formats.files import FilePath, refuse_to_overwrite, write_file
from causalrisk.model.horizon import horizon_of
from causalrisk.report.style import STYLE
from causalrisk.results import Result

_NO_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None, "Creator": None}, "png": {}, "pdf": {"CreationDate": None}}
_ONE_AT_A_TIME = threading.RLock()
_DRAWN_BY = {
    "Assessment": "loss_figures.assessment",
    "RiskMap": "loss_figures.risk_map",
    "StressTest": "loss_figures.stress_test",
    "ReverseStressTest": "driver_figures.reverse_stress_test",
    "RiskLimits": "driver_figures.risk_limits",
    "NumberSensitivity": "number_figures.tornado",
    "Sensitivity": "priority_figures.tornado",
    "Comparison": "comparison_figure.waterfall",
    "Mitigation": "priority_figures.mitigation",
    "Allocation": "priority_figures.allocation",
    "Aggregation": "priority_figures.aggregation",
    "Monitoring": "monitoring_figure.monitoring",
    "Verification": "verification_figure.verification",
    "Backtest": "backtest_figure.backtest",
    "RegisterReport": "loss_data_figures.register",
    "Fit": "loss_data_figures.diagnostics",
    "MapAnalysis": "map_figures.cognitive_map",
    "MergedMap": "map_figures.saturation",
    "EmergingRisks": "tree_figure.cladogram",
    "Draft": "map_figures.draft",
    "ModelUpdate": "map_figures.draft",
}
_DRAWN_BY_YEAR = {
    "Assessment": "year_figures.assessment",
    "StressTest": "year_figures.stress_test",
    "ReverseStressTest": "year_figures.reverse_stress_test",
}
"""In their place, over a horizon of several years."""


def drawing(result: Result, ax: Axes | None = None) -> Callable[[Result], Figure]:
    """The function that draws this kind of result, in whatever style is in force."""
    if (kind := type(result).__name__) not in _DRAWN_BY:
        raise InputError("this result has no figure. Use its tables.")
    by_year = getattr(getattr(result, "base", result), "by_year", None) if kind in _DRAWN_BY_YEAR else None
    module, function = (_DRAWN_BY_YEAR if by_year and horizon_of(by_year.model) > 1 else _DRAWN_BY)[kind].split(".")
    return partial(getattr(import_module(f"causalrisk.report.{module}"), function), ax=ax)


def figure_of(result: Result, ax: Axes | None = None) -> Figure:
    draw = drawing(result, ax)
    if ax is None:
        return styled_figure(draw, result)
    if not isinstance(ax, Axes):
        raise InputError(f"`ax` needs one matplotlib Axes, and not {type(ax).__name__}. Give one, such as `axes[0]`.")
    others = set(ax.figure.axes) - {ax}
    with _styled():
        figure: Figure = draw(result)
    for axes in {ax, *ax.figure.axes} - others:  # the caller's axes were not made in our style
        for text in axes.findobj(Text):
            text.set_parse_math(False)
    return figure


def styled_figure(draw: Callable[[Any], Figure], subject: object) -> Figure:
    with _styled():
        figure = draw(subject)
        if any(axes.axison for axes in figure.axes):
            figure.draw_without_rendering()  # ticks are made late, and must be made in this style
    return figure


@contextmanager
def _styled() -> Iterator[None]:
    with _ONE_AT_A_TIME, rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def picture(figure: Figure, kind: str) -> bytes:
    with _styled():
        figure.savefig(data := io.BytesIO(), format=kind, dpi="figure", metadata=_NO_DATE[kind])
    return data.getvalue()


def svg_of(draw: Callable[[], Figure]) -> bytes:
    """A figure that nobody keeps is laid out once and drawn once, where `picture` of a `figure_of` draws it thrice."""
    with _styled(), rc_context({"text.hinting": "none"}):  # hinted text is narrower than a browser draws it
        figure = draw()
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        return picture(figure, "svg")


def image_address(svg: bytes) -> str:
    """As an image, an SVG can run nothing."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def save_figure(result: Result, path: FilePath, force: bool = False) -> None:
    if (kind := Path(path).suffix.lower()[1:]) not in _NO_DATE:
        raise InputError(f"{path}: a figure cannot be written with this ending. Use .svg, .png or .pdf.")
    refuse_to_overwrite(path, force)
    figure = figure_of(result)
    known = get_font(findfont(FontProperties())).get_charmap()
    if kind != "svg" and any(
        ord(c) not in known for text in figure.findobj(Text) for c in text.get_text() if c != "\n"
    ):
        words = f"{path}: the font lacks some letters in the names. Write .svg, which uses the viewer's fonts."
        warn(Notice(words, "output"))
    write_file(path, picture(figure, kind), force)
