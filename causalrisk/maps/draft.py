"""From a map to a model that runs at once, with placeholder numbers and the questions that would replace them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from causalrisk.errors import InputError, listing
from causalrisk.maps.analyse import Ranking, map_warnings
from causalrisk.maps.cognitive_map import SIGNS, CognitiveMap
from causalrisk.maps.skeleton import Path, Skeleton, reduce_map
from causalrisk.model import Model
from causalrisk.model.arguments import whole_numbers
from causalrisk.results import Column, Result, Section, Table

SIZE = 12
"""Drivers: about as many as one workshop can put numbers to."""
MAX_PARENTS = 3
"""As many causes as people can weigh against each other at once."""
_LARGEST_SIZE = 500
_MOST_PARENTS = 8
"""With three states each, eight parents make a table of 6,561 rows."""
_STATES = ["low", "medium", "high"]


@dataclass(frozen=True, repr=False)
class Draft(Result):
    """A first model, with how it follows from the map. `save` writes it with that account as comments.

    Attributes
    ----------
    model : Model
    skeleton : Skeleton
        The `concepts` kept and why, the `outcomes`, the `paths` that became links, and the `cuts`.
    questions : sequence of str
        What to ask the people who drew the map.
    """

    model: Model
    skeleton: Skeleton
    questions: Sequence[str]

    def _facts(self) -> dict[str, Any]:
        def facts(path: Path) -> dict[str, Any]:
            return {
                "from": path.cause,
                "to": path.effect,
                "sign": SIGNS[path.sign],
                "via": path.via,
                "support": path.support,
            }

        return {
            "concepts": self.skeleton.concepts,
            "outcomes": self.skeleton.outcomes,
            "links": [facts(path) for path in self.skeleton.paths],
            "left_out": [facts(cut.path) | {"kind": cut.kind, "reason": cut.reason} for cut in self.skeleton.cuts],
            "questions": self.questions,
            "model": self.model.to_dict(),
        }

    def sections(self) -> list[Section]:
        skeleton = self.skeleton
        kept = [
            [name, why, ", ".join(f"{p.cause} ({SIGNS[p.sign]})" for p in skeleton.paths if p.effect == name)]
            for name, why in skeleton.concepts.items()
        ]
        cuts = [[f"{cut.path.cause} -> {cut.path.effect}", cut.reason] for cut in skeleton.cuts]
        shown = f" (the first 15 of {len(cuts)}; the file lists all)" if len(cuts) > 15 else ""
        tables = [
            Table("Drivers", [Column("driver"), Column("kept as"), Column("causes")], kept),
            Table(f"Links left out{shown}", [Column("link"), Column("why")], cuts[:15]),
        ]
        finding = (
            f"The draft keeps {len(kept)} concepts and {len(skeleton.paths)} links, with losses under "
            f"{listing(skeleton.outcomes)}. Every number is a placeholder: the file opens with the questions to answer."
        )
        return [finding, *(table for table in tables if table.rows)]


@whole_numbers("size", "max_parents")
def draft_model(
    cognitive_map: CognitiveMap,
    *,
    size: int = SIZE,
    keep: str | Iterable[str] = (),
    drop: str | Iterable[str] = (),
    key: str | Iterable[str] | None = None,
    max_parents: int = MAX_PARENTS,
) -> Draft:
    """Draft a model from a map's outcomes, key concepts and potent drivers. Its numbers are placeholders.

    Parameters
    ----------
    cognitive_map : CognitiveMap
    size : int, optional
        About how many drivers to keep.
    keep, drop : str or iterable of str, optional
        Concepts that must, or must not, be in the model.
    key : str or iterable of str, optional
        The key concepts, as for `analyse_map`.
    max_parents : int, optional
        The most causes that a driver may have.

    Returns
    -------
    Draft

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, 7.3 and 7.4.

    Examples
    --------
    >>> draft = cr.draft_model(cr.load_map("payments.map"), size=8, keep="Training")
    >>> "Training" in draft.model.drivers
    True
    """
    if not 1 <= size <= _LARGEST_SIZE or not 1 <= max_parents <= _MOST_PARENTS:
        raise InputError(
            f"a draft has 1 to {_LARGEST_SIZE} concepts, each with a bound of 1 to {_MOST_PARENTS} parents. Choose "
            "within these."
        )
    kept, dropped = (
        [cognitive_map.concept(n) for n in ([names] if isinstance(names, str) else names)] for names in (keep, drop)
    )
    if both := [name for name in kept if name in dropped]:
        raise InputError(f"cannot both keep and drop {listing(both)}. Choose one.")
    skeleton = reduce_map(cognitive_map, Ranking(cognitive_map, key), size, kept, dropped, max_parents)
    harm = _harm(skeleton, cognitive_map.concepts)
    drivers = {name: _driver(name, skeleton, harm[name]) for name in skeleton.concepts}
    losses = {_unused(f"{name} loss", drivers): _loss(name, harm[name]) for name in skeleton.outcomes}
    total = _unused("total", drivers)
    board = {"target": total, "above": 12 + 8 * len(losses), "once_in_years": 10, "placeholder": True}
    model = Model(
        drivers=drivers, losses=losses, totals={total: list(losses)}, appetite={_unused("board", drivers): board}
    )
    return Draft(
        model, skeleton, _questions(skeleton, harm, cognitive_map.concepts), warnings=map_warnings(cognitive_map)
    )


def _unused(name: str, taken: Collection[str]) -> str:
    return _unused(f"{name}_", taken) if name in taken else name


def _harm(skeleton: Skeleton, roles: Mapping[str, str]) -> dict[str, set[int]]:
    """For each concept, whether more of it raises (+1) or lowers (-1) a loss, by any path."""
    harm: dict[str, set[int]] = {}
    for name in reversed(list(skeleton.concepts)):
        onward = {way * (path.sign or 0) for path in skeleton.paths if path.cause == name for way in harm[path.effect]}
        harm[name] = {-1 if roles[name] == "goal" else 1} if name in skeleton.outcomes else onward
    return harm


def _driver(name: str, skeleton: Skeleton, harm: set[int]) -> dict[str, Any]:
    driver: dict[str, Any] = {"states": _STATES}
    if len(harm) == 1:
        driver["adverse"] = ["high" if 1 in harm else "low"]
    if not (causes := [path for path in skeleton.paths if path.effect == name]):
        return driver | {"p": [0.25, 0.5, 0.25], "placeholder": True}
    strongest = max(path.strength for path in causes) or 1
    weights = {path.cause: max(round(5 * path.strength / strongest, 1), 0.5) for path in causes}
    against = [path.cause for path in causes if path.sign == -1]
    ranked = {"function": "wmean", "weights": weights, **({"reversed": against} if against else {}), "variance": 0.03}
    return driver | {"ranked": ranked, "placeholder": True}


def _loss(outcome: str, harm: set[int]) -> dict[str, Any]:
    bad, good = ("high", "low") if 1 in harm else ("low", "high")
    return {
        "frequency": {"dist": "poisson", "rate": 3},
        "severity": {"dist": "lognormal", "mu": 0, "sigma": 1},
        "effects": [{"when": {outcome: bad}, "frequency": 3}, {"when": {outcome: good}, "frequency": 0.5}],
        "placeholder": True,
    }


def _questions(skeleton: Skeleton, harm: Mapping[str, set[int]], roles: Mapping[str, str]) -> list[str]:
    caused = {path.effect for path in skeleton.paths}
    questions = ["What do low, medium and high mean for each driver, in terms that can be observed?"]
    questions += [
        f"How likely is each state of {name} over the next year?" for name in skeleton.concepts if name not in caused
    ]
    if caused:
        questions.append(
            "For each driver with causes: are the weights right, and does one bad cause suffice (wmin or wmax)?"
        )
    questions += [
        f"Does more {c.path.cause} bring more or less {c.path.effect}?" for c in skeleton.cuts if c.kind == "sign"
    ]
    questions += [
        f"Which states of {name} are adverse? Its paths pull both ways."
        for name in skeleton.concepts
        if len(harm[name]) > 1
    ]
    for name in skeleton.outcomes:
        if not roles[name]:
            questions.append(
                f"Is {name} an outcome, and is more of it worse? The draft supposes so; if it is a goal, mark it in "
                "the map."
            )
        questions.append(f"How often does {name} cost money, how much each time, and how do its states change that?")
    return [*questions, "In what unit are the losses, and what loss will the board accept how often?"]
