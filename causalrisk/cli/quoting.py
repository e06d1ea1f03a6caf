"""cmd.exe passes single quotes on as part of an argument, and splits or redirects within them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from causalrisk.cli.output import say

_OPENS_WITH_A_QUOTE = re.compile(r"(--[\w-]+=)?'")


@contextmanager
def explaining_quotes(arguments: Sequence[str]) -> Iterator[None]:
    """A name may truly start with a quote, so this speaks only once the input has been refused."""
    try:
        yield
    except SystemExit as stopped:
        if stopped.code == 2 and (quoted := next(filter(_OPENS_WITH_A_QUOTE.match, arguments), None)):
            say(
                f"error: the argument {quoted} arrived with its single quote, which this shell does not take for "
                'quoting. Use double quotes, as in --given "total>100".'
            )
        raise
