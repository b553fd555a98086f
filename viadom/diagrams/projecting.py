"""What a compilation does before and after its search, if only some variables are counted."""

import numpy as np

from viadom.diagrams.passes import Diagram
from viadom.diagrams.prices import Extreme
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask, ranges, starts
from viadom.models.network import Network


def with_counted_helpers(network: Network, flat: FlatNetwork, counted: Mask) -> Mask:
    """A flag for each variable of the flat network.

    A helper is a function of its constraint's variables. If those are counted, to count it too changes nothing.
    """
    is_helper_counted = np.ones(len(flat.helper_source), np.bool_)
    if not counted.all():
        for source in np.unique(flat.helper_source).tolist():
            scope = network.index.numbers(network.constraints[source].scope)
            first, stop = flat.helper_source.searchsorted([source, source + 1])
            is_helper_counted[first:stop] = counted[scope].all()
    return np.concatenate([counted, is_helper_counted])


def with_one_cheapest_arc(diagram: Diagram, is_uncounted: Mask, within: Mask) -> Diagram:
    """Of the arcs that are flagged, each node keeps its first cheapest one."""
    cheapest = Extreme(diagram, within)
    is_cheapest = cheapest.totals == cheapest.inside[diagram.head]
    candidates = np.flatnonzero(is_uncounted & is_cheapest)
    _, first_of_each_head = np.unique(diagram.head[candidates], return_index=True)
    is_kept = ~is_uncounted
    is_kept[candidates[first_of_each_head]] = True
    return _with_only(diagram, np.flatnonzero(is_kept))


def _with_only(diagram: Diagram, arcs: Indices) -> Diagram:
    first = diagram.item_start[arcs]
    stop = diagram.item_start[arcs + 1]
    return Diagram(
        leaves=diagram.leaves,
        own=diagram.own,
        node_count=diagram.node_count,
        root=diagram.root,
        arc_count=len(arcs),
        head=diagram.head[arcs],
        cost=diagram.cost[arcs],
        item_start=starts(stop - first),
        items=diagram.items[ranges(first, stop)],
    )
