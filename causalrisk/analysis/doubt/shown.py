"""Which targets get a range, and the sentences, tables and warnings that tell of it."""

from collections.abc import Iterator, Mapping, Sequence

from causalrisk.analysis.doubt.ranges import ACCURACY, DoubtedLoss, Holding, doubts_on, var_ranges
from causalrisk.analysis.doubt.variants import Variants
from causalrisk.analysis.losses import LossResult
from causalrisk.analysis.periods import how_often
from causalrisk.analysis.provenance import in_unit
from causalrisk.engine import Measure
from causalrisk.errors import Notice, listing
from causalrisk.model import Model
from causalrisk.model.doubt import doubts_of, stated_at_best
from causalrisk.model.model import losses_in
from causalrisk.model.numbers import numbers_in
from causalrisk.model.wording import in_words
from causalrisk.results import Column, Section, Table, digits

CERTAIN = (
    "These figures take the model's numbers as certain. For a range, give a number `best` and `between`, or fit its "
    "losses with --posterior."
)
NOT_REWEIGHED = (
    "The evidence does not reweigh the doubt: each draw of the numbers keeps its stated weight, and the evidence is "
    "applied within it."
)
_ALWAYS_STUDIED, _STUDIED_IF_CHEAP, _CHEAP = 3, 8, 24
"""Each target's range is a study of its own. So many always get one; so many if exact, with so few doubts."""
_MOST_SHARES, _ENOUGH_SHARE = 5, 0.9
"""The numbers that are listed: so many at most, and no more than make this share."""
_ROUGH = 2.5 * ACCURACY
"""Past this, the second digit of a range is in doubt."""
_WORTH_A_WARNING = 0.01
"""A smaller share of adjusted draws cannot move a 5% point far, and is told in the text."""


def ranges_of(variants: Variants, losses: Mapping[str, LossResult], every: bool = True) -> dict[str, DoubtedLoss]:
    """For the first target, for those that no doubt bears on, and with `every` for the others if they are few."""
    model = variants.model
    if not doubts_of(model):
        return {}
    alike = {name: parts[0] if len(parts := losses_in(model, name)) == 1 else name for name in losses}
    doubted = [name for name in dict.fromkeys(alike.values()) if doubts_on(variants, Measure("var", name))]
    is_exact = all(loss.method == "exact" for loss in losses.values())
    most = _STUDIED_IF_CHEAP if is_exact and len(doubts_of(model)) <= _CHEAP else _ALWAYS_STUDIED
    left_out = doubted[1:] if len(doubted) > most else []
    if not every:
        left_out = [name for name in doubted if name != next(iter(alike.values()))]
    found: dict[str, DoubtedLoss] = {}
    for name, same in alike.items():
        if same not in found and same not in left_out:
            levels = losses[name].levels
            found[same] = var_ranges(model, same, levels, variants.evidence, variants.scenario, variants.settings)
    return {name: found[same] for name, same in alike.items() if same in found}


def _adjustment(found: DoubtedLoss | Holding) -> str:
    return (
        f"{digits.chance(found.adjusted)} of the draws of {listing(map(repr, found.adjusted_nodes), most=5)} make no "
        "valid model, as where chances pass 1 together. They count as if at the edge of what is valid."
    )


def adjustment_warnings(found: Sequence[DoubtedLoss | Holding]) -> list[Notice]:
    most = max(found, key=lambda one: one.adjusted, default=None)
    if most is None or most.adjusted < _WORTH_A_WARNING:
        return []
    return [Notice(f"{_adjustment(most)} Narrow those doubts.", "model")]


def adjustment_note(found: Sequence[DoubtedLoss | Holding]) -> list[str]:
    most = max(found, key=lambda one: one.adjusted, default=None)
    return [_adjustment(most)] if most and 0 < most.adjusted < _WORTH_A_WARNING else []


def range_warnings(ranges: Mapping[str, DoubtedLoss]) -> Iterator[Notice]:
    yield from adjustment_warnings(list(ranges.values()))
    for name, found in ranges.items():
        if (error := max(one.error for one in found.levels.values())) > _ROUGH:
            yield Notice(f"the range of '{name}' is good only to {digits.error(error)}.", "accuracy")


def supported_digits(loss: LossResult, ranges: Mapping[str, DoubtedLoss], level: float | None = None) -> int:
    """Those that the range supports. A target with no range of its own takes the fewest."""
    if loss.name not in ranges:
        return digits.FEWEST
    found = ranges[loss.name].levels[level := level or loss.levels[-1]]
    return digits.supported(loss.var(level), found.low, found.high)


def rounded(table: Table, losses: Mapping[str, LossResult], ranges: Mapping[str, DoubtedLoss]) -> Table:
    """A table whose rows open with a target's name, without the arithmetic's error and with no spurious digits."""
    if not ranges:
        return table
    kept = [index for index, column in enumerate(table.columns) if column.kind != "error"]

    def cell(row: Sequence[object], index: int) -> object:
        value = row[index]
        return (
            digits.number(value, supported_digits(losses[str(row[0])], ranges)) if isinstance(value, float) else value
        )

    return Table(table.title, [table.columns[i] for i in kept], [[cell(row, i) for i in kept] for row in table.rows])


def range_words(loss: LossResult, found: DoubtedLoss, level: float) -> tuple[str, str, str, str]:
    """The VaR, the ends of its range and the predictive VaR."""
    one = found.levels[level]
    var, low, high, predictive = (
        digits.within(value, one.low, one.high) for value in (loss.var(level), one.low, one.high, one.predictive)
    )
    return var, low, high, predictive


def headline(loss: LossResult, found: DoubtedLoss, model: Model) -> str:
    level, unit = loss.levels[-1], model.unit
    often = how_often(model, loss.name, 1 - level)
    var, low, high, predictive = (digits.with_unit(words, unit) for words in range_words(loss, found, level))
    opening = f"The loss '{loss.name}' exceeds {var} at most {often} (VaR {digits.level(level)})."
    if not found.shares:
        return f"{opening} No doubted number bears on it, and the rest are taken as certain."
    return (
        f"{opening} Given the doubt about the model's numbers, that figure lies between {low} and {high} with a chance "
        f"of 90%. With the doubt counted as one more risk, it is {predictive} (the predictive VaR)."
    )


def range_table(model: Model, losses: Mapping[str, LossResult], ranges: Mapping[str, DoubtedLoss]) -> Table:
    columns = [Column("loss"), *(Column(h, "number") for h in ("level", "VaR", "low", "high", "predictive"))]
    rows = [
        [name, digits.level(level), *range_words(losses[name], found, level)]
        for name, found in ranges.items()
        for level in reversed(losses[name].levels)
        if found.shares or name == next(iter(losses))
    ]
    return Table(in_unit("VaR, and its 90% range over the doubt", model), columns, rows)


def _shares_table(model: Model, name: str, found: DoubtedLoss) -> Table:
    specification, rows, total = stated_at_best(model), [], 0.0
    numbers = {number.path: number for number in numbers_in(specification)}
    for path, share in list(found.shares.items())[:_MOST_SHARES]:
        if total < _ENOUGH_SHARE and share:
            rows += [[in_words(specification, numbers[path]), f"{share:.0%}"], [f"  {path}", ""]]
        total += share
    title = f"What makes the range of '{name}', and is worth more work"
    title += digits.first_of(len(rows) // 2, len(found.shares))
    return Table(title, [Column("number"), Column("share", "number")], rows)


def _experts_table(model: Model, loss: LossResult, found: DoubtedLoss) -> Table:
    one = found.levels[level := loss.levels[-1]]
    columns = [Column("expert"), Column(f"VaR {digits.level(level)}", "number")]
    rows = [[name, digits.within(var, one.low, one.high)] for name, var in found.experts.items()]
    return Table(in_unit(f"'{loss.name}' by each expert's answers alone", model), columns, rows)


def range_sections(
    model: Model, losses: Mapping[str, LossResult], ranges: Mapping[str, DoubtedLoss], has_evidence: bool
) -> tuple[list[Section], list[Section]]:
    """The tables that lead, and the note that closes."""
    first = next(iter(losses))
    tables = [
        range_table(model, losses, ranges),
        _shares_table(model, first, ranges[first]),
        _experts_table(model, losses[first], ranges[first]),
    ]
    error = max(one.error for found in ranges.values() for one in found.levels.values())
    arithmetic = max(loss.error for loss in losses.values())
    notes = [
        "Other figures are at the best values, with the digits that the range supports.",
        f"The ranges are computed to {digits.error(max(error, arithmetic))}, and each VaR to "
        f"{digits.error(arithmetic)}." * bool(arithmetic),
        *adjustment_note(list(ranges.values())),
        NOT_REWEIGHED * has_evidence,
    ]
    if certain := [repr(name) for name, found in ranges.items() if not found.shares and name != first]:
        notes.append(f"No doubted number bears on {listing(certain, 'or', most=3)}, where numbers count as certain.")
    if missing := len(losses) - len(ranges):
        some = "1 target has" if missing == 1 else f"{missing} targets have"
        notes.append(f"To save time, {some} no range here. Ask for one as the target to see its own.")
    return [table for table in tables if table.rows], [" ".join(filter(None, notes))]
