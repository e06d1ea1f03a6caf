"""How a register's file was understood, for every summary to say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Reading:
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The headings that were used, under what each holds."""
    unit: str = ""
    """That of the amounts as they were read, before any `divide_by`."""
    date_order: str | None = None
    """`dmy`, `mdy` or `ymd`. None where no date is typed as three numbers."""
    loss_sign: str = "positive"
    rates: str | None = None
    converted_from: Sequence[str] = ()
    index: str | None = None
    prices_of: str | None = None
