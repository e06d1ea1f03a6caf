"""The chain rule, from the adjoints of one node's table or transforms to its numbers.

Chances in tables and multipliers have formulas. Any other number is moved a little, and only its node is rebuilt, so
that a new kind of number needs no code here.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray
from causalrisk.engine.compound.distribution import LossFactor
from causalrisk.engine.compound.laplace import loss_on_contour
from causalrisk.engine.factors.driver_tables import add_driver
from causalrisk.engine.factors.losses import plan_loss
from causalrisk.engine.gradient.adjoints import COMPLEX_STEP, NeedsDifferences, Points, Term
from causalrisk.engine.gradient.binned import change_by
from causalrisk.engine.gradient.steps import either_side
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.errors import InputError
from causalrisk.model.evidence import Evidence
from causalrisk.model.horizon import copies_of
from causalrisk.model.nodes import Driver, Loss, Node
from causalrisk.model.numbers import Number
from causalrisk.model.references import Specification
from causalrisk.model.reread import node_with
from causalrisk.model.uncertain import Uncertain, names_in

_STEP = 1e-4
"""Relative. A central difference is then good to about 1e-8, and the transforms' rounding stays below 1e-5."""
_TABULATED_STEP = 0.02
"""For a loss whose year is tabulated on a grid, whose noise a smaller step would magnify."""

Slopes = Iterator[tuple[str, float]]


def stated_slopes(
    terms: Sequence[Term], evidence: Evidence, specification: Specification, numbers: Sequence[Number]
) -> Slopes:
    """For numbers of one stated node. Over a horizon, a number's slope is the sum of those of its yearly copies."""
    sums: dict[str, float] = {}
    for holder, copies in copies_of(terms[0].conditioned.network.model, specification, numbers):
        found = dict(node_slopes(terms, evidence, holder, list(copies.values())))
        for number, copy in copies.items():
            sums[number.path] = sums.get(number.path, 0.0) + found.get(copy.path, math.nan)
    return ((path, slope) for path, slope in sums.items() if not math.isnan(slope))


def node_slopes(
    terms: Sequence[Term], evidence: Evidence, specification: Specification, numbers: Sequence[Number]
) -> Slopes:
    """For numbers of one node. Those left out need differences of the whole figure."""
    section, name = numbers[0].keys[0], str(numbers[0].keys[1])
    model = terms[0].conditioned.network.model
    numbers = [number for number in numbers if "when" not in number.keys[2:] and number.scale != "whole"]
    if section == "drivers":
        if any(item.name == name for item in evidence.do):
            yield from ((number.path, 0.0) for number in numbers)
        else:
            yield from _of_driver(terms, model.drivers[name], specification, numbers)
    elif section == "quantities":
        quantity, read = model.quantities[name], partial(node_with, model, specification)
        change = change_by(terms, quantity)
        for number in numbers:
            yield from _differenced(change, quantity, read, number, _STEP)
    elif section == "losses":
        loss = model.losses[name]
        parts = [part for case in loss.cases for part in (case.then.count, case.then.severity)]
        binned = loss.draws or names_in(*parts) or any(isinstance(part, Uncertain) for part in parts)
        if loss.certain_events:  # what the terms pay of those is no part of the loss's factor
            numbers = [number for number in numbers if number.keys[2] != "insurance"]
        on_grid = any(term.points.on_grid and name in term.losses for term in terms)
        if not binned and not on_grid and not any(name in policy.covers for policy in model.policies.values()):
            yield from _of_loss([term for term in terms if name in term.losses], loss, evidence, specification, numbers)


def _differenced(
    linear: Callable[[Node], float], node: Node, read: Callable[[Number, float], Node], number: Number, step: float
) -> Slopes:
    """A central difference, or a one-sided one where the number is at a limit."""
    found = {}
    try:
        for value in either_side(number, step):
            with suppress(InputError):
                found[value] = linear(read(number, value))
        if len(found) == 1:
            found[number.value] = linear(node)
    except (NeedsDifferences, NeedsSimulation):
        return
    if found:
        (x0, y0), (x1, y1) = found.items()
        yield number.path, (y1 - y0) / (x1 - x0)


def _of_driver(
    terms: Sequence[Term], driver: Driver, specification: Specification, numbers: Sequence[Number]
) -> Slopes:
    network = terms[0].conditioned.network
    variables, own = network.variables, network.number[driver.name]

    def adjoint(variable: int) -> FloatArray:
        return np.asarray(sum(term.of_table(variable) for term in terms))

    def linear(node: Node) -> float:
        """The driver is added again to a copy. A long noisy-OR adds several variables, and its own is the last."""
        assert isinstance(node, Driver)
        copy = replace(
            variables, sizes=[*variables.sizes], scopes=[*variables.scopes], builders=[], tested={**variables.tested}
        )
        add_driver(copy, node)
        return sum(
            float(adjoint(own - back).ravel() @ build().ravel()) for back, build in enumerate(copy.builders[::-1])
        )

    rows = _rows_of(driver, specification["drivers"][driver.name])
    by_case = np.zeros((len(driver.cases), len(driver.states)))
    if rows:
        cases = variables.first_match(driver.cases, variables.scope_of(driver.parents))
        np.add.at(by_case, cases.ravel(), adjoint(own).reshape(-1, len(driver.states)))
    for number in numbers:
        key = number.keys[-1]
        if number.row == number.keys[:-1] and (case := rows.get(number.keys[2:-1])) is not None and number.value < 1:
            # The others keep their proportions: slope = g_j - sum over k != j of g_k p_k / (1 - p_j).
            state = key if isinstance(key, int) else driver.states.index(key)
            others = np.array(driver.cases[case].then)
            others[state] = 0
            yield number.path, float(by_case[case, state] - by_case[case] @ others / others.sum())
        else:
            yield from _differenced(linear, driver, partial(node_with, network.model, specification), number, _STEP)


def _rows_of(driver: Driver, stated: Specification) -> dict[tuple[str | int, ...], int]:
    """The case that each row of chances belongs to, by its keys, where it serves just one."""
    if not stated.get("cases"):
        return {("p",): 0} if "p" in stated else {}
    cases = stated["cases"]
    aligned = len(driver.cases) == len(cases) + ("p" in stated)
    return {("cases", index, "p"): index for index, case in enumerate(cases) if aligned and "p" in case}


def _of_loss(
    terms: Sequence[Term], loss: Loss, evidence: Evidence, specification: Specification, numbers: Sequence[Number]
) -> Slopes:
    if not terms:
        yield from ((number.path, 0.0) for number in numbers)
        return
    conditioned = terms[0].conditioned
    network, factor = conditioned.network, conditioned.losses[loss.name]
    adjoints = [(term.points, term.of_loss(loss.name)) for term in terms]

    def paired(built: LossFactor, rows: Callable[[Points], ComplexArray]) -> FloatArray:
        """Re(adjoint · rows), for each combination of the parents' states."""
        return np.asarray(sum((adjoint * rows(points)[built.which]).real.sum(axis=-1) for points, adjoint in adjoints))

    def linear(node: Node) -> float:
        assert isinstance(node, Loss)
        built = plan_loss(node, network.continuous).build(evidence.view, conditioned.settings.tolerance)
        return float(paired(built, lambda points: points.rows(built)).sum())

    by_log: dict[str | int, FloatArray] = {}
    if loss.insurance is None and evidence.view != "recovery" and loss.effects:
        by_log["frequency"] = paired(factor, partial(_by_log_frequency, factor))
        by_log["severity"] = paired(factor, partial(_by_log_severity, factor))
    step = _TABULATED_STEP if factor.error else _STEP
    bare = {key: part for key, part in specification["losses"][loss.name].items() if key != "effects"}

    def read(number: Number, value: float) -> Node:
        """The effects are most of the reading, so they are not read again: a multiplier is set in place."""
        if number.keys[2] == "effects":
            effects, index = list(loss.effects), int(number.keys[3])
            effects[index] = replace(effects[index], then=replace(effects[index].then, **{str(number.keys[4]): value}))
            return replace(loss, effects=tuple(effects))
        node = node_with(network.model, {"losses": {loss.name: bare}}, number, value)
        assert isinstance(node, Loss)
        return replace(node, effects=loss.effects)

    for number in numbers:
        match number.keys[2:]:
            case ("effects", int(index), key) if key in by_log and number.value:
                where = network.variables.where(loss.effects[index].when, network.planned[loss.name].scope)
                yield number.path, float(by_log[key][where].sum()) / number.value
            case _:
                yield from _differenced(linear, loss, read, number, step)


def _by_log_severity(loss: LossFactor, points: Points) -> ComplexArray:
    """d E[exp(-s c S)] / d log c = -s E[S exp(-s S)] at c = 1."""
    last = points.rows(loss)[:, -1:] - 1
    if points.contour and (transforms := loss_on_contour(loss, points.contour)):
        return np.hstack([-points.contour.points * transforms.by_amount, last])
    return last


def _by_log_frequency(loss: LossFactor, points: Points) -> ComplexArray:
    """Only the counts' generating functions change, so the severities' transforms are used again."""
    transforms = points.contour and loss_on_contour(loss, points.contour)
    parts = []
    for index, batch in enumerate(loss.batches):
        mean = float(batch.severity.expected()) if points.with_mean else 0.0
        less_one = transforms.severities[index].less_one if transforms else np.empty(0, dtype=complex)
        fewer, more = batch.counts.times(1 - _STEP), batch.counts.times(1 + _STEP)
        part = np.empty((len(batch.rows), len(less_one) + 1), dtype=complex)
        part[:, :-1] = more.pgf(less_one) - fewer.pgf(less_one)
        part[:, -1:] = 1j * COMPLEX_STEP * mean * (more.expected() - fewer.expected())
        parts.append(part / (2 * _STEP))
    return loss.rows_of(parts)
