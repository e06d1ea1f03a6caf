"""Running a plan: the forward pass of variable elimination, and its reverse-mode derivative.

The forward pass gives Z, the sum over all states of the product of the factors. The reverse pass gives each input's
adjoint, dZ/df. Z is linear in each factor f, so P(states of f | evidence) = f * (dZ/df) / Z, and one reverse pass
serves every driver.

With a Fourier axis the forward pass gives the transform of a total. The reverse pass then starts from a cotangent c,
for which Re(c · transform) is the chance of a range, and gives the joint chance of each state and that range.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray, InexactArray, IntArray
from causalrisk.engine.elimination.contraction import Product, product
from causalrisk.engine.elimination.order import FOURIER_AXIS, Plan
from causalrisk.parallel import one_thread

_RESCALE_BELOW = 1e-20
"""Rare enough to cost nothing, and so far above underflow that the product of two such factors is safe."""
_BLOCK_BYTES = 2**23
"""The Fourier axis is run in blocks of about a processor's cache."""
_MIN_BLOCK = 256
"""Points. In shorter blocks, the overhead of the calls outweighs what the processor's cache saves."""
_MEMORY_SHARE = 0.25
"""Of the memory allowed, for one block. The rest is for the plain factors and the losses' transforms."""
BYTES_PER_FOURIER_CELL = 32
"""A complex value and its adjoint."""
_BYTES_PER_STEP = 6000
"""The closures of a step's five products: one forward, and two for each kind of reverse pass."""
_DROPPED = np.empty(0)

Transforms = Mapping[int, tuple[IntArray, ComplexArray]]
"""For each input with a Fourier axis: which row serves each combination of its states, and the rows."""


class Program:
    """A plan with the NumPy call of each step chosen."""

    def __init__(self, plan: Plan, memory: float) -> None:
        self.plan = plan
        self.steps = [(left, right, plan.inputs + i) for i, (left, right) in enumerate(plan.steps)]
        self.fourier = [FOURIER_AXIS in scope for scope in plan.scopes]
        each_point = BYTES_PER_FOURIER_CELL * max(plan.fourier_cells, 1)
        self.block = max(1, min(max(_BLOCK_BYTES // each_point, _MIN_BLOCK), int(memory * _MEMORY_SHARE) // each_point))
        self._reverse: dict[tuple[int, bool], Product] = {}
        self.forward_block = 2 * self.block  # it holds no adjoints

    @property
    def nbytes(self) -> int:
        """Once every kind of pass has been prepared."""
        return self.plan.nbytes + _BYTES_PER_STEP * len(self.steps)

    def _product(self, left: int, right: int, out: int) -> Product:
        return product(self.plan.scopes[left], self.plan.scopes[right], self.plan.scopes[out], self.plan.sizes)

    @cached_property
    def forward(self) -> list[Product]:
        return [self._product(left, right, out) for left, right, out in self.steps]

    @cached_property
    def fourier_steps(self) -> list[tuple[int, int, int, Product]]:
        return [
            (*step, multiply) for step, multiply in zip(self.steps, self.forward, strict=True) if self.fourier[step[2]]
        ]

    def reverse(self, out: int, right: int, left: int, keeping_axis: bool) -> Product:
        """From the adjoint of `out`, and the factor `right`, to the adjoint of `left`. Each is chosen on first use."""
        if (key := (left, keeping_axis)) not in self._reverse:
            self._reverse[key] = (
                self._keeping_axis(out, right, left) if keeping_axis else self._product(out, right, left)
            )
        return self._reverse[key]

    def _keeping_axis(self, out: int, right: int, left: int) -> Product:
        scopes = self.plan.scopes
        first, last = (scopes[i] if self.fourier[i] else (*scopes[i], FOURIER_AXIS) for i in (out, left))
        return product(first, scopes[right], last, self.plan.sizes)


class Passes:
    """A program with its inputs. The part without a Fourier axis runs once, here.

    Small results are rescaled, so that much evidence cannot underflow into "impossible".
    """

    def __init__(self, program: Program, inputs: Sequence[InexactArray]) -> None:
        """An input with a Fourier axis is given at the transform's origin, on an axis of length 1."""
        self.program = program
        self.values = list(inputs)
        self.scales: dict[int, float] = {}
        self.log_weight = 0.0
        for (left, right, out), multiply in zip(program.steps, program.forward, strict=True):
            value = multiply(self.values[left], self.values[right])
            if abs(value.flat[0]) < _RESCALE_BELOW and 0 < (largest := np.abs(value).max()) < _RESCALE_BELOW:
                self.scales[out] = largest
                self.log_weight += float(np.log(largest))
                value = value / largest
            self.values.append(value)
        self._norm = self.values[-1].real.sum()
        self.log_weight += float(np.log(self._norm)) if self._norm > 0 else -math.inf

    def _blocks(self, transforms: Transforms, keep: bool = True) -> Iterator[tuple[slice, list[InexactArray]]]:
        """Without `keep`, a factor is dropped once it is used, so that the pass stays in the processor's cache."""
        program = self.program
        size = program.block if keep else program.forward_block
        for start in range(0, next(iter(transforms.values()))[1].shape[1], size):
            block, values = slice(start, start + size), self.values.copy()
            for left, right, out, multiply in program.fourier_steps:
                for index in (left, right):
                    if index in transforms:
                        values[index] = transforms[index][1][:, block][transforms[index][0]]
                values[out] = multiply(values[left], values[right])
                if out in self.scales:
                    values[out] /= self.scales[out]
                if not keep:
                    values[left] = values[right] = _DROPPED
            yield block, values

    def transform(self, transforms: Transforms) -> ComplexArray:
        """The transform of the sum of the losses."""
        with one_thread():
            parts = [values[-1] / self._norm for _, values in self._blocks(transforms, keep=False)]
        return np.concatenate(parts).astype(complex)

    def _reverse(
        self,
        values: Sequence[InexactArray],
        adjoints: dict[int, InexactArray],
        needed: Sequence[bool],
        fourier: bool | None,
    ) -> None:
        """For out = left * right, adjoint(left) = adjoint(out) * right, summed down to the scope of left.

        `fourier` picks the steps with a Fourier axis or those without. None takes all, and never sums that axis.
        """
        program = self.program
        for left, right, out in reversed(program.steps):
            if out in adjoints and fourier in (None, program.fourier[out]):
                adjoint = adjoints.pop(out) / self.scales[out] if out in self.scales else adjoints.pop(out)
                if needed[left]:
                    adjoints[left] = program.reverse(out, right, left, fourier is None)(adjoint, values[right])
                if needed[right]:
                    adjoints[right] = program.reverse(out, left, right, fourier is None)(adjoint, values[left])

    def adjoints(self, transforms: Transforms, wanted: Collection[int]) -> dict[int, InexactArray]:
        """The derivative of the sum's transform by each wanted input, at every point of the Fourier axis."""
        needed, parts = self._needed(wanted), []
        with one_thread():
            for _, values in self._blocks(transforms):
                parts.append({len(values) - 1: np.full(len(values[-1]), 1 / self._norm + 0j)})
                self._reverse(values, parts[-1], needed, fourier=None)
        return {index: np.concatenate([part[index] for part in parts], axis=-1) for index in wanted}

    def _needed(self, wanted: Collection[int]) -> list[bool]:
        """For each factor, whether a wanted input went into it."""
        needed = [index in wanted for index in range(self.program.plan.inputs)]
        for left, right, _ in self.program.steps:
            needed.append(needed[left] or needed[right])
        return needed

    @cached_property
    def every_adjoint(self) -> dict[int, InexactArray]:
        """Over the norm, of each step's result, in a program without a Fourier axis."""
        program = self.program
        adjoints: dict[int, InexactArray] = {len(self.values) - 1: np.asarray(1 / self._norm)}
        for left, right, out in reversed(program.steps):
            adjoint = adjoints[out] / self.scales.get(out, 1.0)
            for own, other in ((left, right), (right, left)):
                if own >= program.plan.inputs:
                    adjoints[own] = program.reverse(out, other, own, False)(adjoint, self.values[other])
        return adjoints

    def joint(self, wanted: Collection[int]) -> dict[int, FloatArray]:
        """The posterior of each wanted input's states, in a program without a Fourier axis."""
        adjoints = {len(self.values) - 1: np.asarray(1 / self._norm)}
        self._reverse(self.values, adjoints, self._needed(wanted), fourier=False)
        return {index: (adjoints[index] * self.values[index]).astype(float) for index in wanted}

    def gradient(
        self, transforms: Transforms, cotangent: ComplexArray, wanted: Collection[int]
    ) -> dict[int, InexactArray]:
        """The derivative of cotangent · transform by each wanted input, with the norm held. Only the inputs in
        `transforms` keep the Fourier axis. With none, it is the derivative of the log of the norm."""
        needed, last = self._needed(wanted), len(self.values) - 1
        plain: dict[int, InexactArray] = {} if transforms else {last: np.asarray(1 / self._norm)}
        parts: dict[int, list[InexactArray]] = {index: [] for index in transforms}
        with one_thread():
            for block, values in self._blocks(transforms) if transforms else ():
                adjoints = {last: cotangent[block] / self._norm}
                self._reverse(values, adjoints, needed, fourier=True)
                for index, adjoint in adjoints.items():
                    if index in parts:
                        parts[index].append(adjoint)
                    else:
                        plain[index] = plain.get(index, 0.0) + np.asarray(adjoint)
        self._reverse(self.values, plain, needed, fourier=False)
        return plain | {index: np.concatenate(part, axis=-1) for index, part in parts.items() if part}

    def joint_with_range(
        self, transforms: Transforms, cotangent: ComplexArray, wanted: Collection[int], instead: Transforms
    ) -> dict[int, FloatArray]:
        """Where `cotangent` turns the transform into a range's chance: that chance jointly with each wanted input's
        states, and, for each input in `instead`, what the chance becomes with those rows in place of its own."""
        needed, fourier = self._needed({*wanted, *instead}), self.program.fourier
        plain: dict[int, InexactArray] = {}
        replaced = dict.fromkeys(instead, 0.0)
        with one_thread():
            for block, values in self._blocks(transforms):
                adjoints = {len(values) - 1: cotangent[block] / self._norm}
                self._reverse(values, adjoints, needed, fourier=True)
                for index, adjoint in adjoints.items():
                    if not fourier[index]:
                        plain[index] = plain.get(index, 0.0) + np.asarray(adjoint)
                    elif index in instead:
                        which, rows = instead[index]
                        replaced[index] += float((adjoint.ravel() @ rows[:, block][which].ravel()).real)
        self._reverse(self.values, plain, needed, fourier=False)
        joint = {index: (plain[index] * self.values[index]).astype(float) for index in wanted}
        return {index: np.asarray(chance) for index, chance in replaced.items()} | joint
