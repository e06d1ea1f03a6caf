"""Reading `do` on a quantity or on a loss."""

from collections.abc import Sequence

from causalrisk.distributions import Amount
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.base import POSITIVE
from causalrisk.model.evidence import Change
from causalrisk.model.parsing.distributions import read_amount
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.parsing.insurance import read_insurance
from causalrisk.model.parsing.losses import read_multiplier
from causalrisk.model.parsing.names import Names

_OF_A_LOSS = ("frequency", "severity", "event", "insurance")


def read_changes(entry: Entry, names: Names) -> list[Change]:
    if names.kinds[entry.name] == "quantity":
        return [_read_value(entry, names)]
    if not entry.value or not entry.is_mapping(_OF_A_LOSS):
        entry.fail(
            f"does not say what to change in the loss '{entry.name}'. Give a multiplier, {{frequency: 2}} or "
            "{severity: 1.5}; one more event, {event: 20}; or cover, {insurance: {deductible: 1, limit: 10}}."
        )
    return each(lambda item: _read_of_loss(entry.name, item), entry.fields(_OF_A_LOSS).values())


def _read_value(entry: Entry, names: Names) -> Change:
    if isinstance(entry.value, str) and entry.value.lstrip().startswith(("<", ">")):
        entry.fail(f"imposes a range on '{entry.name}'. Give a number or a distribution, or make the range a finding.")
    value = read_amount(entry, names)
    if not isinstance(value, Amount):
        entry.fail(
            f"makes '{entry.name}' depend on a quantity, though imposing cuts it from its causes. Give a number, or a "
            "distribution with numbers for its parameters."
        )
    shown = value.value if isinstance(value, Fixed) else entry.value
    return Change(entry.name, "value", value, f"{entry.name} = {_in_words(shown)}")


def _read_of_loss(name: str, entry: Entry) -> Change:
    if entry.name == "insurance":
        return Change(name, "insurance", read_insurance(entry), f"insurance of {name} {_in_words(entry.value)}")
    if entry.name == "event":
        size = entry.number(POSITIVE)
        return Change(name, "event", size, f"one more event of {_in_words(size)} in {name}")
    factor = read_multiplier(entry)
    words = f"{_in_words(factor)} times the {entry.name} of {name}"
    return Change(name, "frequency" if entry.name == "frequency" else "severity", factor, words)


def _in_words(written: object) -> str:
    if isinstance(written, dict):
        return f"{{{', '.join(f'{key}: {_in_words(item)}' for key, item in written.items() if key != 'note')}}}"
    if isinstance(written, list):
        return f"[{', '.join(map(_in_words, written))}]"
    return f"{written:.12g}" if isinstance(written, float) else str(written)


def refuse_repeats(changes: Sequence[Change], at: Entry) -> None:
    """Two multipliers in one `do` may be meant to compound, or one to correct the other. Events simply add up."""
    seen: dict[tuple[str, str], Change] = {}
    for change in (change for change in changes if change.key != "event"):
        if (earlier := seen.setdefault((change.name, change.key), change)) is not change:
            at.fail(f"imposes {earlier.words} and {change.words} at once. Keep one.")
