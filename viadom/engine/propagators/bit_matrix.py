"""Binary tables as bit matrices, revised a word at a time (Lecoutre and Vion, 2008). They keep no state."""

from itertools import compress

import numpy as np
from numpy.typing import NDArray

from viadom.engine.arrays import filled, words_for, zeros
from viadom.engine.domains import candidate, remove_bits
from viadom.engine.heuristics import choose_value
from viadom.engine.options import Options
from viadom.engine.propagators.compact_table import table_clashes
from viadom.engine.slots import Kind, Slots
from viadom.engine.state import NO_CONFLICT, NONE, Engine
from viadom.flat import STAR, Table
from viadom.models.index import Indices, ranges, starts
from viadom.runtime.kernels import kernel, lowest_bit, one_bit
from viadom.runtime.structs import Ints, Struct

#: A sparse binary table is a matrix only up to this many cells. Beyond, Compact-Table does less work.
_SPARSE_MATRIX_CELLS = 1 << 14


class Matrices(Struct):
    """What a slot's value allows the other variable is the bit set at `rows_at[slot] + value * its words`."""

    rows_at: Ints
    rows: Ints


def _suits(table: Table, sizes: list[int], options: Options) -> bool:
    if len(table.scope) != 2 or not options.matrices:
        return False
    cells = sizes[table.scope[0]] * sizes[table.scope[1]]
    return cells <= max(_SPARSE_MATRIX_CELLS, 16 * table.cells.shape[1]) and table.cells.min() != STAR


def _lay_out(slots: Slots, numbers: Indices, members: list[Table]) -> Matrices:
    own, original, rows_at = (
        slots.of(numbers),
        slots.originals(numbers, members)[numbers],
        zeros(len(slots.size)),
    )
    distinct = slots.of(numbers[original == numbers])
    tables = [table.cells for table in compress(members, original == numbers)]
    rows, rows_at[distinct], slots.wakes_at[distinct] = _bit_matrices(tables, slots.size[distinct])
    slots.wakes_at[own] = slots.wakes_at[slots.of(original)]
    words = words_for(slots.size[own.reshape(-1, 2)[:, ::-1].ravel()])
    rows_at[own] = rows_at[slots.of(original)] - slots.first[own] * words
    return Matrices(rows_at=rows_at, rows=rows)


def _bit_matrices(tables: list[NDArray[np.int32]], sizes: Indices) -> tuple[Indices, Indices, Indices]:
    """For each column of the binary `tables`, whose domains have the `sizes`, a matrix with a row for each value.

    Returns all rows, where each column's begin, and how many of its values one value of the other can
    be at odds with. While it has more than that, it supports every value that anything supports.
    """
    other = np.arange(len(sizes)) ^ 1
    words = words_for(sizes[other])
    start = starts(sizes * words)
    cells = np.concatenate([np.zeros((2, 0), np.int64), *tables], axis=1)
    column = np.repeat(np.arange(0, len(sizes), 2), [table.shape[1] for table in tables]) + np.array(
        [[0], [1]]
    )
    rows = filled(start[-1], (64 * (start[column] + cells * words[column]) + cells[::-1]).ravel())
    column = np.repeat(np.arange(len(sizes)), sizes)
    supports = np.add.reduceat(
        np.bitwise_count(rows.view(np.uint64)),
        start[column] + ranges(0 * sizes, sizes) * words[column],
        dtype=np.int64,
    )
    conflicts = np.zeros(len(sizes), np.int64)
    np.maximum.at(conflicts, other[column], np.where(supports, sizes[other[column]] - supports, 0))
    return rows, start[:-1], conflicts


@kernel
def revise(engine: Engine, matrices: Matrices, slot: int, other: int) -> bool:
    """Remove the values of the slot `other` that no value of `slot` allows."""
    domains = engine.domains
    variable, revised = engine.propagators.variable[slot], engine.propagators.variable[other]
    first, bits = domains.first[variable], domains.bits_start[revised]
    words = domains.bits_start[revised + 1] - bits
    engine.work += words * domains.size[variable]
    for word in range(words):
        unsupported, rows = domains.bits[bits + word], matrices.rows_at[slot] + word
        for place in range(first, first + domains.size[variable]):
            unsupported &= ~matrices.rows[rows + domains.dense[place] * words]
            if not unsupported:
                break
        if unsupported and not remove_bits(domains, revised, word, unsupported):
            return False
    return True


@kernel
def allowed_word(engine: Engine, matrices: Matrices, slot: int, value: int, partner: int, word: int) -> int:
    """One word of the values of the variable `partner` that go with this value of `slot`."""
    words = engine.domains.bits_start[partner + 1] - engine.domains.bits_start[partner]
    return matrices.rows[matrices.rows_at[slot] + value * words + word]


@kernel
def _filter_matrix(engine: Engine, matrices: Matrices, matrix: int) -> bool:
    slot = engine.propagators.start[matrix]
    return revise(engine, matrices, slot, slot + 1) and revise(engine, matrices, slot + 1, slot)


@kernel
def _react(engine: Engine, matrices: Matrices, matrix: int, variable: int) -> bool:
    slot = engine.propagators.start[matrix]
    is_second = engine.propagators.variable[slot] != variable
    return revise(engine, matrices, slot + is_second, slot + 1 - is_second)


@kernel
def _mend_matrix(engine: Engine, matrices: Matrices, matrix: int, smallest: int) -> int:
    slot = engine.propagators.start[matrix]
    variable, partner = engine.propagators.variable[slot], engine.propagators.variable[slot + 1]
    offset = candidate(engine, partner) - engine.domains.first[partner]
    allowed = allowed_word(engine, matrices, slot, candidate(engine, variable), partner, offset >> 6)
    return NONE if allowed & one_bit(offset) else choose_value(engine, smallest)


@kernel
def _matrix_conflict(engine: Engine, matrices: Matrices, matrix: int, own: int, value: int) -> int:
    domains, propagators = engine.domains, engine.propagators
    partner = propagators.variable[2 * propagators.start[matrix] + 1 - own]
    bits = domains.bits_start[partner]
    for word in range(domains.bits_start[partner + 1] - bits):
        clashing = domains.bits[bits + word] & ~allowed_word(engine, matrices, own, value, partner, word)
        if clashing:
            engine.failed.conflict[0] = domains.first[partner] + 64 * word + lowest_bit(clashing)
            return 1
    return NO_CONFLICT


KIND = Kind(
    Table,
    Matrices,
    _lay_out,
    _filter_matrix,
    _mend_matrix,
    _matrix_conflict,
    lambda table: True,
    table_clashes,
    _suits,
    _react,
)
