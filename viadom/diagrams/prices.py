"""The cheapest or the dearest solutions of a diagram."""

import numpy as np

from viadom.diagrams.passes import IMPOSSIBLE, Diagram, mark_best, prices_down, prices_up
from viadom.models.index import Indices, Mask, Solution

CHEAPEST, DEAREST = 1, -1


class Extreme:
    """The least of `sign` times the price, over the solutions `within` some domains. With none it is `IMPOSSIBLE`."""

    def __init__(self, diagram: Diagram, within: Mask, sign: int = CHEAPEST) -> None:
        self._diagram, self._sign = diagram, sign
        #: For each node, and for each arc.
        self.inside, self.totals = (
            np.full(diagram.node_count, IMPOSSIBLE),
            np.empty(diagram.arc_count, np.int64),
        )
        self.inside[: diagram.leaves][within] = sign * diagram.own[within]
        prices_up(diagram, sign, self.inside, self.totals)
        self.least = int(self.inside[diagram.root])

    def outside(self, lenient: bool = False) -> Indices:
        outside = np.full(self._diagram.node_count, IMPOSSIBLE)
        outside[self._diagram.root] = 0
        prices_down(self._diagram, self._sign, self.inside, self.totals, outside, lenient)
        return outside

    def by_value(self, lenient: bool = False) -> Indices:
        """If `lenient`, also for each value outside the domains, as if it alone were allowed again."""
        outside = self.outside(lenient)[: self._diagram.leaves]
        return np.where(outside == IMPOSSIBLE, IMPOSSIBLE, outside + self._sign * self._diagram.own)

    def solution(self) -> Solution:
        """There must be one."""
        best = np.full(self._diagram.node_count, -1)
        mark_best(self._diagram, self.inside, self.totals, best)
        return np.flatnonzero(best[: self._diagram.leaves] >= 0).astype(np.int32)
