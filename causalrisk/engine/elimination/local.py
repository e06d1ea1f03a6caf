"""The transform of a sum of a few neighbouring losses, from a plain pass that has already been run.

Only the steps between those losses and the first factor that holds them all are run again, with a Fourier axis. That
factor's adjoint stands for the rest of the network, as a message does in a junction tree. So each year of a long
horizon costs the same, and needs no plan of its own.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import ComplexArray, InexactArray
from causalrisk.engine.elimination.contraction import Product, product
from causalrisk.engine.elimination.order import FOURIER_AXIS, Scope
from causalrisk.engine.elimination.passes import Passes, Transforms
from causalrisk.parallel import one_thread

_MOST_WORK = 20_000
"""Multiplications a point. The plain order ignores the Fourier axis, so past this a plan of its own should pay."""
_BLOCK_CELLS = 2**19
"""Complex numbers that the steps hold at a time, which is about a processor's cache."""


@dataclass(frozen=True)
class LocalSum:
    passes: Passes
    steps: tuple[tuple[int, int, int, Product], ...]
    work: int

    def transform(self, transforms: Transforms) -> ComplexArray:
        top, size, parts = self.steps[-1][2], _BLOCK_CELLS // self.work, []
        with one_thread():
            for start in range(0, next(iter(transforms.values()))[1].shape[1], size):
                values: dict[int, InexactArray] = {
                    index: rows[:, start : start + size][which] for index, (which, rows) in transforms.items()
                }
                for left, right, out, multiply in self.steps:
                    both = (values.pop(index, self.passes.values[index]) for index in (left, right))
                    values[out] = multiply(*both) / self.passes.scales.get(out, 1.0)
                parts.append(self.passes.every_adjoint[top].ravel() @ values[top].reshape(-1, values[top].shape[-1]))
        return np.concatenate(parts).astype(complex)


def local_sum(passes: Passes, inputs: Collection[int]) -> LocalSum | None:
    """For two or more inputs of plain passes. None where they lie too far apart."""
    plan, open_ends = passes.program.plan, set(inputs)
    steps, work = [], 0

    def scope(index: int) -> Scope:
        return (*plan.scopes[index], FOURIER_AXIS) if index in open_ends else plan.scopes[index]

    for left, right, out in passes.program.steps:
        if left in open_ends or right in open_ends:
            work += math.prod(plan.sizes[variable] for variable in {*plan.scopes[left], *plan.scopes[right]})
            if work > _MOST_WORK:
                return None
            scopes = scope(left), scope(right), (*plan.scopes[out], FOURIER_AXIS)
            steps.append((left, right, out, product(*scopes, plan.sizes)))
            if len(open_ends := open_ends - {left, right} | {out}) == 1:
                break
    return LocalSum(passes, tuple(steps), work)
