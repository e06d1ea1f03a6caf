"""Experts' answers in their own units, pooled as a mixture, so that disagreement widens the belief."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special, stats

from causalrisk.arrays import FloatArray
from causalrisk.calibration.bayesian import priors
from causalrisk.distributions.base import POSITIVE, Rule
from causalrisk.errors import Notice, listing
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.model.spread import ENDS

_Z_90 = float(special.ndtri(ENDS[1]))
_USUAL_FACTOR = 2
"""An answer with no `between` is taken as good to this factor, with a warning. Else no data could ever move it."""
_ONE_IN = Rule("above 2, since half of all losses are above the typical one", lambda n: n > 2)
_GRID, _REACH, _DEPTH = 20_001, 40, 35
"""A belief is gridded at so many points: first this far around the answers, then where its log density is within
`_DEPTH` of the highest."""
_CONFLICT = 5
"""Standard deviations between an expert and the data: past what chance gives, even with few losses."""
_DISAGREEMENT = 0.01
"""Estimates that scatter more than their stated spread would with this chance are warned of."""


@dataclass(frozen=True)
class Answer:
    """The logarithm of a figure: half a normal on each side of its median."""

    best: float
    below: float
    above: float
    ranged: bool = True

    def logpdf(self, logs: FloatArray) -> FloatArray:
        sd = np.where(logs < self.best, self.below, self.above)
        return np.asarray(-(((logs - self.best) / sd) ** 2) / 2 - np.log(sd))

    def sample(self, rng: Generator, size: int) -> FloatArray:
        scores = rng.standard_normal(size)
        return self.best + scores * np.where(scores < 0, self.below, self.above)


@dataclass(frozen=True)
class Opinion:
    """One expert's figure: a rate, or a typical loss, perhaps with a large one that lies `score` sigmas above it."""

    name: str
    weight: float
    figure: Answer
    large: Answer | None = None
    score: float = 1.0


def are_named(fields: Mapping[str, Entry]) -> bool:
    """Whether `experts` holds each one's answers, and not a list under `say`."""
    return "experts" in fields and not (fields["experts"].is_mapping(["say"]) and "say" in fields["experts"].mapping())


def _answer(entry: Entry) -> Answer:
    if not entry.is_mapping(["best", "between"]):
        sd = math.log(_USUAL_FACTOR) / _Z_90
        return Answer(math.log(entry.number(POSITIVE)), sd, sd, ranged=False)
    fields = entry.fields(["best", "between"], ["best"])
    if "between" not in fields:
        return _answer(fields["best"])
    best, ends = fields["best"].number(POSITIVE), priors.numbers(fields["between"], POSITIVE)
    if len(ends) != 2 or not ends[0] < best < ends[1]:
        fields["between"].fail(f"has a range that must run from a low to a high figure, with {best:g} between them.")
    return Answer(math.log(best), math.log(best / ends[0]) / _Z_90, math.log(ends[1] / best) / _Z_90)


def _sizes(entry: Entry) -> tuple[Answer, Answer | None, float]:
    keys = ["typically", "one_in", "above"]
    if not entry.is_mapping(keys) or "best" in entry.mapping():
        return _answer(entry), None, 1.0
    fields = entry.fields(keys, keys if entry.mapping().keys() & keys[1:] else keys[:1])
    typical = _answer(fields["typically"])
    if "above" not in fields:
        return typical, None, 1.0
    if (large := _answer(fields["above"])).best <= typical.best:
        fields["above"].fail("has a large loss that is no larger than the typical one. Give `above` past `typically`.")
    return typical, large, float(-special.ndtri(1 / fields["one_in"].number(_ONE_IN)))


def read_opinions(fields: Mapping[str, Entry], warnings: list[Notice], of_sizes: bool) -> list[Opinion]:
    """`experts` by name, with any `weights`."""
    form = "each expert by name, such as " + (
        "`Audit: {typically: 5, one_in: 20, above: 80}`" if of_sizes else "`Audit: 4`"
    )
    named = fields["experts"].mapping(form) or fields["experts"].fail("has no experts. Add some.")
    weights = fields["weights"].fields(named) if "weights" in fields else {}

    def opinion(name: str) -> Opinion:
        weight = weights[name].number(POSITIVE) if name in weights else 1.0
        return Opinion(name, weight, *_sizes(named[name])) if of_sizes else Opinion(name, weight, _answer(named[name]))

    opinions = each(opinion, named)
    if bare := [f"'{o.name}'" for o in opinions if not (o.figure.ranged and (o.large or o.figure).ranged)]:
        warnings.append(
            Notice(
                f"{listing(bare)} gave {'a size' if of_sizes else 'a rate'} with no range, which is taken as good to a "
                f"factor of {_USUAL_FACTOR}, 9 times in 10. Give each figure as `{{best: x, between: [low, high]}}`.",
                "input",
            )
        )
    return opinions


def opinions_from(logs: Sequence[float], sd: float) -> list[Opinion]:
    return [Opinion("", 1.0, Answer(log, sd, sd)) for log in logs]


def disagreement(what: str, estimates: Sequence[float], sd: float) -> list[Notice]:
    """Estimates under `say` each narrow a prior, which is right only if they scatter no more than is stated."""
    scatter = float(np.var(estimates)) * len(estimates) / sd**2 if len(estimates) > 1 else 0.0
    if not scatter or special.chdtrc(len(estimates) - 1, scatter) > _DISAGREEMENT:
        return []
    return [
        Notice(
            f"the experts differ on {what} by more than their stated spread allows, so the interval is too narrow. "
            "Give them by name, and their disagreement will widen it.",
            "input",
        )
    ]


def against_data(opinions: Sequence[Opinion], logs: FloatArray) -> list[Notice]:
    """Where no expert's typical loss is near the data's, the result is a compromise that neither supports."""
    if not opinions or len(logs) < 2:
        return []
    noise = float(logs.std(ddof=1)) / math.sqrt(len(logs))
    gaps = (abs(logs.mean() - o.figure.best) / math.hypot(max(o.figure.below, o.figure.above), noise) for o in opinions)
    words = "the losses lie far from every expert's typical one. Check that they share a unit, or ask again."
    return [Notice(words, "data")] if min(gaps) > _CONFLICT else []


def pooled(opinions: Sequence[Opinion], logs: FloatArray, sigmas: FloatArray | None = None) -> FloatArray:
    """The log density of the weighted mixture, at logarithms of the figure, and perhaps at a lognormal's sigmas.

    The large loss is mu + score * sigma. An expert who gave none shares the others' view of sigma.
    """
    tailed = [(o, o.large) for o in opinions if o.large]
    if sigmas is None or not tailed:
        return _mixed(opinions, [o.figure.logpdf(logs) for o in opinions])

    def of_sigma(o: Opinion, large: Answer, mu: FloatArray | float) -> FloatArray:
        return large.logpdf(mu + o.score * sigmas) + math.log(o.score)

    shared = _mixed([o for o, _ in tailed], [of_sigma(o, large, o.figure.best) for o, large in tailed])
    return _mixed(
        opinions, [o.figure.logpdf(logs) + (of_sigma(o, o.large, logs) if o.large else shared) for o in opinions]
    )


def _mixed(opinions: Sequence[Opinion], terms: Sequence[FloatArray]) -> FloatArray:
    weights = np.array([o.weight for o in opinions])
    return np.asarray(special.logsumexp(np.array(terms) + np.log(weights / weights.sum())[:, None], axis=0))


def gridded(log_density: Callable[[FloatArray], FloatArray], opinions: Sequence[Opinion], logged: bool) -> Any:
    """A frozen scipy distribution from the log density of a figure's logarithm. `logged` keeps it as a logarithm."""
    low, high = min(o.figure.best for o in opinions) - _REACH, max(o.figure.best for o in opinions) + _REACH
    for _ in range(2):
        x = np.union1d(np.linspace(low, high, _GRID), np.clip([o.figure.best for o in opinions], low, high))
        kept = np.flatnonzero((logs := log_density(x)) > logs.max() - _DEPTH)
        low, high = x[max(kept[0] - 1, 0)], x[min(kept[-1] + 1, len(x) - 1)]
    edges = np.linspace(low, high, _GRID)
    chances = special.softmax(log_density((edges[1:] + edges[:-1]) / 2))
    return stats.rv_histogram((chances, edges if logged else np.exp(edges)), density=False, name="experts")()
