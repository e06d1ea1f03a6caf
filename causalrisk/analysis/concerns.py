"""What `check` finds in a valid model: adverse states that lower the loss, loose drivers, and sizes off the scale."""

import math
import statistics
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from causalrisk.analysis.arguments import CAPITAL_LEVEL
from causalrisk.distributions import Amount, Count
from causalrisk.engine import Settings, Situation, infer
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Imposed, only
from causalrisk.model.model import (
    causes_of,
    causes_over_the_years,
    choose_target,
    in_causal_order,
    linked_nodes,
    losses_in,
)
from causalrisk.model.nodes import Driver, Events
from causalrisk.model.parsing.concerns import Concern
from causalrisk.model.parsing.signs import Signs, adverse_end
from causalrisk.model.references import node_and_cases
from causalrisk.model.years import last_year
from causalrisk.results import digits

_CLEAR_FALL = 1e-3
"""A smaller fall in a figure may be the error of its bins."""
_FAR = 1000
"""Times the usual loss of the model: the factor of a slip between thousands and millions."""
_FAR_FOR_MU, _FAR_BELOW = 100, 100_000
"""`mu` and `sigma` are so often mistaken that less will do. Small losses are common, so those need more."""
_WIDE_SIGMA = 3.5
"""The mean is then 457 times the median, which is suspect with nothing to compare it to."""


def lowering_states(model: Model, harm: Mapping[str, Signs], settings: Settings) -> Iterator[Concern]:
    """Where the signs leave it open, each state is imposed. One that the exact engine cannot answer is passed over."""
    target, explained = choose_target(model, None), causes_of(model, [found.node for found in model._flipped])
    start, reaching = infer(model, Evidence(), replace(settings, method="exact")), causes_of(model, [target])
    for name in reversed(in_causal_order(model)):
        driver = model.drivers.get(name)
        if not driver or not driver.adverse or name in explained or name not in reaching:
            continue
        if harm[name] and harm[name] != {adverse_end(driver)}:
            with suppress(InputError):
                if found := _lowering(start, driver, target):
                    explained |= causes_of(model, [name])
                    yield found


def _lowering(start: Situation, driver: Driver, target: str) -> Concern | None:
    """An adverse state with a lower mean than every acceptable one, and no higher VaR."""

    def imposing(state: str) -> Situation:
        evidence = Evidence(do=(Imposed(driver.name, only([state], driver.states), f"{driver.name} = {state}"),))
        return infer(start.model, evidence, start.settings, start)

    imposed = {state: imposing(state) for state in driver.states}
    means = {state: sum(situation.means(target).values()) for state, situation in imposed.items()}
    good = min((state for state in driver.states if state not in driver.adverse), key=means.__getitem__)
    bad = min((state for state in driver.states if state in driver.adverse), key=means.__getitem__)
    if not means[bad] < means[good] - _CLEAR_FALL * abs(means[good]):
        return None
    low, high = (imposed[state].distribution(target).figures(CAPITAL_LEVEL).var for state in (bad, good))
    if low > high + _CLEAR_FALL * abs(high):
        return None
    return Concern(
        "lowers_loss",
        driver.name,
        f"is adverse when '{bad}', yet imposing that lowers the loss: '{target}' averages {digits.number(means[bad])}, "
        f"against {digits.number(means[good])} when '{good}'",
        "Correct its `adverse`, or the numbers that depend on it",
    )


def loose_drivers(model: Model, harm: Mapping[str, Signs]) -> Iterator[Concern]:
    """A driver with no role counts as an indicator if it follows from something that bears on a loss."""
    nodes, informed = linked_nodes(model), {name for name, signs in harm.items() if signs}
    for name in in_causal_order(model):
        if informed.intersection(nodes[name].parents):
            informed.add(name)
    stated = [name for name, driver in model.drivers.items() if driver.role == "indicator" or driver.bands]
    named = {finding.name for statement in model.appetite.values() for finding in statement.breach.given}
    readings = [name for name in informed if name in model.drivers and not harm[name] and not nodes[name].role]
    useful, linked = causes_of(model, [*stated, *readings]), causes_of(model, model.losses)
    watched = causes_of(model, named & model.drivers.keys())
    later = causes_over_the_years(model, [*model.losses, *watched]) - linked | set(model._names.starts)
    later |= causes_of(model, [name for name in model.drivers if harm.get(last_year(name))])
    for name, driver in model.drivers.items():
        if (
            harm[name]
            or name in watched
            or name in later
            or driver.role == "indicator"
            or (name in useful and name not in linked and not driver.role)
        ):
            continue
        if name in linked:
            cause = "changes no loss, since the numbers that depend on it are the same in all its states"
            yield Concern("no_loss", name, cause, "Make them differ, or remove the link")
        else:
            yield Concern(
                "no_loss",
                name,
                "reaches no loss, so imposing it changes no figure",
                "Link it to a loss or to one of its causes, give it `role: indicator`, or remove it",
            )


def sizes_off_scale(model: Model) -> Iterator[Concern]:
    """Each loss's bad year, against those of the other losses and the amounts in the appetite."""
    years = {name: max(_bad_year(case.then) for case in loss.cases) for name, loss in model.losses.items()}
    years = {name: year for name, year in years.items() if year > 0}
    specification = model.to_dict()
    amounts = [
        (float(stated["above"]), losses_in(model, model.appetite[name].target or ""))
        for name, stated in (specification.get("appetite") or {}).items()
        if isinstance(stated.get("above"), int | float) and stated["above"] > 0
    ]
    for name, year in years.items():
        peers = [*years.values(), *(amount for amount, losses in amounts if name in losses)]
        peers.remove(year)
        logs = None if model.losses[name].draws else _log_parameters(specification["losses"][name])
        usual = statistics.median_high(peers) if peers else year
        cause = f"has a bad year of about {digits.amount(year, model.unit)}"
        if peers:
            cause += f", where the model's other amounts are near {digits.number(usual)}"
        # A wide sigma in a model that is all of that scale was meant.
        if logs and (year > _FAR_FOR_MU * usual or (not peers and logs[1] >= _WIDE_SIGMA)):
            fix = "If you meant the mean and spread of a size, write {{mean: {:g}, sd: {:g}}}".format(*logs)
            cause += ". `mu` and `sigma` describe the logarithm of a size"
            yield Concern("scale", name, cause, fix if logs[0] > 0 else "Give `mean` and `sd`, or `quantiles`")
        elif year > _FAR * usual or (len(peers) > 1 and year * _FAR_BELOW < statistics.median_low(peers)):
            unit = f", which is {model.unit}" if model.unit else ""
            yield Concern("scale", name, cause, f"Check its size, and that it is in the model's unit{unit}")


def _bad_year(events: Events) -> float:
    """The largest event in 1,000 years, or a rarer loss's median, plus a typical year. 0 if quantities set it."""
    if not isinstance(events.count, Count) or not isinstance(events.severity, Amount):
        return 0.0
    if not (count := float(events.count.expected())):
        return 0.0
    level = min(max(1 - (1 - CAPITAL_LEVEL) / count, 0.5), 1 - 1e-9)
    year = float(events.severity.quantile(level) + max(count - 1, 0) * events.severity.quantile(0.5))
    return year if math.isfinite(year) else 0.0


def _log_parameters(loss: Mapping[str, Any]) -> tuple[float, float] | None:
    """The `mu` and `sigma` of the widest lognormal that is stated by them."""
    sizes = (part.get(key) for _, part in node_and_cases(dict(loss), ()) for key in ("severity", "amount"))
    pairs = [(size.get("mu"), size.get("sigma")) for size in sizes if isinstance(size, dict)]
    plain = [(mu, sigma) for mu, sigma in pairs if isinstance(mu, int | float) and isinstance(sigma, int | float)]
    return max(plain, key=lambda pair: pair[0] + 3 * pair[1], default=None)
