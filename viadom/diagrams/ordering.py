"""Which variables to branch on first: those near the root of an elimination tree of the constraint graph."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import log2

import numpy as np

from viadom.diagrams.residual import Residual
from viadom.models.index import Indices, Mask, starts
from viadom.runtime.deadline import Deadline

#: A constraint on more variables than this counts as a path through them, and not as a clique.
_LARGEST_CLIQUE = 64
#: A variable with more neighbours than this is eliminated without joining them: the graph has no more to say.
_MOST_NEIGHBOURS = 200
#: To enter a slot into the graph takes about as long as to join this many pairs of neighbours.
_SLOT_WORK = 32
_UNRANKED = -1


class Elimination:
    """The minimum-degree heuristic. Eliminating a variable joins its neighbours, and the last to go has rank 0.

    The height of a variable's subtree counts a little against it. So a long chain is cut into halves, and its
    components' keys do not add up to the square of its length.
    """

    def __init__(self, residual: Residual) -> None:
        self._rank = [_UNRANKED] * residual.variable_count
        #: An estimate of the search's work at its worst variable, as a power of 2: it meets each combination of values
        #: of that variable and its neighbours, and reads the domain each time. Propagation can make it far less.
        self.width = 0.0
        is_open = np.repeat(residual.counters[: residual.constraint_count] != 0, np.diff(residual.start))
        is_open &= residual.size[residual.variable] > 1
        #: In pairs of neighbours joined. That of making the graph is known beforehand.
        self._work = _SLOT_WORK * np.count_nonzero(is_open)
        self._steps = self._eliminate(residual, is_open)

    def ranks(self, deadline: Deadline, most_work: float) -> Indices | None:
        """`None` if it takes more work. After that, or after `OutOfTime`, another call goes on from there."""
        if self._work > most_work:
            return None
        for _ in self._steps:
            deadline.check()
            if self._work > most_work:
                return None
        return np.array(self._rank, np.int64)

    def _eliminate(self, residual: Residual, is_open: Mask) -> Iterator[None]:
        """It pauses often."""
        graph: list[set[int]] = [set() for _ in range(residual.variable_count)]
        yield from _add_neighbours(graph, residual, is_open)
        bits = np.log2(np.maximum(residual.size, 1)).tolist()
        heights = [1] * len(graph)
        scores = [float(len(neighbours)) for neighbours in graph]
        # A sorted list is a heap.
        heap = sorted((score, variable) for variable, score in enumerate(scores))
        rank = self._rank
        remaining = len(graph)
        while remaining:
            score, variable = heapq.heappop(heap)
            is_stale = rank[variable] != _UNRANKED or score != scores[variable]
            if is_stale:
                continue
            yield
            remaining -= 1
            rank[variable] = remaining
            neighbours = graph[variable]
            if neighbours:
                self.width = max(self.width, 2 * bits[variable] + sum(map(bits.__getitem__, neighbours)))
            if len(neighbours) > _MOST_NEIGHBOURS:
                continue
            self._work += len(neighbours) ** 2
            for other in neighbours:
                graph[other] |= neighbours
                graph[other] -= {variable, other}
                heights[other] = max(heights[other], heights[variable] + 1)
                scores[other] = len(graph[other]) + log2(heights[other]) / 2
                heapq.heappush(heap, (scores[other], other))
            # Nothing reads them again.
            neighbours.clear()


def _add_neighbours(graph: list[set[int]], residual: Residual, is_open: Mask) -> Iterator[None]:
    """Through the slots that are open: those of open variables in open constraints. It pauses often."""
    # One object for each variable takes far less memory than one for each slot.
    variables = np.arange(len(graph)).astype(object)
    slot_variables = variables[residual.variable[is_open]].tolist()
    bounds = np.unique(starts(is_open.astype(np.int64))[residual.start]).tolist()
    for start, stop in pairwise(bounds):
        # A binary constraint costs less than a pause.
        if stop - start > 2:
            yield
        for clique in _cliques(slot_variables[start:stop]):
            for variable in clique:
                graph[variable].update(clique)
    for variable, neighbours in enumerate(graph):
        neighbours.discard(variable)


def _cliques(scope: list[int]) -> Iterable[Sequence[int]]:
    if len(scope) <= _LARGEST_CLIQUE:
        return [scope]
    return pairwise(scope)
