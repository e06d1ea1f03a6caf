"""An appetite statement's figure as watched drivers are imposed: surely for one pattern, or quickly for many."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from causalrisk.analysis.breach import Standing, figure_of, standing
from causalrisk.arrays import FloatArray
from causalrisk.engine import ImposedWeights, Options, Pattern, Situation, imposed_weights, imposing, infer
from causalrisk.errors import ImpossibleEvidence, InputError
from causalrisk.model.evidence import Evidence, SoftEvidence
from causalrisk.model.model import causes_of, respecified

_DECIDING, _GUIDING = 4, 16
"""A simulated pattern has this fraction of the statement's own years: for twice its error, or four times to guide."""
_FEWEST_YEARS = 50_000
"""Fewer years than this save no time worth their error."""
_IMPOSSIBLE = 1e-11
"""Evidence with this share of its largest weight is rounding, in a pattern that rules it out."""
_BEYOND_EXACT = ("shocks", "policies")
"""The sections of a model that only the simulator takes."""


@dataclass(frozen=True)
class Weights:
    """The figure is `figure / evidence`, and each is linear in the chances of any one driver."""

    figure: FloatArray
    evidence: FloatArray

    def ratio(self) -> FloatArray:
        """Minus infinity where the evidence is impossible, so that nothing is breached."""
        possible = ~(self.evidence <= _IMPOSSIBLE * np.fmax.reduce(self.evidence, axis=None))
        return np.asarray(
            np.divide(self.figure, self.evidence, out=np.full(self.figure.shape, -np.inf), where=possible)
        )


class Imposing:
    """`evidence` is what the user stated, and `situation` what `infer` made of it."""

    def __init__(self, situation: Situation, evidence: Evidence, standing: Standing, watched: Iterable[str]) -> None:
        self.situation, self.evidence, self.standing = situation, evidence, standing
        self.statement = statement = standing.statement
        model = situation.model
        self.ends = {finding.name for finding in (*statement.breach.given, *evidence.given)}
        self.ends |= {statement.target} if statement.target else set()
        bearing, soft = causes_of(model, self.ends), self._soft_findings(evidence)
        self.ends |= bearing & model.losses.keys()
        """What the figure is about or is given, with the losses that share their insurance."""
        known = {finding.name for finding in evidence.given} & situation.model.drivers.keys()
        self.held = soft | {name for name in known if np.count_nonzero(situation.posteriors[name]) == 1}
        """Drivers whose state or chances are given. What is known of them stands, so they are never imposed."""
        self.drivers = [name for name in watched if name in bearing and name not in self.held]
        """Those that can move the figure."""
        self.is_linear = not soft
        """Soft evidence is fitted afresh to each pattern. The quick figures hold its weights, so they only guide."""

    @staticmethod
    def _soft_findings(evidence: Evidence) -> set[str]:
        return {finding.name for finding in evidence.given if isinstance(finding, SoftEvidence)}

    @cached_property
    def is_exact(self) -> bool:
        if self.standing.breached:
            return self.standing.breached.is_exact
        target = self.statement.target or ""
        return self.situation.ask(lambda backend: (backend.means(target), backend is self.situation.exact)[1])

    def _years(self, fraction: int) -> int:
        own = _FEWEST_YEARS * _GUIDING if self.is_exact else self.situation.simulator.rounds.years
        return max(own // fraction, min(own, _FEWEST_YEARS))

    @cached_property
    def _related(self) -> Situation:
        """Simulated patterns all have the same years, so that chance alone makes few differences between them."""
        if self.is_exact:
            return self.situation
        settings = replace(self.situation.settings, years=self._years(_DECIDING))
        return Situation(self.situation.model, self.situation.evidence, settings)

    @cached_property
    def guide(self) -> "Imposing | None":
        """The same question on the exact engine, without copulas, shocks and shared policies. None if it cannot answer.

        Its figures are not the model's, but they have no noise, so they can tell a simulation which corner to try.
        """
        specification = {k: part for k, part in self.situation.model.to_dict().items() if k not in _BEYOND_EXACT}
        for total in specification.get("totals", {}).values():
            if isinstance(total, dict):
                total.pop("copula", None)
        try:
            settings = replace(self.situation.settings, method="exact", years=None)
            situation = infer(respecified(self.situation.model, specification), self.evidence, settings)
            guide = Imposing(situation, self.evidence, standing(situation, self.statement), ())
            guide.drivers = self.drivers
            return guide if guide.is_exact else None
        except InputError:
            return None

    @property
    def is_well_guided(self) -> bool:
        """A copula only joins losses that the guide has. A shock or a policy changes them, and what moves them."""
        return bool(self.guide) and not any(getattr(self.situation.model, key) for key in _BEYOND_EXACT)

    def figure(self, pattern: Pattern, at_most: bool = False) -> float:
        """As `--do` gives it. Minus infinity where the pattern rules out the evidence.

        With `at_most`, a simulated figure is the top of its 95% interval, so that chance seldom loosens a limit.
        """
        if not pattern:
            return self.standing.figure
        related = self._related
        try:
            situation = infer(related.model, imposing(self.evidence, pattern), related.settings, related)
        except ImpossibleEvidence:
            return -np.inf
        if self.is_exact or not at_most:
            return figure_of(situation, self.statement)
        found = standing(situation, self.statement)
        return found.figure + abs(found.figure) * min(found.error, 1.0) if found.figure else 0.0

    @cached_property
    def _weights(self) -> tuple[ImposedWeights, ImposedWeights | None]:
        years, mean_of = self._years(_GUIDING), self.statement.target if self.statement.on_mean else None
        figure = imposed_weights(self.standing.breached or self.situation, self.drivers, mean_of, years)
        return figure, imposed_weights(self.situation, self.drivers, None, years) if self.evidence.given else None

    def moves(self, pattern: Pattern) -> dict[str, Weights]:
        """For each driver: left alone, and then imposed in each state, the others as in the pattern."""
        figure, evidence = (weights.moves(pattern) if weights else {} for weights in self._weights)
        return {name: Weights(found, evidence.get(name, np.ones(len(found)))) for name, found in figure.items()}

    def quick_figure(self, pattern: Pattern) -> float:
        figure, evidence = (np.array([weights.weight(pattern) if weights else 1.0]) for weights in self._weights)
        return float(Weights(figure, evidence).ratio()[0])

    def table(self, options: Options) -> Weights | None:
        """For every combination of the options. None where there are too many."""
        of_figure, of_evidence = self._weights
        if (figure := of_figure.table(options)) is None:
            return None
        evidence = of_evidence.table(options) if of_evidence else np.ones(figure.shape)
        return None if evidence is None else Weights(figure, evidence)
