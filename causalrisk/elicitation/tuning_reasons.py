"""Why a belief cannot be met, and what would meet it."""

from collections.abc import Sequence

import numpy as np

from causalrisk.analysis.beliefs import no_figure, standing_of
from causalrisk.elicitation.tuning_links import Link, link_for, supposed_states, with_direct_links
from causalrisk.elicitation.tuning_numbers import free_numbers
from causalrisk.elicitation.tuning_search import Search
from causalrisk.elicitation.tuning_slopes import Slopes
from causalrisk.engine import Settings, infer
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.doubt import at_best
from causalrisk.model.evidence import Evidence, Likelihood, only
from causalrisk.model.model import causes_of
from causalrisk.model.nodes import Belief
from causalrisk.results import digits

_TRIED = 3
"""The numbers with the most pull are each tried alone, to name one that serves."""


def why_unmet(model: Model, belief: Belief, search: Search, rivals: Sequence[str]) -> tuple[str, Link | None]:
    """Sentences, and the link if that is the remedy. `rivals` are the beliefs without which it could be met."""
    settings = search.settings
    if (found := standing_of(model, belief, settings).found) is None:
        return no_figure(belief), None
    supposed = [item.name for item in (*belief.evidence.interventions, *belief.evidence.given)]
    about = [belief.target] if belief.target else [finding.name for finding in belief.event.given]
    causes, ends = listing(map(repr, dict.fromkeys(supposed))), listing(map(repr, about))
    reaching = causes_of(model, about)
    no_path = bool(supposed) and reaching.isdisjoint(causes_of(model, (f.name for f in belief.evidence.given)))
    no_path = no_path and reaching.isdisjoint(supposed)
    if (link := link_for(model, belief)) and with_direct_links(model, [belief.name], settings)[1]:
        cause = f"No path leads from {causes} to {ends}."
        if not no_path:
            cause = f"The drivers between {causes} and {ends} pass on too little, within their doubts."
        return f"{cause} It needs {link}, which --add-links adds.", link
    if ceiling := _ceiling(model, belief, settings):
        return ceiling, link
    if rivals:
        return f"It cannot hold together with {listing(map(repr, rivals), most=5)}. Settle which is right.", None
    if no_path and (belief.form == "times" or not belief.target):
        return f"No path leads from {causes} to {ends}. Add a link from the one to the other.", None
    cause = "The free numbers cannot bring it there." if search.free else "No number is free to move."
    if np.isfinite(found) and (path := _number_that_serves(model, belief, settings)):
        return f"{cause} It can be met by moving '{path}': give that a doubt, or name it with --free.", None
    direct = f", link {causes} to {ends} directly" * bool(supposed and not belief.target)
    return f"{cause} Free more numbers with --free{direct}, or look at the belief again.", None


def _ceiling(model: Model, belief: Belief, settings: Settings) -> str:
    """E[X] >= P(states) E[X | states], so a figure in those states is at most 1 / P(states) times the usual one."""
    if belief.form != "times" or not (when := supposed_states(model, belief)):
        return ""
    usual = infer(model, Evidence(), settings)
    seen = usual.also(Likelihood(name, only(states, model.drivers[name].states)) for name, states in when.items())
    if belief.wanted * (chance := seen.chance_within(usual)) < 1:
        return ""
    states = listing(f"'{name}' is {' or '.join(states)}" for name, states in when.items())
    return (
        f"{states} in {digits.chance(chance)} of years, and those are part of the average that `times` compares with. "
        f"So even a direct effect gives less than {digits.number(1 / chance, 3)} times. Lower one of the two."
    )


def _number_that_serves(model: Model, belief: Belief, settings: Settings) -> str | None:
    plain = at_best(model)
    sections = [section for section in ("drivers", "quantities", "shocks", "losses") if getattr(model, section)]
    free = free_numbers(plain, sections, lenient=True)
    pull = abs(Slopes(plain, free, settings).of(belief)) * [one.above for one in free]
    for index in np.argsort(-pull, kind="stable")[:_TRIED]:
        alone = Search([free[index]], settings)
        if pull[index] and alone.solve(alone.start(plain), {belief.name: belief.wanted}):
            return free[int(index)].number.path
    return None
