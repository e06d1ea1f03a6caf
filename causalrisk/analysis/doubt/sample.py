"""Draws of the doubted numbers: very many through the surrogate, and of those a stratified few through the engine."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from causalrisk.analysis.doubt.kriging import kriged
from causalrisk.analysis.doubt.surrogate import SCORES, Surrogate, position
from causalrisk.analysis.doubt.variants import Ask, Outcome, Values, Variants
from causalrisk.arrays import FloatArray, IntArray
from causalrisk.parallel import run_all

_CANDIDATES, _CANDIDATES_IF_FEW, _FEW = 2**15, 2**18, 8
"""Draws through the surrogate. A few doubts make more than the years do of the mixture's tail, so they go further."""
_SOBOL = 32
"""So many leading numbers share a Sobol sequence. The rest are each stratified alone, as in a Latin hypercube."""
_MOST_ENUMERATED = 250
"""Combinations of plain answers that are all computed, which leaves no error."""
_ROUNDS = (32, 48, 64, 96, 128, 256)
"""Draws through the engine, after each of which the accuracy is judged."""
_LEFT_TO_SURROGATE, _MANY = 0.004, 24
"""Among many numbers, the nodes that make the last share of the variance are not read again for each draw."""
_LOWEST_SCORE, _FOCUS_WIDTH, _FOCUS_HEIGHT = -3.0, 0.45, 1.5
"""The engine's draws are even in normal scores from here up, with a bump of this shape at each point of interest."""
_NEIGHBOURS, _WIDENING = 12, 0.8
"""Draws whose residuals stand for that at a point: enough for a spread, and few enough to be local. They grow as this
power of the sample, which balances a local line's noise and bias."""
_TIES = 3
"""More draws than this with the very figure of another show that it moves in steps."""
_POINTS = 1000
"""Equally likely points that stand for the surrogate's distribution."""
_KRIGED = 2**14
"""The first so many candidates, a Sobol net themselves, are enough for the distribution of a few doubts."""
_RESAMPLES = 40
"""Of the residuals. They give the error to about a tenth of itself."""
CONFIDENCE = 1.96
"""Standard errors in an error, which then holds 95 times in 100."""

Statistic = Callable[[FloatArray, FloatArray], FloatArray]
"""Of figures and their weights."""


def weighted_quantiles(figures: FloatArray, weights: FloatArray, chances: Sequence[float]) -> FloatArray:
    order = np.argsort(figures)
    return np.asarray(figures[order][np.searchsorted(np.cumsum(weights[order]) / weights.sum(), chances)])


@dataclass(frozen=True)
class Sample:
    """The engine's draws, in the surrogate's order."""

    outcomes: Sequence[Outcome]
    weights: FloatArray
    surrogate: Surrogate
    overfull: tuple[float, tuple[str, ...]]
    guesses: FloatArray | None = None
    """The surrogate at each draw, by figure. None where the draws are all that there can be."""
    points: FloatArray | None = None
    """The surrogate's own distribution."""
    kriged: "Sample | None" = None
    """The same draws, with a surrogate that has learnt from them."""

    @property
    def figures(self) -> FloatArray:
        return np.array([outcome.figures for outcome in self.outcomes])

    @property
    def adjusted(self) -> tuple[float, tuple[str, ...]]:
        """The share of the doubt that makes no valid model, and the nodes at fault. Nodes go wrong independently."""
        share, nodes = self.overfull
        pulled_back = float(self.weights @ [bool(outcome.invalid) for outcome in self.outcomes])
        others = (name for outcome in self.outcomes for name in outcome.invalid)
        return share + (1 - share) * pulled_back, tuple(dict.fromkeys([*nodes, *others]))

    def estimate(self, figure: int, statistic: Statistic) -> tuple[FloatArray, FloatArray]:
        """A statistic of one figure over the doubt, and its absolute error.

        Each of the surrogate's points takes the residuals' trend, and what is left of those of its nearest draws.
        """
        found = self.figures[:, figure]
        if self.guesses is None or self.points is None:
            return (exact := statistic(found, self.weights)), np.zeros_like(exact)
        if len(np.unique(found)) < len(found) - _TIES:
            return self._on_atoms(found, statistic)
        if self.kriged:
            both = (sample.estimate(figure, statistic) for sample in (replace(self, kriged=None), self.kriged))
            return min(both, key=lambda estimate: float(np.sum(estimate[1] / (np.abs(estimate[0]) + 1e-300))))
        order, unit = np.argsort(self.guesses[:, figure]), self.surrogate.scale.unit[figure]
        guesses, points = self.guesses[order, figure], self.points[:, figure]
        residuals = np.arcsinh(found[order] / unit) - guesses
        count = round(_NEIGHBOURS * (len(found) / _ROUNDS[0]) ** _WIDENING)
        near = (np.searchsorted(guesses, points) - count // 2).clip(0, len(found) - count)[:, None] + np.arange(count)
        offsets = guesses[near] - (centres := guesses[near].mean(axis=1, keepdims=True))
        spreads = (offsets**2).sum(axis=1, keepdims=True) + 1e-18
        away = (points[:, None] - centres).clip(offsets[:, :1], offsets[:, -1:]) - offsets

        def with_residuals(residuals: FloatArray) -> FloatArray:
            slopes = (offsets * residuals[near]).sum(axis=1, keepdims=True) / spreads
            corrected = points[:, None] + residuals[near] + slopes * away
            return statistic(unit * np.sinh(corrected.ravel()), np.ones(corrected.size))

        # The wild bootstrap, on what each residual has over the mean of the two beside it.
        noise = np.pad(-np.diff(residuals, 2), 1, mode="edge") / np.sqrt(6)
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (_RESAMPLES, len(noise)))
        resampled = [with_residuals(residuals + sign * noise) for sign in signs]
        return with_residuals(residuals), CONFIDENCE * np.std(resampled, axis=0)

    def _on_atoms(self, found: FloatArray, statistic: Statistic) -> tuple[FloatArray, FloatArray]:
        """A figure that moves in steps must stay on them. Each half of the draws shows what it would give alone."""
        whole = statistic(found, self.weights)
        halves = [statistic(found[start::2], self.weights[start::2]) for start in (0, 1)]
        return whole, np.abs(np.array(halves) - whole).max(axis=0)


def _candidates(surrogate: Surrogate, seed: int) -> Callable[[int], IntArray]:
    """For a number, its position in `SCORES` in each draw."""
    from scipy.stats import qmc

    count, rng = len(surrogate.numbers), np.random.default_rng(seed)
    size = _CANDIDATES_IF_FEW if count <= _FEW else _CANDIDATES
    sobol = position(special.ndtri(qmc.Sobol(min(count, _SOBOL), seed=rng).random(size).T))
    rest = [rng.permutation(sobol[0].astype(np.int16)) for _ in range(count - len(sobol))]
    return [*sobol, *rest].__getitem__


def _overfull(surrogate: Surrogate, column: Callable[[int], IntArray]) -> tuple[float, tuple[str, ...]]:
    """The share of draws in which chances of one row pass 1 together, and so are scaled down, and their nodes.

    A row that is drawn whole is scaled in every draw, which is how it is meant.
    """
    rows: dict[tuple[str | int, ...], list[int]] = {}
    for index, number in enumerate(surrogate.numbers):
        if number.row:
            rows.setdefault(number.row, []).append(index)
    anywhere, nodes = np.zeros(len(column(0)), dtype=bool), []
    for row, members in rows.items():
        over = np.sum([surrogate.values[index, column(index)] for index in members], axis=0) > 1
        if over.any() and not math.isclose(sum(surrogate.numbers[index].value for index in members), 1):
            anywhere |= over
            nodes.append(str(row[1]))
    return float(anywhere.mean()), tuple(nodes)


def _scores(count: int, top: float, focus: Sequence[float]) -> tuple[FloatArray, FloatArray]:
    """Normal scores from a van der Corput sequence, so that more draws fill the gaps, and the weight of each."""
    from scipy.stats import qmc

    grid = np.linspace(_LOWEST_SCORE, top, 1000)
    density = 1 + sum(_FOCUS_HEIGHT * np.exp(-(((grid - at) / _FOCUS_WIDTH) ** 2) / 2) for at in focus)
    evenly = qmc.Halton(1, scramble=False).random(count + 1)[1:, 0]
    scores = np.interp(evenly, np.cumsum(density) / np.sum(density), grid)
    order, weights = np.argsort(scores), np.empty(count)
    weights[order] = np.gradient(scores[order]) * np.exp(-(scores[order] ** 2) / 2)  # the trapezoid rule
    return scores, weights / weights.sum()


def _varied(surrogate: Surrogate) -> list[int]:
    """The numbers that the engine's draws move."""
    nodes = [number.keys[1] for number in surrogate.numbers]
    totals = (variances := surrogate.variances).sum(axis=0)
    if len(nodes) <= _MANY or not totals.all():
        return list(range(len(nodes)))
    shares = dict.fromkeys(nodes, 0.0)
    for node, share in zip(nodes, (variances / totals).max(axis=1).tolist(), strict=True):
        shares[node] += share
    rising = sorted(shares, key=shares.__getitem__)
    left = set(rising[: np.searchsorted(np.cumsum([shares[node] for node in rising]), _LEFT_TO_SURROGATE)])
    return [index for index, node in enumerate(nodes) if node not in left]


def samples(
    variants: Variants, ask: Ask, surrogate: Surrogate, focus: Callable[[FloatArray], Sequence[float]]
) -> Iterator[Sample]:
    """Ever larger samples. `focus` gives the shares of the surrogate's last figure near which accuracy matters."""
    numbers, values, settings = surrogate.numbers, surrogate.values, variants.settings
    column = _candidates(surrogate, settings.seed)
    overfull = _overfull(surrogate, column)

    def run(tasks: Sequence[Values]) -> list[Outcome]:
        return list(run_all(partial(variants.outcome, ask), tasks, settings, "Drawing the doubted numbers"))

    answers = [np.unique(row, return_inverse=True) for row in values]
    if math.prod(len(distinct) for distinct, _ in answers) <= _MOST_ENUMERATED:
        codes = np.zeros(len(column(0)), dtype=np.int64)
        for index, (distinct, which) in enumerate(answers):
            codes = codes * len(distinct) + which[column(index)]
        _, draws, counts = np.unique(codes, return_index=True, return_counts=True)
        tasks = [{number: float(values[i, column(i)[draw]]) for i, number in enumerate(numbers)} for draw in draws]
        yield Sample(run(tasks), counts / counts.sum(), surrogate, overfull)
        return
    guesses, varied = surrogate.at(column), _varied(surrogate)
    ranked = np.lexsort((column(0), guesses[:, -1]))
    points = _points(guesses)
    centres = special.ndtri(np.clip(focus(surrogate.scale.unit[-1] * np.sinh(points[:, -1])), 1e-3, 1 - 1e-3))
    outcomes: list[Outcome] = []
    for count in _ROUNDS:
        scores, weights = _scores(count, -special.ndtri(0.5 / len(ranked)), centres.tolist())
        draws = ranked[(special.ndtr(scores) * len(ranked)).astype(int)]
        new = draws[len(outcomes) :]
        found = run([{numbers[i]: float(values[i, column(i)[draw]]) for i in varied} for draw in new])
        if len(varied) < len(numbers):
            held = np.full((len(numbers), len(new)), len(SCORES) // 2)
            held[varied] = [column(index)[new] for index in varied]
            found = [*map(_scaled, found, np.exp(guesses[new] - surrogate.at(held.__getitem__)))]
        outcomes += found
        order = np.argsort(scores)
        sample = Sample(
            [outcomes[index] for index in order], weights[order], surrogate, overfull, guesses[draws[order]], points
        )
        if 1 < len(numbers) <= _FEW:
            places = SCORES[np.transpose([column(index) for index in range(len(numbers))])]
            sample = _with_kriging(sample, places, draws[order], guesses)
        yield sample


def _with_kriging(sample: Sample, places: FloatArray, draws: IntArray, guesses: FloatArray) -> Sample:
    """`places` holds each candidate's normal scores, and `guesses` its surrogate."""
    residuals = sample.surrogate.scale.to(sample.figures) - guesses[draws]
    at_draws, at_others = kriged(places[draws], residuals, places[:_KRIGED])
    points = _points(guesses[:_KRIGED] + at_others)
    return replace(sample, kriged=replace(sample, guesses=guesses[draws] + at_draws, points=points))


def _points(guesses: FloatArray) -> FloatArray:
    return np.asarray(np.quantile(guesses, (np.arange(_POINTS) + 0.5) / _POINTS, axis=0))


def _scaled(outcome: Outcome, ratios: FloatArray) -> Outcome:
    """By what the surrogate says of the numbers that were not moved."""
    curve = None if outcome.curve is None else outcome.curve * np.exp(np.log(ratios).mean())
    return outcome._replace(figures=outcome.figures * ratios, curve=curve)
