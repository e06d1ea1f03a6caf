"""The one cache. All that is kept between questions lives here, within one budget, and can be dropped at once."""

import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Iterable
from functools import wraps
from typing import Any, ParamSpec, TypeVar
from weakref import WeakValueDictionary

P = ParamSpec("P")
T = TypeVar("T")

BUDGET = 2**27
"""Bytes. The transforms of a 56-cell bank on all its grids take under half of this."""
_LEAST_CHARGE = 2**12
"""Bytes for an entry's key and bookkeeping, so that small entries are bounded in number too."""

_entries: OrderedDict[Hashable, tuple[Any, int, list[tuple[object, int]]]] = OrderedDict()
"""Each value, its own charge, and its parts with theirs."""
_holders: Counter[int] = Counter()
"""How many entries hold each part, by its address."""
_shared: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
_held = 0
_lock = threading.Lock()


def bytes_in(value: object) -> int:
    """What a value says that it holds, by `nbytes` as an array does. Containers add up their items."""
    if isinstance(value, dict):
        return sum(map(bytes_in, value.values()))
    if isinstance(value, list | tuple):
        return sum(map(bytes_in, value))
    return len(value) if isinstance(value, str | bytes) else int(getattr(value, "nbytes", 0))


def remember(
    key: Hashable,
    compute: Callable[[], T],
    size: Callable[[T], int] = bytes_in,
    parts: Callable[[T], Iterable[object]] | None = None,
) -> T:
    """The value kept under this key, computed if need be. Those used longest ago make room for it.

    The newest entry stays even if it passes the budget by itself, since its user is about to ask for it again.
    A value made of `parts` that other entries hold too names them in place of a `size`: each is charged only once.
    """
    global _held
    with _lock:
        if (entry := _entries.get(key)) is not None:
            _entries.move_to_end(key)
            kept: T = entry[0]
            return kept
    value = compute()
    charge = _LEAST_CHARGE + (0 if parts else size(value))
    held = [(part, bytes_in(part)) for part in parts(value)] if parts else []
    with _lock:
        if key in _entries:
            _drop(key)
        _entries[key] = value, charge, held
        _held += charge
        for part, its_charge in held:
            _holders[id(part)] += 1
            _held += its_charge * (_holders[id(part)] == 1)
        while _held > BUDGET and len(_entries) > 1:
            _drop(next(iter(_entries)))
    return value


def _drop(key: Hashable) -> None:
    global _held
    _, charge, held = _entries.pop(key)
    _held -= charge
    for part, its_charge in held:
        _holders[id(part)] -= 1
        if not _holders[id(part)]:
            del _holders[id(part)]
            _held -= its_charge


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Keep a pure function's results. A result that holds much, other than in arrays, says so with `nbytes`."""

    @wraps(function)
    def keeping(*arguments: P.args, **named: P.kwargs) -> T:
        return remember((function, arguments, *named.items()), lambda: function(*arguments, **named))

    return keeping


class _Identity:
    """Equal only for the very same object, which it keeps alive so that no other can take its address."""

    def __init__(self, of: object) -> None:
        self.of = of

    def __hash__(self) -> int:
        return id(self.of)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and self.of is other.of


def shared(source: object, key: Hashable, compute: Callable[[], T]) -> T:
    """What was computed from this very object under this key, if anything still holds it. Its holder is charged."""
    place = _Identity(source), key
    with _lock:
        value: T | None = _shared.get(place)
    if value is None:
        value = compute()
        with _lock:
            _shared[place] = value
    return value


def bytes_held() -> int:
    return _held


def clear_cache() -> None:
    """Free all that is kept between questions: networks, plans, transforms and tables.

    The cache holds at most 128 MiB, or one larger entry, so this is seldom needed. No figure depends on it.

    Returns
    -------
    None

    Examples
    --------
    >>> import causalrisk as cr
    >>> cr.clear_cache()
    """
    global _held
    with _lock:
        _entries.clear()
        _holders.clear()
        _shared.clear()
        _held = 0
