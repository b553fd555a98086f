"""Drives the search in slices, and gives it more room as it needs it."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from viadom.diagrams.automata import with_deterministic_automata
from viadom.diagrams.compiled import Compiled
from viadom.diagrams.components import UNCOUNTED, Components
from viadom.diagrams.layout import lay_out
from viadom.diagrams.measures.cutting import Changes
from viadom.diagrams.measures.outline import Outline, outline_of
from viadom.diagrams.memory import require_room
from viadom.diagrams.ordering import Elimination
from viadom.diagrams.passes import Diagram
from viadom.diagrams.projecting import with_counted_helpers, with_one_cheapest_arc
from viadom.diagrams.residual import Residual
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
#: A trial may take this much work for each value, slot and cell, within these bounds. A second is about 2 ** 28.
_TRIAL_WORK_PER_WORD = 128
_SHORTEST_TRIAL = 1 << 24
_LONGEST_TRIAL = 1 << 28
#: The work that it may take to order the variables, in the units of `Elimination`. It is about a second too.
_TRIAL_ORDERING = 1 << 25
#: The arrays that grow with the arcs, and those that grow with the components.
_BY_ARC = ("head", "cost", "item_start")
_BY_COMPONENT = ("key_start", "status", "digest", "chained")


class Compilation:
    """Of the solutions `within` some domains, none of them empty. Each step may raise `OutOfTime` or `TooWide`.

    Of the solutions that agree on the `counted` variables, it keeps one. If `keeps_cheapest`, that is a cheapest.
    """

    def __init__(
        self, network: Network, costs: Costs, within: Mask, counted: Mask, keeps_cheapest: bool
    ) -> None:
        self._network = network
        self._costs = costs
        self._within = within
        self._counted = counted
        self._keeps_cheapest = keeps_cheapest
        self._changes: Changes = {}
        self._outline: Outline | None = None
        self._is_laid_out = False
        self._elimination: Elimination | None = None
        self._width = inf

    def finish(self, deadline: Deadline) -> Compiled:
        """After `OutOfTime`, another call goes on from where this one stopped."""
        self._order(deadline, inf)
        self._search_up_to(inf, deadline)
        return self._compiled()

    def trial(self, narrow: float, deadline: Deadline) -> Compiled | None:
        """`finish`, if it takes little work in all. If not, it can go on later.

        Wide models often compile at once, so each gets work in proportion to its size. One whose estimated width is
        at most `narrow` gets the longest trial.
        """
        if not self._order(deadline, _TRIAL_ORDERING):
            return None
        most_work = _LONGEST_TRIAL
        if self._width > narrow:
            residual = self._search.residual
            words = _subject_count(residual) + len(residual.cells)
            most_work = min(max(_TRIAL_WORK_PER_WORD * words, _SHORTEST_TRIAL), _LONGEST_TRIAL)
        if not self._search_up_to(most_work, deadline):
            return None
        return self._compiled()

    def _lay_out(self, deadline: Deadline) -> None:
        load_libraries(__package__, deadline)
        if self._outline is None:
            self._take_outline(deadline)
        network = with_deterministic_automata(self._network, deadline)
        flat = flatten(network, deadline)
        residual = lay_out(flat, self._costs.joint, self._within)
        is_counted = with_counted_helpers(network, flat, self._counted)
        self._search = _new_search(residual, len(self._within), is_counted, self._keeps_cheapest)
        _make_room(self._search)
        # The first step only propagates, which takes the settled constraints out of the graph.
        search_slice(self._search, 1)
        self._elimination = Elimination(residual)
        self._is_laid_out = True

    def _take_outline(self, deadline: Deadline) -> None:
        """If the network has one, that is searched in its place."""
        outline = outline_of(self._network, self._costs, self._within, self._counted, self._changes, deadline)
        self._changes.clear()
        if outline is not None:
            self._outline = outline
            self._network = outline.network
            self._costs = outline.costs
            self._within = outline.network.index.mask()
            self._counted = outline.counted

    def _order(self, deadline: Deadline, most_work: float) -> bool:
        """Whether the variables have their ranks."""
        if not self._is_laid_out:
            self._lay_out(deadline)
        if self._elimination is None:
            return True
        rank = self._elimination.ranks(deadline, most_work)
        if rank is None:
            return False
        # Every counted variable comes before all the others.
        rank[~self._search.is_counted] += len(rank)
        self._search.components.rank = rank
        self._width = self._elimination.width
        self._elimination = None
        return True

    def _search_up_to(self, most_work: float, deadline: Deadline) -> bool:
        """Whether the search is done."""
        search = self._search
        while search.residual.work < most_work:
            state = search_slice(search, _SLICE)
            if state == DONE:
                return True
            if state == NEEDS_ROOM:
                _make_room(search)
            deadline.check()
        return False

    def _compiled(self) -> Compiled:
        if self._outline is None:
            return Compiled(self._diagram())
        return self._outline.compiled(self._diagram())

    def _diagram(self) -> Diagram:
        search = self._search
        diagram = _trace_of(search, self._costs)
        if not search.lists_all:
            return diagram
        is_uncounted = search.components.status[diagram.head - search.leaves] == UNCOUNTED
        return with_one_cheapest_arc(diagram, is_uncounted, self._within)


def _new_search(residual: Residual, leaves: int, is_counted: Mask, lists_all: bool) -> Search:
    variables = residual.variable_count
    components = Components(
        lengths={
            "subject": _subject_count(residual),
            "variable": variables,
            "constraint": residual.constraint_count,
        },
        members=np.arange(variables),
        **_placeholders("keys", "bucket", "rank", *_BY_COMPONENT),
    )
    return Search(
        lengths={"frame": variables + 1, "variable": variables, "listed item": 4 * variables + 4},
        residual=residual,
        components=components,
        leaves=leaves,
        is_counted=is_counted,
        lists_all=lists_all,
        **_placeholders("items", *_BY_ARC),
    )


def _placeholders(*names: str) -> dict[str, Any]:
    """For the arrays that get their real size later."""
    return {name: np.zeros(1) for name in names}


def _subject_count(residual: Residual) -> int:
    """A word of a key is about a value or a slot."""
    return len(residual.owner) + len(residual.variable)


def _trace_of(search: Search, costs: Costs) -> Diagram:
    """The arrays are copied, so that the spare room of the search can be freed."""
    arc_count = search.arc_count
    root = search.leaves
    head = search.head[:arc_count].copy()
    cost = search.cost[:arc_count].copy()
    cost[head == root] += costs.base
    return Diagram(
        leaves=search.leaves,
        own=costs.own,
        node_count=search.leaves + search.components.count,
        root=root,
        arc_count=arc_count,
        head=head,
        cost=cost,
        item_start=search.item_start[: arc_count + 1].copy(),
        items=search.items[: search.item_start[arc_count]].copy(),
    )


class _Need(NamedTuple):
    """The length that one array of a struct must have."""

    struct: Struct
    name: str
    length: int

    @property
    def byte_count(self) -> int:
        return getattr(self.struct, self.name).itemsize * self.length

    def meet(self) -> None:
        old = getattr(self.struct, self.name)
        if len(old) < self.length:
            new = np.zeros(self.length, old.dtype)
            new[: len(old)] = old
            setattr(self.struct, self.name, new)


def _make_room(search: Search) -> None:
    """Raise the limits that have been reached, and size each array for its limit and one more step."""
    components = search.components
    search.most_arcs = _next_limit(search.arc_count, search.most_arcs)
    search.most_items = _next_limit(search.item_start[search.arc_count], search.most_items)
    search.most_components = _next_limit(components.count, search.most_components)
    search.most_keys = _next_limit(components.key_count, search.most_keys)

    # A step adds at most one arc, a node for each variable, and a word of a key for each subject.
    nodes_of_a_step = search.residual.variable_count + 2
    bucket_count = 1 << search.most_components.bit_length()
    needs = [
        *(_Need(search, name, search.most_arcs + 2) for name in _BY_ARC),
        *(_Need(components, name, search.most_components + nodes_of_a_step) for name in _BY_COMPONENT),
        _Need(search, "items", search.most_items + nodes_of_a_step),
        _Need(components, "keys", search.most_keys + _subject_count(search.residual)),
        _Need(components, "bucket", bucket_count),
    ]
    require_room(sum(need.byte_count for need in needs))
    for need in needs:
        need.meet()

    if components.bucket_mask < bucket_count - 1:
        components.bucket[:] = 0
        components.bucket_mask = bucket_count - 1
        rehash(components)


def _next_limit(used: int, limit: int) -> int:
    if used < limit:
        return limit
    return int(used) * 3 // 2 + 1024
