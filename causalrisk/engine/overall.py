"""The mean of a loss's frequency multipliers with no evidence, which `overall` divides its stated frequency by."""

from collections.abc import Mapping

from causalrisk.cache import cached
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import DEFAULT
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence


@cached
def mean_counts(counting: Model) -> tuple[Mapping[str, float], bool]:
    """The expected count of each loss of a `counting_model`, and whether those are exact."""
    situation = Situation(counting, Evidence(), DEFAULT)
    counts = {name: events for name, (events, _) in situation.events_and_means().items()}
    return counts, situation.record.method == "exact"
