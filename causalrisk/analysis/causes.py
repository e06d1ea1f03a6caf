"""Which drivers a headline may name: those that can be acted on."""

from collections.abc import Iterable

from causalrisk.model import Model
from causalrisk.model.model import causes_of


def actionable(model: Model, outcomes: Iterable[str]) -> set[str]:
    """The controls and root causes among the drivers that lead to these nodes.

    A `role` decides. A driver with none counts unless another such driver, or a control, leads to it.
    """
    outcomes = set(outcomes)
    leading = (causes_of(model, outcomes) - outcomes) & model.drivers.keys()
    found = {name for name in leading if model.drivers[name].role in ("control", "driver")}
    unmarked = {name for name in leading if not model.drivers[name].role}
    return found | {name for name in unmarked if not (causes_of(model, [name]) - {name}) & (found | unmarked)}
