"""What each row of a cover is needed for, kept up to date as rows change.

A valid tuple is missing, or held once, or held more often. Only the first two are recorded. Each tuple has a weight,
which starts at 1. The loss of a value in a row is the weight of the tuples with that value that this row alone holds.
"""

from viadom.engine.state import NONE
from viadom.queries.covers.bits import bit_count, flip, has, list_members
from viadom.queries.covers.rows import Rows, gather, sole_holder
from viadom.queries.covers.tuples import Missing, add_to_stem, change_missing, flip_tuple, stem_start
from viadom.queries.covers.weights import Weights, weight_of
from viadom.runtime.kernels import as_word, kernel, lowest_bit, one_bit
from viadom.runtime.structs import Ints, Shorts, Struct, per

# What a walk does with each tuple that it meets: weigh it if it is missing, or if it is held once; or record that the
# row has come to hold it, or holds it no longer.
_WEIGH_MISSING, _WEIGH_ONCE, _ENTER, _LEAVE = range(4)
#: So many rows are read a word at a time, to pass over most of the tuples that are still held twice.
_GATHERED = 24


class Tally(Struct):
    rows: Rows
    missing: Missing
    weights: Weights
    once: Ints = per("tuple word")
    #: At `value * rows.count + row`, and the sum for each row.
    loss: Ints = per("cell")
    row_loss: Ints = per("row")
    #: The bit set of values that a row may be changed to.
    proposed: Ints = per("word")
    #: A walk meets each tuple of the values in `rest` that has one of the `changed` values.
    rest: Ints = per("word")
    changed: Shorts = per("value")
    changed_count: int = 0
    seconds: Shorts = per("value")
    thirds: Ints = per("word")
    #: Roughly, elementary steps so far.
    work: int = 0


@kernel
def count_stem(tally: Tally, witnesses: Rows, a: int, b: int) -> None:
    """Record the tuples of a stem from scratch. The valid ones are those that the `witnesses` hold."""
    missing = tally.missing
    rows = tally.rows
    start = stem_start(missing, a, b)
    tally.work += rows.word_count * gather(witnesses, a, b, witnesses.count)
    gather(rows, a, b, rows.count)
    for word in range(rows.word_count):
        others = ~_bits_of_stem(a, b, word)
        missing.bits[start + word] = witnesses.one[word] & ~rows.one[word] & others
        add_to_stem(missing, a, b, bit_count(missing.bits[start + word]))
        once = rows.one[word] & ~rows.two[word] & others
        tally.once[start + word] = once
        while once:
            c = 64 * word + lowest_bit(once)
            once ^= one_bit(c)
            # The tuple is met under each of its stems, so each of its values is the last in turn.
            row = sole_holder(rows, a, b, c)
            tally.loss[c * rows.count + row] += 1
            tally.row_loss[row] += 1


@kernel
def _bits_of_stem(a: int, b: int, word: int) -> int:
    bits = as_word(0)
    if a >> 6 == word:
        bits |= one_bit(a)
    if b >> 6 == word:
        bits |= one_bit(b)
    return bits


@kernel
def benefit_of_change(tally: Tally, row: int) -> int:
    """The weight that would no longer be missing if the row became the proposed one, less the weight that would."""
    start = row * tally.rows.word_count
    _start_walk(tally, tally.proposed, as_word(0), tally.rows.bits, start)
    gain = _walk(tally, row, as_word(_WEIGH_MISSING))
    _start_walk(tally, tally.rows.bits, start, tally.proposed, as_word(0))
    return gain - _walk(tally, row, as_word(_WEIGH_ONCE))


@kernel
def change_row(tally: Tally, row: int) -> None:
    """To the proposed one. During both walks, the index of holders has the row under no value that changes."""
    rows = tally.rows
    start = row * rows.word_count
    _start_walk(tally, rows.bits, start, tally.proposed, as_word(0))
    _flip_holders(tally, row)
    _walk(tally, row, as_word(_LEAVE))
    _start_walk(tally, tally.proposed, as_word(0), rows.bits, start)
    _walk(tally, row, as_word(_ENTER))
    _flip_holders(tally, row)
    for word in range(rows.word_count):
        rows.bits[start + word] = tally.proposed[word]


@kernel
def _flip_holders(tally: Tally, row: int) -> None:
    for place in range(tally.changed_count):
        flip(tally.rows.holders, tally.changed[place] * tally.rows.holder_words, row)


@kernel
def _start_walk(tally: Tally, bits: Ints, start: int, other_bits: Ints, other_start: int) -> None:
    """Over the tuples that lie in the first bit set of values, and not in the other."""
    word_count = tally.rows.word_count
    for word in range(word_count):
        tally.rest[word] = bits[start + word]
        tally.thirds[word] = bits[start + word] & ~other_bits[other_start + word]
    tally.changed_count = list_members(tally.thirds, as_word(0), word_count, tally.changed)


@kernel
def _walk(tally: Tally, row: int, action: int) -> int:
    """The weight that it finds. A changed value leaves `rest` when its turn comes, so no tuple is met twice."""
    weight = 0
    for place in range(tally.changed_count):
        a = int(tally.changed[place])
        flip(tally.rest, as_word(0), a)
        if action == _WEIGH_MISSING and tally.missing.degree[a] == 0:
            continue
        if action == _WEIGH_ONCE and tally.loss[a * tally.rows.count + row] == 0:
            continue
        if tally.missing.strength == 2:
            weight += _visit_stem(tally, row, action, a, a, tally.rest)
        else:
            weight += _visit_triples(tally, row, action, a)
    return weight


@kernel
def _visit_triples(tally: Tally, row: int, action: int, a: int) -> int:
    word_count = tally.rows.word_count
    for word in range(word_count):
        tally.thirds[word] = tally.rest[word]
    weight = 0
    for place in range(list_members(tally.rest, as_word(0), word_count, tally.seconds)):
        b = int(tally.seconds[place])
        flip(tally.thirds, as_word(0), b)
        weight += _visit_stem(tally, row, action, a, b, tally.thirds)
    return weight


@kernel
def _visit_stem(tally: Tally, row: int, action: int, a: int, b: int, lasts: Ints) -> int:
    """The tuples of the stem with each of the values in `lasts`."""
    rows = tally.rows
    start = stem_start(tally.missing, a, b)
    tally.work += 16 + rows.word_count
    if action == _LEAVE:
        tally.work += rows.holder_words + rows.word_count * gather(rows, a, b, as_word(_GATHERED)) // 2
    weight = 0
    for word in range(rows.word_count):
        concerned = lasts[word] & _concerned(tally, action, start, word)
        while concerned:
            c = 64 * word + lowest_bit(concerned)
            concerned ^= one_bit(c)
            tally.work += 8
            if action == _ENTER:
                _enter(tally, row, a, b, c)
            elif action == _LEAVE:
                _leave(tally, row, a, b, c)
            else:
                weight += weight_of(tally.weights, a, b, c)
    return weight


@kernel
def _concerned(tally: Tally, action: int, start: int, word: int) -> int:
    """One word of the values whose tuples with the stem may matter to the action."""
    if action == _WEIGH_MISSING:
        return tally.missing.bits[start + word]
    if action == _WEIGH_ONCE:
        return tally.once[start + word]
    if action == _ENTER:
        return tally.missing.bits[start + word] | tally.once[start + word]
    return ~tally.rows.two[word]


@kernel
def _enter(tally: Tally, row: int, a: int, b: int, c: int) -> None:
    if has(tally.missing.bits, stem_start(tally.missing, a, b), c):
        change_missing(tally.missing, a, b, c, as_word(-1))
        _change_once(tally, row, a, b, c, as_word(1))
    else:
        _change_once(tally, sole_holder(tally.rows, a, b, c), a, b, c, as_word(-1))


@kernel
def _leave(tally: Tally, row: int, a: int, b: int, c: int) -> None:
    if has(tally.once, stem_start(tally.missing, a, b), c):
        _change_once(tally, row, a, b, c, as_word(-1))
        change_missing(tally.missing, a, b, c, as_word(1))
        return
    tally.work += tally.rows.holder_words
    holder = sole_holder(tally.rows, a, b, c)
    if holder != NONE:
        _change_once(tally, holder, a, b, c, as_word(1))


@kernel
def _change_once(tally: Tally, row: int, a: int, b: int, c: int, change: int) -> None:
    """The `change` is 1 if this row has come to be the only one that holds the tuple, and -1 if it no longer is."""
    flip_tuple(tally.missing, tally.once, a, b, c)
    amount = change * weight_of(tally.weights, a, b, c)
    row_count = tally.rows.count
    tally.loss[a * row_count + row] += amount
    if a != b:
        tally.loss[b * row_count + row] += amount
    tally.loss[c * row_count + row] += amount
    tally.row_loss[row] += amount * tally.missing.strength
    tally.work += 32
