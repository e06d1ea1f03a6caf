"""From what a Python caller passes (NumPy, pandas, SciPy) to the plain data of a file, with no label lost.

pandas is never imported here: a caller who holds one of its objects has imported it already.
"""

import sys
from collections.abc import Iterable, KeysView, Mapping, Sequence, ValuesView
from typing import Any

from causalrisk.errors import InputError
from causalrisk.model.parsing.frozen import Unrepresentable, is_from_scipy, specification_of

Path = tuple[str | int, ...]

MAX_DEPTH = 40
"""Far deeper than any model, and short of Python's own limit."""


class Label(str):
    """A key that was not text, such as 1.0 or True. It may stand for a state that is spelt `1` or `yes`."""


class Labelled(list[Any]):
    """The values of a pandas Series. Wherever their order would matter, the reader goes by `labels`."""

    def __init__(self, values: Iterable[Any], labels: Sequence[str], numbered: bool) -> None:
        super().__init__(values)
        self.labels = labels
        self.numbered = numbered
        """True for pandas' default index, whose labels may be no more than positions."""


def plain_copy(value: Any, path: Path = ()) -> Any:
    """A deep copy in dicts and lists, with keys as text."""
    if isinstance(value, str | float | int | None):
        return value
    if len(path) > MAX_DEPTH:
        raise InputError(f"the input nests more than {MAX_DEPTH} levels deep. Does it contain itself?")
    if isinstance(value, Mapping):
        return _mapping(list(map(_label, value)), value.values(), path)
    if isinstance(value, Labelled):
        return Labelled(_list(value, path), value.labels, value.numbered)
    if isinstance(value, list | tuple | range | KeysView | ValuesView):
        return _list(value, path)
    if isinstance(value, set | frozenset):
        return sorted(map(str, value))
    if (pandas := sys.modules.get("pandas")) and isinstance(value, pandas.Series | pandas.DataFrame):
        return _series(value, path) if value.ndim == 1 else _frame(value, path)
    if hasattr(value, "tolist"):
        return plain_copy(value.tolist(), path)
    try:
        return specification_of(value, path[-1:] == ("frequency",)) if is_from_scipy(value) else value
    except Unrepresentable as error:
        raise InputError(f"{_place(path)} {error}") from None


def repeated(labels: Sequence[str]) -> str | None:
    """The first label that comes twice, if any."""
    seen: set[str] = set()
    for label in labels:
        if label in seen:
            return label
        seen.add(label)
    return None


def _place(path: Path) -> str:
    return f"`{'.'.join(map(str, path))}`" if path else "the input"


def _label(key: object) -> str:
    if isinstance(key, tuple) and len(key) == 1:  # as DataFrame.value_counts gives for one column
        return _label(key[0])
    return str(key) if isinstance(key, str) and not isinstance(key, Label) else Label(key)


def _list(items: Iterable[Any], path: Path) -> list[Any]:
    return [plain_copy(item, (*path, index)) for index, item in enumerate(items)]


def _mapping(labels: Sequence[str], items: Iterable[Any], path: Path) -> dict[str, Any]:
    found = {label: plain_copy(item, (*path, label)) for label, item in zip(labels, items, strict=True)}
    if len(found) < len(labels):
        raise InputError(f"{_place(path)} has the label '{repeated(labels)}' twice. Keep one.")
    return found


def _is_numbered(index: Any) -> bool:
    is_range = isinstance(index, sys.modules["pandas"].RangeIndex)
    return is_range and index.name is None and (index.start, index.step) == (0, 1)


def _series(series: Any, path: Path) -> Labelled:
    return Labelled(_list(series.tolist(), path), list(map(_label, series.index)), _is_numbered(series.index))


def _frame(frame: Any, path: Path) -> Any:
    """One row or column is a Series. Any other frame is a mapping of rows, without their blanks, or a bare matrix."""
    rows, columns = frame.shape
    if rows == 1 and (columns > 1 or _is_numbered(frame.index)):
        return _series(frame.astype(object).iloc[0], path)
    if columns == 1:
        return _series(frame.iloc[:, 0], path)
    if _is_numbered(frame.index) and _is_numbered(frame.columns):
        return plain_copy(frame.to_numpy(), path)
    labels, lines = list(map(_label, frame.index)), (row.dropna() for _, row in frame.iterrows())
    cells = (_mapping(list(map(_label, row.index)), row.tolist(), path) for row in lines)
    return _mapping(labels, cells, path)
