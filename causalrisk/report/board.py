"""The board's part: six questions, each answered in round figures with one picture."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from causalrisk.analysis.assess_result import MOST_RELIEF
from causalrisk.analysis.comparison.differences import IN_NO_FIGURE
from causalrisk.analysis.comparison.result import Comparison
from causalrisk.analysis.lights import reading_words
from causalrisk.analysis.limits_result import RiskLimits
from causalrisk.analysis.mitigate import Mitigation
from causalrisk.analysis.reverse_result import ReverseStressTest
from causalrisk.analysis.reverse_views import MOSTLY
from causalrisk.analysis.thresholds_result import COLOURS
from causalrisk.analysis.verify import Verification
from causalrisk.errors import InputError, as_notice
from causalrisk.model import Model
from causalrisk.model.doubt import count_ranged
from causalrisk.model.horizon import horizon_of, one_year
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.rebasing import held_counts
from causalrisk.report.answers import Answers
from causalrisk.report.board_appetite import appetite_point
from causalrisk.report.board_figures import MOST_BARS, MOST_LIGHTS, Bar, Light, bars, lights
from causalrisk.report.parts import Point, unanswered
from causalrisk.report.style import BASE, GREEN, RED, label
from causalrisk.report.words import (
    LONGEST_LABEL,
    ROUND,
    a_few,
    counted,
    day_words,
    digits_to_tell,
    figure,
    how_often,
    losses_of,
    money,
    opening,
    percent,
    quoted,
    short,
    state_words,
    statement_words,
)
from causalrisk.results import digits

_NO_LOSSES = "The model has no losses. Add them to answer this."
_FAILED = "This could not be worked out. Part 2 says why."
_NO_RANGE = {
    False: "There is no range, as the model takes its estimates as certain. Give them ranges to get one.",
    True: "Some estimates are in doubt, but no range for this figure follows. See Part 2.",
}
_UNMOVED, _DUST = 0.005, 1e-6
"""Shares of capital: a smaller move would round to 0%, and a smaller effect is numerical error."""
_MOST_CAUSES, _LONGEST_READING = 2, 13
_CLEAR_SHIFT = 0.01
"""A cause whose chance moves by less in a ruinous year is not worth the board's time."""


def _in_unit(title: str, model: Model) -> str:
    return f"{title}, {model.unit}" if model.unit else title


def _capital_range(answers: Answers, target: str) -> tuple[float, float] | None:
    doubted = answers.assessed.ranges.get(target)
    if doubted and doubted.shares and (found := doubted.levels[answers.level]).low < found.high:
        return found.low, found.high
    fitted = answers.assessed.plug_in.get(target)
    return (fitted.low, fitted.high) if fitted and fitted.low is not None and fitted.high is not None else None


def _capitals(moved: Comparison) -> tuple[float, float]:
    return moved.capital or (moved.old, moved.new)


def _has_moved(moved: Comparison) -> bool:
    old, new = _capitals(moved)
    return abs(new - old) > _UNMOVED * abs(old)


def _is_capped(answers: Answers) -> bool:
    """Whether capital is above the VaR, since insurance may take only so much off it."""
    relief = answers.assessed.relief.get(answers.target or "")
    return bool(relief and relief.capped)


def _var_words(answers: Answers) -> str:
    return "the figure after insurance" if _is_capped(answers) else "capital"


def _digits(answers: Answers) -> int:
    """Those of capital: enough to tell it from the ends of its range, and from what it was."""
    span, moved = _capital_range(answers, answers.target or ""), answers.moved
    pairs = [span] if span else []
    pairs += [_capitals(moved)] if moved and _has_moved(moved) else []
    return max((digits_to_tell(*pair) for pair in pairs), default=ROUND)


def _capital(answers: Answers) -> Point:
    question, model, target = "How much capital do we need?", answers.model, answers.target
    if not target:
        return unanswered(question, _NO_LOSSES)
    loss, span = answers.assessed.losses[target], _capital_range(answers, target)
    var, relief = loss.var(answers.level), answers.assessed.relief.get(target)
    often = how_often(1 - answers.level, digits.MOST)
    details = [f"{opening(losses_of(model, target))} in a year pass that amount about {often}."]
    answer = money(model, var, significant := _digits(answers))
    doubted = count_ranged(model)
    if span:
        answer += f", in a range from {' to '.join(money(model, end, significant) for end in span)}"
        basis = f"our doubt about {counted(doubted, 'estimate')}" if doubted else "the doubt in the fit to past losses"
        details.append(f"It is a 90% range, from {basis}. All other estimates are taken as certain.")
    else:
        details.append(_NO_RANGE[bool(doubted)])
    if relief and relief.capped:
        details[0] = (
            f"After insurance the figure would be {answer}, which a year's losses pass about {often}. "
            f"But insurance may take only {MOST_RELIEF:.0%} off capital."
        )
        answer = money(model, relief.capital, significant)
    rows = [Bar("An average year", loss.mean, figure(loss.mean), BASE)] if math.isfinite(loss.mean) else []
    for level in (level for level in loss.levels if level != answers.level):
        rows.append(Bar(opening(how_often(1 - level, digits.MOST)), loss.var(level), figure(loss.var(level)), BASE))
    name = "After insurance" if _is_capped(answers) else "Capital"
    ends = f" ({' to '.join(figure(end, significant) for end in span)})" if span else ""
    rows.append(Bar(name + ", and its range" * bool(span), var, figure(var, significant) + ends, span=span))
    rows += [Bar("Capital", relief.capital, figure(relief.capital, significant))] if relief and relief.capped else []
    if not math.isfinite(loss.mean):
        details.append("The largest losses are so extreme that no average can be given.")
    return Point(question, f"{answer}.", details, partial(bars, _in_unit("A year's losses", model), rows))


def _largest(amounts: Mapping[str, float], most: int) -> list[tuple[str, float]]:
    """At most so many, of which the last may sum the rest."""
    parts = sorted(amounts.items(), key=lambda part: -abs(part[1]))
    rest = parts[most - 1 :]
    return parts if len(rest) < 2 else [*parts[: most - 1], (f"{len(rest)} others", sum(x for _, x in rest))]


def _turned(moved: Comparison) -> Iterator[str]:
    old, new = (position.appetite for position in moved.positions)
    turned = {new[name].within for name in new if name in old and old[name].within != new[name].within}
    if False in turned:
        yield "We were within an appetite that we now breach."
    if True in turned:
        yield "We are back within an appetite that we breached."
    if changed := [one.node for one in moved.others if one.node in {*old, *new} and one.kind not in IN_NO_FIGURE]:
        was = moved.previous.appetite.get(changed[0])
        before = f": we used to accept {statement_words(moved.previous, was)}" if was else ""
        yield f"The appetite itself was changed{before}."


def _moved(answers: Answers) -> Point:
    question, model, moved = "What has moved since last time?", answers.model, answers.moved
    if not moved:
        wanted = f"No earlier version of the model was given. {answers.inputs.advice.previous}"
        return unanswered(question, wanted if answers.target else _NO_LOSSES)
    old, new = _capitals(moved)
    if not _has_moved(moved):
        answer = f"Capital has {'barely' if moved.changes else 'not'} moved."
    else:
        by = f" by {figure(100 * abs(new / old - 1))}%," if old else ""
        answer = f"Capital has {'risen' if new > old else 'fallen'}{by} from {money(model, old, _digits(answers))}."
    details = [" ".join(_turned(moved))]
    effects = {name: c.effect for name, c in moved.changes.items() if abs(c.effect) > _DUST * abs(moved.old)}
    if not effects:
        return Point(question, answer, list(filter(None, details)))
    first = moved.changes[next(iter(effects))]
    kind = "largest" if len(effects) > 1 else "one"
    subject = "On the figure after insurance, the" if moved.capital else "The"
    details.insert(0, f"{subject} {kind} effect comes from a change to “{opening(label(first.label, LONGEST_LABEL))}”.")
    details += ["That effect is within its margin of error."] * (abs(first.effect) < first.error)
    steps, rows, reached = _largest(effects, MOST_BARS - bool(moved.capital)), [], 0.0
    steps += [("The cap on insurance relief", new - old - (moved.new - moved.old))] * bool(moved.capital)
    for name, effect in steps:
        words = opening(moved.changes[name].label) if name in effects else name
        rows.append(Bar(words, effect, "+" * (effect > 0) + figure(effect), RED if effect > 0 else GREEN, reached))
        reached += effect
    drawing = partial(bars, _in_unit("The effect of each change", model), rows)
    return Point(question, answer, list(filter(None, details)), drawing)


def _ruin_details(model: Model, ruin: ReverseStressTest) -> Iterator[str]:
    if event := ruin.largest_event:
        _, (_, over_half), (_, alone) = event.above
        if alone >= MOSTLY:
            yield f"It is usually one very large event, typically of {money(model, event.median)}."
        elif over_half >= MOSTLY:
            yield f"It is usually a large event, typically of {money(model, event.median)}, with others on top."
        else:
            yield "It is usually many smaller events." if 1 - over_half >= MOSTLY else "It may be one event or many."
    causes = [name for name in ruin.causes if ruin.shifts[name] >= _CLEAR_SHIFT][:_MOST_CAUSES]
    for name in causes:
        state = ruin.rising_state(name)
        after, before = ruin.after[name][state], ruin.before[name][state]
        yield (
            f"{quoted(model, name)} is {state_words([state])} in {percent(after)} of such years, against "
            f"{percent(before)} of all years."
        )
    if model.drivers and not causes:
        yield "No cause that we can act on stands out in such years."


def _ruin(answers: Answers) -> Point:
    question, model, ruin = "How could we be ruined?", answers.model, answers.ruin
    if not isinstance(ruin, ReverseStressTest):
        return unanswered(question, _NO_LOSSES if ruin is None else _FAILED)
    details = list(_ruin_details(model, ruin))
    year = f"A year that {'passes the figure after insurance' if _is_capped(answers) else 'uses up the capital'}"
    if not (ruin.contributions and math.isfinite(ruin.mean)):
        return Point(question, f"{year} has no limit to its average cost.", details)
    first = max(ruin.contributions, key=ruin.contributions.__getitem__)
    answer = f"{year} costs {money(model, ruin.mean)} on average"
    if len(ruin.contributions) > 1:
        answer += f". The largest part is {quoted(model, first)}"
    parts = _largest(ruin.contributions, MOST_BARS)
    rows = [
        Bar(opening(short(model, name)), x, figure(x) if parts[1:] else "all", RED if name in model.losses else BASE)
        for name, x in parts
    ]
    return Point(question, f"{answer}.", details, partial(bars, _in_unit("The losses of such a year", model), rows))


def _indicators(answers: Answers) -> Point:
    question, model, limits = "What do the indicators say?", answers.model, answers.limits
    if isinstance(limits, InputError):
        return unanswered(question, _FAILED)
    if not limits:
        return unanswered(question, "Their colours follow from the appetite. State one in the model.")
    if not limits.lights:
        return unanswered(
            question, "The model has no indicators. Give the role “indicator” to each cause that is measured."
        )
    shown, rows = limits.lights.usable, []
    day, status = [*answers.monitored.dates.items()][-1] if answers.monitored else ("", None)
    for name in shown.indicators:
        colour = status.colours.get(name) if status else None
        read = reading_words(model, name, status.readings[name]).replace("_", " ") if status and colour else ""
        now = f"{label(read, _LONGEST_READING)}: {colour}" if read else "not read"
        rows.append(Light(opening(short(model, name)), shown.readings(name), colour, now * bool(status)))
    rows.sort(key=lambda row: (-COLOURS.index(row.colour) if row.colour else -0.5, "red" not in row.readings))
    if not status:
        answer = f"These are their thresholds. Today's colours need their readings. {answers.inputs.advice.readings}"
    elif status.problem:
        answer = f"The readings of {day_words(day)} contradict the model, so they have no colours."
    else:
        found = [row.colour or "not read" for row in rows]
        counts = (f"{found.count(c)} {c}" for c in (*COLOURS[::-1], "not read") if c in found)
        answer = f"On {day_words(day)}: {', '.join(counts)}."
    meaning = "Red breaches the appetite by itself. Amber calls for a closer look. "
    meaning += "While all are green, the appetite holds" if shown.promised else "No readings assure the appetite"
    meaning += ", but with no margin." if limits.lights.without_margin else "."
    meaning += f" Part 2 has {counted(len(rows) - MOST_LIGHTS, 'more indicator')}." * (len(rows) > MOST_LIGHTS)
    if status and status.var is not None:
        capital = money(model, status.capital or status.var, _digits(answers))
        meaning += f" On these readings, capital would be {capital}."
    alarming = any(row.colour == "red" for row in rows)
    return Point(question, answer, [meaning], partial(lights, rows[:MOST_LIGHTS]), alarming, wide=True)


def _watch(answers: Answers) -> list[str]:
    """The limit that matters most, where the appetite leaves any."""
    if not isinstance(limits := answers.limits, RiskLimits) or not (name := limits.leading_cause):
        return []
    row = limits.tightest[name]
    limit = math.floor(100 * row["limit"]) / 100
    if limit <= row["current"]:
        return [f"Watch {quoted(answers.model, name)} most closely: it has next to no room to slip."]
    its = "Before the readings, its" if answers.monitored else "Its"
    return [
        f"Watch {quoted(answers.model, name)} most closely. {its} chance of being {state_words(limits.adverse[name])} "
        f"is {percent(row['current'])}, and should stay under {percent(limit)}."
    ]


def _first_action(answers: Answers) -> Point:
    question, model, found = "What should we do first?", answers.model, answers.actions
    late = answers.past_the_plan("actions")
    notes = [f"Not weighed, as they act too late: {a_few(quoted(model, name) for name in late)}."] * bool(late)
    notes += _watch(answers)
    if not isinstance(found, Mitigation):
        wanted = "No action is weighed. Add actions to the model, each with its cost." if answers.target else _NO_LOSSES
        return unanswered(question, wanted if found is None else _FAILED, notes)
    years = horizon_of(found.model)
    measure = f"the {years}-year equivalent of capital" if years > 1 else _var_words(answers)
    if years > 1:
        notes.insert(0, "Some actions come later, so costs and gains cover all the years.")
    (name, best), *_ = found.actions.items()
    if best.var_fall <= 0:
        return Point(question, f"None of the model's actions lowers {measure} by itself.", notes)
    cost = f"for {money(model, best.cost)}" if best.cost else "at no stated cost"
    answer = f"{quoted(model, name)}: {cost}, it takes {money(model, best.var_fall)} off {measure}."
    details = ["It gains the most for its cost."] * (len(found.actions) > 1)
    if best.mean_fall and 0 < best.mean_fall < math.inf:
        details.append(f"It saves {money(model, best.mean_fall)} in losses on average.")
    if (most := max(found.actions, key=lambda name: found.actions[name].var_fall)) != name:
        details.append(f"{quoted(model, most)} gains more, at a higher cost.")
    rows = [Bar(opening(short(model, name)), best.var_fall, f"{figure(best.var_fall)} for {figure(best.cost)}", GREEN)]
    for other, gain in list(found.actions.items())[1:MOST_BARS]:
        words = f"{figure(gain.var_fall if abs(gain.var_fall) > _DUST * best.var_fall else 0)} for {figure(gain.cost)}"
        rows.append(Bar(opening(short(model, other)), gain.var_fall, words, BASE))
    if (more := len(found.actions) - MOST_BARS) > 0:
        details.append(f"Part 2 has {counted(more, 'more action')}.")
    drawing = partial(bars, _in_unit("Each action's gain and cost", model), rows)
    return Point(question, answer, [*filter(None, [" ".join(details)]), *notes], drawing)


def points(answers: Answers) -> list[Point]:
    return [ask(answers) for ask in (appetite_point, _capital, _moved, _ruin, _indicators, _first_action)]


def cautions(answers: Answers, warnings: Sequence[str]) -> list[str]:
    """What bears on trust, in a few words each."""
    model, kinds = answers.model, {as_notice(warning).kind for warning in warnings}
    unset = sum(node.placeholder for section in SECTIONS for node in getattr(model, section).values())
    beliefs = answers.beliefs.values() if isinstance(answers.beliefs, Mapping) else ()
    unmet = sum(not found.met and not found.belief.placeholder for found in beliefs)
    verdict = answers.verified.verdict if isinstance(answers.verified, Verification) else "inconclusive"
    said = {
        "An independent check disagrees with these figures: do not rely on them.": verdict == "disagree",
        "Causes have changed, but not the stated number of losses, so capital may have moved the wrong way.": (
            answers.moved and held_counts(answers.moved.previous, one_year(answers.moved.model))
        ),
        "The losses on record do not bear the model out.": answers.history and answers.history.verdict == "rejected",
        f"The model has {counted(unset, 'placeholder')} that nobody has judged yet.": unset,
        f"The model does not meet {counted(unmet, 'stated belief')}.": unmet,
        "Some figures are simulated, and would differ a little in another run.": (
            "simulated" in kinds or answers.assessed.simulation
        ),
        "Some figures are less precise than was asked.": "accuracy" in kinds,
        "The independent check could not confirm these figures.": verdict == "inconclusive",
        f"Part 2 opens with {counted(len(warnings), 'warning')}.": warnings,
    }
    return [words for words, applies in said.items() if applies]
