"""Drives the search in slices, and gives it more room as it needs it."""

from typing import Any

import numpy as np

from viadom.diagrams.automata import with_deterministic_automata
from viadom.diagrams.components import UNCOUNTED, Components
from viadom.diagrams.layout import lay_out
from viadom.diagrams.memory import require_room
from viadom.diagrams.ordering import ranks
from viadom.diagrams.passes import Diagram
from viadom.diagrams.projecting import with_counted_helpers, with_one_cheapest_arc
from viadom.diagrams.search import DONE, NEEDS_ROOM, Search, rehash, search_slice
from viadom.flat.costs import Costs
from viadom.flat.lowering import flatten
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.runtime.deadline import Deadline
from viadom.runtime.kernels import load_libraries
from viadom.runtime.structs import Struct

#: The work between two looks at the clock: a few milliseconds.
_SLICE = 1 << 20
_BY_ARC, _BY_COMPONENT = ("head", "cost", "item_start"), ("key_start", "status", "digest", "chained")


class Compilation:
    """Of the solutions `within` some domains, none of them empty. Each step may raise `OutOfTime` or `TooWide`.

    Of the solutions that agree on the `counted` variables, it keeps one. If `keeps_cheapest`, that is a cheapest.
    """

    def __init__(
        self,
        network: Network,
        costs: Costs,
        within: Mask,
        counted: Mask,
        keeps_cheapest: bool,
        deadline: Deadline,
    ) -> None:
        load_libraries(__package__, deadline)
        self._costs, self._within = costs, within
        network = with_deterministic_automata(network, deadline)
        flat = flatten(network, deadline)
        residual = lay_out(flat, costs.joint, within)
        is_counted = with_counted_helpers(network, flat, counted)
        variables, self._subjects = residual.variable_count, len(residual.owner) + len(residual.variable)
        self._components = Components(
            lengths={
                "subject": self._subjects,
                "variable": variables,
                "constraint": residual.constraint_count,
            },
            members=np.arange(variables),
            **_stubs("keys", "bucket", "rank", *_BY_COMPONENT),
        )
        self._search = Search(
            lengths={"frame": variables + 1, "frame word": 4 * variables + 4},
            residual=residual,
            components=self._components,
            leaves=len(within),
            is_counted=is_counted,
            lists_all=keeps_cheapest,
            **_stubs("items", *_BY_ARC),
        )
        self._make_room()
        # The first step only propagates, which takes the settled constraints out of the graph.
        search_slice(self._search, 1)
        self._components.rank = ranks(residual, deadline) + variables * ~is_counted

    def finish(self, deadline: Deadline) -> Diagram:
        """After `OutOfTime`, another call goes on from where this one stopped."""
        search = self._search
        while (state := search_slice(search, _SLICE)) != DONE:
            if state == NEEDS_ROOM:
                self._make_room()
            deadline.check()
        arcs = search.arc_count
        diagram = Diagram(
            leaves=search.leaves,
            own=self._costs.own,
            node_count=search.leaves + self._components.count,
            root=search.leaves,
            arc_count=arcs,
            head=search.head[:arcs].copy(),
            cost=search.cost[:arcs] + self._costs.base * (search.head[:arcs] == search.leaves),
            item_start=search.item_start[: arcs + 1].copy(),
            items=search.items[: search.item_start[arcs]].copy(),
        )
        if not search.lists_all:
            return diagram
        is_uncounted = self._components.status[diagram.head - search.leaves] == UNCOUNTED
        return with_one_cheapest_arc(diagram, is_uncounted, self._within)

    def _make_room(self) -> None:
        """A step adds at most one arc, a node for each variable, and a word of a key for each subject."""
        search, components, nodes = self._search, self._components, self._search.residual.variable_count + 2
        search.most_arcs = _room(search.arc_count, search.most_arcs)
        search.most_items = _room(search.item_start[search.arc_count], search.most_items)
        search.most_components = _room(components.count, search.most_components)
        search.most_keys = _room(components.key_count, search.most_keys)
        buckets = 1 << search.most_components.bit_length()
        lengths: dict[tuple[Struct, str], int] = {
            **{(search, name): search.most_arcs + 2 for name in _BY_ARC},
            **{(components, name): search.most_components + nodes for name in _BY_COMPONENT},
            (search, "items"): search.most_items + nodes,
            (components, "keys"): search.most_keys + self._subjects,
            (components, "bucket"): buckets,
        }
        require_room(sum(getattr(*field).itemsize * length for field, length in lengths.items()))
        for (struct, name), length in lengths.items():
            if len(old := getattr(struct, name)) < length:
                setattr(struct, name, new := np.zeros(length, old.dtype))
                new[: len(old)] = old
        if components.bucket_mask < buckets - 1:
            components.bucket[:], components.bucket_mask = 0, buckets - 1
            rehash(components)


def _stubs(*names: str) -> dict[str, Any]:
    return {name: np.zeros(1) for name in names}


def _room(used: int, room: int) -> int:
    return room if used < room else int(used) * 3 // 2 + 1024
