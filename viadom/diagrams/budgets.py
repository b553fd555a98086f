"""From a diagram to that of its solutions within a budget, on which the same passes count and sample.

Each node is split by the price of its solutions. Those that no completion can afford are left out, and those that
every completion can afford stay together, under the least of their prices.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.memory import require_room
from viadom.diagrams.passes import IMPOSSIBLE, Diagram
from viadom.diagrams.prices import CHEAPEST, DEAREST, Extreme
from viadom.models.index import Indices, Mask, ranges, starts
from viadom.runtime.deadline import Deadline

#: What a new arc takes at the worst moment, while it is sorted and joined to the others.
_ARC_BYTES = 96


def affordable(diagram: Diagram, within: Mask, budget: int, deadline: Deadline) -> Diagram:
    """The part that lies `within` some domains. May raise `OutOfTime` or `TooWide`."""
    return _Splitting(diagram, within, budget).finish(deadline)


class _Parts(NamedTuple):
    """Nodes that share no solution, by rising price."""

    prices: Indices
    nodes: Indices


class _Splitting:
    def __init__(self, diagram: Diagram, within: Mask, budget: int) -> None:
        self._diagram, self._node_count, self._arc_count = diagram, diagram.node_count, 0
        cheapest, dearest = Extreme(diagram, within, CHEAPEST), Extreme(diagram, within, DEAREST)
        self._least, self._most, self._totals = cheapest.inside, -dearest.inside, cheapest.totals
        #: For each node: the highest price that some completion can afford, and that every one can.
        self._limit, self._safe = budget - cheapest.outside(), budget + dearest.outside()
        self._is_split = (self._least < self._most) & (self._safe < self._most)
        self._parts: dict[int, _Parts] = {}
        #: The new arcs, in blocks: their heads, their costs, and their items as the rows of a matrix.
        self._blocks: list[tuple[Indices, Indices, NDArray[Any]]] = []

    def finish(self, deadline: Deadline) -> Diagram:
        diagram = self._diagram
        is_useful = (self._totals != IMPOSSIBLE) & (self._totals <= self._limit[diagram.head])
        arcs_of: dict[int, list[int]] = {}
        for arc in np.flatnonzero(is_useful & self._is_split[diagram.head]).tolist():
            arcs_of.setdefault(int(diagram.head[arc]), []).append(arc)
        for node, arcs in sorted(arcs_of.items(), key=lambda pair: pair[1][-1]):
            self._parts[node] = self._joined(
                [self._pairs_of(arc, deadline) for arc in arcs], self._safe[node]
            )
        if self._least[diagram.root] > self._limit[diagram.root]:
            return self._with_root(self._new_nodes(1)[0])
        # At the root, all that is affordable is safe.
        return self._with_root(self._parts_of(diagram.root).nodes[0])

    def _parts_of(self, node: int) -> _Parts:
        return self._parts.get(node) or _Parts(self._least[node : node + 1], np.array([node], np.int32))

    def _pairs_of(self, arc: int, deadline: Deadline) -> tuple[Indices, Indices]:
        """The ways to take the arc, as prices and rows of items. Its split items are multiplied in one at a time."""
        diagram = self._diagram
        head, items = diagram.head[arc], diagram.items[diagram.item_start[arc] : diagram.item_start[arc + 1]]
        split, whole = items[self._is_split[items]], items[~self._is_split[items]]
        prices, rows = diagram.cost[arc : arc + 1] + self._least[whole].sum(), self._new_nodes(1)[:, None]
        self._blocks.append((rows[0], diagram.cost[arc : arc + 1], whole[None]))
        limit, safe = self._limit[head] - self._least[split].sum(), self._safe[head] - self._most[split].sum()
        for item in sorted(split.tolist(), key=lambda item: -len(self._parts[item].nodes)):
            deadline.check()
            left, right = self._joined([(prices, rows)], safe), self._parts[item]
            limit, safe = limit + self._least[item], safe + self._most[item]
            partners = right.prices.searchsorted(limit - left.prices, "right")
            self._arc_count += int(partners.sum())
            require_room(self._arc_count * _ARC_BYTES)
            ones, others = np.arange(len(partners)).repeat(partners), ranges(0 * partners, partners)
            prices = left.prices[ones] + right.prices[others]
            rows = np.stack([left.nodes[ones], right.nodes[others]], axis=1)
        return prices, rows

    def _joined(self, ways: list[tuple[Indices, Indices]], safe: int) -> _Parts:
        """A new node for each price among these ways, and one for all that are `safe`."""
        prices = np.concatenate([prices for prices, _ in ways])
        distinct, places = np.unique(np.where(prices <= safe, prices.min(), prices), return_inverse=True)
        nodes = self._new_nodes(len(distinct))
        for (_, rows), heads in zip(
            ways, np.split(nodes[places], starts([len(rows) for _, rows in ways])[1:-1])
        ):
            self._blocks.append((heads, np.broadcast_to(0, len(heads)), rows))
        return _Parts(distinct, nodes)

    def _new_nodes(self, count: int) -> Indices:
        self._node_count += count
        return np.arange(self._node_count - count, self._node_count, dtype=np.int32)

    def _with_root(self, root: int) -> Diagram:
        old, blocks = self._diagram, self._blocks
        head = np.concatenate([old.head, *(heads for heads, _, _ in blocks)])
        lengths = [np.diff(old.item_start), *(np.full(len(rows), rows.shape[1]) for _, _, rows in blocks)]
        return Diagram(
            leaves=old.leaves,
            own=old.own,
            node_count=self._node_count,
            root=root,
            arc_count=len(head),
            head=head,
            cost=np.concatenate([old.cost, *(costs for _, costs, _ in blocks)]),
            item_start=starts(np.concatenate(lengths)),
            items=np.concatenate([old.items, *(rows.ravel() for _, _, rows in blocks)]),
        )
