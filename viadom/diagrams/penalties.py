"""Of the solutions within a budget, one with the least penalty. Each value has a penalty, and they add up.

A solution's *excess* is its penalty less the least that its node has. Each node gets a *row*, with the least price
for each excess. That is a pass up in (min, +), with rows in the place of numbers. The excess of a whole solution is
the sum of what its arcs add, none of it negative. So rows that are cut at some excess lose no solution up to that one.
"""

import numpy as np

from viadom.diagrams.memory import require_room
from viadom.diagrams.passes import IMPOSSIBLE, Diagram
from viadom.diagrams.prices import DEAREST, Extreme, repriced
from viadom.models.index import Indices, Mask, Solution, starts
from viadom.runtime.deadline import Deadline
from viadom.runtime.kernels import entry_point, kernel
from viadom.runtime.structs import Ints, Struct

#: The work between two looks at the clock.
_SLICE = 1 << 21
#: The rows are this long at first, and grow by this factor until the root's has an affordable price.
_FIRST_LENGTH = 32
_GROWTH = 4
#: A place in a row has a price and an arc.
_PLACE_BYTES = 16


class Rows(Struct):
    #: For each arc, the excess that it adds to those of its items. It is `IMPOSSIBLE` if it has no solution.
    excess: Ints
    #: The row of node `n` has the places `start[n]` to `start[n + 1] - 1`.
    start: Ints
    #: For each place, the least price, and the arc that has it.
    price: Ints
    arc: Ints
    work: int = 0


def least_penalised(
    diagram: Diagram, within: Mask, penalties: Indices, budget: int, deadline: Deadline
) -> Solution | None:
    """A cheapest of those, or `None` if no solution is affordable. May raise `OutOfTime` or `TooWide`."""
    if Extreme(diagram, within).least > budget:
        return None
    penalised = repriced(diagram, penalties, 0)
    least = Extreme(penalised, within)
    most = Extreme(penalised, within, DEAREST)
    excess = np.where(least.totals == IMPOSSIBLE, IMPOSSIBLE, least.totals - least.inside[diagram.head])
    # `most` minimises the negative of the penalty.
    whole_lengths = np.where(least.inside == IMPOSSIBLE, 0, 1 - most.inside - least.inside)
    length = _FIRST_LENGTH
    while True:
        rows = _rows(diagram, within, excess, np.minimum(whole_lengths, length), deadline)
        of_root = rows.price[rows.start[diagram.root] : rows.start[diagram.root + 1]]
        affordable = np.flatnonzero(of_root <= budget)
        if len(affordable):
            return _solution(diagram, rows, int(affordable[0]), deadline)
        length *= _GROWTH


def _rows(diagram: Diagram, within: Mask, excess: Indices, lengths: Indices, deadline: Deadline) -> Rows:
    start = starts(lengths)
    require_room(_PLACE_BYTES * int(start[-1]))
    price = np.full(start[-1], IMPOSSIBLE)
    price[start[: diagram.leaves][within]] = diagram.own[within]
    rows = Rows(excess=excess, start=start, price=price, arc=np.zeros(start[-1], np.int64))
    scratch = np.empty(lengths.max(), np.int64)
    arc = 0
    while arc < diagram.arc_count:
        deadline.check()
        arc = rows_up(diagram, rows, arc, _SLICE, scratch)
    return rows


def _solution(diagram: Diagram, rows: Rows, excess: int, deadline: Deadline) -> Solution:
    """The one behind this place in the root's row."""
    values = []
    pending = [(diagram.root, excess)]
    while pending:
        deadline.check()
        node, excess = pending.pop()
        if node < diagram.leaves:
            values.append(node)
            continue
        arc = rows.arc[rows.start[node] + excess]
        first, stop = diagram.item_start[arc : arc + 2].tolist()
        pending += _shares(diagram, rows, first, stop, excess - int(rows.excess[arc]))
    return np.array(sorted(values), np.int32)


def _shares(diagram: Diagram, rows: Rows, first: int, stop: int, excess: int) -> list[tuple[int, int]]:
    """Each of these items, with its share of the `excess` at the least price. Halving needs no table of rows."""
    if excess == 0 or stop - first == 1:
        return [(item, excess) for item in diagram.items[first:stop].tolist()]
    middle = (first + stop) // 2
    left = np.full(excess + 1, IMPOSSIBLE)
    right = np.full(excess + 1, IMPOSSIBLE)
    row_of_items(diagram, rows, first, middle, excess + 1, left)
    row_of_items(diagram, rows, middle, stop, excess + 1, right)
    share = int((left + right[::-1]).argmin())
    return _shares(diagram, rows, first, middle, share) + _shares(diagram, rows, middle, stop, excess - share)


@entry_point
def rows_up(diagram: Diagram, rows: Rows, arc: int, most_work: int, scratch: Ints) -> int:
    """Enters some arcs, from this one on, into the rows of their heads. Returns the next."""
    stop_at = rows.work + most_work
    while arc < diagram.arc_count and rows.work < stop_at:
        head = diagram.head[arc]
        start = rows.start[head] + rows.excess[arc]
        room = rows.start[head + 1] - start
        if room > 0:
            length = _combine(
                diagram, rows, diagram.item_start[arc], diagram.item_start[arc + 1], room, scratch
            )
            for excess in range(length):
                price = scratch[excess] + diagram.cost[arc]
                if scratch[excess] != IMPOSSIBLE and price < rows.price[start + excess]:
                    rows.price[start + excess] = price
                    rows.arc[start + excess] = arc
        arc += 1
    return arc


@entry_point
def row_of_items(diagram: Diagram, rows: Rows, first: int, stop: int, room: int, row: Ints) -> None:
    _combine(diagram, rows, first, stop, room, row)


@kernel
def _combine(diagram: Diagram, rows: Rows, first: int, stop: int, room: int, row: Ints) -> int:
    """Write the `row` of the items from `first` to `stop` together. Returns its length, which is at most `room`."""
    row[0] = 0
    length = 1
    for place in range(first, stop):
        item = diagram.items[place]
        start = rows.start[item]
        item_length = rows.start[item + 1] - start
        new_length = min(length + item_length - 1, room)
        rows.work += new_length * item_length
        # Going down, each price is replaced only after its last use.
        for excess in range(new_length - 1, -1, -1):
            least = IMPOSSIBLE
            for share in range(max(excess - length + 1, 0), min(excess + 1, item_length)):
                of_others = row[excess - share]
                of_item = rows.price[start + share]
                if of_others != IMPOSSIBLE and of_item != IMPOSSIBLE:
                    least = min(least, of_others + of_item)
            row[excess] = least
        length = new_length
    return length
