"""The most parsimonious cladogram, against Biopython's parsimony search.

The events evolve from one another, so the changes that made them bound the shortest tree. Biopython only swaps
neighbouring branches, and has no unknowns.
"""

import numpy as np

import causalrisk as cr
from benchmarks.measure import alone, cost, timed
from causalrisk.emerging.cladogram import EventMatrix

EVENTS, CHARACTERISTICS = 100, 30


def evolved(count):
    rng, rows, changes = np.random.default_rng(0), [np.zeros(CHARACTERISTICS, dtype=bool)], 0
    for _ in range(count):
        flips = np.isin(range(CHARACTERISTICS), rng.choice(CHARACTERISTICS, rng.integers(1, 5), replace=False))
        rows.append(rows[rng.integers(len(rows))] ^ flips)
        changes += flips.sum()
    return {f"e{n}": row.tolist() for n, row in enumerate(rows[1:])}, changes


def ours(count):
    seconds, result = timed(cr.emerging_risks, EventMatrix(list(map(str, range(CHARACTERISTICS))), evolved(count)[0]))
    return seconds, result.length


def biopython(count):
    from Bio.Align import MultipleSeqAlignment
    from Bio.Phylo.TreeConstruction import NNITreeSearcher, ParsimonyScorer, ParsimonyTreeConstructor
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

    rows = evolved(count)[0] | {"ancestor": [False] * CHARACTERISTICS}
    table = MultipleSeqAlignment(SeqRecord(Seq("".join("AC"[has] for has in row)), name) for name, row in rows.items())
    seconds, tree = timed(ParsimonyTreeConstructor(NNITreeSearcher(ParsimonyScorer())).build_tree, table)
    return seconds, ParsimonyScorer().get_score(tree, table)


def run():
    (seconds, length), memory = alone(ours, EVENTS)
    (peer, peer_length), peer_memory = alone(biopython, EVENTS)
    yield (
        f"{EVENTS} events by {CHARACTERISTICS}, made by {evolved(EVENTS)[1]} changes",
        f"{cost(seconds, memory)}, {length} changes",
        f"{cost(peer, peer_memory)}, {peer_length} changes",
        f"{peer / seconds:.2g}x faster",
        "about 10 s",
        seconds < 12,
    )
