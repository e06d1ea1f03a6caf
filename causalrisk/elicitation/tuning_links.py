"""The link that would meet a belief which the model's structure cannot: a direct effect of its drivers on the loss."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from causalrisk.elicitation.tuning_numbers import free_numbers
from causalrisk.elicitation.tuning_search import Search
from causalrisk.elicitation.written import rounded
from causalrisk.engine import DEFAULT, Settings
from causalrisk.errors import InputError, listing, suggest
from causalrisk.model import Model
from causalrisk.model.doubt import at_best
from causalrisk.model.evidence import Imposed, Likelihood
from causalrisk.model.lags import as_written
from causalrisk.model.model import causes_of, losses_in, with_warnings
from causalrisk.model.nodes import Belief
from causalrisk.model.references import node_and_cases, value_at
from causalrisk.model.spread import ENDS

_USUAL_RANGE = (0.5, 2.0)
"""Around a new link's multiplier, where its belief has no range to lend. Nobody stated it, so it stays free."""
_DIGITS = 5
"""Kept of that multiplier, as of any tuned number."""


@dataclass(frozen=True)
class Link:
    """While the drivers are in the states of `when`, each of `losses` has a multiplier."""

    when: Mapping[str, Sequence[str]]
    losses: tuple[str, ...]

    def __str__(self) -> str:
        causes = listing(f"'{name}' being {' or '.join(states)}" for name, states in self.when.items())
        return f"a direct effect of {causes} on {listing(map(repr, self.losses), most=4)}"


def supposed_states(model: Model, belief: Belief) -> dict[str, list[str]]:
    """The states that the belief puts drivers in for certain."""
    items = (*belief.evidence.do, *belief.evidence.given)
    weights = {i.name: i.chances for i in items if isinstance(i, Imposed)}
    weights |= {i.name: i.weights for i in items if isinstance(i, Likelihood)}
    return {
        name: [state for state, weight in zip(model.drivers[name].states, row, strict=True) if weight]
        for name, row in weights.items()
        if set(row) == {0, 1}
    }


def link_for(model: Model, belief: Belief) -> Link | None:
    """None if the belief is not about drivers and a loss, or if those drivers already act on it directly.

    Of a total, it takes the losses that the drivers reach, or else all.
    """
    if not belief.target or not (when := supposed_states(model, belief)):
        return None
    losses = losses_in(model, belief.target)
    reached = tuple(loss for loss in losses if not causes_of(model, [loss]).isdisjoint(when))
    if any(_acts_directly(model, loss, when) for loss in reached):
        return None
    return Link(when, reached or losses)


def _acts_directly(model: Model, name: str, when: Mapping[str, Sequence[str]]) -> bool:
    loss = model.losses[name]
    tested = {driver for case in loss.cases for driver in case.when}
    for driver, test in (pair for effect in loss.effects for pair in effect.when.items()):
        if isinstance(test, frozenset) and not test.isdisjoint(when.get(driver, ())):
            tested.add(driver)
    return tested >= when.keys()


def with_direct_links(model: Model, beliefs: Iterable[str], settings: Settings = DEFAULT) -> tuple[Model, bool]:
    """The model with the link for each of these beliefs, and whether their multipliers alone meet them all.

    No other number moves. Each multiplier has a doubt, as wide as its belief's, so that later tuning may move it.
    """
    specification, aims = model.to_dict(), {}
    added: dict[tuple[Any, ...], Belief] = {}
    for name in beliefs:
        if name not in model.beliefs:
            raise InputError(f"the model has no belief '{name}'. {suggest(name, model.beliefs)}")
        if not (link := link_for(model, belief := model.beliefs[name])):
            raise InputError(f"the belief '{name}' lacks no link from a driver to a loss. Tune its numbers instead.")
        aims[name] = belief.wanted
        when = {driver: list(states) if states[1:] else states[0] for driver, states in link.when.items()}
        for loss in link.losses:
            node = specification["losses"][loss]
            key = "severity" if any("amount" in part for _, part in node_and_cases(node, ())) else "frequency"
            if (effect := {**as_written(when), key: 1}) not in (effects := node.setdefault("effects", [])):
                effects.append(effect)
            added["losses", loss, "effects", effects.index(effect), key] = belief
    paths = {keys: ".".join(map(str, keys)) for keys in added}
    linked = at_best(Model.from_dict(specification))
    search = Search(free_numbers(linked, list(paths.values())), settings)
    solved = search.solve(search.start(linked), aims)
    for keys, belief in added.items():
        value = solved.values[paths[keys]] if solved else belief.wanted if belief.form == "times" else 1
        between = [rounded(value * factor, 2 if belief.doubt is None else _DIGITS) for factor in _range_of(belief)]
        value_at(specification, keys[:-1])[keys[-1]] = {"best": rounded(value, _DIGITS), "between": between}
    return with_warnings(Model.from_dict(specification), model._carried), solved is not None


def _range_of(belief: Belief) -> tuple[float, float]:
    low, high = (belief.doubt.quantile(ENDS) / belief.wanted).tolist() if belief.doubt and belief.wanted else (1, 1)
    return (low, high) if belief.form == "times" and 0 < low <= 1 <= high < math.inf and low < high else _USUAL_RANGE
