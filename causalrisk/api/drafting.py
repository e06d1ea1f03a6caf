"""A draft, with what its loops add to capital."""

from dataclasses import replace

from causalrisk.analysis.loops import loop_effects, loop_sections
from causalrisk.errors import InputError, Notice
from causalrisk.maps.draft import Draft

YEARS = 3
"""A usual planning horizon, and long enough for each loop to go round twice."""


def with_loop_effects(draft: Draft) -> Draft:
    if not draft.skeleton.lagged:
        return draft
    try:
        effects = loop_effects(ahead := draft.model.with_horizon(YEARS))
    except InputError as error:
        words = f"what the loops add to capital was not measured: {error.faults[0]}"
        return replace(draft, warnings=(*draft.warnings, Notice(words, "model")))
    caveat = "What follows rests on placeholders, so it shows how the loops act, and not your risk."
    sections = [caveat, *loop_sections(ahead, effects)]
    return replace(draft, _loop_facts=effects.facts() if effects else {}, _loop_sections=sections)
