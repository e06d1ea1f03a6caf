"""Reading `{dist: family, parameter: value}`, an expert's answers for the same, and formulas."""

import dataclasses
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from causalrisk.distributions import AMOUNTS, COUNTS, Amount, Count, Range
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.base import CHANCE, POSITIVE, REAL, WHOLE, Rule
from causalrisk.distributions.bounded import Discrete
from causalrisk.distributions.counts import CountTable, Poisson, zero_modified
from causalrisk.distributions.derived import Mixture, Restricted, spliced
from causalrisk.distributions.elicited import FROM_MOMENTS
from causalrisk.errors import listing
from causalrisk.model.formula import Formula, FormulaError, parse_formula
from causalrisk.model.literals import number_advice, parse_number
from causalrisk.model.parsing.doubts import warn_of_averaged_periods
from causalrisk.model.parsing.entries import MAX_NUMBER, Entry, both, each
from causalrisk.model.parsing.labels import order_by_size
from causalrisk.model.parsing.names import Names, read_range, summing_to_one
from causalrisk.model.parsing.opinions import OPINION_KEYS, read_opinion
from causalrisk.model.uncertain import Uncertain

D = TypeVar("D", Amount, Count)

_RAREST_CONDITION = 1e-7
"""Dividing by a smaller chance would leave under nine digits of the survival function."""
COUNT_FAMILIES = (*COUNTS, "table")
_MOST_COUNTS = 1000
"""Rows of a table of counts. Each costs as much as a whole count of another family."""


def read_value(entry: Entry, names: Names, rule: Rule = REAL) -> float | Formula:
    """A number, or a formula over quantities."""
    text = entry.value
    if not isinstance(text, str) or parse_number(text) is not None or rule is WHOLE:
        return entry.number(rule)
    if number_advice(text) and not any(
        name in text and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text) for name in names.kinds
    ):
        return entry.number(rule)
    try:
        formula = parse_formula(text, names.kinds)
    except FormulaError as error:
        entry.fail(f"has '{text[:200]}' for '{entry.name}', where it needs a number or a formula: {error}.")
    each(
        lambda name: names.kind_of(name, entry, f"has '{text}' for '{entry.name}', and so uses", ["quantity"]),
        formula.names,
    )
    if formula.names:
        return formula
    if not (abs(number := float(formula.evaluate({}))) < MAX_NUMBER and rule.holds(number)):
        entry.fail(f"has '{text}' for '{entry.name}', which is {number:g}. It must be {rule.words}.")
    return number


def read_parameters(
    make: Callable[..., D], rules: Mapping[str, Rule], given: Mapping[str, Entry], at: Entry, names: Names
) -> D | Uncertain:
    """The distribution, or an Uncertain one if a parameter depends on quantities."""
    values = dict(zip(given, each(lambda key: read_value(given[key], names, rules[key]), given), strict=True))
    numbers = {key: value for key, value in values.items() if not isinstance(value, Formula)}
    if formulas := {key: value for key, value in values.items() if isinstance(value, Formula)}:
        return Uncertain.of(make, numbers, formulas, rules)
    if flaw := (distribution := make(**numbers)).flaw():
        at.fail(f"has an unusable distribution for '{at.name}': {flaw}.")
    return distribution


def _read_family(entry: Entry, family: type[D], names: Names, others: tuple[str, ...]) -> D | Uncertain:
    parameters = dataclasses.fields(family)  # type: ignore[arg-type]
    rules: dict[str, Rule] = {field.name: field.metadata["rule"] for field in parameters}
    given = entry.fields(
        ["dist", *rules, *others], [field.name for field in parameters if field.default is dataclasses.MISSING]
    )
    return read_parameters(family, rules, {key: item for key, item in given.items() if key in rules}, entry, names)


def read_once_in_years(entry: Entry) -> Count:
    years = entry.number(POSITIVE)
    warn_of_averaged_periods(entry)
    return Poisson(1 / years)


def read_count(entry: Entry, names: Names) -> Count | Uncertain:
    given = entry.mapping("a distribution, such as {dist: poisson, rate: 3}, or {once_in_years: 20}")
    if "once_in_years" in given:
        if "rate" in given or entry.value.get("dist", "poisson") != "poisson":
            entry.fail("gives `once_in_years` beside another frequency, and the two may contradict. Keep one.")
        return read_once_in_years(entry.fields(["dist", "once_in_years"])["once_in_years"])
    if "dist" not in given:
        entry.fail(
            f"does not say which distribution its frequency has. Add `dist:` with {listing(COUNT_FAMILIES, 'or')}."
        )
    if (family := given["dist"].choice(COUNT_FAMILIES, "a distribution of a count")) == "table":
        return _read_count_table(entry.fields(["dist", "counts", "p"], ["counts", "p"]))
    count: Count | Uncertain = _read_family(entry, COUNTS[family], names, ("p_zero",))
    if "p_zero" not in given:
        return count
    if isinstance(count, Uncertain) or count.expected() < 1e-6:
        entry.fail(
            "has `p_zero`, which needs a count with plain numbers and some events. Change the count, or remove it."
        )
    return zero_modified(count, given["p_zero"].number(CHANCE))


def read_amount(entry: Entry, names: Names) -> Amount | Formula | Uncertain:
    if not entry.is_mapping(("dist", "mean", *OPINION_KEYS)):
        value = read_value(entry, names)
        return value if isinstance(value, Formula) else Fixed(value)
    amount, given = _read_unconditioned(entry, names, ("given",)), entry.mapping()
    return _conditioned(_plain(amount, entry), read_range(given["given"]), entry) if "given" in given else amount


def _read_unconditioned(entry: Entry, names: Names, others: tuple[str, ...]) -> Amount | Uncertain:
    given = entry.mapping()
    family = (
        given["dist"].choice([*AMOUNTS, *COMPOSED], "a distribution of an amount") if "dist" in given else "lognormal"
    )
    if "return_periods" in given:
        entry.fail(
            "has `return_periods` where no frequency counts the events. They can only be a loss's whole `severity`: "
            "use `quantiles` here."
        )
    if family in COMPOSED:
        keys, read = COMPOSED[family]
        return read(entry.fields(["dist", *keys, *others], keys), names)
    if given.keys() & OPINION_KEYS:
        return read_opinion(entry, family, others)
    if family in FROM_MOMENTS and given.keys() & ({"sd"} if family == "inverse_gaussian" else {"mean", "sd"}):
        fields = entry.fields(["dist", "mean", "sd", *others], ["mean", "sd"])
        moments = {key: fields[key] for key in ("mean", "sd")}
        return read_parameters(FROM_MOMENTS[family], dict.fromkeys(moments, POSITIVE), moments, entry, names)
    if "dist" not in given:
        entry.fail(
            f"does not say which distribution its {entry.name} has. Add `dist:`, or give `mean` and `sd`, or "
            "`quantiles`."
        )
    return _read_family(entry, AMOUNTS[family], names, others)


def _plain(amount: Amount | Formula | Uncertain, at: Entry) -> Amount:
    if not isinstance(amount, Amount):
        at.fail(
            "uses a quantity in a mixture, a splice or an amount with `given`. Use plain numbers there, and `cases` "
            "to vary them."
        )
    return amount


def _conditioned(amount: Amount, span: Range, at: Entry) -> Restricted:
    if (narrowed := Restricted(amount, span)).chance < _RAREST_CONDITION:
        at.fail(f"keeps only the amounts {span}, and its distribution has next to none there. Check its parameters.")
    return narrowed


def _read_rows(fields: Mapping[str, Entry], key: str, rule: Rule) -> tuple[list[float], tuple[float, ...]]:
    """The sizes or counts of a table, and their chances."""

    def read_values() -> list[float]:
        values = each(partial(Entry.number, rule=rule), fields[key].items())
        order_by_size(fields["p"], fields[key], values)
        return values

    def read_chances() -> list[float]:
        return each(partial(Entry.number, rule=CHANCE), fields["p"].items())

    values, chances = both(read_values, read_chances)
    if len(values) != len(chances):
        fields["p"].fail(f"has {len(chances)} chances for {len(values)} {key}. Give one for each.")
    return values, summing_to_one(chances, fields["p"])


def _read_count_table(fields: Mapping[str, Entry]) -> Count:
    if (rows := len(fields["counts"].items())) > _MOST_COUNTS:
        fields["counts"].fail(f"has {rows:,} counts, and the limit is {_MOST_COUNTS:,}. Group them, or fit a family.")
    possible = [(n, p) for n, p in zip(*_read_rows(fields, "counts", WHOLE), strict=True) if p]
    return CountTable(tuple(n for n, _ in possible), tuple(p for _, p in possible))


def _read_table(fields: Mapping[str, Entry], names: Names) -> Amount:
    return Discrete.of(*_read_rows(fields, "sizes", REAL))


def _read_empirical(fields: Mapping[str, Entry], names: Names) -> Amount:
    sizes = each(Entry.number, fields["sizes"].items())
    return Discrete.of(sizes, [1.0] * len(sizes))


def _read_mixture(fields: Mapping[str, Entry], names: Names) -> Amount:
    def read_part(entry: Entry) -> tuple[Amount, float]:
        part = entry.fields(["p", "amount"], ["p", "amount"])
        return _plain(read_amount(part["amount"], names), entry), part["p"].number(CHANCE)

    parts, weights = zip(*each(read_part, fields["parts"].items()), strict=True)
    return Mixture(parts, summing_to_one(list(weights), fields["parts"]))


def _read_spliced(fields: Mapping[str, Entry], names: Names) -> Amount:
    threshold = fields["threshold"].number()
    body, tail = each(lambda key: _plain(read_amount(fields[key], names), fields[key]), ["body", "tail"])
    if tail.quantile(0.0) < 0:
        fields["tail"].fail(
            "has a tail that can be negative. The tail is the excess over the threshold, such as a gpd."
        )
    body = _conditioned(body, Range(high=threshold, with_high=True), fields["body"])
    return spliced(body, threshold, tail, fields["tail_probability"].number(CHANCE))


COMPOSED: dict[str, tuple[tuple[str, ...], Callable[[Mapping[str, Entry], Names], Amount]]] = {
    "table": (("sizes", "p"), _read_table),
    "empirical": (("sizes",), _read_empirical),
    "mixture": (("parts",), _read_mixture),
    "spliced": (("body", "threshold", "tail_probability", "tail"), _read_spliced),
}
"""The families whose parameters are lists or other amounts: their keys, and their readers."""
