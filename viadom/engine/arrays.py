"""Builds lists and bit sets for the kernels, with NumPy."""

from typing import TypeVar

import numpy as np

from viadom.models.index import Indices, ranges, starts

_Count = TypeVar("_Count", int, Indices)
_POOL_WORDS = 1 << 20


def words_for(bits: _Count) -> _Count:
    return (bits + 63) // 64


def pool_capacity(word_count: int, value_count: int) -> int:
    """How many solutions are kept for mending: what fits in 8 MB, and no more than one for each value."""
    return max(min(_POOL_WORDS // word_count, value_count), 1)


def filled(word_count: int, places: Indices) -> Indices:
    """Words in which just the bits at these `places` are set."""
    words = np.zeros(word_count, np.int64)
    np.bitwise_or.at(words, places >> 6, 1 << (places & 63))
    return words


def zeros(count: int | np.integer) -> Indices:
    return np.zeros(count, np.int64)


def offsets_within(sizes: Indices) -> Indices:
    """`range(size)` for each of the `sizes`, one after another."""
    return ranges(zeros(len(sizes)), sizes)


def grouped(keys: Indices, items: Indices, key_count: int) -> tuple[Indices, Indices]:
    """Where each key's items start, and the `items` in the order of their `keys`."""
    start = starts(np.bincount(keys, minlength=key_count))
    # Sorting one array of packed pairs is several times faster than an indirect sort.
    pairs = np.sort(keys << 32 | items)
    return start, pairs & 0xFFFFFFFF
