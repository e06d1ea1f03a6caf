"""Causal Bayesian-network models of operational risk.

Names load on first use, so that a command imports only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from causalrisk.analysis.aggregate import aggregate
    from causalrisk.analysis.allocate import allocate
    from causalrisk.analysis.assess import assess
    from causalrisk.analysis.check import check
    from causalrisk.analysis.limits import risk_limits
    from causalrisk.analysis.mitigate import mitigate
    from causalrisk.analysis.monitor import monitor
    from causalrisk.analysis.reverse import reverse_stress
    from causalrisk.analysis.sensitivity import sensitivity
    from causalrisk.analysis.simulate import simulate
    from causalrisk.analysis.stress import stress
    from causalrisk.analysis.verify import verify
    from causalrisk.cache import clear_cache
    from causalrisk.calibration.fitting.fit import fit
    from causalrisk.calibration.register.quality import describe_losses
    from causalrisk.emerging.trends import emerging_risks
    from causalrisk.engine import Settings
    from causalrisk.errors import CausalRiskError, CausalRiskWarning, ImpossibleEvidence, InputError
    from causalrisk.formats.events import load_events
    from causalrisk.formats.maps import load_map, save_map
    from causalrisk.formats.model_file import load, save
    from causalrisk.formats.model_update import save_losses
    from causalrisk.formats.networks.libraries import from_pgmpy, to_networkx, to_pgmpy
    from causalrisk.formats.observations import learn
    from causalrisk.formats.readings import load_readings
    from causalrisk.formats.register import load_register
    from causalrisk.formats.sources import combine, standard_capital
    from causalrisk.maps.analyse import analyse_map
    from causalrisk.maps.draft import draft_model
    from causalrisk.maps.merge import merge_maps
    from causalrisk.model import Model
    from causalrisk.report.documents import write_report

_HOMES = {
    "analysis.aggregate": ["aggregate"],
    "analysis.allocate": ["allocate"],
    "analysis.assess": ["assess"],
    "analysis.check": ["check"],
    "analysis.limits": ["risk_limits"],
    "analysis.mitigate": ["mitigate"],
    "analysis.monitor": ["monitor"],
    "analysis.reverse": ["reverse_stress"],
    "analysis.sensitivity": ["sensitivity"],
    "analysis.simulate": ["simulate"],
    "analysis.stress": ["stress"],
    "analysis.verify": ["verify"],
    "calibration.fitting.fit": ["fit"],
    "calibration.register.quality": ["describe_losses"],
    "emerging.trends": ["emerging_risks"],
    "cache": ["clear_cache"],
    "engine": ["Settings"],
    "errors": ["CausalRiskError", "CausalRiskWarning", "ImpossibleEvidence", "InputError"],
    "formats.events": ["load_events"],
    "formats.maps": ["load_map", "save_map"],
    "formats.model_file": ["load", "save"],
    "formats.model_update": ["save_losses"],
    "formats.networks.libraries": ["from_pgmpy", "to_networkx", "to_pgmpy"],
    "formats.observations": ["learn"],
    "formats.readings": ["load_readings"],
    "formats.register": ["load_register"],
    "formats.sources": ["combine", "standard_capital"],
    "maps.analyse": ["analyse_map"],
    "maps.draft": ["draft_model"],
    "maps.merge": ["merge_maps"],
    "model": ["Model"],
    "report.documents": ["write_report"],
}

__all__ = [
    "CausalRiskError",
    "CausalRiskWarning",
    "ImpossibleEvidence",
    "InputError",
    "Model",
    "Settings",
    "aggregate",
    "allocate",
    "analyse_map",
    "assess",
    "check",
    "clear_cache",
    "combine",
    "describe_losses",
    "draft_model",
    "emerging_risks",
    "fit",
    "from_pgmpy",
    "learn",
    "load",
    "load_events",
    "load_map",
    "load_readings",
    "load_register",
    "merge_maps",
    "mitigate",
    "monitor",
    "reverse_stress",
    "risk_limits",
    "save",
    "save_losses",
    "save_map",
    "sensitivity",
    "simulate",
    "standard_capital",
    "stress",
    "to_networkx",
    "to_pgmpy",
    "verify",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"causalrisk.{home}"), name)
    raise AttributeError(f"module 'causalrisk' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
