"""Exact counts and uniform samples. The kernels count modulo small numbers, whose residues make the whole."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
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

#: The ways to go on from a node, and the running total of their solutions.
_Choice = tuple[list[list[int]], list[int]]
#: Between two draws, those of at most this many nodes are kept.
_MOST_CHOICES = 50_000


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
        #: Their solutions, together, are all of them.
        self._roots = range(diagram.root, diagram.root + 1)

    @cached_property
    def total(self) -> int:
        sums = self._inside[:, self._roots.start : self._roots.stop].sum(axis=1, dtype=np.int64)
        return self._moduli.whole(sums)

    def by_value(self, deadline: Deadline) -> list[int]:
        diagram, residues = self._diagram, np.empty((self._diagram.leaves, len(self._inside)), np.int32)
        later = np.empty(np.diff(diagram.item_start).max(initial=0), np.int64)
        for row, modulus in enumerate(self._moduli.each):
            outside = self._outside(row, deadline)
            counts_down(diagram, self._arcs, len(self._arcs), modulus, self._inside[row], outside, later)
            residues[:, row] = outside[: diagram.leaves] % modulus
        # Many values have the same count, and a long one takes a while to put together.
        known, counts = dict[bytes, int](), []
        for each in residues:
            if (key := each.tobytes()) not in known:
                deadline.check()
                known[key] = self._moduli.whole(each)
            counts.append(known[key])
        return counts

    def draws(self, random: Random, deadline: Deadline) -> Iterator[Solution]:
        """Independent and uniform, without end. There must be a solution."""
        leaves, choices = self._diagram.leaves, dict[int, _Choice]()
        tops = self._weighed(([root] for root in self._roots), deadline)
        while True:
            deadline.check()
            pending, values = [tops], []
            for ways, bounds in pending:
                for node in ways[bisect_right(bounds, random.randrange(bounds[-1]))]:
                    if node < leaves:
                        values.append(node)
                        continue
                    if node not in choices:
                        choices[node] = self._weighed(self._ways(node), deadline)
                    pending.append(choices[node])
            choices = choices if len(choices) <= _MOST_CHOICES else {}
            yield np.array(sorted(values), np.int32)

    def _outside(self, row: int, deadline: Deadline) -> Indices:
        """What the pass down starts from, for this row's modulus."""
        deadline.check()
        outside = np.zeros(self._inside.shape[1], np.int64)
        outside[self._roots.start : self._roots.stop] = 1
        return outside

    def _ways(self, node: int) -> Iterator[list[int]]:
        """The items of each of its arcs."""
        (heads, in_order), start = self._by_head, self._diagram.item_start
        for arc in in_order[slice(*heads.searchsorted([node, node + 1]))].tolist():
            yield self._diagram.items[start[arc] : start[arc + 1]].tolist()

    def _weighed(self, ways: Iterable[list[int]], deadline: Deadline) -> _Choice:
        """A node that some solution goes through has no more than the root, so the moduli suffice."""
        listed, weights, leaves = [], [], self._diagram.leaves
        for way in ways:
            deadline.check()
            weight = 1
            for node in way:
                if node >= leaves:
                    deadline.check()
                    weight *= self._moduli.whole(self._inside[:, node])
            listed.append(way)
            weights.append(weight)
        return listed, list(accumulate(weights))

    @cached_property
    def _by_head(self) -> tuple[Indices, Indices]:
        heads = self._diagram.head[self._arcs].astype(np.int64)
        order = np.argsort(heads, kind="stable")
        return heads[order], self._arcs[order]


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

    def whole(self, residues: NDArray[np.integer]) -> int:
        listed = residues.tolist()
        # Most counts are below every modulus, and so are their own residues.
        if listed.count(listed[0]) == len(listed) and listed[0] < self.each[-1]:
            return listed[0]
        return sum(map(int.__mul__, self._basis, listed)) % self._product
