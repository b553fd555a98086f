"""The kernels of `local_search.py`. A move brings one missing tuple into one row, which the engine keeps valid."""

from viadom.engine.edits import Edits
from viadom.engine.state import NONE, SOLVED
from viadom.queries.covers.bits import flip, list_members
from viadom.queries.covers.rows import Rows
from viadom.queries.covers.tally import Tally, benefit_of_change, change_row, count_stem
from viadom.queries.covers.tuples import stem_start
from viadom.queries.covers.weights import raise_weight
from viadom.runtime.kernels import as_word, entry_point, kernel, lowest_bit, one_bit
from viadom.runtime.structs import Flags, Ints, Shorts, Struct, per

#: The cost of a row that cannot be changed.
_BARRED = 1 << 60
#: In the cost of a row, a unit of loss counts for this many changed values.
_LOSS_UNIT = 16


class Moves(Struct):
    tally: Tally
    #: The engine's number for each value, and the value for each of the engine's numbers, or `NONE`.
    outer: Ints
    inner: Ints
    #: The solution behind each row, and whether the row has been dropped.
    solutions: Ints
    is_dropped: Flags = per("row")
    #: For each of the first rows, the bit set of the engine's values that it must keep.
    kept: Ints
    kept_count: int
    #: Whether the weight of a missing tuple rises each time that it is picked.
    raises_weights: int
    #: How many rows are tried in a move, and those rows.
    most_tried: int
    tried: Shorts = per("row")
    cost: Ints = per("row")
    listed: Shorts = per("value")


@entry_point
def count_tuples_of(tally: Tally, witnesses: Rows, value: int) -> None:
    """Record from scratch the stems whose highest value this is."""
    if tally.missing.strength == 2:
        count_stem(tally, witnesses, value, value)
    else:
        for lower in range(value):
            count_stem(tally, witnesses, value, lower)


@entry_point
def drop_row(moves: Moves, row: int) -> None:
    tally = moves.tally
    for word in range(tally.rows.word_count):
        tally.proposed[word] = 0
    change_row(tally, row)
    moves.is_dropped[row] = True


@entry_point
def pick_missing(moves: Moves, edits: Edits, random: int) -> None:
    """Require a missing tuple, of which there must be one. Each of its values takes 20 bits of `random`."""
    missing = moves.tally.missing
    count = 0
    for value in range(missing.value_count):
        moves.listed[count] = value
        if missing.degree[value]:
            count += 1
    moves.tally.work += missing.value_count
    a = int(moves.listed[random % count])
    b = a if missing.strength == 2 else _second_value(moves, a, random >> 20)
    count = list_members(missing.bits, stem_start(missing, a, b), missing.word_count, moves.listed)
    c = int(moves.listed[(random >> 40) % count])
    if moves.raises_weights:
        raise_weight(moves.tally.weights, a, b, c)
    edits.required[0] = moves.outer[a]
    edits.required[1] = moves.outer[b]
    edits.required[2] = moves.outer[c]
    edits.required_count = 3


@kernel
def _second_value(moves: Moves, a: int, random: int) -> int:
    """One that is in a missing triple with `a`."""
    missing = moves.tally.missing
    for step in range(missing.value_count):
        b = (random + step) % missing.value_count
        if b != a:
            start = stem_start(missing, a, b)
            moves.tally.work += missing.word_count
            for word in range(missing.word_count):
                if missing.bits[start + word]:
                    return b
    return NONE


@entry_point
def choose_rows(moves: Moves, edits: Edits, random: int) -> None:
    """With the tuple assumed: hand the engine the rows that would lose least by the values that it rules out."""
    row_count = moves.tally.rows.count
    _estimate_costs(moves, edits)
    count = 0
    row = random % row_count
    for _ in range(row_count):
        row = row + 1 if row + 1 < row_count else 0
        if moves.cost[row] < _BARRED:
            count = _rank(moves, row, count)
    edits.solution_count = count
    for place in range(count):
        start = int(moves.tried[place]) * edits.word_count
        for word in range(edits.word_count):
            edits.solutions[place * edits.word_count + word] = moves.solutions[start + word]
    moves.tally.work += 4 * row_count + 8 * count * edits.word_count


@kernel
def _estimate_costs(moves: Moves, edits: Edits) -> None:
    tally = moves.tally
    rows = tally.rows
    for row in range(rows.count):
        moves.cost[row] = _BARRED if moves.is_dropped[row] else 0
    for place in range(edits.ruled_out_count):
        number = edits.ruled_out[place]
        for row in range(moves.kept_count):
            if moves.kept[row * edits.word_count + (number >> 6)] & one_bit(number):
                moves.cost[row] = _BARRED
        if moves.inner[number] != NONE:
            _add_losses(moves, moves.inner[number])
    tally.work += edits.ruled_out_count * (8 + rows.holder_words + moves.kept_count)


@kernel
def _add_losses(moves: Moves, value: int) -> None:
    """To the cost of each row that holds the value."""
    tally = moves.tally
    rows = tally.rows
    for block in range(rows.holder_words):
        holders = rows.holders[value * rows.holder_words + block]
        while holders:
            row = 64 * block + lowest_bit(holders)
            holders ^= one_bit(row)
            moves.cost[row] += 1 + _LOSS_UNIT * tally.loss[value * rows.count + row]
            tally.work += 2


@kernel
def _rank(moves: Moves, row: int, count: int) -> int:
    """Put the row among the `count` cheapest so far, which are in order, and give their new number."""
    tried = moves.tried
    place = count
    while place > 0 and moves.cost[tried[place - 1]] > moves.cost[row]:
        if place < moves.most_tried:
            tried[place] = tried[place - 1]
        place -= 1
    if place < moves.most_tried:
        tried[place] = row
    return min(count + 1, moves.most_tried)


@entry_point
def take_best_edit(moves: Moves, edits: Edits) -> None:
    """Once the engine has edited the rows: change the one with the most benefit, unless all would do harm."""
    best = NONE
    best_benefit = -1
    for place in range(edits.solution_count):
        if edits.outcomes[place] == SOLVED and _keeps_its_values(moves, edits, place):
            _propose(moves, edits, place)
            benefit = benefit_of_change(moves.tally, int(moves.tried[place]))
            if benefit > best_benefit:
                best = place
                best_benefit = benefit
    if best == NONE:
        return
    row = int(moves.tried[best])
    _propose(moves, edits, best)
    change_row(moves.tally, row)
    for word in range(edits.word_count):
        moves.solutions[row * edits.word_count + word] = edits.solutions[best * edits.word_count + word]


@kernel
def _keeps_its_values(moves: Moves, edits: Edits, place: int) -> bool:
    row = int(moves.tried[place])
    if row < moves.kept_count:
        for word in range(edits.word_count):
            if moves.kept[row * edits.word_count + word] & ~edits.solutions[place * edits.word_count + word]:
                return False
    return True


@kernel
def _propose(moves: Moves, edits: Edits, place: int) -> None:
    """The row of an edited solution, from the few values in which that differs from the old one."""
    tally = moves.tally
    row = int(moves.tried[place])
    for word in range(tally.rows.word_count):
        tally.proposed[word] = tally.rows.bits[row * tally.rows.word_count + word]
    for word in range(edits.word_count):
        old = moves.solutions[row * edits.word_count + word]
        different = old ^ edits.solutions[place * edits.word_count + word]
        while different:
            number = 64 * word + lowest_bit(different)
            different ^= one_bit(number)
            if moves.inner[number] != NONE:
                flip(tally.proposed, as_word(0), moves.inner[number])
