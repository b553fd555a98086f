"""Compact-Table (Demeulenaere et al., 2016): the valid rows of a table are a sparse bit set."""

import numpy as np

from viadom.models.constraints import STAR
from viadom.oracles.mac.domains import remove, store
from viadom.oracles.mac.state import NONE, Engine
from viadom.runtime.kernels import entry_point, kernel


@entry_point
def read_rows(engine: Engine, table: int, row_count: int) -> None:
    """Turn `tables.rows` into one bit set of supporting rows for each value."""
    tables, propagators, first = engine.tables, engine.propagators, engine.domains.first
    words, cell = tables.word_count[table], 0
    for slot in range(propagators.start[table], propagators.start[table + 1]):
        variable = propagators.variable[slot]
        base = tables.supports_at[slot] + first[variable] * words
        for word in range(words):
            stars = np.int64(0)
            for bit in range(min(64, row_count - 64 * word)):
                offset = tables.rows[cell + bit]
                if offset == STAR:
                    stars |= np.int64(1) << bit
                else:
                    tables.supports[base + offset * words + word] |= np.int64(1) << bit
            cell += min(64, row_count - 64 * word)
            if stars:
                tables.starred[table] = True
                for other in range(first[variable + 1] - first[variable]):
                    tables.supports[base + other * words + word] |= stars


@kernel
def propagate_table(engine: Engine, table: int) -> bool:
    propagators, size, cells = engine.propagators, engine.domains.size, engine.trail.cells
    start, stop = propagators.start[table], propagators.start[table + 1]
    changes, changed = 0, NONE
    for slot in range(start, stop):
        if size[propagators.variable[slot]] != cells[slot]:
            changes, changed = changes + 1, slot
            if not _drop_invalid_rows(engine, table, slot):
                return False
    for slot in range(start, stop):
        variable = propagators.variable[slot]
        # Removing a variable's values cannot cost its other values their supports.
        if size[variable] > 1 and (changes > 1 or slot != changed):
            _drop_unsupported_values(engine, table, slot)
        if size[variable] != cells[slot]:
            store(engine.trail, slot, size[variable])
    return True


@kernel
def _drop_invalid_rows(engine: Engine, table: int, slot: int) -> bool:
    tables, domains, cells = engine.tables, engine.domains, engine.trail.cells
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
def _drop_unsupported_values(engine: Engine, table: int, slot: int) -> None:
    """Some row is valid, so some value stays."""
    tables, domains, cells = engine.tables, engine.domains, engine.trail.cells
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
