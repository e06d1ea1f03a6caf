"""Causal Bayesian-network models of operational risk.

The public names are listed in __init__.pyi. They load on first use, so that a command imports only what it needs.
"""

import lazy_loader

_load, _, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    return _load(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
