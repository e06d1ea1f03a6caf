"""`overall: true`: the stated frequency is the average over the drivers' states.

The base frequency is the stated one over E[product of the multipliers that hold], with no evidence. That factor joins
the loss as an effect that always holds, after the stated ones, so that both engines and every `do` take it as given.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from causalrisk.cache import shared
from causalrisk.distributions import Count
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.counts import Poisson
from causalrisk.model.nodes import Case, Effect, Events, Loss, Total, mentioned
from causalrisk.model.parsing.entries import Entry, Path, carrying_on
from causalrisk.model.parsing.losses import check_counts
from causalrisk.model.parsing.sections import FORMAT, SECTIONS
from causalrisk.model.references import Specification
from causalrisk.model.years import lagged_name

if TYPE_CHECKING:
    from causalrisk.model.model import Model


def to_solve(model: "Model") -> list[str]:
    """The losses whose base frequency depends on their effects."""
    losses = (model._stated or model).losses.values()
    return [loss.name for loss in losses if loss.overall and loss.effects]


def base_causes(model: "Model", name: str) -> set[str]:
    """The drivers and quantities that a loss's base frequency depends on."""
    return _with_causes(model, mentioned(effect for effect in model.losses[name].effects if effect.then.frequency != 1))


def moves_base(model: "Model", name: str) -> Callable[[Path], bool]:
    """Whether the number with these keys bears on a loss's base frequency."""
    causes = base_causes(model, name)
    return lambda keys: keys[1] in causes or (keys[1:3] == (name, "effects") and keys[4:] != ("severity",))


def _with_causes(model: "Model", names: Iterable[str]) -> set[str]:
    """A driver's last year brings in the driver, which states it."""
    model, found, waiting = model._stated or model, set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            node = model.drivers.get(name) or model.quantities[name]
            waiting += [str(lagged_name(name))] if name in model._names.starts else node.parents
    return found


def with_base(loss: Loss, factor: float) -> Loss:
    """The same object for the same factor, so that its transforms are shared too."""
    effects = (*loss.effects, Case({}, Effect(frequency=factor)))
    return shared(loss, ("overall", factor), lambda: replace(loss, effects=effects, base_factor=factor))


def counting_model(model: "Model", specification: Specification, sizes: Mapping[str, float]) -> "Model":
    """These losses with one event a year before their stated effects, each of a fixed size, and their causes.

    The causes are the model's own objects, with their tables, and every multiplier of a frequency keeps its path.
    """
    model, losses, written = model._stated or model, {}, {}
    for name, size in sizes.items():
        stated = specification["losses"][name].get("effects", [])
        effects = tuple(
            Case(effect.when if "frequency" in given else {}, Effect(effect.then.frequency))
            for effect, given in zip(model.losses[name].effects, stated, strict=False)
        )
        losses[name] = Loss(name, (Case({}, Events(Poisson(1.0), Fixed(size))),), effects, None)
        written[name] = {
            "frequency": {"dist": "poisson", "rate": 1},
            "severity": size,
            "effects": [
                {key: given[key] for key in ("when", "after", "frequency") if key in given}
                if "frequency" in given
                else {"severity": 1}
                for given in stated
            ],
        }
    needed = _with_causes(model, (parent for loss in losses.values() for parent in loss.parents))
    starts = tuple(name for name in model._names.starts if lagged_name(name) in needed)
    needed.update(starts)
    total = Total("_".join(["all", max([*needed, *losses], key=len)]), tuple(losses))  # longer than any other name
    nodes: dict[str, Any] = {section: {} for section in SECTIONS} | {"losses": losses, "totals": {total.name: total}}
    plain: dict[str, Any] = {"format": FORMAT, "losses": written, "totals": {total.name: list(losses)}}
    for section in ("drivers", "quantities"):
        nodes[section] = {name: node for name, node in getattr(model, section).items() if name in needed}
        plain[section] = {name: specification[section][name] for name in nodes[section] if name not in starts}
    text, copy = json.dumps(plain, default=str), object.__new__(type(model))
    kinds = {name: kind for name, kind in model._names.kinds.items() if name in needed or name in losses}
    copy.__dict__.update(
        {section: MappingProxyType(found) for section, found in nodes.items()},
        title="",
        unit="",
        warnings=(),
        _names=replace(model._names, kinds=kinds | {total.name: "total"}, starts=starts),
        _order=(*(name for name in model._order if name in needed), *losses, total.name),
        _under={total.name: total.parents},
        _bounds=model._bounds,
        _sound=nodes["drivers"] | nodes["quantities"],
        _specification=text,
        _at_best=text,
        _doubts=(),
        _links={},
        _flipped=(),
        _places={},
    )
    return copy


def solved_losses(model: "Model", root: Entry, means: Mapping[str, float], exact: bool) -> Mapping[str, Loss]:
    """The model's losses, with the base frequencies that these mean multipliers call for."""
    losses, entries = dict(model.losses), root.mapping()["losses"].mapping()
    for name, mean in means.items():
        at = entries[name].about(f"loss '{name}'").mapping()["overall"]
        with carrying_on():
            if not mean > 0:
                at.fail(
                    "has `overall`, but its effects rule out every event, so no base frequency gives the stated one. "
                    "Raise a multiplier above 0, or remove `overall`."
                )
            loss = losses[name] = with_base(losses[name], 1 / mean)
            events = [*(case.then for case in loss.cases), *loss.draws]
            largest = max((e.count for e in events if isinstance(e.count, Count)), key=lambda count: count.expected())
            check_counts(loss, [largest] * len(loss.cases), at, model._names)
            if not exact:
                at.warn("has `overall`, and its base frequency is simulated, so the average is approximate.", "model")
    return MappingProxyType(losses)
