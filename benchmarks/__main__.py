"""Run every benchmark, or those named: python -m benchmarks [NAME...]"""

import sys
from importlib import import_module

from causalrisk.results.tables import Column, Table, as_text

NAMES = [
    "bank",
    "doubt",
    "horizon",
    "networks",
    "compound",
    "startup",
    "page",
    "copula",
    "maps",
    "register",
    "fit_study",
    "cladogram",
]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"no benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    columns = [Column(heading) for heading in ("work", "ours", "peer", "result", "target", "verdict")]
    for name in sys.argv[1:] or NAMES:
        module = import_module(f"benchmarks.{name}")
        rows = [
            [*row[:-1], "-" if row[-2] == "-" and row[-1] else "met" if row[-1] else "MISSED"] for row in module.run()
        ]
        print(as_text([Table(f"{name}: {module.__doc__.splitlines()[0]}", columns, rows)]), end="\n\n", flush=True)
