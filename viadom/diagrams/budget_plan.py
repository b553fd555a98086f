"""Which products of price series a count within a budget needs, and in what order.

A node is *split* if it can matter to the budget which of its solutions is taken. It then gets a price series. Any
other is a series of one term, at its least price, which the plain passes count.

The series of a split node is the sum, over its affordable arcs, of the product of their items. Each such arc gets a
new *base* node, which holds the items that are not split. A chain of products multiplies the base by one split item
after another, and the last product of the chain is part of the sum for the arc's head.

Series are numbered as follows: the nodes of the diagram, the bases, one node that stands for 1, and the products.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.memory import require_room
from viadom.diagrams.passes import Diagram
from viadom.diagrams.prices import CHEAPEST, DEAREST, Extreme
from viadom.diagrams.series import Series
from viadom.models.index import Indices, Mask, ranges, starts

#: What an item of a split node takes while the sums are planned.
_ITEM_BYTES = 100


class _Items(NamedTuple):
    """Items of the affordable arcs of the split nodes. Those arcs are numbered from 0."""

    arc: Indices
    node: NDArray[Any]

    def where(self, is_kept: Mask) -> "_Items":
        return _Items(self.arc[is_kept], self.node[is_kept])


class _Products(NamedTuple):
    """Each multiplies `left` by `right`, and adds the terms up to the price `limit` to `target`."""

    left: Indices
    right: Indices
    target: Indices
    limit: Indices


class Plan:
    def __init__(self, diagram: Diagram, within: Mask, budget: int) -> None:
        cheapest = Extreme(diagram, within, CHEAPEST)
        dearest = Extreme(diagram, within, DEAREST)
        # The most that each node may cost, with the cheapest of all that can complete it.
        allowance = budget - cheapest.outside()
        is_split = _split_nodes(cheapest, dearest, budget)
        if cheapest.least > budget:
            # No arc of the root is affordable, so its series is empty.
            is_split[diagram.root] = True
        arcs = np.flatnonzero(is_split[diagram.head] & (cheapest.totals <= allowance[diagram.head]))

        items = _items_of(diagram, arcs)
        is_split_item = is_split[items.node]
        split_items = items.where(is_split_item)
        #: With the bases and the node for 1.
        self.diagram = _with_bases(diagram, len(arcs), items.where(~is_split_item))
        bases = diagram.node_count + np.arange(len(arcs))
        one = self.diagram.node_count - 1

        # A base costs what its arc does without the split items.
        base_prices = cheapest.totals[arcs]
        np.subtract.at(base_prices, split_items.arc, cheapest.inside[split_items.node])
        #: For each node: its least price, and whether its series is just one term at that price.
        self._least = np.concatenate([cheapest.inside, base_prices, [0]])
        self._is_one_term = np.append(~is_split, np.ones(len(arcs) + 1, np.bool_))

        widths = -dearest.inside[split_items.node] - cheapest.inside[split_items.node]
        factors = _factors(split_items, widths, len(arcs), one)
        products = _chains(factors, bases, diagram.head[arcs], allowance, self._least)
        self._products = _grouped_by_sum(products, len(self._least))

    def series(self, room: int) -> Series:
        """With `room` for so many terms. The one term of a node that is not split has the number of that node."""
        products = self._products
        node_count = len(self._least)
        firsts = np.flatnonzero(np.diff(products.target, prepend=-1))
        start = np.arange(node_count + len(products.left))
        lengths = np.zeros(len(start), np.int64)
        lengths[:node_count] = self._is_one_term
        prices = np.empty(3 * room, np.int64)
        prices[:node_count] = self._least
        return Series(
            sum_count=len(firsts),
            target=products.target[firsts],
            limit=products.limit[firsts],
            first=np.append(firsts, len(products.left)),
            left=products.left,
            right=products.right,
            start=start,
            stop=start + lengths,
            prices=prices,
            counts=np.empty(3 * room, np.int32),
            room=room,
        )


def _split_nodes(cheapest: Extreme, dearest: Extreme, budget: int) -> Mask:
    """Those with solutions at different prices, through which some whole solution passes the budget."""
    least = cheapest.inside
    # `dearest` minimises the negative of the price.
    most = -dearest.inside
    most_around = -dearest.outside()
    return (least < most) & (most + most_around > budget)


def _items_of(diagram: Diagram, arcs: Indices) -> _Items:
    first = diagram.item_start[arcs]
    stop = diagram.item_start[arcs + 1]
    lengths = stop - first
    require_room(_ITEM_BYTES * int(lengths.sum()))
    return _Items(np.arange(len(arcs)).repeat(lengths), diagram.items[ranges(first, stop)])


def _with_bases(diagram: Diagram, base_count: int, items: _Items) -> Diagram:
    """Each new node has one arc. The last has no item, so it stands for 1."""
    new_count = base_count + 1
    lengths = np.bincount(items.arc, minlength=new_count)
    return Diagram(
        leaves=diagram.leaves,
        own=diagram.own,
        node_count=diagram.node_count + new_count,
        root=diagram.root,
        arc_count=diagram.arc_count + new_count,
        head=np.append(diagram.head, diagram.node_count + np.arange(new_count, dtype=np.int32)),
        cost=np.append(diagram.cost, np.zeros(new_count, np.int64)),
        item_start=np.append(diagram.item_start, len(diagram.items) + np.cumsum(lengths)),
        items=np.append(diagram.items, items.node),
    )


def _factors(split_items: _Items, widths: Indices, arc_count: int, one: int) -> _Items:
    """What each base is multiplied by, arc after arc. An arc with no split item is multiplied by `one`.

    The items whose prices have the least width come first, so that the series in between stay short.
    """
    bare_arcs = np.flatnonzero(np.bincount(split_items.arc, minlength=arc_count) == 0)
    arcs = np.append(split_items.arc, bare_arcs)
    nodes = np.append(split_items.node, np.full(len(bare_arcs), one))
    widths = np.append(widths, np.zeros_like(bare_arcs))
    order = np.lexsort((widths, arcs))
    return _Items(arcs[order], nodes[order])


def _chains(
    factors: _Items, bases: Indices, heads: NDArray[np.int32], allowance: Indices, least: Indices
) -> _Products:
    """One product for each factor. Each multiplies the result of the one before, from an arc's base to its head."""
    bounds = starts(np.bincount(factors.arc))
    chain_start = bounds[:-1]
    chain_stop = bounds[1:]
    target = len(least) + np.arange(len(factors.node))
    left = target - 1
    left[chain_start] = bases
    target[chain_stop - 1] = heads
    # A partial product must leave enough for the least prices of the factors that are still to come.
    running_price = starts(least[factors.node])
    still_to_come = running_price[chain_stop[factors.arc]] - running_price[1:]
    limit = allowance[heads[factors.arc]] - still_to_come
    return _Products(left, factors.node, target, limit)


def _grouped_by_sum(products: _Products, node_count: int) -> _Products:
    """The products with one target make one sum. It takes the turn of the last of them, when all factors are known."""
    product_count = len(products.target)
    last_turn = np.zeros(node_count + product_count, np.int64)
    np.maximum.at(last_turn, products.target, np.arange(product_count))
    order = np.argsort(last_turn[products.target], kind="stable")
    return _Products(*(column[order] for column in products))
