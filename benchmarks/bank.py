"""Every question to a whole bank, against one reverse stress test by NumPy simulation to ±1%.

Each of ours runs in a fresh process, after loading the model, and is the median of three.
"""

import statistics
import tempfile
from functools import partial
from pathlib import Path

import causalrisk as cr
from benchmarks import banks
from benchmarks.measure import alone, cost, timed
from benchmarks.simulation import TAIL, peer
from causalrisk.analysis.limits import adverse_states
from causalrisk.analysis.triggers import find_triggers
from causalrisk.engine import DEFAULT, infer
from causalrisk.model.evidence import Evidence

COPULA = {"type": "t", "df": 4, "correlation": 0.3}


def _once(name, bank, **options):
    function, model = getattr(cr, name), cr.Model.from_dict(bank())
    return timed(function, model, **options)[0]


def first_answer(bank):
    return _once("reverse_stress", bank, tail=TAIL)


def new_finding(bank):
    model = cr.Model.from_dict(bank())
    cr.reverse_stress(model, tail=TAIL)
    findings = [{name: "poor"} for name in list(model.drivers)[::5]]
    return statistics.median(timed(cr.reverse_stress, model, tail=TAIL, given=given)[0] for given in findings)


def edited_number(bank):
    """From the edit to the new reverse stress test, for numbers of every kind."""
    model = cr.Model.from_dict(bank())
    cr.reverse_stress(model, tail=TAIL)
    numbers = [(path, value) for path, value in model.numbers().items() if path.startswith(("drivers", "losses"))]
    edits = [{path: 0.97 * value} for path, value in numbers[:: len(numbers) // 15]]
    return statistics.median(timed(lambda e: cr.reverse_stress(model.with_numbers(e), tail=TAIL), e)[0] for e in edits)


def every_target(bank):
    return _once("assess", bank, target=[*bank()["losses"], "total"])


def report(bank):
    with tempfile.TemporaryDirectory() as folder:
        write, model = cr.write_report, cr.Model.from_dict(bank())
        return timed(write, model, Path(folder) / "report.html")[0]


def triggers(bank):
    model, evidence = cr.Model.from_dict(bank()), Evidence()
    watched, statement = adverse_states(model, None), model.appetite["board"]
    return timed(lambda: find_triggers(infer(model, evidence, DEFAULT), evidence, statement, watched))[0]


def joined(bank):
    spec = bank()
    return spec | {"totals": {"total": {"of": list(spec["losses"]), "copula": COPULA}}}


WORK = {
    "first reverse stress test": (first_answer, 800),
    "each new finding": (new_finding, 3000),
    "one edited number": (edited_number, 3000),
    "sensitivity": (partial(_once, "sensitivity"), 200),
    "sensitivity --numbers": (partial(_once, "sensitivity", numbers=True), 200),
    "limits": (partial(_once, "risk_limits"), 50),
    "triggers": (triggers, 50),
    "assess, every target": (every_target, 200),
    "the whole report": (report, 30),
}


def median_of_three(work, *arguments):
    return sorted(alone(work, *arguments) for _ in range(3))[1]


def _var(bank):
    return cr.assess(cr.Model.from_dict(bank()), target="total").losses["total"].var(1 - TAIL)


def _against_simulation(label, bank):
    seconds, memory, years, var = peer(bank)
    described = f"{cost(seconds, memory)}, {years / 1e6:.1f} m years"
    yield f"{label}: VaR", f"{alone(_var, bank)[0]:.3f}", f"{var:.0f} in the timed part", described, "-", True
    for name, (work, target) in WORK.items():
        ours, memory = median_of_three(work, bank)
        yield (
            name,
            cost(ours, memory),
            cost(seconds),
            f"{seconds / ours:,.0f}x faster",
            f"{target:,}x",
            seconds / ours >= target,
        )


def _scaling(label, small, large):
    (base, _), (ours, memory) = median_of_three(first_answer, small), median_of_three(first_answer, large)
    met = ours / base <= 11 and memory <= 6e8
    return label, cost(ours, memory), cost(base), f"{ours / base:.1f}x the time", "11x, 600 MB", met


def _with_copula(label, bank):
    on_one_core = partial(_once, settings=cr.Settings(workers=1))
    (assess, _), (ours, memory) = (
        alone(on_one_core, name, partial(joined, bank)) for name in ("assess", "sensitivity")
    )
    result = f"{ours / assess:.1f}x the time"
    return (
        f"{label} with a copula: sensitivity",
        cost(ours, memory),
        f"assess: {cost(assess)}",
        result,
        "2x",
        ours <= 2 * assess,
    )


def run():
    yield from _against_simulation("first bank", banks.first_bank)
    yield from _against_simulation("second bank", banks.second_bank)
    yield _with_copula("first bank", banks.first_bank)
    yield _with_copula("second bank", banks.second_bank)
    yield _scaling("ten times the first bank", banks.first_bank, banks.tenfold_bank)
    yield _scaling("500 losses against 50", banks.second_bank, banks.five_hundred_losses)
