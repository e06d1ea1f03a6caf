"""Graph measures of a map (Corrigan and Luraschi 2013, 7.3), on concepts numbered in the order of their names."""

import itertools
from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from causalrisk.arrays import FloatArray

_CENTRAL_REACH = 3
"""Steps. In a map of usual size, further than this nearly everything reaches everything."""
_SOURCES_AT_ONCE = 256
"""Holds each array of the largest map to about 10 MB."""
_LENGTHS_TRIED = 30
"""Of loops, from the shortest up. Nobody reads a loop that is longer still."""
_SEARCH_STEPS = 2_000_000
"""Some seconds of searching for loops. A count gives the same list on any machine."""
_DEEP = 60
"""Levels. Each costs a product over the whole map, so past about this many networkx is quicker."""


class Graph:
    def __init__(self, size: int, links: Sequence[tuple[int, int]]) -> None:
        self.size, self.links = size, links
        causes, effects = np.array(links, dtype=np.int32).reshape(-1, 2).T
        self.matrix = sparse.csr_array((np.ones(len(links)), (causes, effects)), shape=(size, size))
        self.steps = csgraph.dijkstra(self.matrix, unweighted=True).astype(np.float32)

    def central(self) -> FloatArray:
        """1/d for each other concept within three steps, ignoring direction."""
        return _closeness(csgraph.dijkstra(self.matrix, directed=False, unweighted=True, limit=_CENTRAL_REACH))

    def potency(self, keys: Sequence[int]) -> FloatArray:
        """1/d for each other key concept that a concept leads to in d steps."""
        return _closeness(self.steps[:, keys].astype(float))

    def islands(self) -> list[list[int]]:
        """The groups of concepts that have no link with the largest group."""
        count, group = csgraph.connected_components(self.matrix, directed=False)
        return sorted((np.flatnonzero(group == index).tolist() for index in range(count)), key=len, reverse=True)[1:]

    def _digraph(self) -> "nx.DiGraph[int]":
        graph = nx.DiGraph(sorted(self.links))
        graph.add_nodes_from(range(self.size))
        return graph

    def betweenness(self) -> FloatArray:
        """The share of shortest paths between other concepts that pass through each one.

        This is Brandes's algorithm for many sources at once, a sparse product a level. networkx takes one source at a
        time, which is slower unless the map is one long chain.
        """
        if self.steps[np.isfinite(self.steps)].max() > _DEEP:
            found = nx.betweenness_centrality(self._digraph())
            return np.array([found[concept] for concept in range(self.size)])
        total, backwards = np.zeros(self.size), self.matrix.T.tocsr()
        for start in range(0, self.size, _SOURCES_AT_ONCE):
            level = np.ascontiguousarray(self.steps[start : start + _SOURCES_AT_ONCE].T)
            deepest = int(level[np.isfinite(level)].max())
            paths, carried = (level == 0).astype(float), np.zeros(level.shape)
            for depth in range(1, deepest + 1):
                paths += (level == depth) * (backwards @ (paths * (level == depth - 1)))
            for depth in range(deepest, 1, -1):
                carried += (
                    (level == depth - 1)
                    * paths
                    * (self.matrix @ ((level == depth) * (1 + carried) / np.maximum(paths, 1)))
                )
            total += carried.sum(axis=1)
        total /= max((self.size - 1) * (self.size - 2), 1)
        return total

    def shortest_loops(self, most: int) -> tuple[list[tuple[int, ...]], bool]:
        """Up to `most` loops, shortest first, and whether there are more."""
        shortest = min(self.steps[effect, cause] for cause, effect in self.links) + 1
        if np.isinf(shortest):
            return [], False
        lengths = range(int(shortest), int(shortest) + _LENGTHS_TRIED)
        loops = list(itertools.islice(self._loops_by_length(lengths), most + 1))
        if len(loops) > most:
            return loops[:most], True
        every = list(itertools.islice(nx.simple_cycles(self._digraph()), most + 1))
        if len(every) > most:
            return loops, True
        turned = (tuple(np.roll(loop, -np.argmin(loop)).tolist()) for loop in every)
        return sorted(turned, key=lambda loop: (len(loop), loop)), False

    def _loops_by_length(self, lengths: range) -> Iterator[tuple[int, ...]]:
        """Each from its lowest concept. Known distances prune the search, which networkx's bounded one cannot use."""
        onward, budget = [sorted(effects, reverse=True) for effects in self.matrix.tolil().rows], _SEARCH_STEPS
        for length, start in itertools.product(lengths, range(self.size)):
            pending: list[tuple[int, ...]] = [(start,)]
            while pending and (budget := budget - 1) > 0:
                if len(path := pending.pop()) == length:
                    yield from [path] * (start in onward[path[-1]])
                else:
                    near = (n for n in onward[path[-1]] if n > start and self.steps[n, start] <= length - len(path))
                    pending += [(*path, concept) for concept in near if concept not in path]


def _closeness(distances: FloatArray) -> FloatArray:
    """Rounded, so that the order of a sum cannot break a tie."""
    sums: FloatArray = np.divide(1, distances, out=np.zeros_like(distances), where=distances > 0).sum(axis=1)
    return sums.round(10)
