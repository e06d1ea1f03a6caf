"""Every question that a report asks, asked once for both of its parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar

from causalrisk.analysis.allocate import Allocation, allocate
from causalrisk.analysis.assess import assessment
from causalrisk.analysis.assess_result import Assessment
from causalrisk.analysis.beliefs import BeliefStanding, standings_of
from causalrisk.analysis.comparison.compare import comparison
from causalrisk.analysis.comparison.result import Comparison, Range
from causalrisk.analysis.doubt.variants import Variants
from causalrisk.analysis.limits import risk_limits
from causalrisk.analysis.limits_result import RiskLimits
from causalrisk.analysis.mitigate import Mitigation, mitigate
from causalrisk.analysis.monitor import monitor
from causalrisk.analysis.monitor_result import Monitoring
from causalrisk.analysis.reverse import reverse_stress
from causalrisk.analysis.reverse_result import ReverseStressTest
from causalrisk.analysis.risk_map import RiskMap, risk_map
from causalrisk.analysis.sensitivity import sensitivity
from causalrisk.analysis.sensitivity_result import Sensitivity
from causalrisk.analysis.stress import StressTest, stress
from causalrisk.analysis.verify import Verification, verify
from causalrisk.api.backtesting import backtest
from causalrisk.calibration.backtesting.result import Backtest
from causalrisk.engine import DEFAULT, Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.horizon import horizon_of, one_year
from causalrisk.model.model import Findings, choose_target, evidence_of
from causalrisk.model.years import lagged_name
from causalrisk.report.inputs import Inputs, noting_other_options
from causalrisk.report.words import label_of, opening
from causalrisk.report.years_section import Outlook, of_first_year, outlook, over_the_plan

T = TypeVar("T")
_STAND_IN_SCENARIOS = 3
_USUAL_WORK, _MOST_WORK = 5e7, 1e9
"""What `verify` may draw here, in events. The first takes a few seconds."""
_WORK_OF_A_DRIVER = 20
"""A ranked driver's state takes as long to draw as this many events."""
_TAIL_YEARS, _MOST_YEARS = 50, 1_000_000
"""With fewer years beyond the VaR, the simulator can hardly judge it."""


def _answer(ask: Callable[["Answers"], T]) -> "cached_property[T | InputError]":
    """A question that this model cannot answer gives the reason, and the report goes on."""

    @wraps(ask)
    def answer(answers: "Answers") -> T | InputError:
        try:
            return ask(answers)
        except InputError as reason:
            return reason

    return cached_property(answer)


@dataclass(frozen=True)
class Answers:
    """None stands for a question that does not arise. All are of the first year, unless they say otherwise."""

    asked_of: Model
    level: float
    given: Findings = None
    do: Findings = None
    scenario: str | None = None
    chosen_target: str | None = None
    settings: Settings = DEFAULT
    inputs: Inputs = field(default_factory=Inputs)

    @cached_property
    def model(self) -> Model:
        return one_year(self.asked_of)

    @cached_property
    def plan(self) -> Model | None:
        """The model over several years, where the report looks that far."""
        return over_the_plan(self.asked_of)

    @property
    def years(self) -> int:
        return horizon_of(self.plan) if self.plan else 1

    @cached_property
    def target(self) -> str | None:
        return choose_target(self.model, self.chosen_target) if self.model.losses else None

    @cached_property
    def _dated(self) -> dict[str, Any]:
        return {"given": self.given, "do": self.do, "scenario": self.scenario}

    @cached_property
    def _findings(self) -> dict[str, Any]:
        return self._dated | {key: of_first_year(self.asked_of, self._dated[key]) for key in ("given", "do")}

    @cached_property
    def _shared(self) -> dict[str, Any]:
        return self._findings | {"settings": self.settings}

    @cached_property
    def _on_capital(self) -> dict[str, Any]:
        return self._shared | {"target": self.target, "level": self.level}

    @cached_property
    def evidence(self) -> Evidence:
        return evidence_of(self.model, **self._findings)

    @cached_property
    def dated_evidence(self) -> Evidence:
        return evidence_of(self.plan, **self._dated) if self.plan else self.evidence

    def past_the_plan(self, section: str) -> list[str]:
        """The scenarios or actions that strike after the horizon, and so cannot be judged."""
        return [name for name, node in getattr(self.plan or self.model, section).items() if node.evidence.later]

    @cached_property
    def assessed(self) -> Assessment:
        """Each range takes hundreds of runs, so only the target gets one."""
        model, target, settings = self.model, self.target, self.settings
        targets = [*dict.fromkeys([target, *model.totals, *model.losses])] if target else []
        added = evidence_of(model, self._findings["given"], self._findings["do"])
        levels, variants = sorted({min(0.99, self.level), self.level}), Variants(model, added, self.scenario, settings)
        return assessment(model, self.evidence, targets, tuple(levels), settings, variants, every_range=False)

    def _range(self) -> Range:
        found = self.assessed.ranges.get(self.target or "")
        return (found.levels[self.level].low, found.levels[self.level].high) if found and found.shares else None

    @_answer
    def risks(self) -> RiskMap | None:
        causes = {*self.model.drivers, *self.model.quantities}
        evidence = replace(self.evidence, given=tuple(f for f in self.evidence.given if f.name in causes))
        return risk_map(self.model, evidence, self.settings) if self.target else None

    @_answer
    def swings(self) -> Sensitivity | None:
        has_causes = self.model.drivers or self.model.quantities
        return sensitivity(self.model, **self._on_capital) if self.target and has_causes else None

    @_answer
    def numbers(self) -> Sensitivity | None:
        return sensitivity(self.model, numbers=True, **self._on_capital) if self.target else None

    @_answer
    def stressed(self) -> StressTest | None:
        """A model with no scenarios gets stand-ins: the worst state of each of its leading drivers."""
        model = self.model
        if not model.scenarios and isinstance(self.swings, Sensitivity):
            worst = [(n, s.high) for n, s in self.swings.tornado.items() if n in model.drivers and not lagged_name(n)]
            stand_ins = {
                f"{opening(label_of(model, name))} is {state}": {"given": {name: state}}
                for name, state in worst[:_STAND_IN_SCENARIOS]
            }
            model = Model.from_dict(model.to_dict() | {"scenarios": stand_ins}) if stand_ins else model
        names = [name for name, scenario in model.scenarios.items() if not scenario.evidence.later]
        if not names:
            return None
        return stress(model, scenario=names, target=self.target, levels=self.level, settings=self.settings)

    @_answer
    def stressed_by_year(self) -> StressTest | None:
        names = [name for name in self.model.scenarios if name not in self.past_the_plan("scenarios")]
        if not (self.plan and names):
            return None
        return stress(self.plan, scenario=names, target=self.target, levels=self.level, settings=self.settings)

    @_answer
    def ahead(self) -> Outlook | None:
        return outlook(self.plan, self.target, self.level, self.settings, **self._dated) if self.plan else None

    @_answer
    def ruin(self) -> ReverseStressTest | None:
        if not self.target:
            return None
        return reverse_stress(self.model, tail=1 - self.level, target=self.target, **self._shared)

    @_answer
    def actions(self) -> Mitigation | None:
        """If any acts in a later year, all are weighed over the plan, so that they compare."""
        unjudged = self.past_the_plan("actions")
        if not self.target or len(unjudged) == len(self.model.actions):
            return None
        later = [name for name, action in self.model.actions.items() if action.evidence.later and name not in unjudged]
        if self.plan and later:
            found = mitigate(self.plan, **self._on_capital | self._dated)
        else:
            found = mitigate(self.model, **self._on_capital)
        return replace(found, actions={name: gain for name, gain in found.actions.items() if name not in unjudged})

    @_answer
    def shares(self) -> Allocation | None:
        return allocate(self.model, **self._on_capital) if len(self.model.losses) > 1 else None

    @_answer
    def limits(self) -> RiskLimits | None:
        return risk_limits(self.model, **self._shared) if self.model.appetite else None

    # These three rest on an input that the user chose to give, so a fault in it stops the report.

    @cached_property
    def monitored(self) -> Monitoring | None:
        if (readings := self.inputs.readings) is None:
            return None
        return monitor(self.model, readings, carry_forward=self.inputs.carry_forward, **self._on_capital)

    @cached_property
    def moved(self) -> Comparison | None:
        if not ((previous := self.inputs.previous) and self.target):
            return None
        return comparison(one_year(previous), self.model, "var", limits=True, new_range=self._range, **self._on_capital)

    @cached_property
    def history(self) -> Backtest | None:
        """The register is taken to cover the main total, whatever the report's target and findings."""
        if self.inputs.register is None:
            return None
        with noting_other_options("register"):
            return backtest(self.model, self.inputs.register, **self.inputs.recording, settings=self.settings)

    @_answer
    def beliefs(self) -> Mapping[str, BeliefStanding]:
        return standings_of(self.model, self.settings)

    @_answer
    def verified(self) -> Verification:
        """Unless the settings say how long to simulate, the work is bounded."""
        settings = self.settings
        if not (settings.years or settings.max_years or settings.precision):
            events = sum(count for count, _ in self.risks.losses.values()) if isinstance(self.risks, RiskMap) else 0
            work = events + _WORK_OF_A_DRIVER * len(self.model.drivers) + 1
            years = min(max(_USUAL_WORK / work, _TAIL_YEARS / (1 - self.level)), _MOST_YEARS)
            if not years * work <= _MOST_WORK:
                raise InputError("this model takes too long to simulate for a report. Run `causalrisk verify`.")
            settings = replace(settings, years=int(float(f"{years:.1g}")))
        return verify(self.model, target=self.target, levels=self.level, **self._findings, settings=settings)
