"""Imposing on a driver or a quantity that has also been observed."""

from dataclasses import replace

from causalrisk.engine import Situation, infer
from causalrisk.model.evidence import Change, Evidence, Imposed
from causalrisk.model.model import respecified
from causalrisk.model.nodes import Driver, Quantity


def after_intervention(start: Situation, imposed: tuple[Imposed | Change, ...]) -> Situation:
    """A finding on a node that is then set is still evidence about its causes. It moves to a copy of the node."""
    model, evidence = start.model, start.evidence
    causes: dict[str, Driver | Quantity] = {**model.drivers, **model.quantities}
    intervened = {item.name for item in imposed} & causes.keys()
    observed = ({finding.name for finding in evidence.given} & intervened) - {i.name for i in evidence.interventions}
    copies = {name: f"{name} (before the action)" for name in sorted(observed) if causes[name].parents}
    if copies:
        specification = model.to_dict()
        for name, copy in copies.items():
            section = specification["drivers" if name in model.drivers else "quantities"]
            section[copy] = {key: part for key, part in section[name].items() if key != "start"}
        model = respecified(model, specification)
    given = (replace(finding, name=copies.get(finding.name, finding.name)) for finding in evidence.given)
    kept = replace(evidence, given=tuple(finding for finding in given if finding.name not in intervened))
    do, changes = (i for i in imposed if isinstance(i, Imposed)), (i for i in imposed if isinstance(i, Change))
    return infer(model, kept + Evidence(do=tuple(do), changes=tuple(changes)), start.settings, start)
