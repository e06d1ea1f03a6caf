"""How each belief stands: the figure that the model gives for it, and whether that is near enough."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from causalrisk.engine import Measure, Settings, Situation, for_variants, infer
from causalrisk.errors import ImpossibleEvidence, Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import losses_in
from causalrisk.model.nodes import Belief
from causalrisk.model.spread import ENDS
from causalrisk.results import Column, Table, digits

NEAR = 0.02
"""A figure within this share of a belief meets it. People state two digits at most."""
_ROUNDING = 1e-9
"""What may be left of a figure that is 0."""


@dataclass(frozen=True)
class BeliefStanding:
    """One belief against the model. The figures are in its own terms: a value, a multiple, or years."""

    belief: Belief
    found: float | None
    """None where the model has no such figure, as when it rules out the evidence."""
    error: float = 0.0
    """Relative, of a simulated figure."""

    @property
    def wanted(self) -> float:
        return self.belief.wanted

    @property
    def between(self) -> tuple[float, float]:
        """What counts as met: the belief's 90% range, and never less than `NEAR` or the simulator's error."""
        belief, wanted = self.belief, self.wanted
        size = min(wanted, 1 - wanted) if is_chance(belief) else abs(wanted)
        slack = max(NEAR * size, self.error * abs(wanted)) or _ROUNDING
        low, high = belief.doubt.quantile(ENDS).tolist() if belief.doubt else (wanted, wanted)
        return min(low, wanted - slack), max(high, wanted + slack)

    @property
    def met(self) -> bool:
        low, high = self.between
        return self.found is not None and low <= self.found <= high

    def facts(self) -> dict[str, Any]:
        return {"wanted": self.wanted, "found": self.found, "met": self.met, "between": self.between}


def is_chance(belief: Belief) -> bool:
    """Whether the wanted value is itself a chance."""
    return bool(belief.event) and belief.form == "is"


def figure_in(situation: Situation, belief: Belief) -> tuple[float, float]:
    """The chance, count or mean that the belief is about, and its relative error."""
    target = belief.target or ""
    if belief.event:
        return Measure("probability", belief.name).of(situation)
    if belief.figure == "mean_of":
        figure = float(sum(situation.means(target).values()))
    else:
        counts = situation.events_and_means()
        figure = math.fsum(counts[loss][0] for loss in losses_in(situation.model, target))
    if situation.record.method == "exact" or not figure:
        return figure, 0.0
    return figure, situation.simulator.sketch(target).mean().relative_error


def standing_of(model: Model, belief: Belief, settings: Settings) -> BeliefStanding:
    settings = for_variants(settings)
    try:
        situation = infer(model, belief.evidence, settings)
    except ImpossibleEvidence:
        return BeliefStanding(belief, None)
    figure, error = figure_in(situation, belief)
    if belief.form == "once_in_years":
        return BeliefStanding(belief, 1 / figure if figure else math.inf, error)
    if belief.form == "is":
        return BeliefStanding(belief, figure, error)
    usual, its_error = figure_in(infer(model, Evidence(), settings, situation), belief)
    return BeliefStanding(belief, figure / usual if 0 < abs(usual) < math.inf else None, math.hypot(error, its_error))


def standings_of(model: Model, settings: Settings) -> dict[str, BeliefStanding]:
    return {name: standing_of(model, belief, settings) for name, belief in model.beliefs.items()}


def subject_of(belief: Belief) -> str:
    """Such as `events of errors, imposing controls = weak`."""
    what = f"{'events' if belief.figure == 'events_of' else 'mean'} of {belief.target}"
    if belief.event:
        what = " and ".join(finding.words for finding in belief.event.given)
    return f"{what}, {belief.evidence}" if belief.evidence else what


def value_words(belief: Belief, value: float | None, unit: str) -> str:
    if value is None:
        return "no figure"
    if belief.form == "times":
        return f"{digits.number(value, 3)} times"
    if belief.form == "once_in_years":
        return f"once in {digits.number(value, 3)} years" if math.isfinite(value) else "never"
    if belief.event:
        return digits.chance(value)
    return digits.amount(value, unit) if belief.figure == "mean_of" else f"{digits.number(value, 3)} a year"


def no_figure(belief: Belief) -> str:
    nothing = ", or has nothing to compare with" * (belief.form == "times")
    return f"The model rules out what it supposes{nothing}. Correct the belief or the model."


def unmet_warnings(standings: Mapping[str, BeliefStanding], unit: str) -> list[Notice]:
    """A placeholder is nobody's belief yet, so it brings none."""
    return [
        Notice(
            f"the belief '{name}' is not met: it says {value_words(s.belief, s.wanted, unit)}, and the model gives "
            f"{value_words(s.belief, s.found, unit)}. "
            + (no_figure(s.belief) if s.found is None else "`elicit tune` finds the numbers that would meet it."),
            "model",
        )
        for name, s in standings.items()
        if not s.met and not s.belief.placeholder
    ]


def beliefs_table(unit: str, columns: Mapping[str, Mapping[str, BeliefStanding]]) -> Table:
    """A column of figures under each heading. The last one is judged."""
    rows = [
        [
            s.belief.label or name,
            subject_of(s.belief),
            value_words(s.belief, s.wanted, unit),
            *(value_words(s.belief, column[name].found, unit) for column in columns.values()),
            "yes" if s.met else "no",
        ]
        for name, s in [*columns.values()][-1].items()
    ]
    return Table("Beliefs", [Column(heading) for heading in ("belief", "about", "wanted", *columns, "met")], rows)
