"""What is valid and likely wrong. Flipped links are found as a model is read, so that every result warns of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from causalrisk.errors import listing
from causalrisk.model.nodes import Driver
from causalrisk.model.parsing.signs import Links, adverse_end, to_losses
from causalrisk.model.ranked import Ranked


@dataclass(frozen=True)
class Concern:
    kind: Literal["flipped", "lowers_loss", "against_map", "no_loss", "scale"]
    node: str
    cause: str
    """Words that follow the node's name."""
    fix: str

    @property
    def words(self) -> str:
        return f"{self.cause}. {self.fix}."


def flipped_links(
    order: Sequence[str], drivers: Mapping[str, Driver], links: Mapping[str, Links], losses: Mapping[str, object]
) -> Iterator[Concern]:
    """The drivers whose adverse states make things better. Each is named where its link turns, and not upstream.

    A ranked link goes by the order of the states, so one such link suffices. Other links name their states, and may
    mean a trade-off, so they count only if every way to a loss is against the driver.
    """
    harm, ends = to_losses(order, links, losses), {name: adverse_end(driver) for name, driver in drivers.items()}
    children: dict[str, list[str]] = {}
    for child, parents in links.items():
        for parent in parents:
            children.setdefault(parent, []).append(child)

    def is_contrary(name: str, child: str) -> bool:
        worse = {ends[child]} if ends.get(child) else harm[child]
        if ends.get(child) and harm[child] == {-ends[child]} and ends[name] in harm[name]:
            return False  # the child is the one that is upside down
        return {ends[name] * sign * way for sign in links[child][name] for way in worse} == {-1}

    for name in (name for name, end in ends.items() if end):
        lowers = harm[name] == {-ends[name]}
        contrary = [child for child in children.get(name, ()) if is_contrary(name, child)]
        ranked = [child for child in contrary if _ranks(drivers.get(child), name)]
        if named := [child for child in contrary if child in ranked or (lowers and harm[child])]:
            yield _flipped(drivers[name], named, ranked, lowers, drivers)


def adverse_states(driver: Driver) -> str:
    return listing([repr(state) for state in driver.states if state in driver.adverse], "or")


def _ranks(child: Driver | None, parent: str) -> bool:
    rules = (case.then for case in child.cases) if child else ()
    return any(isinstance(rule, Ranked) and parent in rule.parents for rule in rules)


def _flipped(
    driver: Driver, children: Sequence[str], ranked: Sequence[str], lowers: bool, drivers: Mapping[str, Driver]
) -> Concern:
    names = listing(list(map(repr, children)), most=5)
    cause = f"is adverse when {adverse_states(driver)}, yet that "
    cause += f"lowers the loss, through {names}" if lowers else f"makes {names} better"
    if not ranked:
        return Concern("flipped", driver.name, cause, "Correct its `adverse`, or the numbers that depend on it")
    rules = (case.then for case in drivers[ranked[0]].cases)
    listed = any(isinstance(rule, Ranked) and driver.name in rule.reversed for rule in rules)
    return Concern(
        "flipped",
        driver.name,
        f"{cause}. A ranked link goes by the order of the states, here from '{driver.states[0]}' to "
        f"'{driver.states[-1]}', so this one is flipped",
        f"{'Take it out of' if listed else 'Add it to'} `reversed` in '{ranked[0]}', or correct its `adverse`",
    )
