"""Which drivers a headline may name: those that can be acted on."""

from collections.abc import Iterable

from causalrisk.model import Model
from causalrisk.model.horizon import origin_of
from causalrisk.model.model import causes_of


def actionable(model: Model, outcomes: Iterable[str]) -> set[str]:
    """The controls and root causes among the drivers that lead to these nodes.

    A `role` decides. A driver with none counts unless another such driver, or a control, leads to it within
    the same year. A start is past, so nothing can be done about it.
    """
    outcomes = set(outcomes)
    leading = (causes_of(model, outcomes) - outcomes) & model.drivers.keys()
    years = {name: year for name in leading if (year := origin_of(model, name)[1]) != 0}
    leading &= years.keys()
    found = {name for name in leading if model.drivers[name].role in ("control", "driver")}
    unmarked = {name for name in leading if not model.drivers[name].role}

    def is_led_to(name: str) -> bool:
        others = (causes_of(model, [name]) - {name}) & (found | unmarked)
        return any(years[other] == years[name] for other in others)

    return found | {name for name in unmarked if not is_led_to(name)}
