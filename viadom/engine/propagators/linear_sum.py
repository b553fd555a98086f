"""Reified sums: reasoning on bounds, and on whole domains once at most two terms are open.

Rule: literal <=> low <= w1(x1) + ... + wn(xn) <= high, where each value has a weight of its own. The literal can be
the constant `TRUE` or `FALSE`. A term is open while its present values differ in weight. Let `least` and `most` be the
sums of the lightest and of the heaviest present weights. If the sum must lie inside the bounds, a value stays only if

    its weight - the lightest of its term <= high - least,   and   the heaviest of its term - its weight <= most - low.

This is bounds consistency, and `_is_exact` says when it is GAC. Removing a heavy value lowers `most`, which can rule
out a light value elsewhere, so one pass is not enough: `propagate_sum` repeats until a pass would remove nothing.

Each sum arrives in a normal form. Its variables are distinct, and none is that of the literal. The least weight of each
term is 0 and its greatest is more, and 0 <= low <= high <= the greatest sum.

A slot is a (propagator, variable) pair, so each term has one. Values are numbered across all variables. The literal
`2 * v` says that the value v is taken, and `literal ^ 1` is the negation of a literal. The two constants are negative.

Repair asks whether its candidate, an assignment of present values, satisfies the rule. Failed value consistency (FVC)
asks whether a value that the search has refuted can still violate it, and its arc form (AFVC) for the pairs that do.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from viadom.engine.arrays import zeros
from viadom.engine.candidate import candidate, candidate_satisfies
from viadom.engine.domains import is_true, make_true, present_places_backwards, remove, satisfies
from viadom.engine.heuristics import choose_value, preferred_value
from viadom.engine.slots import Clashes, Kind, Slots, is_expandable
from viadom.engine.state import ASSUMED, NO_CONFLICT, NONE, State
from viadom.engine.structure import slots_of
from viadom.engine.trail import store
from viadom.flat.forms import UNBOUNDED
from viadom.flat.primitives import FALSE, TRUE, Sum
from viadom.models.index import Indices
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints, Struct


class Sums(Struct):
    """A slot has two cells on the trail, which point into `order`. All its present values lie between them.

    A removal does not move the pointers. They catch up when the lightest or the heaviest value is next asked for.
    """

    #: The bounds of each sum.
    low: Ints
    high: Ints
    #: The literal of each sum. Unless it is a constant, its variable has a slot too, in which all weights are 0.
    literal: Ints
    #: The weight of a slot's value, at `propagators.data[slot] + value`.
    weight: Ints
    #: Each slot's values by ascending weight.
    order: Ints


class _Terms(NamedTuple):
    """What the present domains leave of a sum."""

    least: int
    most: int
    #: The largest difference between two weights of one term.
    largest_spread: int
    #: How many terms are open, and the slots of the last two of them.
    open_count: int
    last_open: int
    other_open: int


def _is_exact(total: Sum) -> bool:
    """Whether every value that stays has a support, whatever the domains.

    A sum that must lie inside:
    - With one bound, a value that stays is supported by the lightest, or the heaviest, of all other terms.
    - If all weights are 0 or 1, the other terms reach every total between their least and their most.
    - Two terms are made arc consistent.

    A sum that must differ from one number: while two terms are open, either can avoid it whatever the other takes.
    The last open term is then checked value by value.

    A sum with a variable literal is exact only if it is so both ways round, and is not claimed to be.
    """
    if total.literal == FALSE:
        return total.low == total.high
    if total.literal != TRUE:
        return False
    greatest = sum(int(weights.max()) for weights in total.weights)
    # Both tests rest on the normal form: each term runs from 0 to at least 1.
    is_one_sided = total.low == 0 or total.high == greatest
    has_unit_weights = greatest == len(total.weights)
    return is_one_sided or has_unit_weights or len(total.weights) == 2


@kernel
def propagate_sum(state: State, sums: Sums, constraint: int) -> bool:
    """Apply the rule until it removes nothing more. False after a wipe-out.

    Three of the cases below go on to trim each term. They give `rise`, which is how far a term may lie above its
    lightest weight, and `fall`, which is how far it may lie below its heaviest. Every other case reaches the fixpoint
    in one step, and returns.
    """
    low = sums.low[constraint]
    high = sums.high[constraint]
    literal = sums.literal[constraint]
    while True:
        terms = _read_terms(state, sums, constraint)
        if terms.most < low or terms.least > high:
            # Every total lies outside, so the literal is false.
            return make_true(state.domains, literal ^ 1)
        can_be_too_low = terms.least < low
        can_be_too_high = terms.most > high
        if not can_be_too_low and not can_be_too_high:
            # Every total lies inside, so the literal is true.
            return make_true(state.domains, literal)

        must_be_inside = _holds(state, literal)
        must_be_outside = _holds(state, literal ^ 1)
        if must_be_inside:
            if terms.open_count == 2 and can_be_too_low and can_be_too_high:
                # It is a binary constraint, on which bounds would miss the holes in the domains.
                return _revise_both_terms(state, sums, terms, low, high)
            # Each term may use the room that the others leave at their lightest, or at their heaviest.
            rise = high - terms.least
            fall = terms.most - low
        elif must_be_outside and not can_be_too_low:
            # The only way out is upward: the sum is at least high + 1.
            rise = UNBOUNDED
            fall = terms.most - (high + 1)
        elif must_be_outside and not can_be_too_high:
            # The only way out is downward: the sum is at most low - 1.
            rise = (low - 1) - terms.least
            fall = UNBOUNDED
        elif terms.open_count == 1:
            # The literal is open, or the sum can leave on either side. One term decides, so look at its values.
            return _settle_last_term(state, sums, terms, constraint)
        else:
            # The literal is open, or the sum can leave on either side. With several open terms, bounds tell nothing.
            return True

        if terms.largest_spread <= min(rise, fall):
            # No term has a value to lose, so this is the fixpoint.
            return True
        for slot in slots_of(state.propagators, constraint):
            if not _trim(state, sums, slot, rise, fall):
                return False


@kernel
def _read_terms(state: State, sums: Sums, constraint: int) -> _Terms:
    start = state.propagators.start[constraint]
    stop = state.propagators.start[constraint + 1]
    state.work += 4 * (stop - start)
    least = 0
    most = 0
    largest_spread = 0
    open_count = 0
    last_open = NONE
    other_open = NONE
    for slot in range(start, stop):
        data = state.propagators.data[slot]
        lightest = sums.weight[data + _lightest_value(state, sums, slot)]
        heaviest = sums.weight[data + _heaviest_value(state, sums, slot)]
        least += lightest
        most += heaviest
        largest_spread = max(largest_spread, heaviest - lightest)
        if lightest < heaviest:
            open_count += 1
            other_open = last_open
            last_open = slot
    return _Terms(least, most, largest_spread, open_count, last_open, other_open)


@kernel
def _trim(state: State, sums: Sums, slot: int, rise: int, fall: int) -> bool:
    """Keep the values at most `rise` above the lightest, and at most `fall` below the heaviest. False if none is."""
    data = state.propagators.data[slot]
    light_value = _lightest_value(state, sums, slot)
    heavy_value = _heaviest_value(state, sums, slot)
    lightest = sums.weight[data + light_value]
    heaviest = sums.weight[data + heavy_value]
    while sums.weight[data + heavy_value] - lightest > rise:
        # `rise` is not negative, so the lightest value outlasts this loop.
        remove(state.domains, heavy_value)
        heavy_value = _heaviest_value(state, sums, slot)
    while heaviest - sums.weight[data + light_value] > fall:
        if not remove(state.domains, light_value):
            return False
        light_value = _lightest_value(state, sums, slot)
    return True


@kernel
def _revise_both_terms(state: State, sums: Sums, terms: _Terms, low: int, high: int) -> bool:
    """Arc consistency on the two open terms. What the second revision removes supported nothing, so two are enough."""
    one = terms.last_open
    other = terms.other_open
    fixed_total = terms.least - _lightest_weight(state, sums, one) - _lightest_weight(state, sums, other)
    if not _revise(state, sums, one, other, low - fixed_total, high - fixed_total):
        return False
    return _revise(state, sums, other, one, low - fixed_total, high - fixed_total)


@kernel
def _revise(state: State, sums: Sums, slot: int, partner: int, low: int, high: int) -> bool:
    """Keep the values of `slot` that some value of `partner` brings between the bounds.

    A value's best match is the heaviest that keeps the two within `high`. The values are taken by ascending
    weight, so that match only moves down, and the revision takes linear time.
    """
    cells = state.trail.cells
    present = state.domains.present
    data = state.propagators.data[slot]
    partner_data = state.propagators.data[partner]
    lowest_place = cells[slot]
    highest_place = cells[_upper_cell(state, slot)]
    lowest_match_place = cells[partner]
    match_place = cells[_upper_cell(state, partner)]
    state.work += highest_place - lowest_place
    for place in range(lowest_place, highest_place + 1):
        value = sums.order[place]
        if not present[value]:
            continue
        is_supported = False
        while match_place >= lowest_match_place:
            match = sums.order[match_place]
            total = sums.weight[data + value] + sums.weight[partner_data + match]
            if present[match] and total <= high:
                is_supported = total >= low
                break
            match_place -= 1
        if not is_supported and not remove(state.domains, value):
            return False
    return True


@kernel
def _settle_last_term(state: State, sums: Sums, terms: _Terms, constraint: int) -> bool:
    """One term is open, and some value of it takes the sum outside.

    If the sum must be outside, the values that take it inside go. If no value takes it inside, the literal is false.
    """
    domains = state.domains
    slot = terms.last_open
    variable = state.propagators.variable[slot]
    data = state.propagators.data[slot]
    fixed_total = terms.least - _lightest_weight(state, sums, slot)
    low = sums.low[constraint] - fixed_total
    high = sums.high[constraint] - fixed_total
    negation = sums.literal[constraint] ^ 1
    must_be_outside = _holds(state, negation)
    state.work += domains.size[variable]
    for place in present_places_backwards(domains, variable):
        value = domains.dense[place]
        if low <= sums.weight[data + value] <= high:
            if not must_be_outside:
                # The sum can be inside and it can be outside, so the literal stays open.
                return True
            # The value that takes the sum outside stays, so this is no wipe-out.
            remove(domains, value)
    return make_true(domains, negation)


@kernel
def _holds(state: State, literal: int) -> bool:
    """Whether the literal is known to be true. While it is open, neither it nor its negation holds."""
    is_constant = literal < 0
    if is_constant:
        return literal == TRUE
    return is_true(state.domains, literal)


@kernel
def _upper_cell(state: State, slot: int) -> int:
    """The cell that points at or above the slot's heaviest value. The cell `slot` points at or below its lightest."""
    return state.propagators.slot_count + slot


@kernel
def _first_present(state: State, sums: Sums, cell: int, step: int) -> int:
    """Move the cell's pointer by `step` until it meets a present value, and return that."""
    place = state.trail.cells[cell]
    while not state.domains.present[sums.order[place]]:
        place += step
    if place != state.trail.cells[cell]:
        store(state.trail, cell, place)
    return sums.order[place]


@kernel
def _lightest_value(state: State, sums: Sums, slot: int) -> int:
    return _first_present(state, sums, slot, 1)


@kernel
def _heaviest_value(state: State, sums: Sums, slot: int) -> int:
    return _first_present(state, sums, _upper_cell(state, slot), -1)


@kernel
def _weight_of(state: State, sums: Sums, slot: int, value: int) -> int:
    return sums.weight[state.propagators.data[slot] + value]


@kernel
def _lightest_weight(state: State, sums: Sums, slot: int) -> int:
    return _weight_of(state, sums, slot, _lightest_value(state, sums, slot))


@kernel
def _heaviest_weight(state: State, sums: Sums, slot: int) -> int:
    return _weight_of(state, sums, slot, _heaviest_value(state, sums, slot))


@kernel
def _mend_sum(state: State, sums: Sums, constraint: int, smallest: int) -> int:
    """For repair: `NONE` if the candidate satisfies the constraint.

    If not, a value that moves the sum toward its bounds, or failing that, one of the open variable `smallest`.
    """
    total = 0
    for slot in slots_of(state.propagators, constraint):
        total += _weight_of(state, sums, slot, candidate(state, state.propagators.variable[slot]))
    is_inside = sums.low[constraint] <= total <= sums.high[constraint]
    if is_inside == candidate_satisfies(state, sums.literal[constraint]):
        return NONE
    if not is_inside:
        decision = _flip_toward_bounds(state, sums, constraint, total < sums.low[constraint])
        if decision != NONE:
            return decision
    return choose_value(state, smallest)


@kernel
def _flip_toward_bounds(state: State, sums: Sums, constraint: int, is_too_low: bool) -> int:
    """A value of a two-valued variable that moves the sum the right way, a preferred one if possible, or `NONE`."""
    decision = NONE
    for slot in slots_of(state.propagators, constraint):
        variable = state.propagators.variable[slot]
        if state.domains.size[variable] != 2:
            continue
        value = _heaviest_value(state, sums, slot) if is_too_low else _lightest_value(state, sums, slot)
        current = candidate(state, variable)
        if _weight_of(state, sums, slot, value) != _weight_of(state, sums, slot, current):
            decision = value
            if value == preferred_value(state, variable):
                break
    return decision


@kernel
def _sum_conflict(state: State, sums: Sums, constraint: int, own: int, value: int) -> int:
    """For FVC: `NO_CONFLICT` if the bounds show that the failed `value` of the slot `own` satisfies the constraint.

    Otherwise no violation is sought. It is `ASSUMED`, which is safe because FVC then prunes nothing.
    """
    least = _weight_of(state, sums, own, value)
    most = least
    for slot in slots_of(state.propagators, constraint):
        state.work += 4
        if slot != own:
            least += _lightest_weight(state, sums, slot)
            most += _heaviest_weight(state, sums, slot)
    literal = sums.literal[constraint]
    is_own_literal = literal >= 0 and state.domains.owner[literal >> 1] == state.propagators.variable[own]
    if is_own_literal:
        # The failed value decides the literal, whatever is left of its variable's domain.
        must_be_inside = satisfies(value, literal)
        must_be_outside = not must_be_inside
    else:
        must_be_inside = _holds(state, literal)
        must_be_outside = _holds(state, literal ^ 1)
    if must_be_inside and sums.low[constraint] <= least and most <= sums.high[constraint]:
        return NO_CONFLICT
    if must_be_outside and (most < sums.low[constraint] or least > sums.high[constraint]):
        return NO_CONFLICT
    return ASSUMED


def _clashes(total: Sum, sizes: Indices) -> Clashes:
    """For AFVC: the pairs that violate a sum of two terms with a constant literal. `None` for any other sum."""
    if total.literal >= 0 or not is_expandable(total.scope, sizes):
        return None
    totals = np.add.outer(*total.weights)
    is_inside = (total.low <= totals) & (totals <= total.high)
    return [(total.scope, ~is_inside if total.literal == TRUE else is_inside)]


def _lay_out(slots: Slots, numbers: Indices, totals: list[Sum]) -> Sums:
    """Build the arrays for the propagators with these `numbers`, one for each of the `totals`."""
    low = zeros(slots.count)
    high = zeros(slots.count)
    literal = zeros(slots.count)
    low[numbers] = [total.low for total in totals]
    high[numbers] = [total.high for total in totals]
    literal[numbers] = [total.literal for total in totals]
    own = slots.of(numbers)
    # The two pointers of each slot start at the ends of its stretch of `order`.
    lowest_place = slots.data[own] + slots.first[own]
    slots.cells[own] = lowest_place
    slots.cells[slots.slot_count + own] = lowest_place + slots.size[own] - 1
    weights = _weights_by_slot(slots, numbers, totals)
    order = _offsets_by_weight(weights) + np.repeat(slots.first[own], slots.size[own])
    return Sums(low=low, high=high, literal=literal, weight=np.concatenate(weights), order=order)


def _weights_by_slot(slots: Slots, numbers: Indices, totals: list[Sum]) -> list[Indices]:
    """The weights of each term, and zeros for the slot of a literal, which comes last in its sum."""
    # Literals of one size share their zeros, so that `_offsets_by_weight` sorts those once.
    no_weights = cache(zeros)
    weights: list[Indices] = []
    for number, total in zip(numbers.tolist(), totals):
        weights.extend(total.weights)
        if total.literal >= 0:
            literal_slot = slots.start[number + 1] - 1
            weights.append(no_weights(slots.size[literal_slot]))
    return weights


def _offsets_by_weight(weights: list[Indices]) -> Indices:
    """For each slot, the places of its values by ascending weight. An array that many slots share is sorted once."""
    distinct = {id(each): each for each in weights}
    offsets = {key: np.argsort(each, kind="stable") for key, each in distinct.items()}
    return np.concatenate([offsets[id(each)] for each in weights])


KIND = Kind(
    primitive=Sum,
    is_exact=_is_exact,
    arrays=Sums,
    lay_out=_lay_out,
    filter=propagate_sum,
    mend=_mend_sum,
    conflict=_sum_conflict,
    clashes=_clashes,
)
