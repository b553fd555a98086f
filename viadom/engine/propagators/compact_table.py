"""Compact-Table (Demeulenaere et al., 2016): the valid rows of a table are a sparse bit set.

Rule: the variables take one of the rows. A star in a row stands for any value, and a row is valid while all its values
are present. Let supports(x, a) be the bit set of the rows that have a, or a star, for x.

    1. valid := valid & the union of supports(x, a) over all a in D(x), for each x that has changed.
    2. Remove each value a of each x for which valid & supports(x, a) is empty.

This is GAC. One pass reaches a fixpoint, because a value that step 2 removes is in no valid row, so no row turns
invalid through it.

A slot is a (propagator, variable) pair. All that changes lies in the cells of the trail, which backtracking restores:
the words of `valid`, the number of those that are not zero, which is called the limit, and in `cells[slot]` the size
that the slot's domain had when the table was last updated. Values are numbered across all variables.

Repair asks whether its candidate, an assignment of present values, is a row. Failed value consistency (FVC) asks for
present values that form no row with one that the search has refuted, and its arc form (AFVC) for all such pairs.
"""

import numpy as np

from viadom.engine.arrays import words_for, zeros
from viadom.engine.candidate import candidate
from viadom.engine.domains import any_value, present_places_backwards, remove
from viadom.engine.heuristics import choose_value
from viadom.engine.slots import Clashes, Kind, Slots, is_expandable
from viadom.engine.state import ASSUMED, CHEAP, COSTLY, NO_CONFLICT, NONE, State
from viadom.engine.structure import slots_of
from viadom.engine.trail import store
from viadom.errors import LimitError
from viadom.flat import STAR, Table
from viadom.models.index import Indices, ranges, starts
from viadom.runtime.kernels import entry_point, kernel, one_bit
from viadom.runtime.structs import Flags, Ints, Shorts, Struct

#: How many words may be read in search of a combination that a table does not hold.
_TABLE_EFFORT = 1 << 12
#: Compact-Table needs a bit for each row and value. All tables together may take this many words, which is 4 GB.
_MOST_SUPPORT_WORDS = 1 << 29
#: A table whose rows fill more words than this is costly: it waits until the cheap propagators have run.
_MOST_CHEAP_WORDS = 16
#: A word in which every bit is set.
_ALL_ROWS = -1


class Tables(Struct):
    #: For each table, the words in a set of its rows.
    word_count: Ints
    #: The cell that holds a table's limit. The words of its valid rows follow that cell.
    limit_cell: Ints
    #: The paper's `index`: the numbers of a table's words, the non-zero ones first. A place in that list is a rank.
    #: The list begins at the same offset here as the words do in the trail's cells.
    live: Ints
    #: Whether a table has a star.
    starred: Flags
    #: The rows that support a slot's value are the words from `supports_at[slot] + value * word_count` on.
    supports_at: Ints
    supports: Ints
    #: The word in which a valid row was last found for a slot's value, at `propagators.data[slot] + value`.
    residue: Ints
    #: Scratch space: a union of supports, by rank.
    mask: Ints
    #: Only for `read_rows`: the table being read, column by column. A cell is a value's place in its domain, or `STAR`.
    rows: Shorts
    #: Only for `read_rows`: each slot's declared size, and where its supports begin.
    size: Ints
    supports_start: Ints


def _is_exact(table: Table) -> bool:
    """Always: a value stays just if some row has it and lies within all the domains."""
    return True


@kernel
def propagate_table(state: State, tables: Tables, table: int) -> bool:
    """Step 1 and then step 2. False if no row is left."""
    propagators = state.propagators
    size = state.domains.size
    last_size = state.trail.cells
    changed_count = 0
    last_changed = NONE
    for slot in slots_of(propagators, table):
        if size[propagators.variable[slot]] != last_size[slot]:
            changed_count += 1
            last_changed = slot
            if not _drop_invalid_rows(state, tables, table, slot):
                return False
    for slot in slots_of(propagators, table):
        variable = propagators.variable[slot]
        # Removing a variable's values cannot cost its other values their supports. On the first run, when no value
        # is known to have one, all slots count as changed, and a table has at least two.
        is_only_change = changed_count <= 1 and slot == last_changed
        # Every valid row supports the value of a fixed variable.
        if size[variable] > 1 and not is_only_change:
            _drop_unsupported_values(state, tables, table, slot)
        if size[variable] != last_size[slot]:
            store(state.trail, slot, size[variable])
    return True


@kernel
def _drop_invalid_rows(state: State, tables: Tables, table: int, slot: int) -> bool:
    """Step 1, for one slot. False if no row is left."""
    domains = state.domains
    variable = state.propagators.variable[slot]
    first = domains.first[variable]
    size = domains.size[variable]
    declared_size = domains.first[variable + 1] - first
    # Before the first run, the cell holds more than the declared size.
    last_size = min(state.trail.cells[slot], declared_size)
    if last_size == size:
        return True
    # Go by the removed values or by the remaining ones, whichever are fewer. A row with a star supports a removed
    # value and yet stays valid, so a table with stars must go by the remaining ones.
    by_removed = last_size - size < size and not tables.starred[table]
    if by_removed:
        # In `dense`, the latest removals follow the present values.
        start = first + size
        stop = first + last_size
    else:
        start = first
        stop = first + size
    _collect_supports(state, tables, table, slot, start, stop)
    return _apply_mask(state, tables, table, by_removed)


@kernel
def _collect_supports(state: State, tables: Tables, table: int, slot: int, start: int, stop: int) -> None:
    """Set `mask` to the rows that support any of the values `dense[start:stop]`, in the non-zero words."""
    valid_at = tables.limit_cell[table] + 1
    limit = state.trail.cells[tables.limit_cell[table]]
    for place in range(start, stop):
        first_word = _supports_of(tables, table, slot, state.domains.dense[place])
        # The first value overwrites the mask, which spares a pass to clear it.
        if place == start:
            for rank in range(limit):
                tables.mask[rank] = tables.supports[first_word + tables.live[valid_at + rank]]
        else:
            for rank in range(limit):
                tables.mask[rank] |= tables.supports[first_word + tables.live[valid_at + rank]]
    state.work += limit * (stop - start)


@kernel
def _apply_mask(state: State, tables: Tables, table: int, by_removed: bool) -> bool:
    """Keep the valid rows in `mask` or, if it was collected `by_removed` values, outside it. False if none is left."""
    cells = state.trail.cells
    limit_cell = tables.limit_cell[table]
    valid_at = limit_cell + 1
    limit = cells[limit_cell]
    # Downward, so that a swap moves only a word that has had its turn. The mask is by rank, and is not swapped.
    for rank in range(limit - 1, -1, -1):
        word = tables.live[valid_at + rank]
        allowed = ~tables.mask[rank] if by_removed else tables.mask[rank]
        kept = cells[valid_at + word] & allowed
        if kept != cells[valid_at + word]:
            store(state.trail, valid_at + word, kept)
            if kept == 0:
                # Swap it behind the non-zero words, where restoring the limit finds it again.
                limit -= 1
                tables.live[valid_at + rank] = tables.live[valid_at + limit]
                tables.live[valid_at + limit] = word
    if limit != cells[limit_cell]:
        store(state.trail, limit_cell, limit)
    return limit > 0


@kernel
def _drop_unsupported_values(state: State, tables: Tables, table: int, slot: int) -> None:
    """Step 2, for one slot. Some row is valid, so some value stays."""
    domains = state.domains
    cells = state.trail.cells
    variable = state.propagators.variable[slot]
    data = state.propagators.data[slot]
    valid_at = tables.limit_cell[table] + 1
    limit = cells[tables.limit_cell[table]]
    work = domains.size[variable]
    for place in present_places_backwards(domains, variable):
        value = domains.dense[place]
        first_word = _supports_of(tables, table, slot, value)
        # A support is rarely lost, so look first where the last one was found.
        word = tables.residue[data + value]
        if cells[valid_at + word] & tables.supports[first_word + word]:
            continue
        work += limit
        for rank in range(limit):
            word = tables.live[valid_at + rank]
            if cells[valid_at + word] & tables.supports[first_word + word]:
                tables.residue[data + value] = word
                break
        else:
            remove(domains, value)
    state.work += work


@kernel
def _supports_of(tables: Tables, table: int, slot: int, value: int) -> int:
    """The place in `supports` of the first word of the rows that support this value."""
    return tables.supports_at[slot] + value * tables.word_count[table]


@kernel
def _mend_table(state: State, tables: Tables, table: int, smallest: int) -> int:
    """For repair: `NONE` if the candidate's values are a row, or else a value of an open variable."""
    cells = state.trail.cells
    valid_at = tables.limit_cell[table] + 1
    limit = cells[tables.limit_cell[table]]
    for rank in range(limit):
        word = tables.live[valid_at + rank]
        rows = cells[valid_at + word]
        for slot in slots_of(state.propagators, table):
            value = candidate(state, state.propagators.variable[slot])
            rows &= tables.supports[_supports_of(tables, table, slot, value) + word]
            if rows == 0:
                break
        if rows:
            return NONE
    if state.repair.is_patching:
        return _step_to_a_near_row(state, tables, table)
    return choose_value(state, smallest)


@kernel
def _step_to_a_near_row(state: State, tables: Tables, table: int) -> int:
    """The candidate is no row. Keep as many of its values as some row has, and return that row's value for the next.

    The largest variable is kept first, since its values are the least likely to be in other solutions.
    """
    propagators = state.propagators
    domains = state.domains
    valid_at = tables.limit_cell[table] + 1
    for rank in range(state.trail.cells[tables.limit_cell[table]]):
        tables.mask[rank] = state.trail.cells[valid_at + tables.live[valid_at + rank]]
    largest = propagators.start[table]
    for slot in slots_of(propagators, table):
        if domains.size[propagators.variable[slot]] > domains.size[propagators.variable[largest]]:
            largest = slot
    _narrow_mask(state, tables, table, largest, candidate(state, propagators.variable[largest]))

    slot = propagators.start[table]
    while _narrow_mask(state, tables, table, slot, candidate(state, propagators.variable[slot])):
        slot += 1
    # The rows in the mask are valid, so each has a present value of this variable.
    place = domains.first[propagators.variable[slot]]
    while not _narrow_mask(state, tables, table, slot, domains.dense[place]):
        place += 1
    return domains.dense[place]


@kernel
def _narrow_mask(state: State, tables: Tables, table: int, slot: int, value: int) -> bool:
    """Keep the rows of `mask` that support the value, unless there is none."""
    valid_at = tables.limit_cell[table] + 1
    limit = state.trail.cells[tables.limit_cell[table]]
    first_word = _supports_of(tables, table, slot, value)
    state.work += limit
    common = 0
    for rank in range(limit):
        common |= tables.mask[rank] & tables.supports[first_word + tables.live[valid_at + rank]]
    if common:
        for rank in range(limit):
            tables.mask[rank] &= tables.supports[first_word + tables.live[valid_at + rank]]
    return common != 0


@kernel
def _table_conflict(state: State, tables: Tables, table: int, slot: int, value: int) -> int:
    """For FVC: count through the combinations of the other variables until one is no row with the failed `value`.

    That conflict is left in `state.failed.conflict`, and its size is returned. If there is none, the result is
    `NO_CONFLICT`. If the effort runs out first it is `ASSUMED`, which is safe because FVC then prunes nothing.
    """
    propagators = state.propagators
    first_slot = propagators.start[table]
    arity = propagators.start[table + 1] - first_slot
    own_column = slot - first_slot
    combination = state.failed.conflict
    for column in range(arity):
        combination[column] = any_value(state.domains, propagators.variable[first_slot + column])
    combination[own_column] = value
    for _ in range(_TABLE_EFFORT // tables.word_count[table]):
        state.work += tables.word_count[table]
        if not _is_row(tables, table, first_slot, arity, combination):
            # The conflict is the values of the other variables, in any order, so the last fills the gap.
            combination[own_column] = combination[arity - 1]
            return arity - 1
        if not _next_combination(state, arity, own_column):
            return NO_CONFLICT
    return ASSUMED


@kernel
def _is_row(tables: Tables, table: int, first_slot: int, arity: int, combination: Ints) -> bool:
    """It reads all rows and not only the valid ones, because a failed value is usually absent."""
    for word in range(tables.word_count[table]):
        rows = _ALL_ROWS
        for column in range(arity):
            first_word = _supports_of(tables, table, first_slot + column, combination[column])
            rows &= tables.supports[first_word + word]
        if rows:
            return True
    return False


@kernel
def _next_combination(state: State, arity: int, skipped: int) -> bool:
    """Step on like an odometer, over the present values of each column but one. False after the last."""
    domains = state.domains
    combination = state.failed.conflict
    for column in range(arity):
        if column != skipped:
            variable = domains.owner[combination[column]]
            place = domains.position[combination[column]] + 1
            if place < domains.first[variable] + domains.size[variable]:
                combination[column] = domains.dense[place]
                return True
            combination[column] = any_value(domains, variable)
    return False


def table_clashes(table: Table, sizes: Indices) -> Clashes:
    """For AFVC: the pairs that a binary table does not hold. `None` if it is not binary, or is too large."""
    if not is_expandable(table.scope, sizes):
        return None
    clashes = np.ones(sizes[list(table.scope)], np.bool_)
    for row in table.cells.T.tolist():
        clashes[tuple(slice(None) if cell == STAR else cell for cell in row)] = False
    return [(table.scope, clashes)]


def _lay_out(slots: Slots, numbers: Indices, primitives: list[Table]) -> Tables:
    """Build the arrays for the propagators with these `numbers`, one for each of the `primitives`.

    Of several equal tables, only the first, their original, has supports built. The others point at those.
    """
    own = slots.of(numbers)
    original = slots.originals(numbers, primitives)
    row_counts = np.array([table.cells.shape[1] for table in primitives], np.int64)
    words = words_for(row_counts)
    word_count = zeros(slots.count)
    word_count[numbers] = words
    supports_start = _place_supports(slots, word_count, original)
    slots.cost[numbers] = np.where(words > _MOST_CHEAP_WORDS, COSTLY, CHEAP)
    # A size that no domain has makes a table look at every variable on its first run.
    slots.cells[own] = slots.size[own] + 1
    limit_cell = zeros(slots.count)
    limit_cell[numbers] = _reserve_valid_rows(slots, row_counts)
    # `live` lies parallel to the trail's cells. The -1 before each table's numbers is at the place of its limit.
    word_numbers = ranges(np.full(len(words), -1), words)
    live = np.concatenate([zeros(limit_cell[numbers[0]]), word_numbers])
    # Values are numbered across all variables, so each slot's offset takes off its variable's first value.
    supports_at = supports_start[slots.of(original)] - slots.first * word_count[slots.owner]
    tables = Tables(
        word_count=word_count,
        limit_cell=limit_cell,
        live=live,
        starred=np.zeros(slots.count, np.bool_),
        supports_at=supports_at,
        supports=zeros(supports_start[-1]),
        residue=zeros(slots.size[own].sum()),
        mask=zeros(words.max()),
        rows=np.zeros(0, np.int32),
        size=slots.size,
        supports_start=supports_start,
    )
    for number, table in zip(numbers.tolist(), primitives):
        if original[number] == number:
            arity, row_count = table.cells.shape
            tables.rows = table.cells.ravel()
            read_rows(tables, number, slots.start[number], arity, row_count)
    tables.starred[:] = tables.starred[original]
    return tables


def _place_supports(slots: Slots, word_count: Indices, original: Indices) -> Indices:
    """Where the supports of each slot start. Only those of an original take room."""
    is_original = original == np.arange(slots.count)
    words_of_a_value = np.where(is_original, word_count, 0)[slots.owner]
    start = starts(slots.size * words_of_a_value)
    if start[-1] > _MOST_SUPPORT_WORDS:
        gigabytes = 8 * start[-1] // 2**30
        raise LimitError(f"The tables need {gigabytes} GB as bit sets. Split the largest into smaller ones.")
    return start


def _reserve_valid_rows(slots: Slots, row_counts: Indices) -> Indices:
    """Put each table's limit on the trail, and then its words with all rows valid. Returns the cells of the limits."""
    words = words_for(row_counts)
    start = starts(words + 1)
    cells = np.full(start[-1], _ALL_ROWS)
    cells[start[:-1]] = words
    rows_in_last_word = row_counts % 64
    cells[start[1:] - 1] = np.where(rows_in_last_word > 0, ~(_ALL_ROWS << rows_in_last_word), _ALL_ROWS)
    # Along one branch, each change to these cells loses a row or a word.
    changes = int(row_counts.sum() + words.sum())
    return slots.reserve(cells, changes) + start[:-1]


@entry_point
def read_rows(tables: Tables, table: int, first_slot: int, arity: int, row_count: int) -> None:
    """Turn `tables.rows` into one bit set of supporting rows for each value."""
    word_count = tables.word_count[table]
    for column in range(arity):
        slot = first_slot + column
        for word in range(word_count):
            word_at = tables.supports_start[slot] + word
            first_cell = column * row_count + 64 * word
            stars = np.int64(0)
            for bit in range(min(64, row_count - 64 * word)):
                offset = tables.rows[first_cell + bit]
                if offset == STAR:
                    stars |= one_bit(bit)
                else:
                    tables.supports[word_at + offset * word_count] |= one_bit(bit)
            if stars:
                tables.starred[table] = True
                for offset in range(tables.size[slot]):
                    tables.supports[word_at + offset * word_count] |= stars


KIND = Kind(
    primitive=Table,
    is_exact=_is_exact,
    arrays=Tables,
    lay_out=_lay_out,
    filter=propagate_table,
    mend=_mend_table,
    conflict=_table_conflict,
    clashes=table_clashes,
)
