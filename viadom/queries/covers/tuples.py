"""Sets of tuples, which are the pairs or the triples of values that a cover is to hold.

A tuple is written (a, b, c), and a pair has a == b. Its stem is (a, b). A set of tuples has one bit set for each stem,
of the values c that complete it. A tuple is kept under each of its stems, so that all tuples with a given value can be
read a word at a time.
"""

from viadom.queries.covers.bits import flip
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints, Struct, per


class Missing(Struct):
    """The tuples that no product holds, and that are not known to be impossible."""

    strength: int
    value_count: int
    #: The words of a bit set of values.
    word_count: int
    bits: Ints = per("tuple word")
    count: int = 0
    #: For each value, the bits that are set under its stems. That is `strength - 1` for each of its tuples.
    degree: Ints = per("value")


def stem_count(strength: int, value_count: int) -> int:
    return value_count if strength == 2 else value_count * (value_count - 1) // 2


@kernel
def stem_start(missing: Missing, a: int, b: int) -> int:
    """The first word of the stem's bit set."""
    if a == b:
        return int(a) * missing.word_count
    high = int(max(a, b))
    return (high * (high - 1) // 2 + int(min(a, b))) * missing.word_count


@kernel
def flip_tuple(missing: Missing, bits: Ints, a: int, b: int, c: int) -> None:
    """In any set of tuples that is laid out like the missing ones."""
    flip(bits, stem_start(missing, a, b), c)
    if a == b:
        flip(bits, stem_start(missing, c, c), a)
    else:
        flip(bits, stem_start(missing, a, c), b)
        flip(bits, stem_start(missing, b, c), a)


@kernel
def change_missing(missing: Missing, a: int, b: int, c: int, change: int) -> None:
    """The `change` is 1 to add a tuple that is not there, and -1 to take one away that is."""
    flip_tuple(missing, missing.bits, a, b, c)
    missing.count += change
    add_to_stem(missing, a, b, change * (missing.strength - 1))
    missing.degree[c] += change * (missing.strength - 1)


@kernel
def add_to_stem(missing: Missing, a: int, b: int, amount: int) -> None:
    """To the degree of each of its values."""
    missing.degree[a] += amount
    if a != b:
        missing.degree[b] += amount
