"""Rows of values, with an index of the rows that hold each value."""

from viadom.engine.arrays import words_for
from viadom.engine.state import NONE
from viadom.models.index import Indices
from viadom.queries.covers.bits import transposed
from viadom.runtime.deadline import NEVER, Deadline
from viadom.runtime.kernels import entry_point, kernel, lowest_bit, one_bit
from viadom.runtime.structs import Ints, Struct, per


class Rows(Struct):
    count: int
    #: A bit set of values for each row.
    word_count: int
    bits: Ints
    #: A bit set of rows for each value.
    holder_words: int
    holders: Ints
    #: After `gather`: the values that are in one of its rows or more, and those that are in two or more.
    one: Ints = per("word")
    two: Ints = per("word")


def indexed(rows: Indices, value_count: int, deadline: Deadline = NEVER) -> Rows:
    """May raise `OutOfTime`."""
    count, word_count = rows.shape
    return Rows(
        lengths={"word": word_count},
        count=count,
        word_count=word_count,
        bits=rows.flatten(),
        holder_words=words_for(count),
        holders=transposed(rows, value_count, deadline).ravel(),
    )


@entry_point
def gather_all(rows: Rows, a: int, b: int) -> int:
    """`gather`, with no limit."""
    return gather(rows, a, b, rows.count)


@kernel
def gather(rows: Rows, a: int, b: int, most: int) -> int:
    """Fill `one` and `two` from the first rows that hold the stem, `most` at most, and give their number."""
    one = rows.one
    two = rows.two
    word_count = rows.word_count
    for word in range(word_count):
        one[word] = 0
        two[word] = 0
    count = 0
    for block in range(rows.holder_words):
        holders = rows.holders[a * rows.holder_words + block] & rows.holders[b * rows.holder_words + block]
        while holders:
            if count == most:
                return count
            place = lowest_bit(holders)
            holders ^= one_bit(place)
            start = (64 * block + place) * word_count
            for word in range(word_count):
                two[word] |= one[word] & rows.bits[start + word]
                one[word] |= rows.bits[start + word]
            count += 1
    return count


@kernel
def sole_holder(rows: Rows, a: int, b: int, c: int) -> int:
    """The row that holds the tuple, or `NONE` if none does or several do."""
    holders = rows.holders
    words = rows.holder_words
    found = NONE
    for block in range(words):
        common = holders[a * words + block] & holders[b * words + block] & holders[c * words + block]
        if common:
            place = lowest_bit(common)
            if found != NONE or common != one_bit(place):
                return NONE
            found = 64 * block + place
    return found
