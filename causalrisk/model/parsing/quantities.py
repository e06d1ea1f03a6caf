"""Reading the `quantities` section, and checking whatever depends on a quantity's value."""

from collections.abc import Mapping, Sequence

import numpy as np

from causalrisk.distributions import Count
from causalrisk.distributions.amounts import Fixed
from causalrisk.model.formula import Formula, FormulaError
from causalrisk.model.nodes import Loss, Quantity, Value
from causalrisk.model.parsing.bounds import Bounds, bounds_of, corners, hull, within
from causalrisk.model.parsing.cases import DESCRIPTION, Fields, read_cases, read_description
from causalrisk.model.parsing.distributions import read_amount
from causalrisk.model.parsing.entries import Entry, carrying_on
from causalrisk.model.parsing.losses import check_counts
from causalrisk.model.parsing.names import Names
from causalrisk.model.per_event import as_stated
from causalrisk.model.uncertain import Uncertain, names_in

_SEVERAL_LIKELY = 0.01
"""With two events in more years than this, whether they cost the same decides a 99.9% figure."""
_NEARLY_NONE = 1e-9 - 1
"""The argument of `pgf` beside G(0), where a certain event would have the logarithm of 0."""


def read_quantity(node: Entry, names: Names) -> Quantity:
    fields = node.fields(["value", "cases", *DESCRIPTION])

    def read(case: Entry, given: Fields) -> Value:
        if "value" not in given:
            case.fail("has no `value`. Give a number, a distribution or a formula.")
        return read_amount(given["value"], names)

    return Quantity(node.name, read_cases(node, fields, names, ["value"], {}, bool, read), **read_description(fields))


def check_values(
    order: Sequence[str],
    quantities: Mapping[str, Quantity],
    losses: Mapping[str, Loss],
    entries: Mapping[str, Entry],
    names: Names,
) -> dict[str, Bounds]:
    """The bounds of each quantity. A formula or parameter that they leave undefined is a fault."""
    known: dict[str, Bounds] = {}
    for name in order:
        node = quantities.get(name) or losses.get(name)
        if node is None or any(names.kinds[parent] == "quantity" and parent not in known for parent in node.parents):
            continue
        with carrying_on():
            try:
                if isinstance(node, Quantity):
                    known[name] = hull(bounds_of(case.then, within(case.when, known)) for case in node.cases)
                else:
                    _check_loss(node, known, quantities, entries[name], names)
            except FormulaError as error:
                entries[name].fail(f"cannot always be computed: {error}.")
    return known


def _check_loss(
    loss: Loss, known: Mapping[str, Bounds], quantities: Mapping[str, Quantity], entry: Entry, names: Names
) -> None:
    largest = []
    for case in loss.cases:
        count, narrowed = case.then.count, within(case.when, known)
        if stated := as_stated(case.then.severity):
            factors = {name: bounds_of(amount, narrowed) for name, amount in stated.drawn.items()}
            for formula in (stated.size, *stated.factors.values()):
                bounds_of(formula, {**narrowed, **factors})
        elif names_in(case.then.severity):
            bounds_of(case.then.severity, narrowed)
        largest.append(
            max(corners(count, narrowed), key=lambda c: c.expected()) if isinstance(count, Uncertain) else count
        )
    check_counts(loss, largest, entry.mapping().get("effects", entry), names)
    for case, count in zip(loss.cases, largest, strict=True):
        size = case.then.severity
        if isinstance(size, Formula) and _is_drawn(size, quantities) and _chance_of_several(count) > _SEVERAL_LIKELY:
            entry.warn(
                f"has the severity {size.text}, whose quantities are drawn once a year, so all of a year's events cost "
                "the same. If each has its own, move them under `per_event`. If not, say so with "
                f"{{dist: fixed, value: {size.text}}}.",
                "model",
            )


def _is_drawn(value: Value, quantities: Mapping[str, Quantity]) -> bool:
    """Whether chance still has a say in it once the drivers are known."""
    waiting, seen = [value], set[str]()
    while waiting:
        if not isinstance(value := waiting.pop(), Formula | Fixed):
            return True
        waiting += [case.then for name in set(names_in(value)) - seen for case in quantities[name].cases]
        seen.update(names_in(value))
    return False


def _chance_of_several(count: Count) -> float:
    """P(N > 1) = 1 - G(0) - G'(0)."""
    return float(np.real(1 - count.pgf(_NEARLY_NONE) - count.pgf_slope(_NEARLY_NONE)))
