"""The weights of tuples. Few ever rise above 1, so those are kept in a hash table, with linear probing.

Two tuples with the same key would share a weight. That would only mislead the choice of moves, and never the record
of what is held.
"""

import numpy as np

from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints, Struct, per


class Weights(Struct):
    #: A random number for each value. The key of a tuple is the exclusive or of those of its values.
    codes: Ints
    #: A power of two. Whoever raises weights must stop before the table is full.
    slot_count: int
    used: int = 0
    keys: Ints = per("slot")
    #: How far each weight lies above 1. It is 0 in a slot that is free.
    raised: Ints = per("slot")


def all_ones(value_count: int, slot_count: int, random: np.random.Generator) -> Weights:
    codes = random.integers(1 << 62, size=value_count)
    return Weights(lengths={"slot": slot_count}, codes=codes, slot_count=slot_count)


@kernel
def weight_of(weights: Weights, a: int, b: int, c: int) -> int:
    return 1 + weights.raised[_slot_of(weights, _key_of(weights, a, b, c))]


@kernel
def raise_weight(weights: Weights, a: int, b: int, c: int) -> None:
    key = _key_of(weights, a, b, c)
    slot = _slot_of(weights, key)
    if weights.raised[slot] == 0:
        weights.keys[slot] = key
        weights.used += 1
    weights.raised[slot] += 1


@kernel
def _key_of(weights: Weights, a: int, b: int, c: int) -> int:
    key = weights.codes[a] ^ weights.codes[c]
    return key if a == b else key ^ weights.codes[b]


@kernel
def _slot_of(weights: Weights, key: int) -> int:
    """The slot that has the key, or else the free one where it would go."""
    slot = key & (weights.slot_count - 1)
    while weights.raised[slot] and weights.keys[slot] != key:
        slot = (slot + 1) & (weights.slot_count - 1)
    return slot
