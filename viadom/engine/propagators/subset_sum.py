"""Exact propagation of an equality by dynamic programming (Trick, 2003), with the sets of totals as bit sets.

Rule: w1(x1) + ... + wn(xn) + w(y) = c, where each value has a weight of its own, and y is far wider than the others,
which means that it has far more values. The widest variable is kept out of the sets: each of its values b only asks
for the total c - w(b) of the others. The least weight of each term is 0, so bit t of a set can stand for the total t.

    Forward:   reached[0] = {0}, and reached[i] = {t + wi(a) for t in reached[i - 1] and a in D(xi)}.
    Widest:    b stays if c - w(b) is in reached[n], and needed[n] is the set of those totals.
    Backward:  a stays in D(xi) if it takes some t of reached[i - 1] into needed[i]. Those t are needed[i - 1].

A value stays just if it lies on a path from 0 to c, so this is GAC. Every value on such a path stays, so a second
pass would find the same paths. Nothing is kept between two calls.

A slot is a (propagator, variable) pair, so each term has one. A set of totals is named by its place in `Totals.sets`.
Weights and totals are counted in units of the greatest common divisor of w1 to wn, which keeps the sets short.

Repair asks whether its candidate, an assignment of present values, satisfies the rule. Failed value consistency (FVC)
asks whether a value that the search has refuted can still violate it.
"""

import numpy as np

from viadom.engine.arrays import zeros
from viadom.engine.candidate import candidate
from viadom.engine.domains import present_places, present_places_backwards, remove
from viadom.engine.heuristics import choose_value
from viadom.engine.options import Options
from viadom.engine.slots import Kind, Slots
from viadom.engine.state import ASSUMED, COSTLY, NONE, State
from viadom.engine.structure import slots_of
from viadom.flat.primitives import TRUE, Sum
from viadom.models.index import Indices
from viadom.runtime.kernels import kernel, one_bit
from viadom.runtime.structs import Ints, Struct

#: The most words that one pass over the totals of an equality may read.
_MOST_TOTAL_WORDS = 1 << 24
#: Up to this many values, a variable is not wide.
_NARROW = 64


class Totals(Struct):
    #: For each equality: the slot of the widest variable, and the words in a set of totals.
    widest: Ints
    word_count: Ints
    #: The weight of a slot's value, at `propagators.data[slot] + value`. For a value b of the widest variable it is
    #: instead the total c - w(b), or `NONE` if that is out of range or not a whole number of units.
    step: Ints
    #: Scratch space: `reached[0]` to `reached[n]`, and then two sets that take turns to be `needed`.
    sets: Ints


def widest_term(total: Sum) -> int | None:
    """For an equality with one variable far wider than the others, such as a total price: that variable's place.

    Bounds would leave it every value between its extremes, so the engine lists the totals that can be reached.
    The result is `None` for any other sum, and for one whose sets would be too large. Those are left to bounds.
    """
    if total.literal != TRUE or total.low != total.high or len(total.scope) < 3:
        return None
    sizes = [len(weights) for weights in total.weights]
    *other_sizes, widest_size = sorted(sizes)
    if widest_size <= max(_NARROW, 2 * other_sizes[-1]):
        return None
    place = sizes.index(widest_size)
    _, greatest = _unit_and_greatest_total(total, place)
    word_count = greatest // 64 + 1
    if word_count * sum(other_sizes) > _MOST_TOTAL_WORDS:
        return None
    return place


def _unit_and_greatest_total(total: Sum, widest: int) -> tuple[int, int]:
    """Of the narrow terms: the greatest common divisor of their weights, and their greatest sum in that unit."""
    narrow = total.weights[:widest] + total.weights[widest + 1 :]
    unit = int(np.gcd.reduce(np.concatenate(narrow)))
    greatest = sum(int(weights.max()) for weights in narrow)
    return unit, greatest // unit


def _suits(total: Sum, sizes: list[int], options: Options) -> bool:
    return widest_term(total) is not None


def _is_exact(total: Sum) -> bool:
    """Always: the sets hold every total that can be reached, and not only their bounds."""
    return True


@kernel
def _filter_equality(state: State, totals: Totals, constraint: int) -> bool:
    """False if the widest variable has no value left. Otherwise there is a path, so every variable keeps a value."""
    reached = _reach_forward(state, totals, constraint)
    needed = reached + totals.word_count[constraint]
    if not _filter_widest(state, totals, totals.widest[constraint], reached, needed):
        return False
    _filter_backward(state, totals, constraint, reached, needed)
    return True


@kernel
def _reach_forward(state: State, totals: Totals, constraint: int) -> int:
    """Fill the sets `reached`, and return the last. The two sets after it are left empty."""
    propagators = state.propagators
    domains = state.domains
    word_count = totals.word_count[constraint]
    arity = propagators.start[constraint + 1] - propagators.start[constraint]
    # The arity counts the widest variable, so it is n + 1: the number of the sets `reached`.
    for word in range((arity + 2) * word_count):
        totals.sets[word] = 0
    reached = 0
    totals.sets[reached] = one_bit(0)
    for slot in slots_of(propagators, constraint):
        variable = propagators.variable[slot]
        if slot == totals.widest[constraint]:
            state.work += domains.size[variable]
            continue
        state.work += domains.size[variable] * word_count
        for place in present_places(domains, variable):
            step = _step_of(state, totals, slot, domains.dense[place])
            _add_shifted(totals.sets, reached, reached + word_count, word_count, step)
        reached += word_count
    return reached


@kernel
def _filter_widest(state: State, totals: Totals, slot: int, reached: int, needed: int) -> bool:
    """Keep the values whose total is in the set `reached`, and add those totals to `needed`. False if none is."""
    domains = state.domains
    for place in present_places_backwards(domains, state.propagators.variable[slot]):
        value = domains.dense[place]
        total = _step_of(state, totals, slot, value)
        if total != NONE and totals.sets[reached + (total >> 6)] & one_bit(total):
            totals.sets[needed + (total >> 6)] |= one_bit(total)
        elif not remove(domains, value):
            return False
    return True


@kernel
def _filter_backward(state: State, totals: Totals, constraint: int, reached: int, needed: int) -> None:
    """The backward step of the rule, from xn down to x1. It is given reached[n] and needed[n].

    While it revises xi, `reached` is reached[i - 1], `needed` is needed[i], and `needed_before` becomes needed[i - 1].
    """
    propagators = state.propagators
    domains = state.domains
    word_count = totals.word_count[constraint]
    needed_before = needed + word_count
    for slot in range(propagators.start[constraint + 1] - 1, propagators.start[constraint] - 1, -1):
        if slot == totals.widest[constraint]:
            continue
        reached -= word_count
        for word in range(word_count):
            totals.sets[needed_before + word] = 0
        for place in present_places_backwards(domains, propagators.variable[slot]):
            value = domains.dense[place]
            step = _step_of(state, totals, slot, value)
            if not _step_back(totals.sets, reached, needed, needed_before, word_count, step):
                remove(domains, value)
        needed, needed_before = needed_before, needed


@kernel
def _step_of(state: State, totals: Totals, slot: int, value: int) -> int:
    return totals.step[state.propagators.data[slot] + value]


@kernel
def _add_shifted(sets: Ints, source: int, target: int, word_count: int, step: int) -> None:
    """target |= source << step, on sets of several words."""
    whole_words = step >> 6
    shift = step & 63
    # `>>` copies the sign bit, and this mask clears the copies.
    carry_mask = ~(-1 << shift)
    carry = 0
    for word in range(word_count - whole_words):
        bits = sets[source + word]
        sets[target + whole_words + word] |= bits << shift | carry
        # A shift by 64 - shift takes two steps, because one by all 64 places is not defined.
        carry = (bits >> 1 >> (63 - shift)) & carry_mask


@kernel
def _step_back(sets: Ints, reached: int, needed: int, needed_before: int, word_count: int, step: int) -> bool:
    """needed_before |= reached & (needed >> step), on sets of several words. False if that intersection is empty."""
    whole_words = step >> 6
    shift = step & 63
    # The mask and the shift in two steps are there for the same reasons as in `_add_shifted`.
    kept_mask = ~(-2 << (63 - shift))
    carry = 0
    found = 0
    for word in range(word_count - whole_words - 1, -1, -1):
        bits = sets[needed + whole_words + word]
        shifted = ((bits >> shift) & kept_mask) | carry
        linked = shifted & sets[reached + word]
        sets[needed_before + word] |= linked
        found |= linked
        carry = bits << 1 << (63 - shift)
    return found != 0


@kernel
def _mend_equality(state: State, totals: Totals, constraint: int, smallest: int) -> int:
    """For repair: `NONE` if the candidate satisfies the equality, or else a value of the open variable `smallest`."""
    narrow_total = 0
    needed_total = 0
    for slot in slots_of(state.propagators, constraint):
        step = _step_of(state, totals, slot, candidate(state, state.propagators.variable[slot]))
        if slot == totals.widest[constraint]:
            needed_total = step
        else:
            narrow_total += step
    # No total is negative, so none equals `NONE`.
    if narrow_total == needed_total:
        return NONE
    return choose_value(state, smallest)


@kernel
def _equality_conflict(state: State, totals: Totals, constraint: int, slot: int, value: int) -> int:
    """For FVC: nearly any value can violate an equality, so a conflict is assumed, and FVC prunes nothing."""
    return ASSUMED


def _lay_out(slots: Slots, numbers: Indices, equalities: list[Sum]) -> Totals:
    """Build the arrays for the propagators with these `numbers`, one for each of the `equalities`."""
    widest = zeros(slots.count)
    word_count = zeros(slots.count)
    steps: list[Indices] = []
    for number, equality in zip(numbers.tolist(), equalities):
        widest_place = widest_term(equality)
        assert widest_place is not None
        unit, greatest = _unit_and_greatest_total(equality, widest_place)
        widest[number] = slots.start[number] + widest_place
        word_count[number] = greatest // 64 + 1
        for place, weights in enumerate(equality.weights):
            if place == widest_place:
                needed = equality.high - weights
                is_in_reach = (needed >= 0) & (needed <= greatest * unit) & (needed % unit == 0)
                steps.append(np.where(is_in_reach, needed // unit, NONE))
            else:
                steps.append(weights // unit)
    slots.cost[numbers] = COSTLY
    sets = zeros(((slots.arity + 2) * word_count).max())
    return Totals(widest=widest, word_count=word_count, step=np.concatenate(steps), sets=sets)


KIND = Kind(
    primitive=Sum,
    suits=_suits,
    is_exact=_is_exact,
    arrays=Totals,
    lay_out=_lay_out,
    filter=_filter_equality,
    mend=_mend_equality,
    conflict=_equality_conflict,
)
