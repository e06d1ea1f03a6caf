"""Imposing a state on a driver that has also been observed."""

from dataclasses import replace

from causalrisk.engine import Situation, infer
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Imposed


def after_intervention(start: Situation, imposed: tuple[Imposed, ...]) -> Situation:
    """A finding on a driver that is then set is still evidence about its causes. It moves to a copy of the driver."""
    model, evidence, intervened = start.model, start.evidence, {item.name for item in imposed}
    observed = ({finding.name for finding in evidence.given} & intervened) - {item.name for item in evidence.do}
    copies = {name: f"{name} (before the action)" for name in sorted(observed) if model.drivers[name].parents}
    if copies:
        specification = model.to_dict()
        specification["drivers"] |= {copy: specification["drivers"][name] for name, copy in copies.items()}
        model = Model.from_dict(specification)
    given = (replace(finding, name=copies.get(finding.name, finding.name)) for finding in evidence.given)
    kept = replace(evidence, given=tuple(finding for finding in given if finding.name not in intervened))
    return infer(model, kept + Evidence(do=imposed), start.settings, start)
