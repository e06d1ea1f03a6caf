"""The base of every answer."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from causalrisk.errors import CausalRiskError, as_notice, collecting_warnings, noting_warnings, warn
from causalrisk.results import digits
from causalrisk.results.tables import Section, Table, as_html, as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

P = ParamSpec("P")
R = TypeVar("R", bound="Result")


@dataclass(frozen=True)
class Simulation:
    years: int
    seed: int
    error: float | None
    """Half the width of the widest 95% interval of a VaR, relative to it."""

    def __str__(self) -> str:
        within = "" if not self.error else f" At 95% confidence, each VaR is good to {digits.error(self.error)}."
        return f"Simulated figures come from {self.years:,} simulated years (seed {self.seed}).{within}"


def widest(simulations: Iterable[Simulation | None]) -> Simulation | None:
    return max(filter(None, simulations), key=lambda found: found.error or 0, default=None)


@dataclass(frozen=True, repr=False)
class Result(ABC):
    """An answer. It prints as sentences and tables, and shows itself in a notebook.

    Attributes
    ----------
    warnings : tuple of Notice
        What to know before relying on it. Each is text with a `kind`.
    simulation : Simulation or None
        The `years`, `seed` and `error` of any simulated figures.
    """

    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    simulation: Simulation | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(dict.fromkeys(map(as_notice, self.warnings))))
        for message in self.warnings:
            warn(message)

    @abstractmethod
    def sections(self) -> list[Section]:
        """The finding first, then the tables behind it."""

    @abstractmethod
    def _facts(self) -> dict[str, Any]:
        """What `to_dict` holds besides the warnings."""

    def _main_table(self) -> Table:
        return next(part for part in self.sections() if isinstance(part, Table))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. An infinite figure is None."""
        simulation = {"simulation": asdict(self.simulation)} if self.simulation else {}
        return {key: _plain(value) for key, value in (self._facts() | simulation | {"warnings": self.warnings}).items()}

    def to_frame(self) -> "DataFrame":
        """The main table, with numbers as numbers."""
        from pandas import DataFrame

        table = self._main_table()
        return DataFrame(list(table.rows), columns=[column.heading for column in table.columns])

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. Several panels share its place. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that was drawn on.
        """
        from causalrisk.report.figures import figure_of

        return figure_of(self, ax)

    def _with_warnings(self) -> list[Section]:
        return [*(f"Warning: {message}" for message in self.warnings), *self.sections()]

    def __repr__(self) -> str:
        return as_text(self._with_warnings())

    def _repr_html_(self) -> str:
        return as_html(self._with_warnings())


def keeps_warnings(function: Callable[P, R]) -> Callable[P, R]:
    """A decorator: the result holds every warning that was raised on the way to it, and each is issued once."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        with noting_warnings() as raised:
            result = function(*args, **kwargs)
        with collecting_warnings():
            return replace(result, warnings=(*raised, *result.warnings))

    return call


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, str):
        return str(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float) and math.isnan(value):
        raise CausalRiskError("a figure could not be computed. Please report this, with the input that led to it.")
    return None if isinstance(value, float) and math.isinf(value) else value
