"""How hard the engine tries."""

from dataclasses import dataclass, replace

from causalrisk.errors import InputError, suggest
from causalrisk.model.arguments import real_number, whole_number

MAX_WORK = 2e10
"""Multiplications in one pass, beyond which simulation is quicker."""
BINNED_TOLERANCE = 0.01
"""What figures that rest on binned quantities are held to."""
METHODS = ("auto", "exact", "simulation")
VARIANT_PRECISION = 0.05
"""Enough to rank the variants of a model, for a twenty-fifth of the years that 1% takes."""
_NUMBERS = {
    **dict.fromkeys(("tolerance", "memory_gb", "precision"), real_number),
    **dict.fromkeys(("years", "max_years", "seed", "workers"), whole_number),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How hard the engine tries. A number may be of any numeric type, or text such as ``"1%"``.

    Parameters
    ----------
    method : {"auto", "exact", "simulation"}, default "auto"
        `auto` is exact where it can be, and else simulates with a notice. `exact` refuses instead.
    tolerance : float or str, default 0.001
        The relative error that the exact engine refines its grids to.
    memory_gb : float, default 2
        What the exact engine may plan to use.
    years : int, optional
        Simulate just this many years. By default a simulation runs until it reaches `precision` or `max_years`.
    precision : float or str, optional
        Half the width of the 95% interval, relative for a VaR and absolute for a chance. By default 1%, and 5% for
        the analyses that simulate many variants.
    max_years : int, optional
        By default ten million, or fewer where each year has very many events.
    seed : int, default 0
        The seed of the random numbers.
    workers : int, optional
        Processes for long work. By default all cores, once the work proves long.
    scheduler : str, optional
        The address of a Dask scheduler to do long work instead.

    Examples
    --------
    >>> import causalrisk as cr
    >>> settings = cr.Settings(method="simulation", max_years=1e6, precision="2%")
    >>> settings.max_years, settings.precision
    (1000000, 0.02)
    """

    method: str = "auto"
    tolerance: float = 1e-3
    memory_gb: float = 2.0
    years: int | None = None
    precision: float | None = None
    max_years: int | None = None
    seed: int = 0
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        for name, read in _NUMBERS.items():
            if (value := getattr(self, name)) is not None or getattr(Settings, name) is not None:
                object.__setattr__(self, name, read(value, f"`{name}`"))
        if self.method not in METHODS:
            raise InputError(f"'{self.method}' is not a method. {suggest(self.method, METHODS)}")
        if not 1e-7 <= self.tolerance <= 0.1:
            raise InputError(
                f"a tolerance of {self.tolerance} is out of range. Give one from 1e-7 to 0.1, such as 0.001."
            )
        if not 0 < self.memory_gb < 1e6:
            raise InputError(f"a memory of {self.memory_gb} GB is out of range. Give one above 0, such as 2.")
        for years in (self.years, self.max_years):
            if years is not None and not 1 <= years <= 1e10:
                raise InputError(f"cannot simulate {years:,} years. Give from 1 to 10,000,000,000.")
        if self.precision is not None and not 5e-4 <= self.precision <= 0.5:
            raise InputError(
                f"a precision of {self.precision} is out of range. Give one from 0.0005 to 0.5, such as 1%."
            )
        if self.workers is not None and not 1 <= self.workers <= 512:
            raise InputError(f"cannot use {self.workers} workers. Give from 1 to 512.")
        if self.seed < 0:
            raise InputError(f"the seed {self.seed} is negative. Give 0 or more.")

    @property
    def memory(self) -> float:
        return self.memory_gb * 1e9


DEFAULT = Settings()


def for_variants(settings: Settings) -> Settings:
    return replace(settings, precision=settings.precision or VARIANT_PRECISION)


class NeedsSimulation(Exception):
    """The exact engine cannot answer this. The message says why."""


class OnlySimulated(NeedsSimulation):
    """The model asks for simulation, by a copula, shock or policy, so that it calls for no warning."""
