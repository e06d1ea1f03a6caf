"""Reading a `copula` and its correlations."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions.base import Rule
from causalrisk.distributions.copulas import (
    Clayton,
    Comonotonic,
    Copula,
    Correlated,
    Frank,
    Gumbel,
    Matrix,
    frank_theta,
    is_valid,
    kendall_tau,
    nearest_valid,
)
from causalrisk.errors import listing, suggest
from causalrisk.model.parsing.cases import Fields
from causalrisk.model.parsing.doubts import looks_doubtful
from causalrisk.model.parsing.entries import Entry
from causalrisk.model.parsing.labels import BY_POSITION, align
from causalrisk.model.parsing.plain import Labelled

MAX_PARTS = 1000
"""Checking a correlation matrix costs the cube of this."""
_ROUNDING = 1e-9
"""Correlations this close are equal."""
_CORRELATION = Rule("from -1 to 1", lambda x: -1 <= x <= 1)
_DF = Rule("1 or more, such as 4", lambda x: x >= 1)
_STRENGTH = Rule("from 0.001 to 0.99 (for less, use no copula; for more, `comonotonic`)", lambda x: 1e-3 <= x <= 0.99)
_FRANK_THETA = Rule("from 0.001 to 400", lambda x: 1e-3 <= x <= 400)
"""400 is a tau of 0.99."""
_MOST_PAIRS_SHOWN = 2000
"""A longer suggestion would not be pasted from a message. This is about 60 parts."""


def _gaussian(fields: Fields, parts: Sequence[str], at: Entry) -> Copula:
    return Correlated(read_correlation(fields["correlation"], parts))


def _student(fields: Fields, parts: Sequence[str], at: Entry) -> Copula:
    return Correlated(read_correlation(fields["correlation"], parts), fields["df"].number(_DF))


def _strength_key(fields: Fields, at: Entry) -> str:
    if len(keys := fields.keys() & _STRENGTHS) != 1:
        at.fail("has a copula that needs one strength for all pairs. Give `theta`, or `tau`, or `correlation`.")
    return keys.pop()


def _frank(fields: Fields, parts: Sequence[str], at: Entry) -> Copula:
    key = _strength_key(fields, at)
    rule = _FRANK_THETA if key == "theta" else _STRENGTH
    if len(parts) == 2:
        value = fields[key].number(Rule(f"{rule.words}, or the negative of that", lambda x: rule.holds(abs(x))))
    else:
        value = fields[key].number(Rule(f"{rule.words}, and can be negative only for two parts", rule.holds))
    return Frank(value if key == "theta" else frank_theta(value if key == "tau" else kendall_tau(value)))


def _one_strength(make: Callable[[float], Copula], theta_of: Callable[[float], float]) -> "_Reader":
    low, high = theta_of(0) or 1e-3, theta_of(0.99)

    def read(fields: Fields, parts: Sequence[str], at: Entry) -> Copula:
        if _strength_key(fields, at) == "theta":
            return make(fields["theta"].number(Rule(f"from {low:g} to {high:.0f}", lambda x: low <= x <= high + 1e-6)))
        tau = (
            fields["tau"].number(_STRENGTH) if "tau" in fields else kendall_tau(fields["correlation"].number(_STRENGTH))
        )
        return make(theta_of(tau))

    return read


_Reader = Callable[[Fields, Sequence[str], Entry], Copula]
_STRENGTHS = ("theta", "tau", "correlation")

COPULAS: dict[str, tuple[_Reader, tuple[str, ...], tuple[str, ...]]] = {
    "gaussian": (_gaussian, ("correlation",), ()),
    "t": (_student, ("correlation", "df"), ()),
    "gumbel": (_one_strength(Gumbel, lambda tau: 1 / (1 - tau)), (), _STRENGTHS),
    "clayton": (_one_strength(Clayton, lambda tau: 2 * tau / (1 - tau)), (), _STRENGTHS),
    "frank": (_frank, (), _STRENGTHS),
    "comonotonic": (lambda *_: Comonotonic(), (), ()),
}
"""Each type's reader, and the keys that it needs and may have."""


def read_copula(entry: Entry, parts: Sequence[str]) -> tuple[Copula, bool]:
    """The copula, and whether it joins counts."""
    kind = entry.fields(["type", "on", "df", "note", *_STRENGTHS], ["type"])["type"]
    if kind.text().lower().replace("-", "_").replace(" ", "_") in ("student", "student_t"):
        kind.fail(f"names the copula '{kind.value}'. Write `type: t`.")
    read, needed, optional = COPULAS[kind.choice(COPULAS, "a copula")]
    fields = entry.fields(["type", "on", "note", *needed, *optional], needed)
    if not 2 <= len(parts) <= MAX_PARTS:
        entry.fail(f"has a copula on {len(parts):,} of its parts. A copula joins from 2 to {MAX_PARTS:,}.")
    on = fields["on"].choice(("losses", "counts"), "what a copula joins") if "on" in fields else "losses"
    return read(fields, parts, entry), on == "counts"


def states_pairs(stated: object, parts: Sequence[str]) -> bool:
    """Whether a correlation is given pair by pair. A part may be named `best` or `experts`, as a doubt's keys are."""
    if not isinstance(stated, dict) or not looks_doubtful(stated):
        return isinstance(stated, dict)
    rows = (row for name, row in stated.items() if name in parts and isinstance(row, dict))
    return any(not row or not row.keys().isdisjoint(parts) for row in rows)


def read_correlation(entry: Entry, parts: Sequence[str]) -> Matrix:
    """One number, `{a: {b: 0.3}, otherwise: 0}` by pairs, or `{labels: [a, b], matrix: [[1, 0.3], [0.3, 1]]}`."""
    if isinstance(entry.value, list):
        entry.fail("has correlations with no labels. Write `{labels: [a, b], matrix: [[1, 0.3], [0.3, 1]]}`.")
    if not states_pairs(entry.value, parts):
        if (value := entry.number(_CORRELATION)) < (lowest := -1 / (len(parts) - 1)) - _ROUNDING:
            entry.fail(
                f"has a correlation of {value:g}, which {len(parts)} losses cannot all have with each other: it is not "
                f"positive semi-definite. The nearest valid one is {math.ceil(lowest * 1e4) / 1e4:g}."
            )
        matrix = np.where(np.eye(len(parts)), 1.0, value)
    elif not is_valid(matrix := _read_matrix(entry, parts)):
        entry.fail(
            "has correlations that cannot all hold: the matrix is not positive semi-definite. The nearest valid one "
            f"is {_pairs_text(nearest_valid(matrix), parts)}."
        )
    return tuple(map(tuple, matrix.tolist()))


def _in_order(entry: Entry, labels: Sequence[str]) -> list[Entry]:
    """The rows of a matrix, or the cells of a row. That of a lower triangle has only the first of the labels."""
    if isinstance(entry.value, Labelled) and not entry.value.numbered:
        align(entry, labels[: len(entry.value)])
    return entry.items()


def _cells(entry: Entry, parts: Sequence[str]) -> list[tuple[str, str, Entry]]:
    if "matrix" not in entry.value or "matrix" in parts:
        rows = {name: row for name, row in entry.mapping().items() if name != "otherwise" or name in parts}
        return [(a, b, cell) for a, row in rows.items() for b, cell in row.mapping("pairs, such as {b: 0.3}").items()]
    fields = entry.fields(["labels", "matrix"], ["labels", "matrix"])
    labels = [item.text() for item in fields["labels"].items()]
    if isinstance(frame := fields["matrix"].value, dict) and not entry.place:  # a DataFrame, with labels of its own
        if set(frame) != set(labels):
            entry.fail(f"has a matrix whose rows are {listing(frame)}, unlike its `labels`. {BY_POSITION}")
        entry.store(frame)
        return _cells(entry, parts)
    lines = [_in_order(row, labels) for row in _in_order(fields["matrix"], labels)]
    lengths = list(map(len, lines))
    if lengths not in ([len(labels)] * len(labels), list(range(1, len(labels) + 1))):
        fields["matrix"].fail(f"needs a row and a column for each of its {len(labels)} labels, or the lower triangle.")
    return [(a, b, cell) for a, line in zip(labels, lines, strict=True) for b, cell in zip(labels, line, strict=False)]


def _read_matrix(entry: Entry, parts: Sequence[str]) -> FloatArray:
    position, matrix = {name: index for index, name in enumerate(parts)}, np.where(np.eye(len(parts)), 1.0, np.nan)
    for a, b, cell in _cells(entry, parts):
        for name in (name for name in (a, b) if name not in position):
            cell.fail(f"has a correlation for '{name}', which is not one of its parts. {suggest(name, parts)}")
        value, known = cell.number(_CORRELATION), matrix[position[a], position[b]]
        if abs(value - known) > _ROUNDING:
            cell.fail(f"has {value:g} between '{a}' and '{b}', which must be {known:g} to match. Make them equal.")
        matrix[position[a], position[b]] = matrix[position[b], position[a]] = value
    if "otherwise" in entry.value and "otherwise" not in parts:
        return np.nan_to_num(matrix, nan=entry.mapping()["otherwise"].number(_CORRELATION))
    if missing := [f"{parts[i]} with {parts[j]}" for i, j in np.argwhere(np.triu(np.isnan(matrix)))[:100]]:
        entry.fail(f"has no correlation for {listing(missing, most=3)}. Add each pair, or `otherwise: 0`.")
    return matrix


def _pairs_text(matrix: FloatArray, parts: Sequence[str]) -> str:
    if math.comb(len(parts), 2) > _MOST_PAIRS_SHOWN:
        return "too large to show; lower the strongest correlations"
    rows = (
        f"{a}: {{{', '.join(f'{parts[j]}: {matrix[i, j]:g}' for j in range(i + 1, len(parts)))}}}"
        for i, a in enumerate(parts[:-1])
    )
    return f"{{{', '.join(rows)}}}"
