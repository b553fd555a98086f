"""Exact counts and uniform samples. The kernels count modulo small numbers, whose residues make the whole."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from random import Random

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.memory import require_room
from viadom.diagrams.passes import IMPOSSIBLE, MANTISSA_BITS, Diagram, counts_down, counts_up, sizes_up
from viadom.diagrams.prices import Extreme
from viadom.models.index import Indices, Mask, Solution
from viadom.runtime.deadline import Deadline


class Tally:
    """The solutions `within` some domains. Each step may raise `OutOfTime` or `TooWide`."""

    def __init__(self, diagram: Diagram, within: Mask, deadline: Deadline) -> None:
        self._diagram, self._arcs = diagram, np.flatnonzero(Extreme(diagram, within).totals != IMPOSSIBLE)
        mantissas, exponents = np.zeros((2, diagram.node_count), np.int64)
        sizes_up(diagram, self._arcs, len(self._arcs), mantissas, exponents)
        self._moduli = _Moduli(int(exponents[diagram.root]) + MANTISSA_BITS, deadline)
        require_room(4 * len(self._moduli.each) * diagram.node_count)
        #: A row for each modulus, with a residue for each node.
        self._inside = np.zeros((len(self._moduli.each), diagram.node_count), np.int32)
        for modulus, inside in zip(self._moduli.each, self._inside):
            deadline.check()
            counts_up(diagram, self._arcs, len(self._arcs), modulus, inside)
        self._counts: dict[int, int] = {}
        self._choices: dict[int, tuple[list[int], list[int]]] = {}
        self.total = self._count(diagram.root)

    def by_value(self, deadline: Deadline) -> list[int]:
        diagram, residues = self._diagram, np.empty((self._diagram.leaves, len(self._inside)), np.int32)
        later = np.empty(np.diff(diagram.item_start).max(initial=0), np.int64)
        for modulus, inside, column in zip(self._moduli.each, self._inside, residues.T):
            deadline.check()
            outside = np.zeros(diagram.node_count, np.int64)
            outside[diagram.root] = 1
            counts_down(diagram, self._arcs, len(self._arcs), modulus, inside, outside, later)
            column[:] = outside[: diagram.leaves] % modulus
        # Many values have the same count, and a long one takes a while to put together.
        known, counts = dict[bytes, int](), []
        for row in residues:
            if (key := row.tobytes()) not in known:
                deadline.check()
                known[key] = self._moduli.whole(row)
            counts.append(known[key])
        return counts

    def draws(self, random: Random, deadline: Deadline) -> Iterator[tuple[Solution, int]]:
        """Solutions with their prices, independent and uniform, without end. There must be one."""
        diagram = self._diagram
        while True:
            deadline.check()
            nodes, values, price = [diagram.root], [], 0
            for node in nodes:
                if node < diagram.leaves:
                    values.append(node)
                else:
                    arcs, bounds = self._choices.get(node) or self._weigh_arcs(node, deadline)
                    arc = arcs[bisect_right(bounds, random.randrange(bounds[-1]))]
                    nodes += self._items(arc)
                    price += int(diagram.cost[arc])
            yield np.array(sorted(values), np.int32), price + int(diagram.own[values].sum())

    def _weigh_arcs(self, node: int, deadline: Deadline) -> tuple[list[int], list[int]]:
        heads, in_order = self._by_head
        arcs, weights = in_order[slice(*heads.searchsorted([node, node + 1]))].tolist(), []
        for arc in arcs:
            deadline.check()
            weights.append(
                math.prod(self._count(item) for item in self._items(arc) if item >= self._diagram.leaves)
            )
        self._choices[node] = arcs, list(accumulate(weights))
        return self._choices[node]

    @cached_property
    def _by_head(self) -> tuple[Indices, Indices]:
        heads = self._diagram.head[self._arcs].astype(np.int64)
        order = np.argsort(heads, kind="stable")
        return heads[order], self._arcs[order]

    def _items(self, arc: int) -> list[int]:
        start = self._diagram.item_start
        return self._diagram.items[start[arc] : start[arc + 1]].tolist()

    def _count(self, node: int) -> int:
        """Of a node that some solution goes through. Another's count may exceed the root's, and the moduli."""
        if node not in self._counts:
            self._counts[node] = self._moduli.whole(self._inside[:, node])
        return self._counts[node]


class _Moduli:
    """Coprime numbers of 31 bits, enough for the Chinese remainder theorem to give any count of so many `bits`."""

    def __init__(self, bits: int, deadline: Deadline) -> None:
        self.each, self._product, candidate = list[int](), 1, (1 << 31) - 1
        while self._product.bit_length() <= bits:
            deadline.check()
            if math.gcd(self._product, candidate) == 1:
                self.each.append(candidate)
                self._product *= candidate
            candidate -= 2
        require_room(4 * len(self.each) ** 2)
        others = (self._product // modulus for modulus in self.each)
        self._basis = [other * pow(other, -1, modulus) for other, modulus in zip(others, self.each)]

    def whole(self, residues: NDArray[np.int32]) -> int:
        return sum(map(int.__mul__, self._basis, residues.tolist())) % self._product
