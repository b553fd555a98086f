"""The cheapest or the dearest solutions of a diagram."""

import numpy as np

from viadom.diagrams.passes import IMPOSSIBLE, Diagram, mark_best, prices_down, prices_up
from viadom.models.index import Indices, Mask, Solution

#: The sign by which prices are multiplied, so that both ends are found by minimising.
CHEAPEST, DEAREST = 1, -1


class Extreme:
    """The least of `sign` times the price, over the solutions `within` some domains. With none it is `IMPOSSIBLE`."""

    def __init__(self, diagram: Diagram, within: Mask, sign: int = CHEAPEST) -> None:
        self._diagram = diagram
        self._sign = sign
        #: The least for each node. A value outside the domains stays impossible.
        self.inside = np.full(diagram.node_count, IMPOSSIBLE)
        of_values = self.inside[: diagram.leaves]
        of_values[within] = sign * diagram.own[within]
        #: The least for each arc.
        self.totals = np.empty(diagram.arc_count, np.int64)
        prices_up(diagram, sign, self.inside, self.totals)
        self.least = int(self.inside[diagram.root])

    def outside(self, lenient: bool = False) -> Indices:
        """For each node, the least of all that can complete it to a whole solution."""
        outside = np.full(self._diagram.node_count, IMPOSSIBLE)
        outside[self._diagram.root] = 0
        prices_down(self._diagram, self._sign, self.inside, self.totals, outside, lenient)
        return outside

    def by_value(self, lenient: bool = False) -> Indices:
        """For each value, the least over the solutions that have it.

        If `lenient`, also for each value outside the domains, as if it alone were allowed again.
        """
        outside = self.outside(lenient)[: self._diagram.leaves]
        own = self._sign * self._diagram.own
        return np.where(outside == IMPOSSIBLE, IMPOSSIBLE, outside + own)

    def solution(self) -> Solution:
        """One that attains the least. There must be one."""
        diagram = self._diagram
        best_arc = np.full(diagram.node_count, -1)
        is_used = np.zeros(diagram.node_count, np.bool_)
        mark_best(diagram, self.inside, self.totals, best_arc, is_used)
        return np.flatnonzero(is_used[: diagram.leaves]).astype(np.int32)


def repriced(diagram: Diagram, own: Indices | int, cost: int) -> Diagram:
    """The same solutions, with other prices for the values and one `cost` for every arc."""
    return Diagram(
        leaves=diagram.leaves,
        own=np.full(diagram.leaves, own, np.int64),
        node_count=diagram.node_count,
        root=diagram.root,
        arc_count=diagram.arc_count,
        head=diagram.head,
        cost=np.full(diagram.arc_count, cost, np.int64),
        item_start=diagram.item_start,
        items=diagram.items,
    )
