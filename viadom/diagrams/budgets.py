"""Counts and samples within a budget."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.counts import Tally
from viadom.diagrams.memory import TooWide, require_room, room_for
from viadom.diagrams.passes import Diagram
from viadom.diagrams.prices import CHEAPEST, DEAREST, Extreme
from viadom.diagrams.series import FULL, SLOTS, Series, series_down, series_up
from viadom.models.index import Indices, Mask, ranges, starts
from viadom.runtime.deadline import Deadline

#: The work between two looks at the clock.
_SLICE = 1 << 21
#: A term has a price and a count in the kernel, and an outside. It also has a residue for each modulus.
_TERM_BYTES = 20
#: What an item of a split node takes while the sums are planned.
_ITEM_BYTES = 100


class BudgetTally(Tally):
    """A node is *split* if it can matter to the budget which of its solutions is taken. It then gets a price series.

    Any other is a series of one term, at its least price, which the plain passes count. The terms of the split
    ones are numbered on from the nodes, so to a sample a term is just another node.
    """

    def __init__(self, diagram: Diagram, within: Mask, budget: int, deadline: Deadline) -> None:
        self._plan = _Plan(diagram, within, budget)
        super().__init__(self._plan.diagram, within, deadline)
        room, most = 4 * self._diagram.node_count, room_for(_TERM_BYTES + 4 * len(self._inside))
        while not self._count_terms(min(room, most), deadline):
            if room >= most:
                raise TooWide
            room *= 8
        self._roots = self._terms(diagram.root)

    def _count_terms(self, room: int, deadline: Deadline) -> bool:
        """False if there is not enough `room`."""
        nodes, rows = self._diagram.node_count, np.empty((0, 0), np.int32)
        if room < nodes:
            return False
        self._series = series = self._plan.series(room)
        slots = np.zeros(SLOTS, np.int64)
        for row, modulus in enumerate(self._moduli.each):
            series.counts[:nodes], series.modulus, series.used, number = self._inside[row], modulus, nodes, 0
            while number < series.sum_count:
                deadline.check()
                if (number := series_up(series, number, _SLICE, slots)) == FULL:
                    return False
            rows = rows if row else np.empty((len(self._inside), series.used), np.int32)
            rows[row] = series.counts[: series.used]
        self._inside, series.prices, series.counts = rows, series.prices[: series.used].copy(), rows[0]
        return True

    def _outside(self, row: int, deadline: Deadline) -> Indices:
        outside, series = super()._outside(row, deadline), self._series
        modulus, number, slots = self._moduli.each[row], series.sum_count, np.empty(SLOTS, np.int64)
        while number:
            deadline.check()
            number = series_down(series, number, _SLICE, modulus, self._inside[row], outside, slots)
        return outside

    def _ways(self, node: int) -> Iterator[list[int]]:
        if node < self._diagram.node_count:
            yield from super()._ways(node)
            return
        series, number = self._series, self._stops.searchsorted(node, "right")
        for product in range(series.first[number], series.first[number + 1]):
            few, many = sorted(
                [self._terms(series.left[product]), self._terms(series.right[product])], key=len
            )
            wanted = series.prices[node] - series.prices[few.start : few.stop]
            found = many.start + series.prices[many.start : many.stop - 1].searchsorted(wanted)
            for place in np.flatnonzero(series.prices[found] == wanted).tolist():
                yield [few.start + place, int(found[place])]

    @cached_property
    def _stops(self) -> Indices:
        """Where the terms of each sum end."""
        return self._series.stop[self._series.target]

    def _terms(self, series: int) -> range:
        return range(self._series.start[series], self._series.stop[series])


class _Plan:
    """Each affordable arc of a split node becomes a new node, of its items that are not split, and some products.

    They multiply that node by one split item after another, and the last is part of the sum for the arc's head.
    """

    def __init__(self, diagram: Diagram, within: Mask, budget: int) -> None:
        cheapest, dearest = Extreme(diagram, within, CHEAPEST), Extreme(diagram, within, DEAREST)
        least, most, limit = cheapest.inside, -dearest.inside, budget - cheapest.outside()
        is_split = (least < most) & (most - dearest.outside() > budget)
        is_split[diagram.root] |= cheapest.least > budget
        arcs = np.flatnonzero(is_split[diagram.head] & (cheapest.totals <= limit[diagram.head]))
        first, stop, heads = diagram.item_start[arcs], diagram.item_start[arcs + 1], diagram.head[arcs]
        require_room(_ITEM_BYTES * int((stop - first).sum()))
        owners, items = np.arange(len(arcs)).repeat(stop - first), diagram.items[ranges(first, stop)]
        splits, new_nodes = is_split[items], diagram.node_count + np.arange(len(arcs))
        # One more new node has no item. It stands for 1, by which an arc with no split item is multiplied.
        self.diagram = _with_nodes(
            diagram, np.bincount(owners[~splits], minlength=len(arcs) + 1), items[~splits]
        )
        self._has_term = np.append(~is_split, np.ones(len(arcs) + 1, np.bool_))
        self._least = least = np.concatenate([least, cheapest.totals[arcs], [0]])
        np.subtract.at(least, new_nodes[owners[splits]], least[items[splits]])

        bare = np.flatnonzero(np.bincount(owners[splits], minlength=len(arcs)) == 0)
        owners, items = np.append(owners[splits], bare), items[splits]
        # The narrowest first, so that the series in between stay short.
        order = np.lexsort((np.append(most[items] - least[items], 0 * bare), owners))
        owners, right = owners[order], np.append(items, np.full(len(bare), len(least) - 1))[order]
        bounds, sums = starts(np.bincount(owners)), starts(least[right])
        target = len(least) + np.arange(len(right))
        left = target - 1
        left[bounds[:-1]], target[bounds[1:] - 1] = new_nodes, heads
        limits = limit[heads[owners]] - (sums[bounds[owners + 1]] - sums[1:])
        # The last products of a node's arcs make one sum, which takes the turn of the last of them.
        turns = np.zeros(len(least) + len(right), np.int64)
        np.maximum.at(turns, target, np.arange(len(right)))
        order = np.argsort(turns[target], kind="stable")
        firsts = np.flatnonzero(np.diff(target[order], prepend=-1))
        self._sums = target[order[firsts]], limits[order[firsts]], np.append(firsts, len(order))
        self._products = left[order], right[order]

    def series(self, room: int) -> Series:
        (target, limit, first), (left, right) = self._sums, self._products
        start, prices = np.arange(len(self._least) + len(left)), np.empty(3 * room, np.int64)
        prices[: len(self._least)] = self._least
        return Series(
            sum_count=len(target),
            target=target,
            limit=limit,
            first=first,
            left=left,
            right=right,
            start=start,
            stop=start + np.pad(self._has_term, (0, len(left))),
            prices=prices,
            counts=np.empty(3 * room, np.int32),
            room=room,
        )


def _with_nodes(diagram: Diagram, lengths: Indices, items: NDArray[np.int32]) -> Diagram:
    """Each new node has one arc, with so many of these `items`."""
    return Diagram(
        leaves=diagram.leaves,
        own=diagram.own,
        node_count=diagram.node_count + len(lengths),
        root=diagram.root,
        arc_count=diagram.arc_count + len(lengths),
        head=np.append(diagram.head, diagram.node_count + np.arange(len(lengths), dtype=np.int32)),
        cost=np.append(diagram.cost, 0 * lengths),
        item_start=np.append(diagram.item_start, len(diagram.items) + np.cumsum(lengths)),
        items=np.append(diagram.items, items),
    )
