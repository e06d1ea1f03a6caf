"""The part of a slope that comes from solving the base frequencies of `overall` losses again.

A base factor is c = 1 / M, where M is the mean multiplier, so a number x adds dF/dc * -c^2 * dM/dx. Over all losses
that is the slope of one mean: that of a counting model whose events have the sizes -c^2 dF/dc.
"""

from collections.abc import Callable, Collection, Mapping, Sequence

from causalrisk.engine.gradient.adjoints import Term
from causalrisk.engine.gradient.chain import node_slopes
from causalrisk.model import Model
from causalrisk.model.doubt import stated_at_best
from causalrisk.model.evidence import Evidence
from causalrisk.model.horizon import horizon_of, in_every_year, one_year
from causalrisk.model.numbers import Number, joined
from causalrisk.model.overall import counting_model, moves_base, to_solve
from causalrisk.model.references import Specification

MeanSlopes = Callable[[Model, Collection[str]], Mapping[str, float]]
"""Of a model's one total, with no evidence, by these paths."""


def with_bases_solved(
    held: Mapping[str, float],
    numbers: Mapping[str, Number],
    terms: Sequence[Term],
    evidence: Evidence,
    specification: Specification,
    bearing: Collection[str | None],
    mean_slopes: MeanSlopes,
) -> dict[str, float]:
    """From the slopes at fixed base frequencies. Those left out need differences of the whole figure."""
    asked, slopes = terms[0].conditioned.network.model, dict(held)
    model, stated = one_year(asked), stated_at_best(asked) if horizon_of(asked) else specification
    sizes, moving = {}, {}
    for name in (name for name in to_solve(model) if name in bearing):
        moves = moves_base(model, name)
        if not (paths := {path for path in held if moves(numbers[path].keys)}):
            continue
        factor, last = model.losses[name].base_factor or 1.0, len(stated["losses"][name]["effects"])
        places = [("losses", yearly, "effects", last, "frequency") for yearly in in_every_year(asked, name)]
        bases = [Number(joined(keys), keys, factor, "positive") for keys in places]
        found = [slope for base in bases for _, slope in node_slopes(terms, evidence, specification, [base])]
        if len(found) == len(bases):
            sizes[name], moving[name] = -(factor**2) * sum(found), paths
        else:
            slopes = {path: slope for path, slope in slopes.items() if path not in paths}
    for sign in (1, -1):
        of_sign = {name: sign * size for name, size in sizes.items() if sign * size > 0}
        if paths := {path for name in of_sign for path in moving[name] if path in slopes}:
            scale = max(of_sign.values())
            counting = counting_model(model, stated, {name: size / scale for name, size in of_sign.items()})
            added = mean_slopes(counting, paths)
            for path in paths:
                slopes[path] += sign * scale * added.get(path, float("nan"))
    return slopes
