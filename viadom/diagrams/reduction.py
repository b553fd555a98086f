"""Propagation: each constraint removes the values that it rules out, and is settled once it cannot be broken.

Each `_reduce_` function returns False if its constraint cannot hold. It may remove less than it could, and may settle
late, which only makes the diagram larger. But it must settle or fail once all its variables are fixed, because
nothing else checks a solution. A removal wakes every constraint on the variable, the one that made it included, so
no function has to reach a fixpoint by itself.
"""

from viadom.diagrams.residual import (
    CLAUSE,
    COSTS,
    SUM,
    TABLE,
    Residual,
    arity,
    dequeue,
    is_false,
    is_fixed,
    is_open,
    is_true,
    make_true,
    notify_change,
    number_of,
    number_taken,
    remove,
    set_valid_row_count,
    settle,
    valid_row_count,
)
from viadom.flat.forms import UNBOUNDED
from viadom.models.constraints import STAR
from viadom.runtime.kernels import kernel

_NONE = -1


@kernel
def propagate(residual: Residual) -> bool:
    """False if some constraint cannot hold. Either way the queue ends up empty."""
    holds = True
    while residual.queue_length:
        constraint = dequeue(residual)
        if holds and is_open(residual, constraint):
            residual.work += arity(residual, constraint)
            holds = _reduce(residual, constraint)
    return holds


@kernel
def _reduce(residual: Residual, constraint: int) -> bool:
    kind = residual.kind[constraint]
    if kind == CLAUSE:
        return _reduce_clause(residual, constraint)
    if kind == TABLE:
        return _reduce_table(residual, constraint)
    if kind == COSTS:
        _charge_costs(residual, constraint)
        return True
    if kind == SUM:
        return _reduce_sum(residual, constraint)
    return _reduce_distinct(residual, constraint)


@kernel
def _reduce_clause(residual: Residual, clause: int) -> bool:
    """Unit propagation. A true literal settles the clause. If all literals but one are false, that one is made true."""
    undecided_count = 0
    last_undecided = 0
    for slot in range(residual.start[clause], residual.start[clause + 1]):
        literal = residual.data[slot]
        if is_true(residual, literal):
            settle(residual, clause)
            return True
        if not is_false(residual, literal):
            undecided_count += 1
            last_undecided = literal
    if undecided_count == 1:
        settle(residual, clause)
        return make_true(residual, last_undecided)
    return undecided_count > 1


@kernel
def _reduce_table(residual: Residual, table: int) -> bool:
    """Simple tabular reduction (Ullmann, 2007): drop the invalid rows, and then the values that are in no row."""
    if _drop_invalid_rows(residual, table) == 0:
        return False
    for slot in range(residual.start[table], residual.start[table + 1]):
        if not is_fixed(residual, residual.variable[slot]):
            _remove_unsupported_values(residual, table, slot)
    # Its own removals make none of its rows invalid.
    residual.reduced_at[table] = residual.clock
    if _allows_every_combination(residual, table):
        settle(residual, table)
    return True


@kernel
def _charge_costs(residual: Residual, table: int) -> None:
    """A cost table is settled once its cost is known: when no row can fit, or one fits whatever is taken."""
    if _drop_invalid_rows(residual, table) == 0:
        # With no valid row, it already counts as settled.
        residual.charge += residual.default_cost[table]
        return
    row = _universal_row(residual, table)
    if row != _NONE:
        residual.charge += residual.numbers[residual.cost_start[table] + row]
        settle(residual, table)


@kernel
def _drop_invalid_rows(residual: Residual, table: int) -> int:
    """Returns how many rows are valid."""
    start = residual.row_start[table]
    stop = start + valid_row_count(residual, table)
    for slot in range(residual.start[table], residual.start[table + 1]):
        if residual.changed_at[residual.variable[slot]] > residual.reduced_at[table]:
            stop = _filter_by_column(residual, slot, start, stop)
    residual.reduced_at[table] = residual.clock
    count = stop - start
    if count < valid_row_count(residual, table):
        set_valid_row_count(residual, table, count)
    return count


@kernel
def _filter_by_column(residual: Residual, slot: int, start: int, stop: int) -> int:
    """Of `rows[start:stop]`, move those whose cell is a star or a present value to the front. Returns their end."""
    rows = residual.rows
    column = residual.data[slot]
    first = residual.first[residual.variable[slot]]
    end = start
    for place in range(start, stop):
        cell = residual.cells[column + rows[place]]
        if cell == STAR or residual.present[first + cell]:
            rows[place], rows[end] = rows[end], rows[place]
            end += 1
    residual.work += stop - start
    return end


@kernel
def _remove_unsupported_values(residual: Residual, table: int, slot: int) -> None:
    variable = residual.variable[slot]
    column = residual.data[slot]
    unsupported_count = residual.size[variable]
    residual.clock += 1
    supported = residual.clock
    start = residual.row_start[table]
    for place in range(start, start + valid_row_count(residual, table)):
        cell = residual.cells[column + residual.rows[place]]
        if cell == STAR:
            return
        if residual.mark[cell] != supported:
            residual.mark[cell] = supported
            unsupported_count -= 1
            if unsupported_count == 0:
                return
    first = residual.first[variable]
    for value in range(first, residual.first[variable + 1]):
        if residual.present[value] and residual.mark[value - first] != supported:
            remove(residual, value)
    # There is a valid row, so a value is left.
    notify_change(residual, variable)


@kernel
def _allows_every_combination(residual: Residual, table: int) -> bool:
    """For a table in which each value has a support. It can miss that several rows with stars cover everything."""
    row_count = valid_row_count(residual, table)
    open_count = 0
    combinations = 1
    for slot in range(residual.start[table], residual.start[table + 1]):
        size = residual.size[residual.variable[slot]]
        if size > 1:
            open_count += 1
            # The cap keeps the product from overflowing.
            combinations = min(combinations * size, row_count + 1)
    if open_count <= 1 or _universal_row(residual, table) != _NONE:
        return True
    if combinations > row_count:
        return False
    return _count_distinct_rows(residual, table) == combinations


@kernel
def _universal_row(residual: Residual, table: int) -> int:
    """A valid row that fits whatever the open variables take, or `_NONE`."""
    start = residual.row_start[table]
    # Without stars, a row is universal only if all variables are fixed, and then the first valid one is.
    candidates = valid_row_count(residual, table) if residual.has_star[table] else 1
    for place in range(start, start + candidates):
        if _is_universal(residual, table, residual.rows[place]):
            return residual.rows[place]
    return _NONE


@kernel
def _is_universal(residual: Residual, table: int, row: int) -> bool:
    for slot in range(residual.start[table], residual.start[table + 1]):
        if not is_fixed(residual, residual.variable[slot]) and _cell(residual, slot, row) != STAR:
            return False
    return True


@kernel
def _cell(residual: Residual, slot: int, row: int) -> int:
    return residual.cells[residual.data[slot] + row]


@kernel
def _count_distinct_rows(residual: Residual, table: int) -> int:
    """How many combinations of the open variables the valid rows spell out without a star.

    There must be no more combinations than rows, so that each has a place in `mark`.
    """
    _rank_present_values(residual, table)
    residual.clock += 1
    seen = residual.clock
    count = 0
    start = residual.row_start[table]
    for place in range(start, start + valid_row_count(residual, table)):
        combination = _combination_of(residual, table, residual.rows[place])
        if combination != _NONE and residual.mark[combination] != seen:
            residual.mark[combination] = seen
            count += 1
    return count


@kernel
def _rank_present_values(residual: Residual, table: int) -> None:
    """For each value of an open variable, `note` gets how many present values come before it."""
    for slot in range(residual.start[table], residual.start[table + 1]):
        variable = residual.variable[slot]
        if is_fixed(residual, variable):
            continue
        rank = 0
        for value in range(residual.first[variable], residual.first[variable + 1]):
            residual.note[value] = rank
            if residual.present[value]:
                rank += 1


@kernel
def _combination_of(residual: Residual, table: int, row: int) -> int:
    """The ranks of the row's values for the open variables, as one number in mixed radix. `_NONE` for a star."""
    combination = 0
    for slot in range(residual.start[table], residual.start[table + 1]):
        variable = residual.variable[slot]
        if is_fixed(residual, variable):
            continue
        cell = _cell(residual, slot, row)
        if cell == STAR:
            return _NONE
        rank = residual.note[residual.first[variable] + cell]
        combination = combination * residual.size[variable] + rank
    return combination


@kernel
def _reduce_sum(residual: Residual, constraint: int) -> bool:
    """Bounds reasoning on `literal <=> low <= sum <= high`, where the sum can still be from `least` to `most`.

    If those two ranges are disjoint, or the second lies within the first, that decides the literal. Otherwise a true
    literal keeps the sum within its bounds. A false one keeps it outside, once only one side is within reach.
    """
    low = residual.low[constraint]
    high = residual.high[constraint]
    literal = residual.literal[constraint]
    least, most = _sum_range(residual, constraint)
    if most < low or least > high:
        settle(residual, constraint)
        return make_true(residual, literal ^ 1)
    if low <= least and most <= high:
        settle(residual, constraint)
        return make_true(residual, literal)
    if is_true(residual, literal):
        return _keep_sum_within(residual, constraint, low, high, least, most)
    if is_false(residual, literal):
        if low <= least:
            return _keep_sum_within(residual, constraint, high + 1, most, least, most)
        if most <= high:
            return _keep_sum_within(residual, constraint, least, low - 1, least, most)
    return True


@kernel
def _sum_range(residual: Residual, constraint: int) -> tuple[int, int]:
    """The variable of the literal has a slot too, in which each weight is 0."""
    least = 0
    most = 0
    for slot in range(residual.start[constraint], residual.start[constraint + 1]):
        lightest, heaviest = _weight_range(residual, slot)
        least += lightest
        most += heaviest
    return least, most


@kernel
def _weight_range(residual: Residual, slot: int) -> tuple[int, int]:
    """The least and the greatest that the slot's variable can still add. No weight is negative."""
    variable = residual.variable[slot]
    if is_fixed(residual, variable):
        weight = number_taken(residual, slot)
        return weight, weight
    first = residual.first[variable]
    stop = residual.first[variable + 1]
    residual.work += stop - first
    lightest = UNBOUNDED
    heaviest = 0
    for value in range(first, stop):
        if residual.present[value]:
            weight = number_of(residual, slot, value)
            lightest = min(lightest, weight)
            heaviest = max(heaviest, weight)
    return lightest, heaviest


@kernel
def _keep_sum_within(residual: Residual, constraint: int, low: int, high: int, least: int, most: int) -> bool:
    """A value goes if the sum stays below `low` with the heaviest of the rest, or passes `high` with the lightest."""
    for slot in range(residual.start[constraint], residual.start[constraint + 1]):
        variable = residual.variable[slot]
        if is_fixed(residual, variable):
            continue
        lightest, heaviest = _weight_range(residual, slot)
        least_allowed = low - (most - heaviest)
        most_allowed = high - (least - lightest)
        size_before = residual.size[variable]
        for value in range(residual.first[variable], residual.first[variable + 1]):
            weight = number_of(residual, slot, value)
            if residual.present[value] and not least_allowed <= weight <= most_allowed:
                remove(residual, value)
        if residual.size[variable] < size_before and not notify_change(residual, variable):
            return False
    return True


@kernel
def _reduce_distinct(residual: Residual, constraint: int) -> bool:
    """Forward checking: the keys of the fixed variables must differ, and no open variable may have one of them.

    The constraint is settled once no two open variables can have the same key.
    """
    # A key is marked `taken` if a fixed variable has it. It is `wanted` if an open one may, whose slot is in `note`.
    residual.clock += 2
    taken = residual.clock - 1
    wanted = residual.clock
    if not _mark_fixed_keys(residual, constraint, taken):
        return False
    may_clash = False
    for slot in range(residual.start[constraint], residual.start[constraint + 1]):
        variable = residual.variable[slot]
        if is_fixed(residual, variable):
            continue
        size_before = residual.size[variable]
        if _filter_keys(residual, slot, taken, wanted):
            may_clash = True
        if residual.size[variable] < size_before and not notify_change(residual, variable):
            return False
    if not may_clash:
        settle(residual, constraint)
    return True


@kernel
def _mark_fixed_keys(residual: Residual, constraint: int, taken: int) -> bool:
    """False if two of them are equal."""
    for slot in range(residual.start[constraint], residual.start[constraint + 1]):
        if is_fixed(residual, residual.variable[slot]):
            key = number_taken(residual, slot)
            if residual.mark[key] == taken:
                return False
            residual.mark[key] = taken
    return True


@kernel
def _filter_keys(residual: Residual, slot: int, taken: int, wanted: int) -> bool:
    """Remove the values whose key is `taken`, and mark the other keys `wanted`. True if another slot wants one too."""
    variable = residual.variable[slot]
    first = residual.first[variable]
    stop = residual.first[variable + 1]
    residual.work += stop - first
    is_contested = False
    for value in range(first, stop):
        if not residual.present[value]:
            continue
        key = number_of(residual, slot, value)
        if residual.mark[key] == taken:
            remove(residual, value)
            continue
        if residual.mark[key] == wanted and residual.note[key] != slot:
            is_contested = True
        residual.mark[key] = wanted
        residual.note[key] = slot
    return is_contested
