"""Bit sets, as the engine keeps them: item i is `one_bit(i)` in the word `i >> 6`."""

from collections.abc import Sequence

import numpy as np

from viadom.engine.arrays import words_for
from viadom.models.index import Indices, Mask
from viadom.runtime.deadline import Deadline
from viadom.runtime.kernels import kernel, lowest_bit, one_bit
from viadom.runtime.structs import Ints, Shorts

#: So many bit sets are unpacked at a time.
_BLOCK = 256


def packed(flags: Mask) -> Indices:
    """A bit set for each row of flags."""
    *rows, count = flags.shape
    words = np.zeros((*rows, words_for(count)), np.int64)
    words.view(np.uint8)[..., : (count + 7) // 8] = np.packbits(flags, axis=-1, bitorder="little")
    return words


def unpacked(words: Indices, count: int) -> Mask:
    """The first `count` flags of each bit set."""
    return np.unpackbits(words.view(np.uint8), axis=-1, count=count, bitorder="little").view(np.bool_)


def members(words: Indices) -> Indices:
    return np.flatnonzero(unpacked(words, 64 * len(words)))


def sizes(words: Indices) -> Indices:
    """How many members each bit set has."""
    return np.bitwise_count(words.view(np.uint64)).sum(axis=-1, dtype=np.int64)


def stacked(sets: Sequence[Indices], word_count: int) -> Indices:
    """An array with a line for each bit set. If there is none, its lines would have this many words."""
    return np.array(sets) if sets else np.zeros((0, word_count), np.int64)


def selected(sets: Indices, items: Indices) -> Indices:
    """Each bit set with only these ascending `items`, which are numbered anew."""
    result = np.zeros((len(sets), words_for(len(items))), np.int64)
    for start in range(0, len(sets), _BLOCK):
        flags = unpacked(sets[start : start + _BLOCK], items[-1] + 1)
        result[start : start + _BLOCK] = packed(flags.take(items, axis=1))
    return result


def transposed(sets: Indices, count: int, deadline: Deadline) -> Indices:
    """For each of `count` items, the bit set of the `sets` that have it. May raise `OutOfTime`."""
    result = np.zeros((count, words_for(len(sets))), np.int64)
    for word in range(result.shape[1]):
        deadline.check()
        flags = unpacked(sets[64 * word : 64 * word + 64], count)
        result[:, word] = packed(np.ascontiguousarray(flags.T))[:, 0]
    return result


@kernel
def has(bits: Ints, start: int, item: int) -> bool:
    """For the bit set that begins at the word `start`."""
    return bits[start + (item >> 6)] & one_bit(item) != 0


@kernel
def flip(bits: Ints, start: int, item: int) -> None:
    bits[start + (item >> 6)] ^= one_bit(item)


@kernel
def list_members(bits: Ints, start: int, word_count: int, listed: Shorts) -> int:
    """Write the members into `listed`, in ascending order, and give their number."""
    count = 0
    for word in range(word_count):
        rest = bits[start + word]
        while rest:
            place = lowest_bit(rest)
            rest ^= one_bit(place)
            listed[count] = 64 * word + place
            count += 1
    return count


@kernel
def bit_count(word: int) -> int:
    """Neighbouring fields are added in parallel. The sign is counted apart, so that no sum overflows."""
    sign = 1 if word < 0 else 0
    word &= 0x7FFFFFFFFFFFFFFF
    word -= (word >> 1) & 0x5555555555555555
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F
    word += word >> 8
    word += word >> 16
    word += word >> 32
    return sign + (word & 0x7F)
