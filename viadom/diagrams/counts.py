"""Exact counts and uniform samples. The kernels count modulo small numbers, whose residues make the whole.

A count of many digits would need many moduli, each with a pass over all nodes, though most nodes have short counts.
So there are just enough moduli for those, and the few *long* counts are worked out from them with Python's integers.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate
from operator import mul
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.memory import require_room
from viadom.diagrams.passes import IMPOSSIBLE, MANTISSA_BITS, Diagram, counts_down, counts_up, sizes_up
from viadom.diagrams.prices import Extreme
from viadom.models.index import Indices, Mask, Solution
from viadom.runtime.deadline import Deadline

#: Between two draws, the choices of at most this many nodes are kept.
_MOST_CHOICES = 50_000
_MODULUS_BITS = 31
#: With fewer moduli than this, no count is long.
_FEW_MODULI = 8
_FEW_FACTORS = 16
#: An item of a long count takes about as long as this many do in a kernel.
_LONG_ITEM_WORK = 100


#: Nodes whose solutions combine.
Way = list[int]


class _Choice(NamedTuple):
    """The ways to go on from a node, and the running total of their solutions."""

    ways: list[Way]
    running_totals: list[int]

    def draw(self, random: Random) -> list[int]:
        """A way is as likely as its share of the solutions."""
        ticket = random.randrange(self.running_totals[-1])
        return self.ways[bisect_right(self.running_totals, ticket)]


class Tally:
    """The solutions `within` some domains. Each step may raise `OutOfTime` or `TooWide`."""

    def __init__(self, diagram: Diagram, within: Mask, deadline: Deadline) -> None:
        self._diagram = diagram
        #: The arcs that have a solution within the domains.
        self._arcs = np.flatnonzero(Extreme(diagram, within).totals != IMPOSSIBLE)
        bits = self._bits_by_node()
        #: An upper bound on the length of the total.
        self._bits = int(bits[diagram.root])
        # A node that some solution goes through has no more solutions than the root.
        np.minimum(bits, self._bits, out=bits)
        short_bits = self._bits_of_moduli(bits)
        self._moduli, self._inside = self._residues(short_bits, deadline)
        self._long: dict[int, int] = {}
        self._count_long(bits, short_bits, deadline)
        #: The pass down needs residues that suffice for the long counts too. They are made when it does.
        self._of_all_counts: tuple[_Moduli, NDArray[np.int32]] | None = None
        #: The solutions of these nodes, together, are all the solutions.
        self._roots = range(diagram.root, diagram.root + 1)

    @cached_property
    def total(self) -> int:
        if self._long:
            return self._long[self._diagram.root]
        of_roots = self._inside[:, self._roots.start : self._roots.stop]
        return self._moduli.whole(of_roots.sum(axis=1, dtype=np.int64))

    def by_value(self, deadline: Deadline) -> list[int]:
        """For each value, how many solutions have it."""
        if self._long and self._of_all_counts is None:
            self._of_all_counts = self._residues(self._bits, deadline)
        moduli, inside = self._of_all_counts or (self._moduli, self._inside)
        # Many values have the same count, and a long one takes a while to put together.
        known: dict[bytes, int] = {}
        counts = []
        for residues in self._residues_by_value(moduli, inside, deadline):
            key = residues.tobytes()
            if key not in known:
                deadline.check()
                known[key] = moduli.whole(residues)
            counts.append(known[key])
        return counts

    def draws(self, random: Random, deadline: Deadline) -> Iterator[Solution]:
        """Independent and uniform, without end. There must be a solution."""
        among_roots = self._choice(([root] for root in self._roots), deadline)
        choices: dict[int, _Choice] = {}
        while True:
            deadline.check()
            solution = self._draw(among_roots, choices, random, deadline)
            if len(choices) > _MOST_CHOICES:
                choices.clear()
            yield solution

    def _bits_by_node(self) -> Indices:
        """Upper bounds on the lengths of the counts."""
        diagram = self._diagram
        mantissas = np.zeros(diagram.node_count, np.int64)
        exponents = np.zeros(diagram.node_count, np.int64)
        sizes_up(diagram, self._arcs, len(self._arcs), mantissas, exponents)
        return exponents + MANTISSA_BITS

    def _bits_of_moduli(self, bits: Indices) -> int:
        """The length up to which it is the least work to count by residues."""
        diagram = self._diagram
        if self._bits < _MODULUS_BITS * _FEW_MODULI:
            return self._bits
        item_counts = np.diff(diagram.item_start)[self._arcs]
        # Both are by the number of moduli, less 1.
        items = np.bincount(bits[diagram.head[self._arcs]] // _MODULUS_BITS, item_counts)
        long_items = items.sum() - items.cumsum()
        work = items.sum() * np.arange(len(items)) + _LONG_ITEM_WORK * long_items
        return min(_MODULUS_BITS * (int(work.argmin()) + 1) - 1, self._bits)

    def _residues(self, bits: int, deadline: Deadline) -> tuple["_Moduli", NDArray[np.int32]]:
        """Moduli for counts of so many `bits`. For each, a row with a residue for each node."""
        diagram = self._diagram
        moduli = _Moduli(bits, deadline)
        require_room(4 * len(moduli.each) * diagram.node_count)
        inside = np.zeros((len(moduli.each), diagram.node_count), np.int32)
        for modulus, row in zip(moduli.each, inside):
            deadline.check()
            counts_up(diagram, self._arcs, len(self._arcs), modulus, row)
        return moduli, inside

    def _count_long(self, bits: Indices, short_bits: int, deadline: Deadline) -> None:
        """The pass up, for the nodes whose counts the moduli may not suffice for."""
        is_long = bits > short_bits
        require_room(int(bits[is_long].sum()) // 8)
        heads = self._diagram.head
        for arc in self._arcs[is_long[heads[self._arcs]]].tolist():
            head = int(heads[arc])
            self._long[head] = self._long.get(head, 0) + self._weight(self._items(arc), deadline)

    def _residues_by_value(
        self, moduli: "_Moduli", inside: NDArray[np.int32], deadline: Deadline
    ) -> NDArray[np.int32]:
        """A row for each value. Its inside is 1, so its count is its outside."""
        diagram = self._diagram
        residues = np.empty((diagram.leaves, len(moduli.each)), np.int32)
        longest_arc = np.diff(diagram.item_start).max(initial=0)
        scratch = np.empty(longest_arc, np.int64)
        for row, modulus in enumerate(moduli.each):
            outside = self._outside(row, deadline)
            counts_down(diagram, self._arcs, len(self._arcs), modulus, inside[row], outside, scratch)
            residues[:, row] = outside[: diagram.leaves] % modulus
        return residues

    def _outside(self, row: int, deadline: Deadline) -> Indices:
        """What the pass down starts from, for this row's modulus."""
        deadline.check()
        outside = np.zeros(self._inside.shape[1], np.int64)
        outside[self._roots.start : self._roots.stop] = 1
        return outside

    def _draw(
        self, top: _Choice, choices: dict[int, _Choice], random: Random, deadline: Deadline
    ) -> Solution:
        """Walk down from the `top`, and draw one way at each node. The `choices` of the nodes are cached."""
        leaves = self._diagram.leaves
        values = []
        pending = [top]
        # The list grows while it is read.
        for choice in pending:
            for node in choice.draw(random):
                if node < leaves:
                    values.append(node)
                    continue
                if node not in choices:
                    choices[node] = self._choice(self._ways(node), deadline)
                pending.append(choices[node])
        return np.array(sorted(values), np.int32)

    def _ways(self, node: int) -> Iterator[Way]:
        """The items of each of its arcs."""
        heads, arcs = self._arcs_by_head
        first, stop = heads.searchsorted([node, node + 1])
        return map(self._items, arcs[first:stop].tolist())

    def _items(self, arc: int) -> Way:
        diagram = self._diagram
        return diagram.items[diagram.item_start[arc] : diagram.item_start[arc + 1]].tolist()

    def _choice(self, ways: Iterable[Way], deadline: Deadline) -> _Choice:
        listed = []
        weights = []
        for way in ways:
            listed.append(way)
            weights.append(self._weight(way, deadline))
        return _Choice(listed, list(accumulate(weights)))

    def _weight(self, way: Way, deadline: Deadline) -> int:
        """How many solutions these nodes have together."""
        deadline.check()
        leaves = self._diagram.leaves
        counts = []
        for node in way:
            if node in self._long:
                counts.append(self._long[node])
            elif node >= leaves:
                deadline.check()
                counts.append(self._moduli.whole(self._inside[:, node]))
        return product(counts)

    @cached_property
    def _arcs_by_head(self) -> tuple[Indices, Indices]:
        """The heads in ascending order, and the arc of each."""
        heads = self._diagram.head[self._arcs].astype(np.int64)
        order = np.argsort(heads, kind="stable")
        return heads[order], self._arcs[order]


def product(factors: list[int]) -> int:
    """By halves, since one factor after another would take the square of their number."""
    if len(factors) <= _FEW_FACTORS:
        return math.prod(factors)
    middle = len(factors) // 2
    return product(factors[:middle]) * product(factors[middle:])


class _Moduli:
    """Coprime numbers of 31 bits, enough for the Chinese remainder theorem to give any count of so many `bits`."""

    def __init__(self, bits: int, deadline: Deadline) -> None:
        #: In descending order.
        self.each: list[int] = []
        self._product = 1
        candidate = (1 << 31) - 1
        while self._product.bit_length() <= bits:
            deadline.check()
            if math.gcd(self._product, candidate) == 1:
                self.each.append(candidate)
                self._product *= candidate
            candidate -= 2
        require_room(4 * len(self.each) ** 2)
        #: For each modulus, a number whose residue is 1 for it and 0 for all the others.
        self._basis: list[int] = []
        for modulus in self.each:
            others = self._product // modulus
            self._basis.append(others * pow(others, -1, modulus))

    def whole(self, residues: NDArray[np.integer]) -> int:
        """The count that has these residues."""
        listed = residues.tolist()
        # Most counts are below every modulus, and so are their own residues.
        are_equal = listed.count(listed[0]) == len(listed)
        if are_equal and listed[0] < self.each[-1]:
            return listed[0]
        return sum(map(mul, self._basis, listed)) % self._product
