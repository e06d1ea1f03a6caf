"""Which questions the exact engine must leave to the simulator, because losses are tied by more than their causes."""

from collections.abc import Collection

from causalrisk.distributions import Count
from causalrisk.engine.settings import OnlySimulated
from causalrisk.model import Model
from causalrisk.model.evidence import LargeEvent, View
from causalrisk.model.large_events import losses_with
from causalrisk.model.model import losses_in, under_a_policy

_FEW_SHOCKS = 30
"""With fewer in a whole simulation, their number alone is out by a third, one time in twenty."""


def require_conditional_independence(model: Model, losses: Collection[str], view: View) -> None:
    """A copula leaves each loss's own distribution as it is. A shock or a shared policy does not."""
    for name in losses:
        if model.losses[name].shocks:
            raise OnlySimulated(f"'{name}' is hit by the shock '{model.losses[name].shocks[0][0]}'")
    for policy in model.policies.values() if view != "gross" else ():
        if covered := next(filter(losses.__contains__, policy.covers), None):
            raise OnlySimulated(f"'{covered}' is under the policy '{policy.name}'")
    for name, parts in _joined(model) if len(losses) > 1 else ():
        if len({parts[loss] for loss in losses if loss in parts}) > 1:
            raise OnlySimulated(f"the losses in '{name}' are joined by a copula")


def require_apart_from_large_events(model: Model, losses: Collection[str], events: Collection[LargeEvent]) -> None:
    """The network knows whether a large event occurs, and not what that does to the amount of its own loss."""
    taken = set(losses)
    for event in events:
        if shared := taken.intersection(own := losses_with(model, event)):
            raise OnlySimulated(f"'{min(shared)}' is tied to the finding of {event.words}")
        taken.update(own)
    if events:
        require_conditional_independence(model, taken, "gross")


def without_exact_mean(model: Model) -> set[str]:
    """The losses that a shock hits or a policy covers."""
    return under_a_policy(model).union(name for name, loss in model.losses.items() if loss.shocks)


def insured_beside_annual_terms(model: Model) -> set[str]:
    """The losses with their own insurance, if any has annual terms: simulating one loss means simulating all."""
    insured = {name: loss.insurance for name, loss in model.losses.items() if loss.insurance}
    return set(insured) if any(terms.has_annual_terms for terms in insured.values()) else set()


def _joined(model: Model) -> list[tuple[str, dict[str, str]]]:
    """Each total with a copula, and the part that each of its losses is in."""
    return [
        (name, {loss: part for part in total.parents for loss in losses_in(model, part)})
        for name, total in model.totals.items()
        if total.copula
    ]


def rank_reordered_subtotals(model: Model) -> list[str]:
    """The subtotals that a copula joins although their causes vary, which it can only do nearly."""
    return [
        part
        for total in model.totals.values()
        for part in (total.parents if total.copula else ())
        if part in model.totals and any(model.losses[name].parents for name in losses_in(model, part))
    ]


def rare_shocks(model: Model, years: int) -> list[str]:
    """Those that so many years would show too seldom, even in their likeliest case."""
    rates = {
        name: max(
            case.then.count.expected() if isinstance(case.then.count, Count) else 1 for case in shock.process.cases
        )
        for name, shock in model.shocks.items()
    }
    return [name for name, rate in rates.items() if 0 < rate * years < _FEW_SHOCKS]
