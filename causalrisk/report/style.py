"""The one style of all figures. Colours are safe for colour blindness, and never the only difference."""

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec, GridSpecBase
from matplotlib.ticker import FuncFormatter

from causalrisk.results import digits
from causalrisk.results.tables import printable

INK, MUTED, BASE = "#1c2733", "#5b6875", "#aab4be"
BLUE, RED, GREEN = "#0b62a4", "#c8480c", "#00805f"
SERIES = [(BLUE, "-"), (RED, "--"), (GREEN, "-."), ("#a2478b", ":"), ("#9a6b00", (0, (5, 1, 1, 1, 1, 1)))]
WIDTH, HEIGHT = 8.5, 4.2
MOST_ROWS = 15
_FRAME_HEIGHT, _ROW_HEIGHT = 1.5, 0.32
"""Inches for the title, axis and legend, and for a pair of labelled bars."""

STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name with dollar signs is text
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": BASE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 11,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e6eaee",
    "xtick.color": MUTED,
    "ytick.color": INK,
    "legend.frameon": False,
    "figure.dpi": 130,
    "svg.fonttype": "none",
    "svg.hashsalt": "causalrisk",
}

_CAPTION_SIZE, _LETTER_WIDTH = 9, 0.6
"""Points, and the mean width of a bold letter as a share of that."""
_TITLE_SLACK = 4
"""Letters, for the margins."""
PERCENT = FuncFormatter(lambda value, _: f"{100 * value:.6g}%")
AMOUNT = FuncFormatter(lambda value, _: f"{value:,.10g}" if abs(value) < 1e15 else digits.number(value))


def label(name: str, longest: int = 42) -> str:
    name = printable(name).replace("@last", " last year")
    return name if len(name) <= longest else name[: longest - 1] + "…"


def new_figure(height: float = HEIGHT, width: float = WIDTH) -> Figure:
    """A figure that needs no window, and that a notebook shows even if pyplot was never imported."""
    return _Figure(figsize=(width, height), layout="constrained")


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        import io

        self.savefig(picture := io.BytesIO(), format="png", dpi=110)
        return picture.getvalue()


def figure_around(axes: Axes) -> Figure:
    """The whole figure, also for axes in a subfigure."""
    return axes.figure.figure


def canvas(ax: Axes | None, height: float = HEIGHT, width: float = WIDTH) -> tuple[Figure, Axes]:
    """The caller's axes, or those of a new figure of this size."""
    axes = ax or new_figure(height, width).subplots()
    return figure_around(axes), axes


def panels(ax: Axes | None, rows: int, columns: int, height: float, width: float) -> tuple[Figure, list[list[Axes]]]:
    """A grid of axes in the place of the caller's, or in a new figure of this size."""
    if ax is None:
        figure = new_figure(height, width)
        return figure, figure.subplots(rows, columns, squeeze=False).tolist()
    ax.set_axis_off()
    gaps: dict[str, Any] = {} if figure_around(ax).get_layout_engine() else {"wspace": 0.4, "hspace": 0.6}
    if place := ax.get_subplotspec():
        grid: GridSpecBase = place.subgridspec(rows, columns, **gaps)
    else:
        box = ax.get_position()
        grid = GridSpec(rows, columns, left=box.x0, right=box.x1, bottom=box.y0, top=box.y1, **gaps)
    return figure_around(ax), [[ax.figure.add_subplot(grid[r, c]) for c in range(columns)] for r in range(rows)]


def wrap_captions(rows: Sequence[Sequence[Axes]]) -> None:
    """Break titles and x labels to the width of their panels, which in a caller's figure may be narrow."""
    for axes in itertools.chain(*rows):
        points = 72 * axes.bbox.width / axes.figure.dpi
        titles = {side: axes.get_title(cast(Any, side)) for side in ("left", "center")}
        letters = max(int(points / (_LETTER_WIDTH * _CAPTION_SIZE)), 10)
        for side, title in titles.items():
            axes.set_title(textwrap.fill(title, letters), loc=cast(Any, side), fontsize=_CAPTION_SIZE)
        axes.set_xlabel(textwrap.fill(axes.get_xlabel(), letters), fontsize=_CAPTION_SIZE)


def legend_below(axes: Axes, columns: int, side: str = "center") -> None:
    """In a caller's figure, whose margins are not ours, the legend stays within the axes."""
    if isinstance(axes.figure, _Figure):
        axes.figure.legend(loc=cast(Any, f"outside lower {side}"), ncols=columns)
    else:
        axes.legend(fontsize=8, frameon=True)


def placed(drawing: Figure, ax: Axes | None) -> Figure:
    """A diagram, whose boxes fit their text at one size only, goes onto the caller's axes as an image."""
    if ax is None:
        return drawing
    surface = FigureCanvasAgg(drawing)
    surface.draw()  # type: ignore[no-untyped-call]
    ax.imshow(surface.buffer_rgba())  # type: ignore[no-untyped-call]
    ax.set_axis_off()
    return figure_around(ax)


def row_axes(axes: Axes, names: Sequence[str], title: str) -> None:
    """Set up axes with a row for each name, the first on top."""
    axes.set_yticks(range(len(names)), [label(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0, pad=9)
    axes.grid(axis="y", visible=False)
    axes.set_title(title)


def rows_figure(names: Sequence[str], title: str, ax: Axes | None) -> tuple[Figure, Axes]:
    figure, axes = canvas(ax, _FRAME_HEIGHT + _ROW_HEIGHT * len(names))
    if ax is None:  # the title starts where the names end, and must stop at the figure's edge
        points = 72 * WIDTH - _LETTER_WIDTH * STYLE["font.size"] * max((len(label(name)) for name in names), default=0)
        letters = int(points / (_LETTER_WIDTH * STYLE["axes.titlesize"])) - _TITLE_SLACK
        title = "\n".join(textwrap.fill(line, letters) for line in title.splitlines())
    row_axes(axes, names, title)
    return figure, axes
