"""Reading the `quantities` section, and checking whatever depends on a quantity's value."""

from collections.abc import Mapping, Sequence

from causalrisk.model.formula import FormulaError
from causalrisk.model.nodes import Loss, Quantity, Value
from causalrisk.model.parsing.bounds import Bounds, bounds_of, corners, hull, within
from causalrisk.model.parsing.cases import DESCRIPTION, Fields, read_cases, read_description
from causalrisk.model.parsing.distributions import read_amount
from causalrisk.model.parsing.entries import Entry, carrying_on
from causalrisk.model.parsing.losses import check_counts
from causalrisk.model.parsing.names import Names
from causalrisk.model.uncertain import Uncertain, names_in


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
                    _check_loss(node, known, entries[name], names)
            except FormulaError as error:
                entries[name].fail(f"cannot always be computed: {error}.")
    return known


def _check_loss(loss: Loss, known: Mapping[str, Bounds], entry: Entry, names: Names) -> None:
    largest = []
    for case in loss.cases:
        count, narrowed = case.then.count, within(case.when, known)
        if names_in(case.then.severity):
            bounds_of(case.then.severity, narrowed)
        largest.append(
            max(corners(count, narrowed), key=lambda c: c.expected()) if isinstance(count, Uncertain) else count
        )
    check_counts(loss, largest, entry.mapping().get("effects", entry), names)
