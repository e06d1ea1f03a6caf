"""Small models and paths that many tests use."""

from pathlib import Path

import pytest

import causalrisk as cr
from causalrisk.formats.shipped import copy_demo

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
MODELS = CASES / "models"
RELEASED = ROOT / "tests" / "released"
PAYMENTS_FILE = RELEASED / "payments.yaml"
"""The worked case as first released: one year, no doubts, and a node of most kinds."""


def copy_released_case(folder):
    """What `init` writes, with the released files in place of today's."""
    copy_demo(folder)
    for path in RELEASED.glob("payments*"):
        (folder / path.name).write_bytes(path.read_bytes())


def shared_data(name):
    """A public data file, which is kept outside the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip("the public data sets are not beside this checkout")
    return path


def case_model(name):
    return cr.load(MODELS / f"{name}.yaml")


def poisson(rate):
    return {"dist": "poisson", "rate": rate}


def lognormal(mu, sigma):
    return {"dist": "lognormal", "mu": mu, "sigma": sigma}


def gamma(shape, scale):
    return {"dist": "gamma", "shape": shape, "scale": scale}


def normal(mean, sd):
    return {"dist": "normal", "mean": mean, "sd": sd}


def coin(p, **more):
    return {"states": ["no", "yes"], "p": [1 - p, p], **more}


def total_of(levels=(0.999,), **losses):
    return cr.assess(cr.Model(losses=losses), target="total", levels=levels).losses["total"]
