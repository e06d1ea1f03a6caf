"""The board's first question: are we within appetite, and when would we not be?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from causalrisk.analysis.breach import holds
from causalrisk.analysis.by_year import ByYear
from causalrisk.analysis.indicators import share_used
from causalrisk.analysis.limits_result import RiskLimits
from causalrisk.analysis.limits_statement import Statement
from causalrisk.analysis.stress import StressTest
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.report.answers import Answers
from causalrisk.report.board_figures import MOST_BARS, Bar, bars
from causalrisk.report.parts import Point, unanswered
from causalrisk.report.style import BLUE, RED
from causalrisk.report.words import (
    a_few,
    counted,
    digits_to_tell,
    figure,
    how_often,
    money,
    opening,
    percent,
    short,
    statement_words,
)
from causalrisk.report.years_section import Outlook

QUESTION = "Are we within appetite?"
_MOST_STATEMENTS = 2
_LONGEST_BAR = 5.0
"""In appetites. A longer bar would leave the others too short to compare."""


@dataclass(frozen=True)
class Case:
    """One situation in which the statements were judged."""

    model: Model
    name: str
    years: list[Mapping[str, float]]
    """Each statement's figure, from the first year on."""

    def used(self, name: str, year: int = 0) -> float:
        return share_used(self.model.appetite[name], self.years[year][name])

    @property
    def most_used(self) -> float:
        return max((self.used(name, at) for at, year in enumerate(self.years) for name in year), default=0.0)

    @property
    def worst_year(self) -> int:
        used = [max((self.used(name, at) for name in year), default=0.0) for at, year in enumerate(self.years)]
        return used.index(max(used)) + 1

    @property
    def failing_year(self) -> int | None:
        failing = (
            at
            for at, year in enumerate(self.years, 1)
            if not all(holds(self.model.appetite[name], found) for name, found in year.items())
        )
        return next(failing, None)

    @property
    def is_whole(self) -> bool:
        return all(len(year) == len(self.model.appetite) for year in self.years)


def _of_years(model: Model, name: str, found: ByYear) -> Case:
    return Case(model, name, [{n: its[year - 1].figure for n, its in found.appetite.items()} for year in found.years])


def _scenarios(answers: Answers) -> Iterator[Case]:
    """A finding seen in every year says more about the first. Year 1 takes the worse of the two figures."""
    model, by_year, alone = answers.model, answers.stressed_by_year, {}
    if isinstance(stressed := answers.stressed, StressTest):
        alone = {name: {n: one.figure for n, one in its.items()} for name, its in stressed.appetite.items()}
    if not isinstance(by_year, StressTest):
        yield from (Case(model, short(model, name), [figures]) for name, figures in alone.items())
        return
    for name, scenario in by_year.scenarios.items():
        if scenario.by_year:
            first, *later = (case := _of_years(model, short(model, name), scenario.by_year)).years
            worse = {n: max(x, first.get(n, x)) for n, x in alone.get(name, {}).items()}
            yield replace(case, years=[{**first, **worse}, *later])


def _standing(model: Model, name: str, found: float, has_readings: bool) -> str:
    statement = model.appetite[name]
    if statement.on_mean:
        expected = f"an average of {money(model, found, digits_to_tell(found, statement.allowed))}"
    else:
        expected = f"that {how_often(found, digits_to_tell(found, statement.allowed, how_often))}"
    verdict = "within" if holds(statement, found) else "outside"
    subject = "Before the readings, the model" if has_readings else "The model"
    return f"We accept {statement_words(model, statement)}. {subject} expects {expected}: {verdict} appetite."


def _under(answers: Answers, scenarios: list[Case]) -> str:
    breaching = [
        f"“{opening(case.name)}”" + f" (year {case.failing_year})" * (case.failing_year > 1)
        for case in scenarios
        if case.failing_year
    ]
    kind = "the scenario" + "s" * (len(breaching) > 1) + " " if answers.model.scenarios else ""
    return f"under {kind}{a_few(breaching)}" * bool(breaching)


def _coverage(answers: Answers, scenarios: list[Case]) -> str:
    stated, passed = len(answers.model.scenarios), sum(not c.failing_year and c.is_whole for c in scenarios)
    if not stated:
        return f"The model has no scenarios{', so its leading causes were tried at their worst' * bool(scenarios)}."
    unjudged = stated - passed - sum(bool(case.failing_year) for case in scenarios)
    words = f"It holds in {passed} of the {stated} scenarios. " * (stated > 1 and passed > 0)
    words += "It holds in the one scenario. " * (stated == passed == 1)
    words += f"{opening(counted(unjudged, 'scenario'))} could not be judged in full: see Part 2. " * bool(unjudged)
    return (words + "Scenarios start from the model as written." * bool(answers.dated_evidence)).strip()


def _bar(case: Case) -> Bar:
    used = case.most_used
    words = percent(used, digits_to_tell(used, 1)) if used < 0.99 else f"{figure(100 * used, digits_to_tell(used, 1))}%"
    words = words if used <= _LONGEST_BAR else f"over {_LONGEST_BAR:.0%}"
    if len(case.years) > 1:
        words += f", year {case.worst_year}"
    return Bar(opening(case.name), min(max(used, 0), _LONGEST_BAR), words, RED if case.failing_year else BLUE)


@dataclass(frozen=True)
class Verdicts:
    """The appetite in every situation that the report tries."""

    now: Case
    read: Case | None
    """On the latest readings."""
    ahead: Case | None
    scenarios: list[Case]
    """The worst first."""


def _verdicts(answers: Answers, limits: RiskLimits) -> Verdicts:
    def case(name: str, statements: Mapping[str, Statement]) -> Case:
        return Case(answers.model, name, [{name: found.figure for name, found in statements.items()}])

    read = [*answers.monitored.dates.values()][-1].appetite if answers.monitored else None
    ahead = answers.ahead.by_year if isinstance(answers.ahead, Outlook) and answers.years > 1 else None
    return Verdicts(
        case("", limits.appetite),
        case("Latest readings", read) if read else None,
        _of_years(answers.model, f"Worst of {answers.years} years", ahead) if ahead else None,
        sorted(_scenarios(answers), key=lambda case: -case.most_used),
    )


def _elsewhere(answers: Answers, found: Verdicts) -> str:
    """The later year and the scenarios in which the appetite fails."""
    year = found.ahead.failing_year if found.ahead and not found.now.failing_year else None
    return ", and ".join(
        filter(None, [f"in year {year} as things stand" * bool(year), _under(answers, found.scenarios)])
    )


def exceptions(answers: Answers, limits: RiskLimits) -> str:
    """What must be said beside any verdict on today's appetite."""
    found = _verdicts(answers, limits)
    when = ["on the latest readings" * bool(found.read and found.read.failing_year), _elsewhere(answers, found)]
    return f"The appetite fails {', and '.join(filter(None, when))}." * any(when)


def _answer(found: Verdicts, today: str, when: str) -> str:
    also = f" We would also be outside it {when}." * bool(when)
    if found.now.failing_year:
        better = ", though not on the latest readings" * bool(found.read and not found.read.failing_year)
        return f"No. We are outside appetite {today}{better}.{also}"
    if found.read and found.read.failing_year:
        return f"No, not on the indicators' latest readings.{also}"
    return f"{opening(today)}, yes. But we would be outside it {when}." if when else f"Yes, {today}."


def appetite_point(answers: Answers) -> Point:
    model, limits = answers.model, answers.limits
    if not isinstance(limits, RiskLimits):
        wanted = "No appetite is stated. Add one to the model: the loss that the board accepts, and how often."
        return unanswered(QUESTION, wanted if limits is None else "It could not be judged. Part 2 says why.")
    found, details = _verdicts(answers, limits), []
    today = "as supposed" if answers.evidence else "before the readings" if found.read else "today"
    now = replace(found.now, name=today)
    cases = [case for case in (now, found.read, found.ahead, *found.scenarios) if case and any(case.years)]
    answer = _answer(found, today if answers.evidence or now.failing_year else "today", _elsewhere(answers, found))
    if found.ahead and not found.ahead.failing_year and found.ahead.is_whole:
        basis = "On that basis" if found.read else "As things stand"
        details.append(f"{basis}, it holds in each of the next {answers.years} years.")
    elif isinstance(answers.ahead, InputError):
        details.append("The later years could not be judged.")
    tightest = sorted(now.years[0], key=lambda name: -now.used(name))
    standings = [_standing(model, name, now.years[0][name], bool(found.read)) for name in tightest[:_MOST_STATEMENTS]]
    if rest := tightest[_MOST_STATEMENTS:]:
        broken = sum(not limits.appetite[name].within for name in rest)
        standings.append(
            f"Part 2 has {counted(len(rest), 'more statement')}, with {broken or 'none'} breached {today}."
        )
    if limits.holding:
        least = min(one.chance for one in limits.holding.values())
        chance = "under 1%" if least < 0.01 else "over 99%" if least > 0.99 else f"{least:.0%}"
        subject = "the least sure statement" if len(tightest) > 1 else "it"
        details.insert(0, f"Given the doubt in our estimates, the chance that {subject} holds {today} is {chance}.")
    rows = [_bar(case) for case in cases[:MOST_BARS]]
    title = "Share of the appetite used" + ", at its tightest" * (len(tightest) > 1)
    details += [_coverage(answers, found.scenarios)]
    details += [f"Part 2 has {counted(len(cases) - MOST_BARS, 'more scenario')}."] * (len(cases) > MOST_BARS)
    notes, alarming = " ".join(filter(None, details)), any(case.failing_year for case in cases)
    return Point(QUESTION, answer, [*standings, *filter(None, [notes])], partial(bars, title, rows, 1.0), alarming)
