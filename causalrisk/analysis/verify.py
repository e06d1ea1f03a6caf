"""The exact engine beside the independent simulator, and beside pgmpy."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from functools import partial
from typing import Any, Literal

from causalrisk.analysis.arguments import LEVELS, Chance, checked_levels, checks_kinds, chosen_targets, main_target
from causalrisk.analysis.breach import breach_words, standing
from causalrisk.analysis.losses import LossResult, loss_results
from causalrisk.analysis.periods import loss_heading, outcomes
from causalrisk.analysis.provenance import in_unit, provenance
from causalrisk.analysis.second_engine import SecondOpinion, second_opinion
from causalrisk.engine import (
    DEFAULT,
    FIRST_YEARS,
    Settings,
    Situation,
    Sketch,
    are_compound,
    infer,
    panjer,
    single_loss,
)
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.horizon import shown_drivers
from causalrisk.model.model import Findings, evidence_of, has_copula, losses_in
from causalrisk.results import Column, Result, Section, Table, digits

_STANDARD_ERRORS = 4.0
"""Further apart than this, the methods disagree. By chance, one figure in 16,000 is."""
_DRIVERS_SHOWN = 3


@dataclass(frozen=True)
class Comparison:
    name: str
    figure: str
    exact: float
    simulated: float
    low: float
    high: float
    """The simulator's 95% interval."""
    agrees: bool | None
    """None where the tail is too heavy for the simulator to judge."""

    @property
    def is_var(self) -> bool:
        return self.figure.startswith("VaR")


@dataclass(frozen=True)
class Classical:
    """The VaR of one loss by the textbook methods. None where one does not apply."""

    name: str
    level: float
    exact: float
    panjer: float | None
    single_loss: float
    with_mean_correction: float | None


@dataclass(frozen=True, repr=False)
class Verification(Result):
    """The exact engine's figures beside those of the other methods.

    Attributes
    ----------
    agrees : bool
        False if the simulator or pgmpy disagrees on any figure, or if no VaR could be judged.
    verdict : {"agree", "disagree", "inconclusive"}
        The last where nothing disagrees, but the years were too few to judge any VaR.
    model : Model
    years, seed : int
        Those of the simulation.
    losses, drivers : sequence of Comparison
        Each has `name`, `figure`, `exact`, `simulated`, `low`, `high` and `agrees`.
    appetite : sequence of Comparison
        The chance of a breach, for each statement on one event.
    classical : sequence of Classical
        The VaR by Panjer's recursion and the single-loss approximation, where they apply.
    method : str
        How the figures under `exact` were reached. A copula, shock or policy has them simulated too.
    pgmpy : SecondOpinion
        Has `agrees`, a row for each state in `drivers`, and the reason for each driver in `not_checked`.
    """

    model: Model
    years: int
    seed: int
    losses: Sequence[Comparison]
    drivers: Sequence[Comparison]
    classical: Sequence[Classical]
    method: str
    pgmpy: SecondOpinion
    appetite: Sequence[Comparison] = ()

    @property
    def verdict(self) -> Literal["agree", "disagree", "inconclusive"]:
        if self.pgmpy.agrees is False or any(
            row.agrees is False for row in (*self.losses, *self.drivers, *self.appetite)
        ):
            return "disagree"
        return "inconclusive" if self._judged_no_var() else "agree"

    @property
    def agrees(self) -> bool:
        return self.verdict == "agree"

    @property
    def heading(self) -> str:
        return loss_heading(self.model, (row.name for row in self.losses))

    def _judged_no_var(self) -> bool:
        return bool(self.losses) and not any(row.agrees is not None for row in self.losses if row.is_var)

    def _findings(self) -> list[str]:
        """What the simulation found, and what it could not judge."""
        drawn = outcomes(self.model)
        both = (
            f"The exact engine and {self.years:,} simulated {drawn}"
            if self.method == "exact"
            else f"The assessment, itself simulated, and {self.years:,} {drawn} drawn event by event"
        )
        apart = [row for row in (*self.losses, *self.drivers, *self.appetite) if row.agrees is False]
        unjudged = [row for row in self.losses if row.agrees is None]
        judged = f"{len(self.losses) - len(unjudged)} of the {len(self.losses)} figures of {self.heading.lower()}"
        if apart:
            finding = f"{both} DISAGREE on {_named(apart)}. Do not rely on these figures."
        elif self._judged_no_var():
            finding = (
                f"NOT VERIFIED: {self.years:,} simulated {drawn} are too few to judge any VaR. They judge {judged}."
            )
        else:
            finding = f"{both} agree on {judged}." if unjudged else f"{both} agree."
        return [finding, f"Not judged: {_named(unjudged)}. Simulate more years."] if unjudged else [finding]

    def _facts(self) -> dict[str, Any]:
        rows = {"losses": [asdict(row) for row in self.losses], "drivers": [asdict(row) for row in self.drivers]}
        rows["appetite"] = [asdict(row) for row in self.appetite]
        rows["classical"] = [asdict(row) for row in self.classical]
        return {
            "unit": self.model.unit,
            "agrees": self.agrees,
            "verdict": self.verdict,
            "method": self.method,
            "years": self.years,
            "seed": self.seed,
            **rows,
            "pgmpy": self.pgmpy.facts(),
        }

    def sections(self) -> list[Section]:
        furthest = furthest_apart(self.drivers, _DRIVERS_SHOWN)
        first = "exact" if self.method == "exact" else "assessed"
        headings = ("exact", "Panjer's recursion", "single-loss approximation", "with mean correction")
        classical = Table(
            in_unit("VaR by the classical methods; the approximation needs a heavy tail and few events", self.model),
            [Column("loss"), Column("level"), *(Column(heading, "number") for heading in headings)],
            [[row.name, digits.level(row.level), *astuple(row)[2:]] for row in self.classical],
        )
        tables = [
            _table(in_unit(self.heading, self.model), ("loss", "figure", first), "number", self.losses),
            _table("Appetite on one event", ("statement", "breach", first), "chance", self.appetite),
            classical,
            _table(
                f"The driver states furthest apart, of {len(self.drivers)}",
                ("driver", "state", "exact"),
                "chance",
                furthest,
            ),
        ]
        tables.append(
            Table(
                "Where pgmpy disagrees",
                [Column("driver"), Column("state"), *(Column(h, "number") for h in ("exact", "pgmpy", "difference"))],
                [[r.name, r.state, r.exact, r.pgmpy, r.exact - r.pgmpy] for r in self.pgmpy.drivers if not r.agrees],
            )
        )
        ours, theirs = self._findings(), self.pgmpy.sentences()
        # The finding that leads must not be that all is well.
        verdicts = theirs + ours if self.pgmpy.agrees is False else ours + theirs
        return [
            *verdicts,
            *(table for table in tables if table.rows),
            "Low and high bound the simulator's 95% interval, so one exact figure in twenty falls just outside. "
            f"The methods disagree only past {_STANDARD_ERRORS:g} standard errors.",
        ]


def _named(rows: Iterable[Comparison]) -> str:
    return listing(f"{row.name} ({row.figure})" for row in rows)


def furthest_apart(drivers: Iterable[Comparison], count: int) -> list[Comparison]:
    return sorted(drivers, key=lambda row: (bool(row.agrees), -abs(row.exact - row.simulated)))[:count]


def _table(title: str, headings: tuple[str, str, str], kind: Any, rows: Sequence[Comparison]) -> Table:
    words = {True: "agree", False: "DISAGREE", None: "too few large years to judge"}
    columns = [
        *map(Column, headings[:2]),
        *(Column(h, kind) for h in (headings[2], "simulated", "low", "high")),
        Column("verdict"),
    ]
    return Table(
        title, columns, [[r.name, r.figure, r.exact, r.simulated, r.low, r.high, words[r.agrees]] for r in rows]
    )


@checks_kinds
def verify(
    model: Model,
    *,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | Iterable[str] | None = None,
    levels: Chance | Iterable[Chance] = LEVELS,
    settings: Settings = DEFAULT,
) -> Verification:
    """Check the figures against an independent simulation, and the drivers' chances against pgmpy too.

    Parameters
    ----------
    model : Model
    given, do : mapping, optional
        Findings and interventions, as for `assess`.
    scenario : str, optional
        A stored scenario, to which `given` and `do` add.
    target : str or iterable of str, optional
        The losses or totals to check. By default the main total.
    levels : float or iterable of float, optional
        The levels of the VaR and the shortfall.
    settings : Settings, optional
        Its `years` and `seed` steer the simulation.

    Returns
    -------
    Verification

    References
    ----------
    Shevchenko (2009), Implementing loss distribution approach for operational risk, section 5.

    Examples
    --------
    >>> result = cr.verify(cr.load("payments.yaml"), settings=cr.Settings(years=20_000))
    >>> result.agrees, result.pgmpy.agrees
    (True, True)
    """
    targets = chosen_targets(model, target, main_target(model))
    tied = model.shocks or model.policies or has_copula(model)
    settings = replace(settings, max_years=settings.max_years or FIRST_YEARS) if not settings.precision else settings
    evidence = evidence_of(model, given, do, scenario)
    situation = infer(model, evidence, replace(settings, method="auto" if tied else "exact", seed=settings.seed + 1))
    levels = checked_levels(levels)
    exact = loss_results(situation, targets, levels)
    simulated = infer(model, situation.evidence, replace(settings, method="simulation"))
    loss_results(simulated, targets, levels)
    losses = [row for name in targets for row in _compare_loss(exact[name], simulated.simulator.sketch(name))]
    drivers = list(_compare_drivers(situation, simulated))
    appetite = list(_compare_events(situation, simulated))
    classical = [row for name in targets for row in _classical(situation, exact[name])]
    found = provenance(situation)
    years = simulated.simulator.rounds.years
    second = second_opinion(situation, evidence)
    return Verification(
        model,
        years,
        settings.seed,
        losses,
        drivers,
        classical,
        found["method"],
        second,
        appetite,
        warnings=found["warnings"],
    )


def _classical(situation: Situation, loss: LossResult) -> Iterator[Classical]:
    names = losses_in(situation.model, loss.name)
    if len(names) == 1 and loss.method == "exact" and are_compound(compounds := situation.exact.compounds(names[0])):
        for q in loss.levels:
            yield Classical(loss.name, q, loss.var(q), panjer(compounds, q, loss.var(q)), *single_loss(compounds, q))


def _errors_allowed(is_exact: bool) -> float:
    """Two simulations each have an error."""
    return _STANDARD_ERRORS * (1 if is_exact else math.sqrt(2))


def _compare_loss(loss: LossResult, sketch: Sketch) -> Iterator[Comparison]:
    figures = [("mean", loss.mean, sketch.mean)]
    figures += [(f"VaR {digits.level(q)}", loss.var(q), partial(sketch.var, q)) for q in loss.levels]
    figures += [(f"shortfall {digits.level(q)}", loss.es(q), partial(sketch.es, q)) for q in loss.levels]
    for figure, exact, estimate in figures:
        if math.isfinite(exact):
            usual, wide = estimate(1.96), estimate(_errors_allowed(loss.method == "exact"))
            slack = (min(loss.error, 0.01) + 2.5e-4) * abs(exact)
            inside = bool(wide.low - slack <= exact <= wide.high + slack)
            judged = ((inside or wide.steady) and wide.high < math.inf) or exact < wide.low - slack
            yield Comparison(loss.name, figure, exact, usual.value, usual.low, usual.high, inside if judged else None)


def _compare_events(exact: Situation, simulated: Situation) -> Iterator[Comparison]:
    for name, statement in exact.model.appetite.items():
        if statement.breach.large_events():
            ours, seen = standing(exact, statement), standing(simulated, statement)
            half, years = seen.figure * seen.error, simulated.simulator.effective_years()
            error = max(half / 1.96, math.sqrt(ours.figure * (1 - ours.figure) / years))
            agrees = abs(ours.figure - seen.figure) <= _STANDARD_ERRORS * (error + 1 / years) + ours.error * ours.figure
            low, high = max(seen.figure - half, 0), min(seen.figure + half, 1)
            yield Comparison(name, breach_words(statement, exact.model), ours.figure, seen.figure, low, high, agrees)


def _compare_drivers(exact: Situation, simulated: Situation) -> Iterator[Comparison]:
    for name in shown_drivers(exact.model):
        driver, years = exact.model.drivers[name], simulated.simulator.effective_years()
        for state, p, seen in zip(
            driver.states, exact.posteriors[name].tolist(), simulated.posteriors[name].tolist(), strict=True
        ):
            error = simulated.simulator.standard_error(name, driver.states.index(state))
            agrees = (
                abs(p - seen)
                <= _errors_allowed(exact.is_exact) * max(error, math.sqrt(abs(p * (1 - p)) / years))
                + 4 / years
                + exact.error() * p
            )
            yield Comparison(
                name, state, p, seen, max(seen - 1.96 * error, 0), min(seen + 1.96 * error, 1), bool(agrees)
            )
