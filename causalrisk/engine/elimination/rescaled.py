"""Passes that cannot underflow, for evidence so unlikely that one scale for a whole factor is not enough.

Hundreds of findings can leave one state 1e-400 times as likely as another, and later findings can turn that round.
A first pass in logarithms gives the size m of every cell. Each factor f is then held as f / m, and each step as

    out / m_out = sum of (left / m_left) * (right / m_right) * kernel,    kernel = m_left * m_right / m_out,

where the kernel is a conditional probability. All stays in double precision, which every machine has.
"""

from collections.abc import Sequence

import numpy as np

from causalrisk.arrays import FloatArray, InexactArray
from causalrisk.engine.elimination.contraction import Product, product
from causalrisk.engine.elimination.order import FOURIER_AXIS, Plan, Scope
from causalrisk.engine.elimination.passes import Passes, Program

_BYTES_PER_PRODUCT = 32
"""A kernel's cell, and three working copies in the pass in logarithms."""


def rescaling_memory(plan: Plan) -> int:
    return _BYTES_PER_PRODUCT * (plan.plain_work + plan.fourier_work)


def _plain(scope: Scope) -> Scope:
    return tuple(variable for variable in scope if variable != FOURIER_AXIS)


def _along(values: FloatArray, scope: Scope, union: Scope) -> FloatArray:
    """The values with an axis for each variable of the union."""
    order = [scope.index(variable) for variable in union if variable in scope]
    return values.transpose(order)[tuple(slice(None) if variable in scope else None for variable in union)]


class _KernelProgram(Program):
    def __init__(self, program: Program, kernels: dict[int, tuple[Scope, FloatArray]], memory: float) -> None:
        super().__init__(program.plan, memory)
        self._kernels = kernels
        self.block = self.forward_block = max(1, min(self.block, int(memory / rescaling_memory(self.plan))))

    def _product(self, left: int, right: int, out: int) -> Product:
        """Forward or reverse, the step is that of the last of the three factors to be made."""
        scopes, sizes, (union, kernel) = self.plan.scopes, self.plan.sizes, self._kernels[max(left, right, out)]
        widened = (*union, FOURIER_AXIS) if self.fourier[left] else union
        weigh, rest = product(scopes[left], union, widened, sizes), product(widened, scopes[right], scopes[out], sizes)
        return lambda a, b: rest(weigh(a, kernel), b)


class RescaledPasses(Passes):
    """Its joint chances and transforms are the true ones. Its bare adjoints are by the rescaled inputs."""

    def __init__(self, program: Program, inputs: Sequence[InexactArray], memory: float) -> None:
        """An input with a Fourier axis keeps its own scale, since its rows come later."""
        scopes, fourier = [*map(_plain, program.plan.scopes)], program.fourier
        with np.errstate(divide="ignore"):
            sizes = [np.log(np.abs(value[..., 0] if fourier[i] else value)) for i, value in enumerate(inputs)]
        scales = [np.zeros(np.shape(size)) if fourier[i] else size for i, size in enumerate(sizes)]
        kernels = {}
        for left, right, out in program.steps:
            union = tuple(dict.fromkeys((*scopes[out], *scopes[left], *scopes[right])))
            joint, held = (
                _along(np.asarray(of[left]), scopes[left], union) + _along(np.asarray(of[right]), scopes[right], union)
                for of in (sizes, scales)
            )
            size = np.logaddexp.reduce(np.reshape(joint, (*np.shape(joint)[: len(scopes[out])], -1)), axis=-1)
            with np.errstate(invalid="ignore", over="ignore"):
                kernel = np.exp(held - _along(np.asarray(size), scopes[out], union))
            kernels[out] = union, np.where(joint > -np.inf, kernel, 0.0)
            sizes.append(size)
            scales.append(size)
        held_inputs = [value if fourier[i] else np.asarray(value > 0, dtype=float) for i, value in enumerate(inputs)]
        super().__init__(_KernelProgram(program, kernels, memory), held_inputs)
        self.log_weight += float(sizes[-1])
