"""Reading the arguments of a function, or the fields of a dataclass, from a file's keys. None defaults to zero."""

import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

from causalrisk.capital.working import Periods
from causalrisk.errors import InputError
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.labels import pair_periods

T = TypeVar("T")


def _reader(hint: Any) -> Callable[[Entry], Any]:
    """A type's own reader, that of the type beside None, or else a dataclass read by its fields."""
    if get_origin(hint) is Annotated:
        read: Callable[[Entry], Any] = get_args(hint)[1]
        return read
    return _reader(get_args(hint)[0]) if get_args(hint) else record(hint)


def record(make: Callable[..., T], others: Collection[str] = (), **known: Any) -> Callable[[Entry], T]:
    """`others` are keys for someone else to read. `known` are arguments that do not come from the file."""
    parameters, hints = inspect.signature(make).parameters, get_type_hints(make, include_extras=True)
    keys = [key for key in parameters if key not in known]

    def read(entry: Entry) -> T:
        fields = entry.fields([*keys, *others], [k for k in keys if parameters[k].default is inspect.Parameter.empty])
        if len(fields) < len(entry.value):
            entry.skip()
        given = [key for key in keys if key in fields]
        pair_periods([fields[key] for key in given if isinstance(_reader(hints[key]), Periods)])
        values = dict(zip(given, each(lambda key: _reader(hints[key])(fields[key]), given), strict=True))
        try:
            return make(**values, **{key: value for key, value in known.items() if key in parameters})
        except InputError as fault:
            entry.fail(str(fault))

    return read
