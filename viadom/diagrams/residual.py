"""What is left of a network after some choices: its domains, and the constraints that can still be broken.

A variable is *fixed* if it has one value left, and *open* if it has more. A constraint is *settled* once it holds
whatever values are taken, and *open* until then.

The engine only says which values are left. Compiling also needs to know which constraints are settled, since
those do not tie their variables together, and what each of the others still asks for.
"""

from viadom.flat.primitives import TRUE
from viadom.runtime.kernels import as_word, kernel
from viadom.runtime.structs import Flags, Ints, Shorts, Struct, per

#: The kinds of constraint. `COSTS` is a cost table, which forbids nothing and only adds to the price.
CLAUSE, TABLE, COSTS, SUM, DISTINCT = range(5)


class Residual(Struct):
    variable_count: int
    constraint_count: int

    #: Variable `x` has the values `first[x]` to `first[x + 1] - 1`, of which `size[x]` are present.
    first: Ints
    size: Ints
    #: For each value, its variable and whether it is left.
    owner: Ints
    present: Flags
    #: For a fixed variable, its value.
    taken: Ints

    kind: Ints
    #: Constraint `c` has the slots `start[c]` to `start[c + 1] - 1`, one for each variable or literal.
    start: Ints
    #: For each slot, its variable.
    variable: Ints
    #: For a slot of a clause, its literal. For one of a table, where its column starts in `cells`. For one of a sum
    #: or an all-different, where the weights or keys of its values start in `numbers`.
    data: Ints
    cells: Shorts
    #: The weights of sums, the keys of all-different, and the costs of rows.
    numbers: Ints

    #: For a sum, its bounds and its literal. This group has no entries for the clauses, which are numbered last.
    low: Ints
    high: Ints
    literal: Ints
    #: For a table or a cost table, whether some cell is a star.
    has_star: Flags
    #: For a cost table, the cost if no row fits, and where the costs of its rows start in `numbers`.
    default_cost: Ints
    cost_start: Ints

    #: The row numbers of each table, as a sparse set. A row is *valid* if it fits the domains, and those come first.
    row_start: Ints
    rows: Shorts
    #: The constraints on each variable, as a sparse set. Those that may be open come first.
    on_start: Ints
    on: Shorts
    #: The sizes of both kinds of sparse set, in one array so that one trail restores them. Read them through
    #: `is_open`, `valid_row_count` and `degree`.
    counters: Ints

    #: What the cost tables that were settled since the last choice add to the price.
    charge: int = 0

    #: The removed values, in order.
    removed: Ints = per("value")
    removed_count: int = 0
    #: Pairs of a place in `counters` and what stood there.
    trail: Shorts = per("trail word")
    trail_count: int = 0

    #: The constraints that wait to be reduced, in a ring.
    queue: Ints = per("constraint")
    queue_head: int = 0
    queue_length: int = 0
    is_queued: Flags = per("constraint")

    #: Time stamps, by which a table skips the columns that have not changed since it was last reduced.
    clock: int = 0
    changed_at: Ints = per("variable")
    reduced_at: Ints = per("constraint")
    #: Scratch. A mark is a fresh reading of the `clock`, so old marks need no clearing.
    mark: Ints = per("mark")
    note: Ints = per("mark")
    #: A rough count of steps, by which the search knows when to pause.
    work: int = 0


@kernel
def is_fixed(residual: Residual, variable: int) -> bool:
    return residual.size[variable] == 1


@kernel
def arity(residual: Residual, constraint: int) -> int:
    return residual.start[constraint + 1] - residual.start[constraint]


@kernel
def is_open(residual: Residual, constraint: int) -> bool:
    """The counter of a constraint is 0 once it is settled. Until then it is 1, or the number of valid rows."""
    return residual.counters[constraint] != 0


@kernel
def settle(residual: Residual, constraint: int) -> None:
    _set_counter(residual, constraint, as_word(0))


@kernel
def valid_row_count(residual: Residual, table: int) -> int:
    return residual.counters[table]


@kernel
def set_valid_row_count(residual: Residual, table: int, count: int) -> None:
    _set_counter(residual, table, count)


@kernel
def degree(residual: Residual, variable: int) -> int:
    """How many of its constraints may be open. The others are known to be settled."""
    return residual.counters[residual.constraint_count + variable]


@kernel
def set_degree(residual: Residual, variable: int, count: int) -> None:
    _set_counter(residual, residual.constraint_count + variable, count)


@kernel
def _set_counter(residual: Residual, place: int, count: int) -> None:
    residual.trail[residual.trail_count] = place
    residual.trail[residual.trail_count + 1] = residual.counters[place]
    residual.trail_count += 2
    residual.counters[place] = count


@kernel
def number_of(residual: Residual, slot: int, value: int) -> int:
    """The weight or the key of a value of the slot's variable."""
    offset = value - residual.first[residual.variable[slot]]
    return residual.numbers[residual.data[slot] + offset]


@kernel
def number_taken(residual: Residual, slot: int) -> int:
    """The weight or the key of the value of the slot's variable, which is fixed."""
    return number_of(residual, slot, residual.taken[residual.variable[slot]])


@kernel
def enqueue(residual: Residual, constraint: int) -> None:
    if not is_open(residual, constraint) or residual.is_queued[constraint]:
        return
    place = residual.queue_head + residual.queue_length
    if place >= residual.constraint_count:
        place -= residual.constraint_count
    residual.queue[place] = constraint
    residual.is_queued[constraint] = True
    residual.queue_length += 1


@kernel
def dequeue(residual: Residual) -> int:
    constraint = residual.queue[residual.queue_head]
    residual.queue_head += 1
    if residual.queue_head == residual.constraint_count:
        residual.queue_head = 0
    residual.is_queued[constraint] = False
    residual.queue_length -= 1
    return constraint


@kernel
def remove(residual: Residual, value: int) -> None:
    """After the last removal from a variable, call `notify_change`."""
    residual.present[value] = False
    residual.size[residual.owner[value]] -= 1
    residual.removed[residual.removed_count] = value
    residual.removed_count += 1


@kernel
def notify_change(residual: Residual, variable: int) -> bool:
    """Wake the constraints on a variable that has lost values. False if it has none left."""
    if residual.size[variable] == 0:
        return False
    if is_fixed(residual, variable):
        value = residual.first[variable]
        while not residual.present[value]:
            value += 1
        residual.taken[variable] = value
    residual.clock += 1
    residual.changed_at[variable] = residual.clock
    start = residual.on_start[variable]
    for place in range(start, start + degree(residual, variable)):
        enqueue(residual, residual.on[place])
    return True


@kernel
def is_true(residual: Residual, literal: int) -> bool:
    """The literal `2 * v` says that the value `v` is taken, and `2 * v + 1` that it is not. Constants are negative."""
    if literal < 0:
        return literal == TRUE
    value = literal >> 1
    if literal & 1:
        return not residual.present[value]
    return residual.present[value] != 0 and is_fixed(residual, residual.owner[value])


@kernel
def is_false(residual: Residual, literal: int) -> bool:
    return is_true(residual, literal ^ 1)


@kernel
def make_true(residual: Residual, literal: int) -> bool:
    """False if it cannot be."""
    if is_true(residual, literal):
        return True
    if is_false(residual, literal):
        return False
    value = literal >> 1
    if literal & 1:
        remove(residual, value)
    else:
        _remove_all_but(residual, value)
    return notify_change(residual, residual.owner[value])


@kernel
def _remove_all_but(residual: Residual, kept: int) -> None:
    variable = residual.owner[kept]
    first = residual.first[variable]
    stop = residual.first[variable + 1]
    residual.work += stop - first
    for value in range(first, stop):
        if value != kept and residual.present[value]:
            remove(residual, value)


@kernel
def restore(residual: Residual, removed_count: int, trail_count: int) -> None:
    """Undo all that has happened since the two stacks had these heights."""
    for place in range(removed_count, residual.removed_count):
        value = residual.removed[place]
        residual.present[value] = True
        residual.size[residual.owner[value]] += 1
    residual.removed_count = removed_count
    for place in range(residual.trail_count - 2, trail_count - 2, -2):
        residual.counters[residual.trail[place]] = residual.trail[place + 1]
    residual.trail_count = trail_count
