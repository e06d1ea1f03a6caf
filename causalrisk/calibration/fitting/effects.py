"""The multipliers that driver states put on a cell's frequency, from the time or volume spent in each state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from causalrisk.arrays import FloatArray, IntArray, NumberArray
from causalrisk.calibration.register.losses import Register
from causalrisk.errors import InputError, suggest
from causalrisk.maps.cognitive_map import name_key

_NEWTON_STEPS = 100
"""Each moves a logarithm by at most 1, so this reaches any multiplier that data could show."""


@dataclass(frozen=True, eq=False)
class Exposure:
    drivers: tuple[str, ...]
    combinations: Sequence[tuple[str, ...]]
    shares: FloatArray

    def chances(self, driver: str) -> dict[str, float]:
        states = [combination[self.drivers.index(driver)] for combination in self.combinations]
        return {state: float(self.shares[np.equal(states, state)].sum()) for state in dict.fromkeys(states)}

    def nodes(self) -> dict[str, dict[str, Any]]:
        """The drivers as a model file specifies them. Each depends on those before it, as far as the exposure shows."""
        return {driver: self._node(at) for at, driver in enumerate(self.drivers)}

    def _node(self, at: int) -> dict[str, Any]:
        overall, rows = self.chances(self.drivers[at]), dict[tuple[str, ...], dict[str, float]]()
        for states, share in zip(self.combinations, self.shares.tolist(), strict=True):
            if share:
                rows.setdefault(states[:at], dict.fromkeys(overall, 0.0))[states[at]] += share
        given = {key: {state: share / sum(row.values()) for state, share in row.items()} for key, row in rows.items()}
        if all(np.allclose(list(p.values()), list(overall.values()), atol=0) for p in given.values()):
            return {"states": list(overall), "p": overall}
        *cases, last = ({"when": dict(zip(self.drivers, key, strict=False)), "p": p} for key, p in given.items())
        return {"states": list(overall), "cases": [*cases, {"p": last["p"]}]}

    @property
    def terms(self) -> list[tuple[str, str]]:
        """Each state but the commonest of its driver, against which the others are measured."""
        chances = {driver: self.chances(driver) for driver in self.drivers}
        return [
            (d, state)
            for d, own in chances.items()
            for state in own
            if own[state] and state != max(own, key=own.__getitem__)
        ]

    @property
    def design(self) -> FloatArray:
        rows = [[row[self.drivers.index(driver)] == state for driver, state in self.terms] for row in self.combinations]
        return np.array(rows, dtype=float).reshape(len(rows), -1)


def match_exposure(register: Register, given: Mapping[tuple[str, ...] | str, float]) -> tuple[Exposure, IntArray]:
    """The exposure, and the position in it of each event's states."""
    rows = [(tuple(map(str, key)) if isinstance(key, tuple) else (str(key),), value) for key, value in given.items()]
    if (
        not rows
        or any(len(states) != len(register.drivers) or not value >= 0 for states, value in rows)
        or not sum(v for _, v in rows)
    ):
        raise InputError(
            f"the exposure needs a figure of 0 or more for each combination of {', '.join(register.drivers)}."
        )
    spelling: dict[tuple[int, str], str] = {}
    summed: dict[tuple[str, ...], float] = {}
    for states, value in rows:
        key = tuple(spelling.setdefault((i, name_key(state)), state) for i, state in enumerate(states))
        summed[key] = summed.get(key, 0) + value
    exposure = Exposure(register.drivers, list(summed), np.array(list(summed.values())) / sum(summed.values()))
    known = {tuple(map(name_key, states)): index for index, states in enumerate(summed) if summed[states]}
    columns = [register.labels[driver] for driver in register.drivers]
    seen, first, which = np.unique(
        np.column_stack([c.codes for c in columns]), axis=0, return_index=True, return_inverse=True
    )
    positions = []
    for codes, row in zip(seen, first, strict=True):
        states = tuple(column.names[code] for column, code in zip(columns, codes, strict=True))
        if (position := known.get(tuple(map(name_key, states)))) is None:
            hint = suggest(", ".join(states), [", ".join(other) for other in summed if summed[other]])
            raise InputError(
                f"{register.source}, line {register.lines[row]}: a loss has '{', '.join(states)}', which has no "
                f"exposure. {hint}"
            )
        positions.append(position)
    if np.linalg.matrix_rank(np.column_stack([np.ones(len(summed)), exposure.design])[exposure.shares > 0]) <= len(
        exposure.terms
    ):
        raise InputError(
            "the drivers always move together in the exposure, so their effects cannot be told apart. Drop one."
        )
    return exposure, np.array(positions)[which.ravel()]


def poisson_regression(counts: NumberArray, exposure: FloatArray, design: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The logarithms of the base rate and of each multiplier, and their standard errors.

    A state with no loss is credited with half of one: a multiplier of zero would say that it is free of risk.
    """
    terms = np.column_stack([np.ones(len(counts)), design])
    events: FloatArray = counts.astype(float)
    for term in (*design.T, *(1 - design.T)):
        if not events @ term:
            events = events + 0.5 * term * exposure / (term @ exposure)
    logs = np.append(np.log(events.sum() / exposure.sum()), np.zeros(design.shape[1]))
    # Newton's method: the step is (X' diag(m) X)^-1 X' (events - m), for the expected counts m.
    for _ in range(_NEWTON_STEPS):
        expected = exposure * np.exp(terms @ logs)
        covariance = np.linalg.pinv(terms.T @ (expected[:, None] * terms))
        logs += np.clip(covariance @ terms.T @ (events - expected), -1, 1)
    return logs, np.sqrt(np.diag(covariance))
