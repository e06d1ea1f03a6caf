"""Reading `best` and `between`, or `experts` and `weights`, where a number stands."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from causalrisk.distributions.base import NOT_NEGATIVE
from causalrisk.errors import suggest
from causalrisk.model.spread import ANSWER_NOTES, Doubt, answers_in

if TYPE_CHECKING:
    from causalrisk.model.parsing.entries import Entry

DOUBT_KEYS = ("best", "between", "experts", "weights")
MAX_EXPERTS = 200
"""More than any panel. Each one adds a term to every draw."""
_MOST_MISSED = 0.25
"""A row of experts' means that misses 1 by more is a slip, and no mere disagreement."""
_MOST_RARER = 1.25
"""Two equal experts pass it when one's return period is 2.6 times the other's."""
_ROUNDING = 1e-6


def looks_doubtful(value: Any) -> bool:
    """Of what stands where a number may. `weights` alone says too little."""
    return isinstance(value, dict) and not value.keys().isdisjoint(DOUBT_KEYS[:3])


def read_doubt(entry: "Entry", read: Callable[["Entry"], float]) -> float:
    """The best value, which takes the doubt's place. The doubt goes into the log. `read` checks each figure."""
    if not entry.log.takes_doubts:
        entry.fail(f"has a doubt on '{entry.label}', which only a model's own numbers may have. Give a plain number.")
    tuned = _take_tuned(entry, read)
    if "experts" in entry.value:
        _read_experts(entry, read)
    else:
        _read_answer(entry, read, f"'{entry.label}'")
    if isinstance(written := entry.value, dict):
        written |= tuned
        entry.log.doubts[entry.path] = (entry, written)
        entry.store(Doubt.of(written).best)
    return entry.number()


def _take_tuned(entry: "Entry", read: Callable[["Entry"], float]) -> dict[str, Any]:
    """`tuned` is read apart from the answers that it stands beside."""
    if (tuned := entry.mapping().get("tuned")) is None:
        return {}
    if (
        isinstance(tuned.value, dict)
        or entry.value.keys().isdisjoint(("between", "experts"))
        or entry.path[0] == "beliefs"
    ):
        tuned.fail(
            f"has `tuned` for '{entry.label}', which must be a plain number beside a doubt of the model. Remove it."
        )
    read(tuned)
    return {"tuned": entry.value.pop("tuned")}


def _read_answer(entry: "Entry", read: Callable[["Entry"], float], whose: str, notes: Sequence[str] = ()) -> None:
    def figure(item: "Entry") -> float:
        if isinstance(item.value, dict):
            item.fail(f"has a mapping inside the doubt on {whose}. Give a plain number there.")
        return read(item)

    if not isinstance(entry.value, dict):
        read(entry)
        return
    fields = entry.fields(["best", "between", *notes], ["best"])
    if len(fields) < len(entry.value):
        entry.skip()
    best = figure(fields["best"])
    for key in fields.keys() & notes:
        fields[key].store(fields[key].text())
    if "between" not in fields:
        if len(fields) == 1:
            entry.store(fields["best"].value)
        return
    between = fields["between"]
    if not isinstance(between.value, list) or len(between.value) != 2:
        between.fail(f"needs two numbers in `between` for {whose}, the low end and the high, such as [3, 10].")
    low, high = map(figure, between.items())
    if low > high:
        between.fail(f"has a range for {whose} that is upside down. Write `between: [{high:.15g}, {low:.15g}]`.")
    if not low <= best <= high:
        fields["best"].fail(
            f"has a best value of {best:.15g} for {whose}, outside its range of {low:.15g} to {high:.15g}. Move it "
            "inside, or widen `between`."
        )
    between.store(list(between.value))


def _read_experts(entry: "Entry", read: Callable[["Entry"], float]) -> None:
    if entry.value.keys() & {"best", "between"}:
        entry.fail(
            f"has `experts` for '{entry.label}' beside `best` or `between`. Keep one kind, or put the range under an "
            "expert's name."
        )
    fields = entry.fields(["experts", "weights"])
    if len(fields) < len(entry.value):
        entry.skip()
    experts = fields["experts"].mapping("each expert's answer by name, such as {Audit: 4, Risk: 9}")
    if not 1 <= len(experts) <= MAX_EXPERTS:
        fields["experts"].fail(f"has {len(experts):,} experts for '{entry.label}'. Give from 1 to {MAX_EXPERTS}.")
    for name, answer in experts.items():
        if not name.strip():
            answer.fail(f"has an expert with no name for '{entry.label}'. Give one.")
        _read_answer(answer, read, f"'{entry.label}' from '{name}'", ANSWER_NOTES)
    weights = fields["weights"].mapping("weights by name, such as {Audit: 2}") if "weights" in fields else {}
    for name, weight in weights.items():
        if name not in experts:
            weight.fail(f"has a weight for '{name}', who gave no answer for '{entry.label}'. {suggest(name, experts)}")
        if isinstance(weight.value, dict):
            weight.fail(f"has a mapping for the weight of '{name}'. Give a plain number.")
        weight.number(NOT_NEGATIVE)
    if not any(answer.weight for answer in answers_in(entry.value)):
        fields["weights"].fail(f"gives every expert on '{entry.label}' a weight of 0. Raise one.")


def warn_of_averaged_periods(entry: "Entry") -> None:
    """Of a return period that has been read. The mean of experts' periods is rarer than the mean of their rates."""
    if entry.path not in entry.log.doubts or (doubt := Doubt.of(entry.log.doubts[entry.path][1])).tuned is not None:
        return
    by_rates = sum(a.weight for a in doubt.answers) / sum(a.weight / a.best for a in doubt.answers)
    if doubt.stated > _MOST_RARER * by_rates:
        entry.warn(
            f"averages the experts' answers to once in {doubt.stated:.3g} years, but their yearly rates average to "
            f"once in {by_rates:.3g}. The VaR uses the first, and so may be too low. Go by the predictive VaR, or give "
            "each answer as a `rate`.",
            "model",
        )


def refuse_unread(entry: "Entry") -> None:
    """Of a field that every case overrides."""
    if looks_doubtful(entry.value):
        entry.fail(f"has a doubt on '{entry.label}', where it can have no effect, as every case overrides it. Move it.")
    if entry.value and isinstance(entry.value, dict | list):
        for item in entry.mapping().values() if isinstance(entry.value, dict) else entry.items():
            refuse_unread(item)


def balance_row(row: "Entry", items: Sequence["Entry"]) -> None:
    """Experts' means need not sum to 1. The plain chances share what is left, or else the whole row is rescaled."""
    doubts = row.log.doubts
    if not any("experts" in doubts[item.path][1] for item in items if item.path in doubts):
        return
    if abs((total := sum(item.value for item in items)) - 1) <= _ROUNDING:
        return
    plain = [item for item in items if item.path not in doubts]
    share = sum(item.value for item in plain)
    words = f"has chances that sum to {total:.6g}, with the experts' answers averaged"
    if share and total - share <= 1:
        moved, factor = plain, (1 - (total - share)) / share
        row.warn(f"{words}. Those with no doubt are rescaled to take what is left.", "rescaled")
    elif abs(total - 1) <= _MOST_MISSED:
        moved, factor = list(items), 1 / total
        row.warn(f"{words}. They are rescaled to sum to 1.", "rescaled")
    else:
        row.fail(f"{words}. Ask again, or give one state a plain chance, which then takes what is left.")
    for item in moved:
        item.store(float(f"{item.value * factor:.12g}"))
