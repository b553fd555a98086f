"""Exhaustive search with component caching, whose trace is the diagram (Huang and Darwiche, 2007).

Each component becomes a node, with one arc for each value of its branching variable that has solutions. An arc
lists the values that the choice fixed, and the components that it left. As a recursion, the search would be:

    solve(component):
        for each value of its branching variable:                       _next_branch
            take the value, propagate, and split what is left           _open_branch
            solve each of the parts that is not in the cache            _descend, _ascend
            if nothing failed, record an arc                            _record_arc
            undo the choice                                             _close_branch

It keeps its own stack of frames instead, so that it can stop after any step and go on later.

Under a projection, the counted variables have the least ranks. So the arcs of a node differ in a counted variable, or
else the node has none and needs just one arc. Each path is then one product, with one way to complete it.
"""

from viadom.diagrams.components import (
    FAILED,
    SOLVED,
    UNCOUNTED,
    UNSOLVED,
    Components,
    add_to_bucket,
    gather,
    identify,
)
from viadom.diagrams.reduction import propagate
from viadom.diagrams.residual import Residual, degree, enqueue, is_fixed, make_true, restore
from viadom.runtime.kernels import entry_point, kernel
from viadom.runtime.structs import Flags, Ints, Shorts, Struct, per

DONE, PAUSED, NEEDS_ROOM = range(3)
_NOT_BEGUN = -1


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
    depth: int = _NOT_BEGUN
    component: Ints = per("frame")
    member_start: Ints = per("frame")
    member_stop: Ints = per("frame")
    branching: Ints = per("frame")
    value: Ints = per("frame")
    #: Whether the branch of that value is under way, and what it adds to the price.
    is_in_branch: Flags = per("frame")
    charge: Ints = per("frame")
    #: The heights of the stacks when the frame began.
    removed_height: Ints = per("frame")
    trail_height: Ints = per("frame")
    listed_height: Ints = per("frame")
    pending_height: Ints = per("frame")

    #: A stack of the items of the branches that are under way.
    listed: Ints = per("listed item")
    listed_count: int = 0
    #: A stack of the components that those branches have yet to solve, each with the start and stop of its members.
    #: They share no variable.
    pending: Ints = per("variable")
    pending_start: Ints = per("variable")
    pending_stop: Ints = per("variable")
    pending_count: int = 0


@entry_point
def search_slice(search: Search, most_work: int) -> int:
    """Go on for about `most_work`. Returns `DONE`, `PAUSED` or `NEEDS_ROOM`."""
    residual = search.residual
    stop_at = residual.work + most_work
    while residual.work < stop_at:
        if _needs_room(search):
            return NEEDS_ROOM
        residual.work += 1
        depth = search.depth
        if depth == _NOT_BEGUN:
            _begin(search)
        elif not search.is_in_branch[depth]:
            if depth == 0:
                return DONE
            _next_branch(search, depth)
        elif search.pending_count > search.pending_height[depth]:
            _descend(search)
        else:
            _record_arc(search, depth)
            _close_branch(search, depth)
    return PAUSED


@entry_point
def rehash(components: Components) -> None:
    """Fill the buckets, which must be empty."""
    for number in range(components.count):
        add_to_bucket(components, number)


@kernel
def _needs_room(search: Search) -> bool:
    return (
        search.arc_count > search.most_arcs
        or search.item_start[search.arc_count] > search.most_items
        or search.components.count > search.most_components
        or search.components.key_count > search.most_keys
    )


@kernel
def _begin(search: Search) -> None:
    """The root is the component with the empty key. It has one branch, which chooses nothing."""
    residual = search.residual
    search.depth = 0
    search.component[0] = identify(search.components)
    search.member_stop[0] = residual.variable_count
    for constraint in range(residual.constraint_count):
        enqueue(residual, constraint)
    _open_branch(search, search.depth)


@kernel
def _descend(search: Search) -> None:
    """Make a frame for the last pending component."""
    residual = search.residual
    search.pending_count -= 1
    top = search.pending_count
    search.depth += 1
    depth = search.depth

    search.component[depth] = search.pending[top]
    search.member_start[depth] = search.pending_start[top]
    search.member_stop[depth] = search.pending_stop[top]

    search.removed_height[depth] = residual.removed_count
    search.trail_height[depth] = residual.trail_count
    search.listed_height[depth] = search.listed_count
    search.pending_height[depth] = search.pending_count

    variable = _least_ranked(search.components, search.member_start[depth], search.member_stop[depth])
    search.branching[depth] = variable
    # `_next_branch` goes on from the value after this one.
    search.value[depth] = residual.first[variable] - 1


@kernel
def _least_ranked(components: Components, start: int, stop: int) -> int:
    best = components.members[start]
    for place in range(start, stop):
        variable = components.members[place]
        if components.rank[variable] < components.rank[best]:
            best = variable
    return best


@kernel
def _next_branch(search: Search, depth: int) -> None:
    """Take the next value of the branching variable, or leave the frame if there is none."""
    residual = search.residual
    variable = search.branching[depth]
    stop = residual.first[variable + 1]
    value = search.value[depth] + 1
    while value < stop and not residual.present[value]:
        value += 1
    search.value[depth] = value
    has_enough_arcs = search.components.status[search.component[depth]] == UNCOUNTED and not search.lists_all
    if value == stop or has_enough_arcs:
        _ascend(search, depth)
    elif degree(residual, variable) > 0:
        make_true(residual, 2 * value)
        _open_branch(search, depth)
    else:
        # No constraint is left on it, and fixing it would cost the size of its domain for each value.
        search.is_in_branch[depth] = True
        search.charge[depth] = 0
        _list_value(search, value)


@kernel
def _ascend(search: Search, depth: int) -> None:
    """A component that got no arc has no solution, and then neither has the branch that left it."""
    component = search.component[depth]
    search.depth = depth - 1
    if search.components.status[component] == UNSOLVED:
        search.components.status[component] = FAILED
        _close_branch(search, depth - 1)


@kernel
def _open_branch(search: Search, depth: int) -> None:
    residual = search.residual
    residual.charge = 0
    search.is_in_branch[depth] = True
    if propagate(residual) and _split(search, search.member_start[depth], search.member_stop[depth]):
        search.charge[depth] = residual.charge
    else:
        _close_branch(search, depth)


@kernel
def _split(search: Search, start: int, stop: int) -> bool:
    """List the fixed values and the components among these members. False if one is known to have no solution.

    The members are put in a new order: the fixed ones, and then each component.
    """
    residual = search.residual
    components = search.components
    components.round += 1
    end = _list_fixed_values(search, start, stop)
    for place in range(start, stop):
        variable = components.members[place]
        if is_fixed(residual, variable) or components.variable_met[variable] == components.round:
            continue
        begin = end
        end = gather(residual, components, variable, begin)
        component = identify(components)
        if components.status[component] == FAILED:
            return False
        _list_item(search, search.leaves + component)
        if components.status[component] == UNSOLVED:
            _push_pending(search, component, begin, end)
    for place in range(start, stop):
        components.members[place] = components.found[place]
    return True


@kernel
def _list_fixed_values(search: Search, start: int, stop: int) -> int:
    """Their variables go into `found`, from `start` on. Returns where they end."""
    end = start
    for place in range(start, stop):
        variable = search.components.members[place]
        if is_fixed(search.residual, variable):
            search.components.found[end] = variable
            end += 1
            _list_value(search, search.residual.taken[variable])
    return end


@kernel
def _list_value(search: Search, value: int) -> None:
    """The user's values determine those of the helpers, so those are left out."""
    if value < search.leaves:
        _list_item(search, value)


@kernel
def _list_item(search: Search, node: int) -> None:
    search.listed[search.listed_count] = node
    search.listed_count += 1


@kernel
def _push_pending(search: Search, component: int, start: int, stop: int) -> None:
    top = search.pending_count
    search.pending[top] = component
    search.pending_start[top] = start
    search.pending_stop[top] = stop
    search.pending_count += 1


@kernel
def _record_arc(search: Search, depth: int) -> None:
    component = search.component[depth]
    arc = search.arc_count
    end = search.item_start[arc]
    for place in range(search.listed_height[depth], search.listed_count):
        search.items[end] = search.listed[place]
        end += 1
    search.item_start[arc + 1] = end
    search.head[arc] = search.leaves + component
    search.cost[arc] = search.charge[depth]
    search.arc_count += 1
    if depth == 0 or search.is_counted[search.branching[depth]]:
        search.components.status[component] = SOLVED
    else:
        search.components.status[component] = UNCOUNTED


@kernel
def _close_branch(search: Search, depth: int) -> None:
    restore(search.residual, search.removed_height[depth], search.trail_height[depth])
    search.listed_count = search.listed_height[depth]
    search.pending_count = search.pending_height[depth]
    search.is_in_branch[depth] = False
