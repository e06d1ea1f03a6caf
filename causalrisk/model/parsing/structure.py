"""Checks that span nodes: no loops, and no loss counted twice."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from causalrisk.model.nodes import Total
from causalrisk.model.parsing.entries import Entry


def causal_order(parents: Mapping[str, tuple[str, ...]], entries: Mapping[str, Entry]) -> tuple[str, ...]:
    """The names, each after its parents. Every loop is reported."""
    links = {name: list(its_parents) for name, its_parents in parents.items()}
    looped = None
    while True:
        try:
            order = tuple(TopologicalSorter(links).static_order())
        except CycleError as error:
            loop = error.args[1]
            looped = entries[loop[0]]
            looped.report(
                f"is part of a loop: {' -> '.join(loop)}. A network cannot hold one: remove one of these links, or "
                "make its cause last year's: under `after`, or as the ranked parent NAME@last."
            )
            links[loop[1]] = [name for name in links[loop[1]] if name != loop[0]]
        else:
            return looped.skip() if looped else order


def losses_under(
    order: tuple[str, ...], totals: Mapping[str, Total], entries: Mapping[str, Entry]
) -> dict[str, tuple[str, ...]]:
    """The losses that each total adds up, through any nesting."""
    found: dict[str, tuple[str, ...]] = {}
    for name in filter(totals.__contains__, order):
        losses = [loss for part in totals[name].parents for loss in found.get(part, (part,))]
        found[name] = tuple(dict.fromkeys(losses))
        if len(found[name]) < len(losses):
            twice = next(loss for loss in losses if losses.count(loss) > 1)
            entries[name].report(f"counts '{twice}' twice. List it once, directly or through one subtotal.")
    return found
