"""Exhaustive search with component caching, whose trace is the diagram (Huang and Darwiche, 2007).

Each component becomes a node, with one arc for each value of its branching variable that has solutions. An arc
lists the values that the choice fixed, and the components that it left. The search keeps its own stack of frames,
so that it can stop after any step and go on later.

Under a projection, the counted variables have the least ranks. So the arcs of a node differ in a counted variable, or
else the node has none and needs just one arc. Each path is then one product, with one way to complete it.
"""

from viadom.diagrams.components import (
    FAILED,
    SOLVED,
    UNCOUNTED,
    UNSOLVED,
    Components,
    fill_buckets,
    gather,
    identify,
)
from viadom.diagrams.reduction import propagate
from viadom.diagrams.residual import Residual, enqueue, make_true, restore
from viadom.runtime.kernels import entry_point, kernel
from viadom.runtime.structs import Flags, Ints, Shorts, Struct, per

DONE, PAUSED, NEEDS_ROOM = range(3)


class Search(Struct):
    residual: Residual
    components: Components
    #: The values of the user's variables are the first nodes, and component `n` is the node `leaves + n`.
    leaves: int
    #: For each variable. Helpers have a flag too.
    is_counted: Flags
    #: Whether an uncounted component gets all its arcs, so that the cheapest can be picked afterwards.
    lists_all: int

    #: The arcs, as in `Diagram`.
    arc_count: int = 0
    head: Shorts
    cost: Ints
    item_start: Ints
    items: Shorts
    #: A step may begin while the counts are at most these.
    most_arcs: int = 0
    most_items: int = 0
    most_components: int = 0
    most_keys: int = 0

    #: A frame for each component on the path. The first is the whole network, and has no branching variable.
    depth: int = -1
    component: Ints = per("frame")
    member_start: Ints = per("frame")
    member_stop: Ints = per("frame")
    branching: Ints = per("frame")
    value: Ints = per("frame")
    #: Whether the branch of that value is under way, and what it adds to the price.
    is_open: Flags = per("frame")
    charge: Ints = per("frame")
    #: The heights of the stacks when the frame began.
    removed_count: Ints = per("frame")
    trail_count: Ints = per("frame")
    listed_start: Ints = per("frame")
    pending_start: Ints = per("frame")

    #: The items of the open branches.
    listed: Ints = per("frame word")
    listed_count: int = 0
    #: The components that they have yet to solve: each its number, and the start and stop of its members.
    pending: Ints = per("frame word")
    pending_count: int = 0


@entry_point
def search_slice(search: Search, most_work: int) -> int:
    residual, components = search.residual, search.components
    stop_at = residual.work + most_work
    while residual.work < stop_at:
        if (
            search.arc_count > search.most_arcs
            or search.item_start[search.arc_count] > search.most_items
            or components.count > search.most_components
            or components.key_count > search.most_keys
        ):
            return NEEDS_ROOM
        residual.work += 1
        depth = search.depth
        if depth < 0:
            _begin(search)
        elif not search.is_open[depth]:
            if depth == 0:
                return DONE
            _next_branch(search, depth)
        elif search.pending_count > search.pending_start[depth]:
            _descend(search)
        else:
            _record_arc(search, depth)
            _close_branch(search, depth)
    return PAUSED


@entry_point
def rehash(components: Components) -> None:
    fill_buckets(components)


@kernel
def _begin(search: Search) -> None:
    residual, search.depth = search.residual, 0
    search.component[0], search.member_stop[0] = identify(search.components), residual.variable_count
    for constraint in range(residual.constraint_count):
        enqueue(residual, constraint)
    _open_branch(search, search.depth)


@kernel
def _descend(search: Search) -> None:
    residual, components = search.residual, search.components
    depth, top = search.depth + 1, search.pending_count - 3
    search.depth, search.pending_count, search.component[depth] = depth, top, search.pending[top]
    search.member_start[depth], search.member_stop[depth] = search.pending[top + 1], search.pending[top + 2]
    search.removed_count[depth], search.trail_count[depth] = residual.removed_count, residual.trail_count
    search.listed_start[depth], search.pending_start[depth] = search.listed_count, top
    best = components.members[search.member_start[depth]]
    for place in range(search.member_start[depth], search.member_stop[depth]):
        if components.rank[components.members[place]] < components.rank[best]:
            best = components.members[place]
    search.branching[depth], search.value[depth] = best, residual.first[best] - 1


@kernel
def _next_branch(search: Search, depth: int) -> None:
    residual, variable, value = search.residual, search.branching[depth], search.value[depth] + 1
    while value < residual.first[variable + 1] and not residual.present[value]:
        value += 1
    search.value[depth] = value
    has_enough = search.components.status[search.component[depth]] == UNCOUNTED and not search.lists_all
    if has_enough or value == residual.first[variable + 1]:
        _ascend(search, depth)
    elif residual.left[residual.constraint_count + variable]:
        make_true(residual, 2 * value)
        _open_branch(search, depth)
    else:
        # No constraint is left on it, and fixing it would cost the size of its domain for each value.
        search.is_open[depth], search.charge[depth] = True, 0
        _list_value(search, value)


@kernel
def _ascend(search: Search, depth: int) -> None:
    search.depth = depth - 1
    if search.components.status[search.component[depth]] == UNSOLVED:
        search.components.status[search.component[depth]] = FAILED
        _close_branch(search, depth - 1)


@kernel
def _open_branch(search: Search, depth: int) -> None:
    search.residual.charge, search.is_open[depth] = 0, True
    if propagate(search.residual) and _split(search, search.member_start[depth], search.member_stop[depth]):
        search.charge[depth] = search.residual.charge
    else:
        _close_branch(search, depth)


@kernel
def _split(search: Search, start: int, stop: int) -> bool:
    """List the fixed values and the components among these members. False if one is known to have no solution."""
    residual, components, end = search.residual, search.components, start
    components.round += 1
    for place in range(start, stop):
        variable = components.members[place]
        if residual.size[variable] == 1:
            components.found[end], end = variable, end + 1
            _list_value(search, residual.taken[variable])
    for place in range(start, stop):
        variable = components.members[place]
        if residual.size[variable] > 1 and components.variable_met[variable] != components.round:
            begin, end = end, gather(residual, components, variable, end)
            number = identify(components)
            if components.status[number] == FAILED:
                return False
            _list(search, search.leaves + number)
            if components.status[number] == UNSOLVED:
                top, search.pending_count = search.pending_count, search.pending_count + 3
                search.pending[top], search.pending[top + 1], search.pending[top + 2] = number, begin, end
    for place in range(start, stop):
        components.members[place] = components.found[place]
    return True


@kernel
def _list_value(search: Search, value: int) -> None:
    """The user's values determine those of the helpers, so those are left out."""
    if value < search.leaves:
        _list(search, value)


@kernel
def _list(search: Search, node: int) -> None:
    search.listed[search.listed_count] = node
    search.listed_count += 1


@kernel
def _record_arc(search: Search, depth: int) -> None:
    arc, end = search.arc_count, search.item_start[search.arc_count]
    for place in range(search.listed_start[depth], search.listed_count):
        search.items[end], end = search.listed[place], end + 1
    search.head[arc], search.cost[arc] = search.leaves + search.component[depth], search.charge[depth]
    search.item_start[arc + 1], search.arc_count = end, arc + 1
    is_counted = depth == 0 or search.is_counted[search.branching[depth]]
    search.components.status[search.component[depth]] = SOLVED if is_counted else UNCOUNTED


@kernel
def _close_branch(search: Search, depth: int) -> None:
    restore(search.residual, search.removed_count[depth], search.trail_count[depth])
    search.listed_count, search.pending_count = search.listed_start[depth], search.pending_start[depth]
    search.is_open[depth] = False
