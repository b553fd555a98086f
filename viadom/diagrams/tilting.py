"""Uniform samples within a budget, with no count of the solutions at each price.

An arc's *surcharge* is what its cheapest solution costs above the cheapest of its node, so the surcharges along a
solution add up to what it costs above the cheapest of all. Solutions are proposed with a chance in proportion to
2 ** (-tilt * surcharge), which one pass up gives, and the tilt brings their prices near the budget.
An affordable one is accepted with a chance of `c` over that of its proposal, with one `c` for
all. So each is drawn with the chance `c`, whatever the tilt.

Floating point only shapes the proposals. Their chances are whole numbers of tickets, and acceptance is worked out
from those exactly.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from random import Random

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.counts import product
from viadom.diagrams.memory import require_room
from viadom.diagrams.passes import Diagram
from viadom.diagrams.prices import DEAREST, Extreme, repriced
from viadom.models.index import Indices, Mask, Solution, ranges, starts
from viadom.runtime.deadline import Deadline
from viadom.runtime.kernels import entry_point
from viadom.runtime.structs import Ints, Struct

#: The arcs of a node share 2 ** this many tickets.
_TICKET_BITS = 52
#: `c` is lower than it need be by this many bits, which is far more than all rounding can add up to.
_MARGIN = 1 / 64
#: The same holds for this difference between two chances.
_CLOSE = 1e-4
#: It gives up after this many rejections in a row, times the root of the number of choices in a solution.
_PATIENCE = 200
#: The halvings in the search for the tilt.
_HALVINGS = 14
#: What an item or an arc takes in all the arrays here.
_ITEM_BYTES = 50
#: In place of a surcharge that is above the slack.
_TOO_DEAR = -1


class Lottery(Struct):
    """The arcs that some affordable solution may take. Those of a node lie together."""

    arcs: Ints
    surcharge: Ints
    #: The tickets of each arc, and those before it in its node.
    tickets: Ints
    tickets_before: Ints
    #: For each node, where its arcs start and stop.
    start: Ints
    stop: Ints
    #: The most surcharge that the budget allows.
    slack: int


class Proposal(Struct):
    #: The nodes on the solution, and for each the place of its arc in the lottery.
    nodes: Ints
    places: Ints
    length: int = 0


class TiltedSampler:
    """Some solution `within` the domains must be affordable. It may raise `OutOfTime` or `TooWide`."""

    def __init__(self, diagram: Diagram, within: Mask, budget: int, deadline: Deadline) -> None:
        require_room(_ITEM_BYTES * (len(diagram.items) + diagram.arc_count))
        self._diagram = diagram
        cheapest = Extreme(diagram, within)
        slack = budget - cheapest.least
        surcharges = cheapest.totals - cheapest.inside[diagram.head]
        arcs = np.flatnonzero(cheapest.totals + cheapest.outside()[diagram.head] <= budget)
        weights = _Weights(diagram, arcs, surcharges)
        self._tilt = weights.best_tilt(slack, deadline)
        of_nodes, of_arcs = weights.under(self._tilt, deadline)
        #: `c` is 2 to the negative of this. An affordable solution is proposed with at least that chance.
        self._bits = float(of_nodes[diagram.root]) + self._tilt * slack + _MARGIN
        chances = np.exp2(of_arcs - of_nodes[diagram.head[weights.arcs]])
        self._lottery = _lottery(diagram, weights.arcs, surcharges, chances, slack)
        self._most_choices = -Extreme(repriced(diagram, 0, 1), within, DEAREST).least

    def draws(self, random: Random, deadline: Deadline) -> Iterator[Solution]:
        """Independent and uniform. They end if too many proposals in a row are rejected."""
        words = np.random.PCG64(random.getrandbits(128))
        length = self._most_choices
        proposal = Proposal(nodes=np.zeros(length, np.int64), places=np.zeros(length, np.int64))
        rejections = 0
        while rejections < _PATIENCE * math.sqrt(length):
            deadline.check()
            drawn = (words.random_raw(length) >> np.uint64(64 - _TICKET_BITS)).view(np.int64)
            surcharge = propose(self._diagram, self._lottery, drawn, proposal)
            places = proposal.places[: proposal.length]
            if surcharge != _TOO_DEAR and self._accepts(places, surcharge, random):
                rejections = 0
                yield self._solution(places)
            else:
                rejections += 1

    def _accepts(self, places: Indices, surcharge: int, random: Random) -> bool:
        """A rough chance turns most proposals down cheaply. The exact one then divides it out again."""
        rough = math.ceil(2 ** (_TICKET_BITS - self._tilt * (self._lottery.slack - surcharge)))
        if random.getrandbits(_TICKET_BITS) >= rough:
            return False
        whole_bits = math.floor(self._bits)
        mantissa = math.ceil(2 ** (_TICKET_BITS + self._bits - whole_bits))
        return _wins(np.append(self._lottery.tickets[places], [rough, mantissa]), whole_bits, random)

    def _solution(self, places: Indices) -> Solution:
        diagram = self._diagram
        arcs = self._lottery.arcs[places]
        items = diagram.items[ranges(diagram.item_start[arcs], diagram.item_start[arcs + 1])]
        return np.sort(items[items < diagram.leaves])


def _wins(factors: Indices, shift: int, random: Random) -> bool:
    """With a chance of exactly 1 over 2 ** `shift` times the `factors`, each of which counts in tickets.

    Their product is long, so it is worked out only if the first digits of the draw are too close to call.
    """
    chance = 2 ** -(shift + math.fsum(np.log2(np.ldexp(factors, -_TICKET_BITS)).tolist()))
    assert chance < 1
    first_digits = random.getrandbits(_TICKET_BITS)
    lead = chance - math.ldexp(first_digits, -_TICKET_BITS)
    if abs(lead) > _CLOSE:
        return lead > 0
    denominator = product(factors.tolist()) << shift
    drawn = first_digits * denominator + random.randrange(denominator)
    return drawn < 1 << (_TICKET_BITS * (len(factors) + 1))


class _Weights:
    """The pass up in (+, ×), on logarithms to the base 2. It takes all nodes of one height at a time."""

    def __init__(self, diagram: Diagram, arcs: Indices, surcharges: Indices) -> None:
        heights = np.zeros(diagram.node_count, np.int64)
        heights_up(diagram, heights)
        heads = diagram.head[arcs]
        #: By height, and then by head.
        self.arcs = arcs[np.lexsort((heads, heights[heads]))]
        self._diagram = diagram
        self._heads = diagram.head[self.arcs]
        self._surcharges = surcharges[self.arcs]
        self._layers = list(pairwise([*_firsts(heights[self._heads]).tolist(), len(arcs)]))
        first = diagram.item_start[self.arcs]
        stop = diagram.item_start[self.arcs + 1]
        self._items = diagram.items[ranges(first, stop)]
        self._item_start = starts(stop - first)
        self._arc_of_item = np.arange(len(arcs)).repeat(stop - first)

    def under(self, tilt: float, deadline: Deadline) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For each node and for each of the `arcs`, the total weight of its solutions."""
        of_nodes = np.zeros(self._diagram.node_count)
        of_arcs = -tilt * self._surcharges.astype(np.float64)
        for first, stop in self._layers:
            deadline.check()
            items = slice(self._item_start[first], self._item_start[stop])
            of_items = of_nodes[self._items[items]]
            of_arcs[first:stop] += np.bincount(self._arc_of_item[items] - first, of_items, stop - first)
            heads = self._heads[first:stop]
            firsts = _firsts(heads)
            of_nodes[heads[firsts]] = np.logaddexp2.reduceat(of_arcs[first:stop], firsts)
        return of_nodes, of_arcs

    def best_tilt(self, slack: int, deadline: Deadline) -> float:
        """The one with the greatest `c`, whose logarithm is concave in the tilt."""

        def bits(tilt: float) -> float:
            return float(self.under(tilt, deadline)[0][self._diagram.root]) + tilt * slack

        # Below the first, all affordable solutions weigh about the same. Above the second, only the cheapest count.
        low = _MARGIN / (slack + 1)
        high = (bits(0.0) + 1) / max(slack, 1)
        for _ in range(_HALVINGS):
            middle = math.sqrt(low * high)
            if bits(middle * 1.001) < bits(middle):
                low = middle
            else:
                high = middle
        return low


def _firsts(numbers: NDArray[np.integer]) -> Indices:
    """Where each run of equal `numbers` begins. None is negative."""
    return np.flatnonzero(np.diff(numbers, prepend=-1))


def _lottery(
    diagram: Diagram, arcs: Indices, surcharges: Indices, chances: NDArray[np.float64], slack: int
) -> Lottery:
    """Each arc gets its share of tickets, rounded up. The likeliest of each node makes up for that."""
    heads = diagram.head[arcs]
    firsts = _firsts(heads)
    start = np.zeros(diagram.node_count, np.int64)
    stop = np.zeros(diagram.node_count, np.int64)
    start[heads[firsts]] = firsts
    stop[heads[firsts]] = np.append(firsts[1:], len(arcs))
    tickets = np.ldexp(chances, _TICKET_BITS).astype(np.int64) + 1
    likeliest = np.lexsort((-tickets, start[heads]))[firsts]
    tickets[likeliest] += (1 << _TICKET_BITS) - np.add.reduceat(tickets, firsts)
    # The running total may wrap around, which leaves its differences right.
    running = starts(tickets)
    return Lottery(
        arcs=arcs,
        surcharge=surcharges[arcs],
        tickets=tickets,
        tickets_before=running[:-1] - running[start[heads]],
        start=start,
        stop=stop,
        slack=slack,
    )


@entry_point
def heights_up(diagram: Diagram, heights: Ints) -> None:
    """A node is higher than all its items."""
    for arc in range(diagram.arc_count):
        head = diagram.head[arc]
        for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
            heights[head] = max(heights[head], heights[diagram.items[place]] + 1)


@entry_point
def propose(diagram: Diagram, lottery: Lottery, drawn: Ints, proposal: Proposal) -> int:
    """Walk down, with one `drawn` ticket at each node. Returns the surcharge, or `_TOO_DEAR`."""
    proposal.nodes[0] = diagram.root
    length = 1
    surcharge = 0
    step = 0
    while step < length:
        low = lottery.start[proposal.nodes[step]]
        high = lottery.stop[proposal.nodes[step]]
        while high - low > 1:
            middle = (low + high) >> 1
            if lottery.tickets_before[middle] <= drawn[step]:
                low = middle
            else:
                high = middle
        proposal.places[step] = low
        surcharge += lottery.surcharge[low]
        if surcharge > lottery.slack:
            return _TOO_DEAR
        arc = lottery.arcs[low]
        for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
            if diagram.items[place] >= diagram.leaves:
                proposal.nodes[length] = diagram.items[place]
                length += 1
        step += 1
    proposal.length = length
    return surcharge
