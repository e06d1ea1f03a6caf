"""The report's look over several years: each year's figures, what the loops add, and the early warning."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from causalrisk.analysis.assess import assess
from causalrisk.analysis.assess_result import Assessment
from causalrisk.analysis.by_year import ByYear
from causalrisk.analysis.by_year_shown import assessed_sections, stressed_sections
from causalrisk.analysis.loops import loop_effects, loop_sections
from causalrisk.analysis.reverse import reverse_stress
from causalrisk.analysis.stress import StressTest, stress
from causalrisk.engine import Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, lagged_links, origin_of
from causalrisk.model.model import Findings, choose_target, evidence_of
from causalrisk.model.years import MAX_HORIZON, in_year, last_year, split_year
from causalrisk.results import Result, Section, digits

PLAN_YEARS = 3
"""The horizon where none is chosen: that of a usual business plan."""


@dataclass(frozen=True)
class Outlook:
    sections: Sequence[Section]
    drawn: Assessment | StressTest
    """Its figure is the fan chart."""
    warnings: Sequence[str]

    @property
    def by_year(self) -> ByYear:
        """Under the report's findings."""
        (case,) = self.drawn.scenarios.values() if isinstance(self.drawn, StressTest) else [self.drawn]
        assert case.by_year
        return case.by_year


def over_the_plan(model: Model) -> Model | None:
    """The model that the section asks. None for one with no horizon and nothing that spans the years."""
    if horizon_of(model):
        return model
    later = (name for nodes in (model.scenarios, model.actions) for n in nodes.values() for name in n.evidence.later)
    years = [split_year(name)[1] or 1 for name in later]
    return model.with_horizon(min(max([PLAN_YEARS, *years]), MAX_HORIZON)) if lagged_links(model) or years else None


def of_first_year(model: Model, findings: Findings) -> Findings:
    """Those that the rest of the report can take, named as in the one-year model."""
    if not findings or not horizon_of(model):
        return findings
    groups = findings if isinstance(findings, list) else [findings]
    origins = [(*origin_of(model, name), found) for group in groups for name, found in group.items()]
    return [{last_year(name) if year == 0 else name: found} for name, year, found in origins if (year or 0) <= 1]


def year_by_year(
    model: Model, target: str | None, level: float, settings: Settings, **findings: Any
) -> tuple[Assessment | StressTest, list[Section]]:
    """The result to draw, and its finding and tables by year. With findings, they stand beside the base."""
    asked: dict[str, Any] = {"target": target, "levels": level, "settings": settings, **findings}
    if not (evidence := evidence_of(model, **findings)):
        assessed = assess(model, **asked)
        assert assessed.by_year
        return assessed, _with_finding(assessed, assessed_sections(assessed.by_year))
    stressed = stress(model, **asked)
    return stressed, _with_finding(stressed, [*_by_year(stressed), f"The scenario is: {evidence}."])


def _by_year(stressed: StressTest) -> list[Section]:
    cases = [("base", stressed.base), *stressed.scenarios.items()]
    return stressed_sections([(name, case.by_year) for name, case in cases if case.by_year])


def scenarios_by_year(stressed: StressTest) -> list[Section]:
    words = (
        "The model's scenarios follow, year by year. They start from the model as written. What is observed with no "
        "year is observed in every year, so its first can differ from a single year's stress."
    )
    return [words, *_by_year(stressed)]


def _with_finding(result: Result, sections: list[Section]) -> list[Section]:
    """The result's own finding, joined with the sentences that open the sections."""
    own, opening = result.sections()[0], list(takewhile(lambda section: isinstance(section, str), sections))
    sentences = dict.fromkeys(map(str, [own, *opening] if isinstance(own, str) else opening))
    return [" ".join(sentences) or "The drivers stand as follows in each year.", *sections[len(opening) :]]


def outlook(model: Model, target: str | None, level: float, settings: Settings, **findings: Any) -> Outlook:
    drawn, sections = year_by_year(model, target, level, settings, **findings)
    warnings = [*drawn.warnings]
    if effects := loop_effects(model, target, level, evidence_of(model, **findings), settings):
        sections += loop_sections(model, effects)
        warnings += effects.warnings
    if model.losses and model.drivers and (last := horizon_of(model)) > 1:
        ruinous = in_year(choose_target(model, target), last)
        try:
            reverse = reverse_stress(model, tail=1 - level, target=ruinous, settings=settings, **findings)
        except InputError as reason:
            sections.append(f"No early warning is available: {reason}")
        else:
            assert reverse.by_year
            chosen = f"The paths below are those whose year {last} is among the worst {digits.level(1 - level)}."
            sections += [chosen, *reverse.by_year.sections()]
            warnings += reverse.warnings
    return Outlook(sections, drawn, warnings)
