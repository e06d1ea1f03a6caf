"""The one way into inference: check that the evidence is possible, and turn soft evidence into likelihoods."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from causalrisk.engine.query import Situation
from causalrisk.engine.settings import Settings
from causalrisk.errors import ImpossibleEvidence, listing
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, InRange, Likelihood, SoftEvidence
from causalrisk.model.years import past_the_horizon

_EXACT_FITTING = 1e-9, 2000
"""The accuracy and the most sweeps of fitting soft evidence. Closely tied drivers converge slowly."""
_SIMULATED_FITTING = 2e-3, 20
"""The same where each sweep is a simulation, and chances are good to about a percent."""


def infer(model: Model, evidence: Evidence, settings: Settings, related: Situation | None = None) -> Situation:
    """The model under the evidence, which must be possible."""
    firm = tuple(finding for finding in evidence.given if not isinstance(finding, SoftEvidence))
    situation = Situation(model, replace(evidence, given=firm), settings, related)
    situation.record.warnings += past_the_horizon(evidence.later)
    if firm and situation.log_probability == -math.inf:
        raise ImpossibleEvidence(_clash(situation))
    if fixed := [finding for finding in evidence.given if isinstance(finding, SoftEvidence)]:
        situation = _with_soft_evidence(situation, fixed)
    if evidence.given:
        situation.warn_if_rough("the effect of the evidence")
    return situation


def _clash(situation: Situation) -> str:
    """Name a smallest set of findings that cannot hold together, by dropping each one that is not needed."""
    evidence = situation.evidence
    if not situation.is_exact:
        return (
            f"none of {situation.simulator.years:,} simulated years has {listing(f.words for f in evidence.given)}. "
            "The findings are impossible together or very rare: remove one, or simulate more years."
        )
    given, imposed = list(evidence.given), list(evidence.do)
    for items in (given, imposed):
        for index in reversed(range(len(items))):
            item = items.pop(index)
            rest = Situation(situation.model, Evidence(tuple(given), tuple(imposed)), situation.settings, situation)
            if not given or rest.log_probability > -math.inf:
                items.insert(index, item)  # type: ignore[arg-type]
    needed = replace(evidence, do=tuple(imposed)).interventions
    words = [*(f"imposing {item.words}" for item in needed), *(item.words for item in given)]
    rare = ", or too rare to compute" if any(isinstance(item, InRange) for item in given) else ""
    if len(words) == 1:
        return f"the finding {words[0]} is impossible in this model{rare}. Remove it, or give it a chance in the model."
    return f"these findings clash: {listing(words)} cannot hold together in this model{rare}. Remove one of them."


def _with_soft_evidence(start: Situation, fixed: Sequence[SoftEvidence]) -> Situation:
    """Jeffrey's rule for several drivers at once, by iterative proportional fitting: reweigh each in turn."""
    weights = [np.ones(len(start.model.drivers[finding.name].states)) for finding in fixed]
    situation, accuracy, sweeps = start, *(_EXACT_FITTING if start.is_exact else _SIMULATED_FITTING)
    accuracy = max(accuracy, start.error() / 100)
    for _ in range(int(sweeps)):
        settled = True
        for finding, its_weights in zip(fixed, weights, strict=True):
            now = [float(situation.posteriors[finding.name][list(group)].sum()) for group in finding.groups]
            if any(wanted > 0 and chance == 0 for chance, wanted in zip(now, finding.chances, strict=True)):
                raise _unreachable(start, fixed)
            if not np.allclose(now, finding.chances, rtol=accuracy, atol=0 if start.is_exact else accuracy):
                for group, chance, wanted in zip(finding.groups, now, finding.chances, strict=True):
                    its_weights[list(group)] *= wanted / chance if wanted else 0
                its_weights /= its_weights.max()
                pairs = zip(fixed, weights, strict=True)
                situation, settled = start.also(Likelihood(f.name, tuple(w.tolist()), f.words) for f, w in pairs), False
        if settled:
            return situation
    raise _unreachable(start, fixed)


def _unreachable(start: Situation, fixed: Sequence[SoftEvidence]) -> ImpossibleEvidence:
    words = [item.words for item in (*fixed, *start.evidence.given, *start.evidence.interventions)]
    return ImpossibleEvidence(f"these findings clash: the model cannot have {listing(words)}. Change or remove one.")
