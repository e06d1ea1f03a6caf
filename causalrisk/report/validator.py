"""The validator's part: the model, every result in full, the checks, and the record."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from causalrisk import __version__
from causalrisk.analysis.assess_result import MOST_RELIEF
from causalrisk.analysis.beliefs import beliefs_table, unmet_warnings
from causalrisk.analysis.limits_result import RiskLimits
from causalrisk.analysis.sensitivity_result import Sensitivity
from causalrisk.analysis.stress import StressTest
from causalrisk.errors import InputError, listing
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, lagged_links
from causalrisk.report.answers import Answers
from causalrisk.report.assumptions import assumptions_chapter, experts_chapter, states_chapter
from causalrisk.report.board_appetite import exceptions
from causalrisk.report.figures import drawing
from causalrisk.report.map_chapter import map_chapter
from causalrisk.report.network import network_figure
from causalrisk.report.parts import Chapter
from causalrisk.report.words import counted, for_print, money
from causalrisk.report.years_section import scenarios_by_year
from causalrisk.results import Column, Result, Section, Table, digits

_MOST_DRAWN = 120


def _chapter(
    title: str,
    answer: Result | InputError | None,
    *,
    lacking: str = "",
    drawn: bool = True,
    sections: Callable[[Any], Sequence[Section]] | None = None,
) -> list[Chapter]:
    """None at all for a question that does not arise, unless there is something `lacking` to ask for."""
    if answer is None:
        return [Chapter(title, [lacking])] * bool(lacking)
    if isinstance(answer, InputError):
        return [Chapter(title, [f"Not available: {answer}"])]
    shown = sections(answer) if sections else answer.sections()
    return [Chapter(title, shown, partial(drawing(answer), answer) if drawn else None, answer.warnings)]


def _network(model: Model) -> Chapter:
    stated = model.to_dict()
    sizes = {name: len(stated.get(name) or ()) for name in ("drivers", "quantities", "losses")}
    counts = [f"{size} {name}" for name, size in sizes.items() if size > 1]
    drawn = sizes["drivers"] + sizes["quantities"] <= _MOST_DRAWN
    later = " A dashed one takes a year." * bool(lagged_links(model))
    words = f"The model has {listing(counts)}. " * bool(counts) + (
        "Each arrow leads from a cause to its effect." + later if drawn else "It is too large to draw."
    )
    return Chapter("The network", [words], partial(network_figure, model) if drawn else None)


def _swings_alone(swings: Sensitivity) -> list[Section]:
    return replace(swings, information={}).sections()


def _limits(answers: Answers, limits: RiskLimits) -> list[Section]:
    """Its own verdict is of no scenario, no readings and no later year."""
    finding, *rest = limits.sections()
    first = "In year 1, and before any stress" if answers.years > 1 else "Before any stress"
    return [f"{first}, t{str(finding)[1:]} {exceptions(answers, limits)}".strip(), *rest]


def _stresses(answers: Answers, stressed: StressTest) -> list[Section]:
    notes = {
        f"These tests start from the model as written, not from '{answers.evidence}'.": answers.evidence,
        "The model has no scenarios, so these are its leading drivers at their worst.": not answers.model.scenarios,
    }
    return [*(words for words, applies in notes.items() if applies), *stressed.sections()]


def _after_insurance(answers: Answers, some: list[Chapter], is_check: bool = False) -> list[Chapter]:
    """With a line that tells these chapters' VaR from capital. The cap may bind in a scenario, if not at the base."""
    if not (relief := answers.assessed.relief.get(answers.target or "")):
        return some
    cap = f"insurance may take only {MOST_RELIEF:.0%} off the VaR before insurance"
    words = "These figures are after insurance. "
    if is_check:
        words = "This checks the figures after insurance. "
        words += "The VaR before insurance, which sets capital here, is not checked." * relief.capped
    elif relief.capped:
        words += (
            f"Their VaR is not capital: {cap}, which makes capital {money(answers.model, relief.capital)} in Part 1."
        )
    else:
        words += f"Their VaR is capital only while the cap does not bind: {cap}."
    return [
        replace(one, sections=[one.sections[0], words.strip(), *one.sections[1:]]) if one.sections[1:] else one
        for one in some
    ]


def _unjudged(answers: Answers, section: str) -> list[str]:
    names = answers.past_the_plan(section)
    return [f"Left out, as past the horizon: {listing(map(repr, names))}. Give a longer one."] * bool(names)


def _years(answers: Answers) -> list[Chapter]:
    title, found = f"What about the next {answers.years} years?" if answers.years > 1 else "Year 1", answers.ahead
    if found is None or isinstance(found, InputError):
        return _chapter(title, found)
    stressed = _chapter("", answers.stressed_by_year, drawn=False, sections=scenarios_by_year)
    sections = [*found.sections, *(part for one in stressed for part in one.sections), *_unjudged(answers, "scenarios")]
    warnings = [*found.warnings, *(warning for one in stressed for warning in one.warnings)]
    return [Chapter(title, sections, partial(drawing(found.drawn), found.drawn), warnings)]


def _beliefs(answers: Answers) -> list[Chapter]:
    found, unit = answers.beliefs, answers.model.unit
    if not isinstance(found, Mapping) or not found:
        return _chapter(
            "Beliefs",
            found if isinstance(found, InputError) else None,
            lacking="The model states none. Add them under `beliefs`.",
        )
    words = f"The model meets {sum(one.met for one in found.values())} of {counted(len(found), 'belief')}."
    return [Chapter("Beliefs", [words, beliefs_table(unit, {"found": found})], None, unmet_warnings(found, unit))]


def _method(answers: Answers) -> Chapter:
    assessed = answers.assessed
    error = max((loss.error for loss in assessed.losses.values()), default=0.0)
    how = (
        "The figures are computed, not simulated: the losses are added up over every combination of the drivers, by "
        "variable elimination and Fourier transform."
        if assessed.method == "exact"
        else str(assessed.simulation)
    )
    apart = ", but where a section says otherwise. Only those take findings on later years" * bool(answers.plan)
    capped = ", with any relief from insurance capped" * bool(assessed.relief)
    files = [[source.role, source.name, source.sha256 or "no file"] for source in answers.inputs.sources]
    sections: list[Section] = [
        f"{how} The largest numerical error in a VaR above is {digits.error(error)}. That is the error of the "
        "arithmetic alone. The uncertainty in the assumptions is far larger.",
        f"The horizon is one year{apart}. VaR (value at risk) is the loss that is exceeded with at most the remaining "
        f"chance, and the board's capital is the VaR at {digits.level(answers.level)}{capped}. Shortfall is the mean "
        "loss of the years beyond it. Unexpected loss is VaR less the mean.",
        f"This report was made with causalrisk {__version__}.",
        Table("Record", [Column("input"), Column("file"), Column("SHA-256")], files),
    ]
    return Chapter("Method", sections)


def _results(answers: Answers) -> Iterator[Chapter]:
    """Those of the first year."""
    yield from _chapter("How much could we lose?" if answers.target else "Where the drivers stand", answers.assessed)
    yield from _chapter(
        "What has moved?",
        answers.moved,
        lacking=f"No earlier version was given. {answers.inputs.advice.previous}" * bool(answers.target),
    )
    yield from _chapter("How often, and how hard?", answers.risks)
    yield from _after_insurance(answers, list(_on_the_var(answers)))


def _on_the_var(answers: Answers) -> Iterator[Chapter]:
    relief = answers.assessed.relief.get(answers.target or "")
    yield from _chapter(f"Who carries the {'VaR' if relief and relief.capped else 'capital'}?", answers.shares)
    yield from _chapter("What if this happens?", answers.stressed, sections=partial(_stresses, answers))
    yield from _chapter("What does a ruinous year look like?", answers.ruin)
    watched = any(driver.adverse for driver in answers.model.drivers.values())
    yield from _chapter("Risk appetite and limits", answers.limits, drawn=watched, sections=partial(_limits, answers))
    yield from _chapter("The readings", answers.monitored, lacking=f"None were given. {answers.inputs.advice.readings}")
    yield from _chapter("Which drivers matter?", answers.swings, sections=_swings_alone)
    yield from _chapter("Which numbers matter?", answers.numbers)


def _checks(answers: Answers) -> Iterator[Chapter]:
    yield from _beliefs(answers)
    yield from _after_insurance(answers, _chapter("Verification", answers.verified, drawn=False), is_check=True)


def chapters(answers: Answers) -> list[Chapter]:
    model, first, advice = answers.model, "year 1" * (answers.years > 1), answers.inputs.advice

    def of(period: str, some: Iterator[Chapter] | list[Chapter]) -> list[Chapter]:
        return [replace(one, period=period, sections=for_print(model, one.sections)) for one in some]

    actions = _chapter(
        "What can we do about it?",
        answers.actions,
        lacking="".join(late := _unjudged(answers, "actions")),
        sections=lambda found: [*found.sections(), *late],
    )
    over_plan = horizon_of(getattr(answers.actions, "model", model)) > 1
    return [
        map_chapter(model, answers.inputs.cognitive_map, advice.cognitive_map),
        _network(model),
        *of(first, _results(answers)),
        *of(f"years 1 to {answers.years}" if over_plan else first, _after_insurance(answers, actions)),
        *of("", _after_insurance(answers, _years(answers))),
        *of(first, _checks(answers)),
        *of("", _chapter("Backtest", answers.history, lacking=f"No loss register was given. {advice.register}")),
        assumptions_chapter(model, answers.plan or model),
        experts_chapter(model),
        *([states_chapter(model)] if model.drivers else []),
        _method(answers),
    ]
