"""From a map to a model that runs at once, with placeholder numbers and the questions that would replace them."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from causalrisk.engine import DEFAULT, infer
from causalrisk.errors import InputError, Notice, listing
from causalrisk.maps.analyse import Ranking, map_warnings
from causalrisk.maps.cognitive_map import SIGNS, CognitiveMap
from causalrisk.maps.feedback import loops_outside, with_loops
from causalrisk.maps.linking import MOST_PARENTS
from causalrisk.maps.paths import Path
from causalrisk.maps.record import record_of
from causalrisk.maps.skeleton import Skeleton, harm_of, outcomes_of, reduce_map
from causalrisk.model import Model
from causalrisk.model.arguments import whole_numbers
from causalrisk.model.edits import set_start
from causalrisk.model.evidence import Evidence
from causalrisk.model.lags import as_start
from causalrisk.model.numbers import tidy
from causalrisk.model.years import last_year
from causalrisk.results import Column, Result, Section, Table

SIZE = 12
"""Drivers: about as many as one workshop can put numbers to."""
LARGEST_SIZE = 500
STATES = ["low", "medium", "high"]
TOP_WEIGHT = 5
"""That of a driver's strongest cause: the top of the usual scale of 1 to 5."""
_MOST_LISTED = 60
"""Concepts in one sentence. The JSON holds all."""


@dataclass(frozen=True, repr=False)
class Draft(Result):
    """A first model, with how it follows from the map. `save` writes it with that account as comments.

    Attributes
    ----------
    model : Model
    skeleton : Skeleton
        The `concepts` kept and why, the `outcomes`, the `paths` that became links, those `lagged` by a year,
        the `cuts`, and the concepts `dropped` and why.
    questions : sequence of str
        What to ask the people who drew the map.
    """

    model: Model
    skeleton: Skeleton
    questions: Sequence[str]
    _loop_facts: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    _loop_sections: Sequence[Section] = field(default=(), kw_only=True)

    def _facts(self) -> dict[str, Any]:
        loops = {"loops": self._loop_facts} if self._loop_facts else {}
        return self.skeleton.to_dict() | {"questions": self.questions, "model": self.model.to_dict()} | loops

    def sections(self) -> list[Section]:
        skeleton = self.skeleton
        kept = [
            [name, why, ", ".join(f"{p.cause} ({SIGNS[p.sign]})" for p in causes_in(skeleton, name))]
            for name, why in skeleton.concepts.items()
        ]
        cuts = [[f"{cut.path.cause} -> {cut.path.effect}", cut.reason] for cut in skeleton.cuts]
        shown = f" (the first 15 of {len(cuts)}; the file lists all)" if len(cuts) > 15 else ""
        tables = [
            Table("Drivers", [Column("driver"), Column("kept as"), Column("causes")], kept),
            Table(f"Links left out{shown}", [Column("link"), Column("why")], cuts[:15]),
        ]
        links = len(skeleton.paths) + len(skeleton.lagged)
        finding = (
            f"The draft keeps {len(kept)} concepts and {links} links, with losses under "
            f"{listing(skeleton.outcomes)}. Every number is a placeholder: `causalrisk elicit ask` gives the questions."
        )
        notes = [*loop_sentences(skeleton), *dropped_sentences(skeleton.dropped), *self._loop_sections]
        return [finding, *(table for table in tables if table.rows), *notes]


@whole_numbers("size", "max_parents")
def draft_model(
    cognitive_map: CognitiveMap,
    *,
    size: int = SIZE,
    keep: str | Iterable[str] = (),
    drop: str | Iterable[str] = (),
    key: str | Iterable[str] | None = None,
    max_parents: int | None = None,
    loops: bool = False,
) -> Draft:
    """Draft a model from a map's outcomes, key concepts and potent drivers. Its numbers are placeholders.

    Parameters
    ----------
    cognitive_map : CognitiveMap
    size : int, optional
        About how many drivers to keep. Those that the map marks with a role are kept even beyond it.
    keep, drop : str or iterable of str, optional
        Concepts that must, or must not, be in the model.
    key : str or iterable of str, optional
        The key concepts, as for `analyse_map`.
    max_parents : int, optional
        The most causes that a driver may have. By default three, and any that tie with the third or have no other way
        to a loss.
    loops : bool, optional
        Keep the links that close loops, as last year's causes.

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
    check_bounds(size, max_parents)
    kept, dropped = ([cognitive_map.concept(name) for name in as_names(names)] for names in (keep, drop))
    check_choice(kept, dropped)
    ranking, roles = Ranking(cognitive_map, key), cognitive_map.concepts
    outcomes = outcomes_of(cognitive_map, ranking, size, kept, dropped)
    skeleton = reduce_map(cognitive_map, ranking, outcomes, size, kept, dropped, max_parents)
    harm = harm_in(skeleton, roles)
    drivers = {name: new_driver(name, skeleton, roles, harm[name]) for name in skeleton.concepts}
    if loops:
        skeleton = with_loops(cognitive_map, skeleton, max_parents)
        drivers = _with_lags(drivers, skeleton, roles, harm)
    losses = {unused(f"{name} loss", drivers): new_loss(name, harm[name]) for name in skeleton.outcomes}
    total = unused("total", drivers)
    # A loss averages about 5 a year, and about 11 in its outcome's bad state: even all bad together seldom pass this.
    board = {"target": total, "above": 8 + 12 * len(losses), "once_in_years": 10, "placeholder": True}
    model = Model(
        drivers=drivers,
        losses=losses,
        totals={total: list(losses)},
        appetite={unused("board", drivers): board},
        drafted=record_of(skeleton).to_dict(),
    )
    warnings = (*map_warnings(cognitive_map), *skeleton_warnings(skeleton, max_parents))
    warnings += tuple(loops_outside(cognitive_map, skeleton) if loops else ())
    return Draft(model, skeleton, _questions(skeleton, harm, roles), warnings=warnings)


def _with_lags(
    plain: Mapping[str, Any], skeleton: Skeleton, roles: Mapping[str, str], harm: Mapping[str, set[int]]
) -> dict[str, Any]:
    """Each lagged driver starts at the chances that it has in the `plain` drivers, which have no loops."""
    drivers = {name: new_driver(name, skeleton, roles, harm[name]) for name in skeleton.concepts}
    if skeleton.lagged:
        for name, start in starts_in(Model(drivers=plain), [path.cause for path in skeleton.lagged]).items():
            set_start(drivers[name], start)
    return drivers


def starts_in(model: Model, drivers: Iterable[str]) -> dict[str, list[float]]:
    chances = infer(model, Evidence(), DEFAULT).posteriors
    return {name: as_start(chances[name].tolist()) for name in drivers}


def causes_in(skeleton: Skeleton, effect: str) -> list[Path]:
    """The links to a concept, with last year's causes named as the model names them."""
    lagged = (replace(path, cause=last_year(path.cause)) for path in skeleton.lagged)
    return [path for path in (*skeleton.paths, *lagged) if path.effect == effect]


def loop_sentences(skeleton: Skeleton) -> list[str]:
    if lagged := [f"{path.cause} -> {path.effect}" for path in skeleton.lagged]:
        return [f"Links that close loops act a year later: {listing(lagged, most=_MOST_LISTED)}."]
    ends = skeleton.concepts.keys()
    if any(c.kind == "loop" and c.path.sign and {c.path.cause, c.path.effect} <= ends for c in skeleton.cuts):
        return ["--loops would keep the links that close loops, as last year's causes."]
    return []


def as_names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def check_bounds(size: int | None, max_parents: int | None) -> None:
    bounds = ((size, LARGEST_SIZE), (max_parents, MOST_PARENTS))
    if any(value is not None and not 1 <= value <= most for value, most in bounds):
        raise InputError(
            f"a draft has 1 to {LARGEST_SIZE} concepts, each with a bound of 1 to {MOST_PARENTS} parents. Choose "
            "within these."
        )


def check_choice(kept: Sequence[str], dropped: Collection[str]) -> None:
    if both := [name for name in kept if name in dropped]:
        raise InputError(f"cannot both keep and drop {listing(both)}. Choose one.")


def dropped_sentences(dropped: Mapping[str, str]) -> list[str]:
    return [
        f"Left out ({why}): {listing((name for name in dropped if dropped[name] == why), most=_MOST_LISTED)}."
        for why in dict.fromkeys(dropped.values())
    ]


def skeleton_warnings(skeleton: Skeleton, max_parents: int | None) -> list[Notice]:
    words = [
        f"'{name}' is kept, but has no way to a loss. Draw a link with a sign from it towards an outcome, or drop it."
        for name in skeleton.stranded
    ]
    words += [
        f"'{name}' has {count} causes, more than the {max_parents} asked for, as each of them must be kept."
        for name, count in Counter(path.effect for path in skeleton.paths).items()
        if max_parents and count > max_parents
    ]
    return [Notice(text, "model") for text in words]


def unused(name: str, taken: Collection[str]) -> str:
    return unused(f"{name}_", taken) if name in taken else name


def harm_in(skeleton: Skeleton, roles: Mapping[str, str]) -> dict[str, set[int]]:
    ends = {name: -1 if roles[name] == "goal" else 1 for name in skeleton.outcomes}
    harm = harm_of(((path.cause, path.effect, path.sign or 0) for path in skeleton.paths), ends)
    return {name: harm.get(name, set()) for name in skeleton.concepts}


def role_of(name: str, skeleton: Skeleton, roles: Mapping[str, str]) -> str:
    """A model has no goals: one that has a loss is an outcome."""
    if roles[name] in ("", "goal"):
        return "outcome" if name in skeleton.outcomes else ""
    return roles[name]


def new_driver(name: str, skeleton: Skeleton, roles: Mapping[str, str], harm: set[int]) -> dict[str, Any]:
    driver: dict[str, Any] = {"role": role} if (role := role_of(name, skeleton, roles)) else {}
    driver["states"] = list(STATES)
    if len(harm) == 1:
        driver["adverse"] = ["high" if 1 in harm else "low"]
    return driver | new_rule(causes_in(skeleton, name)) | {"placeholder": True}


def new_rule(causes: Sequence[Path], states: int = 3) -> dict[str, Any]:
    """Placeholder chances: binomial ones, which favour the middle, or a weighted mean of the causes."""
    if not causes:
        return {"p": [math.comb(states - 1, k) / 2 ** (states - 1) for k in range(states)]}
    weights = {path.cause: weight_of(path, causes) for path in causes}
    against = [path.cause for path in causes if path.sign == -1]
    ranked = {"function": "wmean", "weights": weights, **({"reversed": against} if against else {}), "variance": 0.03}
    return {"ranked": ranked}


def weight_of(path: Path, causes: Sequence[Path], top: float = TOP_WEIGHT) -> float:
    share = max(path.strength / (max(cause.strength for cause in causes) or 1), 0.1)
    return tidy(float(f"{top * share:.2g}"))


def new_loss(outcome: str, harm: set[int]) -> dict[str, Any]:
    bad, good = ("high", "low") if 1 in harm else ("low", "high")
    return {
        "frequency": {"dist": "poisson", "rate": 3},
        "overall": True,
        "severity": {"typically": 1, "one_in": 20, "above": 5},
        "effects": [{"when": {outcome: bad}, "frequency": 3}, {"when": {outcome: good}, "frequency": 0.5}],
        "placeholder": True,
    }


def _questions(skeleton: Skeleton, harm: Mapping[str, set[int]], roles: Mapping[str, str]) -> list[str]:
    caused = {path.effect for path in (*skeleton.paths, *skeleton.lagged)}
    questions = ["What do low, medium and high mean for each driver, in terms that can be observed?"]
    questions += [
        f"How likely is each state of {name} over the next year?" for name in skeleton.concepts if name not in caused
    ]
    questions += [f"Where does {name} stand now?" for name in dict.fromkeys(path.cause for path in skeleton.lagged)]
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
