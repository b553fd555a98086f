"""Exact propagation of an equality by dynamic programming (Trick, 2003), with the sets of totals as bit sets.

The widest variable is kept out of the sets: each of its values only asks for one total of the others.
"""

import numpy as np

from viadom.engine.arrays import zeros
from viadom.engine.domains import candidate, remove
from viadom.engine.heuristics import choose_value
from viadom.engine.slots import Kind, Slots
from viadom.engine.state import ASSUMED, NONE, Engine
from viadom.flat.primitives import TRUE, Sum
from viadom.models.index import Indices
from viadom.runtime.kernels import kernel, one_bit
from viadom.runtime.structs import Ints, Struct

#: The most words that one pass over the totals of an equality may read.
_MOST_TOTAL_WORDS = 1 << 24
#: Up to this many values, a variable is not wide.
_NARROW = 64


def widest_term(total: Sum) -> int | None:
    """For an equality with one variable far wider than the others, such as a total price: that variable's place.

    Bounds would leave it every value between its extremes, so the engine lists the totals that can be reached.
    """
    if total.literal != TRUE or total.low != total.high or len(total.scope) < 3:
        return None
    *others, widest = sorted(map(len, total.weights))
    if widest <= max(_NARROW, 2 * others[-1]):
        return None
    place = list(map(len, total.weights)).index(widest)
    narrow = total.weights[:place] + total.weights[place + 1 :]
    words = (
        sum(int(weights.max()) for weights in narrow) // int(np.gcd.reduce(np.concatenate(narrow))) // 64 + 1
    )
    return place if words * sum(others) <= _MOST_TOTAL_WORDS else None


class Totals(Struct):
    #: The slot of the widest variable, and the words in a set of totals.
    widest: Ints
    word_count: Ints
    #: A value's weight, in units of the greatest common divisor. For the widest: the total that it needs, or `NONE`.
    step: Ints
    #: Scratch space: the totals that can be reached before each term and after all, then two sets of those needed.
    sets: Ints


def _lay_out(slots: Slots, numbers: Indices, members: list[Sum]) -> Totals:
    widest, word_count, steps = zeros(slots.count), zeros(slots.count), list[Indices]()
    for number, member in zip(numbers.tolist(), members):
        place = widest_term(member) or 0
        narrow = member.weights[:place] + member.weights[place + 1 :]
        unit = np.gcd.reduce(np.concatenate(narrow))
        most, needed = (
            sum(int(weights.max()) for weights in narrow) // unit,
            member.high - member.weights[place],
        )
        own = [weights // unit for weights in narrow]
        own.insert(
            place,
            np.where((needed >= 0) & (needed <= most * unit) & (needed % unit == 0), needed // unit, NONE),
        )
        steps += own
        widest[number], word_count[number] = slots.start[number] + place, most // 64 + 1
    slots.ring[numbers] = 1
    sets = zeros(((np.diff(slots.start) + 2) * word_count).max())
    return Totals(widest=widest, word_count=word_count, step=np.concatenate(steps), sets=sets)


@kernel
def _filter(engine: Engine, totals: Totals, constraint: int) -> bool:
    """Forward, the totals that the terms so far can reach. Backward, those of them from which the rest can finish."""
    propagators, domains, sets = engine.propagators, engine.domains, totals.sets
    start, stop = propagators.start[constraint], propagators.start[constraint + 1]
    words, widest, reached = totals.word_count[constraint], totals.widest[constraint], 0
    for word in range((stop - start + 2) * words):
        sets[word] = 0
    sets[0] = 1
    for slot in range(start, stop):
        first = domains.first[propagators.variable[slot]]
        engine.work += domains.size[propagators.variable[slot]] * (1 if slot == widest else words)
        if slot != widest:
            for place in range(first, first + domains.size[propagators.variable[slot]]):
                _add_shifted(sets, reached, words, totals.step[propagators.data[slot] + domains.dense[place]])
            reached += words
    needed, earlier = reached + words, reached + 2 * words
    if not _filter_widest(engine, totals, widest, reached, needed):
        return False
    for slot in range(stop - 1, start - 1, -1):
        if slot != widest:
            reached, first = reached - words, domains.first[propagators.variable[slot]]
            for word in range(words):
                sets[earlier + word] = 0
            for place in range(first + domains.size[propagators.variable[slot]] - 1, first - 1, -1):
                step = totals.step[propagators.data[slot] + domains.dense[place]]
                if not _link(sets, reached, needed, earlier, words, step):
                    remove(domains, domains.dense[place])
            needed, earlier = earlier, needed
    return True


@kernel
def _filter_widest(engine: Engine, totals: Totals, slot: int, reached: int, needed: int) -> bool:
    domains, sets, variable = engine.domains, totals.sets, engine.propagators.variable[slot]
    for place in range(domains.first[variable] + domains.size[variable] - 1, domains.first[variable] - 1, -1):
        total = totals.step[engine.propagators.data[slot] + domains.dense[place]]
        if total != NONE and sets[reached + (total >> 6)] & one_bit(total):
            sets[needed + (total >> 6)] |= one_bit(total)
        elif not remove(domains, domains.dense[place]):
            return False
    return True


@kernel
def _add_shifted(sets: Ints, source: int, words: int, step: int) -> None:
    """Add each total of the set at `source`, plus `step`, to the set after it."""
    skipped, shift, carry = step >> 6, step & 63, 0
    for word in range(words - skipped):
        bits = sets[source + word]
        sets[source + words + skipped + word] |= bits << shift | carry
        carry = bits >> 1 >> (63 - shift) & ~(-1 << shift)


@kernel
def _link(sets: Ints, reached: int, needed: int, earlier: int, words: int, step: int) -> bool:
    """Add to `earlier` the `reached` totals that `step` takes to a `needed` one. Are there any?"""
    skipped, shift, carry, found = step >> 6, step & 63, 0, 0
    for word in range(words - skipped - 1, -1, -1):
        bits = sets[needed + skipped + word]
        linked = (bits >> shift & ~(-2 << (63 - shift)) | carry) & sets[reached + word]
        sets[earlier + word] |= linked
        carry, found = bits << 1 << (63 - shift), found | linked
    return found != 0


@kernel
def _mend(engine: Engine, totals: Totals, constraint: int, smallest: int) -> int:
    propagators, gap = engine.propagators, 0
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        step = totals.step[propagators.data[slot] + candidate(engine, propagators.variable[slot])]
        gap += step if slot == totals.widest[constraint] else -step
    return NONE if gap == 0 else choose_value(engine, smallest)


@kernel
def _conflict(engine: Engine, totals: Totals, constraint: int, slot: int, value: int) -> int:
    return ASSUMED


KIND = Kind(
    Sum,
    Totals,
    _lay_out,
    _filter,
    _mend,
    _conflict,
    is_exact=lambda total: True,
    suits=lambda total, *_: widest_term(total) is not None,
)
