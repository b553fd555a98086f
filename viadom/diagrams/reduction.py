"""Each kind of constraint removes the values that it rules out, and notices when it can no longer be broken.

Each function returns False if its constraint cannot hold. It may remove less than it could, but it settles or
fails once all its variables are fixed.
"""

from viadom.diagrams.residual import (
    CLAUSE,
    COSTS,
    DISTINCT,
    SUM,
    TABLE,
    Residual,
    changed,
    dequeue,
    is_true,
    make_true,
    remove,
    set_left,
    settle,
)
from viadom.flat.forms import UNBOUNDED
from viadom.models.constraints import STAR
from viadom.runtime.kernels import kernel


@kernel
def propagate(residual: Residual) -> bool:
    holds = True
    while residual.queued:
        constraint = dequeue(residual)
        if holds and residual.left[constraint]:
            residual.work += residual.start[constraint + 1] - residual.start[constraint]
            holds = _reduce(residual, constraint)
    return holds


@kernel
def _reduce(residual: Residual, constraint: int) -> bool:
    kind = residual.kind[constraint]
    if kind == CLAUSE:
        return _clause(residual, constraint)
    if kind == TABLE:
        return _table(residual, constraint)
    if kind == COSTS:
        return _costs(residual, constraint)
    if kind == SUM:
        return _sum(residual, constraint)
    return kind == DISTINCT and _distinct(residual, constraint)


@kernel
def _clause(residual: Residual, clause: int) -> bool:
    possible, last = 0, 0
    for slot in range(residual.start[clause], residual.start[clause + 1]):
        literal = residual.data[slot]
        if is_true(residual, literal):
            return settle(residual, clause)
        if not is_true(residual, literal ^ 1):
            possible, last = possible + 1, literal
    return possible > 1 or (possible == 1 and settle(residual, clause) and make_true(residual, last))


@kernel
def _table(residual: Residual, table: int) -> bool:
    """Simple tabular reduction (Ullmann, 2007)."""
    if not _keep_valid_rows(residual, table):
        return False
    open_count, combinations = 0, 1
    for slot in range(residual.start[table], residual.start[table + 1]):
        variable = residual.variable[slot]
        if residual.size[variable] > 1:
            _keep_supported_values(residual, table, slot)
            open_count += residual.size[variable] > 1
            combinations = min(combinations * residual.size[variable], residual.left[table] + 1)
    # Its own removals make none of its rows invalid.
    residual.reduced_at[table] = residual.clock
    if (
        open_count <= 1
        or _row_for_all(residual, table) >= 0
        or (combinations <= residual.left[table] and _combinations(residual, table) == combinations)
    ):
        settle(residual, table)
    return True


@kernel
def _costs(residual: Residual, table: int) -> bool:
    if not _keep_valid_rows(residual, table):
        residual.charge += residual.low[table]
        return True
    row = _row_for_all(residual, table)
    if row >= 0:
        residual.charge += residual.numbers[residual.high[table] + row]
        settle(residual, table)
    return True


@kernel
def _keep_valid_rows(residual: Residual, table: int) -> int:
    rows, start = residual.rows, residual.row_start[table]
    stop = start + residual.left[table]
    for slot in range(residual.start[table], residual.start[table + 1]):
        variable = residual.variable[slot]
        if residual.changed_at[variable] > residual.reduced_at[table]:
            column, first, kept = residual.data[slot], residual.first[variable], start
            for place in range(start, stop):
                cell = residual.cells[column + rows[place]]
                if cell == STAR or residual.present[first + cell]:
                    rows[place], rows[kept] = rows[kept], rows[place]
                    kept += 1
            residual.work += stop - start
            stop = kept
    residual.reduced_at[table] = residual.clock
    if stop - start < residual.left[table]:
        set_left(residual, table, stop - start)
    return stop - start


@kernel
def _keep_supported_values(residual: Residual, table: int, slot: int) -> None:
    variable, column, start = residual.variable[slot], residual.data[slot], residual.row_start[table]
    unsupported, residual.clock = residual.size[variable], residual.clock + 1
    for place in range(start, start + residual.left[table]):
        cell = residual.cells[column + residual.rows[place]]
        if cell == STAR:
            return
        if residual.mark[cell] != residual.clock:
            residual.mark[cell], unsupported = residual.clock, unsupported - 1
            if not unsupported:
                return
    first = residual.first[variable]
    for value in range(first, residual.first[variable + 1]):
        if residual.present[value] and residual.mark[value - first] != residual.clock:
            remove(residual, value)
    changed(residual, variable)


@kernel
def _row_for_all(residual: Residual, table: int) -> int:
    """A valid row that fits whatever the open variables take, or -1."""
    start, stop = residual.start[table], residual.start[table + 1]
    places = residual.left[table] if residual.literal[table] else 1
    for place in range(residual.row_start[table], residual.row_start[table] + places):
        row, slot = residual.rows[place], start
        while slot < stop and (
            residual.size[residual.variable[slot]] == 1 or residual.cells[residual.data[slot] + row] == STAR
        ):
            slot += 1
        if slot == stop:
            return row
    return -1


@kernel
def _combinations(residual: Residual, table: int) -> int:
    """How many different combinations the valid rows without a star have. There are few enough to mark."""
    slots, found = range(residual.start[table], residual.start[table + 1]), 0
    for slot in slots:
        rank, variable = 0, residual.variable[slot]
        if residual.size[variable] > 1:
            for value in range(residual.first[variable], residual.first[variable + 1]):
                residual.note[value] = rank
                rank += residual.present[value]
    residual.clock += 1
    for place in range(residual.row_start[table], residual.row_start[table] + residual.left[table]):
        number = 0
        for slot in slots:
            variable, cell = (
                residual.variable[slot],
                residual.cells[residual.data[slot] + residual.rows[place]],
            )
            if residual.size[variable] > 1 and number >= 0:
                rank = residual.note[residual.first[variable] + max(cell, 0)]
                number = -1 if cell == STAR else number * residual.size[variable] + rank
        if number >= 0 and residual.mark[number] != residual.clock:
            residual.mark[number], found = residual.clock, found + 1
    return found


@kernel
def _sum(residual: Residual, total: int) -> bool:
    """By its bounds. The variable of its literal has a slot too, with no weight."""
    low, high, literal = residual.low[total], residual.high[total], residual.literal[total]
    least = most = 0
    for slot in range(residual.start[total], residual.start[total + 1]):
        lightest, heaviest = _weights(residual, slot)
        least, most = least + lightest, most + heaviest
    if most < low or least > high:
        return settle(residual, total) and make_true(residual, literal ^ 1)
    if low <= least and most <= high:
        return settle(residual, total) and make_true(residual, literal)
    if is_true(residual, literal ^ 1) and (low <= least or most <= high):
        low, high = (high + 1, most) if low <= least else (least, low - 1)
    elif not is_true(residual, literal):
        return True
    for slot in range(residual.start[total], residual.start[total + 1]):
        variable = residual.variable[slot]
        size = residual.size[variable]
        if size > 1:
            (lightest, heaviest), first = _weights(residual, slot), residual.first[variable]
            for value in range(first, residual.first[variable + 1]):
                weight = residual.numbers[residual.data[slot] + value - first]
                if residual.present[value] and not low - most + heaviest <= weight <= high - least + lightest:
                    remove(residual, value)
            if residual.size[variable] < size and not changed(residual, variable):
                return False
    return True


@kernel
def _weights(residual: Residual, slot: int) -> tuple[int, int]:
    """The least and the greatest that the slot's variable can still add."""
    variable, lightest, heaviest = residual.variable[slot], UNBOUNDED, 0
    if residual.size[variable] == 1:
        return number_taken(residual, slot), number_taken(residual, slot)
    first, stop = residual.first[variable], residual.first[variable + 1]
    residual.work += stop - first
    for value in range(first, stop):
        if residual.present[value]:
            weight = residual.numbers[residual.data[slot] + value - first]
            lightest, heaviest = min(lightest, weight), max(heaviest, weight)
    return lightest, heaviest


@kernel
def number_taken(residual: Residual, slot: int) -> int:
    """The weight or the key of the value of a fixed variable."""
    variable = residual.variable[slot]
    return residual.numbers[residual.data[slot] + residual.taken[variable] - residual.first[variable]]


@kernel
def _distinct(residual: Residual, constraint: int) -> bool:
    """The keys of the fixed variables are taken from the others. `note` says which slot has a key."""
    slots, may_clash = range(residual.start[constraint], residual.start[constraint + 1]), False
    residual.clock += 2
    taken, wanted = residual.clock - 1, residual.clock
    for slot in slots:
        if residual.size[residual.variable[slot]] == 1:
            key = number_taken(residual, slot)
            if residual.mark[key] == taken:
                return False
            residual.mark[key] = taken
    for slot in slots:
        variable = residual.variable[slot]
        size = residual.size[variable]
        if size > 1:
            first = residual.first[variable]
            residual.work += residual.first[variable + 1] - first
            for value in range(first, residual.first[variable + 1]):
                key = residual.numbers[residual.data[slot] + value - first]
                if residual.present[value] and residual.mark[key] == taken:
                    remove(residual, value)
                elif residual.present[value]:
                    may_clash |= residual.mark[key] == wanted and residual.note[key] != slot
                    residual.mark[key], residual.note[key] = wanted, slot
            if residual.size[variable] < size and not changed(residual, variable):
                return False
    return may_clash or settle(residual, constraint)
