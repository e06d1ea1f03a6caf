"""Inference, with no I/O. These names are all that the rest of the product may import from the engine."""

from causalrisk.engine.backend import Figures, LossDistribution
from causalrisk.engine.compound.panjer import are_compound, panjer, single_loss
from causalrisk.engine.cost import cost_of
from causalrisk.engine.draws import error_of_draws
from causalrisk.engine.driver_tilt import Watched, adverse_weighting, tilted
from causalrisk.engine.event_sizes import LargestEvent, largest_event
from causalrisk.engine.evidence import infer
from causalrisk.engine.exact.expected_counts import ExpectedCounts
from causalrisk.engine.factors.driver_tables import full_table
from causalrisk.engine.factors.parameter_bins import rough_capital
from causalrisk.engine.gradient.measure import Measure
from causalrisk.engine.gradient.one_node import OneNode
from causalrisk.engine.gradient.slopes import Gradient, bearing_on, slopes_of
from causalrisk.engine.hybrid.margins import independent_var, joined_var
from causalrisk.engine.hybrid.rejection import sample_years
from causalrisk.engine.imposed import ImposedWeights, Options, Pattern, imposed_weights, imposing
from causalrisk.engine.montecarlo.sketch import Sketch
from causalrisk.engine.montecarlo.stopping import FIRST_YEARS
from causalrisk.engine.overall import mean_counts
from causalrisk.engine.quantity_quantiles import quantity_points
from causalrisk.engine.query import Situation
from causalrisk.engine.recorded import Chances, RecordedYears
from causalrisk.engine.settings import DEFAULT, Settings, for_variants
from causalrisk.engine.states import in_each_state, settled_in_each_state

__all__ = [
    "DEFAULT",
    "FIRST_YEARS",
    "Chances",
    "ExpectedCounts",
    "Figures",
    "Gradient",
    "ImposedWeights",
    "LargestEvent",
    "LossDistribution",
    "Measure",
    "OneNode",
    "Options",
    "Pattern",
    "RecordedYears",
    "Settings",
    "Situation",
    "Sketch",
    "Watched",
    "adverse_weighting",
    "are_compound",
    "bearing_on",
    "cost_of",
    "error_of_draws",
    "for_variants",
    "full_table",
    "imposed_weights",
    "imposing",
    "in_each_state",
    "independent_var",
    "infer",
    "joined_var",
    "largest_event",
    "mean_counts",
    "panjer",
    "quantity_points",
    "rough_capital",
    "sample_years",
    "settled_in_each_state",
    "single_loss",
    "slopes_of",
    "tilted",
]
