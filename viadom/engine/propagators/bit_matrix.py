"""Binary tables as bit matrices, revised a word at a time (Lecoutre and Vion, 2008).

Rule: (x, y) is a row of the table. Each value a of x has a bit set of the values of y that it allows, and

    D(y) := D(y) & the union of allowed(a) over all a in D(x),

and the same with x and y exchanged. This is arc consistency.

Revising y and then x reaches a fixpoint: a value of x that goes had no partner left, so it supported nothing. For the
same reason, only y has to be revised after x has changed. That is so cheap that it is done at once, and not from the
queue. The propagator keeps no state, so backtracking has nothing to restore.

A slot is a (propagator, variable) pair. A matrix has two, which are numbered one after the other. Values are numbered
across all variables, and a value's offset is its place among those of its own. Bit i of a bit set stands for offset i.

Repair asks whether its candidate, an assignment of present values, satisfies the table. Failed value consistency (FVC)
asks for a present value that clashes with one that the search has refuted.
"""

from itertools import compress

import numpy as np
from numpy.typing import NDArray

from viadom.engine.arrays import filled, offsets_within, words_for, zeros
from viadom.engine.candidate import candidate
from viadom.engine.domains import present_places, remove_bits
from viadom.engine.heuristics import choose_value
from viadom.engine.options import Options
from viadom.engine.propagators.compact_table import table_clashes
from viadom.engine.slots import Kind, Slots
from viadom.engine.state import NO_CONFLICT, NONE, State
from viadom.flat import STAR, Table
from viadom.models.index import Indices, starts
from viadom.runtime.kernels import kernel, lowest_bit, one_bit
from viadom.runtime.structs import Ints, Struct

#: A table is dense if its matrix has at most this many cells for each row of the table.
_DENSE_CELLS_PER_ROW = 16
#: A sparse binary table is a matrix only up to this many cells. Beyond, Compact-Table does less work.
_SPARSE_MATRIX_CELLS = 1 << 14


class Matrices(Struct):
    """Each slot has a matrix with one row for each of its values. These are not the rows of the table."""

    #: The row of a slot's value begins at `rows_at[slot] + value * n`, if the other variable's domain fills n words.
    rows_at: Ints
    #: A row is allowed(a): the bit set of the other variable's values that go with this one.
    rows: Ints


def _suits(table: Table, sizes: list[int], options: Options) -> bool:
    """A binary table with no star, which stands for any value, unless it is large and sparse."""
    if len(table.scope) != 2 or not options.matrices:
        return False
    x, y = table.scope
    row_count = table.cells.shape[1]
    most_cells = max(_SPARSE_MATRIX_CELLS, _DENSE_CELLS_PER_ROW * row_count)
    return sizes[x] * sizes[y] <= most_cells and table.cells.min() != STAR


def _is_exact(table: Table) -> bool:
    """Always: a value stays just if some present value of the other variable allows it."""
    return True


@kernel
def _filter_matrix(state: State, matrices: Matrices, matrix: int) -> bool:
    """The first run, which revises both variables. False after a wipe-out."""
    slot = state.propagators.start[matrix]
    return _revise(state, matrices, slot, slot + 1) and _revise(state, matrices, slot + 1, slot)


@kernel
def _react(state: State, matrices: Matrices, matrix: int, variable: int) -> bool:
    """This variable has lost values, so revise the other."""
    first_slot = state.propagators.start[matrix]
    slot = first_slot if state.propagators.variable[first_slot] == variable else first_slot + 1
    return _revise(state, matrices, slot, _other_slot(state, matrix, slot))


@kernel
def _other_slot(state: State, matrix: int, slot: int) -> int:
    first_slot = state.propagators.start[matrix]
    return first_slot + 1 if slot == first_slot else first_slot


@kernel
def _revise(state: State, matrices: Matrices, slot: int, revised_slot: int) -> bool:
    """Remove the values of `revised_slot` that no present value of `slot` allows. False after a wipe-out."""
    domains = state.domains
    variable = state.propagators.variable[slot]
    revised = state.propagators.variable[revised_slot]
    first_word = domains.bits_start[revised]
    word_count = domains.bits_start[revised + 1] - first_word
    state.work += word_count * domains.size[variable]
    for word in range(word_count):
        unsupported = domains.bits[first_word + word]
        word_at = matrices.rows_at[slot] + word
        for place in present_places(domains, variable):
            value = domains.dense[place]
            unsupported &= ~matrices.rows[word_at + value * word_count]
            if not unsupported:
                break
        if unsupported and not remove_bits(domains, revised, word, unsupported):
            return False
    return True


@kernel
def _allowed_word(state: State, matrices: Matrices, slot: int, value: int, partner: int, word: int) -> int:
    """One word of the values of the variable `partner` that go with this value of `slot`."""
    word_count = state.domains.bits_start[partner + 1] - state.domains.bits_start[partner]
    return matrices.rows[matrices.rows_at[slot] + value * word_count + word]


@kernel
def _mend_matrix(state: State, matrices: Matrices, matrix: int, smallest: int) -> int:
    """For repair: `NONE` if the candidate's two values go together, or else a value of the open variable `smallest`."""
    slot = state.propagators.start[matrix]
    value = candidate(state, state.propagators.variable[slot])
    partner = state.propagators.variable[slot + 1]
    offset = candidate(state, partner) - state.domains.first[partner]
    if _allowed_word(state, matrices, slot, value, partner, offset >> 6) & one_bit(offset):
        return NONE
    if state.repair.is_patching:
        return _partner_of_candidate(state, matrices, slot + 1 if smallest != partner else slot, smallest)
    return choose_value(state, smallest)


@kernel
def _partner_of_candidate(state: State, matrices: Matrices, slot: int, partner: int) -> int:
    """A present value of `partner` that goes with the candidate's value for `slot`. Propagation has left one."""
    domains = state.domains
    value = candidate(state, state.propagators.variable[slot])
    word = -1
    allowed = 0
    while not allowed:
        word += 1
        present = domains.bits[domains.bits_start[partner] + word]
        allowed = present & _allowed_word(state, matrices, slot, value, partner, word)
    return domains.first[partner] + 64 * word + lowest_bit(allowed)


@kernel
def _matrix_conflict(state: State, matrices: Matrices, matrix: int, slot: int, value: int) -> int:
    """For FVC: find a present value of the other variable that the failed `value` does not allow.

    It is left in `state.failed.conflict`, and the result is the number of values there, or `NO_CONFLICT`.
    """
    domains = state.domains
    partner = state.propagators.variable[_other_slot(state, matrix, slot)]
    first_word = domains.bits_start[partner]
    for word in range(domains.bits_start[partner + 1] - first_word):
        allowed = _allowed_word(state, matrices, slot, value, partner, word)
        clashing = domains.bits[first_word + word] & ~allowed
        if clashing:
            state.failed.conflict[0] = domains.first[partner] + 64 * word + lowest_bit(clashing)
            return 1
    return NO_CONFLICT


def _lay_out(slots: Slots, numbers: Indices, tables: list[Table]) -> Matrices:
    """Build the arrays for the propagators with these `numbers`, one for each of the `tables`.

    Of several equal tables, only the first, their original, has matrices built. The others point at those.
    """
    original = slots.originals(numbers, tables)[numbers]
    is_original = original == numbers
    built = slots.of(numbers[is_original])
    sizes = slots.size[built]
    rows, start = _bit_matrices([table.cells for table in compress(tables, is_original)], sizes)
    rows_at = zeros(slots.slot_count)
    rows_at[built] = start
    slots.wakes_at[built] = _most_conflicts(rows, start, sizes)

    own = slots.of(numbers)
    shared = slots.of(original)
    slots.wakes_at[own] = slots.wakes_at[shared]
    # Values are numbered across all variables, so each slot's offset takes off its variable's first value.
    row_words = words_for(_of_other_column(slots.size[own]))
    rows_at[own] = rows_at[shared] - slots.first[own] * row_words
    return Matrices(rows_at=rows_at, rows=rows)


def _of_other_column(entries: Indices) -> Indices:
    """For each column, the entry of its table's other column. The two are neighbours, so this swaps each pair."""
    return entries.reshape(-1, 2)[:, ::-1].ravel()


def _bit_matrices(tables: list[NDArray[np.int32]], sizes: Indices) -> tuple[Indices, Indices]:
    """For each column of the binary `tables`, whose domains have the `sizes`, a matrix with a row for each value.

    Returns all rows, and where each column's begin.
    """
    row_words = words_for(_of_other_column(sizes))
    start = starts(sizes * row_words)
    cells = np.concatenate(tables, axis=1, dtype=np.int64)
    first_column = np.repeat(np.arange(0, len(sizes), 2), [table.shape[1] for table in tables])
    column = np.stack([first_column, first_column + 1])
    # Each cell sets, in the row of its own value, the bit of the value beside it.
    row_start = start[column] + cells * row_words[column]
    bit_places = 64 * row_start + cells[::-1]
    rows = filled(start[-1], bit_places.ravel())
    return rows, start[:-1]


def _most_conflicts(rows: Indices, start: Indices, sizes: Indices) -> Indices:
    """For each column, how many of its values one value of the other column can be at odds with.

    While its domain is larger than that, each value of the other column still has a partner in it. So this is the
    slot's `wakes_at`: the largest size of its domain at which a removal calls the propagator.
    """
    other_size = _of_other_column(sizes)
    column = np.repeat(np.arange(len(sizes)), sizes)
    row_start = start[column] + offsets_within(sizes) * words_for(other_size)[column]
    supports = np.add.reduceat(np.bitwise_count(rows.view(np.uint64)), row_start, dtype=np.int64)
    # A value with no support goes in the first run, so it does not count.
    conflicts = np.where(supports > 0, other_size[column] - supports, 0)
    most = zeros(len(sizes))
    np.maximum.at(most, column, conflicts)
    return _of_other_column(most)


KIND = Kind(
    primitive=Table,
    suits=_suits,
    is_exact=_is_exact,
    arrays=Matrices,
    lay_out=_lay_out,
    filter=_filter_matrix,
    react=_react,
    mend=_mend_matrix,
    conflict=_matrix_conflict,
    clashes=table_clashes,
)
