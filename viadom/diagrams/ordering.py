"""Which variables to branch on first: those near the root of an elimination tree of the constraint graph."""

import heapq
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import log2

import numpy as np

from viadom.diagrams.residual import Residual
from viadom.models.index import Indices
from viadom.runtime.deadline import Deadline

#: A constraint on more variables than this counts as a path through them, and not as a clique.
_LARGEST_CLIQUE = 64
#: A variable with more neighbours than this is eliminated without joining them: the graph has no more to say.
_MOST_NEIGHBOURS = 200
_UNRANKED = -1


def ranks(residual: Residual, deadline: Deadline) -> Indices:
    """The minimum-degree heuristic. Eliminating a variable joins its neighbours, and the last to go has rank 0.

    The height of a variable's subtree counts a little against it. So a long chain is cut into halves, and its
    components' keys do not add up to the square of its length.
    """
    graph = _primal_graph(residual, deadline)
    heights = [1] * len(graph)
    scores = [float(len(neighbours)) for neighbours in graph]
    # A sorted list is a heap.
    heap = sorted((score, variable) for variable, score in enumerate(scores))
    rank = [_UNRANKED] * len(graph)
    remaining = len(graph)
    while remaining:
        score, variable = heapq.heappop(heap)
        is_stale = rank[variable] != _UNRANKED or score != scores[variable]
        if is_stale:
            continue
        deadline.check()
        remaining -= 1
        rank[variable] = remaining
        neighbours = graph[variable]
        if len(neighbours) > _MOST_NEIGHBOURS:
            continue
        for other in neighbours:
            graph[other] |= neighbours
            graph[other] -= {variable, other}
            heights[other] = max(heights[other], heights[variable] + 1)
            scores[other] = len(graph[other]) + log2(heights[other]) / 2
            heapq.heappush(heap, (scores[other], other))
    return np.array(rank, np.int64)


def _primal_graph(residual: Residual, deadline: Deadline) -> list[set[int]]:
    """The neighbours of each open variable, through the open constraints."""
    graph: list[set[int]] = [set() for _ in range(residual.variable_count)]
    start = residual.start.tolist()
    slot_variables = residual.variable.tolist()
    is_open = (residual.size > 1).tolist()
    open_constraints = np.flatnonzero(residual.counters[: residual.constraint_count])
    for constraint in open_constraints.tolist():
        scope = slot_variables[start[constraint] : start[constraint + 1]]
        open_scope = [variable for variable in scope if is_open[variable]]
        # A binary constraint costs less than a look at the clock.
        if len(open_scope) > 2:
            deadline.check()
        for clique in _cliques(open_scope):
            for variable in clique:
                graph[variable].update(clique)
    for variable, neighbours in enumerate(graph):
        neighbours.discard(variable)
    return graph


def _cliques(scope: list[int]) -> Iterable[Sequence[int]]:
    if len(scope) <= _LARGEST_CLIQUE:
        return [scope]
    return pairwise(scope)
