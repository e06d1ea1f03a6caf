"""Risk assessment: how much could we lose, and where do the drivers stand?"""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

from causalrisk.analysis.arguments import LEVELS, Chance, checked_levels, checks_kinds, chosen_targets, main_target
from causalrisk.analysis.assess_result import Assessment
from causalrisk.analysis.by_year import ByYear, without_years, yearly_targets
from causalrisk.analysis.doubt.shown import range_warnings, ranges_of
from causalrisk.analysis.doubt.variants import Variants
from causalrisk.analysis.losses import LossResult, loss_results, rough_shortfalls
from causalrisk.analysis.provenance import by_state, provenance
from causalrisk.analysis.stress_appetite import verdicts_of
from causalrisk.analysis.uncertainty import plug_in_figures
from causalrisk.engine import DEFAULT, Settings, Situation, infer
from causalrisk.errors import Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, View
from causalrisk.model.horizon import horizon_of
from causalrisk.model.model import Findings, evidence_of, is_insured


@checks_kinds
def assess(
    model: Model,
    *,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | Iterable[str] | None = None,
    levels: Chance | Iterable[Chance] = LEVELS,
    settings: Settings = DEFAULT,
) -> Assessment:
    """How much could we lose, and where do the drivers stand?

    Parameters
    ----------
    model : Model
        The model to ask.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed, such as ``{"controls": "weak", "turnover": 20, "errors": {"frequency": 2}}``.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str or list of str, optional
        The losses and totals in question. By default all, and over a horizon their sums.
    levels : float, str or list of them, default (0.99, 0.999)
        The confidence levels, such as 0.995 or ``"99.5%"``.
    settings : Settings, optional
        How hard the engine tries.

    Returns
    -------
    Assessment
        Every driver's posterior, and the mean, VaR and shortfall of each target. Where numbers are in doubt, also
        the range of the VaR.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.8 and
       7.9.
    .. [2] Shevchenko, P. V. (2009). Implementing Loss Distribution Approach for Operational Risk, sections 5 and 10.

    Examples
    --------
    An exponential loss with mean 2 has a VaR of -2 ln(1 - level), and a shortfall of 2 more.

    >>> import causalrisk as cr
    >>> model = cr.Model(losses={"outage": {"probability": 1, "severity": {"dist": "exponential", "mean": 2}}})
    >>> outage = cr.assess(model, levels="99%").losses["outage"]
    >>> outage.var([0.9, 0.99]).round(1).tolist(), round(outage.es(0.99), 1)
    ([4.6, 9.2], 11.2)
    """
    every = dict.fromkeys([*main_target(model), *model.totals, *model.losses])
    targets = chosen_targets(model, target, without_years(model, every))
    evidence, variants = (
        evidence_of(model, given, do, scenario),
        Variants(model, evidence_of(model, given, do), scenario, settings),
    )
    return assessment(model, evidence, targets, checked_levels(levels), settings, variants, by_year="every")


def assessment(
    model: Model,
    evidence: Evidence,
    targets: Sequence[str],
    levels: tuple[float, ...],
    settings: Settings,
    variants: Variants | None = None,
    by_year: Literal["none", "first", "every"] = "first",
    every_range: bool = True,
) -> Assessment:
    """With `variants`, also how sure the figures are, which takes many more runs.

    `by_year` says which targets are assessed in each year of a horizon too. `every` is the first if they are many.
    Without `every_range`, only the first target's range is worked out.
    """
    situation = infer(model, evidence, settings)
    is_by_year = bool(horizon_of(model)) and by_year != "none"
    yearly = yearly_targets(model, targets, by_year == "every") if is_by_year else []
    probability = min(math.exp(situation.log_probability), 1.0) if evidence.given else 1.0
    losses, insurance = _with_insurance(situation, [*dict.fromkeys([*targets, *yearly])], levels)
    situation.record.warnings += rough_shortfalls(losses.values())
    drivers, quantities = by_state(situation), situation.quantity_means()
    plug_in = plug_in_figures(situation, targets, levels[-1], every_range) if variants else {}
    ranges = ranges_of(variants, {name: losses[name] for name in targets}, every_range) if variants else {}
    situation.record.warnings += range_warnings(ranges)
    says_certain = bool(variants and losses and not plug_in)
    verdicts, notes = verdicts_of(model, evidence, settings) if is_by_year else ({}, [])
    situation.record.warnings += notes
    return Assessment(
        model,
        str(evidence),
        probability,
        drivers,
        losses,
        quantities,
        insurance,
        plug_in,
        ranges=ranges,
        by_year=ByYear.of(model, losses, drivers, quantities, verdicts) if is_by_year else None,
        _says_certain=says_certain,
        _asked=(evidence, settings) if variants else None,
        _unlisted=frozenset(yearly).difference(targets),
        **provenance(situation),
    )


def _with_insurance(
    situation: Situation, targets: Sequence[str], levels: tuple[float, ...]
) -> tuple[dict[str, LossResult], dict[str, dict[View, LossResult]]]:
    """The net figures of each target, and all the views of those that are insured."""
    model = situation.model
    insured = [name for name in targets if is_insured(model, name)]
    if insured and situation.evidence.ranges().keys() - model.quantities.keys():
        situation.record.warnings.append(
            Notice("with a range of a loss given, only figures net of insurance are shown.", "model")
        )
        insured = []
    others: tuple[View, ...] = ("gross", "recovery") if insured else ()
    viewing = {view: situation.viewing(view) for view in others}
    net, views = situation.record.on_the_same_years(
        lambda: (
            loss_results(situation, targets, levels),
            {view: loss_results(seen, insured, levels) for view, seen in viewing.items()},
        )
    )
    return net, {name: {**{view: found[name] for view, found in views.items()}, "net": net[name]} for name in insured}
