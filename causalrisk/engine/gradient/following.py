"""The draws of a `posterior` replace a loss's stated parameters, so a parameter counts only if they follow it."""

from causalrisk.model.numbers import Number, joined
from causalrisk.model.references import Specification


def draws_following(specification: Specification, number: Number, value: float) -> dict[str, float]:
    """The number's draws by path, as they stand when it goes to `value`. Empty if it has none.

    A positive number's draws keep their ratios to it, a chance's their odds ratios, and others their distances.
    """
    if number.keys[0] != "losses" or len(number.keys) != 4:
        return {}
    _, name, part, key = number.keys
    columns = specification["losses"][name].get("posterior", {}).get(part)
    draws, old = columns.get(key, ()) if isinstance(columns, dict) else (), number.value

    def moved(draw: float) -> float:
        if number.scale == "chance" and 0 < old < 1:
            odds = value / (1 - value) / (old / (1 - old))
            return odds * draw / (1 - draw + odds * draw)
        return draw * value / old if number.scale == "positive" and old else draw + value - old

    return {joined(("losses", name, "posterior", part, key, row)): moved(draw) for row, draw in enumerate(draws)}
