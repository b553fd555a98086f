"""Exact counts and uniform samples. The kernels count modulo small numbers, whose residues make the whole."""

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


class _Choice(NamedTuple):
    """The ways to go on from a node, each a list of nodes, and the running total of their solutions."""

    ways: list[list[int]]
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
        self._moduli = _Moduli(self._bits_of_total(), deadline)
        require_room(4 * len(self._moduli.each) * diagram.node_count)
        #: A row for each modulus, with a residue for each node.
        self._inside = np.zeros((len(self._moduli.each), diagram.node_count), np.int32)
        for modulus, inside in zip(self._moduli.each, self._inside):
            deadline.check()
            counts_up(diagram, self._arcs, len(self._arcs), modulus, inside)
        #: The solutions of these nodes, together, are all the solutions.
        self._roots = range(diagram.root, diagram.root + 1)

    @cached_property
    def total(self) -> int:
        of_roots = self._inside[:, self._roots.start : self._roots.stop]
        return self._moduli.whole(of_roots.sum(axis=1, dtype=np.int64))

    def by_value(self, deadline: Deadline) -> list[int]:
        """For each value, how many solutions have it."""
        # Many values have the same count, and a long one takes a while to put together.
        known: dict[bytes, int] = {}
        counts = []
        for residues in self._residues_by_value(deadline):
            key = residues.tobytes()
            if key not in known:
                deadline.check()
                known[key] = self._moduli.whole(residues)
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

    def _bits_of_total(self) -> int:
        """An upper bound."""
        diagram = self._diagram
        mantissas = np.zeros(diagram.node_count, np.int64)
        exponents = np.zeros(diagram.node_count, np.int64)
        sizes_up(diagram, self._arcs, len(self._arcs), mantissas, exponents)
        return int(exponents[diagram.root]) + MANTISSA_BITS

    def _residues_by_value(self, deadline: Deadline) -> NDArray[np.int32]:
        """A row for each value. Its inside is 1, so its count is its outside."""
        diagram = self._diagram
        residues = np.empty((diagram.leaves, len(self._moduli.each)), np.int32)
        longest_arc = np.diff(diagram.item_start).max(initial=0)
        scratch = np.empty(longest_arc, np.int64)
        for row, modulus in enumerate(self._moduli.each):
            outside = self._outside(row, deadline)
            counts_down(diagram, self._arcs, len(self._arcs), modulus, self._inside[row], outside, scratch)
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

    def _ways(self, node: int) -> Iterator[list[int]]:
        """The items of each of its arcs."""
        heads, arcs = self._arcs_by_head
        first, stop = heads.searchsorted([node, node + 1])
        item_start = self._diagram.item_start
        for arc in arcs[first:stop].tolist():
            yield self._diagram.items[item_start[arc] : item_start[arc + 1]].tolist()

    def _choice(self, ways: Iterable[list[int]], deadline: Deadline) -> _Choice:
        """A node that some solution goes through has no more solutions than the root, so the moduli suffice."""
        leaves = self._diagram.leaves
        listed = []
        weights = []
        for way in ways:
            deadline.check()
            weight = 1
            for node in way:
                if node >= leaves:
                    deadline.check()
                    weight *= self._moduli.whole(self._inside[:, node])
            listed.append(way)
            weights.append(weight)
        return _Choice(listed, list(accumulate(weights)))

    @cached_property
    def _arcs_by_head(self) -> tuple[Indices, Indices]:
        """The heads in ascending order, and the arc of each."""
        heads = self._diagram.head[self._arcs].astype(np.int64)
        order = np.argsort(heads, kind="stable")
        return heads[order], self._arcs[order]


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
