"""Compact-Table (Demeulenaere et al., 2016): the valid rows of a table are a sparse bit set."""

import numpy as np

from viadom.engine.arrays import words_for, zeros
from viadom.engine.domains import candidate, remove, store
from viadom.engine.heuristics import choose_value
from viadom.engine.slots import Clashes, Kind, Slots, is_expandable
from viadom.engine.state import ASSUMED, NO_CONFLICT, NONE, Engine
from viadom.errors import LimitError
from viadom.flat import STAR, Table
from viadom.models.index import Indices, ranges, starts
from viadom.runtime.kernels import entry_point, kernel, one_bit
from viadom.runtime.structs import Flags, Ints, Shorts, Struct

#: How many words may be read in search of a combination that a table does not hold.
_TABLE_EFFORT = 1 << 12
#: Compact-Table needs a bit for each row and value. This is 4 GB.
_MOST_SUPPORT_WORDS = 1 << 29


class Tables(Struct):
    """Compact-Table. A slot's cell holds the size of its domain when the table was last updated."""

    word_count: Ints
    #: The cell that counts a table's non-zero words. The words of its valid rows follow that cell.
    limit_cell: Ints
    #: At the same offsets as those words: their numbers, the non-zero ones first.
    live: Ints
    starred: Flags
    #: The rows that support a slot's value are the words from `supports_at[slot] + value * word_count` on.
    supports_at: Ints
    supports: Ints
    residue: Ints
    mask: Ints
    #: The table being read in, column by column, and for each slot its domain's size and its first word.
    rows: Shorts
    size: Ints
    supports_start: Ints


def _lay_out(slots: Slots, numbers: Indices, members: list[Table]) -> Tables:
    own, original = slots.of(numbers), slots.originals(numbers, members)
    rows, word_count = np.array([table.cells.shape[1] for table in members], np.int64), zeros(slots.count)
    word_count[numbers] = words = words_for(rows)
    slots.ring[numbers] = words > 16
    offsets = starts(slots.size * (word_count * (original == np.arange(slots.count)))[slots.owner])
    if offsets[-1] > _MOST_SUPPORT_WORDS:
        raise LimitError(
            f"The tables need {offsets[-1] >> 27} GB as bit sets. Split the largest into smaller ones."
        )
    # A size that no domain has makes a table look at every variable on its first run.
    slots.cells[own] = slots.size[own] + 1
    start, limit_cell = starts(words + 1), zeros(slots.count)
    cells = np.full(start[-1], -1)
    cells[start[:-1]], cells[start[1:] - 1] = words, np.where(rows % 64, ~(-1 << rows % 64), -1)
    # Along one branch, each change to these cells loses a row or a word.
    limit_cell[numbers] = (base := slots.reserve(cells, changes=rows.sum() + words.sum())) + start[:-1]
    tables = Tables(
        word_count=word_count,
        limit_cell=limit_cell,
        live=np.concatenate([zeros(base), ranges(np.full(len(words), -1), words)]),
        starred=np.zeros(slots.count, np.bool_),
        supports_at=offsets[slots.of(original)] - slots.first * word_count[slots.owner],
        supports=zeros(offsets[-1]),
        residue=zeros(slots.size[own].sum()),
        mask=zeros(words.max(initial=0)),
        rows=np.zeros(0, np.int32),
        size=slots.size,
        supports_start=offsets,
    )
    for number, table in zip(numbers.tolist(), members):
        if original[number] == number:
            tables.rows = table.cells.ravel()
            read_rows(tables, number, slots.start[number], *table.cells.shape)
    tables.starred[:] = tables.starred[original]
    return tables


@entry_point
def read_rows(tables: Tables, table: int, first_slot: int, arity: int, row_count: int) -> None:
    """Turn `tables.rows` into one bit set of supporting rows for each value."""
    words, cell = tables.word_count[table], 0
    for slot in range(first_slot, first_slot + arity):
        base = tables.supports_start[slot]
        for word in range(words):
            stars = np.int64(0)
            for bit in range(min(64, row_count - 64 * word)):
                offset = tables.rows[cell + bit]
                if offset == STAR:
                    stars |= one_bit(bit)
                else:
                    tables.supports[base + offset * words + word] |= one_bit(bit)
            cell += min(64, row_count - 64 * word)
            if stars:
                tables.starred[table] = True
                for other in range(tables.size[slot]):
                    tables.supports[base + other * words + word] |= stars


@kernel
def propagate_table(engine: Engine, tables: Tables, table: int) -> bool:
    propagators, size, cells = engine.propagators, engine.domains.size, engine.trail.cells
    start, stop = propagators.start[table], propagators.start[table + 1]
    changes, changed = 0, NONE
    for slot in range(start, stop):
        if size[propagators.variable[slot]] != cells[slot]:
            changes, changed = changes + 1, slot
            if not _drop_invalid_rows(engine, tables, table, slot):
                return False
    for slot in range(start, stop):
        variable = propagators.variable[slot]
        # Removing a variable's values cannot cost its other values their supports.
        if size[variable] > 1 and (changes > 1 or slot != changed):
            _drop_unsupported_values(engine, tables, table, slot)
        if size[variable] != cells[slot]:
            store(engine.trail, slot, size[variable])
    return True


@kernel
def _drop_invalid_rows(engine: Engine, tables: Tables, table: int, slot: int) -> bool:
    domains, cells = engine.domains, engine.trail.cells
    variable = engine.propagators.variable[slot]
    first, size = domains.first[variable], domains.size[variable]
    previous = min(cells[slot], domains.first[variable + 1] - first)
    if previous == size:
        return True
    # Go by the removed values or by the remaining ones, whichever are fewer. A starred row outlives a removal.
    by_removed = previous - size < size and not tables.starred[table]
    start, stop = (first + size, first + previous) if by_removed else (first, first + size)
    words = tables.limit_cell[table] + 1
    limit = cells[words - 1]
    for place in range(start, stop):
        supports = tables.supports_at[slot] + domains.dense[place] * tables.word_count[table]
        if place == start:
            for rank in range(limit):
                tables.mask[rank] = tables.supports[supports + tables.live[words + rank]]
        else:
            for rank in range(limit):
                tables.mask[rank] |= tables.supports[supports + tables.live[words + rank]]
    engine.work += limit * (stop - start)
    for rank in range(limit - 1, -1, -1):
        word = tables.live[words + rank]
        kept = cells[words + word] & (~tables.mask[rank] if by_removed else tables.mask[rank])
        if kept != cells[words + word]:
            store(engine.trail, words + word, kept)
            if kept == 0:
                limit -= 1
                tables.live[words + rank] = tables.live[words + limit]
                tables.live[words + limit] = word
    if limit != cells[words - 1]:
        store(engine.trail, words - 1, limit)
    return limit > 0


@kernel
def _drop_unsupported_values(engine: Engine, tables: Tables, table: int, slot: int) -> None:
    """Some row is valid, so some value stays."""
    domains, cells = engine.domains, engine.trail.cells
    variable, data = engine.propagators.variable[slot], engine.propagators.data[slot]
    first, words = domains.first[variable], tables.limit_cell[table] + 1
    limit, work = cells[words - 1], domains.size[variable]
    for place in range(first + domains.size[variable] - 1, first - 1, -1):
        value = domains.dense[place]
        supports = tables.supports_at[slot] + value * tables.word_count[table]
        # A support is rarely lost, so look first where the last one was found.
        word = tables.residue[data + value]
        if cells[words + word] & tables.supports[supports + word]:
            continue
        work += limit
        for rank in range(limit):
            word = tables.live[words + rank]
            if cells[words + word] & tables.supports[supports + word]:
                tables.residue[data + value] = word
                break
        else:
            remove(domains, value)
    engine.work += work


@kernel
def _mend_table(engine: Engine, tables: Tables, table: int, smallest: int) -> int:
    propagators, cells = engine.propagators, engine.trail.cells
    words = tables.limit_cell[table] + 1
    for rank in range(cells[words - 1]):
        word = tables.live[words + rank]
        rows = cells[words + word]
        for slot in range(propagators.start[table], propagators.start[table + 1]):
            value = candidate(engine, propagators.variable[slot])
            rows &= tables.supports[tables.supports_at[slot] + value * tables.word_count[table] + word]
            if rows == 0:
                break
        if rows:
            return NONE
    return choose_value(engine, smallest)


@kernel
def _table_conflict(engine: Engine, tables: Tables, table: int, own: int, value: int) -> int:
    """Count through the combinations of the other variables until one is not a row."""
    domains, propagators = engine.domains, engine.propagators
    start, arity = propagators.start[table], propagators.start[table + 1] - propagators.start[table]
    words, combination = tables.word_count[table], engine.failed.conflict
    for column in range(arity):
        combination[column] = domains.dense[domains.first[propagators.variable[start + column]]]
    combination[own - start] = value
    for _ in range(_TABLE_EFFORT // words):
        engine.work += words
        rows = 0
        for word in range(words):
            rows = -1
            for column in range(arity):
                rows &= tables.supports[
                    tables.supports_at[start + column] + combination[column] * words + word
                ]
            if rows:
                break
        if not rows:
            combination[own - start] = combination[arity - 1]
            return arity - 1
        if not _next_combination(engine, arity, own - start):
            return NO_CONFLICT
    return ASSUMED


@kernel
def _next_combination(engine: Engine, arity: int, skipped: int) -> bool:
    domains, combination = engine.domains, engine.failed.conflict
    for column in range(arity):
        if column != skipped:
            variable = domains.owner[combination[column]]
            place = domains.position[combination[column]] + 1
            if place < domains.first[variable] + domains.size[variable]:
                combination[column] = domains.dense[place]
                return True
            combination[column] = domains.dense[domains.first[variable]]
    return False


def table_clashes(table: Table, sizes: Indices) -> Clashes:
    if is_expandable(table.scope, sizes):
        clashes = np.ones(sizes[list(table.scope)], np.bool_)
        for row in table.cells.T.tolist():
            clashes[tuple(slice(None) if cell == STAR else cell for cell in row)] = False
        return [(table.scope, clashes)]
    return None


KIND = Kind(
    Table, Tables, _lay_out, propagate_table, _mend_table, _table_conflict, lambda table: True, table_clashes
)
