"""What an ordinary model that was unrolled over several years still knows of the model that was stated."""

from collections.abc import Collection, Iterator, Sequence

from causalrisk.model.model import Model, linked_nodes
from causalrisk.model.numbers import Number, numbers_of
from causalrisk.model.references import Specification
from causalrisk.model.years import in_year, lagged_name, last_year, split_year


def horizon_of(model: Model) -> int:
    """The years that it was unrolled over, or 0."""
    return model._unrolled.years if model._unrolled else 0


def one_year(model: Model) -> Model:
    """The model as it was stated."""
    return model._unrolled.model if model._unrolled else model


def origin_of(model: Model, name: str) -> tuple[str, int | None]:
    """A node's stated name, and its year: 0 for a start, and None for a sum of years or with no horizon."""
    if name in model._names.starts:
        return str(lagged_name(name)), 0
    stem, year = split_year(name)
    return (stem, year) if stem in model._names.yearly and name not in model._names.yearly else (name, None)


def in_every_year(model: Model, name: str) -> tuple[str, ...]:
    """The yearly nodes of a stated name. Any other name stands alone."""
    return model._names.yearly.get(name, (name,))


def lagged_links(model: Model) -> list[tuple[str, str]]:
    """Each cause and effect of the stated model that lie a year apart."""
    stated = one_year(model)
    links = ((parent, name) for name, node in linked_nodes(stated).items() for parent in node.parents)
    return [(str(lagged_name(parent)), name) for parent, name in links if parent in stated._names.starts]


def shown_drivers(model: Model) -> list[str]:
    """All the drivers but the starts that are certain, of which there is nothing to ask."""

    def is_certain_start(name: str) -> bool:
        chances = model.drivers[name].cases[0].then
        return origin_of(model, name)[1] == 0 and isinstance(chances, tuple) and max(chances) == 1

    return [name for name in model.drivers if not is_certain_start(name)]


def stated_names(model: Model, nodes: Collection[str]) -> set[str]:
    """The names under which the file holds the numbers of these nodes."""
    return {origin_of(model, name)[0] for name in nodes}


Copies = tuple[Specification, dict[Number, Number]]
"""A specification that holds a node, and for each stated number, its copy in that node."""


def copies_of(model: Model, specification: Specification, numbers: Sequence[Number]) -> Iterator[Copies]:
    """Each node of the model that holds some numbers of one stated driver, quantity or loss.

    Unrolling keeps the order of a node's numbers, apart from those of conditions, which have no copy here.
    """
    section, name = map(str, numbers[0].keys[:2])
    if starts := [number for number in numbers if number.keys[2] == "start"]:
        start = in_year(name, 0) if model._unrolled else last_year(name)
        driver = model.drivers[start]
        chances = driver.cases[0].then
        assert isinstance(chances, tuple)
        own = {"drivers": {start: {"states": list(driver.states), "p": list(chances)}}}
        by_state = dict(zip(driver.states, numbers_of(own, section, start), strict=True))
        yield own, {n: by_state[n.path.removeprefix(f"drivers.{name}.start.")] for n in starts}
    if not (wanted := set(numbers).difference(starts)):
        return
    if not model._unrolled:
        yield specification, {number: number for number in numbers if number in wanted}
        return
    if section not in ("drivers", "quantities", "losses"):
        return
    stated = _in_order(model._unrolled.at_best, section, name)
    base = ("effects", len(model._unrolled.at_best[section][name].get("effects", ())), "frequency")
    for yearly in in_every_year(model, name):
        copies = (number for number in _in_order(specification, section, yearly) if number.keys[2:] != base)
        if found := {number: copy for number, copy in zip(stated, copies, strict=True) if number in wanted}:
            yield specification, found


def _in_order(specification: Specification, section: str, name: str) -> list[Number]:
    return [n for n in numbers_of(specification, section, name) if n.keys[2] != "start" and "when" not in n.keys[2:]]
