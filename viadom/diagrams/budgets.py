"""Counts and samples within a budget."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from viadom.diagrams.budget_plan import Plan
from viadom.diagrams.counts import Tally, Way
from viadom.diagrams.memory import TooWide, room_for
from viadom.diagrams.passes import Diagram
from viadom.diagrams.series import FULL, SLOTS, Series, series_down, series_up
from viadom.models.index import Indices, Mask
from viadom.runtime.deadline import Deadline

#: The work between two looks at the clock.
_SLICE = 1 << 21
#: A term has a price and a count in the kernel, and an outside. It also has a residue for each modulus.
_TERM_BYTES = 20


class BudgetTally(Tally):
    """The nodes on which the budget bears get a price series (`budget_plan.py`), and the plain passes count the rest.

    The terms of those series are numbered on from the nodes, so to a sample a term is just another node.
    """

    def __init__(self, diagram: Diagram, within: Mask, budget: int, deadline: Deadline) -> None:
        self._plan = Plan(diagram, within, budget)
        super().__init__(self._plan.diagram, within, deadline)
        # How many terms there are is known only afterwards.
        room = 4 * self._diagram.node_count
        most_room = room_for(_TERM_BYTES + 4 * len(self._moduli.each))
        while not self._count_terms(min(room, most_room), deadline):
            if room >= most_room:
                raise TooWide
            room *= 8
        self._roots = self._terms(diagram.root)

    def _bits_of_moduli(self, bits: Indices) -> int:
        """Terms have only residues, so no count is long."""
        return self._bits

    def _count_terms(self, room: int, deadline: Deadline) -> bool:
        """Extend `_inside` from the nodes to all terms. False if there is not enough `room`."""
        node_count = self._diagram.node_count
        if room < node_count:
            return False
        series = self._plan.series(room)
        slots = np.zeros(SLOTS, np.int64)
        for row, modulus in enumerate(self._moduli.each):
            series.counts[:node_count] = self._inside[row]
            series.modulus = modulus
            series.used = node_count
            if not _work_out_sums(series, slots, deadline):
                return False
            if row == 0:
                # Every modulus gives the same terms.
                inside = np.empty((len(self._moduli.each), series.used), np.int32)
            inside[row] = series.counts[: series.used]
        # This frees the spare room.
        series.prices = series.prices[: series.used].copy()
        series.counts = inside[0]
        self._series = series
        self._inside = inside
        return True

    def _outside(self, row: int, deadline: Deadline) -> Indices:
        outside = super()._outside(row, deadline)
        modulus = self._moduli.each[row]
        slots = np.empty(SLOTS, np.int64)
        number = self._series.sum_count
        while number > 0:
            deadline.check()
            number = series_down(self._series, number, _SLICE, modulus, self._inside[row], outside, slots)
        return outside

    def _ways(self, node: int) -> Iterator[Way]:
        if node < self._diagram.node_count:
            yield from super()._ways(node)
            return
        series = self._series
        number = self._sum_stops.searchsorted(node, "right")
        for product in range(series.first[number], series.first[number + 1]):
            yield from self._pairs_at(series.prices[node], product)

    def _pairs_at(self, price: int, product: int) -> list[Way]:
        """The pairs of terms, one of each factor of the `product`, whose prices add up to this one."""
        series = self._series
        factors = [self._terms(series.left[product]), self._terms(series.right[product])]
        short, long = sorted(factors, key=len)
        wanted = price - series.prices[short.start : short.stop]
        # The last term is left out of the bisection, so that no result lies past it.
        partners = long.start + series.prices[long.start : long.stop - 1].searchsorted(wanted)
        places = np.flatnonzero(series.prices[partners] == wanted)
        pairs = np.column_stack([short.start + places, partners[places]])
        return pairs.tolist()

    @cached_property
    def _sum_stops(self) -> Indices:
        """Where the terms of each sum end."""
        return self._series.stop[self._series.target]

    def _terms(self, number: int) -> range:
        """Those of the series with this number."""
        return range(self._series.start[number], self._series.stop[number])


def _work_out_sums(series: Series, slots: Indices, deadline: Deadline) -> bool:
    """False if there is not enough room."""
    number = 0
    while number < series.sum_count:
        deadline.check()
        number = series_up(series, number, _SLICE, slots)
        if number == FULL:
            return False
    return True
