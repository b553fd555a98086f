"""What is left of a network after some choices: its domains, and the constraints that can still be broken.

The engine only says which values are left. Compiling also needs to know which constraints are settled, since
those no longer tie their variables together, and what each of the others still asks for.
"""

from viadom.flat.primitives import TRUE
from viadom.runtime.kernels import as_word, kernel
from viadom.runtime.structs import Flags, Ints, Shorts, Struct, per

CLAUSE, TABLE, COSTS, SUM, DISTINCT = range(5)


class Residual(Struct):
    variable_count: int
    constraint_count: int
    first: Ints
    owner: Ints
    present: Flags
    size: Ints
    #: For a variable with one value left, that value.
    taken: Ints

    #: Constraint `c` has the slots `start[c]` to `start[c + 1] - 1`, one for each variable or literal.
    kind: Ints
    start: Ints
    variable: Ints
    #: For a slot: a clause's literal, the start of a table's column in `cells`, or of its `numbers`.
    data: Ints
    cells: Shorts
    #: The weights of sums, the keys of all-different, and the cost of each row.
    numbers: Ints
    #: For a sum, its bounds and literal. For costs, `low` is the default, and `high` their start in `numbers`.
    low: Ints
    high: Ints
    literal: Ints
    #: The rows of a table that still fit the domains come first in its part of `rows`.
    row_start: Ints
    rows: Shorts
    #: The constraints on each variable, those that may be open first.
    on_start: Ints
    on: Shorts
    #: For each constraint, the rows that fit, or 1 if it has no rows; 0 once it is settled. Then, for each
    #: variable, how many of its constraints may be open.
    left: Ints

    #: What the cost tables that were settled since the last choice add to the price.
    charge: int = 0
    removed: Ints = per("value")
    removed_count: int = 0
    #: Pairs of a place in `left` and what stood there.
    trail: Shorts = per("trail word")
    trail_count: int = 0
    queue: Ints = per("constraint")
    is_queued: Flags = per("constraint")
    head: int = 0
    queued: int = 0
    clock: int = 0
    changed_at: Ints = per("variable")
    reduced_at: Ints = per("constraint")
    #: Scratch. A mark counts only if it is the present `clock`.
    mark: Ints = per("mark")
    note: Ints = per("mark")
    work: int = 0


@kernel
def set_left(residual: Residual, place: int, number: int) -> None:
    residual.trail[residual.trail_count] = place
    residual.trail[residual.trail_count + 1] = residual.left[place]
    residual.trail_count += 2
    residual.left[place] = number


@kernel
def settle(residual: Residual, constraint: int) -> bool:
    """It holds whatever values are taken from now on."""
    set_left(residual, constraint, as_word(0))
    return True


@kernel
def enqueue(residual: Residual, constraint: int) -> None:
    if residual.left[constraint] and not residual.is_queued[constraint]:
        place = residual.head + residual.queued
        residual.queue[place - residual.constraint_count * (place >= residual.constraint_count)] = constraint
        residual.is_queued[constraint] = True
        residual.queued += 1


@kernel
def dequeue(residual: Residual) -> int:
    constraint = residual.queue[residual.head]
    residual.head = 0 if residual.head + 1 == residual.constraint_count else residual.head + 1
    residual.is_queued[constraint] = False
    residual.queued -= 1
    return constraint


@kernel
def remove(residual: Residual, value: int) -> None:
    """Follow it with `changed`."""
    residual.present[value] = False
    residual.size[residual.owner[value]] -= 1
    residual.removed[residual.removed_count] = value
    residual.removed_count += 1


@kernel
def changed(residual: Residual, variable: int) -> bool:
    """False if the variable has no value left."""
    if residual.size[variable] == 0:
        return False
    if residual.size[variable] == 1:
        value = residual.first[variable]
        while not residual.present[value]:
            value += 1
        residual.taken[variable] = value
    residual.clock += 1
    residual.changed_at[variable] = residual.clock
    start = residual.on_start[variable]
    for place in range(start, start + residual.left[residual.constraint_count + variable]):
        enqueue(residual, residual.on[place])
    return True


@kernel
def is_true(residual: Residual, literal: int) -> bool:
    if literal < 0:
        return literal == TRUE
    if literal & 1:
        return not residual.present[literal >> 1]
    return residual.present[literal >> 1] != 0 and residual.size[residual.owner[literal >> 1]] == 1


@kernel
def make_true(residual: Residual, literal: int) -> bool:
    if is_true(residual, literal):
        return True
    if is_true(residual, literal ^ 1):
        return False
    variable = residual.owner[literal >> 1]
    if literal & 1:
        remove(residual, literal >> 1)
    else:
        residual.work += residual.first[variable + 1] - residual.first[variable]
        for value in range(residual.first[variable], residual.first[variable + 1]):
            if value != literal >> 1 and residual.present[value]:
                remove(residual, value)
    return changed(residual, variable)


@kernel
def restore(residual: Residual, removed_count: int, trail_count: int) -> None:
    for place in range(removed_count, residual.removed_count):
        residual.present[residual.removed[place]] = True
        residual.size[residual.owner[residual.removed[place]]] += 1
    for place in range(residual.trail_count - 2, trail_count - 2, -2):
        residual.left[residual.trail[place]] = residual.trail[place + 1]
    residual.removed_count, residual.trail_count = removed_count, trail_count
