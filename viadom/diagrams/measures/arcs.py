"""Builds diagrams from arrays of arcs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.passes import Diagram
from viadom.models.index import Indices, starts


class Arcs(NamedTuple):
    head: NDArray[Any]
    cost: Indices
    #: How many items each has, and those of all, end to end.
    lengths: Indices
    items: NDArray[Any]


def arcs_of(diagram: Diagram) -> Arcs:
    return Arcs(diagram.head, diagram.cost, np.diff(diagram.item_start), diagram.items)


def even_arcs(head: Indices, cost: Indices | int, *items: Indices) -> Arcs:
    """Each has one item from every array."""
    flat = np.column_stack(items).ravel() if items else np.zeros(0, np.int64)
    return Arcs(head, np.broadcast_to(cost, len(head)), np.full(len(head), len(items)), flat)


def renumbered(arcs: Arcs, numbers: Indices) -> Arcs:
    """With a new number for each node. An item whose number is negative is left out."""
    items = numbers[arcs.items]
    is_kept = items >= 0
    lengths = np.diff(starts(is_kept.astype(np.int64))[starts(arcs.lengths)])
    return Arcs(numbers[arcs.head], arcs.cost, lengths, items[is_kept])


def diagram_of(own: Indices, node_count: int, root: int, layers: Sequence[Arcs]) -> Diagram:
    """The arcs of a node must come before any arc that has it as an item."""
    head, cost, lengths, items = map(np.concatenate, zip(*layers))
    return Diagram(
        leaves=len(own),
        own=own,
        node_count=node_count,
        root=root,
        arc_count=len(head),
        head=head,
        cost=cost,
        item_start=starts(lengths),
        items=items,
    )
