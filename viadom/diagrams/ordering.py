"""Which variables to branch on first: those near the root of an elimination tree of the constraint graph."""

import heapq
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


def ranks(residual: Residual, deadline: Deadline) -> Indices:
    """Variables are eliminated by least degree, and the last to go has the least rank.

    The height of a variable's subtree counts a little against it. So a long chain is cut into halves, and its
    components' keys do not add up to the square of its length.
    """
    graph = _graph(residual, deadline)
    heights, scores = [1] * len(graph), [float(len(neighbours)) for neighbours in graph]
    heap, left = sorted(zip(scores, range(len(graph)))), len(graph)
    rank = [-1] * len(graph)
    while left:
        score, variable = heapq.heappop(heap)
        if rank[variable] < 0 and score == scores[variable]:
            deadline.check()
            rank[variable] = left = left - 1
            neighbours = graph[variable]
            for other in neighbours if len(neighbours) <= _MOST_NEIGHBOURS else ():
                graph[other] |= neighbours
                graph[other] -= {variable, other}
                heights[other] = max(heights[other], heights[variable] + 1)
                scores[other] = len(graph[other]) + log2(heights[other]) / 2
                heapq.heappush(heap, (scores[other], other))
    return np.array(rank, np.int64)


def _graph(residual: Residual, deadline: Deadline) -> list[set[int]]:
    """The neighbours of each open variable, through the open constraints."""
    graph = [set[int]() for _ in range(residual.variable_count)]
    start, variables, is_open = (
        residual.start.tolist(),
        residual.variable.tolist(),
        (residual.size > 1).tolist(),
    )
    for constraint in np.flatnonzero(residual.left[: residual.constraint_count]).tolist():
        scope = [each for each in variables[start[constraint] : start[constraint + 1]] if is_open[each]]
        if len(scope) > 2:
            deadline.check()
        for clique in [scope] if len(scope) <= _LARGEST_CLIQUE else pairwise(scope):
            for variable in clique:
                graph[variable].update(clique)
    for variable, neighbours in enumerate(graph):
        neighbours.discard(variable)
    return graph
