"""Options that a family of commands shares, declared once."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

Command = Callable[..., Any]


def sharing(read: Callable[..., Any]) -> Callable[..., Command]:
    """A decorator. The command takes the parameters of `read` as well, and gets its result as first argument.

    Their first stands `after` so many of the command's own, and may have another `annotation`.
    """
    first, *shared = inspect.signature(read).parameters.values()

    def decorate(command: Command, after: int = 0, annotation: Any = None) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> Any:
            found = read(**{parameter.name: arguments.pop(parameter.name) for parameter in (first, *shared)})
            return command(found, **arguments)

        own = list(inspect.signature(command).parameters.values())[1:]
        parameters = [*own[:after], first.replace(annotation=annotation or first.annotation), *own[after:], *shared]
        parameters.sort(key=lambda parameter: parameter.kind)
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
